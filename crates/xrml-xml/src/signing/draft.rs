//! What is to be signed: the licences with keys in place of names, each with one issuer and an id of its own.

use super::keys::{Keys, identity};
use foldhash::HashMap;
use xrml_dsig::internal::fresh_id;
use xrml_syntax::internal::{Code, Content, Finding, Issuer, Kind, License, Names, Printer, Slot, Term};
use xrml_syntax::internal::{limits, shorten};
use xrml_syntax::{Diagnostic, Document, Error};

struct Drafter<'a> {
    keys: &'a Keys,
    /// Where each id was first used.
    ids: HashMap<String, (&'a str, u32)>,
    refusals: Vec<Diagnostic>,
}

pub(super) fn drafts(documents: &[Document], keys: &Keys) -> Result<Vec<Content>, Error> {
    let mut drafter = Drafter { keys, ids: HashMap::default(), refusals: Vec::new() };
    let drafts = documents.iter().map(|document| drafter.draft(document.content())).collect();
    if drafter.refusals.is_empty() { Ok(drafts) } else { Err(Error::new(drafter.refusals, false)) }
}

impl<'a> Drafter<'a> {
    fn draft(&mut self, source: &'a Content) -> Content {
        let mut draft = Content::new(&source.name, 0);
        draft.prefixes.clone_from(&source.prefixes);
        let signer = draft.terms.key(identity(self.keys.private.public()), None);
        let named = self.keys.named.iter().map(|(name, key)| (name.as_str(), draft.terms.key(key.clone(), None)));
        let named: HashMap<_, _> = named.collect();
        let key_for = |term| (source.terms.kind(term) == Kind::Name).then(|| named.get(source.terms.text(term)))?;
        let map = draft.terms.import_replacing(&source.terms, |term| key_for(term).copied());
        for license in &source.licenses {
            let is_signer = |issuer: Term| map[issuer.index()] == signer;
            let id = self.check_issuers(source, license, is_signer).and_then(|()| self.settle_id(source, license));
            if let Err(finding) = &id
                && self.refusals.len() < limits::FINDINGS
            {
                self.refusals.push(Diagnostic::new(&source.name, license.position, (**finding).clone()));
            }
            draft.issuers.push(Issuer { principal: signer, signature: None });
            for mut issued in source.grants_of(license).iter().copied() {
                issued.grant = map[issued.grant.index()];
                draft.grants.push(issued);
            }
            draft.close_license(license.position, id.as_deref().ok(), license.details.clone());
        }
        draft
    }

    fn check_issuers(
        &self,
        source: &Content,
        license: &License,
        is_signer: impl Fn(Term) -> bool,
    ) -> Result<(), Box<Finding>> {
        let (issuers, signer) = (source.issuers_of(license), shorten(&self.keys.signer, 80));
        let (message, hint) = match issuers.iter().map(|issuer| issuer.principal).find(|&who| !is_signer(who)) {
            None if !issuers.is_empty() => return Ok(()),
            None | Some(Term::ABSENT) => {
                ("this does not say who issues it".into(), format!("make `{signer}` its issuer, or leave it out"))
            }
            Some(other) => {
                let shown = Printer::new(&source.terms, &Names::default()).folding().line(other, Slot::Principal);
                let how = if issuers.len() > 1 { "is also" } else { "is" };
                let message = format!("this licence {how} issued by `{}`, who is not `{signer}`", shorten(&shown, 80));
                (message, "each issuer signs its own licences; check the name, or move this to another file".into())
            }
        };
        Err(Finding::new(Code::NotSignable, 0, message, hint))
    }

    fn settle_id(&mut self, source: &'a Content, license: &License) -> Result<String, Box<Finding>> {
        let id = source.ids.of(license).map(str::to_owned).or_else(fresh_id).ok_or_else(|| {
            Finding::new(Code::NotSignable, 0, "the system gave no random numbers for an id", "give it an id")
        })?;
        if let Some((file, line)) = self.ids.get(&id) {
            let message = format!("the id `{}` is also that of the licence at {file}:{line}", shorten(&id, 80));
            let hint = "revoking one would revoke both; change an id, or remove it to get a new one";
            return Err(Finding::new(Code::NotSignable, 0, message, hint));
        }
        self.ids.insert(id.clone(), (&source.name, license.position.line));
        Ok(id)
    }
}

//! From documents and options to a [`Program`].

use super::assumptions::settle;
use super::pool::{Pool, Pooled};
use super::program::{ElementCheck, Program, Semantics};
use super::revoked::{Revocation, Revoked};
use super::settled::Decision;
use super::source::Source;
use crate::ids::{FileId, LicenseId, SourceId};
use crate::rules::Origin;
use std::sync::Arc;
use xrml_syntax::internal::{
    Code, Finding, Issued, Issuer, Kind, KnownKey, Names, Position, Slot, Term, limits, parse_part,
};
use xrml_syntax::{Diagnostic, Error, Remedy, Setting, Signatures, Wording};

const NOBODY: Issuer = Issuer { principal: Term::ABSENT, signature: None };

/// What a program is made of.
#[derive(Debug, Default)]
pub(crate) struct Ingredients {
    pub pool: Pool,
    pub issuers: Vec<String>,
    pub settled: Vec<(String, Decision)>,
    pub revoked: Revoked,
    pub skipped: Option<String>,
    pub semantics: Semantics,
    pub signatures: Signatures,
    pub max_steps: Option<u64>,
    pub check_elements: Option<ElementCheck>,
    pub wording: Option<Arc<dyn Wording>>,
}

impl Ingredients {
    pub fn gather(mut self) -> Result<Program, Error> {
        let mut program = Program::default();
        (program.prefixes, program.revoked) = (std::mem::take(&mut self.pool.prefixes), self.revoked);
        program.scope.prefixes = program.prefixes.all().collect();
        let (terms, files) = self.pool.into_parts();
        (program.terms, program.semantics, program.signatures) = (Arc::new(terms), self.semantics, self.signatures);
        (program.max_steps, program.check_elements) = (self.max_steps, self.check_elements);
        program.wording = self.wording;
        program
            .unread
            .extend(self.skipped.map(|name| ((name.into(), Position::START, "this file was skipped"), Vec::new())));
        program.sources.reserve(files.iter().map(|file| file.grants.len()).sum::<usize>() + self.issuers.len());
        let (trusted, licensed): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| file.is_trusted);
        for file in trusted {
            program.add_lets(&file)?;
            program.add_file(file);
        }
        program.named_roots = program.files.len()..program.files.len() + self.issuers.len();
        self.issuers.iter().try_for_each(|who| program.trust_issuer(who))?;
        licensed.into_iter().for_each(|file| program.add_file(file));
        program.close_struck_gaps();
        program.warnings.extend(program.revoked.finish(&program.terms)?);
        program.names = Names::for_questions(&program.terms, &mut program.scope);
        program.settled =
            settle(Arc::make_mut(&mut program.terms), &program.scope, &self.settled, |option, terms, subject| {
                let slips = self.check_elements.into_iter().flat_map(|check| check(terms, subject));
                program.warnings.extend(slips.map(|slip| Diagnostic::new(&option.into(), Position::START, slip)));
            })?;
        program.lower_new_sources();
        Ok(program)
    }
}

impl Program {
    fn add_lets(&mut self, file: &Pooled) -> Result<(), Error> {
        for (name, value) in &file.lets {
            if self.scope.lets.insert(name.clone(), *value).is_some_and(|earlier| earlier != *value) {
                let message = format!("another trust file gives `{name}` a different meaning");
                let finding = Finding::new(Code::DuplicateName, 0, message, "rename it in one of them");
                return Err(Error::single(&file.name, Position::START, *finding));
            }
        }
        Ok(())
    }

    fn add_file(&mut self, content: Pooled) {
        let (file, mut licenses) = (FileId::new(self.files.len()), Vec::new());
        let encrypted = content.encrypted.filter(|_| !content.is_trusted);
        self.files.push(content.name.clone());
        for license in &content.licenses {
            let added = self.add_license(file, content.is_trusted, content.ids.of(license), content.parts_of(license));
            licenses.extend(encrypted.map(|_| added));
        }
        self.unread.extend(encrypted.map(|at| ((content.name, at, "this licence has encrypted content"), licenses)));
    }

    pub(super) fn add_license(
        &mut self,
        file: FileId,
        is_trusted: bool,
        id: Option<&str>,
        (issuers, grants): (&[Issuer], &[Issued]),
    ) -> Option<LicenseId> {
        let (is_issued, first, nobody) = (issuers.iter().any(Issuer::is_named), self.sources.len(), NOBODY);
        let struck = id.filter(|id| self.revoked.strikes(id)).map(|_| Revocation::License);
        let license = id.map(|id| self.licenses.push(id, grants.first().map(|_| SourceId::new(first))));
        let origin = match (is_trusted, is_issued) {
            (true, _) => Origin::Root,
            (_, true) => Origin::License,
            _ => Origin::Orphan,
        };
        for &Issued { grant, position } in grants {
            for issuer in issuers.iter().filter(|issuer| issuer.is_named()).chain((!is_issued).then_some(&nobody)) {
                let revocation = struck
                    .or_else(|| self.revoked.has_key_of(&self.terms, issuer.principal).then_some(Revocation::Key));
                let (source, starts_license) =
                    (Source::issued_by(issuer, grant, origin, file, position), self.sources.len() == first);
                self.sources.push(Source { revocation, license, starts_license, ..source });
            }
            if origin == Origin::Orphan && struck.is_none() && self.warnings.len() < limits::FINDINGS {
                let hint = "name its issuer, or make the file a trust file";
                let finding =
                    Finding::new(Code::NoIssuer, 0, "the grant has no issuer, so it counts for nothing", hint)
                        .cured_by(Remedy::NameIssuer);
                self.warnings.push(Diagnostic::new(&self.files[file.index()], position, *finding));
            }
        }
        license
    }

    fn trust_issuer(&mut self, who: &str) -> Result<(), Error> {
        let (terms, who) = (Arc::make_mut(&mut self.terms), KnownKey::named(who).map_or(who, |key| key.fingerprint));
        let is_hex = who.bytes().all(|b| b.is_ascii_hexdigit());
        let named = match self.scope.lets.get(who) {
            _ if is_hex && who.len() == 64 => terms.atom(Kind::Key, &who.to_ascii_lowercase()),
            Some(_) => parse_part(terms, &self.scope, who, Slot::Principal)
                .map_err(|e| e.moved_to(Setting::TrustIssuer.name(), 1))?,
            None => terms.atom(Kind::Name, who),
        };
        let is_like_key = (is_hex && who.len() >= 8) || who.starts_with("key(");
        let hint = is_like_key.then(|| "to trust a key, give its 64 hex digits alone".into());
        if let Some(hint) = hint.or_else(|| KnownKey::hint_for(who)).filter(|_| terms.kind(named) == Kind::Name) {
            let message = format!("`{who}` is taken as a plain name, not as a key");
            let finding = Finding::new(Code::ShortFingerprint, 0, message, hint);
            self.warnings.push(Diagnostic::new(&Setting::TrustIssuer.name().into(), Position::START, *finding));
        }
        let (file, position, origin) = (FileId::new(self.files.len()), Position::START, Origin::Root);
        for trusted in terms.members(&named).to_vec() {
            self.sources.push(Source::issued_by(&NOBODY, terms.may_issue_anything(trusted), origin, file, position));
        }
        self.files.push(self.name_of(Setting::TrustIssuer).into());
        Ok(())
    }
}

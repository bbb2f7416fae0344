//! Gathering documents and options into a [`Policy`].

use crate::assumptions::settle;
use crate::decide::Decision;
use crate::ids::FileId;
use crate::policy::{COMMAND_LINE, ElementCheck, Gap, Policy, Semantics};
use crate::pool::{Pool, Pooled};
use crate::revoked::{Revocation, Revoked};
use crate::rules::{Lowered, Origin, Source, lower_all};
use std::sync::Arc;
use xrml_syntax::internal::{Code, Finding, Kind, KnownKey, Names, Position, QuestionScope, Slot, Term, Terms};
use xrml_syntax::internal::{limits, parse_part};
use xrml_syntax::{Diagnostic, Document, Error, Signatures, Vendor};

const BASE_STEPS: u64 = 5_000_000;
const STEPS_PER_NODE: u64 = 20;

/// Collects what a [`Policy`] is made of. Roots come only from `trust` and `trust_issuer`, never from a licence.
#[derive(Debug, Default)]
#[must_use]
pub struct Builder {
    pool: Pool,
    issuers: Vec<String>,
    settled: Vec<(String, Decision)>,
    revoked: Revoked,
    skipped: Option<String>,
    semantics: Semantics,
    signatures: Signatures,
    max_steps: Option<u64>,
    check_elements: Option<ElementCheck>,
}

impl Policy {
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Builder {
    /// Adds licences. Each counts only if its issuer had the authority to issue it.
    pub fn licenses(mut self, document: Document) -> Self {
        self.pool.add(document.into_content(), false);
        self
    }

    /// Makes every grant in the document a root, and lets questions use its `let` names.
    pub fn trust(mut self, document: Document) -> Self {
        self.pool.add(document.into_content(), true);
        self
    }

    /// Lets a principal issue anything. `who` is a key's built-in name or full fingerprint, else a trust file's
    /// `let` name, else a name.
    pub fn trust_issuer(mut self, who: &str) -> Self {
        self.issuers.push(who.into());
        self
    }

    /// Lets each of the vendor's own keys issue anything.
    pub fn trust_vendor(self, vendor: Vendor) -> Self {
        KnownKey::of_vendor(vendor).fold(self, |builder, key| builder.trust_issuer(key.name))
    }

    /// Takes as met every condition of a kind, such as `sx:exerciseLimit`, or one whole condition in the notation.
    /// A whole condition outranks its kind.
    pub fn assume(mut self, condition: &str) -> Self {
        self.settled.push((condition.into(), Decision::Met));
        self
    }

    /// Like [`Builder::assume`], but takes it as failed. To assume and deny one thing is an error.
    pub fn deny(mut self, condition: &str) -> Self {
        self.settled.push((condition.into(), Decision::Failed));
        self
    }

    /// Revokes the licence ids and the keys that `list` has, one a line. `name` is what messages call it.
    pub fn revoked(self, name: &str, list: &str) -> Self {
        self.revoked_as_saved(name, list, false)
    }

    /// The same, for a list that may have been saved as UTF-16.
    #[doc(hidden)]
    pub fn revoked_as_saved(mut self, name: &str, list: &str, is_wide: bool) -> Self {
        self.revoked.read(name, list, is_wide);
        self
    }

    /// Has the standard elements in questions and assumptions checked.
    #[doc(hidden)]
    pub fn check_elements(self, check: ElementCheck) -> Self {
        Builder { check_elements: Some(check), ..self }
    }

    /// Records that a licence file could not be used. Where `not Said` occurs, that makes questions fail,
    /// since a missing licence could turn `no` into `yes`.
    pub fn skipped_file(mut self, name: &str) -> Self {
        self.skipped.get_or_insert_with(|| name.into());
        self
    }

    pub fn semantics(self, semantics: Semantics) -> Self {
        Builder { semantics, ..self }
    }

    pub fn signatures(self, signatures: Signatures) -> Self {
        Builder { signatures, ..self }
    }

    /// The budget for each question. The default grows with the size of the licences.
    pub fn max_steps(self, steps: u64) -> Self {
        Builder { max_steps: Some(steps), ..self }
    }

    pub fn build(self) -> Result<Policy, Error> {
        let scope = QuestionScope { prefixes: self.pool.prefixes().collect(), ..QuestionScope::default() };
        let (terms, files) = self.pool.into_parts();
        let gap = self.skipped.map(|name| (name.into(), Position::START, "this file was skipped"));
        let mut merged = Merged { terms, scope, gap, revoked: self.revoked, ..Merged::default() };
        merged.sources.reserve(files.iter().map(|file| file.grants.len()).sum::<usize>() + self.issuers.len());

        let (trusted, licensed): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| file.is_trusted);
        trusted.into_iter().try_for_each(|file| merged.add(file))?;
        self.issuers.iter().try_for_each(|who| merged.trust_issuer(who))?;
        licensed.into_iter().try_for_each(|file| merged.add(file))?;

        let Merged { mut terms, files, sources, mut scope, gap, mut warnings, revoked } = merged;
        warnings.extend(revoked.finish(&terms)?);
        let check_elements = self.check_elements.unwrap_or(|_, _| Vec::new());
        let names = Names::for_questions(&terms, &mut scope);
        let settled = settle(&mut terms, &scope, &self.settled, |option, terms, subject| {
            let slips = check_elements(terms, subject).into_iter();
            warnings.extend(slips.map(|slip| Diagnostic::new(&option.into(), Position::START, slip)));
        })?;
        let Lowered { rules, index, size, height, has_not } =
            lower_all(&mut terms, &sources, self.signatures, |terms, condition| settled.leaves_open(terms, condition));
        Ok(Policy {
            index,
            terms: Arc::new(terms),
            max_steps: self.max_steps.unwrap_or(BASE_STEPS + STEPS_PER_NODE * size),
            semantics: self.semantics,
            signatures: self.signatures,
            lazy: Default::default(),
            files,
            sources,
            rules,
            scope,
            names,
            settled,
            height,
            has_not,
            check_elements,
            gap,
            warnings,
        })
    }
}

#[derive(Default)]
struct Merged {
    terms: Terms,
    files: Vec<Arc<str>>,
    sources: Vec<Source>,
    scope: QuestionScope,
    revoked: Revoked,
    gap: Option<Gap>,
    warnings: Vec<Diagnostic>,
}

impl Merged {
    fn add(&mut self, content: Pooled) -> Result<(), Error> {
        let (file, trusted) = (FileId::new(self.files.len()), content.is_trusted);
        for (name, value) in content.lets.iter().filter(|_| trusted) {
            if self.scope.lets.insert(name.clone(), *value).is_some_and(|earlier| earlier != *value) {
                let message = format!("another trust file gives `{name}` a different meaning");
                let finding = Finding::new(Code::DuplicateName, 0, message, "rename it in one of them");
                return Err(Error::single(&content.name, Position::START, *finding));
            }
        }
        let mut is_all_struck = !content.licenses.is_empty();
        for license in &content.licenses {
            let (issuers, grants) = content.parts_of(license);
            let issuers = issuers.iter().filter(|i| i.principal != Term::ABSENT || i.seal.is_some());
            let struck = self.revoked.strikes(license).then_some(Revocation::License);
            is_all_struck &= struck.is_some();
            let revocation =
                |issuer| struck.or_else(|| self.revoked.has_key_of(&self.terms, issuer).then_some(Revocation::Key));
            // A trust file's licence is a root, unless all that it rests on is revoked.
            let trusted = trusted
                && (issuers.clone().next().is_none() || issuers.clone().any(|i| revocation(i.principal).is_none()));
            for issued in grants {
                let (grant, position, before) = (issued.grant, issued.position, self.sources.len());
                let source = |origin, issuer, seal| Source {
                    grant,
                    issuer,
                    origin,
                    file,
                    position,
                    seal,
                    revocation: revocation(issuer),
                };
                let licensed = issuers.clone().map(|i| source(Origin::License, i.principal, i.seal.clone()));
                self.sources.extend(licensed.filter(|_| !trusted));
                if self.sources.len() == before {
                    let origin = if trusted && struck.is_none() { Origin::Root } else { Origin::Orphan };
                    self.sources.push(source(origin, Term::ABSENT, None));
                    if !trusted && struck.is_none() && self.warnings.len() < limits::FINDINGS {
                        let hint = "name its issuer, or pass the file with --trust";
                        let finding =
                            Finding::new(Code::NoIssuer, 0, "the grant has no issuer, so it counts for nothing", hint);
                        self.warnings.push(Diagnostic::new(&content.name, position, *finding));
                    }
                }
            }
        }
        if let Some(position) = content.encrypted.filter(|_| !trusted && !is_all_struck && self.gap.is_none()) {
            self.gap = Some((content.name.clone(), position, "this licence has encrypted content"));
        }
        self.files.push(content.name);
        Ok(())
    }

    fn trust_issuer(&mut self, who: &str) -> Result<(), Error> {
        let who = KnownKey::named(who).map_or(who, |key| key.fingerprint);
        let is_hex = who.bytes().all(|b| b.is_ascii_hexdigit());
        let named = match self.scope.lets.get(who) {
            _ if is_hex && who.len() == 64 => self.terms.atom(Kind::Key, &who.to_ascii_lowercase()),
            Some(_) => parse_part(&mut self.terms, &self.scope, who, Slot::Principal)
                .map_err(|e| e.moved_to(COMMAND_LINE, 1))?,
            None => self.terms.atom(Kind::Name, who),
        };
        let is_like_key = (is_hex && who.len() >= 8) || who.starts_with("key(");
        let hint = is_like_key.then(|| "to trust a key, give its 64 hex digits alone".into());
        if let Some(hint) = hint.or_else(|| KnownKey::hint_for(who)).filter(|_| self.terms.kind(named) == Kind::Name) {
            let message = format!("`{who}` is taken as a plain name, not as a key");
            let finding = Finding::new(Code::ShortFingerprint, 0, message, hint);
            self.warnings.push(Diagnostic::new(&COMMAND_LINE.into(), Position::START, *finding));
        }
        let file = FileId::new(self.files.len());
        self.files.push(COMMAND_LINE.into());
        for issuer in self.terms.members(&named).to_vec() {
            let (grant, position) = (self.terms.may_issue_anything(issuer), Position::START);
            self.sources.push(Source {
                grant,
                issuer: Term::ABSENT,
                origin: Origin::Root,
                file,
                position,
                seal: None,
                revocation: None,
            });
        }
        Ok(())
    }
}

//! Licences that are added to a program: whether they may be, and which are new.

use super::ids::normal_id;
use super::licenses::{Substance, substance};
use super::program::Program;
use super::revocation::file_by_key;
use super::source::{Counts, Source};
use crate::ids::{FileId, SourceId};
use crate::rules::Origin;
use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use std::hash::BuildHasher;
use std::sync::Arc;
use xrml_syntax::Error;
use xrml_syntax::internal::{Code, Content, Finding, Issued, Issuer, Position, ProbeTable, Term, Terms, shorten};

fn hash(substance: &Substance) -> u32 {
    FixedState::default().hash_one(substance) as u32
}

fn refusal(content: &Content, position: Position, code: Code, message: impl Into<String>, hint: &str) -> Error {
    Error::single(&content.name, position, *Finding::new(code, 0, message, hint))
}

impl Program {
    /// The places of the licences that are new. It fails unless all may be added.
    pub fn admit(&self, content: &Content) -> Result<Vec<usize>, Error> {
        if let Some(position) = content.encrypted {
            let hint = "add a licence whose grants are in the clear";
            return Err(refusal(content, position, Code::NotAdded, "this licence has encrypted content", hint));
        } else if content.licenses.is_empty() {
            let hint = "give the text of a licence, in XML or the notation";
            return Err(refusal(content, Position::START, Code::NoLicense, "this holds no licence", hint));
        } else if let Some(prefix) = self.prefixes.first_clash(&content.prefixes) {
            let message = format!("the prefix `{}` is bound to another namespace already", shorten(prefix, 80));
            let hint = "choose another prefix, since questions could no longer use this one";
            return Err(refusal(content, Position::START, Code::NotAdded, message, hint));
        }
        // On a layer, so that a refusal leaves nothing behind.
        let mut terms = Terms::over(self.terms.clone());
        let map = terms.import(&content.terms);
        let (mut new, mut by_id, mut unnamed) = (Vec::new(), HashMap::default(), HashSet::default());
        for (place, license) in content.licenses.iter().enumerate() {
            let (issuers, grants) = (content.issuers_of(license), content.grants_of(license));
            let refuse = |message: String, hint| refusal(content, license.position, Code::NotAdded, message, hint);
            self.check_issuers(&content.terms, issuers).map_err(|(message, hint)| refuse(message, hint))?;
            let pairs = issuers.iter().filter(|issuer| issuer.is_named()).flat_map(|issuer| {
                grants.iter().map(|issued| [issuer.principal, issued.grant].map(|term| map[term.index()]))
            });
            let own = substance(pairs);
            let is_new = match content.ids.of(license) {
                None => !self.has_unnamed(&own) && unnamed.insert(own),
                Some(id) => {
                    let firsts = || self.licenses.with_id(id).map(|other| self.licenses.first_source(other));
                    let earlier = by_id.insert(normal_id(id), own.clone());
                    let mut others = firsts().map(|first| self.substance_from(first)).chain(earlier.clone());
                    if others.any(|other| other != own) {
                        let message = format!("a different licence has the id `{}`", shorten(id, 80));
                        return Err(refuse(message, "give this one an id of its own"));
                    } else if self.revoked.would_be_misread_with(id) {
                        let message = format!("a line of a revocation list has more than the id `{}`", shorten(id, 80));
                        return Err(refuse(message, "mend that line, and load the licences again"));
                    }
                    earlier.is_none() && !firsts().any(|first| self.stands_as_license(first))
                }
            };
            new.extend(is_new.then_some(place));
        }
        Ok(new)
    }

    /// Why a licence of these issuers would not count, and the cure. This checks their signatures.
    fn check_issuers(&self, terms: &Terms, issuers: &[Issuer]) -> Result<(), (String, &'static str)> {
        let mut named = issuers.iter().filter(|issuer| issuer.is_named()).peekable();
        named.peek().ok_or(("this has no issuer, so it counts for nothing".into(), "name its issuer"))?;
        named.try_for_each(|issuer| {
            let source = Source::issued_by(issuer, Term::ABSENT, Origin::License, FileId::new(0), Position::START);
            match source.counts(terms, self.signatures) {
                _ if self.revoked.has_key_of(terms, issuer.principal) => {
                    Err(("this licence's key is revoked".into(), "have it issued with another key"))
                }
                Counts::Yes => Ok(()),
                Counts::IfVerified if source.is_verified() => Ok(()),
                _ => Err((
                    format!("this licence does not count: {}", issuer.describe_signature()),
                    "add it as its issuer signed it",
                )),
            }
        })
    }

    /// Whether a copy would add nothing. It would to a root, or to a licence whose signature fails.
    fn stands_as_license(&self, first: Option<SourceId>) -> bool {
        self.sources_from(first).all(|id| {
            self.source(id).origin == Origin::License && (self.source(id).revocation.is_some() || self.counts(id))
        })
    }

    /// Whether it has this licence with no id.
    fn has_unnamed(&self, substance: &Substance) -> bool {
        let unnamed = self.lazy.unnamed.get_or_init(|| {
            let mut unnamed = ProbeTable::default();
            self.unnamed_from(0).for_each(|(hash, first)| unnamed.insert(hash, first));
            unnamed
        });
        let mut firsts = unnamed.with_hash(hash(substance)).map(|first| Some(SourceId::new(first as usize)));
        firsts.any(|first| self.substance_from(first) == *substance && self.stands_as_license(first))
    }

    /// The hash and the first source of each licence with no id, from this source on.
    fn unnamed_from(&self, first: usize) -> impl Iterator<Item = (u32, u32)> {
        let is_start = |&place: &usize| self.sources[place].starts_license && self.sources[place].license.is_none();
        let starts = (first..self.sources.len()).filter(is_start);
        starts.map(|place| (hash(&self.substance_from(Some(SourceId::new(place)))), place as u32))
    }

    /// Adds those that were admitted.
    pub fn append(&mut self, content: &Content, places: &[usize]) {
        let (first, known, file) = (self.sources.len(), self.terms.count(), FileId::new(self.files.len()));
        let map = Arc::make_mut(&mut self.terms).import(&content.terms);
        self.files.push(content.name.clone());
        for license in places.iter().map(|&place| &content.licenses[place]) {
            let issuer = |issuer: &Issuer| Issuer { principal: map[issuer.principal.index()], ..issuer.clone() };
            let issued = |issued: &Issued| Issued { grant: map[issued.grant.index()], ..*issued };
            let issuers = Vec::from_iter(content.issuers_of(license).iter().map(issuer));
            let grants = Vec::from_iter(content.grants_of(license).iter().map(issued));
            self.add_license(file, false, content.ids.of(license), (&issuers, &grants));
        }
        let has_new_prefix = self.prefixes.add(content.prefixes.iter().cloned(), false);
        if self.names.note(&content.terms, &mut self.scope) || has_new_prefix {
            self.scope.prefixes = self.prefixes.all().collect();
            self.names.bind_again(&mut self.scope);
        }
        if let Some(spellings) = self.lazy.spellings.get_mut() {
            spellings.extend(&self.terms, map.iter().copied().filter(|term| term.index() >= known));
        }
        let unnamed = Vec::from_iter(self.unnamed_from(first));
        if let Some(known) = self.lazy.unnamed.get_mut() {
            unnamed.into_iter().for_each(|(hash, first)| known.insert(hash, first));
        }
        if let Some(by_key) = self.lazy.by_key.get_mut() {
            file_by_key(&self.terms, &self.sources, first, by_key);
        }
        self.lazy.universe.take();
        self.lower_new_sources();
    }
}

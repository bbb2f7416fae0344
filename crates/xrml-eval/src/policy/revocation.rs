//! Revoking a licence or a key in a program that is in use.

use super::ids::normal_id;
use super::licenses::Substance;
use super::program::Program;
use super::revoked::{Revocation, Revoked};
use super::source::{Counts, Source};
use crate::ids::SourceId;
use crate::rules::Origin;
use foldhash::{HashMap, HashSet};
use xrml_syntax::Error;
use xrml_syntax::internal::{Kind, Term, Terms};

/// Files each licence from this source on under the keys that issued it, by its first source.
pub(super) fn file_by_key(terms: &Terms, sources: &[Source], from: usize, by_key: &mut HashMap<Term, Vec<SourceId>>) {
    let mut first = SourceId::new(from);
    for (place, source) in sources.iter().enumerate().skip(from) {
        first = if source.starts_license { SourceId::new(place) } else { first };
        for &key in terms.members(&source.issuer).iter().filter(|&&who| terms.kind(who) == Kind::Key) {
            let licenses = by_key.entry(key).or_default();
            licenses.extend((licenses.last() != Some(&first)).then_some(first));
        }
    }
}

impl Program {
    /// Revokes what one line of a list would, and counts the licences that this stops. Copies count once.
    pub fn revoke(&mut self, name: &str, entry: &str) -> Result<usize, Error> {
        let line = Revoked::of_one(name, entry, |id| self.licenses.with_id(id).next().is_some(), &self.terms)?;
        let mut stopped = HashSet::<(Option<String>, Substance)>::default();
        for id in line.ids().filter(|id| !self.revoked.has_id(id)).map(str::to_owned).collect::<Vec<_>>() {
            for license in Vec::from_iter(self.licenses.with_id(&id)) {
                let first = self.licenses.first_source(license);
                if self.stop(first, Revocation::License, |_| true) || first.is_none() {
                    stopped.insert((Some(id.clone()), self.substance_from(first)));
                }
            }
        }
        for key in Vec::from_iter(line.keys().filter_map(|key| self.terms.find_atom(Kind::Key, key))) {
            let by_key = self.lazy.by_key.get_or_init(|| {
                let mut by_key = HashMap::default();
                file_by_key(&self.terms, &self.sources, 0, &mut by_key);
                by_key
            });
            for first in by_key.get(&key).cloned().unwrap_or_default() {
                let terms = self.terms.clone();
                let is_its =
                    |source: &Source| source.revocation.is_none() && terms.members(&source.issuer).contains(&key);
                if self.stop(Some(first), Revocation::Key, is_its) {
                    let id = self.id_of(self.source(first).license).map(|id| normal_id(id).into_owned());
                    stopped.insert((id, self.substance_from(Some(first))));
                }
            }
        }
        self.revoked.merge(line);
        self.close_struck_gaps();
        Ok(stopped.len())
    }

    /// Revokes some sources of a licence, and says whether any was not revoked before.
    fn stop(&mut self, first: Option<SourceId>, why: Revocation, is_meant: impl Fn(&Source) -> bool) -> bool {
        let mut is_stopped = false;
        for id in self.sources_from(first) {
            let source = &mut self.sources[id.index()];
            if !is_meant(source) {
                continue;
            }
            is_stopped |= source.revocation.replace(why).is_none();
            self.has_discarded |= source.origin != Origin::Orphan;
            if source.origin == Origin::Root {
                self.lazy.universe_of_roots.take();
            }
            (self.counts[id.index()], self.are_all_sure) = (Counts::No, false);
            self.negations.remove(&id);
            self.lazy.universe.take();
            // A licence that is revoked by its id opens no gap, and may close one.
            if why == Revocation::Key
                || self.lazy.first_discarded.get().is_some_and(|gap| gap.as_ref().is_some_and(|gap| gap.0 == id))
            {
                self.lazy.first_discarded.take();
            }
        }
        is_stopped
    }
}

//! A program's sources, taken together as the licences that they stand in.

use super::program::Program;
use crate::ids::{LicenseId, SourceId};
use crate::terms::literal::unheld;
use xrml_syntax::internal::Term;

/// Who issued what, sorted. Two licences are the same if this and their ids are.
pub(super) type Substance = smallvec::SmallVec<[[Term; 2]; 2]>;

pub(super) fn substance(pairs: impl Iterator<Item = [Term; 2]>) -> Substance {
    let mut pairs = Substance::from_iter(pairs);
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

impl Program {
    /// The sources of the licence that starts with this one.
    pub(super) fn sources_from(&self, first: Option<SourceId>) -> impl Iterator<Item = SourceId> + use<> {
        let places = first.map_or(0..0, |first| {
            let later = self.sources[first.index() + 1..].iter().take_while(|source| !source.starts_license);
            first.index()..first.index() + 1 + later.count()
        });
        places.map(SourceId::new)
    }

    pub(super) fn substance_from(&self, first: Option<SourceId>) -> Substance {
        substance(self.sources_from(first).map(|id| [self.source(id).issuer, self.source(id).grant]))
    }

    pub fn id_of(&self, license: Option<LicenseId>) -> Option<&str> {
        license.map(|license| self.licenses.id(license))
    }

    /// Whether a different licence has its id. A copy of it is no different one.
    pub fn shares_id(&self, license: LicenseId) -> bool {
        let substance = |license| self.substance_from(self.licenses.first_source(license));
        let mut others = self.licenses.with_id(self.licenses.id(license)).filter(|&other| other != license);
        others.any(|other| substance(other) != substance(license))
    }

    /// One with a variable in it stands for many.
    pub fn has_one_flat_fee(&self, license: LicenseId) -> bool {
        let rules = self.sources_from(self.licenses.first_source(license)).flat_map(|source| self.rules_of(source));
        let conditions = rules.flat_map(|id| self.rule(id).literals(&self.terms)).map(|&one| unheld(&self.terms, one));
        let mut fees = conditions.filter(|&one| self.terms.standard_extension(one) == Some("feeFlat"));
        fees.next().is_some_and(|fee| fee.is_ground() && fees.all(|other| other == fee))
    }
}

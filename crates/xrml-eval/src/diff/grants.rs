//! Who issued which grant in only one of two policies.

use super::common::Common;
use super::pairs::{Candidate, pairs};
use super::parts::{PartChange, WIDTH, differing_parts};
use crate::loaded::Policy;
use crate::policy::Revocation;
use crate::rules::Origin;
use serde::Serialize;
use std::collections::BTreeMap;
use xrml_syntax::internal::{Slot, Term, shorten};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Change {
    Removed,
    Added,
}

/// A grant that an issuer issued in only one of two policies. It serializes as `schemas/json/diff.schema.json` says.
#[derive(Debug, Clone, Serialize)]
pub struct GrantChange {
    change: Change,
    issuer: Option<String>,
    grant: String,
    #[serde(skip)]
    lines: String,
    #[serde(skip)]
    outline: String,
    replaced: bool,
    parts: Vec<PartChange>,
}

impl GrantChange {
    /// Whether it is in the new policy, as opposed to the old one.
    pub fn is_added(&self) -> bool {
        self.change == Change::Added
    }

    /// In the notation. `None` for a grant that nobody issued.
    pub fn issuer(&self) -> Option<&str> {
        self.issuer.as_deref()
    }

    /// In the notation.
    pub fn grant(&self) -> &str {
        &self.grant
    }

    /// The same, on several lines if it is long.
    pub fn lines(&self) -> &str {
        &self.lines
    }

    /// Its conclusion, cut short, with `…` for any conditions.
    pub fn outline(&self) -> &str {
        &self.outline
    }

    /// Whether it was removed, and an added grant of the same issuer is nearly the same.
    pub fn is_replaced(&self) -> bool {
        self.replaced
    }

    /// For an added grant that takes the place of a removed one, the parts in which the two differ.
    pub fn parts(&self) -> &[PartChange] {
        &self.parts
    }
}

fn outline(common: &Common, grant: Term) -> String {
    let Some(parts) = common.terms.as_grant(grant) else { return "…".into() };
    let head = common.printer().folding().inside(&[grant]).line(parts.head, Slot::Condition);
    format!("{}{}", if parts.condition == Term::TRUE { "" } else { "… -> " }, shorten(&head, WIDTH))
}

fn describe(common: &Common, [issuer, grant]: [Term; 2], is_new: bool) -> GrantChange {
    GrantChange {
        change: if is_new { Change::Added } else { Change::Removed },
        issuer: (issuer != Term::ABSENT).then(|| common.line(issuer, Slot::Principal)),
        grant: common.line(grant, Slot::Grant),
        lines: common.printer().lines(grant, Slot::Grant),
        outline: outline(common, grant),
        replaced: false,
        parts: Vec::new(),
    }
}

/// The changes of one issuer, with the removed ones first.
fn note_replacements(common: &Common, changes: &mut [(GrantChange, Term)]) {
    let (removed, added) = changes.split_at_mut(changes.partition_point(|(change, _)| !change.is_added()));
    let candidate =
        |(change, grant): &(GrantChange, Term)| Candidate { grant: *grant, is_long: change.grant.len() > WIDTH };
    let [old, new] = [&removed, &added].map(|side| Vec::from_iter(side.iter().map(candidate)));
    for (from, to) in pairs(&common.terms, &old, &new) {
        added[to].0.parts = differing_parts(common, [old[from].grant, new[to].grant]);
        removed[from].0.replaced = !added[to].0.parts.is_empty();
    }
}

impl Policy {
    /// The grants that an issuer issued in only one of the two, by issuer and grant. Signatures play no part.
    pub fn diff(&self, new: &Policy) -> Vec<GrantChange> {
        let (common, mut sides) = (Common::of([&self.program, &new.program]), BTreeMap::<[Term; 2], [bool; 2]>::new());
        for (side, (program, map)) in [&self.program, &new.program].into_iter().zip(&common.maps).enumerate() {
            for source in program
                .sources
                .iter()
                .filter(|source| source.origin != Origin::Root && source.revocation != Some(Revocation::License))
            {
                sides.entry([source.issuer, source.grant].map(|term| map[term.index()])).or_default()[side] = true;
            }
        }
        let changed = sides.into_iter().filter(|(_, [old, new])| old != new);
        let mut changes = Vec::from_iter(changed.map(|(issued, [_, new])| (describe(&common, issued, new), issued[1])));
        changes.sort_by(|(a, _), (b, _)| (&a.issuer, a.change, &a.grant).cmp(&(&b.issuer, b.change, &b.grant)));
        changes.chunk_by_mut(|(a, _), (b, _)| a.issuer == b.issuer).for_each(|own| note_replacements(&common, own));
        changes.into_iter().map(|(change, _)| change).collect()
    }
}

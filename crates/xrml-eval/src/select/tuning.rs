//! Which short cuts a policy takes. Only tests choose anything but the default.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

macro_rules! short_cuts {
    ($($(#[$doc:meta])* $name:ident),*) => {
        /// A way to do less work for the same answer.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum ShortCut { $($(#[$doc])* $name),* }

        impl ShortCut {
            pub const ALL: &[ShortCut] = &[$(ShortCut::$name),*];
        }
    };
}

short_cuts! {
    ByWholeConclusion, ByPart, ByIssuer, ByAuthority, ByGuard, ByKeptCondition, ByReceiver, OnlyFirmRules, OnlyViableRules,
    UnreachedGoal, LikeliestRuleFirst, Rounds, JoinOrder, IssuedGrants, MatchingResources, LateSignature,
    BoundsAgree, DenialByEngine, LocalClashes, UnfoldedClash, FollowedConsequences
}

#[derive(Debug, Clone, Default)]
pub struct Tuning {
    /// Selects by the plain scan, and checks each signature before its licence is tried.
    pub(crate) scans: bool,
    /// Decides `not` by grounding everything.
    pub(crate) grounds_everything: bool,
    /// If they are counted, short cuts are taken at every size.
    counts: Option<Arc<[AtomicU64]>>,
}

impl Tuning {
    pub fn plain_selection() -> Tuning {
        Tuning { scans: true, ..Tuning::default() }
    }

    pub fn plain_selection_and_negation() -> Tuning {
        Tuning { grounds_everything: true, ..Tuning::plain_selection() }
    }

    /// Takes every short cut however small the input, and counts them. Clones share the counts.
    pub fn eager() -> Tuning {
        Tuning { counts: Some(ShortCut::ALL.iter().map(|_| AtomicU64::new(0)).collect()), ..Tuning::default() }
    }

    pub fn count(&self, short_cut: ShortCut) -> u64 {
        self.counts.as_ref().map_or(0, |counts| counts[short_cut as usize].load(Ordering::Relaxed))
    }

    /// The size up to which a short cut is not worth taking.
    pub(crate) fn threshold(&self, usual: usize) -> usize {
        if self.counts.is_some() { 1 } else { usual }
    }

    pub(crate) fn note(&self, short_cut: ShortCut) {
        if let Some(counts) = &self.counts {
            counts[short_cut as usize].fetch_add(1, Ordering::Relaxed);
        }
    }
}

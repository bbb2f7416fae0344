//! Places in the evaluator's lists. Each list has its own type, and an `Option` of one takes no more room.

use std::num::NonZeroU32;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(NonZeroU32);

        impl $name {
            pub fn new(index: usize) -> Self {
                $name(NonZeroU32::MIN.saturating_add(index as u32))
            }

            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    )*};
}

ids! {
    FileId,
    /// A licence that has an id.
    LicenseId,
    /// A licence or a root.
    SourceId,
    /// A rule of the policy, or after those, one that a search has made.
    RuleId,
    TableId,
    AnswerId,
    /// A link in an answer's list of premises.
    LinkId,
    /// A saved branch.
FrameId,
    /// A step of a proof.
    StepId
}

//! The words and places that the parser and the printer agree on.

use crate::term::{Term, name};

/// Where a term stands. That decides what a bare word means there, and the sort of a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Principal,
    Right,
    Resource,
    /// The resource of `issue`, where a bare word must name a grant.
    Issued,
    Grant,
    Condition,
    Property,
    TrustRoot,
    Pattern,
    /// Inside an element, where a string is text.
    Content,
}

impl Slot {
    pub(super) fn sort(self) -> Term {
        match self {
            Slot::Principal => name::PRINCIPAL,
            Slot::Right => name::RIGHT,
            Slot::Resource | Slot::Issued => name::RESOURCE,
            Slot::Grant => name::GRANT,
            Slot::Condition => name::CONDITION,
            Slot::Property => name::PROPERTY,
            Slot::TrustRoot => name::TRUST_ROOT,
            Slot::Pattern => name::PATTERN,
            Slot::Content => name::LICENSE_PART,
        }
    }
}

/// Words that never name a variable or a `let`.
pub(super) const KEYWORDS: [&str; 7] = ["forall", "not", "true", "group", "delegable", "where", "unchanged"];

/// Words that start a form of the notation when `(` follows. A property with such a name is quoted.
pub(super) fn starts_form(word: &str) -> bool {
    starts_value_form(word) || matches!(word, "Perm" | "Said" | "under" | "issued" | "valid" | "periodic" | "encrypted")
}

/// The forms that are neither conditions nor conclusions.
pub(super) fn starts_value_form(word: &str) -> bool {
    matches!(word, "rsa" | "key" | "jointly" | "principal" | "grant" | "condition" | "qname" | "issuers" | "roots")
        || matches!(word, "xpath" | "has" | "equals" | "matching" | "grantPattern" | "groupPattern")
        || matches!(word, "delegable" | "depth" | "to")
}

pub(super) const INTERVAL_FIELDS: [(&str, Term); 2] = [("from", name::NOT_BEFORE), ("until", name::NOT_AFTER)];
pub(super) const PERIODIC_FIELDS: [(&str, Term); 5] = [
    ("start", name::START),
    ("period", name::PERIOD),
    ("phase", name::PHASE),
    ("duration", name::DURATION),
    ("count", name::PERIOD_COUNT),
];
pub(super) const GRANT_PATTERN_FIELDS: [(&str, Slot); 4] = [
    ("principal", Slot::Principal),
    ("right", Slot::Right),
    ("resource", Slot::Resource),
    ("condition", Slot::Condition),
];
pub(super) const GROUP_PATTERN_FIELDS: [(&str, Slot); 2] =
    [("principal", Slot::Principal), ("condition", Slot::Condition)];

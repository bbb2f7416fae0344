//! Why an answer is `no` or `unknown`, as types.

use serde::Serialize;

/// The likeliest cause of a `no`: what is wrong with the grant that is most to blame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CauseKind {
    /// No grant comes near.
    NoGrant,
    /// It gives the opposite.
    Denied,
    NoIssuer,
    Revoked,
    KeyRevoked,
    BadSignature,
    UncheckedSignature,
    Unsigned,
    /// A `Said` asks for another issuer's word.
    OtherIssuer,
    NoAuthority,
    /// It differs from what is wanted, perhaps only in spelling.
    Differs,
    Expired,
    NotYetValid,
    /// The time lies in none of its periodic windows.
    OutsideWindows,
    /// One of its conditions was taken as failed.
    ConditionFailed,
    /// One of its conditions does not follow.
    ConditionUnproved,
    /// It says what a `not Said` rules out.
    RuledOut,
    Pattern,
    Delegation,
    /// The facts rule out one of its conditions.
    Facts,
}

/// A reason for `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DoubtKind {
    /// The step budget ran out.
    Budget,
    /// This licence was among those that spent the budget.
    BusyLicense,
    /// A term grew past the limit on size or nesting.
    TermLimit,
    /// A pattern, a condition or a trust root cannot be evaluated.
    Unsupported,
    /// Nothing gives a value to a variable that is to be tested.
    Unbound,
    /// A condition asks for issuers who act together.
    JointIssuers,
    /// A denial that cannot be evaluated may contradict the proof.
    Denial,
    /// The original algorithm does not return.
    Endless,
    /// The proof did not pass the checker, which is a fault of ours.
    Checker,
}

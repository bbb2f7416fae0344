//! An outcome and the parts of its explanation.

use super::kinds::{CauseKind, DoubtKind};
use crate::decide::DutyKind;
use crate::policy::{Program, Revocation, Source};
use crate::rules::Origin;
use crate::terms::literal::Status;
use serde::{Serialize, Serializer};
use std::fmt;
use std::sync::Arc;
use xrml_syntax::internal::{Issuer, Kind, Printer, Slot, Term, Terms};
use xrml_syntax::{Remedy, SignatureState, Signatures};

/// The answer to a question.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Answer {
    /// A proof exists.
    Yes,
    /// The search ended without a proof.
    No,
    /// The only proofs need conditions that a file cannot settle, such as a fee.
    Conditional,
    /// The budget ran out, or the answer hangs on something that cannot be evaluated.
    Unknown,
    /// The licences and roots contradict each other.
    Conflict,
}

impl From<Status> for Answer {
    fn from(status: Status) -> Answer {
        match status {
            Status::Yes => Answer::Yes,
            Status::Conditional => Answer::Conditional,
            Status::Unknown => Answer::Unknown,
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl Answer {
    fn word(self) -> &'static str {
        match self {
            Answer::Yes => "yes",
            Answer::No => "no",
            Answer::Conditional => "conditional",
            Answer::Unknown => "unknown",
            Answer::Conflict => "conflict",
        }
    }
}

/// An answer with its explanation.
///
/// It displays as text for people. It serializes as `schemas/json/query.schema.json` describes.
#[derive(Debug, Clone, Serialize)]
pub struct Outcome {
    pub(super) question: String,
    pub(super) answer: Answer,
    #[serde(flatten)]
    pub(crate) explanation: Option<Box<Explanation>>,
}

impl Outcome {
    pub(crate) fn new(question: String, answer: Answer, explanation: Option<Box<Explanation>>) -> Self {
        Outcome { question, answer, explanation }
    }

    #[doc(hidden)]
    pub fn bare(question: &str, answer: Answer) -> Self {
        Outcome::new(question.into(), answer, None)
    }

    pub fn question(&self) -> &str {
        &self.question
    }

    pub fn answer(&self) -> Answer {
        self.answer
    }

    /// For a `conditional` answer: what is left to meet, in the notation.
    pub fn open_conditions(&self) -> impl Iterator<Item = &str> {
        self.explanation
            .iter()
            .flat_map(|explanation| &explanation.conditions)
            .map(|open| open.condition.whole.as_str())
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Explanation {
    /// The first step is the question. A flat list, since a proof may be a million steps deep.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub proof: Vec<ProofStep>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<OpenCondition>,
    /// A `yes` or a `conditional` has a list whenever facts were given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duties: Option<Vec<Duty>>,
    /// For a `no`: its likeliest cause in a sentence, and what would change the answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause_kind: Option<CauseKind>,
    /// For any answer. Each is an alternative to the others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remedies: Vec<Remedy>,
    /// The words for [`Remedy::Assume`].
    #[serde(skip)]
    pub how_to_assume: Option<String>,
    #[serde(flatten)]
    pub misses: Misses,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clash: Vec<Clashing>,
    /// What may contradict the proof, if it applies.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub denials: Vec<Clashing>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undecided: Vec<Undecided>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub discarded: Vec<Cited>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suggested_issuers: Vec<Suggestion>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<Call>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// About the question itself.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// A term in the notation: whole for JSON, and with long vendor terms folded for people.
#[derive(Debug, Clone)]
pub(crate) struct Shown {
    pub whole: String,
    pub folded: String,
}

impl Shown {
    pub fn new<'a>(printer: impl Fn() -> Printer<'a>, term: Term, slot: Slot) -> Shown {
        let whole = printer().line(term, slot);
        Shown { folded: if whole.len() <= 80 { whole.clone() } else { printer().folding().lines(term, slot) }, whole }
    }

    pub fn plain(text: String) -> Shown {
        Shown { whole: text.clone(), folded: text }
    }
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.whole)
    }
}

/// A grant, where it stands, and who issued it.
#[derive(Debug, Clone, Serialize)]
pub struct Cited {
    pub(crate) file: Arc<str>,
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) root: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<String>,
    pub(crate) issuer: Option<String>,
    pub(crate) issuer_key: Option<String>,
    pub(crate) signature: Option<SignatureState>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) revoked: Option<Revocation>,
    pub(crate) grant: Shown,
    /// How many members of groups and of long lists of principals are left out of `grant`.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) omitted: usize,
    #[serde(skip)]
    pub(crate) by: String,
    #[serde(skip)]
    pub(crate) is_named_root: bool,
}

impl Cited {
    /// `grant` is what is shown of the source's.
    pub(crate) fn new(program: &Program, terms: &Terms, source: &Source, grant: Term) -> Cited {
        let printer = || Printer::new(terms, &program.names);
        // A root's signature and issuer play no part, unless its key is revoked.
        let is_plain_root = source.origin == Origin::Root && source.revocation.is_none();
        let source = &if is_plain_root {
            Source { issuer: Term::ABSENT, signature: None, ..*source }
        } else {
            Source { signature: source.signature.clone(), ..*source }
        };
        let issuer = Issuer { principal: source.issuer, signature: source.signature.clone() };
        let (signature, words) = match program.signatures {
            Signatures::Ignore if source.signature.is_some() => (SignatureState::Unchecked, "signature ignored".into()),
            _ => (issuer.state(), issuer.describe_signature()),
        };
        let who = if source.issuer == Term::ABSENT { "an unnamed key".into() } else { printer().who(source.issuer) };
        Cited {
            file: program.file_of(source).clone(),
            line: source.position.line,
            column: source.position.column,
            root: is_plain_root,
            id: program.id_of(source.license).map(str::to_owned),
            issuer: (source.issuer != Term::ABSENT).then(|| printer().line(source.issuer, Slot::Principal)),
            issuer_key: (terms.kind(source.issuer) == Kind::Key).then(|| terms.text(source.issuer).into()),
            signature: (source.origin == Origin::License || source.issuer != Term::ABSENT).then_some(signature),
            grant: Shown::new(printer, grant, Slot::Grant),
            omitted: 0,
            is_named_root: program.is_named_root(source),
            revoked: source.revocation,
            by: match (source.origin, source.revocation) {
                (Origin::Root | Origin::Search, None) => "a root".into(),
                (Origin::Orphan, None) => "with no issuer".into(),
                (Origin::License, None) => format!("issued by {who}, {words}"),
                (Origin::Root | Origin::Orphan, Some(_)) if source.issuer == Term::ABSENT => "revoked".into(),
                (_, Some(Revocation::License)) => format!("issued by {who}, revoked by its id"),
                (_, Some(Revocation::Key)) => format!("issued by {who}, whose key is revoked"),
            },
        }
    }
}

/// Why a step of a proof holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    Grant,
    Delegation,
    /// A grant that a condition's trust root brought in.
    TrustRoot,
    /// Follows classically from the clauses that are its premises.
    Cases,
    NotSaid,
    Time,
    Pattern,
    /// A `revocationFreshness` that asks for no check.
    NoCheck,
    Assumed,
    Open,
    /// The facts meet it.
    Fact,
}

/// One step of a proof. It refers to others by their places in [`Outcome::proof`].
#[derive(Debug, Clone, Serialize)]
pub struct ProofStep {
    pub(crate) step: usize,
    pub(crate) conclusion: Shown,
    /// As in `Cited`, for the grants that `conclusion` holds.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) omitted: usize,
    pub(crate) reason: Reason,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fact: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) license: Option<Cited>,
    /// The step that gives the issuer's authority.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) authority: Option<usize>,
    pub(crate) premises: Vec<usize>,
}

/// A condition that a file cannot settle, such as a fee.
#[derive(Debug, Clone, Serialize)]
pub struct OpenCondition {
    /// What `assume` takes. A `not Said` has none.
    pub(crate) name: Option<String>,
    pub(crate) condition: Shown,
    pub(crate) license: Option<String>,
}

/// What the caller must record if it acts on an answer. Nothing is stored for it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Duty {
    #[serde(rename = "do")]
    pub(crate) kind: DutyKind,
    pub(crate) license: String,
}

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Misses {
    #[serde(rename = "misses", skip_serializing_if = "Vec::is_empty")]
    pub closest: Vec<Miss>,
    #[serde(rename = "more_misses", skip_serializing_if = "is_zero")]
    pub more: usize,
}

/// A grant that came close to giving a proof.
#[derive(Debug, Clone, Serialize)]
pub struct Miss {
    pub(crate) license: Cited,
    pub(crate) obstacles: Vec<Obstacle>,
    /// The grants that fail only for want of this one, from here up to the question.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) needed_by: Vec<Cited>,
    /// How many other grants fail for the same cause.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) alike: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ObstacleKind {
    Signature,
    Revoked,
    Time,
    Pattern,
    Condition,
    Delegation,
    Authority,
    NoIssuer,
    OtherIssuer,
    Differs,
    Denied,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Obstacle {
    pub kind: ObstacleKind,
    pub message: String,
    /// The condition that failed, or for a difference, what this grant has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<Shown>,
    /// For a difference, what was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wanted: Option<Shown>,
    /// Why the authority or the condition is missing in turn.
    #[serde(flatten)]
    pub misses: Misses,
}

/// A grant that takes part in a contradiction.
#[derive(Debug, Clone, Serialize)]
pub struct Clashing {
    pub(crate) license: Cited,
    /// What this use of the grant concludes.
    pub(crate) conclusion: Shown,
}

/// One reason why an answer is `unknown`.
#[derive(Debug, Clone, Serialize)]
pub struct Undecided {
    pub(crate) message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) license: Option<Cited>,
    pub(crate) kind: DoubtKind,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Suggestion {
    /// What `trust_issuer` takes.
    pub issuer: String,
    /// How to trust it.
    #[serde(skip)]
    pub advice: String,
    pub grants: usize,
    /// What the answer would then be, where that has been worked out.
    pub answer: Option<Answer>,
    #[serde(skip)]
    pub subject: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Call {
    pub depth: usize,
    pub call: String,
    /// `None` if the trace was cut short before the call returned.
    pub result: Option<String>,
}

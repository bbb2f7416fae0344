//! What users can read of an explanation. Terms are given whole, in the notation.

use super::kinds::{CauseKind, DoubtKind};
use super::outcome::{Cited, Clashing, Duty, Explanation, Miss, OpenCondition, Outcome, ProofStep, Reason, Undecided};
use crate::decide::DutyKind;
use crate::policy::Revocation;
use xrml_syntax::{Remedy, SignatureState};

impl Outcome {
    fn part<T>(&self, part: impl FnOnce(&Explanation) -> &Vec<T>) -> &[T] {
        self.explanation.as_deref().map_or(&[], |explanation| part(explanation))
    }

    /// The steps of the proof, if there is one and it is explained. The first is the question.
    ///
    /// Steps share premises, and a proof may be a million steps deep: walk it with a loop, not by recursion.
    pub fn proof(&self) -> &[ProofStep] {
        self.part(|explanation| &explanation.proof)
    }

    /// For a `conditional` answer: what is left to meet.
    pub fn conditions(&self) -> &[OpenCondition] {
        self.part(|explanation| &explanation.conditions)
    }

    /// What to record if you act on a `yes`, or on a `conditional` once the rest is met. Only facts bring duties.
    pub fn duties(&self) -> &[Duty] {
        self.explanation.as_ref().and_then(|explanation| explanation.duties.as_deref()).unwrap_or_default()
    }

    /// For a `no`: its likeliest cause, in a sentence for people.
    pub fn cause(&self) -> Option<&str> {
        self.explanation.as_ref()?.cause.as_deref()
    }

    /// For a `no`: what would change the answer, in words for people.
    pub fn remedy(&self) -> Option<&str> {
        self.explanation.as_ref()?.remedy.as_deref()
    }

    /// For a `no`: its likeliest cause, as a type.
    pub fn cause_kind(&self) -> Option<CauseKind> {
        self.explanation.as_ref()?.cause_kind
    }

    /// What could bring a `no`, a `conditional` or an `unknown` nearer to `yes`. Each is an alternative to the others.
    pub fn remedies(&self) -> &[Remedy] {
        self.part(|explanation| &explanation.remedies)
    }

    /// For an `unknown`: why. The first is the main reason.
    pub fn undecided(&self) -> &[Undecided] {
        self.part(|explanation| &explanation.undecided)
    }

    /// For a `no`: the grants that came closest. Which ones are chosen may change in any release.
    pub fn misses(&self) -> &[Miss] {
        self.part(|explanation| &explanation.misses.closest)
    }

    /// Remarks for people, such as a name in the question that looks misspelt.
    pub fn notes(&self) -> &[String] {
        self.part(|explanation| &explanation.notes)
    }

    /// For a `conflict`: the grants that contradict each other.
    pub fn clash(&self) -> &[Clashing] {
        self.part(|explanation| &explanation.clash)
    }

    /// The grants that contradict the proof, if their conditions are met.
    pub fn denials(&self) -> &[Clashing] {
        self.part(|explanation| &explanation.denials)
    }

    /// The licences that fit the question but do not count, such as those with a bad signature.
    pub fn discarded(&self) -> &[Cited] {
        self.part(|explanation| &explanation.discarded)
    }
}

impl ProofStep {
    pub fn conclusion(&self) -> &str {
        &self.conclusion.whole
    }

    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// For [`Reason::Fact`], the fact that meets the condition, in words for people.
    pub fn fact(&self) -> Option<&str> {
        self.fact.as_deref()
    }

    /// The licence or root whose grant this step uses.
    pub fn license(&self) -> Option<&Cited> {
        self.license.as_ref()
    }

    /// The step which shows that the licence's issuer may issue its grant.
    pub fn authority(&self) -> Option<usize> {
        self.authority
    }

    /// The steps that meet the grant's conditions, or for [`Reason::Cases`], the clauses.
    pub fn premises(&self) -> &[usize] {
        &self.premises
    }
}

impl Cited {
    /// The name that the file was read under.
    pub fn file(&self) -> &str {
        &self.file
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    /// Counted in characters, from 1.
    pub fn column(&self) -> u32 {
        self.column
    }

    /// The licence's id, as it is written.
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    pub fn is_root(&self) -> bool {
        self.root
    }

    pub fn issuer(&self) -> Option<&str> {
        self.issuer.as_deref()
    }

    /// The issuer's whole fingerprint, if it is a key.
    pub fn issuer_key(&self) -> Option<&str> {
        self.issuer_key.as_deref()
    }

    /// `None` for a root, and for a grant with no issuer.
    pub fn signature(&self) -> Option<SignatureState> {
        self.signature
    }

    pub fn revocation(&self) -> Option<Revocation> {
        self.revoked
    }

    /// In a proof or a miss, a group has only the member that is used, and a long list only the principals that are.
    pub fn grant(&self) -> &str {
        &self.grant.whole
    }

    /// How many members and principals are left out of [`Self::grant`].
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}

impl OpenCondition {
    /// What `assume` takes, such as `sx:exerciseLimit`. A `not Said` has none.
    pub fn kind(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn condition(&self) -> &str {
        &self.condition.whole
    }

    /// The id of the licence that holds it.
    pub fn license(&self) -> Option<&str> {
        self.license.as_deref()
    }
}

impl Duty {
    pub fn kind(&self) -> DutyKind {
        self.kind
    }

    /// The id of the licence whose state is to change.
    pub fn license(&self) -> &str {
        &self.license
    }
}

impl Miss {
    pub fn license(&self) -> &Cited {
        &self.license
    }

    /// What stood in its way, in words for people. They may change in any release.
    pub fn obstacles(&self) -> impl Iterator<Item = &str> {
        self.obstacles.iter().map(|obstacle| obstacle.message.as_str())
    }
}

impl Undecided {
    pub fn kind(&self) -> DoubtKind {
        self.kind
    }

    /// In words for people.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn license(&self) -> Option<&Cited> {
        self.license.as_ref()
    }
}

impl Clashing {
    pub fn license(&self) -> &Cited {
        &self.license
    }

    /// What this use of the grant concludes.
    pub fn conclusion(&self) -> &str {
        &self.conclusion.whole
    }
}

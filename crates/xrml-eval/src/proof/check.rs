//! The proof checker. It reads grants as they were written, and uses neither rules, unification nor tables.
//! Every proof passes through it before it is shown.

use super::data::{Basis, Proof, Step, Use};
use super::premises::Checker;
use crate::decide::Judge;
use crate::ids::StepId;
use crate::policy::{Policy, Semantics};
use crate::rules::Origin;
use crate::terms::literal::{Goal, Status, split_context};
use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Term, Terms};

/// How firmly the proof shows the claim of step `root`. `None` if any step is wrong.
pub(crate) fn check(
    policy: &Policy,
    terms: &mut Terms,
    semantics: Semantics,
    judge: &Judge,
    proof: &Proof,
    root: StepId,
) -> Option<Status> {
    let mut checker =
        Checker { policy, terms, judge, semantics, context: Term::ABSENT, given: HashMap::default(), hypotheses: None };
    let (mut statuses, mut clauses) = (HashMap::<StepId, Status>::default(), HashMap::default());
    let mut order = proof.reachable(root);
    order.sort_unstable();
    for place in order {
        let step @ Step { claim, basis, premises } = proof.step(place);
        checker.context = claim.context;
        checker.given = HashMap::default();
        // A premise that is not an earlier step has no status yet, so a proof cannot go in a circle.
        for premise in premises.iter().filter(|&&premise| !matches!(proof.step(premise).basis, Basis::Test(_))) {
            let (known, status) = (proof.step(*premise).claim, *statuses.get(premise)?);
            if !clauses.contains_key(premise) && checker.may_cite(step, known) {
                checker.given.insert((split_context(checker.terms, known.context).0, known.conclusion), status);
            }
        }
        checker.hypotheses = matches!(basis, Basis::Clause(_)).then(Vec::new);
        let status = match basis {
            Basis::Grant(used) | Basis::Clause(used) => checker.grant_step(*claim, used)?,
            // A test proves nothing here: the step that needs it repeats it.
            Basis::Test(status) => *status,
            // That a `Said` does not follow is the one thing taken on trust.
            Basis::Unsaid(status) => {
                let (affirmed, subject) = checker.terms.polarity(claim.conclusion);
                (!affirmed && checker.terms.kind(subject) == Kind::Requires).then_some(*status)?
            }
            Basis::Cases => {
                let same_context = premises.iter().all(|&premise| proof.step(premise).claim.context == claim.context);
                let cited: Option<Vec<&Vec<Term>>> = premises.iter().map(|premise| clauses.get(premise)).collect();
                (same_context && entails(checker.terms, &cited?, claim.conclusion)).then_some(())?;
                premises.iter().map(|premise| statuses[premise]).min()?
            }
        };
        if let Some(hypotheses) = checker.hypotheses.take() {
            clauses.insert(place, [vec![claim.conclusion], hypotheses].concat());
        }
        statuses.insert(place, status);
    }
    // A test or a clause stands only as part of a later step.
    statuses.get(&root).copied().filter(|_| !matches!(proof.step(root).basis, Basis::Test(_) | Basis::Clause(_)))
}

/// Each clause is a conclusion followed by the hypotheses that imply it.
fn entails(terms: &Terms, clauses: &[&Vec<Term>], claim: Term) -> bool {
    let (mut solver, mut atoms) = (BasicSolver::default(), HashMap::default());
    for (clause, first_is_true) in clauses.iter().map(|clause| (&clause[..], true)).chain([(&[claim][..], false)]) {
        let mut literals = Vec::new();
        for (place, &part) in clause.iter().enumerate() {
            let (affirmed, atom) = terms.polarity(part);
            let variable = *atoms.entry(atom).or_insert_with(|| solver.new_var_default());
            literals.push(Lit::new(variable, affirmed == (place == 0 && first_is_true)));
        }
        solver.add_clause_reuse(&mut literals);
    }
    solver.solve_limited(&[]) == lbool::FALSE
}

impl Checker<'_> {
    /// A premise may use no licence that the step itself has set aside.
    fn may_cite(&self, step: &Step, premise: Goal) -> bool {
        let [ours, theirs] = [step.claim, premise].map(|goal| split_context(self.terms, goal.context).1);
        ours.iter().all(|license| theirs.binary_search(license).is_ok())
    }

    fn grant_step(&mut self, claim: Goal, used: &Use) -> Option<Status> {
        let (scope, set_aside) = split_context(self.terms, claim.context);
        let (set_aside, first) = (set_aside.to_vec(), self.terms.child(scope, 0));
        let issuers =
            if self.terms.kind(scope) == Kind::Issuers { self.terms.members(&first).to_vec() } else { Vec::new() };
        let is_issuance = self.terms.kind(claim.conclusion) == Kind::Grant;
        let is_said = self.terms.kind(scope) == Kind::Issuers && (is_issuance || self.semantics != Semantics::Mpeg21);
        let standing = match used.source.map(|id| self.policy.source(id)) {
            Some(source) if source.grant != used.grant || !self.policy.counts(source) => None,
            Some(source) if source.origin == Origin::Root => (scope == Term::ABSENT).then_some(Status::Yes),
            Some(source) => match self.terms.perm(source.issuer, Term::ISSUE, source.grant) {
                authority if set_aside.contains(&authority) => None,
                _ if is_said => issuers.contains(&source.issuer).then_some(Status::Yes),
                authority => self.cited(Term::ABSENT, authority),
            },
            None => {
                let is_listed =
                    self.terms.kind(scope) == Kind::Roots && self.terms.children(scope).contains(&used.grant);
                let is_trusted = issuers.iter().any(|&issuer| self.terms.may_issue_anything(issuer) == used.grant);
                (is_listed || (is_trusted && !is_said)).then_some(Status::Yes)
            }
        }?;
        if is_issuance {
            return (is_said && claim.conclusion == used.grant).then_some(standing);
        }
        let subsets = self.semantics != Semantics::Corrected && !is_said;
        Some(standing.min(self.gives(used, claim.conclusion, subsets)?))
    }
}

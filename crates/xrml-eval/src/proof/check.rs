//! The proof checker. It reads grants as they were written, and uses neither rules, unification nor tables.
//! Every proof passes through it before it is shown.

use super::data::{Basis, Proof, Step, Use};
use super::premises::Checker;
use crate::engine::Workspace;
use crate::ids::StepId;
use crate::policy::Semantics;
use crate::rules::Origin;
use crate::terms::inherited::inherited;
use crate::terms::literal::{Context, Goal, Status};
use crate::terms::view::{Perm, holder_of, is_member, issuers_of};
use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Term, Terms};

/// How firmly the proof shows the claim of step `root`. `None` if any step is wrong.
pub(crate) fn check(work: &mut Workspace, proof: &Proof, root: StepId) -> Option<Status> {
    let (Workspace { program, terms, judge, semantics, .. }, given) = (work, HashMap::default());
    let mut checker = Checker {
        program,
        terms,
        judge,
        semantics: *semantics,
        context: Term::ABSENT,
        license: None,
        given,
        hypotheses: None,
    };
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
                checker.given.insert((known.root(checker.terms), known.conclusion), status);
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
    fn may_cite(&mut self, step: &Step, premise: Goal) -> bool {
        let [ours, theirs] = [step.claim, premise].map(|goal| Context::of(self.terms, goal.context).set_aside);
        ours.iter().all(|license| theirs.binary_search(license).is_ok()) && self.hands_on_conditions(step, premise)
    }

    /// A licence's authority must be shown with the conditions that the licence may have inherited.
    fn hands_on_conditions(&mut self, step: &Step, premise: Goal) -> bool {
        let Basis::Grant(used @ Use { source: Some(source), .. }) = &step.basis else { return true };
        let authority = Perm { holder: self.program.source(*source).issuer, right: Term::ISSUE, resource: used.grant };
        if Perm::try_of(self.terms, premise.conclusion) != Some(authority) {
            return true;
        }
        let mut due = inherited(self.terms, used.grant, used.path);
        // One that is given by its kind alone has a variable. If the copy keeps that, it applies only to the copy's uses.
        due.retain(|&mut one| used.kept.is_empty() || self.terms.children(one).len() > 1);
        due.extend_from_slice(if used.delegates { Context::apart(self.terms, step.claim.context).1 } else { &[] });
        due.iter().all(|condition| Context::apart(self.terms, premise.context).1.contains(condition))
    }

    fn grant_step(&mut self, claim: Goal, used: &Use) -> Option<Status> {
        let root = claim.root(self.terms);
        self.license = used.source.and_then(|id| self.program.source(id).license);
        let (issuers, is_issuance) = (issuers_of(self.terms, root), self.terms.kind(claim.conclusion) == Kind::Grant);
        let is_said = issuers.is_some() && (is_issuance || self.semantics != Semantics::Mpeg21);
        let is_trusted = |terms: &Terms, who| issuers.is_some_and(|issuers| is_member(terms, who, issuers));
        let force = match used.source.map(|id| (id, self.program.source(id))) {
            Some((id, source)) if source.grant != used.grant || !self.program.counts(id) => None,
            Some((_, source)) if source.origin == Origin::Root => (root == Term::ABSENT).then_some(Status::Yes),
            Some((_, source)) => match self.terms.perm(source.issuer, Term::ISSUE, source.grant) {
                authority if Context::of(self.terms, claim.context).set_aside.contains(&authority) => None,
                _ if is_said => is_trusted(self.terms, source.issuer).then_some(Status::Yes),
                authority => self.cited(Term::ABSENT, authority),
            },
            None => {
                let is_listed = self.terms.kind(root) == Kind::Roots && self.terms.children(root).contains(&used.grant);
                let holder = holder_of(self.terms, self.terms.as_grant(used.grant)?.head);
                let is_implied =
                    !is_said && is_trusted(self.terms, holder) && self.terms.may_issue_anything(holder) == used.grant;
                (is_listed || is_implied).then_some(Status::Yes)
            }
        }?;
        if is_issuance {
            return (is_said && claim.conclusion == used.grant).then_some(force);
        }
        let subsets = self.semantics != Semantics::Corrected && !is_said;
        let inherited = if used.delegates { Context::apart(self.terms, claim.context).1.to_vec() } else { Vec::new() };
        let state = self.every(inherited, Checker::met)?;
        Some(force.min(state).min(self.gives(used, claim.conclusion, subsets)?))
    }
}

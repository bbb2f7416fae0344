//! The proof checker. It reads grants as they were written, and uses neither rules, unification nor tables.
//! Every proof passes through it before it is shown.

use super::{Basis, Proof, Step, Use};
use crate::literal::{Goal, Status, split_context};
use crate::policy::{Policy, Semantics};
use crate::rules::Origin;
use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use foldhash::HashMap;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, Terms};

pub(super) struct Checker<'a> {
    pub policy: &'a Policy,
    pub terms: &'a mut Terms,
    pub at: Time,
    pub context: Term,
    /// How firmly the premises of the step being checked hold.
    given: HashMap<(Term, Term), Status>,
    /// For a clause, the bare conditions that it leaves to propositional logic.
    pub hypotheses: Option<Vec<Term>>,
    semantics: Semantics,
}

/// How firmly the proof shows the claim of step `root`. `None` if any step is wrong.
pub(crate) fn check(
    policy: &Policy,
    terms: &mut Terms,
    semantics: Semantics,
    at: Time,
    proof: &Proof,
    root: usize,
) -> Option<Status> {
    let mut checker =
        Checker { policy, terms, at, semantics, context: Term::ABSENT, given: HashMap::default(), hypotheses: None };
    let (mut statuses, mut clauses) = (HashMap::<usize, Status>::default(), HashMap::default());
    let mut order = proof.reachable(root);
    order.sort_unstable();
    for place in order {
        let step @ Step { claim, basis, premises } = &proof.steps[place];
        checker.context = claim.context;
        checker.given = HashMap::default();
        // A premise that is not an earlier step has no status yet, so a proof cannot go in a circle.
        for premise in premises.iter().filter(|&&premise| !matches!(proof.steps[premise].basis, Basis::Test(_))) {
            let (known, status) = (proof.steps[*premise].claim, *statuses.get(premise)?);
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
                let same_context = premises.iter().all(|&premise| proof.steps[premise].claim.context == claim.context);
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
    statuses.get(&root).copied()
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

    /// The status of the premise that gives this conclusion from this trust root, or from the step's own.
    pub fn cited(&mut self, root: Term, conclusion: Term) -> Option<Status> {
        if let Some(hypotheses) =
            self.hypotheses.as_mut().filter(|_| root == Term::ABSENT && conclusion != Term::ABSENT)
        {
            hypotheses.push(conclusion);
            return Some(Status::Yes);
        }
        let scope = if root == Term::ABSENT { split_context(self.terms, self.context).0 } else { root };
        self.given.get(&(scope, conclusion)).copied()
    }

    /// The grants that premises show to be issued under this trust root.
    pub fn cited_grants(&self, root: Term) -> Vec<Term> {
        let is_issuance = |&&(scope, claim): &&(Term, Term)| scope == root && self.terms.kind(claim) == Kind::Grant;
        self.given.keys().filter(is_issuance).map(|&(_, grant)| grant).collect()
    }

    pub fn cited_denial(&self, not_said: Term) -> Option<Status> {
        self.given.get(&(self.context, not_said)).copied()
    }

    fn grant_step(&mut self, claim: Goal, used: &Use) -> Option<Status> {
        let (scope, set_aside) = split_context(self.terms, claim.context);
        let (set_aside, first) = (set_aside.to_vec(), self.terms.child(scope, 0));
        let issuers =
            if self.terms.kind(scope) == Kind::Issuers { self.terms.members(&first).to_vec() } else { Vec::new() };
        let is_issuance = self.terms.kind(claim.conclusion) == Kind::Grant;
        let is_hearsay =
            self.terms.kind(scope) == Kind::Issuers && (is_issuance || self.semantics != Semantics::Mpeg21);
        let standing = match self.policy.source(used.source) {
            Some(source) if source.grant != used.grant || !self.policy.counts(source) => None,
            Some(source) if source.origin == Origin::Root => (scope == Term::ABSENT).then_some(Status::Yes),
            Some(source) => match self.terms.perm(source.issuer, Term::ISSUE, source.grant) {
                authority if set_aside.contains(&authority) => None,
                _ if is_hearsay => issuers.contains(&source.issuer).then_some(Status::Yes),
                authority => self.cited(Term::ABSENT, authority),
            },
            None => {
                let is_listed =
                    self.terms.kind(scope) == Kind::Roots && self.terms.children(scope).contains(&used.grant);
                let is_trusted = issuers.iter().any(|&issuer| self.terms.may_issue_anything(issuer) == used.grant);
                (is_listed || (is_trusted && !is_hearsay)).then_some(Status::Yes)
            }
        }?;
        if is_issuance {
            return (is_hearsay && claim.conclusion == used.grant).then_some(standing);
        }
        let subsets = self.semantics != Semantics::Corrected && !is_hearsay;
        Some(standing.min(self.gives(used, claim.conclusion, subsets)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Search;
    use xrml_syntax::Document;
    use xrml_syntax::internal::parse_question;

    /// Every way of spoiling a good proof is caught.
    #[test]
    fn a_spoilt_proof_is_refused() {
        let text = "license (Shop, forall x (Said(Club, Member(x)) -> Perm(x, play, song)));
                    license (Club, Member(Ann)); license (Eve, Member(Ann));";
        let policy =
            Policy::builder().licenses(Document::parse("f", text).unwrap()).trust_issuer("Shop").build().unwrap();
        let mut search = Search::new(&policy, Time::now());
        search.renew_budget();
        let [ann, bob] = ["Ann", "Bob"].map(|who| {
            Goal::top(parse_question(&mut search.terms, &policy.scope, &format!("Perm({who}, play, song)")).unwrap())
        });
        let (table, _) = search.solve(ann);
        let answer = search.tables.newest_answer(table).unwrap();
        let bob_himself = search.terms.child(bob.conclusion, 0);
        let mut verdict = |spoil: &dyn Fn(&mut Vec<Step>)| {
            let mut proof = Proof::default();
            let root = search.prove(&mut proof, answer, ann).unwrap();
            spoil(&mut proof.steps);
            check(&policy, &mut search.terms, Semantics::Corrected, Time::now(), &proof, root)
        };
        let edit = |step: &mut Step, change: &dyn Fn(&mut Use)| match &mut step.basis {
            Basis::Grant(used) => change(used),
            other => panic!("{other:?}"),
        };
        assert_eq!(verdict(&|_| {}), Some(Status::Yes));
        assert_eq!(verdict(&|steps| steps[2].claim = bob), None, "another conclusion");
        assert_eq!(verdict(&|steps| steps[2].premises = vec![1]), None, "no authority");
        assert_eq!(verdict(&|steps| steps[2].premises = vec![0]), None, "no condition");
        assert_eq!(verdict(&|steps| steps[0].premises = vec![2]), None, "a circle");
        assert_eq!(verdict(&|steps| edit(&mut steps[1], &|used| used.source += 1)), None, "another issuer");
        assert_eq!(verdict(&|steps| edit(&mut steps[2], &|used| used.values[0] = bob_himself)), None, "another value");
        assert_eq!(verdict(&|steps| steps[1].basis = Basis::Test(Status::Yes)), None, "a goal passed off as a test");
    }
}

//! Each kind of step is spoilt in a good proof, and the checker must refuse it.

use super::data::{Basis, Proof, Step, Use};
use super::{check, prove};
use crate::answer::{Evidence, answer};
use crate::ids::{SourceId, StepId};
use crate::loaded::Policy;
use crate::negation::Solver;
use crate::terms::literal::{Status, bare};
use xrml_syntax::Document;
use xrml_syntax::internal::{Slot, Term, parse_part, parse_question};

fn policy(licenses: &str, roots: &str) -> Policy {
    let parse = |text| Document::parse("f", format!("namespace v = \"urn:v\"; {text}")).unwrap();
    Policy::builder().licenses(parse(licenses)).trust(parse(roots)).build().unwrap()
}

struct Trial<'p> {
    solver: Solver<'p>,
    steps: Vec<Step>,
    status: Status,
}

impl<'p> Trial<'p> {
    fn new(policy: &'p Policy, question: &str, status: Status) -> Self {
        let mut trial = Trial { solver: policy.solver("2025-06-15".parse().unwrap()), steps: Vec::new(), status };
        let question = trial.claim(question);
        let mut proof = Proof::default();
        match answer(&mut trial.solver, question) {
            Evidence::Proved(_, goal, answer) => {
                assert!(prove(&mut trial.solver.work, &trial.solver.tables, &mut proof, answer, goal).is_some())
            }
            Evidence::ProvedByCases(_, by_cases, ..) => proof = by_cases,
            _ => panic!("there is no proof"),
        }
        trial.steps = proof.steps;
        assert_eq!(trial.verdict(|_| {}), Some(status), "the proof is good to begin with");
        trial
    }

    fn claim(&mut self, text: &str) -> Term {
        let term = parse_question(&mut self.solver.work.terms, &self.solver.work.program.scope, text).unwrap();
        bare(&self.solver.work.terms, term).unwrap_or(term)
    }

    fn value(&mut self, text: &str, slot: Slot) -> Term {
        parse_part(&mut self.solver.work.terms, &self.solver.work.program.scope, text, slot).unwrap()
    }

    fn verdict(&mut self, spoil: impl FnOnce(&mut Vec<Step>)) -> Option<Status> {
        let mut proof = Proof::default();
        proof.steps.clone_from(&self.steps);
        spoil(&mut proof.steps);
        check(&mut self.solver.work, &proof, StepId::new(proof.steps.len() - 1))
    }

    #[track_caller]
    fn refuses(&mut self, what: &str, spoil: impl FnOnce(&mut Vec<Step>)) {
        assert!(self.verdict(spoil) < Some(self.status), "{what}");
    }
}

fn last(steps: &mut [Step]) -> &mut Step {
    steps.last_mut().unwrap()
}

fn used(step: &mut Step) -> &mut Use {
    match &mut step.basis {
        Basis::Grant(used) | Basis::Clause(used) => used,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_spoilt_use_of_a_grant_is_refused() {
    let licenses = "license (Shop, forall x (Said(Club, Member(x)) -> Perm(x, play, song)));
                    license (Club, Member(Ann)); license (Eve, Member(Ann));";
    let policy = policy(licenses, "grant forall g (Perm(Shop, issue, g));");
    let mut trial = Trial::new(&policy, "Perm(Ann, play, song)", Status::Yes);
    let (for_bob, bob) = (trial.claim("Perm(Bob, play, song)"), trial.value("Bob", Slot::Principal));
    trial.refuses("another conclusion", |steps| last(steps).claim.conclusion = for_bob);
    trial.refuses("another value", |steps| used(last(steps)).values[0] = bob);
    trial.refuses("no authority", |steps| last(steps).premises = vec![StepId::new(1)]);
    trial.refuses("no condition", |steps| last(steps).premises = vec![StepId::new(0)]);
    trial.refuses("a circle", |steps| steps[0].premises = vec![StepId::new(2)]);
    trial.refuses("another issuer", |steps| used(&mut steps[1]).source = Some(SourceId::new(3)));
    trial.refuses("another licence", |steps| used(last(steps)).source = Some(SourceId::new(2)));
    trial.refuses("a licence passed off as a root", |steps| used(last(steps)).source = None);
    trial.refuses("a premise passed off as a test", |steps| steps[1].basis = Basis::Test(Status::Yes));
    trial.refuses("the claim passed off as a test", |steps| last(steps).basis = Basis::Test(Status::Yes));
    trial.refuses("the claim passed off as unsaid", |steps| last(steps).basis = Basis::Unsaid(Status::Yes));
}

#[test]
fn a_spoilt_member_of_a_group_is_refused() {
    let policy = policy("", "grant group { Perm(Ann, play, song); Perm(Ann, print, song) };");
    let mut trial = Trial::new(&policy, "Perm(Ann, play, song)", Status::Yes);
    let other_path = used(last(&mut Trial::new(&policy, "Perm(Ann, print, song)", Status::Yes).steps)).path;
    trial.refuses("another member", |steps| used(last(steps)).path = other_path);
    trial.refuses("the whole group", |steps| used(last(steps)).path = Term::EMPTY_LIST);
}

#[test]
fn a_spoilt_delegation_is_refused() {
    let policy = policy(
        "",
        "grant valid(until = \"2030-01-01T00:00:00Z\") -> Perm(Ann, play, song) delegable(depth(1), to(Bob));",
    );
    let copy = |grant: &str| format!("Perm(Ann, issue, valid(until = \"2030-01-01T00:00:00Z\") -> {grant})");
    let mut trial = Trial::new(&policy, &copy("Perm(Bob, play, song)"), Status::Yes);
    trial.refuses("no delegation", |steps| used(last(steps)).delegates = false);
    for (what, claim) in [
        ("another receiver", copy("Perm(Eve, play, song)")),
        ("another right", copy("Perm(Bob, print, song)")),
        ("as deep a copy", copy("Perm(Bob, play, song) delegable(depth(1), to(Bob))")),
        ("a dropped condition", "Perm(Ann, issue, Perm(Bob, play, song))".into()),
    ] {
        let claim = trial.claim(&claim);
        trial.refuses(what, |steps| last(steps).claim.conclusion = claim);
    }
    trial.solver.work.judge.clock.at = "2031-01-01".parse().unwrap();
    trial.refuses("a time that is past", |_| {});
}

#[test]
fn an_authority_without_the_inherited_conditions_is_refused() {
    let group = |holder| format!("group for {holder} {{ sx:exerciseLimit(sx:count(\"3\")) -> P(*) }}");
    let policy = policy(&format!("license (Ann, {});", group("Bob")), &format!("grant {} delegable;", group("Ann")));
    let mut trial = Trial::new(&policy, "P(Bob)", Status::Conditional);
    trial
        .refuses("no inherited condition", |steps| steps.iter_mut().for_each(|step| step.claim.context = Term::ABSENT));
}

#[test]
fn a_test_is_repeated_and_not_believed() {
    let policy = policy("", "grant forall r where [xpath(\"v:cut\")] (v:paid -> Perm(Ann, play, r));");
    let mut trial = Trial::new(&policy, "Perm(Ann, play, v:film(v:cut))", Status::Conditional);
    let all_met = |steps: &mut Vec<Step>| {
        steps.iter_mut().filter(|step| step.premises.is_empty()).for_each(|step| step.basis = Basis::Test(Status::Yes))
    };
    assert_eq!(trial.verdict(all_met), Some(Status::Conditional));
    let (claim, uncut) = (trial.claim("Perm(Ann, play, v:film)"), trial.value("v:film", Slot::Resource));
    trial.refuses("a value outside the pattern", |steps| {
        last(steps).claim.conclusion = claim;
        used(last(steps)).values[0] = uncut;
    });
}

#[test]
fn a_spoilt_trust_root_is_refused() {
    let policy =
        policy("", "grant under(roots(P(Ann)), P(Ann)) -> Q(Ann); grant under(roots(R(Ann)), R(Ann)) -> S(Ann);");
    let mut trial = Trial::new(&policy, "Q(Ann)", Status::Yes);
    let other = Trial::new(&policy, "S(Ann)", Status::Yes).steps[0].clone();
    trial.refuses("a root of another condition", |steps| steps[0].basis = other.basis.clone());
    trial.refuses("a premise under other roots", |steps| steps[0] = other.clone());
    trial.refuses("the root taken as the user's", |steps| {
        steps[0].claim.context = Term::ABSENT;
        steps.truncate(1);
    });
}

#[test]
fn a_spoilt_not_said_is_refused() {
    let policy = policy("", "grant not Said(Shop, Banned(Ann)) -> P(Ann);");
    let mut trial = Trial::new(&policy, "P(Ann)", Status::Yes);
    let of_bob = trial.claim("not Said(Shop, Banned(Bob))");
    trial.refuses("no premise", |steps| last(steps).premises.clear());
    trial.refuses("about somebody else", |steps| steps[0].claim.conclusion = of_bob);
    trial.refuses("less firm", |steps| steps[0].basis = Basis::Unsaid(Status::Conditional));
}

#[test]
fn a_spoilt_proof_by_cases_is_refused() {
    let policy = policy("", "grant E(Ann) -> P(Ann); grant not E(Ann) -> P(Ann);");
    let mut trial = Trial::new(&policy, "P(Ann)", Status::Yes);
    let other = trial.claim("E(Ann)");
    trial.refuses("a case left out", |steps| last(steps).premises.truncate(1));
    trial.refuses("another conclusion", |steps| last(steps).claim.conclusion = other);
    trial.refuses("a clause with another conclusion", |steps| steps[0].claim.conclusion = other);
    trial.refuses("a clause as the whole proof", |steps| steps.truncate(1));
    trial.refuses("a clause passed off as a fact", |steps| steps[0].basis = Basis::Grant(used(&mut steps[0]).clone()));
}

//! From an answer, which may hold variables, to a ground proof of one of its instances.

use super::{Basis, Proof, Use};
use crate::engine::{Premise, Search};
use crate::ground::Instance;
use crate::literal::{Goal, Status, Tag};
use crate::rules::Origin;
use crate::unify::{at, fill, substitute};
use crate::universe::witness;
use xrml_syntax::internal::{Term, TermList, Terms, name};

/// A step whose premises are still being proved.
struct Open {
    answer: u32,
    claim: Goal,
    instance: Instance,
    /// The answers that may prove its goals.
    pool: Vec<u32>,
    /// In reverse.
    goals: Vec<Goal>,
    premises: Vec<usize>,
}

impl Search<'_> {
    /// Adds the proof that `answer` gives of a ground claim, and gives its last step.
    pub fn prove(&mut self, proof: &mut Proof, answer: u32, claim: Goal) -> Option<usize> {
        let mut stack = vec![self.open_step(answer, claim, &[])?];
        while let Some(mut top) = stack.pop() {
            if let Some(goal) = top.goals.pop() {
                let answer = self.answer_for(goal, &top.pool)?;
                let known = proof.proved.get(&(answer, goal)).copied();
                let next = if known.is_none() { Some(self.open_step(answer, goal, &top.pool)?) } else { None };
                top.premises.extend(known);
                stack.push(top);
                stack.extend(next);
                continue;
            }
            for &conclusion in top.instance.goals.iter().filter(|&&literal| !self.terms.polarity(literal).0) {
                top.premises.push(proof.push(Goal { conclusion, ..top.claim }, Basis::Unsaid(Status::Yes), Vec::new()));
            }
            top.premises.extend(self.test_steps(proof, &top.instance, top.claim.context));
            let step = proof.push(top.claim, Basis::Grant(self.use_of(&top.instance)), top.premises);
            proof.proved.insert((top.answer, top.claim), step);
            match stack.last_mut() {
                Some(parent) => parent.premises.push(step),
                None => return Some(step),
            }
        }
        None
    }

    pub fn use_of(&mut self, instance: &Instance) -> Use {
        let rule = self.rule(instance.rule);
        let grant = substitute(&mut self.terms, rule.grant, &instance.values);
        // The variables that a root shares with its context come first, and are now part of the grant.
        let shared = usize::from(rule.shared);
        Use {
            source: rule.source,
            grant,
            path: rule.path,
            values: instance.values[shared..].into(),
            delegates: rule.delegates,
            kept: self
                .terms
                .children(rule.kept)
                .iter()
                .map(|&kept| self.terms.number(kept) as usize - shared)
                .collect(),
        }
    }

    /// A step for each test that a reader would want to see.
    pub fn test_steps(&self, proof: &mut Proof, instance: &Instance, context: Term) -> Vec<usize> {
        let is_shown = |literal| matches!(Tag::of(&self.terms, literal), None | Some(Tag::Matches));
        let shown = instance.tests.iter().filter(|(literal, _)| is_shown(*literal));
        shown
            .map(|&(conclusion, status)| proof.push(Goal { context, conclusion }, Basis::Test(status), Vec::new()))
            .collect()
    }

    /// The ways in which a ground goal is an instance of an answer, as values for the list `subject`.
    fn instances_of(&mut self, answer: u32, goal: Goal, subject: Term) -> Vec<Term> {
        let answer = self.tables.answer(answer);
        let (general, values) = (self.tables.get(answer.table).goal, self.terms.child_list(answer.values));
        let sides = [(general.context, goal.context), (general.conclusion, goal.conclusion)];
        let sides = sides.map(|(general, ground)| (substitute(&mut self.terms, general, &values), ground));
        self.bindings.reset(answer.slots as usize);
        let fits =
            sides.iter().all(|&(general, ground)| self.bindings.unify(&mut self.terms, at(general, 0), at(ground, 0)));
        let tests = self.terms.child_list(answer.waiting);
        if fits { self.solutions(subject, &tests).unwrap_or_default() } else { Vec::new() }
    }

    /// The firmest answer in the pool that covers the goal.
    fn answer_for(&mut self, goal: Goal, pool: &[u32]) -> Option<u32> {
        let mut covers = |id: &u32| {
            let table = self.tables.get(self.tables.answer(*id).table);
            match table.variables {
                Term::EMPTY_LIST => table.goal == goal,
                _ => !self.instances_of(*id, goal, Term::EMPTY_LIST).is_empty(),
            }
        };
        let covering: Vec<u32> = pool.iter().copied().filter(&mut covers).collect();
        covering
            .into_iter()
            .max_by_key(|&id| (self.tables.answer(id).status, self.tables.answer(id).waiting == Term::EMPTY_LIST))
    }

    fn open_step(&mut self, id: u32, claim: Goal, callers_pool: &[u32]) -> Option<Open> {
        let answer = self.tables.answer(id);
        let rule = self.rule(answer.rule);
        let bound = self.tables.kept.get(answer.bound as usize..)?.get(..self.terms.children(rule.variables).len())?;
        let mut values = TermList::from_slice(bound);
        if !self.spend(1) {
            return None;
        }
        if values.iter().any(|&value| !value.is_ground()) {
            let subject = self.terms.list(&values);
            let general = *self.instances_of(id, claim, subject).first()?;
            let ground = self.with_witnesses(general);
            values = self.terms.child_list(ground);
        }
        let instance = self.instance(answer.rule, &values)?;

        let affirmed = instance.goals.iter().rev().filter(|&&literal| self.terms.polarity(literal).0);
        let affirmed: TermList = affirmed.copied().collect();
        let mut goals: Vec<Goal> =
            affirmed.into_iter().map(|literal| Goal::of(&mut self.terms, literal, claim.context)).collect();
        if let Some(source) =
            self.policy.source(rule.source).filter(|s| s.origin == Origin::License && !self.is_hearsay(claim))
        {
            goals.push(self.authority(source, claim.context));
        }
        let own = self
            .tables
            .premises_of(id)
            .filter_map(|premise| if let Premise::Answer(id) = premise { Some(id) } else { None });
        // Tests that waited were finished by the caller, along with any goals that they led to.
        let inherited = callers_pool.iter().copied().filter(|&other| answer.waiting != Term::EMPTY_LIST && other != id);
        Some(Open { answer: id, claim, instance, pool: own.chain(inherited).collect(), goals, premises: Vec::new() })
    }

    /// What is still a variable can be anything, but a principal must be one that is mentioned.
    fn with_witnesses(&mut self, term: Term) -> Term {
        let mut someone = None;
        self.terms.walk(self.question, &mut |part| {
            someone = someone.or(self.terms.admits(name::KEY_HOLDER, part).then_some(part));
            someone.is_none()
        });
        fill(&mut self.terms, term, &mut |terms, meta| match (terms.sort_of(meta), someone) {
            (sort, Some(someone)) if Terms::is_principal_sort(sort) => someone,
            (sort, _) => witness(terms, sort),
        })
    }
}

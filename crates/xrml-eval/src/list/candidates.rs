//! The conclusions that may hold. With `not`, they come from the upper bound and from contraposition.

use super::general::general_form;
use crate::classical::{Classical, is_calm, standing};
use crate::engine::{Bound, Search, Solution, solve, status};
use crate::ground::{Breadth, Exhausted, completions};
use crate::ids::RuleId;
use crate::policy::Semantics;
use crate::report::Answer;
use crate::rules::Among;
use crate::terms::literal::{Goal, Status, bare, literals};
use crate::terms::unify::{at, slots_for};
use foldhash::HashSet;
use xrml_syntax::internal::{Kind, Term, Terms};

pub(super) const OUT_OF_STEPS: &str = "the step budget ran out";
const ONLY_MENTIONED: &str = "with `not`, it covers only the principals and terms that the files mention";

#[derive(Default)]
pub(super) struct Candidates {
    /// Each conclusion or general form, and its answer if that is known.
    pub found: Vec<(Term, Option<Answer>)>,
    /// Why there may be others.
    pub gap: Option<&'static str>,
    pub is_contradictory: bool,
    /// Grounding makes up names, which come after this many terms.
    mentioned: usize,
    pattern: Option<Term>,
}

impl Candidates {
    pub fn of(search: &mut Search, pattern: Term, mentioned: usize) -> Candidates {
        let mut candidates = Candidates { mentioned, pattern: Some(pattern), ..Candidates::default() };
        if candidates.find(search, pattern).is_err() {
            candidates.gap = Some(OUT_OF_STEPS);
        }
        candidates
    }

    pub fn none(gap: &'static str) -> Candidates {
        Candidates { gap: Some(gap), ..Candidates::default() }
    }

    fn find(&mut self, search: &mut Search, pattern: Term) -> Result<(), Exhausted> {
        if !search.has_not() {
            return self.derived(search, pattern, true);
        }
        let is_calm = is_calm(search, Term::ABSENT)?;
        if !is_calm && search.semantics != Semantics::Corrected {
            search.forget_tables();
            search.semantics = Semantics::Corrected;
            return self.find(search, pattern);
        } else if !is_calm && Classical::default().is_contradictory(search)? {
            self.is_contradictory = true;
            return Ok(());
        }
        let denial = search.terms.negate(pattern);
        [pattern, denial].into_iter().try_for_each(|pattern| self.derived(search, pattern, is_calm))?;
        self.contraposed(search, is_calm)
    }

    /// What the grants conclude. In a calm policy, the lower bound's word on it is final.
    fn derived(&mut self, search: &mut Search, pattern: Term, is_calm: bool) -> Result<(), Exhausted> {
        let solve = |search: &mut Search| solve(search, Goal::top(pattern), pattern);
        let (lower, mut finished) = solve(search);
        let mut open = Vec::new();
        if search.bounds_may_differ() {
            let (upper, also_finished) = search.under(Bound::Upper, solve);
            let key = |solution: &Solution| (solution.subject, solution.waiting, solution.status);
            let known: HashSet<_> = lower.iter().map(key).collect();
            open.extend(upper.into_iter().filter(|solution| !known.contains(&key(solution))));
            finished &= also_finished;
        }
        for solution in lower {
            let terms = &search.terms;
            if !is_calm || terms.children(solution.waiting).iter().any(|&test| terms.kind(test) == Kind::Not) {
                open.push(solution);
            } else if let Some((form, is_exact)) = general_form(search, solution) {
                // A more general answer may make this one firmer, and the original algorithm may not return it.
                let is_final = solution.status == Status::Yes && is_exact && search.semantics != Semantics::Original;
                let known = if is_exact { solution.status.into() } else { Answer::Unknown };
                self.found.push((form, (is_final || search.terms.kind(form) == Kind::Grant).then_some(known)));
            }
        }
        open.into_iter().try_for_each(|solution| self.add_instances(search, solution))?;
        if finished { Ok(()) } else { Err(Exhausted) }
    }

    /// The opposites of the conditions from which a denied conclusion may follow.
    fn contraposed(&mut self, search: &mut Search, is_calm: bool) -> Result<(), Exhausted> {
        let (policy, mut ids) = (search.policy, Vec::new());
        let may_stand = |search: &mut Search, id| {
            let authority = standing(search, id, Term::ABSENT).map(|literal| search.terms.child(literal, 0));
            authority.is_none_or(|goal| search.under(Bound::Upper, |search| status(search, Goal::top(goal))).is_some())
        };
        let mut todo = policy.survey().denials.clone();
        todo.retain(|&id| may_stand(search, id));
        let (mut reached, mut opposites) = (HashSet::<RuleId>::from_iter(todo.iter().copied()), Vec::new());
        let mut has_cases = false;
        while let Some(id) = todo.pop() {
            let rule = search.rule(id);
            let conditions = if may_stand(search, id) { literals(&policy.terms, &rule.body) } else { &[] };
            let conditions = standing(search, id, Term::ABSENT).into_iter().chain(conditions.iter().copied());
            let hypotheses: Vec<Term> = conditions.filter_map(|condition| bare(&search.terms, condition)).collect();
            has_cases |= hypotheses.iter().any(|&hypothesis| !search.terms.polarity(hypothesis).0);
            let denied = Some(rule.head).filter(|&head| search.terms.kind(head) == Kind::Not);
            for &part in hypotheses.iter().chain(&denied) {
                let [holder, right, resource] = search.terms.parts(search.terms.polarity(part).1);
                let anyone = search.terms.meta(slots_for(&search.terms, &[part]), Term::ABSENT);
                let atom = search.terms.perm(if holder == Term::ANYONE { anyone } else { holder }, right, resource);
                policy.rules_for(&search.terms, Among::All, atom, &mut ids);
                ids.retain(|&other| !reached.contains(&other) && may_conclude(search, other, atom));
                todo.extend(ids.drain(..).filter(|&other| reached.insert(other)));
            }
            opposites.extend(hypotheses.into_iter().map(|hypothesis| search.terms.negate(hypothesis)));
        }
        if has_cases && !is_calm {
            opposites.extend(policy.live_rules().map(|(_, rule, _)| rule.head));
        }
        opposites.sort_unstable();
        opposites.dedup();
        for subject in opposites {
            let (affirmed, atom) = search.terms.polarity(subject);
            let is_excluded = match affirmed {
                true => is_calm,
                false => is_calm && atom.is_ground() && status(search, Goal::top(atom)) == Some(Status::Yes),
            };
            if !is_excluded {
                self.add_instances(search, Solution { subject, waiting: Term::EMPTY_LIST, status: Status::Yes })?;
            }
        }
        Ok(())
    }

    /// Adds the instances that fit the pattern, over the terms that are mentioned.
    fn add_instances(&mut self, search: &mut Search, solution: Solution) -> Result<(), Exhausted> {
        let pattern = self.pattern.unwrap_or(Term::ABSENT);
        let fits = |search: &mut Search, conclusion: Term| {
            let (offset, atom) = (slots_for(&search.terms, &[conclusion]), search.terms.polarity(conclusion).1);
            search.bindings.reset(offset + slots_for(&search.terms, &[pattern]));
            search.bindings.conclude(&mut search.terms, at(atom, 0), at(pattern, offset), false)
        };
        if !fits(search, solution.subject) {
            return Ok(());
        }
        self.gap = self.gap.or((!solution.subject.is_ground()).then_some(ONLY_MENTIONED));
        for conclusion in completions(search, solution, solution.subject, Breadth::Mentioned)? {
            if is_real(&search.terms, conclusion, self.mentioned) && fits(search, conclusion) {
                self.found.push((conclusion, None));
            }
        }
        Ok(())
    }
}

fn may_conclude(search: &mut Search, id: RuleId, atom: Term) -> bool {
    let (rule, discarded) = (search.rule(id), search.discarded.len());
    let fits = search.fits(rule, Goal::top(atom), slots_for(&search.terms, &[atom]), None);
    search.discarded.truncate(discarded);
    fits
}

fn is_real(terms: &Terms, conclusion: Term, mentioned: usize) -> bool {
    let mut is_real = true;
    terms.walk(conclusion, &mut |part| {
        is_real &= part.index() < mentioned || !terms.kind(part).is_atom();
        part.index() >= mentioned
    });
    is_real
}

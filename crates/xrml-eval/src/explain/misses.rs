//! The search for the nearest misses of a goal that has no proof.

use super::cause::{Cause, Causes, MISSING, Stop};
use super::difference::compare;
use crate::answer::weigh;
use crate::decide::Reduction;
use crate::engine::Workspace;
use crate::engine::ground::solutions;
use crate::ids::RuleId;
use crate::negation::{Bound, Solver};
use crate::policy::Semantics;
use crate::report::Answer;
use crate::rules::{Origin, Rule};
use crate::select::{Need, Wanted};
use crate::terms::literal::{Context, Goal, Prerequisite, Status, bare, hypothesis, is_goal};
use crate::terms::spelling::{slip, word};
use crate::terms::unify::{at, replace, slots_for, substitute};
use crate::terms::view::{Perm, atom_of, holder_of, is_member, is_negated};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use xrml_syntax::internal::{Kind, Term, TermList};

/// How far a cause is followed, in licences.
const DEPTH: usize = 48;
/// How many rules are examined for a whole question. Past it, nothing more is followed down.
const EXAMINED: usize = 20_000;
/// About how many rules that fit one goal are examined, beside those whose conditions some grant speaks of. And how
/// many of those that differ from it in a part.
const FITTING: usize = 32;
const DIFFERING: usize = 64;
/// Of the grants that differ in more than a slip, the most alike are examined.
const UNLIKE: usize = 2;
/// How many values of a variable are tried, to see why a later condition fails.
const VALUES: usize = 8;
/// How many words of a goal are tried in other spellings.
const WORDS: usize = 16;

/// Also gives the number of rules for this very goal that were not examined.
pub(super) fn nearest(solver: &mut Solver, goal: Goal) -> (Causes, usize) {
    let mut explainer = Explainer { solver, known: HashMap::default(), depth: 0, examined: 0, unexamined: 0 };
    (explainer.causes(goal), explainer.unexamined)
}

struct Explainer<'s, 'p> {
    solver: &'s mut Solver<'p>,
    /// A goal that is still being explained has no causes, which ends a circle.
    known: HashMap<Goal, Causes>,
    depth: usize,
    examined: usize,
    unexamined: usize,
}

impl Explainer<'_, '_> {
    fn causes(&mut self, goal: Goal) -> Causes {
        let is_beyond = self.depth >= DEPTH || self.examined >= EXAMINED || goal.asks_issuance(&self.solver.work.terms);
        match self.known.entry(goal) {
            Entry::Occupied(known) => return known.get().clone(),
            Entry::Vacant(_) if is_beyond => return Causes::default(),
            Entry::Vacant(place) => place.insert(Causes::default()),
        };
        self.depth += 1;
        let (mut causes, mut fitting, respelt) =
            (Vec::new(), Vec::new(), respellings(&mut self.solver.work, goal.conclusion));
        let left = self.rules_for(goal, goal.conclusion, Need::Fitting, FITTING, &mut fitting);
        let all = fitting.len() + left;
        for &conclusion in [goal.conclusion].iter().chain(&respelt).filter(|_| left > 0) {
            self.rules_for(goal, conclusion, Need::Near, FITTING, &mut fitting);
        }
        self.unexamined +=
            if self.depth == 1 && goal.context == Term::ABSENT { all.saturating_sub(fitting.len()) } else { 0 };
        fitting.retain(|&id| self.fitting(id, goal).map(|cause| causes.extend(cause)).is_some());
        self.differing(goal, respelt, &fitting, &mut causes);
        causes.extend(self.denial(goal));
        self.depth -= 1;
        let causes = Causes::from(fold(&self.solver.work, causes));
        self.known.insert(goal, causes.clone());
        causes
    }

    /// The rule of a ground goal's proof, if that is a licence's or a root's.
    fn rule_that_gives(&mut self, goal: Goal, least: Status) -> Option<RuleId> {
        let found = self.solver.query(goal);
        let rule = self.solver.tables.derivation(found.answer.filter(|_| found.status >= Some(least))?).rule?;
        self.solver.work.rule(rule).source.map(|_| rule)
    }

    /// The grant that certainly denies a ground goal, if any does.
    fn denial(&mut self, goal: Goal) -> Option<Cause> {
        let is_affirmed = self.solver.work.terms.kind(goal.conclusion) == Kind::Perm;
        (self.solver.has_not && is_affirmed && goal.conclusion.is_ground() && goal.context.is_ground()).then_some(())?;
        let opposite = Goal { conclusion: self.solver.work.terms.negate(goal.conclusion), ..goal };
        self.rule_that_gives(opposite, Status::Yes).map(|rule| self.cause(rule, vec![Stop::Denies(goal.conclusion)]))
    }

    /// Adds the rules that may give a conclusion, in order, and gives the number left out. The user's roots are none of
    /// them where the goal has a trust root of its own.
    fn rules_for(&mut self, goal: Goal, subject: Term, need: Need, most: usize, ids: &mut Vec<RuleId>) -> usize {
        let (work, mut left) = (&mut self.solver.work, 0);
        // The issuers that are asked for get a turn of their own.
        for issuers in goal.issuers(&work.terms).filter(|issuers| issuers.is_ground()).into_iter().chain([Term::ANYONE])
        {
            left = work
                .selecting(|select, setting, _| select.rules(setting, Wanted { subject, issuers, need, most }, ids));
        }
        ids.retain(|&id| goal.root(&work.terms) == Term::ABSENT || work.rule(id).origin != Origin::Root);
        ids.sort_unstable();
        ids.dedup();
        left
    }

    /// `None` if the rule does not fit after all.
    fn fitting(&mut self, id: RuleId, goal: Goal) -> Option<Option<Cause>> {
        let work = &mut self.solver.work;
        let (rule, subsets) = (work.rule(id), work.assumes_subsets(goal));
        let offset = rule.slots(&work.terms);
        work.bindings.reset(offset + slots_for(&work.terms, &[goal.conclusion]));
        work.bindings.conclude(&mut work.terms, at(rule.head, 0), at(goal.conclusion, offset), subsets).then_some(())?;
        let values = *solutions(work, rule.variables, &[]).ok()?.first()?;
        let stops = self.stops(rule, values, goal);
        Some((!stops.is_empty()).then(|| self.cause(id, stops)))
    }

    fn cause(&self, rule: RuleId, stops: Vec<Stop>) -> Cause {
        Cause { rule, cost: stops.iter().map(|stop| stop.cost(&self.solver.work.terms)).sum(), stops, alike: 0 }
    }

    /// Adds the rules that would fit if a word were spelt otherwise, or failing all else, if one part were another.
    fn differing(&mut self, goal: Goal, mut variants: Vec<Term>, fitting: &[RuleId], causes: &mut Vec<Cause>) {
        let terms = &mut self.solver.work.terms;
        let (perm, is_denial) = (Perm::of(terms, goal.conclusion), is_negated(terms, goal.conclusion));
        let has_a_near_one = causes.iter().any(|cause| cause.cost < MISSING);
        let is_to_issue = perm.right == Term::ISSUE;
        if if is_to_issue {
            !has_a_near_one
        } else {
            self.depth == 1 && causes.iter().all(|cause| cause.cost > MISSING)
        } {
            let any = terms.meta(slots_for(terms, &[goal.conclusion]), Term::ABSENT);
            // Under another right, a grant to be issued is no near miss.
            for relaxed in
                [Perm { right: any, ..perm }, Perm { resource: any, ..perm }].into_iter().skip(is_to_issue.into())
            {
                let atom = relaxed.term(terms);
                variants.push(if is_denial { terms.negate(atom) } else { atom });
            }
        }
        let (mut ids, mut found) = (Vec::new(), Vec::new());
        for variant in variants {
            self.rules_for(goal, variant, Need::Fitting, DIFFERING, &mut ids);
        }
        let work = &mut self.solver.work;
        for id in ids.into_iter().filter(|id| fitting.binary_search(id).is_err()) {
            let rule = work.rule(id);
            if !is_from_another(work, goal, &rule)
                && is_negated(&work.terms, rule.head) == is_denial
                && let Some(difference) = compare(work, rule, atom_of(&work.terms, goal.conclusion))
            {
                let values = work.bindings.flatten(&mut work.terms, at(rule.variables, 0));
                let order = (!rule.head.is_ground() && difference.slip.is_none(), Reverse(difference.likeness));
                let stop = Stop::Differs(difference);
                found.push(((stop.cost(&work.terms), order.1, order.0, id), stop, values));
            }
            self.examined += 1;
        }
        found.sort_by_key(|(order, ..)| *order);
        let near = found.iter().take_while(|(order, ..)| order.0 < MISSING).count();
        let is_last_resort = near == 0 && !has_a_near_one;
        for ((.., id), stop, values) in found.into_iter().take(if is_last_resort { UNLIKE } else { near }) {
            // What else is wrong with a grant for something else is not worth following down.
            let (depth, mut stops) = (self.depth, vec![stop]);
            self.depth = if is_last_resort { DEPTH } else { depth };
            stops.extend(self.stops(self.solver.work.rule(id), values, goal));
            self.depth = depth;
            causes.push(self.cause(id, stops));
        }
    }

    fn stops(&mut self, rule: Rule, values: Term, goal: Goal) -> Vec<Stop> {
        let (work, mut stops) = (&mut self.solver.work, Vec::new());
        self.examined += 1;
        let is_other = is_from_another(work, goal, &rule);
        // A context's variables are not the rule's, so such a context is narrowed to this issuer.
        let context = if goal.context.is_ground() && !is_other {
            goal.context
        } else {
            work.terms.make(Kind::Issuers, &[rule.issuer])
        };
        stops.extend((!work.counts(&rule)).then_some(if rule.origin == Origin::Orphan {
            Stop::NoIssuer
        } else {
            Stop::DoesNotCount
        }));
        match work.speakers(goal) {
            _ if rule.origin != Origin::License => {}
            Some(wanted) => stops.extend(is_other.then(|| {
                let slip = work
                    .terms
                    .members(&wanted)
                    .iter()
                    .take(FITTING)
                    .find_map(|&issuer| slip(&work.terms, [rule.issuer, issuer]));
                Stop::OtherIssuer { wanted, slip }
            })),
            None => {
                let (authority, is_yours) = (work.authority(&rule, context), goal.root(&work.terms) == Term::ABSENT);
                let literal = hypothesis(&mut work.terms, authority.conclusion);
                let inherits = !Context::apart(&work.terms, authority.context).1.is_empty();
                if !self.may_hold(authority.context, &[literal])
                    || (inherits && !self.solver.may_hold(Bound::Upper, authority))
                {
                    stops.push(Stop::Authority { is_yours, deeper: self.causes(authority) });
                }
            }
        }
        let (mut body, terms) = (self.solver.work.inherited_tests(&rule, context), &mut self.solver.work.terms);
        let (values, context) = (terms.child_list(values), Context::apart(terms, context).0);
        body.extend_from_slice(rule.literals(terms));
        body.iter_mut().for_each(|literal| *literal = substitute(terms, *literal, &values));
        // First what is ground, then the goals that the question narrows, and last the tests that wait for those.
        let holder_is_open =
            |literal| Prerequisite::of(terms, literal).is_some_and(|one| !holder_of(terms, one.subject).is_ground());
        body.sort_by_key(|&one| (!one.is_ground(), !is_goal(terms, one) && !one.is_ground(), holder_is_open(one)));
        let mut met = TermList::new();
        for literal in body {
            let with_others = if literal.is_ground() { &[][..] } else { &met[..] };
            if !self.may_hold(context, &[with_others, &[literal]].concat()) {
                stops.push(self.failure(context, with_others, literal));
            } else if !literal.is_ground() {
                met.push(literal);
            }
        }
        stops
    }

    /// Why a literal fails, for the values that the conditions before it allow.
    fn failure(&mut self, context: Term, met: &[Term], literal: Term) -> Stop {
        let (affirmed, subject) = self.solver.work.terms.polarity(literal);
        let (jointly, mut deeper) = (!met.is_empty() && self.may_hold(context, &[literal]), Causes::default());
        if !is_goal(&self.solver.work.terms, subject) {
            return Stop::Literal { literal, jointly, deeper };
        }
        let found =
            (!met.is_empty()).then(|| self.solver.solve_all(Bound::Lower, context, subject, met).ok()).flatten();
        for instance in found.map_or(vec![subject], |all| all.iter().take(VALUES).map(|one| one.subject).collect()) {
            let goal = Goal::of(&mut self.solver.work.terms, instance, context);
            if affirmed {
                let cost = |causes: &Causes| causes.first().map_or(u32::MAX, |cause| cause.cost);
                deeper = std::cmp::min_by_key(deeper, self.causes(goal), cost);
            } else if instance.is_ground()
                && let Some(by) = self.rule_that_gives(goal, Status::Unknown)
            {
                return Stop::Said { literal: self.solver.work.terms.negate(instance), by };
            }
        }
        Stop::Literal { literal, jointly, deeper }
    }

    /// Whether some instance of the literals may hold. Running out of steps is not a failure.
    fn may_hold(&mut self, context: Term, conjunction: &[Term]) -> bool {
        let solver = &mut *self.solver;
        if let (&[literal], false) = (conjunction, solver.has_not) {
            match solver.work.judge.reduce(&mut solver.work.terms, literal) {
                Reduction::Holds(_) => return true,
                Reduction::Fails => return false,
                Reduction::Goal if literal.is_ground() => {
                    let goal = Goal::of(&mut solver.work.terms, literal, context);
                    return solver.may_hold(Bound::Lower, goal);
                }
                _ => {}
            }
        }
        let mut fails_under = |bound| matches!(solver.status_of_any(bound, context, conjunction), Ok(None));
        if !fails_under(Bound::Lower) || fails_under(Bound::Upper) {
            return !fails_under(Bound::Lower);
        }
        let terms = &mut solver.work.terms;
        let is_plain = |&last: &Term| last.is_ground() && terms.kind(atom_of(terms, last)) == Kind::Requires;
        let Some(last) =
            conjunction.last().copied().filter(is_plain).filter(|_| solver.work.semantics == Semantics::Corrected)
        else {
            return true;
        };
        let question = match bare(terms, last) {
            Some(conclusion) if context == Term::ABSENT => conclusion,
            Some(conclusion) => Goal { context, conclusion }.as_condition(terms),
            None => last,
        };
        weigh(solver, question).answer() != Answer::No
    }
}

/// Whether the goal asks for the word of issuers of whom the rule's is none.
fn is_from_another(work: &Workspace, goal: Goal, rule: &Rule) -> bool {
    work.speakers(goal).is_some_and(|issuers| issuers.is_ground() && !is_member(&work.terms, rule.issuer, issuers))
}

/// The conclusion with one of its words spelt as some licence spells it.
fn respellings(work: &mut Workspace, conclusion: Term) -> Vec<Term> {
    let (terms, mut words, mut variants) = (&mut work.terms, Vec::new(), Vec::new());
    terms.walk(conclusion, &mut |part| {
        let is_word = word(terms, part).is_some();
        words.extend((is_word && words.len() < WORDS && !words.contains(&part)).then_some(part));
        !is_word && !part.is_meta() && words.len() < WORDS
    });
    for old in words {
        variants.extend(
            work.program.spellings().near(terms, old).into_iter().map(|new| replace(terms, conclusion, old, new)),
        );
    }
    variants
}

/// The cheapest first, and of those that fail in the same way only one, with a count.
fn fold(work: &Workspace, mut causes: Vec<Cause>) -> Vec<Cause> {
    // Among equals, a grant that is wrong in itself comes before one that only lacks something.
    let lacks = |cause: &Cause| {
        !cause.stops.iter().any(|stop| matches!(stop, Stop::Authority { .. }) || stop.blames_deeper(&work.terms))
    };
    causes.sort_by_key(|cause| (cause.cost, cause.stops.len(), lacks(cause)));
    let (mut folded, mut places) = (Vec::<Cause>::new(), HashMap::default());
    for cause in causes {
        // A slip, or a lack of authority, is the cause whatever else is wrong with each grant.
        let key = cause
            .stops
            .first()
            .map(|stop| (stop.likeness(&work.terms, work.rule(cause.rule).issuer), std::mem::discriminant(stop)));
        match *places.entry(key).or_insert(folded.len()) {
            place if place < folded.len() => folded[place].alike += 1,
            _ => folded.push(cause),
        }
    }
    folded
}

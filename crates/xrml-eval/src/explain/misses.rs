//! The search for the nearest misses of a goal that has no proof.

use super::cause::{Cause, Causes, MISSING, Stop};
use super::difference::compare;
use crate::decide::Reduction;
use crate::engine::{Bound, Search, probe, query, solve_all, status};
use crate::evidence::evidence;
use crate::ground::solutions;
use crate::ids::RuleId;
use crate::policy::Semantics;
use crate::report::Answer;
use crate::rules::{Among, Origin, Rule};
use crate::show::as_condition;
use crate::terms::literal::{Goal, Status, bare, is_goal, literals, split_context};
use crate::terms::spelling::{slip, word};
use crate::terms::unify::{at, slots_for, substitute};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// How far a cause is followed, in licences.
const DEPTH: usize = 48;
/// How many rules are examined for a whole question. Past it, nothing more is followed down.
const EXAMINED: usize = 20_000;
/// How many rules that fit one goal are examined, and how many of those that differ from it in a part.
const FITTING: usize = 2000;
const DIFFERING: usize = 64;
/// Of the grants that differ in more than a slip, the most alike are examined.
const UNLIKE: usize = 2;
/// How many values of a variable are tried, to see why a later condition fails.
const VALUES: usize = 8;
/// How many words of a goal are tried in other spellings.
const WORDS: usize = 16;

pub(super) fn nearest(search: &mut Search, goal: Goal) -> Causes {
    Explainer { search, known: HashMap::default(), depth: 0, examined: 0 }.causes(goal)
}

struct Explainer<'s, 'p> {
    search: &'s mut Search<'p>,
    /// A goal that is still being explained has no causes, which ends a circle.
    known: HashMap<Goal, Causes>,
    depth: usize,
    examined: usize,
}

impl Explainer<'_, '_> {
    fn causes(&mut self, goal: Goal) -> Causes {
        let is_beyond = self.depth >= DEPTH || self.examined >= EXAMINED || goal.asks_issuance(&self.search.terms);
        match self.known.entry(goal) {
            Entry::Occupied(known) => return known.get().clone(),
            Entry::Vacant(_) if is_beyond => return Causes::default(),
            Entry::Vacant(place) => place.insert(Causes::default()),
        };
        self.depth += 1;
        let (mut causes, mut fitting) = (Vec::new(), self.rules_for(goal, goal.conclusion, FITTING));
        fitting.retain(|&id| self.fitting(id, goal).map(|cause| causes.extend(cause)).is_some());
        self.differing(goal, &fitting, &mut causes);
        causes.extend(self.denial(goal));
        self.depth -= 1;
        let causes = Causes::from(fold(self.search, causes));
        self.known.insert(goal, causes.clone());
        causes
    }

    /// The grant that certainly denies a ground goal, if any does.
    fn denial(&mut self, goal: Goal) -> Option<Cause> {
        let search = &mut *self.search;
        let is_affirmed = search.terms.kind(goal.conclusion) == Kind::Perm;
        (search.has_not() && is_affirmed && goal.conclusion.is_ground() && goal.context.is_ground()).then_some(())?;
        let opposite = Goal { conclusion: search.terms.negate(goal.conclusion), ..goal };
        let found = query(search, opposite);
        let rule = search.derivation(found.answer.filter(|_| found.status == Some(Status::Yes))?).rule?;
        search.rule(rule).source?;
        Some(self.cause(rule, vec![Stop::Denies(goal.conclusion)]))
    }

    /// The rules that may fit, leaving out the user's roots where the goal has a trust root of its own.
    fn rules_for(&self, goal: Goal, conclusion: Term, most: usize) -> Vec<RuleId> {
        let (Search { policy, terms, .. }, mut ids) = (&*self.search, Vec::new());
        let scope = split_context(terms, goal.context).0;
        // The issuers that are asked for come first.
        for issuer in self.search.issuers_of(scope).into_iter().filter(|issuer| issuer.is_ground()) {
            policy.some_rules_for(terms, Among::IssuedBy(issuer), conclusion, most, &mut ids);
        }
        policy.some_rules_for(terms, Among::All, conclusion, most, &mut ids);
        ids.retain(|&id| scope == Term::ABSENT || !policy.is_root(policy.rule(id)));
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// `None` if the rule does not fit after all.
    fn fitting(&mut self, id: RuleId, goal: Goal) -> Option<Option<Cause>> {
        let search = &mut *self.search;
        let (rule, subsets) = (search.rule(id), search.assumes_subsets(goal));
        let offset = search.terms.children(rule.variables).len();
        search.bindings.reset(offset + slots_for(&search.terms, &[goal.conclusion]));
        search
            .bindings
            .conclude(&mut search.terms, at(rule.head, 0), at(goal.conclusion, offset), subsets)
            .then_some(())?;
        let values = *solutions(search, rule.variables, &[]).ok()?.first()?;
        let stops = self.stops(rule, values, goal);
        Some((!stops.is_empty()).then(|| self.cause(id, stops)))
    }

    fn cause(&self, rule: RuleId, stops: Vec<Stop>) -> Cause {
        Cause { rule, cost: stops.iter().map(|stop| stop.cost(&self.search.terms)).sum(), stops, alike: 0 }
    }

    /// Adds the rules that would fit if a word were spelt otherwise, or failing all else, if one part were another.
    fn differing(&mut self, goal: Goal, fitting: &[RuleId], causes: &mut Vec<Cause>) {
        let (affirmed, perm) = self.search.terms.polarity(goal.conclusion);
        let (parts, free) = (self.search.terms.parts::<3>(perm), slots_for(&self.search.terms, &[perm]));
        let mut variants = respellings(self.search, perm);
        let has_a_near_one = causes.iter().any(|cause| cause.cost < MISSING);
        // Under another right, a grant to be issued is no near miss.
        let is_worth_it = if parts[1] == Term::ISSUE {
            !has_a_near_one
        } else {
            self.depth == 1 && causes.iter().all(|cause| cause.cost > MISSING)
        };
        for place in if parts[1] == Term::ISSUE { 2..3 } else { 1..3 }.filter(|_| is_worth_it) {
            let mut relaxed = parts;
            relaxed[place] = self.search.terms.meta(free, Term::ABSENT);
            variants.push(self.search.terms.make(Kind::Perm, &relaxed));
        }
        let mut ids = Vec::new();
        for variant in variants {
            let variant = if affirmed { variant } else { self.search.terms.negate(variant) };
            ids.extend(self.rules_for(goal, variant, DIFFERING));
        }
        ids.sort_unstable();
        ids.dedup();

        let (search, mut found) = (&mut *self.search, Vec::new());
        let issuers = search.issuers_of(split_context(&search.terms, goal.context).0);
        for id in ids.into_iter().filter(|id| fitting.binary_search(id).is_err()) {
            let rule = search.rule(id);
            let is_heard = !search.is_said(goal) || issuers.iter().any(|&who| who == rule.issuer || !who.is_ground());
            if is_heard
                && search.terms.polarity(rule.head).0 == affirmed
                && let Some(difference) = compare(search, rule, perm)
            {
                let values = search.bindings.flatten(&mut search.terms, at(rule.variables, 0));
                let order = (!rule.head.is_ground() && difference.slip.is_none(), Reverse(difference.likeness));
                let stop = Stop::Differs(difference);
                found.push(((stop.cost(&search.terms), order.1, order.0, id), stop, values));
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
            stops.extend(self.stops(self.search.rule(id), values, goal));
            self.depth = depth;
            causes.push(self.cause(id, stops));
        }
    }

    fn stops(&mut self, rule: Rule, values: Term, goal: Goal) -> Vec<Stop> {
        let (policy, mut stops) = (self.search.policy, Vec::new());
        let Some(source) = policy.source_of(&rule) else { return stops };
        self.examined += 1;
        let scope = split_context(&self.search.terms, goal.context).0;
        let (issuers, is_said) = (self.search.issuers_of(scope), self.search.is_said(goal));
        let is_other = is_said && issuers.iter().all(|&issuer| issuer != source.issuer && issuer.is_ground());
        // A context's variables are not the rule's, so such a context is narrowed to this issuer.
        let context = match goal.context.is_ground() && !is_other {
            true => goal.context,
            false => self.search.terms.make(Kind::Issuers, &[source.issuer]),
        };
        if source.origin == Origin::Orphan {
            stops.push(Stop::NoIssuer);
        } else if source.origin == Origin::License {
            stops.extend((!policy.counts(source)).then_some(Stop::DoesNotCount));
            if is_other {
                let slip = issuers.iter().find_map(|&issuer| slip(&self.search.terms, [source.issuer, issuer]));
                stops.push(Stop::OtherIssuer { wanted: self.search.terms.child(scope, 0), slip });
            } else if !is_said {
                let authority = self.search.authority(source, context);
                let literal = self.search.terms.make(Kind::Requires, &[authority.conclusion, Term::ABSENT]);
                if !self.may_hold(authority.context, &[literal]) {
                    stops.push(Stop::Authority { is_yours: scope == Term::ABSENT, deeper: self.causes(authority) });
                }
            }
        }
        let (values, terms) = (self.search.terms.child_list(values), &mut self.search.terms);
        let mut body: TermList = literals(terms, &rule.body).into();
        body.iter_mut().for_each(|literal| *literal = substitute(terms, *literal, &values));
        // First what is ground, then the goals that the question narrows, and last the tests that wait for those.
        let holder_is_open = |literal| !terms.child(terms.child(literal, 0), 0).is_ground();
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
        let (affirmed, subject) = self.search.terms.polarity(literal);
        let jointly = !met.is_empty() && self.may_hold(context, &[literal]);
        if !is_goal(&self.search.terms, subject) {
            return Stop::Literal { literal, jointly, deeper: Causes::default() };
        }
        let found = if met.is_empty() { None } else { solve_all(self.search, context, subject, met) };
        let instances = found.map_or(vec![subject], |all| all.iter().take(VALUES).map(|one| one.subject).collect());
        let mut deeper = Causes::default();
        for instance in instances {
            let goal = Goal::of(&mut self.search.terms, instance, context);
            if affirmed {
                let causes = self.causes(goal);
                let cost = |causes: &Causes| causes.first().map_or(u32::MAX, |cause| cause.cost);
                deeper = std::cmp::min_by_key(deeper, causes, cost);
            } else if instance.is_ground()
                && let Some(answer) = query(self.search, goal).answer
                && let Some(by) = self.search.derivation(answer).rule.and_then(|rule| self.search.rule(rule).source)
            {
                return Stop::Said { literal: self.search.terms.negate(instance), by };
            }
        }
        Stop::Literal { literal, jointly, deeper }
    }

    /// Whether some instance of the literals may hold. Running out of steps is not a failure.
    fn may_hold(&mut self, context: Term, conjunction: &[Term]) -> bool {
        let search = &mut *self.search;
        if let (&[literal], false) = (conjunction, search.has_not()) {
            match search.judge.reduce(&mut search.terms, literal) {
                Reduction::Holds(_) => return true,
                Reduction::Fails => return false,
                Reduction::Goal if literal.is_ground() => {
                    let goal = Goal::of(&mut search.terms, literal, context);
                    return status(search, goal).is_some();
                }
                _ => {}
            }
        }
        let is_plain = |&literal: &Term| {
            literal.is_ground() && search.terms.kind(search.terms.polarity(literal).1) == Kind::Requires
        };
        let last = conjunction.last().copied().filter(is_plain);
        let probe = probe(search, context, conjunction);
        let holds_under = |search: &mut Search, bound| search.under(bound, |search| status(search, probe)).is_some();
        let holds = holds_under(search, Bound::Lower);
        if holds || !search.has_not() {
            return holds;
        }
        let Some(last) = last.filter(|_| search.semantics == Semantics::Corrected) else {
            return holds_under(search, Bound::Upper);
        };
        let question = match bare(&search.terms, last) {
            Some(conclusion) if context == Term::ABSENT => conclusion,
            Some(conclusion) => as_condition(&mut search.terms, Goal { context, conclusion }),
            None => last,
        };
        holds_under(search, Bound::Upper) && evidence(search, question).answer() != Answer::No
    }
}

/// The conclusion with one of its words spelt as some licence spells it.
fn respellings(search: &mut Search, conclusion: Term) -> Vec<Term> {
    let (terms, mut words) = (&mut search.terms, Vec::new());
    terms.walk(conclusion, &mut |part| {
        let is_word = word(terms, part).is_some();
        words.extend((is_word && words.len() < WORDS && !words.contains(&part)).then_some(part));
        !is_word && !part.is_meta() && words.len() < WORDS
    });
    let mut variants = Vec::new();
    for old in words {
        for new in search.policy.spellings().near(terms, old) {
            variants.push(replace(terms, conclusion, old, new));
        }
    }
    variants
}

fn replace(terms: &mut Terms, term: Term, old: Term, new: Term) -> Term {
    if term == old {
        return new;
    } else if term.index() < old.index() || term.is_meta() || word(terms, term).is_some() {
        return term;
    }
    let children: TermList = terms.child_list(term).into_iter().map(|child| replace(terms, child, old, new)).collect();
    if *children == *terms.children(term) { term } else { terms.rebuild(term, &children) }
}

/// The cheapest first, and of those that fail in the same way only one, with a count.
fn fold(search: &Search, mut causes: Vec<Cause>) -> Vec<Cause> {
    // Among equals, a grant that is wrong in itself comes before one that only lacks something.
    let lacks = |cause: &Cause| {
        !cause.stops.iter().any(|stop| matches!(stop, Stop::Authority { .. }) || stop.blames_deeper(&search.terms))
    };
    causes.sort_by_key(|cause| (cause.cost, cause.stops.len(), lacks(cause)));
    let (mut folded, mut places) = (Vec::<Cause>::new(), HashMap::default());
    for cause in causes {
        let issuer = search.rule(cause.rule).issuer;
        let likeness: Vec<_> = cause.stops.iter().map(|stop| stop.likeness(&search.terms, issuer)).collect();
        // A slip, or a lack of authority, is the cause whatever else is wrong with each grant.
        let key = likeness.into_iter().next().map(|first| (first, std::mem::discriminant(&cause.stops[0])));
        match *places.entry(key).or_insert(folded.len()) {
            place if place < folded.len() => folded[place].alike += 1,
            _ => folded.push(cause),
        }
    }
    folded
}

//! The nearest misses of a goal that has no proof.

use super::difference::{Difference, compare};
use crate::decide::is_time_condition;
use crate::engine::{Bound, Search, probe, status};
use crate::evidence::evidence;
use crate::ground::solutions;
use crate::ids::RuleId;
use crate::policy::Semantics;
use crate::report::{Answer, Miss, Misses, Obstacle, ObstacleKind, Shown};
use crate::rules::{Among, Origin, Rule};
use crate::show::{as_condition, cite, printer};
use crate::terms::literal::{Goal, Tag, is_goal, literals, split_context};
use crate::terms::unify::{at, slots_for, substitute};
use xrml_syntax::Signatures;
use xrml_syntax::internal::{DateTime, Kind, Slot, Term, TermList, name};

/// How many misses are shown at each depth. There are no more levels than this.
const SHOWN: [usize; 6] = [3, 2, 1, 1, 1, 1];
/// How many rules are examined for one goal.
const EXAMINED: usize = 2000;

/// A rule that fits a goal, and what stopped it.
struct Candidate {
    rule: RuleId,
    stops: Vec<Stop>,
}

enum Stop {
    Standing(ObstacleKind),
    Authority(Goal),
    /// The literal, and whether it fails only together with those before it.
    Literal(Term, bool),
    Differs(Difference),
}

pub(super) fn nearest(search: &mut Search, goal: Goal) -> Misses {
    Explainer { search, path: Vec::new(), explained: Vec::new() }.misses(goal)
}

struct Explainer<'s, 'p> {
    search: &'s mut Search<'p>,
    /// The goals being explained, from the question down.
    path: Vec<Goal>,
    /// The issuers whose lack of authority has been gone into. Their other grants would mostly repeat it.
    explained: Vec<Term>,
}

impl Explainer<'_, '_> {
    fn misses(&mut self, goal: Goal) -> Misses {
        let Some(&shown) = SHOWN.get(self.path.len()).filter(|_| !self.path.contains(&goal)) else {
            return Misses::default();
        };
        if goal.asks_issuance(&self.search.terms) {
            return Misses::default();
        }
        let mut candidates = self.fitting(goal);
        candidates.sort_by_cached_key(|candidate| {
            let kinds: Vec<_> = candidate.stops.iter().map(|stop| self.kind_of(stop)).collect();
            (kinds.contains(&ObstacleKind::OtherIssuer), kinds.len(), kinds)
        });
        if candidates.is_empty() {
            candidates = self.differing(goal);
        }
        let more = candidates.len().saturating_sub(shown);
        self.path.push(goal);
        let closest =
            candidates.into_iter().take(shown).filter_map(|candidate| self.describe(candidate, goal)).collect();
        self.path.pop();
        Misses { closest, more }
    }

    /// The rules that may fit, leaving out the user's roots where the goal has a trust root of its own.
    fn rules_for(&self, goal: Goal, conclusion: Term, into: &mut Vec<RuleId>) {
        let (policy, mut ids) = (self.search.policy, Vec::new());
        policy.rules_for(&self.search.terms, Among::All, conclusion, &mut ids);
        let scope = split_context(&self.search.terms, goal.context).0;
        let issuers = self.search.issuers_of(scope);
        ids.retain(|id| scope == Term::ABSENT || !policy.is_root(policy.rule(*id)));
        ids.sort_by_key(|id| (!issuers.contains(&policy.rule(*id).issuer), *id));
        into.extend(ids.into_iter().take(EXAMINED));
    }

    fn fitting(&mut self, goal: Goal) -> Vec<Candidate> {
        let (mut ids, mut candidates) = (Vec::new(), Vec::new());
        self.rules_for(goal, goal.conclusion, &mut ids);
        for id in ids {
            let search = &mut *self.search;
            let (rule, subsets) = (search.rule(id), search.assumes_subsets(goal));
            let offset = search.terms.children(rule.variables).len();
            search.bindings.reset(offset + slots_for(&search.terms, &[goal.conclusion]));
            if search.bindings.conclude(&mut search.terms, at(rule.head, 0), at(goal.conclusion, offset), subsets)
                && let Some(&values) = solutions(search, rule.variables, &[]).unwrap_or_default().first()
            {
                let stops = self.stops(rule, values, goal);
                candidates.extend((!stops.is_empty()).then_some(Candidate { rule: id, stops }));
            }
        }
        candidates
    }

    /// Whether some instance of the literals may hold. Running out of steps is not a failure.
    fn may_hold(&mut self, context: Term, conjunction: &[Term]) -> bool {
        let search = &mut *self.search;
        let is_plain = |&literal: &Term| {
            literal.is_ground() && search.terms.kind(search.terms.polarity(literal).1) == Kind::Requires
        };
        let last = conjunction.last().copied().filter(is_plain).filter(|_| search.has_not());
        let probe = probe(search, context, conjunction);
        let holds_under = |search: &mut Search, bound| search.under(bound, |search| status(search, probe)).is_some();
        let holds = holds_under(search, Bound::Lower);
        if holds || !search.has_not() {
            return holds;
        }
        let Some(last) = last.filter(|_| search.semantics == Semantics::Corrected) else {
            return holds_under(search, Bound::Upper);
        };
        let question = match crate::terms::literal::bare(&search.terms, last) {
            Some(conclusion) if context == Term::ABSENT => conclusion,
            Some(conclusion) => as_condition(&mut search.terms, Goal { context, conclusion }),
            None => last,
        };
        holds_under(search, Bound::Upper) && evidence(search, question).answer() != Answer::No
    }

    fn stops(&mut self, rule: Rule, values: Term, goal: Goal) -> Vec<Stop> {
        let (policy, mut stops) = (self.search.policy, Vec::new());
        let Some(source) = policy.source_of(&rule) else { return stops };
        let issuers = self.search.issuers_of(split_context(&self.search.terms, goal.context).0);
        let is_other = issuers.iter().all(|&issuer| issuer != source.issuer && issuer.is_ground());
        // A context's variables are not the rule's, so such a context is narrowed to this issuer.
        let context = match goal.context.is_ground() {
            true => goal.context,
            false => self.search.terms.make(Kind::Issuers, &[source.issuer]),
        };
        match source.origin {
            Origin::Root => {}
            Origin::Orphan => stops.push(Stop::Standing(ObstacleKind::NoIssuer)),
            Origin::License if self.search.is_said(goal) && is_other => {
                return vec![Stop::Standing(ObstacleKind::OtherIssuer)];
            }
            Origin::License => {
                stops.extend((!policy.counts(source)).then_some(Stop::Standing(ObstacleKind::Signature)));
                if !self.search.is_said(goal) {
                    let authority = self.search.authority(source, context);
                    let literal = self.search.terms.make(Kind::Requires, &[authority.conclusion, Term::ABSENT]);
                    stops.extend((!self.may_hold(authority.context, &[literal])).then_some(Stop::Authority(authority)));
                }
            }
        }
        let (values, terms) = (self.search.terms.child_list(values), &mut self.search.terms);
        let mut body: TermList = literals(terms, &rule.body).into();
        body.iter_mut().for_each(|literal| *literal = substitute(terms, *literal, &values));
        // Ground tests first, and last those that wait for a goal to bind their variables.
        body.sort_by_key(|&literal| {
            if is_goal(terms, literal) {
                1
            } else if literal.is_ground() {
                0
            } else {
                2
            }
        });
        if let Some(end) = (1..=body.len()).find(|&end| !self.may_hold(context, &body[..end])) {
            let literal = body[end - 1];
            stops.push(Stop::Literal(literal, end > 1 && self.may_hold(context, &[literal])));
        }
        stops
    }

    /// Rules that would fit if one part of the goal were otherwise, the most alike first.
    fn differing(&mut self, goal: Goal) -> Vec<Candidate> {
        let (affirmed, perm) = self.search.terms.polarity(goal.conclusion);
        let (parts, mut ids) = (self.search.terms.parts::<3>(perm), Vec::new());
        let free = slots_for(&self.search.terms, &[perm]);
        // For an authority, another principal's right to issue is no near miss.
        let relaxed_parts = if parts[1] == Term::ISSUE && !self.path.is_empty() { 2..3 } else { 0..3 };
        for place in relaxed_parts.clone() {
            let mut relaxed = parts;
            relaxed[place] = self.search.terms.meta(free, Term::ABSENT);
            let relaxed = self.search.terms.make(Kind::Perm, &relaxed);
            self.rules_for(goal, relaxed, &mut ids);
        }
        ids.sort_unstable();
        ids.dedup();
        let (search, mut found) = (&mut *self.search, Vec::new());
        let issuers = search.issuers_of(split_context(&search.terms, goal.context).0);
        for id in ids {
            let rule = search.rule(id);
            let issuer = rule.issuer;
            let is_heard = !search.is_said(goal) || issuers.iter().any(|&who| who == issuer || !who.is_ground());
            if is_heard && search.terms.polarity(rule.head).0 == affirmed {
                let difference =
                    compare(search, rule, perm).filter(|difference| relaxed_parts.contains(&difference.part));
                found.extend(difference.map(|difference| (std::cmp::Reverse(difference.likeness), id, difference)));
            }
        }
        found.sort_by_key(|(likeness, id, _)| (*likeness, *id));
        found
            .into_iter()
            .map(|(_, rule, difference)| Candidate { rule, stops: vec![Stop::Differs(difference)] })
            .collect()
    }

    fn kind_of(&self, stop: &Stop) -> ObstacleKind {
        let terms = &self.search.terms;
        match *stop {
            Stop::Standing(kind) => kind,
            Stop::Authority(_) => ObstacleKind::Authority,
            Stop::Differs(_) => ObstacleKind::Differs,
            Stop::Literal(literal, _) if is_time_condition(terms, literal) => ObstacleKind::Time,
            Stop::Literal(literal, _) => match Tag::of(terms, literal) {
                None => ObstacleKind::Condition,
                Some(Tag::Matches) => ObstacleKind::Pattern,
                Some(_) => ObstacleKind::Delegation,
            },
        }
    }

    fn describe(&mut self, candidate: Candidate, goal: Goal) -> Option<Miss> {
        let rule = self.search.rule(candidate.rule);
        let (license, names) = (cite(self.search, rule.source?), variable_names(self.search, rule));
        let issuer = license.issuer.clone().unwrap_or_else(|| "its issuer".into());
        let mut obstacles = Vec::new();
        for stop in candidate.stops {
            let kind = self.kind_of(&stop);
            let mut obstacle =
                Obstacle { kind, message: String::new(), subject: None, wanted: None, misses: Misses::default() };
            obstacle.message = match stop {
                Stop::Standing(ObstacleKind::NoIssuer) => "a grant with no issuer counts only in a trust file".into(),
                Stop::Standing(ObstacleKind::OtherIssuer) => format!("{issuer} is not an issuer that is asked for"),
                Stop::Standing(_) if self.search.policy.signatures == Signatures::Require => {
                    "it does not count without a verified signature".into()
                }
                Stop::Standing(_) => format!("it does not count without a verified signature by {issuer}"),
                Stop::Authority(authority) => {
                    if !self.explained.contains(&rule.issuer) {
                        self.explained.push(rule.issuer);
                        obstacle.misses = self.misses(authority);
                    }
                    format!("{issuer} has no authority to issue it")
                }
                Stop::Differs(difference) => {
                    [obstacle.subject, obstacle.wanted] = difference.sides(self.search, &names).map(Some);
                    format!("it differs, first in {}", difference.place)
                }
                Stop::Literal(literal, jointly) => self.describe_literal(literal, jointly, goal, &names, &mut obstacle),
            };
            obstacles.push(obstacle);
        }
        Some(Miss { license, obstacles })
    }

    fn describe_literal(
        &mut self,
        literal: Term,
        jointly: bool,
        goal: Goal,
        names: &[String],
        obstacle: &mut Obstacle,
    ) -> String {
        let search = &*self.search;
        let show = |term, slot| Shown::new(|| printer(search).with_meta_names(names), term, slot);
        let [first, second] = search.terms.parts(literal);
        let (subject, message) = match Tag::of(&search.terms, literal) {
            Some(Tag::Matches) if jointly => (
                show(first, Slot::Pattern),
                format!("no `{}` that meets the conditions matches", show(second, Slot::Resource).whole),
            ),
            Some(Tag::Matches) => (show(first, Slot::Pattern), "the value does not match the pattern".into()),
            Some(Tag::Stricter) if search.terms.members(&search.terms.child(literal, 2)).is_empty() => {
                (show(search.terms.child(literal, 2), Slot::Principal), "it may not be passed on to".into())
            }
            Some(Tag::Stricter) => {
                (show(first, Slot::Content), "the copy's delegation control is not stricter than".into())
            }
            Some(Tag::Keeps) => (show(first, Slot::Condition), "the copy does not keep the condition".into()),
            Some(Tag::Equal) => (show(first, Slot::Condition), "the copy's condition must be exactly".into()),
            Some(Tag::Within) => {
                (show(search.terms.child(first, 0), Slot::Principal), "it may not be passed on to".into())
            }
            Some(_) => (show(second, Slot::Grant), "this is not an allowed copy of it".into()),
            None if obstacle.kind == ObstacleKind::Time => {
                (show(literal, Slot::Condition), time_failure(search, literal).into())
            }
            None if jointly => {
                (show(literal, Slot::Condition), "this condition cannot be met together with the others".into())
            }
            None => (show(literal, Slot::Condition), "this condition is not met".into()),
        };
        obstacle.subject = Some(subject);
        if is_goal(&search.terms, literal) && !jointly {
            let deeper = Goal::of(&mut self.search.terms, literal, goal.context);
            obstacle.misses = self.misses(deeper);
        }
        message
    }
}

fn time_failure(search: &Search, condition: Term) -> &'static str {
    let Some([_, until]) = search.terms.fields(condition, [name::NOT_BEFORE, name::NOT_AFTER]) else {
        return "the time is outside its windows";
    };
    if until.and_then(DateTime::parse).is_some_and(|end| end.instant() < search.judge.at) {
        "it has expired"
    } else {
        "it is not valid yet"
    }
}

/// The names that the grant gives to the rule's variables.
fn variable_names(search: &Search, rule: Rule) -> Vec<String> {
    let terms = &search.terms;
    let members = terms.children(rule.path).iter().scan(rule.grant, |member, &place| {
        *member = terms.child(terms.child(*member, 3), terms.number(place) as usize);
        Some(*member)
    });
    let blocks: Vec<Term> =
        [rule.grant].into_iter().chain(members).filter(|&block| terms.kind(block) == Kind::Grant).collect();
    printer(search).inside(&blocks).variables_in_scope()
}

//! Telling apart many rules with one conclusion, such as a song that is offered to each of many clubs.
//!
//! A rule's guard is a condition such as `Said(club, Member(p))`, where the conclusion has `p` and the grants that could
//! meet it name each member. So the facts about the goal's `p` pick the few rules that can give it. For the right
//! to delegate, a guard is a condition that the copy must keep.

use crate::decide::{holds_at, is_time_condition};
use crate::policy::Policy;
use crate::rules::{Among, Rule, Tier};
use crate::terms::literal::{Tag, bare, literals, said};
use foldhash::HashMap;
use smallvec::SmallVec;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// A list this short is tried as it is.
const FEW: usize = 16;
/// In how many places of a conclusion the rules of one list are told apart, and how deep those may lie.
const MOST_PLACES: usize = 8;
const DEPTH: usize = 8;
/// Stands for the issuer in a bare condition.
const NO_ISSUER: Term = Term::ABSENT;
/// Stands for every issuer of a `Said`, where a fact may count by another's authority.
const EACH_ISSUER: Term = Term::ANYONE;

/// An issuer, and the right and the resource that it must have given to the principal.
type Guard = [Term; 3];

/// Where a variable stands in a conclusion.
#[derive(Clone, PartialEq)]
struct Place {
    role: Role,
    /// The way down to it: each term's kind, and which child comes next.
    path: SmallVec<[(Kind, u8); DEPTH]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Principal,
    /// Of a delegated copy.
    Condition,
}

#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub policy: &'a Policy,
    pub at: Time,
    /// Whether `Said` is met by what its issuers authorise, as in MPEG-21, and not only by what they issued.
    pub said_passes_on: bool,
}

/// The long lists of the index, by their addresses. They hold for one moment.
#[derive(Default)]
pub(super) struct Guards(HashMap<(usize, usize, bool), Guarded>);

/// It leaves out the rules that can never apply.
#[derive(Default)]
struct Guarded {
    places: Vec<(Place, Rules)>,
    unguarded: Vec<u32>,
}

#[derive(Default)]
struct Rules {
    all: Vec<u32>,
    by_guard: HashMap<Guard, Vec<u32>>,
}

impl Guards {
    /// Gives `out` those of the rules that may give the goal, and perhaps some others. The goal's context must bring in
    /// no rules of its own but those for `issue`.
    #[inline]
    pub fn select(&mut self, setting: Setting, terms: &Terms, rules: &[u32], goal: Term, out: &mut impl FnMut(&[u32])) {
        if rules.len() <= FEW {
            return out(rules);
        }
        let address = (rules.as_ptr().addr(), rules.len(), setting.said_passes_on);
        let list = self.0.entry(address).or_insert_with(|| Guarded::new(setting, rules));
        for (place, rules) in &list.places {
            match place.part_of(terms, goal).and_then(|part| setting.met_by(terms, place.role, part, rules.all.len())) {
                Some(met) => met.iter().filter_map(|guard| rules.by_guard.get(guard)).for_each(|some| out(some)),
                None => out(&rules.all),
            }
        }
        out(&list.unguarded);
    }
}

fn is_single(terms: &Terms, principal: Term) -> bool {
    principal.is_ground() && matches!(terms.kind(principal), Kind::Name | Kind::Key | Kind::Element)
}

fn conjuncts(terms: &Terms, condition: Term) -> TermList {
    let mut conjuncts = TermList::new();
    terms.conjuncts(condition, &mut conjuncts);
    conjuncts
}

fn keeping(conjunct: Term) -> Guard {
    [NO_ISSUER, Term::ABSENT, conjunct]
}

impl Place {
    /// It looks only where unifying goes part by part.
    fn of(terms: &Terms, variable: Term, role: Role, within: Term, depth: usize) -> Option<Place> {
        let kind = terms.kind(within);
        if within.is_meta() && within == variable {
            return Some(Place { role, path: SmallVec::new() });
        } else if within.is_ground() || depth == DEPTH || !matches!(kind, Kind::Perm | Kind::Not | Kind::Grant) {
            return None;
        }
        let below = |(number, &child)| Some((number, Place::of(terms, variable, role, child, depth + 1)?));
        let (number, mut place) = (0..).zip(terms.children(within)).find_map(below)?;
        place.path.insert(0, (kind, number));
        Some(place)
    }

    fn part_of(&self, terms: &Terms, conclusion: Term) -> Option<Term> {
        let step =
            |term, &(kind, child): &(Kind, u8)| (terms.kind(term) == kind).then(|| terms.child(term, child.into()));
        self.path.iter().try_fold(conclusion, step).filter(|part| part.is_ground())
    }
}

impl Guarded {
    #[cold]
    fn new(setting: Setting, rules: &[u32]) -> Guarded {
        let guards_of = |&rule: &u32| Some((rule, setting.guards_of(&setting.policy.rules[rule as usize])?));
        let live: Vec<_> = rules.iter().filter_map(guards_of).collect();
        let (mut uses, mut list) = (HashMap::<Guard, usize>::default(), Guarded::default());
        live.iter().flat_map(|(_, guards)| guards).for_each(|(_, guard)| *uses.entry(*guard).or_default() += 1);
        for (rule, guards) in live {
            let rarest = guards.into_iter().min_by_key(|(_, guard)| uses[guard]);
            let Some((rules, guard)) = rarest.and_then(|(place, guard)| Some((list.rules_at(place)?, guard))) else {
                list.unguarded.push(rule);
                continue;
            };
            rules.all.push(rule);
            rules.by_guard.entry(guard).or_default().push(rule);
            if setting.said_passes_on && guard[0] != NO_ISSUER {
                rules.by_guard.entry([EACH_ISSUER, guard[1], guard[2]]).or_default().push(rule);
            }
        }
        list
    }

    fn rules_at(&mut self, place: Place) -> Option<&mut Rules> {
        let number = self.places.iter().position(|(known, _)| *known == place).unwrap_or(self.places.len());
        if number == self.places.len() && number < MOST_PLACES {
            self.places.push((place, Rules::default()));
        }
        self.places.get_mut(number).map(|(_, rules)| rules)
    }
}

impl Setting<'_> {
    /// The guards that a part of a goal meets. `None` if that is unknown, or no quicker than trying so many rules.
    fn met_by(self, terms: &Terms, role: Role, part: Term, rules: usize) -> Option<SmallVec<[Guard; 8]>> {
        let guards = |&fact: &u32| {
            let fact = &self.policy.rules[fact as usize];
            let [_, right, resource] = self.policy.terms.parts(fact.head);
            let is_anyones = self.said_passes_on && self.policy.index.is_delegated(fact);
            [NO_ISSUER, if is_anyones { EACH_ISSUER } else { fact.issuer }].map(|issuer| [issuer, right, resource])
        };
        let mut met: SmallVec<_> = match role {
            Role::Condition => conjuncts(terms, part).into_iter().map(keeping).collect(),
            Role::Principal => {
                let facts = is_single(terms, part).then(|| self.policy.facts_about(part));
                facts.filter(|facts| facts.len() < rules)?.iter().flat_map(guards).collect()
            }
        };
        met.sort_unstable();
        met.dedup();
        Some(met)
    }

    /// `None` if the rule is out of date, or has a condition that no grant gives.
    fn guards_of(self, rule: &Rule) -> Option<SmallVec<[(Place, Guard); 2]>> {
        let (terms, mut guards) = (&*self.policy.terms, SmallVec::new());
        self.is_in_date(rule).then_some(())?;
        for &literal in literals(terms, &rule.body) {
            if let Some(Tag::Keeps | Tag::Equal) = Tag::of(terms, literal) {
                let [original, copy] = terms.parts(literal);
                let place = Place::of(terms, copy, Role::Condition, rule.head, 0);
                let kept = conjuncts(terms, original).into_iter().filter(|conjunct| conjunct.is_ground());
                guards.extend(kept.filter_map(|conjunct| Some((place.clone()?, keeping(conjunct)))));
            } else if let Some((issuer, conclusion)) = self.plain_goal(literal) {
                let [holder, right, resource] = terms.parts(conclusion);
                if holder.is_ground() {
                    self.is_given(issuer, conclusion, Tier::Exact).then_some(())?;
                } else if holder.is_meta() && !self.is_given(issuer, conclusion, Tier::General) {
                    guards.extend(
                        Place::of(terms, holder, Role::Principal, rule.head, 0)
                            .map(|place| (place, [issuer, right, resource])),
                    );
                }
            }
        }
        Some(guards)
    }

    fn is_in_date(self, rule: &Rule) -> bool {
        let terms = &*self.policy.terms;
        let is_time =
            |&&test: &&Term| test.is_ground() && terms.kind(test) == Kind::Element && is_time_condition(terms, test);
        literals(terms, &rule.body).iter().filter(is_time).all(|&test| holds_at(terms, test, self.at) != Some(false))
    }

    /// The issuer and the conclusion of a condition that holds only if one of the policy's own rules gives it.
    fn plain_goal(self, literal: Term) -> Option<(Term, Term)> {
        let (policy, terms) = (self.policy, &*self.policy.terms);
        // An issuer whose grants contradict each other has said everything.
        let may_clash = |issuer| self.said_passes_on || policy.survey().denials_by_issuer.contains_key(&issuer);
        let is_plain = |&(issuer, _): &(Term, Term)| {
            terms.polarity(literal).0 && is_single(terms, issuer) && !(policy.has_not && may_clash(issuer))
        };
        let (issuer, conclusion) =
            said(terms, literal).filter(is_plain).or_else(|| Some((NO_ISSUER, bare(terms, literal)?)))?;
        let [_, right, resource] = terms.parts(conclusion);
        (terms.kind(conclusion) == Kind::Perm && right.is_ground() && right != Term::ISSUE && resource.is_ground())
            .then_some((issuer, conclusion))
    }

    /// Whether a rule of this tier or a later one may meet the condition.
    fn is_given(self, issuer: Term, conclusion: Term, tier: Tier) -> bool {
        let (policy, is_own_word) = (self.policy, issuer != NO_ISSUER && !self.said_passes_on);
        let (among, mut is_given) = (if is_own_word { Among::IssuedBy(issuer) } else { Among::All }, false);
        policy.lists_for(&policy.terms, among, conclusion, |entries, theirs| {
            let mut rules = entries.iter().map(|&entry| &policy.rules[entry as usize]);
            is_given |=
                theirs >= tier && rules.any(|rule| (!is_own_word || rule.issuer == issuer) && self.is_in_date(rule));
        });
        is_given
    }
}

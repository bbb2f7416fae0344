//! Telling apart many rules with one conclusion, such as a song that is offered to each of many clubs.
//!
//! A rule's guard is a condition such as `Said(club, Member(p))`, where the conclusion has `p` and the grants that could
//! meet it name each member. So the facts about the goal's `p` pick the few rules that can give it.

use crate::decide::{holds_at, is_time_condition};
use crate::policy::Policy;
use crate::rules::{Among, Rule, Tier};
use crate::terms::literal::{bare, literals, said};
use foldhash::HashMap;
use smallvec::SmallVec;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, Terms};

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
/// The way from a conclusion down to a principal in it: each term's kind, and the place of the next.
type Place = SmallVec<[(Kind, u8); DEPTH]>;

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
            let facts = principal_at(terms, goal, place).map(|principal| setting.policy.facts_about(principal));
            match facts.filter(|facts| facts.len() < rules.all.len()) {
                Some(facts) => {
                    setting.met_by(facts).iter().filter_map(|met| rules.by_guard.get(met)).for_each(|some| out(some))
                }
                None => out(&rules.all),
            }
        }
        out(&list.unguarded);
    }
}

fn is_single(terms: &Terms, principal: Term) -> bool {
    principal.is_ground() && matches!(terms.kind(principal), Kind::Name | Kind::Key | Kind::Element)
}

fn principal_at(terms: &Terms, conclusion: Term, place: &Place) -> Option<Term> {
    let step = |term, &(kind, child): &(Kind, u8)| (terms.kind(term) == kind).then(|| terms.child(term, child.into()));
    place.iter().try_fold(conclusion, step).filter(|&principal| is_single(terms, principal))
}

/// It looks only where unifying goes part by part.
fn place_of(terms: &Terms, variable: Term, within: Term, depth: usize) -> Option<Place> {
    let kind = terms.kind(within);
    if within == variable {
        return Some(Place::new());
    } else if within.is_ground() || depth == DEPTH || !matches!(kind, Kind::Perm | Kind::Not | Kind::Grant) {
        return None;
    }
    let mut children = (0..).zip(terms.children(within));
    let (child, mut place) =
        children.find_map(|(n, &child)| Some((n, place_of(terms, variable, child, depth + 1)?)))?;
    place.insert(0, (kind, child));
    Some(place)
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
    fn met_by(self, facts: &[u32]) -> SmallVec<[Guard; 8]> {
        let guards = |&fact: &u32| {
            let fact = &self.policy.rules[fact as usize];
            let [_, right, resource] = self.policy.terms.parts(fact.head);
            let is_anyones = self.said_passes_on && self.policy.index.is_delegated(fact);
            [NO_ISSUER, if is_anyones { EACH_ISSUER } else { fact.issuer }].map(|issuer| [issuer, right, resource])
        };
        let mut met: SmallVec<_> = facts.iter().flat_map(guards).collect();
        met.sort_unstable();
        met.dedup();
        met
    }

    /// `None` if the rule is out of date, or has a condition that no grant gives.
    fn guards_of(self, rule: &Rule) -> Option<SmallVec<[(Place, Guard); 2]>> {
        let (terms, mut guards) = (&*self.policy.terms, SmallVec::new());
        for &literal in literals(terms, &rule.body) {
            if literal.is_ground() && terms.kind(literal) == Kind::Element && is_time_condition(terms, literal) {
                (holds_at(terms, literal, self.at) != Some(false)).then_some(())?;
            } else if let Some((issuer, conclusion)) = self.plain_goal(literal) {
                let [holder, right, resource] = terms.parts(conclusion);
                if holder.is_ground() {
                    self.is_given(issuer, conclusion, Tier::Exact).then_some(())?;
                } else if holder.is_meta() && !self.is_given(issuer, conclusion, Tier::General) {
                    guards
                        .extend(place_of(terms, holder, rule.head, 0).map(|place| (place, [issuer, right, resource])));
                }
            }
        }
        Some(guards)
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
            let counts = |&entry: &u32| !is_own_word || policy.rules[entry as usize].issuer == issuer;
            is_given |= theirs >= tier && entries.iter().any(counts);
        });
        is_given
    }
}

//! Telling apart many rules with one conclusion, such as a song that is offered to each of many clubs.
//!
//! A rule's guard is a condition `Said(club, Member(p))` about the holder `p` of its conclusion, where the club's grants
//! name each member. So what is said of a goal's holder picks the few rules that can give it.

use crate::policy::Policy;
use crate::rules::{Among, Rule, Tier};
use crate::terms::literal::{literals, said};
use foldhash::HashMap;
use smallvec::SmallVec;
use xrml_syntax::internal::{Kind, Term, Terms};

/// A list this short is tried as it is.
const FEW: usize = 16;

/// An issuer, and the right and the resource that it must have given to the holder.
type Guard = [Term; 3];

/// The long lists of the index, by their addresses.
#[derive(Default)]
pub(super) struct Guards(HashMap<(usize, usize), Guarded>);

#[derive(Default)]
struct Guarded {
    by_guard: HashMap<Guard, Vec<u32>>,
    unguarded: Vec<u32>,
}

impl Guards {
    /// Gives `out` those of the rules that may give the goal, and perhaps some others. `Said` must look only at what
    /// its issuers issued.
    #[inline]
    pub fn select(&mut self, policy: &Policy, terms: &Terms, rules: &[u32], goal: Term, out: &mut impl FnMut(&[u32])) {
        if rules.len() <= FEW || !is_single(terms, terms.child(goal, 0)) {
            return out(rules);
        }
        let list = self.0.entry((rules.as_ptr().addr(), rules.len())).or_insert_with(|| Guarded::new(policy, rules));
        let facts = (!list.by_guard.is_empty()).then(|| policy.facts_about(terms.child(goal, 0)));
        let Some(facts) = facts.filter(|facts| facts.len() < rules.len()) else { return out(rules) };
        let guard = |&fact: &u32| {
            let Rule { issuer, head, .. } = policy.rules[fact as usize];
            [issuer, terms.child(head, 1), terms.child(head, 2)]
        };
        let mut met: SmallVec<[Guard; 8]> = facts.iter().map(guard).collect();
        met.sort_unstable();
        met.dedup();
        met.iter().filter_map(|guard| list.by_guard.get(guard)).for_each(|rules| out(rules));
        out(&list.unguarded);
    }
}

fn is_single(terms: &Terms, principal: Term) -> bool {
    principal.is_ground() && matches!(terms.kind(principal), Kind::Name | Kind::Key | Kind::Element)
}

impl Guarded {
    #[cold]
    fn new(policy: &Policy, rules: &[u32]) -> Guarded {
        let guards: Vec<_> = rules.iter().map(|&rule| guards_of(policy, &policy.rules[rule as usize])).collect();
        let (mut uses, mut list) = (HashMap::<Guard, usize>::default(), Guarded::default());
        guards.iter().flatten().for_each(|&guard| *uses.entry(guard).or_default() += 1);
        for (&rule, guards) in rules.iter().zip(guards) {
            match guards.into_iter().min_by_key(|guard| uses[guard]) {
                Some(rarest) => list.by_guard.entry(rarest).or_default().push(rule),
                None => list.unguarded.push(rule),
            }
        }
        list
    }
}

fn guards_of(policy: &Policy, rule: &Rule) -> SmallVec<[Guard; 2]> {
    let terms = &*policy.terms;
    let guard = |&literal: &Term| {
        let (issuer, conclusion) = said(terms, literal).filter(|_| terms.polarity(literal).0)?;
        let [holder, right, resource] = terms.parts(conclusion);
        // An issuer whose grants contradict each other has said everything.
        let mut is_guard = [rule.head, conclusion].iter().all(|&perm| terms.kind(perm) == Kind::Perm)
            && holder.is_meta()
            && holder == terms.child(rule.head, 0)
            && right.is_ground()
            && resource.is_ground()
            && is_single(terms, issuer)
            && !(policy.has_not && policy.survey().denials_by_issuer.contains_key(&issuer));
        if is_guard {
            policy.lists_for(terms, Among::IssuedBy(issuer), conclusion, |entries, tier| {
                let is_by_another = |&entry: &u32| policy.rules[entry as usize].issuer != issuer;
                is_guard &= tier == Tier::Exact || entries.iter().all(is_by_another);
            });
        }
        is_guard.then_some([issuer, right, resource])
    };
    literals(terms, &rule.body).iter().filter_map(guard).collect()
}

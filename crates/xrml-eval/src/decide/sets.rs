//! Matching sets of principals, whose members may be variables for one principal or for a whole set.

use super::reduction::Reduction;
use crate::terms::literal::{Status, Test, equations, is_set_variable};
use crate::terms::view::is_member;
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// A choice among this many cases is made before any goal is tried, since it may make the goals ground.
const FEW_CASES: usize = 64;

/// The children of long terms as sets. A set of principals is sorted, but a list keeps its writer's order.
#[derive(Default)]
pub(super) struct Lists(HashMap<Term, HashSet<Term>>);

impl Lists {
    pub fn has(&mut self, terms: &Terms, list: Term, child: Term) -> bool {
        match terms.children(list) {
            children if children.len() <= FEW_CASES => children.contains(&child),
            children => self.0.entry(list).or_insert_with(|| children.iter().copied().collect()).contains(&child),
        }
    }

    pub fn keep_below(&mut self, index: usize) {
        self.0.retain(|list, _| list.index() < index);
    }
}

fn sorted_members(terms: &Terms, collection: Term) -> Vec<Term> {
    let is_list = terms.kind(collection) == Kind::List;
    let mut members = if is_list { terms.children(collection) } else { terms.members(&collection) }.to_vec();
    members.sort_unstable();
    members.dedup();
    members
}

/// Picks the missing member that has the fewest partners.
pub(super) fn within(terms: &mut Terms, lists: &mut Lists, part: Term, whole: Term) -> Reduction {
    let of_sets = terms.kind(whole) != Kind::List;
    if part.is_ground() && whole.is_ground() {
        let has = |member| if of_sets { is_member(terms, member, whole) } else { lists.has(terms, whole, member) };
        return Some(sorted_members(terms, part).into_iter().all(has)).into();
    }
    let (part, whole) = (sorted_members(terms, part), sorted_members(terms, whole));
    let (fixed, open): (Vec<Term>, Vec<Term>) =
        part.iter().filter(|member| whole.binary_search(member).is_err()).partition(|&&member| member.is_ground());
    let set_variable = |members: &[Term]| members.iter().copied().find(|&m| of_sets && is_set_variable(terms, m));
    let unbound: Vec<Term> = whole.iter().copied().filter(|&member| !member.is_ground()).collect();
    let (member, partners) = match (fixed.first(), open.first()) {
        (None, None) => return Reduction::Holds(Status::Yes),
        _ if set_variable(&whole).is_some() => return Reduction::Waits,
        // Each missing constant needs a variable of its own.
        _ if fixed.len() > unbound.len() => return Reduction::Fails,
        (Some(&member), _) => (member, unbound),
        (None, Some(&member)) => match set_variable(&open) {
            Some(variable) => return subsets(terms, variable, &whole),
            None => (member, whole),
        },
    };
    let few = partners.len().checked_pow((fixed.len() + open.len()) as u32).is_some_and(|cases| cases <= FEW_CASES);
    Reduction::Either { equations: equations(terms, member, &partners), few }
}

/// The variable is all of the members, or lies within those that are left when one is dropped.
fn subsets(terms: &mut Terms, variable: Term, members: &[Term]) -> Reduction {
    let [whole, empty] = [members, &[]].map(|members| terms.set(members));
    let values = if members.len() < 2 { &[empty][..] } else { &[whole, empty] };
    let mut equations = equations(terms, variable, values);
    for place in (0..members.len()).filter(|_| members.len() > 2) {
        let rest = terms.set(&[&members[..place], &members[place + 1..]].concat());
        equations.push(Test::Within { part: variable, whole: rest }.term(terms));
    }
    Reduction::Either { equations, few: false }
}

/// A set variable's value must not turn out to be one principal, as `{x, y}` may.
pub(super) fn stays_a_set(terms: &Terms, value: Term) -> Reduction {
    let constants = terms.members(&value).iter().filter(|member| member.is_ground()).count();
    match terms.kind(value) {
        Kind::Set if value.is_ground() || constants > 1 => Reduction::Holds(Status::Yes),
        Kind::Set => Reduction::Waits,
        _ => Some(is_set_variable(terms, value)).into(),
    }
}

/// A value to try for a set variable that only these tests constrain, and whether no other value could do better.
/// It is the set that the variable must lie within, or else what it must hold, filled up from `principals`.
pub(crate) fn likeliest_set(terms: &mut Terms, variable: Term, tests: &[Term], principals: &[Term]) -> (Term, bool) {
    let (mut members, mut ceilings, mut is_best) = (TermList::new(), TermList::new(), true);
    for &test in tests {
        let Some(Test::Within { part, whole }) = Test::of(terms, test) else {
            is_best = false;
            continue;
        };
        if part == variable {
            ceilings.push(whole);
        } else if terms.members(&whole).contains(&variable) {
            members.extend(terms.members(&part).iter().copied().filter(|&member| member != variable));
        }
        is_best &= part == variable || whole == variable;
    }
    if let Some(&ceiling) = ceilings.first() {
        return (ceiling, is_best && ceilings.iter().all(|&other| other == ceiling));
    }
    let mut value = terms.set(&members);
    for &principal in principals {
        if terms.members(&value).iter().filter(|member| member.is_ground()).count() > 1 {
            break;
        }
        value = terms.set(&[value, principal]);
    }
    (value, is_best && principals.len() > 1)
}

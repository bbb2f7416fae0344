//! Which removed grant an added one takes the place of.

use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use xrml_syntax::internal::{Term, Terms};

/// A part that more grants hold says little about which belong together, and would make the search quadratic.
const MOST_HOLDERS: usize = 8;

pub(super) struct Candidate {
    pub grant: Term,
    /// A short grant with another conclusion is easier to read whole.
    pub is_long: bool,
}

fn parts_of(terms: &Terms, grant: Term) -> HashSet<Term> {
    let mut parts = HashSet::default();
    terms.walk(grant, &mut |part| !part.is_built_in() && parts.insert(part));
    parts
}

/// Variables are known by their places, so they compare only between grants that declare the same sorts.
pub(super) fn declare_alike(terms: &Terms, grants: [Term; 2]) -> bool {
    let [old, new] = grants.map(|grant| terms.children(terms.child(grant, 0)).iter().map(|&one| terms.child(one, 0)));
    old.eq(new)
}

/// Places in `removed` and in `added`. Two grants pair if they conclude the same, or are long and mostly the same.
pub(super) fn pairs(terms: &Terms, removed: &[Candidate], added: &[Candidate]) -> Vec<(usize, usize)> {
    if removed.is_empty() || added.is_empty() {
        return Vec::new();
    }
    let added_parts = Vec::from_iter(added.iter().map(|new| parts_of(terms, new.grant)));
    let mut holders = HashMap::<Term, Vec<usize>>::default();
    for (place, parts) in added_parts.iter().enumerate() {
        parts.iter().for_each(|&part| holders.entry(part).or_default().push(place));
    }
    holders.retain(|_, holders| holders.len() <= MOST_HOLDERS);
    let head = |candidate: &Candidate| terms.as_grant(candidate.grant).map(|grant| grant.head);
    let mut scored = Vec::new();
    for (from, old) in removed.iter().enumerate() {
        let (parts, mut votes) = (parts_of(terms, old.grant), HashMap::<usize, usize>::default());
        parts.iter().filter_map(|part| holders.get(part)).flatten().for_each(|&to| *votes.entry(to).or_default() += 1);
        let mut likely = Vec::from_iter(votes);
        likely.sort_unstable_by_key(|&(to, votes)| (Reverse(votes), to));
        for &(to, _) in likely.iter().take(MOST_HOLDERS) {
            let new = &added[to];
            let percent = 200 * parts.intersection(&added_parts[to]).count() / (parts.len() + added_parts[to].len());
            let is_near = head(old) == head(new) || old.is_long && new.is_long && percent >= 50;
            if is_near && declare_alike(terms, [old.grant, new.grant]) {
                scored.push((Reverse(percent), from, to));
            }
        }
    }
    scored.sort_unstable();
    let (mut is_gone, mut is_taken) = (vec![false; removed.len()], vec![false; added.len()]);
    let mut take = |&(from, to): &(usize, usize)| {
        let is_free = !is_gone[from] && !is_taken[to];
        if is_free {
            (is_gone[from], is_taken[to]) = (true, true);
        }
        is_free
    };
    scored.into_iter().map(|(_, from, to)| (from, to)).filter(&mut take).collect()
}

//! Finding the rules whose conclusion may fit a goal.
//!
//! A conclusion is described by a few fixed features. Terms are interned, so a ground feature is one number.
//! A goal consults the features in turn and takes the shortest list. Each list is built on first use.

use super::{Origin, Rule, Source};
use std::sync::OnceLock;
use xrml_syntax::internal::{Kind, Term, Terms};

/// Principal, right and resource, for a conclusion and for the two grants that may be nested in it.
const FEATURES: usize = 9;
/// The value of a feature that could fit anything.
const WILD: Term = Term::ANYONE;
/// A list this short is not worth narrowing.
const FEW: usize = 3;

#[inline]
fn key(terms: &Terms, term: Term) -> Term {
    if terms.is_ground(term) && terms.is_closed(term) && terms.kind(term) != Kind::Set { term } else { WILD }
}

#[inline]
fn feature(terms: &Terms, conclusion: Term, number: usize) -> Term {
    let mut subject = conclusion;
    for level in 0.. {
        subject = terms.polarity(if terms.kind(subject) == Kind::Grant { terms.child(subject, 3) } else { subject }).1;
        match terms.kind(subject) {
            Kind::Perm if level == number / 3 => break,
            Kind::Perm => subject = terms.child(subject, 2),
            Kind::Meta | Kind::Var => return WILD,
            _ => return Term::ABSENT,
        }
    }
    key(terms, terms.child(subject, number % 3))
}

/// Entries grouped by a term, in one array.
struct Groups {
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl Groups {
    fn new(entries: &[u32], key: impl Fn(u32) -> Term) -> Groups {
        let keys: Vec<Term> = entries.iter().map(|&entry| key(entry)).collect();
        let mut starts = vec![0u32; keys.iter().max().map_or(0, |most| most.index()) + 2];
        keys.iter().for_each(|key| starts[key.index()] += 1);
        starts.iter_mut().fold(0, |sum, count| {
            *count += sum;
            *count
        });
        let mut grouped = vec![0; entries.len()];
        for (&entry, key) in entries.iter().zip(&keys).rev() {
            starts[key.index()] -= 1;
            grouped[starts[key.index()] as usize] = entry;
        }
        Groups { starts, entries: grouped }
    }

    #[inline]
    fn get(&self, key: Term) -> &[u32] {
        match self.starts.get(key.index()..key.index() + 2) {
            Some(&[start, end]) => &self.entries[start as usize..end as usize],
            _ => &[],
        }
    }
}

#[derive(Default)]
struct Bucket {
    entries: Vec<u32>,
    by_issuer: OnceLock<Groups>,
    by_feature: [OnceLock<Groups>; FEATURES],
}

/// An entry's issuer and conclusion.
trait Describe: Fn(u32) -> (Term, Term) {}
impl<F: Fn(u32) -> (Term, Term)> Describe for F {}

impl Bucket {
    fn of(entries: impl Iterator<Item = u32>) -> Bucket {
        Bucket { entries: entries.collect(), ..Bucket::default() }
    }

    #[inline]
    fn select(&self, terms: &Terms, issuer: Term, goal: Term, describe: impl Describe, out: &mut Vec<u32>) {
        let mut best: [&[u32]; 2] = [&self.entries, &[]];
        if issuer != WILD && best[0].len() > FEW {
            best[0] = self.by_issuer.get_or_init(|| Groups::new(&self.entries, |entry| describe(entry).0)).get(issuer);
        }
        for (number, groups) in self.by_feature.iter().enumerate() {
            if best[0].len() + best[1].len() <= FEW {
                break;
            }
            let value = feature(terms, goal, number);
            if value != WILD {
                let groups =
                    groups.get_or_init(|| Groups::new(&self.entries, |e| feature(terms, describe(e).1, number)));
                let lists = [groups.get(WILD), groups.get(value)];
                if lists[0].len() + lists[1].len() < best[0].len() + best[1].len() {
                    best = lists;
                }
            }
        }
        best.iter().for_each(|list| out.extend_from_slice(list));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Among {
    All,
    /// It may leave out licences whose issuer no grant could authorise.
    Authorisable,
    /// It may leave out the grants of other issuers. The term may hold variables.
    IssuedBy(Term),
}

#[derive(Default)]
pub(crate) struct Index {
    /// Rules whose conclusion fits only itself, or a superset of its principal.
    exact: Bucket,
    by_conclusion: OnceLock<Groups>,
    general: Bucket,
    general_authorisable: OnceLock<Option<Bucket>>,
    /// Sources, by their whole grants.
    issued: OnceLock<Bucket>,
}

#[inline]
fn is_exact(terms: &Terms, conclusion: Term) -> bool {
    terms.is_ground(conclusion) && feature(terms, conclusion, 0) != WILD
}

impl Index {
    pub fn new(terms: &Terms, rules: &[Rule]) -> Index {
        let (exact, general): (Vec<u32>, _) =
            (0..rules.len() as u32).partition(|&id| is_exact(terms, rules[id as usize].head));
        Index { exact: Bucket::of(exact.into_iter()), general: Bucket::of(general.into_iter()), ..Index::default() }
    }

    /// Appends every rule whose conclusion may fit the goal, and perhaps some others.
    #[inline]
    pub fn rules_for(
        &self,
        terms: &Terms,
        rules: &[Rule],
        sources: &[Source],
        among: Among,
        goal: Term,
        out: &mut Vec<u32>,
    ) {
        let issuer_of = |id: u32| sources[rules[id as usize].source as usize].issuer;
        let describe = |id: u32| (issuer_of(id), rules[id as usize].head);
        let issuer = if let Among::IssuedBy(issuer) = among { key(terms, issuer) } else { WILD };
        let narrowed = (among == Among::Authorisable)
            .then(|| self.general_authorisable.get_or_init(|| self.authorisable(terms, rules, sources)).as_ref());
        narrowed.flatten().unwrap_or(&self.general).select(terms, issuer, goal, describe, out);
        if !is_exact(terms, goal) {
            return self.exact.select(terms, issuer, goal, describe, out);
        }
        let same = self.by_conclusion.get_or_init(|| {
            let mut groups = Groups::new(&self.exact.entries, |id| rules[id as usize].head);
            for range in groups.starts.windows(2).filter(|range| range[1] - range[0] > FEW as u32) {
                groups.entries[range[0] as usize..range[1] as usize].sort_by_key(|&id| issuer_of(id));
            }
            groups
        });
        let mut same = same.get(goal);
        if issuer != WILD && same.len() > FEW {
            same = &same[same.partition_point(|&id| issuer_of(id) < issuer)..];
            same = &same[..same.partition_point(|&id| issuer_of(id) == issuer)];
        }
        out.extend_from_slice(same);
    }

    /// `None` if that is nearly all of them.
    fn authorisable(&self, terms: &Terms, rules: &[Rule], sources: &[Source]) -> Option<Bucket> {
        let mut may_issue = vec![false; terms.count()];
        for rule in rules.iter().filter(|rule| matches!(feature(terms, rule.head, 1), WILD | Term::ISSUE)) {
            may_issue[feature(terms, rule.head, 0).index()] = true;
        }
        let kept = self.general.entries.iter().copied().filter(|&id| {
            let source = &sources[rules[id as usize].source as usize];
            source.origin == Origin::Root || may_issue[WILD.index()] || may_issue[source.issuer.index()]
        });
        Some(Bucket::of(kept)).filter(|kept| kept.entries.len() < self.general.entries.len() * 7 / 8)
    }

    /// Appends every source that may be this issuer's issuing of this grant, and perhaps some others.
    pub fn sources_for(&self, terms: &Terms, sources: &[Source], issuer: Term, grant: Term, out: &mut Vec<u32>) {
        let describe = |id: u32| (sources[id as usize].issuer, sources[id as usize].grant);
        self.issued.get_or_init(|| Bucket::of(0..sources.len() as u32)).select(
            terms,
            key(terms, issuer),
            grant,
            describe,
            out,
        );
    }
}

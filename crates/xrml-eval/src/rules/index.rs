//! Finding the rules whose conclusion may fit a goal.
//!
//! A conclusion is described by a few fixed features. Terms are interned, so a ground feature is one number.
//! Rules are shelved by which of their features are ground, and each shelf is searched by its most telling
//! feature that the goal has too. Every list is built on first use.

use super::groups::Groups;
use super::{Rule, Source};
use std::cmp::Reverse;
use std::sync::OnceLock;
use xrml_syntax::internal::{Kind, Term, Terms};

/// The features are principal, right and resource, for a conclusion and for two grants nested in it. Then the issuer.
const ISSUER: usize = 9;
/// The value of a feature that could fit anything.
const WILD: Term = Term::ANYONE;
/// A list this short is not worth narrowing.
const FEW: usize = 3;

#[inline]
fn key(terms: &Terms, term: Term) -> Term {
    if term.is_ground() && terms.is_closed(term) && terms.kind(term) != Kind::Set { term } else { WILD }
}

#[inline(always)]
fn feature(terms: &Terms, (conclusion, issuer): (Term, Term), place: usize) -> Term {
    if place == ISSUER {
        return issuer;
    }
    let mut part = conclusion;
    for level in 0..=place / 3 {
        let subject = terms.polarity(if terms.kind(part) == Kind::Grant { terms.child(part, 3) } else { part }).1;
        match terms.kind(subject) {
            Kind::Perm => part = terms.child(subject, if level == place / 3 { place % 3 } else { 2 }),
            Kind::Meta | Kind::Var => return WILD,
            _ => return Term::ABSENT,
        }
    }
    key(terms, part)
}

/// A bit for each feature that could fit anything.
#[inline]
fn wild_features(terms: &Terms, described: (Term, Term)) -> u16 {
    let bit = |place| u16::from(feature(terms, described, place) == WILD) << place;
    // Written out, so that the features share their loads.
    bit(0) | bit(1) | bit(2) | bit(3) | bit(4) | bit(5) | bit(6) | bit(7) | bit(8) | bit(ISSUER)
}

/// Entries that have the same features ground.
struct Shelf {
    entries: Vec<u32>,
    /// Those features, the most varied first, each with the entries grouped by it.
    features: Vec<(usize, OnceLock<Groups>)>,
}

#[derive(Default)]
struct Shelves(Vec<Shelf>);

/// An entry's conclusion and issuer.
trait Describe: Fn(u32) -> (Term, Term) {}
impl<F: Fn(u32) -> (Term, Term)> Describe for F {}

impl Shelf {
    fn new(terms: &Terms, wild: u16, entries: Vec<u32>, describe: impl Describe) -> Shelf {
        const SAMPLE: usize = 256;
        let sample = || entries.iter().step_by(entries.len().div_ceil(SAMPLE)).map(|&entry| describe(entry));
        let mut ground: Vec<usize> = (0..=ISSUER).filter(|place| wild >> place & 1 == 0).collect();
        ground.sort_by_cached_key(|&place| {
            Reverse(sample().map(|entry| feature(terms, entry, place)).collect::<foldhash::HashSet<_>>().len())
        });
        Shelf { entries, features: ground.into_iter().map(|place| (place, OnceLock::new())).collect() }
    }
}

impl Shelves {
    fn new(terms: &Terms, entries: impl Iterator<Item = u32>, describe: impl Describe) -> Shelves {
        let mut shelves = std::collections::BTreeMap::<u16, Vec<u32>>::new();
        for entry in entries {
            shelves.entry(wild_features(terms, describe(entry))).or_default().push(entry);
        }
        Shelves(shelves.into_iter().map(|(wild, entries)| Shelf::new(terms, wild, entries, &describe)).collect())
    }

    #[inline]
    fn select(&self, terms: &Terms, goal: (Term, Term), describe: impl Describe, out: &mut Vec<u32>) {
        for shelf in &self.0 {
            let mut best = &shelf.entries[..];
            for (place, groups) in &shelf.features {
                if best.len() <= FEW {
                    break;
                }
                let wanted = feature(terms, goal, *place);
                if wanted != WILD {
                    let group = || Groups::new(&shelf.entries, |entry| feature(terms, describe(entry), *place));
                    best = std::cmp::min_by_key(best, groups.get_or_init(group).get(wanted), |list| list.len());
                }
            }
            best.iter().for_each(|&entry| out.push(entry));
        }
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
    exact: Vec<u32>,
    exact_by_conclusion: OnceLock<Groups>,
    exact_shelves: OnceLock<Shelves>,
    general: Shelves,
    general_authorisable: OnceLock<Option<Shelves>>,
    /// Sources, by their whole grants.
    issued: OnceLock<Shelves>,
}

/// What an index is of.
#[derive(Clone, Copy)]
pub(crate) struct Indexed<'a> {
    pub terms: &'a Terms,
    pub rules: &'a [Rule],
    pub sources: &'a [Source],
}

impl Indexed<'_> {
    fn issuer(&self, rule: u32) -> Term {
        self.rules[rule as usize].issuer
    }

    fn describe(&self, rule: u32) -> (Term, Term) {
        (self.rules[rule as usize].head, self.issuer(rule))
    }

    #[inline]
    fn is_exact(&self, conclusion: Term) -> bool {
        let terms = self.terms;
        conclusion.is_ground() && key(terms, terms.child(terms.polarity(conclusion).1, 0)) != WILD
    }
}

impl Index {
    pub fn new(of: Indexed) -> Index {
        let (exact, general): (Vec<u32>, Vec<u32>) =
            (0..of.rules.len() as u32).partition(|&id| of.is_exact(of.rules[id as usize].head));
        Index { exact, general: Shelves::new(of.terms, general.into_iter(), |id| of.describe(id)), ..Index::default() }
    }

    /// Appends every rule whose conclusion may fit the goal, and perhaps some others.
    #[inline]
    pub fn rules_for(&self, of: Indexed, among: Among, goal: Term, out: &mut Vec<u32>) {
        let issuer = if let Among::IssuedBy(issuer) = among { key(of.terms, issuer) } else { WILD };
        let (wanted, describe) = ((goal, issuer), |id| of.describe(id));
        let narrowed = (among == Among::Authorisable)
            .then(|| self.general_authorisable.get_or_init(|| self.authorisable(of)).as_ref());
        narrowed.flatten().unwrap_or(&self.general).select(of.terms, wanted, describe, out);
        if !of.is_exact(goal) {
            return self
                .exact_shelves
                .get_or_init(|| Shelves::new(of.terms, self.exact.iter().copied(), describe))
                .select(of.terms, wanted, describe, out);
        }
        let groups = self.exact_by_conclusion.get_or_init(|| {
            let mut groups = Groups::new(&self.exact, |id| of.rules[id as usize].head);
            groups.lists_mut().filter(|list| list.len() > FEW).for_each(|list| list.sort_by_key(|&id| of.issuer(id)));
            groups
        });
        let mut same = groups.get(goal);
        if issuer != WILD && same.len() > FEW {
            same = &same[same.partition_point(|&id| of.issuer(id) < issuer)..];
            same = &same[..same.partition_point(|&id| of.issuer(id) == issuer)];
        }
        same.iter().for_each(|&id| out.push(id));
    }

    /// `None` if that is nearly all of them.
    fn authorisable(&self, of: Indexed) -> Option<Shelves> {
        let mut may_issue = vec![false; of.terms.count()];
        for [holder, right] in of.rules.iter().map(|rule| of.terms.parts(rule.head)) {
            if right == Term::ISSUE || !right.is_ground() {
                may_issue[key(of.terms, holder).index()] = true;
            }
        }
        let general = || self.general.0.iter().flat_map(|shelf| &shelf.entries).copied();
        let is_authorisable = |&id: &u32| of.issuer(id) == Term::ABSENT || may_issue[of.issuer(id).index()];
        let kept: Vec<u32> = general().filter(is_authorisable).collect();
        (!may_issue[WILD.index()] && kept.len() < general().count() * 7 / 8)
            .then(|| Shelves::new(of.terms, kept.into_iter(), |id| of.describe(id)))
    }

    /// Appends every source that may be this issuer's issuing of this grant, and perhaps some others.
    pub fn sources_for(&self, of: Indexed, issuer: Term, grant: Term, out: &mut Vec<u32>) {
        let describe = |id: u32| (of.sources[id as usize].grant, of.sources[id as usize].issuer);
        let shelves = self.issued.get_or_init(|| Shelves::new(of.terms, 0..of.sources.len() as u32, describe));
        shelves.select(of.terms, (grant, key(of.terms, issuer)), describe, out);
    }
}

//! Finding the rules whose conclusion may fit a goal.
//!
//! A conclusion is described by a few fixed features. Terms are interned, so a ground feature is one number.
//! Rules are shelved by which of their features are ground, and each shelf is searched by its most telling
//! feature that the goal has too. Every list is built on first use.

use super::{Rule, Source};
use std::cmp::Reverse;
use std::sync::OnceLock;
use xrml_syntax::internal::{Kind, Term, Terms};

/// Principal, right and resource, for a conclusion and for two grants nested in it. Then the issuer.
type Features = [Term; ISSUER + 1];
const ISSUER: usize = 9;
/// The value of a feature that could fit anything.
const WILD: Term = Term::ANYONE;
/// A list this short is not worth narrowing.
const FEW: usize = 3;

#[inline]
fn key(terms: &Terms, term: Term) -> Term {
    if term.is_ground() && terms.is_closed(term) && terms.kind(term) != Kind::Set { term } else { WILD }
}

#[inline]
fn features(terms: &Terms, conclusion: Term, issuer: Term) -> Features {
    let (mut features, mut subject) = ([Term::ABSENT; ISSUER + 1], conclusion);
    features[ISSUER] = issuer;
    for level in (0..ISSUER).step_by(3) {
        subject = terms.polarity(if terms.kind(subject) == Kind::Grant { terms.child(subject, 3) } else { subject }).1;
        if terms.kind(subject) != Kind::Perm {
            if matches!(terms.kind(subject), Kind::Meta | Kind::Var) {
                features[level..ISSUER].fill(WILD);
            }
            break;
        }
        let parts: [Term; 3] = terms.parts(subject);
        features[level..level + 3].copy_from_slice(&parts.map(|part| key(terms, part)));
        subject = parts[2];
    }
    features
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

/// Entries that have the same features ground.
struct Shelf {
    entries: Vec<u32>,
    /// Those features, the most varied first, each with the entries grouped by it.
    features: Vec<(usize, OnceLock<Groups>)>,
}

#[derive(Default)]
struct Shelves(Vec<Shelf>);

impl Shelf {
    fn new(entries: Vec<u32>, describe: impl Fn(u32) -> Features) -> Shelf {
        const SAMPLE: usize = 256;
        let sample: Vec<_> =
            entries.iter().step_by(entries.len().div_ceil(SAMPLE)).map(|&entry| describe(entry)).collect();
        let mut ground: Vec<usize> = (0..=ISSUER).filter(|&feature| sample[0][feature] != WILD).collect();
        ground.sort_by_cached_key(|&feature| {
            Reverse(sample.iter().map(|all| all[feature]).collect::<foldhash::HashSet<_>>().len())
        });
        Shelf { entries, features: ground.into_iter().map(|feature| (feature, OnceLock::new())).collect() }
    }
}

impl Shelves {
    fn new(entries: impl Iterator<Item = u32>, describe: impl Fn(u32) -> Features) -> Shelves {
        let mut shelves = std::collections::BTreeMap::<u16, Vec<u32>>::new();
        for entry in entries {
            let wild = describe(entry).iter().fold(0, |mask, &value| mask << 1 | u16::from(value == WILD));
            shelves.entry(wild).or_default().push(entry);
        }
        Shelves(shelves.into_values().map(|entries| Shelf::new(entries, &describe)).collect())
    }

    #[inline]
    fn select(&self, goal: &Features, describe: impl Fn(u32) -> Features, out: &mut Vec<u32>) {
        for shelf in &self.0 {
            let mut best = &shelf.entries[..];
            for (feature, groups) in shelf.features.iter().filter(|(feature, _)| goal[*feature] != WILD) {
                if best.len() <= FEW {
                    break;
                }
                let groups = groups.get_or_init(|| Groups::new(&shelf.entries, |entry| describe(entry)[*feature]));
                best = std::cmp::min_by_key(best, groups.get(goal[*feature]), |list| list.len());
            }
            out.extend(best.iter().copied());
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

    fn features(&self, rule: u32) -> Features {
        let rule = &self.rules[rule as usize];
        features(self.terms, rule.head, rule.issuer)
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
        Index { exact, general: Shelves::new(general.into_iter(), |id| of.features(id)), ..Index::default() }
    }

    /// Appends every rule whose conclusion may fit the goal, and perhaps some others.
    #[inline]
    pub fn rules_for(&self, of: Indexed, among: Among, goal: Term, out: &mut Vec<u32>) {
        let issuer = if let Among::IssuedBy(issuer) = among { key(of.terms, issuer) } else { WILD };
        let (wanted, describe) = (features(of.terms, goal, issuer), |id| of.features(id));
        let narrowed = (among == Among::Authorisable)
            .then(|| self.general_authorisable.get_or_init(|| self.authorisable(of)).as_ref());
        narrowed.flatten().unwrap_or(&self.general).select(&wanted, describe, out);
        if !of.is_exact(goal) {
            return self
                .exact_shelves
                .get_or_init(|| Shelves::new(self.exact.iter().copied(), describe))
                .select(&wanted, describe, out);
        }
        let groups = self.exact_by_conclusion.get_or_init(|| {
            let mut groups = Groups::new(&self.exact, |id| of.rules[id as usize].head);
            for range in groups.starts.windows(2).filter(|range| range[1] - range[0] > FEW as u32) {
                groups.entries[range[0] as usize..range[1] as usize].sort_by_key(|&id| of.issuer(id));
            }
            groups
        });
        let mut same = groups.get(goal);
        if issuer != WILD && same.len() > FEW {
            same = &same[same.partition_point(|&id| of.issuer(id) < issuer)..];
            same = &same[..same.partition_point(|&id| of.issuer(id) == issuer)];
        }
        out.extend(same.iter().copied());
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
            .then(|| Shelves::new(kept.into_iter(), |id| of.features(id)))
    }

    /// Appends every source that may be this issuer's issuing of this grant, and perhaps some others.
    pub fn sources_for(&self, of: Indexed, issuer: Term, grant: Term, out: &mut Vec<u32>) {
        let describe = |id: u32| features(of.terms, of.sources[id as usize].grant, of.sources[id as usize].issuer);
        let shelves = self.issued.get_or_init(|| Shelves::new(0..of.sources.len() as u32, describe));
        shelves.select(&features(of.terms, grant, key(of.terms, issuer)), describe, out);
    }
}

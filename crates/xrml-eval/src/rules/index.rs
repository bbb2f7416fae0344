//! Finding the rules whose conclusion may fit a goal.
//!
//! Rules are partitioned by which of their features are ground, and each partition is searched by its most telling
//! feature that the goal has too. What is still a long list goes on to `tree`. Every list is built on first use.

use super::features::{ISSUER, Label, WILD, feature, is_exact, issues, key, label};
use super::groups::Groups;
use super::paths::Subject;
use super::rule::{Rule, Source};
use super::tree::{Describe, Trees};
use crate::ids::RuleId;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;
use xrml_syntax::internal::{Kind, Term, Terms};

/// A list this short is not worth narrowing.
const FEW: usize = 3;

/// Entries that have the same features ground.
struct Partition {
    issues: Option<bool>,
    tier: Tier,
    entries: Vec<u32>,
    /// Those features, the most varied first, each with the entries grouped by it.
    features: Vec<(usize, OnceLock<Groups>)>,
}

#[derive(Default)]
struct Partitions(Vec<Partition>);

/// What sort of rules a list holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tier {
    /// Each gives one conclusion.
    Exact,
    General,
    /// General, and with a condition that no file can settle, so that none gives a `yes`.
    Open,
}

fn outline(subject: Subject) -> (Term, Term) {
    (subject.term, subject.issuer)
}

impl Partition {
    fn new(
        terms: &Terms,
        ((wild, issues), tier): (Label, Tier),
        entries: Vec<u32>,
        describe: impl Describe,
    ) -> Partition {
        const SAMPLE: usize = 256;
        let sample = || entries.iter().step_by(entries.len().div_ceil(SAMPLE)).map(|&entry| outline(describe(entry)));
        let mut ground: Vec<usize> = (0..=ISSUER).filter(|place| wild >> place & 1 == 0).collect();
        ground.sort_by_cached_key(|&place| {
            Reverse(sample().map(|entry| feature(terms, entry, place)).collect::<foldhash::HashSet<_>>().len())
        });
        Partition {
            issues,
            tier,
            entries,
            features: ground.into_iter().map(|place| (place, OnceLock::new())).collect(),
        }
    }
}

/// Entries by the partition that they belong in.
#[derive(Default)]
struct Labelled(BTreeMap<(Label, Tier), Vec<u32>>);

impl Labelled {
    #[inline(always)]
    fn add(&mut self, terms: &Terms, entry: u32, described: (Term, Term), tier: Tier) {
        self.0.entry((label(terms, described), tier)).or_default().push(entry);
    }

    fn count(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }

    fn partition(self, terms: &Terms, describe: impl Describe) -> Partitions {
        let labelled = self.0.into_iter().filter(|(_, entries)| !entries.is_empty());
        Partitions(labelled.map(|(label, entries)| Partition::new(terms, label, entries, &describe)).collect())
    }
}

impl Partitions {
    fn new(terms: &Terms, entries: impl Iterator<Item = u32>, describe: impl Describe) -> Partitions {
        let mut labelled = Labelled::default();
        entries.for_each(|entry| labelled.add(terms, entry, outline(describe(entry)), Tier::Exact));
        labelled.partition(terms, describe)
    }

    #[inline]
    fn select(
        &self,
        (terms, trees): (&Terms, &Trees),
        subject: Subject,
        describe: impl Describe,
        mut out: impl FnMut(&[u32], Tier),
    ) {
        // A pattern has no features.
        let is_pattern = terms.kind(subject.term) == Kind::GrantPattern;
        let goal = if is_pattern { (Term::ABSENT, subject.issuer) } else { outline(subject) };
        let issues = issues(terms, goal).filter(|_| !is_pattern);
        for partition in
            self.0.iter().filter(|partition| partition.issues.zip(issues).is_none_or(|(ours, its)| ours == its))
        {
            let mut best = &partition.entries[..];
            for (place, groups) in &partition.features {
                if best.len() <= FEW {
                    break;
                }
                let wanted = feature(terms, goal, *place);
                if wanted != WILD && (!is_pattern || *place == ISSUER) {
                    let group =
                        || Groups::new(&partition.entries, |entry| feature(terms, outline(describe(entry)), *place));
                    best = std::cmp::min_by_key(best, groups.get_or_init(group).get(wanted), |list| list.len());
                }
            }
            trees.select(terms, best, subject, &describe, &mut |entries| out(entries, partition.tier));
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Among {
    All,
    /// It may leave out licences whose issuer no grant could authorise.
    Authorisable,
    /// Only the licences whose issuer some grant could authorise.
    Delegated,
    /// It may leave out the grants of other issuers. The term may hold variables.
    IssuedBy(Term),
}

#[derive(Default)]
pub(crate) struct Index {
    /// Rules whose conclusion fits only itself, or a superset of its principal.
    exact: Vec<u32>,
    exact_by_conclusion: OnceLock<Groups>,
    exact_by_holder: OnceLock<Groups>,
    exact_partitions: OnceLock<Partitions>,
    general: Partitions,
    /// `None` if that is nearly all of them.
    general_authorisable: Option<Partitions>,
    delegated: OnceLock<Partitions>,
    anyone_may_issue: bool,
    /// Sources, by their whole grants.
    issued: OnceLock<Partitions>,
    trees: Trees,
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

    fn describe(&self, rule: u32) -> Subject {
        let Rule { head, body, issuer, .. } = self.rules[rule as usize];
        Subject { term: head, body, issuer }
    }
}

/// An index in the making. Each rule is added while its terms are still in the cache.
#[derive(Default)]
pub(super) struct Indexing {
    exact: Vec<u32>,
    general: Labelled,
}

impl Indexing {
    #[inline]
    pub fn add(&mut self, terms: &Terms, id: RuleId, rule: &Rule, is_open: impl FnOnce() -> bool) {
        let id = id.index() as u32;
        if is_exact(terms, rule.head) {
            self.exact.push(id)
        } else {
            self.general.add(terms, id, (rule.head, rule.issuer), if is_open() { Tier::Open } else { Tier::General })
        }
    }

    pub fn finish(self, of: Indexed, anyone_may_issue: bool) -> Index {
        let is_authorisable =
            |rule: &Rule| anyone_may_issue || rule.issuer == Term::ABSENT || rule.authoriser.is_some();
        let is_kept = |id: &u32| is_authorisable(&of.rules[*id as usize]);
        let kept = |(label, ids): (&(Label, Tier), &Vec<u32>)| (*label, ids.iter().copied().filter(is_kept).collect());
        let (authorisable, describe) = (Labelled(self.general.0.iter().map(kept).collect()), |id| of.describe(id));
        Index {
            general_authorisable: (authorisable.count() < self.general.count() * 7 / 8)
                .then(|| authorisable.partition(of.terms, describe)),
            general: self.general.partition(of.terms, describe),
            exact: self.exact,
            anyone_may_issue,
            ..Index::default()
        }
    }
}

impl Index {
    /// Gives `out` every rule whose conclusion may fit the goal, and perhaps some others.
    #[inline]
    pub fn rules_for(&self, of: Indexed, among: Among, goal: Term, mut out: impl FnMut(&[u32], Tier)) {
        let issuer = if let Among::IssuedBy(issuer) = among { key(of.terms, issuer) } else { WILD };
        let (wanted, describe) = (Subject { term: goal, body: Term::TRUE, issuer }, |id| of.describe(id));
        if among == Among::Delegated {
            let entries = (0..of.rules.len() as u32).filter(|&id| self.is_delegated(&of.rules[id as usize]));
            let partitions = self.delegated.get_or_init(|| Partitions::new(of.terms, entries, describe));
            return partitions.select((of.terms, &self.trees), wanted, describe, out);
        }
        self.general(among).select((of.terms, &self.trees), wanted, describe, &mut out);
        if !is_exact(of.terms, goal) {
            return self
                .exact_partitions
                .get_or_init(|| Partitions::new(of.terms, self.exact.iter().copied(), describe))
                .select((of.terms, &self.trees), wanted, describe, out);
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
        out(same, Tier::Exact);
    }

    pub fn facts_about(&self, of: Indexed, holder: Term) -> &[u32] {
        let holder_of = |id: u32| of.terms.child(of.rules[id as usize].head, 0);
        self.exact_by_holder.get_or_init(|| Groups::new(&self.exact, holder_of)).get(holder)
    }

    pub fn is_delegated(&self, rule: &Rule) -> bool {
        rule.issuer != Term::ABSENT && (self.anyone_may_issue || rule.authoriser.is_some())
    }

    /// Starts to load the list of the rules with just this conclusion.
    #[inline]
    pub fn prefetch_facts(&self, conclusion: Term) {
        self.exact_by_conclusion.get().into_iter().for_each(|groups| groups.prefetch(conclusion));
    }

    /// A rule with just this conclusion, if the list of them has been built.
    #[inline]
    pub fn known_fact(&self, conclusion: Term) -> Option<RuleId> {
        self.exact_by_conclusion.get()?.get(conclusion).first().map(|&entry| RuleId::new(entry as usize))
    }

    /// For each partition of general rules, its entries by its most telling feature, if those have been grouped.
    #[inline]
    pub fn leading_groups(&self, among: Among) -> impl Iterator<Item = &Groups> {
        self.general(among).0.iter().filter_map(|partition| partition.features.first()?.1.get())
    }

    #[inline]
    fn general(&self, among: Among) -> &Partitions {
        self.general_authorisable.as_ref().filter(|_| among == Among::Authorisable).unwrap_or(&self.general)
    }

    /// Gives `out` every source that may be this issuer's issuing of this grant or of one that matches this
    /// `grantPattern`, and perhaps some others.
    pub fn sources_for(&self, of: Indexed, issuer: Term, grant: Term, mut out: impl FnMut(&[u32])) {
        let subject = |term, issuer| Subject { term, body: Term::TRUE, issuer };
        let describe = |id: u32| subject(of.sources[id as usize].grant, of.sources[id as usize].issuer);
        let partitions = self.issued.get_or_init(|| Partitions::new(of.terms, 0..of.sources.len() as u32, describe));
        partitions.select((of.terms, &self.trees), subject(grant, key(of.terms, issuer)), describe, |entries, _| {
            out(entries)
        });
    }
}

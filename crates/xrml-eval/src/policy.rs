//! A loaded set of licences and roots.

use crate::ahead;
use crate::decide::Settled;
use crate::ids::{RuleId, SourceId};
use crate::revoked::Revocation;
use crate::rules::{Among, Index, Indexed, Origin, Rule, Source, Survey, Tier};
use crate::terms::spelling::Spellings;
use crate::terms::universe::Universe;
use std::fmt;
use std::sync::{Arc, OnceLock};
use xrml_syntax::internal::{Finding, Names, Position, QuestionScope, Term, Terms};
use xrml_syntax::{Diagnostic, Signatures};

/// What stands for the file of a root that was given by name.
pub(crate) const COMMAND_LINE: &str = "--trust-issuer";

pub(crate) const KEY_IS_REVOKED: &str = "this licence's key is revoked";

/// Which reading of the language to follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Semantics {
    /// Halpern and Weissman's corrected algorithm.
    #[default]
    Corrected,
    /// XrML's own algorithm, with its defects.
    Original,
    /// The rules of MPEG-21 REL, as the paper describes them.
    Mpeg21,
}

/// Licences, and the roots that are trusted. It can be shared between threads.
pub struct Policy {
    pub(crate) terms: Arc<Terms>,
    pub(crate) files: Vec<Arc<str>>,
    pub(crate) sources: Vec<Source>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) index: Index,
    pub(crate) scope: QuestionScope,
    pub(crate) names: Names,
    pub(crate) semantics: Semantics,
    pub(crate) signatures: Signatures,
    pub(crate) settled: Settled,
    pub(crate) max_steps: u64,
    /// The greatest height of any grant.
    pub(crate) height: usize,
    pub(crate) has_not: bool,
    pub(crate) check_elements: ElementCheck,
    pub(crate) gap: Option<Gap>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) lazy: Lazy,
}

/// Finds the slips in a term's standard elements. It takes the content models, which are XML's.
pub type ElementCheck = fn(&Terms, Term) -> Vec<Finding>;

/// A place where a licence is missing from the set, and why.
pub(crate) type Gap = (Arc<str>, Position, &'static str);

/// What only some questions need to know.
#[derive(Default)]
pub(crate) struct Lazy {
    pub universe: OnceLock<Universe>,
    /// Like the policy's own, but it also takes in licences that do not count.
    pub gap: OnceLock<Option<Gap>>,
    pub universe_of_roots: OnceLock<Universe>,
    pub spellings: OnceLock<Spellings>,
    pub discarded_with_not: OnceLock<Vec<SourceId>>,
    pub survey: OnceLock<Survey>,
    pub divergence: OnceLock<Divergence>,
}

/// Where the original algorithm could fail to terminate on a policy.
pub(crate) struct Divergence {
    pub anywhere: bool,
    /// In the test of some licence's authority, which Auth makes for every licence, whatever the question.
    pub in_authority: bool,
}

impl Policy {
    /// What was given but counts for nothing, such as a grant with no issuer.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether `not` stands in a licence or a root that counts.
    pub fn has_negation(&self) -> bool {
        self.has_not
    }

    #[inline]
    pub(crate) fn counts(&self, source: &Source) -> bool {
        source.counts(&self.terms, self.signatures)
    }

    /// Says that `counts` is about to be asked of all of these.
    pub(crate) fn check_ahead<'s>(&self, sources: impl Iterator<Item = &'s Source>) {
        if self.signatures != Signatures::Ignore {
            ahead::check_all(sources);
        }
    }

    pub(crate) fn revocation(&self, source: &Source) -> Option<Revocation> {
        source.revocation
    }

    #[inline]
    pub(crate) fn source(&self, id: SourceId) -> &Source {
        &self.sources[id.index()]
    }

    #[inline]
    pub(crate) fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    #[inline]
    pub(crate) fn source_of(&self, rule: &Rule) -> Option<&Source> {
        rule.source.map(|id| self.source(id))
    }

    pub(crate) fn is_root(&self, rule: &Rule) -> bool {
        self.source_of(rule).is_some_and(|source| source.origin == Origin::Root)
    }

    pub(crate) fn file_of(&self, source: &Source) -> &Arc<str> {
        &self.files[source.file.index()]
    }

    pub(crate) fn all_sources(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        (0..).map(SourceId::new).zip(&self.sources)
    }

    /// The licences that count.
    pub(crate) fn licenses(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        self.all_sources().filter(|(_, source)| source.origin == Origin::License && self.counts(source))
    }

    /// The rules of roots and of licences that count.
    pub(crate) fn live_rules(&self) -> impl Iterator<Item = (RuleId, &Rule, SourceId)> {
        let rules = (0..).map(RuleId::new).zip(&self.rules).filter_map(|(id, rule)| Some((id, rule, rule.source?)));
        rules.filter(|(_, _, source)| self.counts(self.source(*source)))
    }

    pub(crate) fn rules_of(&self, source: SourceId) -> impl Iterator<Item = RuleId> + use<> {
        let first = self.rules.partition_point(|rule| rule.source < Some(source));
        let count = self.rules[first..].iter().take_while(|rule| rule.source == Some(source)).count();
        (first..first + count).map(RuleId::new)
    }

    pub(crate) fn survey(&self) -> &Survey {
        let counts = |rule: &Rule| self.source_of(rule).is_some_and(|source| self.counts(source));
        self.lazy.survey.get_or_init(|| Survey::new(&self.terms, &self.rules, counts))
    }

    pub(crate) fn universe_of_roots(&self) -> &Universe {
        let roots = self.sources.iter().filter(|source| source.origin == Origin::Root).map(|source| source.grant);
        self.lazy.universe_of_roots.get_or_init(|| Universe::of(&self.terms, std::iter::empty(), roots))
    }

    /// Appends every rule whose conclusion may fit the goal, and perhaps some others.
    #[inline]
    pub(crate) fn rules_for(&self, terms: &Terms, among: Among, conclusion: Term, out: &mut Vec<RuleId>) {
        self.some_rules_for(terms, among, conclusion, usize::MAX, out);
    }

    /// The same, but no more than `most` from each of the index's lists.
    #[inline]
    pub(crate) fn some_rules_for(
        &self,
        terms: &Terms,
        among: Among,
        conclusion: Term,
        most: usize,
        out: &mut Vec<RuleId>,
    ) {
        self.lists_for(terms, among, conclusion, |entries, _| {
            entries.iter().take(most).for_each(|&entry| out.push(RuleId::new(entry as usize)));
        });
    }

    /// The same, as lists of the rules' indexes.
    #[inline]
    pub(crate) fn lists_for(&self, terms: &Terms, among: Among, conclusion: Term, out: impl FnMut(&[u32], Tier)) {
        self.index.rules_for(Indexed { terms, rules: &self.rules, sources: &self.sources }, among, conclusion, out);
    }

    /// The indexes of the rules whose conclusion is ground, and is about just this principal.
    pub(crate) fn facts_about(&self, holder: Term) -> &[u32] {
        self.index.facts_about(Indexed { terms: &self.terms, rules: &self.rules, sources: &self.sources }, holder)
    }

    pub(crate) fn spellings(&self) -> &Spellings {
        self.lazy.spellings.get_or_init(|| Spellings::of(&self.terms))
    }

    /// Appends every source that may be this issuer's issuing of this grant, and perhaps some others.
    pub(crate) fn sources_for(&self, terms: &Terms, issuer: Term, grant: Term, out: &mut Vec<SourceId>) {
        self.source_lists_for(terms, issuer, grant, |entries| {
            out.extend(entries.iter().map(|&entry| SourceId::new(entry as usize)))
        });
    }

    /// The same, as lists of the sources' indexes.
    pub(crate) fn source_lists_for(&self, terms: &Terms, issuer: Term, grant: Term, out: impl FnMut(&[u32])) {
        self.index.sources_for(Indexed { terms, rules: &self.rules, sources: &self.sources }, issuer, grant, out);
    }

    /// It checks every signature, since a licence that does not count must not widen the range of a variable.
    pub(crate) fn universe(&self) -> &Universe {
        self.lazy.universe.get_or_init(|| {
            self.check_ahead(self.sources.iter());
            let live = || self.sources.iter().filter(|source| self.counts(source));
            Universe::of(&self.terms, live().map(|source| source.issuer), live().map(|source| source.grant))
        })
    }

    /// The first place where a licence is missing, or does not count. One that is revoked by id is neither.
    pub(crate) fn gap(&self) -> Option<&Gap> {
        let discarded = || {
            self.check_ahead(self.sources.iter());
            let mut issued = self.sources.iter().filter(|source| source.revocation != Some(Revocation::License));
            let source = issued.find(|source| source.origin == Origin::License && !self.counts(source))?;
            let why = source.revocation.map_or("this licence does not count", |_| KEY_IS_REVOKED);
            Some((self.file_of(source).clone(), source.position, why))
        };
        self.lazy.gap.get_or_init(|| self.gap.clone().or_else(discarded)).as_ref()
    }

    /// The licences that hold a `not`, and do not count.
    pub(crate) fn discarded_with_not(&self) -> &[SourceId] {
        let is_one = |source: &Source| {
            self.terms.has_not(source.grant) && source.origin == Origin::License && !self.counts(source)
        };
        self.lazy
            .discarded_with_not
            .get_or_init(|| self.all_sources().filter(|(_, source)| is_one(source)).map(|(id, _)| id).collect())
    }

    pub(crate) fn has_roots(&self) -> bool {
        self.sources
            .iter()
            .find(|source| source.revocation.is_none())
            .is_some_and(|source| source.origin == Origin::Root)
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("files", &self.files.len()).field("grants", &self.sources.len()).finish()
    }
}

//! A loaded set of licences and roots.

use crate::builder::Builder;
use crate::decide::Expressions;
use crate::report::Outcome;
use crate::rules::{Among, Index, Indexed, Origin, Rule, Source};
use crate::session::Session;
use crate::universe::Universe;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use xrml_syntax::internal::{Names, Position, QuestionScope, Term, Terms};
use xrml_syntax::{Diagnostic, Error, Signatures};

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
    /// The names of the conditions that are taken as met.
    pub(crate) assumed: Vec<Term>,
    pub(crate) max_steps: u64,
    /// The greatest height of any grant.
    pub(crate) height: usize,
    pub(crate) has_not: bool,
    pub(crate) gap: Option<Gap>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) expressions: Expressions,
    pub(crate) lazy: Lazy,
}

/// A place where a licence is missing from the set, and why.
pub(crate) type Gap = (Arc<str>, Position, &'static str);

/// What only some questions need to know.
#[derive(Default)]
pub(crate) struct Lazy {
    pub universe: OnceLock<Universe>,
    /// Like the policy's own, but it also takes in licences that do not count.
    pub gap: OnceLock<Option<Gap>>,
    pub negation: OnceLock<crate::classical::Survey>,
    pub divergence: OnceLock<crate::paper::Divergence>,
}

impl Policy {
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Answers one question, now, with an explanation. See [`Session::ask`].
    pub fn ask(&self, question: &str) -> Result<Outcome, Error> {
        self.session().ask(question)
    }

    /// A session that judges time conditions at the present moment, and explains its answers.
    pub fn session(&self) -> Session<'_> {
        Session::new(self)
    }

    /// What was given but counts for nothing, such as a grant with no issuer.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    #[inline]
    pub(crate) fn counts(&self, source: &Source) -> bool {
        source.counts(&self.terms, self.signatures)
    }

    #[inline]
    pub(crate) fn source(&self, id: u32) -> Option<&Source> {
        self.sources.get(id as usize)
    }

    /// The licences that count, with their numbers.
    pub(crate) fn licenses(&self) -> impl Iterator<Item = (u32, &Source)> {
        (0..).zip(&self.sources).filter(|(_, source)| source.origin == Origin::License && self.counts(source))
    }

    /// The rules of roots and of licences that count, with their numbers.
    pub(crate) fn live_rules(&self) -> impl Iterator<Item = (u32, &Rule, &Source)> {
        let with_sources = (0..).zip(&self.rules).map(|(id, rule)| (id, rule, &self.sources[rule.source as usize]));
        with_sources.filter(|(_, _, source)| self.counts(source))
    }

    /// The numbers of one source's rules.
    pub(crate) fn rules_of(&self, source: u32) -> Range<u32> {
        let first = self.rules.partition_point(|rule| rule.source < source);
        first as u32..(first + self.rules[first..].iter().take_while(|rule| rule.source == source).count()) as u32
    }

    /// Appends every rule whose conclusion may fit the goal, and perhaps some others.
    #[inline]
    pub(crate) fn rules_for(&self, terms: &Terms, among: Among, conclusion: Term, out: &mut Vec<u32>) {
        self.index.rules_for(Indexed { terms, rules: &self.rules, sources: &self.sources }, among, conclusion, out);
    }

    /// Appends every source that may be this issuer's issuing of this grant, and perhaps some others.
    pub(crate) fn sources_for(&self, terms: &Terms, issuer: Term, grant: Term, out: &mut Vec<u32>) {
        self.index.sources_for(Indexed { terms, rules: &self.rules, sources: &self.sources }, issuer, grant, out);
    }

    /// It checks every signature, since a licence that does not count must not widen the range of a variable.
    pub(crate) fn universe(&self) -> &Universe {
        self.lazy.universe.get_or_init(|| {
            let live = || self.sources.iter().filter(|source| self.counts(source));
            Universe::of(&self.terms, live().map(|source| source.issuer), live().map(|source| source.grant))
        })
    }

    /// The first place where a licence is missing, or does not count.
    pub(crate) fn gap(&self) -> Option<&Gap> {
        let discarded = || {
            let source = self.sources.iter().find(|source| source.origin == Origin::License && !self.counts(source))?;
            Some((self.files[source.file as usize].clone(), source.position, "this licence does not count"))
        };
        self.lazy.gap.get_or_init(|| self.gap.clone().or_else(discarded)).as_ref()
    }

    pub(crate) fn has_roots(&self) -> bool {
        self.sources.first().is_some_and(|source| source.origin == Origin::Root)
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("files", &self.files.len()).field("grants", &self.sources.len()).finish()
    }
}

//! The logic program that a policy stands for: its licences and roots, and their rules.

use super::ids::Identified;
use super::prefixes::Prefixes;
use super::revoked::{Revocation, Revoked};
use super::settled::Settled;
use super::signatures::check_all;
use super::source::{Counts, Source};
use crate::ids::{LicenseId, RuleId, SourceId};
use crate::rules::{Origin, Rule, lower};
use crate::terms::spelling::Spellings;
use crate::terms::universe::Universe;
use crate::terms::view::is_negated;
use foldhash::HashMap;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use xrml_syntax::internal::{Finding, Names, Position, ProbeTable, QuestionScope, Term, Terms};
use xrml_syntax::{Diagnostic, Remedy, Setting, Signatures, Wording};
use xrml_threads::Threads;

pub(crate) const KEY_IS_REVOKED: &str = "this licence's key is revoked";
const BASE_STEPS: u64 = 5_000_000;
const STEPS_PER_NODE: u64 = 20;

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

#[derive(Default, Clone)]
pub(crate) struct Program {
    pub terms: Arc<Terms>,
    pub files: Vec<Arc<str>>,
    pub sources: Vec<Source>,
    /// For each source.
    pub(super) counts: Vec<Counts>,
    pub(super) are_all_sure: bool,
    pub licenses: Identified,
    pub(super) revoked: Revoked,
    /// In the order of their sources.
    pub rules: Vec<Rule>,
    /// The rules whose conclusion is a denial, whether they count or not, and the same by their issuers.
    pub denials: Vec<RuleId>,
    pub denials_by_issuer: HashMap<Term, Vec<RuleId>>,
    /// The greatest height of any grant, and the sum of their sizes.
    pub height: usize,
    size: u64,
    /// The sources that count, and hold a `not`.
    pub negations: BTreeSet<SourceId>,
    /// Some licence counts only if its signature verifies, and some licence or root is known not to.
    pub has_signatures: bool,
    pub has_discarded: bool,
    pub(super) prefixes: Prefixes,
    pub scope: QuestionScope,
    pub names: Names,
    pub semantics: Semantics,
    pub signatures: Signatures,
    pub settled: Settled,
    pub(super) max_steps: Option<u64>,
    pub(super) check_elements: Option<ElementCheck>,
    /// The first file that was skipped, and each with something encrypted. One with licences is no gap once all of them are
    /// revoked by id.
    pub(super) unread: Vec<(Gap, Vec<Option<LicenseId>>)>,
    pub warnings: Vec<Diagnostic>,
    pub(super) wording: Option<Arc<dyn Wording>>,
    /// The places in `files` that stand for issuers who were trusted by name.
    pub(super) named_roots: Range<usize>,
    pub(super) lazy: Lazy,
}

/// Finds the slips in a term's standard elements. It takes the content models, which are XML's.
pub type ElementCheck = fn(&Terms, Term) -> Vec<Finding>;

/// A place where a licence is missing from the set, and why.
pub(crate) type Gap = (Arc<str>, Position, &'static str);

/// What only some questions need to know.
#[derive(Default, Clone)]
pub(super) struct Lazy {
    signatures: OnceLock<()>,
    pub universe: OnceLock<Universe>,
    pub universe_of_roots: OnceLock<Universe>,
    pub first_discarded: OnceLock<Option<(SourceId, Gap)>>,
    pub spellings: OnceLock<Spellings>,
    /// For changes: the first source of each licence with no id, by its substance, and of each of a key's.
    pub unnamed: OnceLock<ProbeTable>,
    pub by_key: OnceLock<HashMap<Term, Vec<SourceId>>>,
}

impl Program {
    /// Lowers the sources that have no rules yet.
    pub(super) fn lower_new_sources(&mut self) {
        let (terms, first) = (Arc::make_mut(&mut self.terms), self.counts.len());
        self.rules.reserve(self.sources.len() - first);
        for (place, source) in (first..).zip(&self.sources[first..]) {
            let (counts, first_rule) = (source.counts(terms, self.signatures), self.rules.len());
            let model = source.model(terms, SourceId::new(place));
            lower(terms, model, &[], &mut self.rules);
            if let Some(license) = source.license {
                self.rules[first_rule..].iter_mut().for_each(|rule| rule.give_conditions_to(terms, license));
            }
            self.are_all_sure = counts == Counts::Yes && (self.are_all_sure || place == 0);
            self.counts.push(counts);
            self.has_signatures |= counts == Counts::IfVerified;
            self.has_discarded |= counts == Counts::No && source.origin != Origin::Orphan;
            self.size += terms.size(source.grant) as u64;
            self.height = self.height.max(terms.height(source.grant));
            if terms.has_not(source.grant) {
                if counts == Counts::Yes || (counts == Counts::IfVerified && source.is_verified()) {
                    self.negations.insert(SourceId::new(place));
                }
                for rule in (first_rule..self.rules.len()).filter(|&rule| is_negated(terms, self.rules[rule].head)) {
                    self.denials.push(RuleId::new(rule));
                    self.denials_by_issuer.entry(model.issuer).or_default().push(RuleId::new(rule));
                }
            }
        }
    }

    /// Whether some grant that counts holds a `not`.
    pub fn has_not(&self) -> bool {
        !self.negations.is_empty()
    }

    pub fn max_steps(&self) -> u64 {
        self.max_steps.unwrap_or(BASE_STEPS + STEPS_PER_NODE * self.size)
    }

    pub fn slips_in(&self, terms: &Terms, term: Term) -> Vec<Finding> {
        self.check_elements.map_or_else(Vec::new, |check| check(terms, term))
    }

    pub fn source(&self, id: SourceId) -> &Source {
        &self.sources[id.index()]
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    pub fn file_of(&self, source: &Source) -> &Arc<str> {
        &self.files[source.file.index()]
    }

    /// Whether it is a root that was given by its issuer's name, and so stands in no file.
    pub fn is_named_root(&self, source: &Source) -> bool {
        self.named_roots.contains(&source.file.index())
    }

    /// The front end's advice, or else `own`.
    pub fn advice(&self, remedy: &Remedy, own: &str) -> String {
        self.wording.as_ref().and_then(|wording| wording.advice(remedy)).unwrap_or_else(|| own.into())
    }

    /// The same, for what would change an answer.
    pub fn change(&self, remedy: &Remedy, own: &str) -> String {
        self.wording.as_ref().and_then(|wording| wording.change(remedy)).unwrap_or_else(|| own.into())
    }

    pub(super) fn name_of(&self, setting: Setting) -> &str {
        self.wording.as_ref().and_then(|wording| wording.setting(setting)).unwrap_or(setting.name())
    }

    pub fn may_count(&self, id: SourceId) -> Counts {
        if self.are_all_sure { Counts::Yes } else { self.counts[id.index()] }
    }

    pub fn counts(&self, id: SourceId) -> bool {
        match self.may_count(id) {
            Counts::IfVerified => self.source(id).is_verified(),
            known => known == Counts::Yes,
        }
    }

    pub fn all_sources(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        (0..).map(SourceId::new).zip(&self.sources)
    }

    /// Does at once what [`Self::counting`] would do one by one.
    pub fn check_signatures(&self, threads: &Threads) {
        if self.has_signatures && self.lazy.signatures.get().is_none() {
            let signed = self.all_sources().filter(|&(id, _)| self.may_count(id) == Counts::IfVerified);
            check_all(threads, signed.filter_map(|(_, source)| source.signature.as_ref()));
            self.lazy.signatures.get_or_init(|| ());
        }
    }

    /// The licences and roots that count. It checks every signature.
    pub fn counting(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        self.all_sources().filter(|&(id, _)| self.counts(id))
    }

    /// The licences that count.
    pub fn licenses(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        self.counting().filter(|(_, source)| source.origin == Origin::License)
    }

    /// The licences and roots that were issued and do not count.
    pub fn discarded(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        let all_count = self.counting().count() == self.sources.len();
        self.all_sources()
            .filter(move |&(id, source)| !all_count && source.origin != Origin::Orphan && !self.counts(id))
    }

    /// The rules of the licences and roots that count.
    pub fn live_rules(&self) -> impl Iterator<Item = (RuleId, &Rule, SourceId)> {
        self.counting().flat_map(move |(source, _)| self.rules_of(source).map(move |id| (id, self.rule(id), source)))
    }

    pub fn rules_of(&self, source: SourceId) -> impl Iterator<Item = RuleId> + use<> {
        let first = self.rules.partition_point(|rule| rule.source < Some(source));
        let count = self.rules[first..].iter().take_while(|rule| rule.source == Some(source)).count();
        (first..first + count).map(RuleId::new)
    }

    pub fn has_roots(&self) -> bool {
        let mut live = self.sources.iter().filter(|source| source.revocation.is_none());
        live.next().is_some_and(|source| source.origin == Origin::Root)
    }

    pub fn spellings(&self) -> &Spellings {
        self.lazy.spellings.get_or_init(|| Spellings::of(&self.terms))
    }

    /// A licence that does not count must not widen the range of a variable.
    pub fn universe(&self) -> &Universe {
        let issuers = || self.licenses().map(|(_, source)| source.issuer);
        self.lazy
            .universe
            .get_or_init(|| Universe::of(&self.terms, issuers(), self.counting().map(|(_, one)| one.grant)))
    }

    pub fn universe_of_roots(&self) -> &Universe {
        let roots = self.all_sources().filter(|&(id, source)| source.origin == Origin::Root && self.counts(id));
        self.lazy
            .universe_of_roots
            .get_or_init(|| Universe::of(&self.terms, [].into_iter(), roots.map(|(_, one)| one.grant)))
    }

    /// The first place where a licence is missing, or does not count. One that is revoked by id is neither.
    pub fn gap(&self) -> Option<&Gap> {
        let first_discarded = || {
            let (id, source) = self.discarded().find(|(_, source)| source.revocation != Some(Revocation::License))?;
            let why = source.revocation.map_or("this licence does not count", |_| KEY_IS_REVOKED);
            Some((id, (self.file_of(source).clone(), source.position, why)))
        };
        let discarded = || self.lazy.first_discarded.get_or_init(first_discarded).as_ref().map(|(_, gap)| gap);
        self.unread.first().map(|(gap, _)| gap).or_else(discarded)
    }

    pub(super) fn close_struck_gaps(&mut self) {
        let is_struck = |license: &Option<_>| license.is_some_and(|one| self.revoked.has_id(self.licenses.id(one)));
        self.unread.retain(|(_, licenses)| licenses.is_empty() || !licenses.iter().all(is_struck));
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("files", &self.files.len()).field("grants", &self.sources.len()).finish()
    }
}

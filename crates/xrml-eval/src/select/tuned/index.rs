//! What all sessions of a policy share: a tree for each kind of entry, and each entry's keys. All is built on first use,
//! and what has been built is kept up with licences that are added.

use super::guards::{Dependencies, Exceptions};
use super::places::{CONDITION_OF_COPY, Place, Subject, path_to};
use super::tree::{Entries, Keys, Node};
use crate::ids::RuleId;
use crate::policy::Program;
use crate::rules::Rule;
use crate::terms::literal::{Test, conjuncts, is_goal};
use crate::terms::view::{atom_of, is_negated};
use std::mem::take;
use std::sync::OnceLock;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// Of one rule's guards, and of the conditions that its copies must keep.
const MOST_CONDITIONS: usize = 8;

#[derive(Default, Clone)]
pub(crate) struct Index {
    /// These two have a tree for permissions, then one for denials.
    rules: OnceLock<[Node; 2]>,
    by_hypothesis: OnceLock<[Node; 2]>,
    hypotheses: OnceLock<Vec<(RuleId, Term)>>,
    licenses: OnceLock<Node>,
    exceptions: OnceLock<Exceptions>,
    dependencies: OnceLock<Dependencies>,
}

impl Index {
    /// Takes in the program's rules and sources from these on.
    pub fn extend(&mut self, program: &Program, first_rule: usize, first_source: usize) {
        let (terms, rules) = (&*program.terms, first_rule..program.rules.len());
        if self.exceptions.get_mut().is_some_and(|exceptions| !exceptions.extend(program, first_rule)) {
            // A condition by which rules were filed is no guard any more.
            (self.rules, self.exceptions, self.dependencies) = Default::default();
        }
        if let (Some(dependencies), Some(exceptions)) = (self.dependencies.get_mut(), self.exceptions.get()) {
            dependencies.extend(program, exceptions, first_rule);
        }
        let first_hypothesis = self.hypotheses.get().map_or(0, Vec::len);
        self.hypotheses.get_mut().into_iter().for_each(|all| all.extend(hypotheses_from(program, first_rule)));
        let (mut by_head, mut by_hypothesis, mut licenses) =
            (take(&mut self.rules), take(&mut self.by_hypothesis), take(&mut self.licenses));
        let indexed = |list| Indexed { program, index: self, list };
        if let Some(trees) = by_head.get_mut() {
            let sign = |entry: usize| usize::from(is_negated(terms, program.rules[entry].head));
            rules.for_each(|entry| trees[sign(entry)].insert(entry as u32, indexed(List::Rules)));
        }
        if let Some(trees) = by_hypothesis.get_mut() {
            let indexed = indexed(List::Hypotheses);
            for (entry, &(_, hypothesis)) in indexed.hypotheses().iter().enumerate().skip(first_hypothesis) {
                let signs = [false, true].into_iter().filter(|&denies| may_have_sign(terms, hypothesis, denies));
                signs.for_each(|denies| trees[usize::from(denies)].insert(entry as u32, indexed));
            }
        }
        if let Some(tree) = licenses.get_mut() {
            (first_source..program.sources.len()).for_each(|entry| tree.insert(entry as u32, indexed(List::Licenses)));
        }
        (self.rules, self.by_hypothesis, self.licenses) = (by_head, by_hypothesis, licenses);
    }
}

fn hypotheses_from(program: &Program, first: usize) -> impl Iterator<Item = (RuleId, Term)> {
    let rules = (first..).map(RuleId::new).zip(&program.rules[first..]);
    rules.flat_map(|(id, rule)| rule.hypotheses(&program.terms).map(move |one| (id, one)))
}

fn may_have_sign(terms: &Terms, hypothesis: Term, denies: bool) -> bool {
    hypothesis == Term::ABSENT || is_negated(terms, hypothesis) == denies
}

/// What a tree's entries are places of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum List {
    Rules,
    Licenses,
    Hypotheses,
}

#[derive(Clone, Copy)]
pub(super) struct Indexed<'a> {
    pub program: &'a Program,
    pub index: &'a Index,
    pub list: List,
}

pub(super) fn key(term: Term) -> u32 {
    term.index() as u32
}

impl<'a> Indexed<'a> {
    pub fn exceptions(self) -> &'a Exceptions {
        self.index.exceptions.get_or_init(|| Exceptions::of(self.program))
    }

    pub fn dependencies(self) -> &'a Dependencies {
        self.index.dependencies.get_or_init(|| Dependencies::of(self.program, self.exceptions()))
    }

    pub fn hypotheses(self) -> &'a [(RuleId, Term)] {
        self.index.hypotheses.get_or_init(|| hypotheses_from(self.program, 0).collect())
    }

    pub fn tree(self, is_denial: bool) -> &'a Node {
        let (Program { rules, sources, denials, terms, .. }, index) = (self.program, self.index);
        let by_sign = |count: usize, has_sign: &dyn Fn(usize, bool) -> bool| {
            [false, true].map(|denies| Node::of((0..count as u32).filter(|&entry| has_sign(entry as usize, denies))))
        };
        let trees = match self.list {
            List::Licenses => return index.licenses.get_or_init(|| Node::of(0..sources.len() as u32)),
            List::Rules => index.rules.get_or_init(|| {
                by_sign(rules.len(), &|entry, denies| denials.binary_search(&RuleId::new(entry)).is_ok() == denies)
            }),
            List::Hypotheses => index.by_hypothesis.get_or_init(|| {
                let all = self.hypotheses();
                by_sign(all.len(), &|entry, denies| may_have_sign(terms, all[entry].1, denies))
            }),
        };
        &trees[usize::from(is_denial)]
    }

    /// `None` if the entry could be anything.
    fn subject(self, entry: usize) -> Option<Subject> {
        match self.list {
            List::Rules => Some(&self.program.rules[entry]).map(|rule| Subject { term: rule.head, body: rule.body }),
            List::Licenses => Some(Subject::of(self.program.sources[entry].grant)),
            List::Hypotheses => Some(self.hypotheses()[entry].1).filter(|&one| one != Term::ABSENT).map(Subject::of),
        }
    }

    fn is_open(self, rule: &Rule) -> bool {
        let terms = &self.program.terms;
        rule.literals(terms).iter().any(|&literal| self.program.settled.leaves_open(terms, literal))
    }

    fn guards(self, rule: &'a Rule) -> impl Iterator<Item = (Place, u32)> {
        let terms = &*self.program.terms;
        let has_goal = rule.literals(terms).iter().any(|&literal| !literal.is_ground() && is_goal(terms, literal));
        let guards = has_goal.then(|| self.exceptions().guards(terms, rule)).into_iter().flatten();
        (0..).zip(guards.take(MOST_CONDITIONS)).filter_map(|(nth, (variable, guard))| {
            Some((Place::Guard(path_to(terms, variable, atom_of(terms, rule.head))?, nth), guard.key()))
        })
    }
}

fn copy_tests<'a>(terms: &'a Terms, rule: &'a Rule) -> impl Iterator<Item = Test> {
    rule.literals(terms)
        .iter()
        .filter(|_| rule.delegates && rule.kept == Term::EMPTY_LIST)
        .filter_map(|&one| Test::of(terms, one))
}

/// The ground conditions that a copy must keep.
fn kept(terms: &Terms, rule: &Rule) -> TermList {
    let original = copy_tests(terms, rule).find_map(|test| match test {
        Test::Keeps { original, copy } | Test::Equal { left: original, right: copy } => {
            (path_to(terms, copy, rule.head).as_deref() == Some(CONDITION_OF_COPY)).then_some(original)
        }
        _ => None,
    });
    original
        .into_iter()
        .flat_map(|all| conjuncts(terms, all))
        .filter(|one| one.is_ground())
        .take(MOST_CONDITIONS)
        .collect()
}

/// The only principals to whom a copy may go, if they are named.
fn receivers<'a>(terms: &'a Terms, rule: &'a Rule) -> &'a [Term] {
    let named = copy_tests(terms, rule).find_map(|test| match test {
        Test::Within { whole, .. } if whole.is_ground() && terms.kind(whole) == Kind::List => Some(whole),
        _ => None,
    });
    named.map_or(&[], |list| terms.children(list))
}

impl Entries for Indexed<'_> {
    fn places(self, entry: u32) -> Vec<Place> {
        let terms = &*self.program.terms;
        let mut places = self.subject(entry as usize).map_or_else(Vec::new, |subject| subject.places(terms));
        places.extend((self.list != List::Hypotheses).then_some(Place::Issuer));
        if self.list == List::Rules {
            let rule = &self.program.rules[entry as usize];
            places.extend(
                [Place::Authority, Place::Receiver].into_iter().chain(self.is_open(rule).then_some(Place::Open)),
            );
            places.extend(
                self.guards(rule).map(|(place, _)| place).chain((0..kept(terms, rule).len() as u8).map(Place::Kept)),
            );
        }
        places
    }

    fn keys(self, entry: u32, place: &Place) -> Keys {
        let (terms, entry) = (&*self.program.terms, entry as usize);
        let Some(subject) = self.subject(entry) else { return Keys::new() };
        let rule = || &self.program.rules[entry];
        let only = match place {
            Place::Whole => subject.whole(terms),
            // The member that was read last is likely to be the rarest.
            Place::Holder => subject.holder(terms).and_then(|holder| match holder.is_meta() {
                true => subject.at(terms, &[0]).filter(|&value| terms.kind(value) != Kind::Set),
                false => terms.members(&holder).iter().copied().filter(|member| member.is_ground()).max(),
            }),
            Place::Part(path) => subject.at(terms, path),
            Place::Issuer if self.list == List::Licenses => Some(self.program.sources[entry].issuer),
            Place::Issuer | Place::Authority => Some(rule().issuer),
            Place::Kept(nth) => kept(terms, rule()).get(usize::from(*nth)).copied(),
            Place::Open => self.is_open(rule()).then_some(Term::TRUE),
            Place::Guard(..) => {
                return self.guards(rule()).filter(|guard| guard.0 == *place).map(|guard| guard.1).collect();
            }
            Place::Receiver => return receivers(terms, rule()).iter().copied().map(key).collect(),
        };
        only.map_or_else(Keys::new, |term| Keys::from_elem(key(term), 1))
    }
}

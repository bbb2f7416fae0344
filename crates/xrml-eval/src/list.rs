//! Everything that holds, or everything that holds of some principal, right or resource.

use crate::classical::clause_of;
use crate::engine::Search;
use crate::explain::unknown_names;
use crate::literal::{Goal, Status, Tag};
use crate::policy::Semantics;
use crate::report::Answer;
use crate::session::Session;
use crate::unify::{at, substitute};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use xrml_syntax::Error;
use xrml_syntax::internal::{Grant, Kind, Slot, Term, TermList, Terms, name, parse_part};

/// Which conclusions to list. Each part is written in the notation, and one that is not given fits anything.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Filter {
    parts: [Option<String>; 3],
}

impl Filter {
    pub fn who(self, principal: &str) -> Self {
        self.with(0, principal)
    }

    pub fn right(self, right: &str) -> Self {
        self.with(1, right)
    }

    pub fn resource(self, resource: &str) -> Self {
        self.with(2, resource)
    }

    fn with(mut self, place: usize, text: &str) -> Self {
        self.parts[place] = Some(text.into());
        self
    }
}

/// A conclusion that holds. It serializes as `schemas/json/list.schema.json` describes.
#[derive(Debug, Clone, Serialize)]
pub struct Conclusion {
    conclusion: String,
    answer: Answer,
    general: bool,
}

impl Conclusion {
    /// In the notation.
    pub fn text(&self) -> &str {
        &self.conclusion
    }

    /// `Yes` or `Conditional`.
    pub fn answer(&self) -> Answer {
        self.answer
    }

    /// Whether it starts with `forall`, and stands for all its instances. Any other can be asked as it is.
    pub fn is_general(&self) -> bool {
        self.general
    }
}

/// What [`Session::list`] found.
#[derive(Debug, Clone)]
pub struct Listing {
    conclusions: Vec<Conclusion>,
    gap: Option<&'static str>,
    conflict: bool,
    notes: Vec<String>,
}

impl Listing {
    /// Sorted by their text.
    pub fn conclusions(&self) -> &[Conclusion] {
        &self.conclusions
    }

    /// Why other conclusions may hold as well, or `None` if the list is complete.
    pub fn incomplete(&self) -> Option<&str> {
        self.gap
    }

    /// Remarks on the filter, such as a name that looks misspelt.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether the licences and roots contradict each other, over some conclusion or over all.
    pub fn has_conflict(&self) -> bool {
        self.conflict
    }
}

const OUT_OF_STEPS: &str = "the step budget ran out";
const UNDECIDED: &str = "some conclusions hang on things that cannot be evaluated";
const ONLY_MENTIONED: &str = "with `not`, it covers only the principals and terms that the files mention";

/// A conclusion or a general form, and its answer if that is known.
type Candidate = (Term, Option<Answer>);

impl Session<'_> {
    /// Lists the conclusions that hold. Where they are endless, one general form stands for them.
    pub fn list(&mut self, filter: &Filter) -> Result<Listing, Error> {
        self.search.forget_everything();
        let pattern = self.pattern(filter)?;
        self.check_complete(pattern)?;
        let search = &mut self.search;
        search.begin_question(pattern);
        let (candidates, gap) =
            if search.is_classical(pattern) { search.ground_candidates(pattern) } else { search.answers(pattern) };
        let notes = unknown_names(search, pattern);
        let (mut listing, mut best) =
            (Listing { conclusions: Vec::new(), gap, conflict: false, notes }, BTreeMap::new());
        for (term, answer) in candidates {
            let general = self.search.terms.kind(term) == Kind::Grant;
            match answer.unwrap_or_else(|| self.decide(term).answer()) {
                Answer::No => {}
                Answer::Conflict => listing.conflict = true,
                Answer::Unknown => listing.gap = listing.gap.or(Some(UNDECIDED)),
                answer => {
                    let known = best.entry(self.search.printer().line(term, Slot::Grant)).or_insert((answer, general));
                    known.0 = if answer == Answer::Yes { answer } else { known.0 };
                }
            }
        }
        listing.conclusions = best
            .into_iter()
            .map(|(conclusion, (answer, general))| Conclusion { conclusion, answer, general })
            .collect();
        Ok(listing)
    }

    fn pattern(&mut self, filter: &Filter) -> Result<Term, Error> {
        let (Search { terms, policy, .. }, mut parts, mut free) = (&mut self.search, TermList::new(), 0);
        let slots = [("--who", Slot::Principal), ("--right", Slot::Right), ("--resource", Slot::Resource)];
        for (text, (flag, slot)) in filter.parts.iter().zip(slots) {
            parts.push(match text {
                None => {
                    free += 1;
                    terms.meta(free - 1, Term::ABSENT)
                }
                Some(text) => parse_part(terms, &policy.scope, text, slot).or_else(|error| {
                    // A shell has already taken the quotes off "Jane Doe" and "urn:song".
                    let is_plain_text = !text.contains(['(', '{', '"', '\\']);
                    let quoted =
                        is_plain_text.then(|| parse_part(terms, &policy.scope, &format!("\"{text}\""), slot).ok());
                    quoted.flatten().ok_or_else(|| error.moved_to(flag, 1))
                })?,
            });
        }
        Ok(terms.make(Kind::Perm, &parts))
    }
}

impl Search<'_> {
    fn answers(&mut self, pattern: Term) -> (Vec<Candidate>, Option<&'static str>) {
        let (table, finished) = self.solve(Goal::top(pattern));
        let mut candidates = Vec::new();
        for answer in self.tables.answers_of(table).map(|id| self.tables.answer(id)).collect::<Vec<_>>() {
            let values = self.terms.child_list(answer.values);
            let conclusion = substitute(&mut self.terms, pattern, &values);
            let Some((form, is_exact)) = general_form(&mut self.terms, conclusion, answer.waiting) else { continue };
            // A more general answer may make this one firmer, and the original algorithm may not return it.
            let is_final = answer.status == Status::Yes && is_exact && self.semantics != Semantics::Original;
            let known = if is_exact { answer.status.into() } else { Answer::Unknown };
            candidates.push((form, (is_final || self.terms.kind(form) == Kind::Grant).then_some(known)));
        }
        (candidates, (!finished).then_some(OUT_OF_STEPS))
    }

    /// With negation, whatever follows is a literal of some clause.
    fn ground_candidates(&mut self, pattern: Term) -> (Vec<Candidate>, Option<&'static str>) {
        let (policy, mut found, mut gap) = (self.policy, BTreeSet::new(), None);
        let mentioned = self.terms.count();
        for (id, rule, _) in policy.live_rules() {
            self.bindings.reset(self.terms.children(rule.variables).len());
            let Ok(instances) = self.instances(id, None) else {
                return (found.into_iter().map(|term| (term, None)).collect(), Some(OUT_OF_STEPS));
            };
            gap = gap.or((!rule.head.is_ground()).then_some(ONLY_MENTIONED));
            for instance in instances.found {
                for literal in clause_of(self, &instance, Term::ABSENT) {
                    let perm = self.terms.polarity(literal).1;
                    self.bindings.reset(3);
                    let fits = self.bindings.unify(&mut self.terms, at(pattern, 0), at(perm, 0));
                    found.extend((fits && is_worth_listing(&self.terms, perm, mentioned)).then_some(literal));
                }
            }
        }
        (found.into_iter().map(|term| (term, None)).collect(), gap)
    }
}

/// Grounding makes up names, which come after the `mentioned` terms, and tries any resource under `issue`.
fn is_worth_listing(terms: &Terms, perm: Term, mentioned: usize) -> bool {
    let ([_, right, resource], mut is_real) = (terms.parts(perm), true);
    terms.walk(perm, &mut |part| {
        is_real &= part.index() < mentioned || !terms.kind(part).is_atom();
        part.index() >= mentioned
    });
    is_real && (right != Term::ISSUE || perm.index() < mentioned || terms.kind(resource) == Kind::Grant)
}

/// The conclusion if it is ground, or else a grant that quantifies over its variables. Also says whether that takes
/// in every waiting test. Of a delegable grant's endless copies, only those that add nothing are kept.
fn general_form(terms: &mut Terms, conclusion: Term, waiting: Term) -> Option<(Term, bool)> {
    let whole = terms.list(&[conclusion, waiting]);
    let mut values: Vec<Term> = (0..crate::unify::slots_for(terms, &[whole])).map(|_| Term::ABSENT).collect();
    terms.metas(whole).into_iter().for_each(|meta| values[terms.number(meta) as usize] = meta);
    let mut tests = TermList::new();
    for test in terms.child_list(waiting) {
        let [original, copy] = terms.parts(test);
        match Tag::of(terms, test) {
            Some(Tag::Requantifies) => return None,
            Some(Tag::Keeps) if copy.is_meta() => values[terms.number(copy) as usize] = original,
            Some(Tag::Stricter) if copy.is_meta() => values[terms.number(copy) as usize] = Term::ABSENT,
            _ => tests.push(test),
        }
    }
    let holder = terms.child(conclusion, 0);
    if holder.is_meta() && terms.sort_of(holder) == Term::ABSENT {
        values[terms.number(holder) as usize] = Term::ANYONE;
    }
    let conclusion = substitute(terms, conclusion, &values);
    let variables = terms.metas(conclusion);
    if variables.is_empty() {
        return Some((conclusion, tests.is_empty()));
    }
    let (mut binders, mut labels) = (TermList::new(), TermList::new());
    for &variable in &variables {
        let sort = Some(terms.sort_of(variable)).filter(|&sort| sort != Term::ABSENT).unwrap_or(name::LICENSE_PART);
        let is_its = |test: Term| {
            Tag::of(terms, test) == Some(Tag::Matches)
                && terms.child(test, 1) == variable
                && terms.child(test, 0).is_ground()
        };
        let patterns = tests.iter().filter(|&&test| is_its(test)).map(|&test| terms.child(test, 0));
        let parts: TermList = [sort].into_iter().chain(patterns).collect();
        tests.retain(|test| !is_its(*test));
        binders.push(terms.make(Kind::Binder, &parts));
        labels.push(terms.atom(Kind::Text, if Terms::is_principal_sort(sort) { "p" } else { "x" }));
    }
    let (head, binders, labels) = (bind(terms, conclusion, &variables, 0), terms.list(&binders), terms.list(&labels));
    Some((terms.grant(Grant { binders, ..Grant::of(head) }, labels), tests.is_empty()))
}

/// The term with a bound variable in the place of each of these, for use inside their block.
fn bind(terms: &mut Terms, term: Term, variables: &[Term], depth: usize) -> Term {
    match variables.iter().position(|&variable| variable == term) {
        Some(place) => terms.variable(depth, place),
        None if term.is_ground() => term,
        None => {
            let depth = depth + usize::from(terms.kind(term).is_block());
            let children: TermList =
                terms.child_list(term).into_iter().map(|child| bind(terms, child, variables, depth)).collect();
            terms.rebuild(term, &children)
        }
    }
}

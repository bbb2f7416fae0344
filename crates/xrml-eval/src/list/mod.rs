//! Everything that holds, or everything that holds of some principal, right or resource.

mod candidates;
mod general;

use crate::answer::{Evidence, attempt, lacks_a_license};
use crate::engine::Workspace;
use crate::explain::{nearest_parts, unknown_names};
use crate::report::Answer;
use crate::session::Session;
use crate::show::printer;
use candidates::{Candidates, OUT_OF_STEPS};
use serde::Serialize;
use std::collections::BTreeMap;
use xrml_syntax::internal::{Kind, Slot, Term, TermList, parse_part};
use xrml_syntax::{Error, Setting};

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
    #[serde(skip)]
    labels: Vec<String>,
    /// It lasts until the session makes room.
    #[serde(skip)]
    pub(crate) term: Term,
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

    /// What Rights Management certificates call its keys, in words for people. A label proves nothing.
    pub fn labels(&self) -> &[String] {
        &self.labels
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

const UNDECIDED: &str = "some conclusions hang on things that cannot be evaluated";

impl Session<'_> {
    /// Lists the conclusions that hold. Where they are endless, one general form stands for them.
    pub fn list(&mut self, filter: &Filter) -> Result<Listing, Error> {
        self.solver.forget_terms();
        let pattern = self.pattern(filter)?;
        if lacks_a_license(&mut self.solver, pattern) {
            self.refuse_gap()?;
        }
        let work = &self.solver.work;
        let slips = Vec::from_iter(
            work.program.slips_in(&work.terms, pattern).iter().map(|slip| format!("{}; {}", slip.message, slip.hint)),
        );
        let (notes, mentioned) =
            (if slips.is_empty() { unknown_names(work, pattern) } else { slips }, work.terms.count());
        let Candidates { mut found, gap, is_contradictory, .. } = attempt(
            &mut self.solver,
            pattern,
            |solver| Candidates::of(solver, pattern, mentioned),
            |found| found.gap == Some(OUT_OF_STEPS),
        );
        let (mut listing, mut best) =
            (Listing { conclusions: Vec::new(), gap, conflict: is_contradictory, notes }, BTreeMap::new());
        found.sort_unstable_by_key(|&(term, answer)| (term, answer.map(|answer| answer as u8)));
        found.dedup();
        for (term, answer) in found {
            let (general, evidence) = (answer.is_some(), answer.is_none().then(|| self.evidence(term)));
            if matches!(evidence, Some(Evidence::Incomplete)) {
                self.refuse_gap()?;
            }
            match evidence.map_or(answer.unwrap_or(Answer::Unknown), |evidence| evidence.answer()) {
                Answer::No => {}
                Answer::Conflict => listing.conflict = true,
                Answer::Unknown => listing.gap = listing.gap.or(Some(UNDECIDED)),
                answer => {
                    let known = best
                        .entry(printer(&self.solver.work).line(term, Slot::Grant))
                        .or_insert((answer, general, term));
                    known.0 = if answer == Answer::Yes { answer } else { known.0 };
                }
            }
        }
        if best.is_empty() && listing.notes.is_empty() {
            listing.notes = nearest_parts(&self.solver.work, pattern);
        }
        listing.conclusions = best
            .into_iter()
            .map(|(conclusion, (answer, general, term))| {
                let labels = printer(&self.solver.work).key_labels(term);
                Conclusion { conclusion, answer, general, labels, term }
            })
            .collect();
        Ok(listing)
    }

    fn pattern(&mut self, filter: &Filter) -> Result<Term, Error> {
        let (Workspace { terms, program, .. }, mut parts, mut free) = (&mut self.solver.work, TermList::new(), 0);
        let slots =
            [(Setting::Who, Slot::Principal), (Setting::Right, Slot::Right), (Setting::Resource, Slot::Resource)];
        for (text, (setting, slot)) in filter.parts.iter().zip(slots) {
            parts.push(match text {
                None => {
                    free += 1;
                    terms.meta(free - 1, Term::ABSENT)
                }
                Some(text) => parse_part(terms, &program.scope, text, slot).or_else(|error| {
                    // A shell has already taken the quotes off "Jane Doe" and "urn:song".
                    let is_plain_text = !text.contains(['(', '{', '"', '\\']);
                    let quoted =
                        is_plain_text.then(|| parse_part(terms, &program.scope, &format!("\"{text}\""), slot).ok());
                    quoted.flatten().ok_or_else(|| error.moved_to(setting.name(), 1))
                })?,
            });
        }
        Ok(terms.make(Kind::Perm, &parts))
    }
}

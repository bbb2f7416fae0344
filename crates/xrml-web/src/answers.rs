//! Questions, the list and the pictures.

use crate::outcome;
use crate::problem::{Failure, warnings};
use crate::saving::json_lines;
use crate::settings::{Settings, Trust};
use crate::shelf::Shelf;
use serde_json::{Value, json};
use xrml::{Conclusion, Filter, Picture, Policy};

/// Keeps the last policy, since loading takes far longer than asking.
#[derive(Default)]
pub struct Asker(Option<((Trust, Vec<String>), Policy)>);

impl Asker {
    fn policy(&mut self, shelf: &Shelf, settings: &Settings) -> Result<&Policy, Failure> {
        let policy = match self.0.take().filter(|(made_with, _)| *made_with == settings.for_loading()) {
            Some((_, policy)) => policy,
            None => settings.builder().licenses(shelf.files()).build()?,
        };
        Ok(&self.0.insert((settings.for_loading(), policy)).1)
    }

    pub fn ask(&mut self, shelf: &Shelf, settings: &Settings, question: &str) -> Result<Value, Failure> {
        let policy = self.policy(shelf, settings)?;
        outcome::shown(&settings.session(policy)?.ask_notation(question)?, policy)
    }

    pub fn list(&mut self, shelf: &Shelf, settings: &Settings) -> Result<Value, Failure> {
        let policy = self.policy(shelf, settings)?;
        let listing = settings.session(policy)?.explain(false).list(&Filter::default())?;
        let line = |one: &Conclusion| json!({ "text": one.text(), "answer": one.answer(), "is_general": one.is_general(), "labels": one.labels() });
        Ok(json!({
            "conclusions": Vec::from_iter(listing.conclusions().iter().map(line)),
            "incomplete": listing.incomplete(),
            "has_conflict": listing.has_conflict(),
            "warnings": warnings(policy),
            "json": json_lines(listing.conclusions())?,
        }))
    }

    pub fn picture(&mut self, shelf: &Shelf, settings: &Settings, question: Option<String>) -> Result<Value, Failure> {
        let mut session = settings.session(self.policy(shelf, settings)?)?;
        let picture = match question {
            Some(question) => Picture::of_outcome(&session.ask_notation(&question)?),
            None => session.explain(false).picture(),
        };
        Ok(picture.to_svg().into())
    }
}

//! Questions, the list and the pictures.

use crate::outcome;
use crate::problem::{Failure, warnings};
use crate::saving::json_lines;
use crate::settings::{Settings, Trust};
use crate::shelf::Shelf;
use crate::supposing::certain;
use serde_json::{Value, json};
use xrml::{Answer, Conclusion, Filter, Picture, Policy};

/// Keeps the last policy, since loading takes far longer than asking.
#[derive(Default)]
pub struct Asker(Option<(Trust, Policy)>);

impl Asker {
    fn policy(&mut self, shelf: &Shelf, settings: &Settings) -> Result<&Policy, Failure> {
        let policy = match self.0.take().filter(|(made_with, _)| *made_with == settings.trust) {
            Some((_, policy)) => policy,
            None => settings.builder().licenses(shelf.files()).build()?,
        };
        Ok(&self.0.insert((settings.trust.clone(), policy)).1)
    }

    pub fn ask(&mut self, shelf: &Shelf, settings: &Settings, question: &str) -> Result<Value, Failure> {
        let policy = self.policy(shelf, settings)?;
        let (outcome, is_supposed) = settings.supposed.answer(settings.session(policy)?, question)?;
        outcome::shown(&outcome, is_supposed, policy)
    }

    pub fn list(&mut self, shelf: &Shelf, settings: &Settings) -> Result<Value, Failure> {
        let policy = self.policy(shelf, settings)?;
        let (supposed, all) = (&settings.supposed, Filter::default());
        let mut session = settings.session(policy)?.explain(false);
        let certain =
            (!supposed.is_nothing()).then(|| session.list(&all)).transpose()?.map(|alone| certain(alone.conclusions()));
        let mut session = supposed.with_facts(session);
        let listing = session.list(&all)?;
        let line = |one: &Conclusion| {
            let answer = Some(supposed.answer_of_line(&mut session, one)).filter(|&answer| answer != Answer::No)?;
            Some(json!({
                "text": one.text(),
                "answer": answer,
                "is_supposed": answer == Answer::Yes && certain.as_ref().is_some_and(|all| !all.contains(one.text())),
                "is_general": one.is_general(),
                "labels": one.labels(),
            }))
        };
        Ok(json!({
            "conclusions": Vec::from_iter(listing.conclusions().iter().filter_map(line)),
            "incomplete": listing.incomplete(),
            "has_conflict": listing.has_conflict(),
            "warnings": warnings(policy),
            "json": json_lines(listing.conclusions())?,
        }))
    }

    pub fn picture(&mut self, shelf: &Shelf, settings: &Settings, question: Option<String>) -> Result<Value, Failure> {
        let session = settings.session(self.policy(shelf, settings)?)?;
        let picture = match question {
            Some(question) => Picture::of_outcome(&settings.supposed.answer(session, &question)?.0),
            None => settings.supposed.with_facts(session).explain(false).picture(),
        };
        Ok(picture.to_svg().into())
    }
}

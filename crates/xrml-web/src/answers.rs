//! Questions, the list and the pictures.

use crate::problem::{Failure, Problem, time};
use crate::shelf::{Shelf, json_lines};
use crate::verdicts::Trust;
use crate::wording::Controls;
use serde::Deserialize;
use serde_json::{Value, json};
use xrml::text::printable;
use xrml::{Builder, Conclusion, Filter, OpenCondition, Picture, Policy};

const WARNINGS_SHOWN: usize = 20;

#[derive(Deserialize, PartialEq)]
pub struct Settings {
    at: Option<String>,
    trust: Trust,
    /// The kinds of condition that are taken as met.
    assumed: Vec<String>,
}

/// Keeps the last policy, since loading takes far longer than asking.
#[derive(Default)]
pub struct Asker(Option<(Settings, Policy)>);

impl Asker {
    pub fn policy(&mut self, shelf: &Shelf, settings: Settings) -> Result<&Policy, Failure> {
        let policy = match self.0.take().filter(|(made_with, _)| *made_with == settings) {
            Some((_, policy)) => policy,
            None => builder(&settings)?.licenses(shelf.files()).build()?,
        };
        Ok(&self.0.insert((settings, policy)).1)
    }
}

fn builder(Settings { at, trust, assumed }: &Settings) -> Result<Builder, Failure> {
    let builder = trust
        .vendor()
        .fold(time(at)?.into_iter().fold(Policy::builder().wording(Controls), Builder::at), Builder::trust_vendor);
    let builder = trust.issuers.iter().fold(builder, |builder, who| builder.trust_issuer(who));
    Ok(assumed.iter().fold(builder, |builder, kind| builder.assume(kind)))
}

fn warnings(policy: &Policy) -> Vec<Problem> {
    policy.warnings().iter().take(WARNINGS_SHOWN).map(Problem::from).collect()
}

pub fn ask(policy: &Policy, question: &str) -> Result<Value, Failure> {
    let outcome = policy.ask_notation(question)?;
    Ok(json!({
        "question": printable(outcome.question()),
        "answer": outcome.answer(),
        "cause": outcome.cause().map(printable),
        "remedy": outcome.remedy().map(printable),
        "notes": Vec::from_iter(outcome.notes().iter().map(|note| printable(note))),
        "trees": outcome.trees(),
        "open_kinds": Vec::from_iter(outcome.conditions().iter().filter_map(OpenCondition::kind)),
        "warnings": warnings(policy),
        "json": json_lines(&[&outcome])?,
    }))
}

pub fn list(policy: &Policy) -> Result<Value, Failure> {
    let listing = policy.session().explain(false).list(&Filter::default())?;
    let line = |one: &Conclusion| json!({ "text": one.text(), "answer": one.answer(), "is_general": one.is_general(), "labels": one.labels() });
    Ok(json!({
        "conclusions": Vec::from_iter(listing.conclusions().iter().map(line)),
        "incomplete": listing.incomplete(),
        "has_conflict": listing.has_conflict(),
        "warnings": warnings(policy),
        "json": json_lines(listing.conclusions())?,
    }))
}

pub fn picture(policy: &Policy, question: Option<String>) -> Result<Value, Failure> {
    let picture = match question {
        Some(question) => Picture::of_outcome(&policy.ask_notation(&question)?),
        None => policy.session().explain(false).picture(),
    };
    Ok(picture.to_svg().into())
}

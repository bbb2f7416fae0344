//! Every explained `yes` here has been through the proof checker: one that fails it comes back as `unknown`.

mod agreement;
mod causes;
mod hardness;
mod language;
mod laws;
mod limits;
mod model;
mod negation;
mod query2;
mod shapes;
mod theorems;
mod values;
mod variables;
mod xpath;

use xrml_eval::{Answer, Builder, Policy};
use xrml_syntax::Document;

/// `XRML_SEEDS` asks for a longer run, as `N` or `FROM..TO`.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(wanted) = std::env::var("XRML_SEEDS") else { return 0..usual };
    let (from, to) = wanted.split_once("..").unwrap_or(("0", &wanted));
    from.parse().unwrap()..to.parse().unwrap()
}

fn builder(licenses: &str, roots: &str) -> Builder {
    let parse = |name, text: &str| Document::parse(name, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    Policy::builder().licenses(parse("licenses", licenses)).trust(parse("roots", roots))
}

fn policy(licenses: &str, roots: &str) -> Policy {
    builder(licenses, roots).build().unwrap()
}

/// The answer, which must be the same with and without an explanation.
#[track_caller]
fn answer(policy: &Policy, question: &str) -> Answer {
    let session = || policy.session().at("2025-06-15".parse().unwrap());
    let explained = session().ask(question).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(explained.answer(), session().explain(false).ask(question).unwrap().answer(), "{explained}");
    explained.answer()
}

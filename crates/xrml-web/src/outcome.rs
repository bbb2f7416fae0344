//! An answer, with its proof as steps. The page lays those out itself, so that no proof is cut short.

use crate::problem::{Failure, warnings};
use crate::saving::json_lines;
use serde_json::{Value, json};
use xrml::text::printable;
use xrml::{Cited, OpenCondition, Outcome, Policy, ProofStep};

fn cited(license: &Cited) -> Value {
    json!({
        "place": format!("{}:{}:{}", printable(license.file()), license.line(), license.column()),
        "is_root": license.is_root(),
        "issuer": license.issuer(),
        "signature": license.signature(),
        "grant": license.grant(),
        "omitted": license.omitted(),
    })
}

fn step(step: &ProofStep) -> Value {
    json!({
        "conclusion": step.conclusion(),
        "reason": step.reason(),
        "fact": step.fact().map(printable),
        "license": step.license().map(cited),
        "authority": step.authority(),
        "premises": step.premises(),
    })
}

/// `is_supposed` if the licences alone give another answer.
pub fn shown(outcome: &Outcome, is_supposed: bool, policy: &Policy) -> Result<Value, Failure> {
    let open = |open: &OpenCondition| {
        let label = open.license().map(printable);
        json!({ "kind": open.kind(), "condition": open.condition(), "license": open.license(), "label": label })
    };
    Ok(json!({
        "question": printable(outcome.question()),
        "answer": outcome.answer(),
        "is_supposed": is_supposed,
        "cause_kind": outcome.cause_kind(),
        "cause": outcome.cause().map(printable),
        "remedy": outcome.remedy().map(printable),
        "notes": Vec::from_iter(outcome.notes().iter().map(|note| printable(note))),
        "proof": Vec::from_iter(outcome.proof().iter().map(step)),
        "conditions": Vec::from_iter(outcome.conditions().iter().map(open)),
        "duties": Vec::from_iter(outcome.duties().iter().map(|duty| (duty.kind(), printable(duty.license())))),
        "hindrances": outcome.hindrances(),
        "warnings": warnings(policy),
        "json": json_lines([outcome])?,
    }))
}

//! Reading the conditions that are assumed and denied.

use super::settled::{Decision, Settled};
use crate::terms::literal::is_for_the_caller;
use xrml_syntax::internal::{
    Code, Finding, Kind, Position, QuestionScope, Slot, Term, Terms, name, parse_part, shorten,
};
use xrml_syntax::{Error, Remedy, Setting};

/// The kinds whose conditions are all decided from the licences and the time.
const DECIDED_KINDS: [Term; 6] = [
    name::VALIDITY_INTERVAL,
    name::VALIDITY_TIME_PERIODIC,
    name::PREREQUISITE_RIGHT,
    name::EXISTS_RIGHT,
    name::ALL_CONDITIONS,
    name::UNLESS,
];
const FORMS: &str = "give a kind, as in sx:exerciseLimit, or one whole condition, as in v:paid(order = \"17\")";

/// `check` is given each option, with the kind or the whole condition that it settles.
pub(crate) fn settle(
    terms: &mut Terms,
    scope: &QuestionScope,
    given: &[(String, Decision)],
    mut check: impl FnMut(&str, &Terms, Term),
) -> Result<Settled, Error> {
    let mut settled = Settled::default();
    for (text, decision) in given {
        let option = if *decision == Decision::Met { Setting::Assume } else { Setting::Deny }.name();
        let finding =
            |fault: &str, hint: &str| Finding::new(Code::Syntax, 0, format!("`{}` {fault}", shorten(text, 80)), hint);
        let refuse = |fault: &str, hint: &str| Error::single(option, Position::START, *finding(fault, hint));
        let is_kind = !text.contains('(');
        if is_kind && !text.contains(':') {
            return Err(refuse("is not the name of a condition", FORMS));
        }
        let parsed = match parse_part(terms, scope, text, if is_kind { Slot::Content } else { Slot::Condition }) {
            // `Said` and its like are conditions that cannot stand as a value.
            Err(error) => parse_part(terms, scope, &format!("condition({text})"), Slot::Condition).map_err(|_| error),
            parsed => parsed,
        };
        let condition = parsed.map_err(|error| error.moved_to(option, 1))?;
        let subject = if is_kind { terms.sort_of(condition) } else { condition };
        check(option, terms, subject);
        // To assume a decided kind has no effect, and scripts may rely on its being accepted.
        let is_decided = match is_kind {
            true => *decision == Decision::Failed && DECIDED_KINDS.contains(&subject),
            false => !is_for_the_caller(terms, condition),
        };
        if is_kind && *decision == Decision::Failed && terms.kind(condition) != Kind::Element {
            return Err(refuse("is not the name of a condition", FORMS));
        } else if !is_kind && terms.kind(condition) == Kind::All {
            return Err(refuse("is not one condition", "give the option once for each"));
        } else if is_decided {
            let fault = "is decided from the licences and the time, so it cannot be assumed or denied";
            let finding = finding(fault, "set the time, or add a fact with a trust file or a licence");
            return Err(Error::single(option, Position::START, *finding.cured_by(Remedy::SetTimeOrFact)));
        } else if !settled.add(terms, subject, *decision) {
            return Err(refuse("is both assumed and denied", "leave out one of the two"));
        }
    }
    Ok(settled)
}

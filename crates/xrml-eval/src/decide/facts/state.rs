//! The conditions on a licence's state. One with any other part, such as a `serviceReference`, is not decided.

use super::finding::Finding;
use super::given::LicenseState;
use xrml_syntax::Time;
use xrml_syntax::internal::{DateTime, Duration, Kind, Term, Terms, significant_digits};

/// Its parts, if each has one of these names.
fn parts<'t>(terms: &'t Terms, condition: Term, names: &[&str]) -> Option<&'t [Term]> {
    let is_known = |&part: &Term| terms.standard_extension(part).is_some_and(|name| names.contains(&name));
    terms.children(condition).get(1..).filter(|parts| parts.iter().all(is_known))
}

/// The text of its one part with the first of these names.
fn value<'t>(terms: &'t Terms, condition: Term, names: &[&str]) -> Option<&'t str> {
    let is_wanted = |&&part: &&Term| terms.standard_extension(part) == Some(names[0]);
    let mut wanted = parts(terms, condition, names)?.iter().filter(is_wanted);
    match (terms.children(*wanted.next()?), wanted.next()) {
        (&[_, text], None) if terms.kind(text) == Kind::Text => Some(terms.text(text).trim_ascii()),
        _ => None,
    }
}

pub(super) fn uses(terms: &Terms, condition: Term, state: LicenseState) -> Option<Finding> {
    let text = value(terms, condition, &["count"]).filter(|text| significant_digits(text).is_some())?;
    let count = text.parse().unwrap_or(if text.starts_with('-') { i128::MIN } else { i128::MAX });
    Some(Finding::Uses { uses: state.uses?, count })
}

pub(super) fn window(terms: &Terms, condition: Term, state: LicenseState, at: Time) -> Option<Finding> {
    let duration = Duration::parse(value(terms, condition, &["duration"])?)?;
    let since = |from| Finding::Window { from, until: DateTime::in_utc(from).plus(duration).instant(), at };
    Some(state.first_use?.map_or(Finding::Unstarted, since))
}

pub(super) fn meter(terms: &Terms, condition: Term, state: LicenseState) -> Option<Finding> {
    let duration =
        Duration::parse(value(terms, condition, &["duration", "quantum"])?).filter(|one| !one.has_months())?;
    Some(Finding::Meter { used: state.time_used?, limit: duration.span().unwrap_or_default() })
}

pub(super) fn paid(terms: &Terms, condition: Term, state: LicenseState) -> Option<Finding> {
    parts(terms, condition, &["rate", "to"]).filter(|_| state.paid).map(|_| Finding::Paid)
}

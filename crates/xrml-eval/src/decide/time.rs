//! `validityInterval` and `sx:validityTimePeriodic`. Both ends of a window are inclusive.

use xrml_syntax::Time;
use xrml_syntax::internal::{DateTime, Duration, Kind, Term, Terms, name};

pub(crate) fn is_time_condition(terms: &Terms, condition: Term) -> bool {
    terms.kind(condition) == Kind::Element
        && matches!(terms.child(condition, 0), name::VALIDITY_INTERVAL | name::VALIDITY_TIME_PERIODIC)
}

/// `None` if the condition is not one that the schemas describe.
pub(crate) fn holds_at(terms: &Terms, condition: Term, at: Time) -> Option<bool> {
    if terms.child(condition, 0) == name::VALIDITY_TIME_PERIODIC {
        return periodic(terms, condition, at);
    }
    let bound = |text: Option<&str>| text.map_or(Some(at), |text| DateTime::parse(text).map(DateTime::instant));
    let [from, until] = terms.fields(condition, [name::NOT_BEFORE, name::NOT_AFTER])?;
    Some((bound(from)?..=bound(until)?).contains(&at))
}

fn periodic(terms: &Terms, condition: Term, at: Time) -> Option<bool> {
    // More periods than this do not fit between any two times that can be written.
    const ENDLESS: i128 = 1 << 80;
    let [start, period, phase, duration, count] =
        terms.fields(condition, [name::START, name::PERIOD, name::PHASE, name::DURATION, name::PERIOD_COUNT])?;
    let (start, duration) = (DateTime::parse(start?)?, Duration::parse(duration?)?);
    let period = Duration::parse(period?).filter(|period| !period.is_negative())?;
    let phase = phase.map_or(Some(Duration::default()), Duration::parse)?;
    let count = count.map_or(Some(ENDLESS), |count| count.trim_ascii().parse::<i128>().ok())?.min(ENDLESS);

    // A negative phase counts back from the end of the period.
    let opens = |window: i128| start.plus(period.times(window + i128::from(phase.is_negative()))).plus(phase);
    let (mut opened, mut unopened) = (0, count);
    while opened < unopened {
        let middle = opened + (unopened - opened) / 2;
        if opens(middle).instant() <= at { opened = middle + 1 } else { unopened = middle }
    }
    Some(opened > 0 && at <= opens(opened - 1).plus(duration).instant())
}

//! `validityInterval` and `sx:validityTimePeriodic`. Both ends of a window are inclusive.

use crate::terms::literal::is_time_condition;
use xrml_syntax::Time;
use xrml_syntax::internal::{DateTime, Duration, Term, Terms, name};

/// The time at which conditions are judged, and the nearest times on each side at which one of them would turn.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub at: Time,
    before: Option<Time>,
    after: Option<Time>,
}

impl Clock {
    pub fn new(at: Time) -> Clock {
        Clock { at, before: None, after: None }
    }

    /// Whether every condition that it has judged would be judged the same at this time.
    pub fn judges_alike(&self, time: Time) -> bool {
        time == self.at || (self.before.is_none_or(|turn| turn < time) && self.after.is_none_or(|turn| time < turn))
    }

    /// `None` if the condition is not one that the schemas describe.
    pub fn holds(&mut self, terms: &Terms, condition: Term) -> Option<bool> {
        if terms.sort_of(condition) == name::VALIDITY_TIME_PERIODIC {
            return self.periodic(terms, condition);
        }
        let bound = |text: Option<&str>| text.map_or(Some(None), |text| Some(Some(DateTime::parse(text)?.instant())));
        let [from, until] = terms.fields(condition, [name::NOT_BEFORE, name::NOT_AFTER])?;
        Some(self.is_within(bound(from)?, bound(until)?))
    }

    pub(super) fn is_within(&mut self, from: Option<Time>, until: Option<Time>) -> bool {
        for turn in from.into_iter().chain(until) {
            self.before = self.before.max(Some(turn).filter(|&turn| turn <= self.at));
            self.after = self.after.into_iter().chain(Some(turn).filter(|&turn| turn >= self.at)).min();
        }
        from.is_none_or(|from| from <= self.at) && until.is_none_or(|until| self.at <= until)
    }

    fn periodic(&mut self, terms: &Terms, condition: Term) -> Option<bool> {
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
            if opens(middle).instant() <= self.at { opened = middle + 1 } else { unopened = middle }
        }
        // Only the last window that has opened can hold the time. The next one is a turn too.
        let windows = [opened - 1, opened].into_iter().filter(|window| (0..count).contains(window)).map(opens);
        Some(windows.fold(false, |holds, opens| {
            holds | self.is_within(Some(opens.instant()), Some(opens.plus(duration).instant()))
        }))
    }
}

pub(crate) fn holds_at(terms: &Terms, condition: Term, at: Time) -> Option<bool> {
    Clock::new(at).holds(terms, condition)
}

/// Whether one of the literals is a time condition that fails.
pub(crate) fn is_out_of_date(terms: &Terms, literals: &[Term], clock: &mut Clock) -> bool {
    literals
        .iter()
        .any(|&one| one.is_ground() && is_time_condition(terms, one) && clock.holds(terms, one) == Some(false))
}

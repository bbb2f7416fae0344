//! `xsd:dateTime` and `xsd:duration`, in all their legal spellings.

use jiff::civil::Date;
use std::fmt;
use std::str::FromStr;
use std::time::{SystemTime, UNIX_EPOCH};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
/// The calendar repeats after 400 years, which lets `jiff` serve for years outside its range.
const DAYS_IN_400_YEARS: i128 = 146_097;

/// A moment, at which time conditions are judged.
///
/// It is parsed from an `xsd:dateTime` or a bare date. Without a zone it is UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time {
    nanoseconds: i128,
}

/// Text that is neither a date nor a date and time.
#[derive(Debug, Clone, thiserror::Error)]
#[error("expected a date such as 2025-06-30, or a time such as 2025-06-30T12:00:00Z")]
#[non_exhaustive]
pub struct TimeError;

impl Time {
    pub fn now() -> Self {
        // WebAssembly has no clock of its own, so the page's is read.
        #[cfg(all(target_family = "wasm", target_os = "unknown"))]
        return web_time::web::SystemTimeExt::to_std(web_time::SystemTime::now()).into();
        #[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
        SystemTime::now().into()
    }

    /// Whole seconds since 1970 began in UTC.
    #[doc(hidden)]
    pub fn unix_seconds(self) -> i64 {
        self.nanoseconds.div_euclid(SECOND).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
}

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Self {
        let nanoseconds = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        Time { nanoseconds }
    }
}

impl fmt::Display for Time {
    /// As an `xsd:dateTime` in UTC.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spelt = DateTime::in_utc(*self).spelt(&format!(".{:09}", self.nanoseconds.rem_euclid(SECOND)));
        f.pad(spelt.as_deref().unwrap_or("a time beyond the calendar"))
    }
}

impl FromStr for Time {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let parsed = DateTime::parse(text).or_else(|| DateTime::parse(&format!("{}T00:00:00", text.trim())));
        parsed.map(|time| time.instant()).ok_or(TimeError)
    }
}

/// A time as written. Months are added in its own zone.
#[derive(Debug, Clone, Copy)]
pub struct DateTime {
    /// Since January of year 0.
    months: i128,
    day: i8,
    /// Since the day's start in UTC, so it may be negative or more than a day.
    nanoseconds: i128,
    zone: i128,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Duration {
    months: i128,
    nanoseconds: i128,
}

fn number(digits: &str) -> Option<i128> {
    let plain = digits.bytes().all(|b| b.is_ascii_digit()) && digits.trim_start_matches('0').len() <= 18;
    digits.parse().ok().filter(|_| plain)
}

fn two_digits(text: &str, most: i128) -> Option<i128> {
    number(text).filter(|&value| text.len() == 2 && value <= most)
}

fn fraction(digits: &str) -> Option<i128> {
    let plain = !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit());
    plain.then(|| number(&format!("{digits:0<9.9}")))?
}

/// The point and the decimals of the seconds in a time or a duration, to the last that is not zero.
fn decimals(text: &str) -> &str {
    let from_point = text.find('.').map_or("", |point| &text[point..]);
    let end = from_point.find(|c: char| c != '.' && !c.is_ascii_digit()).unwrap_or(from_point.len());
    from_point[..end].trim_end_matches(['0', '.'])
}

fn first_of_month(months: i128) -> Option<Date> {
    Date::new(2000 + months.div_euclid(12).rem_euclid(400) as i16, months.rem_euclid(12) as i8 + 1, 1).ok()
}

/// Splits off the zone, as its offset from UTC.
fn split_zone(clock: &str) -> Option<(&str, i128)> {
    let Some(at) = clock.find(['+', '-']) else { return Some((clock.strip_suffix('Z').unwrap_or(clock), 0)) };
    let (hours, minutes) = clock[at + 1..].split_once(':')?;
    let minutes = two_digits(hours, 14)? * 60 + two_digits(minutes, 59)?;
    let sign = if clock[at..].starts_with('-') { -1 } else { 1 };
    (minutes <= 14 * 60).then_some((&clock[..at], sign * minutes * 60 * SECOND))
}

impl DateTime {
    pub fn parse(text: &str) -> Option<Self> {
        DateTime::parse_usual(text).or_else(|| DateTime::parse_any(text))
    }

    /// A short cut for the spelling `2030-01-01T00:00:00Z`.
    fn parse_usual(text: &str) -> Option<Self> {
        let bytes: &[u8; 20] = text.as_bytes().try_into().ok()?;
        let fits = |(&byte, &model): (&u8, &u8)| if model == b'0' { byte.is_ascii_digit() } else { byte == model };
        bytes.iter().zip(b"0000-00-00T00:00:00Z").all(fits).then_some(())?;
        let pair = |at: usize| ((bytes[at] - b'0') * 10 + (bytes[at + 1] - b'0')) as i8;
        let year = i16::from(pair(0)) * 100 + i16::from(pair(2));
        let date = Date::new(year, pair(5), pair(8)).ok().filter(|_| year > 0)?;
        let [hour, minute, second] = [11, 14, 17].map(|at| i128::from(pair(at)));
        (hour < 24 && minute < 60 && second < 60).then_some(DateTime {
            months: i128::from(year) * 12 + i128::from(date.month()) - 1,
            day: date.day(),
            nanoseconds: ((hour * 60 + minute) * 60 + second) * SECOND,
            zone: 0,
        })
    }

    fn parse_any(text: &str) -> Option<Self> {
        let (date, clock) = text.trim_ascii().split_once('T')?;
        let (negative, date) = date.strip_prefix('-').map_or((false, date), |rest| (true, rest));
        let (year, rest) = date.split_once('-')?;
        let (month, day) = rest.split_once('-')?;
        let well_spelt = year.len() == 4 || (year.len() > 4 && !year.starts_with('0'));
        let year = number(year).filter(|&year| well_spelt && year != 0)?;
        let months = (if negative { -year } else { year }) * 12 + two_digits(month, 12).filter(|&m| m > 0)? - 1;
        let day = two_digits(day, first_of_month(months)?.days_in_month().into()).filter(|&day| day > 0)?;

        let (clock, zone) = split_zone(clock)?;
        let (hour, rest) = clock.split_once(':')?;
        let (minute, rest) = rest.split_once(':')?;
        let (second, decimals) = rest.split_once('.').unwrap_or((rest, "0"));
        let seconds = (two_digits(hour, 24)? * 60 + two_digits(minute, 59)?) * 60 + two_digits(second, 59)?;
        let nanoseconds = seconds * SECOND + fraction(decimals)?;
        let is_within_day = nanoseconds < DAY || (nanoseconds == DAY && decimals.bytes().all(|digit| digit == b'0'));
        is_within_day.then_some(DateTime { months, day: day as i8, nanoseconds: nanoseconds - zone, zone })
    }

    /// The canonical spelling of a time, in UTC or in its own zone. `None` if it is no time, or has no such spelling.
    pub(crate) fn respell(text: &str, keeps_zone: bool) -> Option<String> {
        let written = DateTime::parse(text)?;
        DateTime { zone: if keeps_zone { written.zone } else { 0 }, ..written }.spelt(text)
    }

    /// With the decimals of the seconds in `text`, which may be finer than we count.
    fn spelt(self, text: &str) -> Option<String> {
        let DateTime { months, day, nanoseconds, zone } = self.with_whole_days_carried();
        let (year, month, seconds) = (months.div_euclid(12), months.rem_euclid(12) + 1, (nanoseconds + zone) / SECOND);
        let date = format!("{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs());
        let clock = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        let zone = match zone.abs() / (60 * SECOND) {
            0 => "Z".into(),
            minutes => format!("{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, minutes / 60, minutes % 60),
        };
        Some(format!("{date}T{clock}{}{zone}", decimals(text))).filter(|text| DateTime::parse(text).is_some())
    }

    /// The last moment before a time, in UTC: the inclusive end of a range that excludes that time.
    pub fn last_before(text: &str) -> Option<String> {
        let time = DateTime::parse(text)?;
        DateTime { nanoseconds: time.nanoseconds - 1, zone: 0, ..time }
            .spelt(&format!(".{:09}", (time.nanoseconds - 1).rem_euclid(SECOND)))
    }

    /// Whether it falls in the same month in UTC as in its zone, and in both on a day that every month has.
    pub(crate) fn adds_months_as_in_utc(self) -> bool {
        let [own, utc] = [self, DateTime { zone: 0, ..self }].map(DateTime::with_whole_days_carried);
        own.months == utc.months && (own.day == utc.day || own.day.max(utc.day) <= 28)
    }

    pub fn in_utc(time: Time) -> Self {
        DateTime { months: 1970 * 12, day: 1, nanoseconds: time.nanoseconds, zone: 0 }
    }

    pub fn instant(self) -> Time {
        const EPOCH: Date = Date::constant(1970, 1, 1);
        let cycles = self.months.div_euclid(12 * 400) - 5;
        let days = first_of_month(self.months).map_or(0, |first| {
            first.duration_since(EPOCH).as_hours() / 24 + i64::from(self.day.min(first.days_in_month())) - 1
        });
        let days = cycles.saturating_mul(DAYS_IN_400_YEARS).saturating_add(days.into());
        Time { nanoseconds: days.saturating_mul(DAY).saturating_add(self.nanoseconds) }
    }

    /// XML Schema's addition: months first, with the day held to the month's length, then the rest.
    pub fn plus(self, duration: Duration) -> Self {
        let DateTime { months, day, nanoseconds, zone } = self.with_whole_days_carried();
        let months = months.saturating_add(duration.months);
        let day = first_of_month(months).map_or(day, |first| day.min(first.days_in_month()));
        DateTime { months, day, nanoseconds: nanoseconds.saturating_add(duration.nanoseconds), zone }
    }

    fn with_whole_days_carried(self) -> Self {
        let days = self.nanoseconds.saturating_add(self.zone).div_euclid(DAY);
        let since_first = days + i128::from(self.day) - 1;
        let within_cycle = jiff::SignedDuration::from_hours(since_first.rem_euclid(DAYS_IN_400_YEARS) as i64 * 24);
        let moved = first_of_month(self.months).and_then(|first| Some((first, first.checked_add(within_cycle).ok()?)));
        moved.map_or(self, |(first, date)| {
            let months = i128::from(date.year() - first.year()) * 12 + i128::from(date.month() - first.month());
            let months = months + since_first.div_euclid(DAYS_IN_400_YEARS) * 12 * 400;
            let nanoseconds = self.nanoseconds.saturating_sub(days.saturating_mul(DAY));
            DateTime { months: self.months.saturating_add(months), day: date.day(), nanoseconds, ..self }
        })
    }
}

impl Duration {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_ascii();
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let text = text.strip_prefix('P').filter(|rest| !rest.is_empty() && !rest.ends_with('T'))?;
        let (mut date, mut clock) = text.split_once('T').unwrap_or((text, ""));
        let field = |rest: &mut &str, unit: char| match rest.split_once(unit) {
            Some((digits, after)) => number(digits).inspect(|_| *rest = after),
            None => Some(0),
        };
        let months = field(&mut date, 'Y')? * 12 + field(&mut date, 'M')?;
        let minutes = (field(&mut date, 'D')? * 24 + field(&mut clock, 'H')?) * 60 + field(&mut clock, 'M')?;
        let seconds = if clock.is_empty() { "0" } else { clock.strip_suffix('S')? };
        let (whole, decimals) = match seconds.split_once('.') {
            Some(("", decimals)) => ("0", decimals),
            Some((whole, "")) => (whole, "0"),
            parts => parts.unwrap_or((seconds, "0")),
        };
        let nanoseconds = (minutes * 60 + number(whole)?) * SECOND + fraction(decimals)?;
        date.is_empty().then_some(Duration { months, nanoseconds }.times(sign))
    }

    /// The canonical spelling of a duration, in the largest units. `None` if it is none, or has no such spelling.
    pub(crate) fn respell(text: &str) -> Option<String> {
        let Duration { months, nanoseconds } = Duration::parse(text)?;
        let (months, seconds) = (months.abs(), nanoseconds.abs() / SECOND);
        let field = |amount: i128, unit: char| if amount == 0 { String::new() } else { format!("{amount}{unit}") };
        let date = field(months / 12, 'Y') + &field(months % 12, 'M') + &field(seconds / 86_400, 'D');
        let mut clock = field(seconds / 3600 % 24, 'H') + &field(seconds / 60 % 60, 'M');
        if seconds % 60 != 0 || !decimals(text).is_empty() {
            clock += &format!("{}{}S", seconds % 60, decimals(text));
        }
        let sign = if text.contains('-') { "-" } else { "" };
        let spelt = match (date.is_empty(), clock.is_empty()) {
            (true, true) => "PT0S".into(),
            (false, true) => format!("{sign}P{date}"),
            (_, false) => format!("{sign}P{date}T{clock}"),
        };
        Duration::parse(&spelt).map(|_| spelt)
    }

    /// Its length, unless that is negative or has months, whose length varies.
    pub fn span(self) -> Option<std::time::Duration> {
        let seconds = u64::try_from(self.nanoseconds / SECOND).unwrap_or(u64::MAX);
        (self.months == 0 && self.nanoseconds >= 0)
            .then(|| std::time::Duration::new(seconds, (self.nanoseconds % SECOND) as u32))
    }

    pub fn spell(span: std::time::Duration) -> String {
        let seconds = format!("PT{}.{:09}S", span.as_secs(), span.subsec_nanos());
        Duration::respell(&seconds).unwrap_or(seconds)
    }

    pub fn has_months(self) -> bool {
        self.months != 0
    }

    pub fn times(self, factor: i128) -> Self {
        Duration { months: self.months.saturating_mul(factor), nanoseconds: self.nanoseconds.saturating_mul(factor) }
    }

    pub fn is_negative(self) -> bool {
        self.months < 0 || self.nanoseconds < 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str) -> Time {
        text.parse().unwrap()
    }

    fn sum(start: &str, durations: &[&str]) -> Time {
        let start = DateTime::parse(start).unwrap();
        durations.iter().fold(start, |time, text| time.plus(Duration::parse(text).unwrap())).instant()
    }

    #[test]
    fn spellings_of_one_moment_agree() {
        for text in ["2024-12-31T24:00:00Z", "2025-01-01T14:00:00+14:00", "2024-12-31T23:30:00.000-00:30"] {
            assert_eq!(time(text), time("2025-01-01"));
        }
        assert_eq!(time("1970-01-02"), Time::from(UNIX_EPOCH + std::time::Duration::from_secs(86_400)));
        assert!(time("-0044-03-15") < time("0001-01-01") && time("9999-12-31T23:59:59Z") < time("12000-02-29"));
    }

    #[test]
    fn the_short_cut_agrees_with_the_whole_grammar() {
        for model in ["2024-02-29T23:59:59Z", "0001-10-31T20:00:00Z", "1900-02-28T04:00:00Z"] {
            assert!(DateTime::parse_usual(model).is_some());
            for (at, other) in (0..20).flat_map(|at| "0123456789-:+ ".chars().map(move |other| (at, other))) {
                let text = format!("{}{other}{}", &model[..at], &model[at + 1..]);
                assert_eq!(format!("{:?}", DateTime::parse(&text)), format!("{:?}", DateTime::parse_any(&text)));
            }
        }
    }

    #[test]
    fn impossible_times_are_refused() {
        let texts = "2023-02-29T00:00:00 2025-01-01T24:00:01 2025-1-01T00:00:00 2025-01-01T00:00 0000-01-01T00:00:00 \
                     2025-01-01T00:00:00+14:01 2025-01-01T00:00:00. 02025-01-01T00:00:00 2025-01-01";
        texts.split(' ').for_each(|text| assert!(DateTime::parse(text).is_none(), "{text}"));
        "P PT P1 P1S P1M1Y P-1D 1D P1DT".split(' ').for_each(|text| assert!(Duration::parse(text).is_none(), "{text}"));
    }

    #[test]
    fn months_are_added_in_the_times_own_zone() {
        assert_eq!(sum("2024-01-31T00:00:00Z", &["P1M"]), time("2024-02-29"));
        assert_eq!(sum("2024-03-01T00:00:00+02:00", &["P1MT0.5S"]), time("2024-03-31T22:00:00.5Z"));
        assert_eq!(sum("2024-01-31T24:00:00Z", &["P1M", "-P1D", "P1M"]), time("2024-03-29"));
    }
}

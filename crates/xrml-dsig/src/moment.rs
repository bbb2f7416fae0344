//! The times in certificates and timestamps.

use crate::ber::{GENERALIZED_TIME, UTC_TIME, Value};
use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};
use std::fmt;

const EPOCH: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);

/// Seconds since 1970 began in UTC. It prints as an `xsd:dateTime`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(pub i64);

impl Moment {
    /// From a `UTCTime` or a `GeneralizedTime` with a zone. Fractions of a second are dropped.
    pub(crate) fn read(value: Value) -> Option<Self> {
        let text = str::from_utf8(value.content).ok()?;
        let century = match value.tag {
            GENERALIZED_TIME => "",
            UTC_TIME if text < "50" => "20",
            UTC_TIME => "19",
            _ => return None,
        };
        let (local, zone) = text.split_at(text.find(['Z', '+', '-'])?);
        let digits = format!("{century}{}", local.split(['.', ',']).next()?);
        let (date, time) = digits.split_at_checked(8)?;
        let instant: jiff::Timestamp = format!("{date}T{time}{zone}").parse().ok()?;
        Some(Moment(instant.as_second()))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}Z", EPOCH.saturating_add(SignedDuration::from_secs(self.0)))
    }
}

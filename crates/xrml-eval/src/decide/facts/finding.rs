//! What the facts say of one condition.

use super::given::Facts;
use serde::Serialize;
use std::fmt;
use std::time::Duration;
use xrml_syntax::Time;
use xrml_syntax::internal::{self, shorten};

/// What the caller must record for a licence, if it acts on an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DutyKind {
    /// Add one to its uses.
    CountUse,
    /// Set its first use to the time of the question.
    RecordFirstUse,
    /// Add the length of this use to its time used.
    MeterTime,
}

impl fmt::Display for DutyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            DutyKind::CountUse => "count-use",
            DutyKind::RecordFirstUse => "record-first-use",
            DutyKind::MeterTime => "meter-time",
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Finding {
    /// Whether the user is inside it.
    Territory(bool),
    Uses {
        uses: u64,
        count: i128,
    },
    Unstarted,
    Window {
        from: Time,
        until: Time,
        at: Time,
    },
    Meter {
        used: Duration,
        limit: Duration,
    },
    Paid,
}

impl Finding {
    pub fn is_met(self) -> bool {
        match self {
            Finding::Territory(is_inside) => is_inside,
            Finding::Uses { uses, count } => i128::from(uses) < count,
            Finding::Window { from, until, at } => from <= at && at <= until,
            Finding::Meter { used, limit } => used < limit,
            Finding::Unstarted | Finding::Paid => true,
        }
    }

    /// Of an answer that relies on it.
    pub fn duty(self) -> Option<DutyKind> {
        match self {
            _ if !self.is_met() => None,
            Finding::Uses { .. } => Some(DutyKind::CountUse),
            Finding::Unstarted => Some(DutyKind::RecordFirstUse),
            Finding::Meter { .. } => Some(DutyKind::MeterTime),
            _ => None,
        }
    }

    /// The fact, for people.
    pub fn words(self, facts: &Facts) -> String {
        match self {
            Finding::Territory(_) => {
                let parts = facts.territory.parts().into_iter().filter_map(|(_, part)| Some(shorten(part?, 60)));
                format!("the user is in {}", Vec::from_iter(parts).join(", "))
            }
            Finding::Uses { uses, count } => format!("{uses} of {count} uses are spent"),
            Finding::Unstarted => "it has not been used yet".into(),
            Finding::Window { from, until, .. } => format!("it runs from its first use at {from} until {until}"),
            Finding::Meter { used, limit } => {
                let [used, limit] = [used, limit].map(internal::Duration::spell);
                format!("{used} of {limit} are spent")
            }
            Finding::Paid => "its fee is paid".into(),
        }
    }
}

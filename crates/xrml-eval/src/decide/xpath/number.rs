//! Truths and numbers, as far as they are the same in every spelling of the candidate.

use std::cmp::Ordering;
use xrml_syntax::internal::is_xml_space;

/// `None` if the spellings may disagree.
pub(super) type Truth = Option<bool>;

pub(super) fn any(truths: impl IntoIterator<Item = Truth>) -> Truth {
    let mut verdict = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => verdict = None,
        }
    }
    verdict
}

/// What all the cases say, if they say the same.
pub(super) fn agreed(cases: impl IntoIterator<Item = bool>) -> Truth {
    let mut cases = cases.into_iter();
    cases.next().filter(|&first| cases.all(|case| case == first))
}

/// False if it is impossible, and otherwise open.
pub(super) fn at_most(possible: bool) -> Truth {
    (!possible).then_some(false)
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Exact(f64),
    /// A count or a position. Both ends are included.
    Between(f64, f64),
    Unknown,
}

impl Number {
    /// There is no upper end if `most` is `None`.
    pub fn count(least: usize, most: Option<usize>) -> Number {
        match most {
            Some(most) if most == least => Number::Exact(least as f64),
            _ => Number::Between(least as f64, most.map_or(f64::MAX, |most| most as f64)),
        }
    }

    pub fn exact(self) -> Option<f64> {
        if let Number::Exact(number) = self { Some(number) } else { None }
    }

    fn range(self) -> Option<(f64, f64)> {
        match self {
            Number::Exact(number) => Some((number, number)),
            Number::Between(least, most) => Some((least, most)),
            Number::Unknown => None,
        }
    }

    /// Whether `holds` accepts the way that the two are ordered. NaN is in no order.
    pub fn compare(self, other: Number, holds: impl Fn(Ordering) -> bool) -> Truth {
        if [self, other].iter().any(|number| number.exact().is_some_and(f64::is_nan)) {
            return Some(false);
        }
        let ((least, most), (other_least, other_most)) = (self.range()?, other.range()?);
        let orders = [
            (Ordering::Less, least < other_most),
            (Ordering::Equal, least <= other_most && other_least <= most),
            (Ordering::Greater, most > other_least),
        ];
        agreed(orders.into_iter().filter(|(_, possible)| *possible).map(|(order, _)| holds(order)))
    }
}

impl From<Option<f64>> for Number {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Number::Unknown, Number::Exact)
    }
}

/// XPath knows no plus sign and no exponent.
pub(super) fn parse(text: &str) -> f64 {
    let text = text.trim_matches(is_xml_space);
    let is_plain = text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_plain).unwrap_or(f64::NAN)
}

pub(super) fn spell(number: f64) -> String {
    match number {
        0. => "0".into(),
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ => number.to_string(),
    }
}

/// Halves go up, and a zero keeps the sign.
pub(super) fn round(number: f64) -> f64 {
    if number - number.floor() >= 0.5 { number.ceil() } else { number.floor() }
}

//! How one XrML 1.2 certificate vouches for the one before it ([MS-RMPR] 2.2.9.3).

use xrml_syntax::Time;
use xrml_syntax::internal::{DateTime, Link, Term, shorten};
use xrml_tree::internal::{Node, text_of};

const CLIENT_LICENSOR: &str = "Client-Licensor-Certificate";
const USE_LICENSE: &str = "Content-License";
pub(crate) const PUBLISHING_LICENSE: &str = "Microsoft Rights Label";

pub(crate) fn named<'a>(parent: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    parent.children().filter(move |node| node.name() == name)
}

/// The readings of a time, the likelier first. XrML 1.2 times are UTC, and as a rule have no seconds.
pub(crate) fn time_readings(text: &str) -> [String; 2] {
    [format!("{}:00Z", text.trim()), text.trim().to_owned()]
}

/// The text as an `xsd:dateTime`, if it is a time.
pub(crate) fn date_time(text: &str) -> Option<String> {
    time_readings(text).into_iter().find(|time| DateTime::parse(time).is_some())
}

fn time_in(node: Node) -> Option<Time> {
    date_time(&text_of(node))?.parse().ok()
}

/// What the `RANGETIME` elements around a right have in common.
#[derive(Clone, Copy, Default)]
pub(crate) struct Range {
    from: Option<Time>,
    /// The first moment that is outside.
    until: Option<Time>,
    is_unreadable: bool,
}

impl Range {
    /// Narrows it by the ranges in a `TIME` element.
    pub fn narrow(&mut self, time: Node) {
        for end in named(time, "RANGETIME").flat_map(|range| range.elements()) {
            match (end.name(), time_in(end)) {
                ("FROM", Some(from)) => self.from = self.from.max(Some(from)),
                ("UNTIL", Some(until)) => self.until = Some(self.until.map_or(until, |other| other.min(until))),
                _ => self.is_unreadable = true,
            }
        }
    }

    /// An unknown time is inside only a range with no ends.
    fn contains(&self, time: Option<Time>) -> bool {
        !self.is_unreadable
            && self.from.is_none_or(|from| time.is_some_and(|time| from <= time))
            && self.until.is_none_or(|until| time.is_some_and(|time| time < until))
    }
}

pub(crate) struct IssueRight {
    pub holder: Term,
    pub range: Range,
}

/// What a chain needs to know of a certificate.
pub(crate) struct Certificate {
    signer: Term,
    subjects: Vec<Term>,
    issue_rights: Vec<IssueRight>,
    /// As written and as understood, if it has exactly one `ISSUEDTIME`.
    issued: Option<(String, Time)>,
    is_client_licensor: bool,
    is_for_content: bool,
}

/// Why two neighbours are no chain: a message and a hint.
pub(crate) enum Break {
    Gap(String, &'static str),
    NoRight(String, &'static str),
}

impl Certificate {
    pub fn new(body: Node, signer: Term, subjects: Vec<Term>, issue_rights: Vec<IssueRight>) -> Self {
        let types_in = |part| {
            let objects = named(body, part).flat_map(|part| named(part, "OBJECT"));
            objects.filter_map(|object| object.attribute("type")).map(str::trim)
        };
        let is_identity = |kind: &str| {
            let kind = kind.to_ascii_lowercase();
            kind.ends_with("certificate") || kind.ends_with("credential")
        };
        let is_license = body.attribute("type") == Some(PUBLISHING_LICENSE)
            || types_in("DESCRIPTOR").any(|kind| kind == USE_LICENSE);
        let issued = match Vec::from_iter(named(body, "ISSUEDTIME"))[..] {
            [only] => time_in(only).map(|time| (shorten(text_of(only).trim(), 40).into_owned(), time)),
            _ => None,
        };
        Certificate {
            is_client_licensor: types_in("DESCRIPTOR")
                .chain(types_in("WORK"))
                .any(|kind| kind.eq_ignore_ascii_case(CLIENT_LICENSOR)),
            is_for_content: is_license && issue_rights.is_empty() && !types_in("DESCRIPTOR").any(is_identity),
            signer,
            subjects,
            issue_rights,
            issued,
        }
    }

    /// Whether it is a server's certificate for its own key, above which a chain has nothing.
    pub fn is_root(&self) -> bool {
        !self.issue_rights.is_empty() && self.subjects.contains(&self.signer)
    }

    /// How `next` vouches for this certificate, which is the `number`th in its file.
    pub fn link_to(&self, next: &Certificate, number: usize) -> Result<Link, Break> {
        if next.issue_rights.is_empty() {
            return Ok(Link::None);
        }
        let (this, other) = (format!("certificate {number}"), format!("certificate {}", number + 1));
        if !next.subjects.contains(&self.signer) {
            let message = format!("{this} was not issued by the subject of {other}");
            return Err(Break::Gap(message, "a chain runs from leaf to root, with no gaps"));
        }
        let mut rights =
            next.issue_rights.iter().filter(|right| [self.signer, Term::ANYONE].contains(&right.holder)).peekable();
        let has_right = rights.peek().is_some();
        if !rights.any(|right| right.range.contains(self.issued.as_ref().map(|(_, time)| *time))) {
            let message = match &self.issued {
                _ if !has_right => format!("{other} gives its `ISSUE` right to another than the signer of {this}"),
                Some((time, _)) => {
                    format!("{this} was issued at {time}, outside the range of the `ISSUE` right in {other}")
                }
                None => format!("{this} needs one `ISSUEDTIME`, inside the range of the `ISSUE` right in {other}"),
            };
            return Err(Break::NoRight(message, "have it issued again by a signer that has the right to"));
        }
        Ok(if next.is_client_licensor && !self.is_for_content { Link::BeyondClientLicensor } else { Link::Certified })
    }
}

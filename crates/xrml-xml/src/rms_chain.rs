//! Which XrML 1.2 certificates are the parents of which, and who may vouch for what ([MS-RMPR] 2.2.9.3).

use xrml_syntax::Time;
use xrml_syntax::internal::{DateTime, Term, shorten};
use xrml_tree::internal::{Node, child, text_of};

const AUTHORITIES: [&str; 2] = ["DRM-CA-Certificate", "Server-Licensor-Certificate"];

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
        named(time, "RANGETIME").for_each(|range| self.narrow_to(range));
    }

    fn narrow_to(&mut self, range: Node) {
        for end in range.elements() {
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

/// An `ISSUER`, or a `PRINCIPAL` that a certificate is issued to.
pub(crate) struct Party {
    pub principal: Term,
    /// The text and the type of its `ID`, in lower case.
    id: Option<(String, Option<String>)>,
    pub name: Option<String>,
}

impl Party {
    pub fn new(principal: Term, node: Option<Node>, name: Option<String>) -> Party {
        let folded = |text: &str| text.trim().to_ascii_lowercase();
        let id = node.and_then(|node| child(child(node, "OBJECT")?, "ID"));
        let id = id.map(|id| (folded(&text_of(id)), id.attribute("type").map(folded)));
        Party { principal, id: id.filter(|(text, _)| !text.is_empty()), name }
    }

    fn has_id_of(&self, other: &Party) -> bool {
        match (&self.id, &other.id) {
            (Some((ours, Some(kind))), Some((theirs, Some(other_kind)))) => ours == theirs && kind == other_kind,
            (ours, theirs) => ours.as_ref().map(|id| &id.0) == theirs.as_ref().map(|id| &id.0),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// An authority's or a server's certificate.
    Authority,
    ClientLicensor,
    /// A publishing or a use licence.
    ForContent,
    Other,
}

/// What a chain needs to know of a certificate.
pub(crate) struct Certificate {
    pub issuer: Party,
    pub subjects: Vec<Party>,
    issue_rights: Vec<IssueRight>,
    validity: Range,
    /// As written and as understood, if it has exactly one `ISSUEDTIME`.
    issued: Option<(String, Time)>,
    role: Role,
}

/// One that claims two roles has none.
fn role(body: Node) -> Role {
    let types_in = |part| {
        let objects = named(body, part).flat_map(|part| named(part, "OBJECT"));
        Vec::from_iter(
            objects.filter_map(|object| object.attribute("type")).map(|kind| kind.trim().to_ascii_lowercase()),
        )
    };
    let (described, is_publishing) = (types_in("DESCRIPTOR"), body.attribute("type") == Some(PUBLISHING_LICENSE));
    let is_among = |kind: &String, kinds: &[&str]| kinds.iter().any(|known| known.eq_ignore_ascii_case(kind));
    let is = |kinds: &[&str]| !described.is_empty() && described.iter().all(|kind| is_among(kind, kinds));
    let is_identity = described.iter().any(|kind| kind.ends_with("certificate") || kind.ends_with("credential"));
    let is_users = types_in("WORK").iter().any(|kind| is_among(kind, &[CLIENT_LICENSOR]));
    match () {
        _ if is_publishing && is_identity => Role::Other,
        _ if is_publishing || is(&[USE_LICENSE]) => Role::ForContent,
        _ if is(&AUTHORITIES) && !is_users => Role::Authority,
        _ if is(&[CLIENT_LICENSOR]) => Role::ClientLicensor,
        _ => Role::Other,
    }
}

impl Certificate {
    pub fn new(body: Node, issuer: Party, subjects: Vec<Party>, issue_rights: Vec<IssueRight>) -> Self {
        let issued = match Vec::from_iter(named(body, "ISSUEDTIME"))[..] {
            [only] => time_in(only).map(|time| (shorten(text_of(only).trim(), 40).into_owned(), time)),
            _ => None,
        };
        let mut validity = Range::default();
        named(body, "VALIDITYTIME").for_each(|range| validity.narrow_to(range));
        Certificate { issuer, subjects, issue_rights, validity, issued, role: role(body) }
    }

    pub fn may_be_parent(&self) -> bool {
        !self.issue_rights.is_empty()
    }

    /// The subject of `parent` that is this one's issuer, or else why there is none, as the end of a sentence.
    pub fn issuer_in<'p>(&self, parent: &'p Certificate) -> Result<&'p Party, String> {
        let (signer, time) = (self.issuer.principal, self.issued.as_ref().map(|(_, time)| *time));
        let is_issuer = |subject: &&Party| subject.principal == signer && subject.has_id_of(&self.issuer);
        let subject = parent.subjects.iter().find(is_issuer).ok_or("its issuer has that one's key, but another id")?;
        let is_signers = |right: &&IssueRight| [signer, Term::ANYONE].contains(&right.holder);
        let mut rights = parent.issue_rights.iter().filter(is_signers);
        let range = match rights.clone().next() {
            None => return Err("that one gives its `ISSUE` right to another".into()),
            _ if !parent.validity.contains(time) => "that one's `VALIDITYTIME`",
            _ if rights.any(|right| right.range.contains(time)) => return Ok(subject),
            _ => "the range of that one's `ISSUE` right",
        };
        Err(match &self.issued {
            Some((time, _)) => format!("it was issued at {time}, outside {range}"),
            None => format!("it needs one `ISSUEDTIME`, inside {range}"),
        })
    }

    /// Whether trust passes to a child, and if not, why.
    pub fn vouches_for(&self, child: &Certificate) -> Result<(), &'static str> {
        match (self.role, child.role) {
            (Role::Authority, _) | (Role::ClientLicensor, Role::ForContent) => Ok(()),
            (Role::ClientLicensor, _) => {
                Err("a Client-Licensor-Certificate vouches only for publishing and use licences")
            }
            _ => Err("only the certificate of an authority, a server or a client licensor vouches for a key"),
        }
    }
}

//! XrML 1.2: one Rights Management certificate as a licence.

use crate::facts::facts_of_certificate;
use crate::file::{Wanted, XmlFile};
use crate::piece::Reporter;
use crate::reader::Stop;
use crate::rms_chain::{Certificate, IssueRight, PUBLISHING_LICENSE, Party, Range, date_time, named};
use crate::rms_principal::{Keyless, label};
use xrml_dsig::internal::rms_key;
use xrml_syntax::internal::{Code, DateTime, Details, Finding, Grant, Issuer, Kind, PublicKey};
use xrml_syntax::internal::{Term, TermList, Terms, limits, name, shorten};
use xrml_tree::internal::{Node, child, text_of};

/// XrML 1.2 has no namespace. Its elements get this one, so that they can stand in an XrML 2 grant.
pub(crate) const NAMESPACE: &str = "urn:x-xrml:xrml-1.2";

/// These say what something is. Every other element that has no meaning for us becomes an open condition.
const DESCRIPTIVE: [&str; 14] = [
    "ISSUEDTIME",
    "DESCRIPTOR",
    "ISSUER",
    "ISSUEDPRINCIPALS",
    "DISTRIBUTIONPOINT",
    "FEDERATIONPRINCIPALS",
    "AUTHENTICATEDDATA",
    "OBJECT",
    "METADATA",
    "DESCRIPTION",
    "COMMENT",
    "WORK",
    "RIGHTSGROUP",
    "RIGHTSLIST",
];

/// The one element inside `parent`, and its name.
fn only_child<'a>(parent: Node<'a, 'a>) -> Option<(Node<'a, 'a>, &'a str)> {
    parent.first_element_child().filter(|_| parent.elements().nth(1).is_none()).map(|only| (only, only.name()))
}

fn path<'a>(from: Node<'a, 'a>, names: &[&str]) -> Option<Node<'a, 'a>> {
    names.iter().try_fold(from, |node, name| child(node, name))
}

pub(crate) fn certificate(file: &mut XmlFile, root: Node, reporter: &mut Reporter) -> Result<Certificate, Stop> {
    let offset = reporter.offset(root);
    if root.name() != "XrML" || root.attribute("version") != Some("1.2") {
        let hint = "each document in the file must start with <XrML version=\"1.2\">";
        return Err(Finding::new(Code::UnexpectedElement, offset, "this is not XrML 1.2", hint));
    }
    let mut parts = root.elements().peekable();
    let [body, signature] = ["BODY", "SIGNATURE"].map(|name| parts.next_if(|node| node.name() == name));
    for extra in parts {
        let message = format!("`{}` is not allowed here in `XrML`", shorten(extra.name(), 60));
        reporter.report(
            Code::UnexpectedElement,
            extra,
            message,
            "a certificate holds one `BODY`, then one `SIGNATURE`",
        );
    }
    let body = body.ok_or_else(|| Finding::new(Code::MissingElement, offset, "`XrML` is incomplete", "add `BODY`"))?;
    let position = file.locator.locate(offset);
    let signature = signature.map(|signature| file.signatures.read(signature, reporter.piece));

    let mut reader =
        Reader { terms: &mut file.content.terms, reporter, subjects: Vec::new(), issue_rights: Vec::new() };
    let mut subjects = Vec::new();
    for subject in named(body, "ISSUEDPRINCIPALS").flat_map(|all| named(all, "PRINCIPAL")) {
        let principal = reader.holder(subject, None)?;
        reader.subjects.push((subject.attribute("internal-id"), principal));
        subjects.push(Party::new(principal, Some(subject), label(subject)));
    }
    named(body, "ISSUEDTIME").for_each(|time| drop(reader.time(time)));
    // An issuer is never its address: a licence whose issuer is only a name would need no signature.
    let issuer = child(body, "ISSUER");
    let principal = match issuer {
        Some(issuer) => reader.key(issuer, None)?.unwrap_or_else(|| reader.opaque(issuer)),
        None => Term::ABSENT,
    };
    let grants = reader.grants(body)?;
    let certificate =
        Certificate::new(body, Party::new(principal, issuer, issuer.and_then(label)), subjects, reader.issue_rights);

    let sealed = named(body, "AUTHENTICATEDDATA").find(|data| data.attribute("id") == Some("Encrypted-Rights-Data"));
    let is_publishing = body.attribute("type") == Some(PUBLISHING_LICENSE);
    if let Some(at) = sealed.or((is_publishing && grants.is_empty()).then_some(body)) {
        let message = "the rights in this publishing licence are encrypted for its server, so they are not used";
        let hint = "ask the content's owner or that server who has which right; its description names both";
        // Every publishing licence is so.
        reporter.findings.push(
            Finding::new(Code::Encrypted, reporter.offset(at), message, hint)
                .cured_by(xrml_syntax::Remedy::AskOwner)
                .told_if(false),
        );
        file.content.encrypted.get_or_insert(position);
    }
    file.content.issuers.push(Issuer { principal, signature });
    for (grant, offset) in grants {
        file.content.push_grant(grant, file.locator.locate(offset), offset)?;
    }
    let object = path(body, &["DESCRIPTOR", "OBJECT"]);
    let subject =
        path(body, &["ISSUEDPRINCIPALS", "PRINCIPAL", "OBJECT", "NAME"]).map(|name| text_of(name).into_owned());
    let titles =
        object.and_then(|object| object.attribute("type")).map(str::to_owned).into_iter().chain(subject).collect();
    let id = object.and_then(|object| child(object, "ID")).map(text_of);
    let facts = (file.wanted == Wanted::Facts).then(|| facts_of_certificate(body));
    file.content.close_license(
        position,
        id.as_deref(),
        Some(Box::new(Details { titles, facts, ..Details::default() })),
    );
    Ok(certificate)
}

struct Reader<'a, 'r, 'f> {
    terms: &'r mut Terms,
    reporter: &'r mut Reporter<'f>,
    subjects: Vec<(Option<&'a str>, Term)>,
    issue_rights: Vec<IssueRight>,
}

/// What the elements around a right have required so far.
#[derive(Clone, Default)]
struct Requirements {
    principals: TermList,
    conditions: TermList,
    range: Range,
}

impl<'a> Reader<'a, '_, '_> {
    fn grants(&mut self, body: Node<'a, 'a>) -> Result<Vec<(Term, usize)>, Stop> {
        let (mut grants, for_body) = (Vec::new(), self.within(body, &Requirements::default())?);
        for work in named(body, "WORK") {
            let for_work = self.within(work, &for_body)?;
            let resource = match (path(work, &["OBJECT", "ID"]), child(work, "OBJECT")) {
                (Some(id), _) => self.terms.atom(Kind::Uri, text_of(id).trim()),
                (_, object) => self.opaque(object.unwrap_or(work)),
            };
            for group in named(work, "RIGHTSGROUP") {
                let for_group = self.within(group, &for_work)?;
                for right in named(group, "RIGHTSLIST").flat_map(|list| list.children()).filter(Node::is_element) {
                    let required = self.within(right, &for_group)?;
                    let offset = self.reporter.offset(right);
                    grants.extend(self.grant(right, resource, required).into_iter().map(|grant| (grant, offset)));
                }
            }
        }
        Ok(grants)
    }

    /// Every right is an ordinary one: `ISSUE` here is not XrML 2's `issue`. `OWNER` also gives all others.
    fn grant(&mut self, right: Node, resource: Term, mut required: Requirements) -> Vec<Term> {
        let word = right.attribute("name").filter(|_| right.name() == "RIGHT");
        let word = word.unwrap_or(right.name());
        let right = self.terms.atom(Kind::Right, word);
        if required.principals.is_empty() {
            required.principals.extend(self.subjects.iter().map(|(_, principal)| *principal));
        }
        let is_for_anyone =
            !required.principals.is_empty() && required.principals.iter().all(|&principal| principal == Term::ANYONE);
        // Anyone, together with someone, is that someone.
        required.principals.retain(|principal| *principal != Term::ANYONE);
        let principal = if is_for_anyone { Term::ANYONE } else { self.terms.set(&required.principals) };
        self.issue_rights.extend((word == "ISSUE").then_some(IssueRight { holder: principal, range: required.range }));
        let (head, condition) = (self.terms.perm(principal, right, resource), self.terms.all_of(&required.conditions));
        let mut grants = vec![self.terms.grant(Grant { condition, ..Grant::of(head) }, Term::EMPTY_LIST)];
        if word == "OWNER" {
            let terms = &mut *self.terms;
            let (any, binder) = (terms.variable(0, 0), terms.make(Kind::Binder, &[name::RIGHT]));
            let (head, label) = (terms.perm(principal, any, resource), terms.atom(Kind::Text, "right"));
            let (binders, labels) = (terms.list(&[binder]), terms.list(&[label]));
            grants.push(terms.grant(Grant { binders, condition, ..Grant::of(head) }, labels));
        }
        grants
    }

    fn within(&mut self, parent: Node<'a, 'a>, outer: &Requirements) -> Result<Requirements, Stop> {
        const MOST: usize = 256;
        let mut required = outer.clone();
        for node in parent.elements() {
            if node.name() == "TIME" {
                required.range.narrow(node);
            }
            match (node.name(), only_child(node)) {
                (name, _) if DESCRIPTIVE.contains(&name) => {}
                ("CONDITIONLIST", _) => required = self.within(node, &required)?,
                ("PRECONDITIONLIST", _) => self.preconditions(node, &mut required),
                ("ACCESS", Some((anyone, "ANYONE"))) if anyone.attributes().next().is_none() => {
                    required.principals.push(Term::ANYONE);
                }
                ("ACCESS", Some((principal, "PRINCIPAL"))) => required.principals.push(self.principal(principal)?),
                ("TIME", Some((range, "RANGETIME"))) => required.conditions.push(self.interval(range)),
                ("VALIDITYTIME", _) => required.conditions.push(self.interval(node)),
                _ => required.conditions.push(self.opaque(node)),
            }
            if required.conditions.len() + required.principals.len() + self.subjects.len() > MOST {
                return Err(Finding::limit(
                    self.reporter.offset(node),
                    format_args!("{MOST} conditions on an XrML 1.2 right"),
                ));
            }
        }
        Ok(required)
    }

    /// Its ranges of time are judged. The rest of the list stays together, as one open condition.
    fn preconditions(&mut self, list: Node<'a, 'a>, required: &mut Requirements) {
        let mut rest = Vec::new();
        for node in list.elements() {
            match (node.name(), only_child(node)) {
                ("TIME", Some((range, "RANGETIME"))) => {
                    required.range.narrow(node);
                    required.conditions.push(self.interval(range));
                }
                _ => rest.push(node),
            }
        }
        if rest.iter().any(|node| !DESCRIPTIVE.contains(&node.name())) {
            required.conditions.push(self.opaque_with(list, rest.into_iter()));
        }
    }

    /// The principal in an `ACCESS`.
    fn principal(&mut self, node: Node<'a, 'a>) -> Result<Term, Stop> {
        let id = node.attribute("internal-id").filter(|_| child(node, "PUBLICKEY").is_none());
        match (id, self.subjects.iter().find(|(known, _)| id.is_some() && *known == id)) {
            (_, Some((_, subject))) => Ok(*subject),
            (Some(id), None) if node.first_element_child().is_none() => {
                let message = format!("no principal has the internal-id \"{}\"", shorten(id, 40));
                self.reporter.report(Code::MissingPart, node, message, "list it under `ISSUEDPRINCIPALS`");
                Ok(Term::ABSENT)
            }
            _ => {
                let work = node.ancestors().find(|outer| outer.name() == "WORK");
                self.holder(node, work.and_then(|work| path(work, &["METADATA", "OWNER"])))
            }
        }
    }

    /// A principal that is spelt out. `owner` describes the owner of the work.
    fn holder(&mut self, node: Node<'a, 'a>, owner: Option<Node<'a, 'a>>) -> Result<Term, Stop> {
        Ok(match (self.key(node, label(node))?, Keyless::of(node), owner) {
            (Some(key), ..) => key,
            (_, Some(Keyless::Anyone), _) => Term::ANYONE,
            (_, Some(Keyless::Address(address)), _) => self.terms.atom(Kind::Name, &address),
            (_, Some(Keyless::Owner), Some(owner)) => self.holder(owner, None)?,
            _ => self.opaque_with(node, node.children().filter(|part| part.name() != "ENABLINGBITS")),
        })
    }

    fn key(&mut self, holder: Node<'a, 'a>, label: Option<String>) -> Result<Option<Term>, Stop> {
        match rms_key(holder).map(|key| PublicKey::new(&key.modulus, &key.exponent)) {
            Some(key) if key.is_oversized() => {
                Err(Finding::limit(self.reporter.offset(holder), format_args!("{} bits in a key", limits::KEY_BITS)))
            }
            key => Ok(key.map(|key| self.terms.labelled_key(key, label))),
        }
    }

    fn time(&mut self, node: Node) -> String {
        let text = text_of(node);
        date_time(&text).unwrap_or_else(|| {
            let message = format!("\"{}\" is not a time", shorten(&text, 40));
            self.reporter.report(Code::BadValue, node, message, "write a time such as 2030-01-01T00:00");
            String::new()
        })
    }

    fn interval(&mut self, range: Node<'a, 'a>) -> Term {
        let ends = [("FROM", name::NOT_BEFORE), ("UNTIL", name::NOT_AFTER)];
        let ends: Vec<_> = ends.into_iter().filter_map(|(old, new)| Some((child(range, old)?, new))).collect();
        if ends.len() != range.elements().count() {
            return self.opaque(range);
        }
        let mut fields = TermList::new();
        for (node, field) in ends {
            let mut time = self.time(node);
            // `UNTIL` is outside the range, and `notAfter` is inside.
            if field == name::NOT_AFTER && !time.is_empty() {
                let Some(last) = DateTime::last_before(&time) else { return self.opaque(range) };
                time = last;
            }
            fields.push(self.terms.text_element(field, &time));
        }
        self.terms.element(name::VALIDITY_INTERVAL, &mut [], &fields)
    }

    fn opaque<'n>(&mut self, node: Node<'n, 'n>) -> Term {
        if !node.is_element() {
            return self.terms.atom(Kind::Text, node.text());
        }
        self.opaque_with(node, node.children())
    }

    /// The element as a term, with only these of its children.
    fn opaque_with<'n>(&mut self, node: Node, children: impl Iterator<Item = Node<'n, 'n>>) -> Term {
        let mut attributes = TermList::new();
        for attribute in node.attributes() {
            let uri = self.terms.atom(Kind::Text, attribute.namespace().unwrap_or_default());
            let name = self.terms.qname(uri, attribute.name());
            attributes.push(self.terms.attribute(name, attribute.value()));
        }
        let content: TermList = children.filter(|n| n.is_element() || n.is_text()).map(|n| self.opaque(n)).collect();
        let uri = self.terms.atom(Kind::Text, NAMESPACE);
        let name = self.terms.qname(uri, node.name());
        self.terms.element(name, &mut attributes, &content)
    }
}

//! XrML 1.2: Rights Management certificates, several to a file, each signed by the subject of the next.

use crate::file::XmlFile;
use crate::piece::{Piece, Reporter};
use crate::reader::Stop;
use crate::rms_chain::{Break, Certificate, IssueRight, Range, date_time, named};
use crate::schema::Rigour;
use xrml_dsig::internal::rms_key;
use xrml_syntax::internal::{Code, Details, Finding, Findings, Grant, Issuer, Kind, PublicKey};
use xrml_syntax::internal::{Term, TermList, Terms, limits, name, shorten};
use xrml_tree::internal::{Node, Outline, child, parse, text_of};

/// XrML 1.2 has no namespace. Its elements get this one, so that they can stand in an XrML 2 grant.
const NAMESPACE: &str = "urn:x-xrml:xrml-1.2";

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

fn path<'a>(from: Node<'a, 'a>, names: &[&str]) -> Option<Node<'a, 'a>> {
    names.iter().try_fold(from, |node, name| child(node, name))
}

pub(crate) fn read(file: &mut XmlFile, start: usize, outline: &Outline, findings: &mut Findings) -> Result<(), Stop> {
    let text = file.sealer.text.as_str();
    file.content.prefixes.push(("rms".into(), NAMESPACE.into()));
    let (mut from, mut previous) = (start, None::<Certificate>);
    for (place, root) in outline.roots.iter().enumerate() {
        let separator =
            text[from..].len() - text[from..].trim_start_matches(['\0', '\u{feff}', ' ', '\t', '\r', '\n']).len();
        let end = if place + 1 == outline.roots.len() { text.len() } else { start + root.end };
        let piece = Piece::whole(from + separator..end);
        let source = piece.text(text);
        let tree = parse(&source).map_err(|error| piece.finding(&error))?;
        let mut reporter = Reporter { piece: &piece, findings };
        let next = certificate(file, tree.root_element(), &mut reporter)?;
        match previous.map(|previous| previous.link_to(&next, place)) {
            Some(Ok(link)) => {
                let earlier = file.content.licenses.iter_mut().nth_back(1);
                earlier
                    .and_then(|license| license.details.as_mut())
                    .into_iter()
                    .for_each(|details| details.link = link);
            }
            // No answer rests on an `ISSUE` right, so only validation minds.
            Some(Err(Break::NoRight(..))) if file.rigour != Rigour::Valid => {}
            Some(Err(Break::Gap(message, hint) | Break::NoRight(message, hint))) => {
                reporter.report(Code::BrokenChain, tree.root_element(), message, hint);
            }
            None => {}
        }
        previous = Some(next);
        from = end;
    }
    Ok(())
}

/// Reads one certificate as a licence.
fn certificate(file: &mut XmlFile, root: Node, reporter: &mut Reporter) -> Result<Certificate, Stop> {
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
    let seal = signature.map(|signature| file.sealer.seal(signature, reporter.piece));

    let mut reader =
        Reader { terms: &mut file.content.terms, reporter, subjects: Vec::new(), issue_rights: Vec::new() };
    for subject in named(body, "ISSUEDPRINCIPALS").flat_map(|all| named(all, "PRINCIPAL")) {
        let principal = reader.holder(subject)?;
        reader.subjects.push((subject.attribute("internal-id"), principal));
    }
    named(body, "ISSUEDTIME").for_each(|time| drop(reader.time(time)));
    let principal = child(body, "ISSUER").map_or(Ok(Term::ABSENT), |issuer| reader.holder(issuer))?;
    let grants = reader.grants(body)?;
    let subjects = reader.subjects.iter().map(|(_, principal)| *principal).collect();
    let certificate = Certificate::new(body, principal, subjects, reader.issue_rights);

    file.content.issuers.push(Issuer { principal, seal });
    for (grant, offset) in grants {
        file.content.push_grant(grant, file.locator.locate(offset), offset)?;
    }
    let object = path(body, &["DESCRIPTOR", "OBJECT"]);
    let subject =
        path(body, &["ISSUEDPRINCIPALS", "PRINCIPAL", "OBJECT", "NAME"]).map(|name| text_of(name).into_owned());
    let titles =
        object.and_then(|object| object.attribute("type")).map(str::to_owned).into_iter().chain(subject).collect();
    let id = object.and_then(|object| child(object, "ID")).map(|id| text_of(id).into_owned());
    file.content.close_license(position, Some(Box::new(Details { id, titles, ..Details::default() })));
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
                    grants.push((self.grant(right, resource, required), self.reporter.offset(right)));
                }
            }
        }
        Ok(grants)
    }

    /// Every right is an ordinary one: `ISSUE` here is not XrML 2's `issue`.
    fn grant(&mut self, right: Node, resource: Term, mut required: Requirements) -> Term {
        let word = right.attribute("name").filter(|_| right.name() == "RIGHT");
        let word = word.unwrap_or(right.name());
        let right = self.terms.atom(Kind::Right, word);
        if required.principals.is_empty() {
            required.principals.extend(self.subjects.iter().map(|(_, principal)| *principal));
        }
        let principal = self.terms.set(&required.principals);
        self.issue_rights.extend((word == "ISSUE").then_some(IssueRight { holder: principal, range: required.range }));
        let (head, condition) = (self.terms.perm(principal, right, resource), self.terms.all_of(&required.conditions));
        self.terms.grant(Grant { condition, ..Grant::of(head) }, Term::EMPTY_LIST)
    }

    fn within(&mut self, parent: Node<'a, 'a>, outer: &Requirements) -> Result<Requirements, Stop> {
        const MOST: usize = 256;
        let mut required = outer.clone();
        for node in parent.elements() {
            if node.name() == "TIME" {
                required.range.narrow(node);
            }
            let only = node.first_element_child().filter(|first| node.elements().last() == Some(*first));
            match (node.name(), only.map(|only| (only, only.name()))) {
                (name, _) if DESCRIPTIVE.contains(&name) => {}
                ("CONDITIONLIST", _) => required = self.within(node, &required)?,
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

    fn principal(&mut self, node: Node<'a, 'a>) -> Result<Term, Stop> {
        let is_reference = node.elements().all(|part| part.name() == "ENABLINGBITS");
        let Some(id) = node.attribute("internal-id").filter(|_| is_reference) else {
            return self.holder(node);
        };
        Ok(self.subjects.iter().find(|(known, _)| *known == Some(id)).map(|(_, principal)| *principal).unwrap_or_else(
            || {
                let message = format!("no principal has the internal-id \"{}\"", shorten(id, 40));
                self.reporter.report(Code::MissingPart, node, message, "list it under `ISSUEDPRINCIPALS`");
                Term::ABSENT
            },
        ))
    }

    fn holder(&mut self, node: Node<'a, 'a>) -> Result<Term, Stop> {
        match rms_key(node).map(|key| PublicKey::new(&key.modulus, &key.exponent)) {
            Some(key) if key.is_oversized() => {
                Err(Finding::limit(self.reporter.offset(node), format_args!("{} bits in a key", limits::KEY_BITS)))
            }
            Some(key) => Ok(self.terms.key(key, None)),
            None => Ok(self.opaque(node)),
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
            let time = self.time(node);
            fields.push(self.terms.text_element(field, &time));
        }
        self.terms.element(name::VALIDITY_INTERVAL, &mut [], &fields)
    }

    fn opaque(&mut self, node: Node) -> Term {
        if !node.is_element() {
            return self.terms.atom(Kind::Text, node.text());
        }
        let mut attributes = TermList::new();
        for attribute in node.attributes() {
            let uri = self.terms.atom(Kind::Text, attribute.namespace().unwrap_or_default());
            let name = self.terms.qname(uri, attribute.name());
            attributes.push(self.terms.attribute(name, attribute.value()));
        }
        let content: TermList =
            node.children().filter(|n| n.is_element() || n.is_text()).map(|n| self.opaque(n)).collect();
        let uri = self.terms.atom(Kind::Text, NAMESPACE);
        let name = self.terms.qname(uri, node.name());
        self.terms.element(name, &mut attributes, &content)
    }
}

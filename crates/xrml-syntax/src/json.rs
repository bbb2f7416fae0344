//! The abstract syntax as JSON, for `convert --to json`.

use crate::content::{Content, Issuer, License};
use crate::notation::{Names, Printer, Slot};
use crate::scope::Labels;
use crate::term::{Kind, Term, Terms};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

/// A list whose items are made as they are written, so that a large file never becomes one tree.
struct Streamed<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct FileRecord<'a, L> {
    file: &'a str,
    namespaces: Map<String, Value>,
    licenses: L,
}

#[derive(Serialize)]
struct LicenseRecord<'a, G> {
    id: Option<&'a str>,
    titles: &'a [String],
    encrypted: bool,
    issuers: Value,
    grants: G,
}

pub(crate) fn document<'a>(content: &'a Content, names: &'a Names) -> impl Serialize {
    let namespaces = names.prefixes().map(|(prefix, uri)| (prefix.to_owned(), uri.into())).collect();
    let licenses = Streamed(content.licenses.iter().map(|license| licence(content, names, license)));
    FileRecord { file: &content.name, namespaces, licenses }
}

fn licence<'a>(content: &'a Content, names: &'a Names, license: &'a License) -> impl Serialize {
    let (terms, details) = (&content.terms, license.details.as_deref());
    let tree = |subject| term(terms, subject, &mut Labels::default());
    let issuer = |issuer: &Issuer| json!({ "principal": tree(issuer.principal), "signature": issuer.state() });
    let issuers = content.issuers_of(license).iter().map(issuer).collect();
    let grants = content.grants_of(license).iter().map(move |issued| {
        let notation = Printer::new(terms, names).line(issued.grant, Slot::Grant);
        let mut grant = json!({ "line": issued.position.line, "column": issued.position.column, "notation": notation });
        grant["term"] = tree(issued.grant);
        grant
    });
    LicenseRecord {
        id: content.ids.as_written(license),
        titles: details.map_or(&[], |details| &details.titles),
        encrypted: details.is_some_and(|details| details.encrypted),
        issuers,
        grants: Streamed(grants),
    }
}

/// A kind's name, the names of its fixed children, and the name of the list that holds the rest.
fn shape(kind: Kind) -> (&'static str, &'static [&'static str], Option<&'static str>) {
    match kind {
        Kind::Text => ("text", &[], None),
        Kind::Name => ("name", &[], None),
        Kind::Key => ("key", &[], None),
        Kind::Uri => ("resource", &[], None),
        Kind::Property => ("property", &[], None),
        Kind::Right => ("right", &[], None),
        Kind::Anyone => ("anyone", &[], None),
        Kind::QName => ("qname", &[], None),
        Kind::Element => ("element", &["name"], Some("content")),
        Kind::Attribute => ("attribute", &["name", "value"], None),
        Kind::Var | Kind::Meta => ("variable", &[], None),
        Kind::Binder => ("binder", &["sort"], Some("patterns")),
        Kind::Set => ("set", &[], Some("members")),
        Kind::Jointly => ("jointly", &["principal"], None),
        Kind::Perm => ("perm", &["principal", "right", "resource"], None),
        Kind::Not => ("not", &["operand"], None),
        Kind::All => ("all", &[], Some("conditions")),
        Kind::Requires => ("requires", &["conclusion", "trust"], None),
        Kind::Exists => ("issued", &["grant", "trust"], None),
        Kind::Issuers => ("issuers", &["principal"], None),
        Kind::Roots => ("roots", &[], Some("grants")),
        Kind::Grant => ("grant", &["forall", "delegable", "condition", "conclusion"], None),
        Kind::Group => ("group", &["principal"], Some("grants")),
        Kind::Encrypted => ("encrypted", &["element"], None),
        Kind::Control => ("delegable", &[], Some("constraints")),
        Kind::Depth => ("depth", &[], None),
        Kind::To => ("to", &["forall"], Some("principals")),
        Kind::XPath => ("xpath", &["expression", "language"], Some("prefixes")),
        Kind::Has => ("has", &["property", "trust"], None),
        Kind::Equals => ("equals", &["operand"], None),
        Kind::Matching => ("matching", &[], Some("patterns")),
        Kind::GrantPattern => ("grantPattern", &["principal", "right", "resource", "condition"], Some("whole")),
        Kind::GroupPattern => ("groupPattern", &["principal", "condition", "members"], Some("whole")),
        Kind::Absent | Kind::List | Kind::Tagged => ("list", &[], Some("items")),
    }
}

fn term(terms: &Terms, subject: Term, labels: &mut Labels) -> Value {
    let kind = terms.kind(subject);
    if kind == Kind::Absent {
        return Value::Null;
    }
    if kind.is_block() {
        labels.open(terms, subject, |_| false);
    }
    let mut children: Vec<Value> = terms.children(subject).iter().map(|&child| term(terms, child, labels)).collect();
    if kind == Kind::List {
        return children.into();
    }
    if kind.is_block() {
        for (place, label) in labels.close().into_iter().enumerate() {
            children[0][place]["variable"] = label.name.into();
        }
    }
    let (name, fixed, rest) = shape(kind);
    let mut object = json!({ "kind": name });
    let mut children = children.into_iter();
    fixed.iter().zip(&mut children).for_each(|(field, child)| object[*field] = child);
    match kind {
        _ if kind.is_atom() => object["text"] = terms.text(subject).into(),
        Kind::Var => object["variable"] = labels.get(terms.address(subject)).map(|label| label.name.clone()).into(),
        Kind::Depth => object["depth"] = terms.number(subject).into(),
        Kind::QName => {
            object["namespace"] = terms.namespace_of(subject).into();
            object["local"] = terms.local_name(subject).into();
        }
        _ => rest.into_iter().for_each(|field| object[field] = children.by_ref().collect()),
    }
    if let Some(info) = terms.key_info(subject) {
        let [modulus, exponent] = info.key.to_base64();
        (object["modulus"], object["exponent"]) = (modulus.into(), exponent.into());
    }
    object
}

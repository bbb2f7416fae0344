//! A condition as data, for the caller's function to decide.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use xrml_syntax::internal::{Kind, Names, Printer, Slot, Term, Terms};

/// A condition that no file can settle, or an element inside one. It displays in the notation.
///
/// Variables have been replaced by their values. Standard elements have MPEG-21's namespaces, in any dialect.
#[derive(Clone, Copy)]
pub struct OpenElement<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) names: &'a Names,
    pub(crate) term: Term,
    pub(crate) license: Option<&'a str>,
    /// Whether the caller has looked at `license`. If not, its decision holds in every licence.
    pub(crate) is_by_license: &'a AtomicBool,
}

impl<'a> OpenElement<'a> {
    /// The id of the licence that holds the condition. If you ask for it, you are asked about the same condition in
    /// each other licence too.
    pub fn license(&self) -> Option<&'a str> {
        self.is_by_license.store(true, Ordering::Relaxed);
        self.license
    }

    pub fn namespace(&self) -> &'a str {
        self.terms.namespace_of(self.terms.sort_of(self.term))
    }

    /// Without a prefix. A principal is a `keyHolder`, and a resource that is named by a URI is a `digitalResource`.
    pub fn name(&self) -> &'a str {
        self.terms.local_name(self.terms.sort_of(self.term))
    }

    /// The namespace, name and value of each. Most attributes have the empty namespace.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, &'a str, &'a str)> + use<'a> {
        let terms = self.terms;
        self.parts().filter(move |&part| terms.kind(part) == Kind::Attribute).map(move |attribute| {
            let [name, value] = terms.parts(attribute);
            (terms.namespace_of(name), terms.local_name(name), terms.text(value))
        })
    }

    /// The value of an attribute that has no namespace.
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes().find(|&(namespace, own, _)| namespace.is_empty() && own == name).map(|(.., value)| value)
    }

    /// The text directly inside it, with a qualified name as `{namespace}name`. For a principal with a name, a
    /// resource, a property or a right, it is that name or URI.
    pub fn text(&self) -> String {
        let terms = self.terms;
        let spell = |part: Term| match terms.kind(part) {
            Kind::Text => terms.text(part).to_owned(),
            Kind::QName => format!("{{{}}}{}", terms.namespace_of(part), terms.local_name(part)),
            _ => String::new(),
        };
        match terms.kind(self.term) {
            Kind::Name | Kind::Uri | Kind::Property | Kind::Right => terms.text(self.term).into(),
            _ => self.parts().map(spell).collect(),
        }
    }

    /// The whole fingerprint, if it is the holder of a key. No name can pass for one.
    pub fn key(&self) -> Option<&'a str> {
        (self.terms.kind(self.term) == Kind::Key).then(|| self.terms.text(self.term))
    }

    /// The elements inside it, or the members of a set. A grant, a pattern or a `Said` has none, and is only displayed.
    pub fn children(&self) -> impl Iterator<Item = OpenElement<'a>> + use<'a> {
        let own = *self;
        let is_element =
            move |&part: &Term| !matches!(own.terms.kind(part), Kind::Attribute | Kind::Text | Kind::QName);
        self.parts().filter(is_element).map(move |term| OpenElement { term, ..own })
    }

    fn parts(&self) -> impl Iterator<Item = Term> + use<'a> {
        let parts = match (self.terms.kind(self.term), self.terms.children(self.term)) {
            (Kind::Element, [_, parts @ ..]) | (Kind::Set | Kind::All, parts) => parts,
            _ => &[],
        };
        parts.iter().copied()
    }
}

impl fmt::Display for OpenElement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Printer::new(self.terms, self.names).line(self.term, Slot::Content))
    }
}

impl fmt::Debug for OpenElement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "OpenElement({self})")
    }
}

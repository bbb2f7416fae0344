//! The dialects, as rows of a table.

use xrml_syntax::internal::{namespace as ns, split_qname};
use xrml_tree::internal::Node;

/// A form of XML that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// MPEG-21 REL, which Windows, Office and ClickOnce use.
    Mpeg21,
    /// XrML 2.1.
    Xrml21,
}

/// What a namespace is to us, whichever dialect it belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Core,
    Sx,
    Mx,
    Dsig,
    Enc,
    Negation,
    Vendor,
    None,
}

/// The standard namespaces, and the dialect of those that have one. The first row that fits is the one written.
const NAMESPACES: [(&str, Space, Option<Dialect>); 11] = [
    (ns::CORE, Space::Core, Some(Dialect::Mpeg21)),
    (ns::DSIG, Space::Dsig, None),
    (ns::MX, Space::Mx, Some(Dialect::Mpeg21)),
    (ns::SX, Space::Sx, Some(Dialect::Mpeg21)),
    (ns::XRML_CORE, Space::Core, Some(Dialect::Xrml21)),
    (ns::XRML_SX, Space::Sx, Some(Dialect::Xrml21)),
    (ns::XRML_MX, Space::Mx, Some(Dialect::Xrml21)),
    (ns::XRML20_CORE, Space::Core, Some(Dialect::Xrml21)),
    (ns::XRML20_SX, Space::Sx, Some(Dialect::Xrml21)),
    (ns::ENC, Space::Enc, None),
    (ns::NEGATION, Space::Negation, None),
];

/// Core elements that XrML 2.1 calls something else: REL's name, then XrML's.
pub(crate) const RENAMED: [(&str, &str); 3] = [
    ("propertyPossessor", "everyone"),
    ("trustedRootIssuers", "trustedIssuer"),
    ("conditionUnchanged", "additionalConditionsProhibited"),
];

/// Elements that XrML 2.0 calls something else: its namespace and name, then the name in 2.1's core.
const RESPELT: [(&str, &str, &str); 3] = [
    (ns::XRML20_CORE, "xmlExpression", "anXmlExpression"),
    (ns::XRML20_CORE, "stateReference", "serviceReference"),
    (ns::XRML20_SX, "stateReference", "serviceReference"),
];

/// The prefixes of the content-model tables.
pub(crate) const PREFIXES: [(&str, Space); 6] = [
    ("r", Space::Core),
    ("sx", Space::Sx),
    ("mx", Space::Mx),
    ("dsig", Space::Dsig),
    ("enc", Space::Enc),
    ("neg", Space::Negation),
];

/// An element's kind of namespace, and the dialect of that.
#[inline]
pub(crate) fn classify(element: Node) -> (Space, Option<Dialect>) {
    const EMPTY: u8 = u8::MAX;
    let row = |uri: &str| match NAMESPACES.iter().position(|row| row.0 == uri) {
        None if uri.is_empty() => EMPTY,
        row => row.unwrap_or(NAMESPACES.len()) as u8,
    };
    match element.namespace_class(row) {
        None | Some(EMPTY) => (Space::None, None),
        Some(row) => NAMESPACES.get(usize::from(row)).map_or((Space::Vendor, None), |row| (row.1, row.2)),
    }
}

/// The kind of a standard namespace, if this dialect has it.
pub(crate) fn space_in(dialect: Dialect, uri: &str) -> Option<Space> {
    NAMESPACES.iter().find(|row| row.0 == uri && row.2.is_none_or(|own| own == dialect)).map(|row| row.1)
}

/// The core element of XrML 2.1 that this one is, if XrML 2.0 calls it something else.
#[inline]
pub(crate) fn respelt(element: Node) -> Option<&'static str> {
    if classify(element).1 != Some(Dialect::Xrml21) {
        return None;
    }
    RESPELT.iter().find(|(uri, local, _)| element.is_named(uri, local)).map(|row| row.2)
}

/// The element's name as the content models have it.
#[inline]
pub(crate) fn name_of<'a>(element: Node<'a, 'a>) -> (Space, &'a str) {
    match classify(element) {
        (_, Some(Dialect::Xrml21)) if let Some(local) = respelt(element) => (Space::Core, local),
        (space, _) => (space, element.name()),
    }
}

/// The namespace and local name of a qualified name in a value. `None` if its prefix is not declared.
pub(crate) fn resolve<'a, 't>(context: Node<'a, 'a>, value: &'t str) -> Option<(&'a str, &'t str)> {
    let (prefix, local) = split_qname(value);
    let implied = [("", ""), ("xml", ns::XML)].into_iter().find(|row| row.0 == prefix).map(|row| row.1);
    Some((context.namespace_of(prefix).or(implied)?, local))
}

#[inline]
pub(crate) fn is_core(node: Node, local: &str) -> bool {
    node.name() == local && classify(node).0 == Space::Core
}

/// A licence file of any dialect has one of these in its text.
pub const SIGNS_OF_A_DIALECT: [&str; 4] = [ns::CORE, ns::XRML_CORE, ns::XRML20_CORE, "<XrML"];

pub(crate) fn mentions_a_dialect(text: &str) -> bool {
    SIGNS_OF_A_DIALECT.iter().any(|sign| text.contains(sign))
}

impl Dialect {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Dialect::Mpeg21 => "MPEG-21 REL",
            Dialect::Xrml21 => "XrML 2.1",
        }
    }

    /// This dialect's namespace for the one that terms use.
    pub(crate) fn spell(self, neutral: &str) -> &str {
        let space = NAMESPACES.iter().find(|row| row.0 == neutral).map(|row| row.1);
        NAMESPACES.iter().find(|row| Some(row.1) == space && row.2 == Some(self)).map_or(neutral, |row| row.0)
    }
}

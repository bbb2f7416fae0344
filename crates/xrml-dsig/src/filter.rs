//! The XPath and XPath Filter 2.0 transforms, in the forms that signers use to leave a signature out.
//!
//! No expression is evaluated: one that selects freely could leave any part of a licence unsigned.

use crate::namespace::{DSIG, is_signature};
use xrml_tree::internal::{Node, text_of};

pub(crate) const XPATH: &str = "http://www.w3.org/TR/1999/REC-xpath-19991116";
pub(crate) const FILTER2: &str = "http://www.w3.org/2002/06/xmldsig-filter2";

/// What a digest leaves out. Each includes the one before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Omission {
    #[default]
    Nothing,
    OwnSignature,
    EverySignature,
    /// Every element with that local name, in any namespace.
    AllNamedSignature,
}

impl Omission {
    #[inline]
    pub fn omits(self, element: Node, is_own: bool) -> bool {
        match self {
            Omission::Nothing => false,
            Omission::OwnSignature => is_own,
            Omission::EverySignature => is_signature(element),
            Omission::AllNamedSignature => element.name() == "Signature",
        }
    }
}

/// What the transforms of a reference keep of their input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Filter {
    pub omission: Omission,
    /// Nothing outside the licence that holds the signature.
    pub only_license: bool,
}

/// In the forms below, `S` is a test for signatures and `L` one for the licence.
const KEEPS_ALL_BUT_OWN: [&str; 3] = [
    "count(ancestor-or-self::S | here()/ancestor::S[1]) > count(ancestor-or-self::S)",
    "count(here()/ancestor::S[1] | ancestor-or-self::S) > count(ancestor-or-self::S)",
    "count(ancestor-or-self::S | here()/ancestor::S) > count(ancestor-or-self::S)",
];
const KEEPS_ALL_BUT_EVERY: [&str; 3] =
    ["not(ancestor-or-self::S)", "count(ancestor-or-self::S) = 0", "not(./ancestor-or-self::S)"];
const SELECTS_OWN: [&str; 4] =
    ["here()/ancestor::S[1]", "here()/ancestor::S", "here()/ancestor-or-self::S[1]", "here()/ancestor-or-self::S"];
const SELECTS_EVERY: [&str; 5] = ["//S", ".//S", "/descendant::S", "/descendant-or-self::S", "descendant::S"];
const SELECTS_DOCUMENT: [&str; 2] = ["/", "//."];
const SELECTS_LICENSE: [&str; 2] = ["here()/ancestor::L[1]", "here()/ancestor::L"];

impl Filter {
    pub fn omit(&mut self, omission: Omission) {
        self.omission = self.omission.max(omission);
    }

    /// Adds one of the two transforms. `None` if its expression is not a usual one.
    pub fn add(&mut self, transform: Node, license: Node) -> Option<()> {
        let is_second_version = transform.attribute("Algorithm") == Some(FILTER2);
        transform.first_element_child()?;
        for step in transform.elements() {
            let home = if is_second_version { FILTER2 } else { DSIG };
            let text = text_of(Some(step).filter(|step| step.is_named(home, "XPath"))?);
            let expression = Expression::read(&text, step, license)?;
            let omission = |own: &[&str], every: &[&str]| {
                let own = expression.is(own).then_some(Omission::OwnSignature);
                own.or(expression.is(every).then_some(expression.signatures))
            };
            match step.attribute("Filter") {
                _ if !is_second_version => self.omit(omission(&KEEPS_ALL_BUT_OWN, &KEEPS_ALL_BUT_EVERY)?),
                Some("subtract") => self.omit(omission(&SELECTS_OWN, &SELECTS_EVERY)?),
                Some("intersect") if expression.is(&SELECTS_DOCUMENT) => {}
                Some("intersect") if expression.is(&SELECTS_LICENSE) => self.only_license = true,
                _ => return None,
            }
        }
        Some(())
    }
}

struct Expression<'t> {
    tokens: Vec<&'t str>,
    /// All that its `S` finds.
    signatures: Omission,
}

impl<'t> Expression<'t> {
    fn read(text: &'t str, context: Node, license: Node) -> Option<Self> {
        const BY_LOCAL_NAME: &str = "*[local-name() = 'Signature']";
        let by_both_names = [
            format!("*[local-name() = 'Signature' and namespace-uri() = '{DSIG}']"),
            format!("*[namespace-uri() = '{DSIG}' and local-name() = 'Signature']"),
        ];
        let (written, mut signatures) = (tokens(text), Omission::EverySignature);
        let (mut rest, mut read) = (&written[..], Vec::new());
        while let Some(&first) = rest.first() {
            let spells = |test: &str| Some(tokens(test)).filter(|test| starts_with(rest, test)).map(|test| test.len());
            let (token, length) = match first.split_once(':') {
                Some((prefix, "Signature")) if context.namespace_of(prefix) == Some(DSIG) => ("S", 1),
                Some((prefix, "license")) if license.is_named(context.namespace_of(prefix)?, "license") => ("L", 1),
                _ if matches!(first, "S" | "L") => return None,
                _ if first != "*" => (first, 1),
                _ => match spells(BY_LOCAL_NAME) {
                    Some(length) => {
                        signatures = Omission::AllNamedSignature;
                        ("S", length)
                    }
                    None => ("S", by_both_names.iter().find_map(|test| spells(test))?),
                },
            };
            read.push(token);
            rest = &rest[length..];
        }
        Some(Expression { tokens: read, signatures })
    }

    fn is(&self, forms: &[&str]) -> bool {
        forms.iter().any(|form| tokens(form) == self.tokens)
    }
}

/// A literal is the same in either kind of quotes.
fn starts_with(written: &[&str], wanted: &[&str]) -> bool {
    written.len() >= wanted.len() && written.iter().zip(wanted).all(|(a, b)| a.replace('"', "'") == *b)
}

/// Names with their prefixes, literals, and punctuation.
fn tokens(mut text: &str) -> Vec<&str> {
    let in_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.') || !c.is_ascii();
    let name = |text: &str| text.find(|c| !in_name(c)).unwrap_or(text.len());
    let mut tokens = Vec::new();
    loop {
        text = text.trim_ascii_start();
        let length = match text.chars().next() {
            None => return tokens,
            Some(quote @ ('\'' | '"')) => text[1..].find(quote).map_or(text.len(), |end| end + 2),
            Some(first) if in_name(first) => {
                let local = text[name(text)..].strip_prefix(':').map(name).filter(|&length| length > 0);
                name(text) + local.map_or(0, |length| length + 1)
            }
            _ if text.starts_with("::") || text.starts_with("//") => 2,
            _ => 1,
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn omission(algorithm: &str, attributes: &str, expression: &str) -> Option<Omission> {
        let home = if algorithm == XPATH { DSIG } else { FILTER2 };
        let xml = format!(
            "<t Algorithm='{algorithm}' xmlns:d.s='{DSIG}' xmlns:ds='urn:other'>\
             <XPath xmlns='{home}' {attributes}>{expression}</XPath></t>"
        );
        let (document, mut filter) = (xrml_tree::internal::parse(&xml).unwrap(), Filter::default());
        filter.add(document.root_element(), document.root_element()).map(|()| filter.omission)
    }

    #[test]
    fn prefixes_count_by_their_namespace_and_white_space_does_not_count() {
        let first = |expression| omission(XPATH, "", expression);
        assert_eq!(first("\n not ( ancestor-or-self :: d.s:Signature )\t"), Some(Omission::EverySignature));
        assert_eq!(first(r#"not(ancestor-or-self::*[local-name()="Signature"])"#), Some(Omission::AllNamedSignature));
        for other in ["ds:Signature", "Signature", "S", "d.s:Signature | self::x", "d.s:Object", "*"] {
            assert_eq!(omission(XPATH, "", &format!("not(ancestor-or-self::{other})")), None, "{other}");
        }
    }

    #[test]
    fn the_second_version_must_subtract() {
        let own = "here()/ancestor::d.s:Signature[1]";
        let found = ["subtract", "union", "intersect"].map(|how| omission(FILTER2, &format!("Filter='{how}'"), own));
        assert_eq!(found, [Some(Omission::OwnSignature), None, None]);
    }
}

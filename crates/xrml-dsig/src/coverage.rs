//! What a matching digest still leaves open: where the signature stood, and what a prefix in text means.

use crate::c14n::Form;
use crate::problem::{Failure, Problem, problem};
use crate::tree::Node;

/// An element whose text uses a prefix, as an XPath pattern's does.
pub type PrefixUse<'a, 'i> = (Node<'a, 'i>, String);

/// What was digested, and how.
pub(crate) struct Coverage<'f, 'a, 'i> {
    pub form: &'f Form<'a>,
    pub apex: Node<'a, 'i>,
    pub boundary: Node<'a, 'i>,
}

impl<'a, 'i> Coverage<'_, 'a, 'i> {
    pub fn vouch(&self, license: Node<'a, 'i>, prefixes: &[PrefixUse<'a, 'i>]) -> Result<(), Problem> {
        // A digest leaves its signature out, so one over a group would hold as well in another licence there.
        let others = self.apex.descendants().filter(|node| node.parent() != Some(license));
        let mut issuers = others.filter(|node| node.name() == "issuer" && is_license(node.parent()));
        let is_vacant = |issuer: &Node| issuer.first_element_child().is_none_or(|first| first.name() == "details");
        let is_in_group = license.parent_element().is_some() && self.apex != license;
        if let Some(vacant) = is_in_group.then(|| issuers.find(is_vacant)).flatten() {
            return Err(problem(
                Failure::Unchecked,
                vacant,
                "it covers a whole group, and may have been moved from here",
            ));
        }
        match prefixes.iter().find(|(element, prefix)| !self.fixes(license, *element, prefix)) {
            Some((element, prefix)) => {
                let message = format!("it does not cover what the prefix `{prefix}` means in this pattern");
                Err(problem(Failure::Unchecked, *element, message))
            }
            None => Ok(()),
        }
    }

    /// Canonical XML drops some declarations that only text uses, and those could be changed after signing.
    fn fixes(&self, license: Node<'a, 'i>, element: Node<'a, 'i>, prefix: &str) -> bool {
        let around = || element.ancestors().filter(Node::is_element).take_while(|node| *node >= self.boundary);
        let is_written = match self.form.exclusive {
            true => self.form.inclusive_prefixes.contains(&prefix),
            false => around().any(|node| node.declarations().any(|(declared, _)| declared == prefix)),
        };
        let meaning = |node: Node<'a, 'i>| prefixes_used(node).find(|(own, _)| *own == prefix).map(|(_, uri)| uri);
        let signed = license.children().filter(|part| part.name() != "issuer").flat_map(|part| part.descendants());
        let mut meanings = signed.chain([license]).filter(Node::is_element).filter_map(meaning).peekable();
        let here = element.namespace_of(prefix);
        // Failing that, the signed names must leave no choice.
        is_written || (meanings.peek().is_some() && meanings.all(|uri| Some(uri) == here))
    }
}

/// The prefix and namespace of an element's name, and of each of its attributes that has them.
fn prefixes_used<'a, 'i>(element: Node<'a, 'i>) -> impl Iterator<Item = (&'i str, &'a str)> {
    element.namespace().map(|uri| (element.prefix(), uri)).into_iter().chain(element.attribute_prefixes())
}

fn is_license(node: Option<Node>) -> bool {
    node.is_some_and(|node| node.name() == "license")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether an exclusive digest of the whole document vouches for its first licence, where `x` uses `v`.
    fn vouches(xml: &str) -> bool {
        let document = crate::tree::parse(xml).unwrap();
        let named = |name| document.root().descendants().find(|node| node.name() == name);
        let (form, root) = (Form { exclusive: true, ..Form::default() }, document.root());
        let prefixes = Vec::from_iter(named("x").map(|pattern| (pattern, "v".to_owned())));
        Coverage { form: &form, apex: root, boundary: root }.vouch(named("license").unwrap(), &prefixes).is_ok()
    }

    #[test]
    fn signed_names_must_leave_a_prefix_one_meaning() {
        assert!(!vouches("<license xmlns:v='a'><x/></license>"));
        assert!(vouches("<license xmlns:v='a'><x/><e v:b=''/></license>"));
        assert!(!vouches("<license xmlns:v='a'><x/><v:e/><v:e xmlns:v='b'/></license>"));
    }

    #[test]
    fn a_group_must_have_no_other_place_for_the_signature() {
        let group = |other| format!("<g><license><issuer/></license><license><issuer>{other}</issuer></license></g>");
        assert_eq!(["<keyHolder/>", "<details/>", ""].map(|other| vouches(&group(other))), [true, false, false]);
    }
}

//! What a matching digest still leaves open: elements that it omits, and what a prefix in text means.

use crate::filter::Omission;
use crate::problem::{Failure, Problem, problem};
use crate::reference::{Envelope, Extent, Reference};
use xrml_tree::internal::Node;

/// An element whose text or attribute uses a prefix, as a qualified name or an XPath pattern does.
/// The empty prefix stands for the default namespace.
pub type PrefixUse<'a, 'i> = (Node<'a, 'i>, String);

/// A reference whose digest is right, and what it digested.
pub(crate) struct Coverage<'r, 'a, 'i> {
    pub reference: &'r Reference<'a, 'i>,
    pub extent: Extent<'a, 'i>,
}

impl<'a, 'i> Coverage<'_, 'a, 'i> {
    pub fn includes(&self, element: Node<'a, 'i>) -> bool {
        element.ancestors().any(|node| node == self.extent.apex)
    }

    /// A transform that omits every signature also omits one that was planted in a grant.
    pub fn omits_only_signers(&self, Envelope { signature, covered }: Envelope<'a, 'i>) -> Result<(), Problem> {
        if self.reference.omission <= Omission::OwnSignature {
            return Ok(());
        }
        let signers = signature.parent().filter(|parent| *parent != covered);
        let is_signer = |part: &Node| {
            *part == signature
                || signers.is_some_and(|own| part.is_named(own.namespace().unwrap_or_default(), own.name()))
        };
        let mut content = covered.elements().filter(|part| !is_signer(part)).flat_map(|part| part.descendants());
        match content.find(|node| self.reference.omission.omits(*node, false)) {
            Some(stray) => {
                let message = "its XPath leaves this `Signature` element unsigned; \
                               the signer must use the enveloped-signature transform";
                Err(problem(Failure::Unchecked, stray, message))
            }
            None => Ok(()),
        }
    }

    /// Whether every document with these canonical bytes that passes this test gives the prefix the same meaning.
    fn fixes(&self, element: Node<'a, 'i>, prefix: &str) -> bool {
        let (form, Extent { apex, boundary }) = (&self.reference.form, self.extent);
        let names_with_it =
            |node: Node| node.prefix() == prefix || node.attribute_prefixes().any(|(own, _)| own == prefix);
        if form.exclusive {
            // A declaration on the element itself would leave no trace, so names elsewhere prove nothing.
            return names_with_it(element) || form.inclusive_prefixes.contains(&prefix);
        }
        let is_written = |node: Node<'a, 'i>| {
            node.declarations().any(|(declared, _)| declared == prefix) || (node >= apex && names_with_it(node))
        };
        element.namespace_of(prefix).is_none_or(str::is_empty)
            || element.ancestors().filter(Node::is_element).take_while(|node| *node >= boundary).any(is_written)
    }
}

/// Canonical XML drops some declarations that only text uses, and those could be changed after signing.
pub(crate) fn prefixes_are_fixed<'a, 'i>(
    coverages: &[Coverage<'_, 'a, 'i>],
    uses: &[PrefixUse<'a, 'i>],
) -> Result<(), Problem> {
    for (element, prefix) in uses {
        let mut around = coverages.iter().filter(|coverage| coverage.includes(*element));
        if around.clone().any(|coverage| coverage.fixes(*element, prefix)) {
            continue;
        }
        let (what, listed) = match prefix.as_str() {
            "" => ("the default namespace".into(), "#default"),
            _ => (format!("the namespace of the prefix `{prefix:.60}`"), prefix.as_str()),
        };
        let cure = match around.all(|coverage| coverage.reference.form.exclusive) {
            true => format!("list `{listed:.60}` in `InclusiveNamespaces`, or use inclusive canonical XML"),
            false => "declare it inside the licence".into(),
        };
        let message = format!("it does not cover {what}, which is used here; the signer must {cure}");
        return Err(problem(Failure::Unchecked, *element, message));
    }
    Ok(())
}

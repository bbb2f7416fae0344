//! The namespace of XML Signature.

use xrml_tree::internal::Node;

pub(crate) const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";

pub fn is_signature(node: Node) -> bool {
    node.is_named(DSIG, "Signature")
}

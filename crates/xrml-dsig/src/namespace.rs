//! The namespaces of XML Signature and Authenticode.

use xrml_tree::internal::Node;

pub(crate) const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub(crate) const AUTHENTICODE: &str = "http://schemas.microsoft.com/windows/pki/2005/Authenticode";

pub fn is_signature(node: Node) -> bool {
    node.is_named(DSIG, "Signature")
}

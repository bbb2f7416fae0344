//! The digest that a manifest declares for a file.

use crate::hash::{Digesting, Hash};
use crate::problem::{Failure, Problem, problem, unsupported};
use crate::reference::digest_in;
use xrml_tree::internal::Node;

const IDENTITY: &str = "urn:schemas-microsoft-com:HashTransforms.Identity";

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct DeclaredDigest {
    hash: Hash,
    value: Vec<u8>,
}

impl DeclaredDigest {
    /// Reads a `hash` element. The failure is `Unchecked` for an algorithm or a transform that we lack.
    pub fn read(element: Node) -> Result<Self, Problem> {
        // They are in the signature namespace, and `hash` is not.
        let find = |name| element.elements().find(|node| node.name() == name);
        let part = |name| find(name).ok_or_else(|| problem(Failure::Malformed, element, format!("it has no `{name}`")));
        let method = part("DigestMethod")?;
        let hash = method.attribute("Algorithm").and_then(|uri| Hash::from_uri(uri, ""));
        let value = digest_in(part("DigestValue")?, hash)?;
        let mut transforms = find("Transforms").into_iter().flat_map(|all| all.elements());
        match transforms.find(|transform| transform.attribute("Algorithm") != Some(IDENTITY)) {
            Some(transform) => Err(unsupported(transform)),
            None => Ok(DeclaredDigest { hash: hash.ok_or_else(|| unsupported(method))?, value }),
        }
    }

    /// Whether a `hash` element names one of the four algorithms that Windows takes.
    pub fn suits_windows(element: Node) -> bool {
        let method = element.elements().find(|node| node.name() == "DigestMethod");
        method
            .and_then(|method| Hash::from_uri(method.attribute("Algorithm")?, ""))
            .is_some_and(|hash| hash != Hash::Sha224)
    }

    pub fn start(&self) -> Digesting {
        self.hash.start()
    }

    pub fn is_of(&self, content: Digesting) -> bool {
        *content.finish() == *self.value
    }
}

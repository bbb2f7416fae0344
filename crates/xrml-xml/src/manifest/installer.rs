//! What Windows' installer asks of both kinds of manifest.

use super::declared::{Declared, with_hashes};
use super::elements::named;
use super::identity::Identity;
use super::whole::Manifest;
use xrml_dsig::internal::DeclaredDigest;
use xrml_syntax::internal::{Code, Finding};
use xrml_tree::internal::{Node, parse};

/// Beside the two slashes and control characters.
pub(super) const IN_NO_FILE_NAME: [char; 7] = [':', '*', '?', '"', '<', '>', '|'];
pub(super) const PUBLISH_AGAIN: &str = "publish the application again, or write the manifest again with `mage`";

/// The faults for which Windows would refuse a manifest, whatever files lie beside it.
pub(super) struct Refusals {
    /// Of the tree, in the file.
    start: usize,
    is_signed: bool,
    pub found: Vec<Finding>,
}

/// `None` if the text, which has been read once already, cannot be read again.
pub(super) fn examine<T>(manifest: &Manifest, read: impl FnOnce(Node, Identity, Refusals) -> T) -> Option<T> {
    let tree = parse(&manifest.text[manifest.offset..]).ok()?;
    let (root, identity) = (tree.root_element(), manifest.identity.clone().unwrap_or_default());
    let mut refusals = Refusals { start: manifest.offset, is_signed: identity.names_a_key(), found: Vec::new() };
    refusals.when(identity.name.is_empty(), root, "it has no `assemblyIdentity` with a name", PUBLISH_AGAIN);
    for element in [root].into_iter().chain(assemblies(root)).flat_map(|holder| named(holder, "assemblyIdentity")) {
        let name = element.attribute("name").unwrap_or_default();
        if let Some(c) = name.chars().find(|c| "#&/\\".contains(*c) || IN_NO_FILE_NAME.contains(c) || *c < ' ') {
            refusals.add(
                element,
                format!("the name `{name:.100}` has a `{c}`"),
                "rename the assembly, and publish again",
            );
        }
    }
    Some(read(root, identity, refusals))
}

pub(super) fn assemblies<'a, 'i>(root: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    named(root, "dependency").flat_map(|dependency| named(dependency, "dependentAssembly"))
}

impl Refusals {
    pub fn offset(&self, node: Node) -> usize {
        self.start + node.range().start
    }

    pub fn add(&mut self, at: Node, message: impl Into<String>, hint: &str) {
        self.found.push(*Finding::new(Code::ManifestContent, self.offset(at), message, hint));
    }

    pub fn when(&mut self, is_so: bool, at: Node, message: &str, hint: &str) {
        if is_so {
            self.add(at, message, hint);
        }
    }

    /// `why` is the rest of a sentence about the file.
    pub fn of_file(&mut self, at: Node, name: &str, why: &str, hint: &str) {
        let finding = Finding::new(Code::ManifestContent, self.offset(at), format!("`{name:.260}` {why}"), hint);
        self.found.push(*finding.about(name));
    }

    /// A file with its hashes, or with none if they are refused.
    pub fn declared(&mut self, element: Node, name: &str) -> Declared {
        let offset = self.offset(element);
        let (why, hint) = match with_hashes(element, name, offset) {
            _ if !named(element, "hash").all(DeclaredDigest::suits_windows) => (
                "has a hash that is not SHA-1, SHA-256, SHA-384 or SHA-512".into(),
                "hash it with SHA-256 (`mage -Algorithm sha256RSA`)",
            ),
            Ok(declared) if self.is_signed && declared.has_no_hash() => (
                "has no hash, and a signed manifest must give one".into(),
                "set its Hash to Include under Application Files, and publish again",
            ),
            Ok(declared) => return declared,
            Err(why) => (why, PUBLISH_AGAIN),
        };
        self.of_file(element, name, &why, hint);
        Declared {
            name: name.into(),
            offset,
            size: None,
            digests: Vec::new(),
            doubt: None,
            identity: Identity::within(element),
        }
    }
}

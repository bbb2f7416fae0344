//! One manifest: its kind, its identity and its files.

use super::declared::{Declared, declared_files};
use super::identity::{Identity, check_identity};
use crate::piece::Reporter;
use std::sync::Arc;
use xrml_syntax::internal::Finding;
use xrml_tree::internal::Node;

#[derive(Debug, Clone)]
pub struct Manifest {
    /// The source, into which offsets point.
    pub text: Arc<String>,
    pub offset: usize,
    pub identity: Option<Identity>,
    /// It points at an application manifest, and not at the application's own files.
    pub is_deployment: bool,
    pub has_license: bool,
    pub declares_hashes: bool,
    pub files: Vec<Declared>,
    /// What Windows would refuse, whatever files lie beside it.
    pub faults: Vec<Finding>,
}

impl Manifest {
    pub(crate) fn read(root: Node, licenses: &[Node], text: &Arc<String>, reporter: &Reporter) -> Option<Box<Self>> {
        if root.name() != "assembly" || !root.namespace()?.starts_with("urn:schemas-microsoft-com:asm.") {
            return None;
        }
        let is_deployment = root.elements().any(|node| node.name() == "deployment");
        let mut faults = Vec::new();
        licenses.iter().for_each(|license| check_identity(root, *license, reporter, &mut faults));
        let files = declared_files(root, is_deployment, reporter, &mut faults);
        Some(Box::new(Manifest {
            text: text.clone(),
            offset: reporter.offset(root),
            identity: Identity::within(root),
            is_deployment,
            has_license: !licenses.is_empty(),
            declares_hashes: root.descendants().any(|node| node.is_element() && node.name() == "hash"),
            files,
            faults,
        }))
    }
}

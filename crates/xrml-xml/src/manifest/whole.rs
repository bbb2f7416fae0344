//! One manifest: its kind, its identity and its files.

use super::declared::{Declared, declared_files};
use super::elements::is_manifest;
use super::identity::Identity;
use super::publisher::{check_identity, check_lone_signature};
use crate::piece::Reporter;
use std::sync::Arc;
use xrml_dsig::internal::is_signature;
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
    pub has_signature: bool,
    pub declares_hashes: bool,
    pub files: Vec<Declared>,
    /// What Windows would refuse, whatever files lie beside it.
    pub faults: Vec<Finding>,
}

impl Manifest {
    pub(crate) fn read(root: Node, licenses: &[Node], text: &Arc<String>, reporter: &Reporter) -> Option<Box<Self>> {
        if !is_manifest(root) {
            return None;
        }
        let is_deployment = root.elements().any(|node| node.name() == "deployment");
        let mut faults = Vec::new();
        licenses.iter().for_each(|license| check_identity(root, *license, reporter, &mut faults));
        check_lone_signature(root, licenses, reporter, &mut faults);
        let files = declared_files(root, is_deployment, reporter, &mut faults);
        Some(Box::new(Manifest {
            text: text.clone(),
            offset: reporter.offset(root),
            identity: Identity::within(root),
            is_deployment,
            has_license: !licenses.is_empty(),
            has_signature: root.children().any(is_signature),
            declares_hashes: root.descendants().any(|node| node.is_element() && node.name() == "hash"),
            files,
            faults,
        }))
    }
}

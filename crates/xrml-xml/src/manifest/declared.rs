//! The files that a manifest declares.

use super::elements::{attribute, is_prerequisite, named};
use super::identity::Identity;
use crate::piece::Reporter;
use foldhash::HashSet;
use xrml_dsig::internal::{DeclaredDigest, Failure};
use xrml_syntax::internal::{Code, Finding};
use xrml_tree::internal::Node;

#[derive(Debug, Clone)]
pub struct Declared {
    /// As it is written. It is only ever matched against the names of files that the user gave.
    pub name: String,
    pub offset: usize,
    pub size: Option<u64>,
    pub digests: Vec<DeclaredDigest>,
    /// Why one of its hashes cannot be checked.
    pub doubt: Option<String>,
    /// What a dependency must call itself.
    pub identity: Option<Identity>,
}

impl Declared {
    pub fn has_no_hash(&self) -> bool {
        self.digests.is_empty() && self.doubt.is_none()
    }
}

/// The lower-case parts of a declared name, unless it is a URL, is absolute, or has `..` in it.
pub fn parts_of_path(name: &str) -> Option<Vec<String>> {
    let parts = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
    let parts: Vec<_> = parts.map(str::to_lowercase).collect();
    let leaves = name.starts_with(['/', '\\']) || name.contains(':') || parts.iter().any(|part| part == "..");
    (!leaves && !parts.is_empty()).then_some(parts)
}

/// Each file once, and without those that are faults in themselves.
pub(super) fn declared_files(
    root: Node,
    is_deployment: bool,
    reporter: &Reporter,
    faults: &mut Vec<Finding>,
) -> Vec<Declared> {
    let (mut files, mut seen) = (Vec::new(), HashSet::default());
    for (element, name) in root.elements().flat_map(entries) {
        let offset = reporter.offset(element);
        let declared = match parts_of_path(name).map(|parts| seen.insert(parts)) {
            Some(false) => Err(("is listed twice".into(), "include the file once in the project, and publish again")),
            // A deployment manifest may give the address of its application.
            None if !is_deployment => Err((
                "is not a path inside the application's folder, and was not looked for".into(),
                "put the file in that folder, and publish again",
            )),
            _ => read(element, name, offset)
                .map_err(|why| (why, "write the manifest again (`mage -Update`), and sign it")),
        };
        match declared {
            Ok(declared) => files.push(declared),
            Err((why, hint)) => {
                faults.push(*Finding::new(Code::ManifestContent, offset, format!("`{name:.260}` {why}"), hint));
            }
        }
    }
    files
}

/// The elements at or under a child of the root that stand for files, with their names.
fn entries<'a, 'i>(child: Node<'a, 'i>) -> impl Iterator<Item = (Node<'a, 'i>, &'a str)> {
    let file = child.attribute("name").filter(|_| child.name() == "file").map(|name| (child, name));
    // A prerequisite is on the user's machine already.
    let is_published = move |node: &Node| child.name() == "dependency" && !is_prerequisite(*node);
    let assemblies = named(child, "dependentAssembly").filter(is_published);
    file.into_iter().chain(assemblies.filter_map(|node| Some((node, attribute(node, "codebase")?))))
}

fn read(element: Node, name: &str, offset: usize) -> Result<Declared, String> {
    let number =
        |size: &str| size.trim().parse().map_err(|_| format!("has the size \"{size:.40}\", which is no number"));
    let size = attribute(element, "size").map(number).transpose()?;
    Ok(Declared { size, ..with_hashes(element, name, offset)? })
}

/// Without its size. An error is the rest of a sentence about the file.
pub(super) fn with_hashes(element: Node, name: &str, offset: usize) -> Result<Declared, String> {
    let (mut digests, mut doubt) = (Vec::new(), None);
    for hash in named(element, "hash") {
        match DeclaredDigest::read(hash) {
            Ok(digest) if digests.contains(&digest) => {}
            // Only one digest can be right for each algorithm, and there are few algorithms.
            Ok(_) if digests.len() == 5 => return Err("has hashes that contradict each other".into()),
            Ok(digest) => digests.push(digest),
            Err(problem) if problem.failure == Failure::Unchecked => doubt = Some(problem.message),
            Err(problem) => return Err(format!("has a faulty hash: {}", problem.message)),
        }
    }
    Ok(Declared { name: name.into(), offset, size: None, digests, doubt, identity: Identity::within(element) })
}

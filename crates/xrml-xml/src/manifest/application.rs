//! An application manifest and a program's embedded manifest, as Windows' installer reads them.

use super::declared::Declared;
use super::elements::{attribute, below, is_prerequisite, is_true, named};
use super::identity::{Identity, Part, version_of};
use super::installer::{IN_NO_FILE_NAME, PUBLISH_AGAIN, Refusals, assemblies, examine};
use super::whole::Manifest;
use foldhash::HashSet;
use xrml_syntax::internal::{Finding, decode};
use xrml_tree::internal::{Node, parse, prescan};

const RUNTIMES: [&str; 2] = ["Microsoft.Windows.CommonLanguageRuntime", "Microsoft-Windows-CLRCoreComp"];
const MOST_ASSOCIATIONS: usize = 8;

#[derive(Default)]
pub struct Application {
    pub identity: Identity,
    /// What Windows asks for before the first start.
    pub files: Vec<Payload>,
    /// Another program starts it, as Office does an add-in.
    pub has_custom_host: bool,
    /// It needs .NET 4 or later.
    pub needs_frameworks: bool,
    /// The offset of its first `fileAssociation`.
    pub association: Option<usize>,
    /// The assemblies that are to be installed and have no `codebase`, by offset and name.
    pub unplaced: Vec<(usize, String)>,
    pub refusals: Vec<Finding>,
}

pub struct Payload {
    pub declared: Declared,
    /// As opposed to a `file`, which is never looked into.
    pub is_assembly: bool,
    pub is_entry: bool,
}

/// The manifest among a program's resources.
pub struct Embedded {
    pub identity: Option<Identity>,
    /// The level of rights that it asks for, if that is above the user's.
    pub elevation: Option<&'static str>,
}

impl Embedded {
    pub const NO_ELEVATION: &str =
        "ClickOnce cannot elevate: set `requestedExecutionLevel` to `asInvoker`, and publish again";

    /// `None` if it is not XML.
    pub fn read(bytes: Vec<u8>) -> Option<Embedded> {
        let text = decode(bytes).ok()?.text;
        let text = text.trim_matches(|c: char| c <= ' ');
        let tree = prescan(text).and_then(|_| parse(text)).ok()?;
        let root = tree.root_element();
        Some(Embedded { identity: Identity::within(root), elevation: elevation(root).map(|(_, level)| level) })
    }
}

fn elevation<'a, 'i>(root: Node<'a, 'i>) -> Option<(Node<'a, 'i>, &'static str)> {
    let parts = named(root, "trustInfo").flat_map(|info| info.descendants());
    parts.filter(|node| node.is_element() && node.name() == "requestedExecutionLevel").find_map(|node| {
        let asked = attribute(node, "level")?;
        Some((
            node,
            ["requireAdministrator", "highestAvailable"].into_iter().find(|level| asked.eq_ignore_ascii_case(level))?,
        ))
    })
}

fn folded(path: &str) -> String {
    path.replace('\\', "/").to_lowercase()
}

impl Application {
    pub fn of(manifest: &Manifest) -> Option<Application> {
        examine(manifest, |root, identity, mut refusals| {
            let mut application = Application { identity, ..Application::default() };
            check_parts(root, &mut refusals);
            application.add_files(root, &mut refusals);
            application.check_entry(root, &mut refusals);
            application.check_prerequisites(root, &mut refusals);
            application.check_associations(root, &mut refusals);
            Application { refusals: refusals.found, ..application }
        })
    }

    fn add_files(&mut self, root: Node, refusals: &mut Refusals) {
        let files = named(root, "file").map(|file| (file, Some(file.attribute("name").unwrap_or_default())));
        let installed =
            assemblies(root).filter(|&node| !is_prerequisite(node)).map(|node| (node, attribute(node, "codebase")));
        let mut seen = HashSet::default();
        for (element, name) in installed.chain(files) {
            let is_assembly = element.name() != "file";
            let is_optional = is_true(element.parent().filter(|_| is_assembly).unwrap_or(element), "optional");
            let Some(name) = name else {
                let is_wanted = !is_optional && attribute(element, "dependencyType").is_some();
                let name = Identity::within(element).unwrap_or_default().name;
                self.unplaced.extend(is_wanted.then(|| (refusals.offset(element), name)));
                continue;
            };
            let declared = refusals.declared(element, name);
            let is_unfit = |part: &str| matches!(part, "" | "." | "..") || part.contains(IN_NO_FILE_NAME);
            if name.split(['/', '\\']).any(is_unfit) {
                let hint = "put the file in the application's folder under a plain name, and publish again";
                refusals.of_file(element, name, "is not a path inside the application's folder", hint);
            } else if is_optional {
                if attribute(element, "group").is_none_or(str::is_empty) {
                    refusals.of_file(element, name, "is optional, and has no `group`", "give it a download group");
                }
            } else if seen.insert(folded(name)) {
                self.files.push(Payload { declared, is_assembly, is_entry: false });
            } else {
                refusals.of_file(
                    element,
                    name,
                    "is listed twice",
                    "include the file once in the project, and publish again",
                );
            }
        }
    }

    fn check_entry(&mut self, root: Node, refusals: &mut Refusals) {
        let all = Vec::from_iter(named(root, "entryPoint"));
        let [entry] = all[..] else {
            let message = format!("an application manifest needs one `entryPoint`, and this has {}", all.len());
            return refusals.add(*all.last().unwrap_or(&root), message, PUBLISH_AGAIN);
        };
        self.has_custom_host = below(entry, &["customHostSpecified"]).is_some();
        if self.has_custom_host {
            return;
        }
        let identity = Identity::within(entry).unwrap_or_default();
        let is_it = |own: &Identity| own.difference(&identity, &Part::ASKED).is_none();
        let file =
            self.files.iter_mut().find(|file| file.is_assembly && file.declared.identity.as_ref().is_some_and(is_it));
        let Some(Payload { declared: Declared { name, .. }, is_entry, .. }) = file else {
            let message =
                format!("the entry point `{:.100}` is not an assembly that is always installed", identity.name);
            return refusals.add(entry, message, "give it the identity of the program's `dependentAssembly`");
        };
        *is_entry = true;
        let command = below(entry, &["commandLine"]).and_then(|line| attribute(line, "file")).unwrap_or_default();
        if name.contains(['/', '\\']) {
            refusals.add(
                entry,
                format!("the entry program `{name:.260}` is in a subfolder"),
                "put it beside the manifest",
            );
        } else if folded(command) != folded(name) {
            let message = format!("the entry point starts `{command:.260}`, and its assembly is `{name:.260}`");
            refusals.add(entry, message, "make `commandLine` name that assembly's file");
        }
        if let Some(difference) = identity.difference(&self.identity, &[Part::Architecture]) {
            let message = format!("the entry program has {difference} as the manifest has");
            refusals.add(
                entry,
                message,
                "build and publish for one platform, or give `mage` the program's `-Processor`",
            );
        }
    }

    fn check_prerequisites(&mut self, root: Node, refusals: &mut Refusals) {
        let mut has_runtime = false;
        for element in assemblies(root).filter(|&node| is_prerequisite(node)) {
            let Identity { name, version, token, .. } = Identity::within(element).unwrap_or_default();
            if RUNTIMES.iter().any(|runtime| name.eq_ignore_ascii_case(runtime)) {
                has_runtime = true;
                self.needs_frameworks |= version_of(&version) >= Some([4, 0, 0, 0]);
            } else if token.is_empty() {
                let hint = "give that assembly a strong name, or include it in the application";
                refusals.of_file(element, &name, "is a prerequisite with no `publicKeyToken`", hint);
            }
        }
        refusals.when(!has_runtime, root, "the .NET runtime is not among the prerequisites", PUBLISH_AGAIN);
    }

    fn check_associations(&mut self, root: Node, refusals: &mut Refusals) {
        for (number, element) in named(root, "fileAssociation").enumerate().take(MOST_ASSOCIATIONS + 1) {
            self.association.get_or_insert(refusals.offset(element));
            refusals.when(
                number == MOST_ASSOCIATIONS,
                element,
                "there are more than 8 file associations",
                "remove some",
            );
            let is_there = |icon: &&str| self.files.iter().any(|file| folded(&file.declared.name) == folded(icon));
            if let Some(icon) = attribute(element, "defaultIcon").filter(|icon| !is_there(icon)) {
                let why = "is the icon of a file association, and not among the files that are always installed";
                refusals.of_file(element, icon, why, "include the icon in the application");
            }
        }
    }
}

fn check_parts(root: Node, refusals: &mut Refusals) {
    if let Some(stray) = root.elements().find(|node| matches!(node.name(), "deployment" | "compatibleFrameworks")) {
        let message = format!("an application manifest may have no `{}`", stray.name());
        refusals.add(stray, message, "move it to the deployment manifest");
    }
    let description = below(root, &["description"]);
    let named = ["publisher", "product"].map(|name| description.and_then(|element| attribute(element, name)).is_some());
    let (wanted, message) = match below(root, &["useManifestForTrust"]) {
        Some(_) => (true, "with `useManifestForTrust`, the `description` needs a `publisher` and a `product`"),
        None => (false, "without `useManifestForTrust`, the `description` may have no `publisher` or `product`"),
    };
    refusals.when(named != [wanted; 2], description.unwrap_or(root), message, PUBLISH_AGAIN);
    if let Some((element, level)) = elevation(root) {
        refusals.add(element, format!("the application asks to run as `{level}`"), Embedded::NO_ELEVATION);
    }
}

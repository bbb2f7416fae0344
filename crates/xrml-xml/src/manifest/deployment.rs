//! A deployment manifest, as Windows' installer reads it.

use super::declared::Declared;
use super::elements::{attribute, below, is_true, named};
use super::identity::{Identity, Part, version_of};
use super::installer::{PUBLISH_AGAIN, Refusals, assemblies, examine};
use super::whole::Manifest;
use xrml_syntax::internal::Finding;
use xrml_tree::internal::Node;

pub struct Deployment {
    pub identity: Identity,
    /// It is installed for use offline, and not only run from its server.
    pub installs: bool,
    /// Every file's name takes `.deploy`.
    pub maps_extensions: bool,
    pub has_frameworks: bool,
    pub application: Option<Declared>,
    pub refusals: Vec<Finding>,
}

impl Deployment {
    pub fn of(manifest: &Manifest) -> Option<Deployment> {
        examine(manifest, |root, identity, mut refusals| {
            let deployment = below(root, &["deployment"]);
            check_parts(root, &identity, &mut refusals);
            deployment.iter().for_each(|&deployment| check_deployment(deployment, &identity, &mut refusals));
            Deployment {
                application: application(root, &identity, &mut refusals),
                installs: deployment.is_some_and(|deployment| is_true(deployment, "install")),
                maps_extensions: deployment.is_some_and(|deployment| is_true(deployment, "mapFileExtensions")),
                has_frameworks: below(root, &["compatibleFrameworks"]).is_some(),
                identity,
                refusals: refusals.found,
            }
        })
    }
}

fn check_parts(root: Node, identity: &Identity, refusals: &mut Refusals) {
    let (own, description) = (below(root, &["assemblyIdentity"]).unwrap_or(root), below(root, &["description"]));
    let describes =
        |name| description.and_then(|element| attribute(element, name)).is_some_and(|text| !text.is_empty());
    let needed = [
        ("version", version_of(&identity.version).is_some()),
        ("`publicKeyToken`", !identity.token.is_empty()),
        ("`deployment`", below(root, &["deployment"]).is_some()),
        ("`publisher`", describes("publisher")),
        ("`product`", describes("product")),
    ];
    let lacking = Vec::from_iter(needed.into_iter().filter(|(_, is_there)| !is_there).map(|(what, _)| what));
    refusals.when(
        !lacking.is_empty(),
        own,
        &format!("the deployment manifest has no {}", lacking.join(" and no ")),
        PUBLISH_AGAIN,
    );
    if let Some(stray) = root.elements().find(|node| matches!(node.name(), "entryPoint" | "file" | "fileAssociation")) {
        let message = format!("a deployment manifest may have no `{}`", stray.name());
        refusals.add(stray, message, "move it to the application manifest");
    }
    if !["msil", "x86", "amd64", "ia64"].iter().any(|known| identity.architecture.eq_ignore_ascii_case(known)) {
        let message = format!("the architecture \"{:.40}\" is not msil, x86, amd64 or ia64", identity.architecture);
        refusals.add(own, message, "publish for one of those");
    }
}

fn check_deployment(deployment: Node, identity: &Identity, refusals: &mut Refusals) {
    const OFFLINE: &str = "make the application available offline, or remove that setting";
    let installs = is_true(deployment, "install");
    if let Some(least) = attribute(deployment, "minimumRequiredVersion") {
        let is_above = version_of(&identity.version).is_some_and(|own| version_of(least) > Some(own));
        let message = format!("`minimumRequiredVersion` is {least:.30}, above this version, {:.30}", identity.version);
        refusals.when(is_above, deployment, &message, "lower it to this version or below, and sign again");
        refusals.when(!installs, deployment, "`minimumRequiredVersion` is given without `install`", OFFLINE);
    }
    if is_true(deployment, "disallowUrlActivation") {
        refusals.when(!installs, deployment, "`disallowUrlActivation` is given without `install`", OFFLINE);
        let message = "`disallowUrlActivation` is given with `trustURLParameters`";
        refusals.when(is_true(deployment, "trustURLParameters"), deployment, message, "remove one of the two");
    }
    if let Some(provider) = below(deployment, &["deploymentProvider"]).filter(|_| installs) {
        let message = "`deploymentProvider` is no absolute http, https or file address";
        let is_sound = attribute(provider, "codebase").is_some_and(is_address);
        refusals.when(!is_sound, provider, message, "give the whole address of this manifest, or remove the element");
    }
    if let Some(update) = below(deployment, &["subscription", "update"])
        && let Some(expiration) = below(update, &["expiration"])
    {
        let hours = match attribute(expiration, "unit") {
            Some("weeks") => 7 * 24,
            Some("hours") => 1,
            _ => 24,
        };
        let age = attribute(expiration, "maximumAge").and_then(|age| age.trim().parse::<u64>().ok()).unwrap_or(0);
        let message = "updates are looked for less often than every 365 days";
        refusals.when(age.saturating_mul(hours) > 365 * 24, expiration, message, "lower `maximumAge`");
        let (is_both, message) = (
            named(update, "beforeApplicationStartup").next().is_some(),
            "`expiration` stands beside `beforeApplicationStartup`",
        );
        refusals.when(is_both, expiration, message, "remove one of the two");
    }
}

/// A share and a path with a drive are file addresses to Windows.
fn is_address(text: &str) -> bool {
    let text = text.trim().to_ascii_lowercase().replace('\\', "/");
    let has_drive = matches!(text.as_bytes(), [b'a'..=b'z', b':', b'/', ..]);
    has_drive
        || ["http://", "https://", "file:/", "//"]
            .iter()
            .any(|start| text.strip_prefix(start).is_some_and(|rest| !rest.is_empty()))
}

fn application(root: Node, identity: &Identity, refusals: &mut Refusals) -> Option<Declared> {
    let all = Vec::from_iter(assemblies(root));
    let [element] = all[..] else {
        let message = format!("a deployment manifest needs one `dependentAssembly`, and this has {}", all.len());
        refusals.add(*all.last().unwrap_or(&root), message, PUBLISH_AGAIN);
        return None;
    };
    let Some((codebase, asked)) = attribute(element, "codebase").zip(Identity::within(element)) else {
        refusals.add(element, "the `dependentAssembly` needs a `codebase` and an `assemblyIdentity`", PUBLISH_AGAIN);
        return None;
    };
    if let Some(difference) = asked.difference(identity, &[Part::Architecture]) {
        let message = format!("the application has {difference} as the deployment manifest has");
        refusals.add(element, message, "give `mage` the same `-Processor` for both manifests");
    }
    Some(refusals.declared(element, codebase))
}

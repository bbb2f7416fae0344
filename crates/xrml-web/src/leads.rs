//! What the page leads with: whether each application will install, and whose each protected file is.

use crate::problem::{Failure, Problem};
use crate::shelf::Judged;
use serde_json::{Value, json};
use xrml::text::printable;
use xrml::{Entry, LicenseKind, Release};
use xrml_render::{Cause, application, causes, installs, value};

pub fn releases(judged: &Judged) -> Result<Value, Failure> {
    let cause = |cause: Cause| Problem::from(cause.first).likewise(cause.likewise("the saved verdict has them all"));
    let release = |release: &Release| {
        json!({
            "name": application(release),
            "file": printable(release.file()),
            "installs": release.installs(),
            "verdict": installs(release),
            "causes": Vec::from_iter(causes(release.diagnostics().iter()).into_iter().map(cause)),
        })
    };
    Ok(judged.releases()?.iter().map(release).collect())
}

pub fn protected_files(judged: &Judged) -> impl Iterator<Item = Entry<'_>> {
    judged.protected().entries().filter(|entry| entry.license().kind() == LicenseKind::PublishingLicense)
}

pub fn protected(judged: &Judged) -> Value {
    let row = |entry: Entry| {
        let license = entry.license();
        let [owner, server, policy] = ["owner", "licensing_url", "policy"].map(|name| license.fact(name).map(value));
        json!({
            "file": license.file(),
            "label": printable(license.file()),
            "owner": owner,
            "server": server,
            "policy": policy,
            "until": license.until().or(license.fact("until")).map(value),
            "is_expired": license.is_expired(),
            "is_verified": entry.is_verified(),
        })
    };
    protected_files(judged).map(row).collect()
}

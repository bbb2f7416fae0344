//! Whose each protected file is.

use crate::shelf::Judged;
use serde_json::{Value, json};
use xrml::text::printable;
use xrml::{Entry, LicenseKind};
use xrml_render::value;

pub fn protected_files(judged: &Judged) -> impl Iterator<Item = Entry<'_>> {
    judged.protected().entries().filter(|entry| entry.license().kind() == LicenseKind::PublishingLicense)
}

pub fn rows(judged: &Judged) -> Value {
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

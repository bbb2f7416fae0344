mod coverage;
mod embedded;
mod large_group;
mod limits;
mod mutation;
mod rights_management;
mod round_trip;
mod saved;
mod signatures;
mod structure;
mod values;
mod well_formed;

use xrml_syntax::{Severity, Signatures};
use xrml_xml::Report;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

fn fixture_bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FIXTURES}/{name}")).unwrap()
}

/// As text, whatever its encoding.
fn fixture(name: &str) -> String {
    xrml_syntax::internal::decode(fixture_bytes(name)).unwrap().text
}

fn validate(bytes: impl Into<Vec<u8>>) -> Report {
    xrml_xml::validate("file", bytes, Signatures::Check)
}

fn codes(report: &Report, severity: Severity) -> Vec<&str> {
    report.diagnostics().iter().filter(|d| d.severity() == severity).map(|d| d.code()).collect()
}

/// A REL licence around some children, with the usual prefixes and a vendor's `v`.
fn license(inside: &str) -> String {
    let inside = inside.replace("[A]", "<keyHolder><info><d:KeyName>A</d:KeyName></info></keyHolder>");
    format!(
        "<license xmlns='urn:mpeg:mpeg21:2003:01-REL-R-NS' xmlns:sx='urn:mpeg:mpeg21:2003:01-REL-SX-NS' xmlns:v='urn:v' \
         xmlns:mx='urn:mpeg:mpeg21:2003:01-REL-MX-NS' xmlns:d='http://www.w3.org/2000/09/xmldsig#'>{inside}</license>"
    )
}

fn group(licenses: &str) -> String {
    format!("<g:licenseGroup xmlns:g='urn:mpeg:mpeg21:2003:01-REL-R-NS'>{licenses}</g:licenseGroup>")
}

/// `XRML_SEEDS` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("XRML_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

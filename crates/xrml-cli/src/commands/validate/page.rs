//! What `validate` found, as text: the verdict, the findings, and then who signed.

use super::findings;
use crate::output::Output;
use crate::palette::{BAD, GOOD};
use crate::remarks::passed_over;
use crate::signers::{REVOCATION_NOT_CHECKED, SIGNERS_NOT_CHECKED};
use std::collections::{BTreeMap, BTreeSet};
use xrml::text::{count, printable, shorten, unambiguous};
use xrml::{IssuerReport, KeyNames, LicenseReport, Passed, Report, Severity, SignatureState};
use xrml_render::in_words;

/// Of a file's licences, and of the lines in each part of a summary.
const SHOWN: usize = 20;

pub struct Page<'a> {
    /// Each with whether its file was found in a folder.
    reports: &'a [(bool, Report)],
    names: KeyNames,
    fingerprints: Vec<String>,
    passed: Passed,
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&shorten(text, 100)).replace('"', "\\\""))
}

fn state(issuer: &IssuerReport) -> &'static str {
    match issuer.signature() {
        SignatureState::Verified => "verified",
        SignatureState::Invalid => "invalid",
        SignatureState::None => "unsigned",
        _ => "unchecked",
    }
}

/// Each item with the number of times that it comes, the commonest first.
fn tally<T: Ord>(items: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts
}

fn listed(counts: Vec<(&str, usize)>) -> String {
    Vec::from_iter(counts.iter().map(|(what, number)| format!("{number} {what}"))).join(", ")
}

impl<'a> Page<'a> {
    pub fn new(reports: &'a [(bool, Report)], names: KeyNames, passed: Passed) -> Self {
        let page = Page { reports, names, fingerprints: Vec::new(), passed };
        let keys: BTreeSet<&str> = page.issuers().filter_map(IssuerReport::key).collect();
        Page { fingerprints: keys.into_iter().map(str::to_owned).collect(), ..page }
    }

    fn licenses(&self) -> impl Iterator<Item = &'a LicenseReport> + use<'a> {
        self.reports.iter().flat_map(|(_, report)| report.licenses())
    }

    fn issuers(&self) -> impl Iterator<Item = &'a IssuerReport> + use<'a> {
        self.licenses().flat_map(LicenseReport::issuers)
    }

    /// A name from a licence is always quoted, so that it cannot pass for a built-in or a trust file's.
    fn signer(&self, issuer: &IssuerReport) -> String {
        let mut text = match (issuer.key(), issuer.name()) {
            (Some(key), _) => self
                .names
                .name_of(key)
                .or(issuer.known_as())
                .map(str::to_owned)
                .unwrap_or_else(|| format!("key(\"{}\")", unambiguous(key, &self.fingerprints))),
            (_, Some(name)) => format!("the name {}", quoted(name)),
            _ => "an issuer with no RSA key".into(),
        };
        text.extend(issuer.certificate_subject().map(|subject| format!(" (certificate subject {})", quoted(subject))));
        text.extend(issuer.algorithm().map(|algorithm| format!(", {algorithm}")));
        text.extend(issuer.key_bits().map(|bits| format!(", {bits} bits")));
        text
    }

    pub fn write(&self, out: &mut Output) {
        let is_several = self.reports.len() > 1 || self.reports.iter().any(|(in_folder, _)| *in_folder);
        if is_several {
            let verdicts = self.reports.iter().map(|(_, report)| if report.is_valid() { "valid" } else { "invalid" });
            out.write(format!("{}: {}\n", count(self.reports.len(), "file"), listed(tally(verdicts))));
        }
        for (_, report) in self.reports.iter().filter(|(in_folder, _)| !in_folder) {
            self.write_file(report, out);
        }
        findings::write(self.reports.iter().flat_map(|(_, report)| report.diagnostics()), out);
        out.write(passed_over(self.passed));
        if is_several {
            self.write_summary(out);
        }
        let trusts = tally(self.licenses().filter_map(LicenseReport::trust));
        if !trusts.is_empty() {
            let counts = trusts.into_iter().map(|(trust, number)| format!("{number} {}", in_words(trust)));
            out.write(format!("Trust: {}\n", Vec::from_iter(counts).join(", ")));
            if self.issuers().any(|issuer| issuer.certificate_subject().is_some()) {
                out.write(REVOCATION_NOT_CHECKED);
            }
        } else if self.issuers().any(|issuer| issuer.signature() != SignatureState::None) {
            out.write(SIGNERS_NOT_CHECKED);
        }
        if self.reports.iter().any(|(_, report)| report.is_deployment_manifest()) {
            out.write("To learn whether the application will install, add --release.\n");
        }
    }

    fn write_file(&self, report: &Report, out: &mut Output) {
        let verdict =
            if report.is_valid() { out.palette.paint(GOOD, "valid") } else { out.palette.paint(BAD, "invalid") };
        out.write(format!("{}: {verdict}, {}\n", printable(report.file()), count(report.licenses().len(), "licence")));
        let is_told = |license: &&LicenseReport| {
            license.id().or(license.title()).is_some() || license.issuers().iter().any(|i| i.key().is_some())
        };
        let mut told = report.licenses().iter().filter(is_told);
        for license in told.by_ref().take(SHOWN) {
            out.write(format!("  {}\n", license.title().or(license.id()).map_or("a licence".into(), quoted)));
            for issuer in license.issuers() {
                out.write(format!("    {}: {}\n", state(issuer), self.signer(issuer)));
                issuer.key().iter().for_each(|key| out.write(format!("      fingerprint {key}\n")));
                issuer.timestamp().iter().for_each(|time| out.write(format!("      timestamp {time}\n")));
            }
        }
        Some(told.count()).filter(|&more| more > 0).iter().for_each(|more| out.write(format!("  and {more} more\n")));
    }

    fn write_summary(&self, out: &mut Output) {
        let states = Some(listed(tally(self.issuers().map(state)))).filter(|states| !states.is_empty());
        let (licenses, issuers) = (self.licenses().count(), self.issuers().count());
        out.write(format!(
            "{}{}{}\n",
            count(licenses, "licence"),
            if issuers > licenses { format!(" with {issuers} issuers") } else { String::new() },
            states.map(|s| format!(": {s}")).unwrap_or_default()
        ));

        let signers = self
            .issuers()
            .filter(|issuer| issuer.signature() == SignatureState::Verified)
            .map(|issuer| self.signer(issuer));
        let diagnostics =
            || self.reports.iter().flat_map(|(_, report)| report.diagnostics()).filter(|one| !one.is_minor());
        let codes = |severity| tally(diagnostics().filter(|d| d.severity() == severity).map(|d| d.code().to_owned()));
        for (heading, counts) in [("Signers", tally(signers)), ("Errors", codes(Severity::Error))] {
            out.write(if counts.is_empty() { String::new() } else { format!("{heading}:\n") });
            counts.iter().take(SHOWN).for_each(|(what, number)| out.write(format!("{number:>7}  {what}\n")));
            out.write(if counts.len() > SHOWN {
                format!("         and {} more\n", counts.len() - SHOWN)
            } else {
                String::new()
            });
        }
    }
}

use crate::failure::{Exit, INVALID, SUCCESS};
use crate::options::{Format, SignatureMode, VendorName};
use crate::output::{Output, json_line};
use crate::palette::{BAD, GOOD};
use crate::{paths, remarks};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use xrml::internal::{Found, KeyNames, count, in_words, printable, shorten, unambiguous};
use xrml::{Error, IssuerReport, LicenseReport, Report, Severity, SignatureState, Time, Validator};

const SIGNERS_NOT_CHECKED: &str =
    "Signers were not checked. To check them, add --trust-vendor, --trust-issuer, --trust-key or --trust-ca.\n";
const REVOCATION_NOT_CHECKED: &str = "Revocation was not checked.\n";
/// Of a file's licences, and of the lines in each part of a summary.
const SHOWN: usize = 20;

/// Check licence files: structure, meaning, signatures and signers
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml validate shop.xrm-ms
  xrml validate Licenses16/ --trust-vendor microsoft
  xrml validate publish/ --trust-ca root.pem
  xrml validate licenses/ --signatures require --format json

Exit codes:
  0 every file is valid   1 some file is invalid   2 some file or option cannot be used")]
pub struct Args {
    /// Licence files, folders or zip archives, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// What to ask of signatures
    #[arg(long, value_name = "MODE", value_enum, default_value_t)]
    signatures: SignatureMode,
    /// Expect this vendor's own keys
    #[arg(long, value_name = "VENDOR", value_enum, ignore_case = true, help_heading = "Signers")]
    trust_vendor: Vec<VendorName>,
    /// Expect this key: a built-in name, a full fingerprint or a trust file's name
    #[arg(long, value_name = "WHO", help_heading = "Signers")]
    trust_issuer: Vec<String>,
    /// Expect the key in this public key or certificate (PEM or DER)
    #[arg(long, value_name = "FILE", help_heading = "Signers")]
    trust_key: Vec<PathBuf>,
    /// Expect a certificate that leads to an authority in this file (PEM or DER)
    #[arg(long, value_name = "FILE", help_heading = "Signers")]
    trust_ca: Vec<PathBuf>,
    /// Call keys by the `let` names in this file, which trusts none of them
    #[arg(long, value_name = "FILE", help_heading = "Signers")]
    trust: Vec<PathBuf>,
    /// Judge dates at this date or time, UTC unless it has a zone [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<Time>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    fn validator(&self) -> Validator {
        let mut validator = Validator::new().signatures(self.signatures.into()).at(self.at.unwrap_or_else(Time::now));
        if !self.trust_key.is_empty() {
            validator = validator.trust_key(paths::files(&self.trust_key, "reading"));
        }
        if !self.trust_ca.is_empty() {
            validator = validator.trust_ca(paths::files(&self.trust_ca, "reading"));
        }
        validator = self.trust_issuer.iter().fold(validator, |validator, who| validator.trust_issuer(who));
        self.trust_vendor.iter().fold(validator, |validator, &vendor| validator.trust_vendor(vendor.into()))
    }
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let names = KeyNames::read(paths::files(&args.trust, "reading"))?;
    let validator = args.validator().key_names(names.clone());
    let found =
        validator.validate_into(paths::files(&args.paths, "validating"), |report| Checked::new(report, args.format))?;
    if found.is_empty() {
        remarks::report(Error::NoFiles);
        return Ok(INVALID);
    }
    let (mut reports, mut code) = (Vec::new(), SUCCESS);
    for Found { in_folder, result, .. } in found {
        match result {
            Ok(Checked { is_valid, json, report }) => {
                out.write(json);
                reports.extend(report.map(|report| (in_folder, report)));
                code = code.max(if is_valid { SUCCESS } else { INVALID });
            }
            Err(error) => {
                out.flush();
                code = remarks::report(error);
            }
        }
    }
    if args.format == Format::Text {
        Page::new(&reports, names).write(out);
    }
    Ok(code)
}

/// JSON is rendered by the thread that checked the file. Text needs all the reports, for its summary.
struct Checked {
    is_valid: bool,
    json: Vec<u8>,
    report: Option<Report>,
}

impl Checked {
    fn new(report: Report, format: Format) -> Checked {
        let mut json = Vec::new();
        if format == Format::Json {
            json.reserve(1024);
            json_line(&mut json, &report);
        }
        Checked { is_valid: report.is_valid(), json, report: (format == Format::Text).then_some(report) }
    }
}

struct Page<'a> {
    /// Each with whether its file was found in a folder.
    reports: &'a [(bool, Report)],
    names: KeyNames,
    fingerprints: Vec<String>,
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

impl<'a> Page<'a> {
    fn new(reports: &'a [(bool, Report)], names: KeyNames) -> Self {
        let page = Page { reports, names, fingerprints: Vec::new() };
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

    fn write(&self, out: &mut Output) {
        for (in_folder, report) in self.reports {
            report.diagnostics().iter().for_each(|diagnostic| out.write(out.palette.diagnostic(diagnostic)));
            if !in_folder {
                self.write_file(report, out);
            }
        }
        if self.reports.len() > 1 || self.reports.iter().any(|(in_folder, _)| *in_folder) {
            self.write_summary(out);
        }
        let standings = tally(self.licenses().filter_map(LicenseReport::standing));
        if !standings.is_empty() {
            let counts = standings.into_iter().map(|(standing, number)| format!("{number} {}", in_words(standing)));
            out.write(format!("Trust: {}\n", Vec::from_iter(counts).join(", ")));
            if self.issuers().any(|issuer| issuer.certificate_subject().is_some()) {
                out.write(REVOCATION_NOT_CHECKED);
            }
        } else if self.licenses().next().is_some() {
            out.write(SIGNERS_NOT_CHECKED);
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
        let list = |counts: Vec<(&str, usize)>| {
            counts.iter().map(|(what, n)| format!("{n} {what}")).collect::<Vec<_>>().join(", ")
        };
        let verdicts =
            tally(self.reports.iter().map(|(_, report)| if report.is_valid() { "valid" } else { "invalid" }));
        out.write(format!("{}: {}\n", count(self.reports.len(), "file"), list(verdicts)));
        let states = Some(list(tally(self.issuers().map(state)))).filter(|states| !states.is_empty());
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
        let diagnostics = || self.reports.iter().flat_map(|(_, report)| report.diagnostics());
        let codes = |severity| tally(diagnostics().filter(|d| d.severity() == severity).map(|d| d.code().to_owned()));
        for (heading, counts) in
            [("Signers", tally(signers)), ("Errors", codes(Severity::Error)), ("Warnings", codes(Severity::Warning))]
        {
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

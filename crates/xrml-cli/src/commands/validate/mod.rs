mod findings;
mod page;

use crate::failure::{Exit, INVALID, SUCCESS};
use crate::flags::Flags;
use crate::options::{Format, SignatureMode, VendorName};
use crate::output::{Output, json_line};
use crate::paths::Reading;
use crate::remarks;
use page::Page;
use std::path::PathBuf;
use xrml::{Error, Found, KeyNames, Report, Time, Validator};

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
    #[command(flatten)]
    reading: Reading,
}

impl Args {
    fn validator(&self) -> Validator {
        let mut validator = Validator::new().signatures(self.signatures.into()).at(self.at.unwrap_or_else(Time::now));
        if !self.trust_key.is_empty() {
            validator = validator.trust_key(self.reading.files(&self.trust_key, "reading"));
        }
        if !self.trust_ca.is_empty() {
            validator = validator.trust_ca(self.reading.files(&self.trust_ca, "reading"));
        }
        validator = self.trust_issuer.iter().fold(validator, |validator, who| validator.trust_issuer(who));
        self.trust_vendor.iter().fold(validator, |validator, &vendor| validator.trust_vendor(vendor.into()))
    }
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let names = KeyNames::read(args.reading.files(&args.trust, "reading"))?;
    let validator = args.validator().key_names(names.clone());
    let (mut reports, mut code) = (Vec::new(), None);
    let take = |found: Found<Checked>| {
        let in_folder = found.is_in_folder();
        code = code.max(Some(match found.into_result() {
            Ok(Checked { is_valid, json, report }) => {
                out.write(json);
                reports.extend(report.map(|report| (in_folder, report)));
                if is_valid { SUCCESS } else { INVALID }
            }
            Err(error) => {
                out.flush();
                remarks::report(&error)
            }
        }));
    };
    let prepare = |report: Report| Checked::new(report.worded(&Flags), args.format);
    let passed = validator.validate_each(args.reading.files(&args.paths, "validating"), prepare, take)?;
    let Some(code) = code else {
        remarks::report(&Error::NoFiles);
        return Ok(INVALID);
    };
    if args.format == Format::Text {
        Page::new(&reports, names, passed).write(out);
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

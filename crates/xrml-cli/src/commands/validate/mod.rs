mod findings;
mod format;
mod github;
mod page;
mod release;
mod sarif;

use crate::failure::{Exit, INVALID, SUCCESS};
use crate::flags::Flags;
use crate::output::{Output, json_line};
use crate::paths::Reading;
use crate::remarks;
use crate::signers::SignerOptions;
use format::Format;
use page::Page;
use std::path::PathBuf;
use xrml::{Found, Report, Severity, Validator};

/// Check licence files: structure, meaning, signatures and signers
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml validate shop.xrm-ms
  xrml validate Licenses16/ --trust-vendor microsoft
  xrml validate publish/ --release --trust-ca root.pem
  xrml validate licenses/ --signatures require --format json

Exit codes:
  0 every file is valid   1 some file is invalid   2 some file or option cannot be used
  With --release: 0 every application will install   1 one will not, or there is none   3 it is not known")]
pub struct Args {
    /// Licence files, folders, zip archives or mails, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Say of each ClickOnce or VSTO application whether Windows will install its current version
    #[arg(long)]
    release: bool,
    /// Warn of a certificate that ends within so many days [default with --release: 30]
    #[arg(long, value_name = "DAYS")]
    expires_within: Option<u32>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    signers: SignerOptions,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let (validator, names) = args.signers.validator(&args.reading)?;
    let validator = args.expires_within.into_iter().fold(validator, Validator::expires_within);
    let files = args.reading.files(&args.paths, "validating");
    if args.release {
        let (releases, passed) = validator.releases_with_passed(files)?;
        let releases = Vec::from_iter(releases.into_iter().map(|release| release.worded(&Flags)));
        return Ok(release::write(&releases, passed, args.format, args.signers.expects_signers(), out));
    }
    let (mut reports, mut failures, mut code) = (Vec::new(), Vec::new(), None);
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
                failures.push(error.worded(&Flags));
                remarks::report(&error)
            }
        }));
    };
    let passed = validator.validate_each(files, |report| Checked::new(report.worded(&Flags), args.format), take)?;
    if code.is_none() {
        let message = remarks::found_nothing(remarks::NO_FILES, passed);
        remarks::remark(Severity::Error, &message);
        failures.push(message);
    }
    let diagnostics = reports.iter().flat_map(|(_, report)| report.diagnostics());
    match args.format {
        Format::Text if code.is_some() => Page::new(&reports, names, passed).write(out),
        Format::Github => github::write(diagnostics, out),
        Format::Sarif => sarif::write(diagnostics, &failures, out),
        Format::Text | Format::Json => {}
    }
    if code.is_some() && args.format != Format::Text {
        out.flush();
        remarks::warn_of_archives(passed.archives());
    }
    Ok(code.unwrap_or(INVALID))
}

/// JSON is rendered by the thread that checked the file. The other forms need all the reports.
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
        Checked { is_valid: report.is_valid(), json, report: (format != Format::Json).then_some(report) }
    }
}

mod block;
mod summary;

use crate::failure::{Exit, INVALID, SUCCESS};
use crate::flags::ELSEWHERE;
use crate::options::TableFormat;
use crate::output::Output;
use crate::paths::Reading;
use crate::remarks;
use std::path::PathBuf;
use xrml::text::printable;
use xrml::{Inspection, Inspector, Passed, Severity, Time};
use xrml_render::{Sheet, entries_as_csv};

/// Say what each licence is: its product or owner, signer, end, references and grants
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml show report.docx
  xrml show Licenses16/ --find ProPlus2021
  xrml show documents/ --find alice@example.com --format json
  xrml show mail/ --deep --format csv

Exit codes:
  0 some licence is shown   1 none was found   2 a file that was named cannot be read")]
pub struct Args {
    /// Licence files, protected files, folders, zip archives or mails, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Keep the licences whose id, title, facts or grants contain this text, in any letter case
    #[arg(long, value_name = "TEXT")]
    find: Option<String>,
    /// Judge dates at this date or time, UTC unless it has a zone [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<Time>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TableFormat,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let inspector = Inspector::new().at(args.at.unwrap_or_else(Time::now));
    let inspector = args.find.iter().fold(inspector, |inspector, text| inspector.find(text));
    let inspection = inspector.inspect(args.reading.files(&args.paths, "reading"));
    remarks::warn_of_loading(inspection.warnings());
    match args.format {
        TableFormat::Json => inspection.licenses().iter().for_each(|license| out.json(license)),
        TableFormat::Csv => out.deliver(&entries_as_csv(inspection.entries()), None)?,
        TableFormat::Text => write_text(&inspection, &args, out),
    }
    out.flush();
    let (code, passed) = (inspection.errors().iter().map(remarks::report).max(), inspection.passed());
    if inspection.total() == 0 && code.is_none() && (inspection.warnings().is_empty() || passed != Passed::default()) {
        remarks::remark(Severity::Error, &remarks::found_nothing(remarks::NO_FILES, passed));
    } else if args.format != TableFormat::Text || (inspection.total() == 0 && inspection.has_folder()) {
        remarks::warn_of_archives(passed.archives());
    }
    if let Some(code) = code {
        return Ok(code);
    }
    Ok(if inspection.licenses().is_empty() { INVALID } else { SUCCESS })
}

fn write_text(inspection: &Inspection, args: &Args, out: &mut Output) {
    let mut files = 0;
    for entries in Vec::from_iter(inspection.entries()).chunk_by(|a, b| a.license().file() == b.license().file()) {
        out.write(format!("{}{}\n", if files > 0 { "\n" } else { "" }, printable(entries[0].license().file())));
        for &entry in entries {
            out.write(block::render(&Sheet::of(entry, args.find.as_deref(), &ELSEWHERE), out.palette));
        }
        files += 1;
    }
    if inspection.total() > 0 && (inspection.has_folder() || files > 1 || args.find.is_some()) {
        out.write(if files > 0 { "\n" } else { "" });
        out.write(summary::render(inspection, files, args.find.as_deref()));
    }
}

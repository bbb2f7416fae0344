mod table;

use crate::failure::{Exit, INVALID, SUCCESS};
use crate::options::TableFormat;
use crate::output::Output;
use crate::paths::Reading;
use crate::remarks;
use crate::signers::SignerOptions;
use std::path::PathBuf;
use xrml::{Product, Standing};
use xrml_render::products_as_csv;

/// List the editions that folders of Windows and Office licences provide for
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml products Licenses16/ --trust-vendor microsoft
  xrml products Licenses16/ --find \"proplus 2021\" --features
  xrml products share/ --deep --format csv

Exit codes:
  0 there are rows, and none is invalid   1 there is none, or one is invalid   2 a file or option cannot be used
  With a trust option, 0 needs every row to be trusted.")]
pub struct Args {
    /// Licence files, folders or zip archives
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Keep the rows whose name, id, descriptions, key types or applications contain each word of this text
    #[arg(long, value_name = "TEXT")]
    find: Option<String>,
    /// Add each edition's policy values
    #[arg(long)]
    features: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TableFormat,
    #[command(flatten)]
    signers: SignerOptions,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let ((validator, _), files) = (args.signers.validator(&args.reading)?, args.reading.files(&args.paths, "reading"));
    let catalogue = if args.features { validator.products_with_features(files) } else { validator.products(files) }?;
    let is_kept = |row: &&Product| args.find.as_ref().is_none_or(|text| row.matches(text));
    let (rows, checks_signers) =
        (Vec::from_iter(catalogue.products().iter().filter(is_kept)), args.signers.expects_signers());
    match args.format {
        TableFormat::Text => table::write(&rows, &catalogue, checks_signers, out),
        TableFormat::Json => rows.iter().for_each(|row| out.json(row)),
        TableFormat::Csv => out.deliver(&products_as_csv(&rows, args.features), None)?,
    }
    out.flush();
    if args.format != TableFormat::Text {
        remarks::warn_of_archives(catalogue.passed().archives());
    }
    let least = if checks_signers { Standing::Trusted } else { Standing::Unchecked };
    let code = if rows.iter().map(|row| row.signatures()).min() >= Some(least) { SUCCESS } else { INVALID };
    Ok(catalogue.unreadable().iter().map(remarks::report).fold(code, u8::max))
}

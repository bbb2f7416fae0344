use crate::failure::{Exit, SUCCESS};
use crate::output::Output;
use crate::paths::Reading;
use crate::remarks;
use clap::ValueEnum;
use std::io;
use std::path::PathBuf;
use xrml::{Documents, Error, Format};

#[derive(Clone, Copy, Default, ValueEnum)]
enum Target {
    /// The concise notation
    #[default]
    Notation,
    /// XrML 2.1
    Xrml,
    /// MPEG-21 REL
    Mpeg21,
    /// The abstract syntax, one file a line
    Json,
}

/// Convert licences between XML and the notation
///
/// Every issuer and grant is kept. Signatures and otherInfo are dropped, so a key's licence no longer counts
/// in a query unless --signatures ignore is given.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  xrml convert shop.xrm-ms\n  xrml convert shop.xrn --to mpeg21 -o shop.xml")]
pub struct Args {
    /// Licence files, folders, zip archives or mails, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The format to write
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    to: Target,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let documents = Documents::read(args.reading.files(&args.paths, "reading"))?;
    remarks::warn(documents.warnings());
    remarks::warn_of_archives(documents.passed().archives());
    let format = match args.to {
        Target::Notation => Format::Notation,
        Target::Xrml => Format::Xrml,
        Target::Mpeg21 => Format::Mpeg21,
        Target::Json => Format::Json,
    };
    if format == Format::Json {
        let as_io = |error| if let Error::Unwritable(source) = error { source } else { io::Error::other(error) };
        out.deliver_json(|sink| documents.convert_into(format, sink).map_err(as_io), args.output.as_deref())?;
    } else {
        out.deliver(&documents.convert(format)?, args.output.as_deref())?;
    }
    Ok(SUCCESS)
}

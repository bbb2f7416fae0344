use crate::failure::{Exit, Failure, SUCCESS};
use crate::output::Output;
use crate::{input, options};
use clap::ValueEnum;
use std::path::PathBuf;
use xrml_syntax::Document;
use xrml_xml::Dialect;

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
    /// Licence files or folders, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The format to write
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    to: Target,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let inputs = input::expand(&args.paths);
    let documents: Vec<Document> = options::read_all(&inputs).map(|(_, result)| result).collect::<Result<_, _>>()?;
    if documents.is_empty() {
        return Err(Failure::Usage("no licence files were found".into()));
    }
    input::warn(documents.iter().flat_map(Document::warnings));
    let text = match args.to {
        Target::Notation => Document::join_as_notation(&documents),
        Target::Xrml => xrml_xml::write(&documents, Dialect::Xrml21)?,
        Target::Mpeg21 => xrml_xml::write(&documents, Dialect::Mpeg21)?,
        Target::Json => documents.iter().map(|document| document.to_json() + "\n").collect(),
    };
    out.deliver(&text, args.output.as_deref()).map(|()| SUCCESS)
}

use crate::failure::{Exit, Failure, SUCCESS};
use crate::output::Output;
use crate::paths::{self, Reading};
use crate::remarks;
use std::path::{Path, PathBuf};
use xrml::text::{count, shorten};
use xrml::{Documents, Severity, Signer};

const EXAMPLES: &str = "\
Examples:
  xrml sign shop.xrn --key shop.key --as Shop -o shop.xml
  xrml sign shop.xrn --key shop.key --as Shop --name Club=club.pem -o shop.xml";

/// Sign your own licences with an RSA key
///
/// They are written as MPEG-21 XML: one alone, several as a group. Each keeps its id, or gets a new one.
/// Earlier signatures and otherInfo are dropped. A licence of another issuer is refused.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Licence files, folders, zip archives or mails, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The private key, in PEM or DER and of 2,048 bits or more, or - for standard input
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// The issuer. This principal becomes the key wherever it stands
    #[arg(long = "as", value_name = "NAME")]
    issuer: String,
    /// Make another principal the public key or certificate in FILE
    #[arg(long = "name", value_name = "NAME=FILE", value_parser = named_file)]
    names: Vec<(String, PathBuf)>,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

fn named_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    parts.map(|(name, file)| (name.into(), file.into())).ok_or("give a name and a file, as in Club=club.pem")
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let mut keys = args.names.iter().map(|(_, file)| file).chain([&args.key]);
    if let Some(output) = args.output.as_ref().and_then(|output| output.canonicalize().ok())
        && let Some(key) = keys.find(|key| key.canonicalize().is_ok_and(|key| key == output))
    {
        return Err(Failure::Usage(format!("-o would replace the key in {}; give another file", key.display())));
    }
    let file = |path: &Path| args.reading.file(path);
    let mut signer = Signer::new(&args.issuer, file(&args.key))?;
    for (name, key) in &args.names {
        signer = signer.name(name, file(key))?;
    }
    let documents = Documents::read(args.reading.files(&args.paths, "reading"))?;
    remarks::warn(documents.warnings());
    remarks::warn_of_archives(documents.passed().archives());
    for name in signer.unused_names(&documents) {
        remarks::remark(Severity::Warning, &format!("no licence names `{name}`; check its spelling in --name"));
    }
    for (name, warning) in signer.unbound_names(&documents) {
        remarks::remark(Severity::Warning, &format!("{warning}: --name {}=FILE", shorten(&name, 80)));
    }
    let signed = signer.sign_with_progress(&documents, paths::bar(200, "signing"))?;
    if let new @ 1.. = signer.new_ids(&documents) {
        let advice = "to keep one when you sign again, write it: license \"urn:shop:17\" (…)";
        remarks::remark(Severity::Warning, &format!("{} got a new id; {advice}", count(new, "licence")));
    }
    out.deliver(&signed, args.output.as_deref()).map(|()| SUCCESS)
}

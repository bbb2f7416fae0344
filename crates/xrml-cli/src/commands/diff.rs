use crate::failure::{Exit, INVALID, SUCCESS, exit_code};
use crate::options::{Format, TrustOptions};
use crate::output::Output;
use crate::palette::{BAD, GOOD};
use crate::remarks::remark;
use std::path::PathBuf;
use std::slice::from_ref;
use xrml::{Answer, Policy, Severity};

/// Compare two sets of licences: their grants, or with roots, what they permit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml diff old/ new/
  xrml diff old/ new/ --trust-issuer Label

Exit codes:
  0 the same   1 different   2 bad usage or input   3 a list is incomplete   4 conflict")]
pub struct Args {
    /// A licence file, folder or zip archive, or - for standard input
    old: PathBuf,
    /// The one to compare it with
    new: PathBuf,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    trust: TrustOptions,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let at = args.trust.at();
    let (old, new) = (args.trust.load(from_ref(&args.old), at)?, args.trust.load(from_ref(&args.new), at)?);
    if args.trust.has_roots() { answers(old, new, args.format, out) } else { Ok(grants(old, new, args.format, out)) }
}

fn grants(old: &Policy, new: &Policy, format: Format, out: &mut Output) -> u8 {
    let changes = old.diff(new);
    for change in &changes {
        let (style, sign) = if change.is_added() { (GOOD, "+") } else { (BAD, "-") };
        let statement = match change.issuer() {
            Some(issuer) => format!("license ({issuer}, {});", change.grant()),
            None => format!("grant {};", change.grant()),
        };
        match format {
            Format::Text => out.write(format!("{} {statement}\n", out.palette.paint(style, sign))),
            Format::Json => out.json(change),
        }
    }
    if changes.is_empty() { SUCCESS } else { INVALID }
}

fn answers(old: &Policy, new: &Policy, format: Format, out: &mut Output) -> Exit {
    let found = old.session().explain(false).diff(&mut new.session().explain(false))?;
    for change in found.changes() {
        let answers = format!("{} -> {}", change.before(), change.after());
        match format {
            Format::Text => out.write(format!("{answers:<20}{}\n", change.conclusion())),
            Format::Json => out.json(change),
        }
    }
    out.flush();
    if found.has_conflict() {
        remark(Severity::Warning, "the licences and roots of one side contradict each other; `xrml query` shows where");
        return Ok(exit_code(Answer::Conflict));
    } else if let Some(why) = found.incomplete() {
        remark(Severity::Warning, &format!("there may be other changes, since a list is incomplete: {why}"));
        return Ok(exit_code(Answer::Unknown));
    }
    Ok(if found.changes().is_empty() { SUCCESS } else { INVALID })
}

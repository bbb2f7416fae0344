use crate::failure::{Exit, INVALID, SUCCESS, exit_code};
use crate::options::{Format, TrustOptions};
use crate::output::Output;
use crate::palette::{BAD, GOOD};
use crate::remarks::{remark, warn_of_archives_in};
use std::path::PathBuf;
use xrml::text::{count, shorten};
use xrml::{Answer, AnswerChange, GrantChange, Policy, Severity, Warning};

/// Compare two sets of licences: their grants, or with roots, what they permit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml diff old/ new/
  xrml diff old/ new/ --trust-issuer Label

Exit codes:
  0 the same   1 different   2 bad usage or input   3 a file was skipped, or a list is incomplete   4 conflict")]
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
    let [old, new] = args.trust.load_pair([&args.old, &args.new])?;
    [old, new].into_iter().for_each(|side| warn_of_archives_in(side.warnings()));
    let code = if args.trust.has_roots() { answers(old, new, &args, out)? } else { grants(old, new, args.format, out) };
    let mut warnings = old.warnings().iter().chain(new.warnings());
    if code == SUCCESS && warnings.any(|warning| matches!(warning, Warning::Skipped { .. })) {
        out.flush();
        remark(Severity::Warning, "a file was skipped, so the two may differ all the same");
        return Ok(exit_code(Answer::Unknown));
    }
    Ok(code)
}

fn grants(old: &Policy, new: &Policy, format: Format, out: &mut Output) -> u8 {
    let changes = old.diff(new);
    for change in &changes {
        match format {
            Format::Text if change.is_replaced() => {}
            Format::Text => write_grant(change, out),
            Format::Json => out.json(change),
        }
    }
    if changes.is_empty() { SUCCESS } else { INVALID }
}

fn write_grant(change: &GrantChange, out: &mut Output) {
    let statement = |grant: &str| match change.issuer() {
        Some(issuer) if grant.contains('\n') => format!("license ({issuer},\n  {});", grant.replace('\n', "\n  ")),
        Some(issuer) => format!("license ({issuer}, {grant});"),
        None => format!("grant {grant};"),
    };
    if change.parts().is_empty() {
        return statement(change.lines()).lines().for_each(|line| write_signed("", change.is_added(), line, out));
    }
    out.write(format!("~ {}\n", statement(change.outline())));
    for parts in change.parts().chunk_by(|a, b| (a.within(), a.is_move()) == (b.within(), b.is_move())) {
        match (parts[0].within(), parts[0].is_move()) {
            (Some(element), true) => out.write(format!("  in {element}, the same parts in another order:\n")),
            (None, true) => out.write("  the same parts in another order:\n"),
            (Some(element), false) => out.write(format!("  in {element}:\n")),
            (None, false) => {}
        }
        let indent = if parts[0].within().is_some() || parts[0].is_move() { "    " } else { "  " };
        for part in parts {
            let [before, after] = [part.before(), part.after()].map(Option::unwrap_or_default);
            for (is_added, own, other) in [(false, before, after), (true, after, before)] {
                let others = other.lines().chain(std::iter::repeat(""));
                own.lines()
                    .zip(others)
                    .for_each(|(line, other)| write_signed(indent, is_added, &abridged(line, other), out));
            }
        }
    }
}

fn write_signed(indent: &str, is_added: bool, line: &str, out: &mut Output) {
    let (style, sign) = if is_added { (GOOD, "+") } else { (BAD, "-") };
    out.write(format!("{indent}{} {line}\n", out.palette.paint(style, sign)));
}

/// The start of a very long line, and the place where it first differs from the other.
fn abridged(line: &str, other: &str) -> String {
    const KEPT: usize = 80;
    const LEAD: usize = 10;
    let shared = line.chars().zip(other.chars()).take_while(|(own, other)| own == other).count();
    if shared <= KEPT + LEAD || line.chars().count() <= 2 * KEPT {
        return shorten(line, 2 * KEPT).into_owned();
    }
    format!("{}{}", shorten(line, KEPT), shorten(&String::from_iter(line.chars().skip(shared - LEAD)), KEPT))
}

fn answers(old: &Policy, new: &Policy, args: &Args, out: &mut Output) -> Exit {
    let (found, format) = (args.trust.session(old).diff(&mut args.trust.session(new))?, args.format);
    for change in found.changes() {
        match format {
            Format::Text => write_change(change, out),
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
    if !found.changes().is_empty() {
        return Ok(INVALID);
    }
    if let differing @ 1.. = old.diff(new).len() {
        let (grants, verb) = (count(differing, "grant"), if differing == 1 { "differs" } else { "differ" });
        let text =
            format!("No answer differs at this time, but {grants} {verb}; `xrml diff` with no roots shows which.");
        match format {
            Format::Text => out.write(text + "\n"),
            Format::Json => remark(Severity::Warning, &text),
        }
    }
    Ok(SUCCESS)
}

fn write_change(change: &AnswerChange, out: &mut Output) {
    out.write(format!("{:<19} {}\n", format!("{} -> {}", change.before(), change.after()), change.conclusion()));
    let (before, after) = (change.conditions_before(), change.conditions_after());
    for (style, sign, own, other) in [(BAD, "-", before, after), (GOOD, "+", after, before)] {
        for conditions in own.iter().filter(|conditions| other.binary_search(conditions).is_err()) {
            out.write(format!("  {} if {conditions}\n", out.palette.paint(style, sign)));
        }
    }
}

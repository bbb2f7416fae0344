use crate::failure::{Exit, SUCCESS};
use crate::options::PolicyOptions;
use crate::output::Output;
use clap::ValueEnum;
use std::path::PathBuf;
use xrml::Picture;

#[derive(Clone, Copy, Default, ValueEnum)]
enum Target {
    /// For Graphviz
    #[default]
    Dot,
    /// A finished picture
    Svg,
}

/// Draw who authorises whom, or one proof
///
/// Roots are gold. Grey dashed arrows are unauthorised, out of date or have a condition that fails. Red dotted ones
/// are badly signed or revoked, orange ones rest on an open condition, and green ones count only under a Said.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml graph licenses/ --trust roots.xrn --to svg -o licenses.svg
  xrml graph licenses/ --trust roots.xrn --ask \"Perm(Alice, play, song)\" --to dot")]
pub struct Args {
    /// Draw the proof of this question, or its nearest misses
    #[arg(long, value_name = "QUESTION")]
    ask: Option<String>,
    /// The format to write
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    to: Target,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    policy: PolicyOptions,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let mut session = args.policy.session()?.explain(args.ask.is_some());
    let picture = match &args.ask {
        Some(question) => Picture::of_outcome(&session.ask_notation(question)?),
        None => session.picture(),
    };
    let text = match args.to {
        Target::Dot => picture.to_dot(),
        Target::Svg => picture.to_svg(),
    };
    out.deliver(&text, args.output.as_deref()).map(|()| SUCCESS)
}

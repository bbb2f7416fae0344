use crate::failure::{Exit, SUCCESS};
use crate::options::PolicyOptions;
use crate::output::Output;
use clap::ValueEnum;
use std::path::PathBuf;
use xrml::Logic;

#[derive(Clone, Copy, Default, ValueEnum)]
enum Target {
    /// A script that is unsatisfiable exactly when the conclusion follows
    #[default]
    Smtlib,
    /// A document to read
    Latex,
}

/// Write a question as a formula of the paper's logic
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml translate licenses/ --trust roots.xrn --ask \"Smart(Bob)\" --to smtlib | z3 -in
  xrml translate licenses/ --trust roots.xrn --ask \"Smart(Bob)\" --to latex -o question.tex")]
pub struct Args {
    /// A closed conclusion or a Said condition, in the notation
    #[arg(long, value_name = "QUESTION")]
    ask: String,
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
    let logic = match args.to {
        Target::Smtlib => Logic::SmtLib,
        Target::Latex => Logic::Latex,
    };
    let text = args.policy.session()?.explain(true).translate(&args.ask, logic)?;
    out.deliver(&text, args.output.as_deref()).map(|()| SUCCESS)
}

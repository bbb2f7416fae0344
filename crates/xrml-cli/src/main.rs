//! The `xrml` command: arguments and rendering.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod batch;
mod commands;
mod draft;
mod editions;
mod failure;
mod flags;
mod options;
mod output;
mod palette;
mod paths;
mod remarks;
mod signers;
mod style;
mod windows;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{analyze, convert, diff, graph, list, manual, products, query, show, sign, translate, validate};
use failure::Failure;
use output::Output;
use std::process::ExitCode;
use xrml::text::has_private_pem;

const AFTER_HELP: &str = "\
Examples:
  xrml show report.docx
  xrml validate licenses/
  xrml products Licenses16/
  xrml convert shop.xrm-ms
  xrml query licenses/ --trust-issuer Label --ask \"Perm(Alice, play, song)\"

Exit codes:
  0 yes, or valid    2 bad usage or unreadable input    4 conflict
  1 no, or invalid   3 unknown                          5 conditional";

/// Validate, convert and query XrML and MPEG-21 REL licences
#[derive(Parser)]
#[command(name = "xrml", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Show(show::Args),
    Validate(validate::Args),
    Products(products::Args),
    Convert(convert::Args),
    Sign(sign::Args),
    Query(query::Args),
    List(list::Args),
    Diff(diff::Args),
    Analyze(analyze::Args),
    Translate(translate::Args),
    Graph(graph::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

fn main() -> ExitCode {
    let arguments = windows::arguments();
    // Errors repeat the argument that they are about.
    if arguments.iter().any(|argument| has_private_pem(&argument.to_string_lossy())) {
        let message = "an argument holds a private key; give the name of its file, or - for standard input";
        return ExitCode::from(remarks::fail(Failure::Usage(message.into())));
    }
    let command = Cli::parse_from(arguments).command;
    let out = &mut Output::new();
    let result = match command {
        Command::Show(args) => show::run(args, out),
        Command::Validate(args) => validate::run(args, out),
        Command::Products(args) => products::run(args, out),
        Command::Convert(args) => convert::run(args, out),
        Command::Sign(args) => sign::run(args, out),
        Command::Query(args) => query::run(args, out),
        Command::List(args) => list::run(args, out),
        Command::Diff(args) => diff::run(args, out),
        Command::Analyze(args) => analyze::run(args, out),
        Command::Translate(args) => translate::run(args, out),
        Command::Graph(args) => graph::run(args, out),
        Command::Completions(args) => manual::completions(args, Cli::command(), out),
        Command::Man(args) => manual::man(args, Cli::command(), out),
    };
    ExitCode::from(result.and_then(|code| out.finish().map(|()| code)).unwrap_or_else(remarks::fail))
}

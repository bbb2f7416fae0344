use crate::failure::{Exit, exit_code};
use crate::options::{Format, PolicyOptions};
use crate::output::Output;
use crate::style::Style;
use crate::{batch, remarks};
use std::path::PathBuf;
use xrml::Request;

/// Ask whether a conclusion follows from the licences, and see why
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml query licenses/ --trust-issuer Label --ask \"Perm(Alice, play, song)\"
  xrml query licenses/ --trust roots.xrn --at 2025-06-30 --request request.xml
  xrml query licenses/ --trust roots.xrn --batch questions.txt --no-proof --format json

Exit codes:
  0 yes   1 no   2 bad usage or input   3 unknown   4 conflict   5 conditional
  A batch exits 0 when every line could be read.")]
pub struct Args {
    #[command(flatten)]
    question: Question,
    /// Print only the answer
    #[arg(long)]
    no_proof: bool,
    /// Also show the calls that the paper's literal algorithm makes
    #[arg(long)]
    trace: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    policy: PolicyOptions,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Question {
    /// A closed conclusion or a Said condition, in the notation
    #[arg(long, value_name = "QUESTION")]
    ask: Option<String>,
    /// An XML grant with no condition, as the question
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// A file with one question a line, or - to answer each line of standard input as it comes
    #[arg(long, value_name = "FILE")]
    batch: Option<PathBuf>,
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let style = Style { format: args.format, palette: out.palette, explains: !args.no_proof, traces: args.trace };
    let outcome = match &args.question {
        Question { batch: Some(path), .. } => {
            return batch::run(path, style, &args.policy, out);
        }
        Question { request: Some(path), .. } => {
            let request = Request::open(args.policy.reading().file(path))?;
            remarks::warn(request.warnings().iter());
            style.apply(args.policy.session()?).ask_request(&request)?
        }
        Question { ask, .. } => style.apply(args.policy.session()?).ask_notation(ask.as_deref().unwrap_or_default())?,
    };
    let mut text = Vec::new();
    style.render(&outcome, &mut text);
    out.write(text);
    Ok(exit_code(outcome.answer()))
}

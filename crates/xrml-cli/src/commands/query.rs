use crate::failure::{Exit, exit_code};
use crate::options::{Format, PolicyOptions};
use crate::output::Output;
use crate::style::Style;
use crate::{batch, remarks};
use std::path::PathBuf;
use xrml::text::printable;
use xrml::{Answer, Outcome, Request};
use xrml_render::{quoted, value};

/// Ask whether a conclusion follows from the licences, and see why
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml query licenses/ --trust-issuer Label --ask \"Perm(Alice, play, song)\"
  xrml query Licenses16/ --trust-vendor microsoft --product Office21ProPlus2021R_Grace
  xrml query licenses/ --trust roots.xrn --at 2025-06-30 --request request.xml
  xrml query licenses/ --trust roots.xrn --batch questions.txt --no-proof --format json
  xrml query licenses/ --trust-issuer Label --facts facts.json --ask \"Perm(Alice, play, song)\"

Exit codes:
  0 yes   1 no   2 bad usage or input   3 unknown   4 conflict   5 conditional
  A batch exits 0 when every line could be read.")]
pub struct Args {
    #[command(flatten)]
    question: Question,
    /// Print only the answer, with any duties and conditions left to meet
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
#[group(multiple = false)]
struct Question {
    /// A closed conclusion or a Said condition, in the notation. With --product and no question: may it run?
    #[arg(long, value_name = "QUESTION", required_unless_present_any = ["request", "batch", "product"])]
    ask: Option<String>,
    /// An XML grant with no condition, as the question
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// A file with one question a line, or - to answer each line of standard input as it comes. A line of JSON asks with
    /// its own facts, adds licences or revokes them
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
            args.policy.answer(|session| style.apply(session).ask_request(&request))?
        }
        Question { ask: None, .. } => return may_run(&args.policy, style, out),
        Question { ask: Some(question), .. } => {
            args.policy.answer(|session| style.apply(session).ask_notation(question))?
        }
    };
    let mut text = Vec::new();
    style.render(&outcome, &mut text);
    out.write(text);
    Ok(exit_code(outcome.answer()))
}

#[derive(serde::Serialize)]
struct OfEdition<'a> {
    #[serde(flatten)]
    outcome: &'a Outcome,
    folder: &'a str,
    product: Option<&'a str>,
    activation_id: Option<&'a str>,
}

/// Each edition is asked about with only its own files loaded. The exit code is the worst answer's.
fn may_run(options: &PolicyOptions, style: Style, out: &mut Output) -> Exit {
    const FROM_BEST: [Answer; 5] = [Answer::Yes, Answer::Conditional, Answer::Unknown, Answer::No, Answer::Conflict];
    let mut answers = Vec::new();
    for edition in options.editions()? {
        let outcome =
            edition.may_run(&mut style.apply(options.load_editions(std::slice::from_ref(&edition))?.session()))?;
        let (folder, product, activation_id) = (edition.folder(), edition.name(), edition.activation_id());
        if style.format == Format::Json {
            out.json(&OfEdition { outcome: &outcome, folder, product, activation_id });
        } else {
            let [name, id] = [product, activation_id].map(Option::unwrap_or_default);
            let (gap, answer) = (if answers.is_empty() { "" } else { "\n" }, outcome.answer());
            let heading = format!("{answer}: may {} run? ({}, in {})\n", quoted(name), value(id), printable(folder));
            let text = outcome.to_string();
            out.write(format!(
                "{gap}{}{}",
                out.palette.answer(answer, &heading),
                text.split_once('\n').unwrap_or_default().1
            ));
        }
        out.flush();
        answers.push(outcome.answer());
    }
    Ok(exit_code(FROM_BEST.into_iter().rfind(|answer| answers.contains(answer)).unwrap_or(Answer::No)))
}

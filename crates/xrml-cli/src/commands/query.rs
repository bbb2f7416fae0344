use crate::failure::{Exit, Failure, SUCCESS, exit_code};
use crate::input::{self, Input};
use crate::options::{Format, Loaded, PolicyOptions};
use crate::output::{Output, Palette, json_line, progress};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use xrml_eval::{Outcome, Session};
use xrml_syntax::Error;
use xrml_syntax::internal::{limits::STACK_BYTES, lines, printable, shorten};

/// A batch is dealt out to this many sessions on every machine, so that its answers are the same everywhere.
const LANES: usize = 2;
const QUESTIONS_AT_A_TIME: usize = 65_536;
/// An explanation is far longer than an answer, and a block's output is held until the block ends.
const EXPLANATIONS_AT_A_TIME: usize = 2048;

/// Ask whether a conclusion follows from the licences, and see why
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xrml query licenses/ --trust-issuer Label --ask 'Perm(Alice, play, song)'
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
    /// A file with one question a line
    #[arg(long, value_name = "FILE")]
    batch: Option<PathBuf>,
}

impl Args {
    fn session(&self, loaded: Loaded) -> Session<'static> {
        loaded.session().explain(!self.no_proof).trace(self.trace)
    }

    fn render(&self, outcome: &Outcome, palette: Palette, text: &mut Vec<u8>) {
        match self.format {
            Format::Json => json_line(text, outcome),
            Format::Text => text.extend(palette.answer(outcome.answer(), &outcome.to_string()).bytes()),
        }
    }
}

pub fn run(args: Args, out: &mut Output) -> Exit {
    let outcome = match &args.question {
        Question { batch: Some(path), .. } => return batch(&args, path, out),
        Question { request: Some(path), .. } => {
            let input = Input::named(path);
            let request = xrml_xml::read_request(&input.name, input.bytes()?)?;
            input::warn(request.warnings().iter());
            args.session(args.policy.load()?).ask_request(&request)?
        }
        Question { ask, .. } => args.session(args.policy.load()?).ask(ask.as_deref().unwrap_or_default())?,
    };
    let mut text = Vec::new();
    args.render(&outcome, out.palette, &mut text);
    out.write(text);
    Ok(exit_code(outcome.answer()))
}

fn batch(args: &Args, path: &Path, out: &mut Output) -> Exit {
    let file = Input::named(path);
    let (text, loaded, palette) = (file.text()?, args.policy.load()?, out.palette);
    let is_question = |(_, line): &(u32, &str)| !matches!(line.trim_start().as_bytes().first(), None | Some(b'#'));
    let questions: Vec<(u32, &str)> = (1..).zip(lines(&text)).filter(is_question).collect();
    let most = if args.no_proof && !args.trace { QUESTIONS_AT_A_TIME } else { EXPLANATIONS_AT_A_TIME };
    let blocks = questions.chunks(questions.len().div_ceil(LANES).clamp(1, most));
    let (bar, mut code) = (progress(questions.len(), 20_000, "asking"), SUCCESS);
    std::thread::scope(|scope| {
        let mut lanes = Vec::new();
        for lane in 0..LANES {
            let ((sender, receiver), own, file) =
                (mpsc::sync_channel(2), blocks.clone().skip(lane).step_by(LANES), &file);
            let work = move || {
                let mut session = args.session(loaded);
                let _stopped = own
                    .into_iter()
                    .try_for_each(|block| sender.send(answer_block(args, &mut session, block, file, palette)));
            };
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, work)
                .map_err(Failure::reading(&file.name))?;
            lanes.push(receiver);
        }
        for (block, (text, errors)) in blocks.clone().zip(lanes.iter().cycle().map_while(|lane| lane.recv().ok())) {
            match &bar {
                Some(bar) => bar.suspend(|| out.write(text)),
                None => out.write(text),
            }
            bar.iter().for_each(|bar| bar.inc(block.len() as u64));
            for error in errors {
                out.flush();
                code = Failure::Input(error).report();
            }
            if out.is_closed() {
                break;
            }
        }
        Ok(code)
    })
}

/// A line that cannot be read still gets a record, so that answers stay in step with questions.
fn answer_block(
    args: &Args,
    session: &mut Session,
    block: &[(u32, &str)],
    file: &Input,
    palette: Palette,
) -> (Vec<u8>, Vec<Error>) {
    let (mut text, mut errors) = (Vec::with_capacity(block.len() * 80), Vec::new());
    let mut records = vec![0..0; block.len()];
    // One short loop gathers the questions, so that its cache misses overlap.
    let order: Vec<_> = by_ending(block).map(|place| (place, block[place])).collect();
    let gathered: String = order.iter().map(|(_, (_, question))| *question).collect();
    let mut rest = gathered.as_str();
    for (place, (line, original)) in order {
        let (question, start);
        ((question, rest), start) = (rest.split_at(original.len()), text.len());
        match session.ask(question) {
            Ok(outcome) => args.render(&outcome, palette, &mut text),
            Err(error) => {
                let is_about_question = error.diagnostics().iter().all(|diagnostic| diagnostic.file() == "question");
                let error = if is_about_question { error.moved_to(&file.name, line) } else { error };
                let question = shorten(question.trim(), 200);
                match args.format {
                    Format::Json => {
                        json_line(&mut text, &serde_json::json!({ "question": question, "error": error.to_string() }))
                    }
                    Format::Text => text.extend(format!("error: {}\n", printable(&question)).bytes()),
                }
                errors.push((line, error));
            }
        }
        text.extend((args.format == Format::Text && !args.no_proof).then_some(b'\n'));
        records[place] = start..text.len();
    }
    let mut in_order = Vec::with_capacity(text.len());
    records.into_iter().for_each(|record| in_order.extend_from_slice(&text[record]));
    errors.sort_by_key(|(line, _)| *line);
    (in_order, errors.into_iter().map(|(_, error)| error).collect())
}

/// Questions that end alike are about one resource. Asked together, they find its rules and tables in the cache.
fn by_ending(block: &[(u32, &str)]) -> impl Iterator<Item = usize> {
    let ending = |question: &str| question.as_bytes().last_chunk().map_or(0, |last| u64::from_le_bytes(*last));
    const { assert!(QUESTIONS_AT_A_TIME <= 1 << 16, "a place must fit in the two low bytes") };
    let mut keys: Vec<u64> =
        (0..).zip(block).map(|(place, (_, question))| ending(question) & !0xffff | place).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| usize::from(key as u16))
}

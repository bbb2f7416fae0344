//! A batch: questions in the notation, and lines of JSON that ask with facts, add and revoke.

mod line;
mod questions;

use crate::failure::{Exit, SUCCESS, UNUSABLE};
use crate::flags::Flags;
use crate::options::PolicyOptions;
use crate::output::Output;
use crate::paths::bar;
use crate::remarks::{remark, warn};
use crate::style::Style;
use line::{Asking, Change, Order, Refusal};
use serde::Serialize;
use serde_json::json;
use serde_json::value::RawValue;
use std::io::{self, IsTerminal};
use std::path::Path;
use xrml::{Addition, BatchPart, Error, Policy, Questions, Session, Severity};

#[derive(Serialize)]
struct Reply<'a, T> {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a RawValue>,
    #[serde(flatten)]
    body: T,
}

struct Server<'a> {
    name: String,
    style: Style,
    options: &'a PolicyOptions,
    out: &'a mut Output,
    code: u8,
}

pub fn run(path: &Path, style: Style, options: &PolicyOptions, out: &mut Output) -> Exit {
    let mut batches = Questions::open(options.reading().file(path))?;
    let (policy, name) = (options.load()?, batches.name().to_owned());
    let mut server = Server { name, style, options, out, code: SUCCESS };
    while !server.out.is_closed()
        && let Some(batch) = batches.next().transpose()?
    {
        warn(batch.warnings().iter());
        let mut parts = batch.parts();
        while let Some((id, line, change)) = server.answer_until_a_change(policy, &mut parts) {
            let reply = server.apply(policy, line, change);
            server.reply(id.as_deref(), line, reply.map_err(Refusal::from));
        }
        server.out.flush();
    }
    Ok(server.code)
}

impl Server<'_> {
    /// The process may outlive a licence, so without `--at` the clock is read again and again.
    fn answer_until_a_change(
        &mut self,
        policy: &Policy,
        parts: &mut impl Iterator<Item = BatchPart>,
    ) -> Option<(Option<Box<RawValue>>, u32, Change)> {
        let (style, threads, mut kept) = (self.style, self.options.reading().threads(), None::<Session>);
        let session = || style.apply(policy.session()).threads(threads.clone());
        while let Some(part) = parts.next().filter(|_| !self.out.is_closed()) {
            match part {
                BatchPart::Questions(mut batch) => {
                    // On a terminal, the answers themselves show the progress.
                    if !io::stdout().is_terminal() {
                        batch = batch.progress(bar(20_000, "asking"));
                    }
                    let at = self.options.at();
                    self.code = self.code.max(questions::answer(&batch, || session().at(at), style, self.out));
                }
                BatchPart::Json(text, line) => match line::read(&text) {
                    (id, Ok(Order::Change(change))) => return Some((id, line, change)),
                    (id, Ok(Order::Ask { asking, at, facts })) => {
                        let facts = facts.map_or_else(|| policy.facts(), |facts| facts.into());
                        let at = at.unwrap_or_else(|| self.options.at());
                        let session = kept.take().unwrap_or_else(session).at(at).facts(facts);
                        let outcome = match (asking, kept.insert(session)) {
                            (Asking::Notation(question), session) => session.ask_notation(&question),
                            (Asking::Names(question), session) => session.ask(&question),
                        };
                        self.reply(id.as_deref(), line, outcome.map_err(Refusal::from));
                    }
                    (id, Err(refusal)) => self.reply(id.as_deref(), line, Err::<(), _>(refusal)),
                },
                _ => {}
            }
        }
        None
    }

    fn apply(&self, policy: &mut Policy, line: u32, change: Change) -> Result<serde_json::Value, Error> {
        Ok(match change {
            Change::Add(text) => {
                let licenses = Addition::read(&format!("{} (line {line})", self.name), text)?;
                warn(licenses.warnings().iter());
                json!({ "added": policy.add(&licenses)? })
            }
            Change::Revoke(entry) => json!({ "revoked": policy.revoke(&entry)? }),
        })
    }

    fn reply(&mut self, id: Option<&RawValue>, line: u32, reply: Result<impl Serialize, Refusal>) {
        let (error, place) = match reply {
            Ok(body) => return self.out.json(&Reply { id, body }),
            Err(Refusal::Library(error)) => (error.worded(&Flags), format!("{line}")),
            Err(Refusal::Line { column, message }) => (message, format!("{line}:{column}")),
        };
        self.out.json(&Reply { id, body: json!({ "error": error }) });
        self.out.flush();
        let is_placed = error.starts_with(&self.name);
        remark(Severity::Error, &if is_placed { error } else { format!("{}:{place}: {error}", self.name) });
        self.code = UNUSABLE;
    }
}

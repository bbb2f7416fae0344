//! The `xrml` library for the page's worker: requests in, and JSON to show out. `page/protocol.ts` has the same types.
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::print_stdout, clippy::print_stderr)]

mod answers;
mod editions;
mod host;
mod outcome;
mod problem;
mod protected;
mod releases;
mod saving;
mod settings;
mod sheets;
mod shelf;
mod supposing;
mod verdicts;
mod wording;

use answers::Asker;
use problem::Failure;
use saving::Saving;
use serde::Deserialize;
use serde_json::{Value, json};
use settings::{Checks, Settings};
use sheets::Target;
use shelf::{Entry, Shelf};
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
enum Request {
    Open { files: Vec<Entry>, deep: bool },
    Validate { checks: Checks },
    Editions { checks: Checks },
    Matching { checks: Checks, text: String },
    Run { checks: Checks, row: usize, settings: Settings },
    Sheets { checks: Checks, file: String },
    Find { checks: Checks, text: String },
    Save { checks: Checks, saving: Saving },
    Convert { file: String, to: Target },
    Ask { settings: Settings, question: String },
    List { settings: Settings },
    Picture { settings: Settings, question: Option<String> },
}

/// The files that the user has chosen, and what has been worked out from them.
#[wasm_bindgen]
#[derive(Default)]
pub struct Desk {
    shelf: Shelf,
    asker: Asker,
}

#[wasm_bindgen]
impl Desk {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Desk {
        Desk::default()
    }

    /// Gives `{"value": …}` or `{"problems": […]}`.
    pub fn handle(&mut self, request: &str) -> String {
        match serde_json::from_str(request).map_err(Failure::from).and_then(|request| self.serve(request)) {
            Ok(value) => json!({ "value": value }),
            Err(Failure(problems)) => json!({ "problems": problems }),
        }
        .to_string()
    }
}

impl Desk {
    fn serve(&mut self, request: Request) -> Result<Value, Failure> {
        let Desk { shelf, asker } = self;
        match request {
            Request::Open { files, deep } => {
                (*shelf, *asker) = (Shelf::of(files, deep), Asker::default());
                Ok(Value::Null)
            }
            Request::Validate { checks } => verdicts::all(shelf.judged(checks)?),
            Request::Editions { checks } => editions::rows(shelf.judged(checks)?),
            Request::Matching { checks, text } => editions::matching(shelf.judged(checks)?, &text),
            Request::Run { checks, row, settings } => editions::may_run(shelf.judged(checks)?, row, &settings),
            Request::Sheets { checks, file } => Ok(sheets::of_file(shelf.judged(checks)?, &file)),
            Request::Find { checks, text } => Ok(sheets::find(shelf.judged(checks)?, &text)),
            Request::Save { checks, saving } => saving.text(shelf.judged(checks)?).map(Value::from),
            Request::Convert { file, to } => sheets::convert(shelf.files(), &file, to),
            Request::Ask { settings, question } => asker.ask(shelf, &settings, &question),
            Request::List { settings } => asker.list(shelf, &settings),
            Request::Picture { settings, question } => asker.picture(shelf, &settings, question),
        }
    }
}

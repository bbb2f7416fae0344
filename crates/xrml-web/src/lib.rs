//! The `xrml` library for the page's worker: requests in, and JSON to show out. `page/protocol.ts` has the same types.
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::print_stdout, clippy::print_stderr)]

mod answers;
mod host;
mod problem;
mod shelf;
mod verdicts;
mod wording;

use answers::{Asker, Settings};
use problem::Failure;
use serde::Deserialize;
use serde_json::{Value, json};
use shelf::{Entry, Shelf, Target};
use verdicts::Trust;
use wasm_bindgen::prelude::wasm_bindgen;

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
enum Request {
    Open {
        files: Vec<Entry>,
    },
    /// If nobody is trusted, signers are not checked.
    Validate {
        at: Option<String>,
        trust: Trust,
    },
    Describe {
        at: Option<String>,
    },
    Sheets {
        at: Option<String>,
        file: String,
    },
    Find {
        at: Option<String>,
        text: String,
    },
    Convert {
        file: String,
        to: Target,
    },
    Ask {
        settings: Settings,
        question: String,
    },
    List {
        settings: Settings,
    },
    Picture {
        settings: Settings,
        question: Option<String>,
    },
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
            Request::Open { files } => {
                (*shelf, *asker) = (Shelf::of(files), Asker::default());
                Ok(Value::Null)
            }
            Request::Validate { at, trust } => verdicts::validate(shelf.files(), problem::time(&at)?, &trust),
            Request::Describe { at } => shelf.descriptions(problem::time(&at)?),
            Request::Sheets { at, file } => Ok(shelf.sheets(problem::time(&at)?, &file)),
            Request::Find { at, text } => Ok(shelf.find(problem::time(&at)?, &text)),
            Request::Convert { file, to } => shelf.convert(&file, to),
            Request::Ask { settings, question } => answers::ask(asker.policy(shelf, settings)?, &question),
            Request::List { settings } => answers::list(asker.policy(shelf, settings)?),
            Request::Picture { settings, question } => answers::picture(asker.policy(shelf, settings)?, question),
        }
    }
}

//! XPath 1.0 patterns, compiled once and bounded in depth and work.
//!
//! A term has many spellings in XML, and a pattern must not tell them apart. So the candidate is one tree that stands
//! for all of them, with the nodes and texts that vary marked, and every value says what is known of it in all of
//! them. The `xpath-eval` crate only parses.

mod axes;
mod candidate;
mod compile;
mod evaluate;
mod functions;
mod needs;
mod number;
mod spellings;
mod text;
mod value;

pub(crate) use needs::exclude_each_other;
pub use needs::{needed_texts, texts_at};

use crate::terms::view::Pattern;
use candidate::Candidate;
use evaluate::Evaluator;
use foldhash::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use xpath_eval::Expr;
use xrml_syntax::internal::{Term, Terms, namespace, to_tree_without_keys, xpath_prefixes};

#[derive(Default)]
pub struct Expressions {
    compiled: Mutex<HashMap<String, Option<Arc<Expr>>>>,
}

impl Expressions {
    /// `None` if the pattern cannot be evaluated on this value, or could tell two spellings of it apart.
    pub fn matches(&self, terms: &Terms, pattern: Term, value: Term, work: &mut u64) -> Option<bool> {
        let Pattern::XPath { expression, language: Term::ABSENT, prefixes } = Pattern::of(terms, pattern) else {
            return None;
        };
        let text = terms.text(expression);
        let expression = self.compile(text)?;
        let lookup = |prefix: &str| {
            let pairs = prefixes.iter().map(|&pair| terms.parts(pair).map(|part| terms.text(part)));
            pairs.chain([["xml", namespace::XML]]).find(|[own, _]| *own == prefix).map(|[_, namespace]| namespace)
        };
        if !xpath_prefixes(text).into_iter().all(|prefix| lookup(prefix).is_some()) {
            return None;
        }
        if value == Term::ABSENT || value == Term::ANYONE {
            return Some(false);
        }
        let tree = to_tree_without_keys(terms, value).ok()?;
        let candidate = Candidate::new(&tree);
        let verdict = Evaluator { candidate: &candidate, namespace_of: &lookup }.verdict(&expression);
        *work += candidate.work();
        verdict
    }

    fn compile(&self, text: &str) -> Option<Arc<Expr>> {
        let mut compiled = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        if !compiled.contains_key(text) {
            compiled.insert(text.into(), compile::compile(text).map(Arc::new));
        }
        compiled.get(text)?.clone()
    }
}

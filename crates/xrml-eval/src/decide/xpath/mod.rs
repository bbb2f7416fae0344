//! XPath 1.0 patterns, compiled once and bounded in depth and work.
//!
//! A term has many spellings in XML, and a pattern must not tell them apart. So the candidate is one tree that stands
//! for all of them, with the nodes and texts that vary marked, and every value says what is known of it in all of
//! them. The `xpath-eval` crate only parses.

mod axes;
mod candidate;
mod evaluate;
mod functions;
mod number;
mod spellings;
mod text;
mod value;

use candidate::Candidate;
use evaluate::Evaluator;
use foldhash::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use xpath_eval::Expr;
use xrml_syntax::internal::{Term, Terms, namespace, to_tree_without_keys, xpath_prefixes};

/// The parser and the evaluator recurse on both of these.
const BRACKET_DEPTH: usize = 24;
const TOKENS: usize = 1000;

#[derive(Default)]
pub(crate) struct Expressions {
    compiled: Mutex<HashMap<String, Option<Arc<Expr>>>>,
}

impl Expressions {
    /// `None` if the pattern cannot be evaluated on this value, or could tell two spellings of it apart.
    pub fn matches(&self, terms: &Terms, pattern: Term, value: Term, work: &mut u64) -> Option<bool> {
        let [text, Term::ABSENT, ref bindings @ ..] = *terms.children(pattern) else { return None };
        let text = terms.text(text);
        let expression = self.compile(text)?;
        let lookup = |prefix: &str| {
            let pair = bindings.iter().find(|&&pair| terms.text(terms.child(pair, 0)) == prefix);
            pair.map(|&pair| terms.text(terms.child(pair, 1))).or((prefix == "xml").then_some(namespace::XML))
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
            let expression = is_safe(text).then(|| xpath_eval::parse(text).ok()).flatten();
            compiled.insert(text.into(), expression.map(Arc::new));
        }
        compiled.get(text)?.clone()
    }
}

fn is_safe(text: &str) -> bool {
    let (mut quote, mut code) = (None, String::new());
    for c in text.chars() {
        match (quote, c) {
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '\'') => quote = Some(c),
            (None, _) => code.push(c),
        }
    }
    let depths = code.bytes().scan(0usize, |depth, byte| {
        *depth = (*depth + usize::from(b"([".contains(&byte))).saturating_sub(usize::from(b")]".contains(&byte)));
        Some(*depth)
    });
    // A hyphen or a digit may end a name, so each run of letters is counted as a token of its own.
    let signs = code.chars().filter(|c| c.is_ascii_punctuation()).count();
    let words = code.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).count();
    text.len() <= 100 * TOKENS && signs + words <= TOKENS && depths.max().unwrap_or(0) <= BRACKET_DEPTH
}

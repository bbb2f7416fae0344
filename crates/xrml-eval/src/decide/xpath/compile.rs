//! Parsing an expression, unless it is too deep or too long.

use xpath_eval::Expr;

/// The parser and the evaluator recurse on both of these.
const BRACKET_DEPTH: usize = 24;
const TOKENS: usize = 1000;

pub(super) fn compile(text: &str) -> Option<Expr> {
    is_safe(text).then(|| xpath_eval::parse(text).ok()).flatten()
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

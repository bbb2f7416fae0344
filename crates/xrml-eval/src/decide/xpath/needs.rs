//! What a pattern needs of a value, if it picks by name as `editionId[@value="" or @value="Excel"]` does.

use super::candidate::Candidate;
use super::compile::compile;
use super::evaluate::Evaluator;
use crate::terms::view::Pattern;
use xpath_eval::{Axis, EqualityOp, Expr, FilterExpr, NodeTest, PathExpr, PrimaryExpr, Step};
use xrml_syntax::internal::{Term, Terms, to_tree_without_keys};

fn expression_of(terms: &Terms, pattern: Term) -> Option<&str> {
    let Pattern::XPath { expression, language: Term::ABSENT, .. } = Pattern::of(terms, pattern) else { return None };
    Some(terms.text(expression))
}

/// Paths, each with a text. A value matches only if it has one of them. `None` if something else could match.
pub fn needed_texts(terms: &Terms, pattern: Term) -> Option<Vec<(String, String)>> {
    let mut found = Vec::new();
    gather(&compile(expression_of(terms, pattern)?)?, "", &mut found).map(|()| found)
}

/// Whether it is plain that no value matches both: one is the other's `not`, or they want one attribute to differ.
pub(crate) fn exclude_each_other(terms: &Terms, one: Term, other: Term) -> bool {
    let is_negation = |one, other| Some(format!("not({})", expression_of(terms, one)?) == expression_of(terms, other)?);
    let differ = |ours: Vec<(String, String)>, theirs: Vec<(String, String)>| {
        ours.iter()
            .all(|(path, text)| path.starts_with('@') && theirs.iter().all(|its| its.0 == *path && its.1 != *text))
    };
    [is_negation(one, other), is_negation(other, one)].contains(&Some(true))
        || needed_texts(terms, one).zip(needed_texts(terms, other)).is_some_and(|(ours, theirs)| differ(ours, theirs))
}

/// The texts that a ground value has at one of those paths, if every spelling has only these.
pub fn texts_at(terms: &Terms, value: Term, path: &str, work: &mut u64) -> Option<Vec<String>> {
    if value == Term::ABSENT || value == Term::ANYONE {
        return None;
    }
    let (path, tree) = (compile(path)?, to_tree_without_keys(terms, value).ok()?);
    let candidate = Candidate::new(&tree);
    let texts = Evaluator { candidate: &candidate, namespace_of: &|_| None }.exact_texts(&path);
    *work += candidate.work();
    texts
}

/// Adds each path and text that would make the expression true at `context`. `None` if anything else could.
fn gather(expression: &Expr, context: &str, found: &mut Vec<(String, String)>) -> Option<()> {
    match expression {
        Expr::Or(left, right) => gather(left, context, found).and_then(|()| gather(right, context, found)),
        Expr::Equality(left, EqualityOp::Eq, right) => {
            let (side, text) = literal(right).map(|text| (left, text)).or_else(|| Some((right, literal(left)?)))?;
            let (path, []) = plain_path(side, context)? else { return None };
            found.push((path, text.into()));
            Some(())
        }
        _ => match plain_path(expression, context)? {
            (path, [predicate]) => gather(predicate, &(path + "/"), found),
            _ => None,
        },
    }
}

fn literal(expression: &Expr) -> Option<&str> {
    let Expr::Path(PathExpr::Filter(filter)) = expression else { return None };
    let FilterExpr { primary: PrimaryExpr::Literal(text), predicates } = filter else { return None };
    predicates.is_empty().then_some(text)
}

/// A path that goes down from `context` by names without prefixes, and the predicates of its last step.
fn plain_path<'e>(expression: &'e Expr, context: &str) -> Option<(String, &'e [Expr])> {
    let Expr::Path(PathExpr::Location(path)) = expression else { return None };
    let (last, before) = path.steps.split_last()?;
    if path.is_absolute || before.iter().any(|step| !step.predicates.is_empty()) {
        return None;
    }
    let written = |step: &Step| match (step.axis, &step.node_test) {
        (Axis::Child, NodeTest::QName(name)) if name.prefix.is_none() => Some(format!("child::{}", name.local)),
        (Axis::Attribute, NodeTest::QName(name)) if name.prefix.is_none() => Some(format!("@{}", name.local)),
        _ => None,
    };
    let steps: Vec<String> = path.steps.iter().map(written).collect::<Option<_>>()?;
    Some((format!("{context}{}", steps.join("/")), &last.predicates))
}

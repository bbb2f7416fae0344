//! A quick refusal for the patterns that pick by name, as `editionId[@value="" or @value="Excel"]` does.
//!
//! Where each of many licences picks its own from many values, nearly every pair fails. Such a pattern needs one of a
//! few texts at a fixed path. So the texts at that path are found once for a value, and a pair is then two look-ups.

use super::candidate::Candidate;
use super::compile::compile;
use super::evaluate::Evaluator;
use foldhash::HashMap;
use foldhash::quality::RandomState;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use xpath_eval::{Axis, EqualityOp, Expr, FilterExpr, NodeTest, PathExpr, PrimaryExpr, Step};
use xrml_syntax::internal::{Term, Terms, to_tree_without_keys};

type Needs = SmallVec<[(usize, u64); 2]>;

/// Texts go by their hashes. A collision only lets a pair through to the evaluator.
#[derive(Default)]
pub(crate) struct Sieve {
    hasher: RandomState,
    paths: Vec<String>,
    numbers: HashMap<String, usize>,
    /// For a pattern, the texts of which it needs one, each with the number of its path.
    needs: HashMap<Term, Option<Needs>>,
    /// For a value and a path, the texts there, if every spelling has only those.
    texts: HashMap<(Term, usize), Option<SmallVec<[u64; 2]>>>,
}

/// Many ground values, to be sifted by many patterns of one sieve.
pub(crate) struct Values {
    all: Vec<Term>,
    /// By the number of a path, the values that have each text there. Under `None` are those that may have any.
    by_text: HashMap<usize, HashMap<Option<u64>, Vec<Term>>>,
}

impl Values {
    pub fn new(all: Vec<Term>) -> Values {
        Values { all, by_text: HashMap::default() }
    }
}

impl Sieve {
    /// Whether no spelling of the ground value matches the pattern. `false` says nothing.
    pub fn refuses(&mut self, terms: &Terms, pattern: Term, value: Term, work: &mut u64) -> bool {
        self.needs(terms, pattern).is_some_and(|needs| {
            needs
                .iter()
                .all(|(path, text)| self.texts(terms, value, *path, work).is_some_and(|has| !has.contains(text)))
        })
    }

    /// The values that it does not refuse, or `None` if it can refuse none for this pattern.
    pub fn sift(&mut self, terms: &Terms, pattern: Term, values: &mut Values, work: &mut u64) -> Option<Vec<Term>> {
        let mut kept = Vec::new();
        for (path, text) in self.needs(terms, pattern)? {
            let by_text = values.by_text.entry(path).or_insert_with(|| {
                let mut by_text = HashMap::<_, Vec<_>>::default();
                for &value in &values.all {
                    match self.texts(terms, value, path, work) {
                        Some(texts) => {
                            texts.iter().for_each(|&text| by_text.entry(Some(text)).or_default().push(value))
                        }
                        None => by_text.entry(None).or_default().push(value),
                    }
                }
                by_text
            });
            kept.extend([Some(text), None].iter().filter_map(|text| by_text.get(text)).flatten());
        }
        kept.sort_unstable();
        kept.dedup();
        Some(kept)
    }

    fn needs(&mut self, terms: &Terms, pattern: Term) -> Option<Needs> {
        let Sieve { hasher, paths, numbers, needs, .. } = self;
        let find = || {
            let [text, Term::ABSENT, ..] = *terms.children(pattern) else { return None };
            let mut found = Vec::new();
            gather(&compile(terms.text(text))?, "", &mut found)?;
            let numbered = found.into_iter().map(|(path, text)| {
                let number = numbers.entry(path).or_insert_with_key(|path| {
                    paths.push(path.clone());
                    paths.len() - 1
                });
                (*number, hasher.hash_one(text))
            });
            Some(numbered.collect())
        };
        needs.entry(pattern).or_insert_with(find).clone()
    }

    fn texts(&mut self, terms: &Terms, value: Term, path: usize, work: &mut u64) -> Option<&[u64]> {
        let Sieve { hasher, paths, texts, .. } = self;
        let find =
            || Some(texts_at(terms, value, &paths[path], work)?.iter().map(|text| hasher.hash_one(text)).collect());
        texts.entry((value, path)).or_insert_with(find).as_deref()
    }
}

fn texts_at(terms: &Terms, value: Term, path: &str, work: &mut u64) -> Option<Vec<String>> {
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

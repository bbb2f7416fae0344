//! The resources that an XPath pattern may match, by the texts that it needs.
//!
//! Where each of many licences picks its own from many values, as each of Office's picks its editions, nearly every
//! pair fails. The texts at a path are found once for each value, and a pattern then looks up its own.

use crate::decide::{needed_texts, texts_at};
use foldhash::HashMap;
use xrml_syntax::internal::{Term, Terms};

pub(super) struct Resources {
    all: Vec<Term>,
    /// For a path, the resources that have each text there. Under `None` are those that may have any.
    by_text: HashMap<String, HashMap<Option<String>, Vec<Term>>>,
    matching: HashMap<Term, Option<Vec<Term>>>,
}

impl Resources {
    pub fn new(all: Vec<Term>) -> Resources {
        Resources { all, by_text: HashMap::default(), matching: HashMap::default() }
    }

    /// `None` if the pattern does not tell at a glance.
    pub fn that_may_match(&mut self, terms: &Terms, pattern: Term, work: &mut u64) -> Option<Vec<Term>> {
        let find = || {
            let mut kept = Vec::new();
            for (path, text) in needed_texts(terms, pattern)? {
                let by_text = self.by_text.entry(path).or_insert_with_key(|path| {
                    let mut by_text = HashMap::<_, Vec<_>>::default();
                    for &value in &self.all {
                        let texts = texts_at(terms, value, path, work)
                            .map_or(vec![None], |texts| texts.into_iter().map(Some).collect());
                        texts.into_iter().for_each(|text| by_text.entry(text).or_default().push(value));
                    }
                    by_text
                });
                kept.extend([Some(text), None].iter().filter_map(|text| by_text.get(text)).flatten());
            }
            kept.sort_unstable();
            kept.dedup();
            Some(kept)
        };
        self.matching.entry(pattern).or_insert_with(find).clone()
    }
}

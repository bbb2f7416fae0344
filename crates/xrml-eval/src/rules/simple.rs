//! A short cut in lowering, for the many grants that need only their variables opened.

use super::{Rule, Source};
use smallvec::SmallVec;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// How many sources are prefetched together.
pub(super) const RUN: usize = 32;

/// The variables for a list of binders. One grant after another has the same list.
pub(super) struct Opened {
    binders: Term,
    /// `None` if a binder has a pattern or stands for a whole set.
    variables: Option<(TermList, Term)>,
}

impl Opened {
    pub fn new(terms: &mut Terms, binders: Term) -> Opened {
        let each = terms.child_list(binders).into_iter().enumerate();
        let open = |(place, binder): (usize, Term)| match *terms.children(binder) {
            [sort] if sort != name::ALL_PRINCIPALS => Some(terms.meta(place, sort)),
            _ => None,
        };
        let values: Option<TermList> = each.map(open).collect();
        Opened { binders, variables: values.map(|values| (values.clone(), terms.list(&values))) }
    }

    #[inline]
    pub fn rule(&mut self, terms: &mut Terms, grant: Term, source: u32) -> Option<Rule> {
        let [binders, control, condition, head] = terms.parts(grant);
        let has_one_goal = condition == Term::TRUE || terms.kind(condition) == Kind::Requires;
        if control != Term::ABSENT || terms.kind(head) != Kind::Perm || !has_one_goal {
            return None;
        } else if binders == Term::EMPTY_LIST {
            return Some(Rule { body: condition, ..Rule::fact(head, source, grant) });
        } else if binders != self.binders {
            *self = Opened::new(terms, binders);
        }
        let (values, variables) = self.variables.as_ref()?;
        let (head, body) = (terms.open(head, values), terms.open(condition, values));
        Some(Rule { body, variables: *variables, ..Rule::fact(head, source, grant) })
    }

    /// Starts to load what opening these sources' grants will read, one level at a time.
    pub fn prefetch(&self, terms: &mut Terms, sources: &[Source]) {
        let Some((values, _)) = self.variables.as_ref().filter(|(values, _)| !values.is_empty()) else { return };
        let grants = sources.iter().map(|source| terms.parts::<4>(source.grant));
        let alike: SmallVec<[_; RUN]> = grants.filter(|[binders, ..]| *binders == self.binders).collect();
        alike
            .iter()
            .for_each(|&[.., condition, head]| [condition, head].into_iter().for_each(|part| terms.prefetch(part)));
        let mut hashes = SmallVec::<[u32; RUN]>::new();
        for [.., condition, head] in alike {
            let open = |part| if terms.kind(part) == Kind::Var { values[terms.address(part).1] } else { part };
            terms.prefetch_like(head, terms.parts(head).map(open));
            if terms.kind(condition) == Kind::Requires {
                let mut children = terms.parts(condition);
                children[0] = terms.open(children[0], values);
                hashes.push(terms.prefetch_like(condition, children));
            }
        }
        for hash in hashes {
            terms.prefetch_hashed(hash);
        }
    }
}

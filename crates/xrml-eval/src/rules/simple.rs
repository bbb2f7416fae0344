//! A short cut in lowering, for the many grants that need only their variables opened.

use super::rule::Rule;
use crate::ids::SourceId;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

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
    pub fn rule(&mut self, terms: &mut Terms, grant: Term, source: Option<SourceId>) -> Option<Rule> {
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
        let (head, body) = (terms.instantiate(head, values), terms.instantiate(condition, values));
        Some(Rule { body, variables: *variables, ..Rule::fact(head, source, grant) })
    }
}

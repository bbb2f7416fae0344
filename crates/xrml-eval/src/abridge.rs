//! Grants as an explanation shows them: of a group only the member that is used, and of a long list of principals
//! only those that take part.

use crate::terms::view::{Receivers, blocks_on, holder_of, is_member, issuers_of, members_of};
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// A list of principals or a group that is not used is shown whole up to this length, and else by its first few.
const LONGEST: usize = 8;
const FIRST_FEW: usize = 3;

/// What an explanation uses.
#[derive(Default, Clone)]
pub(crate) struct Used {
    /// Members of groups, each with its place.
    members: Vec<(usize, Term)>,
    pub principals: Vec<Term>,
}

impl Used {
    /// Adds the members that lie on a rule's path through its grant.
    pub fn add_path(&mut self, terms: &Terms, grant: Term, path: Term) {
        self.members.extend(blocks_on(terms, grant, path).skip(1));
    }

    /// The term with the rest left out, and how many parts that is. With `strictly`, short groups lose theirs too.
    pub fn abridge(&self, terms: &mut Terms, term: Term, strictly: bool) -> (Term, usize) {
        let mut omitted = 0;
        (self.rewrite(terms, term, strictly && !self.members.is_empty(), &mut omitted), omitted)
    }

    fn rewrite(&self, terms: &mut Terms, term: Term, strictly: bool, omitted: &mut usize) -> Term {
        if (terms.size(term) <= LONGEST && !strictly) || terms.children(term).is_empty() {
            return term;
        }
        let mut keep = |all: &[Term], mut used: TermList| {
            used.sort_unstable();
            used.dedup();
            let kept = if used.is_empty() { all.iter().copied().take(FIRST_FEW).collect() } else { used };
            *omitted += all.len() - kept.len();
            kept
        };
        let (members, among) = (members_of(terms, term), |is_among: &dyn Fn(Term) -> bool| {
            self.principals.iter().copied().filter(|&one| is_among(one)).collect()
        });
        let used: TermList = self
            .members
            .iter()
            .filter(|(place, member)| members.get(*place) == Some(member))
            .map(|one| one.1)
            .collect();
        let mut children = match (Receivers::of(terms, term), issuers_of(terms, term)) {
            _ if members.len() > LONGEST || (strictly && !used.is_empty()) => {
                [holder_of(terms, term)].into_iter().chain(keep(members, used)).collect()
            }
            (Some(to), _) if to.principals.len() > LONGEST => {
                [to.binders].into_iter().chain(keep(to.principals, among(&|one| to.names(one)))).collect()
            }
            (_, Some(set)) if terms.kind(set) == Kind::Set && terms.members(&set).len() > LONGEST => {
                let kept = keep(terms.members(&set), among(&|one| is_member(terms, one, set)));
                [terms.set(&kept)][..].into()
            }
            _ => terms.child_list(term),
        };
        children.iter_mut().for_each(|child| *child = self.rewrite(terms, *child, strictly, omitted));
        if *children == *terms.children(term) { term } else { terms.rebuild(term, &children) }
    }
}

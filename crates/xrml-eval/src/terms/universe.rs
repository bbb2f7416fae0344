//! What variables range over when nothing binds them.

use super::view::{Perm, holder_of, issuers_of};
use foldhash::HashSet;
use xrml_syntax::internal::{Grant, Kind, Term, Terms, name};

/// The closed terms that some grants or a question mention, by the role in which they do.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub(crate) struct Universe {
    /// Single principals.
    pub principals: Vec<Term>,
    pub sets: Vec<Term>,
    pub rights: Vec<Term>,
    pub resources: Vec<Term>,
    pub conditions: Vec<Term>,
}

impl Universe {
    pub fn of(terms: &Terms, issuers: impl Iterator<Item = Term>, mentioned: impl Iterator<Item = Term>) -> Universe {
        let mut all = Universe { principals: issuers.collect(), ..Universe::default() };
        let mut seen = HashSet::default();
        for whole in mentioned {
            terms.walk(whole, &mut |term| {
                let is_new = seen.insert(term);
                match terms.kind(term) {
                    _ if !is_new => {}
                    Kind::Name | Kind::Key => all.principals.push(term),
                    Kind::Set => all.sets.push(term),
                    Kind::Issuers => {
                        all.principals.extend(issuers_of(terms, term).iter().flat_map(|who| terms.members(who)))
                    }
                    Kind::Group => all.principals.extend(terms.members(&holder_of(terms, term))),
                    Kind::Grant => {
                        all.resources.push(term);
                        all.conditions.extend(terms.as_grant(term).map(|grant| grant.condition));
                    }
                    Kind::Perm => {
                        let Perm { holder, right, resource } = Perm::of(terms, term);
                        all.principals.extend(terms.members(&holder));
                        all.rights.push(right);
                        all.resources.push(resource);
                    }
                    _ => {}
                }
                is_new
            });
        }
        all.principals.retain(|&term| terms.admits(name::PRINCIPAL, term));
        for list in [&mut all.principals, &mut all.sets, &mut all.rights, &mut all.resources, &mut all.conditions] {
            list.retain(|&term| terms.is_closed(term) && term.is_ground() && term != Term::ABSENT);
            list.sort_unstable();
            list.dedup();
        }
        all
    }

    /// The terms here that a variable of this sort may take.
    pub fn values<'a>(&'a self, terms: &'a Terms, sort: Term) -> impl Iterator<Item = Term> {
        let lists: Vec<&[Term]> = match sort {
            name::PRINCIPAL | name::KEY_HOLDER => vec![&self.principals],
            name::RIGHT => vec![&self.rights],
            name::RESOURCE => vec![&self.resources],
            name::CONDITION => vec![&self.conditions],
            _ => vec![&self.principals, &self.sets, &self.rights, &self.resources, &self.conditions],
        };
        lists.into_iter().flatten().copied().filter(move |&term| terms.admits(sort, term))
    }
}

/// Some value of a sort, for a variable whose value does not matter.
pub(crate) fn witness(terms: &mut Terms, sort: Term) -> Term {
    let (someone, property) = (terms.atom(Kind::Name, "anybody"), terms.atom(Kind::Property, "Anything"));
    let conclusion = terms.perm(someone, Term::POSSESS, property);
    let grant = terms.grant(Grant::of(conclusion), Term::EMPTY_LIST);
    match sort {
        name::PRINCIPAL | name::KEY_HOLDER => someone,
        name::RIGHT => terms.atom(Kind::Right, "anyRight"),
        name::CONDITION => Term::TRUE,
        name::PROPERTY => property,
        name::ALL_PRINCIPALS => terms.set(&[]),
        name::RESOURCE | name::LICENSE_PART | name::GRANT | Term::ABSENT => grant,
        _ => terms.make(Kind::Element, &[sort]),
    }
}

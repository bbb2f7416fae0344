//! Which grants are restrained, and which licences affect each other.

use crate::engine::Search;
use crate::ground::solutions;
use crate::ids::SourceId;
use crate::rules::Rule;
use crate::terms::literal::{Goal, literals, said};
use crate::terms::unify::slots_for;
use foldhash::HashMap;
use xrml_syntax::internal::{Term, Terms};

/// For each variable that only the condition mentions, whether it ranges over principals.
pub(crate) fn condition_only(terms: &Terms, rule: &Rule) -> impl Iterator<Item = bool> {
    let in_head = terms.metas(rule.head);
    let only = terms
        .metas(if rule.delegates { Term::TRUE } else { rule.body })
        .into_iter()
        .filter(move |meta| !in_head.contains(meta));
    only.map(|meta| Terms::is_principal_sort(terms.sort_of(meta)))
}

pub(crate) fn is_restrained(terms: &Terms, rule: &Rule) -> bool {
    condition_only(terms, rule).all(|is_principal| is_principal)
}

/// A `Said` stands between the licences that affect it and those that have it, so the graph stays sparse.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    License(SourceId),
    Said(Term),
}

fn affected_by(search: &mut Search, vertex: Vertex) -> Vec<Vertex> {
    let policy = search.policy;
    match vertex {
        Vertex::License(id) => {
            let conditions = policy.rules_of(id).flat_map(|rule| literals(&policy.terms, &policy.rule(rule).body));
            conditions
                .filter(|&&literal| said(&policy.terms, literal).is_some())
                .map(|&literal| Vertex::Said(literal))
                .collect()
        }
        Vertex::Said(literal) => {
            let (literal, mut sources) = (search.terms.polarity(literal).1, Vec::new());
            let (goal, slots) =
                (Goal::of(&mut search.terms, literal, Term::ABSENT), slots_for(&search.terms, &[literal]));
            search.for_each_rule(goal, |search, id, issuer| {
                let rule = search.rule(id);
                if search.fits(rule, goal, slots, issuer)
                    && !solutions(search, Term::EMPTY_LIST, &[]).is_ok_and(|all| all.is_empty())
                {
                    sources.extend(rule.source.map(Vertex::License));
                }
                true
            });
            sources
        }
    }
}

/// The length of the longest chain of licences that affect each other, or else the licences on a cycle.
pub(crate) fn affects_cycle(search: &mut Search) -> Result<usize, Vec<SourceId>> {
    // `None` while a vertex is on the path.
    let (mut chains, mut longest) = (HashMap::<Vertex, Option<usize>>::default(), 0);
    for (start, _) in search.policy.licenses() {
        let mut path = vec![(None, vec![Vertex::License(start)], 0)];
        while let Some((vertex, mut todo, mut below)) = path.pop() {
            let Some(&next) = todo.last() else {
                below += usize::from(matches!(vertex, Some(Vertex::License(_))));
                chains.extend(vertex.map(|vertex| (vertex, Some(below))));
                longest = longest.max(below);
                continue;
            };
            match chains.get(&next) {
                Some(Some(chain)) => {
                    todo.pop();
                    path.push((vertex, todo, below.max(*chain)));
                }
                Some(None) => {
                    let cycle =
                        path.iter().map(|entry| entry.0).chain([vertex]).skip_while(|&on_path| on_path != Some(next));
                    return Err(cycle
                        .filter_map(|v| if let Some(Vertex::License(id)) = v { Some(id) } else { None })
                        .collect());
                }
                None => {
                    chains.insert(next, None);
                    path.extend([(vertex, todo, below), (Some(next), affected_by(search, next), 0)]);
                }
            }
        }
    }
    Ok(longest)
}

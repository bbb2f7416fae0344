//! Which grants are restrained, and which licences affect each other.

use crate::engine::Workspace;
use crate::engine::ground::solutions;
use crate::ids::SourceId;
use crate::rules::Rule;
use crate::terms::literal::{Goal, said};
use crate::terms::unify::slots_for;
use crate::terms::view::atom_of;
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
pub(crate) enum Vertex {
    License(SourceId),
    Said(Term),
}

pub(super) fn saids_of<'a>(terms: &'a Terms, rule: &'a Rule) -> impl Iterator<Item = Vertex> {
    rule.literals(terms).iter().filter(|&&literal| said(terms, literal).is_some()).map(|&literal| Vertex::Said(literal))
}

fn affected_by(work: &mut Workspace, vertex: Vertex) -> Vec<Vertex> {
    let program = work.program;
    let literal = match vertex {
        Vertex::License(id) => {
            return program.rules_of(id).flat_map(|rule| saids_of(&program.terms, program.rule(rule))).collect();
        }
        Vertex::Said(literal) => atom_of(&work.terms, literal),
    };
    let (goal, slots) = (Goal::of(&mut work.terms, literal, Term::ABSENT), slots_for(&work.terms, &[literal]));
    let affecting = work.fitting(goal).into_iter().filter_map(|id| {
        let rule = work.rule(id);
        let fits =
            work.fits(&rule, goal, slots) && !solutions(work, Term::EMPTY_LIST, &[]).is_ok_and(|all| all.is_empty());
        rule.source.filter(|_| fits).map(Vertex::License)
    });
    affecting.collect()
}

/// From these vertices on: the length of the longest chain of licences that affect each other, and all the licences
/// that are reached. Or else the licences on a cycle.
pub(crate) fn affects_cycle(
    work: &mut Workspace,
    starts: impl Iterator<Item = Vertex>,
) -> Result<(usize, Vec<SourceId>), Vec<SourceId>> {
    // `None` while a vertex is on the path.
    let (mut chains, mut longest) = (HashMap::<Vertex, Option<usize>>::default(), 0);
    let license = |vertex| if let Vertex::License(id) = vertex { Some(id) } else { None };
    for start in starts {
        let mut path = vec![(None, vec![start], 0)];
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
                    return Err(cycle.flatten().filter_map(license).collect());
                }
                None => {
                    chains.insert(next, None);
                    path.extend([(vertex, todo, below), (Some(next), affected_by(work, next), 0)]);
                }
            }
        }
    }
    Ok((longest, chains.into_keys().filter_map(license).collect()))
}

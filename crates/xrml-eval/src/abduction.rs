//! The least sets of open conditions under which a conclusion holds.

use crate::classical::checked;
use crate::decide::is_abducible;
use crate::engine::{Search, solve_all};
use crate::ground::Exhausted;
use crate::rules::{Rule, lower};
use crate::terms::literal::{Status, literals};
use crate::terms::unify::fill;
use xrml_syntax::internal::{Kind, Term};

/// Runs `work` with tables whose answers list the open conditions that they need.
pub(crate) fn abducing<'p, T>(search: &mut Search<'p>, work: impl FnOnce(&mut Search<'p>) -> T) -> T {
    search.forget_tables();
    search.judge.abduces = true;
    let result = work(search);
    search.judge.abduces = false;
    search.forget_tables();
    result
}

/// A set of conditions for each way to a ground conclusion, or to every instance of a general one. The search must be
/// abducing.
pub(crate) fn ways(search: &mut Search, conclusion: Term) -> Result<Vec<Vec<Term>>, Exhausted> {
    let mut rules = Vec::new();
    if search.terms.kind(conclusion) == Kind::Grant {
        lower(&mut search.terms, conclusion, None, &[], &mut rules);
    }
    let Rule { head, body: patterns, .. } = rules.pop().unwrap_or(Rule::fact(conclusion, None, Term::ABSENT));
    let goal = search.terms.make(Kind::Requires, &[head, Term::ABSENT]);
    let solutions = checked(search, |search| solve_all(search, Term::ABSENT, head, &[goal]))?.ok_or(Exhausted)?;
    let (terms, mut ways) = (&mut search.terms, Vec::new());
    for solution in solutions.into_iter().filter(|one| one.subject == head && one.status > Status::Unknown) {
        let (open, tests): (Vec<Term>, Vec<Term>) =
            terms.children(solution.waiting).iter().partition(|&&test| is_abducible(terms, test));
        if tests.iter().all(|test| literals(terms, &patterns).contains(test)) {
            // A variable's number says nothing outside its answer.
            ways.push(
                open.into_iter().map(|test| fill(terms, test, &mut |terms, _| terms.meta(0, Term::ABSENT))).collect(),
            );
        }
    }
    Ok(ways)
}

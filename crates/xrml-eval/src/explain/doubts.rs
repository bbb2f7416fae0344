//! Why an answer is `unknown`.

use crate::engine::Premise;
use crate::ids::{AnswerId, SourceId};
use crate::negation::Solver;
use crate::report::{DoubtKind, Undecided};
use crate::show::{cite, printer};
use crate::terms::literal::{Status, Test, unheld};
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Slot, count};

/// Follows an unknown answer down to the thing that could not be evaluated.
pub(super) fn doubt(Solver { work, tables, .. }: &Solver, mut answer: AnswerId) -> Option<Undecided> {
    let is_weak = |premise: &Premise| match premise {
        Premise::Answer(id) => tables.derivation(*id).status == Status::Unknown,
        _ => matches!(premise, Premise::Doubt(_) | Premise::Overgrown),
    };
    let literal = loop {
        match tables.derivation(answer).premises().find(is_weak)? {
            Premise::Answer(deeper) => answer = deeper,
            Premise::Doubt(literal) => break Some(literal),
            _ => break None,
        }
    };
    let license = tables.derivation(answer).rule.and_then(|rule| work.rule(rule).source).map(|id| cite(work, id));
    let Some(literal) = literal else {
        return Some(Undecided {
            kind: DoubtKind::TermLimit,
            message: "a term grew past the limit on size or nesting".into(),
            license,
        });
    };
    let line = |term, slot| printer(work).folding().line(unheld(&work.terms, term), slot);
    let (kind, message) = match (Test::of(&work.terms, literal), work.terms.kind(literal)) {
        (Some(Test::Matches { pattern, value }), _) if value.is_ground() => {
            (DoubtKind::Unsupported, format!("the pattern {} cannot be evaluated", line(pattern, Slot::Pattern)))
        }
        (Some(Test::Matches { pattern, .. }), _) => {
            (DoubtKind::Unbound, format!("nothing binds the variable that {} is to test", line(pattern, Slot::Pattern)))
        }
        (Some(Test::Undecidable { construct }), _) => {
            (DoubtKind::Unsupported, format!("{} cannot be evaluated", line(construct, Slot::Content)))
        }
        (Some(_), _) => (DoubtKind::Unbound, "nothing binds the delegated copy that is to be tested".into()),
        (_, Kind::Jointly) => {
            let who = line(literal, Slot::Principal);
            (DoubtKind::JointIssuers, format!("{who} asks for issuers acting together, which has no defined meaning"))
        }
        (_, Kind::Meta) => (DoubtKind::Unbound, "nothing binds the variable that stands for a condition".into()),
        _ => (DoubtKind::Unsupported, format!("the condition {} cannot be evaluated", line(literal, Slot::Condition))),
    };
    Some(Undecided { kind, message, license })
}

/// The licences that a search used most, before its budget ran out.
pub(super) fn busiest(Solver { work, tables, .. }: &Solver) -> Vec<Undecided> {
    const SHOWN: usize = 5;
    let mut uses = HashMap::<SourceId, usize>::default();
    tables.busy_rules().filter_map(|rule| work.rule(rule).source).for_each(|id| *uses.entry(id).or_default() += 1);
    let mut uses: Vec<_> = uses.into_iter().collect();
    uses.sort_unstable_by_key(|&(source, uses)| (std::cmp::Reverse(uses), source));
    let describe = |&(source, uses)| Undecided {
        kind: DoubtKind::BusyLicense,
        message: format!("this kept the search going, with {}", count(uses, "use")),
        license: Some(cite(work, source)),
    };
    uses.iter().take(SHOWN).map(describe).collect()
}

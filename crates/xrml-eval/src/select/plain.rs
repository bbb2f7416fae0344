//! The plain scan: everything is worth trying, in the order in which it was written.

use super::interface::{Select, Setting, Wanted};
use crate::ids::{RuleId, SourceId};
use crate::terms::literal::Prerequisite;
use crate::terms::unify::Bindings;
use xrml_syntax::internal::Term;

pub(super) struct Scan;

impl Select for Scan {
    fn rules(&mut self, setting: Setting, _: Wanted, out: &mut Vec<RuleId>) -> usize {
        out.extend((0..setting.program.rules.len()).map(RuleId::new));
        0
    }

    fn licenses(&mut self, setting: Setting, _: Wanted, out: &mut Vec<SourceId>) -> usize {
        out.extend((0..setting.program.sources.len()).map(SourceId::new));
        0
    }

    fn needing(&mut self, setting: Setting, _: Term) -> Vec<(RuleId, Term)> {
        let rules = (0..).map(RuleId::new).zip(&setting.program.rules);
        rules.flat_map(|(id, rule)| rule.hypotheses(&setting.program.terms).map(move |one| (id, one))).collect()
    }

    fn first_goal(&mut self, _: Setting, _: &mut Bindings, _: &[Term], _: Term) -> usize {
        0
    }

    fn values(&mut self, _: Setting, _: Prerequisite, _: &[Term]) -> Option<(Term, Vec<Term>)> {
        None
    }
}

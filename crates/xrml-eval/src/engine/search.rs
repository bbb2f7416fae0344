//! One run of the engine, and what it asks of those who know about `not`.

use super::tables::Tables;
use super::workspace::Workspace;
use crate::decide::Reduction;
use crate::ids::RuleId;
use crate::terms::literal::Goal;
use xrml_syntax::internal::{Term, TermList};

pub(crate) struct Search<'s, 'p> {
    pub work: &'s mut Workspace<'p>,
    pub tables: &'s mut Tables,
    /// `None` if `not` occurs nowhere. A set of tables is always searched with the same one.
    pub negation: Option<&'s mut dyn Negation>,
}

/// How a goal comes to be asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// As a bare condition, or as a licence's authority.
    Hypothesis,
    /// As a question, or under a trust root of its own.
    Question,
}

/// What else a branch must do, where it asks a trust root that has variables.
#[derive(Default)]
pub(crate) struct Detours {
    /// A test that it must pass.
    pub test: Option<Term>,
    /// The instances of that trust root under which the condition is taken as met.
    pub met_under: TermList,
}

pub(crate) trait Negation {
    /// Whether a goal is to be taken as met or as failed, with no search.
    fn presumes(&mut self, work: &mut Workspace, goal: Goal, role: Role) -> Option<bool>;

    /// Decides a ground `not Said`, or a test of consistency.
    fn decide(&mut self, work: &mut Workspace, literal: Term) -> Reduction;

    /// `root` is as the rule has it, and `renamed` as the goal does.
    fn detours(&mut self, work: &mut Workspace, root: Term, renamed: Term) -> Detours;

    /// The rules of what is supposed in the goal's context. `None` if nothing is supposed in any.
    fn supposed(&self, goal: Goal) -> Option<Vec<RuleId>>;
}

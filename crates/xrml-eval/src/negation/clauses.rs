//! Ground instances of grants as clauses, and the conclusions that those mention.

use super::solver::Solver;
use crate::engine::Exhausted;
use crate::engine::ground::Instance;
use crate::ids::RuleId;
use crate::terms::literal::{Status, bare, is_goal, literals};
use crate::terms::unify::substitute;
use crate::terms::view::atom_of;
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Term, TermList};

/// How much higher than the input a conclusion may grow before it is left in doubt.
const EXTRA_HEIGHT: usize = 12;

/// Why a clause stands for endlessly many instances, and is of unknown force.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Doubt {
    /// Some test on its variables cannot be evaluated.
    Untested,
    /// It holds for any value that matches its patterns. Some value is likely to, though none that was tried does.
    Unmatched,
    /// It leaves out literals that a model might have needed.
    Loose,
}

/// An instance as a disjunction: its conclusion, or the opposite of a bare condition, or a lack of authority.
#[derive(Debug, Clone)]
pub(crate) struct Clause {
    pub instance: Instance,
    pub literals: TermList,
    pub doubt: Option<Doubt>,
}

/// Decides whether a clause's other conditions leave it a chance, so that its literals are worth following.
pub(crate) type Admit<'a> = dyn FnMut(&mut Solver, &Clause) -> Result<bool, Exhausted> + 'a;

/// The clauses of one context, as they are found.
pub(super) struct Clauses<'a, 'b> {
    pub context: Term,
    admit: &'a mut Admit<'b>,
    offered: HashSet<(RuleId, Term, TermList, Option<Doubt>)>,
    /// The permissions that they mention, and of those, the cases: the ones that stand in a condition `not e`.
    pub atoms: Vec<Term>,
    pub cases: Vec<Term>,
    is_case: HashMap<Term, bool>,
    pub most_height: usize,
}

impl<'a, 'b> Clauses<'a, 'b> {
    /// To ask for a denial is to make a case of what it denies.
    pub fn new(solver: &Solver, context: Term, conclusion: Option<Term>, admit: &'a mut Admit<'b>) -> Self {
        let (work, (offered, atoms, cases, is_case)) = (&solver.work, Default::default());
        let most_height = work.program.height.max(work.terms.height(work.question)) * 2 + EXTRA_HEIGHT;
        let mut clauses = Clauses { context, admit, offered, atoms, cases, is_case, most_height };
        conclusion
            .map(|one| work.terms.polarity(one))
            .into_iter()
            .for_each(|(affirmed, atom)| clauses.mention(atom, !affirmed));
        clauses
    }

    pub fn mention(&mut self, atom: Term, is_case: bool) {
        let was_case = self.is_case.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            false
        });
        if is_case && !std::mem::replace(was_case, true) {
            self.cases.push(atom);
        }
    }

    /// Offers one clause for all the instances of a rule that have this conclusion and these values. It keeps what
    /// they have in common.
    pub fn doubt(
        &mut self,
        solver: &mut Solver,
        id: RuleId,
        head: Term,
        values: &[Term],
        doubt: Doubt,
    ) -> Result<(), Exhausted> {
        let (rule, terms) = (solver.work.rule(id), &mut solver.work.terms);
        let body = substitute(terms, rule.body, values);
        let is_kept = |&literal: &Term| {
            literal.is_ground() && is_goal(terms, atom_of(terms, literal)) && terms.height(head) <= self.most_height
        };
        let (goals, tests) =
            (literals(terms, &body).iter().copied().filter(is_kept).collect(), vec![(rule.grant, Status::Unknown)]);
        self.offer(solver, Instance { rule: id, values: values.into(), head, goals, tests }, Some(doubt))
    }

    pub fn offer(
        &mut self,
        solver: &mut Solver,
        mut instance: Instance,
        doubt: Option<Doubt>,
    ) -> Result<(), Exhausted> {
        if !self.offered.insert((instance.rule, instance.head, instance.values.clone(), doubt)) {
            return Ok(());
        }
        let rule = solver.work.rule(instance.rule);
        // An authority is one atom here, which cannot say in whose licences a copy's state is to be met.
        instance.tests.extend(solver.work.may_inherit(&rule, self.context).then_some((rule.grant, Status::Unknown)));
        let force = solver.work.force_as_condition(&rule, self.context);
        let terms = &mut solver.work.terms;
        let hypotheses: TermList =
            force.iter().chain(&instance.goals).filter_map(|&condition| bare(terms, condition)).collect();
        let head = Some(instance.head).filter(|head| head.is_ground());
        let literals =
            head.into_iter().chain(hypotheses.into_iter().map(|hypothesis| terms.negate(hypothesis))).collect();
        let clause = Clause { instance, literals, doubt };
        if (self.admit)(solver, &clause)? {
            for (place, &literal) in clause.literals.iter().enumerate() {
                let (affirmed, atom) = solver.work.terms.polarity(literal);
                self.mention(atom, affirmed && (place > 0 || head.is_none()));
            }
        }
        solver.work.spend(4 + clause.literals.len())
    }
}

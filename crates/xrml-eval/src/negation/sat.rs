//! Refutations and least cores, through the SAT solver. Each clause has a switch, so one solver serves every query.

use super::clauses::Clause;
use super::solver::Solver;
use crate::engine::Exhausted;
use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Term, Terms};

const STEPS_PER_CONFLICT: u64 = 10;

/// Stops the solver after so many conflicts, which is the same on every machine.
#[derive(Default)]
struct Meter {
    conflicts: u64,
    allowed: u64,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts += u64::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.conflicts > self.allowed
    }
}

pub(super) struct Sat<'c> {
    batsat: batsat::Solver<Meter>,
    pub clauses: Vec<&'c Clause>,
    switches: Vec<Lit>,
    atoms: HashMap<Term, batsat::Var>,
}

/// Some clauses, by their places.
pub(super) type Core = Vec<usize>;

impl<'c> Sat<'c> {
    pub fn new(terms: &Terms, clauses: Vec<&'c Clause>) -> Self {
        let mut sat = Sat {
            batsat: batsat::Solver::new(SolverOpts::default(), Meter::default()),
            clauses: Vec::new(),
            switches: Vec::new(),
            atoms: HashMap::default(),
        };
        for clause in &clauses {
            let switch = Lit::new(sat.batsat.new_var_default(), true);
            let mut literals: Vec<Lit> = clause.literals.iter().map(|&literal| sat.encode(terms, literal)).collect();
            literals.push(!switch);
            sat.batsat.add_clause_reuse(&mut literals);
            sat.switches.push(switch);
        }
        Sat { clauses, ..sat }
    }

    fn encode(&mut self, terms: &Terms, literal: Term) -> Lit {
        let (affirmed, atom) = terms.polarity(literal);
        Lit::new(*self.atoms.entry(atom).or_insert_with(|| self.batsat.new_var_default()), affirmed)
    }

    /// If these clauses cannot all hold while `denied` is false: those that the solver needed.
    pub fn refute(
        &mut self,
        solver: &mut Solver,
        active: &[usize],
        denied: Option<Term>,
    ) -> Result<Option<Core>, Exhausted> {
        let denial = denied.map(|literal| !self.encode(&solver.work.terms, literal));
        let assumptions: Vec<Lit> =
            denial.into_iter().chain(active.iter().map(|&clause| self.switches[clause])).collect();
        *self.batsat.cb_mut() = Meter { conflicts: 0, allowed: solver.work.program.max_steps() / STEPS_PER_CONFLICT };
        let result = self.batsat.solve_limited(&assumptions);
        let steps = self.batsat.cb().conflicts * STEPS_PER_CONFLICT + self.clauses.len() as u64 / 4 + 1;
        if solver.work.spend(steps as usize).is_err() || result == lbool::UNDEF {
            return Err(Exhausted);
        }
        let needed: HashSet<_> = self.batsat.unsat_core().iter().map(|literal| literal.var()).collect();
        Ok((result == lbool::FALSE)
            .then(|| active.iter().copied().filter(|&c| needed.contains(&self.switches[c].var())).collect()))
    }

    /// Drops whole grants while the rest still refutes, and then single instances.
    fn minimise(
        &mut self,
        solver: &mut Solver,
        active: &[usize],
        core: &[usize],
        denied: Option<Term>,
    ) -> Result<Core, Exhausted> {
        let source_of: Vec<_> =
            self.clauses.iter().map(|clause| solver.work.rule(clause.instance.rule).source).collect();
        let mut sources: Vec<_> = core.iter().map(|&clause| source_of[clause]).collect();
        sources.sort_unstable();
        sources.dedup();
        let mut kept: Core = active.iter().copied().filter(|&c| sources.binary_search(&source_of[c]).is_ok()).collect();
        for source in sources {
            let rest: Core = kept.iter().copied().filter(|&clause| source_of[clause] != source).collect();
            if self.refute(solver, &rest, denied)?.is_some() {
                kept = rest;
            }
        }
        kept = self.refute(solver, &kept, denied)?.unwrap_or(kept);
        for clause in kept.clone() {
            let rest: Core = kept.iter().copied().filter(|&other| other != clause).collect();
            kept = self.refute(solver, &rest, denied)?.unwrap_or(kept);
        }
        Ok(kept)
    }

    /// A core is made least only to be shown. That is done off the budget, so that it cannot change an answer.
    pub fn shown(&mut self, solver: &mut Solver, active: &[usize], core: Core, denied: Option<Term>) -> Core {
        const LARGEST: usize = 500;
        if !solver.keeps_proofs() || core.len() > LARGEST {
            return core;
        }
        solver.off_budget(|solver| self.minimise(solver, active, &core, denied)).unwrap_or(core)
    }
}

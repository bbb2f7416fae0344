//! Refutations and least cores, through the SAT solver. Each clause has a switch, so one solver serves every query.

use super::relevance::Clause;
use crate::engine::Search;
use crate::ground::Exhausted;
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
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
    solver: Solver<Meter>,
    pub clauses: Vec<&'c Clause>,
    switches: Vec<Lit>,
    atoms: HashMap<Term, batsat::Var>,
}

/// Some clauses, by their places.
pub(super) type Core = Vec<usize>;

impl<'c> Sat<'c> {
    pub fn new(terms: &Terms, clauses: Vec<&'c Clause>) -> Self {
        let solver = Solver::new(SolverOpts::default(), Meter::default());
        let mut sat = Sat { solver, clauses: Vec::new(), switches: Vec::new(), atoms: HashMap::default() };
        for clause in &clauses {
            let switch = Lit::new(sat.solver.new_var_default(), true);
            let mut literals: Vec<Lit> = clause.literals.iter().map(|&literal| sat.encode(terms, literal)).collect();
            literals.push(!switch);
            sat.solver.add_clause_reuse(&mut literals);
            sat.switches.push(switch);
        }
        Sat { clauses, ..sat }
    }

    fn encode(&mut self, terms: &Terms, literal: Term) -> Lit {
        let (affirmed, atom) = terms.polarity(literal);
        Lit::new(*self.atoms.entry(atom).or_insert_with(|| self.solver.new_var_default()), affirmed)
    }

    /// If these clauses cannot all hold while `denied` is false: those that the solver needed.
    pub fn refute(
        &mut self,
        search: &mut Search,
        active: &[usize],
        denied: Option<Term>,
    ) -> Result<Option<Core>, Exhausted> {
        let denial = denied.map(|literal| !self.encode(&search.terms, literal));
        let assumptions: Vec<Lit> =
            denial.into_iter().chain(active.iter().map(|&clause| self.switches[clause])).collect();
        *self.solver.cb_mut() = Meter { conflicts: 0, allowed: search.policy.max_steps / STEPS_PER_CONFLICT };
        let result = self.solver.solve_limited(&assumptions);
        let steps = self.solver.cb().conflicts * STEPS_PER_CONFLICT + self.clauses.len() as u64 / 4 + 1;
        if !search.spend(steps as usize) || result == lbool::UNDEF {
            return Err(Exhausted);
        }
        let needed: HashSet<_> = self.solver.unsat_core().iter().map(|literal| literal.var()).collect();
        Ok((result == lbool::FALSE)
            .then(|| active.iter().copied().filter(|&c| needed.contains(&self.switches[c].var())).collect()))
    }

    /// Drops whole grants while the rest still refutes, and then single instances.
    fn minimise(
        &mut self,
        search: &mut Search,
        active: &[usize],
        core: &[usize],
        denied: Option<Term>,
    ) -> Result<Core, Exhausted> {
        let source_of: Vec<_> = self.clauses.iter().map(|clause| search.rule(clause.instance.rule).source).collect();
        let mut sources: Vec<_> = core.iter().map(|&clause| source_of[clause]).collect();
        sources.sort_unstable();
        sources.dedup();
        let mut kept: Core = active.iter().copied().filter(|&c| sources.binary_search(&source_of[c]).is_ok()).collect();
        for source in sources {
            let rest: Core = kept.iter().copied().filter(|&clause| source_of[clause] != source).collect();
            if self.refute(search, &rest, denied)?.is_some() {
                kept = rest;
            }
        }
        kept = self.refute(search, &kept, denied)?.unwrap_or(kept);
        for clause in kept.clone() {
            let rest: Core = kept.iter().copied().filter(|&other| other != clause).collect();
            kept = self.refute(search, &rest, denied)?.unwrap_or(kept);
        }
        Ok(kept)
    }

    /// A core is made least only to be shown. That is done off the budget, so that it cannot change an answer.
    pub fn shown(&mut self, search: &mut Search, active: &[usize], core: Core, denied: Option<Term>) -> Core {
        const LARGEST: usize = 500;
        if !search.keeps_proofs || core.len() > LARGEST {
            return core;
        }
        search.off_budget(|search| self.minimise(search, active, &core, denied)).unwrap_or(core)
    }
}

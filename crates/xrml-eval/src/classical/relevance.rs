//! Which ground clauses bear on a question.
//!
//! A model can make false whatever is outside the upper bound, and true whatever no clause here mentions. So it is
//! enough to go back from the question and from the denials that apply, through the instances whose conditions the
//! upper bound meets. A condition `not e` makes `e` one of the cases, so `e` is then supposed and all is tried again.

use super::consequences::denials_after;
use super::denials::{clash_of, denials_in, is_calm, may_lead_on, standing};
use crate::engine::{Bound, Search, Solution, Supposition, solve_all, status};
use crate::ground::{Breadth, Exhausted, Instance, candidates_for, completions, instance};
use crate::ids::RuleId;
use crate::terms::literal::{Goal, Status, bare, is_goal, literals};
use crate::terms::unify::{at, substitute};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// How much higher than the input a conclusion may grow before it is left in doubt.
const GROWTH: usize = 12;

/// An instance as a disjunction: its conclusion, or the opposite of a bare condition, or a lack of authority.
#[derive(Debug, Clone)]
pub(crate) struct Clause {
    pub instance: Instance,
    pub literals: TermList,
    /// It stands for endlessly many, and leaves out literals that a model might have needed.
    pub is_loose: bool,
}

/// Decides whether a clause's other conditions leave it a chance, so that its literals are worth following.
pub(crate) type Admit<'a> = dyn FnMut(&mut Search, &Clause) -> Result<bool, Exhausted> + 'a;

struct Gathering<'a, 'b> {
    context: Term,
    admit: &'a mut Admit<'b>,
    offered: HashSet<(RuleId, Term, TermList, bool)>,
    /// The affirmed conclusions that the clauses mention, and whether each has been one of the cases.
    is_case: HashMap<Term, bool>,
    atoms: Vec<Term>,
    new_cases: Vec<Term>,
    supposition: Supposition,
    height: usize,
}

/// Offers `admit` each clause of a context that bears on the conclusion or on consistency.
pub(crate) fn gather(
    search: &mut Search,
    context: Term,
    conclusion: Option<Term>,
    admit: &mut Admit,
) -> Result<(), Exhausted> {
    let height = search.policy.height.max(search.terms.height(search.question)) * 2 + GROWTH;
    let (offered, is_case, atoms, new_cases, supposition) = Default::default();
    let mut gathering = Gathering { context, admit, offered, is_case, atoms, new_cases, supposition, height };
    let denied = conclusion.filter(|&conclusion| !search.terms.polarity(conclusion).0);
    match (conclusion, denied) {
        (_, Some(denial)) => gathering.new_cases.push(search.terms.child(denial, 0)),
        (Some(affirmed), _) => gathering.mention(affirmed, false),
        _ => {}
    }
    let is_top = context == Term::ABSENT;
    let mut is_quiet = is_calm(search, context)? || (is_top && search.calm.has_only_local_clashes == Some(true));
    gathering.suppose(search)?;
    loop {
        let supposes = !gathering.supposition.is_empty();
        let roused = match (is_quiet, supposes) {
            (true, false) => Some(Vec::new()),
            (true, true) if is_top => denials_after(search, gathering.supposition.conclusions()),
            _ => None,
        };
        for id in roused.unwrap_or_else(|| denials_in(search, context)) {
            if let Some(clash) = clash_of(search, id, context, supposes) {
                gathering.take(search, id, clash.subject, &clash.conjunction)?;
            }
        }
        denied.into_iter().try_for_each(|denial| gathering.conclude(search, denial))?;
        let mut done = 0;
        while let Some(&atom) = gathering.atoms.get(done) {
            let denial = search.terms.negate(atom);
            [atom, denial].into_iter().try_for_each(|literal| gathering.conclude(search, literal))?;
            done += 1;
        }
        // What is said of anyone meets the denials for each one, which its own conclusion does not lead to.
        let needs_all = is_quiet && gathering.atoms.iter().any(|&atom| search.terms.child(atom, 0) == Term::ANYONE);
        is_quiet &= !needs_all;
        if !gathering.suppose(search)? && !needs_all {
            return Ok(());
        }
    }
}

impl Gathering<'_, '_> {
    fn mention(&mut self, atom: Term, is_case: bool) {
        let was_case = self.is_case.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            false
        });
        if is_case && !std::mem::replace(was_case, true) {
            self.new_cases.push(atom);
        }
    }

    /// Says whether that has widened the upper bound.
    fn suppose(&mut self, search: &mut Search) -> Result<bool, Exhausted> {
        let mut goals = Vec::new();
        for conclusion in std::mem::take(&mut self.new_cases) {
            let goal = Goal { context: self.context, conclusion };
            if may_lead_on(search, goal)
                && self.supposition.run(search, |search| status(search, goal)) != Some(Status::Yes)
            {
                goals.push(goal);
            }
        }
        goals.iter().for_each(|&goal| self.supposition.add(search, goal));
        if search.spend(1) { Ok(!goals.is_empty()) } else { Err(Exhausted) }
    }

    /// Takes the instances that have this conclusion.
    fn conclude(&mut self, search: &mut Search, conclusion: Term) -> Result<(), Exhausted> {
        let goal = Goal { context: self.context, conclusion };
        for (id, issuer) in self.supposition.run(search, |search| candidates_for(search, goal)) {
            let rule = search.rule(id);
            if self.supposition.has_rule(conclusion, id) || !search.fits(rule, goal, 0, issuer) {
                continue;
            }
            let Search { terms, bindings, .. } = search;
            let parts = [&literals(terms, &rule.body).to_vec()[..], &std::mem::take(&mut bindings.equations)].concat();
            let mut values = terms.child_list(rule.variables);
            let mut conjunction = TermList::from_vec(parts);
            values.iter_mut().chain(&mut conjunction).for_each(|part| *part = bindings.flatten(terms, at(*part, 0)));
            if bindings.overflowed {
                return Err(Exhausted);
            }
            values.insert(0, conclusion);
            let subject = terms.list(&values);
            conjunction.insert_many(0, standing(search, id, self.context));
            if search.terms.height(conclusion) > self.height {
                self.doubt(search, id, subject, true)?;
            } else {
                self.take(search, id, subject, &conjunction)?;
            }
        }
        Ok(())
    }

    /// `subject` is a list of a conclusion, then the values of the rule's variables.
    fn take(&mut self, search: &mut Search, id: RuleId, subject: Term, conjunction: &[Term]) -> Result<(), Exhausted> {
        let (context, body) = (self.context, search.terms.make(Kind::All, conjunction));
        let both = search.terms.list(&[subject, body]);
        let found = self.supposition.run(search, |search| solve_all(search, context, both, conjunction));
        for solution in found.ok_or(Exhausted)? {
            let [subject, body] = search.terms.parts(solution.subject);
            let mut solutions = vec![Solution { subject, ..solution }];
            let is_endless = |&meta: &Term| !Terms::is_principal_sort(search.terms.sort_of(meta));
            let mut breadth = Breadth::Witness;
            if search.terms.metas(body).iter().any(is_endless) || solution.waiting != Term::EMPTY_LIST {
                let has_endless = search.terms.metas(solution.subject).iter().any(is_endless);
                let is_general = |search: &mut Search, parts: &[Term]| holds_as_it_is(search, context, parts, solution);
                let parts = search.terms.child_list(body);
                if has_endless && (solution.waiting != Term::EMPTY_LIST || !is_general(search, &parts)?) {
                    let hypotheses: TermList =
                        parts.iter().copied().filter(|&l| may_be_bare(&search.terms, l)).collect();
                    let is_loose = !is_general(search, &hypotheses)?;
                    self.doubt(search, id, subject, is_loose)?;
                    // The upper bound's general answer hides the particular ones.
                    solutions.extend(solve_all(search, context, subject, &parts).ok_or(Exhausted)?);
                    breadth = Breadth::InRoots;
                }
            }
            for solution in solutions {
                for ground in completions(search, solution, body, breadth)? {
                    let parts = search.terms.child_list(ground);
                    // A completion need not meet the equations between sets that were still waiting.
                    if let Some(instance) = instance(search, id, &parts[1..])
                        && covers(&search.terms, instance.head, parts[0])
                    {
                        self.offer(search, Instance { head: parts[0], ..instance }, None)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Offers one clause of unknown force for all the instances of `subject`. It keeps what they have in common.
    fn doubt(&mut self, search: &mut Search, id: RuleId, subject: Term, is_loose: bool) -> Result<(), Exhausted> {
        let (rule, parts) = (search.rule(id), search.terms.child_list(subject));
        let body = substitute(&mut search.terms, rule.body, &parts[1..]);
        let terms = &search.terms;
        let is_kept = |&literal: &Term| {
            literal.is_ground() && is_goal(terms, terms.polarity(literal).1) && terms.height(parts[0]) <= self.height
        };
        let goals = literals(terms, &body).iter().copied().filter(is_kept).collect();
        let tests = vec![(rule.grant, Status::Unknown)];
        self.offer(
            search,
            Instance { rule: id, values: parts[1..].into(), head: parts[0], goals, tests },
            Some(is_loose),
        )
    }

    fn offer(&mut self, search: &mut Search, instance: Instance, doubt: Option<bool>) -> Result<(), Exhausted> {
        if !self.offered.insert((instance.rule, instance.head, instance.values.clone(), doubt.is_some())) {
            return Ok(());
        }
        let conditions =
            standing(search, instance.rule, self.context).into_iter().chain(instance.goals.iter().copied());
        let hypotheses: TermList = conditions.filter_map(|condition| bare(&search.terms, condition)).collect();
        let mut literals: TermList = hypotheses.into_iter().map(|hypothesis| search.terms.negate(hypothesis)).collect();
        let has_head = instance.head.is_ground();
        literals.insert_many(0, has_head.then_some(instance.head));
        let clause = Clause { instance, literals, is_loose: doubt == Some(true) };
        if (self.admit)(search, &clause)? {
            for (place, &literal) in clause.literals.iter().enumerate() {
                let (affirmed, atom) = search.terms.polarity(literal);
                self.mention(atom, affirmed && (place > 0 || !has_head));
            }
        }
        if search.spend(4 + clause.literals.len()) { Ok(()) } else { Err(Exhausted) }
    }
}

/// Whether a grant's ground conclusion gives this one.
fn covers(terms: &Terms, head: Term, conclusion: Term) -> bool {
    let [ours, theirs] = [head, conclusion].map(|side| terms.children(terms.polarity(side).1));
    head == conclusion || (ours[0] == Term::ANYONE && ours[1..] == theirs[1..])
}

fn may_be_bare(terms: &Terms, literal: Term) -> bool {
    !literal.is_ground() && (literal.is_meta() || bare(terms, literal).is_some())
}

/// Whether the lower bound gives the literals that hold variables as generally and as firmly as the solution has
/// them. Then no instance can do more than that of a witness.
fn holds_as_it_is(search: &mut Search, context: Term, parts: &[Term], solution: Solution) -> Result<bool, Exhausted> {
    let open: TermList = parts.iter().copied().filter(|part| !part.is_ground()).collect();
    let subject = search.terms.list(&open);
    let variables = search.terms.metas(subject);
    let subject = search.terms.list(&variables);
    let found = search.under(Bound::Lower, |search| solve_all(search, context, subject, &open)).ok_or(Exhausted)?;
    let terms = &search.terms;
    let is_alike = |(&ours, &its): (&Term, &Term)| ours.is_meta() && terms.sort_of(ours) == terms.sort_of(its);
    let is_general = |values: Term| {
        terms.metas(values).len() == variables.len() && terms.children(values).iter().zip(&variables).all(is_alike)
    };
    let may_wait = solution.waiting != Term::EMPTY_LIST;
    Ok(found.iter().any(|lower| {
        is_general(lower.subject) && lower.status >= solution.status && (may_wait || lower.waiting == Term::EMPTY_LIST)
    }))
}

//! Which ground instances bear on a question.
//!
//! A least unsatisfiable set of clauses has one whose literals are all negative, and every literal in it meets its
//! complement in another. So it is enough to start from the denials and from the question, and to follow literals
//! to their complements. Among grants without `not`, that is the usual search backwards from the goal.

use crate::engine::Search;
use crate::ground::{Exhausted, Instance, Instances};
use crate::literal::{Goal, Status, bare, literals, said};
use crate::policy::Policy;
use crate::rules::{Among, Origin};
use crate::unify::{at, slots_for};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Term, TermList};

/// Where a policy uses negation.
pub(crate) struct Survey {
    /// The rules whose clauses have only negative literals.
    denials: Vec<u32>,
    /// Each rule with each of its bare conditions: the negated ones, then the affirmed ones.
    bare_conditions: [Vec<(u32, Term)>; 2],
    /// The issuers whose own grants hold a `not`, or lead to one through `Said`.
    issuers_with_not: HashSet<Term>,
}

impl Survey {
    pub fn of(policy: &Policy) -> &Survey {
        policy.lazy.negation.get_or_init(|| Survey::new(policy))
    }

    fn new(policy: &Policy) -> Survey {
        let terms = &*policy.terms;
        let (denials, bare_conditions, issuers_with_not) = Default::default();
        let mut survey = Survey { denials, bare_conditions, issuers_with_not };
        // Who relies on whom. `ANYONE` stands for an issuer that is not fixed.
        let (mut relying, mut todo) = (HashMap::<Term, Vec<Term>>::default(), Vec::new());
        for (id, rule, source) in policy.live_rules() {
            let mut is_denial = terms.kind(rule.head) == Kind::Not;
            for &literal in literals(terms, &rule.body) {
                if let Some(conclusion) = bare(terms, literal) {
                    let affirmed = terms.polarity(conclusion).0;
                    survey.bare_conditions[usize::from(affirmed)].push((id, conclusion));
                    is_denial &= affirmed;
                } else if let Some((issuers, _)) = said(terms, literal).filter(|(issuers, _)| issuers.is_ground()) {
                    terms
                        .members(&issuers)
                        .iter()
                        .for_each(|&issuer| relying.entry(issuer).or_default().push(source.issuer));
                } else if terms.kind(literal) != Kind::Element {
                    relying.entry(Term::ANYONE).or_default().push(source.issuer);
                }
            }
            survey.denials.extend(is_denial.then_some(id));
            if source.origin == Origin::License && terms.has_not(source.grant) {
                todo.extend([source.issuer, Term::ANYONE]);
            }
        }
        while let Some(issuer) = todo.pop() {
            if survey.issuers_with_not.insert(issuer) {
                todo.extend(relying.remove(&issuer).unwrap_or_default());
            }
        }
        survey
    }

    /// Whether the engine can decide a goal, because no negation lies behind it.
    pub(super) fn is_free_of_not(&self, search: &Search, goal: Goal) -> bool {
        !search.terms.has_not(goal.context)
            && match search.terms.kind(goal.context) {
                Kind::Issuers => {
                    search.issuers_of(goal.context).iter().all(|issuer| !self.issuers_with_not.contains(issuer))
                }
                _ => self.issuers_with_not.is_empty(),
            }
    }
}

/// An instance as a disjunction: its conclusion, or the opposite of a bare condition, or a lack of authority.
pub(crate) fn clause_of(search: &mut Search, instance: &Instance, context: Term) -> TermList {
    let source = search.policy.source(search.rule(instance.rule).source);
    let authority = source.filter(|source| source.origin == Origin::License && context == Term::ABSENT);
    let authority = authority.map(|source| search.terms.perm(source.issuer, Term::ISSUE, source.grant));
    let hypotheses: TermList =
        authority.into_iter().chain(instance.goals.iter().filter_map(|&goal| bare(&search.terms, goal))).collect();
    [instance.head]
        .into_iter()
        .chain(hypotheses.into_iter().map(|hypothesis| search.terms.negate(hypothesis)))
        .collect()
}

/// Decides whether an instance's other conditions leave it a chance, so that its literals are worth following.
pub(crate) type Admit<'a> = dyn FnMut(&mut Search, &Instance) -> Result<bool, Exhausted> + 'a;

struct Gathering<'a, 'b> {
    context: Term,
    admit: &'a mut Admit<'b>,
    admitted: HashMap<(u32, Term, TermList), bool>,
    wanted: HashSet<Term>,
    todo: Vec<Term>,
}

/// Offers `admit` each instance, in the roots' context or an issuers', that bears on the conclusion or on consistency.
pub(crate) fn gather(
    search: &mut Search,
    context: Term,
    conclusion: Option<Term>,
    admit: &mut Admit,
) -> Result<(), Exhausted> {
    let (survey, todo) = (Survey::of(search.policy), Vec::from_iter(conclusion));
    let mut gathering =
        Gathering { context, admit, admitted: HashMap::default(), wanted: todo.iter().copied().collect(), todo };
    for &denial in &survey.denials {
        for contested in contested(search, survey, denial) {
            let denied = search.terms.child(search.rule(denial).head, 0);
            gathering.enter(search, denial, Some((denied, contested)), None)?;
        }
    }
    while let Some(wanted) = gathering.todo.pop() {
        for (rule, instances) in search.instances_for(Goal { context, conclusion: wanted })? {
            gathering.take(search, rule, instances, Some(wanted))?;
        }
        let opposite = search.terms.negate(wanted);
        let affirmed = search.terms.polarity(opposite).0;
        for &(rule, condition) in &survey.bare_conditions[usize::from(affirmed)] {
            gathering.enter(search, rule, Some((condition, opposite)), Some(wanted))?;
        }
        if let (Kind::Perm, [issuer, Term::ISSUE, grant], Term::ABSENT) =
            (search.terms.kind(opposite), search.terms.parts(opposite), context)
        {
            let (policy, mut sources) = (search.policy, Vec::new());
            policy.sources_for(&search.terms, issuer, grant, &mut sources);
            for id in sources
                .into_iter()
                .filter(|&id| policy.source(id).is_some_and(|s| (s.issuer, s.grant) == (issuer, grant)))
            {
                policy.rules_of(id).try_for_each(|rule| gathering.enter(search, rule, None, Some(wanted)))?;
            }
        }
    }
    Ok(())
}

/// The instances of what a denial denies that some other clause may affirm. The rest cannot matter.
fn contested(search: &mut Search, survey: &Survey, denial: u32) -> Vec<Term> {
    let (denied, offset) =
        (search.terms.child(search.rule(denial).head, 0), search.terms.children(search.rule(denial).variables).len());
    let mut ids = Vec::new();
    search.policy.rules_for(&search.terms, Among::All, denied, &mut ids);
    let heads = ids.into_iter().map(|id| (id, search.rule(id).head));
    let affirmed: Vec<_> = heads
        .chain(survey.bare_conditions[0].iter().map(|&(id, condition)| (id, search.terms.child(condition, 0))))
        .collect();
    let mut found = Vec::new();
    for (id, other) in affirmed {
        search.bindings.reset(offset + search.terms.children(search.rule(id).variables).len());
        let Search { terms, bindings, .. } = search;
        let (ours, theirs) = (terms.parts::<3>(denied), terms.parts::<3>(other));
        let first = usize::from(ours[0] == Term::ANYONE || theirs[0] == Term::ANYONE);
        // Equations between sets are dropped, which only leaves the instance more general.
        if terms.kind(other) == Kind::Perm
            && (first..3).all(|part| bindings.unify(terms, at(ours[part], 0), at(theirs[part], offset)))
        {
            bindings.start_renaming();
            let instance = bindings.rename(terms, at(denied, 0));
            found.push(if bindings.overflowed { denied } else { instance });
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

impl Gathering<'_, '_> {
    /// Takes the instances of a rule, if it is one of the context's, in which a part of it is an instance of another term.
    fn enter(
        &mut self,
        search: &mut Search,
        id: u32,
        equal: Option<(Term, Term)>,
        entry: Option<Term>,
    ) -> Result<(), Exhausted> {
        let (rule, policy) = (search.rule(id), search.policy);
        let belongs = policy.source(rule.source).is_some_and(|source| {
            (self.context == Term::ABSENT || search.issuers_of(self.context).contains(&source.issuer))
                && policy.counts(source)
        });
        let offset = search.terms.children(rule.variables).len();
        search.bindings.reset(offset + equal.map_or(0, |(_, other)| slots_for(&search.terms, &[other])));
        if belongs
            && equal
                .is_none_or(|(part, other)| search.bindings.unify(&mut search.terms, at(part, 0), at(other, offset)))
        {
            let instances = search.instances(id, None)?;
            self.take(search, id, instances, entry)?;
        }
        if search.spend(1) { Ok(()) } else { Err(Exhausted) }
    }

    fn take(
        &mut self,
        search: &mut Search,
        rule: u32,
        instances: Instances,
        entry: Option<Term>,
    ) -> Result<(), Exhausted> {
        // An unrestrained grant may hold for some term that nobody mentions, so its conclusion stays in doubt.
        let doubt = (search.rule(rule).grant, Status::Unknown);
        let doubtful = instances.found.iter().filter(|_| instances.endless).map(|instance| Instance {
            values: TermList::new(),
            goals: TermList::new(),
            tests: vec![doubt],
            ..*instance
        });
        for instance in instances.found.iter().cloned().chain(doubtful) {
            let key = (rule, instance.head, instance.values.clone());
            let admitted = match self.admitted.get(&key) {
                Some(&admitted) => admitted,
                None => (self.admit)(search, &instance)?,
            };
            self.admitted.insert(key, admitted);
            for literal in
                clause_of(search, &instance, self.context).into_iter().filter(|&l| admitted && Some(l) != entry)
            {
                let complement = search.terms.negate(literal);
                search.terms.check_limits(complement, 0).map_err(|_| Exhausted)?;
                self.todo.extend(self.wanted.insert(complement).then_some(complement));
            }
        }
        Ok(())
    }
}

//! The denials of a policy, and whether any of them may apply in a context.

use crate::engine::{Bound, Premise, Search, probe, query, solve_all};
use crate::ground::{Exhausted, Instance};
use crate::ids::RuleId;
use crate::policy::Semantics;
use crate::rules::{Among, Origin};
use crate::terms::literal::{Goal, Status, literals};
use crate::terms::unify::{at, slots_for, substitute};
use foldhash::HashSet;
use std::rc::Rc;
use xrml_syntax::internal::{Kind, Term, TermList};

/// Whether some grant might need this conclusion, as a condition or as its authority.
pub(super) fn may_lead_on(search: &mut Search, goal: Goal) -> bool {
    let survey = search.policy.survey();
    let [holder, right] = search.terms.parts(goal.conclusion);
    if survey.hides_hypotheses
        || holder == Term::ANYONE
        || right == Term::ISSUE
        || search.terms.kind(goal.context) == Kind::Roots
    {
        return true;
    }
    survey.hypotheses.keys().any(|&hypothesis| {
        search.bindings.reset(slots_for(&search.terms, &[hypothesis]));
        search.bindings.conclude(&mut search.terms, at(goal.conclusion, 0), at(hypothesis, 0), false)
    })
}

/// Whether a context's conclusions come straight from what its issuers issued.
fn needs_no_authority(search: &Search, context: Term) -> bool {
    search.terms.kind(context) == Kind::Issuers && search.semantics != Semantics::Mpeg21
}

/// The denials that may belong to a context.
pub(super) fn denials_in(search: &mut Search, context: Term) -> Vec<RuleId> {
    let (policy, survey) = (search.policy, search.policy.survey());
    if context == Term::ABSENT {
        return survey.denials.clone();
    } else if needs_no_authority(search, context) && context.is_ground() {
        let issuers = search.issuers_of(context);
        return issuers.iter().filter_map(|issuer| survey.denials_by_issuer.get(issuer)).flatten().copied().collect();
    }
    let roots = (search.terms.kind(context) == Kind::Roots).then(|| search.roots_of(context)).into_iter().flatten();
    let licensed = survey.denials.iter().copied().filter(|&id| policy.rule(id).issuer != Term::ABSENT);
    licensed.chain(roots.filter(|&id| search.terms.kind(search.rule(id).head) == Kind::Not)).collect()
}

/// What makes a rule one of a context's: that its issuer is heard there, or has the authority.
pub(crate) fn standing(search: &mut Search, rule: RuleId, context: Term) -> Option<Term> {
    let source = search.policy.source_of(&search.rule(rule)).filter(|source| source.origin == Origin::License)?;
    if needs_no_authority(search, context) {
        return (!context.is_ground()).then(|| search.terms.make(Kind::Exists, &[source.grant, context]));
    }
    let authority = search.terms.perm(source.issuer, Term::ISSUE, source.grant);
    Some(search.terms.make(Kind::Requires, &[authority, Term::ABSENT]))
}

/// A denial's use against something that holds.
pub(super) struct Contest {
    /// A list of the denial, then the values of the rule's variables.
    pub subject: Term,
    pub conjunction: TermList,
}

/// `None` if no grant concludes what the rule denies, and nothing is supposed.
pub(super) fn clash_of(search: &mut Search, id: RuleId, context: Term, supposes: bool) -> Option<Contest> {
    let (rule, mut values) = (search.rule(id), search.terms.child_list(search.rule(id).variables));
    if !supposes && (context == Term::ABSENT || needs_no_authority(search, context)) {
        let mut granting = Vec::new();
        let [holder, right, resource] = search.terms.parts(search.terms.child(rule.head, 0));
        let holder = if holder == Term::ANYONE { search.terms.meta(values.len(), Term::ABSENT) } else { holder };
        let denied = search.terms.perm(holder, right, resource);
        search.policy.rules_for(&search.terms, Among::All, denied, &mut granting);
        granting.iter().find(|&&other| search.terms.kind(search.rule(other).head) != Kind::Not)?;
    }
    // The context's variables come first. Its own roots have them so already.
    let offset = if rule.source.is_some() { slots_for(&search.terms, &[context]) } else { 0 };
    for (place, value) in values.iter_mut().enumerate() {
        *value = search.terms.meta(offset + place, search.terms.sort_of(*value));
    }
    let standing = standing(search, id, context);
    let terms = &mut search.terms;
    let [head, body] = [rule.head, rule.body].map(|part| substitute(terms, part, &values));
    let [holder, right, resource] = terms.parts(terms.child(head, 0));
    let holder = if holder == Term::ANYONE { terms.meta(offset + values.len(), Term::ABSENT) } else { holder };
    let denied = terms.perm(holder, right, resource);
    let (head, hypothesis) = (terms.negate(denied), terms.make(Kind::Requires, &[denied, Term::ABSENT]));
    let conjunction = standing.into_iter().chain([hypothesis]).chain(literals(terms, &body).iter().copied()).collect();
    values.insert(0, head);
    Some(Contest { subject: terms.list(&values), conjunction })
}

/// Whether no denial applies to anything in the context's upper bound. It may rest on the calm that is assumed of
/// others. A context with variables is calm if the instances that are not can be listed.
pub(crate) fn is_calm(search: &mut Search, context: Term) -> Result<bool, Exhausted> {
    if let Some(known) = search.calm.verdict(context) {
        return Ok(known);
    }
    // All that joint issuers say is unknown in any case.
    let is_joint = search.terms.kind(search.terms.child(context, 0)) == Kind::Jointly;
    let (discarded, mut troubled) = (search.discarded.len(), Vec::new());
    let is_whole = |instance: &Term| *instance == context || !instance.is_ground();
    for id in if is_joint { Vec::new() } else { denials_in(search, context) } {
        let Some(clash) = clash_of(search, id, context, false) else { continue };
        let found = search.under(Bound::Upper, |search| solve_all(search, context, context, &clash.conjunction));
        let first = troubled.len();
        troubled.extend(found.ok_or(Exhausted)?.iter().map(|solution| solution.subject));
        if troubled[first..].iter().any(is_whole) {
            break;
        }
    }
    search.discarded.truncate(discarded);
    troubled.sort_unstable();
    troubled.dedup();
    let is_calm = !troubled.iter().any(is_whole);
    if is_calm {
        search.calm.record_exceptions(context, troubled)
    } else {
        search.calm.record(context, false)
    }
    Ok(is_calm)
}

/// The grants of a clash that the lower bound proves. They are all found only if proofs are kept.
pub(crate) fn certain_clash(search: &mut Search) -> Option<Rc<Vec<Instance>>> {
    let (denial, answer) = denials_in(search, Term::ABSENT).into_iter().find_map(|id| {
        let conjunction = clash_of(search, id, Term::ABSENT, false)?.conjunction;
        let goal = probe(search, Term::ABSENT, &conjunction);
        let found = query(search, goal);
        Some(id).zip(found.answer).filter(|_| found.status == Some(Status::Yes))
    })?;
    let stated =
        |rule, head| Instance { rule, head, values: TermList::new(), goals: TermList::new(), tests: Vec::new() };
    let (mut clash, mut todo, mut seen) =
        (vec![stated(denial, search.rule(denial).head)], vec![answer], HashSet::default());
    while let Some(derivation) = todo.pop().filter(|_| search.keeps_proofs).map(|id| search.derivation(id)) {
        let answers =
            derivation.premises().filter_map(|one| if let Premise::Answer(id) = one { Some(id) } else { None });
        todo.extend(answers.filter(|&id| seen.insert(id)));
        let (rule, conclusion, values) = (derivation.rule, derivation.goal.conclusion, derivation.values);
        let values = search.terms.child_list(values);
        let head = substitute(&mut search.terms, conclusion, &values);
        clash.extend(rule.map(|rule| stated(rule, head)));
    }
    Some(Rc::new(clash))
}

/// Does `work` again until every trust root that it took to be calm is so.
pub(crate) fn checked<'p, T>(
    search: &mut Search<'p>,
    mut work: impl FnMut(&mut Search<'p>) -> T,
) -> Result<T, Exhausted> {
    loop {
        let result = work(search);
        while let Some(context) = search.calm.next_unchecked() {
            is_calm(search, context).inspect_err(|_| search.forget_tables())?;
        }
        if !search.calm.is_stale() {
            return Ok(result);
        }
        search.forget_answers();
    }
}

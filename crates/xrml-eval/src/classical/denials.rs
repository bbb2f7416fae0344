//! The denials of a policy, and whether any of them may apply in a context.

use crate::engine::{Bound, Calm, Search};
use crate::ground::Exhausted;
use crate::literal::{Goal, bare, is_goal, literals};
use crate::policy::{Policy, Semantics};
use crate::rules::{Among, Origin};
use crate::unify::{at, slots_for, substitute};
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Term, TermList};

/// Where a policy's rules deny, and where they ask for a conclusion.
#[derive(Default)]
pub(crate) struct Survey {
    /// The rules that count and whose conclusion is a denial.
    pub denials: Vec<u32>,
    by_issuer: HashMap<Term, Vec<u32>>,
    /// The conclusions that are bare conditions.
    hypotheses: Vec<Term>,
    /// A variable or a pattern may stand for a bare condition that is not among those.
    hides_hypotheses: bool,
}

impl Survey {
    pub fn of(policy: &Policy) -> &Survey {
        policy.lazy.negation.get_or_init(|| Survey::new(policy))
    }

    fn new(policy: &Policy) -> Survey {
        let (terms, mut survey) = (&*policy.terms, Survey::default());
        for (id, rule) in (0..).zip(&policy.rules) {
            if terms.kind(rule.head) == Kind::Not && policy.counts(&policy.sources[rule.source as usize]) {
                survey.denials.push(id);
                survey.by_issuer.entry(rule.issuer).or_default().push(id);
            }
            for &literal in literals(terms, &rule.body) {
                survey.hypotheses.extend(bare(terms, literal).filter(|&conclusion| terms.polarity(conclusion).0));
                survey.hides_hypotheses |= match terms.kind(literal) {
                    Kind::Element | Kind::Not => false,
                    _ => !is_goal(terms, literal),
                };
            }
        }
        survey.hypotheses.sort_unstable();
        survey.hypotheses.dedup();
        survey
    }

    /// Whether some grant might need this conclusion, as a condition or as its authority.
    pub(super) fn may_lead_on(&self, search: &mut Search, goal: Goal) -> bool {
        let right = search.terms.child(goal.conclusion, 1);
        if self.hides_hypotheses || right == Term::ISSUE || search.terms.kind(goal.context) == Kind::Roots {
            return true;
        }
        self.hypotheses.iter().any(|&hypothesis| {
            search.bindings.reset(slots_for(&search.terms, &[hypothesis]));
            search.bindings.conclude(&mut search.terms, at(goal.conclusion, 0), at(hypothesis, 0), false)
        })
    }
}

/// Whether a context's conclusions come straight from what its issuers issued.
fn needs_no_authority(search: &Search, context: Term) -> bool {
    search.terms.kind(context) == Kind::Issuers && search.semantics != Semantics::Mpeg21
}

/// The denials that may belong to a context.
pub(super) fn denials_in(search: &mut Search, context: Term) -> Vec<u32> {
    let (policy, survey) = (search.policy, Survey::of(search.policy));
    if context == Term::ABSENT {
        return survey.denials.clone();
    } else if needs_no_authority(search, context) && context.is_ground() {
        let issuers = search.issuers_of(context);
        return issuers.iter().filter_map(|issuer| survey.by_issuer.get(issuer)).flatten().copied().collect();
    }
    let roots = if search.terms.kind(context) == Kind::Roots { search.roots_of(context) } else { 0..0 };
    let licensed = survey.denials.iter().copied().filter(|&id| policy.rules[id as usize].issuer != Term::ABSENT);
    licensed.chain(roots.filter(|&id| search.terms.kind(search.rule(id).head) == Kind::Not)).collect()
}

/// What makes a rule one of a context's: that its issuer is heard there, or has the authority.
pub(crate) fn standing(search: &mut Search, rule: u32, context: Term) -> Option<Term> {
    let source = search.policy.source(search.rule(rule).source).filter(|source| source.origin == Origin::License)?;
    if needs_no_authority(search, context) {
        return (!context.is_ground()).then(|| search.terms.make(Kind::Exists, &[source.grant, context]));
    }
    let authority = search.terms.perm(source.issuer, Term::ISSUE, source.grant);
    Some(search.terms.make(Kind::Requires, &[authority, Term::ABSENT]))
}

/// A denial's use against something that holds.
pub(super) struct Clash {
    /// A list of the denial, then the values of the rule's variables.
    pub subject: Term,
    pub conjunction: TermList,
}

/// `None` if no grant concludes what the rule denies, and nothing is supposed.
pub(super) fn clash_of(search: &mut Search, id: u32, context: Term, supposes: bool) -> Option<Clash> {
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
    let offset = if search.policy.source(rule.source).is_some() { slots_for(&search.terms, &[context]) } else { 0 };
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
    Some(Clash { subject: terms.list(&values), conjunction })
}

/// Whether no denial applies to anything in the context's upper bound. It may rest on `Calm::Assumed` of others.
pub(crate) fn is_calm(search: &mut Search, context: Term) -> Result<bool, Exhausted> {
    if let Some(&known @ (Calm::Yes | Calm::No)) = search.bounds.calm.get(&context) {
        return Ok(known == Calm::Yes);
    }
    let (discarded, mut is_calm) = (search.discarded.len(), true);
    for id in denials_in(search, context) {
        let Some(clash) = clash_of(search, id, context, false) else { continue };
        let found =
            search.under(Bound::Upper, |search| search.solve_all(context, Term::EMPTY_LIST, &clash.conjunction));
        if !found.ok_or(Exhausted)?.is_empty() {
            is_calm = false;
            break;
        }
    }
    search.discarded.truncate(discarded);
    let before = search.bounds.calm.insert(context, if is_calm { Calm::Yes } else { Calm::No });
    search.bounds.is_stale |= !is_calm && before.is_some();
    Ok(is_calm)
}

/// Does `work` again until every trust root that it took to be calm is so.
pub(crate) fn checked<'p, T>(
    search: &mut Search<'p>,
    mut work: impl FnMut(&mut Search<'p>) -> T,
) -> Result<T, Exhausted> {
    loop {
        let result = work(search);
        while let Some(context) = search.bounds.unchecked.pop() {
            is_calm(search, context).inspect_err(|_| search.forget_tables())?;
        }
        if !search.bounds.is_stale {
            return Ok(result);
        }
        search.forget_answers();
    }
}

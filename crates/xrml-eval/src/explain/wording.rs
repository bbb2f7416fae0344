//! Causes as misses that a person can read, and the one sentence that leads them.

use super::cause::{Cause, MISSING, Stop};
use super::faults::{Words, brief, describe, obstacle, words};
use super::hints::trusting;
use crate::engine::Workspace;
use crate::ids::RuleId;
use crate::report::{CauseKind, Cited, Explanation, Miss, Misses, ObstacleKind};
use crate::show::{Citations, show};
use xrml_syntax::Remedy;
use xrml_syntax::internal::{Slot, Term};

/// How many misses are shown at each depth. There are no more levels than this.
const SHOWN: [usize; 4] = [3, 1, 1, 1];

pub(super) fn add(
    work: &mut Workspace,
    cited: &mut Citations,
    question: Term,
    causes: &[Cause],
    explanation: &mut Explanation,
) {
    let (misses, first) = misses(work, cited, causes, 0);
    let Words { kind, fault, remedy, remedies } = match (first, misses.closest.first()) {
        (Some(words), Some(miss)) if !is_for_something_else(&causes[0], work) => {
            let what = if miss.license.root { "the root" } else { "the licence" };
            Words { fault: format!("{what} at {} {}", miss.license.place(), words.fault), ..words }
        }
        _ => {
            let fault = format!("no grant gives {}", brief(&show(work, question, Slot::Condition)));
            words(work, CauseKind::NoGrant, fault, Remedy::GetLicense, "a licence that does")
        }
    };
    (explanation.misses, explanation.cause, explanation.remedy) = (misses, Some(fault), Some(remedy));
    (explanation.cause_kind, explanation.remedies) = (Some(kind), remedies);
}

fn is_for_something_else(cause: &Cause, work: &Workspace) -> bool {
    cause.stops.iter().any(|stop| stop.cost(&work.terms) > MISSING)
}

/// Also gives the words for the first.
fn misses(work: &mut Workspace, cited: &mut Citations, causes: &[Cause], depth: usize) -> (Misses, Option<Words>) {
    let (mut misses, mut first, mut culprits) = (Misses::default(), None, Vec::new());
    for cause in causes {
        // A grant for something else is shown only if nothing is nearer.
        let is_far = depth > 0 && is_for_something_else(cause, work) && !matches!(&cause.stops[..], [Stop::Differs(_)]);
        let is_behind = !misses.closest.is_empty() && is_for_something_else(cause, work);
        if is_far || is_behind || misses.closest.len() >= SHOWN.get(depth).copied().unwrap_or(0) {
            misses.more += if is_far || is_behind { 0 } else { 1 + cause.alike };
            continue;
        }
        let (culprit, needed_by) = culprit(work, cause);
        if let Some(place) = culprits.iter().position(|&known| known == culprit.rule) {
            misses.closest[place].alike += 1 + cause.alike;
        } else if let Some((miss, words)) = miss(work, cited, culprit, &needed_by, depth) {
            culprits.push(culprit.rule);
            misses.closest.push(Miss { alike: cause.alike.max(culprit.alike), ..miss });
            first = first.or(Some(words));
        }
    }
    (misses, first)
}

/// The grant that is itself at fault, and from the question down, those that fail only for want of it.
fn culprit<'c>(work: &Workspace, mut cause: &'c Cause) -> (&'c Cause, Vec<RuleId>) {
    let mut needed_by = Vec::new();
    while let [only] = &cause.stops[..]
        && only.blames_deeper(&work.terms)
    {
        needed_by.push(cause.rule);
        cause = &only.deeper()[0];
    }
    // A circle leads back to the grant itself.
    needed_by.retain(|&rule| work.rule(rule).source != work.rule(cause.rule).source);
    (cause, needed_by)
}

fn cite_rule(work: &mut Workspace, cited: &mut Citations, id: RuleId) -> Option<Cited> {
    let rule = work.rule(id);
    Some(cited.cite(work, rule.source?, rule.path, &[]))
}

fn miss(
    work: &mut Workspace,
    cited: &mut Citations,
    cause: &Cause,
    needed_by: &[RuleId],
    depth: usize,
) -> Option<(Miss, Words)> {
    let (rule, license) = (work.rule(cause.rule), cite_rule(work, cited, cause.rule)?);
    let mut needed_by: Vec<Cited> = needed_by.iter().rev().filter_map(|&rule| cite_rule(work, cited, rule)).collect();
    if let [Stop::Said { literal, by }] = cause.stops[..] {
        needed_by.insert(0, license);
        let subject = show(work, literal, Slot::Condition);
        let fault = format!("says what another grant rules out with {}", brief(&subject));
        let obstacles = vec![obstacle(ObstacleKind::Condition, "it says what a condition rules out", Some(subject))];
        let words =
            words(work, CauseKind::RuledOut, fault, Remedy::WithdrawLicense, "withdrawing or revoking that licence");
        return Some((Miss { license: cite_rule(work, cited, by)?, obstacles, needed_by, alike: 0 }, words));
    }
    let (mut obstacles, mut all) = (Vec::new(), Vec::new());
    for stop in &cause.stops {
        let (mut obstacle, mut words) = describe(work, rule, &license, stop);
        let (deeper, below) = misses(work, cited, stop.deeper(), depth + 1);
        if let (Some(below), Some(miss), Some(cause)) = (below, deeper.closest.first(), stop.deeper().first())
            && cause.cost <= MISSING
        {
            words.fault += &format!(", as the grant at {} {}", miss.license.place(), below.fault);
            words = match stop.blames_deeper(&work.terms) {
                true => Words { fault: words.fault, ..below },
                false => self::words(work, words.kind, words.fault, Remedy::MatchTerms, "making the two agree"),
            };
        }
        if let Stop::Authority { is_yours: true, .. } = stop
            && let Some(remedy) = trusting(work.program, rule.issuer)
        {
            words.remedy += &format!(", or {}", work.program.change(&remedy, "trusting its issuer"));
            words.remedies.push(remedy);
        }
        obstacle.misses = deeper;
        obstacles.push(obstacle);
        all.push(words);
    }
    let mut words = all.into_iter().next()?;
    if obstacles.len() > 1 {
        words.remedy += ", and mending the rest that is shown below";
    }
    Some((Miss { license, obstacles, needed_by, alike: 0 }, words))
}

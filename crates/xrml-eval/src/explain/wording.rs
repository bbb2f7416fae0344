//! Causes as misses that a person can read, and the one sentence that leads them.

use super::cause::{Cause, MISSING, Stop};
use super::difference::Difference;
use super::hints::trust_option;
use crate::abridge::{Used, blocks_on};
use crate::engine::Workspace;
use crate::ids::RuleId;
use crate::policy::Revocation;
use crate::report::{Cited, Explanation, Miss, Misses, Obstacle, ObstacleKind, Shown};
use crate::rules::Rule;
use crate::show::{Citations, printer, show};
use crate::terms::literal::{Test, is_time_condition};
use crate::terms::spelling::Slip;
use xrml_syntax::internal::{DateTime, Kind, Slot, Term, name, shorten};
use xrml_syntax::{SignatureState, Signatures};

/// How many misses are shown at each depth. There are no more levels than this.
const SHOWN: [usize; 4] = [3, 1, 1, 1];
/// Of a term inside a sentence.
const WIDTH: usize = 100;

/// What is wrong, as the rest of a sentence about a licence, and what would mend it.
struct Words {
    fault: String,
    remedy: String,
}

pub(super) fn add(
    work: &mut Workspace,
    cited: &mut Citations,
    question: Term,
    causes: &[Cause],
    explanation: &mut Explanation,
) {
    let (misses, words) = misses(work, cited, causes, 0);
    let (cause, remedy) = match (words, misses.closest.first()) {
        (Some(words), Some(miss)) if !is_for_something_else(&causes[0], work) => {
            let what = if miss.license.root { "the root" } else { "the licence" };
            (format!("{what} at {} {}", miss.license.place(), words.fault), words.remedy)
        }
        _ => {
            (format!("no grant gives {}", brief(&show(work, question, Slot::Condition))), "a licence that does".into())
        }
    };
    (explanation.misses, explanation.cause, explanation.remedy) = (misses, Some(cause), Some(remedy));
}

fn is_for_something_else(cause: &Cause, work: &Workspace) -> bool {
    cause.stops.iter().any(|stop| stop.cost(&work.terms) > MISSING)
}

fn brief(shown: &Shown) -> String {
    shorten(&shown.whole, WIDTH).into_owned()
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

fn obstacle(kind: ObstacleKind, message: impl Into<String>, subject: Option<Shown>) -> Obstacle {
    Obstacle { kind, message: message.into(), subject, wanted: None, misses: Misses::default() }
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
        let words = Words { fault, remedy: "withdrawing or revoking that licence".into() };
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
            words.remedy = if stop.blames_deeper(&work.terms) { below.remedy } else { "making the two agree".into() };
        }
        if let Stop::Authority { is_yours: true, .. } = stop
            && let Some(option) = trust_option(work.program, rule.issuer)
        {
            words.remedy += &format!(", or trusting its issuer with {option}");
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

fn describe(work: &mut Workspace, rule: Rule, license: &Cited, stop: &Stop) -> (Obstacle, Words) {
    let issuer = license.issuer.as_deref().unwrap_or("its issuer");
    let plain =
        |kind, fault: String, remedy: String| (obstacle(kind, format!("it {fault}"), None), Words { fault, remedy });
    match stop {
        Stop::Denies(conclusion) => plain(
            ObstacleKind::Denied,
            format!("denies {}", brief(&show(work, *conclusion, Slot::Condition))),
            "a licence that gives it, once that denial is withdrawn".into(),
        ),
        Stop::NoIssuer => plain(
            ObstacleKind::NoIssuer,
            "has no issuer".into(),
            "naming its issuer, or passing the file with --trust".into(),
        ),
        Stop::DoesNotCount => {
            let revocation = license.revoked;
            let (fault, remedy) = match (revocation, license.signature) {
                (Some(Revocation::License), _) => {
                    ("is revoked", "a new licence, or taking its id off the --revoked list")
                }
                (Some(_), _) => ("was issued by a key that is revoked", "a licence from another key"),
                (_, Some(SignatureState::Invalid)) => ("has a signature that fails", "a copy as its issuer signed it"),
                (_, Some(SignatureState::Unchecked)) => (
                    "has a signature that cannot be checked",
                    "a signature that can; `xrml validate` says what is lacking",
                ),
                _ if work.program.signatures == Signatures::Require => {
                    ("has no signature, and one is required", "having it signed, as `xrml sign` does")
                }
                _ => ("is not signed by the key that it names as its issuer", "having it signed, as `xrml sign` does"),
            };
            let kind = if revocation.is_some() { ObstacleKind::Revoked } else { ObstacleKind::Signature };
            plain(kind, fault.into(), remedy.into())
        }
        Stop::OtherIssuer { wanted, slip } => {
            let first_few = Vec::from_iter(work.terms.members(wanted).iter().copied().take(WIDTH));
            let wanted = work.terms.set(&first_few);
            let wanted = brief(&show(work, wanted, Slot::Principal));
            let how = slip.map(|slip| format!(" (the two differ {})", manner(slip))).unwrap_or_default();
            plain(
                ObstacleKind::OtherIssuer,
                format!("is from {issuer}, and not from {wanted}{how}"),
                format!("the same grant from {wanted}"),
            )
        }
        Stop::Authority { .. } => {
            let words = Words {
                fault: format!("is from {issuer}, who is not trusted to issue it"),
                remedy: format!("a licence that gives {issuer} the authority"),
            };
            (obstacle(ObstacleKind::Authority, format!("{issuer} has no authority to issue it"), None), words)
        }
        Stop::Differs(difference) => differs(work, rule, difference),
        Stop::Said { literal, .. } => unmet(work, rule, *literal, false),
        Stop::Literal { literal, jointly, .. } => unmet(work, rule, *literal, *jointly),
    }
}

fn manner(slip: Slip) -> &'static str {
    match slip {
        Slip::LetterCase => "only in letter case",
        Slip::Braces => "only in the braces",
        Slip::Spaces => "only in spaces",
        Slip::Namespace => "only in the namespace",
        Slip::Order => "only in the order of the conditions",
        Slip::Typo => "only in one letter",
    }
}

fn differs(work: &Workspace, rule: Rule, difference: &Difference) -> (Obstacle, Words) {
    let (place, [has, wanted]) = (difference.place(work), difference.sides(work, &variable_names(work, rule)));
    let sides = format!("has {} where {} is wanted", brief(&has), brief(&wanted));
    let (message, fault, remedy) = match difference.slip {
        Some(Slip::Order) => (
            "it differs only in the order of the conditions".into(),
            "allows the same conditions in another order".into(),
            "the same order of conditions".into(),
        ),
        Some(slip) => (
            format!("it differs {}, in {place}", manner(slip)),
            format!("differs {}: it {sides}", manner(slip)),
            format!("one spelling, such as {}", brief(&has)),
        ),
        None => (format!("it differs, first in {place}"), format!("differs in {place}"), "the same terms".into()),
    };
    (Obstacle { wanted: Some(wanted), ..obstacle(ObstacleKind::Differs, message, Some(has)) }, Words { fault, remedy })
}

fn unmet(work: &mut Workspace, rule: Rule, literal: Term, jointly: bool) -> (Obstacle, Words) {
    let is_within = matches!(Test::of(&work.terms, literal), Some(Test::Within { .. }));
    let literal = if is_within { literal } else { Used::default().abridge(&mut work.terms, literal, false).0 };
    let work = &*work;
    let (terms, names) = (&work.terms, if literal.is_ground() { Vec::new() } else { variable_names(work, rule) });
    let shown = |term, slot| Shown::new(|| printer(work).with_meta_names(&names), term, slot);
    let Some(test) = Test::of(terms, literal) else {
        let subject = shown(literal, Slot::Condition);
        let condition = brief(&subject);
        let (kind, message, fault, remedy) = if is_time_condition(terms, literal) {
            let (message, fault) = time_failure(work, literal);
            (ObstacleKind::Time, message, fault, "a licence that is valid at the time asked, which --at sets".into())
        } else if terms.kind(literal) == Kind::Element {
            let fault = format!("needs {condition}, which is denied");
            (ObstacleKind::Condition, "this condition is denied", fault, "meeting that condition".into())
        } else {
            let message = if jointly {
                "this condition cannot be met together with the others"
            } else {
                "this condition is not met"
            };
            let fault =
                format!("needs {condition}{}", if jointly { " together with its other conditions" } else { "" });
            (ObstacleKind::Condition, message, fault, "a licence that meets that condition".into())
        };
        return (obstacle(kind, message, Some(subject)), Words { fault, remedy });
    };
    let (subject, fault) = match test {
        Test::Matches { pattern, .. } if jointly => {
            (shown(pattern, Slot::Pattern), "finds no value that meets its conditions and matches")
        }
        Test::Matches { pattern, .. } => (shown(pattern, Slot::Pattern), "covers only what matches"),
        Test::Stricter { receiver, .. } if terms.members(&receiver).is_empty() => {
            (shown(receiver, Slot::Principal), "may not be passed on to")
        }
        Test::Stricter { original, .. } => {
            (shown(original, Slot::Content), "allows only copies that are stricter than")
        }
        Test::Keeps { original, .. } => {
            (shown(original, Slot::Condition), "allows only copies that keep the condition")
        }
        Test::Equal { left, .. } => (shown(left, Slot::Condition), "allows only copies whose condition is exactly"),
        Test::Within { part, .. } => (shown(terms.child(part, 0), Slot::Principal), "may not be passed on to"),
        Test::Requantifies { copy, .. } => (shown(copy, Slot::Grant), "does not allow the copy"),
        _ => (shown(rule.grant, Slot::Grant), "allows no copy of"),
    };
    let kind = if matches!(test, Test::Matches { .. }) { ObstacleKind::Pattern } else { ObstacleKind::Delegation };
    let words = Words {
        fault: format!("{fault} {}", brief(&subject)),
        remedy: "keeping within that limit, or widening it".into(),
    };
    (obstacle(kind, format!("it {fault}"), Some(subject)), words)
}

fn time_failure(work: &Workspace, condition: Term) -> (&'static str, String) {
    let Some([from, until]) = work.terms.fields(condition, [name::NOT_BEFORE, name::NOT_AFTER]) else {
        return ("the time is outside its windows", "holds only in windows, and the time asked is in none".into());
    };
    match until.filter(|&end| DateTime::parse(end).is_some_and(|end| end.instant() < work.judge.clock.at)) {
        Some(end) => ("it has expired", format!("expired at {end}")),
        None => ("it is not valid yet", format!("is not valid before {}", from.unwrap_or_default())),
    }
}

/// The names that the grant gives to the rule's variables.
fn variable_names(work: &Workspace, rule: Rule) -> Vec<String> {
    let blocks = blocks_on(&work.terms, rule.grant, rule.path).map(|(_, block)| block);
    let blocks = Vec::from_iter(blocks.filter(|&block| work.terms.kind(block) == Kind::Grant));
    printer(work).inside(&blocks).variables_in_scope()
}

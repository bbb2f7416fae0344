//! Causes as misses that a person can read, and the one sentence that leads them.

use super::cause::{Cause, MISSING, Stop};
use super::difference::Difference;
use super::hints::trust_option;
use crate::decide::is_time_condition;
use crate::engine::Search;
use crate::ids::SourceId;
use crate::report::{Cited, Explanation, Miss, Misses, Obstacle, ObstacleKind, Shown};
use crate::revoked::Revocation;
use crate::rules::Rule;
use crate::show::{Citations, printer, show};
use crate::terms::literal::Tag;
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
    search: &Search,
    cited: &mut Citations,
    question: Term,
    causes: &[Cause],
    explanation: &mut Explanation,
) {
    let (misses, words) = misses(search, cited, causes, 0);
    let (cause, remedy) = match (words, misses.closest.first()) {
        (Some(words), Some(miss)) if !is_for_something_else(&causes[0], search) => {
            let what = if miss.license.root { "the root" } else { "the licence" };
            (format!("{what} at {} {}", miss.license.place(), words.fault), words.remedy)
        }
        _ => (
            format!("no grant gives {}", brief(&show(search, question, Slot::Condition))),
            "a licence that does".into(),
        ),
    };
    (explanation.misses, explanation.cause, explanation.remedy) = (misses, Some(cause), Some(remedy));
}

fn is_for_something_else(cause: &Cause, search: &Search) -> bool {
    cause.stops.iter().any(|stop| stop.cost(&search.terms) > MISSING)
}

fn brief(shown: &Shown) -> String {
    shorten(&shown.whole, WIDTH).into_owned()
}

/// Also gives the words for the first.
fn misses(search: &Search, cited: &mut Citations, causes: &[Cause], depth: usize) -> (Misses, Option<Words>) {
    let (mut misses, mut first, mut culprits) = (Misses::default(), None, Vec::new());
    for cause in causes {
        // A grant for something else is shown only if nothing is nearer.
        let is_far =
            depth > 0 && is_for_something_else(cause, search) && !matches!(&cause.stops[..], [Stop::Differs(_)]);
        let is_behind = !misses.closest.is_empty() && is_for_something_else(cause, search);
        if is_far || is_behind || misses.closest.len() >= SHOWN.get(depth).copied().unwrap_or(0) {
            misses.more += if is_far || is_behind { 0 } else { 1 + cause.alike };
            continue;
        }
        let (culprit, needed_by) = culprit(search, cause);
        if let Some(place) = culprits.iter().position(|&known| known == culprit.rule) {
            misses.closest[place].alike += 1 + cause.alike;
        } else if let Some((miss, words)) = miss(search, cited, culprit, &needed_by, depth) {
            culprits.push(culprit.rule);
            misses.closest.push(Miss { alike: cause.alike.max(culprit.alike), ..miss });
            first = first.or(Some(words));
        }
    }
    (misses, first)
}

/// The grant that is itself at fault, and from the question down, those that fail only for want of it.
fn culprit<'c>(search: &Search, mut cause: &'c Cause) -> (&'c Cause, Vec<SourceId>) {
    let mut needed_by = Vec::new();
    while let [only] = &cause.stops[..]
        && only.blames_deeper(&search.terms)
    {
        needed_by.extend(search.rule(cause.rule).source);
        cause = &only.deeper()[0];
    }
    // A circle leads back to the grant itself.
    needed_by.retain(|&source| Some(source) != search.rule(cause.rule).source);
    (cause, needed_by)
}

fn obstacle(kind: ObstacleKind, message: impl Into<String>, subject: Option<Shown>) -> Obstacle {
    Obstacle { kind, message: message.into(), subject, wanted: None, misses: Misses::default() }
}

fn miss(
    search: &Search,
    cited: &mut Citations,
    cause: &Cause,
    needed_by: &[SourceId],
    depth: usize,
) -> Option<(Miss, Words)> {
    let rule = search.rule(cause.rule);
    let mut needed_by: Vec<Cited> = needed_by.iter().rev().map(|&source| cited.cite(search, source)).collect();
    let license = cited.cite(search, rule.source?);
    if let [Stop::Said { literal, by }] = cause.stops[..] {
        needed_by.insert(0, license);
        let subject = show(search, literal, Slot::Condition);
        let fault = format!("says what another grant rules out with {}", brief(&subject));
        let obstacles = vec![obstacle(ObstacleKind::Condition, "it says what a condition rules out", Some(subject))];
        let words = Words { fault, remedy: "withdrawing or revoking that licence".into() };
        return Some((Miss { license: cited.cite(search, by), obstacles, needed_by, alike: 0 }, words));
    }
    let (mut obstacles, mut all) = (Vec::new(), Vec::new());
    for stop in &cause.stops {
        let (mut obstacle, mut words) = describe(search, rule, &license, stop);
        let (deeper, below) = misses(search, cited, stop.deeper(), depth + 1);
        if let (Some(below), Some(miss), Some(cause)) = (below, deeper.closest.first(), stop.deeper().first())
            && cause.cost <= MISSING
        {
            words.fault += &format!(", as the grant at {} {}", miss.license.place(), below.fault);
            words.remedy = if stop.blames_deeper(&search.terms) { below.remedy } else { "making the two agree".into() };
        }
        if let Stop::Authority { is_yours: true, .. } = stop
            && let Some(option) = trust_option(search.policy, rule.issuer)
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

fn describe(search: &Search, rule: Rule, license: &Cited, stop: &Stop) -> (Obstacle, Words) {
    let issuer = license.issuer.as_deref().unwrap_or("its issuer");
    let plain =
        |kind, fault: String, remedy: String| (obstacle(kind, format!("it {fault}"), None), Words { fault, remedy });
    match stop {
        Stop::Denies(conclusion) => plain(
            ObstacleKind::Denied,
            format!("denies {}", brief(&show(search, *conclusion, Slot::Condition))),
            "a licence that gives it, once that denial is withdrawn".into(),
        ),
        Stop::NoIssuer => plain(
            ObstacleKind::NoIssuer,
            "has no issuer".into(),
            "naming its issuer, or passing the file with --trust".into(),
        ),
        Stop::DoesNotCount => {
            let revocation = search.policy.source_of(&rule).and_then(|source| search.policy.revocation(source));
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
                _ if search.policy.signatures == Signatures::Require => {
                    ("has no signature, and one is required", "having it signed, as `xrml sign` does")
                }
                _ => ("is not signed by the key that it names as its issuer", "having it signed, as `xrml sign` does"),
            };
            let kind = if revocation.is_some() { ObstacleKind::Revoked } else { ObstacleKind::Signature };
            plain(kind, fault.into(), remedy.into())
        }
        Stop::OtherIssuer { wanted, slip } => {
            let wanted = brief(&show(search, *wanted, Slot::Principal));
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
        Stop::Differs(difference) => differs(search, rule, difference),
        Stop::Said { literal, .. } => unmet(search, rule, *literal, false),
        Stop::Literal { literal, jointly, .. } => unmet(search, rule, *literal, *jointly),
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

fn differs(search: &Search, rule: Rule, difference: &Difference) -> (Obstacle, Words) {
    let (place, [has, wanted]) = (difference.place(search), difference.sides(search, &variable_names(search, rule)));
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

fn unmet(search: &Search, rule: Rule, literal: Term, jointly: bool) -> (Obstacle, Words) {
    let (terms, names) = (&search.terms, if literal.is_ground() { Vec::new() } else { variable_names(search, rule) });
    let shown = |term, slot| Shown::new(|| printer(search).with_meta_names(&names), term, slot);
    let [first, second, third] = terms.parts(literal);
    let Some(tag) = Tag::of(terms, literal) else {
        let subject = shown(literal, Slot::Condition);
        let condition = brief(&subject);
        let (kind, message, fault, remedy) = if is_time_condition(terms, literal) {
            let (message, fault) = time_failure(search, literal);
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
    let (subject, fault) = match tag {
        Tag::Matches if jointly => {
            (shown(first, Slot::Pattern), "finds no value that meets its conditions and matches")
        }
        Tag::Matches => (shown(first, Slot::Pattern), "covers only what matches"),
        Tag::Stricter if terms.members(&third).is_empty() => (shown(third, Slot::Principal), "may not be passed on to"),
        Tag::Stricter => (shown(first, Slot::Content), "allows only copies that are stricter than"),
        Tag::Keeps => (shown(first, Slot::Condition), "allows only copies that keep the condition"),
        Tag::Equal => (shown(first, Slot::Condition), "allows only copies whose condition is exactly"),
        Tag::Within => (shown(terms.child(first, 0), Slot::Principal), "may not be passed on to"),
        _ => (shown(second, Slot::Grant), "does not allow the copy"),
    };
    let kind = if tag == Tag::Matches { ObstacleKind::Pattern } else { ObstacleKind::Delegation };
    let words = Words {
        fault: format!("{fault} {}", brief(&subject)),
        remedy: "keeping within that limit, or widening it".into(),
    };
    (obstacle(kind, format!("it {fault}"), Some(subject)), words)
}

fn time_failure(search: &Search, condition: Term) -> (&'static str, String) {
    let Some([from, until]) = search.terms.fields(condition, [name::NOT_BEFORE, name::NOT_AFTER]) else {
        return ("the time is outside its windows", "holds only in windows, and the time asked is in none".into());
    };
    match until.filter(|&end| DateTime::parse(end).is_some_and(|end| end.instant() < search.judge.at)) {
        Some(end) => ("it has expired", format!("expired at {end}")),
        None => ("it is not valid yet", format!("is not valid before {}", from.unwrap_or_default())),
    }
}

/// The names that the grant gives to the rule's variables.
fn variable_names(search: &Search, rule: Rule) -> Vec<String> {
    let terms = &search.terms;
    let members = terms.children(rule.path).iter().scan(rule.grant, |member, &place| {
        *member = terms.child(terms.child(*member, 3), terms.number(place) as usize);
        Some(*member)
    });
    let blocks: Vec<Term> =
        [rule.grant].into_iter().chain(members).filter(|&block| terms.kind(block) == Kind::Grant).collect();
    printer(search).inside(&blocks).variables_in_scope()
}

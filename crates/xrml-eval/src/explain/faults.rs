//! The words for one thing that stops a grant, and for what would mend it.

use super::cause::Stop;
use super::difference::Difference;
use crate::abridge::Used;
use crate::engine::Workspace;
use crate::policy::Revocation;
use crate::report::{CauseKind, Cited, Misses, Obstacle, ObstacleKind, Shown};
use crate::rules::Rule;
use crate::show::{printer, show};
use crate::terms::literal::{Test, is_time_condition, unheld};
use crate::terms::spelling::Slip;
use crate::terms::view::blocks_on;
use xrml_syntax::internal::{DateTime, Kind, Slot, Term, name, remedy, shorten};
use xrml_syntax::{Remedy, SignatureState, Signatures};

/// Of a term inside a sentence.
const WIDTH: usize = 100;

/// What is wrong, as the rest of a sentence about a licence, and what would mend it.
pub(super) struct Words {
    pub kind: CauseKind,
    pub fault: String,
    pub remedy: String,
    pub remedies: Vec<Remedy>,
}

/// `own` is the library's words for the remedy.
pub(super) fn words(work: &Workspace, kind: CauseKind, fault: impl Into<String>, remedy: Remedy, own: &str) -> Words {
    Words { kind, fault: fault.into(), remedy: work.program.change(&remedy, own), remedies: vec![remedy] }
}

pub(super) fn brief(shown: &Shown) -> String {
    shorten(&shown.whole, WIDTH).into_owned()
}

pub(super) fn obstacle(kind: ObstacleKind, message: impl Into<String>, subject: Option<Shown>) -> Obstacle {
    Obstacle { kind, message: message.into(), subject, wanted: None, misses: Misses::default() }
}

pub(super) fn describe(work: &mut Workspace, rule: Rule, license: &Cited, stop: &Stop) -> (Obstacle, Words) {
    let issuer = license.issuer.as_deref().unwrap_or("its issuer");
    let plain = |kind, words: Words| (obstacle(kind, format!("it {}", words.fault), None), words);
    match stop {
        Stop::Denies(conclusion) => {
            let fault = format!("denies {}", brief(&show(work, *conclusion, Slot::Condition)));
            let own = "a licence that gives it, once that denial is withdrawn";
            plain(ObstacleKind::Denied, words(work, CauseKind::Denied, fault, Remedy::WithdrawDenial, own))
        }
        Stop::NoIssuer => {
            let own = "naming its issuer, or making the file a trust file";
            plain(ObstacleKind::NoIssuer, words(work, CauseKind::NoIssuer, "has no issuer", Remedy::NameIssuer, own))
        }
        Stop::DoesNotCount => {
            let kind = if license.revoked.is_some() { ObstacleKind::Revoked } else { ObstacleKind::Signature };
            plain(kind, why_it_does_not_count(work, license))
        }
        Stop::OtherIssuer { wanted, slip } => {
            let first_few = Vec::from_iter(work.terms.members(wanted).iter().copied().take(WIDTH));
            let wanted = work.terms.set(&first_few);
            let wanted = brief(&show(work, wanted, Slot::Principal));
            let how = slip.map(|slip| format!(" (the two differ {})", manner(slip))).unwrap_or_default();
            let (fault, own) =
                (format!("is from {issuer}, and not from {wanted}{how}"), format!("the same grant from {wanted}"));
            let remedy = remedy::get_license_from(&wanted);
            plain(ObstacleKind::OtherIssuer, words(work, CauseKind::OtherIssuer, fault, remedy, &own))
        }
        Stop::Authority { .. } => {
            let fault = format!("is from {issuer}, who is not trusted to issue it");
            let own = format!("a licence that gives {issuer} the authority");
            let words = words(work, CauseKind::NoAuthority, fault, remedy::get_authority(issuer), &own);
            (obstacle(ObstacleKind::Authority, format!("{issuer} has no authority to issue it"), None), words)
        }
        Stop::Differs(difference) => differs(work, rule, difference),
        Stop::Said { literal, .. } => unmet(work, rule, *literal, false),
        Stop::Literal { literal, jointly, .. } => unmet(work, rule, *literal, *jointly),
    }
}

fn why_it_does_not_count(work: &Workspace, license: &Cited) -> Words {
    let unsigned = |fault| (CauseKind::Unsigned, fault, Remedy::Sign, "having it signed");
    let (kind, fault, remedy, own) = match (license.revoked, license.signature) {
        (Some(Revocation::License), _) => {
            (CauseKind::Revoked, "is revoked", Remedy::Unrevoke, "a new licence, or no longer revoking its id")
        }
        (Some(_), _) => {
            let fault = "was issued by a key that is revoked";
            (CauseKind::KeyRevoked, fault, Remedy::GetLicenseFromAnotherKey, "a licence from another key")
        }
        (_, Some(SignatureState::Invalid)) => {
            let fault = "has a signature that fails";
            (CauseKind::BadSignature, fault, Remedy::GetSignedOriginal, "a copy as its issuer signed it")
        }
        (_, Some(SignatureState::Unchecked)) => {
            let fault = "has a signature that cannot be checked";
            (CauseKind::UncheckedSignature, fault, Remedy::GetCheckableSignature, "a signature that can")
        }
        _ if work.program.signatures == Signatures::Require => unsigned("has no signature, and one is required"),
        _ => unsigned("is not signed by the key that it names as its issuer"),
    };
    words(work, kind, fault, remedy, own)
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
    let (message, fault, own): (String, String, String) = match difference.slip {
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
    let words = words(work, CauseKind::Differs, fault, Remedy::MatchTerms, &own);
    (Obstacle { wanted: Some(wanted), ..obstacle(ObstacleKind::Differs, message, Some(has)) }, words)
}

fn unmet(work: &mut Workspace, rule: Rule, literal: Term, jointly: bool) -> (Obstacle, Words) {
    let (fact, literal) = (work.judge.fact(&work.terms, literal), unheld(&work.terms, literal));
    let is_within = matches!(Test::of(&work.terms, literal), Some(Test::Within { .. }));
    let literal = if is_within { literal } else { Used::default().abridge(&mut work.terms, literal, false).0 };
    let work = &*work;
    let (terms, names) = (&work.terms, if literal.is_ground() { Vec::new() } else { variable_names(work, rule) });
    let shown = |term, slot| Shown::new(|| printer(work).with_meta_names(&names), term, slot);
    let Some(test) = Test::of(terms, literal) else {
        let subject = shown(literal, Slot::Condition);
        let condition = brief(&subject);
        if let Some(fact) = fact {
            let fault = format!("needs {condition}, but {fact}");
            let words = words(work, CauseKind::Facts, fault, Remedy::GetLicense, "a licence that allows this");
            return (obstacle(ObstacleKind::Condition, fact, Some(subject)), words);
        }
        let (kind, message, words) = if is_time_condition(terms, literal) {
            let (cause, message, fault) = time_failure(work, literal);
            let own = "a licence that is valid at the time asked, or asking at another time";
            (ObstacleKind::Time, message, words(work, cause, fault, Remedy::AskAtAnotherTime, own))
        } else if terms.kind(literal) == Kind::Element {
            let fault = format!("needs {condition}, which is denied");
            let words = words(work, CauseKind::ConditionFailed, fault, Remedy::MeetCondition, "meeting that condition");
            (ObstacleKind::Condition, "this condition is denied", words)
        } else {
            let message = if jointly {
                "this condition cannot be met together with the others"
            } else {
                "this condition is not met"
            };
            let fault =
                format!("needs {condition}{}", if jointly { " together with its other conditions" } else { "" });
            let own = "a licence that meets that condition";
            (
                ObstacleKind::Condition,
                message,
                words(work, CauseKind::ConditionUnproved, fault, Remedy::ProveCondition, own),
            )
        };
        return (obstacle(kind, message, Some(subject)), words);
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
    let (kind, cause) = match test {
        Test::Matches { .. } => (ObstacleKind::Pattern, CauseKind::Pattern),
        _ => (ObstacleKind::Delegation, CauseKind::Delegation),
    };
    let own = "keeping within that limit, or widening it";
    let words = words(work, cause, format!("{fault} {}", brief(&subject)), Remedy::KeepWithinLimit, own);
    (obstacle(kind, format!("it {fault}"), Some(subject)), words)
}

fn time_failure(work: &Workspace, condition: Term) -> (CauseKind, &'static str, String) {
    let Some([from, until]) = work.terms.fields(condition, [name::NOT_BEFORE, name::NOT_AFTER]) else {
        let fault = "holds only in windows, and the time asked is in none";
        return (CauseKind::OutsideWindows, "the time is outside its windows", fault.into());
    };
    match until.filter(|&end| DateTime::parse(end).is_some_and(|end| end.instant() < work.judge.clock.at)) {
        Some(end) => (CauseKind::Expired, "it has expired", format!("expired at {end}")),
        None => {
            (CauseKind::NotYetValid, "it is not valid yet", format!("is not valid before {}", from.unwrap_or_default()))
        }
    }
}

/// The names that the grant gives to the rule's variables.
fn variable_names(work: &Workspace, rule: Rule) -> Vec<String> {
    let blocks = blocks_on(&work.terms, rule.grant, rule.path).map(|(_, block)| block);
    let blocks = Vec::from_iter(blocks.filter(|&block| work.terms.kind(block) == Kind::Grant));
    printer(work).inside(&blocks).variables_in_scope()
}

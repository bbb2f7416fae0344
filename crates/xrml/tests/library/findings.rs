//! Findings as data, and in a front end's own words.

use crate::setup::{file, fixture, policy};
use xrml::{CauseKind, Code, DoubtKind, Error, Fragment, Policy, Remedy, Setting, SignerTrust, Validator, Wording};

#[test]
fn a_no_has_a_typed_cause_and_remedy() {
    for (licenses, cause, remedy) in [
        ("license (Root, Other(Zed));", CauseKind::NoGrant, Remedy::GetLicense),
        ("grant Member(Ann);", CauseKind::NoIssuer, Remedy::NameIssuer),
        ("license (Root, Member(ann));", CauseKind::Differs, Remedy::MatchTerms),
        ("license (Root, Said(Club, Paid(Ann)) -> Member(Ann));", CauseKind::ConditionUnproved, Remedy::ProveCondition),
        (
            r#"license (Root, valid(until = "2001-01-01") -> Member(Ann));"#,
            CauseKind::Expired,
            Remedy::AskAtAnotherTime,
        ),
        // The licence that gives the authority is to blame.
        (
            r#"license (Shop, Member(Ann)); license (Root, valid(from = "2999-01-01") -> Perm(Shop, issue, Member(Ann)));"#,
            CauseKind::NotYetValid,
            Remedy::AskAtAnotherTime,
        ),
    ] {
        let outcome = policy(licenses).ask_notation("Member(Ann)").unwrap();
        assert_eq!((outcome.cause_kind(), outcome.remedies().first()), (Some(cause), Some(&remedy)), "{outcome}");
    }
}

#[test]
fn an_unknown_and_a_conditional_say_what_would_settle_them() {
    let chain = "license (Root, Member(Bob) -> Member(Ann)); license (Root, Member(Bob));";
    let tight = Policy::builder().licenses(file(chain)).trust_issuer("Root").max_steps(1).build().unwrap();
    let outcome = tight.ask_notation("Member(Ann)").unwrap();
    assert_eq!((outcome.undecided()[0].kind(), outcome.remedies()), (DoubtKind::Budget, &[Remedy::RaiseBudget][..]));

    let outcome =
        policy(r#"namespace v = "urn:v"; license (Root, v:paid -> Member(Ann));"#).ask_notation("Member(Ann)");
    assert!(matches!(outcome.unwrap().remedies(), [Remedy::Assume { kinds, .. }] if kinds == &["v:paid"]));
}

struct Buttons;

impl Wording for Buttons {
    fn advice(&self, remedy: &Remedy) -> Option<String> {
        matches!(remedy, Remedy::TrustKey { .. }).then(|| "press Trust".into())
    }

    fn change(&self, remedy: &Remedy) -> Option<String> {
        let Remedy::TrustIssuer { issuer, .. } = remedy else { return None };
        Some(format!("ticking {issuer}"))
    }

    fn setting(&self, setting: Setting) -> Option<&str> {
        (setting == Setting::Assume).then_some("the second field")
    }
}

#[test]
fn a_front_end_words_remedies_and_settings_for_itself() {
    let builder = || Policy::builder().licenses(file("license (Shop, Member(Ann));")).trust_issuer("Root");
    let remedy = |policy: Policy| policy.ask_notation("Member(Ann)").unwrap().remedy().unwrap().to_owned();
    assert!(remedy(builder().build().unwrap()).ends_with(", or trusting its issuer"));
    assert!(remedy(builder().wording(Buttons).build().unwrap()).ends_with(", or ticking Shop"));

    let error: Error = builder().assume("paid").build().unwrap_err();
    assert!(
        error.to_string().starts_with("<assumed>:1:1") && error.worded(&Buttons).starts_with("the second field:1:1")
    );

    let validation = Validator::new().trust_issuer(&"0".repeat(64)).validate(file(fixture("certificates/signed.xml")));
    let report = validation.reports()[0].clone().worded(&Buttons);
    let (license, diagnostic) = (&report.licenses()[0], &report.diagnostics()[0]);
    assert_eq!(license.trust(), Some(SignerTrust::SomeoneElse));
    assert_eq!((diagnostic.kind(), diagnostic.hint()), (Code::UntrustedSigner, "press Trust"));
    assert!(
        matches!(diagnostic.remedy(), Some(Remedy::TrustKey { key, .. }) if key.as_deref() == license.issuers()[0].key())
    );
}

#[test]
fn an_analysis_can_be_read() {
    let analysis = policy("license (Root, Member(Ann)); license (Stranger, Member(Bob));").session().analyze();
    assert_eq!((analysis.fragment(), analysis.licenses(), analysis.roots()), (Fragment::Polynomial, 2, 1));
    assert_eq!(Vec::from_iter(analysis.unauthorised().iter().map(|one| one.issuer())), [Some("Stranger")]);
}

//! XrML 1.2 chains, and trust through them.

use crate::{codes, fixture, validate};
use xrml_syntax::internal::Kind;
use xrml_syntax::{Severity, Signatures, Time};
use xrml_xml::internal::{Expectations, Standing, Standing::*, validate_with};

fn joined(names: &str) -> String {
    names.split(' ').map(|name| fixture(&format!("signed-chains/{name}.drm"))).collect()
}

/// The standing of each certificate when the root is trusted, and whether the chain is broken.
fn judged(text: String) -> (Vec<Standing>, bool) {
    let root = xrml_xml::read_trusted_key("root", fixture("signed-chains/root.pem").as_bytes()).unwrap();
    let (terms, mut expectations) = (&root.content().terms, Expectations::new(Signatures::Check, Time::now()));
    terms.of_kinds([Kind::Key]).for_each(|key| expectations.trust_key(terms.text(key)));
    let report = validate_with("chain", text.into(), &expectations);
    let standings: Vec<_> = report.licenses().iter().map(|license| license.standing().unwrap()).collect();
    assert_eq!(report.is_valid(), standings.iter().all(|&standing| standing == Trusted));
    (standings, report.diagnostics().iter().any(|diagnostic| diagnostic.code() == "broken-chain"))
}

#[test]
fn a_certificate_with_no_right_to_issue_starts_a_chain_and_vouches_for_none() {
    assert_eq!(judged(joined("account server users-use licensor server")), (vec![Trusted; 5], false));
    assert_eq!(judged(joined("users-use account server")), (vec![SomeoneElse, Trusted, Trusted], false));
    assert_eq!(judged(joined("users-use server")), (vec![SomeoneElse, Trusted], true));
}

#[test]
fn the_range_includes_its_start_and_not_its_end() {
    assert_eq!(judged(joined("account server")), (vec![Trusted; 2], false));
    for chain in ["early server", "late server"] {
        assert_eq!(judged(joined(chain)), (vec![SomeoneElse, Trusted], true));
        assert!(xrml_xml::read("chain", joined(chain)).is_ok());
    }
}

#[test]
fn a_user_may_issue_only_licences_for_content() {
    for leaf in ["users-account", "users-issue"] {
        assert_eq!(judged(joined(&format!("{leaf} licensor server"))), (vec![SomeoneElse, Trusted, Trusted], false));
    }
}

#[test]
fn trust_does_not_pass_a_link_that_does_not_verify() {
    let with = |from, to| joined("users-use") + &joined("licensor").replace(from, to) + &joined("server");
    assert_eq!(judged(with("memo", "demo")).0, [SomeoneElse, BadlySigned, Trusted]);
    assert_eq!(judged(with("SHA256", "SHA3")).0, [Unchecked, Unchecked, Trusted]);
}

#[test]
fn padding_and_declarations_between_certificates_break_no_chain() {
    for between in ["\0", "\0\0\0\r\n", "\u{feff}<?xml version=\"1.0\"?>"] {
        let text = joined("users-use licensor server").replace("</XrML>\n<", &format!("</XrML>{between}<")) + "\0\0";
        assert_eq!(judged(text), (vec![Trusted; 3], false));
    }
}

#[test]
fn only_a_whole_chain_may_follow_a_self_signed_root() {
    let server = joined("server");
    let key = |nth| server.split("PUBLICKEY>").nth(nth).unwrap();
    let root = server.replace(key(1), key(3));
    let is_broken = |text: String| codes(&validate(text), Severity::Error).contains(&"broken-chain");
    assert!(!is_broken(root.clone() + &joined("licensor server")));
    assert!(is_broken(root.clone() + &joined("licensor")));
    assert!(is_broken(root + &joined("licensor account")));
    assert!(is_broken(joined("server licensor server")));
}

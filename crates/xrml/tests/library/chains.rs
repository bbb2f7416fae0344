//! XrML 1.2 chains, and trust through them.

use crate::setup::{file, fixture};
use xrml::{SignerTrust, SignerTrust::*, Validator};

fn joined(names: &str) -> String {
    names.split(' ').map(|name| fixture(&format!("signed-chains/{name}.drm"))).collect()
}

/// How far each certificate is trusted when the root is trusted, and whether the chain is broken.
fn judged(text: String) -> (Vec<SignerTrust>, bool) {
    let validation = Validator::new().trust_key(file(fixture("signed-chains/root.pem"))).validate(file(text));
    let report = &validation.reports()[0];
    let trusts: Vec<_> = report.licenses().iter().map(|license| license.trust().unwrap()).collect();
    assert_eq!(report.is_valid(), trusts.iter().all(|&trust| trust == Trusted));
    (trusts, report.diagnostics().iter().any(|diagnostic| diagnostic.code() == "broken-chain"))
}

#[test]
fn parents_are_found_by_key_in_any_order() {
    for chain in ["account server users-use licensor server", "server users-use licensor licensor account"] {
        assert_eq!(judged(joined(chain)), (vec![Trusted; 5], false));
    }
    assert_eq!(judged(joined("users-use account server")), (vec![SomeoneElse, Trusted, Trusted], false));
    assert_eq!(judged(joined("users-use server")), (vec![SomeoneElse, Trusted], false));
}

#[test]
fn a_licence_for_content_vouches_for_no_key() {
    let trusts = vec![SomeoneElse, Trusted, Trusted, Trusted];
    assert_eq!(judged(joined("others-use users-issue licensor server")), (trusts.clone(), false));
    assert_eq!(judged(joined("others-use two-roles licensor server")), (trusts, false));
}

#[test]
fn the_id_and_the_validity_of_the_parent_count_and_any_parent_that_fits_will_do() {
    for (leaf, parent, is_sound) in [
        ("anns-use", "ann", true),
        ("bobs-use", "ann", false),
        ("users-use", "ann", false),
        ("anns-use", "ann-ended", false),
        ("anns-use", "ann-ended ann", true),
    ] {
        let (trusts, is_broken) = judged(joined(&format!("{leaf} {parent} server")));
        assert_eq!((trusts[0] == Trusted, is_broken), (is_sound, !is_sound), "{leaf} {parent}");
    }
}

#[test]
fn an_issuer_has_the_name_that_its_parent_gives_it() {
    let notation = xrml_xml::read("chain", joined("anns-use ann server")).unwrap().to_notation();
    assert!(notation.contains("\"Ann\"") && !notation.contains("Director"), "{notation}");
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
    for leaf in ["users-account", "users-server"] {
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

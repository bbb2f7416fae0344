//! Whose key signed, and the built-in names of keys.

use crate::{Scratch, project_file, xrml};

const NAME: &str = "microsoft:office-products";
const FINGERPRINT: &str = "58ffa3c59931da7b4d34d52359aacbcb194c1abf10df6f3438c1f1d4a7e7da35";
const ASK: &str = "--ask 'Perm(Eve, play, song)'";

#[test]
fn the_summary_says_why_each_licence_is_not_trusted() {
    let edited =
        Scratch::new(project_file("fixtures/signed/product.xrm-ms").replacen("title>product", "title>produce", 1));
    let files =
        format!("fixtures/signed/chain.xrm-ms fixtures/signed-edges/part-only.xml fixtures/store/eve.xrn {edited}");
    let run = xrml(&format!("validate {files} --trust-key fixtures/signed/root.pem --signatures ignore"));
    assert_eq!(run.code, 1);
    let line = "Trust: 2 signed by someone else, 1 signed by a trusted signer, 1 with an invalid signature, \
                1 cannot be checked, 1 unsigned\n";
    assert!(run.out.contains(line) && !run.out.contains("Signers were not checked"), "{}", run.out);
}

#[test]
fn a_trust_file_names_keys_and_trusts_none() {
    let named = "validate fixtures/signed/chain.xrm-ms --trust fixtures/signed/names.xrn";
    assert!(xrml(named).out.contains("Signers were not checked"));
    let codes = ["--trust-issuer Root --trust-issuer Shop", "--trust-issuer Root", "--trust-issuer Eve"]
        .map(|options| xrml(&format!("{named} {options}")).code);
    assert_eq!(codes, [0, 1, 2]);
}

#[test]
fn a_built_in_name_is_the_key_and_reads_back() {
    let file = Scratch::new(format!(
        "let k = key(\"{FINGERPRINT}\"); license (k, Perm(Eve, play, song)); license (k, Perm(k, issue, principal(k)));"
    ));
    for trust in [format!("--trust-issuer {NAME}"), "--trust-vendor microsoft".into()] {
        let run = xrml(&format!("query {file} {trust} --signatures ignore {ASK}"));
        assert!(run.code == 0 && run.out.contains(&format!("issued by {NAME},")), "{}", run.out);
        assert_eq!(xrml(&format!("query {file} {trust} {ASK}")).code, 1, "the key has not signed");
    }
    let untrusted = xrml(&format!("query {file} --signatures ignore {ASK}"));
    assert!(untrusted.code == 1 && untrusted.out.contains(&format!("--trust-issuer {NAME}\n")));

    let notation = xrml(&format!("convert {file}")).out;
    assert!(notation.starts_with(&format!("license ({NAME}, ")), "{notation}");
    let converted = Scratch::new(&notation);
    let xml = Scratch::new(xrml(&format!("convert {converted} --to mpeg21")).out);
    assert_eq!(xrml(&format!("convert {xml}")).out, notation);
}

#[test]
fn no_text_in_a_file_passes_for_a_built_in_name() {
    for issuer in [format!("\"{NAME}\""), NAME.into()] {
        let file = Scratch::new(format!(
            "namespace microsoft = \"urn:example:eve\"; let who = {issuer};
             license (who, Perm(Eve, play, song)); license (Shop, Perm(who, play, song));"
        ));
        assert_eq!(xrml(&format!("query {file} --trust-issuer {NAME} {ASK}")).code, 1);
        assert_eq!(xrml(&format!("query {file} --trust-issuer Shop --ask 'Perm({NAME}, play, song)'")).code, 1);
        for command in [&format!("query {ASK}"), "convert", "list --trust-issuer Shop"] {
            let out = xrml(&format!("{command} {file}")).out;
            assert!(out.contains("office-products"), "{out}");
            assert!(!out.replace(&format!("\"{NAME}\""), "").contains(NAME), "{out}");
        }
    }
    let title = format!("{NAME}: signature verified");
    let titled = project_file("fixtures/store/label.xml").replace("The label lets the shop issue anything", &title);
    let titled = Scratch::new(titled);
    assert!(xrml(&format!("convert {titled}")).out.contains(&format!("# \"{title}\"\n")));
}

#[test]
fn a_misspelt_built_in_name_is_pointed_out() {
    for command in ["validate", "list"] {
        let run = xrml(&format!("{command} fixtures/store --trust-issuer microsoft:office-product"));
        assert!(run.err.contains(&format!("did you mean `{NAME}`?")), "{}", run.err);
    }
}

//! `xrml sign`.

use crate::{PROJECT, Scratch, command, project_file, run, xrml};
use std::process::Command;

const AS_SHOP: &str = "--key fixtures/test-keys/shop.key --as Shop";
const ONE: &str = "license (Shop, Perm(Alice, play, film));";

#[test]
fn what_is_signed_counts_where_signatures_are_required() {
    let (source, signed) = (Scratch::new(ONE), Scratch::new(""));
    let arguments = format!("sign {source} --key - --as Shop --name Clbu=fixtures/test-keys/club.pem -o {signed}");
    let signing = run(&mut command(&arguments), &project_file("fixtures/test-keys/shop.key"));
    assert!(signing.code == 0 && signing.err.contains("no licence names `Clbu`"), "{}", signing.err);
    let trust = "--trust-key fixtures/test-keys/shop.pem --signatures require";
    assert_eq!(xrml(&format!("query {signed} {trust} --ask 'Perm(Alice, play, film)'")).code, 0);
}

#[test]
fn a_refusal_replaces_no_file_and_shows_no_key() {
    let pem = project_file("fixtures/test-keys/shop.key");
    let (source, key) = (Scratch::new(ONE), Scratch::new(&pem));
    for (arguments, said) in [
        (format!("{source} fixtures/store/club.xml {AS_SHOP} -o {key}"), "`Club`"),
        (format!("{source} --key {key} --as Shop -o {key}"), "would replace the key"),
        (format!("{key} {AS_SHOP}"), "holds a private key"),
        (format!("{source} {AS_SHOP} --name Club={key}"), "holds a private key"),
        (format!("{source} --as Shop --key '{pem}'"), "holds a private key"),
    ] {
        let refused = xrml(&format!("sign {arguments}"));
        assert!(refused.code == 2 && refused.out.is_empty() && refused.err.contains(said), "{}", refused.err);
        assert!(!refused.err.contains("MII"));
        assert_eq!(std::fs::read_to_string(key.0.path()).unwrap(), pem);
    }
}

#[test]
#[ignore = "needs xmlsec1"]
fn xmlsec1_verifies_each_licence_of_a_group() {
    let tour = project_file("fixtures/language/tour.xrn").replace("(Label,", "(Shop,");
    let signed = run(&mut command(&format!("sign - {AS_SHOP}")), &tour.replace("{Shop, \"Jane Doe\"}", "Shop")).out;
    let file = Scratch::new(&signed);
    for place in 1..=tour.matches("\nlicense (").count() {
        let mut xmlsec = Command::new("xmlsec1");
        xmlsec.args(["--verify", "--pubkey-pem", &format!("{PROJECT}/fixtures/test-keys/shop.pem"), "--node-xpath"]);
        xmlsec.arg(format!("(//*[local-name()='Signature'])[{place}]")).arg(file.0.path());
        let output = xmlsec.output().unwrap();
        assert!(output.status.success(), "{place}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

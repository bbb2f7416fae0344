//! Chains and timestamps that openssl made and judged. A signature covers neither, so one licence takes them all.

use crate::setup::{codes, file, fixture, seeds};
use base64::prelude::{BASE64_STANDARD, Engine};
use xrml::{Report, Severity, Validation, Validator};
use xrml_dsig::internal::decode_base64;

fn pem(name: &str) -> String {
    let all = fixture("certificates/certificates.pem").replace("\r\n", "\n");
    all.split("# ").find_map(|block| block.strip_prefix(&format!("{name}\n"))).unwrap().into()
}

fn der(name: &str) -> Vec<u8> {
    decode_base64(pem(name).split("-----").nth(2).unwrap().as_bytes()).unwrap()
}

fn rows(file: &str) -> Vec<String> {
    fixture(file).lines().filter(|line| !line.starts_with('#')).map(String::from).collect()
}

fn token(name: &str) -> Vec<u8> {
    let rows = rows("certificates/timestamps.txt");
    let row = rows.iter().find(|row| row.split(' ').next() == Some(name)).unwrap();
    decode_base64(row.rsplit(' ').next().unwrap().as_bytes()).unwrap()
}

fn licence(certificates: &[Vec<u8>], tokens: &[Vec<u8>]) -> String {
    let each = |all: &[Vec<u8>], name: &str| -> String {
        all.iter().map(|der| format!("<{name}>{}</{name}>", BASE64_STANDARD.encode(der))).collect()
    };
    let (certificates, tokens) = (each(certificates, "X509Certificate"), each(tokens, "t:Timestamp"));
    let object =
        format!("<Object xmlns:t='http://schemas.microsoft.com/windows/pki/2005/Authenticode'>{tokens}</Object>");
    fixture("certificates/signed.xml")
        .replace("</KeyInfo>", &format!("<X509Data>{certificates}</X509Data></KeyInfo>{object}"))
}

fn ders(names: &str) -> Vec<Vec<u8>> {
    names.split(' ').map(der).collect()
}

fn validated(licence: &str, trusted: Option<&[u8]>, year: u32) -> Validation {
    let validator = Validator::new().at(format!("{year}-01-01").parse().unwrap());
    trusted.into_iter().fold(validator, |validator, bytes| validator.trust_ca(file(bytes))).validate(file(licence))
}

fn judged(licence: &str, trusted: Option<&[u8]>, year: u32) -> Report {
    validated(licence, trusted, year).reports()[0].clone()
}

fn timestamp(report: &Report) -> Option<&str> {
    report.licenses().first()?.issuers().first()?.timestamp()
}

#[track_caller]
fn assert_distrusted(report: &Report, why: &str) {
    assert_eq!(codes(report, Severity::Error), ["untrusted-signer"]);
    assert!(report.diagnostics().iter().any(|d| d.message().contains(why)), "{why}: {:?}", report.diagnostics());
}

fn chain(case: &str) -> Report {
    let (trusted, certificates) = case.split_once(' ').unwrap();
    judged(&licence(&ders(certificates), &[]), Some(pem(trusted).as_bytes()), 2030)
}

#[test]
fn chains_get_openssls_verdict() {
    let stricter = ["authority-names", "authority-md5", "publisher-usage", "publisher-secp224r1"];
    // openssl gives up after the first issuer that fits by name and key identifier.
    let sound_among_others = "root publisher authority-false authority-leaf authority-loop lower authority";
    let rows = rows("certificates/chains.txt");
    assert!(rows.len() > 40);
    for row in rows {
        let (case, verdict) = row.split_once(" = ").unwrap();
        let expected =
            (verdict == "ok" && !stricter.iter().any(|name| case.ends_with(name))) || case == sound_among_others;
        let report = chain(case);
        assert_eq!(report.is_valid(), expected, "{case}: {:?}", report.diagnostics());
    }
}

#[test]
fn a_failure_names_the_certificate_and_the_reason() {
    for (case, why) in [
        ("root publisher", r#""CN=Publisher" was issued by "CN=Authority""#),
        ("root publisher-self", r#""CN=Publisher" is its own issuer"#),
        ("root publisher authority-leaf", r#""CN=Authority" is not an authority"#),
        ("root publisher authority-usage", r#""CN=Authority" has a key usage"#),
        ("root publisher authority-false", "was not signed with its key"),
        ("root publisher authority-critical", "the critical extension 1.3.6.1.4.1.32473.2"),
        ("root publisher authority-names", "has name constraints"),
        ("root publisher authority-md5", r#"cannot be checked: the certificate "CN=Authority" is signed with md5"#),
        ("root publisher authority-expired", r#""CN=Authority" expired at 2025-01-01T00:00:00Z"#),
        ("root publisher-early", "is not valid until 2039-01-01T00:00:00Z"),
        ("root-short publisher authority", r#""CN=Root" has a path length of 0"#),
    ] {
        assert_distrusted(&chain(case), why);
    }
}

#[test]
fn only_the_certificate_that_is_shown_for_the_signing_key_counts() {
    assert_distrusted(&chain("root publisher-self stranger"), "is its own issuer");
    assert_distrusted(&chain("root publisher-boast publisher-direct"), "CN=Bank");
    assert!(chain("root publisher-expired publisher-direct").is_valid());
    assert_distrusted(&judged(&fixture("certificates/signed.xml"), Some(&der("root")), 2030), "no certificate");
}

#[test]
fn a_manifest_needs_a_chain_that_allows_code_signing() {
    let manifest = fixture("certificates/signed.application");
    let judge = |names: &str| {
        let each = ders(names)
            .into_iter()
            .map(|der| format!("<X509Certificate>{}</X509Certificate>", BASE64_STANDARD.encode(der)));
        let data = format!("<X509Data>{}</X509Data></KeyInfo>", each.collect::<String>());
        judged(&manifest.replacen("</KeyInfo>", &data, 1), Some(&der("root")), 2030)
    };
    let distrust = |names| {
        let report = judge(names);
        report.diagnostics().iter().find(|d| d.code() == "untrusted-signer").map(|d| d.message().to_owned())
    };
    assert_eq!([distrust("publisher authority"), distrust("publisher-v1")], [None, None]);
    assert!(distrust("publisher-web").unwrap().contains(r#""CN=Publisher" is not for code signing"#));
    assert!(distrust("publisher authority-web").unwrap().contains(r#""CN=Authority" is not for code signing"#));
}

#[test]
fn authorities_come_in_pem_or_der_and_a_damaged_file_is_refused() {
    let signed = licence(&ders("publisher-direct"), &[]);
    let several = format!("{}between\n{}", pem("root-false"), pem("root")).replace('\n', "\r\n");
    let utf16: Vec<u8> = several.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [several.clone().into_bytes(), utf16, der("root"), ders("root-other root").concat()] {
        assert!(judged(&signed, Some(&file), 2030).is_valid());
    }
    for file in ["", &fixture("signed/root.pem"), &several[..several.len() - 100]] {
        assert_eq!(validated(&signed, Some(file.as_bytes()), 2030).unreadable().len(), 1);
    }
}

#[test]
fn many_issuers_with_one_name_are_bounded_work() {
    let crowd = ders(&format!("publisher authority-loop{}", " lower authority-false".repeat(15)));
    assert_distrusted(&judged(&licence(&crowd, &[]), Some(&der("root")), 2030), "limit");
}

#[test]
fn a_timestamp_outlives_a_certificate_where_openssl_accepts_it() {
    let time = fixture("certificates/timestamps.txt").lines().nth(1).unwrap()[2..].to_owned();
    for row in rows("certificates/timestamps.txt").iter().filter(|row| row.starts_with("rfc3161")) {
        let [name, verdict, _] = row.split(' ').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let report = judged(&licence(&ders("publisher-direct"), &[token(name)]), Some(&der("root")), 2050);
        assert_eq!(report.is_valid(), verdict == "ok" && name != "rfc3161-md5", "{name}: {:?}", report.diagnostics());
        assert!(name != "rfc3161" || timestamp(&report) == Some(&time));
    }
}

#[test]
fn authenticode_timestamps_come_in_many_forms() {
    for form in ["", "-ber", "-key-id", "-pss", "-old"] {
        let signed = licence(&ders("publisher-direct"), &[token(&format!("authenticode{form}"))]);
        let report = judged(&signed, Some(&der("root")), 2050);
        assert!(report.diagnostics().is_empty() && timestamp(&report).is_some(), "{form}: {:?}", report.diagnostics());
    }
}

#[test]
fn a_timestamp_that_fails_or_cannot_be_checked_is_none() {
    for (token, errors, warnings) in [
        (token("rfc3161-other"), &["bad-timestamp"][..], &[][..]),
        (token("authenticode-other"), &["bad-timestamp"], &[]),
        (token("rfc3161-bare"), &["bad-timestamp"], &[]),
        (b"<html>".to_vec(), &["bad-timestamp"], &[]),
        (token("rfc3161-md5"), &[], &["timestamp-unchecked"]),
        (token("authenticode-md5"), &[], &["timestamp-unchecked"]),
    ] {
        let signed = licence(&ders("publisher-direct"), &[token]);
        let report = judged(&signed, None, 2030);
        assert_eq!((&*codes(&report, Severity::Error), &*codes(&report, Severity::Warning)), (errors, warnings));
        assert_eq!(timestamp(&report), None);
        assert!(xrml_xml::read("file", signed).is_ok());
    }
}

#[test]
fn only_a_trusted_clock_moves_the_date_of_judgement() {
    for (name, why) in [("rfc3161-self", "is its own issuer"), ("authenticode-plain", "for time stamping")] {
        let signed = licence(&ders("publisher-direct"), &[token(name)]);
        assert_distrusted(&judged(&signed, Some(&der("root")), 2050), why);
        assert!(judged(&signed, Some(&der("root")), 2030).is_valid());
    }
    let late = licence(&ders("publisher-expired"), &[token("rfc3161")]);
    assert_distrusted(&judged(&late, Some(&der("root")), 2024), "the timestamp dates the signature");
}

#[test]
fn expiry_is_a_warning_unless_a_timestamp_lies_inside_the_dates() {
    let warns = |name, tokens: &[Vec<u8>], year| {
        let report = judged(&licence(&ders(name), tokens), None, year);
        assert!(report.is_valid());
        codes(&report, Severity::Warning) == ["certificate-expired"]
    };
    assert!(warns("publisher", &[], 2041) && warns("publisher", &[], 2019));
    assert!(!warns("publisher", &[], 2020) && !warns("publisher", &[], 2040));
    assert!(!warns("publisher", &[token("rfc3161-self")], 2050));
    assert!(warns("publisher-expired", &[token("rfc3161")], 2050));
}

fn mutated(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let (mut bytes, at) = (bytes.to_vec(), random.usize(..bytes.len()));
    match random.u8(..5) {
        0 => bytes.truncate(at),
        1 => drop(bytes.remove(at)),
        2 => bytes.insert(at, random.u8(..)),
        3 => bytes[at] = *random.choice(&[0, 0x1f, 0x24, 0x30, 0x80, 0x84, 0x88, 0xff]).unwrap(),
        _ => bytes[at] ^= 1 << random.u8(..8),
    }
    bytes
}

#[test]
fn no_mutation_crashes_changes_a_time_or_wins_trust() {
    let (root, sound, unsound) = (der("root"), ders("publisher authority-pss"), ders("publisher authority-leaf"));
    let tokens = ["rfc3161", "rfc3161-curve", "authenticode", "authenticode-ber", "authenticode-pss"].map(token);
    let stamped = |token: &Vec<u8>| judged(&licence(&sound, std::slice::from_ref(token)), Some(&root), 2050);
    let originals = tokens.each_ref().map(stamped);
    for seed in seeds(400) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let which = random.usize(..tokens.len());
        let report = stamped(&mutated(&tokens[which], random));
        assert!([None, timestamp(&originals[which])].contains(&timestamp(&report)), "seed {seed}");
        assert!(timestamp(&report).is_some() || !report.is_valid(), "seed {seed}");

        let (mut chain, which) = (unsound.clone(), random.usize(..2));
        chain[which] = mutated(&chain[which], random);
        assert!(!judged(&licence(&chain, &[]), Some(&root), 2030).is_valid(), "seed {seed}");

        assert!(!validated(&licence(&unsound, &[]), Some(&mutated(&root, random)), 2030).is_valid(), "seed {seed}");
    }
}

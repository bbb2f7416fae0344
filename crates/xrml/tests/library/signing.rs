//! Signing one's own licences.

use xrml::{Answer, Documents, Error, Files, Format, Policy, Question, SignatureState, Signatures, Signer, Validator};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");
const ONE: &str = "license (Shop, Perm(Alice, play, film));";
const CORE: &str = "urn:mpeg:mpeg21:2003:01-REL-R-NS";

fn key(name: &str) -> Vec<u8> {
    std::fs::read(format!("{FIXTURES}/test-keys/{name}")).unwrap()
}

fn key_text(name: &str) -> String {
    String::from_utf8(key(name)).unwrap()
}

fn file(bytes: impl AsRef<[u8]>) -> Files {
    Files::new().bytes("file", bytes)
}

fn shop() -> Signer {
    Signer::new("Shop", file(key("shop.key"))).unwrap().name("Club", file(key("club.pem"))).unwrap()
}

fn sign(text: &str) -> Result<String, Error> {
    shop().sign(&Documents::read(file(text))?)
}

fn is_verified(xml: &str) -> bool {
    let validation = Validator::new().validate(file(xml));
    let mut issuers = validation.reports()[0].licenses().iter().flat_map(|license| license.issuers()).peekable();
    validation.is_valid()
        && issuers.peek().is_some()
        && issuers.all(|issuer| issuer.signature() == SignatureState::Verified)
}

/// Each licence of the tour, signed in a group and cut out of it.
fn signed_tour() -> Vec<String> {
    let tour = std::fs::read_to_string(format!("{FIXTURES}/language/tour.xrn")).unwrap();
    let group = sign(&tour.replace("(Label,", "(Shop,").replace("{Shop, \"Jane Doe\"}", "Shop")).unwrap();
    assert!(is_verified(&group));
    let licenses = group.split("<r:license ").skip(1).map(|rest| rest.split_once("</r:license>").unwrap().0);
    let licenses: Vec<_> = licenses.map(|inside| format!("<r:license {inside}</r:license>")).collect();
    assert_eq!(licenses.len(), tour.matches("\nlicense (").count());
    licenses
}

fn in_foreign_group(licenses: &str) -> String {
    let declared = r#"xmlns:v="urn:other" xmlns:iso="urn:other" xmlns:dsig="urn:other""#;
    format!("<licenseGroup xmlns=\"{CORE}\" {declared}>\n\t{licenses}</licenseGroup>")
}

#[test]
fn a_licence_verifies_in_any_group_and_alone() {
    let licenses = signed_tour();
    for license in &licenses {
        assert!(is_verified(license), "{license}");
        assert!(is_verified(&license.replace('\n', "\r\n")), "{license}");
    }
    assert!(is_verified(&in_foreign_group(&licenses.concat())));
}

/// The grants, issuers, ids and titles. The first file settles the prefixes, which mean nothing.
fn meaning(xml: &str) -> Option<String> {
    let prefixes = format!(
        r#"namespace r = "{CORE}"; namespace dsig = "http://www.w3.org/2000/09/xmldsig#";
        namespace sx = "urn:mpeg:mpeg21:2003:01-REL-SX-NS"; namespace mx = "urn:mpeg:mpeg21:2003:01-REL-MX-NS";
        namespace v = "urn:example:vendor"; namespace iso = "urn:example:currencies";"#
    );
    Documents::read(file(prefixes).bytes("signed", xml)).ok()?.convert(Format::Mpeg21).ok()
}

fn mutated(xml: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> = xml.lines().map(str::to_owned).collect();
    let signature = lines.iter().position(|line| line.contains("<dsig:Signature ")).unwrap();
    let end = if random.u8(..8) == 0 { lines.len() } else { signature };
    let (at, other) = (random.usize(..end), random.usize(..end));
    let line = lines[at].clone();
    match random.u8(..7) {
        0 => drop(lines.remove(at)),
        1 => lines.insert(other, line),
        2 => lines.swap(at, other),
        3 => {
            let prefix = random.choice(["", ":iso", ":v", ":dsig", ":sx", ":r"]).unwrap();
            let end_of_tag = line.find("/>").or(line.find('>')).unwrap_or(line.len());
            lines[at].insert_str(end_of_tag, &format!(" xmlns{prefix}=\"urn:other\""));
        }
        4 => lines[at] = line.replacen("=\"", "=\"x", 1),
        5 => lines[at] = line.replacen("</", "1</", 1),
        _ => {
            let place = random.usize(..line.len());
            lines[at].replace_range(place..=place, &random.alphanumeric().to_string());
        }
    }
    lines.join("\n")
}

#[test]
fn any_change_of_meaning_breaks_the_signature() {
    let mut random = fastrand::Rng::with_seed(1);
    for license in signed_tour() {
        let meant = meaning(&license).unwrap();
        let rebound = license.match_indices("xmlns:").map(|(at, _)| {
            let (before, after) = license.split_at(at);
            before.to_owned() + &after.replacen("=\"", "=\"x", 1)
        });
        let mut changes = 0;
        for changed in rebound.chain((0..80).map(|_| mutated(&license, &mut random))) {
            if meaning(&changed).is_some_and(|read| read != meant) {
                changes += 1;
                assert!(!is_verified(&changed) && !is_verified(&in_foreign_group(&changed)), "{changed}");
            }
        }
        assert!(changes >= 3, "only {changes} changes of meaning to {license}");
    }
}

#[test]
fn names_become_keys_wherever_they_stand() {
    let tour = signed_tour().concat();
    assert!(tour.contains(">Alice<") && !tour.contains(">Shop<") && !tour.contains(">Club<"));

    let offer = sign("license (Shop, forall Shop (Said(Club, Member(Shop)) -> Perm(Shop, play, Club)));").unwrap();
    let member = Documents::read(file("license (Club, Member(Bob));")).unwrap();
    let signed = Signer::new("Club", file(key("club.key"))).unwrap().sign(&member).unwrap();
    for (member, answer) in [(signed, Answer::Yes), (member.convert(Format::Mpeg21).unwrap(), Answer::No)] {
        let policy = Policy::builder().licenses(file(&offer).bytes("club", member)).trust_key(file(key("shop.pem")));
        let policy = policy.signatures(Signatures::Check).build().unwrap();
        assert_eq!(policy.ask(&Question::perm("Bob", "play", "Club")).unwrap().answer(), answer);
    }
}

#[test]
fn ids_and_titles_are_kept_and_no_id_is_used_twice() {
    let first = sign(ONE).unwrap();
    assert!(first.contains("licenseId=\"urn:uuid:") && !first.contains("licenseGroup"));
    assert_ne!(first, sign(ONE).unwrap());
    assert_eq!(first, sign(&first).unwrap());

    let titled = first.replacen("<r:grant>", "<r:title>A &lt;film&gt;&#13;</r:title><r:grant>", 1);
    assert!(sign(&titled).unwrap().contains("<r:title>A &lt;film&gt;&#13;</r:title>"));

    let twice = Documents::read(file(&first).bytes("copy", &first)).unwrap();
    assert!(shop().sign(&twice).unwrap_err().to_string().contains("also that of the licence at file:2"));
}

#[test]
fn only_the_signers_own_licences_are_signed() {
    for (text, said) in [
        ("license (Club, Member(Bob));", "is issued by `Club`"),
        ("license ({Shop, Bank}, Member(Bob));", "is also issued by `Bank`"),
        ("grant Member(Bob);", "does not say who issues it"),
    ] {
        let error = sign(&format!("{ONE}\n{text}")).unwrap_err().to_string();
        assert!(error.contains(said) && error.contains("file:2"), "{error}");
    }
    assert!(sign("# Nothing yet").is_err());
    assert!(shop().name("Shop", file(key("club.pem"))).is_err());
}

#[test]
fn a_key_is_read_however_it_was_saved() {
    let pem = key_text("shop.key");
    let bare = &pem[pem.find("-----").unwrap()..];
    let wide = format!("\u{feff}{bare}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = format!("\u{feff}{}", bare.replace('\n', "\r\n")).into();
    let bundle = [key("club.pem"), key("shop.key"), key("shop.pem")].concat();
    for saved in [key("shop-pkcs1.der"), key("shop-pkcs8.der"), wide, windows, bundle] {
        assert_eq!(Signer::new("Shop", file(saved)).unwrap().fingerprint(), shop().fingerprint());
    }
}

#[test]
fn a_key_that_cannot_sign_says_why() {
    for (bytes, said) in [
        (key("encrypted.key"), "is encrypted"),
        (key("encrypted-pkcs1.key"), "is encrypted"),
        (key("shop.pem"), "public key"),
        (key("club.pem"), "certificate"),
        (key("curve.key"), "not a plain RSA key"),
        (key("short.key"), "1024 bits"),
        ([key("shop.key"), key("club.key")].concat(), "several"),
        (key("shop.key")[..600].into(), "damaged"),
        (ONE.into(), "no private key"),
    ] {
        let error = Signer::new("Shop", file(bytes)).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn a_private_key_is_never_shown() {
    let pem = key_text("shop.key");
    let shown = [
        format!("{:?}", shop()),
        format!("{:?}", sign(&pem).unwrap_err()),
        format!("{:?}", sign(&format!("{ONE} {}", pem.replace('\n', ""))).unwrap_err()),
        format!("{:?}", Documents::read(file(key("shop-pkcs8.der"))).unwrap_err()),
        format!("{:?}", shop().name("Bank", file(&pem)).unwrap_err()),
    ];
    assert!(shown[1..].iter().all(|error| error.contains("holds a private key")), "{shown:#?}");
    for line in pem.lines().filter(|line| line.len() == 64) {
        assert!(!shown.concat().contains(&line[..12]), "{shown:#?}");
    }
}

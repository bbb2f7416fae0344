//! Many files are merged and checked on several threads, and give what a few would.

use xrml::{Answer, Documents, Files, Filter, Policy, Signer};

fn key(name: &str) -> Files {
    Files::from(format!("{}/../../fixtures/test-keys/{name}", env!("CARGO_MANIFEST_DIR")))
}

/// Forty signed licences, each in its own file. Every tenth has been changed since.
fn signed(grant: impl Fn(usize) -> String) -> Policy {
    let signer = Signer::new("Shop", key("club.key")).unwrap();
    let files = (0..40).fold(Files::new(), |files, n| {
        let text = format!("namespace v = \"urn:v\"; license (Shop, v:paid(\"sum{n}\") -> {});", grant(n));
        let xml = signer.sign(&Documents::read(Files::new().bytes("plain", text)).unwrap()).unwrap();
        files.bytes(format!("{n}.xml"), if n % 10 == 9 { xml.replace(">sum", ">less") } else { xml })
    });
    Policy::builder().licenses(files).trust_key(key("club.pem")).build().unwrap()
}

#[test]
fn only_the_changed_licences_among_many_alike_are_discarded() {
    let outcome = signed(|_| "Perm(Alice, play, film)".into()).ask_notation("Perm(Alice, play, film)").unwrap();
    assert_eq!(outcome.answer(), Answer::Conditional);
    let mut discarded: Vec<_> = outcome.discarded().iter().map(|cited| cited.file()).collect();
    discarded.sort_unstable();
    assert_eq!(discarded, ["19.xml", "29.xml", "39.xml", "9.xml"]);
}

#[test]
fn a_list_leaves_out_only_the_changed_licences() {
    let listing = signed(|n| format!("Perm(Alice, play, film{n})")).session().list(&Filter::default()).unwrap();
    for n in 0..40 {
        let is_listed = listing.conclusions().iter().any(|one| one.text() == format!("Perm(Alice, play, film{n})"));
        assert_eq!(is_listed, n % 10 != 9, "{n}");
    }
}

#[test]
fn a_large_file_after_small_ones_keeps_their_meaning() {
    let large: String = (0..1000).map(|n| format!("license (Shop, Perm(user{n}, play, song{n}));")).collect();
    let files = Files::new().bytes("small", "license (Shop, Perm(Alice, play, film));").bytes("large", large);
    let roots = Files::new().bytes("roots", "let Boss = Shop; grant forall g (Perm(Boss, issue, g));");
    let policy = Policy::builder().licenses(files).trust(roots).build().unwrap();
    let answer = |question| policy.ask_notation(question).unwrap().answer();
    for question in ["Perm(Alice, play, film)", "Perm(user7, play, song7)", "Perm(Boss, issue, Perm(A, play, b))"] {
        assert_eq!(answer(question), Answer::Yes, "{question}");
    }
    assert_eq!(answer("Perm(Alice, play, song7)"), Answer::No);
}

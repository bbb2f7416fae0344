//! Many files are merged and checked on several threads, and give what a few would.

use xrml::{Answer, Documents, Files, Filter, Policy, Signer};

fn key(name: &str) -> Files {
    Files::from(format!("{}/../../fixtures/test-keys/{name}", env!("CARGO_MANIFEST_DIR")))
}

fn signed(grant: impl Fn(usize) -> String) -> Policy {
    signed_files(0..40, grant)
}

/// Signed licences, each in its own file. Those whose numbers end in 9 have been changed since.
fn signed_files(numbers: std::ops::Range<usize>, grant: impl Fn(usize) -> String) -> Policy {
    let signer = Signer::new("Shop", key("club.key")).unwrap();
    let files = numbers.fold(Files::new(), |files, n| {
        let text = format!("namespace v = \"urn:v\"; license (Shop, v:paid(\"sum{n}\") -> {});", grant(n));
        let xml = signer.sign(&Documents::read(Files::new().bytes("plain", text)).unwrap()).unwrap();
        files.bytes(format!("{n}.xml"), if n % 10 == 9 { xml.replace(">sum", ">less") } else { xml })
    });
    Policy::builder().licenses(files).trust_key(key("club.pem")).build().unwrap()
}

#[test]
fn only_the_changed_licences_among_many_alike_are_discarded() {
    let offers = |n: usize| format!("Perm(Alice, play, {})", if n % 10 == 9 { "film" } else { "song" });
    let outcome = signed(offers).ask_notation("Perm(Alice, play, film)").unwrap();
    assert_eq!(outcome.answer(), Answer::No);
    let mut discarded: Vec<_> = outcome.discarded().iter().map(|cited| cited.file()).collect();
    discarded.sort_unstable();
    assert_eq!(discarded, ["19.xml", "29.xml", "39.xml", "9.xml"]);
}

#[test]
fn among_very_many_licences_a_changed_one_is_named_where_it_matters_and_never_used() {
    const FILM: &str = "Perm(Alice, play, film)";
    let offers = |n: usize| if n == 79 { "Fan(Alice)".into() } else { FILM.to_owned() };
    let policy = signed_files(0..80, offers);
    let mut session = policy.session();
    let outcome = session.ask_notation(FILM).unwrap();
    assert_eq!((outcome.answer(), outcome.discarded().len()), (Answer::Conditional, 0));
    let outcome = session.ask_notation("Fan(Alice)").unwrap();
    assert_eq!((outcome.answer(), outcome.discarded().len()), (Answer::No, 1));

    // The first proof that is found uses a changed licence.
    let outcome = signed_files(9..89, |_| FILM.into()).ask_notation(FILM).unwrap();
    assert_eq!((outcome.answer(), outcome.discarded().len()), (Answer::Conditional, 1));
    assert!(outcome.proof().iter().filter_map(|step| step.license()).all(|cited| !cited.file().ends_with("9.xml")));
}

#[test]
fn a_list_leaves_out_only_the_changed_licences() {
    let policy = signed_files(0..80, |n| format!("Perm(Alice, play, film{n})"));
    let listing = policy.session().list(&Filter::default()).unwrap();
    for n in 0..80 {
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

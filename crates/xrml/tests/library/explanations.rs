use crate::setup::policy;
use xrml::{Answer, Picture, Question, Reason, SignatureState};

#[test]
fn a_deep_proof_is_walked_to_its_root() {
    const LINKS: usize = 5000;
    let link = |n| format!("license (Root, Member(p{}) -> Member(p{n}));\n", n + 1);
    let text = String::from_iter((0..LINKS).map(link)) + &format!("license (Root, Member(p{LINKS}));");
    let outcome = policy(&text).ask(&Question::has("p0", "Member")).unwrap();
    let steps = outcome.proof();
    let chain = std::iter::successors(steps.first(), |step| step.premises().first().map(|&next| &steps[next]));
    assert_eq!(chain.clone().count(), LINKS + 1);
    for (n, step) in chain.enumerate() {
        let license = step.license().unwrap();
        assert_eq!((step.conclusion(), step.reason()), (&*format!("Member(p{n})"), Reason::Grant));
        assert_eq!((license.file(), license.line(), license.issuer()), ("test.xrn", n as u32 + 1, Some("Root")));
        assert_eq!((license.is_root(), license.signature()), (false, Some(SignatureState::None)));
        assert!(steps[step.authority().unwrap()].license().unwrap().is_root());
    }
}

#[test]
fn the_picture_of_a_long_proof_keeps_both_its_ends() {
    let link = |n| format!("license (p{n}, forall g (Perm(p{}, issue, g)));\n", n + 1);
    let text = String::from_iter((0..100).map(link)).replacen("p0", "Root", 1) + "license (p100, Member(Ann));";
    let picture = Picture::of_outcome(&policy(&text).ask(&Question::has("Ann", "Member")).unwrap()).to_dot();
    let has = |text| picture.contains(text);
    assert_eq!(["Member(Ann)", "a root", "more steps", "p50"].map(has), [true, true, true, false], "{picture}");
}

#[test]
fn other_answers_have_their_reasons_as_data() {
    let ask = |text| policy(text).ask(&Question::has("Bob", "Member")).unwrap();

    let no = ask("license (Stranger, Member(Bob));");
    let [miss] = no.misses() else { panic!("{no}") };
    assert_eq!((miss.license().issuer(), miss.license().grant()), (Some("Stranger"), "Member(Bob)"));
    assert!(miss.obstacles().any(|obstacle| obstacle.contains("Stranger")), "{no}");
    assert!(no.proof().is_empty() && Picture::of_outcome(&no).to_svg().contains("Stranger"));

    let conditional = ask(r#"license (Root, sx:exerciseLimit(sx:count("3")) -> Member(Bob));"#);
    let [open] = conditional.conditions() else { panic!("{conditional}") };
    assert_eq!((open.kind(), open.condition()), (Some("sx:exerciseLimit"), r#"sx:exerciseLimit(sx:count("3"))"#));

    let conflict = ask("license (Root, Member(Bob)); license (Root, not Member(Bob));");
    assert_eq!(conflict.answer(), Answer::Conflict);
    assert!(conflict.clash().iter().any(|part| part.conclusion() == "not Member(Bob)"), "{conflict}");
}

use crate::setup::{code, policy};
use xrml::{Answer, Element, Files, Grant, Policy, Principal, Question, Resource, Variable};

const CORE: &str = "urn:mpeg:mpeg21:2003:01-REL-R-NS";
const SX: &str = "urn:mpeg:mpeg21:2003:01-REL-SX-NS";

fn vendor(name: &str) -> Element {
    Element::new("urn:vendor", name)
}

fn may_issue(grant: Grant) -> Question {
    Question::perm("Shop", "issue", grant)
}

#[test]
fn each_form_is_what_the_notation_gives() {
    let (x, right, digits) = (Variable::new("x"), Variable::new("right"), "AB".repeat(32));
    let member = |who: Principal| Question::has(who, "Member");
    let until = Element::new(CORE, "notAfter").text("2030-01-01T01:00:00+01:00");
    let cases = [
        (Question::perm("Jane Doe", "play", "urn:a"), r#"Perm("Jane Doe", play, "urn:a")"#),
        (Question::perm(Principal::anyone(), "lend", Resource::none()), "Perm(*, lend)"),
        (!member("Bob".into()), "not Member(Bob)"),
        (!!member(Principal::set(["B", "A", "B"])), "Member({A, B})"),
        (member(Principal::key(&digits)), &format!("Member(key(\"{digits}\"))")),
        (member(Principal::rsa(&[0, 200, 1, 3], &[1, 0, 1])), r#"Member(rsa("yAED", "AQAB"))"#),
        (Question::perm("A", "meet", Principal::name("B")), "Perm(A, meet, principal(B))"),
        (
            Question::has("A", Element::new(SX, "emailName").text("a@b")),
            r#"Perm(A, r:possessProperty, sx:emailName("a@b"))"#,
        ),
        (
            Question::perm(
                vendor("pc"),
                vendor("run"),
                vendor("app").attribute("b", "2").attribute_in("urn:vendor", "a", "1").child(vendor("id").text(" 7")),
            ),
            r#"Perm(v:pc, v:run, v:app(v:a = "1", b = "2", v:id(" 7")))"#,
        ),
        (
            Question::perm("A", "pay", Element::new(SX, "currency").qualified_name("urn:vendor", "EUR")),
            r#"Perm(A, pay, sx:currency("v:EUR"))"#,
        ),
        (Question::perm("A", Element::new("urn:mpeg:mpeg21:2002:01-REL-NS", "print"), "book"), "Perm(A, print, book)"),
        (
            may_issue(
                Grant::of(Question::perm(&x, &right, "song"))
                    .for_all(&x)
                    .for_all(&right)
                    .when(Question::said(Principal::set(["A", "B"]), !member((&x).into())))
                    .when(!member("Eve".into()))
                    .when(Element::new(CORE, "validityInterval").child(until)),
            ),
            r#"Perm(Shop, issue, forall y, z (Said({A, B}, not Member(y)) & not Member(Eve)
                & valid(until = "2030-01-01T00:00:00Z") -> Perm(y, z, song)))"#,
        ),
    ];
    for (place, (_, text)) in cases.iter().enumerate() {
        let policy = policy(&format!("namespace v = \"urn:vendor\"; license (Root, {text});"));
        for (other, (question, _)) in cases.iter().enumerate() {
            assert_eq!(policy.ask(question).unwrap().answer() == Answer::Yes, other == place, "{other} for {text}");
        }
        let said = Question::said("Root", cases[place].0.clone());
        assert_eq!(policy.ask(&said).unwrap().answer(), Answer::Yes, "{text}");
        assert_eq!(policy.ask(&!said).unwrap().answer(), Answer::No, "{text}");
    }
}

#[test]
fn a_hostile_name_cannot_change_the_question() {
    let digits = "ab".repeat(32);
    let trust = format!("let boss = Alice; grant Perm(Alice, play, song); grant Perm(key(\"{digits}\"), play, song);");
    let policy = Policy::builder().trust(Files::new().bytes("roots.xrn", trust)).build().unwrap();
    let key = format!("key(\"{digits}\")");
    for name in ["Alice, play, song) #", "boss", "{Alice}", "\"Alice\"", "Alice\n", &key, "key(\"abab\")"] {
        assert_eq!(policy.ask_notation(&format!("Perm({name}, play, song)")).unwrap().answer(), Answer::Yes);
        let outcome = policy.ask(&Question::perm(name, "play", "song")).unwrap();
        assert_eq!(outcome.answer(), Answer::No, "{name}");
        assert_eq!(policy.ask_notation(outcome.question()).unwrap().answer(), Answer::No, "{}", outcome.question());
    }
    assert_eq!(policy.ask(&Question::perm(&digits, "play", "song")).unwrap().answer(), Answer::No);
}

#[test]
fn what_is_not_well_formed_is_refused() {
    let (policy, x) = (policy("license (Root, Member(Bob));"), Variable::new("x"));
    let (member, uses) = (|| Question::has("Bob", "Member"), |what: Element| Question::perm("Bob", "use", what));
    let cases = [
        (Question::has(Principal::key("abab"), "Member"), "bad-key"),
        (Question::has(Principal::set([Principal::anyone()]), "Member"), "syntax"),
        (Question::said(Principal::anyone(), member()), "syntax"),
        (Question::said("A", Question::said("B", member())), "syntax"),
        (Question::perm("Shop", "issue", "song"), "syntax"),
        (Question::has(&x, "Member"), "undeclared-variable"),
        (uses(vendor("a), b(")), "syntax"),
        (uses(vendor("a").child(Resource::none())), "syntax"),
        (uses(Element::new(CORE, "grant")), "syntax"),
        (uses(vendor("a").attribute("b", "1").attribute("b", "2")), "duplicate-name"),
        (uses((0..300).fold(vendor("a"), |all, n| all.attribute(format!("b{n}"), ""))), "limit"),
        (uses((0..100_000).fold(vendor("a"), |inner, _| vendor("a").child(inner))), "limit"),
        (Question::has(Principal::rsa(&[1; 3000], &[3]), "Member"), "limit"),
    ];
    for (place, (question, expected)) in cases.into_iter().enumerate() {
        assert_eq!(code(policy.ask(&question)), expected, "case {place}");
    }
}

#[test]
fn a_question_may_be_as_deep_as_in_the_notation() {
    let question = (0..120).fold(Question::has("Bob", "Member"), |inner, _| may_issue(Grant::of(inner)));
    let text = format!("{}Member(Bob){}", "Perm(Shop, issue, ".repeat(120), ")".repeat(120));
    assert_eq!(policy(&format!("license (Root, {text});")).ask(&question).unwrap().answer(), Answer::Yes);
}

//! Adding and revoking in a policy that is in use.

use crate::setup::{code, file, fixture, policy};
use std::sync::atomic::{AtomicBool, Ordering};
use xrml::{Addition, Answer, Documents, Error, Files, LivePolicy, Policy, Signer};

fn add(policy: &mut Policy, text: &str) -> Result<usize, Error> {
    policy.add(&Addition::read("added", text)?)
}

fn answer(policy: &Policy, question: &str) -> Answer {
    policy.ask_notation(question).unwrap().answer()
}

#[test]
fn only_new_licences_are_counted_and_a_refusal_adds_none() {
    let mut policy = policy(r#"namespace v = "urn:v"; license "a" (Root, P(A)); license (Root, P(B));"#);
    assert_eq!(
        add(&mut policy, r#"license "a" (Root, P(A)); license (Root, P(B)); license (Root, P(C));"#).unwrap(),
        1
    );
    let unsigned = format!("license (key(\"{}\"), P(D));", "a".repeat(64));
    let twice = r#"license "b" (S, P(A)); license "b" (T, P(A));"#;
    for refused in [r#"license "a" (Root, P(D));"#, "grant P(D);", &unsigned, twice, r#"namespace v = "urn:w";"#] {
        assert_eq!(code(add(&mut policy, &format!("license (Root, P(E)); {refused}"))), "not-added", "{refused}");
    }
    assert_eq!(["P(C)", "P(E)"].map(|question| answer(&policy, question)), [Answer::Yes, Answer::No]);
    add(&mut policy, r#"namespace w = "urn:w"; license (Root, Perm(A, w:run));"#).unwrap();
    assert_eq!(answer(&policy, "Perm(A, w:run)"), Answer::Yes);
}

#[test]
fn an_entry_that_would_be_misread_revokes_nothing() {
    let mut policy = policy(r#"license "a" (Root, P(A));"#);
    for entry in ["a,refunded", "\"a\"", "", "a\nb"] {
        assert_eq!(code(policy.revoke(entry)), "bad-revocation", "{entry}");
    }
    assert_eq!(["a # refunded", "a"].map(|entry| policy.revoke(entry).unwrap()), [1, 0]);
}

#[test]
fn a_revoked_key_lifts_no_ban_until_its_licences_are_revoked_by_id() {
    let signer = Signer::new("Shop", file(fixture("test-keys/shop.key"))).unwrap();
    let ban = signer.sign(&Documents::read(file(r#"license "ban" (Shop, Banned(A));"#)).unwrap()).unwrap();
    let rule = format!("license (Root, not Said(key(\"{}\"), Banned(A)) -> P(A));", signer.fingerprint());
    let mut banned = policy(&rule);
    assert_eq!(code(add(&mut banned, &ban.replace("Banned", "Feted"))), "not-added");
    assert_eq!((add(&mut banned, &ban).unwrap(), answer(&banned, "P(A)")), (1, Answer::No));
    assert_eq!(banned.revoke(&signer.fingerprint()).unwrap(), 1);
    assert_eq!(code(banned.ask_notation("P(A)")), "missing-licenses");
    assert_eq!((banned.revoke("ban").unwrap(), answer(&banned, "P(A)")), (0, Answer::Yes));

    let mut later = Policy::builder().licenses(Files::new().bytes("ban", &ban)).trust_issuer("Root").build().unwrap();
    later.revoke(&signer.fingerprint()).unwrap();
    assert_eq!((code(add(&mut later, &rule)), answer(&later, "P(A)")), ("missing-licenses".into(), Answer::No));
}

#[test]
fn threads_see_a_change_whole_or_not_at_all() {
    const SALES: usize = 200;
    let offer = "license (Root, forall x (Said(Club, M(x)) & not Said(Club, Banned(x)) -> P(x)));";
    let (live, is_over) = (LivePolicy::new(policy(offer)), AtomicBool::new(false));
    // Half of either change would give `yes`: a member who is not yet banned, or no longer.
    let watch = || {
        for user in (0..SALES).cycle().take_while(|_| !is_over.load(Ordering::Relaxed)) {
            assert_eq!(answer(&live.read(), &format!("P(u{user})")), Answer::No);
        }
    };
    std::thread::scope(|scope| {
        let watchers = [scope.spawn(watch), scope.spawn(watch)];
        let changes = Vec::from_iter((0..SALES).map(|user| {
            let text = format!("license \"{user}\" (Club, M(u{user})); license \"{user}\" (Club, Banned(u{user}));");
            let added = Addition::read("sale", text).and_then(|sale| live.add(&sale));
            (added.ok(), live.revoke(&(user / 2).to_string()).ok())
        }));
        is_over.store(true, Ordering::Relaxed);
        watchers.into_iter().for_each(|watcher| watcher.join().unwrap());
        assert_eq!(changes, [(Some(1), Some(1)), (Some(1), Some(0))].repeat(SALES / 2));
    });
    let members = [0, SALES - 1].map(|user| answer(&live.read(), &format!("Said(Club, M(u{user}))")));
    assert_eq!(members, [Answer::No, Answer::Yes]);
}

//! The limit on threads.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::thread;
use xrml::{Answer, Files, Policy, Questions, Threads, Validator};

#[test]
fn reading_checking_and_asking_stay_within_one_limit() {
    for limit in [1, 2] {
        let (threads, used) = (Threads::at_most(limit.try_into().unwrap()), Arc::new(Mutex::new(HashSet::new())));
        let note = {
            let used = used.clone();
            move || used.lock().unwrap().insert(thread::current().id())
        };
        let licenses = (0..200).map(|n| (format!("{n}.xrn"), format!("license (Shop, Member(U{n}));")));
        let on_progress = note.clone();
        let files = Files::new().folder(licenses).threads(threads.clone()).progress(move |_, _| _ = on_progress());
        assert!(Validator::new().validate(files.clone()).is_valid());

        let (policy, mut answers) =
            (Policy::builder().licenses(files).trust_issuer("Shop").build().unwrap(), Vec::new());
        let lines = Files::new().bytes("lines", String::from_iter((190..210).map(|n| format!("Member(U{n})\n"))));
        for batch in Questions::open(lines.threads(threads)).unwrap() {
            let take = |run: Vec<(_, Answer)>| {
                answers.extend(run.into_iter().map(|(_, answer)| answer));
                ControlFlow::Continue(())
            };
            batch.unwrap().answer(
                || policy.session(),
                |run: &mut Vec<_>, _, outcome| run.push((note(), outcome.unwrap().answer())),
                take,
            );
        }
        assert_eq!(answers, [[Answer::Yes; 10], [Answer::No; 10]].concat());
        let used = used.lock().unwrap();
        assert!(used.len() <= limit && used.contains(&thread::current().id()), "{used:?}");
    }
}

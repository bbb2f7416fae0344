//! One warm question through each library, on the part of `store` that it can express.
//!
//! Neither peer can say that a shop may issue only certain grants, so they are given just the authorised sales.
//! Each is timed from the user's and the song's names to the decision.

use crate::Outcome;
use crate::workload::{self, CLUBS, Store};
use biscuit_auth::builder::{fact, string};
use biscuit_auth::{AuthorizerBuilder, AuthorizerLimits, Biscuit, KeyPair};
use cedar_policy::{Authorizer, Context, Decision, Entities, EntityId, EntityTypeName, EntityUid, PolicySet, Request};
use serde_json::json;
use std::time::{Duration, Instant};
use xrml::{Answer, Files, Policy, Question};

/// Every question is asked in order, so that the time includes the cache misses of a large store.
fn time(name: &str, store: &Store, mut may_play: impl FnMut(usize, usize) -> Outcome<bool>) -> Outcome {
    let mut best = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        for &(user, song, holds) in &store.questions {
            if may_play(user, song)? != holds {
                return Err(format!("{name} gave a wrong answer").into());
            }
        }
        best = best.min(start.elapsed().as_secs_f64());
    }
    println!("{name}: {:.1} µs a question", best * 1e6 / store.questions.len() as f64);
    Ok(())
}

pub fn run(size: usize) -> Outcome {
    let store = Store::new(size);
    let licenses = Files::new().bytes("store", workload::store(size).notation());
    let policy = Policy::builder().licenses(licenses).trust_issuer("root").build()?;
    let question = |user, song| Question::perm(format!("user{user}"), "play", format!("song{song}"));
    let mut session = policy.session().explain(false);
    time("xrml, one session", &store, |user, song| Ok(session.ask(&question(user, song))?.answer() == Answer::Yes))?;
    time("xrml, a new session each time", &store, |user, song| {
        Ok(policy.session().explain(false).ask(&question(user, song))?.answer() == Answer::Yes)
    })?;
    let mut bought = vec![Vec::new(); store.club_of_user.len()];
    store.sales.iter().filter(|sale| sale.2).for_each(|&(user, song, _)| bought[user].push(song));
    cedar(&store, &bought)?;
    biscuit(&store, &bought)
}

/// Relationships are entity data, under two fixed policies.
fn cedar(store: &Store, bought: &[Vec<usize>]) -> Outcome {
    let policies: PolicySet = r#"
        permit (principal, action == Action::"play", resource) when { principal.bought.contains(resource) };
        permit (principal, action == Action::"play", resource) when { principal in resource.club };"#
        .parse()?;
    let uid = |kind: &str, number: usize| json!({ "type": kind, "id": number.to_string() });
    let users = bought.iter().enumerate().map(|(user, songs)| {
        let songs: Vec<_> = songs.iter().map(|&song| json!({ "__entity": uid("Song", song) })).collect();
        json!({ "uid": uid("User", user), "attrs": { "bought": songs }, "parents": [uid("Club", store.club_of_user[user])] })
    });
    let songs = (0..store.songs)
        .map(|song| json!({ "uid": uid("Song", song), "attrs": { "club": { "__entity": uid("Club", song % CLUBS) } }, "parents": [] }));
    let entities = Entities::from_json_value(users.chain(songs).collect(), None)?;
    let (user_type, song_type): (EntityTypeName, EntityTypeName) = ("User".parse()?, "Song".parse()?);
    let (play, authorizer): (EntityUid, _) = (r#"Action::"play""#.parse()?, Authorizer::new());
    let entity = |kind: &EntityTypeName, number: usize| {
        EntityUid::from_type_name_and_id(kind.clone(), EntityId::new(number.to_string()))
    };
    time("cedar-policy", store, |user, song| {
        let request =
            Request::new(entity(&user_type, user), play.clone(), entity(&song_type, song), Context::empty(), None)?;
        Ok(authorizer.is_authorized(&request, &policies, &entities).decision() == Decision::Allow)
    })
}

/// Each user's token carries their rights, and has been parsed and verified beforehand.
fn biscuit(store: &Store, bought: &[Vec<usize>]) -> Outcome {
    let (root, number) = (KeyPair::new(), |number: usize| [string(&number.to_string())]);
    let mut tokens = Vec::new();
    for (songs, &club) in bought.iter().zip(&store.club_of_user) {
        let token = Biscuit::builder().fact(fact("member", &number(club)))?;
        tokens.push(
            songs.iter().try_fold(token, |token, &song| token.fact(fact("bought", &number(song))))?.build(&root)?,
        );
    }
    let limits = AuthorizerLimits { max_time: Duration::from_secs(1), ..AuthorizerLimits::default() };
    let rules = AuthorizerBuilder::new()
        .code("allow if song($s), bought($s); allow if offered_to($c), member($c);")?
        .set_limits(limits);
    time("biscuit-auth", store, |user, song| {
        let request =
            rules.clone().fact(fact("song", &number(song)))?.fact(fact("offered_to", &number(song % CLUBS)))?;
        Ok(request.build(&tokens[user])?.authorize().is_ok())
    })
}

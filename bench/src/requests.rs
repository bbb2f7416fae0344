//! One request with facts, beside Cedar with the same values in its context.
//!
//! Each sale allows three plays in Germany. A request is timed from the names and the values to the decision, which for
//! us includes its duties.

use crate::Outcome;
use cedar_policy::{Authorizer, Context, Decision, Entities, EntityId, EntityTypeName, EntityUid, PolicySet};
use cedar_policy::{Request, RestrictedExpression};
use serde_json::json;
use std::time::Instant;
use xrml::{Answer, Facts, Files, LicenseState, Policy, Question, Territory};

const SONGS: usize = 2000;
const TERMS: &str = r#"sx:territory(sx:location(sx:country("iso:DE"))) & sx:exerciseLimit(sx:count("3"))"#;

fn time(name: &str, sales: usize, mut may_play: impl FnMut(usize, u64, &str) -> Outcome<bool>) -> Outcome {
    let mut best = f64::INFINITY;
    for _ in 0..3 {
        let start = Instant::now();
        for turn in 0..sales {
            let (user, uses, country) = (turn * 7919 % sales, turn as u64 % 4, if turn % 5 == 0 { "FR" } else { "DE" });
            if may_play(user, uses, country)? != (uses < 3 && country == "DE") {
                return Err(format!("{name} gave a wrong answer").into());
            }
        }
        best = best.min(start.elapsed().as_secs_f64());
    }
    println!("{name}: {:.1} µs a request", best * 1e6 / sales as f64);
    Ok(())
}

pub fn run(sales: usize) -> Outcome {
    let sale = |user| {
        format!("license \"urn:sale:{user}\" (shop, {TERMS} -> Perm(user{user}, play, song{}));\n", user % SONGS)
    };
    let text = String::from_iter((0..sales).map(sale));
    let text = format!("namespace iso = \"urn:mpeg:mpeg21:2003:01-REL-SX-NS:country\";\n{text}");
    let policy = Policy::builder().licenses(Files::new().bytes("sales", text)).trust_issuer("shop").build()?;
    let mut kept = None;
    time("xrml, with facts", sales, |user, uses, country| {
        let facts = Facts::new().territory(Territory::new().country(country));
        let facts = facts.license(&format!("urn:sale:{user}"), LicenseState::new().uses(uses));
        let session = kept.take().unwrap_or_else(|| policy.session().explain(false)).facts(facts);
        let outcome = kept.insert(session).ask(&Question::perm(
            format!("user{user}"),
            "play",
            format!("song{}", user % SONGS),
        ))?;
        Ok(outcome.answer() == Answer::Yes && outcome.duties().len() == 1)
    })?;
    cedar(sales)
}

fn cedar(sales: usize) -> Outcome {
    let policies: PolicySet = r#"permit (principal, action == Action::"play", resource)
        when { principal.bought.contains(resource) && context.country == principal.country && context.uses < principal.plays };"#
        .parse()?;
    let uid = |kind: &str, number: usize| json!({ "type": kind, "id": number.to_string() });
    let users = (0..sales).map(|user| {
        let attributes = json!({ "bought": [{ "__entity": uid("Song", user % SONGS) }], "country": "DE", "plays": 3 });
        json!({ "uid": uid("User", user), "attrs": attributes, "parents": [] })
    });
    let entities = Entities::from_json_value(users.collect(), None)?;
    let (user_type, song_type): (EntityTypeName, EntityTypeName) = ("User".parse()?, "Song".parse()?);
    let (play, authorizer): (EntityUid, _) = (r#"Action::"play""#.parse()?, Authorizer::new());
    let entity = |kind: &EntityTypeName, number: usize| {
        EntityUid::from_type_name_and_id(kind.clone(), EntityId::new(number.to_string()))
    };
    time("cedar-policy, with a context", sales, |user, uses, country| {
        let context = Context::from_pairs([
            ("uses".into(), RestrictedExpression::new_long(uses.try_into()?)),
            ("country".into(), RestrictedExpression::new_string(country.into())),
        ])?;
        let request =
            Request::new(entity(&user_type, user), play.clone(), entity(&song_type, user % SONGS), context, None)?;
        Ok(authorizer.is_authorized(&request, &policies, &entities).decision() == Decision::Allow)
    })
}

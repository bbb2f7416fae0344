//! Help for a `no` that may come from how the question was put: no roots, or a misspelt name.

use crate::engine::{Search, status};
use crate::policy::Policy;
use crate::report::{Answer, Explanation, Suggestion, shell_word};
use crate::rules::Origin;
use crate::show::printer;
use crate::terms::literal::Goal;
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use xrml_syntax::internal::{Kind, KnownKey, Slot, Term, closest, likeness, shorten};

const SUGGESTIONS: usize = 6;
const ISSUERS_TRIED: usize = 24;

pub(super) fn add(search: &mut Search, question: Term, explanation: &mut Explanation) {
    explanation.notes.extend(unknown_names(search, question));
    if !search.policy.has_roots() && search.terms.kind(question) != Kind::Requires {
        explanation.suggested_issuers = suggested_issuers(search, question);
        if explanation.suggested_issuers.is_empty() {
            explanation.notes.push("no roots were given, so nothing can follow; see --trust and --trust-issuer".into());
        }
    }
}

/// A plain name that `--trust-issuer` would take for a key or a `let` must not be offered as one.
fn is_nameable(policy: &Policy, issuer: Term) -> bool {
    let means_another = |name: &str| {
        let is_fingerprint = name.len() == 64 && name.bytes().all(|b| b.is_ascii_hexdigit());
        is_fingerprint || KnownKey::named(name).is_some() || policy.scope.lets.contains_key(name)
    };
    match policy.terms.kind(issuer) {
        Kind::Name => !means_another(policy.terms.text(issuer)),
        kind => kind == Kind::Key,
    }
}

/// What `--trust-issuer` calls an issuer.
fn who(policy: &Policy, issuer: Term) -> &str {
    let text = policy.terms.text(issuer);
    policy.names.name_of_key(text).filter(|_| policy.terms.kind(issuer) == Kind::Key).unwrap_or(text)
}

/// The option that would let this issuer issue anything.
pub(super) fn trust_option(policy: &Policy, issuer: Term) -> Option<String> {
    is_nameable(policy, issuer).then(|| format!("--trust-issuer {}", shell_word(who(policy, issuer))))
}

/// Issuers who would settle the question come first, then those at the top of a chain.
fn suggested_issuers(search: &mut Search, question: Term) -> Vec<Suggestion> {
    let (policy, mut grants) = (search.policy, HashMap::<Term, usize>::default());
    for source in
        policy.sources.iter().filter(|source| source.origin == Origin::License && is_nameable(policy, source.issuer))
    {
        *grants.entry(source.issuer).or_default() += 1;
    }
    let delegations = policy.rules.iter().map(|rule| (policy.terms.parts(rule.head), rule.issuer));
    let authorised: HashSet<Term> = delegations
        .filter(|([holder, right], issuer)| *right == Term::ISSUE && holder != issuer)
        .map(|([holder, _], _)| holder)
        .collect();
    let mut issuers: Vec<_> = grants.into_iter().collect();
    issuers.sort_unstable_by_key(|&(issuer, grants)| (authorised.contains(&issuer), Reverse(grants), issuer));
    let suggest = |(issuer, grants): (Term, usize)| {
        let root = search.terms.may_issue_anything(issuer);
        let goal = Goal { context: search.terms.make(Kind::Roots, &[root]), conclusion: question };
        let answer = (!search.has_not()).then(|| status(search, goal).map_or(Answer::No, Answer::from));
        let (text, info) = (policy.terms.text(issuer), policy.terms.key_info(issuer));
        let name = who(policy, issuer);
        let known_as = KnownKey::named(name).map(|key| key.name);
        let subject = info.and_then(|info| info.subject.clone()).filter(|_| known_as.is_none());
        Suggestion { issuer: if known_as.is_some() { text } else { name }.into(), known_as, grants, answer, subject }
    };
    let mut suggestions: Vec<_> = issuers.into_iter().take(ISSUERS_TRIED).map(suggest).collect();
    suggestions.sort_by_key(|suggestion| !matches!(suggestion.answer, Some(Answer::Yes | Answer::Conditional)));
    suggestions.truncate(SUGGESTIONS);
    suggestions
}

/// A note for each name in the question that no file mentions, if one that they do mention is near it.
pub(crate) fn unknown_names(search: &Search, question: Term) -> Vec<String> {
    const MOST: usize = 4;
    let (terms, known) = (&search.terms, &*search.policy.terms);
    let mut unknown = Vec::new();
    terms.walk(question, &mut |term| {
        let is_new = term.index() >= known.count();
        let is_name = matches!(terms.kind(term), Kind::Name | Kind::Uri | Kind::Property | Kind::Right | Kind::QName);
        unknown.extend((is_new && is_name && !unknown.contains(&term) && unknown.len() < MOST).then_some(term));
        is_new
    });
    let note = |term: Term| {
        let kind = terms.kind(term);
        let word = |term: Term| if kind == Kind::QName { terms.local_name(term) } else { terms.text(term) };
        let shown = shorten(word(term), 60);
        let has_label = |&key: &Term| known.key_info(key).and_then(|info| info.label.as_deref()) == Some(word(term));
        if let Some(key) = known.of_kinds([Kind::Key]).find(has_label).filter(|_| kind == Kind::Name) {
            let key = printer(search).line(key, Slot::Principal);
            return Some(format!("`{shown}` is only an unchecked label of a key; to mean that key, write {key}"));
        }
        let is_peer = |&other: &Term| kind != Kind::QName || known.child(other, 0) == terms.child(term, 0);
        let near = search.policy.spellings().near(terms, term).into_iter().filter(|&other| known.kind(other) == kind);
        let mut words: Vec<&str> = near.filter(is_peer).map(word).collect();
        match kind {
            Kind::Right => words.extend(Term::standard_right_words()),
            Kind::Name | Kind::Uri => words.extend(search.policy.scope.lets.keys().map(String::as_str)),
            _ => {}
        }
        closest(word(term), words).map(|near| format!("no licence mentions `{shown}`; did you mean `{near}`?"))
    };
    unknown.into_iter().filter_map(note).collect()
}

/// A note for each ground part of a conclusion that no grant has in that place, with the nearest that some do have.
pub(crate) fn nearest_parts(search: &Search, conclusion: Term) -> Vec<String> {
    const SHOWN: usize = 3;
    let (terms, mut notes) = (&search.terms, Vec::new());
    let roles = [("principal", Slot::Principal), ("right", Slot::Right), ("resource", Slot::Resource)];
    for (place, (role, slot)) in roles.into_iter().enumerate() {
        let (wanted, line) = (terms.child(conclusion, place), |part| printer(search).line(part, slot));
        let heads = search.policy.rules.iter().map(|rule| terms.child(terms.polarity(rule.head).1, place));
        let known: HashSet<Term> = heads.filter(|&part| part.is_ground() && part != Term::ABSENT).collect();
        if !wanted.is_ground() || known.is_empty() || known.contains(&wanted) {
            continue;
        }
        let word = if terms.kind(wanted).is_atom() { terms.text(wanted).into() } else { line(wanted) };
        let mut near: Vec<_> = known.into_iter().map(line).map(|text| (likeness(&word, &text), text)).collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        let best = near.iter().take(SHOWN).take_while(|(likeness, _)| *likeness >= 0.8 * near[0].0);
        let best = Vec::from_iter(best.map(|(_, text)| format!("`{}`", shorten(text, 120)))).join(", ");
        notes.push(format!("no grant names the {role} `{}`; the nearest: {best}", shorten(&word, 60)));
    }
    notes
}

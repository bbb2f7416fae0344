//! Help for a `no` that may come from how the question was put: no roots, or a misspelt name.

use crate::engine::Workspace;
use crate::negation::{Bound, Solver};
use crate::policy::Program;
use crate::report::{Answer, Explanation, Suggestion};
use crate::rules::Origin;
use crate::show::printer;
use crate::terms::literal::{Goal, Status};
use crate::terms::view::Perm;
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use xrml_syntax::Remedy;
use xrml_syntax::internal::{Kind, KnownKey, Slot, Term, closest, likeness, remedy, shorten};

const SUGGESTIONS: usize = 6;
const ISSUERS_TRIED: usize = 24;

pub(super) fn add(solver: &mut Solver, question: Term, explanation: &mut Explanation) {
    explanation.notes.extend(unknown_names(&solver.work, question));
    if !solver.work.program.has_roots() && solver.work.terms.kind(question) != Kind::Requires {
        explanation.suggested_issuers = suggested_issuers(solver, question);
        explanation.remedies.push(Remedy::GiveRoots);
        if explanation.suggested_issuers.is_empty() {
            let advice = solver.work.program.advice(&Remedy::GiveRoots, "trust an issuer or a file");
            explanation.notes.push(format!("no roots were given, so nothing can follow; {advice}"));
        }
    }
}

/// A plain name that `trust_issuer` would take for a key or a `let` must not be offered as one.
fn is_nameable(program: &Program, issuer: Term) -> bool {
    let means_another = |name: &str| {
        let is_fingerprint = name.len() == 64 && name.bytes().all(|b| b.is_ascii_hexdigit());
        is_fingerprint || KnownKey::named(name).is_some() || program.scope.lets.contains_key(name)
    };
    match program.terms.kind(issuer) {
        Kind::Name => !means_another(program.terms.text(issuer)),
        kind => kind == Kind::Key,
    }
}

/// What `trust_issuer` calls an issuer.
fn who(program: &Program, issuer: Term) -> &str {
    let text = program.terms.text(issuer);
    program.names.name_of_key(text).filter(|_| program.terms.kind(issuer) == Kind::Key).unwrap_or(text)
}

/// What would let this issuer issue anything.
pub(super) fn trusting(program: &Program, issuer: Term) -> Option<Remedy> {
    is_nameable(program, issuer).then(|| remedy::trust_issuer(who(program, issuer)))
}

/// Issuers who would settle the question come first, then those at the top of a chain.
fn suggested_issuers(solver: &mut Solver, question: Term) -> Vec<Suggestion> {
    let (program, mut grants) = (solver.work.program, HashMap::<Term, usize>::default());
    for source in
        program.sources.iter().filter(|source| source.origin == Origin::License && is_nameable(program, source.issuer))
    {
        *grants.entry(source.issuer).or_default() += 1;
    }
    let delegations = program.rules.iter().map(|rule| (Perm::of(&program.terms, rule.head), rule.issuer));
    let delegations = delegations.filter(|(perm, issuer)| perm.right == Term::ISSUE && perm.holder != *issuer);
    let authorised: HashSet<Term> = delegations.map(|(perm, _)| perm.holder).collect();
    let mut issuers: Vec<_> = grants.into_iter().collect();
    issuers.sort_unstable_by_key(|&(issuer, grants)| (authorised.contains(&issuer), Reverse(grants), issuer));
    let suggest = |(issuer, grants): (Term, usize)| {
        let root = solver.work.terms.may_issue_anything(issuer);
        let goal = Goal { context: solver.work.terms.make(Kind::Roots, &[root]), conclusion: question };
        let status = (!solver.has_not).then(|| solver.status(Bound::Lower, goal).unwrap_or(Some(Status::Unknown)));
        let answer = status.map(|status| status.map_or(Answer::No, Answer::from));
        let (text, info) = (program.terms.text(issuer), program.terms.key_info(issuer));
        let name = who(program, issuer);
        let is_built_in = KnownKey::named(name).is_some();
        let subject = info.and_then(|info| info.subject.clone()).filter(|_| !is_built_in);
        let advice = program.advice(&remedy::trust_issuer(name), &format!("trust {name}"));
        Suggestion { issuer: if is_built_in { text } else { name }.into(), advice, grants, answer, subject }
    };
    let mut suggestions: Vec<_> = issuers.into_iter().take(ISSUERS_TRIED).map(suggest).collect();
    suggestions.sort_by_key(|suggestion| !matches!(suggestion.answer, Some(Answer::Yes | Answer::Conditional)));
    suggestions.truncate(SUGGESTIONS);
    suggestions
}

/// A note for each name in the question that no file mentions, if one that they do mention is near it.
pub(crate) fn unknown_names(work: &Workspace, question: Term) -> Vec<String> {
    const MOST: usize = 4;
    let (terms, known) = (&work.terms, &*work.program.terms);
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
            let key = printer(work).line(key, Slot::Principal);
            return Some(format!("`{shown}` is only an unchecked label of a key; to mean that key, write {key}"));
        }
        let is_peer = |&other: &Term| kind != Kind::QName || known.namespace_of(other) == terms.namespace_of(term);
        let near = work.program.spellings().near(terms, term).into_iter().filter(|&other| known.kind(other) == kind);
        let mut words: Vec<&str> = near.filter(is_peer).map(word).collect();
        match kind {
            Kind::Right => words.extend(Term::standard_right_words()),
            Kind::Name | Kind::Uri => words.extend(work.program.scope.lets.keys().map(String::as_str)),
            _ => {}
        }
        closest(word(term), words).map(|near| format!("no licence mentions `{shown}`; did you mean `{near}`?"))
    };
    unknown.into_iter().filter_map(note).collect()
}

/// A note for each ground part of a conclusion that no grant has in that place, with the nearest that some do have.
pub(crate) fn nearest_parts(work: &Workspace, conclusion: Term) -> Vec<String> {
    const SHOWN: usize = 3;
    let (terms, mut notes) = (&work.terms, Vec::new());
    type Role = (&'static str, Slot, fn(Perm) -> Term);
    let roles: [Role; 3] = [
        ("principal", Slot::Principal, |perm| perm.holder),
        ("right", Slot::Right, |perm| perm.right),
        ("resource", Slot::Resource, |perm| perm.resource),
    ];
    for (role, slot, part_of) in roles {
        let (wanted, line) = (part_of(Perm::of(terms, conclusion)), |part| printer(work).line(part, slot));
        let heads = work.program.rules.iter().map(|rule| part_of(Perm::of(terms, rule.head)));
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

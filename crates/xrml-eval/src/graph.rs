//! Who authorises whom, or one proof, as nodes and edges that are few enough to draw.

use crate::analyze::Authority;
use crate::answer::answer_for_anybody;
use crate::decide::is_out_of_date;
use crate::ids::SourceId;
use crate::report::{Answer, Misses, Outcome, ProofStep, Reason};
use crate::rules::{Origin, Rule};
use crate::session::Session;
use crate::show::printer;
use crate::terms::literal::Test;
use crate::terms::view::{Perm, is_negated};
use foldhash::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use xrml_syntax::internal::{Kind, Slot, Term, count, printable, shorten};

const MOST_NODES: usize = 40;
/// Of principals who issue nothing themselves.
const MOST_HOLDERS: usize = 12;
const LABEL_WIDTH: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Soundness {
    Root,
    Sound,
    /// It has no authority, but a `Said` or an `issued` asks for it.
    Said,
    /// It rests on an open condition, or is not known.
    Conditional,
    /// Its conditions fail, for whoever asks.
    Unmet,
    OutOfDate,
    Unauthorised,
    BadlySigned,
    Revoked,
}

/// Labels are lines of printable text.
#[derive(Debug)]
pub struct Node {
    pub label: String,
    pub soundness: Soundness,
}

#[derive(Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub soundness: Soundness,
}

#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

fn label(text: &str) -> String {
    let lines = text.lines().take(6).map(|line| shorten(&printable(line.trim()), LABEL_WIDTH).into_owned());
    lines.collect::<Vec<_>>().join("\n")
}

/// Stand-ins for principals in the picture.
const ROOTS: Term = Term::ABSENT;
const QUALIFYING: Term = Term::TRUE;
const OTHERS: Term = Term::EMPTY_LIST;

/// One grant from an issuer to a holder.
struct Link {
    source: SourceId,
    ends: [Term; 2],
    soundness: Soundness,
    /// The right, or the property.
    what: (Term, Slot),
    denies: bool,
}

impl Graph {
    fn node(&mut self, text: &str, soundness: Soundness) -> usize {
        self.nodes.push(Node { label: label(text), soundness });
        self.nodes.len() - 1
    }

    /// An edge for each issuer, holder and soundness, with the number of grants that it stands for.
    pub fn of_policy(session: &mut Session) -> Graph {
        let links = links(session);
        let (work, shown) = (&session.solver.work, shown_principals(&links));
        let rooted: HashSet<Term> = links
            .iter()
            .filter(|link| link.soundness == Soundness::Root && link.what.0 == Term::ISSUE)
            .map(|link| link.ends[1])
            .collect();
        let left_out: HashSet<Term> =
            links.iter().flat_map(|link| link.ends).filter(|end| !shown.contains(end)).collect();
        let mut folded = BTreeMap::<_, (BTreeSet<SourceId>, BTreeSet<(bool, Term, bool)>)>::new();
        for link in &links {
            let (sources, rights) = folded
                .entry((link.ends.map(|end| if left_out.contains(&end) { OTHERS } else { end }), link.soundness))
                .or_default();
            sources.insert(link.source);
            rights.insert((link.denies, link.what.0, link.what.1 == Slot::Right));
        }
        let (mut graph, mut places) = (Graph::default(), HashMap::default());
        for ((ends, soundness), (sources, rights)) in folded {
            let [from, to] = ends.map(|end| {
                *places.entry(end).or_insert_with(|| {
                    let text = match end {
                        ROOTS => "your roots".into(),
                        QUALIFYING => "whoever qualifies".into(),
                        OTHERS => count(left_out.len(), "other principal"),
                        Term::ANYONE => "anyone".into(),
                        _ => printer(work)
                            .folding()
                            .who(end)
                            .replace(" (certificate subject ", "\n(certificate subject\n"),
                    };
                    graph.node(
                        &text,
                        if end == ROOTS || rooted.contains(&end) { Soundness::Root } else { Soundness::Sound },
                    )
                })
            });
            let name = |&(denies, what, is_right): &(bool, Term, bool)| {
                let text = printer(work).folding().line(what, if is_right { Slot::Right } else { Slot::Property });
                format!("{}{text}", if denies { "not " } else { "" })
            };
            let mut lines: Vec<String> = rights.iter().take(3).map(name).collect::<BTreeSet<_>>().into_iter().collect();
            lines.extend((rights.len() > 3).then(|| format!("and {} more", rights.len() - 3)));
            let remark = match soundness {
                Soundness::Root | Soundness::Sound => "",
                Soundness::Said => ", counts under Said",
                Soundness::Conditional => ", conditional",
                Soundness::Unmet => ", condition not met",
                Soundness::OutOfDate => ", out of date",
                Soundness::Unauthorised => ", unauthorised",
                Soundness::BadlySigned => ", badly signed",
                Soundness::Revoked => ", revoked",
            };
            lines.extend((sources.len() > 1 || !remark.is_empty()).then(|| count(sources.len(), "grant") + remark));
            graph.edges.push(Edge { from, to, label: label(&lines.join("\n")), soundness });
        }
        if graph.nodes.is_empty() {
            graph.node("no grants", Soundness::Sound);
        }
        graph
    }

    /// The proof, with arrows from premises to conclusions. Without a proof, the nearest misses or the clash.
    pub fn of_outcome(outcome: &Outcome) -> Graph {
        let (mut graph, explanation) = (Graph::default(), outcome.explanation.clone().unwrap_or_default());
        let file_name = |place: String| place.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
        let (steps, open) = (&explanation.proof, resting_on_open_conditions(&explanation.proof));
        let shown = shown_steps(steps);
        for step in shown.iter().map(|&id| &steps[id]) {
            let mut text = step.conclusion.folded.lines().take(2).collect::<Vec<_>>().join("\n");
            if let Some(cited) = &step.license {
                text += &format!("\n{}\n{}", file_name(cited.place()), cited.by);
            }
            let soundness = match () {
                _ if open.contains(&step.step) => Soundness::Conditional,
                _ if step.license.as_ref().is_some_and(|cited| cited.root) => Soundness::Root,
                _ => Soundness::Sound,
            };
            graph.node(&text, soundness);
        }
        // The steps that are cut out share the node after the others.
        let place = |id: usize| shown.binary_search(&id).unwrap_or(shown.len());
        if steps.len() > shown.len() {
            let is_open = open.iter().any(|&id| place(id) == shown.len());
            let soundness = if is_open { Soundness::Conditional } else { Soundness::Sound };
            graph.node(&count(steps.len() - shown.len(), "more step"), soundness);
        }
        let mut arrows = BTreeSet::new();
        for step in steps {
            let kind = if step.reason == Reason::Cases { "case" } else { "condition" };
            let premises = step
                .authority
                .map(|id| (id, "authority"))
                .into_iter()
                .chain(step.premises.iter().map(|&id| (id, kind)));
            arrows.extend(premises.map(|(id, kind)| (place(step.step), place(id), kind)));
        }
        for (to, from, kind) in arrows.into_iter().filter(|(to, from, _)| to != from) {
            let soundness = graph.nodes[from].soundness.max(Soundness::Sound);
            graph.edges.push(Edge { from, to, label: kind.into(), soundness });
        }
        if steps.is_empty() {
            let top = graph.node(&format!("{}\n{}", outcome.answer(), outcome.question()), Soundness::Unauthorised);
            graph.add_misses(&explanation.misses, top, &file_name);
            for part in explanation.clash.iter().take(MOST_NODES) {
                let from = graph.node(
                    &format!("{}\n{}", part.conclusion.folded, file_name(part.license.place())),
                    Soundness::Sound,
                );
                graph.edges.push(Edge { from, to: top, label: "clashes".into(), soundness: Soundness::BadlySigned });
            }
        }
        graph
    }

    fn add_misses(&mut self, misses: &Misses, to: usize, file_name: &impl Fn(String) -> String) {
        for miss in &misses.closest {
            let from =
                self.node(&format!("{}\n{}", file_name(miss.license.place()), miss.license.by), Soundness::Sound);
            let reasons: Vec<_> = miss.obstacles.iter().map(|obstacle| obstacle.message.as_str()).collect();
            self.edges.push(Edge { from, to, label: label(&reasons.join("\n")), soundness: Soundness::Unauthorised });
            miss.obstacles.iter().for_each(|obstacle| self.add_misses(&obstacle.misses, from, file_name));
        }
    }
}

/// For each step, those that rest on it.
fn users(steps: &[ProofStep]) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); steps.len()];
    steps.iter().for_each(|step| {
        step.premises.iter().chain(&step.authority).for_each(|&premise| users[premise].push(step.step))
    });
    users
}

/// In order. A long proof keeps the steps nearest to its roots and to its conclusion, and loses its middle.
fn shown_steps(steps: &[ProofStep]) -> Vec<usize> {
    if steps.len() <= MOST_NODES {
        return Vec::from_iter(0..steps.len());
    }
    let (users, mut shown) = (users(steps), BTreeSet::new());
    let mut spread = |mut todo: VecDeque<usize>, most: usize, next: &dyn Fn(usize) -> Vec<usize>| {
        let mut seen = HashSet::default();
        while shown.len() < most
            && let Some(id) = todo.pop_front()
        {
            if seen.insert(id) {
                shown.insert(id);
                todo.extend(next(id));
            }
        }
    };
    let roots = steps.iter().filter(|step| step.license.as_ref().is_some_and(|cited| cited.root));
    spread(roots.map(|step| step.step).collect(), MOST_NODES / 2, &|id| users[id].clone());
    spread([0].into(), MOST_NODES, &|id| steps[id].authority.iter().chain(&steps[id].premises).copied().collect());
    Vec::from_iter(shown)
}

fn resting_on_open_conditions(steps: &[ProofStep]) -> HashSet<usize> {
    let users = users(steps);
    let (mut todo, mut open) = (
        Vec::from_iter(steps.iter().filter(|step| step.reason == Reason::Open).map(|step| step.step)),
        HashSet::default(),
    );
    while let Some(step) = todo.pop() {
        todo.extend(if open.insert(step) { &users[step][..] } else { &[] });
    }
    open
}

/// How a rule's own conditions stand, if they are not simply met.
fn obstacle(session: &mut Session, rule: &Rule, is_said: bool) -> Option<Soundness> {
    let terms = &*session.solver.work.program.terms;
    if is_out_of_date(terms, rule.literals(terms), &mut session.solver.work.judge.clock) {
        return Some(Soundness::OutOfDate);
    }
    // A pattern says whom the grant is for, and is no condition on it.
    let conditions = Vec::from_iter(rule.literals(terms).iter().copied().filter(|&one| Test::of(terms, one).is_none()));
    (!conditions.is_empty()).then(|| session.make_room())?;
    let context = if is_said { session.solver.work.terms.make(Kind::Issuers, &[rule.issuer]) } else { Term::ABSENT };
    match answer_for_anybody(&mut session.solver, context, &conditions) {
        Answer::Yes => None,
        Answer::No => Some(Soundness::Unmet),
        _ => Some(Soundness::Conditional),
    }
}

fn links(session: &mut Session) -> Vec<Link> {
    let (program, mut links) = (session.solver.work.checked(), Vec::new());
    let (terms, authorities) = (&*program.terms, HashMap::from_iter(session.authorities()));
    for (id, source) in program.all_sources().filter(|(_, s)| s.origin == Origin::Root || s.issuer != Term::ABSENT) {
        let soundness = match authorities.get(&id) {
            _ if source.revocation.is_some() => Soundness::Revoked,
            _ if source.origin == Origin::Root => Soundness::Root,
            None => Soundness::BadlySigned,
            Some(Authority::Has) => Soundness::Sound,
            Some(Authority::Conditional) => Soundness::Conditional,
            Some(Authority::Heard) => Soundness::Said,
            Some(Authority::Lacks) => Soundness::Unauthorised,
        };
        for rule in program.rules_of(id).map(|rule| program.rule(rule)).filter(|rule| !rule.delegates) {
            let own =
                (soundness < Soundness::Unauthorised).then(|| obstacle(session, rule, soundness == Soundness::Said));
            let soundness = own.flatten().map_or(soundness, |own| own.max(soundness));
            let Perm { holder, right, resource } = Perm::of(terms, rule.head);
            let what =
                if terms.kind(resource) == Kind::Property { (resource, Slot::Property) } else { (right, Slot::Right) };
            let ends = [rule.issuer, if holder.is_ground() { holder } else { QUALIFYING }];
            links.push(Link { source: id, ends, soundness, what, denies: is_negated(terms, rule.head) });
        }
    }
    links
}

/// Issuers, the nearest to the roots first, and then some of those who only hold rights.
fn shown_principals(links: &[Link]) -> HashSet<Term> {
    let mut holders_of = BTreeMap::<Term, BTreeSet<Term>>::new();
    links.iter().for_each(|link| holders_of.entry(link.ends[0]).or_default().extend([link.ends[1]]));
    let (mut shown, mut todo, mut issuers) = (HashSet::default(), VecDeque::new(), holders_of.keys());
    while shown.len() < MOST_NODES - MOST_HOLDERS
        && let Some(issuer) = todo.pop_front().or_else(|| issuers.next().copied())
    {
        if shown.insert(issuer) {
            todo.extend(holders_of[&issuer].iter().filter(|holder| holders_of.contains_key(holder)));
        }
    }
    let holders: BTreeSet<Term> =
        holders_of.values().flatten().copied().filter(|holder| !holders_of.contains_key(holder)).collect();
    let is_few = holders.len() <= MOST_HOLDERS;
    shown.extend(holders.into_iter().filter(|holder| is_few || [QUALIFYING, Term::ANYONE].contains(holder)));
    shown
}

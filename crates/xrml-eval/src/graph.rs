//! Who authorises whom, or one proof, as nodes and edges that are few enough to draw.

use crate::analyze::Authority;
use crate::classical::checked;
use crate::decide::{holds_at, is_time_condition};
use crate::engine::{Bound, probe, status};
use crate::ids::SourceId;
use crate::report::{Misses, Outcome, ProofStep, Reason};
use crate::rules::{Origin, Rule};
use crate::session::Session;
use crate::show::printer;
use crate::terms::literal::{Status, literals};
use foldhash::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use xrml_syntax::internal::{Kind, Slot, Term, count, printable, shorten};

const MOST_NODES: usize = 40;
/// Of principals who issue nothing themselves.
const MOST_HOLDERS: usize = 12;
const LABEL_WIDTH: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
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
    pub standing: Standing,
}

#[derive(Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub standing: Standing,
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
    standing: Standing,
    /// The right, or the property.
    what: (Term, Slot),
    denies: bool,
}

impl Graph {
    fn node(&mut self, text: &str, standing: Standing) -> usize {
        self.nodes.push(Node { label: label(text), standing });
        self.nodes.len() - 1
    }

    /// An edge for each issuer, holder and standing, with the number of grants that it stands for.
    pub fn of_policy(session: &mut Session) -> Graph {
        let links = links(session);
        let (search, shown) = (&session.search, shown_principals(&links));
        let rooted: HashSet<Term> = links
            .iter()
            .filter(|link| link.standing == Standing::Root && link.what.0 == Term::ISSUE)
            .map(|link| link.ends[1])
            .collect();
        let left_out: HashSet<Term> =
            links.iter().flat_map(|link| link.ends).filter(|end| !shown.contains(end)).collect();
        let mut folded = BTreeMap::<_, (BTreeSet<SourceId>, BTreeSet<(bool, Term, bool)>)>::new();
        for link in &links {
            let (sources, rights) = folded
                .entry((link.ends.map(|end| if left_out.contains(&end) { OTHERS } else { end }), link.standing))
                .or_default();
            sources.insert(link.source);
            rights.insert((link.denies, link.what.0, link.what.1 == Slot::Right));
        }
        let (mut graph, mut places) = (Graph::default(), HashMap::default());
        for ((ends, standing), (sources, rights)) in folded {
            let [from, to] = ends.map(|end| {
                *places.entry(end).or_insert_with(|| {
                    let text = match end {
                        ROOTS => "your roots".into(),
                        QUALIFYING => "whoever qualifies".into(),
                        OTHERS => count(left_out.len(), "other principal"),
                        Term::ANYONE => "anyone".into(),
                        _ => printer(search)
                            .folding()
                            .who(end)
                            .replace(" (certificate subject ", "\n(certificate subject\n"),
                    };
                    graph.node(
                        &text,
                        if end == ROOTS || rooted.contains(&end) { Standing::Root } else { Standing::Sound },
                    )
                })
            });
            let name = |&(denies, what, is_right): &(bool, Term, bool)| {
                let text = printer(search).folding().line(what, if is_right { Slot::Right } else { Slot::Property });
                format!("{}{text}", if denies { "not " } else { "" })
            };
            let mut lines: Vec<String> = rights.iter().take(3).map(name).collect::<BTreeSet<_>>().into_iter().collect();
            lines.extend((rights.len() > 3).then(|| format!("and {} more", rights.len() - 3)));
            let remark = match standing {
                Standing::Root | Standing::Sound => "",
                Standing::Said => ", counts under Said",
                Standing::Conditional => ", conditional",
                Standing::Unmet => ", condition not met",
                Standing::OutOfDate => ", out of date",
                Standing::Unauthorised => ", unauthorised",
                Standing::BadlySigned => ", badly signed",
                Standing::Revoked => ", revoked",
            };
            lines.extend((sources.len() > 1 || !remark.is_empty()).then(|| count(sources.len(), "grant") + remark));
            graph.edges.push(Edge { from, to, label: label(&lines.join("\n")), standing });
        }
        if graph.nodes.is_empty() {
            graph.node("no grants", Standing::Sound);
        }
        graph
    }

    /// The proof, with arrows from premises to conclusions. Without a proof, the nearest misses or the clash.
    pub fn of_outcome(outcome: &Outcome) -> Graph {
        let (mut graph, explanation) = (Graph::default(), outcome.explanation.clone().unwrap_or_default());
        let file_name = |place: String| place.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
        let steps = &explanation.proof[..explanation.proof.len().min(MOST_NODES)];
        let open = resting_on_open_conditions(&explanation.proof);
        for step in steps {
            let mut text = step.conclusion.folded.lines().take(2).collect::<Vec<_>>().join("\n");
            if let Some(cited) = &step.license {
                text += &format!("\n{}\n{}", file_name(cited.place()), cited.by);
            }
            let standing = match () {
                _ if open.contains(&step.step) => Standing::Conditional,
                _ if step.license.as_ref().is_some_and(|cited| cited.root) => Standing::Root,
                _ => Standing::Sound,
            };
            graph.node(&text, standing);
        }
        let rest = (explanation.proof.len() > steps.len())
            .then(|| graph.node(&count(explanation.proof.len() - steps.len(), "more step"), Standing::Sound));
        for step in steps {
            let kind = if step.reason == Reason::Cases { "case" } else { "condition" };
            let premises = step
                .authority
                .map(|id| (id, "authority"))
                .into_iter()
                .chain(step.premises.iter().map(|&id| (id, kind)));
            let premises: BTreeSet<_> =
                premises.map(|(id, kind)| (rest.filter(|_| id >= steps.len()).unwrap_or(id), kind)).collect();
            for (from, kind) in premises {
                let standing = graph.nodes[from].standing.max(Standing::Sound);
                graph.edges.push(Edge { from, to: step.step, label: kind.into(), standing });
            }
        }
        if steps.is_empty() {
            let top = graph.node(&format!("{}\n{}", outcome.answer(), outcome.question()), Standing::Unauthorised);
            graph.add_misses(&explanation.misses, top, &file_name);
            for part in explanation.clash.iter().take(MOST_NODES) {
                let from = graph
                    .node(&format!("{}\n{}", part.conclusion.folded, file_name(part.license.place())), Standing::Sound);
                graph.edges.push(Edge { from, to: top, label: "clashes".into(), standing: Standing::BadlySigned });
            }
        }
        graph
    }

    fn add_misses(&mut self, misses: &Misses, to: usize, file_name: &impl Fn(String) -> String) {
        for miss in &misses.closest {
            let from = self.node(&format!("{}\n{}", file_name(miss.license.place()), miss.license.by), Standing::Sound);
            let reasons: Vec<_> = miss.obstacles.iter().map(|obstacle| obstacle.message.as_str()).collect();
            self.edges.push(Edge { from, to, label: label(&reasons.join("\n")), standing: Standing::Unauthorised });
            miss.obstacles.iter().for_each(|obstacle| self.add_misses(&obstacle.misses, from, file_name));
        }
    }
}

fn resting_on_open_conditions(steps: &[ProofStep]) -> HashSet<usize> {
    let mut users = vec![Vec::new(); steps.len()];
    steps.iter().for_each(|step| {
        step.premises.iter().chain(&step.authority).for_each(|&premise| users[premise].push(step.step))
    });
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
fn obstacle(session: &mut Session, rule: &Rule, is_said: bool) -> Option<Standing> {
    let (terms, at) = (&*session.search.policy.terms, session.search.judge.at);
    let conditions = Some(literals(terms, &rule.body)).filter(|conditions| !conditions.is_empty())?;
    let is_time =
        |&&test: &&Term| test.is_ground() && terms.kind(test) == Kind::Element && is_time_condition(terms, test);
    if conditions.iter().filter(is_time).any(|&test| holds_at(terms, test, at) == Some(false)) {
        return Some(Standing::OutOfDate);
    }
    // A pattern says whom the grant is for, and is no condition on it.
    let conditions = Vec::from_iter(conditions.iter().copied().filter(|&test| terms.kind(test) != Kind::Tagged));
    session.make_room();
    session.begin_question(Term::ABSENT);
    let search = &mut session.search;
    let context = if is_said { search.terms.make(Kind::Issuers, &[rule.issuer]) } else { Term::ABSENT };
    let bounds = checked(search, |search| {
        let goal = probe(search, context, &conditions);
        [Bound::Lower, if search.has_not() { Bound::Upper } else { Bound::Lower }]
            .map(|bound| search.under(bound, |search| status(search, goal)))
    });
    match bounds {
        Ok([Some(Status::Yes), _]) => None,
        Ok([_, None]) => Some(Standing::Unmet),
        _ => Some(Standing::Conditional),
    }
}

fn links(session: &mut Session) -> Vec<Link> {
    let (policy, mut links) = (session.search.policy, Vec::new());
    let (terms, authorities) = (&*policy.terms, HashMap::from_iter(session.authorities()));
    for (id, source) in policy.all_sources().filter(|(_, s)| s.origin == Origin::Root || s.issuer != Term::ABSENT) {
        let standing = match authorities.get(&id) {
            _ if source.origin == Origin::Root => Standing::Root,
            _ if policy.revocation(source).is_some() => Standing::Revoked,
            None => Standing::BadlySigned,
            Some(Authority::Has) => Standing::Sound,
            Some(Authority::Conditional) => Standing::Conditional,
            Some(Authority::Heard) => Standing::Said,
            Some(Authority::Lacks) => Standing::Unauthorised,
        };
        for rule in policy.rules_of(id).map(|rule| policy.rule(rule)).filter(|rule| !rule.delegates) {
            let own = (standing < Standing::Unauthorised).then(|| obstacle(session, rule, standing == Standing::Said));
            let standing = own.flatten().map_or(standing, |own| own.max(standing));
            let (affirmed, perm) = terms.polarity(rule.head);
            let [holder, right, resource] = terms.parts(perm);
            let what =
                if terms.kind(resource) == Kind::Property { (resource, Slot::Property) } else { (right, Slot::Right) };
            let ends = [source.issuer, if holder.is_ground() { holder } else { QUALIFYING }];
            links.push(Link { source: id, ends, standing, what, denies: !affirmed });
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

//! An outcome as text for people.

use super::outcome::{Cited, Clashing, Duty, Explanation, Misses, OpenCondition, Outcome, ProofStep, Reason};
use super::tree::Tree;
use std::fmt;
use xrml_syntax::internal::{count, printable, shorten};

const STEPS_SHOWN: usize = 200;
const DEPTH_SHOWN: usize = 24;
const ITEMS_SHOWN: usize = 10;

impl Cited {
    pub(crate) fn place(&self) -> String {
        match self.is_named_root {
            true => self.file.to_string(),
            false => format!("{}:{}:{}", printable(&self.file), self.line, self.column),
        }
    }

    /// Where it is and who issued it, on one line if that is short.
    fn origin(&self) -> String {
        let (place, by) = (self.place(), printable(&self.by));
        format!("{place}{}{by}", if place.len() + by.len() > 80 { "\n" } else { ", " })
    }

    pub(crate) fn tree(&self) -> Tree {
        let mut tree = Tree::new(self.origin());
        self.add_grant("grant", &mut tree);
        tree
    }

    fn add_grant(&self, label: &'static str, tree: &mut Tree) {
        tree.detail(label, &self.grant.folded);
        if self.omitted > 0 {
            tree.detail("left out", &count(self.omitted, "other member"));
        }
    }
}

/// A heading with the first few of some trees under it, if there are any.
fn headed(heading: &str, mut trees: impl ExactSizeIterator<Item = Tree>) -> Option<Tree> {
    let mut children: Vec<Tree> = trees.by_ref().take(ITEMS_SHOWN).collect();
    children
        .extend((trees.len() > 0).then(|| Tree::new(format!("… and {} more; JSON output has them all", trees.len()))));
    (!children.is_empty()).then(|| Tree { children, ..Tree::new(heading) })
}

pub(crate) fn section(
    f: &mut fmt::Formatter<'_>,
    heading: &str,
    trees: impl ExactSizeIterator<Item = Tree>,
) -> fmt::Result {
    headed(heading, trees).map_or(Ok(()), |tree| write!(f, "\n{tree}"))
}

fn proof_tree(steps: &[ProofStep], step: &ProofStep, title: String, depth: usize, seen: &mut Vec<usize>) -> Tree {
    let title = match step.reason {
        Reason::Time => format!("{title}: holds at the time asked"),
        Reason::NoCheck => format!("{title}: asks for no check"),
        Reason::Assumed => format!("{title}: assumed"),
        Reason::Fact => format!("{title}: {}", printable(step.fact.as_deref().unwrap_or_default())),
        Reason::Open => format!("{title}: left to meet"),
        Reason::NotSaid if step.premises.is_empty() => format!("{title}: their grants do not give it"),
        Reason::NotSaid => format!("{title}: left to meet, since their grants may give it"),
        Reason::TrustRoot => format!("{title}: by the condition's own trust root"),
        Reason::Cases => format!("{title}: follows from these together"),
        Reason::Grant | Reason::Delegation | Reason::Pattern => title,
    };
    if seen.contains(&step.step) {
        return Tree::new(format!("{title} (as above)"));
    }
    seen.push(step.step);
    let mut tree = Tree::new(title);
    if let Some(cited) = &step.license {
        tree.detail(
            if cited.root { "root" } else { "licence" },
            &if cited.root { cited.place() } else { cited.origin() },
        );
        cited.add_grant(if step.reason == Reason::Delegation { "passes on" } else { "grant" }, &mut tree);
    }
    let issuer = step.license.as_ref().and_then(|cited| cited.issuer.as_deref()).unwrap_or_default();
    let authority = step.authority.map(|id| (id, format!("authority: {issuer} may issue that grant")));
    let label = if step.reason == Reason::Cases { "" } else { "condition: " };
    let premises = step.premises.iter().map(|&id| (id, format!("{label}{}", steps[id].conclusion.folded)));
    for (id, title) in authority.into_iter().chain(premises) {
        if seen.len() >= STEPS_SHOWN || depth >= DEPTH_SHOWN {
            tree.children.push(Tree::new(format!("… JSON output has all {} steps", steps.len())));
            break;
        }
        tree.children.push(proof_tree(steps, &steps[id], title, depth + 1, seen));
    }
    tree
}

fn miss_trees(misses: &Misses) -> Vec<Tree> {
    let trees = misses.closest.iter().map(|miss| {
        let obstacles = miss.obstacles.iter().map(|obstacle| {
            let mut tree = Tree {
                children: miss_trees(&obstacle.misses),
                ..Tree::new(format!("but {}", printable(&obstacle.message)))
            };
            match (&obstacle.subject, &obstacle.wanted) {
                (Some(has), Some(wanted)) => {
                    [("this has", has), ("wanted", wanted)].iter().for_each(|(l, s)| tree.detail(l, &s.folded))
                }
                (Some(subject), None) if subject.folded.contains('\n') => {
                    tree.text += &format!(":\n{}", subject.folded)
                }
                (Some(subject), None) => tree.text += &format!(": {}", subject.folded),
                _ => {}
            }
            tree
        });
        let mut tree = Tree { children: obstacles.collect(), ..miss.license.tree() };
        if let Some(next) = miss.needed_by.first() {
            let more = Some(miss.needed_by.len() - 1).filter(|&more| more > 0);
            let more = more.map(|more| format!(", and {} more on the way to the question", more)).unwrap_or_default();
            tree.detail("needed by", &format!("{}{more}", next.place()));
        }
        if miss.alike > 0 {
            tree.detail("likewise", &count(miss.alike, "other grant"));
        }
        tree
    });
    trees
        .chain(
            (misses.more > 0)
                .then(|| Tree::new(format!("… and {} that also came close", count(misses.more, "other grant")))),
        )
        .collect()
}

impl OpenCondition {
    fn words(&self, condition: &str) -> String {
        self.license.as_ref().map_or(condition.into(), |id| format!("{condition}, in {}", printable(&shorten(id, 200))))
    }
}

impl Duty {
    fn words(&self) -> String {
        format!("{} for {}", self.kind, printable(&shorten(&self.license, 200)))
    }
}

impl Explanation {
    /// The proof, and what it leaves to meet.
    fn support(&self) -> impl Iterator<Item = Tree> {
        let proof =
            |first: &ProofStep| proof_tree(&self.proof, first, first.conclusion.folded.clone(), 0, &mut Vec::new());
        let open = self.conditions.iter().map(|open| Tree::new(open.words(&open.condition.folded)));
        let duties = self.duties.as_deref().unwrap_or_default().iter().map(|duty| Tree::new(duty.words()));
        let left = headed("To record:", duties).into_iter().chain(headed("Left to meet:", open));
        self.proof.first().map(proof).map(|proof| [proof].into_iter().chain(left)).into_iter().flatten()
    }

    /// With no proof, an answer stays on one line, and what it leaves to the caller follows as a comment.
    fn comment(&self) -> String {
        let open = self.conditions.iter().map(|open| open.words(&shorten(&open.condition.whole, 200)));
        let duties = self.duties.iter().flatten().map(Duty::words);
        let lists = [("to record", Vec::from_iter(duties)), ("left to meet", Vec::from_iter(open))];
        let lists = lists.into_iter().filter(|(_, list)| !list.is_empty() && self.proof.is_empty());
        lists.map(|(heading, list)| format!("  # {heading}: {}", list.join("; "))).collect()
    }

    /// All that stands in the way of a `yes`, or could have.
    fn hindrances(&self) -> impl Iterator<Item = Tree> {
        let clashing = |part: &Clashing| {
            let mut tree = part.license.tree();
            tree.detail("gives", &part.conclusion.folded);
            tree
        };
        let undecided = self.undecided.iter().map(|undecided| Tree {
            children: undecided.license.iter().map(Cited::tree).collect(),
            ..Tree::new(printable(&undecided.message))
        });
        let sections = [
            headed("Nearest misses:", miss_trees(&self.misses).into_iter()),
            headed("These grants contradict each other:", self.clash.iter().map(clashing)),
            headed("If their conditions are met, these contradict the proof:", self.denials.iter().map(clashing)),
            headed("Why it is not known:", undecided),
            headed(
                "These licences fit, but do not count:",
                self.discarded.iter().map(|cited| Tree::new(cited.origin())),
            ),
        ];
        sections.into_iter().flatten()
    }
}

impl Outcome {
    /// The proof, the misses and the like, as its text shows them. The words may change in any release.
    pub fn trees(&self) -> Vec<Tree> {
        self.explanation.iter().flat_map(|explanation| explanation.support().chain(explanation.hindrances())).collect()
    }

    /// The same, without the proof and what that leaves to the caller.
    pub fn hindrances(&self) -> Vec<Tree> {
        self.explanation.iter().flat_map(|explanation| explanation.hindrances()).collect()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.warnings.iter().try_for_each(|warning| writeln!(f, "warning: {}", printable(warning)))?;
        if let (Some(cause), Some(remedy)) = (&self.cause, &self.remedy) {
            writeln!(f, "\nLikeliest cause: {}.\nWhat would change it: {}.", printable(cause), printable(remedy))?;
        }
        self.support().try_for_each(|tree| write!(f, "\n{tree}"))?;
        self.how_to_assume.iter().try_for_each(|how| writeln!(f, "To take them as met: {}", printable(how)))?;
        self.hindrances().try_for_each(|tree| write!(f, "\n{tree}"))?;
        let suggestions = self.suggested_issuers.iter().map(|suggestion| {
            let mut tree = Tree::new(printable(&suggestion.advice));
            let effect = suggestion.answer.map(|answer| format!("; the answer would be {answer}")).unwrap_or_default();
            tree.text += &format!("\nissued {}{effect}", count(suggestion.grants, "grant"));
            suggestion.subject.iter().for_each(|subject| {
                tree.text += &format!("\ncertificate subject \"{}\"", printable(subject).replace('"', "\\\""))
            });
            tree
        });
        section(f, "No roots were given, so no issuer has any authority. The files suggest:", suggestions)?;
        if !self.trace.is_empty() {
            writeln!(f, "\nCalls of the paper's algorithm:")?;
        }
        for call in &self.trace {
            let result = call.result.as_deref().map_or(String::new(), |result| format!(" = {}", shorten(result, 400)));
            writeln!(f, "{:indent$}{}{result}", "", shorten(&call.call, 400), indent = 2 * call.depth + 2)?;
        }
        let gap = |place| if place == 0 { "\n" } else { "" };
        self.notes
            .iter()
            .enumerate()
            .try_for_each(|(place, note)| writeln!(f, "{}note: {}", gap(place), printable(note)))
    }
}

impl fmt::Display for Outcome {
    /// The answer is the first word. Every line ends in a line feed.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comment = self.explanation.as_ref().map(|explanation| explanation.comment()).unwrap_or_default();
        writeln!(f, "{}: {}{comment}", self.answer, printable(&self.question))?;
        self.explanation.iter().try_for_each(|explanation| explanation.fmt(f))
    }
}

//! Node-sets, and the steps that lead from one node to others.

use super::candidate::{Candidate, Kind, Node, Occurs, ROOT};
use super::number::{Number, Truth, any, at_most};
use xpath_eval::Axis;

#[derive(Default)]
pub(super) struct Nodes {
    pub members: Vec<(usize, Occurs)>,
    /// Whether some spellings have further members, of which nothing is known.
    pub open: bool,
}

impl Nodes {
    pub fn only(id: usize) -> Self {
        Nodes { members: vec![(id, Occurs::ONCE)], open: false }
    }

    pub fn unknown() -> Self {
        Nodes { members: Vec::new(), open: true }
    }

    /// Puts the members in document order, each once.
    pub fn sorted(mut self) -> Self {
        self.members.sort_by_key(|(id, _)| *id);
        self.members.dedup_by(|(id, again), (kept_id, kept)| {
            if id == kept_id {
                *kept = Occurs { surely: kept.surely || again.surely, repeatedly: kept.repeatedly || again.repeatedly };
            }
            id == kept_id
        });
        self
    }

    /// The number of members, given that there are at least so many.
    pub fn count(&self, least: usize) -> Number {
        let is_bounded = !self.open && self.members.iter().all(|(_, occurs)| !occurs.repeatedly);
        let sure = self.members.iter().filter(|(_, occurs)| occurs.surely).count();
        Number::count(sure.max(least), is_bounded.then_some(self.members.len()))
    }

    /// How many members, from the first, have the same position in every spelling. Attributes have no order.
    pub fn settled(&self, candidate: &Candidate) -> usize {
        let owner = |place: usize| {
            let node = &candidate.nodes[self.members.get(place)?.0];
            (node.kind == Kind::Attribute).then_some(node.parent)
        };
        let is_settled = |&place: &usize| {
            self.members[place].1 == Occurs::ONCE && (owner(place).is_none() || owner(place) != owner(place + 1))
        };
        if self.open { 0 } else { (0..self.members.len()).take_while(is_settled).count() }
    }
}

/// A node test with its prefix resolved.
#[derive(Clone, Copy)]
pub(super) enum Test<'a> {
    Node,
    Kind(Kind),
    /// A part that is `None` matches anything.
    Name {
        namespace: Option<&'a str>,
        local: Option<&'a str>,
    },
}

impl Test<'_> {
    fn accepts(self, node: &Node, axis: Axis) -> Truth {
        let named = if axis == Axis::Attribute { Kind::Attribute } else { Kind::Element };
        match self {
            Test::Node => Some(true),
            // A remark may be of either sort, and have any target.
            Test::Kind(Kind::Remark) => at_most(node.kind == Kind::Remark),
            Test::Kind(kind) => Some(node.kind == kind),
            Test::Name { namespace, .. }
                if node.kind != named || namespace.is_some_and(|uri| uri != node.namespace) =>
            {
                Some(false)
            }
            Test::Name { local: None, .. } => Some(true),
            Test::Name { local: Some(local), .. } => match node.other_name {
                Some(other) => at_most(local == node.name || local == other),
                None => Some(local == node.name),
            },
        }
    }

    fn names_a_wrapper_of(self, node: &Node) -> bool {
        let Test::Name { namespace, local: Some(local) } = self else { return false };
        node.wrappers.iter().any(|&(uri, name)| name == local && namespace.is_none_or(|wanted| wanted == uri))
    }
}

/// The nodes on an axis, nearest first. `None` if they depend on an order that is not known.
fn along(candidate: &Candidate, from: usize, axis: Axis) -> Option<Vec<usize>> {
    let (nodes, node) = (&candidate.nodes, &candidate.nodes[from]);
    let is_attribute = |id: &usize| nodes[*id].kind == Kind::Attribute;
    let inside = |parent: usize| {
        let within = move |id: usize| (id < nodes[parent].end).then_some(id);
        std::iter::successors(within(parent + 1), move |&id| within(nodes[id].end))
    };
    let upwards = std::iter::successors(Some(from), |&id| (id != ROOT).then_some(nodes[id].parent));
    let descendants = (from + 1..node.end).filter(|id| !is_attribute(id));
    Some(match axis {
        Axis::SelfAxis => vec![from],
        Axis::Child => inside(from).filter(|id| !is_attribute(id)).collect(),
        Axis::Attribute => inside(from).take_while(is_attribute).collect(),
        Axis::Descendant => descendants.collect(),
        Axis::DescendantOrSelf => std::iter::once(from).chain(descendants).collect(),
        Axis::Parent if node.may_lie_deeper => return None,
        Axis::Ancestor | Axis::AncestorOrSelf if upwards.clone().any(|id| nodes[id].may_lie_deeper) => return None,
        Axis::Parent => upwards.skip(1).take(1).collect(),
        Axis::Ancestor => upwards.skip(1).collect(),
        Axis::AncestorOrSelf => upwards.collect(),
        Axis::Namespace if node.kind == Kind::Element => return None,
        Axis::Namespace => Vec::new(),
        Axis::FollowingSibling | Axis::PrecedingSibling if from == ROOT || is_attribute(&from) => Vec::new(),
        Axis::FollowingSibling | Axis::PrecedingSibling if node.repeated == from => return None,
        Axis::FollowingSibling => {
            let within = |id: usize| (id < nodes[node.parent].end).then_some(id);
            std::iter::successors(within(node.end), |&id| within(nodes[id].end)).collect()
        }
        Axis::PrecedingSibling => {
            let earlier: Vec<_> = inside(node.parent).take_while(|&id| id < from).collect();
            earlier.into_iter().rev().filter(|id| !is_attribute(id)).collect()
        }
        Axis::Following | Axis::Preceding if node.repeated != ROOT => return None,
        Axis::Following => (node.end..nodes.len()).filter(|id| !is_attribute(id)).collect(),
        Axis::Preceding => (0..from).rev().filter(|id| !is_attribute(id) && !candidate.holds(*id, from)).collect(),
    })
}

/// The nodes on an axis that pass the test, nearest first. `None` if the work is spent.
pub(super) fn step(candidate: &Candidate, from: usize, axis: Axis, test: Test) -> Option<Nodes> {
    let Some(ids) = along(candidate, from, axis) else { return candidate.spend(1).map(|()| Nodes::unknown()) };
    candidate.spend(1 + ids.len())?;
    let goes_up = matches!(axis, Axis::Parent | Axis::Ancestor);
    let mut found = Nodes { members: Vec::new(), open: goes_up && test.names_a_wrapper_of(&candidate.nodes[from]) };
    for id in ids {
        let (node, mut occurs) = (&candidate.nodes[id], candidate.occurs(id, from));
        let accepted = test.accepts(node, axis);
        found.open |= node.kind == Kind::Anything || (accepted == Some(false) && test.names_a_wrapper_of(node));
        occurs.surely &= accepted == Some(true) && !(axis == Axis::Child && node.may_lie_deeper);
        if node.kind != Kind::Anything && accepted != Some(false) {
            found.members.push((id, occurs));
        }
    }
    Some(found)
}

/// Whether some member passes, given each member's verdict in turn.
pub(super) fn some(nodes: &Nodes, verdicts: impl IntoIterator<Item = Truth>) -> Truth {
    let members = nodes.members.iter().zip(verdicts);
    any(members
        .map(|((_, occurs), verdict)| verdict.filter(|&holds| !holds || occurs.surely))
        .chain([at_most(nodes.open)]))
}

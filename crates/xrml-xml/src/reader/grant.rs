//! Grants and their relatives, whose children take their roles from their positions.

use super::parts::{VARIABLE, plain_attribute};
use super::{Nodes, Read, Reader, elements};
use crate::dialect::{Space, is_core, name_of};
use xrml_syntax::internal::{Code, Grant, Kind, Term, TermList, name};
use xrml_tree::internal::{Node, text_of};

/// The core elements that may fill a position, and whose substitutes may.
type Role = &'static [&'static str];

const PRINCIPAL: Role = &["principal", "principalPattern"];
const RIGHT: Role = &["right", "rightPattern"];
const RESOURCE: Role = &["resource", "resourcePattern"];
const CONDITION: Role = &["condition", "conditionPattern"];
const TRUST_ROOT: Role = &["trustRoot", "trustedIssuer"];

/// Splits off the trailing children that have one of these core names.
fn split_tail<'n, 'a>(nodes: &'n [Node<'a, 'a>], names: &[&str]) -> (&'n [Node<'a, 'a>], &'n [Node<'a, 'a>]) {
    let tail = nodes.iter().rev().take_while(|node| names.iter().any(|name| is_core(**node, name))).count();
    nodes.split_at(nodes.len() - tail)
}

impl<'a> Reader<'a, '_, '_> {
    /// Gives each child the earliest position that lets the rest fit. A right is never left out.
    fn fit(&self, children: &[Node<'a, 'a>], roles: &[Role], placed: &mut [Option<Node<'a, 'a>>]) -> bool {
        let ([role, later_roles @ ..], [here, later @ ..]) = (roles, placed) else { return children.is_empty() };
        if let [child, rest @ ..] = children
            && role.iter().any(|head| self.schema.node_stands_for(*child, (Space::Core, head)))
            && self.fit(rest, later_roles, later)
        {
            *here = Some(*child);
            return true;
        }
        *role != RIGHT && self.fit(children, later_roles, later)
    }

    fn place<const N: usize>(
        &mut self,
        parent: Node,
        children: &[Node<'a, 'a>],
        roles: [Role; N],
    ) -> Read<[Option<Node<'a, 'a>>; N]> {
        let mut placed = [None; N];
        if !self.fit(children, &roles, &mut placed) {
            if self.sound {
                let message = format!("`{}` is incomplete", parent.written_name());
                self.reporter.report(Code::MissingElement, parent, message, "add a right");
            }
            // For the sake of their own problems, and of the variables that they use.
            self.terms(children)?;
        }
        Ok(placed)
    }

    fn term_or(&mut self, node: Option<Node<'a, 'a>>, default: Term) -> Read {
        node.map_or(Ok(default), |node| self.term(node))
    }

    fn conclusion(&mut self, [principal, mut right, resource]: [Option<Node<'a, 'a>>; 3]) -> Read {
        let mut affirmed = true;
        while let Some(not) = right.and_then(|node| self.parts.resolve(node))
            && name_of(not) == (Space::Negation, "not")
            && plain_attribute(not, VARIABLE).is_none()
        {
            (right, affirmed) = (not.first_element_child(), !affirmed);
        }
        let principal = self.term_or(principal, Term::ANYONE)?;
        let (right, resource) = (self.term_or(right, Term::ABSENT)?, self.term_or(resource, Term::ABSENT)?);
        let perm = self.content.terms.perm(principal, right, resource);
        Ok(if affirmed { perm } else { self.content.terms.negate(perm) })
    }

    /// Reads a block of variables: the leading `forAll`s, then the other children through `body`.
    fn block<T>(
        &mut self,
        node: Node,
        children: &[Node<'a, 'a>],
        body: impl FnOnce(&mut Self, &[Node<'a, 'a>]) -> Read<T>,
    ) -> Read<(Term, Term, T)> {
        self.scope.open(self.reporter.offset(node))?;
        let outer = std::mem::replace(&mut self.block, self.visits);
        let (declarations, rest) = children.split_at(children.iter().take_while(|n| is_core(**n, "forAll")).count());
        for &written in declarations {
            let Some(declaration) = self.parts.resolve(written) else { continue };
            let patterns = self.terms(&elements(declaration))?;
            let Some(variable) =
                plain_attribute(declaration, "varName").filter(|_| declaration.attribute(VARIABLE).is_none())
            else {
                self.reporter.report(
                    Code::MissingAttribute,
                    written,
                    "`forAll` names no variable",
                    "give it only varName=\"…\"",
                );
                continue;
            };
            match self.scope.declare(variable, self.reporter.offset(written), name::LICENSE_PART, &patterns) {
                Err(finding) if finding.code == Code::Limit => return Err(finding),
                outcome => outcome.unwrap_or_else(|finding| self.reporter.findings.push(finding)),
            }
        }
        let inside = body(self, rest)?;
        self.block = outer;
        let (binders, labels) = self.scope.close(&mut self.content.terms, self.reporter.findings);
        Ok((binders, labels, inside))
    }

    pub fn grant(&mut self, node: Node<'a, 'a>, children: &[Node<'a, 'a>]) -> Read {
        let (binders, labels, grant) = self.block(node, children, |reader, children| {
            let (control, children) = match children {
                [first, rest @ ..] if is_core(*first, "delegationControl") => (reader.term(*first)?, rest),
                _ => (Term::ABSENT, children),
            };
            let (head, condition) = match children {
                [only] if is_core(*only, "encryptedGrant") || is_core(*only, "encryptedGrantGroup") => {
                    reader.warn_encrypted(*only);
                    let element = reader.whole(*only)?;
                    (reader.content.terms.make(Kind::Encrypted, &[element]), None)
                }
                _ if is_core(node, "grantGroup") => reader.group(node, children)?,
                _ => {
                    let [conclusion @ .., condition] =
                        reader.place(node, children, [PRINCIPAL, RIGHT, RESOURCE, CONDITION])?;
                    (reader.conclusion(conclusion)?, condition)
                }
            };
            Ok(Grant { control, condition: reader.term_or(condition, Term::TRUE)?, ..Grant::of(head) })
        })?;
        Ok(self.content.terms.grant(Grant { binders, ..grant }, labels))
    }

    fn group(&mut self, node: Node, children: &[Node<'a, 'a>]) -> Read<(Term, Option<Node<'a, 'a>>)> {
        let (shared, members) = split_tail(children, &["grant", "grantGroup"]);
        if members.is_empty() && self.sound {
            self.reporter.report(Code::MissingElement, node, "the group is empty", "add a grant");
        }
        let [principal, condition] = self.place(node, shared, [PRINCIPAL, CONDITION])?;
        let mut parts = TermList::from_slice(&[self.term_or(principal, Term::ANYONE)?]);
        parts.extend(self.terms(members)?);
        Ok((self.content.terms.make(Kind::Group, &parts), condition))
    }

    pub fn prerequisite(&mut self, node: Node, children: &[Node<'a, 'a>]) -> Read {
        let [conclusion @ .., root] = self.place(node, children, [PRINCIPAL, RIGHT, RESOURCE, TRUST_ROOT])?;
        let parts = [self.conclusion(conclusion)?, self.term_or(root, Term::ABSENT)?];
        Ok(self.content.terms.make(Kind::Requires, &parts))
    }

    /// Any one of the principals will do, so a set among them means its members acting jointly.
    pub fn issuers(&mut self, children: &[Node<'a, 'a>]) -> Read {
        let listed =
            |&node: &Node<'a, 'a>| if is_core(node, "any") { elements(node) } else { Nodes::from_slice(&[node]) };
        let principals = self.terms(&children.iter().flat_map(listed).collect::<Nodes>())?;
        let terms = &mut self.content.terms;
        let choices: TermList = principals.into_iter().map(|principal| terms.jointly(principal)).collect();
        let set = terms.set(&choices);
        Ok(terms.make(Kind::Issuers, &[set]))
    }

    pub fn grant_pattern(&mut self, node: Node, children: &[Node<'a, 'a>]) -> Read {
        let (given, whole) = split_tail(children, &["wholeGrantExpression", "wholeGrantGroupExpression"]);
        let mut parts = TermList::new();
        let kind = if is_core(node, "grantPattern") {
            for part in self.place(node, given, [PRINCIPAL, RIGHT, RESOURCE, CONDITION])? {
                parts.push(self.term_or(part, Term::ABSENT)?);
            }
            Kind::GrantPattern
        } else {
            let (shared, members) = split_tail(given, &["grant", "grantGroup", "grantPattern", "grantGroupPattern"]);
            for part in self.place(node, shared, [PRINCIPAL, CONDITION])? {
                parts.push(self.term_or(part, Term::ABSENT)?);
            }
            let members = self.terms(members)?;
            parts.push(self.content.terms.list(&members));
            Kind::GroupPattern
        };
        parts.extend(self.terms(whole)?);
        Ok(self.content.terms.make(kind, &parts))
    }

    /// REL lists constraints. XrML 2.1 has a fixed row of children, whose `forAll`s and `to`s make one constraint.
    pub fn control(&mut self, node: Node, children: &[Node<'a, 'a>]) -> Read {
        let (others, receivers) = split_tail(children, &["forAll", "to"]);
        let mut constraints = TermList::new();
        for &child in others {
            match name_of(child) {
                (Space::Core, "infinite") => {}
                (Space::Core, "maxDepth") => constraints.push(self.depth_limit(child)),
                _ => constraints.push(self.term(child)?),
            }
        }
        if receivers.iter().any(|child| is_core(*child, "to")) {
            let unwrap =
                |&child: &Node<'a, 'a>| if is_core(child, "to") { child.first_element_child() } else { Some(child) };
            constraints.push(self.receivers(node, &receivers.iter().filter_map(unwrap).collect::<Nodes>())?);
        }
        Ok(self.content.terms.control(&constraints))
    }

    pub fn receivers(&mut self, node: Node, children: &[Node<'a, 'a>]) -> Read {
        let (binders, labels, principals) =
            self.block(node, children, |reader, principals| reader.terms(principals))?;
        Ok(self.content.terms.receivers(binders, labels, &principals))
    }

    /// A negative depth forbids delegating, as 0 does.
    pub fn depth_limit(&mut self, count: Node) -> Term {
        let depth = text_of(count).trim_ascii().parse::<f64>().unwrap_or_default() as i32;
        self.content.terms.numbered(Kind::Depth, depth.max(0).unsigned_abs(), &[])
    }
}

//! Expressions to values. `None` is an error in the expression, or work that is spent.

use super::axes::{self, Nodes, Test};
use super::candidate::{Candidate, Kind, Occurs, ROOT, TOP_ELEMENT};
use super::functions::{self, Context};
use super::number::{Number, Truth};
use super::text::Text;
use super::value::{Relation, Value};
use std::cmp::Ordering;
use xpath_eval::{AdditiveOp, EqualityOp, Expr, FilterExpr, MultiplicativeOp, NodeTest, PathExpr};
use xpath_eval::{PrimaryExpr, RelationalOp, Step};

pub(super) struct Evaluator<'a> {
    pub candidate: &'a Candidate<'a>,
    pub namespace_of: &'a dyn Fn(&str) -> Option<&'a str>,
}

impl Evaluator<'_> {
    pub fn verdict(&self, expression: &Expr) -> Truth {
        let one = Number::Exact(1.);
        self.value(expression, Context { node: TOP_ELEMENT, position: one, size: one })?.boolean()
    }

    /// The string values of the nodes on a path, unless some spelling may have others.
    pub fn exact_texts(&self, path: &Expr) -> Option<Vec<String>> {
        let one = Number::Exact(1.);
        let nodes = self.value(path, Context { node: TOP_ELEMENT, position: one, size: one })?.into_nodes()?;
        let text = |&(id, _): &(usize, Occurs)| match self.candidate.string_value(id)? {
            Text::Exact(text) => Some(text),
            _ => None,
        };
        if nodes.open { None } else { nodes.members.iter().map(text).collect() }
    }

    fn value(&self, expression: &Expr, context: Context) -> Option<Value> {
        self.candidate.spend(1)?;
        match expression {
            Expr::Or(left, right) => self.connect([left, right], true, context),
            Expr::And(left, right) => self.connect([left, right], false, context),
            Expr::Equality(left, operator, right) => {
                let relation = if *operator == EqualityOp::Eq { Relation::Equal } else { Relation::Unequal };
                self.compare([left, right], relation, context)
            }
            Expr::Relational(left, operator, right) => {
                let holds = match operator {
                    RelationalOp::Lt => Ordering::is_lt,
                    RelationalOp::Le => Ordering::is_le,
                    RelationalOp::Gt => Ordering::is_gt,
                    RelationalOp::Ge => Ordering::is_ge,
                };
                self.compare([left, right], Relation::Ordered(holds), context)
            }
            Expr::Additive(left, AdditiveOp::Add, right) => self.reckon([left, right], |a, b| a + b, context),
            Expr::Additive(left, AdditiveOp::Sub, right) => self.reckon([left, right], |a, b| a - b, context),
            Expr::Multiplicative(left, operator, right) => {
                let operation = match operator {
                    MultiplicativeOp::Mul => |a, b| a * b,
                    MultiplicativeOp::Div => |a, b| a / b,
                    MultiplicativeOp::Mod => |a: f64, b: f64| a % b,
                };
                self.reckon([left, right], operation, context)
            }
            Expr::Negate(operand) => Some(Value::Number(self.exact(operand, context)?.map(|number| -number).into())),
            Expr::Union(left, right) => self.unite([left, right], context),
            Expr::Path(path) => self.path(path, context),
        }
    }

    /// `or` or `and`: one operand with the deciding value settles it, whatever the other is.
    fn connect(&self, [left, right]: [&Expr; 2], deciding: bool, context: Context) -> Option<Value> {
        let left = self.value(left, context)?.boolean();
        let right = if left == Some(deciding) { left } else { self.value(right, context)?.boolean() };
        Some(Value::Boolean(if right == Some(deciding) { right } else { left.and(right) }))
    }

    fn compare(&self, [left, right]: [&Expr; 2], relation: Relation, context: Context) -> Option<Value> {
        self.value(left, context)?.compare(relation, &self.value(right, context)?, self.candidate).map(Value::Boolean)
    }

    fn exact(&self, expression: &Expr, context: Context) -> Option<Option<f64>> {
        Some(self.value(expression, context)?.number(self.candidate)?.exact())
    }

    fn reckon(&self, [left, right]: [&Expr; 2], operation: fn(f64, f64) -> f64, context: Context) -> Option<Value> {
        let operands = self.exact(left, context)?.zip(self.exact(right, context)?);
        Some(Value::Number(operands.map(|(left, right)| operation(left, right)).into()))
    }

    fn unite(&self, [left, right]: [&Expr; 2], context: Context) -> Option<Value> {
        let (mut left, right) = (self.value(left, context)?.into_nodes()?, self.value(right, context)?.into_nodes()?);
        left.members.extend(right.members);
        left.open |= right.open;
        self.candidate.spend(left.members.len()).map(|()| Value::Nodes(left.sorted()))
    }

    /// Not inlined, so that a long chain of operators takes little stack.
    #[inline(never)]
    fn path(&self, path: &PathExpr, context: Context) -> Option<Value> {
        let (start, location) = match path {
            PathExpr::Filter(filter) => return self.filtered(filter, context),
            PathExpr::FilterLocation(filter, location) => (self.filtered(filter, context)?.into_nodes()?, location),
            PathExpr::Location(path) => (Nodes::only(if path.is_absolute { ROOT } else { context.node }), path),
        };
        location.steps.iter().try_fold(start, |nodes, step| self.step(&nodes, step)).map(Value::Nodes)
    }

    fn filtered(&self, filter: &FilterExpr, context: Context) -> Option<Value> {
        let value = match &filter.primary {
            PrimaryExpr::Parenthesized(inner) => self.value(inner, context)?,
            PrimaryExpr::Literal(text) => {
                self.candidate.spend(text.len() / 16).map(|()| Value::Text(Text::Exact(text.clone())))?
            }
            PrimaryExpr::Number(number) => Value::Number(Number::Exact(*number)),
            PrimaryExpr::Function(call) if call.name.prefix.is_none() => {
                let arguments: Option<Vec<_>> =
                    call.args.iter().map(|argument| self.value(argument, context)).collect();
                functions::call(self.candidate, context, &call.name.local, &arguments?)?
            }
            PrimaryExpr::Function(_) | PrimaryExpr::Variable(_) => return None,
        };
        if filter.predicates.is_empty() {
            return Some(value);
        }
        self.select(value.into_nodes()?, &filter.predicates).map(Value::Nodes)
    }

    fn step(&self, from: &Nodes, step: &Step) -> Option<Nodes> {
        let test = match &step.node_test {
            NodeTest::Node => Test::Node,
            NodeTest::Text => Test::Kind(Kind::Text),
            NodeTest::Comment | NodeTest::ProcessingInstruction(_) => Test::Kind(Kind::Remark),
            NodeTest::AnyName => Test::Name { namespace: None, local: None },
            NodeTest::NamespaceWildcard(prefix) => {
                Test::Name { namespace: Some((self.namespace_of)(prefix)?), local: None }
            }
            // A name without a prefix matches in any namespace, as vendors expect.
            NodeTest::QName(name) => {
                let namespace = name.prefix.as_ref().map_or(Some(None), |prefix| (self.namespace_of)(prefix).map(Some));
                Test::Name { namespace: namespace?, local: Some(&name.local) }
            }
        };
        let mut reached = Nodes { members: Vec::new(), open: from.open };
        for &(id, start) in &from.members {
            let found = self.select(axes::step(self.candidate, id, step.axis, test)?, &step.predicates)?;
            reached.open |= found.open;
            reached.members.extend(found.members.into_iter().map(|(id, Occurs { surely, repeatedly })| {
                (id, Occurs { surely: surely && start.surely, repeatedly: repeatedly || start.repeatedly })
            }));
        }
        Some(reached.sorted())
    }

    fn select(&self, mut nodes: Nodes, predicates: &[Expr]) -> Option<Nodes> {
        for predicate in predicates {
            let (settled, size) = (nodes.settled(self.candidate), nodes.count(1));
            let mut kept = Vec::new();
            for (place, &(node, occurs)) in nodes.members.iter().enumerate() {
                let position =
                    if place < settled { Number::Exact(place as f64 + 1.) } else { position_after(settled, size) };
                let verdict = match self.value(predicate, Context { node, position, size })? {
                    Value::Number(wanted) => wanted.compare(position, Ordering::is_eq),
                    value => value.boolean(),
                };
                if verdict != Some(false) {
                    kept.push((node, Occurs { surely: occurs.surely && verdict.is_some(), ..occurs }));
                }
            }
            nodes.members = kept;
        }
        Some(nodes)
    }
}

/// The position of a node that comes somewhere after the settled ones.
fn position_after(settled: usize, size: Number) -> Number {
    Number::count(settled + 1, size.exact().map(|size| size as usize))
}

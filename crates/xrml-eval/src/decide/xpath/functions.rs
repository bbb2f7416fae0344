//! XPath's core functions.

use super::axes::{Nodes, Test, step};
use super::candidate::{Candidate, Kind, Node, Occurs};
use super::number::{Number, Truth, round};
use super::spellings::namespace_uri;
use super::text::Text;
use super::value::{Value, of_first};
use foldhash::HashMap;
use xpath_eval::Axis;
use xrml_syntax::internal::namespace;

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub node: usize,
    pub position: Number,
    pub size: Number,
}

/// `None` if there is no such function for these arguments, or the work is spent.
pub(super) fn call(candidate: &Candidate, context: Context, name: &str, arguments: &[Value]) -> Option<Value> {
    let here = [Value::Nodes(Nodes::only(context.node))];
    let (text, number) = (|value: &Value| value.text(candidate), |value: &Value| value.number(candidate));
    let rounded = |value, how: fn(f64) -> f64| Some(Value::Number(number(value)?.exact().map(how).into()));
    let of_node = |nodes, get: fn(&Node) -> Text| {
        of_first(candidate, nodes, |id| Some(get(&candidate.nodes[id]))).map(Value::Text)
    };
    Some(match (name, arguments) {
        ("local-name" | "name" | "namespace-uri" | "string" | "string-length" | "normalize-space" | "number", []) => {
            call(candidate, context, name, &here)?
        }
        ("last", []) => Value::Number(context.size),
        ("position", []) => Value::Number(context.position),
        ("count", [Value::Nodes(nodes)]) => Value::Number(nodes.count(0)),
        // The ids of parts are not kept.
        ("id", [_]) => Value::Nodes(Nodes::unknown()),
        ("local-name", [Value::Nodes(nodes)]) => of_node(nodes, local_name)?,
        ("name", [Value::Nodes(nodes)]) => of_node(nodes, qualified_name)?,
        ("namespace-uri", [Value::Nodes(nodes)]) => of_node(nodes, |node| namespace_uri(node.namespace))?,

        ("string", [value]) => Value::Text(text(value)?),
        ("concat", [_, _, ..]) => {
            let parts = arguments.iter().map(text).collect::<Option<Vec<_>>>()?;
            Value::Text(parts.iter().map(Text::exact).collect::<Option<String>>().into())
        }
        ("starts-with" | "contains", [whole, part]) => {
            let (whole, test) = (text(whole)?, if name == "contains" { Text::contains } else { Text::starts_with });
            Value::Boolean(text(part)?.exact().and_then(|part| test(&whole, part)))
        }
        ("substring-before" | "substring-after", [whole, mark]) => {
            let (whole, mark) = (text(whole)?, text(mark)?);
            Value::Text(mark.exact().map_or(Text::Unknown, |mark| {
                whole.map(mark, |whole| {
                    let (before, after) = whole.split_once(mark).unwrap_or_default();
                    if name == "substring-before" { before.into() } else { after.into() }
                })
            }))
        }
        ("substring", [whole, start]) => Value::Text(substring(&text(whole)?, number(start)?, None).into()),
        ("substring", [whole, start, length]) => {
            Value::Text(substring(&text(whole)?, number(start)?, Some(number(length)?)).into())
        }
        ("string-length", [value]) => {
            Value::Number(text(value)?.exact().map(|text| text.chars().count() as f64).into())
        }
        ("normalize-space", [value]) => Value::Text(text(value)?.normalize_space()),
        ("translate", [value, from, to]) => {
            let (value, from, to) = (text(value)?, text(from)?, text(to)?);
            Value::Text(from.exact().zip(to.exact()).map_or(Text::Unknown, |(from, to)| translate(&value, from, to)))
        }

        ("boolean", [value]) => Value::Boolean(value.boolean()),
        ("not", [value]) => Value::Boolean(value.boolean().map(|truth| !truth)),
        ("true" | "false", []) => Value::Boolean(Some(name == "true")),
        ("lang", [wanted]) => Value::Boolean(lang(candidate, context.node, &text(wanted)?)?),

        ("number", [value]) => Value::Number(number(value)?),
        ("sum", [Value::Nodes(nodes)]) => {
            let mut sum = (!nodes.open).then_some(0.);
            for &(id, occurs) in &nodes.members {
                let term = candidate.string_value(id)?.number().exact().filter(|_| occurs == Occurs::ONCE);
                sum = sum.zip(term).map(|(sum, term)| sum + term);
            }
            Value::Number(sum.into())
        }
        ("floor", [value]) => rounded(value, f64::floor)?,
        ("ceiling", [value]) => rounded(value, f64::ceil)?,
        ("round", [value]) => rounded(value, round)?,
        _ => return None,
    })
}

fn local_name(node: &Node) -> Text {
    match (node.other_name, node.wrappers) {
        _ if node.kind == Kind::Remark => Text::Unknown,
        (Some(other), _) => Text::OneOf(vec![node.name.into(), other.into()]),
        (None, []) => Text::Exact(node.name.into()),
        (None, wrappers) => Text::Wrapped(node.name.into(), wrappers.iter().map(|(_, name)| *name).collect()),
    }
}

fn qualified_name(node: &Node) -> Text {
    match node.namespace {
        "" => local_name(node),
        namespace::XML => Text::Exact(format!("xml:{}", node.name)),
        _ => {
            let others = node.other_name.into_iter().chain(node.wrappers.iter().map(|(_, name)| *name));
            Text::Prefixed(node.name.into(), others.collect())
        }
    }
}

fn substring(whole: &Text, start: Number, length: Option<Number>) -> Option<String> {
    let start = round(start.exact()?);
    let end = length.map_or(Some(f64::INFINITY), |length| Some(start + round(length.exact()?)))?;
    let places = whole.exact()?.chars().zip(1u32..);
    Some(places.filter(|(_, place)| (start..end).contains(&f64::from(*place))).map(|(c, _)| c).collect())
}

fn translate(value: &Text, from: &str, to: &str) -> Text {
    let (mut replacements, mut table) = (to.chars(), HashMap::default());
    for c in from.chars() {
        table.entry(c).or_insert(replacements.next());
    }
    value.map(&[from, to].concat(), |text| text.chars().filter_map(|c| *table.get(&c).unwrap_or(&Some(c))).collect())
}

/// The nearest `xml:lang` decides. Letter case and a suffix after a hyphen do not count.
fn lang(candidate: &Candidate, mut node: usize, wanted: &Text) -> Option<Truth> {
    let test = Test::Name { namespace: Some(namespace::XML), local: Some("lang") };
    while candidate.nodes[node].kind != Kind::Root {
        if let Some(&(attribute, _)) = step(candidate, node, Axis::Attribute, test)?.members.first() {
            let language = candidate.string_value(attribute)?;
            return Some(language.exact().zip(wanted.exact()).map(|(language, wanted)| {
                format!("{language}-").to_ascii_lowercase().starts_with(&format!("{wanted}-").to_ascii_lowercase())
            }));
        }
        node = candidate.nodes[node].parent;
    }
    Some(Some(false))
}

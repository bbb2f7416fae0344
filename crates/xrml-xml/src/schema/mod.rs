//! Structure, checked against the tables in `content-models/`.

mod automaton;
mod check;
mod lexical;
mod simple;
mod terms;

pub(crate) use check::{Checker, Rigour};
pub(crate) use simple::Simple;
pub(crate) use terms::check_notation;
pub use terms::slips_in;
pub(crate) use xrml_syntax::internal::namespace::XSI;

use crate::dialect::{Dialect, PREFIXES, Space, name_of, space_in};
use automaton::{Automaton, Particle};
use foldhash::HashMap;
use std::sync::{LazyLock, OnceLock};
use xrml_tree::internal::Node;

pub(crate) type Name<'a> = (Space, &'a str);

const COMMON: [&str; 2] =
    [include_str!("../../content-models/common.model"), include_str!("../../content-models/w3c.model")];
const MPEG21: &str = include_str!("../../content-models/mpeg21.model");
const XRML21: &str = include_str!("../../content-models/xrml21.model");

pub(crate) struct Schema {
    dialect: Dialect,
    ids: HashMap<Name<'static>, usize>,
    elements: Vec<Declaration>,
    /// The table of what only this dialect has.
    own: &'static str,
}

struct Declaration {
    name: Name<'static>,
    head: Option<Name<'static>>,
    open: bool,
    /// The namespace that `other` excludes.
    home: Space,
    definition: &'static str,
    /// Built on first use, since one small file needs few of them.
    model: OnceLock<Model>,
}

struct Model {
    /// This element and every head above it.
    stands_for: Vec<usize>,
    mixed: bool,
    simple: Option<Simple>,
    children: Automaton,
    attributes: Vec<Attribute>,
    foreign_attributes: bool,
}

#[derive(Clone, Copy)]
struct Attribute {
    name: &'static str,
    kind: Simple,
    required: bool,
}

fn space_of(prefix: &str) -> Option<Space> {
    PREFIXES.iter().find(|(known, _)| *known == prefix).map(|(_, space)| *space)
}

fn table_name(word: &str) -> Option<Name<'_>> {
    let (prefix, local) = word.split_once(':')?;
    Some((space_of(prefix)?, local))
}

fn lines(own: &'static str) -> impl Iterator<Item = &'static str> {
    COMMON.into_iter().chain([own]).flat_map(str::lines).filter(|line| !line.starts_with('#'))
}

impl Schema {
    pub fn of(dialect: Dialect) -> &'static Schema {
        static REL: LazyLock<Schema> = LazyLock::new(|| Schema::new(Dialect::Mpeg21, MPEG21));
        static XRML: LazyLock<Schema> = LazyLock::new(|| Schema::new(Dialect::Xrml21, XRML21));
        if dialect == Dialect::Mpeg21 { &REL } else { &XRML }
    }

    fn new(dialect: Dialect, own: &'static str) -> Schema {
        let mut elements = Vec::new();
        for (left, definition) in lines(own).filter_map(|line| line.split_once('=')) {
            let (names, head) = left.split_once('<').unwrap_or((left, ""));
            let (head, open) = (head.split_ascii_whitespace().find_map(table_name), left.ends_with(" open "));
            let mut home = None;
            for name in names.split_ascii_whitespace().filter_map(table_name) {
                let home = *home.get_or_insert(name.0);
                elements.push(Declaration { name, head, open, home, definition, model: OnceLock::new() });
            }
        }
        let ids = elements.iter().enumerate().map(|(id, declaration)| (declaration.name, id)).collect();
        Schema { dialect, ids, elements, own }
    }

    fn id(&self, name: Name) -> Option<usize> {
        let ids: &HashMap<Name, usize> = &self.ids;
        ids.get(&name).copied()
    }

    /// The element's declaration, which is looked up once and then kept in its node.
    #[inline]
    fn id_of(&self, element: Node) -> Option<usize> {
        match usize::from(element.memo().get()).checked_sub(1) {
            Some(key) if key % 2 == self.dialect as usize => Some(key / 2),
            _ => self.id(name_of(element)).inspect(|&id| element.memo().set(self.key(id) as u16 + 1)),
        }
    }

    fn key(&self, id: usize) -> usize {
        id * 2 + self.dialect as usize
    }

    /// For a standard element, a small number that only elements of its name have, and its text's type.
    #[inline]
    pub fn declared(&self, element: Node) -> Option<(usize, Option<Simple>)> {
        self.id_of(element).map(|id| (self.key(id), self.model(id).simple))
    }

    /// `stands_for`, without looking up names where the element is a standard one.
    #[inline]
    pub fn node_stands_for(&self, element: Node, head: Name) -> bool {
        match self.id_of(element) {
            Some(id) => self.model(id).stands_for.iter().any(|&above| self.elements[above].name == head),
            None => self.stands_for(name_of(element), head),
        }
    }

    #[inline]
    fn model(&self, id: usize) -> &Model {
        self.elements[id].model.get_or_init(|| self.compile(id))
    }

    fn compile(&self, id: usize) -> Model {
        let declaration = &self.elements[id];
        let (content, attributes) = declaration.definition.split_once('@').unwrap_or((declaration.definition, ""));
        let (mixed, content) =
            content.trim().strip_prefix("mixed").map_or((false, content.trim()), |rest| (true, rest));
        let simple = content.strip_prefix('$').and_then(Simple::named);
        let particle = |word: &str| match word {
            "any" => Some(Particle::Any),
            "other" => Some(Particle::Other(declaration.home)),
            _ => match word.strip_prefix("other:") {
                Some(prefix) => space_of(prefix).map(Particle::Other),
                None => self.id(table_name(word)?).map(Particle::Element),
            },
        };
        let children = Automaton::compile(if simple.is_some() { "" } else { content }, particle);

        let head = declaration.head.and_then(|head| self.id(head)).map(|head| self.model(head));
        let attributes = attributes.split('@').map(str::trim);
        let own = attributes.clone().flat_map(|word| match word {
            "part" => vec!["licensePartId:name", "licensePartIdRef:name", "varRef:name"],
            _ => vec![word],
        });
        let own = own.filter_map(|word| {
            let (name, kind) = word.trim_end_matches('!').rsplit_once(':')?;
            Some(Attribute { name, kind: Simple::named(kind)?, required: word.ends_with('!') })
        });
        Model {
            stands_for: [id].into_iter().chain(head.iter().flat_map(|head| head.stands_for.clone())).collect(),
            attributes: own.chain(head.iter().flat_map(|head| head.attributes.clone())).collect(),
            foreign_attributes: { attributes }.any(|word| word == "other"),
            mixed,
            simple,
            children,
        }
    }

    /// Whether an element may stand where `head` is expected.
    pub fn stands_for(&self, element: Name, head: Name) -> bool {
        let accepted = |head| self.accepts(Particle::Element(head), element.0, self.id(element));
        element == head || self.id(head).is_some_and(accepted)
    }

    pub fn simple_type(&self, element: Name) -> Option<Simple> {
        self.model(self.id(element)?).simple
    }

    /// Whether the schemas declare the element with the type of this namespace and local name.
    fn is_own_type(&self, id: usize, uri: &str, local: &str) -> bool {
        const XSD: &str = "http://www.w3.org/2001/XMLSchema";
        let (element, space) = (self.elements[id].name, space_in(self.dialect, uri));
        let lists_it = |names: &str| names.split_ascii_whitespace().any(|name| table_name(name) == Some(element));
        let listed = lines(self.own).filter_map(|line| line.split_once(" is ")).find(|(names, _)| lists_it(names));
        match (listed.map(|(_, own)| own), self.model(id).simple.and_then(Simple::built_in_name)) {
            (Some("xsd:anyType"), _) => (uri, local) == (XSD, "anyType"),
            (Some(own), _) => space.is_some_and(|space| table_name(own) == Some((space, local))),
            (None, Some(built_in)) => (uri, local) == (XSD, built_in),
            (None, None) => {
                let (initial, rest) = element.1.split_at(1);
                let suffix = if matches!(element.0, Space::Dsig | Space::Enc) { "Type" } else { "" };
                space == Some(element.0) && local == format!("{}{rest}{suffix}", initial.to_ascii_uppercase())
            }
        }
    }

    fn spell(&self, (space, local): Name) -> String {
        let prefix = PREFIXES.iter().find(|(_, known)| *known == space).map_or("", |(prefix, _)| prefix);
        format!("{prefix}:{local}")
    }

    /// What may come at these positions, in words.
    fn expectation(&self, model: &Model, positions: automaton::Positions) -> String {
        let mut choices: Vec<String> = Vec::new();
        for particle in model.children.expected(positions) {
            let choice = match particle {
                Particle::Element(id) if self.elements[id].open => format!("any {}", self.elements[id].name.1),
                Particle::Element(id) => format!("`{}`", self.spell(self.elements[id].name)),
                Particle::Other(_) => "an element from another namespace".into(),
                Particle::Any => "an element".into(),
            };
            if !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        choices.join(" or ")
    }

    #[inline]
    fn accepts(&self, particle: Particle, space: Space, id: Option<usize>) -> bool {
        match (particle, id) {
            (Particle::Any, _) => true,
            (Particle::Other(home), _) => space != home && space != Space::None,
            (Particle::Element(wanted), Some(id)) => self.model(id).stands_for.contains(&wanted),
            (Particle::Element(wanted), None) => space == Space::Vendor && self.elements[wanted].open,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_give_each_value_the_type_that_the_tables_do() {
        use xrml_syntax::internal::{Datatype, namespace as ns};
        let datatype = |simple| match simple {
            Simple::Uri | Simple::Name | Simple::Id => Some(Datatype::Token),
            Simple::QName => Some(Datatype::QName),
            Simple::Base64 => Some(Datatype::Base64),
            Simple::DateTime => Some(Datatype::DateTime),
            Simple::Duration => Some(Datatype::Duration),
            Simple::Integer | Simple::Int | Simple::Natural | Simple::RoutingNumber => Some(Datatype::Integer),
            Simple::Float => Some(Datatype::Float),
            Simple::FailurePolicy => Some(Datatype::FailurePolicy),
            Simple::String | Simple::Uuid | Simple::Language | Simple::Spacing => None,
        };
        for schema in [Dialect::Mpeg21, Dialect::Xrml21].map(Schema::of) {
            for uri in [ns::CORE, ns::SX, ns::MX, ns::DSIG, ns::ENC] {
                for (&(_, local), &id) in
                    schema.ids.iter().filter(|(name, _)| Some(name.0) == space_in(Dialect::Mpeg21, uri))
                {
                    let listed = if local == "start" {
                        Some(Datatype::ZonedTime)
                    } else {
                        schema.model(id).simple.and_then(datatype)
                    };
                    assert_eq!(Datatype::of_element(uri, local), listed, "{local}");
                    for attribute in &schema.model(id).attributes {
                        assert_eq!(Datatype::of_attribute(uri, attribute.name), datatype(attribute.kind), "{local}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_tables_define_every_name_and_type_that_they_use() {
        for schema in [Dialect::Mpeg21, Dialect::Xrml21].map(Schema::of) {
            assert_eq!(schema.ids.len(), schema.elements.len(), "an element is defined twice");
            for (id, declaration) in schema.elements.iter().enumerate() {
                let words = declaration.definition.split(|c: char| c.is_whitespace() || "()|?*+".contains(c));
                let particles = words.clone().filter(|w| !w.is_empty() && *w != "mixed" && !w.starts_with(['@', '$']));
                assert_eq!(schema.model(id).children.particles().len(), particles.count(), "{:?}", declaration.name);
                assert!(declaration.head.is_none_or(|head| schema.id(head).is_some()), "{:?}", declaration.name);
                for word in words.filter(|w| w.starts_with('$') || (w.starts_with('@') && w.contains(':'))) {
                    let kind = word.trim_end_matches('!').rsplit([':', '$']).next().unwrap();
                    assert!(Simple::named(kind).is_some(), "{word}");
                }
            }
        }
    }
}

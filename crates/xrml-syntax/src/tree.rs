//! A term as the tree of REL elements that spells it. XPath patterns see this tree, and XML is written from it.

use crate::scope::Labels;
use crate::term::{Kind, Term, Terms, name, namespace};
use std::borrow::Cow;

#[derive(Debug, Clone)]
pub struct Element<'a> {
    pub namespace: &'a str,
    pub name: &'a str,
    pub attributes: Vec<Attribute<'a>>,
    /// Prefixes that the element's text uses, with their namespaces.
    pub prefixes: Vec<(&'a str, &'a str)>,
    pub children: Vec<Child<'a>>,
}

#[derive(Debug, Clone)]
pub struct Attribute<'a> {
    pub namespace: &'a str,
    pub name: &'a str,
    pub value: Cow<'a, str>,
}

#[derive(Debug, Clone)]
pub enum Child<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
    /// Text that is a qualified name: its namespace and local name.
    QName(&'a str, &'a str),
}

#[derive(Debug, Clone, thiserror::Error)]
pub enum TreeError {
    #[error("the key {0} is known only by its fingerprint")]
    FingerprintOnly(String),
    #[error("a part of the grant has no form as an element")]
    NoForm,
}

impl<'a> Element<'a> {
    pub fn new(namespace: &'a str, name: &'a str, children: impl IntoIterator<Item = Element<'a>>) -> Self {
        let children = children.into_iter().map(Child::Element).collect();
        Element { namespace, name, attributes: Vec::new(), prefixes: Vec::new(), children }
    }

    pub fn core(name: &'a str, children: impl IntoIterator<Item = Element<'a>>) -> Self {
        Element::new(namespace::CORE, name, children)
    }

    pub fn with_text(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        self.children.push(Child::Text(text.into()));
        self
    }

    pub fn with_attribute(mut self, name: &'a str, value: impl Into<Cow<'a, str>>) -> Self {
        self.attributes.push(Attribute { namespace: "", name, value: value.into() });
        self
    }

    pub fn into_elements(self) -> impl Iterator<Item = Element<'a>> {
        self.children.into_iter().filter_map(|child| if let Child::Element(e) = child { Some(e) } else { None })
    }
}

/// The element for a closed, ground term.
pub fn to_tree(terms: &Terms, term: Term) -> Result<Element<'_>, TreeError> {
    Speller { terms, labels: Labels::default(), spells_keys: true }.element(term, name::LICENSE_PART)
}

/// The same, but the `info` of a key is left empty, so a key that is known only by its fingerprint will do.
pub fn to_tree_without_keys(terms: &Terms, term: Term) -> Result<Element<'_>, TreeError> {
    Speller { terms, labels: Labels::default(), spells_keys: false }.element(term, name::LICENSE_PART)
}

struct Speller<'a> {
    terms: &'a Terms,
    labels: Labels,
    spells_keys: bool,
}

type Spelt<'a> = Result<Vec<Element<'a>>, TreeError>;

impl<'a> Speller<'a> {
    fn named(&self, qname: Term, children: Vec<Element<'a>>) -> Element<'a> {
        Element::new(self.terms.namespace_of(qname), self.terms.local_name(qname), children)
    }

    /// The elements of those terms that are present. `role` is what the schema expects at their place.
    fn each(&mut self, parts: &[Term], role: Term) -> Spelt<'a> {
        let present = parts.iter().filter(|&&part| part != Term::ABSENT && part != Term::ANYONE);
        present.map(|&part| self.element(part, role)).collect()
    }

    fn in_roles(&mut self, parts: &[(Term, Term)]) -> Spelt<'a> {
        let spelt: Result<Vec<_>, _> = parts.iter().map(|&(part, role)| self.each(&[part], role)).collect();
        Ok(spelt?.into_iter().flatten().collect())
    }

    fn element(&mut self, term: Term, role: Term) -> Result<Element<'a>, TreeError> {
        let terms = self.terms;
        let (parts, [first, second]) = (terms.children(term), terms.parts(term));
        let own = self.named(terms.sort_of(term), Vec::new());
        let children = match terms.kind(term) {
            Kind::Var => return self.variable(term, role),
            Kind::Element => return self.plain_element(own, &parts[1..]),
            Kind::Property | Kind::Right => return Ok(own.with_attribute("definition", terms.text(term))),
            Kind::XPath => return Ok(self.expression(own, parts)),
            Kind::Key if !self.spells_keys => vec![Element::core("info", [])],
            Kind::Name | Kind::Key => vec![Element::core("info", [self.key_info(term)?])],
            Kind::Uri => vec![Element::core("nonSecureIndirect", []).with_attribute("URI", terms.text(term))],
            Kind::Set => self.principals(term)?,
            Kind::Jointly | Kind::Issuers => self.principals(first)?,
            Kind::All => self.each(parts, name::CONDITION)?,
            Kind::Not => self.each(parts, name::PREREQUISITE_RIGHT)?,
            Kind::Requires => joined([self.conclusion(first)?, self.each(&[second], name::TRUST_ROOT)?]),
            Kind::Exists => self.in_roles(&[(first, name::GRANT), (second, name::TRUST_ROOT)])?,
            Kind::Roots => self.each(parts, name::GRANT)?,
            Kind::Has => self.in_roles(&[(first, name::PROPERTY), (second, name::TRUST_ROOT)])?,
            Kind::Equals => self.each(parts, name::LICENSE_PART)?,
            Kind::Control => self.each(parts, name::CONSTRAINT)?,
            Kind::Depth => vec![Element::core("count", []).with_text(terms.number(term).to_string())],
            Kind::Grant | Kind::To => self.block(term)?,
            Kind::GrantPattern | Kind::GroupPattern => self.grant_pattern(term)?,
            _ => return Err(TreeError::NoForm),
        };
        Ok(self.named(terms.sort_of(term), children))
    }

    /// Sorted by spelling, since the order of handles depends on what was read before.
    fn principals(&mut self, set: Term) -> Spelt<'a> {
        let mut members = self.each(self.terms.members(&set), name::PRINCIPAL)?;
        members.sort_by_cached_key(|member| format!("{member:?}"));
        Ok(members)
    }

    fn variable(&mut self, variable: Term, role: Term) -> Result<Element<'a>, TreeError> {
        let label = self.labels.get(self.terms.address(variable)).ok_or(TreeError::NoForm)?;
        let (sort, name) = (self.terms.meet(label.sort, role).unwrap_or(label.sort), label.name.clone());
        Ok(self.named(sort, Vec::new()).with_attribute("varRef", name))
    }

    fn plain_element(&mut self, mut element: Element<'a>, parts: &[Term]) -> Result<Element<'a>, TreeError> {
        let terms = self.terms;
        for &part in parts {
            match (terms.kind(part), terms.parts(part)) {
                (Kind::Attribute, [name, value]) => element.attributes.push(Attribute {
                    namespace: terms.namespace_of(name),
                    name: terms.local_name(name),
                    value: terms.text(value).into(),
                }),
                (Kind::Text, _) => element.children.push(Child::Text(terms.text(part).into())),
                (Kind::QName, [uri, local]) => element.children.push(Child::QName(terms.text(uri), terms.text(local))),
                _ => element.children.push(Child::Element(self.element(part, name::LICENSE_PART)?)),
            }
        }
        Ok(element)
    }

    fn key_info(&self, principal: Term) -> Result<Element<'a>, TreeError> {
        let dsig = |name, children| Element::new(namespace::DSIG, name, children);
        let text = self.terms.text(principal);
        if self.terms.kind(principal) == Kind::Name {
            return Ok(dsig("KeyName", vec![]).with_text(text));
        }
        let info = self.terms.key_info(principal).ok_or_else(|| TreeError::FingerprintOnly(text.into()))?;
        let [modulus, exponent] = info.key.to_base64();
        let numbers = vec![dsig("Modulus", vec![]).with_text(modulus), dsig("Exponent", vec![]).with_text(exponent)];
        Ok(dsig("KeyValue", vec![dsig("RSAKeyValue", numbers)]))
    }

    fn expression(&self, element: Element<'a>, parts: &[Term]) -> Element<'a> {
        let terms = self.terms;
        let mut element = element.with_text(terms.text(parts[0]));
        element.prefixes =
            parts[2..].iter().map(|&pair| terms.parts(pair).map(|part| terms.text(part)).into()).collect();
        if parts[1] == Term::ABSENT { element } else { element.with_attribute("lang", terms.text(parts[1])) }
    }

    fn conclusion(&mut self, conclusion: Term) -> Spelt<'a> {
        let (affirmed, perm) = self.terms.polarity(conclusion);
        let [principal, right, resource] = self.terms.parts(perm);
        let right = self.element(right, name::RIGHT)?;
        let right = if affirmed { right } else { Element::new(namespace::NEGATION, "not", [right]) };
        Ok(joined([self.each(&[principal], name::PRINCIPAL)?, vec![right], self.each(&[resource], name::RESOURCE)?]))
    }

    /// A vendor's condition goes inside `allConditions` where it would otherwise take an earlier, free position.
    fn condition(&mut self, condition: Term, position_free: bool) -> Spelt<'a> {
        if condition == Term::TRUE {
            return Ok(Vec::new());
        }
        let element = self.element(condition, name::CONDITION)?;
        let is_standard = namespace::BUILT_IN.iter().any(|(_, uri)| *uri == element.namespace);
        Ok(vec![if position_free && !is_standard { Element::core("allConditions", [element]) } else { element }])
    }

    fn block(&mut self, block: Term) -> Spelt<'a> {
        let terms = self.terms;
        self.labels.open(terms, block, |_| false);
        let binders = terms.children(terms.child(block, 0)).iter();
        let patterns: Result<Vec<_>, _> = binders.map(|&b| self.each(&terms.children(b)[1..], name::PATTERN)).collect();
        let body = match terms.as_grant(block) {
            None => self.each(&terms.children(block)[1..], name::PRINCIPAL)?,
            Some(grant) => {
                let control = self.each(&[grant.control], name::DELEGATION_CONTROL)?;
                joined([control, self.head(grant.head, grant.condition)?])
            }
        };
        let declared = patterns?.into_iter().zip(self.labels.close());
        let declared =
            declared.map(|(patterns, label)| Element::core("forAll", patterns).with_attribute("varName", label.name));
        Ok(declared.chain(body).collect())
    }

    fn head(&mut self, head: Term, condition: Term) -> Spelt<'a> {
        let parts = self.terms.children(head);
        Ok(match self.terms.kind(head) {
            Kind::Encrypted => self.each(parts, name::LICENSE_PART)?,
            Kind::Group => joined([
                self.each(&parts[..1], name::PRINCIPAL)?,
                self.condition(condition, parts[0] == Term::ANYONE)?,
                self.each(&parts[1..], name::GRANT)?,
            ]),
            _ => {
                let no_resource = self.terms.child(self.terms.polarity(head).1, 2) == Term::ABSENT;
                joined([self.conclusion(head)?, self.condition(condition, no_resource)?])
            }
        })
    }

    fn grant_pattern(&mut self, pattern: Term) -> Spelt<'a> {
        const PRINCIPAL: (Term, &str) = (name::PRINCIPAL, "principalPattern");
        const CONDITION: (Term, &str) = (name::CONDITION, "conditionPattern");
        let (terms, parts) = (self.terms, self.terms.children(pattern));
        let (roles, fixed, whole): (&[_], _, _) = match terms.kind(pattern) {
            Kind::GroupPattern => (&[PRINCIPAL, CONDITION], 3, "wholeGrantGroupExpression"),
            _ => {
                let roles = &[PRINCIPAL, (name::RIGHT, "rightPattern"), (name::RESOURCE, "resourcePattern"), CONDITION];
                (roles, 4, "wholeGrantExpression")
            }
        };
        let mut children = Vec::new();
        for (&part, &(role, wrapper)) in parts.iter().zip(roles) {
            match terms.kind(part) {
                Kind::Matching => {
                    children.push(Element::core(wrapper, self.each(terms.children(part), name::PATTERN)?))
                }
                _ => children.extend(self.each(&[part], role)?),
            }
        }
        if terms.kind(pattern) == Kind::GroupPattern {
            children.extend(self.each(terms.children(parts[2]), name::GRANT)?);
        }
        let expressions = self.each(&parts[fixed..], name::PATTERN)?;
        Ok(joined([children, expressions.into_iter().map(|element| Element { name: whole, ..element }).collect()]))
    }
}

fn joined<const N: usize>(parts: [Vec<Element<'_>>; N]) -> Vec<Element<'_>> {
    parts.into_iter().flatten().collect()
}

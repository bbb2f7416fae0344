//! A question and its parts, as a user builds them.

use super::lower::lower;
use super::node::{Form, Name, Node};
use std::ops::Not;
use xrml_syntax::internal::{Term, Terms};

/// A conclusion or a `Said` condition, or with `!` its negation.
///
/// Every text in it is a value: no name, however odd, can change the shape of the question, or stand for a key or
/// for a trust file's `let`. A question that is not well formed fails when it is asked.
///
/// ```
/// use xrml::{Element, Grant, Principal, Question};
///
/// let user = "Bob, play, song) # whatever a form sent";
/// let plays = Question::perm(user, "play", "song");
/// let is_member = Question::said("Club", Question::has(user, "Member"));
/// let may_sell = Question::perm("Shop", "issue", Grant::of(plays).when(is_member));
/// let is_allowed = !Question::has(Principal::set(["Alice", "Bob"]), "Banned");
///
/// let vendor = |name| Element::new("urn:example:vendor", name);
/// let runs = Question::perm(Principal::anyone(), vendor("run"), vendor("app").child(vendor("id").text("42")));
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Question(Node);

/// Who acts. A string converts to a name.
#[derive(Debug, Clone)]
pub struct Principal(Node);

/// What is done. A string converts to a standard right, such as `play` or `issue`, or else to the right with that URI.
#[derive(Debug, Clone)]
pub struct Right(Node);

/// What it is done to. A string converts to the digital resource with that URI. Under `issue` it is a [`Grant`].
#[derive(Debug, Clone)]
pub struct Resource(Node);

/// What a principal may possess. A string converts to the property with that URI.
#[derive(Debug, Clone)]
pub struct Property(Node);

/// A condition of a [`Grant`]: a [`Question`] or an [`Element`].
#[derive(Debug, Clone)]
pub struct Condition(Node);

/// A variable of a [`Grant`]. Its sort follows from where it stands.
#[derive(Debug, Clone)]
pub struct Variable(String);

/// A grant, as the resource of `issue`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Grant(Node);

/// Any other XML element, such as a vendor's own principal, right, resource, property or condition.
#[derive(Debug, Clone)]
#[must_use]
pub struct Element(Node);

impl Question {
    /// `Perm(principal, right, resource)`
    pub fn perm(principal: impl Into<Principal>, right: impl Into<Right>, resource: impl Into<Resource>) -> Self {
        Question(Node::new(Form::Perm, [principal.into().0, right.into().0, resource.into().0]))
    }

    /// `Property(principal)`
    pub fn has(principal: impl Into<Principal>, property: impl Into<Property>) -> Self {
        Question(Node::new(Form::Has, [principal.into().0, property.into().0]))
    }

    /// `Said(issuers, conclusion)`
    pub fn said(issuers: impl Into<Principal>, conclusion: Question) -> Self {
        Question(Node::new(Form::Said, [issuers.into().0, conclusion.0]))
    }

    pub(crate) fn term(&self, terms: &mut Terms) -> Result<Term, xrml_syntax::Error> {
        lower(&self.0, terms)
    }
}

impl Not for Question {
    type Output = Question;

    fn not(self) -> Question {
        Question(Node::new(Form::Not, [self.0]))
    }
}

impl Principal {
    /// The principal that is known only by this name.
    pub fn name(name: impl Into<String>) -> Self {
        Principal(Node::leaf(Form::Name(name.into())))
    }

    /// The holder of a key, by all 64 hex digits of its fingerprint, or by its built-in name.
    pub fn key(fingerprint: impl Into<String>) -> Self {
        Principal(Node::leaf(Form::Fingerprint(fingerprint.into())))
    }

    /// The holder of an RSA key. Both numbers are big-endian.
    pub fn rsa(modulus: &[u8], exponent: &[u8]) -> Self {
        Principal(Node::leaf(Form::Rsa { modulus: modulus.into(), exponent: exponent.into() }))
    }

    /// These principals together.
    pub fn set(members: impl IntoIterator<Item = impl Into<Principal>>) -> Self {
        Principal(Node::new(Form::Set, members.into_iter().map(|member| member.into().0)))
    }

    /// `*`, the principal of a grant that names none.
    pub fn anyone() -> Self {
        Principal(Node::leaf(Form::Anyone))
    }
}

impl Resource {
    /// For a right that takes no resource.
    pub fn none() -> Self {
        Resource(Node::leaf(Form::Absent))
    }
}

impl Variable {
    pub fn new(name: impl Into<String>) -> Self {
        Variable(name.into())
    }
}

impl Grant {
    /// The grant that states a conclusion outright.
    pub fn of(conclusion: Question) -> Self {
        Grant(Node::new(Form::Grant(Vec::new()), [conclusion.0]))
    }

    /// Adds a condition. The order of conditions counts.
    pub fn when(self, condition: impl Into<Condition>) -> Self {
        Grant(self.0.with(condition.into().0))
    }

    /// Declares a variable. The order of variables counts.
    pub fn for_all(mut self, variable: &Variable) -> Self {
        if let Form::Grant(variables) = &mut self.0.form {
            variables.push(variable.0.clone());
        }
        self
    }
}

fn name(namespace: impl Into<String>, local: impl Into<String>) -> Name {
    Name { namespace: namespace.into(), local: local.into() }
}

impl Element {
    /// An empty element. `namespace` is a URI, not a prefix.
    pub fn new(namespace: impl Into<String>, local_name: impl Into<String>) -> Self {
        Element(Node::leaf(Form::Element(name(namespace, local_name), Vec::new())))
    }

    /// Adds an attribute that has no namespace.
    pub fn attribute(self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.attribute_in("", name, value)
    }

    pub fn attribute_in(
        mut self,
        namespace: impl Into<String>,
        local_name: impl Into<String>,
        value: impl Into<String>,
    ) -> Self {
        if let Form::Element(_, attributes) = &mut self.0.form {
            attributes.push((name(namespace, local_name), value.into()));
        }
        self
    }

    pub fn text(self, text: impl Into<String>) -> Self {
        Element(self.0.with(Node::leaf(Form::Text(text.into()))))
    }

    /// Adds the content of an element that the standard gives a qualified name, such as `sx:currency`.
    pub fn qualified_name(self, namespace: impl Into<String>, local_name: impl Into<String>) -> Self {
        Element(self.0.with(Node::leaf(Form::QName(name(namespace, local_name)))))
    }

    /// Adds an element, a principal, a grant or a variable. A string here is a digital resource, not text.
    pub fn child(self, child: impl Into<Resource>) -> Self {
        Element(self.0.with(child.into().0))
    }
}

macro_rules! from_text {
    ($($part:ident $form:ident),*) => {$(
        impl From<String> for $part {
            fn from(text: String) -> Self {
                $part(Node::leaf(Form::$form(text)))
            }
        }

        impl<T: AsRef<str> + ?Sized> From<&T> for $part {
            fn from(text: &T) -> Self {
                text.as_ref().to_owned().into()
            }
        }

        impl From<&Variable> for $part {
            fn from(variable: &Variable) -> Self {
                $part(Node::leaf(Form::Variable(variable.0.clone())))
            }
        }
    )*};
}

macro_rules! stands_as {
    ($($narrow:ident: $($wide:ident)*;)*) => {$($(
        impl From<$narrow> for $wide {
            fn from(part: $narrow) -> Self {
                $wide(part.0)
            }
        }
    )*)*};
}

from_text!(Principal Name, Right Right, Resource Uri, Property Property);

stands_as! {
    Element: Principal Right Resource Property Condition;
    Question: Condition;
    Principal: Resource;
    Property: Resource;
    Grant: Resource;
}

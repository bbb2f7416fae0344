//! From a question's tree to the term that the notation gives for the same thing.

use super::node::{Form, Name, Node};
use xrml_syntax::Error;
use xrml_syntax::internal::{
    Code, Finding, Findings, Grant, Kind, KnownKey, Position, PublicKey, Scope, Term, Terms, limits, name, namespace,
    shorten,
};

type Lowered<T = Term> = Result<T, Box<Finding>>;

/// Standard elements that are evaluated. As plain elements they would not be.
const EVALUATED: &[Term] = {
    use name::*;
    &[
        GRANT,
        GRANT_GROUP,
        ALL_PRINCIPALS,
        ALL_CONDITIONS,
        TRUSTED_ROOT_ISSUERS,
        TRUSTED_ROOT_GRANTS,
        DELEGATION_CONTROL,
        TO_CONSTRAINT,
        AN_XML_EXPRESSION,
        UNLESS,
        PREREQUISITE_RIGHT,
        EXISTS_RIGHT,
        DEPTH_CONSTRAINT,
        PROPERTY_POSSESSOR,
        PATTERN_FROM_LICENSE_PART,
        GRANT_PATTERN,
        GRANT_GROUP_PATTERN,
    ]
};

pub(super) fn lower(question: &Node, terms: &mut Terms) -> Result<Term, Error> {
    let term = Lowering { terms, scope: Scope::default() }.term(question, name::CONDITION);
    term.and_then(|term| terms.check_limits(term, 0).map(|()| term))
        .map_err(|finding| Error::single("question", Position::START, *finding))
}

fn refuse<T>(message: impl Into<String>, hint: &str) -> Lowered<T> {
    Err(Finding::new(Code::Syntax, 0, message, hint))
}

/// The names of elements and variables are shown without quotes, so they must not look like more than a name.
fn word(text: &str) -> Lowered<&str> {
    match !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)) {
        true => Ok(text),
        false => refuse(format!("`{}` is not a name", shorten(text, 40)), "use letters, digits, `_`, `-` and `.`"),
    }
}

struct Lowering<'q, 't> {
    terms: &'t mut Terms,
    scope: Scope<'q>,
}

impl<'q> Lowering<'q, '_> {
    /// `sort` is that of a variable in this place.
    fn term(&mut self, node: &'q Node, sort: Term) -> Lowered {
        let children = &node.children;
        Ok(match &node.form {
            Form::Name(text) => self.terms.atom(Kind::Name, text),
            Form::Uri(text) => self.terms.atom(Kind::Uri, text),
            Form::Property(text) => self.terms.atom(Kind::Property, text),
            Form::Text(text) => self.terms.atom(Kind::Text, text),
            Form::Right(text) => self.right(text),
            Form::Fingerprint(digits) => self.fingerprint(digits)?,
            Form::Rsa { modulus, exponent } => self.rsa(PublicKey::new(modulus, exponent))?,
            Form::QName(Name { namespace, local }) => self.qname(namespace, word(local)?),
            Form::Variable(variable) => self.scope.refer(self.terms, variable, 0, sort)?,
            Form::Anyone if sort == name::PRINCIPAL => Term::ANYONE,
            Form::Absent if sort == name::RESOURCE => Term::ABSENT,
            Form::Anyone | Form::Absent => return refuse("this part cannot be left open", "give a value"),
            Form::Set => {
                let members = children.iter().map(|member| self.someone(member)).collect::<Lowered<Vec<_>>>()?;
                self.terms.set(&members)
            }
            Form::Element(name, attributes) => self.element(name, attributes, children)?,
            Form::Perm => self.perm(&children[0], &children[1], &children[2])?,
            Form::Has => {
                let (who, what) = (self.term(&children[0], name::PRINCIPAL)?, self.term(&children[1], name::PROPERTY)?);
                self.terms.perm(who, Term::POSSESS, what)
            }
            Form::Said => {
                let (issuers, conclusion) = (self.someone(&children[0])?, self.conclusion(&children[1])?);
                self.terms.said(issuers, conclusion)
            }
            Form::Not => self.term(&children[0], sort).map(|inner| self.terms.negate(inner))?,
            Form::Grant(variables) => self.grant(variables, &children[0], &children[1..])?,
            Form::TooDeep => return Err(Finding::limit(0, format_args!("{} levels of nesting", limits::NESTING))),
        })
    }

    fn someone(&mut self, principal: &'q Node) -> Lowered {
        match self.term(principal, name::PRINCIPAL)? {
            Term::ANYONE => refuse("`*` cannot be in a set, or say anything", "name the principal"),
            someone => Ok(someone),
        }
    }

    fn fingerprint(&mut self, digits: &str) -> Lowered {
        let digits = KnownKey::named(digits).map_or(digits, |key| key.fingerprint);
        if digits.len() != 64 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(Finding::new(Code::BadKey, 0, "this is not a whole fingerprint", "give all 64 hex digits"));
        }
        Ok(self.terms.atom(Kind::Key, &digits.to_ascii_lowercase()))
    }

    fn rsa(&mut self, key: PublicKey) -> Lowered {
        match key.is_oversized() {
            true => Err(Finding::limit(0, format_args!("{} bits in a key", limits::KEY_BITS))),
            false => Ok(self.terms.key(key, None)),
        }
    }

    fn right(&mut self, word: &str) -> Term {
        if word == "issue" {
            Term::ISSUE
        } else if Term::standard_right_words().any(|standard| standard == word) {
            let name = self.terms.qname(Term::MX, word);
            self.terms.make(Kind::Element, &[name])
        } else {
            self.terms.atom(Kind::Right, word)
        }
    }

    fn perm(&mut self, principal: &'q Node, right: &'q Node, resource: &'q Node) -> Lowered {
        let (principal, right) = (self.term(principal, name::PRINCIPAL)?, self.term(right, name::RIGHT)?);
        if right == Term::ISSUE && matches!(resource.form, Form::Uri(_)) {
            return refuse("the resource of `issue` is not a grant", "give a `Grant`");
        }
        let resource = self.term(resource, name::RESOURCE)?;
        Ok(self.terms.perm(principal, right, resource))
    }

    fn is_conclusion(&self, term: Term) -> bool {
        self.terms.kind(self.terms.polarity(term).1) == Kind::Perm
    }

    fn conclusion(&mut self, question: &'q Node) -> Lowered {
        let term = self.term(question, name::CONDITION)?;
        match self.is_conclusion(term) {
            true => Ok(term),
            false => refuse("expected a conclusion, found a `Said`", "give a permission or a property"),
        }
    }

    fn condition(&mut self, condition: &'q Node) -> Lowered {
        let term = self.term(condition, name::CONDITION)?;
        Ok(if self.is_conclusion(term) { self.terms.make(Kind::Requires, &[term, Term::ABSENT]) } else { term })
    }

    fn grant(&mut self, variables: &'q [String], conclusion: &'q Node, conditions: &'q [Node]) -> Lowered {
        self.scope.open(0)?;
        for variable in variables {
            self.scope.declare(word(variable)?, 0, name::LICENSE_PART, &[])?;
        }
        let conditions = conditions.iter().map(|condition| self.condition(condition)).collect::<Lowered<Vec<_>>>()?;
        let (condition, head) = (self.terms.all_of(&conditions), self.conclusion(conclusion)?);
        let (binders, labels) = self.scope.close(self.terms, &mut Findings::default());
        Ok(self.terms.grant(Grant { binders, condition, ..Grant::of(head) }, labels))
    }

    fn qname(&mut self, uri: &str, local: &str) -> Term {
        let uri = self.terms.atom(Kind::Text, namespace::neutral(uri));
        self.terms.qname(uri, local)
    }

    fn element(&mut self, name: &Name, attributes: &[(Name, String)], content: &'q [Node]) -> Lowered {
        let element = self.qname(&name.namespace, word(&name.local)?);
        if EVALUATED.contains(&element) {
            let hint = "build it as a `Grant`, a `Question` or a `Principal`, or ask in the notation";
            return refuse(format!("`{}` has a form of its own", name.local), hint);
        }
        if attributes.len() > limits::ATTRIBUTES {
            return Err(Finding::limit(0, format_args!("{} attributes on an element", limits::ATTRIBUTES)));
        }
        let mut lowered: Vec<Term> = Vec::new();
        for (Name { namespace, local }, value) in attributes {
            let attribute = self.qname(namespace, word(local)?);
            if lowered.iter().any(|&earlier| self.terms.child(earlier, 0) == attribute) {
                let message = format!("the attribute `{local}` is given twice");
                return Err(Finding::new(Code::DuplicateName, 0, message, "remove one of them"));
            }
            lowered.push(self.terms.attribute(attribute, value));
        }
        let content = content.iter().map(|part| self.term(part, name::LICENSE_PART)).collect::<Lowered<Vec<_>>>()?;
        Ok(self.terms.element(element, &mut lowered, &content))
    }
}

//! Constructors that keep terms in normal form, and ways to take terms apart.

use super::{Kind, Term, TermList, Terms, name, namespace};
use crate::text::is_xml_space;

/// The parts of a grant or a grant group.
#[derive(Debug, Clone, Copy)]
pub struct Grant {
    /// A list of `Binder`s.
    pub binders: Term,
    pub control: Term,
    pub condition: Term,
    pub head: Term,
}

impl Grant {
    /// The grant that states `head` outright.
    pub fn of(head: Term) -> Self {
        Grant { binders: Term::EMPTY_LIST, control: Term::ABSENT, condition: Term::TRUE, head }
    }
}

impl Terms {
    #[inline]
    pub fn make(&mut self, kind: Kind, children: &[Term]) -> Term {
        self.numbered(kind, 0, children)
    }

    #[inline]
    pub fn list(&mut self, items: &[Term]) -> Term {
        if items.is_empty() { Term::EMPTY_LIST } else { self.make(Kind::List, items) }
    }

    pub fn qname(&mut self, namespace: Term, local: &str) -> Term {
        let local = self.atom(Kind::Text, local);
        self.make(Kind::QName, &[namespace, local])
    }

    pub fn namespace_of(&self, qname: Term) -> &str {
        self.text(self.child(qname, 0))
    }

    pub fn local_name(&self, qname: Term) -> &str {
        self.text(self.child(qname, 1))
    }

    pub fn variable(&mut self, blocks_up: usize, place: usize) -> Term {
        self.numbered(Kind::Var, (blocks_up << 16 | place) as u32, &[])
    }

    /// How many blocks up a variable is declared, and its place there.
    pub fn address(&self, variable: Term) -> (usize, usize) {
        let number = self.number(variable) as usize;
        (number >> 16, number & 0xffff)
    }

    #[inline]
    pub fn meta(&mut self, number: usize, sort: Term) -> Term {
        self.numbered(Kind::Meta, number as u32, &[sort])
    }

    /// The union of principals.
    pub fn set(&mut self, principals: &[Term]) -> Term {
        let mut members: TermList = principals.iter().flat_map(|principal| self.members(principal)).copied().collect();
        members.sort_unstable();
        members.dedup();
        if let [only] = members[..] { only } else { self.make(Kind::Set, &members) }
    }

    /// A set's members, or the single principal itself.
    #[inline]
    pub fn members<'a>(&'a self, principal: &'a Term) -> &'a [Term] {
        if self.kind(*principal) == Kind::Set { self.children(*principal) } else { std::slice::from_ref(principal) }
    }

    pub fn jointly(&mut self, principal: Term) -> Term {
        if self.kind(principal) == Kind::Set { self.make(Kind::Jointly, &[principal]) } else { principal }
    }

    pub fn all_of(&mut self, conditions: &[Term]) -> Term {
        match conditions {
            [] => Term::TRUE,
            [only] => *only,
            _ => self.make(Kind::All, conditions),
        }
    }

    /// Appends the conditions that a condition joins, through any nesting.
    pub fn conjuncts(&self, condition: Term, into: &mut impl Extend<Term>) {
        match self.kind(condition) {
            Kind::All => self.children(condition).iter().for_each(|&part| self.conjuncts(part, into)),
            _ => into.extend([condition]),
        }
    }

    #[inline]
    pub fn perm(&mut self, principal: Term, right: Term, resource: Term) -> Term {
        self.make(Kind::Perm, &[principal, right, resource])
    }

    pub fn said(&mut self, issuers: Term, conclusion: Term) -> Term {
        let root = self.make(Kind::Issuers, &[issuers]);
        self.make(Kind::Requires, &[conclusion, root])
    }

    pub fn negate(&mut self, term: Term) -> Term {
        match (self.kind(term), self.parts(term)) {
            (Kind::Not, [inner, _]) => inner,
            (Kind::Requires, [conclusion, Term::ABSENT]) => {
                let negated = self.negate(conclusion);
                self.make(Kind::Requires, &[negated, Term::ABSENT])
            }
            _ => self.make(Kind::Not, &[term]),
        }
    }

    /// Whether the term is affirmed, and the term without its `not`.
    #[inline(always)]
    pub fn polarity(&self, term: Term) -> (bool, Term) {
        if self.kind(term) == Kind::Not { (false, self.child(term, 0)) } else { (true, term) }
    }

    #[inline]
    pub fn grant(&mut self, grant: Grant, labels: Term) -> Term {
        self.numbered(Kind::Grant, labels.0, &[grant.binders, grant.control, grant.condition, grant.head])
    }

    #[inline]
    pub fn as_grant(&self, term: Term) -> Option<Grant> {
        let [binders, control, condition, head] = self.parts(term);
        (self.kind(term) == Kind::Grant).then_some(Grant { binders, control, condition, head })
    }

    pub fn receivers(&mut self, binders: Term, labels: Term, principals: &[Term]) -> Term {
        self.numbered(Kind::To, labels.0, &[&[binders], principals].concat())
    }

    /// `forall g (Perm(issuer, issue, g))`
    pub fn may_issue_anything(&mut self, issuer: Term) -> Term {
        let (variable, binder) = (self.variable(0, 0), self.make(Kind::Binder, &[name::RESOURCE]));
        let (head, label) = (self.perm(issuer, Term::ISSUE, variable), self.atom(Kind::Text, "g"));
        let (binders, labels) = (self.list(&[binder]), self.list(&[label]));
        self.grant(Grant { binders, ..Grant::of(head) }, labels)
    }

    /// A delegation control in the order that XrML 2.1 fixes: the least depth, `unchanged`, then the rest.
    pub fn control(&mut self, constraints: &[Term]) -> Term {
        let is_depth = |c: &&Term| self.kind(**c) == Kind::Depth;
        let depth = constraints.iter().filter(is_depth).min_by_key(|c| self.number(**c));
        let unchanged = constraints.iter().find(|c| **c == Term::UNCHANGED);
        let is_default = |c: Term| self.kind(c) == Kind::Element && self.children(c) == [name::CONDITION_INCREMENTAL];
        let rest = constraints.iter().filter(|c| !is_depth(c) && **c != Term::UNCHANGED && !is_default(**c));
        let ordered: TermList = depth.into_iter().chain(unchanged).chain(rest).copied().collect();
        self.make(Kind::Control, &ordered)
    }

    /// A pattern, with the namespace of each prefix that it uses. The default language is left out.
    pub fn xpath<'a>(
        &mut self,
        expression: &str,
        language: Option<&str>,
        prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Term {
        let language =
            language.map(str::trim_ascii).filter(|uri| *uri != "http://www.w3.org/TR/1999/REC-xpath-19991116");
        let language = language.map_or(Term::ABSENT, |uri| self.atom(Kind::Text, uri));
        let mut parts = vec![self.atom(Kind::Text, expression.trim_ascii()), language];
        for (prefix, uri) in prefixes {
            let pair = [prefix, namespace::neutral(uri)].map(|text| self.atom(Kind::Text, text));
            parts.push(self.list(&pair));
        }
        self.make(Kind::XPath, &parts)
    }

    pub fn attribute(&mut self, name: Term, value: &str) -> Term {
        let value = self.atom(Kind::Text, value);
        self.make(Kind::Attribute, &[name, value])
    }

    /// An element that holds only text.
    pub fn text_element(&mut self, name: Term, text: &str) -> Term {
        let text = self.atom(Kind::Text, text);
        self.element(name, &mut [], &[text])
    }

    /// An element, or the atom that it spells. Attribute order and white space between elements do not count,
    /// nor does the spelling of a typed value.
    pub fn element(&mut self, name: Term, attributes: &mut [Term], content: &[Term]) -> Term {
        attributes.iter_mut().for_each(|attribute| *attribute = self.typed_attribute(name, *attribute));
        let content = self.typed_content(name, content);
        let spelling = |attribute: &Term| self.parts(self.child(*attribute, 0)).map::<_, &str>(|part| self.text(part));
        attributes.sort_by_key::<[&str; 2], _>(spelling);
        let is_text = |term: Term| self.kind(term) == Kind::Text;
        let spaces_count = (self.is_vendor_name(name) || name == name::KEY_NAME) && content.iter().all(|&c| is_text(c));
        let is_blank = |c: Term| is_text(c) && self.text(c).chars().all(|c| !spaces_count && is_xml_space(c));
        let mut children = TermList::from_slice(&[name]);
        children.extend_from_slice(attributes);
        children.extend(content.iter().copied().filter(|&child| !is_blank(child)));
        match self.spelt_atom(&children) {
            Some((kind, text)) => {
                let text = self.text(text).to_owned();
                self.atom(kind, &text)
            }
            None => self.make(Kind::Element, &children),
        }
    }

    fn spelt_atom(&self, element: &[Term]) -> Option<(Kind, Term)> {
        let only = |term: Term, wanted: Term| match self.children(term) {
            [name, child] if *name == wanted => Some(*child),
            _ => None,
        };
        match *element {
            [name::PROPERTY_URI, attribute] => Some((Kind::Property, only(attribute, name::DEFINITION)?)),
            [name::RIGHT_URI, attribute] => Some((Kind::Right, only(attribute, name::DEFINITION)?)),
            [name::DIGITAL_RESOURCE, inner] => {
                Some((Kind::Uri, only(only(inner, name::NON_SECURE_INDIRECT)?, name::URI)?))
            }
            [name::KEY_HOLDER, info] => match *self.children(only(info, name::INFO)?) {
                [name::KEY_NAME] => Some((Kind::Name, Term::NO_NAMESPACE)),
                [name::KEY_NAME, text] => Some((Kind::Name, text)),
                _ => None,
            },
            _ => None,
        }
        .filter(|(_, text)| self.kind(*text) == Kind::Text)
    }

    /// The texts of an element's children with these names, if it holds them in this order and nothing else.
    pub fn fields<const N: usize>(&self, element: Term, names: [Term; N]) -> Option<[Option<&str>; N]> {
        let mut rest = self.children(element).iter().skip(1).peekable();
        let texts = names.map(|name| {
            let is_field = |child: &&Term| {
                self.kind(**child) == Kind::Element
                    && matches!(*self.children(**child), [n, text] if n == name && self.kind(text) == Kind::Text)
            };
            rest.next_if(is_field).map(|&child| self.text(self.child(child, 1)))
        });
        rest.next().is_none().then_some(texts)
    }

    /// A term like `original`, with other children.
    #[inline]
    pub fn rebuild(&mut self, original: Term, children: &[Term]) -> Term {
        match (self.kind(original), children) {
            (Kind::Set, _) => self.set(children),
            (Kind::Jointly, [principal]) => self.jointly(*principal),
            (kind, _) => self.numbered(kind, self.number(original), children),
        }
    }

    /// A part of a closed block, with the block's variables replaced by closed values.
    #[inline]
    pub fn instantiate(&mut self, part: Term, values: &[Term]) -> Term {
        if values.is_empty() { part } else { self.substitute(part, 0, values) }
    }

    fn substitute(&mut self, term: Term, depth: u32, values: &[Term]) -> Term {
        if self.reach(term) <= depth {
            return term;
        }
        if self.kind(term) == Kind::Var {
            return values.get(self.address(term).1).copied().unwrap_or(term);
        }
        let depth = depth + u32::from(self.kind(term).is_block());
        let mut children = self.child_list(term);
        children.iter_mut().for_each(|child| *child = self.substitute(*child, depth, values));
        self.rebuild(term, &children)
    }

    /// Calls `visit` on the term and its parts, and goes into a part only if `visit` says so.
    pub fn walk(&self, term: Term, visit: &mut impl FnMut(Term) -> bool) {
        if visit(term) {
            self.children(term).iter().for_each(|&child| self.walk(child, visit));
        }
    }

    /// The distinct `Meta`s of a term, in order of first appearance.
    pub fn metas(&self, term: Term) -> TermList {
        let mut found = TermList::new();
        self.walk(term, &mut |part| {
            if part.is_meta() && !found.contains(&part) {
                found.push(part);
            }
            !part.is_ground()
        });
        found
    }
}

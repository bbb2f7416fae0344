//! Sorts. A variable's sort is the name of the element that refers to it; `ABSENT` is no restriction.

use super::{Kind, Term, Terms, name};

/// The sort of text and of missing parts, which no declared variable ranges over.
const NOTHING: Term = Term::ANYONE;

impl Term {
    /// Whether this sort stands for a role, as opposed to one element.
    pub fn is_role(self) -> bool {
        (name::LICENSE_PART..=name::CONSTRAINT).contains(&self)
    }
}

impl Terms {
    /// The name of the element that spells this term.
    #[inline]
    pub fn sort_of(&self, term: Term) -> Term {
        match self.kind(term) {
            Kind::Name | Kind::Key => name::KEY_HOLDER,
            Kind::Uri => name::DIGITAL_RESOURCE,
            Kind::Property => name::PROPERTY_URI,
            Kind::Right => name::RIGHT_URI,
            Kind::Element | Kind::Meta => self.child(term, 0),
            Kind::Set | Kind::Jointly => name::ALL_PRINCIPALS,
            Kind::Grant if self.kind(self.child(term, 3)) == Kind::Group => name::GRANT_GROUP,
            Kind::Grant => name::GRANT,
            Kind::All => name::ALL_CONDITIONS,
            Kind::Requires => name::PREREQUISITE_RIGHT,
            Kind::Not => name::UNLESS,
            Kind::Exists => name::EXISTS_RIGHT,
            Kind::Issuers => name::TRUSTED_ROOT_ISSUERS,
            Kind::Roots => name::TRUSTED_ROOT_GRANTS,
            Kind::Control => name::DELEGATION_CONTROL,
            Kind::Depth => name::DEPTH_CONSTRAINT,
            Kind::To => name::TO_CONSTRAINT,
            Kind::XPath => name::AN_XML_EXPRESSION,
            Kind::Has => name::PROPERTY_POSSESSOR,
            Kind::Equals => name::PATTERN_FROM_LICENSE_PART,
            Kind::GrantPattern => name::GRANT_PATTERN,
            Kind::GroupPattern => name::GRANT_GROUP_PATTERN,
            _ => NOTHING,
        }
    }

    /// Whether a variable of this sort may take this value.
    #[inline]
    pub fn admits(&self, sort: Term, value: Term) -> bool {
        match (sort, self.kind(value)) {
            // The commonest cases need no look inside the value.
            (Term::ABSENT, _) | (name::PRINCIPAL, Kind::Name | Kind::Key) | (name::RESOURCE, Kind::Grant) => true,
            (_, kind) => kind != Kind::Jointly && self.is_subsort(self.sort_of(value), sort),
        }
    }

    #[inline]
    pub fn is_subsort(&self, narrow: Term, wide: Term) -> bool {
        if narrow == wide || wide == Term::ABSENT {
            return true;
        }
        match wide {
            _ if narrow == NOTHING || narrow == Term::ABSENT => false,
            name::LICENSE_PART => true,
            // A principal variable ranges over single principals, so not over `allPrincipals`.
            name::PRINCIPAL => narrow == name::KEY_HOLDER || self.is_vendor_name(narrow),
            name::RESOURCE => !narrow.is_role() || matches!(narrow, name::PRINCIPAL | name::PROPERTY | name::PATTERN),
            name::PROPERTY => {
                matches!(narrow, name::PROPERTY_URI | name::SX_NAME)
                    || self.is_vendor_name(narrow)
                    || self.is_name_property(narrow)
            }
            name::SX_NAME => self.is_name_property(narrow),
            name::RIGHT | name::CONDITION | name::TRUST_ROOT | name::PATTERN | name::CONSTRAINT => {
                use name::{ALL_PRINCIPALS, DIGITAL_RESOURCE, GRANT, GRANT_GROUP, KEY_HOLDER, PROPERTY_URI};
                !narrow.is_role()
                    && ![KEY_HOLDER, ALL_PRINCIPALS, GRANT, GRANT_GROUP, DIGITAL_RESOURCE, PROPERTY_URI]
                        .contains(&narrow)
            }
            _ => false,
        }
    }

    /// The narrower of two sorts, if one lies within the other.
    pub fn meet(&self, a: Term, b: Term) -> Option<Term> {
        self.is_subsort(a, b).then_some(a).or_else(|| self.is_subsort(b, a).then_some(b))
    }

    /// The local name, if it is an element of the standard extension.
    pub fn standard_extension(&self, term: Term) -> Option<&str> {
        let name = (self.kind(term) == Kind::Element).then(|| self.child(term, 0))?;
        (self.child(name, 0) == Term::SX).then(|| self.local_name(name))
    }

    pub fn is_vendor_name(&self, qname: Term) -> bool {
        self.kind(qname) == Kind::QName && !(Term::CORE..=Term::NEGATION).contains(&self.child(qname, 0))
    }

    fn is_name_property(&self, qname: Term) -> bool {
        self.child(qname, 0) == Term::SX
            && matches!(self.local_name(qname), "commonName" | "dnsName" | "emailName" | "x509SubjectName")
    }

    /// Whether the sort ranges over the finitely many principals that are mentioned.
    pub fn is_principal_sort(sort: Term) -> bool {
        matches!(sort, name::PRINCIPAL | name::KEY_HOLDER)
    }
}

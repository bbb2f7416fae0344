//! Puts the typed values of a standard element in their canonical spelling, so that equal values are one term.

use super::{Kind, Term, TermList, Terms, name};
use crate::datatype::Datatype;
use crate::time::{DateTime, Duration};
use std::borrow::Cow;

impl Terms {
    /// The type of the text of the element with this name.
    pub(crate) fn datatype_of(&self, element: Term) -> Option<Datatype> {
        Datatype::of_element(self.namespace_of(element), self.local_name(element))
    }

    fn canonical(&mut self, datatype: Datatype, text: Term) -> Term {
        match datatype.canonical(self.text(text)) {
            Cow::Borrowed(same) if same.len() == self.text(text).len() => text,
            other => {
                let other = other.into_owned();
                self.atom(Kind::Text, &other)
            }
        }
    }

    pub(super) fn typed_attribute(&mut self, element: Term, attribute: Term) -> Term {
        let [name, written] = self.parts(attribute);
        let datatype = Datatype::of_attribute(self.namespace_of(element), self.local_name(name))
            .filter(|_| self.child(name, 0) == Term::NO_NAMESPACE);
        let value = datatype.map_or(written, |datatype| self.canonical(datatype, written));
        if value == written { attribute } else { self.make(Kind::Attribute, &[name, value]) }
    }

    pub(super) fn typed_content(&mut self, element: Term, content: &[Term]) -> TermList {
        let mut content = TermList::from_slice(content);
        if content.iter().all(|&part| self.kind(part) == Kind::Text)
            && let Some(datatype) = self.datatype_of(element)
        {
            let text = match content[..] {
                [only] => only,
                _ => self.atom(Kind::Text, &content.iter().map(|&part| self.text(part)).collect::<String>()),
            };
            return TermList::from_slice(&[self.canonical(datatype, text)]);
        }
        if element == name::VALIDITY_TIME_PERIODIC
            && let Some(start) = self.start_in_utc(&content)
        {
            content[0] = self.text_element(name::START, &start);
        }
        content
    }

    /// The start of a periodic condition in UTC, unless its zone decides where a later month begins.
    fn start_in_utc(&self, fields: &[Term]) -> Option<String> {
        let text_of = |wanted: Term, field: Term| match *self.children(field) {
            [name, text] if name == wanted && self.kind(text) == Kind::Text => Some(self.text(text)),
            _ => None,
        };
        let has_months = |wanted| {
            fields.iter().filter_map(|&field| Duration::parse(text_of(wanted, field)?)).any(Duration::has_months)
        };
        let start = text_of(name::START, *fields.first()?)?;
        let zone_counts = has_months(name::PHASE)
            || has_months(name::DURATION)
            || (has_months(name::PERIOD) && !DateTime::parse(start)?.adds_months_as_in_utc());
        DateTime::respell(start, false).filter(|_| !zone_counts)
    }
}

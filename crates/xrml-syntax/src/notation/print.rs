//! Terms to notation.

use super::layout::Doc;
use super::lexer::{is_word, quote};
use super::names::Names;
use super::words::{GRANT_PATTERN_FIELDS, GROUP_PATTERN_FIELDS, INTERVAL_FIELDS, KEYWORDS, PERIODIC_FIELDS};
use super::words::{Slot, starts_form};
use crate::scope::Labels;
use crate::term::{Grant, Kind, Term, Terms, name};
use crate::text::{printable, shorten, xpath_prefixes};
use foldhash::HashMap;
use std::collections::BTreeSet;

/// A folding printer shows a wider element as its name alone.
const FOLD_WIDTH: usize = 80;

pub struct Printer<'a> {
    terms: &'a Terms,
    names: &'a Names,
    folds: bool,
    meta_names: &'a [String],
    /// The parts that a `let` names.
    repeats: Option<&'a HashMap<Term, String>>,
    labels: Labels,
    /// What the text so far needs declared.
    pub(super) used_prefixes: BTreeSet<&'a str>,
    pub(super) used_keys: BTreeSet<Term>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms, names: &'a Names) -> Self {
        let (labels, used_prefixes, used_keys) = Default::default();
        Printer { terms, names, folds: false, meta_names: &[], repeats: None, labels, used_prefixes, used_keys }
    }

    /// Long vendor elements are cut short, so the text no longer reads back.
    pub fn folding(self) -> Self {
        Printer { folds: true, ..self }
    }

    /// Names for the evaluator's variables, by number.
    pub fn with_meta_names(self, meta_names: &'a [String]) -> Self {
        Printer { meta_names, ..self }
    }

    pub(super) fn with_repeats(self, repeats: &'a HashMap<Term, String>) -> Self {
        Printer { repeats: Some(repeats), ..self }
    }

    /// Brings the variables of these nested grants into scope, for printing a part of the innermost.
    pub fn inside(mut self, blocks: &[Term]) -> Self {
        blocks.iter().for_each(|&block| self.open(block));
        self
    }

    /// From the outermost in.
    pub fn variables_in_scope(&self) -> Vec<String> {
        self.labels.names().map(str::to_owned).collect()
    }

    pub fn line(&mut self, term: Term, slot: Slot) -> String {
        self.value(term, slot).on_one_line()
    }

    /// Broken into lines if it is long. Each later line is indented relative to the first.
    pub fn lines(&mut self, term: Term, slot: Slot) -> String {
        self.value(term, slot).laid_out()
    }

    /// A principal as it is shown in prose: a key without a trusted name has its certificate's subject beside it.
    pub fn who(&mut self, principal: Term) -> String {
        let shown = self.line(principal, Slot::Principal);
        match self.terms.key_info(principal).and_then(|info| info.subject.as_ref()) {
            Some(subject) if self.names.name_of_key(self.terms.text(principal)).is_none() => {
                format!("{shown} (certificate subject {})", quote(&shorten(subject, 80)))
            }
            _ => shown,
        }
    }

    /// For each key in the term that has a label and no trusted name, a remark that gives the label.
    pub fn key_labels(&mut self, term: Term) -> Vec<String> {
        let (terms, mut labelled) = (self.terms, Vec::new());
        terms.walk(term, &mut |part| {
            let is_unnamed = terms.kind(part) == Kind::Key && self.names.name_of_key(terms.text(part)).is_none();
            let label = is_unnamed.then(|| terms.key_info(part)?.label.as_deref()).flatten();
            labelled.extend(label.map(|label| (part, label)).filter(|found| !labelled.contains(found)));
            true
        });
        let remark = |(key, label)| {
            format!("{} is labelled {}, not checked", self.line(key, Slot::Principal), quote(&shorten(label, 80)))
        };
        labelled.into_iter().map(remark).collect()
    }

    fn open(&mut self, block: Term) {
        self.labels.open(self.terms, block, |word| KEYWORDS.contains(&word) || self.names.is_reserved(word));
    }

    fn word(&self, text: &str) -> Doc {
        let taken = KEYWORDS.contains(&text)
            || self.labels.declares(text)
            || self.names.is_reserved(text)
            || self.meta_names.iter().any(|name| name == text);
        // Letters outside ASCII can look like those of a trusted name.
        if is_word(text) && text.is_ascii() && !taken { text.into() } else { quote(text).into() }
    }

    fn each(&mut self, terms: &[Term], slot: Slot) -> Vec<Doc> {
        terms.iter().filter(|&&term| term != Term::ABSENT).map(|&term| self.value(term, slot)).collect()
    }

    fn pair(&mut self, form: &str, first: (Term, Slot), second: (Term, Slot)) -> Doc {
        let mut arguments = self.each(&[first.0], first.1);
        arguments.extend(self.each(&[second.0], second.1));
        Doc::call(form, arguments)
    }

    pub(super) fn value(&mut self, term: Term, slot: Slot) -> Doc {
        match self.repeats.and_then(|repeats| repeats.get(&term)) {
            Some(name) => name.as_str().into(),
            None => self.in_full(term, slot),
        }
    }

    /// The term itself, though a `let` may name it.
    pub(super) fn in_full(&mut self, term: Term, slot: Slot) -> Doc {
        let terms = self.terms;
        let (text, parts, [first, second]) = (terms.text(term), terms.children(term), terms.parts(term));
        match (terms.kind(term), slot) {
            (Kind::Var, _) => self.variable(term, slot.sort()),
            (Kind::Meta, _) => self.meta_names.get(terms.number(term) as usize).map_or("_", |name| name).into(),
            (Kind::Text, _) => quote(text).into(),
            (Kind::Name, Slot::Principal) | (Kind::Uri, Slot::Resource) | (Kind::Property, Slot::Property) => {
                self.word(text)
            }
            (Kind::Right, Slot::Right) if Term::standard_right(text).is_none() => self.word(text),
            (Kind::Name, _) => Doc::call("principal", vec![self.word(text)]),
            (Kind::Right | Kind::Property, _) => self.spelt_out(terms.sort_of(term), "definition", text),
            (Kind::Uri, _) => {
                let inner = self.spelt_out(name::NON_SECURE_INDIRECT, "URI", text);
                Doc::call(&self.qname(name::DIGITAL_RESOURCE), vec![inner])
            }
            (Kind::Key, _) => self.key(term, slot),
            (Kind::Anyone, _) => "*".into(),
            (Kind::Set, _) => Doc::enclosed("{", self.members(term), ",", "}"),
            (Kind::Jointly, _) => Doc::call("jointly", self.members(first)),
            (Kind::QName, _) => Doc::call("qname", vec![self.qname(term).into()]),
            (Kind::Attribute, _) => self.attribute(first, terms.text(second)),
            (Kind::Element, _) => self.element(term, slot),
            (Kind::Grant, Slot::Content) => Doc::call("grant", vec![self.block(term)]),
            (Kind::Grant | Kind::To, _) => self.block(term),
            (Kind::All | Kind::Requires | Kind::Not | Kind::Exists, Slot::Content) => {
                Doc::call("condition", vec![self.value(term, Slot::Condition)])
            }
            (Kind::All, _) if parts.is_empty() => "true".into(),
            (Kind::All, _) => Doc::stacked(self.conditions(term)),
            (Kind::Not, _) => self.value(first, Slot::Condition).after("not "),
            (Kind::Perm, _) => self.perm(term),
            (Kind::Requires, _) => match terms.kind(second) {
                Kind::Absent => self.value(first, Slot::Condition),
                Kind::Issuers => self.pair("Said", (terms.child(second, 0), Slot::Principal), (first, Slot::Condition)),
                _ => self.pair("under", (second, Slot::TrustRoot), (first, Slot::Condition)),
            },
            (Kind::Exists, _) => self.pair("issued", (first, Slot::Grant), (second, Slot::TrustRoot)),
            (Kind::Has, _) => self.pair("has", (first, Slot::Property), (second, Slot::TrustRoot)),
            (Kind::Issuers, _) => Doc::call("issuers", self.each(parts, Slot::Principal)),
            (Kind::Roots, _) => Doc::call("roots", self.each(parts, Slot::Grant)),
            (Kind::Equals, _) => Doc::call("equals", self.each(parts, Slot::Content)),
            (Kind::Encrypted, _) => Doc::call("encrypted", vec![self.in_full(first, Slot::Content)]),
            (Kind::Matching, _) => Doc::call("matching", self.each(parts, Slot::Pattern)),
            (Kind::Control, _) => Doc::call("delegable", self.each(parts, Slot::Content)),
            (Kind::Depth, _) => format!("depth({})", terms.number(term)).into(),
            (Kind::XPath, _) => self.xpath(parts),
            (Kind::GrantPattern, _) => self.grant_pattern("grantPattern", &GRANT_PATTERN_FIELDS, parts),
            (Kind::GroupPattern, _) => self.grant_pattern("groupPattern", &GROUP_PATTERN_FIELDS, parts),
            (Kind::Group, _) => {
                let open = match first {
                    Term::ANYONE => "group { ".into(),
                    _ => self.value(first, Slot::Principal).after("group for ").followed_by(" { "),
                };
                Doc::enclosed(open, self.each(&parts[1..], Slot::Grant), ";", " }")
            }
            (Kind::Absent, _) => "nothing".into(),
            (Kind::Binder, _) => {
                Doc::enclosed(format!("{} [", self.qname(first)), self.each(&parts[1..], Slot::Pattern), ",", "]")
            }
            (Kind::List | Kind::Tagged, _) => Doc::enclosed("[", self.each(parts, Slot::Content), ",", "]"),
        }
    }

    fn variable(&mut self, variable: Term, sort: Term) -> Doc {
        self.labels.get(self.terms.address(variable)).map_or("_".into(), |label| {
            label.implied = self.terms.meet(label.implied, sort).unwrap_or(label.implied);
            label.name.as_str().into()
        })
    }

    fn key(&mut self, key: Term, slot: Slot) -> Doc {
        self.used_keys.insert(key);
        let fingerprint = self.terms.text(key);
        match self.names.name_of_key(fingerprint) {
            Some(name) if slot == Slot::Issued => format!("principal({name})").into(),
            Some(name) => name.into(),
            None => format!("key(\"{}\")", self.names.shortened(fingerprint)).into(),
        }
    }

    /// Sorted by spelling, since the order of handles depends on what was read before.
    fn members(&mut self, set: Term) -> Vec<Doc> {
        let mut members = self.each(self.terms.members(&set), Slot::Principal);
        members.sort_by_cached_key(Doc::on_one_line);
        members
    }

    pub fn qname(&mut self, qname: Term) -> String {
        let prefix = self.names.prefix_of(self.terms.namespace_of(qname));
        self.used_prefixes.insert(prefix);
        format!("{prefix}:{}", printable(self.terms.local_name(qname)))
    }

    fn spelt_out(&mut self, element: Term, attribute: &str, value: &str) -> Doc {
        format!("{}({attribute} = {})", self.qname(element), quote(value)).into()
    }

    fn attribute(&mut self, name: Term, value: &str) -> Doc {
        let local = self.terms.local_name(name);
        let name = match self.terms.namespace_of(name) {
            "" if is_word(local) => local.to_owned(),
            "" => quote(local),
            _ => self.qname(name),
        };
        format!("{name} = {}", quote(value)).into()
    }

    fn element(&mut self, element: Term, slot: Slot) -> Doc {
        let (terms, parts) = (self.terms, self.terms.children(element));
        let sugar = match (parts[0], slot) {
            (name::VALIDITY_INTERVAL, Slot::Condition) => self.time_condition("valid", element, INTERVAL_FIELDS),
            (name::VALIDITY_TIME_PERIODIC, Slot::Condition) if parts.len() > 1 => {
                self.time_condition("periodic", element, PERIODIC_FIELDS)
            }
            (_, Slot::Content) if element == Term::UNCHANGED => Some("unchanged".into()),
            (name, Slot::Right) if Term::standard_right(terms.local_name(name)) == Some(element) => {
                Some(terms.local_name(name).into())
            }
            _ => None,
        };
        sugar.unwrap_or_else(|| {
            let name = self.qname(parts[0]);
            if parts.len() == 1 {
                return name.into();
            }
            let whole = Doc::call(&name, self.each(&parts[1..], Slot::Content));
            if self.folds && whole.width > FOLD_WIDTH { format!("{name}(…)").into() } else { whole }
        })
    }

    fn time_condition<const N: usize>(&self, form: &str, element: Term, fields: [(&str, Term); N]) -> Option<Doc> {
        let texts = self.terms.fields(element, fields.map(|(_, name)| name))?;
        let given =
            fields.iter().zip(texts).filter_map(|((label, _), text)| Some(format!("{label} = {}", quote(text?))));
        Some(Doc::call(form, given.map(Doc::from).collect()))
    }

    fn perm(&mut self, perm: Term) -> Doc {
        let [principal, right, resource] = self.terms.parts(perm);
        let mut arguments = vec![self.value(principal, Slot::Principal)];
        if right == Term::POSSESS && self.terms.kind(resource) == Kind::Property {
            let property = self.terms.text(resource);
            let is_plain = is_word(property) && !starts_form(property) && !KEYWORDS.contains(&property);
            return Doc::call(&if is_plain { property.into() } else { quote(property) }, arguments);
        }
        arguments.push(self.value(right, Slot::Right));
        arguments.extend(self.each(&[resource], if right == Term::ISSUE { Slot::Issued } else { Slot::Resource }));
        Doc::call("Perm", arguments)
    }

    /// The lines of a conjunction. A nested one keeps its brackets.
    fn conditions(&mut self, condition: Term) -> Vec<Doc> {
        let terms = self.terms;
        let parts = if terms.kind(condition) == Kind::All {
            terms.children(condition)
        } else {
            std::slice::from_ref(&condition)
        };
        let line = |(place, &part): (usize, &Term)| {
            let doc = self.value(part, Slot::Condition);
            let is_nested = terms.kind(part) == Kind::All && part != Term::TRUE;
            let doc = if is_nested { Doc::enclosed("(", vec![doc], "", ")") } else { doc };
            if place > 0 { doc.after("& ") } else { doc }
        };
        parts.iter().enumerate().map(line).collect()
    }

    fn body(&mut self, grant: Grant) -> Doc {
        let mut lines = self.conditions(grant.condition);
        let head = self.value(grant.head, Slot::Condition);
        lines.push(if lines.is_empty() { head } else { head.after("-> ") });
        match self.terms.kind(grant.control) {
            Kind::Absent => {}
            Kind::Control if self.terms.children(grant.control).is_empty() => lines.push("delegable".into()),
            Kind::Var => lines.push(self.variable(grant.control, name::DELEGATION_CONTROL).after("delegable ")),
            Kind::Meta => lines.push("delegable _".into()),
            _ => lines.push(self.value(grant.control, Slot::Content)),
        }
        Doc::stacked(lines)
    }

    /// The body is printed before the `forall`, to learn which sorts go without saying.
    fn block(&mut self, block: Term) -> Doc {
        let terms = self.terms;
        self.open(block);
        let binders = terms.children(terms.child(block, 0)).iter();
        let patterns: Vec<_> = binders.map(|&binder| self.each(&terms.children(binder)[1..], Slot::Pattern)).collect();
        let mut body = match terms.as_grant(block) {
            Some(grant) => vec![self.body(grant)],
            None => self.each(&terms.children(block)[1..], Slot::Principal),
        };
        let mut declarations = Vec::new();
        for (label, patterns) in self.labels.close().into_iter().zip(patterns) {
            let typed = match terms.is_subsort(label.implied, label.sort) {
                true => label.name,
                false => format!("{}: {}", label.name, self.qname(label.sort)),
            };
            let plain = patterns.is_empty();
            declarations.push(if plain { typed.into() } else { Doc::enclosed(typed + " where [", patterns, ",", "]") });
        }
        if !declarations.is_empty() {
            // The extra indent keeps long declarations apart from the body.
            let header = match <[Doc; 1]>::try_from(declarations) {
                Ok([only]) => only.after("forall ").followed_by(" ("),
                Err(several) => Doc::enclosed("forall ", several, ",", " ("),
            };
            body = vec![Doc::enclosed(header.indented(), body, ",", ")")];
        }
        if terms.kind(block) == Kind::To { Doc::call("to", body) } else { Doc::joined(body) }
    }

    fn xpath(&mut self, parts: &[Term]) -> Doc {
        let terms = self.terms;
        let expression = terms.text(parts[0]);
        let mut arguments = vec![quote(expression)];
        if parts[1] != Term::ABSENT {
            arguments.push(format!("lang = {}", quote(terms.text(parts[1]))));
        }
        for prefix in xpath_prefixes(expression) {
            let pair = parts[2..].iter().find(|&&pair| terms.text(terms.child(pair, 0)) == prefix);
            let uri = pair.map_or("", |&pair| terms.text(terms.child(pair, 1)));
            if !uri.is_empty() && self.names.namespace_of(prefix) == Some(uri) {
                self.used_prefixes.insert(prefix);
            } else if is_word(prefix) {
                arguments.push(format!("xmlns:{prefix} = {}", quote(uri)));
            }
        }
        Doc::call("xpath", arguments.into_iter().map(Doc::from).collect())
    }

    fn grant_pattern(&mut self, form: &str, fields: &[(&str, Slot)], parts: &[Term]) -> Doc {
        let terms = self.terms;
        let mut labelled: Vec<_> =
            fields.iter().zip(parts).map(|(&(label, slot), &part)| (label, part, slot)).collect();
        for &part in &parts[fields.len()..] {
            match terms.kind(part) {
                Kind::List => {
                    labelled.extend(terms.children(part).iter().map(|&member| ("member", member, Slot::Grant)))
                }
                _ => labelled.push(("whole", part, Slot::Pattern)),
            }
        }
        let given = labelled.into_iter().filter(|(_, part, _)| *part != Term::ABSENT);
        Doc::call(form, given.map(|(label, part, slot)| self.value(part, slot).after(format!("{label} = "))).collect())
    }
}

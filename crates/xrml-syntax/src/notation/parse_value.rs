//! Parsing what fills a slot: principals, rights, resources, patterns and plain elements.

use super::lexer::{Symbol, is_word_character};
use super::parser::{Hole, Parsed, Parser};
use super::words::{GRANT_PATTERN_FIELDS, GROUP_PATTERN_FIELDS, Slot, starts_value_form};
use crate::code::Code;
use crate::datatype::{Datatype, expanded_name, split_qname};
use crate::diagnostic::Finding;
use crate::key::{PublicKey, decode_base64};
use crate::known_keys::KnownKey;
use crate::limits;
use crate::term::{Kind, Term, TermList, name, namespace};
use crate::text::{closest, shorten, xpath_prefixes};

/// Standard elements that have a form of their own. Spelt as plain elements they would not be evaluated.
/// Those marked `true` may still be written without content, as the schemas allow.
const OWN_FORMS: [(Term, &str, bool); 17] = [
    (name::GRANT, "Perm(…)", false),
    (name::GRANT_GROUP, "group { … }", false),
    (name::ALL_PRINCIPALS, "{…}", false),
    (name::ALL_CONDITIONS, "… & …", false),
    (name::TRUSTED_ROOT_ISSUERS, "issuers(…)", false),
    (name::TRUSTED_ROOT_GRANTS, "roots(…)", false),
    (name::DELEGATION_CONTROL, "delegable(…)", false),
    (name::TO_CONSTRAINT, "to(…)", false),
    (name::AN_XML_EXPRESSION, "xpath(…)", false),
    (name::UNLESS, "not Said(…)", false),
    (name::PREREQUISITE_RIGHT, "Said(…)", true),
    (name::EXISTS_RIGHT, "issued(…)", true),
    (name::DEPTH_CONSTRAINT, "depth(…)", true),
    (name::PROPERTY_POSSESSOR, "has(…)", true),
    (name::PATTERN_FROM_LICENSE_PART, "equals(…)", true),
    (name::GRANT_PATTERN, "grantPattern(…)", true),
    (name::GRANT_GROUP_PATTERN, "groupPattern(…)", true),
];

fn describe(slot: Slot) -> &'static str {
    match slot {
        Slot::Principal => "a principal",
        Slot::Right => "a right",
        Slot::Resource => "a resource",
        Slot::Issued | Slot::Grant => "a grant",
        Slot::Condition => "a condition",
        Slot::Property => "a property",
        Slot::TrustRoot => "`issuers(…)` or `roots(…)`",
        Slot::Pattern => "a pattern such as `xpath(…)` or `has(…)`",
        Slot::Content => "a string, an element or a variable",
    }
}

impl Parser<'_, '_> {
    #[inline]
    pub fn value(&mut self, slot: Slot) -> Parsed {
        let mut value = self.operand(slot)?;
        if self.at(Symbol::Union) && slot == Slot::Principal {
            let mut members = TermList::from_slice(&[value]);
            while self.eat(Symbol::Union) {
                members.push(self.operand(slot)?);
            }
            value = self.union(&members)?;
        }
        Ok(value)
    }

    pub fn values(&mut self, slot: Slot, close: Symbol) -> Parsed<TermList> {
        let mut values = TermList::new();
        self.items(close, |parser| parser.value(slot).map(|value| values.push(value)))?;
        Ok(values)
    }

    fn union(&mut self, members: &[Term]) -> Parsed {
        if members.contains(&Term::ANYONE) {
            return Err(Finding::new(
                Code::Syntax,
                self.token.start(),
                "`*` cannot be in a set",
                "write `*` on its own",
            ));
        }
        Ok(self.terms.set(members))
    }

    /// The right side of a `let`. A lone word or string takes its meaning from where the name is used.
    pub fn definition(&mut self) -> Parsed {
        match (self.token.symbol, self.next.symbol) {
            (Symbol::Word | Symbol::Quoted, Symbol::Semicolon) if self.defined().is_none() => {
                self.word_or_string().map(|text| self.terms.atom(Kind::Text, &text))
            }
            (Symbol::Word, Symbol::Semicolon) => self.value(Slot::Content),
            _ if self.symbol_after_arguments() == Symbol::Union => self.value(Slot::Principal),
            _ => self.value(Slot::Resource),
        }
    }

    /// What the current word was defined as by a `let`.
    #[inline]
    pub fn defined(&self) -> Option<Term> {
        if self.names.lets.is_empty() { None } else { self.names.lets.get(self.word()).copied() }
    }

    pub fn variable(&mut self, sort: Term) -> Parsed {
        let token = self.expect(Symbol::Word, "a variable")?;
        self.scope.refer(self.terms, self.spelling(token), token.start(), sort)
    }

    fn at_inline_grant(&self) -> bool {
        let goes_on = |symbol| matches!(symbol, Symbol::And | Symbol::Arrow);
        match (self.token.symbol, self.next.symbol) {
            (Symbol::Word, Symbol::Open) => !starts_value_form(self.word()),
            (Symbol::Word, next) => {
                let is_keyword =
                    matches!(self.word(), "forall" | "not") && !matches!(next, Symbol::Close | Symbol::Comma);
                goes_on(next) || is_keyword || self.at_group()
            }
            (Symbol::Qualified, _) => goes_on(self.symbol_after_arguments()),
            (Symbol::Quoted, Symbol::Open) | (Symbol::Forall | Symbol::Not | Symbol::Open, _) => true,
            _ => false,
        }
    }

    #[inline]
    fn operand(&mut self, slot: Slot) -> Parsed {
        let start = self.token.start();
        let value = match (self.token.symbol, self.next.symbol) {
            _ if slot == Slot::Condition => return self.condition(),
            _ if matches!(slot, Slot::Resource | Slot::Issued | Slot::Grant) && self.at_inline_grant() => {
                return self.grant();
            }
            (Symbol::Word, Symbol::Open) if starts_value_form(self.word()) => self.form()?,
            (Symbol::Word, _) if self.scope.declares(self.word()) => return self.variable(slot.sort()),
            (Symbol::Word, _) if slot == Slot::Content && self.eat_word("unchanged") => Term::UNCHANGED,
            (Symbol::Word | Symbol::Quoted, _) => match self.defined() {
                None if slot == Slot::Content && self.at(Symbol::Word) => return Err(self.unknown_name(slot)),
                None if matches!(slot, Slot::Issued | Slot::Grant) => return Err(self.unknown_name(slot)),
                None if self.holes.is_some() && matches!(slot, Slot::Principal | Slot::Resource) => {
                    return Ok(self.hole(slot));
                }
                None => return self.word_or_string().and_then(|text| self.named(&text, slot, start)),
                Some(value) => {
                    self.advance();
                    match self.terms.kind(value) {
                        Kind::Text => {
                            let text = self.terms.text(value).to_owned();
                            return self.named(&text, slot, start);
                        }
                        Kind::Name | Kind::Key | Kind::Set if slot == Slot::Issued => {
                            return Err(misplaced(slot, start));
                        }
                        _ => value,
                    }
                }
            },
            (Symbol::Qualified, _) => self.known_key(slot).map_or_else(|| self.element(), Ok)?,
            (Symbol::OpenBrace, _) => {
                self.advance();
                let members = self.nested(|parser| parser.values(Slot::Principal, Symbol::CloseBrace))?;
                self.expect(Symbol::CloseBrace, "`,` or `}`")?;
                self.union(&members)?
            }
            _ if self.eat(Symbol::EmptySet) => self.terms.set(&[]),
            _ if slot == Slot::Principal && self.eat(Symbol::Star) => return Ok(Term::ANYONE),
            _ => return Err(self.unexpected(describe(slot))),
        };
        if self.fits(value, slot) { Ok(value) } else { Err(misplaced(slot, start)) }
    }

    #[cold]
    fn unknown_name(&self, slot: Slot) -> Box<Finding> {
        let word = shorten(self.spelling(self.token), 40);
        let hint = match closest(&word, self.names.lets.keys().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None if slot == Slot::Content => "put text in double quotes".into(),
            None => "write the grant out, define it above with `let`, or declare it with `forall`".into(),
        };
        Finding::new(Code::UnknownName, self.token.start(), format!("`{word}` is not {}", describe(slot)), hint)
    }

    /// Reads a name as a placeholder for any name.
    #[cold]
    fn hole(&mut self, slot: Slot) -> Term {
        let (is_quoted, token) = (self.at(Symbol::Quoted), self.advance());
        let span = token.start() + usize::from(is_quoted)..token.end() - usize::from(is_quoted);
        let placeholder = self.terms.placeholder(if slot == Slot::Principal { Kind::Name } else { Kind::Uri });
        let variables = self.scope.names().map(String::from).collect();
        self.holes.get_or_insert_default().push(Hole { span, is_quoted, placeholder, variables });
        placeholder
    }

    /// What a word or a string means in a slot.
    #[inline]
    fn named(&mut self, text: &str, slot: Slot, start: usize) -> Parsed {
        Ok(match slot {
            Slot::Principal => self.terms.atom(Kind::Name, text),
            Slot::Right => Term::standard_right(text).unwrap_or_else(|| self.terms.atom(Kind::Right, text)),
            Slot::Resource => self.terms.atom(Kind::Uri, text),
            Slot::Property => self.terms.atom(Kind::Property, text),
            Slot::Content => self.terms.atom(Kind::Text, text),
            _ => return Err(misplaced(slot, start)),
        })
    }

    pub fn fits(&self, value: Term, slot: Slot) -> bool {
        use Kind::*;
        match (self.terms.kind(value), slot) {
            (Matching, _) | (Element, Slot::Grant) => false,
            (_, Slot::Content) | (Element | Var, _) => true,
            (XPath | Has | Equals | GrantPattern | GroupPattern, Slot::Pattern | Slot::Resource | Slot::Issued)
            | (Name | Key | Set | Jointly, Slot::Principal)
            | (Name | Key | Set | Uri | Property | Grant, Slot::Resource | Slot::Issued)
            | (Right, Slot::Right)
            | (Grant, Slot::Grant)
            | (Property, Slot::Property)
            | (Issuers | Roots, Slot::TrustRoot)
            | (All | Requires | Not | Exists, Slot::Condition) => true,
            _ => false,
        }
    }

    /// `word(…)`, for a word that starts a value form.
    fn form(&mut self) -> Parsed {
        let (word, start) = (self.word(), self.advance().start());
        if word == "delegable" {
            return self.control();
        }
        self.parenthesised(|parser| match word {
            "rsa" => parser.rsa_key(start),
            "key" => parser.fingerprint(),
            "principal" if parser.at(Symbol::Star) => Err(parser.unexpected("a principal other than `*`")),
            "principal" => parser.value(Slot::Principal),
            "grant" => parser.value(Slot::Grant),
            "condition" => parser.condition(),
            "qname" => parser.qualified_name(),
            "issuers" => parser.issuers(),
            "xpath" => parser.xpath(),
            "grantPattern" => parser.grant_pattern(Kind::GrantPattern, &GRANT_PATTERN_FIELDS),
            "groupPattern" => parser.grant_pattern(Kind::GroupPattern, &GROUP_PATTERN_FIELDS),
            "jointly" => {
                let members = parser.values(Slot::Principal, Symbol::Close)?;
                parser.union(&members).map(|set| parser.terms.jointly(set))
            }
            "roots" => parser.values(Slot::Grant, Symbol::Close).map(|grants| parser.terms.make(Kind::Roots, &grants)),
            "matching" => {
                parser.values(Slot::Pattern, Symbol::Close).map(|all| parser.terms.make(Kind::Matching, &all))
            }
            "equals" => parser.value(Slot::Content).map(|value| parser.terms.make(Kind::Equals, &[value])),
            "has" => {
                let parts = [parser.value(Slot::Property)?, parser.optional_trust_root()?];
                Ok(parser.terms.make(Kind::Has, &parts))
            }
            "depth" => {
                let depth = parser.word().parse::<i32>().map_err(|_| parser.unexpected("a whole number"))?;
                parser.advance();
                Ok(parser.terms.numbered(Kind::Depth, depth.unsigned_abs(), &[]))
            }
            _ => parser.receivers(),
        })
    }

    fn receivers(&mut self) -> Parsed {
        self.scope.open(self.token.start())?;
        let principals = |parser: &mut Self| parser.values(Slot::Principal, Symbol::Close);
        let principals = if self.binders()? { self.parenthesised(principals)? } else { principals(self)? };
        if principals.contains(&Term::ANYONE) {
            return Err(Finding::new(Code::Syntax, self.token.start(), "`*` is no receiver", "leave `to(…)` out"));
        }
        let (binders, labels) = self.scope.close(self.terms, self.findings);
        Ok(self.terms.receivers(binders, labels, &principals))
    }

    fn rsa_key(&mut self, start: usize) -> Parsed {
        let number = |parser: &mut Self| {
            let (offset, hint) = (parser.token.start(), "give the modulus and the exponent in base64");
            decode_base64(&parser.string()?)
                .ok_or_else(|| Finding::new(Code::BadKey, offset, "this is not base64", hint))
        };
        let modulus = number(self)?;
        self.comma()?;
        let key = PublicKey::new(&modulus, &number(self)?);
        if key.is_oversized() {
            return Err(Finding::limit(start, format_args!("{} bits in a key", limits::KEY_BITS)));
        }
        Ok(self.terms.key(key, None))
    }

    /// Reads a key's built-in name. A file that declares the prefix keeps its own meaning for it, but no file
    /// changes what the name means in a question.
    fn known_key(&mut self, slot: Slot) -> Option<Term> {
        let key = KnownKey::named(self.spelling(self.token))?;
        let is_declared = key.name.split_once(':').is_some_and(|(prefix, _)| self.names.prefixes.contains_key(prefix));
        let is_in_file = self.names.fingerprints.is_none();
        let may_be_key = matches!(slot, Slot::Principal | Slot::Resource | Slot::Issued | Slot::Content);
        (may_be_key && self.next.symbol != Symbol::Open && !(is_declared && is_in_file)).then(|| {
            self.advance();
            self.terms.key(key.public_key(), None)
        })
    }

    fn fingerprint(&mut self) -> Parsed {
        let (offset, digits) = (self.token.start(), self.string()?.to_ascii_lowercase());
        let refuse = |message: &str, hint: &str| Err(Finding::new(Code::BadKey, offset, message, hint));
        if digits.is_empty() || digits.len() > 64 || !digits.bytes().all(|b| b.is_ascii_hexdigit()) {
            let refusal = refuse("this is not a fingerprint", "a fingerprint is 64 hex digits; validation shows them");
            return refusal.map_err(|finding| finding.cured_by(crate::remedy::Remedy::LookUpFingerprint));
        }
        if digits.len() == 64 {
            return Ok(self.terms.atom(Kind::Key, &digits));
        }
        let Some(known) = &self.names.fingerprints else {
            return refuse("a fingerprint in a file may not be shortened", "write all 64 digits");
        };
        let mut matches = known[known.partition_point(|k| *k < digits)..].iter().take_while(|k| k.starts_with(&digits));
        match (matches.next(), matches.next()) {
            (Some(only), None) => Ok(self.terms.atom(Kind::Key, only)),
            (Some(_), Some(_)) => refuse("several keys start with these digits", "give more of them"),
            _ => refuse("no key in the files starts with these digits", "check them, or write all 64"),
        }
    }

    fn namespace_of(&self, prefix: &str) -> Option<Option<&str>> {
        let built_in = || namespace::BUILT_IN.iter().find(|(known, _)| *known == prefix).map(|(_, uri)| Some(*uri));
        self.names.prefixes.get(prefix).map(Option::as_deref).or_else(built_in)
    }

    pub fn qualified_name(&mut self) -> Parsed {
        let token = self.expect(Symbol::Qualified, "a name with a prefix")?;
        let (prefix, local) = self.spelling(token).split_once(':').unwrap_or_default();
        let (message, hint) = match self.namespace_of(prefix) {
            Some(Some(uri)) => {
                let uri = uri.to_owned();
                let uri = self.terms.atom(Kind::Text, &uri);
                return Ok(self.terms.qname(uri, local));
            }
            Some(None) => ("is bound to different namespaces by the files", "say which is meant in a trust file"),
            None => ("is not declared", "put a URI in quotes, or declare the prefix"),
        };
        let misspelt = KnownKey::hint_for(self.spelling(token)).filter(|_| self.namespace_of(prefix).is_none());
        let hint = misspelt.unwrap_or_else(|| format!("{hint}: namespace {prefix} = \"…\";"));
        let message = format!("the prefix `{prefix}` {message}");
        Err(Finding::new(Code::UnknownName, token.start(), message, hint))
    }

    /// The namespace and local name of a qualified name that is written as a string, if its prefix is declared.
    fn name_in(&self, text: &str) -> Option<(String, String)> {
        let (prefix, local) = split_qname(text);
        let uri = if prefix.is_empty() { "" } else { self.namespace_of(prefix)?? };
        (!local.is_empty() && local.chars().all(is_word_character)).then(|| (uri.into(), local.into()))
    }

    pub fn element(&mut self) -> Parsed {
        let (start, name) = (self.token.start(), self.qualified_name()?);
        let (mut attributes, mut content) = (TermList::new(), TermList::new());
        if self.at(Symbol::Open) {
            self.parenthesised(|parser| {
                parser.items(Symbol::Close, |p| p.element_part(&mut attributes, &mut content))
            })?;
        }
        if let [text] = content[..]
            && self.terms.kind(text) == Kind::Text
            && self.terms.datatype_of(name) == Some(Datatype::QName)
            && let Some((uri, local)) = self.name_in(self.terms.text(text))
        {
            let uri = self.terms.atom(Kind::Text, &uri);
            content[0] = self.terms.qname(uri, &local);
        }
        let is_empty = attributes.is_empty() && content.is_empty();
        match OWN_FORMS.iter().find(|&&(own, _, may_be_empty)| own == name && !(may_be_empty && is_empty)) {
            Some((_, form, _)) => {
                Err(Finding::new(Code::Syntax, start, "this element has a form of its own", format!("write `{form}`")))
            }
            None => Ok(self.terms.element(name, &mut attributes, &content)),
        }
    }

    fn element_part(&mut self, attributes: &mut TermList, content: &mut TermList) -> Parsed<()> {
        let start = self.token.start();
        if self.next.symbol != Symbol::Equals {
            return self.value(Slot::Content).map(|value| content.push(value));
        }
        let name = match self.at(Symbol::Qualified) {
            true => self.qualified_name()?,
            false => self.word_or_string().map(|local| self.terms.qname(Term::NO_NAMESPACE, &local))?,
        };
        if attributes.len() >= limits::ATTRIBUTES {
            return Err(Finding::limit(start, format_args!("{} attributes on an element", limits::ATTRIBUTES)));
        }
        if attributes.iter().any(|&earlier| self.terms.child(earlier, 0) == name) {
            return Err(self.given_twice(start));
        }
        self.advance();
        let mut value = self.string()?;
        if (self.terms.namespace_of(name), self.terms.local_name(name)) == (namespace::XSI, "type")
            && let Some((uri, local)) = self.name_in(&value)
        {
            value = expanded_name(&uri, &local).into();
        }
        attributes.push(self.terms.attribute(name, &value));
        Ok(())
    }

    /// `"expression"`, then `lang = "…"` and `xmlns:prefix = "…"` where they are needed.
    fn xpath(&mut self) -> Parsed {
        let expression = self.string()?;
        let (mut language, mut own) = (None, Vec::new());
        while self.eat(Symbol::Comma) {
            let prefix = self.spelling(self.token).strip_prefix("xmlns:");
            if prefix.is_none() && self.word() != "lang" {
                return Err(self.unexpected("`lang` or `xmlns:prefix`"));
            }
            self.advance();
            self.expect(Symbol::Equals, "`=`")?;
            match (prefix, self.string()?) {
                (Some(prefix), uri) => own.push((prefix, uri)),
                (None, uri) => language = Some(uri),
            }
        }
        let bound = |prefix| {
            let uri =
                own.iter().find(|(p, _)| *p == prefix).map(|(_, uri)| &**uri).or(self.namespace_of(prefix).flatten());
            uri.filter(|uri| !uri.is_empty()).map(|uri| (prefix, uri.to_owned()))
        };
        let bindings: Vec<_> = xpath_prefixes(&expression).into_iter().filter_map(bound).collect();
        Ok(self.terms.xpath(&expression, language.as_deref(), bindings.iter().map(|(p, uri)| (*p, uri.as_str()))))
    }

    fn grant_pattern(&mut self, kind: Kind, fields: &[(&str, Slot)]) -> Parsed {
        let mut labels: Vec<&str> = fields.iter().map(|(label, _)| *label).chain(["whole"]).collect();
        labels.extend((kind == Kind::GroupPattern).then_some("member"));
        let (mut parts, mut members, mut whole) = (vec![Term::ABSENT; fields.len()], Vec::new(), Vec::new());
        self.items(Symbol::Close, |parser| {
            let (start, place) = (parser.token.start(), parser.field_label(&labels)?);
            let form = if parser.next.symbol == Symbol::Open { parser.word() } else { "" };
            match (labels[place], form) {
                ("whole", _) => whole.push(parser.value(Slot::Pattern)?),
                ("member", _) => members.push(parser.grant_or_pattern()?),
                _ if parts[place] != Term::ABSENT => return Err(parser.given_twice(start)),
                (_, "matching") => parts[place] = parser.form()?,
                _ => parts[place] = parser.value(fields[place].1)?,
            }
            Ok(())
        })?;
        if kind == Kind::GroupPattern {
            parts.push(self.terms.list(&members));
        } else if parts[1] == Term::ABSENT {
            // XML requires a right or its pattern, and an empty pattern admits every right.
            parts[1] = self.terms.make(Kind::Matching, &[]);
        }
        Ok(self.terms.make(kind, &[parts, whole].concat()))
    }
}

fn misplaced(slot: Slot, offset: usize) -> Box<Finding> {
    Finding::new(
        Code::Syntax,
        offset,
        format!("this is not {}", describe(slot)),
        format!("write {} here", describe(slot)),
    )
}

//! Parsing grants, conditions and conclusions.

use super::lexer::Symbol;
use super::parser::{Parsed, Parser};
use super::words::{INTERVAL_FIELDS, PERIODIC_FIELDS, Slot, starts_value_form};
use crate::code::Code;
use crate::datatype::is_natural;
use crate::diagnostic::Finding;
use crate::term::{Grant, Kind, Term, TermList, name};
use crate::time::{DateTime, Duration};

impl Parser<'_, '_> {
    pub fn question(&mut self) -> Parsed {
        let start = self.token.start();
        let hint =
            "ask about one conclusion, as in `Perm(Alice, play, song)`, `Member(Bob)` or `Said(Club, Member(Bob))`";
        let refusal = || Finding::new(Code::Syntax, start, "this is not a closed conclusion or a `Said`", hint);
        if self.at_forall() {
            return Err(refusal());
        }
        let item = match self.defined() {
            Some(value) if self.next.symbol != Symbol::Open => {
                self.advance();
                let head = self.terms.child(value, 3);
                if self.terms.children(value) == [Term::EMPTY_LIST, Term::ABSENT, Term::TRUE, head] {
                    head
                } else {
                    value
                }
            }
            _ => self.item()?,
        };
        match (self.terms.kind(self.terms.polarity(item).1), self.terms.parts(item)) {
            // Brackets make a condition of a conclusion, but the question is the same.
            (Kind::Requires, [conclusion, Term::ABSENT]) if self.terms.kind(item) != Kind::Not => Ok(conclusion),
            (Kind::Perm | Kind::Requires, _) => Ok(item),
            _ => Err(refusal()),
        }
    }

    pub fn at_forall(&self) -> bool {
        self.at(Symbol::Forall) || self.word() == "forall"
    }

    pub fn at_group(&self) -> bool {
        self.word() == "group" && (self.next.symbol == Symbol::OpenBrace || self.spelling(self.next) == "for")
    }

    /// A grant that is written out.
    pub fn grant(&mut self) -> Parsed {
        self.scope.open(self.token.start())?;
        let quantified = self.binders()?;
        let grant = if quantified && self.at(Symbol::Open) { self.parenthesised(Self::body)? } else { self.body()? };
        let (binders, labels) = self.scope.close(self.terms, self.findings);
        Ok(self.terms.grant(Grant { binders, ..grant }, labels))
    }

    /// Declares the variables of any `forall`s in the open block, and says whether there were some.
    pub fn binders(&mut self) -> Parsed<bool> {
        let quantified = self.at_forall();
        while self.at_forall() || (quantified && self.at(Symbol::Comma)) {
            self.advance();
            if self.at(Symbol::Qualified) {
                let hint = "put a space after the colon, as in `forall x: v:app`";
                return Err(Finding::new(Code::Syntax, self.token.start(), "expected a variable's name", hint));
            }
            let variable = self.new_name()?;
            let sort = if self.eat(Symbol::Colon) { self.qualified_name()? } else { name::LICENSE_PART };
            let mut patterns = TermList::new();
            if self.eat_word("where") {
                self.expect(Symbol::OpenBracket, "`[`")?;
                patterns = self.nested(|parser| parser.values(Slot::Pattern, Symbol::CloseBracket))?;
                self.expect(Symbol::CloseBracket, "`]`")?;
            }
            let sort = if sort == name::ALL_CONDITIONS { name::CONDITION } else { sort };
            self.scope.declare(self.spelling(variable), variable.start(), sort, &patterns)?;
        }
        Ok(quantified)
    }

    fn body(&mut self) -> Parsed<Grant> {
        let mut start = self.token.start();
        let mut grant = Grant::of(self.item()?);
        if self.at(Symbol::And) || self.at(Symbol::Arrow) {
            grant.condition = self.conjunction(grant.head)?;
            self.expect(Symbol::Arrow, "`->` and a conclusion")?;
            start = self.token.start();
            grant.head = self.item()?;
        }
        match self.terms.kind(self.terms.polarity(grant.head).1) {
            Kind::Perm | Kind::Group => {}
            Kind::Encrypted if grant.condition == Term::TRUE => {}
            _ => return Err(not_a_conclusion(start)),
        }
        if self.eat_word("delegable") {
            grant.control = match self.at(Symbol::Word) {
                true => self.variable(name::DELEGATION_CONTROL)?,
                false => self.control()?,
            };
        }
        Ok(grant)
    }

    pub fn control(&mut self) -> Parsed {
        let mut constraints = TermList::new();
        if self.at(Symbol::Open) {
            constraints = self.parenthesised(|parser| parser.values(Slot::Content, Symbol::Close))?;
        }
        Ok(self.terms.control(&constraints))
    }

    pub fn condition(&mut self) -> Parsed {
        let first = self.item()?;
        self.conjunction(first)
    }

    fn conjunction(&mut self, first: Term) -> Parsed {
        let mut conditions = TermList::from_slice(&[self.as_condition(first)?]);
        while self.eat(Symbol::And) {
            let item = self.item()?;
            conditions.push(self.as_condition(item)?);
        }
        Ok(self.terms.all_of(&conditions))
    }

    fn as_condition(&mut self, item: Term) -> Parsed {
        match self.terms.kind(self.terms.polarity(item).1) {
            Kind::Perm => Ok(self.terms.make(Kind::Requires, &[item, Term::ABSENT])),
            Kind::Group | Kind::Encrypted => {
                Err(Finding::new(Code::Syntax, self.token.start(), "this is not a condition", "put it after `->`"))
            }
            _ => Ok(item),
        }
    }

    fn conclusion(&mut self) -> Parsed {
        let start = self.token.start();
        let item = self.item()?;
        if self.terms.kind(self.terms.polarity(item).1) == Kind::Perm { Ok(item) } else { Err(not_a_conclusion(start)) }
    }

    /// A condition or a conclusion. Which one is wanted shows only at the next `&` or `->`.
    fn item(&mut self) -> Parsed {
        let (word, start) = (self.word(), self.token.start());
        if word == "not" || self.at(Symbol::Not) {
            self.advance();
            let operand = self.nested(Self::item)?;
            return match self.terms.kind(self.terms.polarity(operand).1) {
                Kind::Perm | Kind::Requires => Ok(self.terms.negate(operand)),
                _ => Err(Finding::new(
                    Code::Syntax,
                    start,
                    "this cannot be negated",
                    "`not` takes a conclusion or a `Said`",
                )),
            };
        }
        match (self.token.symbol, self.next.symbol) {
            (Symbol::Word, Symbol::Open) if !starts_value_form(word) => {
                self.advance();
                self.parenthesised(|parser| parser.application(word))
            }
            (Symbol::Quoted, Symbol::Open) => {
                let property = self.string()?;
                self.parenthesised(|parser| parser.possession(&property))
            }
            (Symbol::Open, _) => self.parenthesised(Self::condition),
            (Symbol::Qualified, _) => self.element(),
            _ if self.eat_word("true") => Ok(Term::TRUE),
            _ if self.at_group() => self.nested(Self::group),
            (Symbol::Word, _) if self.scope.declares(word) => self.variable(name::CONDITION),
            _ => match self.defined() {
                Some(value) if self.fits(value, Slot::Condition) => self.expect(Symbol::Word, "a name").map(|_| value),
                _ => Err(self.unexpected("a conclusion or a condition")),
            },
        }
    }

    /// What stands between the brackets of `word(…)`.
    #[inline]
    fn application(&mut self, word: &str) -> Parsed {
        match word {
            "Perm" => {
                let principal = self.value(Slot::Principal)?;
                self.comma()?;
                let right = self.value(Slot::Right)?;
                let slot = if right == Term::ISSUE { Slot::Issued } else { Slot::Resource };
                let resource = if self.eat(Symbol::Comma) { self.value(slot)? } else { Term::ABSENT };
                Ok(self.terms.perm(principal, right, resource))
            }
            "Said" | "under" => {
                let root = if word == "Said" { self.issuers()? } else { self.value(Slot::TrustRoot)? };
                self.comma()?;
                let conclusion = self.conclusion()?;
                Ok(self.terms.make(Kind::Requires, &[conclusion, root]))
            }
            "issued" => {
                let grant = self.grant_or_pattern()?;
                let root = self.optional_trust_root()?;
                Ok(self.terms.make(Kind::Exists, &[grant, root]))
            }
            "valid" => self.time_condition(name::VALIDITY_INTERVAL, &INTERVAL_FIELDS),
            "periodic" => self.time_condition(name::VALIDITY_TIME_PERIODIC, &PERIODIC_FIELDS),
            "encrypted" => self.element().map(|element| self.terms.make(Kind::Encrypted, &[element])),
            property => self.possession(property),
        }
    }

    /// The schemas also allow a pattern with no content, which is kept as a plain element.
    pub fn grant_or_pattern(&mut self) -> Parsed {
        let local_name = self.spelling(self.token).split_once(':').filter(|_| self.at(Symbol::Qualified));
        let is_pattern = match self.next.symbol {
            Symbol::Open => matches!(self.word(), "grantPattern" | "groupPattern"),
            Symbol::Comma | Symbol::Close => matches!(local_name, Some((_, "grantPattern" | "grantGroupPattern"))),
            _ => false,
        };
        self.value(if is_pattern { Slot::Pattern } else { Slot::Grant })
    }

    pub fn issuers(&mut self) -> Parsed {
        if self.at(Symbol::Star) {
            return Err(self.unexpected("an issuer, or a variable for any issuer"));
        }
        self.value(Slot::Principal).map(|issuers| self.terms.make(Kind::Issuers, &[issuers]))
    }

    pub fn optional_trust_root(&mut self) -> Parsed {
        if self.eat(Symbol::Comma) { self.value(Slot::TrustRoot) } else { Ok(Term::ABSENT) }
    }

    fn possession(&mut self, property: &str) -> Parsed {
        let (principal, property) = (self.value(Slot::Principal)?, self.terms.atom(Kind::Property, property));
        if self.at(Symbol::Comma) {
            let hint = "a permission is written `Perm(principal, right, resource)`, and `Said` has a capital";
            return Err(Finding::new(Code::Syntax, self.token.start(), "a property takes one principal", hint));
        }
        Ok(self.terms.perm(principal, Term::POSSESS, property))
    }

    fn group(&mut self) -> Parsed {
        self.advance();
        let principal = if self.eat_word("for") { self.value(Slot::Principal)? } else { Term::ANYONE };
        self.expect(Symbol::OpenBrace, "`{`")?;
        let mut parts = TermList::from_slice(&[principal, self.value(Slot::Grant)?]);
        while self.eat(Symbol::Semicolon) && !self.at(Symbol::CloseBrace) {
            parts.push(self.value(Slot::Grant)?);
        }
        self.expect(Symbol::CloseBrace, "`}`")?;
        Ok(self.terms.make(Kind::Group, &parts))
    }

    /// Reads `label =`, and gives the label's place among those allowed.
    pub fn field_label(&mut self, labels: &[&str]) -> Parsed<usize> {
        let place = labels.iter().position(|label| *label == self.word());
        let place = place.ok_or_else(|| self.unexpected(&format!("one of `{}`", labels.join("`, `"))))?;
        self.advance();
        self.expect(Symbol::Equals, "`=`").map(|_| place)
    }

    pub fn given_twice(&self, offset: usize) -> Box<Finding> {
        Finding::new(Code::DuplicateName, offset, "this is given twice", "remove one of them")
    }

    fn time_condition(&mut self, element: Term, fields: &[(&str, Term)]) -> Parsed {
        let labels: Vec<&str> = fields.iter().map(|(label, _)| *label).collect();
        let mut values = vec![None; fields.len()];
        self.items(Symbol::Close, |parser| {
            let start = parser.token.start();
            let place = parser.field_label(&labels)?;
            let (field, offset) = (fields[place].1, parser.token.start());
            let mut text = parser.word_or_string()?;
            let time_of_day = if field == name::NOT_AFTER { "T23:59:59.999999999Z" } else { "T00:00:00Z" };
            if element == name::VALIDITY_INTERVAL && !text.contains('T') {
                text = (text.trim_ascii().to_owned() + time_of_day).into();
            }
            let (legal, example) = match field {
                name::PERIOD_COUNT => (is_natural(text.trim_ascii()), "a count such as 3"),
                name::PERIOD | name::PHASE | name::DURATION => {
                    (Duration::parse(&text).is_some(), "a duration such as \"P1M\"")
                }
                _ => (DateTime::parse(&text).is_some(), "a time such as \"2030-01-01T00:00:00Z\""),
            };
            if !legal {
                let message = format!("this is not a legal value for `{}`", labels[place]);
                return Err(Finding::new(Code::BadValue, offset, message, format!("write {example}")));
            }
            let earlier = values[place].replace(parser.terms.text_element(field, text.trim_ascii()));
            earlier.map_or(Ok(()), |_| Err(parser.given_twice(start)))
        })?;
        let is_required = |field| matches!(field, name::START | name::PERIOD | name::DURATION);
        if let Some(((label, _), _)) = fields.iter().zip(&values).find(|(f, value)| value.is_none() && is_required(f.1))
        {
            return Err(self.unexpected(&format!("`{label} = …`")));
        }
        Ok(self.terms.element(element, &mut [], &values.into_iter().flatten().collect::<TermList>()))
    }
}

fn not_a_conclusion(offset: usize) -> Box<Finding> {
    let hint = "a conclusion is `Perm(p, right, resource)` or `Property(p)`; a condition needs `->` and one after it";
    Finding::new(Code::Syntax, offset, "expected a conclusion, found a condition", hint)
}

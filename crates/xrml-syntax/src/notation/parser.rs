//! The parser's state and its helpers, and single statements.

use super::lexer::{Symbol, Token, token_at, unquote};
use super::words::{KEYWORDS, Slot};
use crate::code::Code;
use crate::diagnostic::{Finding, Findings};
use crate::limits;
use crate::scope::Scope;
use crate::term::{Term, Terms};
use crate::text::{closest, shorten};
use foldhash::HashMap;
use std::borrow::Cow;
use std::ops::Range;

pub(super) type Parsed<T = Term> = Result<T, Box<Finding>>;

/// The names that a piece of notation may use.
#[derive(Debug, Default, Clone)]
pub struct QuestionScope {
    pub lets: HashMap<String, Term>,
    /// `None` marks a prefix that files bind to different namespaces.
    pub prefixes: HashMap<String, Option<String>>,
    /// The sorted fingerprints that `key("…")` may shorten. Files have none, since trust may not be shortened.
    pub fingerprints: Option<Vec<String>>,
}

pub(super) struct Parser<'a, 't> {
    text: &'a str,
    pub token: Token,
    pub next: Token,
    /// Where the previous token ended.
    pub previous_end: usize,
    depth: usize,
    pub terms: &'t mut Terms,
    pub names: &'t QuestionScope,
    pub scope: Scope<'a>,
    pub findings: &'t mut Findings,
    /// While a shape is being found, the names so far, each of which is read as a placeholder.
    pub holes: Option<Vec<Hole>>,
}

/// A name that the parser met, in a text whose shape is being found.
pub(super) struct Hole {
    /// Without any quotes.
    pub span: Range<usize>,
    pub is_quoted: bool,
    pub placeholder: Term,
    /// The variables in scope, which a bare word there would mean.
    pub variables: Vec<String>,
}

pub(super) enum Statement<'a> {
    Namespace(Token, Cow<'a, str>),
    Let(Token, Term),
    /// The issuers, which are absent for a bare `grant`, the grant, and any id.
    License(Term, Term, Option<Cow<'a, str>>),
}

impl<'a, 't> Parser<'a, 't> {
    #[inline]
    pub fn new(
        text: &'a str,
        token: Token,
        terms: &'t mut Terms,
        names: &'t QuestionScope,
        findings: &'t mut Findings,
    ) -> Self {
        let (next, previous_end) = (token_at(text, token.end()), token.start());
        Parser {
            text,
            token,
            next,
            previous_end,
            depth: 0,
            terms,
            names,
            scope: Scope::default(),
            findings,
            holes: None,
        }
    }

    #[inline(never)]
    pub fn advance(&mut self) -> Token {
        let (passed, current) = (self.token, self.next);
        (self.previous_end, self.token, self.next) = (passed.end(), current, token_at(self.text, current.end()));
        passed
    }

    #[inline]
    pub fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.start()..token.end()]
    }

    #[inline]
    pub fn at(&self, symbol: Symbol) -> bool {
        self.token.symbol == symbol
    }

    /// The current token's text if it is a word, else nothing.
    #[inline]
    pub fn word(&self) -> &'a str {
        if self.at(Symbol::Word) { self.spelling(self.token) } else { "" }
    }

    #[inline]
    pub fn eat(&mut self, symbol: Symbol) -> bool {
        self.at(symbol) && {
            self.advance();
            true
        }
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(Symbol::Word)
    }

    #[inline(always)]
    pub fn expect(&mut self, symbol: Symbol, wanted: &str) -> Parsed<Token> {
        if self.at(symbol) { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Box<Finding> {
        let found = shorten(self.spelling(self.token), 30);
        let (offset, found, hint) = match self.token.symbol {
            Symbol::End => (self.previous_end, "the end".into(), format!("add {wanted}")),
            Symbol::UnclosedQuote => {
                let hint = format!("end it with `{}` on the same line", &self.text[self.token.start()..][..1]);
                (self.token.start(), "a string that is not closed".into(), hint)
            }
            Symbol::Stray | Symbol::Colon | Symbol::Qualified => (
                self.token.start(),
                format!("`{found}`"),
                "put a name that holds such signs in plain double quotes".into(),
            ),
            _ if wanted == "`;`" => (self.previous_end, format!("`{found}`"), "end each statement with `;`".into()),
            _ if wanted == "the end" => (self.token.start(), format!("`{found}`"), "remove it".into()),
            Symbol::Word if matches!(wanted, "`,`" | "`)`") => (
                self.token.start(),
                format!("`{found}`"),
                format!("write {wanted} here, or put a name with spaces in double quotes"),
            ),
            _ => (self.token.start(), format!("`{found}`"), format!("write {wanted} here")),
        };
        Finding::new(Code::Syntax, offset, format!("expected {wanted}, found {found}"), hint)
    }

    /// Runs `read` one level deeper. Every recursion of the parser goes through here.
    #[inline]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Finding::limit(self.token.start(), format_args!("{} levels of nesting", limits::NESTING)));
        }
        let result = read(self);
        self.depth -= 1;
        result
    }

    #[inline]
    pub fn parenthesised<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Symbol::Open, "`(`")?;
        let inside = self.nested(read)?;
        self.expect(Symbol::Close, "`)`").map(|_| inside)
    }

    /// Reads items with commas between them, up to but without the closing symbol.
    pub fn items(&mut self, close: Symbol, mut read: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        while !self.at(close) {
            read(self)?;
            if !self.eat(Symbol::Comma) {
                break;
            }
        }
        Ok(())
    }

    pub fn comma(&mut self) -> Parsed<()> {
        self.expect(Symbol::Comma, "`,`").map(drop)
    }

    pub fn string(&mut self) -> Parsed<Cow<'a, str>> {
        let token = self.expect(Symbol::Quoted, "a quoted string")?;
        let (start, end) = (token.start(), token.end());
        let hint = r#"write a backslash as \\; the other escapes are \", \n, \r, \t and \u{…}"#;
        unquote(&self.text[start + 1..end - 1]).ok_or_else(|| Finding::new(Code::Syntax, start, "unknown escape", hint))
    }

    #[inline]
    pub fn word_or_string(&mut self) -> Parsed<Cow<'a, str>> {
        let word = self.word();
        if self.eat(Symbol::Word) { Ok(word.into()) } else { self.string() }
    }

    /// The symbol after the current token and its bracketed arguments, if it has any.
    pub fn symbol_after_arguments(&self) -> Symbol {
        let (mut token, mut open) = (self.next, 0usize);
        loop {
            match token.symbol {
                Symbol::Open => open += 1,
                _ if open == 0 => return token.symbol,
                Symbol::Close if open == 1 => return token_at(self.text, token.end()).symbol,
                Symbol::Close => open -= 1,
                Symbol::End => return Symbol::End,
                _ => {}
            }
            token = token_at(self.text, token.end());
        }
    }

    /// A word that a `let` or a `forall` introduces.
    pub fn new_name(&mut self) -> Parsed<Token> {
        if KEYWORDS.contains(&self.word()) {
            Err(self.unexpected("a name that is not a keyword"))
        } else {
            self.expect(Symbol::Word, "a name")
        }
    }

    #[inline]
    pub fn statement(&mut self) -> Parsed<Statement<'a>> {
        let (keyword, start) = (self.word(), self.token.start());
        if !matches!(keyword, "license" | "licence" | "grant" | "let" | "namespace") {
            let mut finding = self.unexpected("`license`, `grant`, `let` or `namespace`");
            finding.hint = match closest(keyword, ["license", "grant", "let", "namespace"]) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "a statement looks like `license (Alice, Smart(Bob));`, and XML starts with `<`".into(),
            };
            return Err(finding);
        }
        self.advance();
        let statement = match keyword {
            "grant" => Statement::License(Term::ABSENT, self.value(Slot::Grant)?, None),
            "let" | "namespace" => {
                let name = if keyword == "let" { self.new_name()? } else { self.expect(Symbol::Word, "a prefix")? };
                self.expect(Symbol::Equals, "`=`")?;
                match keyword {
                    "let" => Statement::Let(name, self.definition()?),
                    _ => Statement::Namespace(name, self.string()?),
                }
            }
            _ => {
                let id = self.license_id()?;
                self.parenthesised(|parser| {
                    let issuers = parser.value(Slot::Principal)?;
                    if issuers == Term::ANYONE {
                        return Err(Finding::new(Code::Syntax, start, "`*` cannot issue a licence", "name the issuer"));
                    }
                    parser.comma()?;
                    Ok(Statement::License(issuers, parser.value(Slot::Grant)?, id))
                })?
            }
        };
        self.expect(Symbol::Semicolon, "`;`").map(|_| statement)
    }

    fn license_id(&mut self) -> Parsed<Option<Cow<'a, str>>> {
        let (start, hint) = (self.token.start(), "write it as in `license \"urn:shop:17\" (Shop, …);`");
        match (self.token.symbol, self.next.symbol) {
            (Symbol::Quoted, _) => match self.string()? {
                id if id.trim_ascii().is_empty() => {
                    Err(Finding::new(Code::BadValue, start, "the licence's id is empty", hint))
                }
                id => Ok(Some(id)),
            },
            (Symbol::Qualified, _) => Err(Finding::new(Code::Syntax, start, "a licence's id needs quotes", hint)),
            _ => Ok(None),
        }
    }

    /// Skips to a statement's keyword that starts a line or follows a `;`.
    pub fn recover(&mut self, failed_at: usize) {
        self.scope.clear();
        while !self.at(Symbol::End) {
            let before = &self.text[..self.token.start()];
            let signs = [before.ends_with(['\n', '\r']), self.text[..self.previous_end].ends_with(';')];
            let is_keyword = matches!(self.word(), "license" | "licence" | "grant" | "let" | "namespace");
            // A group's members also follow semicolons, and a long grant also has lines, so one sign is not enough.
            let starts_statement = signs == [true; 2] && !self.word().is_empty() || is_keyword && signs.contains(&true);
            if self.token.start() > failed_at && starts_statement {
                return;
            }
            self.advance();
        }
    }
}

//! Seeded random cases in the whole notation. Words are few and parts are reused, so that grants meet.

use super::case::Case;
use fastrand::Rng;
use xrml_eval::Semantics;

/// Every variable's name starts with this, and no other word holds it.
pub const VARIABLE: &str = "var";
const NAMES: [&str; 3] = ["Ann", "Bob", "Cat"];
const PROPERTIES: [&str; 2] = ["Member", "Staff"];
const TIMES: [&str; 4] = [
    r#"valid(until = "2999-01-01T00:00:00Z")"#,
    r#"valid(from = "2020-01-01T00:00:00Z", until = "2030-01-01T00:00:00Z")"#,
    r#"valid(until = "2001-01-01T00:00:00Z")"#,
    r#"periodic(start = "2025-01-01T00:00:00Z", period = "P1M", phase = "P10D", duration = "P9D")"#,
];
const XPATHS: [&str; 5] = [
    r#"xpath("*")"#,
    r#"xpath(".//dsig:KeyName = 'Ann'")"#,
    r#"xpath("not(.//v:cut)")"#,
    r#"xpath("r:forAll")"#,
    r#"xpath("any", lang = "urn:example:other")"#,
];

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub negation: bool,
    /// Only principals named in the case have authority, or are listened to. Anyone else is then a stranger.
    pub closed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Principal,
    Set,
    Right,
    Resource,
    Film,
    Grant,
    Condition,
}

struct Variable {
    name: String,
    sort: Sort,
    binder: String,
}

pub struct Generator {
    rng: Rng,
    options: Options,
    /// The variables of each open block. A variable is declared when it is first used.
    blocks: Vec<Vec<Variable>>,
    declared: usize,
    /// Closed parts, for reuse.
    conclusions: Vec<String>,
    grants: Vec<String>,
    /// Licences that would use what has been granted.
    sequels: Vec<(String, String)>,
}

fn is_closed(text: &str) -> bool {
    !text.contains(VARIABLE)
}

impl Generator {
    pub fn case(seed: u64, options: Options) -> Case {
        let (blocks, conclusions, grants, sequels) = Default::default();
        Generator { rng: Rng::with_seed(seed), options, blocks, declared: 0, conclusions, grants, sequels }.files()
    }

    fn files(mut self) -> Case {
        let (mut licenses, mut roots) = (Vec::new(), Vec::new());
        for _ in 0..self.rng.usize(3..8) {
            let grant = self.grant(2);
            self.grants.push(grant.clone());
            if self.chance(55) { roots.push(grant) } else { licenses.push((self.name(), grant)) }
        }
        for (issuer, grant) in &licenses {
            match self.rng.u8(..10) {
                0..3 => roots.push(format!("Perm({issuer}, issue, {grant})")),
                3..5 => roots.push(format!("forall {VARIABLE} (Perm({issuer}, issue, {VARIABLE}))")),
                5..7 => roots.push(self.block(|this| format!("Perm({issuer}, issue, {})", this.declare(Sort::Grant)))),
                _ => {}
            }
        }
        licenses.extend(std::mem::take(&mut self.sequels).into_iter().take(4));
        let mut questions: Vec<String> = (0..6).map(|_| self.question()).collect();
        questions.extend(self.rng.choice(&licenses).map(|(issuer, grant)| format!("Perm({issuer}, issue, {grant})")));
        let semantics = [Semantics::Corrected, Semantics::Corrected, Semantics::Mpeg21, Semantics::Original];
        let (semantics, rumour) = (semantics[self.rng.usize(..4)], self.affirmation(0));
        let assumed = Vec::from_iter(self.chance(20).then(|| format!("v:fee(principal({}))", self.name())));
        Case { semantics, licenses, roots, questions, rumour, assumed }
    }

    fn question(&mut self) -> String {
        let conclusion = self.conclusion(1);
        if self.chance(12) { format!("Said({}, {conclusion})", self.speaker()) } else { conclusion }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick(&mut self, words: &[&str]) -> String {
        words[self.rng.usize(..words.len())].into()
    }

    fn name(&mut self) -> String {
        self.pick(&NAMES)
    }

    fn not(&mut self, percent: u8) -> &'static str {
        if self.options.negation && self.chance(percent) { "not " } else { "" }
    }

    fn block(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        self.blocks.push(Vec::new());
        let body = body(self);
        let binders: Vec<String> = self.blocks.pop().unwrap().into_iter().map(|variable| variable.binder).collect();
        if binders.is_empty() { body } else { format!("forall {} ({body})", binders.join(", ")) }
    }

    fn declare(&mut self, sort: Sort) -> String {
        self.declared += 1;
        let name = format!("{VARIABLE}{}", self.declared);
        let kind = match sort {
            Sort::Set => ": r:allPrincipals",
            Sort::Film => ": v:film",
            Sort::Principal if self.chance(10) => ": r:keyHolder",
            Sort::Principal => ": r:principal",
            _ => "",
        };
        // A pattern mentions no variable of the blocks around it.
        let blocks = std::mem::take(&mut self.blocks);
        let has_pattern = self.chance(if sort == Sort::Grant { 60 } else { 20 });
        let pattern = if has_pattern { format!(" where [{}]", self.pattern(sort)) } else { String::new() };
        self.blocks = blocks;
        let outer = self.rng.usize(..self.blocks.len());
        let block = if self.chance(50) { outer } else { self.blocks.len() - 1 };
        self.blocks[block].push(Variable { binder: format!("{name}{kind}{pattern}"), name: name.clone(), sort });
        name
    }

    /// A variable that is in scope, which is likelier than a new one.
    fn variable(&mut self, sort: Sort, percent: u8) -> Option<String> {
        let known: Vec<String> =
            self.blocks.iter().flatten().filter(|known| known.sort == sort).map(|known| known.name.clone()).collect();
        if !known.is_empty() && self.chance(55) {
            return self.rng.choice(known);
        }
        (!self.blocks.is_empty() && self.chance(percent)).then(|| self.declare(sort))
    }

    fn pattern(&mut self, sort: Sort) -> String {
        match (sort, self.rng.u8(..10)) {
            (Sort::Principal | Sort::Set, 0..3) => format!("has({})", self.pick(&PROPERTIES)),
            (Sort::Principal | Sort::Set, 3..6) => format!("has({}, issuers({}))", self.pick(&PROPERTIES), self.name()),
            (Sort::Principal, 6..8) => format!("equals(principal({}))", self.name()),
            (Sort::Grant, 0..8) => self.grant_pattern(),
            (Sort::Resource | Sort::Film, 0..4) => "equals(v:film(v:cut))".into(),
            _ => self.pick(&XPATHS),
        }
    }

    fn grant_pattern(&mut self) -> String {
        let principal = match self.rng.u8(..6) {
            0 => format!("principal = {}", self.principal()),
            1 | 2 => format!("principal = matching({})", self.pattern(Sort::Principal)),
            _ => String::new(),
        };
        let (kind, rest) = match self.rng.u8(..8) {
            0 => ("group", "member = grantPattern(), member = grantPattern(right = play)".into()),
            1 => ("group", "member = grantPattern()".into()),
            2 => ("grant", format!("whole = {}", self.pick(&XPATHS))),
            3 => ("grant", format!("resource = {}", self.resource())),
            4 => ("grant", format!("condition = {}", self.pick(&["true", "v:paid"]))),
            5 => ("grant", String::new()),
            _ => ("grant", "right = play".into()),
        };
        let parts: Vec<String> = [principal, rest].into_iter().filter(|part| !part.is_empty()).collect();
        format!("{kind}Pattern({})", parts.join(", "))
    }

    fn single(&mut self) -> String {
        match self.variable(Sort::Principal, 25) {
            Some(variable) => variable,
            None if self.chance(4) => r#"v:machine("1")"#.into(),
            None => self.name(),
        }
    }

    fn principal(&mut self) -> String {
        match self.variable(Sort::Set, 4).ok_or_else(|| self.rng.u8(..40)) {
            Ok(variable) => variable,
            Err(0..5) => format!("{{{}, {}}}", self.single(), self.single()),
            Err(5) => format!("{{{}, {}}}", self.variable(Sort::Set, 30).unwrap_or("Ann, Bob".into()), self.single()),
            Err(6) => "{}".into(),
            Err(_) => self.single(),
        }
    }

    /// One who has authority, or is listened to.
    fn speaker(&mut self) -> String {
        if self.options.closed || self.chance(60) { self.name() } else { self.principal() }
    }

    fn holder(&mut self) -> String {
        if self.chance(8) { "*".into() } else { self.principal() }
    }

    fn resource(&mut self) -> String {
        let variable = self.variable(Sort::Resource, 12).or_else(|| self.variable(Sort::Film, 4));
        variable.unwrap_or_else(|| match self.rng.u8(..12) {
            0 | 1 => format!("v:film({})", self.variable(Sort::Resource, 50).unwrap_or("v:cut".into())),
            2 => format!("v:seat(principal({}))", self.single()),
            3 => "album".into(),
            _ => "song".into(),
        })
    }

    /// A right and its resource.
    fn act(&mut self) -> String {
        let right = self.pick(&["play", "play", "play", "play", "print", "v:use"]);
        if self.chance(4) { right } else { format!("{right}, {}", self.resource()) }
    }

    fn affirmation(&mut self, depth: u8) -> String {
        let reused = if self.blocks.is_empty() { 65 } else { 25 };
        if !self.conclusions.is_empty() && self.chance(reused) {
            return self.rng.choice(&self.conclusions).unwrap().clone();
        }
        let conclusion = match self.rng.u8(..20) {
            0..8 => format!("{}({})", self.pick(&PROPERTIES), self.holder()),
            8..12 if depth > 0 => {
                let (issuer, grant) = (self.speaker(), self.mentioned_grant(depth - 1));
                if NAMES.contains(&issuer.as_str()) && is_closed(&grant) {
                    self.sequels.push((issuer.clone(), grant.clone()));
                }
                format!("Perm({issuer}, issue, {grant})")
            }
            12 => match self.variable(Sort::Right, 80) {
                Some(right) => format!("Perm({}, {right}, {})", self.speaker(), self.resource()),
                None => format!("Perm({}, lend)", self.holder()),
            },
            _ => format!("Perm({}, {})", self.holder(), self.act()),
        };
        self.conclusions.extend(is_closed(&conclusion).then(|| conclusion.clone()));
        conclusion
    }

    fn conclusion(&mut self, depth: u8) -> String {
        format!("{}{}", self.not(15), self.affirmation(depth))
    }

    fn mentioned_grant(&mut self, depth: u8) -> String {
        match self.variable(Sort::Grant, 25) {
            Some(variable) => variable,
            None => self.written_grant(depth),
        }
    }

    fn written_grant(&mut self, depth: u8) -> String {
        let known = self.rng.choice(&self.grants).cloned().filter(|grant| grant.len() < 200 && self.chance(45));
        known.unwrap_or_else(|| self.grant(depth))
    }

    fn condition(&mut self, depth: u8) -> String {
        match self.variable(Sort::Condition, 3).ok_or_else(|| self.rng.u8(..40)) {
            Ok(variable) => variable,
            Err(0..7) => format!("{}Said({}, {})", self.not(20), self.speaker(), self.conclusion(depth)),
            Err(7) => format!("Said(jointly(Ann, Bob), {})", self.conclusion(0)),
            Err(8..12) => self.pick(&TIMES),
            Err(12..15) => "v:paid".into(),
            Err(15) => format!("v:fee(principal({}))", self.single()),
            Err(16) => "true".into(),
            Err(17..20) => format!("issued({}, issuers({}))", self.grant_pattern(), self.speaker()),
            Err(20..22) if depth > 0 => {
                format!("issued({}, issuers({}))", self.mentioned_grant(depth - 1), self.speaker())
            }
            Err(22..25) if depth > 0 => {
                format!("under(roots({}), {})", self.written_grant(depth - 1), self.conclusion(0))
            }
            Err(25) if depth > 0 => format!("({} & {})", self.condition(depth - 1), self.condition(depth - 1)),
            Err(_) => self.conclusion(depth),
        }
    }

    fn control(&mut self) -> String {
        let mut constraints = Vec::new();
        if self.chance(35) {
            constraints.push(format!("depth({})", self.rng.u8(..3)));
        }
        if self.chance(25) {
            constraints.push("unchanged".into());
        }
        match self.rng.u8(..10) {
            0 | 1 => constraints.push(format!("to({}, {})", self.name(), self.principal())),
            2 => {
                let receivers = self.block(|this| format!("{}, {}", this.single(), this.name()));
                constraints.push(format!("to({receivers})"));
            }
            _ => {}
        }
        if constraints.is_empty() { "delegable".into() } else { format!("delegable({})", constraints.join(", ")) }
    }

    fn group(&mut self, holder: Option<String>, depth: u8) -> (String, String) {
        let members: Vec<String> = (0..self.rng.u8(1..3)).map(|_| self.grant(depth)).collect();
        let opening = holder.map_or("group".into(), |holder| format!("group for {holder}"));
        (opening, format!("{{ {} }}", members.join("; ")))
    }

    /// A delegable conclusion or group. A copy that its holder might issue becomes a sequel.
    fn delegable(&mut self, condition: &str, depth: u8) -> String {
        let holder = if self.options.closed || self.chance(70) { self.name() } else { self.holder() };
        let receiver = if self.chance(70) { self.name() } else { self.holder() };
        let [original, copy] = if depth > 0 && self.chance(15) {
            let (_, members) = self.group(None, depth - 1);
            [&holder, &receiver].map(|who| format!("group for {who} {members}"))
        } else {
            let act = self.act();
            [&holder, &receiver].map(|who| format!("Perm({who}, {act})"))
        };
        self.conclusions.extend((is_closed(&copy) && copy.starts_with("Perm")).then(|| copy.clone()));
        let condition = if self.chance(15) { "v:paid -> " } else { condition };
        let control = if self.chance(30) { self.control() } else { String::new() };
        let binders: Vec<&str> = self.blocks.iter().flatten().map(|variable| variable.binder.as_str()).collect();
        let body = format!("{condition}{copy} {control}");
        let copy = if is_closed(&body) || binders.is_empty() {
            body
        } else {
            format!("forall {} ({body})", binders.join(", "))
        };
        let issuer = if NAMES.contains(&holder.as_str()) { holder } else { self.name() };
        self.sequels.push((issuer, copy));
        format!("{original} {}", self.control())
    }

    fn grant(&mut self, depth: u8) -> String {
        self.block(|this| {
            let count = [0, 0, 0, 0, 1, 1, 1, 2][this.rng.usize(..8)];
            let conditions: Vec<String> = (0..count).map(|_| this.condition(depth.min(1))).collect();
            let condition = if count == 0 { String::new() } else { format!("{} -> ", conditions.join(" & ")) };
            let head = match this.rng.u8(..20) {
                0..3 if depth > 0 => {
                    let holder = this.chance(50).then(|| this.principal());
                    let (opening, members) = this.group(holder, depth - 1);
                    format!("{opening} {members}")
                }
                3..6 => this.delegable(&condition, depth),
                _ => this.conclusion(depth),
            };
            format!("{condition}{head}")
        })
    }
}

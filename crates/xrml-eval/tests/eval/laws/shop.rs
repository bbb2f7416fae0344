//! Seeded random cases in the forms that the short cuts are for: many rules with one conclusion, rules under rules,
//! lent copies, patterns that pick by name, and denials. Few variables have endlessly many values, so that grounding
//! everything is exact.

use super::case::Case;
use fastrand::Rng;
use xrml_eval::Semantics;

const NAMES: [&str; 4] = ["Ann", "Bob", "Cat", "Dan"];
const PROPERTIES: [&str; 4] = ["Member", "Staff", "Minor", "Guest"];
const RESOURCES: [&str; 4] = ["song", "album", r#"v:film(rated = "g")"#, r#"v:film(rated = "r")"#];

struct Shop {
    rng: Rng,
    negation: bool,
}

pub fn case(seed: u64, negation: bool) -> Case {
    let mut shop = Shop { rng: Rng::with_seed(seed), negation };
    let (mut licenses, mut roots) = (Vec::new(), Vec::new());
    for _ in 0..shop.rng.usize(6..if negation { 13 } else { 24 }) {
        match shop.rng.u8(..20) {
            0 | 1 => shop.lend(&mut licenses),
            19 => {
                let (speaker, rating) = (shop.pick(&NAMES), shop.pick(&["g", "r"]));
                licenses.push((speaker.clone(), format!("Perm(Ann, play, {})", shop.pick(&RESOURCES[2..]))));
                let pattern = format!("xpath(\"@rated='{rating}'\")");
                roots.push(format!(
                    "forall var where [{pattern}] (Said({speaker}, Perm(Ann, play, var)) -> {})",
                    shop.fact(10)
                ));
            }
            2..10 => roots.push(shop.grant()),
            _ => licenses.push((shop.pick(&NAMES), shop.grant())),
        }
    }
    let trusted = NAMES.iter().filter(|_| shop.rng.u8(..10) < 4);
    roots.extend(trusted.map(|name| format!("forall var (Perm({name}, issue, var))")));
    let question = |shop: &mut Shop| {
        let conclusion = shop.fact(15);
        if shop.chance(20) { format!("Said({}, {conclusion})", shop.pick(&NAMES)) } else { conclusion }
    };
    let mut questions = Vec::from_iter((0..8).map(|_| question(&mut shop)));
    questions.extend(licenses.iter().take(2).map(|(issuer, grant)| format!("Perm({issuer}, issue, {grant})")));
    let semantics =
        [Semantics::Corrected, Semantics::Corrected, Semantics::Mpeg21, Semantics::Original][shop.rng.usize(..4)];
    let assumed = Vec::from_iter(shop.chance(20).then(|| format!("v:fee(principal({}))", shop.pick(&NAMES))));
    Case { semantics, licenses, roots, questions, rumour: "Member(Ann)".into(), assumed }
}

impl Shop {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick(&mut self, words: &[&str]) -> String {
        // The first words are the likeliest, so that grants meet.
        words[self.rng.usize(..words.len()).min(self.rng.usize(..=words.len()))].into()
    }

    fn not(&mut self, percent: u8) -> &'static str {
        if self.negation && self.chance(percent) { "not " } else { "" }
    }

    fn about(&mut self, holder: &str, denied: u8) -> String {
        let not = self.not(denied);
        match self.chance(65) {
            true => format!("{not}{}({holder})", self.pick(&PROPERTIES)),
            false => format!("{not}Perm({holder}, play, {})", self.pick(&RESOURCES)),
        }
    }

    fn fact(&mut self, denied: u8) -> String {
        let holder = match self.rng.u8(..30) {
            0 => "*".into(),
            1 => "{Ann, Bob}".into(),
            _ => self.pick(&NAMES),
        };
        self.about(&holder, denied)
    }

    fn condition(&mut self) -> String {
        match self.rng.u8(..24) {
            0..8 => self.about("var", 15),
            8..14 => format!("{}Said({}, {})", self.not(20), self.pick(&NAMES), self.about("var", 8)),
            14 => format!("Said({{Bob, Cat}}, {})", self.about("var", 8)),
            15 => format!("Said(var, {})", self.fact(8)),
            16 => format!("Said({}, {})", self.pick(&NAMES), self.fact(8)),
            17 => self.fact(15),
            18 => format!("valid(until = \"{}-01-01T00:00:00Z\")", self.pick(&["2001", "2999"])),
            19 => "v:fee(principal(var))".into(),
            20 => format!("issued(grantPattern(principal = {}), issuers({}))", self.pick(&NAMES), self.pick(&NAMES)),
            _ => self.pick(&["v:paid", "v:late"]),
        }
    }

    fn grant(&mut self) -> String {
        let (kind, name) = (self.rng.u8(..24), self.pick(&NAMES));
        let conditions =
            Vec::from_iter((0..self.rng.usize(1..3).min(self.rng.usize(1..4))).map(|_| self.condition())).join(" & ");
        let head = match kind {
            0..8 => return self.fact(8),
            8 => return format!("forall var (Perm({name}, issue, var))"),
            10 if self.chance(40) => format!("{}Perm(var, play, var2)", self.not(60)),
            11 => format!("{}Perm({name}, issue, {})", self.not(15), self.about("var", 0)),
            12 => self.fact(30),
            _ => self.about("var", 25),
        };
        format!("forall var: r:principal{} ({conditions} -> {head})", if head.contains("var2") { ", var2" } else { "" })
    }

    /// Delegable grants that differ in their conditions and receivers, and a copy.
    fn lend(&mut self, licenses: &mut Vec<(String, String)>) {
        let condition = |shop: &mut Shop| shop.pick(&["v:paid", "v:late", "v:paid & v:late"]);
        for _ in 0..2 {
            let control = match self.rng.u8(..4) {
                0 => "delegable(unchanged)".into(),
                1 => "delegable".into(),
                _ => format!("delegable(to({}, {}))", self.pick(&NAMES), self.pick(&NAMES)),
            };
            licenses.push(("Ann".into(), format!("{} -> Perm(Bob, play, song) {control}", condition(self))));
        }
        licenses.insert(0, ("Bob".into(), format!("{} -> Perm({}, play, song)", condition(self), self.pick(&NAMES))));
    }
}

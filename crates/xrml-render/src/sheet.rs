//! One licence as labelled rows, for a terminal or a page to show.

use crate::words::{quoted, value, who};
use serde::Serialize;
use xrml::text::{count, printable};
use xrml::{Description, Entry, Fact, LicenseKind, SignatureState};

const WIDTH: usize = 100;
/// Of a licence's grants, and of its lines of other facts.
const SHOWN: usize = 20;

/// The facts that get a line of their own, in order, with their labels. No label comes from a licence.
fn leading_facts(kind: LicenseKind) -> &'static [(&'static str, &'static str)] {
    match kind {
        LicenseKind::License => &[
            ("productName", "product"),
            ("productDescription", "description"),
            ("productSkuId", "activation id"),
            ("oem", "maker"),
        ],
        LicenseKind::Manifest => &[
            ("application", "application"),
            ("version", "version"),
            ("publisher", "publisher"),
            ("updates_from", "updates from"),
        ],
        _ => &[
            ("owner", "owner"),
            ("licensing_url", "server"),
            ("policy", "policy"),
            ("policy_description", ""),
            ("content", "content"),
            ("issued_to", "issued to"),
            ("issued_by", "issued by"),
            ("issued", "issued"),
        ],
    }
}

/// Where a front end shows what a sheet leaves out.
pub struct Elsewhere {
    pub grants: &'static str,
    pub facts: &'static str,
}

#[derive(Debug, Serialize)]
pub struct Sheet {
    pub heading: String,
    pub rows: Vec<Row>,
}

#[derive(Debug, Serialize)]
pub struct Row {
    /// Empty where the row goes on from the one above.
    pub label: &'static str,
    pub parts: Vec<(Tone, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Plain,
    Good,
    Bad,
    Doubtful,
}

impl Sheet {
    /// `sought` is what the licence was found by. It gets a row of its own if no other shows it.
    pub fn of(entry: Entry, sought: Option<&str>, elsewhere: &Elsewhere) -> Sheet {
        let license = entry.license();
        let mut block = filled(entry, elsewhere);
        let heading = heading(license);
        if let Some((found, sought)) =
            [license].into_iter().chain(entry.chain()).chain(entry.enclosed()).find_map(Description::found).zip(sought)
        {
            let parts = block.rows.iter().flat_map(|row| &row.parts).map(|(_, text)| text);
            if !parts.chain([&heading]).any(|text| text.to_lowercase().contains(&sought.to_lowercase())) {
                block.claim("found", &printable(found));
            }
        }
        Sheet { heading, rows: block.rows }
    }
}

fn heading(license: &Description) -> String {
    match (license.kind(), license.title()) {
        (LicenseKind::PublishingLicense, _) => "Publishing licence of a protected file".into(),
        (LicenseKind::UseLicense, _) => "Use licence".into(),
        (LicenseKind::Template, _) => "Rights policy template".into(),
        (_, Some(title)) => quoted(title),
        (LicenseKind::Manifest, _) if license.issuers().is_empty() => "Unsigned manifest".into(),
        (LicenseKind::Manifest, _) => "Signed manifest".into(),
        _ => format!("Licence at line {}", license.line()),
    }
}

struct Block<'a> {
    license: &'a Description,
    elsewhere: &'a Elsewhere,
    rows: Vec<Row>,
}

fn filled<'a>(entry: Entry<'a>, elsewhere: &'a Elsewhere) -> Block<'a> {
    let license = entry.license();
    let mut block = Block { license, elsewhere, rows: Vec::new() };
    let leading = leading_facts(license.kind());
    for (name, label) in leading {
        let facts = license.facts().iter().filter(|fact| fact.name() == *name);
        facts.take(SHOWN).for_each(|fact| block.claim(label, &value(fact.value())));
    }
    block.end();
    block.signers();
    block.chain(entry.chain());
    block.enclosed(entry.enclosed());
    license.id().iter().for_each(|id| block.claim("id", &value(id)));
    block.references();
    block.grants();
    let is_told = |fact: &Fact| {
        let is_rms = !matches!(license.kind(), LicenseKind::License | LicenseKind::Manifest);
        fact.is_reference()
            || leading.iter().any(|(name, _)| *name == fact.name())
            || (is_rms && matches!(fact.name(), "until" | "policy_translation"))
            || (license.kind() == LicenseKind::PublishingLicense && fact.name() == "referral")
    };
    block.other_facts(license.facts().iter().filter(|fact| !is_told(fact)));
    block.advice();
    block
}

impl Block<'_> {
    fn row(&mut self, label: &'static str, text: &str) {
        self.rows.push(Row { label, parts: vec![(Tone::Plain, text.into())] });
    }

    fn append(&mut self, tone: Tone, text: &str) {
        self.rows.last_mut().into_iter().for_each(|row| row.parts.push((tone, text.into())));
    }

    /// Marks the last row as something that the licence only claims, unless that is signed.
    fn doubt(&mut self) {
        if !self.license.is_verified() {
            self.append(Tone::Doubtful, " (unverified)");
        }
    }

    fn claim(&mut self, label: &'static str, text: &str) {
        self.row(label, text);
        self.doubt();
    }

    fn end(&mut self) {
        let Some(until) = self.license.until().map(value) else { return };
        self.row("until", &until);
        if self.license.is_expired() {
            self.append(Tone::Plain, ", ");
            self.append(Tone::Bad, "expired");
        }
        self.doubt();
    }

    fn signers(&mut self) {
        for issuer in self.license.issuers() {
            let (label, tone, state) = match issuer.signature() {
                SignatureState::Verified => ("signed by", Tone::Good, "signature verified"),
                SignatureState::Invalid => ("issuer", Tone::Bad, "signature invalid"),
                SignatureState::None => ("issuer", Tone::Doubtful, "unsigned"),
                _ => ("issuer", Tone::Doubtful, "signature unchecked"),
            };
            // A manifest's publisher and a Rights Management issuer's name have rows of their own.
            let subject = issuer.certificate_subject().filter(|_| self.license.kind() == LicenseKind::License);
            let subject = subject.map(|subject| format!(" (certificate subject {})", quoted(subject)));
            self.row(label, &format!("{}{}, ", who(issuer), subject.unwrap_or_default()));
            self.append(tone, state);
            issuer.timestamp().iter().for_each(|time| self.claim("timestamp", time));
        }
        if self.license.issuers().is_empty() {
            self.row("issuer", "none");
        }
        self.license.remarks().iter().for_each(|remark| self.row("note", &printable(remark)));
    }

    fn chain(&mut self, chain: &[Description]) {
        if chain.is_empty() {
            return;
        }
        let holder = |certificate: &Description| certificate.fact("issued_to").map_or("no name".into(), quoted);
        self.row("chain", &format!("{}: ", Vec::from_iter(chain.iter().take(SHOWN).map(holder)).join(", ")));
        match chain.iter().filter(|certificate| !certificate.is_verified()).count() {
            0 => self.append(Tone::Good, &format!("{} verified", count(chain.len(), "certificate"))),
            bad => self.append(Tone::Bad, &format!("{bad} of {} not verified", count(chain.len(), "certificate"))),
        }
    }

    fn enclosed(&mut self, licenses: &[Description]) {
        for license in licenses.iter().take(SHOWN) {
            let fact = |name| license.fact(name).map_or("no name".into(), quoted);
            match license.kind() {
                LicenseKind::UseLicense => self.row("use licence", &format!("for {}", fact("issued_to"))),
                _ => self.row("template", &fact("policy")),
            }
            if license.fact("content").is_some_and(|own| !self.is_content(own)) {
                self.append(Tone::Plain, ", to other content");
            }
            license.until().iter().for_each(|until| self.append(Tone::Plain, &format!(", until {}", value(until))));
            if license.is_expired() {
                self.append(Tone::Plain, ", ");
                self.append(Tone::Bad, "expired");
            }
            self.append(Tone::Plain, ": ");
            match license.is_verified() {
                true => self.append(Tone::Good, "verified"),
                false => self.append(Tone::Bad, "not verified"),
            }
        }
        if licenses.len() > SHOWN {
            self.row("", &format!("and {} more; {}", licenses.len() - SHOWN, self.elsewhere.facts));
        }
    }

    fn is_content(&self, id: &str) -> bool {
        self.license.fact("content").is_none_or(|own| own.eq_ignore_ascii_case(id))
    }

    fn references(&mut self) {
        for (place, reference) in self.license.refers_to().iter().enumerate() {
            let (tone, whereabouts) = match reference.file() {
                Some(file) if file == self.license.file() => (Tone::Plain, "in this file".into()),
                Some(file) => (Tone::Plain, format!("in {}", printable(file))),
                None => (Tone::Doubtful, "missing from these paths".into()),
            };
            let text = format!("{} {}, ", value(reference.name()), value(reference.id()));
            self.row(if place == 0 { "refers to" } else { "" }, &text);
            self.append(tone, &whereabouts);
            self.doubt();
        }
    }

    fn grants(&mut self) {
        let grants = self.license.grants();
        for (place, grant) in grants.iter().take(SHOWN).enumerate() {
            self.claim(if place == 0 { "grants" } else { "" }, grant);
        }
        if grants.len() > SHOWN {
            self.row("", &format!("and {}; {}", count(grants.len() - SHOWN, "more grant"), self.elsewhere.grants));
        }
    }

    /// Several to a line, since few people need them.
    fn other_facts<'f>(&mut self, facts: impl Iterator<Item = &'f Fact>) {
        let word = |text: &str| if text.is_empty() || text.contains(' ') { quoted(text) } else { value(text) };
        let mut lines: Vec<String> = Vec::new();
        for fact in facts {
            let pair = word(fact.name()) + "=" + &word(fact.value());
            match lines.last_mut() {
                Some(line) if line.len() + pair.len() < WIDTH => line.extend(["  ", &pair]),
                _ => lines.push(pair),
            }
        }
        for (place, line) in lines.iter().take(SHOWN).enumerate() {
            self.claim(if place == 0 { "other facts" } else { "" }, line);
        }
        if lines.len() > SHOWN {
            self.row("", &format!("and more; {}", self.elsewhere.facts));
        }
    }

    fn advice(&mut self) {
        let license = self.license;
        if license.kind() != LicenseKind::PublishingLicense {
            if license.is_encrypted() {
                self.row("rights", "some or all are encrypted, and cannot be shown");
            }
            return;
        }
        if license.is_encrypted() {
            self.row("rights", "encrypted: only its server can say who may open the file, and xrml decrypts nothing");
        }
        let (owner, referral) = (license.fact("owner"), license.fact("referral"));
        let whom = owner.map_or("whoever sent it".into(), value);
        let referral = referral.filter(|address| Some(address.trim_start_matches("mailto:")) != owner);
        let place = referral.map(|address| format!(", or at {}", value(address))).unwrap_or_default();
        let what = if license.is_expired() { "a new copy" } else { "access" };
        self.claim("to open it", &format!("ask {whom} for {what}{place}"));
        if license.is_verified() && license.fact("licensing_url").is_some() {
            self.row("", "then open it in its own application, which signs you in to the server above");
        }
    }
}

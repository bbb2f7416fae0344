//! One licence as a block of text.

use super::words::{quoted, value};
use crate::palette::{BAD, DOUBTFUL, GOOD, Palette};
use xrml::internal::{count, printable};
use xrml::{Description, Fact, IssuerReport, LicenseKind, SignatureState};

const LABEL: usize = 13;
const WIDTH: usize = 100;
/// Of a licence's grants, and of its lines of other facts.
const SHOWN: usize = 20;

/// The facts that get a line of their own, in order, with their labels. No label comes from a licence.
fn leading_facts(kind: LicenseKind) -> &'static [(&'static str, &'static str)] {
    match kind {
        LicenseKind::License => {
            &[("productName", "product"), ("productDescription", "description"), ("productSkuId", "activation id")]
        }
        LicenseKind::Manifest => &[
            ("application", "application"),
            ("version", "version"),
            ("publisher", "publisher"),
            ("updates_from", "updates from"),
        ],
        _ => &[
            ("owner", "owner"),
            ("policy", "policy"),
            ("policy_description", ""),
            ("content", "content"),
            ("licensing_url", "server"),
            ("issued_to", "issued to"),
            ("issued_by", "issued by"),
            ("issued", "issued"),
        ],
    }
}

struct Block<'a> {
    license: &'a Description,
    palette: Palette,
    /// What follows each thing that the licence only claims.
    doubt: String,
    text: String,
}

pub fn render(license: &Description, sought: Option<&str>, palette: Palette) -> String {
    let doubt = if license.is_verified() { String::new() } else { palette.paint(DOUBTFUL, " (unverified)") };
    let mut block = Block { license, palette, doubt, text: String::new() };
    block.heading();
    let leading = leading_facts(license.kind());
    for (name, label) in leading {
        let facts = license.facts().iter().filter(|fact| fact.name() == *name);
        facts.take(SHOWN).for_each(|fact| block.claim(label, &value(fact.value())));
    }
    block.end();
    block.signers();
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
    if let Some((found, sought)) = license.found().zip(sought)
        && !block.text.to_lowercase().contains(&sought.to_lowercase())
    {
        block.claim("found", &printable(found));
    }
    block.text
}

impl Block<'_> {
    fn row(&mut self, label: &str, parts: &[&str]) {
        const SPACES: &str = "               ";
        self.text.extend(["    ", label, &SPACES[label.len().min(LABEL)..]]);
        self.text.extend(parts.iter().copied());
        self.text.push('\n');
    }

    fn claim(&mut self, label: &str, text: &str) {
        self.row(label, &[text, &self.doubt.clone()]);
    }

    fn heading(&mut self) {
        let heading = match (self.license.kind(), self.license.title()) {
            (LicenseKind::PublishingLicense, _) => "Publishing licence of a protected file".into(),
            (LicenseKind::UseLicense, _) => "Use licence".into(),
            (LicenseKind::Template, _) => "Rights policy template".into(),
            (_, Some(title)) => quoted(title),
            (LicenseKind::Manifest, _) => "Signed manifest".into(),
            _ => format!("Licence at line {}", self.license.line()),
        };
        self.text = format!("  {}\n", self.palette.paint(anstyle::Style::new().bold(), &heading));
    }

    fn end(&mut self) {
        let Some(until) = self.license.until().map(value) else { return };
        let state =
            if self.license.is_expired() { format!(", {}", self.palette.paint(BAD, "expired")) } else { "".into() };
        self.claim("until", &(until + &state));
    }

    fn signers(&mut self) {
        for issuer in self.license.issuers() {
            let (label, style, state) = match issuer.signature() {
                SignatureState::Verified => ("signed by", GOOD, "signature verified"),
                SignatureState::Invalid => ("issuer", BAD, "signature invalid"),
                SignatureState::None => ("issuer", DOUBTFUL, "unsigned"),
                _ => ("issuer", DOUBTFUL, "signature unchecked"),
            };
            self.row(label, &[&who(issuer, self.license), ", ", &self.palette.paint(style, state)]);
            issuer.timestamp().iter().for_each(|time| self.claim("timestamp", time));
        }
        if self.license.issuers().is_empty() {
            self.row("issuer", &["none"]);
        }
        self.license.remarks().iter().for_each(|remark| self.row("note", &[&printable(remark)]));
    }

    fn references(&mut self) {
        for (place, reference) in self.license.refers_to().iter().enumerate() {
            let whereabouts = match reference.file() {
                Some(file) if file == self.license.file() => "in this file".into(),
                Some(file) => format!("in {}", printable(file)),
                None => self.palette.paint(DOUBTFUL, "missing from these paths"),
            };
            let text = format!("{} {}, {whereabouts}", value(reference.name()), value(reference.id()));
            self.claim(if place == 0 { "refers to" } else { "" }, &text);
        }
    }

    fn grants(&mut self) {
        let grants = self.license.grants();
        for (place, grant) in grants.iter().take(SHOWN).enumerate() {
            self.claim(if place == 0 { "grants" } else { "" }, grant);
        }
        if grants.len() > SHOWN {
            self.row("", &[&format!("and {}; `xrml convert` shows them", count(grants.len() - SHOWN, "more grant"))]);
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
            self.row("", &["and more; `--format json` has them all"]);
        }
    }

    fn advice(&mut self) {
        let license = self.license;
        if license.kind() != LicenseKind::PublishingLicense {
            if license.is_encrypted() {
                self.row("rights", &["some or all are encrypted, and cannot be shown"]);
            }
            return;
        }
        if license.is_encrypted() {
            self.row(
                "rights",
                &["encrypted: only its server can say who may open the file, and xrml decrypts nothing"],
            );
        }
        let (owner, referral) = (license.fact("owner"), license.fact("referral"));
        let whom = owner.map_or("whoever sent it".into(), value);
        let referral = referral.filter(|address| Some(address.trim_start_matches("mailto:")) != owner);
        let place = referral.map(|address| format!(", or at {}", value(address))).unwrap_or_default();
        let what = if license.is_expired() { "a new copy" } else { "access" };
        self.claim("to open it", &format!("ask {whom} for {what}{place}"));
        if license.is_verified() && license.fact("licensing_url").is_some() {
            self.row("", &["then open it in its own application, which signs you in to the server above"]);
        }
    }
}

/// A name from a licence is always quoted, so that it cannot pass for a built-in one.
fn who(issuer: &IssuerReport, license: &Description) -> String {
    let mut text = match (issuer.known_as(), issuer.key(), issuer.name()) {
        (Some(name), ..) => name.into(),
        (_, Some(key), _) => format!("key({})", quoted(key)),
        (_, _, Some(name)) => format!("the name {}", quoted(name)),
        _ => "one with no RSA key".into(),
    };
    // A manifest's publisher and a Rights Management issuer's name have lines of their own.
    let subject = issuer.certificate_subject().filter(|_| license.kind() == LicenseKind::License);
    text.extend(subject.map(|subject| format!(" (certificate subject {})", quoted(subject))));
    text
}

//! The options that several commands share, and the policy that they describe.

use crate::editions::warn_of_faults;
use crate::failure::Failure;
use crate::flags::Flags;
use crate::paths::Reading;
use crate::remarks::{remark, warn_of_archives, warn_of_archives_in, warn_of_loading};
use clap::ValueEnum;
use std::path::PathBuf;
use xrml::{
    Answer, Builder, Files, Outcome, Policy, Product, Semantics, Session, Severity, Signatures, Time, Validator,
    Vendor, Warning,
};

#[derive(Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
pub enum TableFormat {
    #[default]
    Text,
    /// One JSON object a line
    Json,
    /// For a spreadsheet
    Csv,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum SignatureMode {
    /// A key's licence needs that key's signature; an issuer that is only a name needs none
    #[default]
    Check,
    /// Every licence needs a signature that verifies
    Require,
    /// Signatures are not looked at
    Ignore,
}

impl From<SignatureMode> for Signatures {
    fn from(mode: SignatureMode) -> Signatures {
        match mode {
            SignatureMode::Check => Signatures::Check,
            SignatureMode::Require => Signatures::Require,
            SignatureMode::Ignore => Signatures::Ignore,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum VendorName {
    /// The keys that sign the licences of Windows and Office
    Microsoft,
}

impl From<VendorName> for Vendor {
    fn from(name: VendorName) -> Vendor {
        match name {
            VendorName::Microsoft => Vendor::Microsoft,
        }
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum SemanticsName {
    /// Halpern and Weissman's corrected algorithm
    #[default]
    Corrected,
    /// XrML's own algorithm, defects included
    Original,
    /// The rules of MPEG-21 REL
    Mpeg21,
}

#[derive(clap::Args)]
pub struct PolicyOptions {
    /// Licence files, folders, zip archives or mails, or - for standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Keep only the files of the Windows or Office edition with this name or activation id
    #[arg(long, value_name = "NAME")]
    product: Option<String>,
    #[command(flatten)]
    trust: TrustOptions,
}

impl PolicyOptions {
    pub fn load(&self) -> Result<&'static mut Policy, Failure> {
        match self.product {
            Some(_) => self.load_editions(&self.editions()?),
            None => self.load_files(self.files()),
        }
    }

    fn files(&self) -> Files {
        self.reading().files(&self.paths, "reading")
    }

    /// The rows that `--product` names.
    pub fn editions(&self) -> Result<Vec<Product>, Failure> {
        let catalogue = self.trust.validator().products(self.files())?;
        catalogue
            .unreadable()
            .iter()
            .for_each(|error| remark(Severity::Warning, &format!("skipped a file: {}", error.worded(&Flags))));
        warn_of_archives(catalogue.passed().archives());
        Ok(catalogue.named(self.product.as_deref().unwrap_or_default())?.into_iter().cloned().collect())
    }

    pub fn load_editions(&self, editions: &[Product]) -> Result<&'static mut Policy, Failure> {
        let policy = self.load_files(self.files().only(editions.iter().flat_map(Product::files)))?;
        warn_of_faults(editions, policy.warnings());
        Ok(policy)
    }

    fn load_files(&self, files: Files) -> Result<&'static mut Policy, Failure> {
        let policy = kept(self.trust.builder(files, self.at()).build_or_warnings().map_err(failed)?);
        if policy.has_negation() {
            warn_of_archives_in(policy.warnings());
        }
        Ok(policy)
    }

    /// Loads the policy, and starts a session that gives answers alone. It is for a result about all the licences.
    pub fn session(&self) -> Result<Session<'static>, Failure> {
        let policy = self.load()?;
        warn_of_more_licenses(policy);
        Ok(self.trust.session(policy))
    }

    /// Loads the policy for one question. With no `not`, no licence in an archive can overturn a `yes`.
    pub fn answer(
        &self,
        ask: impl FnOnce(Session<'static>) -> Result<Outcome, xrml::Error>,
    ) -> Result<Outcome, Failure> {
        let policy = &*self.load()?;
        let outcome = ask(self.trust.session(policy))?;
        if outcome.answer() != Answer::Yes {
            warn_of_more_licenses(policy);
        }
        Ok(outcome)
    }

    pub fn reading(&self) -> &Reading {
        &self.trust.reading
    }

    pub fn at(&self) -> Time {
        self.trust.at()
    }

    pub fn has_roots(&self) -> bool {
        self.trust.has_roots()
    }
}

#[derive(clap::Args)]
pub struct TrustOptions {
    /// Take every grant in this file as a root, and use its `let` names
    #[arg(long, value_name = "FILE", help_heading = "Trust")]
    trust: Vec<PathBuf>,
    /// Let this principal issue anything: a built-in or trust file's name, a full fingerprint or a plain name
    #[arg(long, value_name = "WHO", help_heading = "Trust")]
    trust_issuer: Vec<String>,
    /// Let the holder of this public key or certificate (PEM or DER) issue anything
    #[arg(long, value_name = "FILE", help_heading = "Trust")]
    trust_key: Vec<PathBuf>,
    /// Let each of this vendor's own keys issue anything
    #[arg(long, value_name = "VENDOR", value_enum, ignore_case = true, help_heading = "Trust")]
    trust_vendor: Vec<VendorName>,
    /// Revoke the licence ids and key fingerprints in this file, one a line
    #[arg(long, value_name = "FILE", help_heading = "Trust")]
    revoked: Vec<PathBuf>,
    /// When a licence counts
    #[arg(long, value_name = "MODE", value_enum, default_value_t, help_heading = "Trust")]
    signatures: SignatureMode,
    /// Which reading of the language to follow
    #[arg(long, value_name = "S", value_enum, default_value_t, help_heading = "Evaluation")]
    semantics: SemanticsName,
    /// Judge time conditions at this date or time, UTC unless it has a zone [default: now]
    #[arg(long, value_name = "TIME", help_heading = "Evaluation")]
    at: Option<Time>,
    /// Decide territories, counts, rentals, metered time and flat fees by the facts in this JSON file
    #[arg(long, value_name = "FILE", help_heading = "Evaluation")]
    facts: Option<PathBuf>,
    /// Take as met a kind of condition, such as sx:exerciseLimit, or one whole condition
    #[arg(long, value_name = "CONDITION", help_heading = "Evaluation")]
    assume: Vec<String>,
    /// Take as failed a kind of condition, or one whole condition
    #[arg(long, value_name = "CONDITION", help_heading = "Evaluation")]
    deny: Vec<String>,
    /// Answer `unknown` after this many steps [default: grows with the input]
    #[arg(long, value_name = "N", help_heading = "Evaluation")]
    max_steps: Option<u64>,
    #[command(flatten)]
    reading: Reading,
}

impl TrustOptions {
    pub fn at(&self) -> Time {
        self.at.unwrap_or_else(Time::now)
    }

    pub fn session<'p>(&self, policy: &'p Policy) -> Session<'p> {
        policy.session().explain(false).threads(self.reading.threads())
    }

    /// For the rows of `--product`. Other roots may delegate to any key, so only vendors alone make another key a fault.
    fn validator(&self) -> Validator {
        let has_others = !(self.trust.is_empty() && self.trust_issuer.is_empty() && self.trust_key.is_empty());
        let vendors =
            self.trust_vendor.iter().filter(|_| !has_others && !matches!(self.signatures, SignatureMode::Ignore));
        vendors.fold(Validator::new().at(self.at()), |validator, &vendor| validator.trust_vendor(vendor.into()))
    }

    pub fn load_pair(&self, paths: [&PathBuf; 2]) -> Result<[&'static Policy; 2], Failure> {
        let at = self.at();
        let [old, new] = paths.map(|path| self.builder(self.reading.files(std::slice::from_ref(path), "reading"), at));
        Ok(old.build_beside(new).map_err(failed)?.map(|policy| &*kept(policy)))
    }

    fn builder(&self, licenses: Files, at: Time) -> Builder {
        let semantics = match self.semantics {
            SemanticsName::Corrected => Semantics::Corrected,
            SemanticsName::Original => Semantics::Original,
            SemanticsName::Mpeg21 => Semantics::Mpeg21,
        };
        let files = |paths| self.reading.files(paths, "reading");
        let mut builder = Policy::builder()
            .wording(Flags)
            .licenses(licenses)
            .trust(files(&self.trust))
            .trust_key(files(&self.trust_key))
            .revoked(files(&self.revoked))
            .semantics(semantics)
            .signatures(self.signatures.into())
            .at(at);
        builder = self.trust_issuer.iter().fold(builder, |builder, who| builder.trust_issuer(who));
        builder = self.trust_vendor.iter().fold(builder, |builder, &vendor| builder.trust_vendor(vendor.into()));
        builder = self.facts.iter().fold(builder, |builder, path| builder.facts_file(self.reading.file(path)));
        builder = self.assume.iter().fold(builder, |builder, condition| builder.assume(condition));
        builder = self.deny.iter().fold(builder, |builder, condition| builder.deny(condition));
        self.max_steps.into_iter().fold(builder, |builder, steps| builder.max_steps(steps))
    }

    pub fn has_roots(&self) -> bool {
        !(self.trust.is_empty()
            && self.trust_issuer.is_empty()
            && self.trust_key.is_empty()
            && self.trust_vendor.is_empty())
    }
}

/// With a `not` in play, loading has told of the archives already.
fn warn_of_more_licenses(policy: &Policy) {
    if !policy.has_negation() {
        warn_of_archives_in(policy.warnings());
    }
}

fn failed((error, warnings): (xrml::Error, Vec<Warning>)) -> xrml::Error {
    warn_of_loading(&warnings);
    error
}

/// It lives until the process ends, and freeing a million licences first would only take time.
fn kept(policy: Policy) -> &'static mut Policy {
    warn_of_loading(policy.warnings());
    Box::leak(Box::new(policy))
}

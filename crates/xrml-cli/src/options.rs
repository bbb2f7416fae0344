//! The options that several commands share, and the policy that they describe.

use crate::failure::Failure;
use crate::input::{self, Input};
use crate::output;
use clap::ValueEnum;
use std::path::PathBuf;
use xrml_eval::{Policy, Semantics, Session};
use xrml_syntax::{Document, Severity, Signatures, Time};

#[derive(Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    /// One JSON object a line
    Json,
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
    /// Licence files or folders, or - for standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Take every grant in this file as a root, and use its `let` names
    #[arg(long, value_name = "FILE", help_heading = "Trust")]
    trust: Vec<PathBuf>,
    /// Let this principal issue anything: a trust file's name, a full fingerprint or a plain name
    #[arg(long, value_name = "WHO", help_heading = "Trust")]
    trust_issuer: Vec<String>,
    /// Let the holder of this public key or certificate (PEM or DER) issue anything
    #[arg(long, value_name = "FILE", help_heading = "Trust")]
    trust_key: Vec<PathBuf>,
    /// When a licence counts
    #[arg(long, value_name = "MODE", value_enum, default_value_t, help_heading = "Trust")]
    signatures: SignatureMode,
    /// Which reading of the language to follow
    #[arg(long, value_name = "S", value_enum, default_value_t, help_heading = "Evaluation")]
    semantics: SemanticsName,
    /// Judge time conditions at this date or time, UTC unless it has a zone [default: now]
    #[arg(long, value_name = "TIME", help_heading = "Evaluation")]
    at: Option<Time>,
    /// Take every condition of this kind, such as sx:exerciseLimit, as met
    #[arg(long, value_name = "PREFIX:NAME", help_heading = "Evaluation")]
    assume: Vec<String>,
    /// Answer `unknown` after this many steps [default: grows with the input]
    #[arg(long, value_name = "N", help_heading = "Evaluation")]
    max_steps: Option<u64>,
}

/// A policy, and the moment that every session on it uses.
#[derive(Clone, Copy)]
pub struct Loaded {
    policy: &'static Policy,
    at: Time,
}

impl Loaded {
    pub fn session(self) -> Session<'static> {
        self.policy.session().at(self.at)
    }
}

pub fn read(input: &Input) -> Result<Document, Failure> {
    Ok(xrml_xml::read(&input.name, input.bytes()?)?)
}

/// Each file's document, or why it has none. Files in folders that are not licence files are left out.
pub fn read_all(inputs: &[Input]) -> impl Iterator<Item = (&Input, Result<Document, Failure>)> {
    inputs.iter().zip(input::map(inputs, "reading", read)).filter(|(input, result)| match result {
        Ok(document) => !(input.in_folder && document.content().licenses.is_empty()),
        Err(Failure::Input(error)) => !(error.is_unrelated_file() && input.in_folder),
        Err(_) => true,
    })
}

impl PolicyOptions {
    pub fn load(&self) -> Result<Loaded, Failure> {
        let semantics = match self.semantics {
            SemanticsName::Corrected => Semantics::Corrected,
            SemanticsName::Original => Semantics::Original,
            SemanticsName::Mpeg21 => Semantics::Mpeg21,
        };
        let (mut builder, mut warnings) =
            (Policy::builder().semantics(semantics).signatures(self.signatures.into()), Vec::new());
        for input in self.trust.iter().map(|path| Input::named(path)) {
            let document = read(&input)?;
            warnings.extend_from_slice(document.warnings());
            builder = builder.trust(document);
        }
        for input in self.trust_key.iter().map(|path| Input::named(path)) {
            builder = builder.trust(xrml_xml::read_trusted_key(&input.name, &input.bytes()?)?);
        }
        let (inputs, mut files) = (input::expand(&self.paths), 0);
        for (input, result) in read_all(&inputs) {
            files += 1;
            builder = match result {
                Ok(document) => {
                    if document.content().licenses.is_empty() {
                        output::remark(Severity::Warning, &format!("{} holds no licence", input.name));
                    }
                    warnings.extend_from_slice(document.warnings());
                    builder.licenses(document)
                }
                Err(failure) if input.in_folder => {
                    output::remark(Severity::Warning, &format!("skipped a file: {failure}"));
                    builder.skipped_file(&input.name)
                }
                Err(failure) => return Err(failure),
            };
        }
        if files == 0 && !self.paths.is_empty() {
            output::remark(Severity::Warning, "no licence files were found");
        }
        builder = self.trust_issuer.iter().fold(builder, |builder, who| builder.trust_issuer(who));
        builder = self.assume.iter().fold(builder, |builder, condition| builder.assume(condition));
        builder = self.max_steps.into_iter().fold(builder, |builder, steps| builder.max_steps(steps));
        // It lives until the process ends, and freeing a million licences first would only take time.
        let policy = Box::leak(Box::new(builder.build()?));
        input::warn(warnings.iter().chain(policy.warnings()));
        Ok(Loaded { policy, at: self.at.unwrap_or_else(Time::now) })
    }

    pub fn has_roots(&self) -> bool {
        !(self.trust.is_empty() && self.trust_issuer.is_empty() && self.trust_key.is_empty())
    }
}

//! Gathering files and options into a [`Policy`].

use crate::error::{Error, Warning};
use crate::files::{Files, Found, Walk, text_of};
use crate::policy::Policy;
use crate::{documents, facts};
use xrml_eval::{Facts, Semantics};
use xrml_syntax::internal::{Code, wide_mark};
use xrml_syntax::{Diagnostic, Signatures, Time, Vendor, Wording};
use xrml_xml::internal::load_grants;

/// Collects what a [`Policy`] is made of. Roots come only from the `trust` methods, never from a licence.
#[derive(Debug, Default)]
#[must_use]
pub struct Builder {
    options: xrml_eval::Builder,
    licenses: Files,
    trust: Files,
    keys: Files,
    revoked: Files,
    facts: Facts,
    facts_file: Option<Files>,
    at: Option<Time>,
}

impl Policy {
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Builder {
    /// Adds licences. Each counts only if its issuer had the authority to issue it.
    ///
    /// A faulty file that is given by name is an error. One in a folder is skipped, with a [`Warning`]. Under
    /// `not Said` a missing licence could turn `no` into `yes`, so there a question then fails.
    pub fn licenses(mut self, files: impl Into<Files>) -> Self {
        self.licenses.append(files.into());
        self
    }

    /// Makes every grant in these files a root, and lets questions in the notation use their `let` names.
    /// Folders are not searched.
    pub fn trust(mut self, files: impl Into<Files>) -> Self {
        self.trust.append(files.into());
        self
    }

    /// Lets the holder of the public key or certificate in each of these files (PEM or DER) issue anything.
    pub fn trust_key(mut self, files: impl Into<Files>) -> Self {
        self.keys.append(files.into());
        self
    }

    /// Lets a principal issue anything. `who` is a key's built-in name or full fingerprint, else a trust file's
    /// `let` name, else a name.
    pub fn trust_issuer(self, who: &str) -> Self {
        Builder { options: self.options.trust_issuer(who), ..self }
    }

    /// Lets each of the vendor's own keys issue anything.
    pub fn trust_vendor(self, vendor: Vendor) -> Self {
        Builder { options: self.options.trust_vendor(vendor), ..self }
    }

    /// Revokes what these files list: licence ids and whole key fingerprints, one a line, with `#` comments.
    ///
    /// A licence that is listed by id is taken as never issued. What a listed key issued does not count, so a question
    /// in which `not Said` matters then fails.
    pub fn revoked(mut self, files: impl Into<Files>) -> Self {
        self.revoked.append(files.into());
        self
    }

    /// Takes as met every condition of a kind, such as `sx:exerciseLimit`, or one whole condition in the notation.
    /// A whole condition outranks its kind.
    pub fn assume(self, condition: &str) -> Self {
        Builder { options: self.options.assume(condition), ..self }
    }

    /// Like [`Builder::assume`], but takes it as failed. To assume and deny one thing is an error.
    pub fn deny(self, condition: &str) -> Self {
        Builder { options: self.options.deny(condition), ..self }
    }

    /// Gives every session these facts to start with. What is assumed or denied outranks them.
    pub fn facts(self, facts: Facts) -> Self {
        Builder { facts, facts_file: None, ..self }
    }

    /// The same, from exactly one file of JSON.
    pub fn facts_file(self, file: impl Into<Files>) -> Self {
        Builder { facts_file: Some(file.into()), ..self }
    }

    pub fn semantics(self, semantics: Semantics) -> Self {
        Builder { options: self.options.semantics(semantics), ..self }
    }

    pub fn signatures(self, signatures: Signatures) -> Self {
        Builder { options: self.options.signatures(signatures), ..self }
    }

    /// The budget for each question. The default grows with the size of the licences.
    pub fn max_steps(self, steps: u64) -> Self {
        Builder { options: self.options.max_steps(steps), ..self }
    }

    /// Judges time conditions at this moment. By default each session takes the moment when it starts.
    pub fn at(self, time: Time) -> Self {
        Builder { at: Some(time), ..self }
    }

    /// Has explanations use your own words for remedies and settings. For errors and warnings, see [`Error::worded`].
    pub fn wording(self, wording: impl Wording + 'static) -> Self {
        Builder { options: self.options.wording(wording), ..self }
    }

    /// Reads the files.
    pub fn build(self) -> Result<Policy, Error> {
        self.build_or_warnings().map_err(|(error, _)| error)
    }

    /// Like [`Builder::build`]. A skipped file may be the cause of a later error, so an error comes with the warnings
    /// about whole files.
    pub fn build_or_warnings(self) -> Result<Policy, (Error, Vec<Warning>)> {
        self.read()?.finish()
    }

    /// Builds two policies that are to be compared. What either assumes or denies may use the prefixes of both.
    pub fn build_beside(self, other: Builder) -> Result<[Policy; 2], (Error, Vec<Warning>)> {
        let (mut ours, mut theirs) = (self.read()?, other.read()?);
        ours.builder.borrow_prefixes(&theirs.builder);
        theirs.builder.borrow_prefixes(&ours.builder);
        Ok([ours.finish()?, theirs.finish()?])
    }

    fn read(mut self) -> Result<Read, (Error, Vec<Warning>)> {
        let facts = self.facts_file.take().map(facts::read).transpose().map_err(|error| (error, Vec::new()))?;
        let facts = facts.unwrap_or(std::mem::take(&mut self.facts));
        let (at, mut warnings) = (self.at, Vec::new());
        match self.load(&mut warnings) {
            Ok((builder, diagnostics)) => Ok(Read { builder, warnings, diagnostics, at, facts }),
            Err(error) => Err((error, warnings)),
        }
    }

    fn load(self, warnings: &mut Vec<Warning>) -> Result<(xrml_eval::Builder, Vec<Diagnostic>), Error> {
        let (mut builder, mut diagnostics) = (self.options.check_elements(xrml_xml::internal::slips_in), Vec::new());
        let [trust, keys] = [self.trust, self.keys].map(|files| files.threads(self.licenses.allowed_threads()));
        for document in documents::trust_files(trust)?.into_iter().chain(documents::trusted_keys(keys)?) {
            diagnostics.extend_from_slice(document.warnings());
            builder = builder.trust(document);
        }
        for file in Walk::of_named(self.revoked).inputs() {
            let bytes = file.bytes()?;
            let is_wide = wide_mark(&bytes).is_some_and(|mark| !mark.is_empty());
            let (mut list, remarks) = text_of(file.name(), bytes)?;
            // Padding is harmless after a licence. In a list it may be all that a crash has left of some lines.
            list.extend(remarks.iter().any(|remark| remark.kind() == Code::Padding).then_some('\0'));
            diagnostics.extend(remarks);
            builder = builder.revoked_as_saved(file.name(), &list, is_wide);
        }
        let (mut is_vain, mut gathered) = (!self.licenses.is_empty(), Ok(builder));
        let walk = Walk::of(self.licenses);
        documents::for_each_license_file(&walk, load_grants, |_, Found { name: file, in_folder, result }| {
            is_vain = false;
            let Ok(builder) = gathered.as_mut().map(std::mem::take) else { return };
            gathered = match result {
                Ok(document) => {
                    warnings.extend(document.content().licenses.is_empty().then_some(Warning::NoLicense { file }));
                    diagnostics.extend_from_slice(document.warnings());
                    Ok(builder.licenses(document))
                }
                Err(error) if in_folder => {
                    let builder = builder.skipped_file(&file);
                    warnings.push(Warning::Skipped { file, error });
                    Ok(builder)
                }
                Err(error) => Err(error),
            };
        });
        warnings.extend(is_vain.then_some(Warning::NoFiles));
        warnings.extend(
            Some(walk.passed(|_| false).archives()).filter(|&count| count > 0).map(|count| Warning::Archives { count }),
        );
        Ok((gathered?, diagnostics))
    }
}

/// The files of a policy, read.
struct Read {
    builder: xrml_eval::Builder,
    warnings: Vec<Warning>,
    diagnostics: Vec<Diagnostic>,
    facts: Facts,
    at: Option<Time>,
}

impl Read {
    fn finish(self) -> Result<Policy, (Error, Vec<Warning>)> {
        let Read { builder, mut warnings, diagnostics, at, facts } = self;
        let rules = builder.build().map_err(|error| (error.into(), std::mem::take(&mut warnings)))?;
        warnings.extend(diagnostics.into_iter().chain(rules.warnings().iter().cloned()).map(Warning::Diagnostic));
        Ok(Policy { rules, warnings, at, facts: facts.into() })
    }
}

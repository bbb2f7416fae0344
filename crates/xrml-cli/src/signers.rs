//! The options that say whose signatures are expected.

use crate::options::{SignatureMode, VendorName};
use crate::paths::Reading;
use std::path::PathBuf;
use xrml::{Error, KeyNames, Time, Validator};

pub const SIGNERS_NOT_CHECKED: &str =
    "Signers were not checked. To check them, add --trust-vendor, --trust-issuer, --trust-key or --trust-ca.\n";
pub const REVOCATION_NOT_CHECKED: &str = "Revocation was not checked.\n";

#[derive(clap::Args)]
pub struct SignerOptions {
    /// What to ask of signatures
    #[arg(long, value_name = "MODE", value_enum, default_value_t)]
    signatures: SignatureMode,
    /// Expect this vendor's own keys
    #[arg(long, value_name = "VENDOR", value_enum, ignore_case = true, help_heading = "Signers")]
    trust_vendor: Vec<VendorName>,
    /// Expect this key: a built-in name, a full fingerprint or a trust file's name
    #[arg(long, value_name = "WHO", help_heading = "Signers")]
    trust_issuer: Vec<String>,
    /// Expect the key in this public key or certificate (PEM or DER)
    #[arg(long, value_name = "FILE", help_heading = "Signers")]
    trust_key: Vec<PathBuf>,
    /// Expect a certificate that leads to an authority in this file (PEM or DER)
    #[arg(long, value_name = "FILE", help_heading = "Signers")]
    trust_ca: Vec<PathBuf>,
    /// Call keys by the `let` names in this file, which trusts none of them
    #[arg(long, value_name = "FILE", help_heading = "Signers")]
    trust: Vec<PathBuf>,
    /// Judge dates at this date or time, UTC unless it has a zone [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<Time>,
}

impl SignerOptions {
    /// With the names of the trust files' keys.
    pub fn validator(&self, reading: &Reading) -> Result<(Validator, KeyNames), Error> {
        let names = KeyNames::read(reading.files(&self.trust, "reading"))?;
        let mut validator = Validator::new().signatures(self.signatures.into()).at(self.at.unwrap_or_else(Time::now));
        if !self.trust_key.is_empty() {
            validator = validator.trust_key(reading.files(&self.trust_key, "reading"));
        }
        if !self.trust_ca.is_empty() {
            validator = validator.trust_ca(reading.files(&self.trust_ca, "reading"));
        }
        validator = self.trust_issuer.iter().fold(validator, |validator, who| validator.trust_issuer(who));
        validator =
            self.trust_vendor.iter().fold(validator, |validator, &vendor| validator.trust_vendor(vendor.into()));
        Ok((validator.key_names(names.clone()), names))
    }

    pub fn expects_signers(&self) -> bool {
        self.trust_vendor.len() + self.trust_issuer.len() + self.trust_key.len() + self.trust_ca.len() > 0
    }
}

//! What the user has set: whom they trust, the time, and what they say of conditions.

use crate::problem::{Failure, Problem};
use crate::supposing::Supposed;
use crate::wording::Controls;
use serde::Deserialize;
use xrml::{Builder, Policy, Session, Severity, Time, Validator, Vendor};

#[derive(Deserialize, PartialEq, Clone)]
pub struct Trust {
    issuers: Vec<String>,
    microsoft: bool,
}

/// For verdicts. If nobody is trusted, signers are not checked.
#[derive(Deserialize, PartialEq)]
pub struct Checks {
    at: String,
    trust: Trust,
}

/// For answers.
#[derive(Deserialize)]
pub struct Settings {
    at: String,
    pub trust: Trust,
    pub supposed: Supposed,
}

fn time(text: &str) -> Result<Time, Failure> {
    text.parse().map_err(|error| Failure(vec![Problem::plain(Severity::Error, error)]))
}

impl Trust {
    fn vendor(&self) -> impl Iterator<Item = Vendor> {
        self.microsoft.then_some(Vendor::Microsoft).into_iter()
    }
}

impl Checks {
    pub fn at(&self) -> Result<Time, Failure> {
        time(&self.at)
    }

    pub fn validator(&self) -> Result<Validator, Failure> {
        let validator = self.trust.vendor().fold(Validator::new().at(self.at()?), Validator::trust_vendor);
        Ok(self.trust.issuers.iter().fold(validator, |validator, key| validator.trust_issuer(key)))
    }
}

impl Settings {
    pub fn builder(&self) -> Builder {
        let builder = self.trust.vendor().fold(Policy::builder().wording(Controls), Builder::trust_vendor);
        self.trust.issuers.iter().fold(builder, |builder, who| builder.trust_issuer(who))
    }

    /// Of the licences alone, with nothing supposed.
    pub fn session<'p>(&self, policy: &'p Policy) -> Result<Session<'p>, Failure> {
        Ok(policy.session().at(time(&self.at)?))
    }
}

//! What a service knows and no licence does.

use crate::policy::normal_id;
use foldhash::HashMap;
use std::time::Duration;
use xrml_syntax::Time;

/// Where a user is, and how far each licence has been used. A fact that is not given meets no condition.
///
/// It deserializes as `schemas/json/facts.schema.json` says.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Facts {
    pub(super) territory: Territory,
    /// By the one spelling of their ids.
    pub(super) licenses: HashMap<String, LicenseState>,
    pub(super) other_licenses: Option<LicenseState>,
}

/// Where the user is, for `sx:territory`. Letter case does not count.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Territory {
    pub(super) country: Option<String>,
    pub(super) region: Option<String>,
    pub(super) state: Option<String>,
    pub(super) city: Option<String>,
    pub(super) postal_code: Option<String>,
    pub(super) street: Option<String>,
    pub(super) domain: Option<String>,
}

/// What the caller has recorded for one licence.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct LicenseState {
    pub(super) uses: Option<u64>,
    pub(super) first_use: Option<Option<Time>>,
    pub(super) time_used: Option<Duration>,
    pub(super) paid: bool,
}

impl Facts {
    pub fn new() -> Self {
        Facts::default()
    }

    pub fn territory(self, territory: Territory) -> Self {
        Facts { territory, ..self }
    }

    /// The state of the licence with this id, in place of any that was given before.
    pub fn license(mut self, id: &str, state: LicenseState) -> Self {
        self.licenses.insert(normal_id(id).into_owned(), state);
        self
    }

    /// The state of every licence that is not listed. One that is listed takes nothing from it.
    pub fn other_licenses(self, state: LicenseState) -> Self {
        Facts { other_licenses: Some(state), ..self }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.licenses.is_empty() && self.other_licenses.is_none() && self.territory == Territory::default()
    }

    pub(super) fn state_of(&self, id: &str) -> Option<LicenseState> {
        self.licenses.get(&*normal_id(id)).copied().or(self.other_licenses)
    }
}

impl Territory {
    pub fn new() -> Self {
        Territory::default()
    }

    /// A code of ISO 3166, such as `DE`.
    pub fn country(self, code: impl Into<String>) -> Self {
        Territory { country: Some(code.into()), ..self }
    }

    /// A code such as `DE-BY`.
    pub fn region(self, code: impl Into<String>) -> Self {
        Territory { region: Some(code.into()), ..self }
    }

    pub fn state(self, name: impl Into<String>) -> Self {
        Territory { state: Some(name.into()), ..self }
    }

    pub fn city(self, name: impl Into<String>) -> Self {
        Territory { city: Some(name.into()), ..self }
    }

    pub fn postal_code(self, code: impl Into<String>) -> Self {
        Territory { postal_code: Some(code.into()), ..self }
    }

    pub fn street(self, name: impl Into<String>) -> Self {
        Territory { street: Some(name.into()), ..self }
    }

    /// Compared whole, so a domain does not cover those below it.
    pub fn domain(self, uri: impl Into<String>) -> Self {
        Territory { domain: Some(uri.into()), ..self }
    }

    /// Each with the name of the element that it is held against.
    pub(super) fn parts(&self) -> [(&str, Option<&str>); 7] {
        let Territory { country, region, state, city, postal_code, street, domain } = self;
        [
            ("street", street),
            ("postalCode", postal_code),
            ("city", city),
            ("state", state),
            ("region", region),
            ("country", country),
            ("uri", domain),
        ]
        .map(|(element, part)| (element, part.as_deref()))
    }
}

impl LicenseState {
    pub fn new() -> Self {
        LicenseState::default()
    }

    /// How often it has been used, for `sx:exerciseLimit`.
    pub fn uses(self, uses: u64) -> Self {
        LicenseState { uses: Some(uses), ..self }
    }

    /// When it was first used, or `None` if it never was, for `sx:validityIntervalFloating`.
    pub fn first_use(self, time: Option<Time>) -> Self {
        LicenseState { first_use: Some(time), ..self }
    }

    /// For `sx:validityTimeMetered`.
    pub fn time_used(self, time: Duration) -> Self {
        LicenseState { time_used: Some(time), ..self }
    }

    /// Whether its `sx:feeFlat` is paid. An unpaid fee is left to meet, and never fails.
    pub fn paid(self, paid: bool) -> Self {
        LicenseState { paid, ..self }
    }
}

//! What a certificate's extensions let its key do.

use crate::ber::{BIT_STRING, BOOLEAN, PRIMITIVE_0, SEQUENCE, Value};
use crate::certificate::{Certificate, identifier};
use crate::scheme::name_of;
use const_oid::ObjectIdentifier;
use const_oid::db::rfc5280 as id;

const DIGITAL_SIGNATURE: u8 = 0x80;
const NON_REPUDIATION: u8 = 0x40;
const KEY_CERT_SIGN: u8 = 0x04;
const ANY_PURPOSE: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.29.37.0");

/// These limit nothing here, critical or not: no host name or policy is asked for, and revocation is not checked.
const HARMLESS: [ObjectIdentifier; 5] = [
    id::ID_CE_SUBJECT_ALT_NAME,
    id::ID_CE_CERTIFICATE_POLICIES,
    id::ID_CE_POLICY_MAPPINGS,
    id::ID_CE_INHIBIT_ANY_POLICY,
    id::ID_CE_CRL_DISTRIBUTION_POINTS,
];

/// What the key at the start of a chain signed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    License,
    Manifest,
    Timestamp,
}

/// Every `Err` here ends a sentence whose subject is the certificate.
#[derive(Default)]
pub(crate) struct Usage {
    is_authority: Option<bool>,
    path_length: Option<usize>,
    key_usage: Option<u8>,
    purposes: Option<Vec<ObjectIdentifier>>,
    /// A limit on the certificates below, of a kind that is not enforced.
    unenforced: Option<&'static str>,
}

impl Usage {
    pub fn of(certificate: &Certificate) -> Result<Self, String> {
        let (mut usage, mut seen) = (Usage::default(), std::collections::HashSet::new());
        for extension in certificate.parsed.extensions() {
            let oid = identifier(&extension.oid);
            let name = || oid.map_or_else(|| extension.oid.to_id_string(), name_of);
            if !seen.insert(extension.oid.as_bytes()) {
                return Err(format!("has the extension {} twice", name()));
            }
            let read = match oid {
                Some(id::ID_CE_BASIC_CONSTRAINTS) => Usage::read_basic_constraints,
                Some(id::ID_CE_KEY_USAGE) => Usage::read_key_usage,
                Some(id::ID_CE_EXT_KEY_USAGE) => Usage::read_purposes,
                Some(id::ID_CE_POLICY_CONSTRAINTS) => Usage::read_policy_constraints,
                Some(id::ID_CE_NAME_CONSTRAINTS) => {
                    usage.unenforced = Some("name constraints");
                    continue;
                }
                _ if !extension.critical || oid.is_some_and(|oid| HARMLESS.contains(&oid)) => continue,
                _ => return Err(format!("has the critical extension {}, which is not known here", name())),
            };
            let value = Value::first(extension.value).and_then(|value| read(&mut usage, value));
            value.ok_or_else(|| format!("has an extension {} that cannot be read", name()))?;
        }
        Ok(usage)
    }

    fn read_basic_constraints(&mut self, value: Value) -> Option<()> {
        let fields = value.parts(SEQUENCE)?;
        let flag = fields.first().and_then(|first| first.content_if(BOOLEAN));
        self.is_authority = Some(matches!(flag, Some([1..=0xff])));
        if let Some(length) = fields.get(usize::from(flag.is_some())) {
            self.path_length = Some(length.count()?);
        }
        Some(())
    }

    fn read_key_usage(&mut self, value: Value) -> Option<()> {
        self.key_usage = Some(value.content_if(BIT_STRING)?.get(1).copied().unwrap_or(0));
        Some(())
    }

    fn read_purposes(&mut self, value: Value) -> Option<()> {
        self.purposes = Some(value.parts(SEQUENCE)?.into_iter().filter_map(Value::identifier).collect());
        Some(())
    }

    fn read_policy_constraints(&mut self, value: Value) -> Option<()> {
        if value.parts(SEQUENCE)?.iter().any(|field| field.tag == PRIMITIVE_0) {
            self.unenforced = Some("policy constraints");
        }
        Some(())
    }

    fn allows(&self, purpose: Purpose) -> Result<(), String> {
        let (wanted, name) = match purpose {
            Purpose::License => return Ok(()),
            Purpose::Manifest => (id::ID_KP_CODE_SIGNING, "code signing"),
            Purpose::Timestamp => (id::ID_KP_TIME_STAMPING, "time stamping"),
        };
        let is_allowed = self.purposes.as_ref().is_none_or(|all| all.contains(&wanted) || all.contains(&ANY_PURPOSE));
        require(is_allowed, &format!("is not for {name}: its extended key usage leaves that out"))
    }

    pub fn may_sign(&self, purpose: Purpose) -> Result<(), String> {
        let wanted = DIGITAL_SIGNATURE | if purpose == Purpose::Manifest { 0 } else { NON_REPUDIATION };
        require(self.key_usage.is_none_or(|bits| bits & wanted != 0), "has a key usage that leaves out signing")?;
        // Otherwise any publisher could date its own signatures.
        let is_clock = self.purposes.as_ref().is_some_and(|all| all.contains(&id::ID_KP_TIME_STAMPING));
        require(is_clock || purpose != Purpose::Timestamp, "does not have the extended key usage for time stamping")?;
        self.allows(purpose)
    }

    /// Whether it may stand above `below` other authorities. `is_old_root` excuses it from saying that it is one.
    pub fn may_certify(&self, purpose: Purpose, below: usize, is_old_root: bool) -> Result<(), String> {
        require(self.is_authority.unwrap_or(is_old_root), "is not an authority, so it may not issue certificates")?;
        let may_issue = self.key_usage.is_none_or(|bits| bits & KEY_CERT_SIGN != 0);
        require(may_issue, "has a key usage that leaves out issuing certificates")?;
        if let Some(most) = self.path_length.filter(|most| below > *most) {
            return Err(format!("has a path length of {most}, and the authorities below it number {below}"));
        }
        self.unenforced.map_or(Ok(()), |limit| Err(format!("has {limit}, which cannot be checked here")))?;
        self.allows(purpose)
    }

    pub fn has_key_usage(&self) -> bool {
        self.key_usage.is_some()
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

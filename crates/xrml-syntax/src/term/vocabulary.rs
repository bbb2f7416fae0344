//! The terms that every store starts with, at fixed handles.

use super::{Class, Term};

const fn built_in(index: u32) -> Term {
    Term::new(index as usize, Class::Ground)
}

/// Namespaces. Terms use REL's for both dialects, so that a licence means the same in either.
pub mod namespace {
    pub const CORE: &str = "urn:mpeg:mpeg21:2003:01-REL-R-NS";
    pub const SX: &str = "urn:mpeg:mpeg21:2003:01-REL-SX-NS";
    pub const MX: &str = "urn:mpeg:mpeg21:2003:01-REL-MX-NS";
    pub const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
    pub const ENC: &str = "http://www.w3.org/2001/04/xmlenc#";
    pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
    pub const NEGATION: &str = "urn:x-xrml:negation:1";
    pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
    pub const XRML_CORE: &str = "http://www.xrml.org/schema/2002/05/xrml2core";
    pub const XRML_SX: &str = "http://www.xrml.org/schema/2002/05/xrml2sx";
    pub const XRML_MX: &str = "urn:mpeg:mpeg21:2002:01-REL-NS";
    pub const XRML20_CORE: &str = "http://www.xrml.org/schema/2001/11/xrml2core";
    pub const XRML20_SX: &str = "http://www.xrml.org/schema/2001/11/xrml2sx";

    /// The prefixes that need no declaration.
    pub const BUILT_IN: [(&str, &str); 6] =
        [("r", CORE), ("sx", SX), ("mx", MX), ("dsig", DSIG), ("neg", NEGATION), ("xml", XML)];

    /// The namespace that terms use for this one.
    pub fn neutral(uri: &str) -> &str {
        match uri {
            XRML_CORE | XRML20_CORE => CORE,
            XRML_SX | XRML20_SX => SX,
            XRML_MX => MX,
            _ => uri,
        }
    }
}

impl Term {
    pub const ABSENT: Term = built_in(0);
    pub const ANYONE: Term = built_in(1);
    pub const EMPTY_LIST: Term = built_in(2);
    pub const TRUE: Term = built_in(3);
    pub const NO_NAMESPACE: Term = built_in(4);
    pub const CORE: Term = built_in(5);
    pub const SX: Term = built_in(6);
    pub const MX: Term = built_in(7);
    pub const DSIG: Term = built_in(8);
    pub const NEGATION: Term = built_in(9);
    pub const ISSUE: Term = built_in(AFTER_NAMES);
    pub const POSSESS: Term = built_in(AFTER_NAMES + 1);
    pub const UNCHANGED: Term = built_in(AFTER_NAMES + 2);
}

const FIRST_NAME: u32 = 10;
const AFTER_NAMES: u32 = FIRST_NAME + 2 * NAMES.len() as u32;
const FIRST_MULTIMEDIA_RIGHT: u32 = AFTER_NAMES + 3;
pub(super) const COUNT: u32 = FIRST_MULTIMEDIA_RIGHT + 3 * MULTIMEDIA_RIGHTS.len() as u32;

pub(super) const MULTIMEDIA_RIGHTS: [&str; 15] = [
    "play",
    "print",
    "adapt",
    "delete",
    "diminish",
    "embed",
    "enhance",
    "enlarge",
    "execute",
    "extract",
    "install",
    "modify",
    "move",
    "reduce",
    "uninstall",
];

macro_rules! names {
    ($($constant:ident $namespace:ident $local:literal,)*) => {
        /// The element and attribute names that code refers to.
        pub mod name {
            use super::{FIRST_NAME, Term, built_in};

            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Place { $($constant,)* }
            // Each name takes two handles: its local name, then itself.
            $(pub const $constant: Term = built_in(FIRST_NAME + 2 * Place::$constant as u32 + 1);)*
        }
        pub(super) const NAMES: &[(Term, &str)] = &[$((Term::$namespace, $local),)*];
    };
}

names! {
    LICENSE_PART CORE "licensePart",
    PRINCIPAL CORE "principal",
    RIGHT CORE "right",
    RESOURCE CORE "resource",
    CONDITION CORE "condition",
    TRUST_ROOT CORE "trustRoot",
    PROPERTY CORE "propertyAbstract",
    PATTERN CORE "anXmlPatternAbstract",
    CONSTRAINT CORE "dcConstraint",
    KEY_HOLDER CORE "keyHolder",
    INFO CORE "info",
    KEY_NAME DSIG "KeyName",
    ALL_PRINCIPALS CORE "allPrincipals",
    DIGITAL_RESOURCE CORE "digitalResource",
    NON_SECURE_INDIRECT CORE "nonSecureIndirect",
    URI NO_NAMESPACE "URI",
    PROPERTY_URI SX "propertyUri",
    RIGHT_URI SX "rightUri",
    SX_NAME SX "name",
    DEFINITION NO_NAMESPACE "definition",
    GRANT CORE "grant",
    GRANT_GROUP CORE "grantGroup",
    ALL_CONDITIONS CORE "allConditions",
    PREREQUISITE_RIGHT CORE "prerequisiteRight",
    EXISTS_RIGHT CORE "existsRight",
    TRUSTED_ROOT_ISSUERS CORE "trustedRootIssuers",
    TRUSTED_ROOT_GRANTS CORE "trustedRootGrants",
    DELEGATION_CONTROL CORE "delegationControl",
    DEPTH_CONSTRAINT CORE "depthConstraint",
    TO_CONSTRAINT CORE "toConstraint",
    CONDITION_UNCHANGED CORE "conditionUnchanged",
    CONDITION_INCREMENTAL CORE "conditionIncremental",
    AN_XML_EXPRESSION CORE "anXmlExpression",
    PROPERTY_POSSESSOR CORE "propertyPossessor",
    PATTERN_FROM_LICENSE_PART CORE "patternFromLicensePart",
    GRANT_PATTERN CORE "grantPattern",
    GRANT_GROUP_PATTERN CORE "grantGroupPattern",
    ISSUE CORE "issue",
    POSSESS_PROPERTY CORE "possessProperty",
    VALIDITY_INTERVAL CORE "validityInterval",
    NOT_BEFORE CORE "notBefore",
    NOT_AFTER CORE "notAfter",
    VALIDITY_TIME_PERIODIC SX "validityTimePeriodic",
    START SX "start",
    PERIOD SX "period",
    PHASE SX "phase",
    DURATION SX "duration",
    PERIOD_COUNT SX "periodCount",
    REVOCATION_FRESHNESS CORE "revocationFreshness",
    NO_CHECK_NECESSARY CORE "noCheckNecessary",
    UNLESS NEGATION "unless",
}

impl Term {
    /// Whether every store has it.
    pub fn is_built_in(self) -> bool {
        self.index() < COUNT as usize
    }

    pub fn standard_right_words<'a>() -> impl Iterator<Item = &'a str> {
        MULTIMEDIA_RIGHTS.into_iter().chain(["issue"])
    }

    /// The standard right that the notation writes as this plain word.
    pub(crate) fn standard_right(word: &str) -> Option<Term> {
        let place = MULTIMEDIA_RIGHTS.iter().position(|right| *right == word);
        place.map(|i| built_in(FIRST_MULTIMEDIA_RIGHT + 3 * i as u32 + 2)).or((word == "issue").then_some(Term::ISSUE))
    }
}

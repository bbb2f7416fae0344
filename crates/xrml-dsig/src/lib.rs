//! Canonical XML and the signature profiles of XrML and MPEG-21 REL licences. It knows nothing about grants.
//!
//! Most programs want `xrml-xml`, which checks signatures as it reads licences.
//!
//! ```
//! use xrml_dsig::{Canonical, canonicalize};
//!
//! let xml = "<a  y='2' x='1' xmlns:unused='urn:u'><!-- note --><b/></a>";
//! assert_eq!(canonicalize(xml, Canonical::Exclusive)?, r#"<a x="1" y="2"><b></b></a>"#);
//! # Ok::<(), xrml_dsig::XmlError>(())
//! ```
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod ber;
#[cfg(test)]
mod both_readers;
mod c14n;
mod certificate;
mod chain;
mod coverage;
mod credentials;
mod declared_digest;
mod filter;
mod group;
mod hash;
mod key;
mod key_info;
mod manifest;
mod moment;
mod namespace;
mod primitives;
mod private_key;
mod problem;
mod publisher_name;
mod reference;
mod rms;
mod rsa_verify;
mod scheme;
#[cfg(not(target_family = "wasm"))]
mod sign;
mod signature;
#[cfg(not(target_family = "wasm"))]
mod signing_key;
mod strong_name;
mod timestamp;
mod token;
mod usage;

pub use c14n::{Canonical, canonicalize};
pub use xrml_tree::XmlError;

/// What `xrml-xml` and the fuzzers use. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::ber::Value as BerValue;
    pub use crate::c14n::{Form, Subtree};
    pub use crate::chain::{Authorities, AuthorityError, Distrust};
    pub use crate::coverage::PrefixUse;
    pub use crate::credentials::{Credentials, Dates};
    pub use crate::declared_digest::DeclaredDigest;
    pub use crate::group::{Group, Pieces, Place};
    pub use crate::hash::Digesting;
    pub use crate::key::{Key, base64_in, decode_base64};
    pub use crate::key_info::{KeyError, key_from_file, key_in};
    pub use crate::manifest::{outside_manifest, public_key_token, verify_in_manifest, verify_outer};
    pub use crate::moment::Moment;
    pub use crate::namespace::is_signature;
    pub use crate::private_key::{PrivateKeyError, has_private_pem, is_private_der};
    pub use crate::problem::{Failure, Problem};
    pub use crate::publisher_name::difference_from_subject;
    pub use crate::rms::{rms_key, verify_rms};
    pub use crate::signature::{Verification, verify};
    pub use crate::strong_name::{StrongNameKey, token_of_blob};
    pub use crate::timestamp::TimestampError;
    pub use crate::usage::Purpose;
    #[cfg(not(target_family = "wasm"))]
    pub use crate::{
        sign::{fresh_id, signature_for},
        signing_key::PrivateKey,
    };
}

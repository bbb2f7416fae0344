//! Reads, validates and writes XrML and MPEG-21 REL licence files.
//!
//! [`read`] and [`validate`] go by a file's content, so they also take the notation of `xrml-syntax`.
//!
//! ```
//! use xrml_syntax::Signatures;
//! use xrml_xml::{Dialect, read, validate, write};
//!
//! let document = read("shop.xrn", "license (Shop, Perm(Alice, play, song));")?;
//! let xml = write(&[document], Dialect::Mpeg21)?;
//! assert!(validate("shop.xml", xml.as_str(), Signatures::Check).is_valid());
//!
//! let report = validate("shop.xml", xml.replace("mx:play", "mx:paly"), Signatures::Check);
//! assert_eq!(report.diagnostics()[0].hint(), "did you mean `play`?");
//! # Ok::<(), xrml_syntax::Error>(())
//! ```
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod dates;
mod description;
mod dialect;
mod embedded;
mod facts;
mod file;
mod large_group;
mod lint;
mod load;
mod manifest;
mod piece;
mod prefixes;
mod quotation;
mod reader;
mod report;
mod rms;
mod rms_chain;
mod rms_file;
mod rms_principal;
mod schema;
mod serialize;
mod signature;
#[cfg(not(target_family = "wasm"))]
mod signing;
mod write;

pub use description::{Description, Fact, Reference};
pub use dialect::Dialect;
pub use report::{IssuerReport, LicenseReport, Report, SignerTrust, validate};
pub use write::write;

/// What the other `xrml` crates build on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::description::Particulars;
    pub use crate::dialect::SIGNS_OF_A_DIALECT;
    pub use crate::facts::{BITMAP_POLICY, KeyConfiguration, key_configurations};
    pub use crate::file::Wanted;
    pub use crate::load::{Loaded, load_grants, load_licenses, load_with_facts};
    pub use crate::manifest::{Application, Declared, Deployment, Embedded, Identity, Manifest, Part, Payload};
    pub use crate::manifest::{parts_of_path, version_of};
    pub use crate::quotation::is_source_code;
    pub use crate::report::{Checked, Checks, check};
    pub use crate::schema::slips_in;
    pub use crate::signature::credentials;
    #[cfg(not(target_family = "wasm"))]
    pub use crate::signing::{Envelope, Keys, Unsigned, unbound_names};
    pub use crate::write::write_on;
}

use file::Wanted;
use load::{load, load_licenses};
use schema::Rigour;
use signature::Checking;
use xrml_syntax::internal::{Code, Content, Finding, Findings, Position, PublicKey};
use xrml_syntax::{Document, Error};
use xrml_threads::Threads;

/// Reads a licence file of any dialect, in any usual encoding. `name` is what messages and proofs call it.
///
/// A bad signature is no error here. Each one is checked later, when its licence first matters.
pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Document, Error> {
    load_licenses(name, bytes.into(), &Threads::all())
}

/// Reads a request: one XML `grant` with no condition, which stands for a question.
pub fn read_request(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Document, Error> {
    load(name, bytes.into(), Wanted::Request, Rigour::Readable, Checking::Later, &Threads::one()).finish()
}

/// Reads an RSA public key or certificate, in PEM or DER, as a trust file that lets its holder issue anything.
pub fn read_trusted_key(name: &str, bytes: &[u8]) -> Result<Document, Error> {
    let refuse = |finding: Box<Finding>| Error::single(name, Position::START, *finding);
    let hint = "give a file with BEGIN PUBLIC KEY or BEGIN CERTIFICATE in it, or the same in DER";
    let key = xrml_dsig::internal::key_from_file(bytes);
    let key = key.map_err(|error| refuse(Finding::new(Code::BadKey, 0, error.to_string(), hint)))?;
    let mut content = Content::new(name, bytes.len());
    let holder = content.terms.key(PublicKey::new(&key.modulus, &key.exponent), key.subject);
    let root = content.terms.may_issue_anything(holder);
    content.push_grant(root, Position::START, 0).map_err(refuse)?;
    content.close_license(Position::START, None, None);
    content.finish("", Findings::default(), false)
}

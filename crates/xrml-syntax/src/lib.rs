//! The abstract syntax of XrML and MPEG-21 REL licences, and a concise notation for it.
//!
//! A [`Document`] is one file's licences. This crate reads and prints the notation, `xrml-xml` does the same
//! for XML, and `xrml-eval` answers questions about documents.
//!
//! ```
//! use xrml_syntax::Document;
//!
//! let document = Document::parse("shop.xrn", "licence (Shop, ∀x (Said(Club, Member(x)) → Perm(x, play, song)));")?;
//! assert_eq!(document.to_notation(), "license (Shop, forall x (Said(Club, Member(x)) -> Perm(x, play, song)));\n");
//!
//! let error = Document::parse("shop.xrn", "license (Shop, Member(Bob);").unwrap_err();
//! assert_eq!(error.diagnostics()[0].column(), 27);
//! # Ok::<(), xrml_syntax::Error>(())
//! ```
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod code;
mod content;
mod datatype;
mod diagnostic;
mod document;
mod encoding;
mod facts;
mod json;
mod json_text;
mod key;
mod known_keys;
mod limits;
mod look;
mod notation;
mod probe;
mod remedy;
mod scope;
mod term;
mod text;
mod time;
mod tree;

pub use code::{Code, Severity};
pub use content::{SignatureState, Signatures};
pub use diagnostic::{Diagnostic, Error};
pub use document::Document;
pub use facts::LicenseKind;
pub use known_keys::Vendor;
pub use remedy::{Remedy, Setting, Wording};
pub use time::{Time, TimeError};

/// What the other `xrml` crates build on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::code::Code;
    pub use crate::content::{Content, Details, Issued, Issuer, LazySignature, License, LicenseIds, Parents, Verdict};
    pub use crate::datatype::{Datatype, expanded_name, float, is_natural, significant_digits, split_qname};
    pub use crate::diagnostic::{Finding, Findings, Locator, Position};
    pub use crate::encoding::{Decoded, decode, is_binary, lossy_start, wide_mark};
    pub use crate::facts::{Facts, LicenseKind, ProductPolicy, Software};
    pub use crate::json_text::write_json;
    pub use crate::key::{KeyInfo, PublicKey};
    pub use crate::known_keys::KnownKey;
    pub use crate::look::{LOOK_BYTES, Look, look};
    pub use crate::notation::{
        Names, Printer, QuestionScope, Shapes, Slot, parse_document, parse_document_with, parse_part, parse_question,
        parse_questions, unambiguous,
    };
    pub use crate::probe::ProbeTable;
    pub use crate::remedy::make as remedy;
    pub use crate::scope::{Scope, ScopeError};
    pub use crate::term::{Grant, Kind, Term, TermList, Terms, name, namespace};
    pub use crate::text::{closest, count, is_xml_space, likeness, lines, printable, shorten, xpath_prefixes};
    pub use crate::time::{DateTime, Duration};
    pub use crate::tree::{Attribute, Child, Element, TreeError, to_tree, to_tree_without_keys};

    pub mod limits {
        pub use crate::limits::*;
    }
}

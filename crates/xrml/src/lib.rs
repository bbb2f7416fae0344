//! Reads, validates and converts XrML and MPEG-21 REL licences, and answers questions about them with proofs.
//!
//! ```
//! # let home = tempfile::tempdir()?;
//! # std::env::set_current_dir(&home)?;
//! # std::fs::create_dir("licenses")?;
//! # std::fs::write("licenses/label.xrn", "license (Label, Perm(Shop, issue, Perm(Alice, play, song)));")?;
//! # std::fs::write("licenses/shop.xrn", "license (Shop, Perm(Alice, play, song));")?;
//! use xrml::{Answer, Policy, Question};
//!
//! let policy = Policy::builder().licenses("licenses").trust_issuer("Label").build()?;
//! for warning in policy.warnings() {
//!     eprintln!("warning: {warning}");
//! }
//! let outcome = policy.ask(&Question::perm("Alice", "play", "song"))?;
//! assert_eq!(outcome.answer(), Answer::Yes);
//! println!("{outcome}"); // The proof, with the file and line of each licence.
//! # assert_eq!(outcome.proof().len(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | give paths, folders or bytes, and follow the progress | [`Files`] |
//! | load licences and say whom to trust | [`Policy::builder`] |
//! | make a question from values that others supply | [`Question`] |
//! | ask many questions, list what holds, analyse or translate | [`Session`] |
//! | bring in your own payments and counters | [`Session::ask_with`] |
//! | compare two sets of licences | [`Policy::diff`], [`Session::diff`] |
//! | walk a proof, the open conditions or the nearest misses | [`Outcome`] |
//! | say what each licence is, and search them | [`Inspector`] |
//! | check structure, signatures and signers | [`Validator`] |
//! | convert between XML and the notation | [`Documents`] |
//! | sign your own licences | [`Signer`] |
//! | draw who authorises whom | [`Picture`] |
//!
//! Files are read as the `xrml` command reads them. Nothing is printed, and nothing that a licence names is opened.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod batch;
mod builder;
mod documents;
mod error;
mod files;
mod inspect;
mod picture;
mod policy;
mod published;
mod question;
mod session;
mod sheet;
#[cfg(not(target_family = "wasm"))]
mod sign;
mod signers;
mod threads;
mod validate;
mod words;

pub use builder::Builder;
pub use documents::{Documents, Format};
pub use error::{Error, Warning};
pub use files::{Files, Passed};
pub use inspect::{Inspection, Inspector};
pub use picture::Picture;
pub use policy::Policy;
pub use question::{Condition, Element, Grant, Principal, Property, Question, Resource, Right, Variable};
pub use session::{Request, Session};
#[cfg(not(target_family = "wasm"))]
pub use sign::Signer;
pub use validate::{Validation, Validator};
pub use xrml_eval::{Analysis, Answer, Conclusion, Filter, Listing, Logic, Outcome, Semantics};
pub use xrml_eval::{AnswerChange, AnswerChanges, GrantChange};
pub use xrml_eval::{Cited, Clashing, Decision, Miss, OpenCondition, OpenElement, ProofStep, Reason, Revocation};
pub use xrml_syntax::LicenseKind;
pub use xrml_syntax::{Diagnostic, Error as InputError, Severity, SignatureState, Signatures, Time, TimeError, Vendor};
pub use xrml_xml::{Description, Fact, IssuerReport, LicenseReport, Reference, Report};

/// What the `xrml` command builds on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::batch::{Answered, Batch, Record};
    pub use crate::files::{Found, Input, Lent, Piece, Pieces, Stream, Walk};
    pub use crate::sheet::{Row, Sheet, Tone};
    pub use crate::signers::{KeyNames, names_a_key};
    pub use crate::threads::beside;
    pub use crate::words::{in_words, quoted, value, who};
    pub use xrml_eval::internal::Tree;
    pub use xrml_syntax::internal::{Code, count, printable, shorten, unambiguous, write_json};
    pub use xrml_xml::internal::{Search, has_private_pem};
}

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
//! | limit the threads that are used | [`Threads`] |
//! | load licences and say whom to trust | [`Policy::builder`] |
//! | make a question from values that others supply | [`Question`] |
//! | ask many questions, list what holds, analyse or translate | [`Session`] |
//! | answer a file or a pipe of questions | [`Questions`] |
//! | decide territories, counts, rentals and fees, and learn what to record | [`Facts`], [`Outcome::duties`] |
//! | decide conditions of your own | [`Session::ask_with`] |
//! | add and revoke licences while questions are asked | [`Policy::add`], [`LivePolicy`] |
//! | compare two sets of licences | [`Policy::diff`], [`Session::diff`] |
//! | walk a proof, the open conditions or the nearest misses | [`Outcome`] |
//! | act on a finding, or say its cure in your own words | [`Code`], [`CauseKind`], [`Remedy`], [`Wording`] |
//! | show a licence's text safely | [`text`] |
//! | say what each licence is, and search them | [`Inspector`] |
//! | check structure, signatures and signers | [`Validator`] |
//! | learn whether a published application will install | [`Validator::releases`] |
//! | list the editions of Windows and Office, and ask whether one may run | [`Validator::products`] |
//! | convert between XML and the notation | [`Documents`] |
//! | sign your own licences | [`Signer`] |
//! | draw who authorises whom | [`Picture`] |
//!
//! Files are read as the `xrml` command reads them. Nothing is printed, and nothing that a licence names is opened.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod batch;
mod builder;
mod describe;
mod documents;
mod error;
mod facts;
mod files;
mod live;
mod picture;
mod policy;
mod products;
mod published;
mod question;
mod release;
mod session;
#[cfg(not(target_family = "wasm"))]
mod sign;
pub mod text;
mod trust;
mod validate;

pub use batch::{Batch, BatchPart, Questions};
pub use builder::Builder;
pub use describe::{Entry, Inspection, Inspector};
pub use documents::{Documents, Format};
pub use error::{Error, Warning};
pub use files::{Files, Found, Lent, Passed};
pub use live::{Addition, LivePolicy};
pub use picture::Picture;
pub use policy::Policy;
pub use products::{Catalogue, Feature, Product, Standing};
pub use question::{Condition, Element, Grant, Principal, Property, Question, Resource, Right, Variable};
pub use release::{Installs, Release};
pub use session::{Request, Session};
#[cfg(not(target_family = "wasm"))]
pub use sign::Signer;
pub use trust::KeyNames;
pub use validate::{Validation, Validator};
pub use xrml_eval::{Analysis, Answer, Conclusion, Filter, Listing, Logic, Outcome, Semantics};
pub use xrml_eval::{AnswerChange, AnswerChanges, GrantChange, PartChange};
pub use xrml_eval::{CauseKind, DoubtKind, Fragment, Tree, Undecided};
pub use xrml_eval::{Cited, Clashing, Decision, Miss, OpenCondition, OpenElement, ProofStep, Reason, Revocation};
pub use xrml_eval::{Duty, DutyKind, Facts, LicenseState, Territory};
pub use xrml_syntax::{Code, LicenseKind, Remedy, Setting, Wording};
pub use xrml_syntax::{Diagnostic, Error as InputError, Severity, SignatureState, Signatures, Time, TimeError, Vendor};
pub use xrml_threads::Threads;
pub use xrml_xml::{Description, Fact, IssuerReport, LicenseReport, Reference, Report, SignerTrust};

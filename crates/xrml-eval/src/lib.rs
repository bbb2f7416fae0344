//! Answers permission questions about XrML and MPEG-21 REL licences, with proofs.
//!
//! A [`Policy`] is a set of licences together with the roots that are trusted. It is `Send + Sync`, and answers
//! from many threads at once. A [`Session`] asks many questions on one thread, and shares work between them.
//!
//! ```
//! use xrml_eval::{Answer, Policy};
//!
//! let xml = r#"<license xmlns="urn:mpeg:mpeg21:2003:01-REL-R-NS" xmlns:d="http://www.w3.org/2000/09/xmldsig#">
//!   <grant><play xmlns="urn:mpeg:mpeg21:2003:01-REL-MX-NS"/>
//!          <digitalResource><nonSecureIndirect URI="song"/></digitalResource></grant>
//!   <issuer><keyHolder><info><d:KeyName>Shop</d:KeyName></info></keyHolder></issuer></license>"#;
//! let policy = Policy::builder().licenses(xrml_xml::read("shop.xml", xml)?).trust_issuer("Shop").build()?;
//! let outcome = policy.ask("Perm(Alice, play, song)")?;
//! assert_eq!(outcome.answer(), Answer::Yes);
//! println!("{outcome}");
//! # Ok::<(), xrml_syntax::Error>(())
//! ```
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod abridge;
mod analyze;
mod answer;
mod changes;
mod decide;
mod diff;
mod engine;
mod explain;
mod graph;
mod ids;
mod list;
mod loaded;
mod negation;
mod paper;
mod policy;
mod proof;
mod report;
mod rules;
mod select;
mod session;
mod show;
mod terms;
mod translate;

pub use analyze::{Analysis, Fragment};
pub use decide::{DutyKind, Facts, LicenseState, Territory};
pub use diff::{AnswerChange, AnswerChanges, GrantChange, PartChange};
pub use list::{Conclusion, Filter, Listing};
pub use loaded::{Builder, Policy};
pub use policy::{Decision, Revocation, Semantics};
pub use report::{Answer, Cited, Clashing, Duty, Miss, OpenCondition, OpenElement, Outcome, ProofStep, Reason};
pub use report::{CauseKind, DoubtKind, Tree, Undecided};
pub use session::Session;
pub use translate::Logic;

/// What the crate `xrml` builds on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::decide::{Expressions, needed_texts, texts_at};
    pub use crate::graph::{Edge, Graph, Node, Soundness};
    pub use crate::select::{ShortCut, Tuning};
    pub use crate::session::{Asked, Reply};
}

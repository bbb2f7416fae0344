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

mod abduction;
mod ahead;
mod analyze;
mod assumptions;
mod builder;
mod classical;
mod decide;
mod diff;
mod engine;
mod evidence;
mod explain;
mod graph;
mod ground;
mod heard;
mod hope;
mod ids;
mod inquiry;
mod list;
mod paper;
mod policy;
mod pool;
mod proof;
mod report;
mod revoked;
mod rules;
mod session;
mod show;
mod terms;
mod translate;

pub use analyze::Analysis;
pub use builder::Builder;
pub use decide::Decision;
pub use diff::{AnswerChange, AnswerChanges, GrantChange};
pub use list::{Conclusion, Filter, Listing};
pub use policy::{Policy, Semantics};
pub use report::{Answer, Cited, Clashing, Miss, OpenCondition, OpenElement, Outcome, ProofStep, Reason};
pub use revoked::Revocation;
pub use session::Session;
pub use translate::Logic;

/// What the `xrml` command builds on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::graph::{Edge, Graph, Node, Standing};
    pub use crate::inquiry::Asked;
    pub use crate::report::Tree;
    pub use crate::session::Reply;
}

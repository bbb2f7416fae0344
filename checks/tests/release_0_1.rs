//! A program written against release 0.1, commit 8818f6f. It names every public item with its signature and its
//! traits, so a change that would break a user's program stops it from compiling. Never edit it to make it pass.

use serde::Serialize;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::time::SystemTime;
use xrml_dsig::{Canonical, XmlError};
use xrml_eval::{Analysis, Answer, Builder, Conclusion, Filter, Listing, Logic, Outcome, Policy, Semantics, Session};
use xrml_syntax::{Diagnostic, Document, Error, Severity, SignatureState, Signatures, Time, TimeError};
use xrml_xml::{Dialect, IssuerReport, LicenseReport, Report};

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// Data that may go anywhere.
trait Plain: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

implement!(Severity, SignatureState, Signatures, Time, Canonical, Dialect, Answer, Logic, Semantics => Plain + Copy + Eq);
implement!(Diagnostic, Report, LicenseReport, IssuerReport, Analysis, Conclusion, Outcome => Plain + Serialize);
implement!(Error, TimeError, XmlError => Plain + std::error::Error);
implement!(Filter, Listing => Plain);
implement!(Document, Builder, Policy => Debug + Send + Sync + Unpin + 'static);
implement!(Session<'static> => Debug + Send + Sync + Unpin);
implement!(Severity, SignatureState, Answer => Serialize);
implement!(Diagnostic, Analysis, Answer, Outcome => Display);
implement!(Signatures, Semantics, Builder, Filter => Default);
implement!(Time => Ord + From<SystemTime> + FromStr<Err = TimeError>);
implement!(Answer => Hash);

macro_rules! signatures {
    ($($function:path: $type:ty;)+) => { $(const _: $type = $function;)+ };
}

signatures! {
    Diagnostic::file: fn(&Diagnostic) -> &str;
    Diagnostic::severity: fn(&Diagnostic) -> Severity;
    Diagnostic::code: fn(&Diagnostic) -> &str;
    Diagnostic::message: fn(&Diagnostic) -> &str;
    Diagnostic::hint: fn(&Diagnostic) -> &str;
    Diagnostic::line: fn(&Diagnostic) -> u32;
    Diagnostic::column: fn(&Diagnostic) -> u32;
    Diagnostic::excerpt: fn(&Diagnostic) -> Option<(&str, usize)>;
    Error::diagnostics: fn(&Error) -> &[Diagnostic];
    Error::is_unrelated_file: fn(&Error) -> bool;
    Document::name: fn(&Document) -> &str;
    Document::warnings: fn(&Document) -> &[Diagnostic];
    Document::to_notation: fn(&Document) -> String;
    Document::join_as_notation: fn(&[Document]) -> String;
    Document::to_json: fn(&Document) -> String;
    Time::now: fn() -> Time;

    xrml_dsig::canonicalize: fn(&str, Canonical) -> Result<String, XmlError>;
    XmlError::offset: fn(&XmlError) -> usize;

    xrml_xml::read_trusted_key: fn(&str, &[u8]) -> Result<Document, Error>;
    xrml_xml::write: fn(&[Document], Dialect) -> Result<String, Error>;
    Report::file: fn(&Report) -> &str;
    Report::is_valid: fn(&Report) -> bool;
    Report::is_unrelated_file: fn(&Report) -> bool;
    Report::licenses: fn(&Report) -> &[LicenseReport];
    Report::diagnostics: fn(&Report) -> &[Diagnostic];
    LicenseReport::id: fn(&LicenseReport) -> Option<&str>;
    LicenseReport::title: fn(&LicenseReport) -> Option<&str>;
    LicenseReport::issuers: fn(&LicenseReport) -> &[IssuerReport];
    IssuerReport::key: fn(&IssuerReport) -> Option<&str>;
    IssuerReport::name: fn(&IssuerReport) -> Option<&str>;
    IssuerReport::signature: fn(&IssuerReport) -> SignatureState;
    IssuerReport::algorithm: fn(&IssuerReport) -> Option<&str>;
    IssuerReport::key_bits: fn(&IssuerReport) -> Option<usize>;
    IssuerReport::certificate_subject: fn(&IssuerReport) -> Option<&str>;

    Builder::licenses: fn(Builder, Document) -> Builder;
    Builder::trust: fn(Builder, Document) -> Builder;
    Builder::trust_issuer: fn(Builder, &str) -> Builder;
    Builder::assume: fn(Builder, &str) -> Builder;
    Builder::skipped_file: fn(Builder, &str) -> Builder;
    Builder::semantics: fn(Builder, Semantics) -> Builder;
    Builder::signatures: fn(Builder, Signatures) -> Builder;
    Builder::max_steps: fn(Builder, u64) -> Builder;
    Builder::build: fn(Builder) -> Result<Policy, Error>;
    Policy::builder: fn() -> Builder;
    Policy::ask: fn(&Policy, &str) -> Result<Outcome, Error>;
    Policy::session: fn(&Policy) -> Session<'_>;
    Policy::warnings: fn(&Policy) -> &[Diagnostic];
    Outcome::question: fn(&Outcome) -> &str;
    Outcome::answer: fn(&Outcome) -> Answer;
    Filter::who: fn(Filter, &str) -> Filter;
    Filter::right: fn(Filter, &str) -> Filter;
    Filter::resource: fn(Filter, &str) -> Filter;
    Conclusion::text: fn(&Conclusion) -> &str;
    Conclusion::answer: fn(&Conclusion) -> Answer;
    Conclusion::is_general: fn(&Conclusion) -> bool;
    Listing::conclusions: fn(&Listing) -> &[Conclusion];
    Listing::incomplete: fn(&Listing) -> Option<&str>;
    Listing::notes: fn(&Listing) -> &[String];
    Listing::has_conflict: fn(&Listing) -> bool;
}

/// The signatures with a parameter, which must hold for any value of it.
#[expect(dead_code, reason = "it only has to compile")]
fn generic_signatures<'p, Bytes: Into<Vec<u8>>>(outcome: &'p Outcome) -> impl Iterator<Item = &'p str> {
    let _: fn(&str, Bytes) -> Result<Document, Error> = Document::parse;
    let _: fn(&str, Bytes) -> Result<Document, Error> = xrml_xml::read;
    let _: fn(&str, Bytes) -> Result<Document, Error> = xrml_xml::read_request;
    let _: fn(&str, Bytes, Signatures) -> Report = xrml_xml::validate;
    let _: fn(Session<'p>, Time) -> Session<'p> = Session::at;
    let _: fn(Session<'p>, bool) -> Session<'p> = Session::explain;
    let _: fn(Session<'p>, bool) -> Session<'p> = Session::trace;
    let _: fn(&mut Session<'p>, &str) -> Result<Outcome, Error> = Session::ask;
    let _: fn(&mut Session<'p>, &Document) -> Result<Outcome, Error> = Session::ask_request;
    let _: fn(&mut Session<'p>, &Filter) -> Result<Listing, Error> = Session::list;
    let _: fn(&mut Session<'p>, &str, Logic) -> Result<String, Error> = Session::translate;
    let _: fn(&mut Session<'p>) -> Analysis = Session::analyze;
    outcome.open_conditions()
}

#[test]
fn variants_keep_their_numbers_and_defaults() {
    macro_rules! in_order {
        ($enum:ident: $($variant:ident)+) => {
            let numbers = [$($enum::$variant as usize),+];
            assert_eq!(Vec::from_iter(0..numbers.len()), numbers, stringify!($enum));
        };
    }
    in_order!(Severity: Error Warning);
    in_order!(SignatureState: Verified Invalid Unchecked None);
    in_order!(Signatures: Check Require Ignore);
    in_order!(Canonical: Inclusive Exclusive);
    in_order!(Dialect: Mpeg21 Xrml21);
    in_order!(Answer: Yes No Conditional Unknown Conflict);
    in_order!(Logic: SmtLib Latex);
    in_order!(Semantics: Corrected Original Mpeg21);
    assert_eq!((Signatures::default(), Semantics::default()), (Signatures::Check, Semantics::Corrected));
}

//! A program written against release 0.1.1, commit 79bfea9. It names every public item that `release_0_1.rs` does
//! not, with its signature and its traits, so a change that would break a user's program stops it from compiling.
//! Never edit it to make it pass.

use serde::Serialize;
use std::fmt::{Debug, Display};
use std::io;
use std::ops::Not;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;
use xrml::{
    Analysis, Answer, AnswerChange, AnswerChanges, Builder, Cited, Clashing, Conclusion, Condition, Decision,
    Description, Diagnostic, Documents, Element, Error, Fact, Files, Filter, Format, Grant, GrantChange, InputError,
    Inspection, Inspector, IssuerReport, LicenseKind, LicenseReport, Listing, Logic, Miss, OpenCondition, OpenElement,
    Outcome, Picture, Policy, Principal, ProofStep, Property, Question, Reason, Reference, Report, Request, Resource,
    Revocation, Right, Semantics, Session, Severity, SignatureState, Signatures, Signer, Time, TimeError, Validation,
    Validator, Variable, Vendor, Warning,
};
use xrml_unpack::UnpackError;

/// What `xrml` passes on is the very type of the crate below, and no copy of it.
macro_rules! same_types {
    ($($home:ident: $($name:ident),+;)+) => { $($(const _: fn($name) -> $home::$name = |same| same;)+)+ };
}

same_types! {
    xrml_eval: Analysis, Answer, AnswerChange, AnswerChanges, Cited, Clashing, Conclusion, Decision, Filter,
        GrantChange, Listing, Logic, Miss, OpenCondition, OpenElement, Outcome, ProofStep, Reason, Revocation,
        Semantics;
    xrml_syntax: Diagnostic, LicenseKind, Severity, SignatureState, Signatures, Time, TimeError, Vendor;
    xrml_xml: Description, Fact, IssuerReport, LicenseReport, Reference, Report;
}
const _: fn(InputError) -> xrml_syntax::Error = |same| same;
const _: fn(xrml_dsig::XmlError) -> xrml_tree::XmlError = |same| same;

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// What may go to another thread.
trait Shared: Debug + Send + Sync + Unpin + 'static {}
impl<T: Debug + Send + Sync + Unpin + 'static> Shared for T {}

/// Data that may go anywhere.
trait Plain: Shared + Clone + UnwindSafe + RefUnwindSafe {}
impl<T: Shared + Clone + UnwindSafe + RefUnwindSafe> Plain for T {}

implement!(Format, Decision, Reason, Revocation, LicenseKind, Vendor => Plain + Copy + Eq);
implement!(AnswerChange, GrantChange, Cited, Clashing, Miss, OpenCondition, ProofStep => Plain + Serialize);
implement!(Description, Fact, Reference, Reason, Revocation, LicenseKind => Plain + Serialize);
implement!(Condition, Element, Grant, Principal, Property, Question, Resource, Right, Variable => Plain);
implement!(Inspector, AnswerChanges => Plain);
implement!(OpenElement<'static> => Plain + Copy + Display);
implement!(Builder, Documents, Inspection, Policy, Request, Session<'static>, Validation => Shared);
implement!(Files, Validator, UnpackError => Shared + Clone);
implement!(Picture, Signer => Shared + UnwindSafe + RefUnwindSafe);
implement!(Error, UnpackError => Shared + std::error::Error);
implement!(Warning => Shared + Display);
implement!(Builder, Files, Inspection, Inspector, Validation, Validator, LicenseKind => Default);
implement!(Principal, Property, Resource, Right => From<String> + From<Element> + for<'v> From<&'v Variable>);
implement!(Resource => From<Grant> + From<Principal> + From<Property>);
implement!(Condition => From<Element> + From<Question>);
implement!(Question => Not<Output = Question>);
implement!(Decision => From<bool>);
implement!(Error => From<InputError>);
implement!(UnpackError => From<io::Error>);

macro_rules! signatures {
    ($($function:path: $type:ty;)+) => { $(const _: $type = $function;)+ };
}

signatures! {
    Builder::trust_issuer: fn(Builder, &str) -> Builder;
    Builder::trust_vendor: fn(Builder, Vendor) -> Builder;
    Builder::assume: fn(Builder, &str) -> Builder;
    Builder::deny: fn(Builder, &str) -> Builder;
    Builder::semantics: fn(Builder, Semantics) -> Builder;
    Builder::signatures: fn(Builder, Signatures) -> Builder;
    Builder::max_steps: fn(Builder, u64) -> Builder;
    Builder::at: fn(Builder, Time) -> Builder;
    Builder::build: fn(Builder) -> Result<Policy, Error>;
    Documents::convert: fn(&Documents, Format) -> Result<String, Error>;
    Files::new: fn() -> Files;
    Files::stdin: fn(Files) -> Files;
    Inspection::licenses: fn(&Inspection) -> &[Description];
    Inspection::total: fn(&Inspection) -> usize;
    Inspection::errors: fn(&Inspection) -> &[Error];
    Inspection::warnings: fn(&Inspection) -> &[Warning];
    Inspector::new: fn() -> Inspector;
    Inspector::find: fn(Inspector, &str) -> Inspector;
    Inspector::at: fn(Inspector, Time) -> Inspector;
    Picture::of_outcome: fn(&Outcome) -> Picture;
    Picture::to_svg: fn(&Picture) -> String;
    Picture::to_dot: fn(&Picture) -> String;
    Policy::builder: fn() -> Builder;
    Policy::ask: fn(&Policy, &Question) -> Result<Outcome, Error>;
    Policy::ask_notation: fn(&Policy, &str) -> Result<Outcome, Error>;
    Policy::session: fn(&Policy) -> Session<'_>;
    Policy::diff: fn(&Policy, &Policy) -> Vec<GrantChange>;
    Policy::warnings: fn(&Policy) -> &[Warning];
    Grant::of: fn(Question) -> Grant;
    Grant::for_all: fn(Grant, &Variable) -> Grant;
    Principal::rsa: fn(&[u8], &[u8]) -> Principal;
    Principal::anyone: fn() -> Principal;
    Resource::none: fn() -> Resource;
    Request::warnings: fn(&Request) -> &[Diagnostic];
    Signer::fingerprint: fn(&Signer) -> String;
    Signer::sign: fn(&Signer, &Documents) -> Result<String, Error>;
    Signer::unused_names: for<'s> fn(&'s Signer, &Documents) -> Vec<&'s str>;
    Validation::is_valid: fn(&Validation) -> bool;
    Validation::reports: fn(&Validation) -> &[Report];
    Validation::unreadable: fn(&Validation) -> &[Error];
    Validator::new: fn() -> Validator;
    Validator::signatures: fn(Validator, Signatures) -> Validator;
    Validator::trust_issuer: fn(Validator, &str) -> Validator;
    Validator::trust_vendor: fn(Validator, Vendor) -> Validator;
    Validator::at: fn(Validator, Time) -> Validator;

    Conclusion::labels: fn(&Conclusion) -> &[String];
    Outcome::proof: fn(&Outcome) -> &[ProofStep];
    Outcome::conditions: fn(&Outcome) -> &[OpenCondition];
    Outcome::cause: fn(&Outcome) -> Option<&str>;
    Outcome::remedy: fn(&Outcome) -> Option<&str>;
    Outcome::misses: fn(&Outcome) -> &[Miss];
    Outcome::clash: fn(&Outcome) -> &[Clashing];
    Outcome::denials: fn(&Outcome) -> &[Clashing];
    Outcome::discarded: fn(&Outcome) -> &[Cited];
    AnswerChange::conclusion: fn(&AnswerChange) -> &str;
    AnswerChange::before: fn(&AnswerChange) -> Answer;
    AnswerChange::after: fn(&AnswerChange) -> Answer;
    AnswerChanges::changes: fn(&AnswerChanges) -> &[AnswerChange];
    AnswerChanges::incomplete: fn(&AnswerChanges) -> Option<&str>;
    AnswerChanges::has_conflict: fn(&AnswerChanges) -> bool;
    GrantChange::is_added: fn(&GrantChange) -> bool;
    GrantChange::issuer: fn(&GrantChange) -> Option<&str>;
    GrantChange::grant: fn(&GrantChange) -> &str;
    Cited::file: fn(&Cited) -> &str;
    Cited::line: fn(&Cited) -> u32;
    Cited::column: fn(&Cited) -> u32;
    Cited::is_root: fn(&Cited) -> bool;
    Cited::issuer: fn(&Cited) -> Option<&str>;
    Cited::issuer_key: fn(&Cited) -> Option<&str>;
    Cited::signature: fn(&Cited) -> Option<SignatureState>;
    Cited::revocation: fn(&Cited) -> Option<Revocation>;
    Cited::grant: fn(&Cited) -> &str;
    Clashing::license: fn(&Clashing) -> &Cited;
    Clashing::conclusion: fn(&Clashing) -> &str;
    Miss::license: fn(&Miss) -> &Cited;
    OpenCondition::kind: fn(&OpenCondition) -> Option<&str>;
    OpenCondition::condition: fn(&OpenCondition) -> &str;
    ProofStep::conclusion: fn(&ProofStep) -> &str;
    ProofStep::reason: fn(&ProofStep) -> Reason;
    ProofStep::license: fn(&ProofStep) -> Option<&Cited>;
    ProofStep::authority: fn(&ProofStep) -> Option<usize>;
    ProofStep::premises: fn(&ProofStep) -> &[usize];

    Description::file: fn(&Description) -> &str;
    Description::line: fn(&Description) -> u32;
    Description::kind: fn(&Description) -> LicenseKind;
    Description::id: fn(&Description) -> Option<&str>;
    Description::title: fn(&Description) -> Option<&str>;
    Description::issuers: fn(&Description) -> &[IssuerReport];
    Description::is_verified: fn(&Description) -> bool;
    Description::until: fn(&Description) -> Option<&str>;
    Description::is_expired: fn(&Description) -> bool;
    Description::is_encrypted: fn(&Description) -> bool;
    Description::facts: fn(&Description) -> &[Fact];
    Description::fact: for<'d> fn(&'d Description, &str) -> Option<&'d str>;
    Description::refers_to: fn(&Description) -> &[Reference];
    Description::grants: fn(&Description) -> &[String];
    Description::remarks: fn(&Description) -> &[String];
    Description::found: fn(&Description) -> Option<&str>;
    Fact::name: fn(&Fact) -> &str;
    Fact::value: fn(&Fact) -> &str;
    Fact::is_reference: fn(&Fact) -> bool;
    IssuerReport::known_as: fn(&IssuerReport) -> Option<&str>;
    IssuerReport::timestamp: fn(&IssuerReport) -> Option<&str>;
    Reference::name: fn(&Reference) -> &str;
    Reference::id: fn(&Reference) -> &str;
    Reference::file: fn(&Reference) -> Option<&str>;

    xrml_eval::Builder::trust_vendor: fn(xrml_eval::Builder, Vendor) -> xrml_eval::Builder;
    xrml_eval::Builder::deny: fn(xrml_eval::Builder, &str) -> xrml_eval::Builder;
    xrml_eval::Builder::revoked: fn(xrml_eval::Builder, &str, &str) -> xrml_eval::Builder;
    xrml_eval::Policy::diff: fn(&xrml_eval::Policy, &xrml_eval::Policy) -> Vec<GrantChange>;
}

/// The signatures with a parameter, which must hold for any value of it.
#[expect(dead_code, reason = "it only has to compile")]
mod generic {
    use super::*;

    fn files<Given, Place, A, Bytes, Owned, Folder, Counted, Hashed>()
    where
        Given: Into<Files>,
        Place: AsRef<Path>,
        A: Into<String>,
        Bytes: AsRef<[u8]>,
        Owned: Into<Vec<u8>>,
        Folder: IntoIterator<Item = (A, Bytes)>,
        Counted: Fn(usize, usize) + Send + Sync + 'static,
        Hashed: Fn(u64, u64) + Send + Sync + 'static,
    {
        let _: fn(Place) -> Files = From::from;
        let _: fn(Builder, Given) -> Builder = Builder::licenses;
        let _: fn(Builder, Given) -> Builder = Builder::trust;
        let _: fn(Builder, Given) -> Builder = Builder::trust_key;
        let _: fn(Builder, Given) -> Builder = Builder::revoked;
        let _: fn(Given) -> Result<Documents, Error> = Documents::read;
        let _: fn(Files, Place) -> Files = Files::path;
        let _: fn(Files, A, Bytes) -> Files = Files::bytes;
        let _: fn(Files, Folder) -> Files = Files::folder;
        let _: fn(Files, Counted) -> Files = Files::progress;
        let _: fn(Files, Hashed) -> Files = Files::hashing_progress;
        let _: fn(&Inspector, Given) -> Inspection = Inspector::inspect;
        let _: fn(&str, Owned) -> Result<Request, Error> = Request::read;
        let _: fn(&str, Given) -> Result<Signer, Error> = Signer::new;
        let _: fn(Signer, &str, Given) -> Result<Signer, Error> = Signer::name;
        let _: fn(Validator, Given) -> Validator = Validator::trust_key;
        let _: fn(Validator, Given) -> Validator = Validator::trust_ca;
        let _: fn(&Validator, Given) -> Validation = Validator::validate;
    }

    fn questions<'t, A, B, C, Text, Who, Act, What, Has, When, Members>()
    where
        A: Into<String>,
        B: Into<String>,
        C: Into<String>,
        Text: AsRef<str> + ?Sized + 't,
        Who: Into<Principal>,
        Act: Into<Right>,
        What: Into<Resource>,
        Has: Into<Property>,
        When: Into<Condition>,
        Members: IntoIterator<Item = Who>,
    {
        let _: fn(&'t Text) -> Principal = From::from;
        let _: fn(&'t Text) -> Property = From::from;
        let _: fn(&'t Text) -> Resource = From::from;
        let _: fn(&'t Text) -> Right = From::from;
        let _: fn(A, B) -> Element = Element::new;
        let _: fn(Element, A, B) -> Element = Element::attribute;
        let _: fn(Element, A, B, C) -> Element = Element::attribute_in;
        let _: fn(Element, A) -> Element = Element::text;
        let _: fn(Element, A, B) -> Element = Element::qualified_name;
        let _: fn(Element, What) -> Element = Element::child;
        let _: fn(Grant, When) -> Grant = Grant::when;
        let _: fn(A) -> Principal = Principal::name;
        let _: fn(A) -> Principal = Principal::key;
        let _: fn(Members) -> Principal = Principal::set;
        let _: fn(Who, Act, What) -> Question = Question::perm;
        let _: fn(Who, Has) -> Question = Question::has;
        let _: fn(Who, Question) -> Question = Question::said;
        let _: fn(A) -> Variable = Variable::new;
    }

    fn sessions<'p, Decide: FnMut(OpenElement<'_>) -> Decision>(_: Session<'p>) {
        let _: fn(Session<'p>, Time) -> Session<'p> = Session::at;
        let _: fn(Session<'p>, bool) -> Session<'p> = Session::explain;
        let _: fn(Session<'p>, bool) -> Session<'p> = Session::trace;
        let _: fn(&mut Session<'p>, &Question) -> Result<Outcome, Error> = Session::ask;
        let _: fn(&mut Session<'p>, &str) -> Result<Outcome, Error> = Session::ask_notation;
        let _: fn(&mut Session<'p>, &Request) -> Result<Outcome, Error> = Session::ask_request;
        let _: fn(&mut Session<'p>, &Question, Decide) -> Result<Outcome, Error> = Session::ask_with;
        let _: fn(&mut Session<'p>, &str, Decide) -> Result<Outcome, Error> = Session::ask_notation_with;
        let _: fn(&mut Session<'p>, &Request, Decide) -> Result<Outcome, Error> = Session::ask_request_with;
        let _: fn(&mut Session<'p>, &Filter) -> Result<Listing, Error> = Session::list;
        let _: fn(&mut Session<'p>, &mut Session<'_>) -> Result<AnswerChanges, Error> = Session::diff;
        let _: fn(&mut Session<'p>) -> Analysis = Session::analyze;
        let _: fn(&mut Session<'p>, &str, Logic) -> Result<String, Error> = Session::translate;
        let _: fn(&mut Session<'p>) -> Picture = Session::picture;
        let _: fn(&OpenElement<'p>) -> &'p str = OpenElement::namespace;
        let _: fn(&OpenElement<'p>) -> &'p str = OpenElement::name;
        let _: fn(&OpenElement<'p>, &str) -> Option<&'p str> = OpenElement::attribute;
        let _: fn(&OpenElement<'p>) -> String = OpenElement::text;
        let _: fn(&OpenElement<'p>) -> Option<&'p str> = OpenElement::key;
        let _: fn(&mut xrml_eval::Session<'p>, &mut xrml_eval::Session<'_>) -> Result<AnswerChanges, InputError> =
            xrml_eval::Session::diff;
    }

    // An iterator without a name still shows its auto traits.

    fn warnings(documents: &Documents) -> impl Iterator<Item = &Diagnostic> + Send + Sync + Unpin {
        Documents::warnings(documents)
    }

    fn obstacles(miss: &Miss) -> impl Iterator<Item = &str> + Send + Sync + Unpin {
        Miss::obstacles(miss)
    }

    fn attributes<'a>(
        element: &OpenElement<'a>,
    ) -> impl Iterator<Item = (&'a str, &'a str, &'a str)> + Send + Sync + Unpin + use<'a> {
        OpenElement::attributes(element)
    }

    fn children<'a>(
        element: &OpenElement<'a>,
    ) -> impl Iterator<Item = OpenElement<'a>> + Send + Sync + Unpin + use<'a> {
        OpenElement::children(element)
    }
}

// Variants that a user can make. Enums with fields have no numbers that a user can see.
signatures! {
    Error::Input: fn(InputError) -> Error;
    Error::StdinReadTwice: Error;
    Error::NoFiles: Error;
    Warning::NoFiles: Warning;
    Warning::Diagnostic: fn(Diagnostic) -> Warning;
    UnpackError::Damaged: fn(&'static str) -> UnpackError;
    UnpackError::EncryptedMember: UnpackError;
    UnpackError::UnknownMethod: UnpackError;
    UnpackError::Io: fn(Arc<io::Error>) -> UnpackError;
}

/// Variants that a user can only match, with the types of their fields.
macro_rules! patterns {
    ($($enum:ty: $pattern:pat => $fields:expr, $types:ty;)+) => {
        $(const _: fn($enum) -> Option<$types> = |value| if let $pattern = value { Some($fields) } else { None };)+
    };
}

patterns! {
    Error: Error::Unreadable { file, source, .. } => (file, source), (String, io::Error);
    Warning: Warning::Skipped { file, error, .. } => (file, error), (String, Error);
    Warning: Warning::NoLicense { file, .. } => file, String;
    // The types of these fields are hidden, but a user can convert them back.
    UnpackError: UnpackError::Unprotected(why) => why.into(), UnpackError;
    UnpackError: UnpackError::Limit(limit) => limit.into(), UnpackError;
}

#[test]
fn variants_keep_their_numbers_and_defaults() {
    macro_rules! in_order {
        ($enum:ident: $($variant:ident)+) => {
            let numbers = [$($enum::$variant as usize),+];
            assert_eq!(Vec::from_iter(0..numbers.len()), numbers, stringify!($enum));
        };
    }
    in_order!(Format: Notation Xrml Mpeg21 Json);
    in_order!(Decision: Met Failed Open);
    in_order!(Reason: Grant Delegation TrustRoot Cases NotSaid Time Pattern NoCheck Assumed Open);
    in_order!(Revocation: License Key);
    in_order!(LicenseKind: License Manifest PublishingLicense UseLicense Template Certificate);
    in_order!(Vendor: Microsoft);
    assert_eq!(LicenseKind::default(), LicenseKind::License);
}

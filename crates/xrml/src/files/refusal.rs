//! What to tell the user when a container gives no licence.

use crate::error::Error;
use std::io;
use xrml_syntax::Remedy;
use xrml_syntax::internal::{Code, Finding, Findings};
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Limit, Unprotected};

/// A file that `may_be_unrelated` is passed over in a folder if it shows no protection.
pub(super) fn refusal(name: &str, error: UnpackError, may_be_unrelated: bool) -> Error {
    let (code, hint) = match &error {
        UnpackError::Io(source) => {
            return Error::Unreadable { file: name.into(), source: io::Error::new(source.kind(), source.clone()) };
        }
        UnpackError::Unprotected(Unprotected::OfficePassword | Unprotected::PdfPassword) => {
            (Code::NoLicense, "ask its author for the password")
        }
        UnpackError::Unprotected(Unprotected::Archive) => {
            (Code::NoLicense, "have archives opened, or unpack it and name the files")
        }
        UnpackError::Unprotected(Unprotected::Tnef | Unprotected::WrappedMail) => {
            (Code::NoLicense, "open it in a mail program, save its attachments, and give those")
        }
        UnpackError::Unprotected(_) => (Code::NoLicense, "check that it is the file you meant"),
        UnpackError::Limit(Limit::Pipe) => (Code::Limit, "save it as a file, and give that by name"),
        UnpackError::Limit(Limit::MailBytes | Limit::MailParts | Limit::MailDepth | Limit::MailWork) => {
            (Code::Limit, "save its attachments, and give those")
        }
        UnpackError::Limit(Limit::License) => (Code::Limit, "check where the file came from"),
        UnpackError::Limit(_) => (Code::Limit, "if it is an archive that you trust, unpack it and give the folder"),
        UnpackError::EncryptedMember | UnpackError::UnknownMethod => {
            (Code::LockedMember, "unpack the archive with another program, and give the folder")
        }
        _ => (Code::DamagedFile, "get the file again from whoever sent it"),
    };
    let mut findings = Findings::default();
    let remedy = matches!(error, UnpackError::Unprotected(Unprotected::Archive)).then_some(Remedy::OpenArchives);
    findings.push(Finding::new(code, 0, error.to_string(), hint).cured_by(remedy));
    let diagnostics = findings.into_diagnostics(&name.into(), "");
    let is_ordinary = code == Code::NoLicense || matches!(error, UnpackError::DamagedOrdinary(_));
    xrml_syntax::Error::new(diagnostics, may_be_unrelated && is_ordinary).into()
}

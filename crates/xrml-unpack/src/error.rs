//! Why a file gave no licence.

use crate::limits;
use std::sync::Arc;
use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, UnpackError>;

pub(crate) const CUT_SHORT: UnpackError = UnpackError::Damaged("it is cut short");

pub(crate) const AMBIGUOUS: UnpackError =
    UnpackError::Damaged("it leads to several licences, and programs may disagree on which one counts");

/// Why an archive or a protected file gave no licence.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum UnpackError {
    #[error("{0}")]
    Unprotected(Unprotected),
    #[error("the file is damaged: {0}")]
    Damaged(&'static str),
    /// What remains of it shows no protection, so it may never have held a licence.
    #[error("the file is damaged: {0}")]
    DamagedOrdinary(&'static str),
    #[error("past the limit of {0}")]
    Limit(Limit),
    #[error("this member of the archive is password-protected")]
    EncryptedMember,
    #[error("this member of the archive is packed by another method than Deflate")]
    UnknownMethod,
    #[error("{0}")]
    Io(Arc<io::Error>),
}

/// A file in which there is no licence to find.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unprotected {
    #[error("this is an ordinary Office file: it is not protected by Rights Management, and holds no licence")]
    Office,
    #[error("this is an ordinary PDF: it is not protected by Rights Management, and holds no licence")]
    Pdf,
    #[error("this is an ordinary saved mail: it is not protected by Rights Management, and holds no licence")]
    Mail,
    #[error("this compound file is not protected by Rights Management, and holds no licence")]
    Compound,
    #[error("this Office file is password-protected, which is not Rights Management, so it holds no licence")]
    OfficePassword,
    #[error("this PDF is password-protected, which is not Rights Management, so it holds no licence")]
    PdfPassword,
    #[error("this PDF is encrypted by something other than Rights Management, so it holds no licence")]
    PdfOtherScheme,
    #[error("this is a zip archive, or a mail with one, and that was not opened")]
    Archive,
    #[error("this zip archive holds no files")]
    EmptyArchive,
    #[error("this is what macOS keeps beside a file of the same name, and holds no licence")]
    AppleDouble,
    #[error("this is neither XML with a licence nor the notation")]
    OtherKind,
    #[error("this mail has a winmail.dat (TNEF), which was not opened, so it may be protected or not")]
    Tnef,
    #[error("this mail is wrapped by S/MIME or PGP, which was not opened, so it may be protected or not")]
    WrappedMail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Ratio,
    ArchiveBytes,
    Members,
    Nesting,
    Index,
    Text,
    License,
    Pipe,
    MailBytes,
    MailParts,
    MailDepth,
    MailWork,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Ratio => write!(f, "{} bytes unpacked for each byte packed", limits::RATIO),
            Limit::ArchiveBytes => write!(f, "{} GiB unpacked from an archive", limits::ARCHIVE_BYTES >> 30),
            Limit::Members => write!(f, "{} members in an archive or a compound file", limits::MEMBERS),
            Limit::Nesting => write!(f, "one level of archives: this one holds only other archives"),
            Limit::Index => write!(f, "{} MiB in the index of a file", limits::INDEX_BYTES >> 20),
            Limit::Text => write!(f, "{} MiB of text in a member of an archive", limits::TEXT_BYTES >> 20),
            Limit::License => write!(f, "{} MiB in a protected file's licence", limits::LICENSE_BYTES >> 20),
            Limit::Pipe => write!(f, "{} MiB of an archive or protected file from a pipe", limits::PIPE_BYTES >> 20),
            Limit::MailBytes => write!(f, "{} MiB in a mail or an attachment", limits::MAIL_BYTES >> 20),
            Limit::MailParts => write!(f, "{} parts in a mail, with the mails that are attached", limits::MAIL_PARTS),
            Limit::MailDepth => write!(f, "{} levels of parts and attached mails", limits::MAIL_DEPTH),
            Limit::MailWork => write!(f, "{} GiB read in a mail, at all its levels together", limits::MAIL_WORK >> 30),
        }
    }
}

impl From<Unprotected> for UnpackError {
    fn from(kind: Unprotected) -> Self {
        UnpackError::Unprotected(kind)
    }
}

impl From<Limit> for UnpackError {
    fn from(limit: Limit) -> Self {
        UnpackError::Limit(limit)
    }
}

/// Our errors pass through other crates' readers inside an `io::Error`, and come out as they went in.
impl From<io::Error> for UnpackError {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| UnpackError::Io(Arc::new(error)))
    }
}

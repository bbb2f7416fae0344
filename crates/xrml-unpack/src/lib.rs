//! Archives, mail and protected files to the bytes of the licences inside, within limits. It knows no XML.
//!
//! Nothing is decrypted or written to disk, and only the parts of a file that lead to its licence are read. It serves
//! the other `xrml` crates, and only its error is public.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod archive;
mod bytes;
mod compound;
mod container;
mod data_spaces;
mod error;
mod inflate;
mod license;
mod limits;
mod mail;
mod office;
mod pdf;
mod pfile;
mod rpmsg;
mod sources;
mod zip_layout;

pub use error::UnpackError;

/// What the other `xrml` crates build on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::archive::{Member, is_document, members};
    pub use crate::bytes::{Bytes, Reader};
    pub use crate::container::Container;
    pub use crate::error::{Limit, Unprotected};
    pub use crate::mail::{Attachment, Budget, Ending, internet_attachments, is_internet_mail, outlook_attachments};
    pub use crate::sources::{from_file, from_pipe, read_pipe};
}

//! Saved mail, to its attachments.

mod attachment;
mod code_page;
mod mime;
mod outlook;

pub use attachment::{Attachment, Budget, Ending};
pub use mime::{internet_attachments, is_internet_mail};
pub use outlook::outlook_attachments;

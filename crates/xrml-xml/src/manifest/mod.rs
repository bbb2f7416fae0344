//! What `validate` reads of a ClickOnce or VSTO manifest, besides its licence.

mod declared;
mod identity;
mod impostor;
mod whole;

pub use declared::{Declared, parts_of_path};
pub use identity::Identity;
pub(crate) use impostor::{is_web_page, not_xml};
pub use whole::Manifest;

//! What `validate` reads of a ClickOnce or VSTO manifest, besides its licence.

mod application;
mod declared;
mod deployment;
mod elements;
mod identity;
mod impostor;
mod installer;
mod publisher;
mod whole;

pub use application::{Application, Embedded, Payload};
pub use declared::{Declared, parts_of_path};
pub use deployment::Deployment;
pub(crate) use elements::is_clickonce;
pub use identity::{Identity, Part, version_of};
pub(crate) use impostor::{is_web_page, not_xml};
pub use whole::Manifest;

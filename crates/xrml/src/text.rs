//! Text from a licence, made safe to show.

pub use crate::describe::without_opaque_runs;
pub use xrml_dsig::internal::has_private_pem;
pub use xrml_syntax::internal::{count, printable, shorten, unambiguous, write_json};

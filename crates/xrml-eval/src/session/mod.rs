//! Asking questions, one after another: from a question's text to its outcome.

mod batch;
mod duties;
mod inquiry;
mod state;

pub use batch::Reply;
pub use inquiry::Asked;
pub use state::Session;

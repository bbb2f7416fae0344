//! The one place where a file becomes the documents that it holds.

use super::input::Input;
use crate::error::Error;

/// A document's bytes, or what was made of them.
pub struct Found<T> {
    pub name: String,
    /// The user did not name it, so it may be no licence file at all.
    pub in_folder: bool,
    pub result: Result<T, Error>,
}

impl<T> Found<T> {
    pub(crate) fn and_then<U>(self, work: impl FnOnce(&str, T) -> Result<U, Error>) -> Found<U> {
        let Found { name, in_folder, result } = self;
        Found { result: result.and_then(|value| work(&name, value)), name, in_folder }
    }
}

/// Hands over the documents one at a time, so that only one is in memory. A plain file is its own only document.
pub(super) fn for_each_part(input: &Input, mut each: impl FnMut(Found<Vec<u8>>)) {
    each(Found { name: input.name().into(), in_folder: input.in_folder, result: input.bytes() });
}

//! The result for one file or member.

use crate::error::Error;

/// What was made of one file or member.
#[derive(Debug)]
pub struct Found<T> {
    pub(crate) name: String,
    pub(crate) in_folder: bool,
    pub(crate) result: Result<T, Error>,
}

impl<T> Found<T> {
    /// Whether it was found in a folder or an archive, as opposed to given by name.
    pub fn is_in_folder(&self) -> bool {
        self.in_folder
    }

    /// An error if the file could not be read.
    pub fn into_result(self) -> Result<T, Error> {
        self.result
    }

    pub(crate) fn and_then<U>(self, work: impl FnOnce(&str, T) -> Result<U, Error>) -> Found<U> {
        let Found { name, in_folder, result } = self;
        Found { result: result.and_then(|value| work(&name, value)), name, in_folder }
    }
}

//! Will it install? Follows each deployment manifest to the files that Windows would ask for.

mod current;
mod earlier;
mod manifests;
mod payload;
mod program;
mod site;
mod survey;
mod verdict;

pub(crate) use survey::survey;
pub use verdict::{Installs, Release};

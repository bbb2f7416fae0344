//! Which products? From folders of Windows and Office licences to one row for each edition.

mod catalogue;
mod installations;
mod product;
mod rows;
mod token;

pub use catalogue::Catalogue;
pub use product::{Feature, Product, Standing};

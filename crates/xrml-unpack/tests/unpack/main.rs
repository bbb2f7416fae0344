//! Containers that are built around a licence, whole, damaged and hostile.

mod archives;
mod build;
mod mutation;
mod protected;

//! Terms as the evaluator uses them: their parts by name, literals, unification, and what variables range over.

pub(crate) mod inherited;
pub(crate) mod literal;
pub(crate) mod spelling;
pub(crate) mod unify;
pub(crate) mod universe;
pub(crate) mod view;

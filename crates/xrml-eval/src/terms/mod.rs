//! Terms as the evaluator uses them: literals, unification, and what variables range over.

pub(crate) mod literal;
pub(crate) mod spelling;
pub(crate) mod unify;
pub(crate) mod universe;

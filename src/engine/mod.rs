//! The searches. None is trusted: the checker sees all that they find.

pub(crate) mod cegar;
pub(crate) mod exact;
pub(crate) mod inductive;
pub(crate) mod learn;
pub(crate) mod lemmas;
pub(crate) mod meaning;
pub(crate) mod reach;
pub(crate) mod separator;
pub(crate) mod states;
pub(crate) mod translate;

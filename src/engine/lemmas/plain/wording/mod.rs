//! Writes lemmas as few formulas that read well.

mod pattern;
mod phrase;
mod proofs;
mod speaker;

pub(super) use phrase::statement;
pub(super) use proofs::Wording;
pub(super) use speaker::Speaker;

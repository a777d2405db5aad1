//! Decides duties, by propagation or by a solver.

mod clauses;
mod frame;
mod goal;
mod order;
mod prover;

pub(super) use prover::{Prover, Verdict};

//! One finite instance of a protocol as a circuit, which both the solver and the sampler run.

mod circuit;
mod formula;
mod instance;
mod solver;
mod step;

pub(super) use circuit::{Bit, Circuit};
pub(super) use formula::{Grounder, Scope, Term};
pub(super) use instance::{Fixed, Instance};
pub(super) use solver::{Model, Solver};
pub(super) use step::Transition;

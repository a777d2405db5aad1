//! Reachable states, which no lemma may exclude.

mod sampler;
mod samples;
mod table;

pub(super) use samples::{Marks, Samples, View};

//! Turns formulas and steps into circuits about a few named processes.

mod axioms;
mod circuit;
mod grounder;
mod narrow;
mod relate;
mod update;

pub(super) use circuit::{Action, Circuit, FALSE, Meaning, Node, Nodes, TRUE, Witness};
pub(super) use grounder::Grounder;

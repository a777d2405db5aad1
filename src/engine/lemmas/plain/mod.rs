//! The logic for plain models. A lemma says that no few distinct processes satisfy a cube.
//!
//! `turn` has the steps of the loop, and each has a folder. In the order of their imports:
//!
//! 1. `cubes` has what lemmas can say.
//! 2. `sampling` finds reachable states.
//! 3. `grounding` turns a duty into a circuit, and `queries` decides it.
//! 4. `learning` makes a lemma of the counterexample.
//! 5. `wording` writes the proof, or else `obstacle` finds the step that has stopped it.

mod cubes;
mod grounding;
mod learning;
mod obstacle;
mod portfolio;
mod queries;
mod sampling;
mod search;
#[cfg(test)]
mod tests;
mod turn;
mod vacuity;
mod wording;

pub(crate) use portfolio::{Portfolio, Vocabularies};
pub(crate) use vacuity::unproducible;

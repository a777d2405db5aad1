//! What a search claims, and how that can fail.

use super::cube::{Atom, Cube, Literal};

/// What is said never to happen.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Cube(Cube),
    /// The unsafe states of the protocol's property of this number.
    Property(usize),
}

impl Statement {
    pub fn has_universal(&self) -> bool {
        let is_universal = |literal: &Literal| matches!(literal.atom, Atom::All(..));
        matches!(self, Statement::Cube(cube) if cube.literals.iter().any(is_universal))
    }
}

/// A state in which a duty fails, as far as the named processes go.
#[derive(Clone)]
pub(crate) struct Counterexample {
    /// What makes the duty fail.
    pub lifted: Cube,
    /// All that the solver says of the state.
    pub whole: Cube,
}

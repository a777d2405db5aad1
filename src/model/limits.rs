//! How large a model may be. `docs/limits.md` lists these for users.

use std::cell::Cell;

use crate::automata::Nfa;
use crate::budget::{Budget, Limited};
use crate::error::{Fault, Parsed};

/// Less than for other files, since a parsed TOML document can be 75 times the size of its text.
pub(super) const MAX_TOML_BYTES: usize = 4 << 20;
pub(super) const MAX_LETTERS: usize = 10_000;
pub(super) const MAX_NESTING: usize = 200;
pub(super) const MAX_REPETITION: usize = 1_000;
/// Letter forms in one expression, once its definitions are written out.
pub(super) const MAX_EXPANSION: usize = 1_000_000;
pub(crate) const MAX_STATES: usize = 100_000;
pub(crate) const MAX_EDGES: usize = 1_000_000;
/// The work of one determinization or product: a little more than `MAX_STATES` states need.
const OPERATION_WORK: u64 = 40_000_000;
/// The work of reading one model.
const TOTAL_WORK: u64 = 200_000_000;

/// Keeps the reading of one model within the limits.
pub(super) struct Meter {
    budget: Budget<'static>,
    /// States and edges of the automata that are kept.
    kept: Cell<usize>,
}

impl Meter {
    pub fn new() -> Meter {
        Meter { budget: Budget::of(TOTAL_WORK), kept: Cell::new(0) }
    }

    pub fn spend(&self, at: usize, work: usize) -> Parsed<()> {
        self.budget.spend(work).map_err(|_| out_of_work(at))
    }

    /// Runs an automata operation for the expression at `at`.
    pub fn run<L: Clone>(
        &self,
        at: usize,
        operation: impl FnOnce(&Budget) -> Limited<Nfa<L>>,
    ) -> Parsed<Nfa<L>> {
        let result = self.budget.attempt(OPERATION_WORK, || operation(&self.budget));
        let nfa = result.map_err(|_| out_of_work(at))?.ok_or_else(|| too_large(at))?;
        fits(at, nfa.len(), nfa.edge_count())?;
        Ok(nfa)
    }

    /// Counts an automaton that stays in memory.
    pub fn keep<L: Clone>(&self, at: usize, nfa: Nfa<L>) -> Parsed<Nfa<L>> {
        self.kept.set(self.kept.get() + nfa.len() + nfa.edge_count());
        if self.kept.get() > 2 * MAX_EDGES {
            let limit = 2 * MAX_EDGES;
            let message = format!("the model passes the limit of {limit} states and edges in all");
            return Err(Fault::at(at, message));
        }
        Ok(nfa)
    }
}

pub(super) fn fits(at: usize, states: usize, edges: usize) -> Parsed<()> {
    if states > MAX_STATES || edges > MAX_EDGES {
        return Err(too_large(at));
    }
    Ok(())
}

fn too_large(at: usize) -> Fault {
    let limit = format!("{MAX_STATES} states and {MAX_EDGES} edges");
    Fault::at(at, format!("the automaton for this grows past the limit of {limit}"))
}

fn out_of_work(at: usize) -> Fault {
    Fault::at(at, "the model passes the limit on the work of compiling it")
}

//! Quick looks at small instances, for the sanity checks.

use super::ground::Solver;
use super::sample::Samples;
use super::setting::{Setting, Start};
use crate::budget::{Budget, Limited};
use crate::formula::{Expr, SortId};

impl Setting {
    /// Whether some state meets the assumptions and satisfies a closed formula, in which each sort has
    /// at most as many values as `size` says, or as it must have.
    pub fn has_state(
        &self,
        formula: &Expr,
        size: impl Fn(SortId) -> usize,
        budget: &Budget,
    ) -> Limited<bool> {
        let Start { mut grounder, row, is_state } = self.start(&self.each_size(size), budget)?;
        let assumed = [is_state, grounder.closed(&self.written_out(formula), &row)?];
        Ok(Solver::new(budget).solve(&grounder.circuit, &assumed)?.is_some())
    }

    /// For each rule, whether random walks have seen it fire. They end when all have, or the budget does.
    pub fn fired(&self, budget: &Budget) -> Vec<bool> {
        let Ok(mut samples) = Samples::new(self, &self.sizes, 0, budget) else {
            return vec![false; self.protocol.rules.len()];
        };
        while samples.fired.contains(&false) && !samples.is_full() && samples.walk() == Ok(true) {}
        samples.fired
    }
}

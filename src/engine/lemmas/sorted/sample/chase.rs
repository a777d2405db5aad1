//! Asks the solver for a run that refutes a lemma, where walks are unlikely to find one: when the
//! constants have to be just so, or a guard is seldom met by chance.
//!
//! The run takes the rules in their order, several times over, and may skip any. That is far cheaper
//! than a free choice in each step, and most protocols list their rules as they follow each other.

use crate::budget::{Budget, Limited};
use crate::engine::lemmas::sorted::setting::Setting;
use crate::engine::lemmas::sorted::unroll::{Goal, Unrolling};
use crate::formula::Expr;
use crate::model::variables::Run;

const PASSES: usize = 3;
const MAX_STEPS: usize = 48;
/// The work of one query, at least. It doubles each time that it was not enough.
const FIRST_WORK: u64 = 3_000_000;

#[derive(Default)]
pub(crate) struct Chaser<'a> {
    unrolling: Option<Unrolling<'a>>,
    failures: u32,
    pub work: u64,
}

impl<'a> Chaser<'a> {
    /// A run to a state that satisfies the formula, within the sizes of the first call.
    pub fn chase(
        &mut self,
        setting: &'a Setting,
        sizes: &[usize],
        formula: &Expr,
        budget: &'a Budget<'a>,
    ) -> Limited<Option<Run>> {
        let (start, rules) = (budget.spent(), setting.protocol.rules.len());
        // A solver that a limit has stopped is lost.
        let kept = self.unrolling.take();
        let found = budget.attempt(FIRST_WORK << self.failures.min(8), || {
            let mut unrolling = match kept {
                Some(unrolling) => unrolling,
                None => {
                    let mut new = Unrolling::new(setting, sizes, budget)?;
                    (0..(PASSES * rules).min(MAX_STEPS))
                        .try_for_each(|at| new.add_step(&[at % rules], true).map(drop))?;
                    new
                }
            };
            let run = unrolling.any_run(Goal::Formula(formula))?;
            self.unrolling = Some(unrolling);
            Ok(run)
        })?;
        self.work += budget.spent() - start;
        self.failures += u32::from(found.is_none());
        Ok(found.flatten())
    }
}

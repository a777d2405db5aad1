//! Finds the lemmas that a proof can do without.

use super::Search;
use crate::budget::Limited;
use crate::engine::lemmas::ledger::{ClaimId, Duty};
use crate::engine::lemmas::search::Answer;

/// A lemma may give way to others that cost up to this much more.
const LEEWAY: u32 = 15;
/// The work of making a proof smaller, or a quarter of that of finding it if that is more.
const PRUNING_WORK: u64 = 30_000_000;

impl Search<'_> {
    /// Whether the proof can do without a lemma, which would then draw in others in vain.
    pub(super) fn is_needless(&mut self, id: ClaimId) -> Limited<bool> {
        let mut others = self.claims.lemmas();
        others.retain(|&other| {
            other != id && self.claims[other].price <= self.claims[id].price + LEEWAY
        });
        let needed = self.needed();
        self.do_without(id, &needed, &others)
    }

    /// Takes the lemmas out of a proof that it can do without, the dearest first.
    pub(super) fn prune(&mut self, roots: &[ClaimId]) -> Limited<()> {
        let mut order = self.claims.ledger.closure(roots).split_off(roots.len());
        order.sort_by_key(|&id| std::cmp::Reverse(self.claims[id].price));
        let end = self.budget.spent() + PRUNING_WORK.max(self.budget.spent() / 4);
        for lemma in order.into_iter().take_while(|_| self.budget.spent() < end) {
            let needed = self.claims.ledger.closure(roots);
            let others = Vec::from_iter(
                self.claims.lemmas().into_iter().filter(|it| *it != lemma && needed.contains(it)),
            );
            if needed.contains(&lemma) {
                self.do_without(lemma, &needed, &others)?;
            }
        }
        Ok(())
    }

    /// Lets the duties of these claims rest on `others` instead of a lemma. Says whether all can.
    fn do_without(
        &mut self,
        lemma: ClaimId,
        among: &[ClaimId],
        others: &[ClaimId],
    ) -> Limited<bool> {
        let users = self.claims.ledger.users(lemma);
        for (id, duty) in users.into_iter().filter(|it| among.contains(&it.0)) {
            let own = Some(id).filter(|it| duty != Duty::Follows && !others.contains(it));
            let Answer::Holds(used) =
                self.prover.decide(&self.claims, id, duty, &[others, own.as_slice()].concat())?
            else {
                return Ok(false);
            };
            self.claims.ledger.settle(id, duty, used);
        }
        Ok(true)
    }
}

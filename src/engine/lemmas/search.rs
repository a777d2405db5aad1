//! The loop: take an open duty, and learn a lemma from each counterexample to it.

use super::ledger::{ClaimId, Duty, Ledger};
use crate::budget::{Budget, Limited, Phase};
use crate::model::variables::Run;

/// Sampling gets this many hundredths of all work.
pub(super) const SAMPLING_SHARE: u64 = 30;

/// What has become of a property.
pub(crate) enum Finding {
    /// Formulas that are inductive together and exclude the unsafe states, as far as the logic sees.
    Proof(Vec<String>),
    /// A run to an unsafe state, which need not be a shortest one.
    Violation(Run),
}

pub(super) enum Answer<C> {
    /// With the claims that it took.
    Holds(Vec<ClaimId>),
    Fails(C),
}

/// One way to sample states, to decide duties and to say lemmas.
pub(super) trait Logic {
    type Counterexample;

    fn ledger(&mut self) -> &mut Ledger;

    /// An open duty that a property rests on, unless the loop is to end.
    fn next(&mut self) -> Option<(ClaimId, Duty)>;

    /// The work that sampling has had, and all work. Nothing if there is no more to sample.
    fn effort(&self) -> Option<[u64; 2]>;

    /// Adds samples, rather such as refute this claim, and drops the lemmas that they refute.
    fn sample(&mut self, id: ClaimId) -> Limited<()>;

    /// Gives nothing if it has dropped the claim instead, as one that the others can do without.
    fn decide(&mut self, id: ClaimId, duty: Duty) -> Limited<Option<Answer<Self::Counterexample>>>;

    /// Says whether there is a new lemma that excludes the counterexample, or the claim is gone.
    fn learn(&mut self, id: ClaimId, duty: Duty, found: &Self::Counterexample) -> Limited<bool>;

    /// No lemma excludes the counterexample, so it may be reachable. Says whether that has led on.
    fn refute(&mut self, id: ClaimId, duty: Duty, found: &Self::Counterexample) -> Limited<bool>;

    /// Drops the claim for good.
    fn give_up(&mut self, id: ClaimId, duty: Duty, found: Self::Counterexample);
}

/// Goes on until no duty is open, or the budget has spent so much.
pub(super) fn search(logic: &mut impl Logic, end: u64, budget: &Budget) -> Limited<()> {
    while budget.spent() < end
        && let Some((id, duty)) = logic.next()
    {
        let is_due =
            |[sampling, all]: [u64; 2]| sampling.saturating_mul(100) < all * SAMPLING_SHARE;
        if logic.effort().is_some_and(is_due) {
            logic.sample(id)?;
            continue;
        }
        if duty == Duty::Initially || budget.progress().phase != Phase::Lemmas {
            let (lemmas, open) = logic.ledger().count();
            budget.report(|now| {
                (now.phase, now.lemmas, now.obligations) = (Phase::Lemmas, Some(lemmas), Some(open))
            });
        }
        match logic.decide(id, duty)? {
            None => {}
            Some(Answer::Holds(used)) => logic.ledger().settle(id, duty, used),
            Some(Answer::Fails(found)) => {
                let has_learned = duty != Duty::Initially && logic.learn(id, duty, &found)?;
                if !has_learned && !logic.refute(id, duty, &found)? {
                    logic.give_up(id, duty, found);
                }
            }
        }
    }
    Ok(())
}

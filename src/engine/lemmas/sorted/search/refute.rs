//! Looks for reachable states that refute lemmas, or a property.

use super::Search;
use crate::budget::{Limited, Phase};
use crate::engine::lemmas::ledger::{ClaimId, Duty};
use crate::engine::lemmas::search::Finding;
use crate::engine::lemmas::sorted::claims::{Claim, Kind};
use crate::engine::lemmas::sorted::learn::Scanner;
use crate::engine::lemmas::sorted::sample::SampleId;
use crate::engine::lemmas::sorted::unroll::improve;
use crate::formula::State;
use crate::model::variables::Run;

/// The search for runs that refute doubtful lemmas gets so many hundredths of the work, ...
const CHASING_SHARE: u64 = 25;
/// ... once this much has been spent.
const FIRST_CHASE: u64 = 10_000_000;
/// The work of looking for a shorter and smaller trace.
const IMPROVING_WORK: u64 = 50_000_000;

impl Search<'_> {
    /// Every other walk tries to refute the claim at hand, and some start like the last counterexample.
    pub(super) fn walk(&mut self, id: ClaimId) -> Limited<()> {
        let (start, before) = (self.budget.spent(), self.sampled.unwrap_or(0));
        self.budget.enter(Phase::Sampling);
        let known = self.samples.store.len();
        self.walks += 1;
        let has_constants = self.setting.constants.contains(&true);
        let has_states = match (self.walks % 4, &self.latest) {
            (0, Some((found, _))) if has_constants => {
                self.samples.walk_like(&found.state).map(|()| true)?
            }
            (turn, _) => turn % 2 == 1 && self.attack(id)? || self.samples.walk()?,
        };
        self.purge()?;
        // Walks that find nothing new are made ever less often.
        let penalty = if self.samples.store.len() == known { before / 2 } else { 0 };
        self.sampled =
            has_states.then(|| before.saturating_add(penalty + (self.budget.spent() - start)));
        Ok(())
    }

    /// Walks from the samples that nearly refute a lemma. Says whether the claim is one.
    pub(super) fn attack(&mut self, id: ClaimId) -> Limited<bool> {
        let Kind::Lemma(cube, _) = &self.claims[id].kind else { return Ok(false) };
        let near = Scanner { samples: &mut self.samples, vocabulary: &mut self.vocabulary }
            .near_misses(cube)?;
        self.samples.walk_near(&near).map(|()| true)
    }

    /// Says whether the solver has found a run that refutes a lemma. It is asked once in the least
    /// sizes, and once in the prover's if the lemma has led to dear ones, while it has had no more than
    /// its share of the work.
    pub(super) fn chase(&mut self, id: ClaimId) -> Limited<bool> {
        let (claim, setting) = (&mut self.claims[id], self.setting);
        let work: u64 = self.chasers.iter().map(|it| it.work).sum();
        let may_work = work * 100 < self.budget.spent().saturating_sub(FIRST_CHASE) * CHASING_SHARE;
        let is_due = claim.chases == 0 || claim.chases == 1 && claim.dear_lemmas >= 2;
        if !may_work || !is_due || !matches!(claim.kind, Kind::Lemma(..)) {
            return Ok(false);
        }
        let sizes = if claim.chases == 0 { &setting.least } else { self.prover.sizes() };
        let (sizes, chaser) =
            (setting.each_size(|sort| sizes[sort]), &mut self.chasers[claim.chases]);
        claim.chases += 1;
        let found = chaser.chase(setting, &sizes, &claim.forbidden.states(), self.budget)?;
        let Some(run) = found else { return Ok(false) };
        let states = self.samples.add_run(&run);
        self.samples.walk_from(&states, 16)?;
        self.purge()?;
        Ok(self.claims[id].is_dropped)
    }

    /// Takes a state for reachable, so that lemmas have to allow it.
    ///
    /// A true lemma may need an argument for each size, as one does that excludes every cycle of
    /// pointers. The state that breaks it at the next size is often harmless.
    pub(super) fn tolerate(&mut self, state: &State) -> Limited<()> {
        self.sound.get_or_insert((self.samples.store.len(), self.claims.lemmas()));
        let start = self.samples.add_run(&Run { states: vec![state.clone()], steps: Vec::new() });
        (0..2).try_for_each(|_| self.samples.walk_from(&start, 40))?;
        self.purge()
    }

    /// A state that was tolerated has turned out to do harm, so the search goes on from before that.
    fn take_back(&mut self) -> Limited<()> {
        let (samples, lemmas) = self.sound.take().unwrap_or_default();
        self.samples.truncate(samples)?;
        self.vocabulary.forget_bits();
        for id in self.claims.lemmas().into_iter().filter(|it| !lemmas.contains(it)) {
            self.claims.drop(id);
        }
        for id in lemmas {
            let Claim { kind: Kind::Lemma(cube, tested), forbidden, price, is_dropped, .. } =
                &mut self.claims[id]
            else {
                continue;
            };
            *tested = 0;
            if *is_dropped {
                let (kind, forbidden, price) =
                    (Kind::Lemma(cube.clone(), 0), forbidden.clone(), *price);
                self.claims.add(kind, forbidden, price, &self.setting.protocol);
            }
        }
        Ok(())
    }

    /// Drops the lemmas that a new sample refutes.
    pub(super) fn purge(&mut self) -> Limited<()> {
        let blocks = self.samples.store.all.0.len();
        for id in self.claims.lemmas() {
            let Kind::Lemma(cube, tested) = &mut self.claims[id].kind else { continue };
            let mut scanner =
                Scanner { samples: &mut self.samples, vocabulary: &mut self.vocabulary };
            // The last block may not have been full.
            if scanner
                .find_from(cube, std::mem::replace(tested, blocks).saturating_sub(1))?
                .is_some()
            {
                self.claims.drop(id);
            }
        }
        Ok(())
    }

    /// Takes the step from a sample that satisfies what was lifted. Says whether that broke the claim.
    pub(super) fn step_from(&mut self, id: ClaimId, duty: Duty, sample: SampleId) -> Limited<bool> {
        let (protocol, budget) = (&self.setting.protocol, self.budget);
        if let Duty::Step(rule) = duty {
            let Some(next) =
                self.samples.add_successor(sample, rule, &self.claims[id].forbidden.states())?
            else {
                return Ok(false);
            };
            self.claims.drop(id);
            // What lies beyond a state that the walks have missed is likely to be new too.
            self.samples.walk_from(&[next, sample], 8)?;
            return self.purge().map(|()| true);
        }
        let Kind::Property(property) = self.claims[id].kind else { return Ok(false) };
        let unsafe_states = &protocol.properties[property].unsafe_states;
        if !protocol.holds(unsafe_states, &self.samples.state(sample)?, budget)? {
            return Ok(false);
        }
        budget.enter(Phase::Reachability);
        let mut run = self.samples.run_to(sample)?;
        if !protocol.holds(&protocol.initial, &run.states[0], budget)? {
            return self.take_back().map(|()| true);
        }
        // The trace stands even if a limit strikes meanwhile.
        let _ = budget
            .attempt(IMPROVING_WORK, || improve(self.setting, unsafe_states, &mut run, budget));
        self.open.retain(|&it| it != property);
        self.findings.push((property, Finding::Violation(run)));
        Ok(true)
    }
}

//! The turn of the search over several sorts. What it finds holds in a finite instance only, so here
//! a flaw is no inconsistency: it tells the search how to grow.

use std::sync::OnceLock;
use std::thread::Scope;

use super::{Turns, facts};
use crate::budget::{Budget, Limited, Phase, Stop};
use crate::check::formulas::{self, Claim};
use crate::engine::lemmas;
use crate::engine::lemmas::sorted::{Portfolio, Setting};
use crate::formula::{Expr, Universe};
use crate::invariant::{Obstacle, Stage};
use crate::verify::judge::Finding;

/// The work of the searches between two looks at their findings.
const SLICE: u64 = 4_000_000;
/// A candidate gets this much of the checker's work, and as much again as has been spent so far.
const CHECKING_WORK: u64 = 300_000_000;
/// The work of confirming the lemmas that an "unknown" lists.
const LISTING_WORK: u64 = 30_000_000;

/// The searches, which start when they first get a turn.
pub(super) struct Sorted<'s, 'e> {
    pub scope: &'s Scope<'s, 'e>,
    pub setting: &'e OnceLock<Option<Setting>>,
    /// The equations that are inductive, and those that only seem to hold.
    pub facts: &'e [Expr],
    pub guesses: &'e [Expr],
    pub searches: Option<Portfolio>,
}

impl Sorted<'_, '_> {
    pub fn is_open(&self, property: usize) -> bool {
        let has_not_started = self.setting.get().is_none();
        self.searches.as_ref().map_or(has_not_started, |searches| searches.is_open(property))
    }

    /// Whether they have proved something in a small instance, and so are worth more time.
    pub fn is_promising(&self) -> bool {
        self.searches.as_ref().is_some_and(|searches| searches.has_grown)
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        self.searches.as_ref()?.obstacle()
    }
}

impl<'a> Turns<'a, '_> {
    /// Takes only proofs of fewer than `most` lemmas.
    pub(super) fn sorted_turn<'e>(
        &mut self,
        sorted: &mut Sorted<'_, 'e>,
        work: u64,
        most: usize,
    ) -> Limited<()>
    where
        'a: 'e,
    {
        let (budget, mut end) = (self.budget, self.budget.spent().saturating_add(work));
        if sorted.setting.get().is_none() && !self.open.is_empty() {
            let setting = match Setting::new(&self.variables.protocol, budget) {
                Err(Stop::Work) if budget.left() > 0 => None,
                setting => Some(setting?.with_guesses(sorted.guesses)),
            };
            let start = |it| {
                Portfolio::new(
                    sorted.scope,
                    it,
                    &self.open,
                    sorted.facts,
                    self.judge.threads,
                    budget,
                )
            };
            sorted.searches = sorted.setting.get_or_init(|| setting).as_ref().map(start);
        }
        let Some(searches) = &mut sorted.searches else { return Ok(()) };
        while budget.spent() < end && self.open.iter().any(|&property| searches.is_open(property)) {
            let slice = SLICE.max(budget.spent() / 16).min(work);
            for (search, findings) in
                searches.run(&self.open, slice, budget)?.into_iter().enumerate()
            {
                let mut candidates = Vec::new();
                for (property, finding) in findings {
                    match finding {
                        _ if !self.open.contains(&property) => {}
                        lemmas::Finding::Violation(run) if self.variables.protocol.is_plain() => {
                            self.accept_runs(vec![(property, run)])?
                        }
                        lemmas::Finding::Violation(run) => {
                            self.accept_anyway(property, Finding::Run(run, false))?
                        }
                        lemmas::Finding::Proof(texts) if texts.len() >= most => end = 0,
                        lemmas::Finding::Proof(texts) => candidates.push((property, texts)),
                    }
                }
                let flaws = self.try_candidates(candidates)?;
                // A candidate with no finite flaw may rest on the pigeonhole, where a lemma that was
                // left out of it would do for endless types too.
                if flaws.iter().any(Option::is_none) {
                    self.prove_from_some(searches.lemmas(search))?;
                }
                flaws.into_iter().for_each(|flaw| searches.reject(search, flaw));
            }
        }
        Ok(())
    }

    /// For each candidate that is no proof, the universe of its flaw if the checker has found one.
    fn try_candidates(
        &mut self,
        candidates: Vec<(usize, Vec<String>)>,
    ) -> Limited<Vec<Option<Universe>>> {
        let (protocol, budget, judge) = (&self.variables.protocol, self.budget, self.judge);
        if candidates.is_empty() {
            return Ok(Vec::new());
        }
        budget.enter(Phase::Checking);
        let texts = Vec::from_iter(
            candidates.iter().map(|it| Vec::from_iter(it.1.iter().map(String::as_str))),
        );
        let claims = candidates
            .iter()
            .zip(&texts)
            .map(|(it, texts)| (&protocol.properties[it.0], &texts[..]));
        let claims: Vec<Claim> = claims.collect();
        let check = || formulas::flaws(protocol, &claims, judge.threads, budget);
        let Some(findings) = budget.attempt(CHECKING_WORK + budget.spent(), check)? else {
            return Ok(vec![None]);
        };
        let mut flaws = Vec::new();
        for ((property, texts), finding) in candidates.into_iter().zip(findings) {
            match finding {
                formulas::Finding::Holds if judge.options.stage == Some(Stage::Bugs) => {
                    self.give_up_on(property, None, None)
                }
                formulas::Finding::Holds => self.accept_texts(property, texts),
                formulas::Finding::Flaw(flaw) => {
                    flaws.push(flaw.obstacle.map(|it| it.state.universe))
                }
                formulas::Finding::CannotCheck(_) => flaws.push(None),
            }
        }
        Ok(flaws)
    }

    /// The lemmas that the search has settled, if the checker quickly confirms them.
    pub(super) fn proved_lemmas(&self, sorted: &Sorted) -> Vec<String> {
        let texts = sorted.searches.as_ref().map_or(&[][..], Portfolio::settled);
        let (nothing, own) = (facts::fact(Expr::Bool(true)), Budget::of(LISTING_WORK));
        let claim = (&nothing, &Vec::from_iter(texts.iter().map(String::as_str))[..]);
        let holds = || {
            formulas::flaws(&self.variables.protocol, &[claim], 1, &own)
                .is_ok_and(|it| matches!(it[..], [formulas::Finding::Holds]))
        };
        if !texts.is_empty() && holds() { texts.to_vec() } else { Vec::new() }
    }
}

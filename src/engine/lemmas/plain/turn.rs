//! One search's turn at the loop, with the samples that it shares with the other.

use super::cubes::{Counterexample, Cube, Statement};
use super::learning::{Generalizer, sources, widenings};
use super::obstacle::Failure;
use super::queries::Verdict;
use super::sampling::Samples;
use super::search::Lemmas;
use crate::budget::Limited;
use crate::engine::lemmas::ledger::{ClaimId, Duty, Ledger};
use crate::engine::lemmas::search::{Answer, Finding, Logic, search};

/// The first samples of each size get this much work for each rule.
const FIRST_SAMPLING: u64 = 4000;
/// The sizes that are sampled from the start. Others join when a counterexample has their size.
const FIRST_SIZES: usize = 3;

struct Turn<'t, 'v> {
    search: &'t mut Lemmas<'v>,
    samples: &'t mut Samples<'v>,
    /// The budget's account when it began.
    start: u64,
    /// Of the duty in hand, while no claim is dropped.
    attempt: Option<Attempt>,
}

/// How far a duty has been shown.
#[derive(Default)]
struct Attempt {
    /// The placements that hold, and the claims that those took.
    done: usize,
    used: Vec<ClaimId>,
    /// The properties that it may assume as they are written.
    lent: Vec<usize>,
}

impl<'v> Lemmas<'v> {
    /// Goes on for about this much work, and gives the new findings with their properties.
    pub fn run(&mut self, samples: &mut Samples<'v>, work: u64) -> Limited<Vec<(usize, Finding)>> {
        if self.is_idle() {
            return Ok(Vec::new());
        }
        let (budget, start) = (self.budget, self.budget.spent());
        let mut turn = Turn { search: self, samples, start, attempt: None };
        let take =
            || turn.begin().and_then(|()| search(&mut turn, start.saturating_add(work), budget));
        // A solver that a limit has stopped is lost, so the limit leaves room to end a query.
        if budget.attempt(work.saturating_mul(2), take)?.is_none() {
            self.pool.prover.reset();
        }
        self.work += budget.spent() - start;
        self.findings()
    }
}

impl Logic for Turn<'_, '_> {
    type Counterexample = Counterexample;

    fn ledger(&mut self) -> &mut Ledger {
        &mut self.search.pool.ledger
    }

    fn next(&mut self) -> Option<(ClaimId, Duty)> {
        self.ledger().next()
    }

    fn effort(&self) -> Option<[u64; 2]> {
        let work = self.search.work + (self.search.budget.spent() - self.start);
        (!self.samples.is_finished()).then(|| [self.samples.work(), work])
    }

    fn sample(&mut self, _: ClaimId) -> Limited<()> {
        self.attempt = None;
        self.samples.grow(1000 + self.samples.work() / 4)?;
        self.purge().map(drop)
    }

    fn decide(&mut self, id: ClaimId, duty: Duty) -> Limited<Option<Answer<Counterexample>>> {
        let (pool, known) = (&mut self.search.pool, self.attempt.take());
        // A lemma that a younger one has made needless would draw in others in vain.
        if duty == Duty::Initially && pool.do_without(id, true)? {
            return Ok(None);
        }
        let own = || pool.spare_facts().filter(|&it| it == id).collect();
        let mut attempt = known.unwrap_or_else(|| Attempt { lent: own(), ..Attempt::default() });
        let statement = pool.prover.statements[id].clone();
        attempt.lent.iter().for_each(|&it| pool.prover.usable[it] = true);
        let verdict = pool.prover.decide(&statement, duty, &mut attempt.done, &mut attempt.used);
        attempt.lent.iter().for_each(|&it| pool.prover.usable[it] = false);
        Ok(match verdict? {
            Verdict::Holds => Some(Answer::Holds(attempt.used)),
            Verdict::Fails(found) => {
                self.attempt = Some(attempt);
                Some(Answer::Fails(found))
            }
            Verdict::TooWide => {
                self.search.give_up(id, None);
                None
            }
        })
    }

    fn learn(&mut self, id: ClaimId, duty: Duty, found: &Counterexample) -> Limited<bool> {
        if !self.generalize(&sources(found, self.search.vocabulary))? {
            return Ok(false);
        }
        let failure = self.failure(id, duty, found.clone());
        // A universal is often found by way of weaker ones, each of which calls for witnesses.
        let is_replaceable = self.search.vocabulary.is_wide && failure.statement.has_universal();
        self.search.latest = Some(failure);
        if is_replaceable && self.search.pool.do_without(id, false)? {
            self.attempt = None;
        }
        Ok(true)
    }

    fn refute(&mut self, id: ClaimId, duty: Duty, found: &Counterexample) -> Limited<bool> {
        let (mut attempt, lifted) = (self.attempt.take().unwrap_or_default(), &found.lifted);
        if self.samples.include(lifted.processes, self.samples.work() / 4)? {
            return self.purge().map(|_| true);
        } else if self.is_refuted(id, duty, lifted)? {
            return Ok(true);
        } else if duty == Duty::Initially {
            return Ok(false);
        }
        // What the user has written may be the missing fact. It then has to be proved too.
        let facts =
            Vec::from_iter(self.search.pool.spare_facts().filter(|it| !attempt.lent.contains(it)));
        let goes_on =
            !facts.is_empty() || self.generalize(&widenings(found, self.search.vocabulary))?;
        attempt.lent.extend(facts);
        self.attempt = goes_on.then_some(attempt);
        Ok(goes_on)
    }

    fn give_up(&mut self, id: ClaimId, duty: Duty, found: Counterexample) {
        self.search.give_up(id, Some(self.failure(id, duty, found)));
    }
}

impl Turn<'_, '_> {
    fn begin(&mut self) -> Limited<()> {
        let first = (self.search.vocabulary.protocol.rules.len() as u64 + 1) * FIRST_SAMPLING;
        for processes in 1..=FIRST_SIZES {
            self.samples.include(processes, if processes == 1 { first / 4 } else { first })?;
        }
        self.purge().map(drop)
    }

    fn failure(&self, id: ClaimId, duty: Duty, counterexample: Counterexample) -> Failure {
        Failure { statement: self.search.pool.prover.statements[id].clone(), duty, counterexample }
    }

    /// Makes a lemma of a part of the first cube that has a part fit for that.
    fn generalize(&mut self, cubes: &[Cube]) -> Limited<bool> {
        let (Lemmas { banned, pool, vocabulary, budget, .. }, samples) =
            (&mut *self.search, &mut *self.samples);
        for cube in cubes {
            let popularity = &pool.popularity;
            let lemma =
                Generalizer { samples, vocabulary, banned, popularity, budget }.run(cube)?;
            // A counterexample that rests on a flag can survive its own lemma.
            if let Some(lemma) = lemma.filter(|lemma| !pool.has(lemma)) {
                pool.add(Statement::Cube(lemma));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes the step from the samples that satisfy the cube. Says whether a claim has been dropped.
    fn is_refuted(&mut self, id: ClaimId, duty: Duty, lifted: &Cube) -> Limited<bool> {
        match (&self.search.pool.prover.statements[id], duty.rule()) {
            (Statement::Cube(cube), Some(rule)) => self.samples.step(lifted, rule, cube)?,
            (Statement::Cube(_), None) => {}
            (&Statement::Property(number), rule) => {
                let property = &self.search.vocabulary.protocol.properties[number];
                if let Some(run) = self.samples.violation(lifted, rule, property)? {
                    self.search.conclude(number, Some(Finding::Violation(run)));
                    return Ok(true);
                }
            }
        }
        self.purge()
    }

    /// Drops the lemmas that a new sample refutes, and says whether there were any.
    fn purge(&mut self) -> Limited<bool> {
        let mut refuted = Vec::new();
        let Lemmas { pool, marks, .. } = self.search;
        for (id, cube) in pool.lemmas() {
            refuted.extend(self.samples.meet(cube, marks.entry(id).or_default())?.then_some(id));
        }
        if !refuted.is_empty() {
            self.search.pool.drop(&refuted);
        }
        Ok(!refuted.is_empty())
    }
}

//! The strategy for models with variables. Lemmas, the search for bugs and the engines of the word
//! form take turns, with twice the work in each round.

mod facts;
mod outcomes;
mod shortcuts;
mod sorted;
#[cfg(test)]
mod tests;
mod warnings;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::OnceLock;
use std::time::Instant;

pub(super) use warnings::warnings;

use super::Outcome;
use super::judge::{Finding, Judge};
use super::search::Search;
use crate::budget::{Budget, Limited};
use crate::check::listing::is_listable;
use crate::engine::lemmas;
use crate::engine::lemmas::plain::{Portfolio, Vocabularies};
use crate::engine::states::{Bugs, Violation};
use crate::error::Error;
use crate::invariant::{Obstacle, Reason, Stage, Unknown};
use crate::model::{System, Variables};
use shortcuts::WORK_AS_WRITTEN;
use sorted::Sorted;

/// The rounds of a run without a timeout.
const ROUNDS: u32 = 8;
/// Those of them in which a plain model has the search over several sorts too, at least.
const PLAIN_ROUNDS: u32 = 5;
/// The work of the first round: for lemmas, for bugs, and for each property on the word form.
const LEMMA_WORK: u64 = 2_000_000;
const BUG_WORK: u64 = 500_000;
const WORD_WORK: u64 = 4_000_000;
/// The same for the search over several sorts: where it is the only one for lemmas, and where not.
const SORTED_WORK: [u64; 2] = [15_000_000, 2_000_000];
/// A proof about counters with more lemmas than this may have a shorter one that speaks of order, ...
const LONG: usize = 8;
/// ... which is looked for with this much work.
const SHORTER_WORK: u64 = 20_000_000;

/// Takes a property's index and its outcome.
pub(super) type Tell<'t> = &'t mut dyn FnMut(usize, Result<Outcome, Error>);

/// Decides some properties, known by their indices, with the default strategy, [`Stage::Lemmas`] or
/// [`Stage::Bugs`]. Tells each outcome as soon as it is known.
pub(super) fn decide(
    judge: &Judge,
    variables: &Variables,
    properties: &[usize],
    budget: &Budget,
    tell: Tell,
) {
    let (protocol, start) = (&variables.protocol, Instant::now());
    let mut give_up = |stop| {
        let outcome =
            |it| judge.give_up(it, Unknown::new(Reason::Timeout), Some(stop), start, budget);
        properties.iter().for_each(|&it| tell(it, outcome(it)));
    };
    let (equations, guesses) = match facts::guessed_equations(protocol, budget) {
        Ok(equations) => equations,
        Err(stop) => return give_up(stop),
    };
    // The lemma engine knows the equations as further properties.
    let mut extended = Cow::Borrowed(protocol);
    equations.iter().for_each(|it| extended.to_mut().properties.push(facts::fact(it.clone())));
    let vocabularies = protocol.is_plain().then(|| Vocabularies::new(&extended, budget));
    let vocabularies = match vocabularies.transpose() {
        Ok(vocabularies) => vocabularies,
        Err(stop) => return give_up(stop),
    };
    let systems = Vec::from_iter(protocol.properties.iter().map(|_| OnceCell::new()));
    let lemmas = vocabularies.as_ref().map(|vocabularies| {
        let mut lemmas = Portfolio::new(vocabularies, budget);
        (protocol.properties.len()..extended.properties.len()).for_each(|it| lemmas.assume(it));
        lemmas
    });
    let mut turns = Turns {
        judge,
        variables,
        budget,
        start,
        tell,
        open: properties.to_vec(),
        refuted: Vec::new(),
        broken: None,
        shares_as_written: None,
        lemmas: Lemmas(lemmas),
        bugs: Bugs::new(protocol, properties),
        systems: &systems,
        searches: systems.iter().map(|_| None).collect(),
    };
    let setting = OnceLock::new();
    std::thread::scope(|scope| {
        let sorted = &mut Sorted {
            scope,
            setting: &setting,
            facts: &equations,
            guesses: &guesses,
            searches: None,
        };
        let stop = turns.run(sorted).err();
        turns.give_up(stop, sorted);
    });
}

/// The search for lemmas about processes alone, if the model is plain.
struct Lemmas<'a>(Option<Portfolio<'a>>);

impl Lemmas<'_> {
    fn want(&mut self, property: usize) {
        self.0.iter_mut().for_each(|lemmas| lemmas.want(property));
    }

    fn forget(&mut self, property: usize) {
        self.0.iter_mut().for_each(|lemmas| lemmas.forget(property));
    }
}

struct Turns<'a, 't> {
    judge: &'a Judge<'a>,
    variables: &'a Variables,
    budget: &'a Budget<'a>,
    start: Instant,
    tell: Tell<'t>,
    /// The properties that have no outcome yet.
    open: Vec<usize>,
    /// The properties that are unsafe.
    refuted: Vec<usize>,
    /// The smallest step that breaks a listed property, if those are not inductive together.
    broken: Option<Obstacle>,
    /// What checking them is to get next, if the last try has run out of work.
    shares_as_written: Option<u64>,
    lemmas: Lemmas<'a>,
    bugs: Bugs<'a>,
    /// For each property, what the engines of the word form work on, and their search.
    systems: &'a [OnceCell<System>],
    searches: Vec<Option<Search<'a>>>,
}

impl<'a> Turns<'a, '_> {
    fn run<'e>(&mut self, sorted: &mut Sorted<'_, 'e>) -> Limited<()>
    where
        'a: 'e,
    {
        let (options, equations, is_plain) =
            (self.judge.options, sorted.facts, self.lemmas.0.is_some());
        let is_endless = options.timeout.is_some() || options.stage == Some(Stage::Bugs);
        self.prove_from(|_| equations.to_vec())?;
        if self.listed().len() > 1 || !is_plain {
            self.prove_as_written(equations)?;
        }
        if is_plain && equations.is_empty() && options.stage != Some(Stage::Bugs) {
            self.prove_slices()?;
        }
        self.open.iter().for_each(|&property| self.lemmas.want(property));
        for round in (0..u32::MAX).take_while(|&round| is_endless || round < ROUNDS) {
            let scale = 1 << round.min(32);
            self.lemma_turn(LEMMA_WORK * scale, sorted)?;
            let has_ended = self.bug_turn(usize::MAX, BUG_WORK * scale)?;
            let is_due = |shares| shares * WORK_AS_WRITTEN <= 4 * SORTED_WORK[0] * scale;
            if round == 0 && is_plain || self.shares_as_written.is_some_and(is_due) {
                self.prove_as_written(equations)?;
            }
            let has_words =
                is_plain && options.stage.is_none() && self.word_turn(WORD_WORK * scale)?;
            let has_sorts = !is_plain
                || options.stage != Some(Stage::Bugs)
                    && (is_endless || round < PLAIN_ROUNDS || sorted.is_promising());
            if has_sorts && (round > 1 || self.is_stuck()) {
                self.sorted_turn(sorted, SORTED_WORK[usize::from(is_plain)] * scale, usize::MAX)?;
            }
            if round == 0 && !is_plain {
                self.prove_from_initial()?;
            }
            if has_ended && self.bugs.has_seen_all() {
                self.prove_by_listing()?;
            }
            let is_stuck =
                self.is_stuck() && !(has_sorts && self.open.iter().any(|&it| sorted.is_open(it)));
            let is_hopeless = match options.stage {
                Some(Stage::Lemmas) => is_stuck,
                Some(_) => has_ended,
                None => is_stuck && has_ended && !has_words,
            };
            if self.open.is_empty() || is_hopeless && self.shares_as_written.is_none() {
                break;
            }
            // What the user has listed may hold the missing lemmas, even if it is not asked for.
            if round == 0 {
                self.listed().into_iter().for_each(|fact| self.lemmas.want(fact));
            }
        }
        Ok(())
    }

    /// Whether the search for lemmas about processes alone has nothing more to offer.
    fn is_stuck(&self) -> bool {
        self.lemmas.0.as_ref().is_none_or(|it| !self.open.iter().any(|&own| it.is_open(own)))
    }

    /// A search for bugs alone takes this turn too, since failed lemmas lead to deep violations.
    fn lemma_turn<'e>(&mut self, work: u64, sorted: &mut Sorted<'_, 'e>) -> Limited<()>
    where
        'a: 'e,
    {
        while !self.is_stuck() {
            let findings = self.lemmas.0.as_mut().map_or(Ok(Vec::new()), |it| it.run(work))?;
            if findings.is_empty() {
                break;
            }
            let (mut proofs, mut runs) = (Vec::new(), Vec::new());
            for (property, finding) in findings.into_iter().filter(|it| self.open.contains(&it.0)) {
                match finding {
                    lemmas::Finding::Violation(run) => runs.push((property, run)),
                    lemmas::Finding::Proof(texts) => proofs.push((property, texts)),
                }
            }
            let longest = proofs.iter().map(|proof| proof.1.len()).max().unwrap_or(0);
            if longest > LONG && self.variables.protocol.has_arithmetic() {
                self.sorted_turn(sorted, SHORTER_WORK, longest)?;
                proofs.retain(|proof| self.open.contains(&proof.0));
                runs.retain(|run| self.open.contains(&run.0));
            }
            let proved = self.accept_formulas(proofs);
            self.accept_runs(runs).and(proved)?;
        }
        Ok(())
    }

    /// The search for bugs has seen every state.
    fn prove_by_listing(&mut self) -> Limited<()> {
        if self.judge.options.stage.is_some() || !is_listable(&self.variables.protocol) {
            return Ok(());
        }
        self.accept_all(self.open.iter().map(|&property| (property, Finding::Listing)).collect())
    }

    /// Says whether there is nothing left to search with at most so many processes.
    fn bug_turn(&mut self, most: usize, work: u64) -> Limited<bool> {
        let (budget, end) = (self.budget, self.budget.spent().saturating_add(work));
        while !self.open.is_empty() {
            let left = end.saturating_sub(budget.spent());
            match budget.attempt(left, || self.bugs.next(most, budget))? {
                None => return Ok(false),
                Some(None) => break,
                Some(Some(Violation { property, run, is_shortest })) => {
                    self.accept(property, Finding::Run(run, is_shortest), budget)?;
                }
            }
        }
        Ok(true)
    }

    /// Says whether there is a word form.
    fn word_turn(&mut self, work: u64) -> Limited<bool> {
        let (budget, systems) = (self.budget, self.systems);
        for property in self.open.clone() {
            let Ok(form) = self.variables.word_form_within(budget)? else { return Ok(false) };
            let system = || System::new(&form.letters, Some(&form.letters.properties[property]));
            let search = self.searches[property].get_or_insert_with(|| {
                Search::new(systems[property].get_or_init(system), form.layout.leading(), budget)
            });
            let Some(mut finding) = search.resume(work)? else { continue };
            if let Finding::Proof(_, invariants) = &finding
                && let Some(texts) =
                    facts::translation(&self.judge.model.body, property, invariants, budget)?
            {
                finding = Finding::of_formulas(texts);
            }
            self.accept(property, finding, budget)?;
        }
        Ok(true)
    }
}

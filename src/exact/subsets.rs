//! From the inductive powerwords to the configurations that none of them excludes.
//!
//! After a prefix of an initial word and of the word in question, what counts is the set of
//! *guesses*: the states in which a powerword that may yet separate the two can be. The word is in
//! Ind if, for some initial word, no guess succeeds. So the outer subset construction keeps the
//! weakest sets of guesses, and each of those keeps its strongest guesses.

use rustc_hash::FxHashMap;

use super::columns::Choices;
use super::product::Product;
use crate::automata::{Dfa, Interner, Letter, State, insert_minimal};
use crate::budget::{Budget, Limited};
use crate::inductive::Reading;
use crate::invariant::Mask;
use crate::model::System;

/// A state of the product, and the reading's states on the two words.
type Guess = (u32, (Mask, Mask));

struct Guesses<'a> {
    product: Product,
    reading: &'a Reading,
    choices: &'a Choices,
    sets: Interner<Vec<Guess>>,
    /// For each pair of letters, the first pair that has the same uses.
    alike: Vec<usize>,
    successors: FxHashMap<(usize, usize), usize>,
}

pub(super) fn unseparated_words(
    system: &System,
    reading: &Reading,
    choices: &Choices,
    product: Product,
    budget: &Budget,
) -> Limited<Dfa> {
    let mut firsts = FxHashMap::default();
    let alike = choices.uses.iter().enumerate();
    let mut guesses = Guesses {
        product,
        reading,
        choices,
        sets: Interner::new(),
        alike: alike.map(|(pair, uses)| *firsts.entry(uses).or_insert(pair)).collect(),
        successors: FxHashMap::default(),
    };
    let first = guesses.sets.intern(vec![(0, (0, 0))]);
    let index = |letter: Letter| choices.initial_letters.partition_point(|&other| other < letter);
    let initial = system.initial.map(|letters| letters.iter().map(index).collect::<Vec<_>>());
    let start: Vec<(State, usize)> = initial.initial.iter().map(|&state| (state, first)).collect();
    let subsets = Dfa::explore(system.letters, start, budget, |subset, successors| {
        for letter in 0..system.letters {
            let mut weakest: Vec<(State, usize)> = Vec::new();
            for &(state, set) in subset {
                for (indices, to) in &initial.edges[state] {
                    for index in indices {
                        let next = guesses.advance(set, index * system.letters + letter, budget)?;
                        budget.spend(2 + weakest.len() * guesses.sets[next].len())?;
                        let is_weaker = |a: &(State, usize), b: &(State, usize)| {
                            a.0 == b.0 && guesses.is_covered(a.1, b.1)
                        };
                        insert_minimal(&mut weakest, (*to, next), is_weaker);
                    }
                }
            }
            weakest.sort_unstable();
            successors.push(weakest);
        }
        Ok(subset.iter().any(|&(state, set)| initial.accepting[state] && !guesses.succeeds(set)))
    })?;
    if std::env::var("PW").is_ok() {
        eprintln!(
            "subsets {} sets {} max {:?} {}",
            subsets.len(),
            guesses.sets.len(),
            guesses.sets.iter().map(Vec::len).max(),
            budget.spent()
        );
    }
    subsets.minimize(budget)
}

impl Guesses<'_> {
    fn advance(&mut self, set: usize, pair: usize, budget: &Budget) -> Limited<usize> {
        let pair = self.alike[pair];
        if let Some(&known) = self.successors.get(&(set, pair)) {
            return Ok(known);
        }
        let (mut all, uses) = (Vec::new(), &self.choices.uses[pair]);
        for &(state, states) in &self.sets[set] {
            budget.spend(2 * uses.len())?;
            for &(effect, masks) in uses {
                let next = self.reading.next(states, masks);
                all.extend(self.product.next(state, effect).zip(next));
            }
        }
        all.sort_unstable();
        all.dedup();
        let mut strongest = Vec::new();
        for guess in all {
            budget.spend(1 + strongest.len())?;
            insert_minimal(&mut strongest, guess, |a, b| self.is_below(b, a));
        }
        let next = self.sets.intern(strongest);
        self.successors.insert((set, pair), next);
        Ok(next)
    }

    #[inline]
    fn is_below(&self, &(p, small): &Guess, &(q, large): &Guess) -> bool {
        let is_subset = self.reading.is_monotone() && small.0 & !large.0 == 0;
        (small == large || is_subset) && self.product.is_below(p, q)
    }

    fn is_covered(&self, weak: usize, strong: usize) -> bool {
        let is_matched = |guess| self.sets[strong].iter().any(|other| self.is_below(guess, other));
        weak == strong || self.sets[weak].iter().all(is_matched)
    }

    fn succeeds(&self, set: usize) -> bool {
        let mut guesses = self.sets[set].iter();
        guesses
            .any(|&(state, states)| self.reading.separates(states) && self.product.accepts(state))
    }
}

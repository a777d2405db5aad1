//! Chooses the few columns that can stand for all.
//!
//! A column matters in two ways: by its *effect*, the events of the transducer that it allows, and
//! by its *uses*, how it treats the letter of an initial word and the letter of the word in
//! question. For a given use, a column with fewer events is always at least as good.

use crate::automata::{BitSet, Interner, Letter, LetterSet, Merge};
use crate::budget::{Budget, Limited, parallel};
use crate::inductive::{Escapes, Reading};
use crate::invariant::Mask;
use crate::model::System;

pub(super) struct Choices {
    pub effects: Vec<BitSet>,
    /// The letters that occur in initial words.
    pub initial_letters: Vec<Letter>,
    /// For the `n`th initial letter and any letter `c`, at `n * letters + c`: an effect, and the
    /// masks that a column with that effect gives the two.
    pub uses: Vec<Vec<(usize, (Mask, Mask))>>,
}

struct Collector<'a> {
    letters: usize,
    initial_letters: &'a [Letter],
    reading: &'a Reading,
    escapes: &'a Escapes,
    effects: Interner<BitSet>,
    /// For each effect, its uses: the pair of letters, the first's mask and the second's first bit.
    uses: Vec<BitSet>,
}

pub(super) fn choose(
    system: &System,
    reading: &Reading,
    escapes: &Escapes,
    threads: usize,
    budget: &Budget,
) -> Limited<Choices> {
    let initial_letters = LetterSet::merge(system.initial.labels().cloned().collect());
    let initial_letters: Vec<Letter> = initial_letters.iter().collect();
    let collector = || Collector {
        letters: system.letters,
        initial_letters: &initial_letters,
        reading,
        escapes,
        effects: Interner::new(),
        uses: Vec::new(),
    };
    let mut all = collector();
    if let Reading::Clauses(1) = reading {
        all.add_closed_columns(budget)?;
        return all.best(budget);
    }
    let bits = system.letters * reading.height();
    let share = (1usize << bits).div_ceil(if bits < 9 { 1 } else { 8 });
    let starts: Vec<usize> = (0..1 << bits).step_by(share).collect();
    let shares = parallel::try_map(&starts, threads, budget, |&start, budget| {
        let mut part = collector();
        for code in start..start + share {
            part.add_coded(code, budget)?;
            if code.is_multiple_of(4096) {
                budget.report(|now| now.done = Some((code, 1 << bits)));
            }
        }
        Ok((part.effects.into_vec(), part.uses))
    })?;
    for (effect, uses) in
        shares.into_iter().flat_map(|(effects, uses)| effects.into_iter().zip(uses))
    {
        all.uses_of(effect).union_with(&uses);
    }
    all.best(budget)
}

impl Collector<'_> {
    fn add_coded(&mut self, code: usize, budget: &Budget) -> Limited<()> {
        let height = self.reading.height();
        let mask = |letter: Letter| ((code >> (letter * height)) % (1 << height)) as Mask;
        let masks: Vec<Mask> = (0..self.letters).map(mask).collect();
        // A clause that is always true may as well repeat the first.
        let is_trivial = masks.iter().fold(Mask::MAX, |common, mask| common & mask) != 0;
        if self.reading.is_monotone() && is_trivial {
            return Ok(());
        }
        self.add(&masks, budget)
    }

    /// The columns that one clause needs, without enumerating all sets of letters.
    ///
    /// What a clause excludes is a product of letter sets, and is closed under predecessors. The
    /// least such product around a word has at each position the word's letter, closed under the
    /// inverses of some of the transducer's labels. So those closures are enough.
    fn add_closed_columns(&mut self, budget: &Budget) -> Limited<()> {
        let relations = self.escapes.relations.iter().filter(|r| !r.changes().is_empty());
        let relations: Vec<_> = relations.collect();
        let mut sets = Interner::new();
        for letter in 0..self.letters {
            sets.intern(LetterSet::single(letter));
        }
        let mut done = 0;
        while let Some(excluded) = sets.get(done).cloned() {
            let masks: Vec<Mask> =
                (0..self.letters).map(|a| Mask::from(!excluded.contains(a))).collect();
            self.add(&masks, budget)?;
            for relation in &relations {
                let mut closed = excluded.clone();
                loop {
                    budget.spend(5 + relation.cost())?;
                    let sources = relation.before(&closed);
                    if sources.is_subset(&closed) {
                        break;
                    }
                    closed.union_with(&sources);
                }
                sets.intern(closed);
            }
            done += 1;
            if done.is_multiple_of(256) {
                budget.report(|now| now.done = Some((done, sets.len())));
            }
        }
        Ok(())
    }

    fn add(&mut self, masks: &[Mask], budget: &Budget) -> Limited<()> {
        budget.spend(10 + self.initial_letters.len() * self.letters)?;
        let (letters, height) = (self.letters, self.reading.height());
        let (initial_letters, is_clauses) = (self.initial_letters, self.reading.is_monotone());
        let uses = self.uses_of(self.escapes.effect(masks, budget)?);
        for (second, mask) in masks.iter().enumerate() {
            // The clauses can be put in any order, so it is the first that the second word misses.
            let hit = usize::from(mask & 1);
            if !is_clauses || hit == 0 {
                for (index, &first) in initial_letters.iter().enumerate() {
                    let pair = index * letters + second;
                    uses.insert(((pair * 2 + hit) << height) + usize::from(masks[first]));
                }
            }
        }
        Ok(())
    }

    fn uses_of(&mut self, effect: BitSet) -> &mut BitSet {
        let number = self.effects.intern(effect);
        self.uses.resize_with(self.effects.len(), BitSet::new);
        &mut self.uses[number]
    }

    /// Drops each use that a smaller effect has too, and each effect that is left with none.
    fn best(self, budget: &Budget) -> Limited<Choices> {
        let height = self.reading.height();
        let weaker = |usage: usize| {
            let rows = (0..height).filter(move |row| usage >> row & 1 == 1);
            rows.filter(|_| self.reading.is_monotone()).map(move |row| usage - (1 << row))
        };
        let mut order: Vec<usize> = (0..self.effects.len()).collect();
        order.sort_by_cached_key(|&number| self.effects[number].len());
        let mut choices = Choices {
            effects: Vec::new(),
            initial_letters: self.initial_letters.to_vec(),
            uses: vec![Vec::new(); self.initial_letters.len() * self.letters],
        };
        let mut served: Vec<BitSet> = Vec::new();
        for number in order {
            let (effect, mut covered) = (&self.effects[number], BitSet::new());
            budget.spend(10 + choices.effects.len() * self.uses[number].cost())?;
            let smaller = choices.effects.iter().zip(&served).filter(|old| old.0.is_subset(effect));
            smaller.for_each(|(_, uses)| covered.union_with(uses));
            let mut pending: Vec<usize> = self.uses[number].iter().flat_map(weaker).collect();
            while let Some(usage) = pending.pop() {
                budget.spend(1)?;
                if covered.insert(usage) {
                    pending.extend(weaker(usage));
                }
            }
            let new = self.uses[number].difference(&covered);
            for usage in new.iter() {
                let masks = ((usage % (1 << height)) as Mask, (usage >> height & 1) as Mask);
                choices.uses[usage >> height >> 1].push((choices.effects.len(), masks));
            }
            if !new.is_empty() {
                covered.union_with(&new);
                served.push(covered);
                choices.effects.push(effect.clone());
            }
        }
        Ok(choices)
    }
}

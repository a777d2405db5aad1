//! Reachable states of one size that are as unlike each other as can be had cheaply.
//!
//! A state that shows a new pair of values is expanded in full. When none is waiting, random walks
//! that favour rules that have seldom fired lead to new ones.

use std::collections::VecDeque;

use fastrand::Rng;
use smallvec::SmallVec;

use super::table::Table;
use crate::budget::{Budget, Limited};
use crate::engine::states::{Code, Layout, OPEN, Space};
use crate::formula::{Type, Universe};
use crate::model::variables::Protocol;

pub(crate) struct Sampler<'p> {
    pub space: Space<'p>,
    pub table: Table,
    pairs: Pairs,
    novel: VecDeque<usize>,
    /// The states before this one have been expanded.
    expanded: usize,
    /// How often the walks have taken each rule.
    fired: Vec<u32>,
    random: Rng,
    pub work: u64,
}

/// Which values of two cells have been seen together.
struct Pairs {
    /// For each cell, its first feature and the greatest code that has one of its own.
    cells: Vec<(usize, Code)>,
    words: usize,
    seen: Vec<u64>,
    /// The state that was added last, and its features.
    last: Vec<Code>,
    features: Vec<u64>,
}

/// The steps of one walk.
const WALK: usize = 40;
/// Breadth-first search gets this many hundredths of the work of a walk, ...
const BREADTH: u64 = 30;
/// ... and this many if the walk has met little that was new.
const CROWDED_BREADTH: u64 = 300;
const MAX_INITIAL: usize = 2000;

impl<'p> Sampler<'p> {
    pub fn new(protocol: &'p Protocol, processes: usize, budget: &Budget) -> Limited<Self> {
        let mut space =
            Space::new(protocol, &Universe::least(&protocol.signature, processes), true, budget)?;
        space.add_initial(MAX_INITIAL, budget)?;
        let mut sampler = Sampler {
            table: Table::default(),
            pairs: Pairs::new(&space.machine.layout, budget)?,
            novel: VecDeque::new(),
            expanded: 0,
            fired: vec![0; protocol.rules.len()],
            random: Rng::with_seed(processes as u64),
            work: 0,
            space,
        };
        let mut state = Vec::new();
        for number in 0..sampler.space.states.len() {
            sampler.space.states.load(number, &mut state);
            sampler.table.add(&state, number);
            sampler.novel.extend(sampler.pairs.add(&state).then_some(number));
        }
        Ok(sampler)
    }

    pub fn processes(&self) -> usize {
        self.space.machine.layout.processes
    }

    /// Whether it has every state that it can ever have.
    pub fn is_finished(&self) -> bool {
        self.expanded == self.space.states.len()
    }

    /// Samples for about this much work.
    pub fn grow(&mut self, work: u64, budget: &Budget) -> Limited<()> {
        let (start, mut scratch) = (budget.spent(), Scratch::default());
        while budget.spent() - start < work && !self.is_finished() {
            if let Some(number) = self.novel.pop_front() {
                self.expand(number, None, &mut scratch, budget)?;
                continue;
            }
            // Breadth-first search has a share too, so that a small space comes to an end.
            let (turn, known) = (budget.spent(), self.space.states.len());
            let number = self.random.usize(..self.space.states.len());
            self.walk(number, &mut scratch, budget)?;
            let is_crowded = self.space.states.len() - known < WALK / 4;
            let breadth = if is_crowded { CROWDED_BREADTH } else { BREADTH };
            let share = (budget.spent() - turn) * breadth / 100 + budget.spent();
            while budget.spent() < share && !self.is_finished() {
                self.expand(self.expanded, None, &mut scratch, budget)?;
                self.expanded += 1;
            }
        }
        self.work += budget.spent() - start;
        Ok(())
    }

    /// Adds the successors of a state, by one rule or by all.
    pub fn expand(
        &mut self,
        number: usize,
        rule: Option<usize>,
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Limited<()> {
        self.space.states.load(number, &mut scratch.state);
        scratch.reached.clear();
        self.space.machine.candidates(&scratch.state, &mut scratch.moves, budget)?;
        for index in 0..scratch.moves.len() {
            let chosen = scratch.moves[index];
            if rule.is_none_or(|rule| self.space.machine.moves[chosen].step.rule == rule) {
                self.fire(number, chosen, scratch, budget)?;
            }
        }
        Ok(())
    }

    fn walk(&mut self, mut number: usize, scratch: &mut Scratch, budget: &Budget) -> Limited<()> {
        for _ in 0..WALK {
            self.space.states.load(number, &mut scratch.state);
            scratch.reached.clear();
            self.space.machine.candidates(&scratch.state, &mut scratch.moves, budget)?;
            number = loop {
                let moves = &self.space.machine.moves;
                // The least of random multiples of the counts favours the small counts.
                let score = |&index: &usize| {
                    let fired = u64::from(self.fired[moves[scratch.moves[index]].step.rule]);
                    (fired + 4) * u64::from(self.random.u16(..))
                };
                let Some(index) = (0..scratch.moves.len()).min_by_key(score) else { return Ok(()) };
                budget.spend(2 + scratch.moves.len() / 2)?;
                let chosen = scratch.moves.swap_remove(index);
                match self.fire(number, chosen, scratch, budget)? {
                    Some(next) if next != number => {
                        self.fired[self.space.machine.moves[chosen].step.rule] += 1;
                        break next;
                    }
                    _ => {}
                }
            };
        }
        Ok(())
    }

    /// Adds what a move leads to, and picks one of those states.
    fn fire(
        &mut self,
        parent: usize,
        chosen: usize,
        scratch: &mut Scratch,
        budget: &Budget,
    ) -> Limited<Option<usize>> {
        let Space { machine, states } = &mut self.space;
        let (mut picked, mut count) = (None, 0);
        machine.fire(chosen, &mut scratch.state, &mut scratch.target, budget, |_, target| {
            let (number, is_new) = states.add(target, Some(parent), &machine.layout, budget)?;
            if is_new {
                budget.spend(target.len() / 4 + target.len() * self.pairs.words / 16)?;
                self.table.add(target, number);
                self.novel.extend(self.pairs.add(target).then_some(number));
            }
            scratch.reached.push(number);
            count += 1;
            if self.random.u32(..count) == 0 {
                picked = Some(number);
            }
            Ok(true)
        })?;
        Ok(picked)
    }
}

#[derive(Default)]
pub(crate) struct Scratch {
    state: Vec<Code>,
    target: Vec<Code>,
    moves: Vec<usize>,
    /// The states that the last expansion has led to.
    pub reached: Vec<usize>,
}

impl Pairs {
    fn new(layout: &Layout, budget: &Budget) -> Limited<Pairs> {
        let (mut cells, mut features) = (Vec::new(), 0);
        for cell in 0..layout.len() {
            let last = match layout.type_of(cell) {
                Type::Data(_) => 3,
                Type::Process { .. } => layout.last_process() + 1,
                _ => layout.codes(cell).min(64) as Code - 1,
            };
            cells.push((features, last));
            features += usize::from(last) + 1;
        }
        let words = features.div_ceil(64);
        budget.reserve(8 * features * words)?;
        let (seen, last) = (vec![0; features * words], vec![OPEN; cells.len()]);
        Ok(Pairs { cells, words, seen, last, features: vec![0; words] })
    }

    /// Says whether the state has a new pair. It has to be of a cell in which the last one differs.
    fn add(&mut self, state: &[Code]) -> bool {
        let Pairs { cells, words, seen, last, features } = self;
        let feature = |cell: usize, code: Code| {
            (code != OPEN).then(|| cells[cell].0 + usize::from(code.min(cells[cell].1)))
        };
        let mut changed = SmallVec::<[usize; 32]>::new();
        for (cell, (old, &new)) in last.iter_mut().zip(state).enumerate() {
            if *old != new {
                let both = [std::mem::replace(old, new), new].map(|code| feature(cell, code));
                both.into_iter().flatten().for_each(|it| features[it / 64] ^= 1 << (it % 64));
                changed.extend(both[1]);
            }
        }
        let is_new = |&feature: &usize| {
            seen[feature * *words..].iter().zip(&*features).any(|(seen, now)| now & !seen != 0)
        };
        if !changed.iter().any(is_new) {
            return false;
        }
        for feature in state.iter().enumerate().filter_map(|(cell, &code)| feature(cell, code)) {
            let row = seen[feature * *words..].iter_mut();
            row.zip(&*features).for_each(|(seen, now)| *seen |= now);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;

    #[test]
    fn a_state_is_novel_exactly_if_some_two_of_its_values_are_new_together() {
        let (mut random, cells) =
            (Rng::with_seed(0), Vec::from_iter((0..20).map(|it| (4 * it, 3))));
        let (seen, last) = (vec![0; 80 * 2], vec![OPEN; 20]);
        let mut pairs = Pairs { cells, words: 2, seen, last, features: vec![0; 2] };
        let (mut state, mut known, mut novel) = (vec![OPEN; 20], FxHashSet::default(), 0);
        for _ in 0..2000 {
            for _ in 0..random.usize(..4) {
                state[random.usize(..20)] = random.choice([0, 1, 2, 3, 4, OPEN]).unwrap();
            }
            let values = state.iter().enumerate().filter(|it| *it.1 != OPEN);
            let (values, before) = (values.map(|(cell, &code)| (cell, code.min(3))), known.len());
            known.extend(values.clone().flat_map(|one| values.clone().map(move |it| (one, it))));
            assert_eq!(pairs.add(&state), known.len() > before);
            novel += usize::from(known.len() > before);
        }
        assert!((100..1500).contains(&novel), "{novel}");
    }
}

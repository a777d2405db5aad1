//! The reachable states that have been seen, of all sizes. No lemma may exclude one.

use smallvec::SmallVec;

use super::sampler::{Sampler, Scratch};
use crate::budget::{Budget, Limited, Phase};
use crate::engine::lemmas::plain::cubes::{Cube, Literal, MAX_PROCESSES, Vocabulary};
use crate::engine::states::Space;
use crate::model::variables::{Property, Run};

pub(crate) struct Samples<'v> {
    vocabulary: &'v Vocabulary<'v>,
    budget: &'v Budget<'v>,
    /// In the order in which they were first needed.
    pub sizes: Vec<Sampler<'v>>,
}

/// How many samples of each size a cube has been tested on.
pub(crate) type Marks = SmallVec<[usize; 4]>;

/// The samples of one size, with the processes of some literals placed in one way.
pub(crate) struct View {
    pub size: usize,
    /// For each literal, its row in the size's table.
    pub rows: Vec<usize>,
}

/// The most samples that a rule is tried on to confirm a counterexample.
const MAX_TRIES: usize = 2000;

impl<'v> Samples<'v> {
    pub fn new(vocabulary: &'v Vocabulary<'v>, budget: &'v Budget<'v>) -> Self {
        Samples { vocabulary, budget, sizes: Vec::new() }
    }

    pub fn work(&self) -> u64 {
        self.sizes.iter().map(|size| size.work).sum()
    }

    /// Starts to sample with so many processes, and says whether that is new.
    pub fn include(&mut self, processes: usize, work: u64) -> Limited<bool> {
        let processes = self.vocabulary.fixed().unwrap_or(processes.min(MAX_PROCESSES));
        if self.sizes.iter().any(|size| size.processes() == processes) {
            return Ok(false);
        }
        self.budget.enter(Phase::Sampling);
        let mut size = Sampler::new(self.vocabulary.protocol, processes, self.budget)?;
        size.grow(work, self.budget)?;
        self.sizes.push(size);
        self.budget.enter(Phase::Lemmas);
        Ok(true)
    }

    pub fn grow(&mut self, work: u64) -> Limited<()> {
        let weight = |size: &Sampler| match size.processes() {
            _ if size.is_finished() => 0,
            2..=4 => 4,
            _ => 1,
        };
        self.budget.enter(Phase::Sampling);
        let total: u64 = self.sizes.iter().map(weight).sum();
        for size in &mut self.sizes {
            size.grow(work * weight(size) / total.max(1) + 1, self.budget)?;
        }
        self.budget.enter(Phase::Lemmas);
        Ok(())
    }

    /// Whether states with at least so many processes are being sampled.
    pub fn covers(&self, processes: usize) -> bool {
        self.sizes.iter().any(|size| size.processes() >= processes)
    }

    pub fn is_finished(&self) -> bool {
        self.sizes.iter().all(Sampler::is_finished)
    }

    /// One view for each size and each way to place so many processes in it.
    pub fn views(
        &mut self,
        literals: &[Literal],
        processes: usize,
        from: &Marks,
    ) -> Limited<Vec<View>> {
        let mut views = Vec::new();
        for (size, Sampler { table, space, .. }) in self.sizes.iter_mut().enumerate() {
            if from.get(size).copied().unwrap_or(0) == table.len() {
                continue;
            }
            let layout = &space.machine.layout;
            for to in self.vocabulary.injections(processes, layout.processes) {
                self.budget.spend(3 + 2 * literals.len())?;
                let row =
                    |it: &Literal| table.row(it.renamed(to), self.vocabulary, layout, self.budget);
                views.push(View { size, rows: literals.iter().map(row).collect::<Limited<_>>()? });
            }
        }
        Ok(views)
    }

    /// Whether a sample after the marks satisfies the cube. If none does, the marks move to the end.
    pub fn meet(&mut self, cube: &Cube, marks: &mut Marks) -> Limited<bool> {
        for View { size, rows } in self.views(&cube.literals, cube.processes, marks)? {
            let (table, start) = (&self.sizes[size].table, marks.get(size).map_or(0, |it| it / 64));
            self.budget.spend(1 + (table.len() / 64 - start) * rows.len() / 32)?;
            if table.common(&rows, start).next().is_some() {
                return Ok(true);
            }
        }
        *marks = self.sizes.iter().map(|size| size.table.len()).collect();
        Ok(false)
    }

    /// Some samples that satisfy the cube, by their sizes and their numbers.
    fn matches(&mut self, cube: &Cube) -> Limited<Vec<(usize, usize)>> {
        let mut found = Vec::new();
        let views = self.views(&cube.literals, cube.processes, &Marks::new())?;
        for View { size, rows } in &views {
            let table = &self.sizes[*size].table;
            self.budget.spend(1 + table.len() / 64 * rows.len() / 32)?;
            let samples = table.common(rows, 0).flat_map(|(word, bits)| {
                (0..64).filter(move |bit| bits >> bit & 1 == 1).map(move |bit| 64 * word + bit)
            });
            let share = samples.take(MAX_TRIES.div_ceil(views.len()));
            found.extend(share.map(|sample| (*size, table.origins[sample] as usize)));
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Takes a rule from samples that satisfy `before`, until one satisfies `after`.
    pub fn step(&mut self, before: &Cube, rule: usize, after: &Cube) -> Limited<()> {
        let (mut scratch, mut marks) = (Scratch::default(), Marks::new());
        for (tried, (size, number)) in (1usize..).zip(self.matches(before)?) {
            self.sizes[size].expand(number, Some(rule), &mut scratch, self.budget)?;
            if tried.is_power_of_two() && tried > 4 && self.meet(after, &mut marks)? {
                break;
            }
        }
        Ok(())
    }

    /// A run to an unsafe state, among the samples that satisfy the cube or after a rule from them.
    pub fn violation(
        &mut self,
        cube: &Cube,
        rule: Option<usize>,
        property: &Property,
    ) -> Limited<Option<Run>> {
        let (budget, mut scratch, mut state) = (self.budget, Scratch::default(), Vec::new());
        let mut matches = self.matches(cube)?;
        matches.sort_by_key(|&(size, _)| self.sizes[size].processes());
        for group in matches.chunk_by(|a, b| a.0 == b.0) {
            let size = &mut self.sizes[group[0].0];
            let test = size.space.machine.compile(&property.unsafe_states, budget)?;
            for &(_, number) in group {
                let mut numbers = vec![number];
                if rule.is_some() {
                    size.expand(number, rule, &mut scratch, budget)?;
                    numbers.append(&mut scratch.reached);
                }
                for number in numbers {
                    let Space { machine, states } = &size.space;
                    states.load(number, &mut state);
                    if let Some(filled) = machine.satisfying(&test, &mut state, budget)? {
                        return size.space.run_to(number, &filled, budget).map(Some);
                    }
                }
            }
        }
        Ok(None)
    }
}

//! Finds the cheapest part of a cube that no sample satisfies.
//!
//! That is a covering problem: for each sample, some chosen literal must be false in it. It is
//! solved for a few samples, and each sample that defeats the answer joins those.

use crate::budget::{Budget, Limited};
use crate::engine::lemmas::plain::cubes::{Atom, Cube, Literal, Placement, Process, Vocabulary};
use crate::engine::lemmas::plain::sampling::{Marks, Samples, View};

/// A set of literals, as bits.
type Set = u128;

/// The most processes in a lemma.
const MAX_NAMES: usize = 4;

/// The cost of a process in a lemma: that of a literal and a half.
const PROCESS: u32 = 15;

/// The steps of one covering search, after which the best answer so far has to do.
const MAX_STEPS: usize = 20_000;

pub(crate) struct Generalizer<'g, 'v> {
    pub samples: &'g mut Samples<'v>,
    pub vocabulary: &'g Vocabulary<'v>,
    /// Cubes that could not be excluded, so that no part of one is worth a try.
    pub banned: &'g [Cube],
    /// For each variable, how many lemmas speak of it.
    pub popularity: &'g [u32],
    pub budget: &'g Budget<'g>,
}

impl Generalizer<'_, '_> {
    pub fn run(&mut self, cube: &Cube) -> Limited<Option<Cube>> {
        let is_small = |subset: &u64| subset.count_ones() as usize <= MAX_NAMES;
        let mut subsets: Vec<u64> = match self.vocabulary.fixed() {
            Some(all) => vec![(1 << all) - 1],
            None => (0..1 << cube.processes).filter(is_small).collect(),
        };
        subsets.sort_by_key(|subset| subset.count_ones());
        let (mut best, mut least) = (None, u32::MAX);
        for subset in subsets {
            let (processes, base) = (subset.count_ones() as usize, PROCESS * subset.count_ones());
            let rank = |process: usize| (subset & ((1 << process) - 1)).count_ones() as Process;
            let to: Placement = (0..cube.processes).map(rank).collect();
            let inside = cube.literals.iter().filter(|it| it.processes() & !subset == 0);
            let mut literals: Vec<(u32, Literal)> =
                inside.map(|it| (self.cost(it), it.renamed(&to))).collect();
            literals.sort_unstable();
            literals.truncate(Set::BITS as usize);
            let (costs, literals): (Vec<u32>, Vec<Literal>) = literals.into_iter().unzip();
            if least > base
                && let Some((set, cost)) =
                    self.cheapest(&literals, &costs, processes, least - base)?
            {
                least = base + cost;
                best = Some(Cube::new(processes, members(set).map(|at| literals[at])));
            }
        }
        Ok(best)
    }

    /// A lemma about a new variable, or about pointers, tends to need many others.
    fn cost(&self, literal: &Literal) -> u32 {
        let is_new =
            |&variable: &usize| self.popularity.get(variable).is_none_or(|&uses| uses == 0);
        let shape = match literal.atom {
            Atom::Is(..) => 10,
            Atom::Equal(..) | Atom::Less(..) => 14,
            Atom::All(..) => 18,
        };
        shape + 3 * self.vocabulary.variables(literal).filter(is_new).count() as u32
    }

    /// The cheapest of the literals that no sample has together, if they cost less than `below`.
    fn cheapest(
        &mut self,
        literals: &[Literal],
        costs: &[u32],
        processes: usize,
        below: u32,
    ) -> Limited<Option<(Set, u32)>> {
        let views = self.samples.views(literals, processes, &Marks::new())?;
        if !self.samples.covers(processes) {
            return Ok(None);
        }
        let mut demands = Vec::new();
        for banned in self.banned {
            for to in self.vocabulary.injections(processes, banned.processes) {
                self.budget.spend(2 + literals.len() * banned.literals.len() / 4)?;
                let is_beyond =
                    |it: &Literal| !banned.literals.iter().any(|own| own.implies(&it.renamed(to)));
                demands.push(
                    (0..literals.len())
                        .filter(|&at| is_beyond(&literals[at]))
                        .fold(0, |set, at| set | 1 << at),
                );
            }
        }
        let mut floor = 0;
        loop {
            let mut search = Cover { demands: &demands, costs, best: None, below, floor, steps: 0 };
            search.extend(0, 0, 0);
            self.budget.spend(search.steps * (1 + demands.len() / 8))?;
            let Some(set) = search.best else { return Ok(None) };
            floor = search.below;
            match self.defeater(&views, set)? {
                None => return Ok(Some((set, floor))),
                Some(demand) => demands.push(demand),
            }
        }
    }

    /// The literals that are false in a sample in which the chosen ones, and many more, are true.
    fn defeater(&self, views: &[View], chosen: Set) -> Limited<Option<Set>> {
        let mut picked = Vec::new();
        for View { size, rows } in views {
            let table = &self.samples.sizes[*size].table;
            picked.clear();
            picked.extend(members(chosen).map(|at| rows[at]));
            let false_in = |(word, mut bits): (usize, u64)| {
                let mut set: Set = 0;
                for (at, &row) in rows.iter().enumerate() {
                    match bits & table.bits(row)[word] {
                        0 => set |= 1 << at,
                        rest => bits = rest,
                    }
                }
                set
            };
            let found =
                table.common(&picked, 0).take(4).map(false_in).min_by_key(|set| set.count_ones());
            self.budget.spend(3 + table.len() / 64 * picked.len() / 32 + rows.len())?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

/// Branch and bound for a cheapest set that meets each demand.
struct Cover<'c> {
    demands: &'c [Set],
    costs: &'c [u32],
    best: Option<Set>,
    /// Only a set that costs less is of interest, and none costs less than `floor`.
    below: u32,
    floor: u32,
    steps: usize,
}

impl Cover<'_> {
    fn extend(&mut self, chosen: Set, mut left_out: Set, cost: u32) {
        self.steps += 1;
        let open = self.demands.iter().filter(|&&demand| demand & chosen == 0);
        let Some(options) = open.map(|demand| demand & !left_out).min_by_key(|it| it.count_ones())
        else {
            if cost < self.below {
                (self.best, self.below) = (Some(chosen), cost);
            }
            return;
        };
        for at in members(options) {
            if cost + self.costs[at] >= self.below
                || self.below <= self.floor
                || self.steps > MAX_STEPS
            {
                return;
            }
            self.extend(chosen | 1 << at, left_out, cost + self.costs[at]);
            left_out |= 1 << at;
        }
    }
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

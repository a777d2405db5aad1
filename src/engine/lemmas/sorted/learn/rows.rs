//! Says of a sample which literals of a pool are false of it.

use super::cube::{Literal, NAMES};
use super::pool::{MAX_LITERALS, Pool};
use super::scan::Scanner;
use super::view::{Check, View};
use crate::budget::Limited;
use crate::engine::lemmas::sorted::ground::Bit;

/// Literals of the pool, by their index.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Set(pub [u64; MAX_LITERALS / 64]);

impl Set {
    pub fn toggled(mut self, at: usize) -> Set {
        self.0[at / 64] ^= 1 << (at % 64);
        self
    }

    pub fn meets(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).any(|(one, other)| one & other != 0)
    }

    pub fn among(self, other: &Set) -> Set {
        Set(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub fn without(self, other: &Set) -> Set {
        Set(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    pub fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

pub(super) fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(word, &bits)| {
        let rests = std::iter::successors(Some(bits), |&it| Some(it & it.wrapping_sub(1)));
        rests.take_while(|&it| it != 0).map(move |it| 64 * word + it.trailing_zeros() as usize)
    })
}

/// The literals and the universals that are false of a sample.
pub(super) struct Row {
    pub literals: Set,
    pub universals: Vec<u64>,
}

/// The literals of a pool, ready to be tested.
pub(super) struct Tests<'p> {
    pool: &'p Pool,
    presence: Vec<Vec<Bit>>,
    checks: Vec<Check>,
    disjuncts: Vec<Check>,
    /// For each threshold, whether each number is enough.
    enough: Vec<Vec<Check>>,
    /// The names that each literal reads, and each universal.
    pub masks: [Vec<u64>; 2],
}

impl<'p> Tests<'p> {
    pub fn new(pool: &'p Pool, scanner: &mut Scanner) -> Limited<Self> {
        let (presence, universals) = (scanner.presence(&pool.lifted.types), &pool.universals.all);
        let mut check = |literal: &Literal| scanner.check(literal, &presence);
        let checks = pool.literals.iter().map(|it| check(&it.0)).collect::<Limited<_>>()?;
        let disjuncts = pool.universals.disjuncts.iter().map(check).collect::<Limited<_>>()?;
        let most = presence.iter().map(Vec::len).max().unwrap_or(0);
        let thresholds =
            if universals.is_empty() { 0 } else { scanner.vocabulary.templates.thresholds.len() };
        let enough = (0..thresholds).map(|at| scanner.enough(at, most)).collect::<Limited<_>>()?;
        let masks = [
            pool.literals.iter().map(|it| it.0.mask()).collect(),
            universals.iter().map(|it| it.0.mask()).collect(),
        ];
        Ok(Tests { pool, presence, checks, disjuncts, enough, masks })
    }

    /// The row of one lane, where the view has values for the names that are `known`.
    pub fn row(&self, view: &mut View, lane: usize, known: u64) -> Limited<Row> {
        self.complete(view, lane, known)?;
        let universals = &self.pool.universals.all;
        let mut row =
            Row { literals: Set::default(), universals: vec![0; universals.len().div_ceil(64)] };
        for (at, check) in self.checks.iter().enumerate() {
            if !view.holds(check)?.has(lane) {
                row.literals = row.literals.toggled(at);
            }
        }
        let mut satisfying = vec![None; self.disjuncts.len()];
        for (at, (universal, _, clause)) in universals.iter().enumerate() {
            let (mut some, mut all) = (0, 0);
            for &disjunct in clause {
                let (own, present) = match &mut satisfying[disjunct] {
                    Some(known) => *known,
                    none => *none.insert(self.satisfying(
                        view,
                        lane,
                        universal.name.into(),
                        disjunct,
                    )?),
                };
                (some, all) = (some | own, present);
            }
            let holds = match universal.threshold {
                None => some == all,
                Some(at) => view.holds(&self.enough[at][some.count_ones() as usize])?.has(lane),
            };
            row.universals[at / 64] |= u64::from(!holds) << (at % 64);
        }
        Ok(row)
    }

    /// Gives the other names the values that make the most literals true.
    fn complete(&self, view: &mut View, lane: usize, mut known: u64) -> Limited<()> {
        let unknown = self.masks.iter().flatten().fold(0, |all, mask| all | mask) & !known;
        for name in (0..NAMES).filter(|name| unknown >> name & 1 == 1) {
            known |= 1 << name;
            let is_due = |mask: u64| mask & !known == 0 && mask >> name & 1 == 1;
            let due =
                Vec::from_iter(self.checks.iter().zip(&self.masks[0]).filter(|it| is_due(*it.1)));
            let mut best = (0, 0);
            for (position, &is_present) in self.presence[name].iter().enumerate() {
                if view.bit(is_present).has(lane) {
                    view.at[name] = position;
                    let score = due.iter().try_fold(1, |sum, (check, _)| {
                        view.holds(check).map(|it| sum + u32::from(it.has(lane)))
                    })?;
                    best = best.max((score, position));
                }
            }
            view.at[name] = best.1;
        }
        Ok(())
    }

    /// The values of a name that satisfy a disjunct, and all that are present.
    fn satisfying(
        &self,
        view: &mut View,
        lane: usize,
        name: usize,
        disjunct: usize,
    ) -> Limited<(u64, u64)> {
        let (mut own, mut present) = (0, 0);
        for (position, &is_present) in self.presence[name].iter().enumerate().take(64) {
            if view.bit(is_present).has(lane) {
                view.at[name] = position;
                own |= u64::from(view.holds(&self.disjuncts[disjunct])?.has(lane)) << position;
                present |= 1 << position;
            }
        }
        Ok((own, present))
    }
}

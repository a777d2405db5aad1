//! Tests literals and cubes on one block of samples, in all its lanes at once.

use smallvec::{SmallVec, smallvec};

use super::cube::{NAMES, Name, Vocabulary};
use crate::budget::Limited;
use crate::engine::lemmas::sorted::ground::{Bit, Grounder, Scope};
use crate::engine::lemmas::sorted::sample::{Lanes, Reader};
use crate::formula::Type;

/// A literal, with the step in its atom's table for each of its names.
pub(super) struct Check {
    pub atom: usize,
    pub truth: bool,
    pub strides: SmallVec<[(Name, usize); 6]>,
}

/// One name, and the literals that it is the last name of.
pub(super) struct Level {
    pub name: Name,
    pub checks: Vec<Check>,
    pub has_universal: bool,
    /// No later literal reads it, so the rest is the same for all its values.
    pub is_local: bool,
}

/// How to test a cube.
pub(super) struct Plan {
    pub closed: Level,
    pub levels: Vec<Level>,
    /// The bound name, the clause, and for each number of values whether it is enough.
    pub universal: Option<(Name, Vec<Check>, Option<Vec<Check>>)>,
    pub presence: Vec<Vec<Bit>>,
}

/// One block of samples.
pub(super) struct View<'v, 'a> {
    grounder: &'v mut Grounder<'a>,
    row: &'v [Bit],
    reader: &'v mut Reader,
    vocabulary: &'v mut Vocabulary,
    block: &'v [Lanes],
    pub at: [usize; NAMES],
    work: usize,
}

impl<'v, 'a> View<'v, 'a> {
    pub fn new(
        grounder: &'v mut Grounder<'a>,
        row: &'v [Bit],
        reader: &'v mut Reader,
        vocabulary: &'v mut Vocabulary,
        block: &'v [Lanes],
    ) -> Self {
        reader.turn(&grounder.circuit);
        View { grounder, row, reader, vocabulary, block, at: [0; NAMES], work: 20 }
    }

    pub fn finish(&mut self) -> Limited<()> {
        self.grounder.budget.spend(std::mem::take(&mut self.work) * 2 / 3)
    }

    #[inline]
    pub fn bit(&mut self, bit: Bit) -> Lanes {
        self.reader.get(&self.grounder.circuit, self.block, bit)
    }

    /// The lanes in which a literal holds, where the names have the values that `at` says.
    #[inline]
    pub fn holds(&mut self, check: &Check) -> Limited<Lanes> {
        self.work += 1;
        let entry = check
            .strides
            .iter()
            .map(|&(name, stride)| self.at[usize::from(name) % NAMES] * stride)
            .sum();
        let bit = match self.vocabulary.tables[check.atom][entry] {
            Some(bit) => bit,
            None => self.ground(check, entry)?,
        };
        Ok(self.bit(bit.is(check.truth)))
    }

    #[cold]
    fn ground(&mut self, check: &Check, entry: usize) -> Limited<Bit> {
        let (atom, types) = &self.vocabulary.atoms[check.atom];
        let value = |(values, &(name, _)): (&Type, &(Name, usize))| {
            smallvec![(
                self.grounder.instance.values(values)[self.at[usize::from(name)]].0,
                Bit::TRUE
            )]
        };
        let names = types.iter().zip(&check.strides).map(value).collect();
        let bit = self.grounder.formula(atom, &mut Scope::of(self.row, names))?;
        self.vocabulary.tables[check.atom][entry] = Some(bit);
        self.reader.make_room(&self.grounder.circuit);
        Ok(bit)
    }

    /// Some of these lanes that satisfy the cube, if any does. Unless `may_merge`, `at` then has the
    /// values of the names.
    pub fn satisfying(&mut self, plan: &Plan, lanes: Lanes, may_merge: bool) -> Limited<Lanes> {
        let lanes = self.passing(plan, &plan.closed, lanes)?;
        self.descend(plan, &plan.levels, lanes, may_merge)
    }

    fn descend(
        &mut self,
        plan: &Plan,
        levels: &[Level],
        lanes: Lanes,
        may_merge: bool,
    ) -> Limited<Lanes> {
        let Some((level, deeper)) = levels.split_first().filter(|_| !lanes.is_empty()) else {
            return Ok(lanes);
        };
        let (name, mut merged) = (usize::from(level.name), Lanes::NONE);
        for (position, &is_present) in plan.presence[name].iter().enumerate() {
            self.at[name] = position;
            let present = lanes & self.bit(is_present);
            let passing = self.passing(plan, level, present)?;
            if level.is_local && may_merge {
                merged = merged | passing;
            } else if !passing.is_empty() {
                let found = self.descend(plan, deeper, passing, may_merge)?;
                if !found.is_empty() {
                    return Ok(found);
                }
            }
        }
        if self.work > 100_000 {
            self.finish()?;
        }
        self.descend(plan, deeper, merged, may_merge)
    }

    #[inline]
    fn passing(&mut self, plan: &Plan, level: &Level, mut lanes: Lanes) -> Limited<Lanes> {
        self.work += 1;
        for check in &level.checks {
            if lanes.is_empty() {
                return Ok(lanes);
            }
            lanes = lanes & self.holds(check)?;
        }
        match &plan.universal {
            Some((name, clause, enough)) if level.has_universal && !lanes.is_empty() => {
                self.universal(lanes, usize::from(*name), &plan.presence, clause, enough.as_deref())
            }
            _ => Ok(lanes),
        }
    }

    fn universal(
        &mut self,
        mut lanes: Lanes,
        name: usize,
        presence: &[Vec<Bit>],
        clause: &[Check],
        enough: Option<&[Check]>,
    ) -> Limited<Lanes> {
        let mut at_least: SmallVec<[Lanes; 8]> = smallvec![lanes];
        for (position, &is_present) in presence[name].iter().enumerate() {
            self.at[name] = position;
            let some = clause
                .iter()
                .try_fold(Lanes::NONE, |some, it| self.holds(it).map(|own| some | own))?;
            let present = self.bit(is_present);
            if enough.is_none() {
                lanes = lanes & (some | !present);
                if lanes.is_empty() {
                    break;
                }
                continue;
            }
            at_least.push(Lanes::NONE);
            (1..at_least.len())
                .rev()
                .for_each(|it| at_least[it] = at_least[it] | (at_least[it - 1] & some & present));
        }
        let Some(enough) = enough else { return Ok(lanes) };
        enough
            .iter()
            .zip(at_least)
            .try_fold(Lanes::NONE, |all, (check, lanes)| Ok(all | (lanes & self.holds(check)?)))
    }
}

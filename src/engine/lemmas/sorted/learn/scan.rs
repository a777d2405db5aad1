//! Looks for a sample that satisfies a cube, in a whole block at a time.

use smallvec::SmallVec;

use super::cube::{Cube, Literal, NAMES, Name, Universal, Vocabulary};
use super::view::{Check, Level, Plan, View};
use crate::budget::Limited;
use crate::engine::lemmas::sorted::ground::{Bit, Scope};
use crate::engine::lemmas::sorted::sample::{Lanes, SampleId, Samples};
use crate::formula::{Comparison, Expr, Type};

/// The samples that each literal of a cube is to miss by itself, and the blocks to look in.
const NEAR_MISSES: usize = 40;
const NEAR_BLOCKS: usize = 24;

pub(crate) struct Scanner<'s, 'a> {
    pub samples: &'s mut Samples<'a>,
    pub vocabulary: &'s mut Vocabulary,
}

/// A sample, and for each name of a cube where its value stands among those of its type.
pub(crate) struct Match {
    pub id: SampleId,
    pub(super) at: [usize; NAMES],
}

impl<'a> Scanner<'_, 'a> {
    /// A sample that satisfies the cube, from the blocks of all samples that start with `from`.
    pub fn find_from(&mut self, cube: &Cube, from: usize) -> Limited<Option<Match>> {
        let plan = self.plan(cube)?;
        let found = self.search(&plan, false, from)?;
        found.iter().for_each(|it| self.samples.store.mark_as_telling(it.id));
        Ok(found)
    }

    /// Any sample that satisfies the cube. It is a telling one from then on.
    pub fn find(&mut self, cube: &Cube) -> Limited<Option<Match>> {
        let plan = self.plan(cube)?;
        if let Some(found) = self.search(&plan, true, 0)? {
            return Ok(Some(found));
        }
        let found = self.search(&plan, false, 0)?;
        found.iter().for_each(|it| self.samples.store.mark_as_telling(it.id));
        Ok(found)
    }

    /// For each literal, some of the newest samples that satisfy all the others.
    pub fn near_misses(&mut self, cube: &Cube) -> Limited<Vec<SampleId>> {
        let mut all = Vec::new();
        for dropped in 0..cube.len() {
            let mut part = cube.clone();
            match dropped < cube.literals.len() {
                true => _ = part.literals.remove(dropped),
                false => part.universal = None,
            }
            let (plan, mut found) = (self.plan(&part)?, Vec::new());
            let Samples { grounder, row, store, reader, .. } = self.samples;
            for block in store.all.0.iter().rev().take(NEAR_BLOCKS).chain(&store.telling.0) {
                if found.len() < NEAR_MISSES {
                    let mut view = View::new(grounder, row, reader, self.vocabulary, &block.bits);
                    found.extend(
                        view.satisfying(&plan, Lanes::below(block.ids.len()), true)?
                            .iter()
                            .take(8)
                            .map(|it| block.ids[it]),
                    );
                    view.finish()?;
                }
            }
            all.extend(found.iter().cycle().take(NEAR_MISSES));
        }
        Ok(all)
    }

    fn search(&mut self, plan: &Plan, is_telling: bool, from: usize) -> Limited<Option<Match>> {
        let Samples { grounder, row, store, reader, .. } = self.samples;
        for block in if is_telling { &store.telling } else { &store.all }.0.iter().skip(from) {
            let mut view = View::new(grounder, row, reader, self.vocabulary, &block.bits);
            let lanes = view.satisfying(plan, Lanes::below(block.ids.len()), true)?;
            let found = lanes
                .iter()
                .last()
                .map(|lane| view.satisfying(plan, Lanes::only(lane), false).map(|_| lane))
                .transpose()?;
            view.finish()?;
            if let Some(lane) = found {
                return Ok(Some(Match { id: block.ids[lane], at: view.at }));
            }
        }
        Ok(None)
    }

    /// Shows `look` the block of a telling sample, and its lane.
    pub(super) fn inspect<T>(
        &mut self,
        found: &Match,
        look: impl FnOnce(&mut View, usize) -> Limited<T>,
    ) -> Limited<Option<T>> {
        let Samples { grounder, row, store, reader, .. } = self.samples;
        let mut blocks = store.telling.0.iter().rev();
        let Some((block, lane)) =
            blocks.find_map(|it| Some((it, it.ids.iter().position(|&id| id == found.id)?)))
        else {
            return Ok(None);
        };
        let mut view = View::new(grounder, row, reader, self.vocabulary, &block.bits);
        view.at = found.at;
        let seen = look(&mut view, lane)?;
        view.finish().map(|()| Some(seen))
    }

    /// For each type, the bits that say that its values are present.
    pub(super) fn presence(&self, types: &[Type]) -> Vec<Vec<Bit>> {
        let (instance, scope) =
            (&self.samples.grounder.instance, Scope::of(&self.samples.row, Vec::new()));
        types
            .iter()
            .map(|values| instance.values(values).iter().map(|it| scope.is_present(it.1)).collect())
            .collect()
    }

    pub(super) fn check(&mut self, literal: &Literal, presence: &[Vec<Bit>]) -> Limited<Check> {
        let (mut size, mut strides) = (1usize, SmallVec::new());
        for &name in &literal.names {
            strides.push((name, size));
            size = size.saturating_mul(presence[usize::from(name)].len());
        }
        let tables = &mut self.vocabulary.tables;
        tables.resize_with(tables.len().max(literal.atom + 1), Vec::new);
        if tables[literal.atom].is_empty() {
            self.samples.grounder.budget.spend(size / 8)?;
            self.samples.grounder.budget.reserve(size.saturating_mul(8))?;
            tables[literal.atom].resize(size, None);
        }
        Ok(Check { atom: literal.atom, truth: literal.truth, strides })
    }

    /// For each number from 0 to `most`, that it meets a threshold.
    pub(super) fn enough(&mut self, threshold: usize, most: usize) -> Limited<Vec<Check>> {
        let check = |number| {
            let atom = self.vocabulary.templates.thresholds[threshold]
                .of(Expr::Integer(number as i64), NAMES);
            let literal = self.vocabulary.literal(atom, true, &[]);
            self.check(&literal, &[])
        };
        (0..=most).map(check).collect()
    }

    /// Names come early that settle many literals, above all true cells, which are rare.
    fn plan(&mut self, cube: &Cube) -> Limited<Plan> {
        self.samples.grounder.budget.spend(100 + 30 * cube.literals.len())?;
        let (presence, all) = (self.presence(&cube.types), cube.mask());
        let mut universal_reads = cube.universal.as_ref().map(Universal::mask);
        let (mut left, mut known, mut levels) = (Vec::from_iter(&cube.literals), 0u64, Vec::new());
        let mut name = 0;
        loop {
            let due = Vec::from_iter(left.extract_if(.., |it| it.mask() & !known == 0));
            let checks =
                due.into_iter().map(|it| self.check(it, &presence)).collect::<Limited<_>>()?;
            let has_universal = universal_reads.take_if(|it| *it & !known == 0).is_some();
            let later = left.iter().fold(universal_reads.unwrap_or(0), |all, it| all | it.mask());
            levels.push(Level { name, checks, has_universal, is_local: later >> name & 1 == 0 });
            let gain = |name: Name| -> u32 {
                let own = left.iter().filter(|it| it.mask() >> name & 1 == 1);
                let weight = |it: &Literal| match self.vocabulary.atoms[it.atom].0 {
                    Expr::Read(..) | Expr::Compare(Comparison::Equal, ..) if it.truth => 64,
                    _ => 8,
                };
                own.map(|it| weight(it) >> ((it.mask() & !known).count_ones() - 1).min(6)).sum()
            };
            let Some(next) = (0..NAMES as Name)
                .filter(|it| (all & !known) >> it & 1 == 1)
                .max_by_key(|&it| gain(it))
            else {
                break;
            };
            (name, known) = (next, known | 1 << next);
        }
        let universal = cube.universal.as_ref().map(|Universal { name, threshold, clause }| {
            let checks =
                clause.iter().map(|it| self.check(it, &presence)).collect::<Limited<_>>()?;
            let enough = threshold.map(|at| self.enough(at, presence[usize::from(*name)].len()));
            Ok((*name, checks, enough.transpose()?))
        });
        Ok(Plan { closed: levels.remove(0), levels, universal: universal.transpose()?, presence })
    }
}

//! The samples up to some sizes, and what walks among them need.
//!
//! Small systems reach deep states sooner and are far cheaper to search, while only large ones refute
//! lemmas with many names. So each walk keeps to one tier, and the tiers share the work.

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::moves::Move;
use super::store::{Origin, SampleId};
use crate::budget::Limited;
use crate::engine::lemmas::sorted::ground::{Bit, Grounder};
use crate::engine::lemmas::sorted::setting::Setting;
use crate::formula::SortId;
use crate::model::variables::Protocol;

pub(super) struct Tier {
    pub sizes: Vec<usize>,
    /// The places of the bits for the values beyond those sizes.
    pub absent: Vec<usize>,
    /// One for each rule, once the tier has had a walk.
    pub moves: Vec<Move>,
    roots: Vec<SampleId>,
    /// For each rule, the samples that it has led to.
    reached_by: Vec<Vec<SampleId>>,
    by_tally: IndexMap<Tally, Vec<SampleId>, FxBuildHasher>,
    /// What each of its samples will cost in tests of lemmas.
    pub weight: u64,
    pub walks: usize,
    pub work: u64,
}

/// How often each rule has fired on the way to a sample, up to three times. Rules may share a place.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Tally(u64);

impl Tally {
    /// The number of different ones.
    pub fn rules(self) -> u32 {
        ((self.0 | self.0 >> 1) & (u64::MAX / 3)).count_ones()
    }

    pub fn with(self, rule: usize) -> Tally {
        let place = 2 * (rule % 32);
        Tally(self.0 + (u64::from(self.0 >> place & 3 < 3) << place))
    }
}

impl Tier {
    /// The sizes and the weights of all tiers up to these, the smallest first. Most lemmas have many names of one
    /// sort only, so in some tiers one sort alone is large.
    pub fn all_sizes(setting: &Setting, sizes: &[usize]) -> Vec<(Vec<usize>, u64)> {
        let smaller = |by: &dyn Fn(SortId) -> usize| {
            setting.each_size(|it| {
                sizes[it].saturating_sub(by(it)).max(setting.least[it]).min(sizes[it])
            })
        };
        let thin = (0..sizes.len()).map(|large| smaller(&|sort| if sort == large { 0 } else { 2 }));
        let mut all = IndexMap::from([(smaller(&|_| 2), 10)]);
        let others = thin.map(|it| (it, 20)).chain([(smaller(&|_| 1), 40), (sizes.to_vec(), 160)]);
        others.for_each(|(sizes, weight)| _ = all.entry(sizes).or_insert(weight));
        let mut all = Vec::from_iter(all);
        all.sort_by_key(|it| it.0.iter().sum::<usize>());
        all
    }

    pub fn add(&mut self, id: SampleId, origin: Origin, tally: Tally) {
        self.roots.extend(origin.parent.is_none().then_some(id));
        origin.rules.iter().flatten().for_each(|&it| self.reached_by[usize::from(it)].push(id));
        self.by_tally.entry(tally).or_default().push(id);
    }

    /// A sample to walk on from. Rare rules get as many starts as common ones, which leads to deep
    /// states. So do rare tallies, which leads to those in which much is still undone.
    pub fn start(&self, random: &mut Rng) -> Option<SampleId> {
        let own = match random.usize(..12) {
            ..3 => None,
            3..7 => random.choice(&self.reached_by),
            _ => random.choice(0..self.by_tally.len()).map(|at| &self.by_tally[at]),
        };
        random.choice(own.filter(|it| !it.is_empty()).unwrap_or(&self.roots)).copied()
    }

    pub fn new((sizes, weight): (Vec<usize>, u64), grounder: &Grounder, rules: usize) -> Tier {
        let beyond = |(sort, &size): (usize, &usize)| {
            grounder.instance.of_sort(sort).iter().skip(size).filter_map(|it| it.1)
        };
        let absent = sizes.iter().enumerate().flat_map(beyond).collect();
        Tier {
            sizes,
            absent,
            moves: Vec::new(),
            roots: Vec::new(),
            reached_by: vec![Vec::new(); rules],
            by_tally: IndexMap::default(),
            weight,
            walks: 0,
            work: 0,
        }
    }

    pub fn compile(
        &mut self,
        grounder: &mut Grounder,
        protocol: &Protocol,
        row: &[Bit],
    ) -> Limited<()> {
        let mut row = row.to_vec();
        self.absent.iter().for_each(|&place| row[place] = Bit::FALSE);
        for rule in &protocol.rules[self.moves.len()..] {
            self.moves.push(Move::new(grounder, protocol, rule, &row)?);
        }
        Ok(())
    }
}

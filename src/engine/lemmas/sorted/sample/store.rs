//! The samples, each once, and how each was reached.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::lanes::{LANES, Lanes, to_block};

pub(crate) type SampleId = u32;

/// The most steps between a sample and its parent.
pub(super) const STRIDE: usize = 4;

/// A sample, unless this one is initial, and the rules that lead on from it.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub parent: Option<SampleId>,
    pub rules: [Option<u16>; STRIDE],
}

impl Origin {
    pub fn after(parent: SampleId, rule: usize) -> Origin {
        Origin {
            parent: Some(parent),
            rules: std::array::from_fn(|at| (at == 0).then_some(rule as u16)),
        }
    }
}

/// Some samples, with a lane for each.
pub(crate) struct Block {
    pub bits: Vec<Lanes>,
    pub ids: Vec<SampleId>,
    /// Whether `ids` has grown since `bits` was made.
    is_stale: bool,
}

/// Samples in the order in which they are searched.
#[derive(Default)]
pub(crate) struct Shelf(pub Vec<Block>);

impl Shelf {
    pub(super) fn push(&mut self, id: SampleId) {
        if self.0.last().is_none_or(|block| block.ids.len() == LANES) {
            self.0.push(Block { bits: Vec::new(), ids: Vec::new(), is_stale: true });
        }
        if let Some(block) = self.0.last_mut() {
            block.ids.push(id);
            block.is_stale = true;
        }
    }
}

pub(crate) struct Store {
    bits: usize,
    rows: Vec<u64>,
    pub(super) origins: Vec<Origin>,
    index: HashTable<SampleId>,
    /// Those that have refuted a lemma, which are likely to refute the next one too.
    pub telling: Shelf,
    pub all: Shelf,
}

impl Store {
    pub(super) fn new(bits: usize) -> Store {
        let (rows, origins, index, telling, all) = Default::default();
        Store { bits, rows, origins, index, telling, all }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub(super) fn words(&self) -> usize {
        self.bits.div_ceil(64)
    }

    pub(super) fn row(&self, id: SampleId) -> &[u64] {
        &self.rows[id as usize * self.words()..][..self.words()]
    }

    pub fn bit(&self, id: SampleId, place: usize) -> bool {
        self.row(id)[place / 64] >> (place % 64) & 1 == 1
    }

    /// The sample with that row, and whether it is new. A new one is on no shelf.
    pub(super) fn add(&mut self, row: &[u64], origin: Origin) -> (SampleId, bool) {
        let hash = FxBuildHasher.hash_one(row);
        if let Some(&old) = self.index.find(hash, |&old| self.row(old) == row) {
            return (old, false);
        }
        let (id, words) = (self.len() as SampleId, self.words());
        self.rows.extend_from_slice(row);
        self.origins.push(origin);
        let rehash =
            |&old: &SampleId| FxBuildHasher.hash_one(&self.rows[old as usize * words..][..words]);
        self.index.insert_unique(hash, id, rehash);
        (id, true)
    }

    /// The row whose true bits are at these places.
    pub(super) fn packed(&self, places: impl Iterator<Item = usize>) -> Vec<u64> {
        let mut row = vec![0; self.words()];
        places.for_each(|place| row[place / 64] |= 1 << (place % 64));
        row
    }

    pub fn mark_as_telling(&mut self, id: SampleId) {
        self.telling.push(id);
        self.refresh();
    }

    /// Brings the blocks up to date.
    pub(super) fn refresh(&mut self) {
        let (rows, words) = (&self.rows, self.words());
        for shelf in [&mut self.telling, &mut self.all] {
            for block in shelf.0.iter_mut().rev().take_while(|block| block.is_stale) {
                let own = Vec::from_iter(
                    block.ids.iter().map(|&id| &rows[id as usize * words..][..words]),
                );
                block.bits.resize(self.bits, Lanes::NONE);
                to_block(&own, &mut block.bits);
                block.is_stale = false;
            }
        }
    }

    /// The first `count` samples in rows of so many bits, where `places` has the new place of each old one.
    pub(super) fn embedded(&self, count: usize, bits: usize, places: &[Option<usize>]) -> Store {
        let mut larger = Store::new(bits);
        for (id, origin) in (0..).zip(&self.origins).take(count) {
            let own = (0..self.bits).filter(|&place| self.bit(id, place));
            larger.add(&larger.packed(own.filter_map(|place| places[place])), *origin);
        }
        for (old, new) in [(&self.telling, &mut larger.telling), (&self.all, &mut larger.all)] {
            let ids = old.0.iter().flat_map(|block| &block.ids);
            ids.filter(|&&id| (id as usize) < count).for_each(|&id| new.push(id));
        }
        larger.refresh();
        larger
    }
}

//! Inputs and conjunctions, each stored once and with constants folded.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bit(u32);

impl Bit {
    pub const TRUE: Bit = Bit(0);
    pub const FALSE: Bit = Bit(1);

    pub fn of(truth: bool) -> Bit {
        Bit::TRUE.is(truth)
    }

    /// That it has this value.
    pub fn is(self, truth: bool) -> Bit {
        Bit(self.0 ^ u32::from(!truth))
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        Bit(self.0 ^ 1)
    }
}

/// Node 0 is `true`. A conjunction comes after its parts, and an input has none.
pub(crate) struct Circuit {
    /// Where the parts of each node start, and then where they all end.
    starts: Vec<u32>,
    parts: Vec<Bit>,
    index: HashTable<u32>,
}

impl Circuit {
    pub fn new() -> Circuit {
        Circuit { starts: vec![0, 0], parts: Vec::new(), index: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Its nodes and their parts together.
    pub fn size(&self) -> usize {
        self.starts.len() + self.parts.len()
    }

    #[inline]
    pub fn parts(&self, node: usize) -> &[Bit] {
        &self.parts[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    pub fn input(&mut self) -> Bit {
        self.starts.push(self.parts.len() as u32);
        Bit(2 * (self.len() as u32 - 1))
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Bit>) -> Bit {
        let mut all = SmallVec::<[Bit; 16]>::new();
        for part in parts {
            match part {
                Bit::FALSE => return part,
                Bit::TRUE => {}
                _ => all.push(part),
            }
        }
        self.conjunction(all)
    }

    fn conjunction(&mut self, mut all: SmallVec<[Bit; 16]>) -> Bit {
        all.sort_unstable();
        all.dedup();
        match all[..] {
            [] => return Bit::TRUE,
            [only] => return only,
            _ if all.windows(2).any(|pair| pair[0] == !pair[1]) => return Bit::FALSE,
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(&all[..]);
        if let Some(&old) = self.index.find(hash, |&old| *self.parts(old as usize) == *all) {
            return Bit(2 * old);
        }
        self.parts.extend_from_slice(&all);
        let new = self.input();
        let Circuit { starts, parts, index } = self;
        index.insert_unique(hash, new.node() as u32, |&old| {
            let old = old as usize;
            FxBuildHasher.hash_one(&parts[starts[old] as usize..starts[old + 1] as usize])
        });
        new
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Bit>) -> Bit {
        !self.and(parts.into_iter().map(Bit::not))
    }

    pub fn choose(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bit::TRUE, _) => self.or([condition, otherwise]),
            (_, Bit::TRUE) => self.or([!condition, then]),
            _ => {
                let cases = [self.and([condition, then]), self.and([!condition, otherwise])];
                self.or(cases)
            }
        }
    }

    pub fn exactly_one(&mut self, bits: &[Bit]) -> Bit {
        let (mut all, mut earlier) = (vec![self.or(bits.iter().copied())], Vec::new());
        for &bit in bits {
            // Pairwise for all would be quadratic.
            if earlier.len() == 6 {
                earlier = vec![self.or(earlier)];
            }
            all.extend(earlier.iter().map(|&other| !self.and([bit, other])));
            earlier.push(bit);
        }
        self.and(all)
    }

    /// The conjunctions that the bits depend on, each after its parts.
    pub fn cone(&self, bits: impl IntoIterator<Item = Bit>) -> Vec<u32> {
        let (mut seen, mut cone) = (vec![false; self.len()], Vec::new());
        let mut pending = Vec::from_iter(bits);
        while let Some(bit) = pending.pop() {
            let parts = self.parts(bit.node());
            if !parts.is_empty() && !std::mem::replace(&mut seen[bit.node()], true) {
                cone.push(bit.node() as u32);
                pending.extend(parts);
            }
        }
        cone.sort_unstable();
        cone
    }
}

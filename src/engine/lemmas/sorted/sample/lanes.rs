//! One bit of many states, and circuits that are run on all of them at once.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use fastrand::Rng;

use crate::engine::lemmas::sorted::ground::{Bit, Circuit};

const WORDS: usize = 4;
pub(crate) const LANES: usize = 64 * WORDS;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Lanes(pub [u64; WORDS]);

impl Lanes {
    pub const NONE: Lanes = Lanes([0; WORDS]);
    pub const ALL: Lanes = Lanes([u64::MAX; WORDS]);

    pub fn random(random: &mut Rng) -> Lanes {
        Lanes(std::array::from_fn(|_| random.u64(..)))
    }

    pub fn only(lane: usize) -> Lanes {
        Lanes(std::array::from_fn(|word| u64::from(word == lane / 64) << (lane % 64)))
    }

    /// The first so many.
    pub fn below(count: usize) -> Lanes {
        Lanes(std::array::from_fn(|word| match count.saturating_sub(64 * word) {
            64.. => u64::MAX,
            rest => (1 << rest) - 1,
        }))
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    pub fn has(self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn count(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..WORDS).flat_map(move |word| {
            let rests =
                std::iter::successors(Some(self.0[word]), |&it| Some(it & it.wrapping_sub(1)));
            rests.take_while(|&it| it != 0).map(move |it| 64 * word + it.trailing_zeros() as usize)
        })
    }

    /// Negated unless `truth`.
    #[inline]
    pub fn is(self, truth: bool) -> Lanes {
        let flip = u64::from(truth).wrapping_sub(1);
        self ^ Lanes([flip; WORDS])
    }

    /// With `new` in the lanes of `mask`.
    #[inline]
    pub fn with(self, mask: Lanes, new: Lanes) -> Lanes {
        self ^ ((self ^ new) & mask)
    }
}

macro_rules! lanewise {
    ($name:ident, $method:ident) => {
        impl $name for Lanes {
            type Output = Lanes;

            #[inline]
            fn $method(self, Lanes([e, f, g, h]): Lanes) -> Lanes {
                let Lanes([a, b, c, d]) = self;
                Lanes([a.$method(e), b.$method(f), c.$method(g), d.$method(h)])
            }
        }
    };
}
lanewise!(BitAnd, bitand);
lanewise!(BitOr, bitor);
lanewise!(BitXor, bitxor);

impl Not for Lanes {
    type Output = Lanes;

    #[inline]
    fn not(self) -> Lanes {
        self.is(false)
    }
}

#[inline]
pub(super) fn value(values: &[Lanes], bit: Bit) -> Lanes {
    values[bit.node()].is(!bit.is_negated())
}

/// The conjunctions that some bits depend on.
pub(super) struct Program {
    nodes: Vec<u32>,
    pub cost: usize,
}

impl Program {
    pub fn new(circuit: &Circuit, bits: impl IntoIterator<Item = Bit>) -> Program {
        let nodes = circuit.cone(bits);
        let size: usize = nodes.iter().map(|&node| 1 + circuit.parts(node as usize).len()).sum();
        Program { nodes, cost: 1 + size / 5 }
    }

    /// `values` has a place for each node, and the inputs are set.
    pub fn run(&self, circuit: &Circuit, values: &mut [Lanes]) {
        for &node in &self.nodes {
            let parts = circuit.parts(node as usize).iter();
            values[node as usize] = parts.fold(Lanes::ALL, |all, &part| all & value(values, part));
        }
    }
}

/// Works out the bits of one block of rows as they are asked for. The row is the first inputs.
#[derive(Default)]
pub(crate) struct Reader {
    known: Vec<(u32, Lanes)>,
    block: u32,
}

impl Reader {
    /// Forgets the last block.
    pub fn turn(&mut self, circuit: &Circuit) {
        self.make_room(circuit);
        self.block += 1;
    }

    /// The circuit has grown.
    pub fn make_room(&mut self, circuit: &Circuit) {
        self.known.resize(circuit.len(), (0, Lanes::NONE));
    }

    #[inline]
    pub fn get(&mut self, circuit: &Circuit, block: &[Lanes], bit: Bit) -> Lanes {
        let node = bit.node();
        let lanes = match block.get(node.wrapping_sub(1)) {
            Some(&input) => input,
            None if self.known[node].0 == self.block => self.known[node].1,
            None => self.work_out(circuit, block, node),
        };
        lanes.is(!bit.is_negated())
    }

    fn work_out(&mut self, circuit: &Circuit, block: &[Lanes], node: usize) -> Lanes {
        let parts = circuit.parts(node).iter();
        let lanes = parts.fold(Lanes::ALL, |all, &part| all & self.get(circuit, block, part));
        self.known[node] = (self.block, lanes);
        lanes
    }
}

/// Mirrors a square of bits in its diagonal.
fn transpose(square: &mut [u64; 64]) {
    let (mut width, mut mask) = (32, u64::MAX >> 32);
    while width > 0 {
        for pair in square.chunks_exact_mut(2 * width) {
            let (low, high) = pair.split_at_mut(width);
            for (low, high) in low.iter_mut().zip(high) {
                let differs = (*low >> width ^ *high) & mask;
                *low ^= differs << width;
                *high ^= differs;
            }
        }
        width /= 2;
        mask ^= mask << width;
    }
}

/// The row of each lane, as words of 64 bits.
pub(super) fn to_rows(block: &[Lanes], rows: &mut Vec<u64>) {
    let words = block.len().div_ceil(64);
    rows.resize(LANES * words, 0);
    for (word, bits) in block.chunks(64).enumerate() {
        for part in 0..WORDS {
            let mut square = std::array::from_fn(|bit| bits.get(bit).map_or(0, |it| it.0[part]));
            transpose(&mut square);
            square
                .iter()
                .enumerate()
                .for_each(|(lane, &it)| rows[(64 * part + lane) * words + word] = it);
        }
    }
}

/// Puts each of these rows in a lane.
pub(super) fn to_block(rows: &[&[u64]], block: &mut [Lanes]) {
    for (word, bits) in block.chunks_mut(64).enumerate() {
        for part in 0..WORDS {
            let mut square =
                std::array::from_fn(|lane| rows.get(64 * part + lane).map_or(0, |it| it[word]));
            transpose(&mut square);
            bits.iter_mut().zip(square).for_each(|(bit, lanes)| bit.0[part] = lanes);
        }
    }
}

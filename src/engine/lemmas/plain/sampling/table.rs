//! Samples of one size, with a row of bits for each literal: a cube is tested on 64 at a time.
//!
//! An open cell may have any value, so it satisfies every literal.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::engine::lemmas::plain::cubes::{
    Atom, Literal, Operand, Process, Ring, Source, Vocabulary,
};
use crate::engine::states::{Code, Layout, OPEN};

#[derive(Default)]
pub(crate) struct Table {
    /// For each sample, its number in the space that it comes from.
    pub origins: Vec<u32>,
    /// For each 64 samples, the codes of each cell.
    blocks: Vec<Vec<[Code; 64]>>,
    numbers: FxHashMap<Literal, usize>,
    /// Each with the number of samples that it covers.
    rows: Vec<(Vec<u64>, usize)>,
}

/// A cell, or a constant code.
#[derive(Clone, Copy)]
enum Side {
    Cell(usize),
    Constant([Code; 64]),
}

impl Table {
    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn add(&mut self, state: &[Code], origin: usize) {
        let place = self.len() % 64;
        if place == 0 {
            self.blocks.push(vec![[OPEN; 64]; state.len()]);
        }
        let block = self.blocks.last_mut().into_iter().flatten();
        block.zip(state).for_each(|(codes, &code)| codes[place] = code);
        self.origins.push(origin as u32);
    }

    pub fn bits(&self, row: usize) -> &[u64] {
        &self.rows[row].0
    }

    /// The number of the literal's row, which is brought up to date.
    pub fn row(
        &mut self,
        literal: Literal,
        vocabulary: &Vocabulary,
        layout: &Layout,
        budget: &Budget,
    ) -> Limited<usize> {
        let number = *self.numbers.entry(literal).or_insert(self.rows.len());
        self.rows.resize_with(self.rows.len().max(number + 1), Default::default);
        let (total, covered) = (self.len(), self.rows[number].1);
        if covered == total {
            return Ok(number);
        }
        let blocks = &self.blocks[covered / 64..];
        budget.spend(3 + 2 * blocks.len())?;
        let mut words = vec![u64::MAX; blocks.len()];
        let mut require = |literal: Literal| {
            let sides = literal.operands().map(|it| side(it, vocabulary, layout));
            for (word, block) in words.iter_mut().zip(blocks) {
                *word &= satisfying(literal, &sides, block, layout);
            }
        };
        match literal.atom {
            Atom::All(number, edge) => {
                let universal = vocabulary.universal(number);
                for process in 0..layout.processes as Process {
                    // The order of a sample's processes is that of their numbers.
                    let parts = universal.exception(edge, process).unwrap_or_default();
                    if !parts.is_empty() && parts[1..].iter().all(|order| order.is_positive) {
                        require(!parts[0]);
                    }
                }
            }
            _ => require(literal),
        }
        let (bits, done) = &mut self.rows[number];
        bits.truncate(covered / 64);
        bits.extend(words);
        bits.last_mut().into_iter().for_each(|last| *last &= u64::MAX >> (63 - (total + 63) % 64));
        *done = total;
        Ok(number)
    }

    /// The words from `start` on in which some sample has all of the rows, with those samples.
    pub fn common<'t>(
        &'t self,
        rows: &'t [usize],
        start: usize,
    ) -> impl Iterator<Item = (usize, u64)> + 't {
        const CHUNK: usize = 16;
        let words = self.len().div_ceil(64);
        (start..words).step_by(CHUNK).flat_map(move |from| {
            let (mut chunk, size) = ([0; CHUNK], CHUNK.min(words - from));
            chunk[..size].fill(u64::MAX);
            if from + size == words {
                chunk[size - 1] >>= 64 * words - self.len();
            }
            for &row in rows {
                chunk.iter_mut().zip(&self.bits(row)[from..]).for_each(|(all, word)| *all &= word);
            }
            let size = if chunk == [0; CHUNK] { 0 } else { size };
            (from..from + size).zip(chunk).filter(|it| it.1 != 0)
        })
    }
}

fn side(operand: Operand, vocabulary: &Vocabulary, layout: &Layout) -> Side {
    let process = |index: usize| Side::Constant([(index % layout.processes) as Code + 2; 64]);
    let term = match operand {
        Operand::None => return Side::Constant([1; 64]),
        Operand::Process(index) => return process(index.into()),
        Operand::Term(term) => term,
    };
    let indices = || term.indices().iter().map(|&index| usize::from(index));
    match vocabulary.source(term) {
        Source::Variable(id) | Source::Choice(id) => Side::Cell(layout.cell(id, indices())),
        Source::Ring(Ring::First) => process(0),
        Source::Ring(Ring::Next) => process(indices().sum::<usize>() + 1),
        Source::Ring(Ring::Last | Ring::Prev) => {
            process(indices().sum::<usize>() + layout.processes - 1)
        }
    }
}

fn satisfying(literal: Literal, sides: &[Side; 2], block: &[[Code; 64]], layout: &Layout) -> u64 {
    let [left, right] = sides.each_ref().map(|side| match side {
        Side::Cell(cell) => &block[*cell],
        Side::Constant(codes) => codes,
    });
    let truth = literal.is_positive;
    match literal.atom {
        Atom::Is(_, position) => pack(left, right, |a, _| (a == position + 1) == truth),
        Atom::Less(..) if layout.has_ranks() => {
            pack(left, right, |a, b| (layout.order_key(a) < layout.order_key(b)) == truth)
        }
        Atom::Less(..) => pack(left, right, |a, b| (a < b) == truth),
        _ => pack(left, right, |a, b| (a == b) == truth),
    }
}

/// In two passes, each of which the compiler turns into vector instructions.
#[inline]
fn pack(left: &[Code; 64], right: &[Code; 64], holds: impl Fn(Code, Code) -> bool) -> u64 {
    let bytes: [u8; 64] = std::array::from_fn(|at| {
        u8::from((left[at] == OPEN) | (right[at] == OPEN) | holds(left[at], right[at]))
    });
    let gather =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    bytes.as_chunks().0.iter().rev().fold(0, |word, eight| word << 8 | gather(eight))
}

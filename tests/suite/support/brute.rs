//! Random small systems, and their answers straight from the definitions.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

pub type Word = Vec<usize>;
/// A set of the words of one length, with one bit for each in alphabetical order.
pub type Words = u128;

pub fn words(letters: usize, length: usize) -> Vec<Word> {
    let word =
        |code: usize| (0..length).rev().map(|at| code / letters.pow(at as u32) % letters).collect();
    (0..letters.pow(length as u32)).map(word).collect()
}

/// Starts in state 0. A set of configurations has equal letters on each edge.
struct Automaton {
    accepting: Vec<usize>,
    edges: Vec<(usize, (usize, usize), usize)>,
}

impl Automaton {
    fn random(
        rng: &mut Rng,
        letters: usize,
        states: usize,
        edges: usize,
        changes: bool,
    ) -> Automaton {
        let mut all = Vec::new();
        for index in 0..edges {
            let a = rng.usize(..letters);
            let b = if changes && rng.u8(..3) > 0 { rng.usize(..letters) } else { a };
            let path = (index + 1 < states).then_some((index, index + 1));
            let (from, to) = path.unwrap_or_else(|| (rng.usize(..states), rng.usize(..states)));
            all.push((from, (a, b), to));
        }
        for state in (0..states).filter(|_| changes && rng.u8(..3) == 0) {
            all.extend((0..letters).map(|a| (state, (a, a), state)));
        }
        Automaton { accepting: vec![states - 1], edges: all }
    }

    fn accepts(&self, source: &[usize], target: &[usize]) -> bool {
        let states = source.iter().zip(target).fold(1u32, |states, (&a, &b)| {
            let edges =
                self.edges.iter().filter(|edge| states >> edge.0 & 1 == 1 && edge.1 == (a, b));
            edges.fold(0, |next, edge| next | 1 << edge.2)
        });
        self.accepting.iter().any(|state| states >> state & 1 == 1)
    }

    fn to_json(&self, pairs: bool) -> Value {
        let edge = |&(from, (a, b), to): &(usize, (usize, usize), usize)| {
            let letter = if pairs { format!("[{a},{b}]") } else { a.to_string() };
            json!({ "source": from, "letter": letter, "target": [to] })
        };
        json!({ "initialStates": [0], "accepting": self.accepting, "transitions": Value::from_iter(self.edges.iter().map(edge)) })
    }
}

pub struct System {
    pub letters: usize,
    initial: Automaton,
    steps: Automaton,
    bad: Automaton,
}

/// The system at one length.
pub struct Slice {
    letters: usize,
    pub words: Vec<Word>,
    pub initial: Words,
    pub bad: Words,
    successors: Vec<Words>,
}

impl System {
    /// Most random systems are plainly unsafe. So a third are drawn until they are safe at small
    /// lengths, and a third until one clause fails to exclude some unreachable word.
    pub fn random(seed: u64) -> System {
        let rng = &mut Rng::with_seed(seed);
        let letters = rng.usize(2..=3);
        loop {
            let mut automaton = |states: usize, extra: usize, changes: bool| {
                let (states, extra) = (rng.usize(1..=states), rng.usize(1..=extra));
                Automaton::random(rng, letters, states, states - 1 + extra, changes)
            };
            let (initial, steps, bad) =
                (automaton(2, 2, false), automaton(4, 7, true), automaton(3, 4, false));
            let system = System { letters, initial, steps, bad };
            let reachable = |slice: &Slice| *slice.layers().last().unwrap();
            let hard_word = |slice: &Slice| {
                let hard = slice.ind(&slice.formulas(1), slice.initial) & !reachable(slice);
                slice.words.get(hard.trailing_zeros() as usize).cloned()
            };
            match seed % 3 {
                0 => return system,
                1 if system.slices().iter().all(|slice| reachable(slice) & slice.bad == 0) => {
                    return system;
                }
                1 => {}
                _ => {
                    if let Some(word) = system.slices().iter().rev().find_map(hard_word) {
                        let edges =
                            word.iter().enumerate().map(|(at, &a)| (at, (a, a), at + 1)).collect();
                        return System {
                            bad: Automaton { accepting: vec![word.len()], edges },
                            ..system
                        };
                    }
                }
            }
        }
    }

    pub fn text(&self) -> String {
        let alphabet: Vec<String> = (0..self.letters).map(|a| a.to_string()).collect();
        let (initial, steps, bad) =
            (self.initial.to_json(false), self.steps.to_json(true), self.bad.to_json(false));
        json!({ "alphabet": alphabet, "initial": initial, "transducer": steps, "properties": { "bad": bad } }).to_string()
    }

    /// The lengths at which brute force is quick.
    pub fn slices(&self) -> Vec<Slice> {
        let slice = |length: usize| {
            let words = words(self.letters, length);
            Slice {
                letters: self.letters,
                initial: select(&words, |word| self.initial.accepts(word, word)),
                bad: select(&words, |word| self.bad.accepts(word, word)),
                successors: words
                    .iter()
                    .map(|from| select(&words, |to| self.steps.accepts(from, to)))
                    .collect(),
                words,
            }
        };
        (0..=6 - self.letters).map(slice).collect()
    }
}

pub fn select(words: &[Word], is_in: impl Fn(&Word) -> bool) -> Words {
    words.iter().enumerate().filter(|(_, word)| is_in(word)).map(|(index, _)| 1 << index).sum()
}

impl Slice {
    pub fn only(&self, word: &[usize]) -> Words {
        select(&self.words, |other| other == word)
    }

    pub fn post(&self, set: Words) -> Words {
        let members = self.successors.iter().enumerate().filter(|(index, _)| set >> index & 1 == 1);
        members.fold(0, |all, (_, next)| all | next)
    }

    /// What is reachable in at most 0, 1, 2, ... steps, until nothing is new.
    pub fn layers(&self) -> Vec<Words> {
        let grow = |&set: &Words| Some(set | self.post(set)).filter(|&more| more != set);
        std::iter::successors(Some(self.initial), grow).collect()
    }

    /// The set that an interpreter reads from each word of letter sets.
    pub fn sets_read_by(&self, accepts: impl Fn(&[bool]) -> bool) -> BTreeSet<Words> {
        let set = |name: Word| {
            let hits = |word: &Word| {
                word.iter().zip(&name).map(|(a, set)| set >> a & 1 == 1).collect::<Vec<_>>()
            };
            select(&self.words, |word| accepts(&hits(word)))
        };
        words(1 << self.letters, self.words[0].len()).into_iter().map(set).collect()
    }

    /// The sets of all formulas of at most `bound` clauses.
    pub fn formulas(&self, bound: usize) -> BTreeSet<Words> {
        let clauses = self.sets_read_by(|hits| hits.contains(&true));
        (1..bound).fold(clauses.clone(), |sets, _| {
            sets.iter().flat_map(|set| clauses.iter().map(move |c| set & c)).collect()
        })
    }

    /// The words that no inductive one of the sets separates from all of `initial`.
    pub fn ind(&self, sets: &BTreeSet<Words>, initial: Words) -> Words {
        let inductive: Vec<Words> =
            sets.iter().copied().filter(|&set| self.post(set) & !set == 0).collect();
        let everything = select(&self.words, |_| true);
        let around = |index: usize| {
            inductive
                .iter()
                .filter(|&set| set >> index & 1 == 1)
                .fold(everything, |all, set| all & set)
        };
        (0..self.words.len())
            .filter(|index| initial >> index & 1 == 1)
            .fold(0, |all, index| all | around(index))
    }
}

//! The automaton of all inductive powerwords, as a product that is built only where it is used.

use crate::automata::{BitSet, Dfa, Interner, State};
use crate::budget::{Budget, Limited, parallel};

/// Two factors are multiplied out and minimized if their sizes multiply to no more than this. That
/// finds more inclusions than the factors show apart.
const MERGED_STATES: usize = 100_000;
/// The inclusions of a larger factor cost more than they save.
const ORDERED_STATES: usize = 20_000;

const UNKNOWN: u32 = u32::MAX;
const DEAD: u32 = u32::MAX - 1;

struct Factor {
    dfa: Dfa,
    dead: Option<State>,
    above: Option<Vec<BitSet>>,
}

/// State 0 is the start.
pub(super) struct Product {
    factors: Vec<Factor>,
    symbols: usize,
    states: Interner<Box<[u32]>>,
    /// For each state that has been left, its successors as far as they are known.
    table: Vec<Vec<u32>>,
}

impl Product {
    pub fn new(
        mut parts: Vec<Dfa>,
        symbols: usize,
        threads: usize,
        budget: &Budget,
    ) -> Limited<Product> {
        loop {
            let mut groups: Vec<Vec<Dfa>> = Vec::new();
            let count = parts.len();
            for part in parts {
                let fits = |group: &&mut Vec<Dfa>| {
                    group.len() == 1 && group[0].len() * part.len() <= MERGED_STATES
                };
                match groups.iter_mut().find(fits) {
                    Some(group) => group.push(part),
                    None => groups.push(vec![part]),
                }
            }
            parts =
                parallel::try_map(&groups, threads, budget, |group, budget| match &group[..] {
                    [first, second] => first.intersect(second, budget),
                    _ => Ok(group[0].clone()),
                })?;
            if parts.len() == count {
                break;
            }
        }
        if std::env::var("PW").is_ok() {
            eprintln!(
                "factors {:?} {}",
                parts.iter().map(Dfa::len).collect::<Vec<_>>(),
                budget.spent()
            );
        }
        let orders = parallel::try_map(&parts, threads, budget, |dfa, budget| {
            (dfa.len() <= ORDERED_STATES).then(|| dfa.inclusions(budget)).transpose()
        })?;
        let factor = |(dfa, above): (Dfa, _)| Factor { dead: dfa.dead_state(), dfa, above };
        let mut states = Interner::new();
        states.intern(vec![0; parts.len()].into());
        Ok(Product {
            factors: parts.into_iter().zip(orders).map(factor).collect(),
            symbols,
            states,
            table: Vec::new(),
        })
    }

    /// The next state, unless it is plain that it accepts nothing.
    #[inline]
    pub fn next(&mut self, state: u32, symbol: usize) -> Option<u32> {
        let known = self.table.get(state as usize).and_then(|row| row.get(symbol));
        let next = known.copied().filter(|&next| next != UNKNOWN);
        Some(next.unwrap_or_else(|| self.find_next(state as usize, symbol)))
            .filter(|&next| next != DEAD)
    }

    fn find_next(&mut self, state: usize, symbol: usize) -> u32 {
        let step = |(factor, &state): (&Factor, &u32)| {
            let next = factor.dfa.next(state as State, symbol);
            (Some(next) != factor.dead).then_some(next as u32)
        };
        let tuple: Option<Box<[u32]>> =
            self.factors.iter().zip(&self.states[state]).map(step).collect();
        let next = tuple.map_or(DEAD, |tuple| self.states.intern(tuple) as u32);
        self.table.resize_with(self.states.len(), Vec::new);
        self.table[state].resize(self.symbols, UNKNOWN);
        self.table[state][symbol] = next;
        next
    }

    pub fn accepts(&self, state: u32) -> bool {
        let mut parts = self.factors.iter().zip(&self.states[state as usize]);
        parts.all(|(factor, &state)| factor.dfa.accepting[state as State])
    }

    /// True only if `large` accepts all that `small` does.
    #[inline]
    pub fn is_below(&self, small: u32, large: u32) -> bool {
        let pairs = self.states[small as usize].iter().zip(&self.states[large as usize]);
        self.factors.iter().zip(pairs).all(|(factor, (&p, &q))| match &factor.above {
            Some(above) => above[p as State].contains(q as State),
            None => p == q,
        })
    }
}

//! Builds an automaton from named states and a list of edges, as the files spell one out.

use std::collections::BTreeMap;

use crate::automata::{BitSet, Interner, Language, Letter, State};
use crate::error::Parsed;
use crate::model::limits::{Meter, fits};
use crate::model::{Relation, Transducer};

pub(super) struct Graph {
    /// Where the automaton starts in the file.
    at: usize,
    pub states: Interner<String>,
    pub initial: Vec<State>,
    pub accepting: Vec<State>,
    pub labelled: Vec<(State, Relation, State)>,
    pub empty_moves: Vec<(State, State)>,
    pairs: BTreeMap<(State, State), Vec<(Letter, Letter)>>,
    pair_count: usize,
}

impl Graph {
    pub fn new(at: usize) -> Graph {
        Graph {
            at,
            states: Interner::new(),
            initial: Vec::new(),
            accepting: Vec::new(),
            labelled: Vec::new(),
            empty_moves: Vec::new(),
            pairs: BTreeMap::new(),
            pair_count: 0,
        }
    }

    pub fn state(&mut self, name: &str) -> Parsed<State> {
        let edges = self.labelled.len() + self.empty_moves.len() + self.pair_count;
        fits(self.at, self.states.len(), edges)?;
        let known = self.states.find(name);
        Ok(known.unwrap_or_else(|| self.states.intern(name.to_string())))
    }

    /// Adds an edge for one letter before and one after. In a set of configurations, they are equal.
    pub fn add_pair(&mut self, from: State, pair: (Letter, Letter), to: State) {
        self.pairs.entry((from, to)).or_default().push(pair);
        self.pair_count += 1;
    }

    pub fn transducer(self, meter: &Meter) -> Parsed<Transducer> {
        let at = self.at;
        let mut nfa = Transducer::new();
        for _ in 0..self.states.len() {
            nfa.add_state(false);
        }
        nfa.initial = self.initial;
        self.accepting.iter().for_each(|&state| nfa.accepting[state] = true);
        let grouped = self.pairs.into_iter();
        let grouped = grouped.map(|((from, to), pairs)| (from, Relation::of_pairs(pairs), to));
        for (from, label, to) in self.labelled.into_iter().chain(grouped) {
            meter.spend(at, 10 * (label.cost() + label.kept().cost()))?;
            if !label.is_empty() {
                nfa.add_edge(from, label, to);
            }
        }
        let mut silent = vec![Vec::new(); nfa.len()];
        self.empty_moves.iter().for_each(|&(from, to)| silent[from].push(to));
        let reduced = meter.run(at, |budget| {
            let closed = Transducer::explore(nfa.initial.clone(), budget, |&state, edges| {
                let (mut seen, mut pending) = (BitSet::new(), vec![state]);
                while let Some(next) = pending.pop() {
                    budget.spend(1)?;
                    if seen.insert(next) {
                        edges.extend(nfa.edges[next].iter().cloned());
                        pending.extend(&silent[next]);
                    }
                }
                Ok(seen.iter().any(|state| nfa.accepting[state]))
            })?;
            closed.reduce(budget)
        })?;
        meter.keep(at, reduced)
    }

    pub fn language(self, meter: &Meter) -> Parsed<Language> {
        Ok(self.transducer(meter)?.map(Relation::sources))
    }
}

//! Makes a proof small: drops what it does not need, and merges what can be said once.

use super::level::{Candidate, Level};
use super::pairs::Union;
use crate::automata::{Nfa, State};
use crate::budget::{Budget, Limited};
use crate::invariant::{Mask, Pair};
use crate::model::System;

/// A proof within these sizes is left as it is.
const SMALL_FAMILIES: usize = 4;
const SMALL_EDGES: usize = 8;

pub(super) fn is_small(proof: &[Candidate]) -> bool {
    proof.len() <= SMALL_FAMILIES && proof.iter().all(|f| f.nfa.edge_count() <= SMALL_EDGES)
}

/// Lower is easier to read. One tangled family is worse than several plain ones.
pub(super) fn weight(proof: &[Candidate]) -> (bool, usize) {
    let weight = |family: &Candidate| {
        let edges = family.nfa.edge_count();
        2 + edges + 2 * edges.saturating_sub(SMALL_EDGES)
    };
    (!is_small(proof), proof.iter().map(weight).sum())
}

/// `proof` is a proof after every change, so the budget may end the work at any point.
pub(super) struct Simplifier<'a> {
    pub system: &'a System,
    pub levels: &'a [Level],
    /// Pairs that have defeated some attempt. Most failing attempts fail on one of them.
    pub pairs: &'a mut Vec<Pair>,
    pub proof: &'a mut Vec<Candidate>,
    pub budget: &'a Budget<'a>,
}

impl Simplifier<'_> {
    pub fn simplify(&mut self) -> Limited<()> {
        self.prune()?;
        while !is_small(self.proof) {
            let mut attempt = self.proof.clone();
            let mut inner = Simplifier { proof: &mut attempt, pairs: self.pairs, ..*self };
            let result = inner.merge_states().and_then(|()| inner.prune());
            if weight(&attempt) >= weight(self.proof) {
                return result;
            }
            *self.proof = attempt;
            result?;
        }
        Ok(())
    }

    /// Keeps only paths that some pair needs, and prefers edges that are kept already.
    pub fn cut(&mut self) -> Limited<()> {
        let without_edges = |closure: &Candidate| Candidate {
            level: closure.level,
            nfa: closure.nfa.filter_map(|_| None),
        };
        let mut kept: Vec<Candidate> = self.proof.iter().map(without_edges).collect();
        loop {
            self.budget.spend(10 * kept.iter().map(|part| part.nfa.len()).sum::<usize>())?;
            let union = Union::new(self.levels, &kept);
            let Some(pair) = union.shortest_unseparated(self.system, self.budget)? else {
                break;
            };
            let mut best: Option<(usize, Vec<(State, usize, State)>)> = None;
            for (index, (closure, part)) in self.proof.iter().zip(&kept).enumerate() {
                let level = &self.levels[closure.level];
                let edges = missing_edges(&closure.nfa, &part.nfa, level, &pair, self.budget)?;
                if let Some(edges) =
                    edges.filter(|e| best.as_ref().is_none_or(|b| e.len() < b.1.len()))
                {
                    best = Some((index, edges));
                }
            }
            let Some((index, edges)) = best else { return Ok(()) };
            for (from, column, to) in edges {
                if !kept[index].nfa.edges[from].contains(&(column, to)) {
                    kept[index].nfa.add_edge(from, column, to);
                }
            }
            self.pairs.push(pair);
        }
        for part in &mut kept {
            part.nfa = part.nfa.clone().trim().merge_bisimilar(self.budget)?;
        }
        *self.proof = kept;
        Ok(())
    }

    fn prune(&mut self) -> Limited<()> {
        // Early families are the likeliest to be special cases of later ones.
        let mut index = 0;
        while index < self.proof.len() {
            index += usize::from(!self.try_replace(index, Nfa::new())?);
        }
        for index in (0..self.proof.len()).rev() {
            self.prune_edges(index)?;
        }
        Ok(())
    }

    fn prune_edges(&mut self, index: usize) -> Limited<()> {
        let count = self.proof.len();
        let mut nfa = self.proof[index].nfa.clone();
        for state in (0..nfa.len()).rev() {
            for edge in (0..nfa.edges[state].len()).rev() {
                let mut smaller = nfa.clone();
                smaller.edges[state].remove(edge);
                let trimmed = smaller.clone().trim();
                let is_change = trimmed.edge_count() < self.proof[index].nfa.edge_count();
                // Dropping the whole family has been tried.
                if is_change && trimmed.len() > 0 && self.try_replace(index, trimmed)? {
                    nfa = smaller;
                }
            }
        }
        debug_assert_eq!(count, self.proof.len());
        Ok(())
    }

    /// Puts a part of a family in its place, if that still leaves a proof.
    fn try_replace(&mut self, index: usize, nfa: Nfa<usize>) -> Limited<bool> {
        let part = Candidate { level: self.proof[index].level, nfa };
        self.budget.spend(20 * self.proof.iter().map(|f| f.nfa.len()).sum::<usize>())?;
        let others = self.proof[..index].iter().chain(&self.proof[index + 1..]);
        let union = Union::new(self.levels, others.chain([&part]));
        for known in (0..self.pairs.len()).rev() {
            if !union.separates(&self.pairs[known], self.budget)? {
                self.pairs[known..].rotate_left(1);
                return Ok(false);
            }
        }
        if let Some(pair) = union.shortest_unseparated(self.system, self.budget)? {
            self.pairs.push(pair);
            return Ok(false);
        }
        if part.nfa.len() == 0 {
            self.proof.remove(index);
        } else {
            self.proof[index] = part;
        }
        Ok(true)
    }

    /// Merging states only adds words, so a family that stays inductive still does its part.
    fn merge_states(&mut self) -> Limited<()> {
        for Candidate { level, nfa } in self.proof.iter_mut() {
            let mut later = 1;
            while later < nfa.len() && nfa.edge_count() > SMALL_EDGES {
                let mut best: Option<Nfa<usize>> = None;
                for earlier in 0..later {
                    let merged = fold(nfa, earlier, later, self.budget)?;
                    if merged.edge_count() < best.as_ref().unwrap_or(nfa).edge_count()
                        && self.levels[*level].is_inductive(&merged, self.budget)?
                    {
                        best = Some(merged);
                    }
                }
                match best {
                    Some(merged) => *nfa = merged,
                    None => later += 1,
                }
            }
        }
        Ok(())
    }
}

/// Merges two states, and then any two that one column leads to from a merged state.
fn fold(nfa: &Nfa<usize>, first: State, second: State, budget: &Budget) -> Limited<Nfa<usize>> {
    let (mut nfa, mut next) = (nfa.clone(), Some((first, second)));
    while let Some((low, high)) = next {
        budget.spend(20 * nfa.len())?;
        let block =
            |state: State| if state == high { low } else { state - usize::from(state > high) };
        nfa = nfa.quotient(&(0..nfa.len()).map(block).collect::<Vec<_>>());
        let mut neighbours = nfa.edges.iter().flat_map(|edges| edges.windows(2));
        next = neighbours.find(|two| two[0].0 == two[1].0).map(|two| (two[0].1, two[1].1));
    }
    Ok(nfa)
}

/// The fewest edges that `part` lacks of a path of `closure` that separates the pair.
fn missing_edges(
    closure: &Nfa<usize>,
    part: &Nfa<usize>,
    level: &Level,
    pair: &Pair,
    budget: &Budget,
) -> Limited<Option<Vec<(State, usize, State)>>> {
    type Path = (State, (Mask, Mask), Vec<(State, usize, State)>);
    let starts = closure.initial.iter().flat_map(|&state| {
        level.reading.target_starts().map(move |target| (state, (0, target), Vec::new()))
    });
    let mut paths: Vec<Path> = starts.collect();
    for (&a, &b) in pair.initial.iter().zip(&pair.unsafe_word) {
        let mut longer = Vec::new();
        for (from, states, missing) in &paths {
            budget.spend(10 * closure.edges[*from].len())?;
            for &(column, to) in &closure.edges[*from] {
                let masks = &level.masks[column];
                if let Some(states) = level.reading.next(*states, (masks[a], masks[b])) {
                    let mut missing = missing.clone();
                    let edge = (*from, column, to);
                    if !part.edges[*from].contains(&(column, to)) && !missing.contains(&edge) {
                        missing.push(edge);
                    }
                    longer.push((to, states, missing));
                }
            }
        }
        longer.sort_by_key(|path| (path.0, path.1, path.2.len()));
        longer.dedup_by_key(|path| (path.0, path.1));
        paths = longer;
    }
    let separates = |path: &Path| closure.accepting[path.0] && level.reading.separates(path.1);
    Ok(paths.into_iter().filter(separates).map(|path| path.2).min_by_key(Vec::len))
}

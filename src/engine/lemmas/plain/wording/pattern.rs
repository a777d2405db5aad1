//! Cubes with a set of values for each cell, so that one can stand for several.

use rustc_hash::FxHashMap;

use crate::automata::BitSet;
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::ClaimId;
use crate::engine::lemmas::plain::cubes::{
    Atom, Cube, Literal, Placement, Process, Term, Vocabulary,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Condition {
    /// The cell's value is at one of these positions.
    Among(Term, BitSet),
    Other(Literal),
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub processes: usize,
    /// Sorted.
    pub conditions: Vec<Condition>,
    /// The lemmas whose cubes it is the union of.
    pub members: Vec<ClaimId>,
}

impl Pattern {
    pub fn of(id: ClaimId, cube: &Cube, vocabulary: &Vocabulary) -> Pattern {
        let mut conditions = Vec::new();
        for &literal in &cube.literals {
            let Atom::Is(term, position) = literal.atom else {
                conditions.push(Condition::Other(literal));
                continue;
            };
            let mut set = BitSet::single(position.into());
            if !literal.is_positive {
                set = set.complement(values(term, vocabulary));
            }
            match conditions.last_mut() {
                Some(Condition::Among(same, old)) if *same == term => *old = old.intersection(&set),
                _ => conditions.push(Condition::Among(term, set)),
            }
        }
        Pattern { processes: cube.processes, conditions, members: vec![id] }
    }

    /// For each naming of the processes and each condition: the other conditions, and that one.
    pub fn splits(&self, vocabulary: &Vocabulary) -> Vec<(Vec<Condition>, Condition)> {
        let split = |to: &Placement| {
            let mut all: Vec<Condition> = self.conditions.iter().map(|it| it.renamed(to)).collect();
            all.sort_unstable();
            (0..all.len()).map(move |at| ([&all[..at], &all[at + 1..]].concat(), all[at].clone()))
        };
        vocabulary.injections(self.processes, self.processes).iter().flat_map(split).collect()
    }
}

impl Condition {
    fn renamed(&self, to: &[Process]) -> Condition {
        match self {
            Condition::Among(term, set) => Condition::Among(term.renamed(to), set.clone()),
            Condition::Other(literal) => Condition::Other(literal.renamed(to)),
        }
    }
}

pub(crate) fn values(term: Term, vocabulary: &Vocabulary) -> usize {
    vocabulary.type_of(term).listed().map_or(0, <[_]>::len)
}

/// Joins patterns that differ in the values of one cell only, as long as there are such.
pub(crate) fn merged(
    mut pending: Vec<Pattern>,
    vocabulary: &Vocabulary,
    budget: &Budget,
) -> Limited<Vec<Pattern>> {
    let mut done: Vec<Option<Pattern>> = Vec::new();
    let mut seen: FxHashMap<(usize, Vec<Condition>, Term), (usize, BitSet)> = FxHashMap::default();
    pending.reverse();
    'patterns: while let Some(mut pattern) = pending.pop() {
        let mut keys = Vec::new();
        for (rest, condition) in pattern.splits(vocabulary) {
            budget.spend(20)?;
            let Condition::Among(term, mut set) = condition else { continue };
            let key = (pattern.processes, rest, term);
            if let Some((index, more)) = seen.get(&key)
                && let Some(other) = done[*index].take()
            {
                set.union_with(more);
                pattern.conditions = key.1;
                if set.len() < values(term, vocabulary) {
                    pattern.conditions.push(Condition::Among(term, set));
                    pattern.conditions.sort_unstable();
                }
                pattern.members.extend(other.members);
                pending.push(pattern);
                continue 'patterns;
            }
            keys.push((key, (done.len(), set)));
        }
        seen.extend(keys);
        done.push(Some(pattern));
    }
    Ok(done.into_iter().flatten().collect())
}

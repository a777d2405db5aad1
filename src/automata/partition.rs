//! Partition refinement, shared by DFA minimization and bisimulation.

use std::hash::Hash;

use super::{Interner, State};
use crate::budget::{Budget, Limited};

/// The coarsest partition that separates accepting states from others and gives the states of a
/// block one signature. Blocks are numbered in the order of their first states.
///
/// A signature must list the blocks of all successors. Only states with a successor that has just
/// changed block are looked at again, so a long chain takes linear time, not Moore's quadratic.
pub(super) fn refine<T: Hash + Eq>(
    accepting: &[bool],
    predecessors: &[Vec<State>],
    signature: impl Fn(State, &[u32]) -> Vec<T>,
    budget: &Budget,
) -> Limited<Vec<State>> {
    let mut block: Vec<u32> = accepting.iter().map(|&yes| u32::from(yes)).collect();
    let finals = accepting.iter().filter(|&&yes| yes).count();
    let mut sizes = vec![block.len() - finals, finals];
    let mut dirty: Vec<State> = (0..block.len()).collect();
    while !dirty.is_empty() {
        let mut keys = Interner::new();
        let mut groups: Vec<Vec<State>> = Vec::new();
        for state in dirty.drain(..) {
            let signature = signature(state, &block);
            budget.spend(8 + signature.len() / 2)?;
            let group = keys.intern((block[state], signature));
            groups.resize_with(keys.len(), Vec::new);
            groups[group].push(state);
        }
        // The last group out of a block keeps its number, and that had best be the largest.
        groups.sort_by_key(Vec::len);
        for group in groups {
            let old = block[group[0]] as usize;
            if sizes[old] == group.len() {
                continue;
            }
            sizes[old] -= group.len();
            for &state in &group {
                block[state] = sizes.len() as u32;
                dirty.extend(&predecessors[state]);
            }
            sizes.push(group.len());
        }
        dirty.sort_unstable();
        dirty.dedup();
    }
    let mut numbers = Interner::new();
    Ok(block.into_iter().map(|old| numbers.intern(old)).collect())
}

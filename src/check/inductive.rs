//! Looks for a step that leaves one of the sets.

use rustc_hash::FxHashMap;

use super::sets::{Sets, distinct};
use crate::automata::{Letter, Tree, Word};
use crate::budget::{Budget, Limited};
use crate::model::{Relation, Transducer};

/// Reads a name and a step together, and follows the reader on the source and on the target.
pub(super) fn leaving_step(
    sets: &Sets,
    steps: &Transducer,
    budget: &Budget,
) -> Limited<Option<(Word, Word)>> {
    let reader = &sets.reader;
    let mut tree = Tree::new();
    for &name in &sets.names.initial {
        budget.spend(steps.initial.len())?;
        for &step in &steps.initial {
            tree.add((name, step, 0, 0), None);
        }
    }
    let mut known_pairs = FxHashMap::default();
    let mut number = 0;
    while let Some(&(name, step, source, target)) = tree.get(number) {
        let is_end = sets.names.accepting[name] && steps.accepting[step];
        if is_end && reader.accepts(source) && !reader.accepts(target) {
            return Ok(Some(tree.path(number).into_iter().unzip()));
        }
        for &(label, next_name) in &sets.names.edges[name] {
            let symbol = &sets.symbols[label];
            for (edge, (relation, next_step)) in steps.edges[step].iter().enumerate() {
                let mut work = 4;
                let pairs = known_pairs.entry((label, step, edge)).or_insert_with(|| {
                    work += 4 * relation.cost();
                    distinct_pairs(relation, symbol)
                });
                budget.spend(work + 3 * pairs.len())?;
                for &(from, to) in pairs.iter() {
                    let source = reader.next(source, symbol[from]);
                    let target = reader.next(target, symbol[to]);
                    if reader.may_part(source, target) {
                        let node = (next_name, *next_step, source, target);
                        tree.add(node, Some((number, (from, to))));
                    }
                }
            }
        }
        number += 1;
    }
    Ok(None)
}

/// One pair of the relation for each pair of symbols that it gives.
fn distinct_pairs(relation: &Relation, symbol: &[usize]) -> Vec<(Letter, Letter)> {
    let kept = distinct(relation.kept().iter(), |letter| symbol[letter]);
    let mut pairs: Vec<_> = kept.into_iter().map(|letter| (letter, letter)).collect();
    for change in relation.changes() {
        let targets = distinct(change.to.iter().copied(), |letter| symbol[letter]);
        for from in distinct(change.from.iter().copied(), |letter| symbol[letter]) {
            pairs.extend(targets.iter().map(|&to| (from, to)));
        }
    }
    pairs.sort_by_key(|&(from, to)| (symbol[from], symbol[to]));
    pairs.dedup_by_key(|&mut (from, to)| (symbol[from], symbol[to]));
    pairs
}

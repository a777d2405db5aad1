//! Counts and lists what is reachable at one length.

use rustc_hash::FxHashMap;

use super::diagram::{Diagrams, EMPTY, Moves, Set};
use super::{Direction, Reach, with_stack_for};
use crate::automata::{Language, Letter, Word};
use crate::budget::{Budget, Limited, Phase};
use crate::model::{Model, Relation};

/// The reachable configurations of one length. Counts stop at `u128::MAX`.
pub(crate) struct Census {
    pub reachable: u128,
    /// The first ones in alphabetical order.
    pub listed: Vec<Word>,
    /// For each rule, the number of them in which it can fire.
    pub enabled: Vec<u128>,
    /// For each property, the number of them that are unsafe.
    pub violations: Vec<u128>,
}

pub(crate) fn census(
    model: &Model,
    length: usize,
    list: usize,
    budget: &Budget,
) -> Limited<Census> {
    budget.enter(Phase::Reachability);
    budget.report(|now| now.length = length);
    let nothing = Language::new();
    let mut reach = Reach::between(&model.initial, &model.steps, &nothing);
    let all = reach.all(Direction::Forward, length, budget)?;
    let diagrams = &mut reach.diagrams;
    with_stack_for(length, || {
        let mut counts = FxHashMap::default();
        let mut count_within = |language: &Language| {
            let filter = language.map(|letters| Relation::keep(letters.clone()));
            let part = diagrams.image(all, &mut Moves::new(&filter, budget)?, budget)?;
            Ok(count(diagrams, part, &mut counts))
        };
        let sources = model.rules.iter().map(|rule| rule.steps.map(Relation::sources));
        let enabled = sources.map(|words| count_within(&words)).collect::<Limited<_>>()?;
        let properties = model.properties.iter();
        let violations =
            properties.map(|p| count_within(&p.unsafe_words)).collect::<Limited<_>>()?;
        let mut listed = Vec::new();
        enumerate(diagrams, all, &mut Vec::new(), list, &mut listed, budget)?;
        Ok(Census { reachable: count(diagrams, all, &mut counts), listed, enabled, violations })
    })
}

fn count(diagrams: &Diagrams, set: Set, known: &mut FxHashMap<Set, u128>) -> u128 {
    if diagrams.branches(set).is_empty() {
        return u128::from(set != EMPTY);
    }
    if let Some(&total) = known.get(&set) {
        return total;
    }
    let parts = diagrams.branches(set).iter().map(|branch| count(diagrams, branch.1, known));
    let total = parts.fold(0, u128::saturating_add);
    known.insert(set, total);
    total
}

fn enumerate(
    diagrams: &Diagrams,
    set: Set,
    prefix: &mut Word,
    limit: usize,
    words: &mut Vec<Word>,
    budget: &Budget,
) -> Limited<()> {
    if set != EMPTY && diagrams.branches(set).is_empty() && words.len() < limit {
        budget.spend(10 + prefix.len())?;
        words.push(prefix.clone());
    }
    for &(letter, rest) in diagrams.branches(set) {
        if words.len() < limit {
            prefix.push(letter as Letter);
            enumerate(diagrams, rest, prefix, limit, words, budget)?;
            prefix.pop();
        }
    }
    Ok(())
}

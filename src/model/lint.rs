//! Warnings about models whose proofs would be proofs of nothing. Each kind gets one line.

use super::{Model, Relation};
use crate::automata::{LetterSet, Merge};
use crate::error::{list, printable};

pub(super) fn warnings(model: &Model) -> Vec<String> {
    let mut warnings = model.oddities.clone();
    let mut warn = |names: Vec<&str>, one: &str, many: &str| {
        if !names.is_empty() {
            let text = if names.len() == 1 { one } else { many };
            warnings.push(text.replace("{}", &list(names)));
        }
    };
    let properties = model.properties.iter();
    let empty = properties.filter(|p| !p.is_deadlock && p.unsafe_words.accepts_nothing());
    warn(
        empty.map(|property| &*property.name).collect(),
        "the unsafe set of {} is empty, so it holds trivially",
        "the unsafe sets of {} are empty, so they hold trivially",
    );
    if model.initial.accepts_nothing() {
        // Every rule and letter is idle then, which is not worth saying.
        warnings.push("the initial set is empty, so every property holds trivially".into());
    } else {
        let live = live_letters(model);
        let enabled = |relation: &Relation| relation.sources().intersects(&live).then_some(());
        let idle =
            model.rules.iter().filter(|rule| rule.steps.filter_map(enabled).accepts_nothing());
        warn(
            idle.map(|rule| &*rule.name).collect(),
            "the rule {} can never fire",
            "the rules {} can never fire",
        );
        let unused = mentioned_letters(model).complement(model.alphabet.len());
        warn(
            unused.iter().map(|letter| model.alphabet.name(letter)).collect(),
            "the letter {} is never used: it is not initial, and no step writes it",
            "the letters {} are never used: they are not initial, and no step writes them",
        );
    }
    warnings.iter().map(|text| printable(text)).collect()
}

/// A superset of the letters that occur in reachable configurations.
fn live_letters(model: &Model) -> LetterSet {
    let changes: Vec<_> = model.steps.labels().flat_map(Relation::changes).collect();
    let mut readers = vec![Vec::new(); model.alphabet.len()];
    for (number, change) in changes.iter().enumerate() {
        change.from.iter().for_each(|&letter| readers[letter].push(number));
    }
    let mut live = LetterSet::merge(model.initial.labels().cloned().collect());
    let mut pending: Vec<_> = live.iter().collect();
    let mut fired = vec![false; changes.len()];
    while let Some(letter) = pending.pop() {
        for &number in &readers[letter] {
            if !std::mem::replace(&mut fired[number], true) {
                pending.extend(changes[number].to.iter().filter(|&&to| live.insert(to)));
            }
        }
    }
    live
}

/// The letters that are initial, that a step writes, or that a step picks out to change.
fn mentioned_letters(model: &Model) -> LetterSet {
    let mut mentioned = LetterSet::merge(model.initial.labels().cloned().collect());
    for change in model.steps.labels().flat_map(Relation::changes) {
        let is_picked = 2 * change.from.len() < model.alphabet.len();
        mentioned.extend(change.from.iter().filter(|_| is_picked).chain(&change.to).copied());
    }
    mentioned
}

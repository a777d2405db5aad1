//! Tells whether a property holds for a reason that has nothing to do with what is reachable.

use super::cubes::{Statement, Vocabulary};
use super::queries::{Prover, Verdict};
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::Duty;
use crate::model::variables::Protocol;

/// The properties that no initial state violates, and no target of a step from any state at all.
pub(crate) fn unproducible(protocol: &Protocol, budget: &Budget) -> Limited<Vec<usize>> {
    let vocabulary = &Vocabulary::narrow(protocol, budget)?;
    let (mut prover, mut found) = (Prover::new(vocabulary, budget), Vec::new());
    // Every step may well make true what is said of some process.
    let is_suspect = |&it: &usize| vocabulary.is_supported() && !vocabulary.is_own_lemma[it];
    'properties: for property in (0..protocol.properties.len()).filter(is_suspect) {
        for duty in (0..protocol.rules.len()).map(Duty::Step).chain([Duty::Initially]) {
            let verdict =
                prover.decide(&Statement::Property(property), duty, &mut 0, &mut Vec::new())?;
            if !matches!(verdict, Verdict::Holds) {
                continue 'properties;
            }
        }
        found.push(property);
    }
    Ok(found)
}

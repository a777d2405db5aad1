//! Relations that an assumption defines. Were they false wherever the reasons say nothing, as other
//! predicates are, each such cell would call for an instance of its definition, and that for witnesses.

use std::collections::hash_map::Entry;

use super::instances::Evaluation;
use super::model::{Model, key};
use super::prover::Prover;
use crate::check::formulas::trusted::{Bit, Formula, Made, Node, Symbol};

/// The most cells that a definition sets in one model.
const MAX_CELLS: usize = 4000;

/// A `forall` that says where a defined relation holds.
struct Definition {
    /// The relation's place among the defined ones.
    rank: usize,
    all: Bit,
    symbol: Symbol,
    /// For each index, the position of its name in the binder.
    names: Vec<usize>,
}

impl Prover<'_> {
    /// Gives each cell that the reasons leave open the value of its definition.
    pub fn define(&mut self, model: &mut Model) -> Made<()> {
        let universals = self.focus.universals.iter().filter(|_| !self.traits.defined.is_empty());
        let mut definitions = Vec::from_iter(universals.filter_map(|it| self.definition(it.0)));
        definitions.sort_by_key(|it| it.rank);
        for Definition { all, symbol, names, .. } in definitions {
            let tuples = Evaluation::new(&self.core.terms, model, &mut self.plans, self.budget)
                .failures(all, MAX_CELLS)?;
            for (tuple, _) in tuples {
                let indices = || names.iter().map(|&at| tuple[at]);
                if let Entry::Vacant(cell) = model.cells.entry(key(symbol, indices())) {
                    cell.insert(1);
                    model.rows.entry(symbol).or_default().extend(indices());
                }
            }
        }
        Ok(())
    }

    fn definition(&self, all: Bit) -> Option<Definition> {
        let terms = &self.core.terms;
        let Formula::Forall(types, body) = terms.formula(all) else { return None };
        let head = |part: &Bit| {
            let Formula::Holds(symbol @ (Symbol::Before(id) | Symbol::Chosen(id)), indices) =
                terms.formula(*part)
            else {
                return None;
            };
            let rank = self.traits.defined.iter().position(|&it| it == *id as usize)?;
            let names = indices.iter().map(|&index| match *terms.node(index) {
                Node::Bound(back, _) => types.len().checked_sub(1 + back as usize),
                _ => None,
            });
            let names = names.collect::<Option<Vec<_>>>()?;
            (!part.is_positive() && (0..types.len()).all(|name| names.contains(&name)))
                .then_some(Definition { rank, all, symbol: *symbol, names })
        };
        terms.conjuncts(&!*body).iter().filter_map(head).max_by_key(|it| it.rank)
    }
}

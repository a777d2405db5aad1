//! The narrow vocabulary, whose universals are those that the model itself has.

use super::circuit::{Circuit, Node, Nodes};
use super::grounder::Grounder;
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::plain::cubes::{
    Literal, MAX_PROCESSES, Operand, Process, Span, Universal, Vocabulary, is_quantifier, peel,
};
use crate::formula::Expr;
use crate::model::variables::Protocol;

impl<'p> Vocabulary<'p> {
    pub fn narrow(protocol: &'p Protocol, budget: &Budget) -> Limited<Self> {
        let mut vocabulary = Vocabulary::without_universals(protocol);
        vocabulary.universals = universals(&vocabulary, budget)?;
        Ok(vocabulary)
    }
}

/// What a guard or a property asks of every process.
///
/// Each formula is grounded with one process more than it names. What it then says of that process
/// alone comes from a quantifier.
fn universals(vocabulary: &Vocabulary, budget: &Budget) -> Limited<Vec<Universal>> {
    let protocol = vocabulary.protocol;
    let mut formulas: Vec<(usize, &Expr, bool)> = Vec::new();
    for rule in &protocol.rules {
        let names = rule.binder.names.len();
        formulas.push((names, &rule.guard, true));
        for update in rule.updates.iter().filter(|update| update.binder.names.is_empty()) {
            let mut value = &update.value;
            while let Expr::If(condition, _, otherwise) = value {
                formulas.extend([true, false].map(|truth| (names, &**condition, truth)));
                value = otherwise;
            }
        }
    }
    for property in &protocol.properties {
        let (binders, body, truth) = peel(&property.unsafe_states);
        formulas.push((binders.iter().map(|it| it.names.len()).sum(), body, truth));
    }
    let mut found = Vec::new();
    for (names, formula, truth) in formulas {
        let is_quantified = formula.has(|part| is_quantifier(part) || *part == Expr::Deadlock);
        if !is_quantified || names >= MAX_PROCESSES || vocabulary.fixed().is_some() {
            continue;
        }
        let mut circuit = Circuit::new(vocabulary, names + 1);
        let bound: Vec<Process> = (0..names as Process).collect();
        let root = Grounder::new(&mut circuit, &bound, budget).holds(formula, truth)?;
        let leaves: Vec<Node> = circuit.leaves(&[root], |_, parts| Nodes::from_slice(parts));
        let literals = leaves.into_iter().filter_map(|node| circuit.literal_of(node));
        let is_own = |it: &Literal| {
            it.processes() == 1 << names
                && !it.operands().contains(&Operand::Process(names as Process))
        };
        found.extend(literals.filter(is_own).map(|it| it.renamed(&[0; MAX_PROCESSES])));
    }
    found.sort_unstable();
    found.dedup();
    found.truncate(1 << 15);
    Ok(found.into_iter().map(|each| Universal { span: Span::Everywhere, each }).collect())
}

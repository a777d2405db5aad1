//! The facts that a query tries to refute, and what is left of them in a counterexample.

use super::frame::Frame;
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::plain::cubes::{
    Counterexample, Cube, Literal, Operand, Process, Source, Statement, Term, peel,
};
use crate::engine::lemmas::plain::grounding::{Action, FALSE, Grounder, Node, Nodes, Witness};

pub(crate) struct Query<'q> {
    pub statement: &'q Statement,
    /// The processes of the outer quantifiers of a property.
    pub names: &'q [Process],
    pub step: Option<Action>,
    pub is_initial: bool,
    pub processes: usize,
    /// A query that names no process has one all the same, which may as well be where this points.
    pub anchor: Option<Term>,
}

/// The facts that say that the duty fails.
pub(crate) struct Goal {
    pub facts: Vec<Node>,
    /// The facts after so many are not what makes it fail.
    pub causes: usize,
}

/// There is none if the facts plainly cannot hold.
pub(crate) fn goal(
    frame: &mut Frame,
    query: &Query,
    witnesses: &[Witness],
    budget: &Budget,
) -> Limited<Option<Goal>> {
    let vocabulary = frame.circuit.vocabulary;
    let (mut parts, mut excuses) = (Nodes::new(), Nodes::new());
    if let Some(step) = &query.step {
        match frame.guard(step)? {
            FALSE => return Ok(None),
            guard => parts.push(guard),
        }
    }
    let mut grounder = Grounder::new(&mut frame.circuit, &[], budget);
    if query.is_initial {
        parts.push(grounder.holds(&vocabulary.protocol.initial, true)?);
    }
    grounder.after = query.step.as_ref();
    match query.statement {
        Statement::Cube(cube) => {
            let mut is_untouched = query.step.is_some();
            for &literal in &cube.literals {
                let node = grounder.literal(literal)?;
                if node == FALSE {
                    return Ok(None);
                }
                is_untouched = is_untouched && node == grounder.circuit.literal(literal);
                parts.push(node);
            }
            if is_untouched {
                return Ok(None);
            }
        }
        Statement::Property(number) => {
            let (binders, body, truth) =
                peel(&vocabulary.protocol.properties[*number].unsafe_states);
            for binder in binders {
                let placed = grounder.bound.len();
                grounder.bound.extend_from_slice(&query.names[placed..][..binder.names.len()]);
                parts.push(grounder.allows(binder, true)?);
            }
            parts.push(grounder.holds(body, truth)?);
        }
    }
    excuses
        .extend(query.anchor.map(|it| frame.circuit.equal(Operand::Term(it), Operand::Process(0))));
    for (process, witness) in (query.processes as Process..).zip(witnesses) {
        let circuit = &mut frame.circuit;
        parts.push(match witness {
            Witness::Pointer(term) => {
                circuit.equal(Operand::Term(*term), Operand::Process(process))
            }
            &Witness::Exception(number, edge) => {
                let parts = vocabulary.universal(number).exception(edge, process).into_iter();
                excuses.extend(parts.flatten().map(|part| circuit.literal(part)));
                continue;
            }
            Witness::Instance { quantifier, placed, bound, after } => {
                let mut grounder = Grounder::new(circuit, bound, budget);
                grounder.bound.push(process);
                grounder.after = after.as_ref();
                grounder.quantify(quantifier, placed + 1, true)?
            }
            Witness::Anyone => continue,
        });
    }
    let mut facts = Vec::with_capacity(16);
    parts.iter().for_each(|&part| frame.circuit.conjoin(part, &mut facts));
    let causes = facts.len();
    excuses.iter().for_each(|&part| frame.circuit.conjoin(part, &mut facts));
    Ok((!facts.contains(&FALSE)).then_some(Goal { facts, causes }))
}

pub(crate) fn lift(frame: &Frame, goal: &[Node], model: &[Node]) -> Counterexample {
    let circuit = &frame.circuit;
    let is_true = |node: &&Node| model.binary_search(node).is_ok();
    let needed = circuit.leaves(goal, |is_and, parts| {
        parts.iter().filter(is_true).take(if is_and { parts.len() } else { 1 }).copied().collect()
    });
    let is_of_state = |literal: &Literal| {
        literal.terms().all(|term| !matches!(circuit.vocabulary.source(term), Source::Choice(_)))
    };
    let cube = |nodes: &[Node]| {
        let literals = nodes.iter().filter_map(|&node| circuit.literal_of(node));
        Cube::new(circuit.processes, literals.filter(is_of_state))
    };
    Counterexample { lifted: cube(&needed), whole: cube(model) }
}

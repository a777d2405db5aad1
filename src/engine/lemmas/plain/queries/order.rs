//! Equality and order of pointers and data. The solver knows nothing of them: where its model
//! breaks their laws, it gets the one clause that was broken. Few of all such clauses are ever needed.

use std::collections::VecDeque;

use crate::automata::Interner;
use crate::engine::lemmas::plain::cubes::{Atom, Literal, Operand};
use crate::engine::lemmas::plain::grounding::{Node, Nodes, TRUE};

/// `from <= to`, because the node is true.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    reason: Node,
}

/// Clauses that hold in every total order and that the true literals break. With `is_numbered`,
/// processes are in the order of their numbers.
pub(crate) fn broken_laws(literals: &[(Node, Literal)], is_numbered: bool) -> Vec<Nodes> {
    let mut operands = Interner::new();
    let (mut edges, mut strict, mut different) = (Vec::new(), Vec::new(), Vec::new());
    for &(reason, literal) in literals {
        let [from, to] = literal.operands().map(|operand| operands.intern(operand));
        let (forward, backward) = (Edge { from, to, reason }, Edge { from: to, to: from, reason });
        match (literal.atom, literal.is_positive) {
            (Atom::Equal(..), true) => edges.extend([forward, backward]),
            (Atom::Equal(..), false) => different.push(forward),
            (_, true) => strict.push(forward),
            (_, false) => edges.push(backward),
        }
    }
    let constants = || operands.iter().enumerate().filter(|it| !matches!(it.1, Operand::Term(_)));
    for (from, a) in constants() {
        for (to, b) in constants().filter(|it| a < it.1) {
            let is_less = is_numbered && *b != Operand::None;
            if is_less { &mut strict } else { &mut different }.push(Edge {
                from,
                to,
                reason: TRUE,
            });
        }
    }
    let mut leaving = vec![Vec::new(); operands.len()];
    edges.iter().chain(&strict).for_each(|edge| leaving[edge.from].push(*edge));
    let trees: Vec<_> = (0..operands.len()).map(|root| tree(root, &leaving)).collect();
    let path = |from: usize, to: usize| -> Option<Nodes> {
        let last = (*trees[from].get(to)?)?;
        let back = |edge: &Edge| trees[from][edge.from].filter(|_| edge.from != from);
        Some(std::iter::successors(Some(last), back).map(|edge| !edge.reason).collect())
    };
    let cycles = strict.iter().filter_map(|edge| Some((edge, path(edge.to, edge.from)?)));
    let merged = different.iter().filter_map(|edge| {
        let (mut there, back) = (path(edge.from, edge.to)?, path(edge.to, edge.from)?);
        there.extend(back);
        Some((edge, there))
    });
    let clause = |(edge, mut nodes): (&Edge, Nodes)| {
        nodes.push(!edge.reason);
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    };
    let mut clauses: Vec<Nodes> = cycles.chain(merged).map(clause).collect();
    clauses.sort_unstable();
    clauses.dedup();
    clauses
}

/// For each operand, the last edge of a shortest path to it. Empty if no edge leaves the root.
fn tree(root: usize, leaving: &[Vec<Edge>]) -> Vec<Option<Edge>> {
    if leaving[root].is_empty() {
        return Vec::new();
    }
    let (mut last, mut queue) = (vec![None; leaving.len()], VecDeque::from([root]));
    while let Some(at) = queue.pop_front() {
        for edge in &leaving[at] {
            if edge.to != root && last[edge.to].is_none() {
                last[edge.to] = Some(*edge);
                queue.push_back(edge.to);
            }
        }
    }
    last
}

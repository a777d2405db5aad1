//! What a circuit knows of universals, of the ring and of the order outside.

use super::circuit::{Circuit, Meaning, Node, Nodes, Witness};
use crate::engine::lemmas::plain::cubes::{Atom, Operand, Ring};
use crate::formula::{Outside, Type};

impl Circuit<'_> {
    pub fn all(&mut self, number: u16, edge: Operand) -> Node {
        let (node, is_new) = self.atom(Atom::All(number, edge));
        if is_new {
            let beyond = self.beyond(Witness::Exception(number, edge));
            let mut exceptions = Nodes::from_slice(&[node, beyond]);
            for process in self.named() {
                let parts = self.vocabulary.universal(number).exception(edge, process);
                let Some(parts) = parts else { continue };
                let parts: Nodes = parts.iter().map(|&part| self.literal(part)).collect();
                self.axioms.push(parts.iter().map(|&part| !part).chain([!node]).collect());
                // A helper stands for the conjunction, since axioms have no gates.
                let is_exception =
                    if let [only] = parts[..] { only } else { self.add(Meaning::Helper) };
                parts
                    .iter()
                    .filter(|&&it| it != is_exception)
                    .for_each(|&it| self.axiom(&[!is_exception, it]));
                exceptions.push(is_exception);
            }
            self.axiom(&exceptions);
        }
        node
    }

    /// Makes every model say which universals hold among the named processes.
    pub fn mention_universals(&mut self) {
        for universal in &self.vocabulary.universals {
            for (edge, process) in self
                .named()
                .flat_map(|it| self.named().zip(std::iter::repeat(it)))
                .collect::<Vec<_>>()
            {
                for part in
                    universal.exception(Operand::Process(edge), process).into_iter().flatten()
                {
                    let known = self.meanings.len();
                    let node = self.literal(part);
                    if self.meanings.len() > known {
                        self.axiom(&[node, !node]);
                    }
                }
            }
        }
    }

    /// That `left < right` has this truth. A `process+` that is not above some process is a process too.
    pub fn order(&mut self, left: Operand, right: Operand, truth: bool) -> Node {
        let node = self.less(left, right).with_sign(truth);
        let (lower, upper) = if truth { (left, right) } else { (right, left) };
        let outside = |operand| match operand {
            Operand::Term(term) => match self.vocabulary.type_of(term) {
                Type::Process { outside, .. } => *outside,
                _ => Outside::Never,
            },
            _ => Outside::Never,
        };
        let (Operand::Term(term), Outside::Above, Outside::Never) =
            (lower, outside(lower), outside(upper))
        else {
            return node;
        };
        let mut places: Nodes =
            self.named().map(|it| self.equal(lower, Operand::Process(it))).collect();
        places.push(self.beyond(Witness::Pointer(term)));
        let is_process = self.join(false, &places);
        self.and(node, is_process)
    }

    pub fn ring_axioms(&mut self) {
        let (first, last) = (self.ring(Ring::First, &[]), self.ring(Ring::Last, &[]));
        for p in self.named() {
            let this = Operand::Process(p);
            let (before, after) = (self.less(this, first), self.less(last, this));
            self.axiom(&[!before]);
            self.axiom(&[!after]);
            if !self.vocabulary.has_neighbours {
                continue;
            }
            let (next, prev) = (self.ring(Ring::Next, &[p]), self.ring(Ring::Prev, &[p]));
            let (is_first, is_last) = (self.equal(this, first), self.equal(this, last));
            let mut clauses = vec![
                [is_last, self.less(this, next)],
                [!is_last, self.equal(next, first)],
                [is_first, self.less(prev, this)],
                [!is_first, self.equal(prev, last)],
            ];
            for q in self.named() {
                let (other, back) = (Operand::Process(q), self.ring(Ring::Prev, &[q]));
                let (follows, precedes) = (self.equal(next, other), self.equal(back, this));
                clauses.extend([
                    [!self.less(this, other), !self.less(other, next)],
                    [!self.less(other, this), !self.less(prev, other)],
                    [!follows, precedes],
                    [follows, !precedes],
                ]);
            }
            clauses.iter().for_each(|clause| self.axiom(clause));
        }
    }
}

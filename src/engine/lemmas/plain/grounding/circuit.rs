//! Formulas about a fixed number of distinct processes, among any number of others.
//!
//! Gates are never negated, so a formula can be weakened by weakening any part of it. Where a fact
//! may be true because of a process that is not among the named ones, it is given the way out of
//! a [`Witness`] flag, which says just that.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::lemmas::plain::cubes::{
    Atom, Literal, Operand, Placement, Process, Ring, Source, Term, Vocabulary,
};
use crate::formula::{Expr, Outside, Type, Value};

/// A variable of the circuit with a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);

pub(crate) const TRUE: Node = Node(0);
pub(crate) const FALSE: Node = Node(1);

pub(crate) type Nodes = SmallVec<[Node; 6]>;

impl Node {
    pub fn of(variable: usize) -> Node {
        Node(2 * variable as u32)
    }

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn with_sign(self, is_positive: bool) -> Node {
        Node(self.0 ^ u32::from(!is_positive))
    }
}

impl std::ops::Not for Node {
    type Output = Node;

    fn not(self) -> Node {
        Node(self.0 ^ 1)
    }
}

pub(crate) enum Meaning {
    Atom(Atom),
    And(Nodes),
    Or(Nodes),
    /// Some process beyond the named ones is such a witness.
    Beyond(Box<Witness>),
    Helper,
}

/// A rule with its processes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Action {
    pub rule: usize,
    pub arguments: Placement,
}

/// What is known of a process that is not named yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Witness {
    /// The pointer points at it.
    Pointer(Term),
    /// It is an exception to this universal, with this edge.
    Exception(u16, Operand),
    /// As the next name of the quantifier, after `placed` of them, it makes the body true for
    /// `exists` and `count`, and false for `forall`.
    Instance {
        quantifier: Expr,
        placed: usize,
        bound: Placement,
        after: Option<Action>,
    },
    Anyone,
}

pub(crate) struct Circuit<'v> {
    pub vocabulary: &'v Vocabulary<'v>,
    pub processes: usize,
    pub meanings: Vec<Meaning>,
    /// Clauses that the meanings of the atoms imply, until the frame takes them.
    pub axioms: Vec<Nodes>,
    /// The first of the atoms `Is` for a cell, or of those that compare it with a process.
    cells: FxHashMap<Term, usize>,
    atoms: FxHashMap<Atom, Node>,
    gates: FxHashMap<(bool, Nodes), Node>,
    pub flags: FxHashMap<Witness, Node>,
}

impl<'v> Circuit<'v> {
    pub fn new(vocabulary: &'v Vocabulary<'v>, processes: usize) -> Self {
        let mut circuit = Circuit {
            vocabulary,
            processes,
            meanings: vec![Meaning::Helper],
            axioms: vec![Nodes::from_slice(&[TRUE])],
            cells: FxHashMap::default(),
            atoms: FxHashMap::default(),
            gates: FxHashMap::default(),
            flags: FxHashMap::default(),
        };
        if vocabulary.is_wide {
            circuit.mention_universals();
        }
        if vocabulary.has_ends && vocabulary.fixed().is_none() {
            circuit.ring_axioms();
        }
        circuit
    }

    pub fn named(&self) -> std::ops::Range<Process> {
        0..self.processes as Process
    }

    #[inline]
    pub fn literal(&mut self, literal: Literal) -> Node {
        let node = match literal.atom {
            Atom::Is(term, position) => self.is(term, position.into()),
            Atom::Equal(left, right) => self.equal(left, right),
            Atom::Less(left, right) => self.less(left, right),
            Atom::All(number, edge) => self.all(number, edge),
        };
        node.with_sign(literal.is_positive)
    }

    /// The literal that a node is, if it is one.
    pub fn literal_of(&self, node: Node) -> Option<Literal> {
        match self.meanings[node.variable()] {
            Meaning::Atom(atom) => Some(Literal { atom, is_positive: node.is_positive() }),
            _ => None,
        }
    }

    fn is(&mut self, term: Term, position: usize) -> Node {
        match self.vocabulary.type_of(term).listed().map_or(0, <[Value]>::len) {
            0 | 1 => TRUE,
            2 => self.exclusive(term, 1, false, |_| Atom::Is(term, 1), 0).with_sign(position == 1),
            count => self.exclusive(term, count, true, |at| Atom::Is(term, at as u16), position),
        }
    }

    /// Whether the cell's listed value is one that `accepts` takes.
    pub fn member(&mut self, term: Term, accepts: impl Fn(Value) -> bool) -> Node {
        let values = self.vocabulary.type_of(term).listed().unwrap_or_default();
        let accepted = values.iter().filter(|&&value| accepts(value)).count();
        // Leaving values out gives a cube, which need not be split into cases.
        let excludes = accepted > 1 && values.len() - accepted <= accepted.max(16);
        let positions = (0..values.len()).filter(|&at| accepts(values[at]) != excludes);
        let nodes: Nodes = positions.map(|at| self.is(term, at).with_sign(!excludes)).collect();
        self.join(excludes, &nodes)
    }

    pub fn equal(&mut self, left: Operand, right: Operand) -> Node {
        let (left, right) = (left.min(right), left.max(right));
        let Operand::Term(term) = left else { return TRUE.with_sign(left == right) };
        let is_optional = |values: &Type| matches!(values, Type::Process { optional: true, .. });
        let (values, named) = (self.vocabulary.type_of(term), self.processes);
        let position = match right {
            _ if left == right => return TRUE,
            Operand::Term(other) => {
                let (node, is_new) = self.atom(Atom::Equal(left, right));
                if is_new && is_optional(values) != is_optional(self.vocabulary.type_of(other)) {
                    for side in [left, right] {
                        let is_none = self.equal(side, Operand::None);
                        self.axiom(&[!node, !is_none]);
                    }
                }
                return node;
            }
            Operand::None if !is_optional(values) => return FALSE,
            Operand::None => named,
            Operand::Process(process) => process.into(),
        };
        let is_complete = self.vocabulary.fixed().is_some()
            && matches!(values, Type::Process { outside: Outside::Never, .. });
        let constant =
            |at| if at == named { Operand::None } else { Operand::Process(at as Process) };
        let count = named + usize::from(is_optional(values));
        self.exclusive(term, count, is_complete, |at| Atom::Equal(left, constant(at)), position)
    }

    pub fn less(&mut self, left: Operand, right: Operand) -> Node {
        match (left, right) {
            _ if left == right => FALSE,
            (Operand::Process(p), Operand::Process(q)) if self.vocabulary.fixed().is_some() => {
                TRUE.with_sign(p < q)
            }
            _ => {
                let literal = Literal::less(left, right);
                self.atom(literal.atom).0.with_sign(literal.is_positive)
            }
        }
    }

    /// `first`, `last`, or a neighbour of the process.
    pub fn ring(&self, place: Ring, indices: &[Process]) -> Operand {
        let (count, of) = (self.processes, indices.first().map_or(0, |&p| usize::from(p)));
        match place {
            _ if self.vocabulary.fixed().is_none() => {
                Operand::Term(self.vocabulary.term(Source::Ring(place), indices))
            }
            Ring::First => Operand::Process(0),
            Ring::Last => Operand::Process(count as Process - 1),
            Ring::Next => Operand::Process(((of + 1) % count) as Process),
            Ring::Prev => Operand::Process(((of + count - 1) % count) as Process),
        }
    }

    pub fn beyond(&mut self, witness: Witness) -> Node {
        if self.vocabulary.fixed().is_some() {
            return FALSE;
        }
        if let Some(&known) = self.flags.get(&witness) {
            return known;
        }
        let flag = self.add(Meaning::Beyond(Box::new(witness.clone())));
        if let Witness::Pointer(term) = witness {
            let pointer = Operand::Term(term);
            let mut places: Nodes = self
                .named()
                .map(|process| self.equal(pointer, Operand::Process(process)))
                .collect();
            places.iter().for_each(|&place| self.axiom(&[!flag, !place]));
            places.push(flag);
            if !self.vocabulary.type_of(term).may_point_outside() {
                self.axiom(&places);
            }
        }
        self.flags.insert(witness, flag);
        flag
    }

    pub fn and(&mut self, left: Node, right: Node) -> Node {
        self.join(true, &[left, right])
    }

    /// The conjunction, or the disjunction.
    pub fn join(&mut self, is_and: bool, parts: &[Node]) -> Node {
        let neutral = TRUE.with_sign(is_and);
        let mut kept = Nodes::new();
        for &part in parts.iter().filter(|&&part| part != neutral) {
            if part == !neutral || kept.contains(&!part) {
                return !neutral;
            } else if !kept.contains(&part) {
                kept.push(part);
            }
        }
        if kept.len() < 2 {
            return kept.first().copied().unwrap_or(neutral);
        }
        let key = (is_and, kept);
        if let Some(&known) = self.gates.get(&key) {
            return known;
        }
        let gate = self.add(if is_and { Meaning::And } else { Meaning::Or }(key.1.clone()));
        self.gates.insert(key, gate);
        gate
    }

    /// Adds the node to a conjunction, with its own conjunctions written out.
    pub fn conjoin(&self, node: Node, all: &mut Vec<Node>) {
        match &self.meanings[node.variable()] {
            _ if node == TRUE || all.contains(&node) => {}
            Meaning::And(parts) if all.len() < 1000 => {
                parts.iter().for_each(|&part| self.conjoin(part, all))
            }
            _ => all.push(node),
        }
    }

    /// The atoms and flags under some nodes, through the parts of each gate that `follows` picks.
    pub fn leaves(&self, roots: &[Node], follows: impl Fn(bool, &[Node]) -> Nodes) -> Vec<Node> {
        let (mut seen, mut leaves) = (rustc_hash::FxHashSet::default(), Vec::new());
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            match &self.meanings[node.variable()] {
                _ if !seen.insert(node) => {}
                Meaning::And(parts) => pending.extend(follows(true, parts)),
                Meaning::Or(parts) => pending.extend(follows(false, parts)),
                Meaning::Helper => {}
                _ => leaves.push(node),
            }
        }
        leaves
    }

    pub fn witness(&self, node: Node) -> Option<&Witness> {
        match &self.meanings[node.variable()] {
            Meaning::Beyond(witness) => Some(witness),
            _ => None,
        }
    }

    pub fn add(&mut self, meaning: Meaning) -> Node {
        self.meanings.push(meaning);
        Node::of(self.meanings.len() - 1)
    }

    pub fn atom(&mut self, atom: Atom) -> (Node, bool) {
        let fresh = Node::of(self.meanings.len());
        let node = *self.atoms.entry(atom).or_insert(fresh);
        (if node == fresh { self.add(Meaning::Atom(atom)) } else { node }, node == fresh)
    }

    pub fn axiom(&mut self, clause: &[Node]) {
        self.axioms.push(Nodes::from_slice(clause));
    }

    /// One of the atoms for a cell, at most one of which holds.
    #[inline]
    fn exclusive(
        &mut self,
        term: Term,
        count: usize,
        is_complete: bool,
        atom: impl Fn(usize) -> Atom,
        position: usize,
    ) -> Node {
        let fresh = self.meanings.len();
        let first = *self.cells.entry(term).or_insert(fresh);
        if first == fresh {
            let nodes: Nodes = (0..count).map(|at| self.add(Meaning::Atom(atom(at)))).collect();
            self.at_most_one(&nodes);
            self.axioms.extend(is_complete.then_some(nodes));
        }
        Node::of(first + position)
    }

    /// In blocks, each of which stands for itself in the next as one helper.
    fn at_most_one(&mut self, nodes: &[Node]) {
        let mut earlier = None;
        for (number, block) in nodes.chunks(16).enumerate() {
            let block: Nodes = block.iter().copied().chain(earlier).collect();
            for (index, &node) in block.iter().enumerate() {
                block[..index].iter().for_each(|&other| self.axiom(&[!node, !other]));
            }
            if 16 * (number + 1) < nodes.len() {
                let helper = *earlier.insert(self.add(Meaning::Helper));
                block.iter().for_each(|&node| self.axiom(&[!node, helper]));
            }
        }
    }
}

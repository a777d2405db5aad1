//! The lemmas on a fixed number of named processes, in one incremental solver.

use rustc_hash::FxHashMap;
use varisat::Lit;

use super::clauses::{AXIOM, Clauses};
use super::order::broken_laws;
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::ClaimId;
use crate::engine::lemmas::plain::cubes::{Atom, Literal, Statement, Vocabulary};
use crate::engine::lemmas::plain::grounding::{
    Action, Circuit, FALSE, Grounder, Meaning, Node, Nodes, TRUE, Witness,
};
use crate::sat::Solver;

pub(crate) struct Frame<'v> {
    pub circuit: Circuit<'v>,
    budget: &'v Budget<'v>,
    clauses: Clauses,
    /// For each gate, whether the clauses say what it implies.
    is_defined: Vec<bool>,
    /// For each claim, whether its instances are among the clauses.
    is_assumed: Vec<bool>,
    /// The flags in the claims' instances.
    pub flags: Vec<(ClaimId, Node)>,
    guards: FxHashMap<Action, Node>,
    solver: Option<Encoding<'v>>,
}

/// The solver is made only once propagation has failed to settle a query.
struct Encoding<'v> {
    solver: Solver<'v>,
    /// The number of clauses that it has.
    clauses: usize,
    variables: Vec<Option<Lit>>,
    /// For each claim, the literal that switches its clauses on.
    switches: Vec<Option<Lit>>,
    /// What each variable of the solver is: a node, or else a claim's switch.
    origins: Vec<Result<Node, ClaimId>>,
}

pub(crate) enum Answer {
    /// The claims and the facts that contradict each other.
    Refuted(Vec<ClaimId>, Vec<Node>),
    /// The nodes that are true, sorted.
    Model(Vec<Node>),
}

impl<'v> Frame<'v> {
    pub fn new(vocabulary: &'v Vocabulary<'v>, processes: usize, budget: &'v Budget<'v>) -> Self {
        Frame {
            circuit: Circuit::new(vocabulary, processes),
            budget,
            clauses: Clauses::default(),
            is_defined: Vec::new(),
            is_assumed: Vec::new(),
            flags: Vec::new(),
            guards: FxHashMap::default(),
            solver: None,
        }
    }

    /// Adds the instances of a claim, unless they are there.
    pub fn assume(&mut self, id: ClaimId, statement: &Statement) -> Limited<()> {
        self.is_assumed.resize(self.is_assumed.len().max(id + 1), false);
        if std::mem::replace(&mut self.is_assumed[id], true) {
            return Ok(());
        }
        let circuit = &mut self.circuit;
        let mut clauses: Vec<Nodes> = Vec::new();
        match statement {
            Statement::Cube(cube) => {
                for to in circuit.vocabulary.injections(cube.processes, circuit.processes) {
                    self.budget.spend(10 + 4 * cube.literals.len())?;
                    let nodes = cube.literals.iter().map(|it| !circuit.literal(it.renamed(to)));
                    clauses.push(nodes.collect());
                    for literal in &cube.literals {
                        if let Atom::All(number, edge) = literal.atom {
                            let flag = circuit.beyond(Witness::Exception(number, edge.renamed(to)));
                            self.flags.push((id, flag));
                        }
                    }
                }
                clauses.iter_mut().for_each(|clause| clause.sort_unstable());
                clauses.sort_unstable();
                clauses.dedup();
            }
            Statement::Property(number) => {
                let bad = &circuit.vocabulary.protocol.properties[*number].unsafe_states;
                let holds = Grounder::new(circuit, &[], self.budget).holds(bad, false)?;
                self.flags.extend(self.flags_in(&[holds]).into_iter().map(|flag| (id, flag)));
                self.define(&[holds])?;
                clauses.push(Nodes::from_slice(&[holds]));
            }
        }
        for mut clause in clauses.into_iter().filter(|clause| !clause.contains(&TRUE)) {
            clause.extend(clause.is_empty().then_some(FALSE));
            self.clauses.add(id, clause);
        }
        Ok(())
    }

    /// That the step can be taken.
    pub fn guard(&mut self, step: &Action) -> Limited<Node> {
        if let Some(&known) = self.guards.get(step) {
            return Ok(known);
        }
        let rule = &self.circuit.vocabulary.protocol.rules[step.rule];
        let mut grounder = Grounder::new(&mut self.circuit, &step.arguments, self.budget);
        let guard = grounder.join(
            true,
            [None, Some(&rule.guard), Some(&rule.fits)],
            |it, part| match part {
                None => it.allows(&rule.binder, true),
                Some(part) => it.holds(part, true),
            },
        )?;
        self.guards.insert(step.clone(), guard);
        Ok(guard)
    }

    pub fn flags_in(&self, roots: &[Node]) -> Vec<Node> {
        if self.circuit.flags.is_empty() {
            return Vec::new();
        }
        let mut leaves = self.circuit.leaves(roots, |_, parts| Nodes::from_slice(parts));
        leaves.retain(|&node| node.is_positive() && self.circuit.witness(node).is_some());
        leaves
    }

    /// Whether propagation alone refutes the facts. If so, the claims that it used are added.
    pub fn propagate(
        &mut self,
        facts: &[Node],
        usable: &[bool],
        used: &mut Vec<ClaimId>,
    ) -> Limited<bool> {
        self.define(facts)?;
        let is_refuted = self.clauses.refute(facts, usable, used);
        self.budget.spend(5 + std::mem::take(&mut self.clauses.work) / 3)?;
        Ok(is_refuted)
    }

    pub fn solve(&mut self, facts: &[Node], usable: &[bool]) -> Limited<Answer> {
        self.define(facts)?;
        let encoding = self.solver.get_or_insert_with(|| Encoding {
            solver: Solver::new(self.budget),
            clauses: 0,
            variables: Vec::new(),
            switches: Vec::new(),
            origins: Vec::new(),
        });
        loop {
            let nodes = match encoding.solve(&self.clauses, facts, usable)? {
                Answer::Model(nodes) => nodes,
                refuted => return Ok(refuted),
            };
            let literals =
                nodes.iter().filter_map(|&node| Some((node, self.circuit.literal_of(node)?)));
            let compares =
                |it: &(Node, Literal)| matches!(it.1.atom, Atom::Equal(..) | Atom::Less(..));
            let comparisons: Vec<_> = literals.filter(compares).collect();
            self.budget.spend(10 * comparisons.len())?;
            let broken = broken_laws(&comparisons, self.circuit.vocabulary.fixed().is_some());
            if broken.is_empty() {
                return Ok(Answer::Model(nodes));
            }
            broken.into_iter().for_each(|clause| self.clauses.add(AXIOM, clause));
        }
    }

    /// Adds the axioms that are new, and what the gates under some nodes imply.
    fn define(&mut self, roots: &[Node]) -> Limited<()> {
        for axiom in self.circuit.axioms.drain(..) {
            self.budget.spend(6)?;
            self.clauses.add(AXIOM, axiom);
        }
        let meanings = &self.circuit.meanings;
        self.is_defined.resize(meanings.len(), false);
        let mut pending: Vec<Node> = Vec::new();
        let mut roots = roots.iter().copied();
        while let Some(gate) = pending.pop().or_else(|| roots.next()) {
            if std::mem::replace(&mut self.is_defined[gate.variable()], true) {
                continue;
            }
            match &meanings[gate.variable()] {
                Meaning::And(parts) => {
                    parts.iter().for_each(|&part| {
                        self.clauses.add(AXIOM, Nodes::from_slice(&[!gate, part]))
                    });
                    pending.extend(parts);
                }
                Meaning::Or(parts) => {
                    self.clauses.add(AXIOM, parts.iter().copied().chain([!gate]).collect());
                    pending.extend(parts);
                }
                _ => {}
            }
            self.budget.spend(10)?;
        }
        Ok(())
    }
}

impl Encoding<'_> {
    fn literal(&mut self, node: Node) -> Lit {
        self.variables.resize(self.variables.len().max(node.variable() + 1), None);
        let literal = *self.variables[node.variable()].get_or_insert_with(|| {
            self.origins.push(Ok(Node::of(node.variable())));
            self.solver.fresh()
        });
        literal ^ !node.is_positive()
    }

    fn switch(&mut self, claim: ClaimId) -> Lit {
        self.switches.resize(self.switches.len().max(claim + 1), None);
        *self.switches[claim].get_or_insert_with(|| {
            self.origins.push(Err(claim));
            self.solver.fresh()
        })
    }

    fn solve(&mut self, clauses: &Clauses, facts: &[Node], usable: &[bool]) -> Limited<Answer> {
        let mut literals = Vec::new();
        for (owner, clause) in &clauses.list[self.clauses..] {
            literals.clear();
            literals.extend(clause.iter().map(|&node| self.literal(node)));
            if *owner != AXIOM {
                literals.push(!self.switch(*owner));
            }
            self.solver.add(&literals)?;
        }
        self.clauses = clauses.list.len();
        literals.clear();
        literals.extend(facts.iter().map(|&node| self.literal(node)));
        literals.extend(self.switches.iter().zip(usable).filter_map(|it| it.0.filter(|_| *it.1)));
        Ok(match self.solver.solve(&literals, self.origins.len())? {
            Some(values) => {
                let nodes = self.variables.iter().enumerate().filter_map(|(variable, literal)| {
                    Some(Node::of(variable).with_sign(values[(*literal)?.index()]))
                });
                Answer::Model(nodes.collect())
            }
            None => {
                let (mut claims, mut nodes) = (Vec::new(), Vec::new());
                for literal in self.solver.core() {
                    match self.origins[literal.index()] {
                        Ok(node) => nodes.push(node),
                        Err(claim) => claims.push(claim),
                    }
                }
                Answer::Refuted(claims, nodes)
            }
        })
    }
}

//! The clauses of a frame, with unit propagation. That alone settles nine queries in ten, at a
//! tenth of the cost of a call to the solver, and it names the fewest lemmas.

use crate::engine::lemmas::ledger::ClaimId;
use crate::engine::lemmas::plain::grounding::{Node, Nodes};

/// The owner of a clause that always holds.
pub(crate) const AXIOM: ClaimId = ClaimId::MAX;

const NO_REASON: u32 = u32::MAX;

#[derive(Default)]
pub(crate) struct Clauses {
    pub list: Vec<(ClaimId, Nodes)>,
    /// For each node, the clauses in which it is negated, each with another of its nodes.
    occurrences: Vec<Vec<(u32, Node)>>,
    units: Vec<u32>,
    /// For each node, whether it is true.
    is_true: Vec<bool>,
    reasons: Vec<u32>,
    trail: Vec<Node>,
    /// Units from lemmas wait until the axioms have nothing more to say.
    waiting: Vec<(Node, u32)>,
    /// Clauses looked at so far.
    pub work: usize,
}

impl Clauses {
    pub fn add(&mut self, owner: ClaimId, clause: Nodes) {
        let number = self.list.len() as u32;
        for (index, &node) in clause.iter().enumerate() {
            self.cover(node);
            self.occurrences[(!node).index()].push((number, clause[(index + 1) % clause.len()]));
        }
        self.units.extend((clause.len() == 1).then_some(number));
        self.list.push((owner, clause));
    }

    fn cover(&mut self, node: Node) {
        if self.reasons.len() <= node.variable() {
            let variables = 2 * node.variable() + 2;
            self.reasons.resize(variables, NO_REASON);
            self.is_true.resize(2 * variables, false);
            self.occurrences.resize_with(2 * variables, Vec::new);
        }
    }

    /// Whether the facts contradict the clauses by propagation. If so, the claims used are added.
    pub fn refute(&mut self, facts: &[Node], usable: &[bool], used: &mut Vec<ClaimId>) -> bool {
        facts.iter().for_each(|&fact| self.cover(fact));
        let is_refuted = !facts.iter().all(|&fact| self.assign(fact, NO_REASON))
            || self.conflict(usable).inspect(|&clause| self.explain(clause, used)).is_some();
        self.trail.drain(..).for_each(|node| self.is_true[node.index()] = false);
        is_refuted
    }

    /// Says whether that is consistent.
    fn assign(&mut self, node: Node, reason: u32) -> bool {
        if !self.is_true[node.index()] && !self.is_true[(!node).index()] {
            self.is_true[node.index()] = true;
            self.reasons[node.variable()] = reason;
            self.trail.push(node);
        }
        self.is_true[node.index()]
    }

    fn conflict(&mut self, usable: &[bool]) -> Option<u32> {
        let is_usable = |owner: ClaimId| owner == AXIOM || usable[owner];
        self.waiting.clear();
        let units = self.units.iter().map(|&number| (&self.list[number as usize], number));
        self.waiting.extend(units.filter(|it| is_usable(it.0.0)).map(|it| (it.0.1[0], it.1)));
        let (mut done, mut conflict) = (0, None);
        loop {
            while let Some(&node) = self.trail.get(done) {
                done += 1;
                self.work += self.occurrences[node.index()].len();
                for at in 0..self.occurrences[node.index()].len() {
                    let (number, other) = self.occurrences[node.index()][at];
                    if self.is_true[other.index()] {
                        continue;
                    }
                    let (owner, clause) = &self.list[number as usize];
                    let mut possible = clause.iter().filter(|&&it| !self.is_true[(!it).index()]);
                    match (possible.next().copied(), possible.next()) {
                        (_, Some(_)) => {}
                        _ if !is_usable(*owner) => {}
                        (None, _) if *owner == AXIOM => return Some(number),
                        // The oldest lemma is the likeliest to be needed anyway.
                        (None, _) => {
                            conflict = Some(conflict.map_or(number, |old: u32| old.min(number)))
                        }
                        (Some(unit), _) if *owner == AXIOM => _ = self.assign(unit, number),
                        (Some(unit), _) => self.waiting.push((unit, number)),
                    }
                }
            }
            if conflict.is_some() || self.waiting.is_empty() {
                return conflict;
            }
            self.waiting.sort_unstable_by_key(|it| std::cmp::Reverse(it.1));
            while let Some((unit, number)) = self.waiting.pop() {
                if !self.assign(unit, number) {
                    return Some(number);
                }
            }
        }
    }

    fn explain(&mut self, conflict: u32, used: &mut Vec<ClaimId>) {
        let mut pending = vec![conflict];
        while let Some(number) = pending.pop() {
            let (owner, clause) = &self.list[number as usize];
            used.extend(Some(*owner).filter(|&owner| owner != AXIOM));
            for node in clause {
                let reason = std::mem::replace(&mut self.reasons[node.variable()], NO_REASON);
                pending.extend((reason != NO_REASON).then_some(reason));
            }
        }
    }
}

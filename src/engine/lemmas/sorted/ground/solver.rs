//! varisat on a circuit. Only the parts that a query reaches become clauses, in the direction that
//! it needs.

use smallvec::SmallVec;
use varisat::Lit;

use super::circuit::{Bit, Circuit};
use super::formula::{Grounder, Term};
use crate::budget::{Budget, Limited};
use crate::formula::Value;
use crate::sat;

pub(crate) struct Solver<'a> {
    inner: sat::Solver<'a>,
    /// For each node in use, its variable, and whether that and its negation imply what they mean.
    nodes: Vec<Option<(Lit, [bool; 2])>>,
    pending: Vec<Bit>,
    pub variables: usize,
}

/// A value for each input.
pub(crate) struct Model<'c> {
    circuit: &'c Circuit,
    values: Vec<Option<bool>>,
}

impl<'a> Solver<'a> {
    pub fn new(budget: &'a Budget<'a>) -> Self {
        Solver {
            inner: sat::Solver::new(budget),
            nodes: Vec::new(),
            pending: Vec::new(),
            variables: 0,
        }
    }

    /// A literal that implies the bit, once the pending ones have their clauses.
    fn literal(&mut self, bit: Bit) -> Lit {
        if self.nodes.len() <= bit.node() {
            self.nodes.resize(bit.node() + 1, None);
        }
        let (variable, implies) = self.nodes[bit.node()].get_or_insert_with(|| {
            self.variables += 1;
            (self.inner.fresh(), [false; 2])
        });
        if !std::mem::replace(&mut implies[usize::from(bit.is_negated())], true) {
            self.pending.push(bit);
        }
        *variable ^ bit.is_negated()
    }

    pub fn assert(&mut self, circuit: &Circuit, bit: Bit) -> Limited<()> {
        self.require(circuit, None, bit, true)
    }

    /// Clauses for `bit`, each with the literal `unless`. With `is_root`, it needs no variable.
    fn require(
        &mut self,
        circuit: &Circuit,
        unless: Option<Lit>,
        bit: Bit,
        is_root: bool,
    ) -> Limited<()> {
        let (parts, mut clause) =
            (circuit.parts(bit.node()), SmallVec::<[Lit; 16]>::from_iter(unless));
        let is_known = self.nodes.get(bit.node()).is_some_and(Option::is_some);
        match (bit, bit.is_negated()) {
            (Bit::TRUE, _) => return Ok(()),
            (Bit::FALSE, _) => {}
            _ if parts.is_empty() || is_known && !is_root => clause.push(self.literal(bit)),
            (_, false) if is_root || unless.is_none() => {
                return parts
                    .iter()
                    .try_for_each(|&part| self.require(circuit, unless, part, false));
            }
            (_, false) => clause.push(self.literal(bit)),
            (_, true) => clause.extend(parts.iter().map(|&part| self.literal(!part))),
        }
        self.inner.add(&clause)
    }

    pub fn solve<'c>(
        &mut self,
        circuit: &'c Circuit,
        assumed: &[Bit],
    ) -> Limited<Option<Model<'c>>> {
        let assumptions = Vec::from_iter(assumed.iter().map(|&bit| self.literal(bit)));
        while let Some(bit) = self.pending.pop() {
            if bit.node() == 0 || !circuit.parts(bit.node()).is_empty() {
                let literal = self.literal(bit);
                self.require(circuit, Some(!literal), bit, true)?;
            }
        }
        let Some(found) = self.inner.solve(&assumptions, self.variables)? else { return Ok(None) };
        let mut values = vec![None; circuit.len()];
        for (node, known) in self.nodes.iter().enumerate() {
            if let Some((variable, _)) = known.filter(|_| circuit.parts(node).is_empty()) {
                values[node] = Some(found[variable.index()]);
            }
        }
        values[0] = Some(true);
        Ok(Some(Model { circuit, values }))
    }

    /// Like `solve`, for a model in which no sort of the row can have fewer values, and then no more
    /// of the `wishes` can be met.
    pub fn smallest<'c>(
        &mut self,
        grounder: &'c Grounder,
        row: &[Bit],
        mut assumed: Vec<Bit>,
        wishes: &[Bit],
    ) -> Limited<Option<Model<'c>>> {
        let Some(mut model) = self.solve(&grounder.circuit, &assumed)? else { return Ok(None) };
        let absences = |sort| {
            Vec::from_iter(
                grounder.instance.of_sort(sort).iter().rev().filter_map(|it| Some(!row[it.1?])),
            )
        };
        for ladder in (0..grounder.instance.sizes.len())
            .map(absences)
            .chain(wishes.iter().map(|&it| vec![it]))
        {
            for wish in ladder {
                assumed.push(wish);
                if !model.holds(wish) {
                    let Some(better) = self.solve(&grounder.circuit, &assumed)? else {
                        assumed.pop();
                        break;
                    };
                    model = better;
                }
            }
        }
        Ok(Some(model))
    }

    /// Right after a `solve` with no model: whether this assumption is among those to blame.
    pub fn blames(&self, bit: Bit) -> bool {
        let known = self.nodes.get(bit.node()).copied().flatten();
        known.is_some_and(|it| self.inner.core().contains(&(it.0 ^ bit.is_negated())))
    }
}

impl Model<'_> {
    /// An input that the solver has not seen is false.
    pub fn holds(&mut self, bit: Bit) -> bool {
        let mut pending = vec![bit.node()];
        while let Some(&node) = pending.last().filter(|_| self.values[bit.node()].is_none()) {
            let parts = self.circuit.parts(node);
            let value = |part: &Bit| self.values[part.node()].map(|it| it != part.is_negated());
            match parts.iter().find(|part| value(part) != Some(true)) {
                Some(part) if value(part).is_none() => pending.push(part.node()),
                failing => {
                    self.values[node] = Some(failing.is_none() && !parts.is_empty());
                    pending.pop();
                }
            }
        }
        self.values[bit.node()] == Some(!bit.is_negated())
    }

    pub fn value(&mut self, term: &Term) -> Value {
        term.iter().find(|case| self.holds(case.1)).map_or(0, |case| case.0)
    }
}

//! What the search knows of a protocol before it starts.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::derived::{inline, inline_definitions};
use super::ground::{Bit, Fixed, Grounder, Instance, Solver};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{
    Evaluator, Expr, PROCESSES, SortId, SortKind, State, Type, Value, VariableId,
};
use crate::model::variables::Protocol;

/// The values of each sort that a search starts with. An ordered one gets one more.
const FIRST_SIZE: usize = 3;
/// Sorts grow up to this size in search of an initial state.
const LARGEST_START: usize = 12;

pub(crate) struct Setting {
    /// With `deadlock` and the derived relations written out.
    pub(super) protocol: Protocol,
    /// Relations that an assumption defines, each by a formula about its indices and the other variables.
    derived: Vec<(VariableId, Expr)>,
    pub(super) constants: Vec<bool>,
    pub(super) fixed: Vec<Option<Fixed>>,
    /// For each sort, whether nothing tells its values apart.
    pub(super) is_symmetric: Vec<bool>,
    pub(super) orders_processes: bool,
    /// The numbers that the model names, other than as amounts to add or take away.
    pub(super) literals: Vec<Value>,
    /// The assumptions and axioms that start with `exists`.
    pub(super) existences: Vec<Expr>,
    /// Closed comparisons that seem to hold, though no step need keep one by itself.
    pub(super) guesses: Vec<Expr>,
    /// The sizes to start with.
    pub(super) sizes: Vec<usize>,
    /// Samples with fewer values than these show little.
    pub(super) least: Vec<usize>,
    has_processes: bool,
}

/// A row of inputs, and the condition that makes it a state.
pub(super) struct Start<'a> {
    pub grounder: Grounder<'a>,
    pub row: Vec<Bit>,
    /// It meets the assumptions too.
    pub is_state: Bit,
}

impl Setting {
    /// Fails with [`Stop::Work`] if even the least instance is too large.
    pub fn new(protocol: &Protocol, budget: &Budget) -> Limited<Setting> {
        let (has_processes, mut protocol) = (protocol.has_processes(), protocol.clone());
        protocol.spell_out_deadlock().map_err(|_| Stop::Work)?;
        let derived = inline_definitions(&mut protocol, budget)?;
        let mut literals = BTreeSet::new();
        protocol.formulas().for_each(|formula| collect_literals(formula, &mut literals));
        let (signature, orders_processes) = (&protocol.signature, protocol.orders_processes());
        let is_symmetric = signature.sorts.iter().map(|sort| match sort.kind {
            SortKind::Process => !orders_processes,
            kind => kind == SortKind::Any,
        });
        let mut setting = Setting {
            derived,
            existences: (protocol
                .assumptions
                .iter()
                .map(|it| it.formula.clone())
                .chain(protocol.axioms()))
            .filter(|it| matches!(it, Expr::Exists(..)))
            .collect(),
            constants: protocol.constants(),
            fixed: vec![None; signature.variables.len()],
            is_symmetric: is_symmetric.collect(),
            orders_processes,
            literals: literals.into_iter().collect(),
            guesses: Vec::new(),
            sizes: Vec::new(),
            least: Vec::new(),
            has_processes,
            protocol,
        };
        setting.sizes = setting.each_size(|_| FIRST_SIZE);
        setting.fix_relations(budget)?;
        setting.sizes = setting.each_size(|sort| {
            FIRST_SIZE + usize::from(!setting.is_symmetric[sort] && sort != PROCESSES)
        });
        // Two values have to differ, beside one that stands for "none".
        let has_constant = |sort| {
            let mut variables = setting.protocol.signature.variables.iter().zip(&setting.constants);
            variables.any(|it| *it.1 && it.0.arity() == 0 && it.0.values == Type::Data(sort))
        };
        let spare = |sort: SortId| usize::from(!setting.is_symmetric[sort] || !has_constant(sort));
        setting.least = (0..).zip(&setting.sizes).map(|(sort, size)| size - spare(sort)).collect();
        setting.make_room(budget)?;
        Ok(setting)
    }

    /// Offers these closed comparisons as lemmas.
    pub fn with_guesses(self, guesses: &[Expr]) -> Setting {
        Setting { guesses: guesses.iter().map(|it| self.written_out(it)).collect(), ..self }
    }

    /// The sizes that are nearest to what is wanted, among those that the model stands for.
    pub(super) fn each_size(&self, wanted: impl Fn(SortId) -> usize) -> Vec<usize> {
        let signature = &self.protocol.signature;
        let size = |sort: SortId| match signature.processes {
            Some(fixed) if sort == PROCESSES => fixed,
            None if sort == PROCESSES && !self.has_processes => 1,
            _ if signature.sorts[sort].is_sized => wanted(sort).max(signature.least_size(sort)),
            _ => wanted(sort),
        };
        (0..signature.sorts.len()).map(size).collect()
    }

    /// The sizes of the samples for proofs at these sizes. A clock ends a walk when it leaves its
    /// window, so that grows faster. Once a candidate has failed, so does a sort that is counted: a
    /// majority of four leaves out no more than one of three does.
    pub(super) fn sampled(&self, sizes: &[usize]) -> Vec<usize> {
        self.each_size(|sort| match self.protocol.signature.sorts[sort].is_sized {
            true => {
                sizes[sort]
                    + 1
                    + usize::from(
                        sizes != self.sizes && sizes[sort] % 2 == 1 && self.is_counted(sort),
                    )
            }
            false => sizes[sort] + 1 + 3 * (sizes[sort] - self.sizes[sort]),
        })
    }

    fn is_counted(&self, sort: SortId) -> bool {
        let counts = |part: &Expr| matches!(part, Expr::Count(binder, _) if binder.types.iter().any(|it| it.sort() == Some(sort)));
        self.protocol.formulas().any(|formula| formula.has(counts))
    }

    pub(super) fn start<'a>(
        &'a self,
        sizes: &[usize],
        budget: &'a Budget<'a>,
    ) -> Limited<Start<'a>> {
        let instance = Instance::new(&self.protocol.signature, sizes, &self.literals)?;
        let mut grounder = Grounder::new(Rc::new(instance), budget);
        let (row, is_state) = grounder.fresh_row(&self.fixed)?;
        let assumed = self.protocol.assumptions.iter().map(|it| grounder.closed(&it.formula, &row));
        let assumed = assumed.collect::<Limited<Vec<_>>>()?;
        let is_state = grounder.circuit.and(assumed.into_iter().chain([is_state]));
        Ok(Start { grounder, row, is_state })
    }

    pub(super) fn is_derived(&self, id: VariableId) -> bool {
        self.derived.iter().any(|it| it.0 == id)
    }

    /// A closed formula with the derived relations written out.
    pub(super) fn written_out(&self, formula: &Expr) -> Expr {
        let mut formula = formula.clone();
        self.derived.iter().for_each(|(id, body)| inline(&mut formula, 0, *id, body, &mut 0));
        formula
    }

    /// Gives the derived relations their values, which rows do not have.
    pub(super) fn complete(&self, state: &mut State, budget: &Budget) -> Limited<()> {
        let signature = &self.protocol.signature;
        for (id, formula) in &self.derived {
            let evaluator = Evaluator::new(signature, state, budget);
            let indices = |offset| state.universe.indices(&signature.variables[*id], offset);
            let cells =
                (0..state.values[*id].len()).map(|at| evaluator.value(formula, &indices(at)));
            state.values[*id] = cells.collect::<Limited<_>>()?;
        }
        Ok(())
    }

    /// Finds one total order, or else one ring, for each sort that has any.
    fn fix_relations(&mut self, budget: &Budget) -> Limited<()> {
        let (mut found, variables) = (Vec::new(), &self.protocol.signature.variables);
        for (kind, arity) in [(Fixed::Order, 2), (Fixed::Ring, 3)] {
            for (id, variable) in variables.iter().enumerate().filter(|it| self.constants[it.0]) {
                let Some(&Type::Data(sort)) = variable.indices.first() else { continue };
                let is_alike = variable.indices == vec![Type::Data(sort); arity];
                let is_taken = found.iter().any(|it: &(_, _, _)| it.1 == sort);
                if is_alike
                    && variable.values == Type::Bool
                    && !is_taken
                    && self.is_forced(id, sort, kind, budget)?
                {
                    found.push((id, sort, kind));
                }
            }
        }
        for (id, sort, kind) in found {
            (self.fixed[id], self.is_symmetric[sort]) = (Some(kind), false);
        }
        Ok(())
    }

    /// Whether the assumptions imply the laws of that kind of relation, among a few values.
    fn is_forced(
        &self,
        id: VariableId,
        sort: SortId,
        kind: Fixed,
        budget: &Budget,
    ) -> Limited<bool> {
        let sizes = self.each_size(|own| if own == sort { 4 } else { 2 });
        let Start { mut grounder, row, is_state } = self.start(&sizes, budget)?;
        let (instance, circuit) = (&grounder.instance, &mut grounder.circuit);
        let cell = |at: &[usize]| {
            row[instance.variables[id].start + at.iter().fold(0, |all, it| 4 * all + it)]
        };
        // The values are symmetric, so it is enough to look at the first few.
        let breaches = match kind {
            Fixed::Order => vec![
                vec![cell(&[0, 1]), cell(&[1, 0])],
                vec![!cell(&[0, 1]), !cell(&[1, 0])],
                vec![cell(&[0, 1]), cell(&[1, 2]), !cell(&[0, 2])],
            ],
            Fixed::Ring => vec![
                vec![cell(&[0, 1, 2]), cell(&[0, 2, 1])],
                vec![!cell(&[0, 1, 2]), !cell(&[0, 2, 1])],
                vec![cell(&[0, 1, 2]), !cell(&[1, 2, 0])],
                vec![cell(&[0, 1, 2]), cell(&[0, 2, 3]), !cell(&[0, 1, 3])],
            ],
        };
        let breaches = Vec::from_iter(breaches.into_iter().map(|it| circuit.and(it)));
        let is_broken = circuit.or(breaches);
        let is_full = circuit.and(instance.of_sort(sort).iter().filter_map(|it| Some(row[it.1?])));
        let mut solver = Solver::new(budget);
        Ok(solver.solve(circuit, &[is_state, is_full])?.is_some()
            && solver.solve(circuit, &[is_state, is_full, is_broken])?.is_none())
    }

    /// Grows the sorts until there is an initial state, and takes back what that did not need.
    fn make_room(&mut self, budget: &Budget) -> Limited<()> {
        let first = self.sizes.clone();
        for size in FIRST_SIZE..=LARGEST_START {
            let sizes = self.each_size(|sort| first[sort].max(size));
            if let Some(state) = self.least_state(&sizes, &self.protocol.initial, budget)? {
                self.sizes = self.each_size(|sort| {
                    first[sort].max(state.universe.sizes[sort].unwrap_or(sizes[sort]))
                });
                self.least = self.each_size(|sort| {
                    self.least[sort].max(state.universe.sizes[sort].unwrap_or(0))
                });
                break;
            }
        }
        Ok(())
    }

    /// A state within these sizes that satisfies a formula, and in which no sort can shrink.
    fn least_state(
        &self,
        sizes: &[usize],
        formula: &Expr,
        budget: &Budget,
    ) -> Limited<Option<State>> {
        let Start { mut grounder, row, is_state } = self.start(sizes, budget)?;
        let assumed = vec![is_state, grounder.closed(formula, &row)?];
        let Some(mut model) = Solver::new(budget).smallest(&grounder, &row, assumed, &[])? else {
            return Ok(None);
        };
        let mut state = grounder.instance.decode(&mut |place| model.holds(row[place]));
        self.complete(&mut state, budget)?;
        Ok(Some(state))
    }
}

pub(super) fn is_arithmetic(expr: &Expr) -> bool {
    matches!(expr, Expr::Add(..) | Expr::Subtract(..) | Expr::Scale(..))
}

fn collect_literals(expr: &Expr, literals: &mut BTreeSet<Value>) {
    match expr {
        Expr::Integer(literal) => _ = literals.insert(*literal),
        _ => {
            let is_amount = |it: &&Expr| is_arithmetic(expr) && matches!(it, Expr::Integer(-1..=1));
            expr.children()
                .into_iter()
                .filter(|it| !is_amount(it))
                .for_each(|it| collect_literals(it, literals));
        }
    }
}

//! Turns expressions into bits of a circuit over the rows of an instance.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::circuit::{Bit, Circuit};
use super::instance::{Cells, Fixed, Instance, Values};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{ABSENT, Binder, Comparison, Expr, PROCESSES, Type, Value};

/// A circuit of more nodes and parts than this is given up.
const MAX_SIZE: usize = 40_000_000;
/// The value of `any`, until a step puts a choice in its place.
pub(super) const ANY: Value = Value::MAX;

/// Values, each with the condition under which it is the one.
pub(crate) type Term = SmallVec<[(Value, Bit); 6]>;

type Visit<'v, 'a> = dyn FnMut(&mut Grounder<'a>, &mut Scope, &[Bit]) -> Limited<()> + 'v;

/// The rows that are read, and what the bound names stand for.
pub(crate) struct Scope<'r> {
    pub now: &'r [Bit],
    pub next: &'r [Bit],
    pub names: Vec<Term>,
}

impl<'r> Scope<'r> {
    pub fn of(now: &'r [Bit], names: Vec<Term>) -> Self {
        Scope { now, next: now, names }
    }

    pub fn is_present(&self, place: Option<usize>) -> Bit {
        place.map_or(Bit::TRUE, |place| self.now[place])
    }
}

pub(crate) struct Grounder<'a> {
    pub instance: Rc<Instance<'a>>,
    pub circuit: Circuit,
    pub budget: &'a Budget<'a>,
}

/// An existential, as conjuncts that are each grounded as soon as their last name has a value.
struct Nest<'e> {
    first: usize,
    values: Vec<Values>,
    /// Each conjunct with the truth value that it must have, and the new names that it reads.
    parts: Vec<(&'e Expr, bool, u64)>,
    known: FxHashMap<(usize, u64), Bit>,
}

impl<'a> Grounder<'a> {
    pub fn new(instance: Rc<Instance<'a>>, budget: &'a Budget<'a>) -> Self {
        Grounder { instance, circuit: Circuit::new(), budget }
    }

    /// A row with an input for each bit, and the condition that it is a state.
    pub fn fresh_row(&mut self, fixed: &[Option<Fixed>]) -> Limited<(Vec<Bit>, Bit)> {
        let (instance, circuit) = (&self.instance, &mut self.circuit);
        self.budget.spend(20 * instance.bits)?;
        let (mut row, mut all) =
            (Vec::from_iter((0..instance.bits).map(|_| circuit.input())), Vec::new());
        for sort in 0..instance.sizes.len() {
            let places = Vec::from_iter(instance.of_sort(sort).iter().filter_map(|it| it.1));
            all.extend(places.windows(2).map(|pair| circuit.or([row[pair[0]], !row[pair[1]]])));
        }
        for (cells, fixed) in instance.variables.iter().zip(fixed) {
            for cell in 0..cells.count {
                if let Some(truth) = fixed.and_then(|it| it.value(&cells.positions(cell))) {
                    row[cells.bits(cell).start] = Bit::of(truth);
                } else if !cells.is_bool {
                    all.push(circuit.exactly_one(&row[cells.bits(cell)]));
                    all.push(has_value(circuit, cells, cell, &row));
                }
            }
        }
        Ok((row, circuit.and(all)))
    }

    /// An unknown one of these values, and the condition that it is one and is present.
    pub fn unknown(&mut self, values: &[(Value, Option<usize>)], row: &[Bit]) -> (Term, Bit) {
        let circuit = &mut self.circuit;
        let values = Vec::from_iter(
            values.iter().filter(|it| it.1.is_none_or(|place| row[place] != Bit::FALSE)),
        );
        let mut input = || if values.len() == 1 { Bit::TRUE } else { circuit.input() };
        let bits = Vec::from_iter(values.iter().map(|_| input()));
        let mut all = vec![circuit.exactly_one(&bits)];
        all.extend(
            values.iter().zip(&bits).filter_map(|(it, &bit)| Some(circuit.or([!bit, row[it.1?]]))),
        );
        (values.iter().map(|it| it.0).zip(bits).collect(), circuit.and(all))
    }

    pub fn closed(&mut self, formula: &Expr, row: &[Bit]) -> Limited<Bit> {
        self.formula(formula, &mut Scope::of(row, Vec::new()))
    }

    pub fn formula(&mut self, expr: &Expr, scope: &mut Scope) -> Limited<Bit> {
        self.budget.spend(5)?;
        Ok(match expr {
            Expr::Bool(truth) => Bit::of(*truth),
            Expr::Not(inner) => !self.formula(inner, scope)?,
            Expr::And(parts) => self.all(parts.iter().map(|part| (part, true)), scope)?,
            Expr::Or(parts) => !self.all(parts.iter().map(|part| (part, false)), scope)?,
            Expr::Implies(left, right) => {
                !self.all([(&**left, true), (&**right, false)].into_iter(), scope)?
            }
            Expr::Iff(left, right) => {
                let (left, right) = (self.formula(left, scope)?, self.formula(right, scope)?);
                self.circuit.choose(left, right, !right)
            }
            Expr::Compare(how, left, right) => self.compare(*how, left, right, scope)?,
            Expr::In(one, set) => {
                let cases = set.iter().map(|it| self.compare(Comparison::Equal, one, it, scope));
                let cases = cases.collect::<Limited<Vec<_>>>()?;
                self.circuit.or(cases)
            }
            Expr::Forall(binder, body) => !self.exists(binder, body, false, scope)?,
            Expr::Exists(binder, body) => self.exists(binder, body, true, scope)?,
            Expr::If(condition, then, otherwise) => {
                let condition = self.formula(condition, scope)?;
                let (then, otherwise) =
                    (self.formula(then, scope)?, self.formula(otherwise, scope)?);
                self.circuit.choose(condition, then, otherwise)
            }
            Expr::Read(..) | Expr::After(..) | Expr::Bound(_) => {
                let term = self.term(expr, scope)?;
                term.iter().find(|case| case.0 == 1).map_or(Bit::FALSE, |case| case.1)
            }
            _ => return Err(Stop::Work),
        })
    }

    /// That each part has its truth value.
    fn all<'e>(
        &mut self,
        parts: impl Iterator<Item = (&'e Expr, bool)>,
        scope: &mut Scope,
    ) -> Limited<Bit> {
        let mut all = SmallVec::<[Bit; 8]>::new();
        for (part, truth) in parts {
            match self.formula(part, scope)?.is(truth) {
                Bit::FALSE => return Ok(Bit::FALSE),
                bit => all.push(bit),
            }
        }
        Ok(self.circuit.and(all))
    }

    fn compare(
        &mut self,
        how: Comparison,
        left: &Expr,
        right: &Expr,
        scope: &mut Scope,
    ) -> Limited<Bit> {
        if matches!(how, Comparison::Unequal | Comparison::Greater | Comparison::AtLeast) {
            return Ok(!self.compare(how.negated(), left, right, scope)?);
        }
        let (left, right) = (self.term(left, scope)?, self.term(right, scope)?);
        self.budget.spend(left.len() * (4 + right.len()))?;
        let mut cases = SmallVec::<[Bit; 8]>::new();
        for &(value, when) in &left {
            let partner =
                self.circuit.or(right.iter().filter(|it| how.holds(value, it.0)).map(|it| it.1));
            cases.push(self.circuit.and([when, partner]));
        }
        Ok(self.circuit.or(cases))
    }

    fn exists(
        &mut self,
        binder: &Binder,
        body: &Expr,
        truth: bool,
        scope: &mut Scope,
    ) -> Limited<Bit> {
        let (first, conditions) = (scope.names.len(), binder.comparisons());
        let parts = conditions.iter().map(|it| (it, true)).chain(body.parts(truth));
        let parts = parts
            .map(|(part, truth)| (part, truth, part.levels(first..first + binder.names.len())));
        let values = binder.types.iter().map(|values| self.instance.values(values)).collect();
        let nest = &mut Nest { first, values, parts: parts.collect(), known: FxHashMap::default() };
        // Deeper binders count their levels on from all of these.
        scope.names.resize(first + binder.names.len(), Term::new());
        let some = self.nested(nest, 0, scope);
        scope.names.truncate(first);
        some
    }

    /// The parts that the first `depth` names settle, and the rest for some values of the others.
    fn nested(&mut self, nest: &mut Nest, depth: usize, scope: &mut Scope) -> Limited<Bit> {
        let last = |names: u64| (u64::BITS - names.leading_zeros()) as usize;
        let due = nest.parts.iter().filter(|part| last(part.2) == depth);
        let here = self.all(due.map(|part| (part.0, part.1)), scope)?;
        if here == Bit::FALSE || depth == nest.values.len() {
            return Ok(here);
        }
        if self.circuit.size() > MAX_SIZE {
            return Err(Stop::Work);
        }
        let read =
            nest.parts.iter().filter(|part| last(part.2) > depth).fold(0, |all, it| all | it.2);
        let key = (0..depth).filter(|name| read >> name & 1 == 1).try_fold(0u64, |key, name| {
            let value = scope.names[nest.first + name][0].0;
            let position = nest.values[name].iter().position(|it| it.0 == value)?;
            key.checked_mul(nest.values[name].len() as u64)?.checked_add(position as u64)
        });
        let rest = match key.and_then(|key| nest.known.get(&(depth, key))) {
            Some(&known) => known,
            None => {
                let mut cases = SmallVec::<[Bit; 8]>::new();
                for position in 0..nest.values[depth].len() {
                    let (value, place) = nest.values[depth][position];
                    if scope.is_present(place) != Bit::FALSE {
                        scope.names[nest.first + depth] = smallvec![(value, Bit::TRUE)];
                        let inner = self.nested(nest, depth + 1, scope)?;
                        cases.push(self.circuit.and([scope.is_present(place), inner]));
                    }
                }
                let rest = self.circuit.or(cases);
                nest.known.extend(key.map(|key| ((depth, key), rest)));
                rest
            }
        };
        Ok(self.circuit.and([here, rest]))
    }

    /// Calls `visit` for each choice of some new names, with the bit for each that it is present.
    pub fn each_choice(
        &mut self,
        types: &[Type],
        scope: &mut Scope,
        visit: &mut Visit<'_, 'a>,
    ) -> Limited<()> {
        let values = Vec::from_iter(types.iter().map(|values| self.instance.values(values)));
        let (first, mut positions) = (scope.names.len(), vec![0; types.len()]);
        loop {
            self.budget.spend(5 + types.len())?;
            if self.circuit.size() > MAX_SIZE {
                return Err(Stop::Work);
            }
            let chosen = values.iter().zip(&positions).map(|(values, &at)| values[at]);
            let present: SmallVec<[Bit; 8]> =
                chosen.clone().map(|it| scope.is_present(it.1)).collect();
            if !present.contains(&Bit::FALSE) {
                scope.names.extend(chosen.map(|it| smallvec![(it.0, Bit::TRUE)]));
                let visited = visit(self, scope, &present);
                scope.names.truncate(first);
                visited?;
            }
            let Some(at) = (0..types.len()).rfind(|&at| positions[at] + 1 < values[at].len())
            else {
                return Ok(());
            };
            positions[at] += 1;
            positions[at + 1..].fill(0);
        }
    }

    /// That the binder's chains hold, where its names are bound.
    pub fn admits(&mut self, binder: &Binder, scope: &mut Scope) -> Limited<Bit> {
        let conditions = binder.conditions().map(|(how, a, b)| self.compare(how, a, b, scope));
        let conditions = conditions.collect::<Limited<SmallVec<[Bit; 4]>>>()?;
        Ok(self.circuit.and(conditions))
    }

    pub fn term(&mut self, expr: &Expr, scope: &mut Scope) -> Limited<Term> {
        let just = |value: Value| smallvec![(value, Bit::TRUE)];
        Ok(match expr {
            Expr::Name(value) | Expr::Integer(value) | Expr::Process(value) => just(*value),
            Expr::Absent => just(ABSENT),
            Expr::Any => just(ANY),
            Expr::First => just(1),
            Expr::Bound(level) => scope.names[*level].clone(),
            Expr::Read(id, indices) | Expr::After(id, indices) => {
                let row = if matches!(expr, Expr::Read(..)) { scope.now } else { scope.next };
                let indices = indices.iter().map(|index| self.term(index, scope));
                let indices = indices.collect::<Limited<SmallVec<[Term; 4]>>>()?;
                let cells = &self.instance.variables[*id];
                let reads =
                    indices.iter().fold(cells.width, |all, it| all.saturating_mul(it.len()));
                self.budget.spend(5 + reads.saturating_mul(4))?;
                let mut bit = |position| {
                    read(&mut self.circuit, cells, &row[cells.start + position..], &indices, 0)
                };
                match cells.is_bool {
                    true => indicator(bit(0)),
                    false => (0..)
                        .zip(&cells.values)
                        .map(|(at, it)| (it.0, bit(at)))
                        .filter(|it| it.1 != Bit::FALSE)
                        .collect(),
                }
            }
            Expr::Last => self.last(scope),
            Expr::Next(inner) | Expr::Prev(inner) => {
                let (inner, last) = (self.term(inner, scope)?, self.last(scope));
                let by = if matches!(expr, Expr::Next(_)) { 0 } else { -2 };
                self.combined(&inner, &last, |it, last| {
                    (it <= last).then(|| (it + by).rem_euclid(last) + 1)
                })?
            }
            Expr::Add(left, right) | Expr::Subtract(left, right) => {
                let (left, right) = (self.term(left, scope)?, self.term(right, scope)?);
                let is_sum = matches!(expr, Expr::Add(..));
                self.combined(
                    &left,
                    &right,
                    if is_sum { Value::checked_add } else { Value::checked_sub },
                )?
            }
            Expr::Scale(factor, term) => {
                let term = self.term(term, scope)?;
                self.combined(&term, &just(*factor), Value::checked_mul)?
            }
            Expr::If(condition, then, otherwise) => {
                let (condition, mut cases) = (self.formula(condition, scope)?, Term::new());
                for (side, branch) in [(condition, then), (!condition, otherwise)] {
                    if side != Bit::FALSE {
                        let term = self.term(branch, scope)?;
                        cases.extend(term.iter().map(|it| (it.0, self.circuit.and([side, it.1]))));
                    }
                }
                self.merged(cases)
            }
            Expr::Count(binder, body) => {
                let mut total = just(0);
                self.each_choice(&binder.types, scope, &mut |this, scope, present| {
                    let holds = [this.admits(binder, scope)?, this.formula(body, scope)?];
                    let counts = indicator(this.circuit.and(present.iter().copied().chain(holds)));
                    total = this.combined(&total, &counts, Value::checked_add)?;
                    Ok(())
                })?;
                total
            }
            _ => indicator(self.formula(expr, scope)?),
        })
    }

    fn last(&mut self, scope: &Scope) -> Term {
        let all = self.instance.of_sort(PROCESSES);
        let is_present = |at: usize| all.get(at).map_or(Bit::FALSE, |it| scope.is_present(it.1));
        let cases = (0..all.len())
            .map(|at| (all[at].0, self.circuit.and([is_present(at), !is_present(at + 1)])));
        cases.filter(|case| case.1 != Bit::FALSE).collect()
    }

    /// A pair of values that has no result gives no case.
    fn combined(
        &mut self,
        left: &Term,
        right: &Term,
        result: impl Fn(Value, Value) -> Option<Value>,
    ) -> Limited<Term> {
        self.budget.spend(6 * left.len() * right.len())?;
        let pairs = left.iter().flat_map(|one| right.iter().map(move |other| (one, other)));
        let cases =
            pairs.filter_map(|(a, b)| Some((result(a.0, b.0)?, self.circuit.and([a.1, b.1]))));
        let cases = cases.collect();
        Ok(self.merged(cases))
    }

    fn merged(&mut self, mut cases: Term) -> Term {
        cases.retain(|case| case.1 != Bit::FALSE);
        cases.sort_unstable();
        let groups = cases.chunk_by(|one, other| one.0 == other.0);
        groups.map(|group| (group[0].0, self.circuit.or(group.iter().map(|it| it.1)))).collect()
    }
}

fn indicator(bit: Bit) -> Term {
    [(0, !bit), (1, bit)].into_iter().filter(|case| case.1 != Bit::FALSE).collect()
}

/// One bit of the cell at `indices`. `cell` is the number that the indices before those give.
fn read(circuit: &mut Circuit, cells: &Cells, row: &[Bit], indices: &[Term], cell: usize) -> Bit {
    let Some((index, rest)) = indices.split_first() else { return row[cell * cells.width] };
    let values = &cells.indices[cells.indices.len() - indices.len()];
    let mut cases = SmallVec::<[Bit; 8]>::new();
    for &(value, when) in index {
        if let Some(position) = values.iter().position(|it| it.0 == value) {
            let bit = read(circuit, cells, row, rest, cell * values.len() + position);
            if when == Bit::TRUE {
                return bit;
            }
            cases.push(circuit.and([when, bit]));
        }
    }
    circuit.or(cases)
}

/// That a cell, if it exists, has a value that is present.
pub(super) fn has_value(circuit: &mut Circuit, cells: &Cells, cell: usize, row: &[Bit]) -> Bit {
    let bits = &row[cells.bits(cell)];
    let mut all = vec![circuit.or(bits.iter().copied())];
    all.extend(
        bits.iter()
            .zip(&cells.values)
            .filter_map(|(&bit, it)| Some(circuit.or([!bit, row[it.1?]]))),
    );
    let is_valid = circuit.and(all);
    circuit.or(cells.presence(cell).map(|place| !row[place]).chain([is_valid]))
}

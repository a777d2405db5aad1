//! One step of a rule, as the next row.

use std::collections::BTreeMap;
use std::ops::Range;

use super::circuit::Bit;
use super::formula::{ANY, Grounder, Scope, Term, has_value};
use crate::budget::Limited;
use crate::formula::Expr;
use crate::model::variables::{Protocol, Rule, Update};

pub(crate) struct Transition {
    /// That the step is taken, given that the row before it is a state that meets the assumptions.
    pub is_taken: Bit,
    pub next: Vec<Bit>,
    /// For each cell that may get any value, its place in the row, and the inputs that pick one.
    pub choices: Vec<(Range<usize>, Vec<Bit>)>,
}

/// The cells that are written, by variable and number, each with its choice if it has one.
type Written = BTreeMap<(usize, usize), Vec<Bit>>;

impl Grounder<'_> {
    pub fn step(
        &mut self,
        protocol: &Protocol,
        rule: &Rule,
        now: &[Bit],
        arguments: Vec<Term>,
    ) -> Limited<Transition> {
        self.budget.spend(now.len() / 4)?;
        let (mut next, mut written, scope) =
            (now.to_vec(), Written::new(), &mut Scope::of(now, arguments));
        let mut all = vec![self.admits(&rule.binder, scope)?, self.formula(&rule.guard, scope)?];
        for update in &rule.updates {
            self.each_choice(&update.binder.types, scope, &mut |this, scope, present| {
                // It does no harm to write a cell that is absent.
                let first = scope.names.len() - present.len();
                let matters = |it: &(usize, &Bit)| !update.indices.contains(&Expr::Bound(it.0));
                let admits = this.admits(&update.binder, scope)?;
                let applies = this
                    .circuit
                    .and((first..).zip(present).filter(matters).map(|it| *it.1).chain([admits]));
                if applies == Bit::FALSE {
                    Ok(())
                } else {
                    this.write(update, applies, scope, &mut next, &mut written)
                }
            })?;
        }
        let mut choices = Vec::new();
        for ((variable, cell), choice) in written {
            let cells = &self.instance.variables[variable];
            if !cells.is_bool {
                all.push(has_value(&mut self.circuit, cells, cell, &next));
                all.extend((!choice.is_empty()).then(|| self.circuit.exactly_one(&choice)));
            }
            choices.extend((!choice.is_empty()).then(|| (cells.bits(cell), choice)));
        }
        let names = std::mem::take(&mut scope.names);
        all.push(self.formula(&rule.ensures, &mut Scope { now, next: &next, names })?);
        for assumption in protocol.assumptions.iter().filter(|it| rule.affects(&it.formula)) {
            all.push(self.closed(&assumption.formula, &next)?);
        }
        Ok(Transition { is_taken: self.circuit.and(all), next, choices })
    }

    fn write(
        &mut self,
        update: &Update,
        applies: Bit,
        scope: &mut Scope,
        next: &mut [Bit],
        written: &mut Written,
    ) -> Limited<()> {
        let instance = self.instance.clone();
        let (cells, mut targets) = (&instance.variables[update.variable], vec![(0, applies)]);
        for (index, values) in update.indices.iter().zip(&cells.indices) {
            let index = self.term(index, scope)?;
            self.budget.spend(5 * targets.len() * index.len())?;
            let pairs =
                targets.iter().flat_map(|target| index.iter().map(move |case| (target, case)));
            let narrowed = pairs.filter_map(|(&(cell, is_hit), &(value, when))| {
                let position = values.iter().position(|it| it.0 == value)?;
                Some((cell * values.len() + position, self.circuit.and([is_hit, when])))
            });
            targets = narrowed.collect();
        }
        let value = self.term(&update.value, scope)?;
        let when = |wanted| value.iter().find(|it| it.0 == wanted).map_or(Bit::FALSE, |it| it.1);
        for (cell, is_hit) in targets {
            self.budget.spend(10 + 15 * cells.width)?;
            let choice = written.entry((update.variable, cell)).or_default();
            if when(ANY) != Bit::FALSE && choice.is_empty() {
                choice.extend((0..cells.width).map(|_| self.circuit.input()));
            }
            let values = &cells.values[usize::from(cells.is_bool)..];
            for (position, place) in cells.bits(cell).enumerate() {
                let picked = choice
                    .get(position)
                    .map_or(Bit::FALSE, |&it| self.circuit.and([when(ANY), it]));
                let new = self.circuit.or([when(values[position].0), picked]);
                next[place] = self.circuit.choose(is_hit, new, next[place]);
            }
        }
        Ok(())
    }
}

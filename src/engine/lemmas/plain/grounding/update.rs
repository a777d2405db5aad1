//! The value of a cell after a step, in terms of the state before it.

use smallvec::smallvec;

use super::circuit::{FALSE, Node, TRUE};
use super::grounder::{Cases, Grounder, Outcome};
use crate::budget::Limited;
use crate::engine::lemmas::plain::cubes::{Operand, Process, Ring, Source, Term};
use crate::formula::{Comparison, Expr, Value};
use crate::model::variables::Update;

impl Grounder<'_, '_> {
    /// The names of the rule's binder must be bound.
    pub fn written(&mut self, rule: usize, cell: Term) -> Limited<Cases> {
        let (vocabulary, variable) = (self.circuit.vocabulary, cell.variable as usize);
        let updates = vocabulary.protocol.rules[rule].updates.iter().rev();
        let (mut all, mut is_untouched) = (Cases::new(), TRUE);
        self.choice = Some(vocabulary.term(Source::Choice(variable), cell.indices()));
        for update in updates.filter(|update| update.variable == variable) {
            let [hits, misses] = self.meets(update, cell.indices())?;
            let applies = self.circuit.and(is_untouched, hits);
            if applies != FALSE {
                let cases = self.value(update, cell.indices(), self.bound.len())?;
                self.include(&mut all, applies, cases);
            }
            is_untouched = self.circuit.and(is_untouched, misses);
        }
        self.include(&mut all, is_untouched, smallvec![(TRUE, self.outcome(cell))]);
        Ok(all)
    }

    /// That the update writes the cell, and that it does not.
    fn meets(&mut self, update: &Update, cell: &[Process]) -> Limited<[Node; 2]> {
        let (outer, binder) = (self.bound.len(), &update.binder);
        let named = |level| update.indices.iter().position(|index| *index == Expr::Bound(level));
        let own = cell.iter().map(|&process| Expr::Process(Value::from(process) + 1));
        let pairs = update.indices.iter().zip(own);
        if !(outer..outer + binder.names.len()).all(|level| named(level).is_some()) {
            let equal =
                pairs.map(|(index, own)| Expr::compare(Comparison::Equal, index.clone(), own));
            let some = Expr::Exists(binder.clone(), Box::new(Expr::And(equal.collect())));
            return Ok([self.holds(&some, true)?, self.holds(&some, false)?]);
        }
        let places = (outer..outer + binder.names.len()).filter_map(named);
        self.bound.extend(places.map(|place| cell[place]));
        let mut meets = |truth: bool| {
            let indices =
                self.join(truth, pairs.clone(), |it, (index, own)| match (index, &own) {
                    (&Expr::Bound(level), &Expr::Process(number)) => {
                        Ok(TRUE.with_sign((Value::from(it.bound[level]) + 1 == number) == truth))
                    }
                    _ => it.compare(Comparison::Equal, index, &own, truth),
                })?;
            let allowed = self.allows(binder, truth)?;
            Ok(self.circuit.join(truth, &[indices, allowed]))
        };
        let both = [meets(true)?, meets(false)?];
        self.bound.truncate(outer);
        Ok(both)
    }

    /// Binds each new name to the process that makes the update meet the cell. The value does not
    /// use a name that the cell leaves open.
    fn value(&mut self, update: &Update, cell: &[Process], outer: usize) -> Limited<Cases> {
        let name = Expr::Bound(self.bound.len());
        if self.bound.len() == outer + update.binder.names.len() {
            return self.cases(&update.value);
        }
        let own = |(index, &process): (&Expr, &Process)| match index {
            Expr::Next(of) if **of == name => Some(self.circuit.ring(Ring::Prev, &[process])),
            Expr::Prev(of) if **of == name => Some(self.circuit.ring(Ring::Next, &[process])),
            _ => (*index == name).then_some(Operand::Process(process)),
        };
        let process = update.indices.iter().zip(cell).find_map(own);
        let process = process.unwrap_or(Operand::Process(0));
        self.pointed_at(Outcome::Operand(process), |it, process| {
            it.bound.push(process);
            let cases = it.value(update, cell, outer);
            it.bound.pop();
            cases
        })
    }
}

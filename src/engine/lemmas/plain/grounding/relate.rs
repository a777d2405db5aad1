//! Grounds sums, counts and comparisons, case by case.

use smallvec::smallvec;

use super::circuit::{FALSE, Node, TRUE, Witness};
use super::grounder::{Cases, Grounder, Outcome};
use crate::budget::Limited;
use crate::engine::lemmas::plain::cubes::{Atom, Literal, Operand, extensions};
use crate::formula::{Comparison, Expr, Value};

/// Stands for a count that has no bound, with room for sums.
const MANY: Value = 1 << 40;

impl Grounder<'_, '_> {
    /// The cases of a listed value or an integer, with no cell among their outcomes.
    fn ranges(&mut self, cases: &[(Node, Outcome)]) -> Limited<Vec<(Node, Value, Value)>> {
        let mut all = Vec::new();
        for &(applies, outcome) in cases {
            match outcome {
                Outcome::Between(low, high) => all.push((applies, low, high)),
                Outcome::Listed(term) => {
                    let values = self.circuit.vocabulary.type_of(term).listed().unwrap_or_default();
                    self.budget.spend(4 * values.len())?;
                    for (position, &value) in values.iter().enumerate() {
                        let is = self.circuit.literal(Literal::of(Atom::Is(term, position as u16)));
                        all.push((self.circuit.and(applies, is), value, value));
                    }
                }
                _ => all.push((applies, -MANY, MANY)),
            }
        }
        Ok(all)
    }

    pub fn sum(&mut self, left: &Expr, right: &Expr, adds: bool) -> Limited<Cases> {
        let (left, right) = (self.cases(left)?, self.cases(right)?);
        let (mut all, right) = (Cases::new(), self.ranges(&right)?);
        for (first, a, b) in self.ranges(&left)? {
            for &(second, c, d) in &right {
                self.budget.spend(4 + all.len() / 4)?;
                let (low, high) = if adds { (a + c, b + d) } else { (a - d, b - c) };
                self.include(&mut all, first, smallvec![(second, Outcome::Between(low, high))]);
            }
        }
        Ok(all)
    }

    pub fn count(&mut self, quantifier: &Expr, names: usize) -> Limited<Cases> {
        let (outer, named) = (self.bound.len(), self.circuit.named());
        self.budget.spend(self.circuit.processes.saturating_pow(names as u32).min(1 << 40))?;
        self.budget
            .reserve(self.circuit.processes.saturating_pow(names as u32).saturating_mul(64))?;
        let mut exactly = vec![TRUE];
        for choice in extensions(names, |_| named.clone().collect()) {
            self.bound.extend(choice);
            let counts = self.quantify(quantifier, names, true)?;
            let skips = self.quantify(quantifier, names, false)?;
            self.bound.truncate(outer);
            self.budget.spend(10 * exactly.len())?;
            exactly.push(FALSE);
            for number in (0..exactly.len()).rev() {
                let fewer = number.checked_sub(1).map_or(FALSE, |less| exactly[less]);
                let ways =
                    [self.circuit.and(fewer, counts), self.circuit.and(exactly[number], skips)];
                exactly[number] = self.circuit.join(false, &ways);
            }
        }
        let more = match names {
            0 => FALSE,
            1 => self.instance(quantifier, 0),
            _ => self.circuit.beyond(Witness::Anyone),
        };
        let mut all = Cases::new();
        for (number, applies) in (0..).zip(exactly) {
            let outcomes = [Outcome::Between(number, number), Outcome::Between(number + 1, MANY)];
            self.include(&mut all, applies, smallvec![(TRUE, outcomes[0]), (more, outcomes[1])]);
        }
        Ok(all)
    }

    /// That a listed value is one that `accepts` takes.
    pub fn test(
        &mut self,
        cases: &[(Node, Outcome)],
        accepts: impl Fn(Value) -> bool,
    ) -> Limited<Node> {
        self.join(false, cases, |it, &(applies, outcome)| {
            let passes = match outcome {
                Outcome::Listed(term) => it.circuit.member(term, &accepts),
                Outcome::Between(low, high) if low == high => TRUE.with_sign(accepts(low)),
                _ => TRUE,
            };
            Ok(it.circuit.and(applies, passes))
        })
    }

    pub fn member(&mut self, one: &Expr, set: &[Expr], truth: bool) -> Limited<Node> {
        let known = |member: &Expr| match *member {
            Expr::Name(value) | Expr::Integer(value) => Some(value),
            _ => None,
        };
        let cases = self.cases(one)?;
        match set.iter().map(known).collect::<Option<Vec<Value>>>() {
            Some(values) if cases.iter().all(|case| matches!(case.1, Outcome::Listed(_))) => {
                self.test(&cases, |value| values.contains(&value) == truth)
            }
            _ => self.join(!truth, set, |it, member| {
                let how = if truth { Comparison::Equal } else { Comparison::Unequal };
                let member = it.cases(member)?;
                it.relate(how, &cases, &member)
            }),
        }
    }

    pub fn compare(
        &mut self,
        how: Comparison,
        left: &Expr,
        right: &Expr,
        truth: bool,
    ) -> Limited<Node> {
        let (left, right) = (self.cases(left)?, self.cases(right)?);
        self.relate(if truth { how } else { how.negated() }, &left, &right)
    }

    pub fn relate(
        &mut self,
        how: Comparison,
        left: &[(Node, Outcome)],
        right: &[(Node, Outcome)],
    ) -> Limited<Node> {
        self.join(false, left, |it, &(first, a)| {
            let related = it.join(false, right, |it, &(second, b)| {
                let related = it.relate_outcomes(how, a, b)?;
                Ok(it.circuit.and(second, related))
            })?;
            Ok(it.circuit.and(first, related))
        })
    }

    fn relate_outcomes(&mut self, how: Comparison, left: Outcome, right: Outcome) -> Limited<Node> {
        self.budget.spend(3)?;
        // Beside a pointer, the only listed value is `none`.
        let operand = |outcome| if let Outcome::Operand(it) = outcome { it } else { Operand::None };
        let circuit = &mut *self.circuit;
        Ok(match (left, right) {
            (Outcome::Unknown, _) | (_, Outcome::Unknown) => TRUE,
            (Outcome::Operand(_), _) | (_, Outcome::Operand(_)) => {
                let (a, b) = (operand(left), operand(right));
                match how {
                    Comparison::Equal => circuit.equal(a, b),
                    Comparison::Unequal => !circuit.equal(a, b),
                    Comparison::Less => circuit.order(a, b, true),
                    Comparison::AtMost => circuit.order(b, a, false),
                    Comparison::Greater => circuit.order(b, a, true),
                    Comparison::AtLeast => circuit.order(a, b, false),
                }
            }
            (Outcome::Between(a, b), Outcome::Between(c, d)) => {
                TRUE.with_sign(may_hold(how, (a, b), (c, d)))
            }
            (Outcome::Listed(term), Outcome::Between(c, d)) => {
                circuit.member(term, |value| may_hold(how, (value, value), (c, d)))
            }
            (Outcome::Between(a, b), Outcome::Listed(term)) => {
                circuit.member(term, |value| may_hold(how, (a, b), (value, value)))
            }
            (Outcome::Listed(a), Outcome::Listed(b)) if a == b => TRUE.with_sign(how.holds(0, 0)),
            (Outcome::Listed(_), Outcome::Listed(_)) => {
                let values = self.ranges(&[(TRUE, left)])?;
                self.budget.spend(values.len() * values.len() / 4)?;
                let values = values.into_iter().map(|(is, a, b)| (is, Outcome::Between(a, b)));
                self.relate(how, &values.collect::<Cases>(), &[(TRUE, right)])?
            }
        })
    }
}

/// Whether some numbers of the two ranges compare so.
fn may_hold(how: Comparison, (a, b): (Value, Value), (c, d): (Value, Value)) -> bool {
    match how {
        Comparison::Equal => a <= d && c <= b,
        Comparison::Unequal => a != d || b != c,
        Comparison::Less | Comparison::AtMost => how.holds(a, d),
        Comparison::Greater | Comparison::AtLeast => how.holds(b, c),
    }
}

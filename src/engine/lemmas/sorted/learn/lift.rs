//! The literals that make a counterexample one.
//!
//! They speak of the rule's and the lemma's names, and not of their values, so two names that happen
//! to be equal stay two. Every state that satisfies them has such a step too, unless the rule picks
//! any value for a cell that no name can stand for.

use super::atoms::{fold, is_formula, normalized};
use super::cube::NAMES;
use super::wording::Forbidden;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::lemmas::sorted::setting::Setting;
use crate::formula::{Comparison, Evaluator, Expr, Signature, SortKind, State, Type, Value};
use crate::model::variables::Step;

/// Room is kept for the names that universals bind.
pub(super) const MAX_NAMES: usize = NAMES - 8;

/// A state in which something is forbidden, or from which a step leads to one.
#[derive(Clone)]
pub(crate) struct Counterexample {
    pub state: State,
    pub step: Option<(Step, State)>,
    /// A value for each name of what is forbidden.
    pub names: Vec<Value>,
}

/// All expressions are written under [`NAMES`] names.
pub(crate) struct Lifted<'a> {
    pub(super) evaluator: Evaluator<'a>,
    pub(super) types: Vec<Type>,
    pub(super) values: Vec<Value>,
    /// Atoms with their truth values. One with a prime is true, but cannot be part of a lemma.
    pub(super) literals: Vec<(Expr, bool)>,
    /// The names for cells of the next state.
    picked: Vec<(Expr, usize)>,
}

impl<'a> Lifted<'a> {
    pub fn new(
        setting: &'a Setting,
        found: &'a Counterexample,
        broken: &Forbidden,
        budget: &'a Budget<'a>,
    ) -> Limited<Self> {
        let (protocol, after) = (&setting.protocol, found.step.as_ref().map(|it| &it.1));
        let evaluator =
            Evaluator { after, ..Evaluator::new(&protocol.signature, &found.state, budget) };
        let (types, literals, picked) = Default::default();
        let mut lifted = Lifted { evaluator, types, values: vec![0; NAMES], literals, picked };
        let mut parts = Vec::new();
        let rule = found.step.as_ref().map(|it| (&protocol.rules[it.0.rule], &it.0.arguments));
        if let Some((rule, arguments)) = rule {
            let names = lifted.names(&rule.binder.types, arguments)?;
            let own = rule
                .binder
                .comparisons()
                .into_iter()
                .chain([&rule.guard, &rule.fits, &rule.ensures].map(Expr::clone));
            parts.extend(own.map(|part| part.instantiated(&names, NAMES)));
        }
        let bad = broken.formula.instantiated(&lifted.names(&broken.types, &found.names)?, NAMES);
        parts.push(if rule.is_some() { bad.primed() } else { bad });
        for part in parts {
            let part = match rule {
                Some((rule, _)) => rule.resolved(&protocol.signature, part, NAMES),
                None => part,
            };
            lifted.lift(&part, true)?;
        }
        // What an axiom says to exist may be the one value for which a universal matters.
        if lifted.literals.iter().any(|it| it.0.binder().is_some()) {
            for axiom in setting.existences.iter().map(|it| it.instantiated(&[], NAMES)) {
                lifted.lift_as_it_is(&axiom)?;
            }
        }
        lifted.merge_equal_names();
        Ok(lifted)
    }

    pub(super) fn names(&mut self, types: &[Type], values: &[Value]) -> Limited<Vec<Expr>> {
        let first = self.types.len();
        if first + types.len() > MAX_NAMES {
            return Err(Stop::Work);
        }
        self.types.extend_from_slice(types);
        self.values[first..self.types.len()].copy_from_slice(values);
        Ok((first..self.types.len()).map(Expr::Bound).collect())
    }

    pub(super) fn holds(&self, formula: &Expr) -> Limited<bool> {
        self.evaluator.holds(formula, &self.values)
    }

    fn lift_as_it_is(&mut self, formula: &Expr) -> Limited<bool> {
        let truth = self.holds(formula)?;
        self.lift(formula, truth).map(|()| truth)
    }

    /// Adds literals that give the formula the truth value that it has.
    fn lift(&mut self, formula: &Expr, truth: bool) -> Limited<()> {
        let signature = self.evaluator.signature;
        match (formula, truth) {
            (Expr::Bool(_), _) => Ok(()),
            (Expr::Not(inner), _) => self.lift(inner, !truth),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                parts.iter().try_for_each(|it| self.lift(it, truth))
            }
            (Expr::And(parts) | Expr::Or(parts), _) => {
                self.lift_one(parts.iter().map(|it| (it, truth)))
            }
            (Expr::Implies(left, right), true) => {
                self.lift_one([(&**left, false), (&**right, true)].into_iter())
            }
            (Expr::Implies(left, right), false) => {
                self.lift(left, true).and_then(|()| self.lift(right, false))
            }
            (Expr::If(condition, then, otherwise), _) => {
                let branch = if self.lift_as_it_is(condition)? { then } else { otherwise };
                self.lift(branch, truth)
            }
            (Expr::Iff(left, right), _) => {
                self.lift_as_it_is(left).and_then(|_| self.lift_as_it_is(right)).map(drop)
            }
            (Expr::Compare(_, left, right), _)
                if is_formula(left, signature) && is_formula(right, signature) =>
            {
                self.lift_as_it_is(left).and_then(|_| self.lift_as_it_is(right)).map(drop)
            }
            (Expr::In(one, set), _) => {
                let equal =
                    |it: &Expr| Expr::compare(Comparison::Equal, (**one).clone(), it.clone());
                self.lift(&Expr::Or(set.iter().map(equal).collect()), truth)
            }
            (Expr::Exists(binder, body), true) | (Expr::Forall(binder, body), false) => {
                let (evaluator, mut found) = (self.evaluator, Vec::new());
                evaluator.find_choice(binder, &self.values, &mut |all| {
                    found = all[NAMES..].to_vec();
                    Ok(evaluator.holds(body, all)? == truth)
                })?;
                let mut names = Vec::from_iter((0..NAMES).map(Expr::Bound));
                names.extend(self.names(&binder.types, &found)?);
                self.lift(&Expr::And(binder.comparisons()).instantiated(&names, NAMES), true)?;
                self.lift(&body.instantiated(&names, NAMES), truth)
            }
            _ => {
                let mut atom = formula.clone();
                self.simplify_operands(&mut atom)?;
                let literal = normalized(atom, truth);
                self.literals.extend(literal.filter(|new| !self.literals.contains(new)));
                Ok(())
            }
        }
    }

    /// Lifts one of the parts that have their truth values, and rather one with no quantifier.
    fn lift_one<'e>(&mut self, parts: impl Iterator<Item = (&'e Expr, bool)>) -> Limited<()> {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|part| part.0.has(|it| it.binder().is_some()));
        for (part, truth) in parts {
            if self.holds(part)? == truth {
                return self.lift(part, truth);
            }
        }
        Ok(())
    }

    fn simplify_operands(&mut self, expr: &mut Expr) -> Limited<()> {
        let mut result = Ok(());
        expr.each_child(&mut |child| result = result.and_then(|()| self.simplify(child)));
        result
    }

    /// Decides the formulas in an atom that read none of its own bound names, and puts names for the
    /// values that the rule has picked.
    fn simplify(&mut self, expr: &mut Expr) -> Limited<()> {
        let (signature, is_closed) = (self.evaluator.signature, is_closed(expr));
        if is_closed && is_formula(expr, signature) {
            *expr = Expr::Bool(self.lift_as_it_is(&relevelled(expr))?);
            return Ok(());
        }
        if let Expr::If(condition, then, otherwise) = expr {
            self.simplify(condition)?;
            if let Expr::Bool(truth) = **condition {
                *expr = std::mem::replace(if truth { then } else { otherwise }, Expr::Any);
                return self.simplify(expr);
            }
        }
        self.simplify_operands(expr)?;
        fold(expr);
        if let Expr::After(id, _) = expr
            && let values = &signature.variables[*id].values
            && is_closed
            && can_be_bound(values, signature)
        {
            if self.picked.iter().all(|it| it.0 != *expr) {
                let value = self.evaluator.value(expr, &self.values)?;
                self.picked.push((expr.clone(), self.types.len()));
                self.names(std::slice::from_ref(values), &[value])?;
            }
            *expr = self
                .picked
                .iter()
                .find(|it| it.0 == *expr)
                .map_or(Expr::Any, |it| Expr::Bound(it.1));
        }
        Ok(())
    }

    fn merge_equal_names(&mut self) {
        while let Some((kept, dropped)) = self.literals.iter().find_map(|literal| match literal {
            (Expr::Compare(Comparison::Equal, left, right), true) => match (&**left, &**right) {
                (&Expr::Bound(a), &Expr::Bound(b)) if self.types[a] == self.types[b] => {
                    Some((a.min(b), a.max(b)))
                }
                _ => None,
            },
            _ => None,
        }) {
            for (mut atom, truth) in std::mem::take(&mut self.literals) {
                atom.rewrite(&mut |part| match part {
                    Expr::Bound(level) if *level == dropped => *level = kept,
                    _ => fold(part),
                });
                self.literals
                    .extend(normalized(atom, truth).filter(|new| !self.literals.contains(new)));
            }
        }
    }
}

/// Whether a part of an atom reads no name that the atom binds around it.
fn is_closed(expr: &Expr) -> bool {
    let own = first_own_level(expr).unwrap_or(usize::MAX);
    !expr.has(|part| matches!(*part, Expr::Bound(level) if (NAMES..own).contains(&level)))
}

/// The level of the first name that the outermost binders in it bind.
fn first_own_level(expr: &Expr) -> Option<usize> {
    let Some(binder) = expr.binder().filter(|it| !it.names.is_empty()) else {
        return expr.children().into_iter().find_map(first_own_level);
    };
    let mut last = None;
    for member in binder.chains.iter().flat_map(|chain| &chain.members) {
        last = last.max(if let Expr::Bound(level) = member { Some(*level) } else { None });
    }
    Some(last? + 1 - binder.names.len())
}

/// A closed part of an atom, as it is written outside the atom's binders.
fn relevelled(expr: &Expr) -> Expr {
    let names = (0..first_own_level(expr).unwrap_or(NAMES)).map(Expr::Bound);
    expr.instantiated(&Vec::from_iter(names), NAMES)
}

pub(super) fn can_be_bound(values: &Type, signature: &Signature) -> bool {
    let is_named = *values == Type::PROCESS || signature.types.iter().any(|it| it.1 == *values);
    let is_int = values.sort().is_some_and(|sort| signature.sorts[sort].kind == SortKind::Int);
    is_named && !is_int && !values.may_point_outside()
}

//! The terms of a counterexample that literals may relate.

use super::atoms::is_formula;
use super::cube::NAMES;
use super::lift::Lifted;
use crate::budget::Limited;
use crate::engine::lemmas::sorted::setting::{Setting, is_arithmetic};
use crate::formula::{Expr, Signature, Type, Value};

/// The most choices of terms for one atom.
const MAX_TUPLES: usize = 300;
/// A model with more literals than this offers only those that a counterexample has.
const MAX_NUMBERS: usize = 8;

pub(super) struct Term {
    pub expr: Expr,
    /// Its type, unless it is a literal or has arithmetic.
    pub values: Option<Type>,
    /// The type of the numbers in it, if they are not listed.
    numbers: Option<Type>,
    pub value: Value,
    /// What a literal costs on top for using it.
    pub surcharge: u32,
}

impl Term {
    fn is_number(&self) -> bool {
        matches!(self.values, None | Some(Type::Integers(_) | Type::Number(_)))
    }

    /// Whether the language lets the two be compared, and that says something of a state.
    pub fn is_like(&self, other: &Term, signature: &Signature) -> bool {
        let sort =
            |term: &Term| term.numbers.as_ref().or(term.values.as_ref()).and_then(Type::sort);
        let is_plain = |sort: usize| signature.sorts[sort].is_plain_number();
        match (sort(self), sort(other)) {
            _ if matches!((&self.expr, &other.expr), (Expr::Integer(_), Expr::Integer(_))) => false,
            (Some(one), Some(other)) => one == other || is_plain(one) && is_plain(other),
            (one, own) => {
                self.is_number()
                    && other.is_number()
                    && (one.or(own).is_none() || self.values.is_none() || other.values.is_none())
            }
        }
    }

    pub fn is_ordered(&self, setting: &Setting) -> bool {
        self.is_number()
            || setting.orders_processes
                && matches!(self.values, Some(Type::Process { optional: false, .. }))
    }
}

pub(super) struct Terms {
    pub all: Vec<Term>,
}

impl Terms {
    /// Those of the lifted literals.
    pub fn of(literals: &[(Expr, bool)], lifted: &Lifted) -> Limited<Terms> {
        let (mut terms, mut found) = (Terms { all: Vec::new() }, Vec::new());
        literals
            .iter()
            .for_each(|literal| collect(&literal.0, lifted.evaluator.signature, &mut found));
        found.sort_by_key(|term| !matches!(term, Expr::Bound(_)));
        found.into_iter().try_for_each(|term| terms.add(term.clone(), 0, lifted))?;
        Ok(terms)
    }

    pub fn add(&mut self, expr: Expr, surcharge: u32, lifted: &Lifted) -> Limited<()> {
        if self.all.iter().all(|known| known.expr != expr) {
            let type_of =
                |it: &Expr| it.type_in(lifted.evaluator.signature, &lifted.types).cloned();
            let (values, value) = (type_of(&expr), lifted.evaluator.value(&expr, &lifted.values)?);
            let mut operands = vec![&expr];
            let numbers = std::iter::from_fn(|| {
                let operand = operands.pop()?;
                operands.extend(operand.children().into_iter().filter(|_| is_arithmetic(operand)));
                Some(type_of(operand))
            });
            let numbers = numbers.flatten().find(|it| matches!(it, Type::Number(_)));
            self.all.push(Term { expr, values, numbers, value, surcharge });
        }
        Ok(())
    }

    /// Adds the model's numbers, and the constant cells of the names. With `is_wide`, all their cells.
    pub fn add_constants(
        &mut self,
        setting: &Setting,
        lifted: &Lifted,
        is_wide: bool,
    ) -> Limited<()> {
        let mut found = Vec::new();
        let names = Terms { all: Vec::new() };
        let names = self
            .all
            .iter()
            .filter(|it| matches!(it.expr, Expr::Bound(_)))
            .try_fold(names, |mut names, it| {
                names.add(it.expr.clone(), 0, lifted).map(|()| names)
            })?;
        for (id, variable) in setting.protocol.signature.variables.iter().enumerate() {
            let is_in_use = self
                .all
                .iter()
                .any(|it| it.values.as_ref().and_then(Type::sort) == variable.values.sort());
            let is_wanted = is_wide
                || setting.constants[id]
                    && (variable.arity() == 1 || variable.arity() == 0 && is_in_use);
            if is_wanted && variable.values != Type::Bool {
                let surcharge = if setting.constants[id] { 1 } else { 3 };
                found.extend(
                    tuples(&variable.indices, &names)
                        .take(8)
                        .map(|it| (Expr::Read(id, it), surcharge)),
                );
            }
        }
        found.into_iter().try_for_each(|(term, surcharge)| self.add(term, surcharge, lifted))?;
        if self.all.iter().any(Term::is_number) {
            let numbers = setting.literals.iter().filter(|_| setting.literals.len() <= MAX_NUMBERS);
            numbers.chain(&[0]).try_for_each(|&it| self.add(Expr::Integer(it), 1, lifted))?;
        }
        Ok(())
    }

    pub fn position(&self, expr: &Expr) -> Option<usize> {
        self.all.iter().position(|term| term.expr == *expr)
    }

    pub fn surcharge(&self, tuple: &[Expr]) -> u32 {
        let own = tuple.iter().filter_map(|it| Some(self.all[self.position(it)?].surcharge));
        own.max().unwrap_or(0)
    }
}

fn collect<'e>(expr: &'e Expr, signature: &Signature, found: &mut Vec<&'e Expr>) {
    let is_own = |it: &Expr| matches!(*it, Expr::Bound(NAMES..) | Expr::After(..) | Expr::If(..));
    let is_constant = matches!(expr, Expr::Name(_) | Expr::Absent | Expr::Process(_));
    if !is_formula(expr, signature) && !is_constant && !expr.has(is_own) {
        found.push(expr);
    }
    let is_amount = |operand: &&Expr| is_arithmetic(expr) && matches!(operand, Expr::Integer(_));
    expr.children()
        .into_iter()
        .filter(|it| !is_amount(it))
        .for_each(|it| collect(it, signature, found));
}

/// The first few choices of a term for each of these types.
pub(super) fn tuples<'t>(
    types: &[Type],
    terms: &'t Terms,
) -> impl Iterator<Item = Vec<Expr>> + use<'t> {
    let own =
        |values| Vec::from_iter(terms.all.iter().filter(|it| it.values.as_ref() == Some(values)));
    let own = Vec::from_iter(types.iter().map(own));
    let count = own.iter().fold(1usize, |count, it| count.saturating_mul(it.len()));
    (0..count.min(MAX_TUPLES)).map(move |mut number| {
        let mut pick = |own: &Vec<&Term>| {
            let position = number % own.len();
            number /= own.len();
            own[position].expr.clone()
        };
        own.iter().map(&mut pick).collect()
    })
}

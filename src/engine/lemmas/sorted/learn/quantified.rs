//! The atoms under the quantifiers and counts of the lifted literals.

use super::atoms::{fold, is_formula};
use super::cube::NAMES;
use super::templates::Templates;
use crate::formula::{Expr, Signature, Type};

/// An atom under some binders.
pub(super) struct Inner {
    atom: Expr,
    /// The levels beyond [`NAMES`] that it reads, their types, and how many are bound around it.
    levels: Vec<usize>,
    pub types: Vec<Type>,
    depth: usize,
    /// The truth value that helps the lifted literal, unless both may.
    pub truth: Option<bool>,
}

impl Inner {
    /// Said of a term for each of its levels.
    pub fn of(&self, tuple: &[Expr]) -> Expr {
        let term = |level| {
            self.levels
                .iter()
                .position(|&it| it == level)
                .map_or(Expr::Bound(level), |at| tuple[at].clone())
        };
        self.atom.instantiated(&Vec::from_iter((0..NAMES + self.depth).map(term)), NAMES)
    }
}

/// What stands under the quantifiers and counts of the lifted literals.
#[derive(Default)]
pub(super) struct Quantified {
    pub atoms: Vec<Inner>,
    /// The types that they range over, each with the thresholds that may stand for "all".
    pub ranges: Vec<(Type, Vec<usize>)>,
}

impl Quantified {
    pub fn of(
        literals: &[(Expr, bool)],
        signature: &Signature,
        templates: &Templates,
    ) -> Quantified {
        let mut all = Quantified::default();
        for (atom, truth) in literals.iter().filter(|it| it.0.has(|part| part.binder().is_some())) {
            all.visit(atom, Some(*truth), &mut Vec::new(), signature);
        }
        for (values, thresholds) in &mut all.ranges {
            thresholds.extend(
                (0..).zip(&templates.thresholds).filter(|it| it.1.over == *values).map(|it| it.0),
            );
        }
        all
    }

    fn visit(
        &mut self,
        expr: &Expr,
        truth: Option<bool>,
        bound: &mut Vec<Type>,
        signature: &Signature,
    ) {
        let mut visit = |part: &Expr, truth| self.visit(part, truth, bound, signature);
        match expr {
            Expr::Not(inner) => visit(inner, truth.map(|it| !it)),
            Expr::And(parts) | Expr::Or(parts) => parts.iter().for_each(|part| visit(part, truth)),
            Expr::Implies(left, right) => {
                visit(left, truth.map(|it| !it));
                visit(right, truth);
            }
            Expr::If(condition, then, otherwise) => {
                visit(condition, None);
                [then, otherwise].into_iter().for_each(|part| visit(part, truth));
            }
            Expr::Forall(binder, body) | Expr::Exists(binder, body) | Expr::Count(binder, body) => {
                for values in &binder.types {
                    if self.ranges.iter().all(|it| it.0 != *values) {
                        self.ranges.push((values.clone(), Vec::new()));
                    }
                }
                bound.extend(binder.types.iter().cloned());
                binder.comparisons().iter().for_each(|it| self.visit(it, None, bound, signature));
                self.visit(body, truth, bound, signature);
                bound.truncate(bound.len() - binder.types.len());
            }
            Expr::Iff(left, right) | Expr::Compare(_, left, right)
                if is_formula(left, signature) =>
            {
                [left, right].into_iter().for_each(|part| visit(part, None));
            }
            _ if expr.has(|part| part.binder().is_some()) => {
                let is_majority = expr.as_majority().is_some();
                expr.children().into_iter().for_each(|part| {
                    visit(part, truth.filter(|_| is_majority || !matches!(expr, Expr::Compare(..))))
                });
            }
            _ if !is_formula(expr, signature) => {}
            _ => match branches(expr) {
                Some([condition, then, otherwise]) => visit(
                    &Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise)),
                    truth,
                ),
                None => self.add(expr, truth, bound),
            },
        }
    }

    fn add(&mut self, atom: &Expr, truth: Option<bool>, bound: &[Type]) {
        let read = atom.levels(NAMES..NAMES + bound.len().min(64));
        let own = Vec::from_iter((0..bound.len().min(64)).filter(|at| read >> at & 1 == 1));
        if !own.is_empty() && !atom.has(|part| matches!(part, Expr::After(..))) {
            let (levels, types) = own.iter().map(|&at| (NAMES + at, bound[at].clone())).unzip();
            self.atoms.push(Inner { atom: atom.clone(), levels, types, depth: bound.len(), truth });
        }
    }
}

/// The condition of the first `if` in an atom, and the atom with either branch in its place.
fn branches(atom: &Expr) -> Option<[Expr; 3]> {
    let mut first = None;
    atom.walk(&mut |part| first = first.or(matches!(part, Expr::If(..)).then_some(part)));
    let whole @ Expr::If(condition, then, otherwise) = first? else { return None };
    let with = |branch: &Expr| {
        let mut atom = atom.clone();
        atom.rewrite(&mut |part| {
            if part == whole {
                *part = branch.clone()
            }
        });
        fold(&mut atom);
        atom
    };
    Some([(**condition).clone(), with(then), with(otherwise)])
}

//! One way to write each atom, so that equal ones are found equal, and one to say it.

use crate::formula::{ABSENT, Comparison, Expr, Signature, Type};

/// A bound `bool` does not count.
pub(super) fn is_formula(expr: &Expr, signature: &Signature) -> bool {
    match expr {
        Expr::Read(id, _) | Expr::After(id, _) => signature.variables[*id].values == Type::Bool,
        Expr::If(_, then, otherwise) => {
            is_formula(then, signature) && is_formula(otherwise, signature)
        }
        Expr::Bool(_)
        | Expr::Not(_)
        | Expr::And(_)
        | Expr::Or(_)
        | Expr::Implies(..)
        | Expr::Iff(..) => true,
        Expr::Compare(..) | Expr::In(..) | Expr::Forall(..) | Expr::Exists(..) => true,
        _ => false,
    }
}

/// Simplifies a node whose operands may have become known.
pub(super) fn fold(expr: &mut Expr) {
    let literal = |it: &Expr| match *it {
        Expr::Name(value) | Expr::Integer(value) | Expr::Process(value) => Some(value),
        Expr::Absent => Some(ABSENT),
        _ => None,
    };
    *expr = match std::mem::replace(expr, Expr::Any) {
        Expr::Not(inner) => inner.negated(),
        Expr::And(parts) if parts.contains(&Expr::Bool(false)) => Expr::Bool(false),
        Expr::Or(parts) if parts.contains(&Expr::Bool(true)) => Expr::Bool(true),
        Expr::And(parts) => Expr::all(parts),
        Expr::Or(parts) => Expr::some(parts),
        Expr::Implies(left, right)
            if [&left, &right].iter().any(|it| matches!(***it, Expr::Bool(_))) =>
        {
            let mut either = Expr::Or(vec![left.negated(), *right]);
            fold(&mut either);
            either
        }
        Expr::If(condition, then, otherwise) => match (*condition, *then, *otherwise) {
            (Expr::Bool(true), only, _) | (Expr::Bool(false), _, only) => only,
            (condition, Expr::Bool(true), other) => Expr::some([condition, other]),
            (condition, Expr::Bool(false), other) => Expr::all([condition.negated(), other]),
            (condition, then, otherwise) => {
                Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise))
            }
        },
        Expr::Compare(how, left, right) => match literal(&left).zip(literal(&right)) {
            Some((left, right)) => Expr::Bool(how.holds(left, right)),
            None if left == right => Expr::Bool(how.holds(0, 0)),
            None => Expr::Compare(how, left, right),
        },
        other => other,
    };
}

/// A comparison becomes one by `=` or `<=`, with a name or a literal on the right of `=`. One that
/// holds in any state is left out.
pub(super) fn normalized(mut atom: Expr, truth: bool) -> Option<(Expr, bool)> {
    fold(&mut atom);
    let (how, left, right) = match atom {
        Expr::Bool(_) => return None,
        Expr::Not(inner) => return normalized(*inner, !truth),
        Expr::Compare(how, left, right) if !left.has(|it| matches!(it, Expr::Count(..))) => {
            (how, left, right)
        }
        other => return Some((other, truth)),
    };
    let rank = |side: &Expr| match *side {
        Expr::Name(_) | Expr::Integer(_) | Expr::Absent | Expr::Process(_) | Expr::Bool(_) => {
            (3, 0)
        }
        Expr::Bound(level) => (2, level),
        Expr::Read(id, ref indices) => (usize::from(indices.is_empty()), id),
        _ => (0, 0),
    };
    let (is_swapped, is_kept) = match how {
        Comparison::Equal | Comparison::Unequal => {
            (rank(&left) > rank(&right), how == Comparison::Equal)
        }
        Comparison::AtMost | Comparison::Greater => (false, how == Comparison::AtMost),
        Comparison::AtLeast | Comparison::Less => (true, how == Comparison::AtLeast),
    };
    let how = if matches!(how, Comparison::Equal | Comparison::Unequal) {
        Comparison::Equal
    } else {
        Comparison::AtMost
    };
    let (left, right) = if is_swapped { (right, left) } else { (left, right) };
    Some((Expr::Compare(how, left, right), truth == is_kept))
}

/// A literal with its negation pushed inwards, and with `<` rather than `>` unless that puts a
/// literal first.
pub(super) fn said(atom: &Expr, truth: bool) -> Expr {
    match (atom, truth) {
        (Expr::Not(inner), _) => said(inner, !truth),
        _ if atom.as_majority().is_some() => {
            if truth {
                atom.clone()
            } else {
                atom.clone().negated()
            }
        }
        (Expr::Or(parts), false) => Expr::all(parts.iter().map(|it| said(it, false))),
        (Expr::And(parts), false) => Expr::some(parts.iter().map(|it| said(it, false))),
        (Expr::Implies(left, right), false) => Expr::all([said(left, true), said(right, false)]),
        (Expr::Forall(binder, body), false) => binder.exists(said(body, false)),
        (Expr::Exists(binder, body), false) => binder.forall(said(body, false)),
        (Expr::Compare(how, left, right), _) => {
            let (how, left, right) =
                (if truth { *how } else { how.negated() }, (**left).clone(), (**right).clone());
            let mirrored = match how {
                Comparison::Less => Comparison::Greater,
                Comparison::AtMost => Comparison::AtLeast,
                Comparison::Greater => Comparison::Less,
                Comparison::AtLeast => Comparison::AtMost,
                same => same,
            };
            let is_falling = matches!(how, Comparison::Greater | Comparison::AtLeast)
                && !atom.has(|it| matches!(it, Expr::Count(..)));
            match (&left, &right) {
                (Expr::Integer(_), _) => Expr::compare(mirrored, right, left),
                (_, Expr::Integer(_)) => Expr::compare(how, left, right),
                _ if is_falling => Expr::compare(mirrored, right, left),
                _ => Expr::compare(how, left, right),
            }
        }
        (_, true) => atom.clone(),
        (_, false) => atom.clone().negated(),
    }
}

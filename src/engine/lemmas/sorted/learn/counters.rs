//! What a counter may count: the cells that get some value in the very steps that raise it.

use indexmap::IndexSet;

use crate::formula::{Binder, Comparison, Expr, Type};
use crate::model::variables::{Protocol, Rule, Update};

/// Equations such as `refs[r] = count(p. target[p] = r)`, each with the types of the counter's indices,
/// which are its first levels. Most are false, and others hold only for some indices.
pub(super) fn equations(protocol: &Protocol) -> IndexSet<(Expr, Vec<Type>)> {
    let mut all = IndexSet::new();
    for rule in &protocol.rules {
        let single = || rule.updates.iter().filter(|it| it.binder.names.is_empty());
        for counter in single().filter(|it| is_raised(it)) {
            all.extend(single().filter_map(|other| equation(protocol, rule, counter, other)));
        }
    }
    all
}

/// Whether this is `x[names] := x[names] + 1`.
fn is_raised(Update { variable, indices, value, .. }: &Update) -> bool {
    let Expr::Add(left, right) = value else { return false };
    let operands = [&**left, &**right];
    !indices.is_empty()
        && indices.iter().all(|index| matches!(index, Expr::Bound(_)))
        && operands.contains(&&Expr::Integer(1))
        && operands.contains(&&Expr::Read(*variable, indices.clone()))
}

/// The other assignment has to read one name beside the counter's, which is the one that is counted.
fn equation(
    protocol: &Protocol,
    rule: &Rule,
    counter: &Update,
    other: &Update,
) -> Option<(Expr, Vec<Type>)> {
    let (signature, names) = (&protocol.signature, rule.binder.types.len());
    let cell = Expr::Read(other.variable, other.indices.clone());
    let result = match other.value {
        Expr::Bool(true) => cell,
        Expr::Bool(false) => cell.negated(),
        Expr::Bound(_) | Expr::Name(_) => {
            Expr::compare(Comparison::Equal, cell, other.value.clone())
        }
        _ => return None,
    };
    let place = |level| counter.indices.iter().position(|it| *it == Expr::Bound(level));
    let read = result.levels(0..names);
    let [counted] =
        Vec::from_iter((0..names).filter(|&it| read >> it & 1 == 1 && place(it).is_none()))[..]
    else {
        return None;
    };
    let (types, values) =
        (&signature.variables[counter.variable].indices, &rule.binder.types[counted]);
    let renamed =
        Vec::from_iter((0..names).map(|it| Expr::Bound(place(it).unwrap_or(types.len()))));
    let binder = Binder::free([("x".into(), values.clone())], types.len());
    let count = Expr::Count(binder, Box::new(result.instantiated(&renamed, types.len() + 1)));
    let cell = Expr::Read(counter.variable, (0..types.len()).map(Expr::Bound).collect());
    let is_finite = values.sort().is_none_or(|sort| signature.sorts[sort].is_sized);
    is_finite.then(|| (Expr::compare(Comparison::Equal, count, cell), types.clone()))
}

//! Relations that an assumption defines. The search writes them out, and so has fewer variables.

use crate::budget::{Budget, Limited};
use crate::formula::{Expr, VariableId};
use crate::model::variables::{Protocol, Rule, Update};

/// Writes out each relation that an assumption defines, and that every rule may set as it needs.
pub(super) fn inline_definitions(
    protocol: &mut Protocol,
    budget: &Budget,
) -> Limited<Vec<(VariableId, Expr)>> {
    let mut derived: Vec<(VariableId, Expr)> = Vec::new();
    while let Some((at, id, body)) = (0..protocol.assumptions.len()).find_map(|at| {
        let (id, body) = protocol.assumptions[at].formula.as_definition()?;
        let is_free = |rule: &Rule| {
            let mut own = rule.updates.iter().filter(|it| it.variable == id);
            let sets_all = |it: &Update| {
                it.value == Expr::Any
                    && it.binder.names.len() == it.indices.len()
                    && it.binder.conditions().next().is_none()
            };
            own.next_back().map_or(!rule.affects(&body), sets_all)
        };
        let is_assigned =
            protocol.rules.iter().flat_map(|it| &it.updates).any(|it| it.variable == id);
        (is_assigned && protocol.rules.iter().all(is_free)).then_some((at, id, body))
    }) {
        protocol.assumptions.remove(at);
        protocol.rules.iter_mut().for_each(|rule| rule.updates.retain(|it| it.variable != id));
        let mut work = 0;
        protocol.each_formula(&mut |formula, depth| inline(formula, depth, id, &body, &mut work));
        for (other, formula) in &mut derived {
            inline(formula, protocol.signature.variables[*other].arity(), id, &body, &mut work);
        }
        budget.spend(work)?;
        derived.push((id, body));
    }
    Ok(derived)
}

pub(super) fn inline(expr: &mut Expr, depth: usize, id: VariableId, body: &Expr, work: &mut usize) {
    let inner = depth + expr.binder().map_or(0, |binder| binder.names.len());
    expr.each_child(&mut |child| inline(child, inner, id, body, work));
    *expr = match expr {
        Expr::Read(own, indices) if *own == id => body.instantiated(indices, depth),
        Expr::After(own, indices) if *own == id => {
            body.clone().primed().instantiated(indices, depth)
        }
        _ => return,
    };
    expr.walk(&mut |_| *work += 50);
}

//! Which laws a problem has any use for. A wrong "no" would only cost a proof.

use crate::check::formulas::trusted::Problem;
use crate::formula::{Comparison, Expr, PROCESSES, Signature, SortId, Type, VariableId};

pub(super) struct Traits<'a> {
    pub problem: &'a Problem<'a>,
    pub signature: &'a Signature,
    pub is_plain: bool,
    /// Whether anything speaks of the order of processes.
    pub is_ordered: bool,
    has_outside: bool,
    /// The relations that an assumption defines, in that order.
    pub defined: Vec<VariableId>,
}

impl<'a> Traits<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (protocol, signature) = (problem.protocol, &problem.protocol.signature);
        let has_outside = signature.variables.iter().any(|it| it.values.may_point_outside());
        let is_ordered = protocol.orders_processes()
            || has_outside && signature.processes.is_some()
            || problem.formulas.iter().any(|it| orders(it, signature, &mut Vec::new()));
        let definitions = protocol.assumptions.iter().filter_map(|it| it.formula.as_definition());
        let (is_plain, defined) = (protocol.is_plain(), definitions.map(|it| it.0).collect());
        Traits { problem, signature, is_plain, is_ordered, has_outside, defined }
    }

    /// Whether it helps to know that a term lies in this type.
    pub fn has_facts(&self, values: &Type) -> bool {
        match values {
            Type::Process { .. } if values.may_point_outside() => false,
            Type::Process { .. } => self.has_outside || self.signature.processes.is_some(),
            _ => values.sort().is_none() || self.signature.is_nat(values),
        }
    }

    /// The sorts whose size a state chooses.
    pub fn free_sorts(&self) -> impl Iterator<Item = SortId> {
        (0..self.signature.sorts.len()).filter(|&sort| match sort {
            PROCESSES => self.signature.processes.is_none(),
            _ => self.signature.sorts[sort].is_sized,
        })
    }
}

fn orders(expr: &Expr, signature: &Signature, bound: &mut Vec<Type>) -> bool {
    let outer = bound.len();
    bound.extend(expr.binder().iter().flat_map(|binder| binder.types.iter().cloned()));
    let is_order = |how, left: &Expr| {
        !matches!(how, Comparison::Equal | Comparison::Unequal)
            && left.type_in(signature, bound).and_then(Type::sort) == Some(PROCESSES)
    };
    let is_own = match expr {
        Expr::First | Expr::Last | Expr::Next(_) | Expr::Prev(_) => true,
        Expr::Compare(how, left, _) => is_order(*how, left),
        _ => expr.binder().is_some_and(|it| it.conditions().any(|it| is_order(it.0, it.1))),
    };
    let found = is_own || expr.children().into_iter().any(|it| orders(it, signature, bound));
    bound.truncate(outer);
    found
}

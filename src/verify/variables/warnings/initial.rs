//! Initial states that do not exist, or only in tiny sizes. A contradictory axiom proves anything.

use super::ask::{
    CHECKING_WORK, Examples, LARGEST, SOLVING_WORK, among, is_impossible, most_processes,
};
use crate::budget::Budget;
use crate::engine::lemmas::sorted::Setting;
use crate::error::{processes, quote};
use crate::formula::{Binder, Comparison, Expr, PROCESSES, SortId, SortKind, Type, Universe};
use crate::model::Lint;
use crate::model::variables::Protocol;

/// Says whether it has seen an initial state.
pub(super) fn warn(examples: &Examples, lint: &mut Lint) -> bool {
    let (protocol, fixed) = (examples.protocol, examples.protocol.signature.processes);
    let least = Universe::least(&protocol.signature, 1);
    let has_one_size = least.sizes.iter().flatten().count() == 1 && protocol.has_processes();
    let known = has_one_size.then(|| most_processes(protocol, &protocol.initial).ok()).flatten();
    let budgets = &[SOLVING_WORK, CHECKING_WORK].map(Budget::of);
    let nowhere = match known {
        Some(0) => format!("no state {} is initial", among(fixed.unwrap_or(LARGEST), protocol)),
        Some(most) => {
            lint.warnings.extend((most <= 2 && fixed.is_none()).then(|| {
                let sizes = format!("{} to {LARGEST} processes", most + 1);
                format!("no state with {sizes} is initial, so a proof says nothing of those")
            }));
            return true;
        }
        None if examples.has(&protocol.initial, &budgets[0]) => {
            warn_of_tiny_sorts(examples, lint, budgets);
            return true;
        }
        None => match absence(protocol, &Budget::of(5 * SOLVING_WORK)) {
            Some(words) => words,
            None => return false,
        },
    };
    lint.warnings.push(format!("{nowhere}{}, so every property holds trivially", blame(protocol)));
    false
}

/// Says that there is no initial state, if that is so in all sizes or in all small ones. Axioms that only
/// an endless type satisfies are no contradiction, and leave no finite state all the same.
fn absence(protocol: &Protocol, budget: &Budget) -> Option<String> {
    let is_never = || Ok(is_impossible(protocol, &protocol.initial, budget));
    if budget.attempt(CHECKING_WORK, is_never) == Ok(Some(true)) {
        return Some("no state is initial".into());
    }
    let (signature, sorts) = (&protocol.signature, &protocol.signature.sorts);
    let most = (0..sorts.len()).map(|sort| constants(sort, protocol) + 1).fold(LARGEST, usize::max);
    let assumed = protocol.assumptions.iter().map(|it| it.formula.clone());
    let formula = Expr::all(assumed.chain([protocol.initial.clone()]));
    // A setting would itself go in search of an initial state.
    let open = Protocol { initial: Expr::Bool(true), assumptions: Vec::new(), ..protocol.clone() };
    let size = |sort| signature.least_size(sort) + most - 1;
    let is_finite = sorts.iter().all(|sort| sort.is_sized || sort.kind == SortKind::Any);
    let solve = || Setting::new(&open, budget)?.has_state(&formula, size, budget);
    (is_finite && solve() == Ok(false))
        .then(|| format!("no state with up to {most} values of each type is initial"))
}

fn constants(sort: SortId, protocol: &Protocol) -> usize {
    let variables = protocol.signature.variables.iter();
    variables.filter(|it| it.arity() == 0 && it.values == Type::Data(sort)).count()
}

/// Whether no initial state of any size satisfies a formula.
fn is_excluded(examples: &Examples, formula: Expr, [solving, checking]: &[Budget; 2]) -> bool {
    let formula = Expr::all([formula, examples.protocol.initial.clone()]);
    !examples.has(&formula, solving) && is_impossible(examples.protocol, &formula, checking)
}

/// Names assumptions that leave no initial state, and none that can be spared.
fn blame(protocol: &Protocol) -> String {
    let (mut rest, budget) = (protocol.clone(), Budget::of(10 * CHECKING_WORK));
    for number in (0..rest.assumptions.len()).rev() {
        let spared = rest.assumptions.remove(number);
        if absence(&rest, &budget).is_none() {
            rest.assumptions.insert(number, spared);
        }
    }
    match &Vec::from_iter(rest.assumptions.iter().map(|it| quote(&it.name)))[..] {
        [] => String::new(),
        [only] => format!(" under the assumption {only}"),
        several => format!(" under the assumptions {}", several.join(", ")),
    }
}

fn warn_of_tiny_sorts(examples: &Examples, lint: &mut Lint, budgets: &[Budget; 2]) {
    let (protocol, signature) = (examples.protocol, &examples.protocol.signature);
    let is_fixed = signature.processes.is_some() || !protocol.has_processes();
    let sized = signature.sorts.iter().enumerate().filter(|it| it.1.is_sized);
    let free = Vec::from_iter(sized.filter(|it| it.0 != PROCESSES || !is_fixed));
    // Mostly one state shows that none is tiny.
    let large = free.iter().map(|&(id, it)| has_more(id, signature.least_size(id) + 1, it.kind));
    if examples.has(&Expr::all(large.chain([protocol.initial.clone()])), &Budget::of(SOLVING_WORK))
    {
        return;
    }
    for (id, sort) in free {
        let least = signature.least_size(id);
        let has_at_most =
            |size: usize| is_excluded(examples, has_more(id, size, sort.kind), budgets);
        if !has_at_most(least + 1) {
            continue;
        }
        let most = if has_at_most(least) { least } else { least + 1 };
        // Two constants and an axiom that there is nothing else are a way to list a type.
        let size = match id {
            _ if most > 1 && constants(id, protocol) >= most => continue,
            PROCESSES => processes(most),
            _ => {
                format!("{most} value{} of {}", if most == 1 { "" } else { "s" }, quote(&sort.name))
            }
        };
        lint.warnings.push(format!(
            "no state with more than {size} is initial, so a proof says nothing of those"
        ));
    }
}

/// That a sort has more than so many values.
fn has_more(sort: SortId, size: usize, kind: SortKind) -> Expr {
    let named = |count: usize| Vec::from_iter((0..count).map(|number| format!("x{number}")));
    let (count, values, body) = match kind {
        SortKind::Process => (size + 1, Type::PROCESS, Expr::Bool(true)),
        SortKind::Any => (size + 1, Type::Data(sort), Expr::Bool(true)),
        _ => (
            1,
            Type::Number(sort),
            Expr::compare(Comparison::AtLeast, Expr::Bound(0), Expr::Integer(size as i64)),
        ),
    };
    Binder { types: vec![values; count], ..Binder::distinct(named(count), 0) }.exists(body)
}

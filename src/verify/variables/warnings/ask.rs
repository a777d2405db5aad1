//! The questions that all checks put: to a search of small sizes, and to the checker about all sizes.

use std::cell::OnceCell;

use crate::budget::{Budget, Limited};
use crate::check::formulas::{Finding, flaws, is_valid};
use crate::engine::lemmas::sorted::Setting;
use crate::engine::states::some_state;
use crate::error::processes;
use crate::formula::{Expr, PROCESSES, Universe, print};
use crate::model::variables::{Property, Protocol};

/// The most processes that a check looks at.
pub(super) const LARGEST: usize = 5;
/// The work of each search, ...
pub(super) const WORK: u64 = 300_000;
/// ... and of the solver, and of the checker, on all questions of one check.
pub(super) const SOLVING_WORK: u64 = 2_000_000;
pub(super) const CHECKING_WORK: u64 = 2_000_000;

/// One for each small number of processes. The other sorts grow with it, by up to `growth` values.
pub(super) fn universes(protocol: &Protocol, growth: usize) -> Vec<Universe> {
    let signature = &protocol.signature;
    let is_fixed = signature.processes.is_some() || !protocol.has_processes();
    let mut all = Vec::from_iter((0..LARGEST).map(|step| {
        let processes = signature.least_size(PROCESSES) + if is_fixed { 0 } else { step };
        Universe::new(signature, processes, |sort| signature.least_size(sort) + step.min(growth))
    }));
    all.dedup();
    all
}

/// Words for all numbers of processes that the model can have, up to this one.
pub(super) fn among(most: usize, protocol: &Protocol) -> String {
    let range = if protocol.signature.processes.is_some() || most == 1 { "" } else { "up to " };
    format!("with {range}{}", processes(most))
}

/// The first of the universes in which some state satisfies a formula and the assumptions.
pub(super) fn first_with(
    protocol: &Protocol,
    formula: &Expr,
    universes: impl IntoIterator<Item = Universe>,
    budget: &Budget,
) -> Limited<Option<Universe>> {
    for universe in universes {
        if some_state(protocol, &universe, formula, budget)?.is_some() {
            return Ok(Some(universe));
        }
    }
    Ok(None)
}

/// The most processes, up to [`LARGEST`], with which some state of a model satisfies a formula, or 0.
/// Other sorts have their least sizes.
pub(super) fn most_processes(protocol: &Protocol, formula: &Expr) -> Limited<usize> {
    let found =
        first_with(protocol, formula, universes(protocol, 0).into_iter().rev(), &Budget::of(WORK));
    Ok(found?.map_or(0, |universe| universe.processes()))
}

/// Finds small states that satisfy a formula and the assumptions.
pub(super) struct Examples<'p> {
    pub protocol: &'p Protocol,
    setting: OnceCell<Option<Setting>>,
}

impl<'p> Examples<'p> {
    pub fn new(protocol: &'p Protocol) -> Self {
        Examples { protocol, setting: OnceCell::new() }
    }

    /// What the solver needs to know of a model that is not plain.
    pub fn setting(&self) -> Option<&Setting> {
        let make = || Setting::new(self.protocol, &Budget::of(SOLVING_WORK)).ok();
        self.setting.get_or_init(|| if self.protocol.is_plain() { None } else { make() }).as_ref()
    }

    /// Trying values is quickest, unless axioms must be met: once it has failed, the solver goes first.
    pub fn has(&self, formula: &Expr, budget: &Budget) -> bool {
        let is_found = |universe: Universe| {
            let search = || some_state(self.protocol, &universe, formula, budget);
            matches!(budget.attempt(WORK / 6, search), Ok(Some(Some(_))))
        };
        let by_values = || universes(self.protocol, LARGEST).into_iter().any(is_found);
        let solves = |spare: usize| {
            let size = |sort| self.protocol.signature.least_size(sort) + spare;
            self.setting().is_some_and(|it| it.has_state(formula, size, budget) == Ok(true))
        };
        let by_solver = || budget.left() > 0 && [1, 2, 3].into_iter().any(solves);
        let mut ways: [&dyn Fn() -> bool; 2] = [&by_values, &by_solver];
        ways.rotate_left(usize::from(self.setting.get().is_some()));
        ways.iter().any(|way| way())
    }
}

/// Whether the checker confirms that no state of any size satisfies a formula, which has no `deadlock`,
/// and the assumptions.
pub(super) fn is_impossible(protocol: &Protocol, formula: &Expr, budget: &Budget) -> bool {
    // It would take the axioms in `initial` for granted.
    let question = Protocol { initial: Expr::Bool(true), rules: Vec::new(), ..protocol.clone() };
    is_valid(&question, &formula.clone().negated(), budget) == Ok(Some(true))
}

/// Whether the checker confirms that the lemmas are inductive, and exclude the states of a formula.
pub(super) fn excludes(
    protocol: &Protocol,
    lemmas: &[Expr],
    formula: &Expr,
    budget: &Budget,
) -> bool {
    let texts = Vec::from_iter(lemmas.iter().map(|lemma| print(lemma, &protocol.signature, &[])));
    let claim =
        (&forbidden(formula.clone()), &Vec::from_iter(texts.iter().map(String::as_str))[..]);
    flaws(protocol, &[claim], 1, budget).is_ok_and(|found| matches!(found[..], [Finding::Holds]))
}

pub(super) fn forbidden(unsafe_states: Expr) -> Property {
    Property { name: String::new(), unsafe_states, is_always: false, is_derived: false }
}

//! Properties that hold for a reason that has nothing to do with the protocol.

use std::collections::BTreeSet;

use super::ask::{
    CHECKING_WORK, Examples, SOLVING_WORK, WORK, first_with, is_impossible, universes,
};
use crate::budget::Budget;
use crate::engine::lemmas::plain::unproducible;
use crate::formula::{Binder, Comparison, Expr, NONE, Type, Value};
use crate::model::Lint;
use crate::model::variables::{Property, Protocol, Written};

pub(super) fn warn(examples: &Examples, written: &Written, lint: &mut Lint) {
    let protocol = examples.protocol;
    // That nothing can deadlock is a finding, and no slip. Beside `ensures`, only the text still says so.
    let is_about_steps = |(number, property): &(usize, &Property)| {
        let mut texts =
            written.definitions.iter().map(|it| &it.1).chain(written.properties.get(*number));
        property.unsafe_states.has(|part| *part == Expr::Deadlock)
            || !protocol.is_plain() && texts.any(|text| text.contains("deadlock"))
    };
    let all = protocol
        .own_properties()
        .iter()
        .enumerate()
        .filter(|it| !is_about_steps(it))
        .map(|it| it.1);
    let (searching, checking) = (Budget::of(SOLVING_WORK), Budget::of(CHECKING_WORK));
    let (empty, others): (Vec<_>, Vec<_>) = all.partition(|Property { unsafe_states, .. }| {
        !examples.has(unsafe_states, &searching)
            && is_impossible(protocol, unsafe_states, &checking)
    });
    let which =
        if protocol.assumptions.is_empty() { "at all" } else { "that meets the assumptions" };
    lint.warn(
        empty.iter().map(|property| &*property.name),
        &format!("no state {which} violates {{}}, so it holds trivially"),
        &format!("no state {which} violates {{}}, so they hold trivially"),
    );
    lint.warn(
        untouched(protocol, &others).iter().map(String::as_str),
        "no initial state violates {}, and no step from any state can produce one that does, so it \
         holds trivially",
        "no initial state violates {}, and no step from any state can produce one that does, so \
         they hold trivially",
    );
    warn_of_unused_values(protocol, lint);
}

/// Those that no step could break even if it had no guard, because each of their variables only ever
/// gets one value. One that a guard or a careful assignment keeps is no slip.
fn untouched(protocol: &Protocol, properties: &[&Property]) -> Vec<String> {
    let gets_one_value = |id: usize| {
        let updates = protocol.rules.iter().flat_map(|rule| &rule.updates);
        let mut values = updates.filter(|it| it.variable == id).map(|it| &it.value);
        values.next().is_none_or(|first| {
            matches!(first, Expr::Bool(_) | Expr::Name(_) | Expr::Integer(_))
                && values.all(|it| it == first)
        })
    };
    let varies = |part: &Expr| matches!(part, Expr::Read(id, _) if !gets_one_value(*id));
    let suspects = properties.iter().filter(|it| !it.unsafe_states.has(varies));
    let suspects = Vec::from_iter(suspects.map(|&it| it.clone()));
    if suspects.is_empty() || !protocol.is_plain() {
        return Vec::new();
    }
    let mut question = Protocol { properties: suspects, ..protocol.clone() };
    question.rules.iter_mut().for_each(|rule| rule.guard = Expr::Bool(true));
    let found = unproducible(&question, &Budget::of(WORK)).unwrap_or_default();
    found.into_iter().map(|property| question.properties[property].name.clone()).collect()
}

/// A property that forbids a value which nothing ever has may say nothing.
fn warn_of_unused_values(protocol: &Protocol, lint: &mut Lint) {
    let (signature, mut names) = (&protocol.signature, BTreeSet::new());
    for property in &protocol.properties {
        property.unsafe_states.walk(&mut |part| {
            names.extend(if let Expr::Name(name) = part { Some(*name) } else { None });
        });
    }
    let lists = |values: &Type, name| matches!(values, Type::Names(all) if all.contains(&name));
    // A value that is an index, or that a bound name has, is of use without being written.
    protocol.walk(&mut |_, bound| names.retain(|&name| !bound.iter().any(|it| lists(it, name))));
    let indices = || signature.variables.iter().flat_map(|variable| &variable.indices);
    names.retain(|&name| name != NONE && !indices().any(|index| lists(index, name)));
    let is_written = |name| {
        protocol.rules.iter().flat_map(|rule| &rule.updates).any(|update| {
            let may_be_any = lists(&signature.variables[update.variable].values, name);
            update.value.has(|part| *part == Expr::Name(name) || may_be_any && *part == Expr::Any)
        })
    };
    let is_initial = |name: Value| {
        let holders = signature.variables.iter().enumerate().filter(|it| lists(&it.1.values, name));
        let somewhere = Expr::some(holders.map(|(id, variable)| {
            let cell = Expr::Read(id, (0..variable.arity()).map(Expr::Bound).collect());
            let binder =
                Binder::free(variable.indices.iter().map(|it| (String::new(), it.clone())), 0);
            binder.exists(Expr::compare(Comparison::Equal, cell, Expr::Name(name)))
        }));
        let formula = Expr::all([somewhere, protocol.initial.clone()]);
        first_with(protocol, &formula, universes(protocol, 2), &Budget::of(WORK)) != Ok(None)
    };
    let unused = names.into_iter().filter(|&name| !is_written(name) && !is_initial(name));
    lint.warn(
        unused.map(|name| &*signature.names[name as usize]),
        "a property speaks of the value {}, which is not initial and which no rule writes",
        "properties speak of the values {}, which are not initial and which no rule writes",
    );
}

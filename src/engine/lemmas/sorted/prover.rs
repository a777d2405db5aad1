//! Decides the duties of claims in one finite instance.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::claims::Claims;
use super::ground::{Bit, Grounder, Scope, Solver, Term, Transition};
use super::learn::Counterexample;
use super::setting::{Setting, Start};
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::{ClaimId, Duty};
use crate::engine::lemmas::search::Answer;
use crate::formula::{State, Type};
use crate::model::variables::Step;

pub(super) struct Prover<'a> {
    setting: &'a Setting,
    grounder: Grounder<'a>,
    row: Vec<Bit>,
    is_state: Bit,
    /// The nth name of a sort in a query, with this type, and that it has a value.
    names: FxHashMap<(Type, usize), (Term, Bit)>,
    steps: FxHashMap<usize, Transition>,
    /// Each with the number of variables at which it has gathered too many of earlier queries.
    solvers: FxHashMap<Duty, (Solver<'a>, Option<usize>)>,
    lemmas: FxHashMap<ClaimId, Bit>,
}

impl<'a> Prover<'a> {
    pub fn new(setting: &'a Setting, sizes: &[usize], budget: &'a Budget<'a>) -> Limited<Self> {
        let Start { grounder, row, is_state } = setting.start(sizes, budget)?;
        let (names, steps, solvers, lemmas) = Default::default();
        Ok(Prover { setting, grounder, row, is_state, names, steps, solvers, lemmas })
    }

    pub fn sizes(&self) -> &[usize] {
        &self.grounder.instance.sizes
    }

    /// Unknown values for these names, and the bits that they are values. Where nothing tells the
    /// values of a sort apart, its nth name may as well have one of the first n.
    fn names(&mut self, types: &[Type]) -> (Vec<Term>, Vec<Bit>) {
        let name = |(position, values): (usize, &Type)| {
            let is_alike = |other: &&Type| {
                *other == values || values.sort().is_some() && other.sort() == values.sort()
            };
            let nth = types[..position].iter().filter(is_alike).count();
            let new = || {
                let mut all = self.grounder.instance.values(values);
                if values.sort().is_some_and(|sort| self.setting.is_symmetric[sort]) {
                    all.retain(|it| it.0 <= nth as i64 + 1);
                }
                self.grounder.unknown(&all, &self.row)
            };
            self.names.entry((values.clone(), nth)).or_insert_with(new).clone()
        };
        types.iter().enumerate().map(name).unzip()
    }

    pub fn decide(
        &mut self,
        claims: &Claims,
        id: ClaimId,
        duty: Duty,
        lemmas: &[ClaimId],
    ) -> Limited<Answer<Counterexample>> {
        let (protocol, forbidden) = (&self.setting.protocol, &claims[id].forbidden);
        let rule =
            if let Duty::Step(rule) = duty { Some((rule, &protocol.rules[rule])) } else { None };
        let parameters = rule.map_or(&[][..], |it| &it.1.binder.types);
        let (mut arguments, mut assumed) = self.names(&[parameters, &forbidden.types].concat());
        let names = arguments.split_off(parameters.len());
        let Prover { grounder, row, steps, .. } = self;
        if let Some((number, rule)) = rule.filter(|it| !steps.contains_key(&it.0)) {
            steps.insert(number, grounder.step(protocol, rule, row, arguments.clone())?);
        }
        let step = rule.map(|it| &steps[&it.0]);
        let next = step.map_or(&*row, |it| &it.next);
        assumed.push(grounder.formula(&forbidden.formula, &mut Scope::of(next, names.clone()))?);
        let goal = grounder.circuit.and(assumed);
        if goal == Bit::FALSE {
            return Ok(Answer::Holds(Vec::new()));
        }
        let mut assumed = vec![goal];
        for &lemma in lemmas {
            if let Entry::Vacant(new) = self.lemmas.entry(lemma) {
                new.insert(!grounder.closed(&claims[lemma].forbidden.states(), row)?);
            }
            assumed.push(self.lemmas[&lemma]);
        }
        if self
            .solvers
            .get(&duty)
            .is_none_or(|(solver, limit)| limit.is_some_and(|it| solver.variables > it))
        {
            let premise = match step {
                None if duty == Duty::Initially => grounder.closed(&protocol.initial, row)?,
                _ => step.map_or(Bit::TRUE, |it| it.is_taken),
            };
            let mut solver = Solver::new(grounder.budget);
            [self.is_state, premise]
                .into_iter()
                .try_for_each(|it| solver.assert(&grounder.circuit, it))?;
            self.solvers.insert(duty, (solver, None));
        }
        let (solver, limit) =
            self.solvers.entry(duty).or_insert_with(|| (Solver::new(grounder.budget), None));
        let model = solver.solve(&grounder.circuit, &assumed)?;
        limit.get_or_insert(2 * solver.variables + 2000);
        let Some(mut model) = model else {
            let used = lemmas.iter().zip(&assumed[1..]).filter(|it| solver.blames(*it.1));
            return Ok(Answer::Holds(used.map(|it| *it.0).collect()));
        };
        let [arguments, names] =
            [arguments, names].map(|all| all.iter().map(|it| model.value(it)).collect());
        let mut decode = |row: &[Bit]| -> Limited<State> {
            grounder.budget.spend(3 * row.len())?;
            Ok(grounder.instance.decode(&mut |place| model.holds(row[place])))
        };
        let step =
            rule.map(|it| Ok((Step { rule: it.0, arguments }, decode(next)?))).transpose()?;
        Ok(Answer::Fails(Counterexample { state: decode(row)?, step, names }))
    }
}

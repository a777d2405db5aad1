//! Bounded model checking: some steps in a row, as one query.

use super::ground::{Bit, Grounder, Model, Solver, Term};
use super::setting::{Setting, Start};
use crate::budget::{Budget, Limited};
use crate::formula::{Expr, Type};
use crate::model::variables::{Run, Step};

/// Where the steps are to end.
pub(super) enum Goal<'g> {
    Formula(&'g Expr),
    /// A row, as far as its cells are present.
    Row(&'g [bool]),
}

pub(super) struct Unrolling<'a> {
    setting: &'a Setting,
    grounder: Grounder<'a>,
    solver: Solver<'a>,
    rows: Vec<Vec<Bit>>,
    /// For each step, the rules that may take it: each with the bit that it does, and its arguments.
    steps: Vec<Vec<(usize, Bit, Vec<Term>)>>,
}

impl<'a> Unrolling<'a> {
    /// From every initial state within these sizes.
    pub fn new(setting: &'a Setting, sizes: &[usize], budget: &'a Budget<'a>) -> Limited<Self> {
        let (Start { mut grounder, row, is_state }, mut solver) =
            (setting.start(sizes, budget)?, Solver::new(budget));
        for bit in [is_state, grounder.closed(&setting.protocol.initial, &row)?] {
            solver.assert(&grounder.circuit, bit)?;
        }
        Ok(Unrolling { setting, grounder, solver, rows: vec![row], steps: Vec::new() })
    }

    /// From one row of the instance that `like` has.
    pub fn from_row(setting: &'a Setting, like: &Grounder<'a>, row: Vec<bool>) -> Self {
        let (grounder, solver) =
            (Grounder::new(like.instance.clone(), like.budget), Solver::new(like.budget));
        Unrolling {
            setting,
            grounder,
            solver,
            rows: vec![row.into_iter().map(Bit::of).collect()],
            steps: Vec::new(),
        }
    }

    /// Adds a step by one of these rules.
    pub fn extend(&mut self, rules: &[usize]) -> Limited<()> {
        self.add_step(rules, false).map(drop)
    }

    /// With `may_rest`, no rule has to fire. Gives the bit that none does.
    pub fn add_step(&mut self, rules: &[usize], may_rest: bool) -> Limited<Bit> {
        let Unrolling { setting, grounder, solver, rows, steps } = self;
        let (protocol, now) = (&setting.protocol, &rows[steps.len()]);
        let choices = vec![(0, None); rules.len() + usize::from(may_rest)];
        let (selector, is_one) = grounder.unknown(&choices, now);
        let (mut next, mut options, mut all) = (now.clone(), Vec::new(), vec![is_one]);
        // Only one rule fires, so the rules share their arguments.
        let mut shared: Vec<(&Type, Term)> = Vec::new();
        for (&rule, &(_, fires)) in rules.iter().zip(&selector) {
            let (types, mut arguments) = (&protocol.rules[rule].binder.types, Vec::new());
            for (position, values) in types.iter().enumerate() {
                let nth = types[..position].iter().filter(|it| *it == values).count();
                if shared.iter().filter(|it| it.0 == values).count() == nth {
                    let (term, is_valid) = grounder.unknown(&grounder.instance.values(values), now);
                    shared.push((values, term));
                    all.push(is_valid);
                }
                arguments.extend(
                    shared.iter().filter(|it| it.0 == values).nth(nth).map(|it| it.1.clone()),
                );
            }
            let transition =
                grounder.step(protocol, &protocol.rules[rule], now, arguments.clone())?;
            all.push(grounder.circuit.or([!fires, transition.is_taken]));
            for place in (0..now.len()).filter(|&place| transition.next[place] != now[place]) {
                next[place] = grounder.circuit.choose(fires, transition.next[place], next[place]);
            }
            options.push((rule, fires, arguments));
        }
        all.into_iter().try_for_each(|bit| solver.assert(&grounder.circuit, bit))?;
        rows.push(next);
        steps.push(options);
        Ok(selector.get(rules.len()).map_or(Bit::FALSE, |it| it.1))
    }

    fn ends_in(&mut self, goal: Goal) -> Limited<Bit> {
        let (grounder, last) = (&mut self.grounder, &self.rows[self.steps.len()]);
        let bits = match goal {
            Goal::Formula(formula) => return grounder.closed(formula, last),
            Goal::Row(bits) => bits,
        };
        let places = grounder.instance.variables.iter().flat_map(|cells| {
            let present = (0..cells.count).filter(|&cell| cells.presence(cell).all(|it| bits[it]));
            present.flat_map(|cell| cells.bits(cell))
        });
        Ok(grounder.circuit.and(places.map(|place| last[place].is(bits[place]))))
    }

    /// The row after all steps, in which the formula holds, if there is one.
    pub fn last_row(&mut self, formula: &Expr) -> Limited<Option<Vec<bool>>> {
        let goal = self.ends_in(Goal::Formula(formula))?;
        let model = self.solver.solve(&self.grounder.circuit, &[goal])?;
        Ok(model
            .map(|mut it| self.rows[self.steps.len()].iter().map(|&bit| it.holds(bit)).collect()))
    }

    pub fn any_run(&mut self, goal: Goal) -> Limited<Option<Run>> {
        let goal = self.ends_in(goal)?;
        let model = self.solver.solve(&self.grounder.circuit, &[goal])?;
        model.map(|model| self.decode(model)).transpose()
    }

    /// A run in which no sort can have fewer values, and then no more of the `wishes` can be met.
    fn least_run(&mut self, formula: &Expr, wishes: &[Bit]) -> Limited<Option<Run>> {
        let goal = self.ends_in(Goal::Formula(formula))?;
        let model = self.solver.smallest(&self.grounder, &self.rows[0], vec![goal], wishes)?;
        model.map(|model| self.decode(model)).transpose()
    }

    fn decode(&self, mut model: Model) -> Limited<Run> {
        let mut run = Run { states: Vec::new(), steps: Vec::new() };
        for (number, row) in self.rows.iter().enumerate() {
            if let Some(options) = number.checked_sub(1).map(|it| &self.steps[it]) {
                let Some((rule, _, arguments)) = options.iter().find(|it| model.holds(it.1)) else {
                    continue;
                };
                run.steps.push(Step {
                    rule: *rule,
                    arguments: arguments.iter().map(|it| model.value(it)).collect(),
                });
            }
            let mut state = self.grounder.instance.decode(&mut |place| model.holds(row[place]));
            self.setting.complete(&mut state, self.grounder.budget)?;
            run.states.push(state);
        }
        Ok(run)
    }
}

/// Replaces a run to such a state by one with the fewest steps within its sizes, and then the least
/// sizes. `run` is a run to such a state whenever the budget ends.
pub(super) fn improve(
    setting: &Setting,
    formula: &Expr,
    run: &mut Run,
    budget: &Budget,
) -> Limited<()> {
    let start = |run: &Run| {
        let size = |sort: usize| {
            run.states[0].universe.sizes[sort].unwrap_or(setting.sizes[sort] + run.steps.len())
        };
        Unrolling::new(setting, &setting.each_size(size), budget)
    };
    // Keeping to the run's own rules is quick, and leaves the full search far less to do.
    let mut unrolling = start(run)?;
    let rests = run
        .steps
        .iter()
        .map(|step| unrolling.add_step(&[step.rule], true))
        .collect::<Limited<Vec<_>>>()?;
    if let Some(better) = unrolling.least_run(formula, &rests)? {
        *run = better;
    }
    let (mut unrolling, rules) = (start(run)?, Vec::from_iter(0..setting.protocol.rules.len()));
    for _ in 0..run.steps.len() {
        if let Some(better) = unrolling.least_run(formula, &[])? {
            *run = better;
            break;
        }
        unrolling.extend(&rules)?;
    }
    Ok(())
}

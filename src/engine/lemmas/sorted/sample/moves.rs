//! A rule that takes a random step in each lane.
//!
//! Random arguments would hardly ever pass a guard. So they are picked in stages: the guard's parts
//! that a few more arguments settle are worked out for each choice of those, and each lane takes one
//! that passes.

use fastrand::Rng;
use smallvec::SmallVec;

use super::lanes::{Lanes, Program, value};
use crate::budget::Limited;
use crate::engine::lemmas::sorted::ground::{Bit, Circuit, Grounder, Scope, Term, Transition};
use crate::formula::Expr;
use crate::model::variables::{Protocol, Rule};

/// The most choices in a stage, unless one argument alone has more.
const MAX_OPTIONS: usize = 400;

pub(super) struct Move {
    stages: Vec<Stage>,
    transition: Transition,
    program: Program,
    /// The places of the row that it may change.
    writes: Vec<usize>,
    pub cost: usize,
}

struct Stage {
    program: Program,
    /// For each choice, that it passes, and the inputs that it makes true.
    options: Vec<(Bit, SmallVec<[Bit; 4]>)>,
    inputs: Vec<Bit>,
}

impl Move {
    pub fn new(
        grounder: &mut Grounder,
        protocol: &Protocol,
        rule: &Rule,
        row: &[Bit],
    ) -> Limited<Move> {
        let instance = grounder.instance.clone();
        let values = Vec::from_iter(rule.binder.types.iter().map(|it| instance.values(it)));
        let arguments = Vec::from_iter(values.iter().map(|it| grounder.unknown(it, row).0));
        let (conditions, all) = (rule.binder.comparisons(), 0..arguments.len());
        let parts = conditions.iter().map(|it| (it, true)).chain(rule.guard.parts(true));
        let mut parts =
            Vec::from_iter(parts.map(|(part, truth)| (part, truth, part.levels(all.clone()))));
        let (mut stages, mut chosen) = (Vec::new(), 0u64);
        while let Some(group) = next_group(&parts, chosen, &arguments) {
            chosen |= group;
            let due = Vec::from_iter(parts.extract_if(.., |part| part.2 & !chosen == 0));
            let names = Vec::from_iter(all.clone().filter(|name| group >> name & 1 == 1));
            let types = Vec::from_iter(names.iter().map(|&name| rule.binder.types[name].clone()));
            let (mut options, scope) = (Vec::new(), &mut Scope::of(row, arguments.clone()));
            let mut known = rustc_hash::FxHashMap::default();
            grounder.each_choice(
                &types,
                &mut Scope::of(row, Vec::new()),
                &mut |grounder, choice, present| {
                    let mut inputs = SmallVec::new();
                    for (&name, term) in names.iter().zip(&choice.names) {
                        scope.names[name].clone_from(term);
                        inputs.extend(
                            arguments[name]
                                .iter()
                                .filter(|it| it.0 == term[0].0 && it.1 != Bit::TRUE)
                                .map(|it| it.1),
                        );
                    }
                    let mut passes = Vec::from(present);
                    for (number, &(part, truth, reads)) in due.iter().enumerate() {
                        let read = names.iter().filter(|&&name| reads >> name & 1 == 1);
                        let key =
                            (number, Vec::from_iter(read.map(|&name| scope.names[name][0].0)));
                        let bit = known
                            .get(&key)
                            .copied()
                            .map_or_else(|| grounder.formula(part, scope), Ok)?;
                        known.insert(key, bit);
                        passes.push(bit.is(truth));
                        if bit.is(truth) == Bit::FALSE {
                            return Ok(());
                        }
                    }
                    options.push((grounder.circuit.and(passes), inputs));
                    Ok(())
                },
            )?;
            let inputs = names.iter().flat_map(|&name| &arguments[name]).map(|it| it.1);
            let program = Program::new(&grounder.circuit, options.iter().map(|it| it.0));
            stages.push(Stage {
                program,
                options,
                inputs: inputs.filter(|&it| it != Bit::TRUE).collect(),
            });
        }
        let transition = grounder.step(protocol, rule, row, arguments)?;
        let writes =
            Vec::from_iter((0..row.len()).filter(|&place| transition.next[place] != row[place]));
        let outputs =
            writes.iter().map(|&place| transition.next[place]).chain([transition.is_taken]);
        let program = Program::new(&grounder.circuit, outputs);
        let picking: usize = stages.iter().map(|it| it.program.cost + it.options.len()).sum();
        let cost = 20 + picking + program.cost + writes.len() + 2 * transition.choices.len();
        Ok(Move { stages, transition, program, writes, cost })
    }

    /// Takes a step in some of the `wanted` lanes. Gives those where it could, and those whose row
    /// has changed. The row is the first inputs among `values`.
    pub fn take(
        &self,
        circuit: &Circuit,
        values: &mut [Lanes],
        mut wanted: Lanes,
        random: &mut Rng,
    ) -> [Lanes; 2] {
        for stage in &self.stages {
            wanted = stage.pick(circuit, values, wanted, random);
            if wanted.is_empty() {
                return [Lanes::NONE; 2];
            }
        }
        self.choose(values, random);
        self.program.run(circuit, values);
        let (taken, mut changed) = (wanted & value(values, self.transition.is_taken), Lanes::NONE);
        let new =
            Vec::from_iter(self.writes.iter().map(|&it| value(values, self.transition.next[it])));
        for (&place, new) in self.writes.iter().zip(new) {
            changed = changed | (values[1 + place] ^ new);
            values[1 + place] = values[1 + place].with(taken, new);
        }
        [taken, changed & taken]
    }

    /// What `ensures` asks of many free cells is seldom met by chance, so a lane may leave most of
    /// them as they are, or false.
    fn choose(&self, values: &mut [Lanes], random: &mut Rng) {
        let [is_calm, is_still, clears] = [(); 3].map(|()| Lanes::random(random));
        for (places, inputs) in &self.transition.choices {
            let rarely = Lanes::random(random) & Lanes::random(random) & Lanes::random(random);
            let mut changes = !is_calm | (rarely & !is_still);
            let new = one_of(inputs.len().max(2), random);
            if inputs.len() > 1 {
                // An absent cell may have no value to keep.
                changes =
                    changes | !places.clone().fold(Lanes::NONE, |all, it| all | values[1 + it]);
            }
            for ((place, input), new) in places.clone().zip(inputs).zip(new) {
                let old =
                    if inputs.len() == 1 { values[1 + place] & !clears } else { values[1 + place] };
                values[input.node()] = old.with(changes, new);
            }
        }
    }
}

/// For each of so many values, the lanes that have drawn it. They are about equally likely.
pub(super) fn one_of(count: usize, random: &mut Rng) -> SmallVec<[Lanes; 8]> {
    let mut cells = SmallVec::<[Lanes; 8]>::from_elem(Lanes::ALL, 1);
    for next in 0..count - 1 {
        let (halved, half) = ((next + 1) - (1 << (next + 1).ilog2()), Lanes::random(random));
        cells.push(cells[halved] & half);
        cells[halved] = cells[halved] & !half;
    }
    random.shuffle(&mut cells);
    cells
}

/// The arguments to pick next: those of as many parts as fit in a stage, in the guard's order.
fn next_group(parts: &[(&Expr, bool, u64)], chosen: u64, arguments: &[Term]) -> Option<u64> {
    let options = |group: u64| {
        let own = (0..arguments.len()).filter(|name| group >> name & 1 == 1);
        own.fold(1usize, |all, name| all.saturating_mul(arguments[name].len()))
    };
    let mut group = 0;
    for part in parts {
        let wider = (group | part.2) & !chosen;
        group = if options(wider) <= MAX_OPTIONS { wider } else { group };
    }
    let single = (0..arguments.len()).map(|name| 1 << name).find(|name| chosen & name == 0);
    Some(group).filter(|&it| it != 0).or(single)
}

impl Stage {
    /// Gives the lanes that have found a choice.
    fn pick(
        &self,
        circuit: &Circuit,
        values: &mut [Lanes],
        wanted: Lanes,
        random: &mut Rng,
    ) -> Lanes {
        self.program.run(circuit, values);
        let passing =
            self.options.iter().map(|(passes, inputs)| (value(values, *passes) & wanted, inputs));
        let (mut passing, mut left) =
            (Vec::from_iter(passing.filter(|it| !it.0.is_empty())), wanted);
        random.shuffle(&mut passing);
        self.inputs.iter().for_each(|input| values[input.node()] = Lanes::NONE);
        // In the first pass most lanes let a choice go by, or all would take the first.
        for is_choosy in [true, false] {
            for &(passes, inputs) in &passing {
                let mut takes = passes & left;
                if is_choosy && !takes.is_empty() {
                    takes = takes & Lanes::random(random) & Lanes::random(random);
                }
                left = left & !takes;
                inputs.iter().for_each(|input| values[input.node()] = values[input.node()] | takes);
            }
        }
        wanted & !left
    }
}

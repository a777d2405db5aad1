//! Initial states of many sizes. The solver finds a few, and random changes of single cells that
//! keep them initial spread those out.

use fastrand::Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lanes::{LANES, Lanes, Program, value};
use super::moves::one_of;
use crate::budget::Limited;
use crate::engine::lemmas::sorted::ground::{Bit, Grounder, Solver};
use crate::formula::VariableId;

/// The states that the solver is asked for at a time.
const SEEDS: usize = 8;
/// The bits that it is asked to set at random, as far as it can.
const WISHES: usize = 6;
/// The changes that are tried on each variable before it counts as fixed.
const TRIES: usize = 4;
const MAX_CHANGES: usize = 400;

pub(super) struct Initial<'a> {
    solver: Solver<'a>,
    is_initial: Bit,
    program: Program,
    /// For each variable, how many changes were tried, and how many of those held in some lane.
    changes: Vec<[usize; 2]>,
}

/// For each lane, a value that many cells of a variable get. A guard may ask for a map that is `none`
/// nearly everywhere, which cells that are drawn one by one hardly ever make.
struct Habit {
    usual: SmallVec<[Lanes; 8]>,
    /// The lanes in which half of the cells get it, and those in which nearly all do.
    mild: Lanes,
    strong: Lanes,
}

impl Habit {
    /// It is mostly the value of a global of the same type, if there is one.
    fn new(grounder: &Grounder, id: VariableId, values: &[Lanes], random: &mut Rng) -> Habit {
        let (all, cells) = (&grounder.instance.signature.variables, &grounder.instance.variables);
        let is_alike = |&it: &usize| all[it].arity() == 0 && all[it].values == all[id].values;
        let globals = Vec::from_iter((0..all.len()).filter(|it| *it != id && is_alike(it)));
        let mut usual = one_of(cells[id].width.max(2), random);
        if let Some(global) = random.choice(globals) {
            let lanes = Lanes::random(random) | Lanes::random(random);
            let places = usual.iter_mut().zip(cells[global].bits(0));
            places.for_each(|(own, place)| *own = own.with(lanes, values[1 + place]));
        }
        let [has_any, is_strong] = [(); 2].map(|()| Lanes::random(random));
        let has_any = if all[id].arity() == 0 { Lanes::NONE } else { has_any };
        Habit { usual, mild: has_any & !is_strong, strong: has_any & is_strong }
    }

    fn draw(&self, random: &mut Rng) -> SmallVec<[Lanes; 8]> {
        let [one, two, three] = [(); 3].map(|()| Lanes::random(random));
        let is_usual = (self.mild & one) | (self.strong & (one | two | three));
        let new = one_of(self.usual.len(), random).into_iter().zip(&self.usual);
        new.map(|(new, &usual)| new.with(is_usual, usual)).collect()
    }
}

impl<'a> Initial<'a> {
    pub fn new(grounder: &Grounder<'a>, is_initial: Bit) -> Limited<Self> {
        let mut solver = Solver::new(grounder.budget);
        solver.assert(&grounder.circuit, is_initial)?;
        let (program, changes) = (
            Program::new(&grounder.circuit, [is_initial]),
            vec![[0; 2]; grounder.instance.variables.len()],
        );
        Ok(Initial { solver, is_initial, program, changes })
    }

    /// Puts an initial state of about these sizes in each lane of the row, unless there is none.
    pub fn fill(
        &mut self,
        grounder: &Grounder,
        row: &[Bit],
        sizes: &[usize],
        values: &mut [Lanes],
        random: &mut Rng,
    ) -> Limited<bool> {
        for seed in 0..SEEDS {
            let wishes = self.wishes(grounder, row, sizes, random);
            let Some(bits) = self.nearest(grounder, row, wishes)? else { return Ok(false) };
            let lanes = !Lanes::below(seed * LANES / SEEDS);
            for (own, bit) in values[1..].iter_mut().zip(bits) {
                *own = own.with(lanes, Lanes::ALL.is(bit));
            }
        }
        self.spread(grounder, row, &[], values, random).map(|()| true)
    }

    /// The same, as near as can be to the sizes and the `constants` of the row that is true in these
    /// places.
    pub fn fill_like(
        &mut self,
        grounder: &Grounder,
        row: &[Bit],
        (places, constants): (&[usize], &[bool]),
        values: &mut [Lanes],
        random: &mut Rng,
    ) -> Limited<bool> {
        let (variables, mut bits) = (&grounder.instance.variables, vec![false; row.len()]);
        places.iter().for_each(|&place| bits[place] = true);
        let cells = variables.iter().zip(constants).filter(|it| *it.1).flat_map(|(cells, _)| {
            let present =
                (0..cells.count).filter(|&it| cells.presence(it).all(|place| bits[place]));
            present.flat_map(|cell| cells.bits(cell))
        });
        let sizes = 0..variables.first().map_or(row.len(), |it| it.start);
        let wishes = sizes.chain(cells).map(|place| row[place].is(bits[place])).collect();
        let Some(bits) = self.nearest(grounder, row, wishes)? else { return Ok(false) };
        values[1..].iter_mut().zip(bits).for_each(|(own, bit)| *own = Lanes::ALL.is(bit));
        self.spread(grounder, row, constants, values, random).map(|()| true)
    }

    /// Sizes, and then values for some cells.
    fn wishes(
        &self,
        grounder: &Grounder,
        row: &[Bit],
        sizes: &[usize],
        random: &mut Rng,
    ) -> Vec<Bit> {
        let (instance, mut wishes) = (&grounder.instance, Vec::new());
        let mut least = Vec::new();
        for (sort, &most) in sizes.iter().enumerate() {
            let size = if random.u8(..4) == 0 { random.usize(1..=most) } else { most };
            let place = |position: usize| Some(row[instance.of_sort(sort).get(position)?.1?]);
            wishes.extend(place(most).map(|it| !it));
            least.extend(place(size - 1).into_iter().chain(place(size).map(|it| !it)));
        }
        random.shuffle(&mut least);
        wishes.extend(least);
        for cells in
            (0..WISHES).filter_map(|_| random.choice(&instance.variables)).collect::<Vec<_>>()
        {
            wishes.push(
                row[cells.start + random.usize(..cells.count * cells.width)]
                    .is(!cells.is_bool || random.bool()),
            );
        }
        wishes
    }

    /// An initial row that meets the earlier wishes rather than the later ones.
    fn nearest(
        &mut self,
        grounder: &Grounder,
        row: &[Bit],
        mut wishes: Vec<Bit>,
    ) -> Limited<Option<Vec<bool>>> {
        wishes.retain(|wish| wish.node() != 0);
        loop {
            if let Some(mut model) = self.solver.solve(&grounder.circuit, &wishes)? {
                return Ok(Some(row.iter().map(|&bit| model.holds(bit)).collect()));
            }
            match wishes.iter().rposition(|&wish| self.solver.blames(wish)) {
                Some(at) => wishes.remove(at),
                None => return Ok(None),
            };
        }
    }

    /// Changes no variable that is `kept`.
    fn spread(
        &mut self,
        grounder: &Grounder,
        row: &[Bit],
        kept: &[bool],
        values: &mut [Lanes],
        random: &mut Rng,
    ) -> Limited<()> {
        let variables = &grounder.instance.variables;
        let mut cells = Vec::from_iter(
            variables
                .iter()
                .enumerate()
                .flat_map(|(id, it)| (0..it.count).map(move |cell| (id, cell))),
        );
        cells.retain(|&(id, cell)| {
            let exists = variables[id].presence(cell).all(|it| !values[1 + it].is_empty());
            exists && kept.get(id) != Some(&true) && row[variables[id].bits(cell).start].node() != 0
        });
        cells.extend_from_within(..);
        random.shuffle(&mut cells);
        cells.sort_by_key(|it| !variables[it.0].indices.is_empty());
        let (mut left, mut habits) = (MAX_CHANGES, FxHashMap::default());
        for (id, cell) in cells {
            let [tried, held] = &mut self.changes[id];
            if left == 0 || *tried >= TRIES * (1 + 2 * *held) {
                continue;
            }
            grounder.budget.spend(self.program.cost)?;
            let places = variables[id].bits(cell);
            let habit =
                habits.entry(id).or_insert_with(|| Habit::new(grounder, id, values, random));
            let (nodes, new) = (places.start + 1..places.end + 1, habit.draw(random));
            let old = values[nodes.clone()].to_vec();
            values[nodes.clone()].copy_from_slice(&new[..places.len()]);
            self.program.run(&grounder.circuit, values);
            let exists =
                variables[id].presence(cell).fold(Lanes::ALL, |all, it| all & values[1 + it]);
            let (keeps, mut differs) = (value(values, self.is_initial) & exists, Lanes::NONE);
            for (own, old) in values[nodes].iter_mut().zip(old) {
                differs = differs | ((*own ^ old) & keeps);
                *own = old.with(keeps, *own);
            }
            (*tried, *held, left) =
                (*tried + 1, *held + usize::from(!differs.is_empty()), left - 1);
        }
        Ok(())
    }
}

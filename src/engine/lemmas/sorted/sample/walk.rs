//! Random walks from initial states and from earlier samples, and the runs that lead to a sample.

use fastrand::Rng;

use super::initial::Initial;
use super::lanes::{LANES, Lanes, Reader, to_block, to_rows};
use super::store::{Origin, STRIDE, SampleId, Store};
use super::tier::{Tally, Tier};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::lemmas::sorted::ground::{Bit, Grounder};
use crate::engine::lemmas::sorted::setting::{Setting, Start};
use crate::engine::lemmas::sorted::unroll::{Goal, Unrolling};
use crate::formula::{Expr, State};
use crate::model::variables::Run;

/// The words of all rows together, past which no more samples are kept.
const MAX_WORDS: usize = 12_000_000;
/// The steps of a walk, at least and at most.
const LENGTHS: std::ops::Range<usize> = 6..30;
/// The steps of a walk that has an aim, and how many of those follow each other.
const LEG: usize = 12;
const LEGS: usize = 3;

pub(crate) struct Samples<'a> {
    setting: &'a Setting,
    pub grounder: Grounder<'a>,
    pub row: Vec<Bit>,
    pub store: Store,
    pub reader: Reader,
    initial: Initial<'a>,
    /// The smallest first.
    tiers: Vec<Tier>,
    /// One for each sample.
    tallies: Vec<Tally>,
    /// A place for each node of the moves.
    values: Vec<Lanes>,
    /// For each rule, whether it has fired.
    pub fired: Vec<bool>,
    random: Rng,
}

impl<'a> Samples<'a> {
    pub fn new(
        setting: &'a Setting,
        sizes: &[usize],
        seed: u64,
        budget: &'a Budget<'a>,
    ) -> Limited<Self> {
        let (Start { mut grounder, row, is_state }, protocol) =
            (setting.start(sizes, budget)?, &setting.protocol);
        let is_initial = [is_state, grounder.closed(&protocol.initial, &row)?];
        let is_initial = grounder.circuit.and(is_initial);
        let tiers = Vec::from_iter(
            Tier::all_sizes(setting, sizes)
                .into_iter()
                .map(|it| Tier::new(it, &grounder, protocol.rules.len())),
        );
        Ok(Samples {
            setting,
            store: Store::new(row.len()),
            reader: Reader::default(),
            initial: Initial::new(&grounder, is_initial)?,
            values: vec![Lanes::ALL; grounder.circuit.len()],
            fired: vec![false; protocol.rules.len()],
            random: Rng::with_seed(seed),
            grounder,
            row,
            tiers,
            tallies: Vec::new(),
        })
    }

    /// Moves to a larger instance, and keeps all samples.
    pub fn grow(&mut self, sizes: &[usize]) -> Limited<()> {
        self.rebuild(sizes, self.store.len())
    }

    /// Forgets all samples but the first so many.
    pub fn truncate(&mut self, count: usize) -> Limited<()> {
        self.rebuild(&self.grounder.instance.sizes.clone(), count)
    }

    fn rebuild(&mut self, sizes: &[usize], count: usize) -> Limited<()> {
        let mut larger =
            Samples::new(self.setting, sizes, self.random.u64(..), self.grounder.budget)?;
        self.grounder.budget.spend(self.store.len() * self.row.len() / 8)?;
        let places = self.grounder.instance.embedding(&larger.grounder.instance);
        larger.store = self.store.embedded(count, larger.row.len(), &places);
        (0..larger.store.len()).for_each(|id| larger.file(id as SampleId));
        std::mem::swap(&mut larger.fired, &mut self.fired);
        *self = larger;
        Ok(())
    }

    pub fn is_full(&self) -> bool {
        self.store.len() * (2 + self.store.words()) > MAX_WORDS
    }

    /// One walk in each lane, in the tier that has had the least work. Says whether there is an
    /// initial state to start from.
    pub fn walk(&mut self) -> Limited<bool> {
        let (start, at) = (
            self.grounder.budget.spent(),
            (0..self.tiers.len()).min_by_key(|&at| self.tiers[at].work).unwrap_or(0),
        );
        let walks = self.tiers[at].walks;
        if (walks.is_power_of_two() && walks > 1 || walks.is_multiple_of(16))
            && !self.add_roots(at)?
        {
            return Ok(false);
        }
        let (tier, random) = (&self.tiers[at], &mut self.random);
        let starts = Vec::from_iter((0..LANES).filter_map(|_| tier.start(random)));
        let (length, known) = (random.usize(LENGTHS), self.store.len());
        self.walk_from(&starts, length)?;
        // Every lemma is tested on every sample, and a tier that has no new ones can wait.
        let (tier, new) = (&mut self.tiers[at], self.store.len() - known);
        let work = 1000 + self.grounder.budget.spent() - start + new as u64 * tier.weight;
        tier.work = tier.work.saturating_add(work);
        tier.work = tier.work.saturating_add(if new < LANES / 4 { tier.work / 4 } else { 0 });
        tier.walks += 1;
        Ok(true)
    }

    fn add_roots(&mut self, tier: usize) -> Limited<bool> {
        if !self.initial.fill(
            &self.grounder,
            &self.row,
            &self.tiers[tier].sizes,
            &mut self.values,
            &mut self.random,
        )? {
            return Ok(false);
        }
        self.keep_roots();
        Ok(true)
    }

    /// Keeps the state in each lane as an initial one.
    fn keep_roots(&mut self) -> Vec<SampleId> {
        let (mut rows, words) = (Vec::new(), self.store.words());
        to_rows(&self.values[1..=self.row.len()], &mut rows);
        let roots =
            (0..LANES).map(|lane| self.keep(&rows[lane * words..][..words], Origin::default()));
        let roots = roots.collect();
        self.store.refresh();
        roots
    }

    /// Walks from initial states with the sizes and the constants of this state. What a counterexample
    /// asks of quorums or of a topology is seldom met by chance.
    pub fn walk_like(&mut self, state: &State) -> Limited<()> {
        let Some(places) = self.grounder.instance.encode(state) else { return Ok(()) };
        let (like, Samples { initial, grounder, row, values, random, .. }) =
            ((&places[..], &self.setting.constants[..]), &mut *self);
        if !initial.fill_like(grounder, row, like, values, random)? {
            return Ok(());
        }
        let (mut starts, known) = (self.keep_roots(), self.store.len());
        for _ in 0..LEGS {
            self.walk_from(&starts, LEG)?;
            let new = known as SampleId..self.store.len() as SampleId;
            if new.is_empty() {
                break;
            }
            // Those that more different rules have led to are the deeper ones.
            let depth = |&id: &SampleId| self.tallies[id as usize].rules();
            starts.fill_with(|| {
                (0..4).map(|_| self.random.u32(new.clone())).max_by_key(depth).unwrap_or(0)
            });
        }
        Ok(())
    }

    /// The smallest tier that has all these samples.
    fn tier(&self, ids: &[SampleId]) -> usize {
        let has = |tier: &Tier, id| tier.absent.iter().all(|&it| !self.store.bit(id, it));
        self.tiers.iter().position(|tier| ids.iter().all(|&id| has(tier, id))).unwrap_or(0)
    }

    /// Walks on from these samples, and from earlier ones on the way to them. A step may be beyond
    /// undoing.
    pub fn walk_near(&mut self, samples: &[SampleId]) -> Limited<()> {
        let Some(tier) = (0..2)
            .filter_map(|_| self.random.choice(samples))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|&it| self.tier(&[it]))
            .min()
        else {
            return Ok(());
        };
        let is_within =
            |&id: &SampleId| self.tiers[tier].absent.iter().all(|&it| !self.store.bit(id, it));
        let samples = Vec::from_iter(samples.iter().copied().filter(is_within));
        let start = |&id: &SampleId| {
            let earlier =
                std::iter::successors(Some(id), |&it| self.store.origins[it as usize].parent);
            let earlier = Vec::from_iter(earlier);
            earlier[if self.random.u8(..3) == 0 { 0 } else { self.random.usize(..earlier.len()) }]
        };
        let starts = Vec::from_iter(samples.iter().cycle().take(LANES).map(start));
        self.walk_from(&starts, LEG)
    }

    /// Walks on from these samples, which share the lanes, for about so many steps.
    pub fn walk_from(&mut self, starts: &[SampleId], length: usize) -> Limited<()> {
        let (budget, bits) = (self.grounder.budget, self.row.len());
        if starts.is_empty() {
            return Ok(());
        }
        let tier = self.tier(starts);
        self.tiers[tier].compile(&mut self.grounder, &self.setting.protocol, &self.row)?;
        budget.reserve(32 * self.grounder.circuit.len().saturating_sub(self.values.len()))?;
        self.values.resize(self.grounder.circuit.len(), Lanes::NONE);
        let mut origins = Vec::from_iter(
            starts
                .iter()
                .cycle()
                .take(LANES)
                .map(|&id| Origin { parent: Some(id), ..Origin::default() }),
        );
        let rows = Vec::from_iter(origins.iter().filter_map(|it| Some(self.store.row(it.parent?))));
        to_block(&rows, &mut self.values[1..=bits]);
        // Each lane neglects some rules, since one that fires all the time keeps others from it.
        let mut half = || Lanes::random(&mut self.random);
        let mut neglected = Vec::from_iter(self.fired.iter().map(|_| half() & half()));
        // Half of them tire of a rule that they have taken, and so leave much undone.
        let tires = half();
        let (mut order, mut rows) = (Vec::from_iter(0..self.fired.len()), Vec::new());
        let (mut steps, mut ticks, mut moved) = (0, 0, Lanes::NONE);
        for _ in 0..2 * length {
            self.random.shuffle(&mut order);
            let mut is_enabled = false;
            for &rule in &order {
                budget.spend(self.tiers[tier].moves[rule].cost)?;
                let mut half = || Lanes::random(&mut self.random);
                let wanted = (half() | half()) & (!neglected[rule] | (half() & half() & half()));
                let [taken, changed] = self.tiers[tier].moves[rule].take(
                    &self.grounder.circuit,
                    &mut self.values,
                    wanted,
                    &mut self.random,
                );
                self.fired[rule] |= !taken.is_empty();
                if changed.is_empty() {
                    continue;
                }
                neglected[rule] =
                    neglected[rule] | (changed & tires & Lanes::random(&mut self.random));
                changed.iter().for_each(|lane| origins[lane].rules[ticks] = Some(rule as u16));
                (steps, ticks, moved, is_enabled) =
                    (steps + changed.count(), ticks + 1, moved | changed, true);
                if ticks == STRIDE {
                    self.keep_lanes(moved, &mut origins, &mut rows)?;
                    (ticks, moved) = (0, Lanes::NONE);
                }
            }
            if steps >= length * LANES || !is_enabled && self.random.bool() {
                break;
            }
        }
        self.keep_lanes(moved, &mut origins, &mut rows)?;
        self.store.refresh();
        Ok(())
    }

    fn keep_lanes(
        &mut self,
        lanes: Lanes,
        origins: &mut [Origin],
        rows: &mut Vec<u64>,
    ) -> Limited<()> {
        let words = self.store.words();
        self.grounder.budget.spend(100 * words + lanes.count() * (8 + words))?;
        to_rows(&self.values[1..=self.row.len()], rows);
        for lane in lanes.iter() {
            let id = self.keep(&rows[lane * words..][..words], origins[lane]);
            origins[lane] = Origin { parent: Some(id), ..Origin::default() };
        }
        Ok(())
    }

    fn keep(&mut self, row: &[u64], origin: Origin) -> SampleId {
        let (id, is_new) = self.store.add(row, origin);
        if is_new {
            self.store.all.push(id);
            self.file(id);
        }
        id
    }

    /// Notes a sample as one to start from.
    fn file(&mut self, id: SampleId) {
        let (tier, origin) = (self.tier(&[id]), self.store.origins[id as usize]);
        let before = origin.parent.map_or(Tally::default(), |it| self.tallies[it as usize]);
        let tally = origin.rules.iter().flatten().fold(before, |all, &it| all.with(it.into()));
        self.tallies.push(tally);
        self.tiers[tier].add(id, origin, tally);
    }

    /// Adds the states of a run, as far as the instance has them.
    pub fn add_run(&mut self, run: &Run) -> Vec<SampleId> {
        let (mut ids, mut origin) = (Vec::new(), Origin::default());
        for (number, state) in run.states.iter().enumerate() {
            let Some(places) = self.grounder.instance.encode(state) else { break };
            let id = self.keep(&self.store.packed(places.into_iter()), origin);
            origin = run.steps.get(number).map_or(origin, |step| Origin::after(id, step.rule));
            ids.push(id);
        }
        ids.last().into_iter().for_each(|&id| self.store.mark_as_telling(id));
        ids
    }

    /// Adds a state that satisfies the formula, if the rule leads to one from this sample.
    pub fn add_successor(
        &mut self,
        id: SampleId,
        rule: usize,
        formula: &Expr,
    ) -> Limited<Option<SampleId>> {
        let mut unrolling = Unrolling::from_row(self.setting, &self.grounder, self.bits(id));
        unrolling.extend(&[rule])?;
        let Some(bits) = unrolling.last_row(formula)? else { return Ok(None) };
        let row = self.store.packed((0..bits.len()).filter(|&place| bits[place]));
        let new = self.keep(&row, Origin::after(id, rule));
        self.fired[rule] = true;
        self.store.mark_as_telling(new);
        Ok(Some(new))
    }

    fn bits(&self, id: SampleId) -> Vec<bool> {
        (0..self.row.len()).map(|place| self.store.bit(id, place)).collect()
    }

    pub fn state(&self, id: SampleId) -> Limited<State> {
        let mut state = self.grounder.instance.decode(&mut |place| self.store.bit(id, place));
        self.setting.complete(&mut state, self.grounder.budget).map(|()| state)
    }

    /// The solver finds the arguments again, which are not kept.
    pub fn run_to(&self, id: SampleId) -> Limited<Run> {
        let parent = |&at: &SampleId| self.store.origins[at as usize].parent;
        let mut path = Vec::from_iter(std::iter::successors(Some(id), parent));
        path.reverse();
        let mut run = Run { states: vec![self.state(path[0])?], steps: Vec::new() };
        for pair in path.windows(2) {
            let mut unrolling =
                Unrolling::from_row(self.setting, &self.grounder, self.bits(pair[0]));
            for &rule in self.store.origins[pair[1] as usize].rules.iter().flatten() {
                unrolling.extend(&[usize::from(rule)])?;
            }
            let part = unrolling.any_run(Goal::Row(&self.bits(pair[1])))?.ok_or(Stop::Work)?;
            run.states.extend(part.states.into_iter().skip(1));
            run.steps.extend(part.steps);
        }
        Ok(run)
    }
}

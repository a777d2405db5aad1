//! The loop: take an open duty, and learn a lemma from each counterexample to it.

mod prune;
mod refute;

use super::claims::{ClaimId, Claims, Duty, Kind};
use super::learn::{
    Counterexample, Cube, Forbidden, Lifted, Pool, Scanner, Taste, Vocabulary, cheapest,
};
use super::prover::{Answer, Prover};
use super::sample::{Chaser, Samples};
use super::setting::Setting;
use crate::budget::{Budget, Limited, Phase};
use crate::formula::{Expr, PROCESSES, Universe, print};
use crate::invariant::Obstacle;
use crate::model::variables::Run;

/// The first samples get this much work, ...
const FIRST_SAMPLING: u64 = 1_000_000;
/// ... and sampling then gets this many hundredths of all work.
const SAMPLING_SHARE: u64 = 30;
/// A lemma this dear is more often a sign that the one before it is false.
const SUSPECT: u32 = 75;
const DEAR: u32 = 95;
const CHEAP: u32 = 60;
const FIRST_PATIENCE: usize = 4;
/// So is this number of counterexamples to one lemma.
const DOUBTFUL: usize = 3;

/// A proof that has outgrown so many instances needs a lemma for each size, and is given up.
const MAX_GROWTHS: usize = 5;

/// What has become of a property.
pub(crate) enum Finding {
    /// Formulas that are inductive together and exclude the unsafe states, in a finite instance.
    Candidate(Vec<String>),
    /// A run to an unsafe state.
    Violation(Run),
}

pub(super) struct Search<'a> {
    setting: &'a Setting,
    budget: &'a Budget<'a>,
    taste: Taste,
    pub claims: Claims,
    pub prover: Prover<'a>,
    samples: Samples<'a>,
    /// For the least sizes, and for the prover's.
    chasers: [Chaser<'a>; 2],
    vocabulary: Vocabulary,
    /// Lemmas that no sample refutes, but whose duties could not be met.
    banned: Vec<Forbidden>,
    /// Lemmas that have led to too many dear ones, and how many that is.
    suspects: Vec<Forbidden>,
    patience: usize,
    /// The properties that have no finding yet, and may still get one.
    pub open: Vec<usize>,
    findings: Vec<(usize, Finding)>,
    /// The latest counterexample, and the claim that it breaks.
    latest: Option<(Box<Counterexample>, ClaimId)>,
    /// The work that sampling has had, or `None` if there is nothing to sample.
    sampled: Option<u64>,
    walks: usize,
    /// How often the instance has grown, and whether no step has broken a lemma since.
    growths: usize,
    has_just_grown: bool,
}

impl<'a> Search<'a> {
    /// `facts` are known to be inductive.
    pub fn new(
        setting: &'a Setting,
        properties: &[usize],
        facts: &[Expr],
        (taste, seed): (Taste, u64),
        budget: &'a Budget<'a>,
    ) -> Limited<Self> {
        let (protocol, mut claims) = (&setting.protocol, Claims::default());
        for &property in properties {
            for part in Forbidden::all_of(&protocol.properties[property].unsafe_states, true) {
                claims.add(Kind::Property(property), part, 0, protocol);
            }
        }
        for fact in protocol.axioms().into_iter().chain(facts.to_vec()) {
            let forbidden = Forbidden { types: Vec::new(), formula: fact.clone().negated() };
            claims.add(Kind::Fact(fact), forbidden, 0, protocol);
        }
        Ok(Search {
            setting,
            budget,
            taste,
            claims,
            prover: Prover::new(setting, &setting.sizes, budget)?,
            samples: Samples::new(setting, &setting.sampled(&setting.sizes), seed, budget)?,
            chasers: Default::default(),
            suspects: Vec::new(),
            patience: FIRST_PATIENCE,
            vocabulary: Vocabulary::new(setting),
            banned: Vec::new(),
            open: properties.to_vec(),
            findings: Vec::new(),
            latest: None,
            sampled: Some(0),
            walks: 0,
            growths: 0,
            has_just_grown: false,
        })
    }

    /// Goes on for about this much work, or until there are findings.
    pub fn run(&mut self, work: u64) -> Limited<Vec<(usize, Finding)>> {
        let (end, sorts) =
            (self.budget.spent().saturating_add(work), &self.setting.protocol.signature.sorts);
        self.budget.report(|now| {
            let sized = self.prover.sizes().iter().zip(sorts).skip(1).filter(|it| it.1.is_sized);
            now.sizes.iter_mut().zip(sized).for_each(|(size, own)| *size = *own.0);
            now.length = self.prover.sizes()[PROCESSES];
        });
        while self.budget.spent() < end && self.findings.is_empty() {
            let Some((id, duty)) = self.next() else { break };
            match self.sampled {
                Some(own)
                    if own < FIRST_SAMPLING + self.budget.spent() * SAMPLING_SHARE / 100
                        && !self.samples.is_full() =>
                {
                    self.sample(own, id)?
                }
                _ => self.discharge(id, duty)?,
            }
        }
        let proved = Vec::from_iter(
            self.open
                .iter()
                .copied()
                .filter(|&it| self.claims.is_proved(&self.claims.parts(|own| own == it))),
        );
        if !proved.is_empty() {
            self.budget.enter(Phase::Simplification);
            self.prune(&self.claims.parts(|own| proved.contains(&own)))?;
            for property in proved {
                let texts =
                    self.texts(&self.claims.closure(&self.claims.parts(|own| own == property)));
                self.findings.push((property, Finding::Candidate(texts)));
            }
        }
        Ok(std::mem::take(&mut self.findings))
    }

    /// The cheapest claim first, since simple lemmas often make complicated ones needless.
    fn next(&self) -> Option<(ClaimId, Duty)> {
        let needed = self.claims.closure(&self.claims.parts(|own| self.open.contains(&own)));
        let open =
            Vec::from_iter(needed.iter().filter_map(|&id| Some((id, self.claims.open_duty(id)?))));
        self.budget.report(|now| {
            (now.phase, now.lemmas, now.obligations) =
                (Phase::Lemmas, Some(needed.len()), Some(open.len()))
        });
        open.into_iter().min_by_key(|it| self.claims[it.0].price)
    }

    /// The candidate does not hold for all sizes. It may be known to fail in this universe.
    pub fn grow(&mut self, universe: Option<&Universe>) -> Limited<()> {
        if self.growths == MAX_GROWTHS {
            self.open.clear();
            return Ok(());
        }
        let (setting, old) = (self.setting, self.prover.sizes());
        // The checker may not have had the time to make its flaw small.
        let wanted = |sort| universe.and_then(|it| it.sizes.get(sort).copied()?).unwrap_or(0);
        let mut sizes =
            setting.each_size(|it| wanted(it).clamp(old[it], old[it] + (2 << self.growths)));
        // A flaw that fits the sizes has numbers beyond the window.
        if sizes == old && universe.is_some() {
            let sorts = &setting.protocol.signature.sorts;
            sizes = setting.each_size(|sort| old[sort] + if sorts[sort].is_sized { 0 } else { 2 });
        }
        if sizes == old {
            sizes = setting.each_size(|sort| old[sort] + 1);
        }
        self.prover = Prover::new(setting, &sizes, self.budget)?;
        self.claims.reopen();
        (self.growths, self.has_just_grown) = (self.growths + 1, true);
        self.samples.grow(&setting.sampled(&sizes))?;
        self.vocabulary.forget_bits();
        self.sampled = Some(self.budget.spent() * SAMPLING_SHARE / 100);
        Ok(())
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        let (found, id) = self.latest.as_ref()?;
        let (mut state, mut step, budget) =
            (found.state.clone(), found.step.clone(), Budget::of(10_000_000));
        step.iter_mut()
            .map(|it| &mut it.1)
            .chain([&mut state])
            .try_for_each(|it| self.setting.complete(it, &budget))
            .ok()?;
        Some(Obstacle { state, step, broken: self.text(*id) })
    }

    /// The lemmas whose duties are all met, and rest on such lemmas only.
    pub fn settled(&self) -> Vec<String> {
        self.texts(&Vec::from_iter(
            self.claims.lemmas().into_iter().filter(|&id| self.claims.is_proved(&[id])),
        ))
    }

    /// All lemmas that no sample refutes, needed or not.
    pub fn lemmas(&self) -> Vec<String> {
        self.texts(&self.claims.lemmas())
    }

    fn text(&self, id: ClaimId) -> String {
        let signature = &self.setting.protocol.signature;
        match &self.claims[id].kind {
            Kind::Fact(fact) => print(fact, signature, &[]),
            _ => print(&self.claims[id].forbidden.lemma(signature), signature, &[]),
        }
    }

    fn texts(&self, ids: &[ClaimId]) -> Vec<String> {
        ids.iter()
            .filter(|&&id| !matches!(self.claims[id].kind, Kind::Property(_)))
            .map(|&id| self.text(id))
            .collect()
    }

    /// Meets the duty, learns a lemma from its counterexample, or drops the claim.
    fn discharge(&mut self, id: ClaimId, duty: Duty) -> Limited<()> {
        let lemmas = if duty == Duty::Initially { Vec::new() } else { self.claims.lemmas() };
        let found = match self.prover.decide(&self.claims, id, duty, &lemmas)? {
            Answer::Holds(used) => {
                self.claims.settle(id, duty, used);
                return Ok(());
            }
            Answer::Fails(found) => found,
        };
        if duty == Duty::Initially {
            self.samples.add_run(&Run { states: vec![found.state], steps: Vec::new() });
            self.give_up(id);
            return self.purge();
        }
        if duty != Duty::Follows && self.is_needless(id)? {
            self.claims.drop(id);
            return Ok(());
        }
        if std::mem::take(&mut self.has_just_grown) && self.taste.is_wide && self.growths > 1 {
            return self.tolerate(&found.state);
        }
        self.claims[id].counterexamples += 1;
        if self.claims[id].counterexamples >= DOUBTFUL && self.chase(id)? {
            return Ok(());
        }
        if !self.learn(id, duty, &found)? {
            self.give_up(id);
        } else if self.claims[id].dear_lemmas > self.patience && !self.claims[id].is_dropped {
            self.set_aside(id);
        }
        self.latest = Some((found, id));
        Ok(())
    }

    fn give_up(&mut self, id: ClaimId) {
        match self.claims[id].kind {
            Kind::Property(property) => self.open.retain(|&it| it != property),
            _ => {
                self.banned.push(self.claims[id].forbidden.clone());
                self.claims.drop(id);
            }
        }
    }

    /// A lemma that keeps calling for dear ones is most likely false, though no sample says so.
    fn set_aside(&mut self, id: ClaimId) {
        if matches!(self.claims[id].kind, Kind::Lemma(..)) {
            self.suspects.push(self.claims[id].forbidden.clone());
            self.claims.drop(id);
        }
        if self.suspects.len() > 2 * self.patience || !self.claims[id].is_dropped {
            self.suspects.clear();
            self.patience += self.patience / 2;
            self.claims[id].dear_lemmas = 0;
        }
        let needed = self.claims.closure(&self.claims.parts(|own| self.open.contains(&own)));
        for other in self.claims.lemmas() {
            let is_idle = !needed.contains(&other) || self.suspects.is_empty();
            if self.claims[other].price >= SUSPECT && is_idle && !self.claims.is_proved(&[other]) {
                self.claims.drop(other);
            }
        }
    }

    /// Says whether the counterexample has led to a new lemma, or to a sample that refutes the claim.
    fn learn(&mut self, id: ClaimId, duty: Duty, found: &Counterexample) -> Limited<bool> {
        let (setting, signature) = (self.setting, &self.setting.protocol.signature);
        let mut best: Option<(Cube, u32)> = None;
        let stages = [(false, CHEAP), (true, CHEAP), (false, u32::MAX), (true, u32::MAX)];
        for (is_wide, most) in stages.into_iter().skip(usize::from(self.taste.is_wide)) {
            let mut lifted = Lifted::new(setting, found, &self.claims[id].forbidden, self.budget)?;
            let pool = Pool::new(
                setting,
                &mut lifted,
                &mut self.vocabulary,
                Taste { is_wide, ..self.taste },
            )?;
            let mut scanner =
                Scanner { samples: &mut self.samples, vocabulary: &mut self.vocabulary };
            if let Some(sample) = scanner.find(&pool.lifted)?
                && self.refute(id, duty, sample.id)?
            {
                return Ok(true);
            }
            let (claims, banned) = (&self.claims, [&self.banned, &self.suspects]);
            let is_banned = |cube: &_, scanner: &Scanner| {
                let new = Forbidden::of(cube, scanner.vocabulary, signature);
                banned.iter().any(|it| it.contains(&new))
                    || claims.lemmas().iter().any(|&it| claims[it].forbidden == new)
            };
            let mut scanner =
                Scanner { samples: &mut self.samples, vocabulary: &mut self.vocabulary };
            best = best
                .into_iter()
                .chain(cheapest(&mut scanner, &pool, most, &is_banned)?)
                .min_by_key(|it| it.1);
            if best.as_ref().is_some_and(|it| it.1 < DEAR) {
                break;
            }
        }
        let Some((cube, price)) = best else { return Ok(false) };
        let (forbidden, tested) =
            (Forbidden::of(&cube, &self.vocabulary, signature), self.samples.store.all.0.len());
        self.claims.add(Kind::Lemma(cube, tested), forbidden, price, &setting.protocol);
        self.claims[id].dear_lemmas += usize::from(price >= DEAR);
        if price >= SUSPECT && !self.chase(id)? && !self.samples.is_full() {
            self.attack(id)?;
            self.purge()?;
        }
        Ok(true)
    }
}

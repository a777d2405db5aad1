//! One search, and how it takes the steps of the loop.

mod learn;
mod prune;
mod refute;

use super::claims::{Claims, Kind};
use super::learn::{Counterexample, Forbidden, Taste, Vocabulary};
use super::prover::Prover;
use super::sample::{Chaser, Samples};
use super::setting::Setting;
use crate::budget::{Budget, Limited, Phase};
use crate::engine::lemmas::ledger::{ClaimId, Duty, Ledger};
use crate::engine::lemmas::search::{Answer, Finding, Logic, SAMPLING_SHARE, search};
use crate::formula::{Expr, PROCESSES, Universe, print};
use crate::invariant::Obstacle;
use crate::model::variables::Run;
use learn::Suspects;

/// The first samples get this much work.
const FIRST_SAMPLING: u64 = 1_000_000;
/// A proof that has outgrown so many instances needs a lemma for each size, and is given up.
const MAX_GROWTHS: usize = 5;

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
    suspects: Suspects,
    /// The properties that have no finding yet, and may still get one.
    pub open: Vec<usize>,
    findings: Vec<(usize, Finding)>,
    /// The latest counterexample, and the claim that it breaks.
    latest: Option<(Counterexample, ClaimId)>,
    /// The work that sampling has had, or `None` if there is nothing to sample.
    sampled: Option<u64>,
    walks: usize,
    /// How often the instance has grown, and whether no step has broken a lemma since.
    growths: usize,
    has_just_grown: bool,
    /// The claims of the candidate before that.
    inherited: Vec<ClaimId>,
    /// The number of samples and the lemmas from before a state was tolerated, if one is.
    sound: Option<(usize, Vec<ClaimId>)>,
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
            suspects: Suspects::default(),
            vocabulary: Vocabulary::new(setting),
            banned: Vec::new(),
            open: properties.to_vec(),
            findings: Vec::new(),
            latest: None,
            sampled: Some(0),
            walks: 0,
            growths: 0,
            has_just_grown: false,
            inherited: Vec::new(),
            sound: None,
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
        search(self, end, self.budget)?;
        let is_proved = |&property: &usize| {
            self.claims
                .parts(|own| own == property)
                .iter()
                .all(|&id| self.claims.ledger.is_proved(id))
        };
        let proved = Vec::from_iter(self.open.iter().copied().filter(is_proved));
        if !proved.is_empty() {
            self.budget.enter(Phase::Simplification);
            self.prune(&self.claims.parts(|own| proved.contains(&own)))?;
            for property in proved {
                let texts = self.texts(&self.claims.needed(|own| own == property));
                self.findings.push((property, Finding::Proof(texts)));
            }
        }
        Ok(std::mem::take(&mut self.findings))
    }

    /// The claims that the open properties rest on.
    fn needed(&self) -> Vec<ClaimId> {
        self.claims.needed(|own| self.open.contains(&own))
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
        self.inherited = self.needed();
        self.claims.ledger.reopen();
        (self.growths, self.has_just_grown) = (self.growths + 1, true);
        self.samples.grow(&setting.sampled(&sizes))?;
        self.vocabulary.forget_bits();
        // The new sizes are sampled first, since the flaw may be that of a false lemma.
        self.sampled = Some(self.budget.spent() * SAMPLING_SHARE / 140);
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
            self.claims.lemmas().into_iter().filter(|&id| self.claims.ledger.is_proved(id)),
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
}

impl Logic for Search<'_> {
    type Counterexample = Counterexample;

    fn ledger(&mut self) -> &mut Ledger {
        &mut self.claims.ledger
    }

    /// The cheapest claim first, since simple lemmas often make complicated ones needless.
    fn next(&mut self) -> Option<(ClaimId, Duty)> {
        let open = self
            .needed()
            .into_iter()
            .filter_map(|id| Some((id, self.claims.ledger.open_duty(id)?)));
        open.min_by_key(|it| self.claims[it.0].price).filter(|_| self.findings.is_empty())
    }

    fn effort(&self) -> Option<[u64; 2]> {
        let own = self.sampled.filter(|_| !self.samples.is_full())?;
        Some([own.saturating_sub(FIRST_SAMPLING), self.budget.spent()])
    }

    fn sample(&mut self, id: ClaimId) -> Limited<()> {
        self.walk(id)
    }

    fn decide(&mut self, id: ClaimId, duty: Duty) -> Limited<Option<Answer<Counterexample>>> {
        let lemmas = if duty == Duty::Initially { Vec::new() } else { self.claims.lemmas() };
        let answer = self.prover.decide(&self.claims, id, duty, &lemmas)?;
        if matches!((&answer, duty), (Answer::Fails(_), Duty::Step(_))) && self.is_needless(id)? {
            self.claims.drop(id);
            return Ok(None);
        }
        Ok(Some(answer))
    }

    fn learn(&mut self, id: ClaimId, duty: Duty, found: &Counterexample) -> Limited<bool> {
        self.latest = Some((found.clone(), id));
        // A counterexample with more names than a lemma can have ends the claim, and not the search.
        let budget = self.budget;
        Ok(self.doubt(id, found)?
            || budget.attempt(u64::MAX, || self.add_lemma(id, duty, found))? == Some(true))
    }

    /// Steps from samples have been tried while learning, so what is left is an initial state.
    fn refute(&mut self, _: ClaimId, duty: Duty, found: &Counterexample) -> Limited<bool> {
        if duty == Duty::Initially {
            self.samples.add_run(&Run { states: vec![found.state.clone()], steps: Vec::new() });
            self.purge()?;
        }
        Ok(false)
    }

    fn give_up(&mut self, id: ClaimId, _: Duty, _: Counterexample) {
        match self.claims[id].kind {
            Kind::Property(property) => self.open.retain(|&it| it != property),
            _ => {
                self.banned.push(self.claims[id].forbidden.clone());
                self.claims.drop(id);
            }
        }
    }
}

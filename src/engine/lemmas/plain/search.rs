//! What one search keeps from turn to turn, and how it ends with proofs.

use rustc_hash::FxHashMap;

use super::cubes::{Cube, Statement, Vocabulary};
use super::learning::Pool;
use super::obstacle::{Failure, obstacle};
use super::sampling::Marks;
use super::wording::{Wording, statement};
use crate::budget::{Budget, Limited, Phase};
use crate::engine::lemmas::Finding;
use crate::engine::lemmas::ledger::ClaimId;
use crate::invariant::Obstacle;

/// The search for one protocol, whose properties it knows by their numbers.
pub(super) struct Lemmas<'v> {
    pub vocabulary: &'v Vocabulary<'v>,
    pub budget: &'v Budget<'v>,
    pub pool: Pool<'v>,
    /// For each lemma, the samples that it has been tested on.
    pub marks: FxHashMap<ClaimId, Marks>,
    /// Cubes that no sample satisfies, but whose duties could not be met.
    pub banned: Vec<Cube>,
    /// The properties that are asked for and have no finding yet.
    wanted: Vec<usize>,
    findings: Vec<(usize, Finding)>,
    /// For each property, the first dead end of its proof, or else its latest counterexample.
    failures: Vec<Option<Failure>>,
    pub latest: Option<Failure>,
    wording: Wording,
    /// The work of the runs that have ended, sampling included.
    pub work: u64,
}

impl<'v> Lemmas<'v> {
    pub fn new(vocabulary: &'v Vocabulary<'v>, budget: &'v Budget<'v>) -> Self {
        Lemmas {
            vocabulary,
            budget,
            pool: Pool::new(vocabulary, budget),
            marks: FxHashMap::default(),
            banned: Vec::new(),
            wanted: Vec::new(),
            findings: Vec::new(),
            failures: vec![None; vocabulary.protocol.properties.len()],
            latest: None,
            wording: Wording::default(),
            work: 0,
        }
    }

    /// Asks for a finding on a property, unless it has been asked for before.
    pub fn want(&mut self, property: usize) {
        let is_new = !self.pool.prover.is_dropped[property] && !self.pool.ledger.is_root(property);
        if is_new && self.vocabulary.is_supported() {
            self.wanted.push(property);
            self.pool.ledger.want(property);
        }
    }

    /// Takes a property, which must be its own lemma, for one that is known to be inductive.
    pub fn assume(&mut self, property: usize) {
        self.pool.ledger.grant(property);
        self.pool.prover.usable[property] = true;
    }

    /// Whether a finding on the property may still come. If none has, no lemmas of its shape will do.
    pub fn is_open(&self, property: usize) -> bool {
        self.wanted.contains(&property)
    }

    /// The number of such properties.
    pub fn open(&self) -> usize {
        self.wanted.len()
    }

    pub fn is_idle(&self) -> bool {
        self.wanted.is_empty()
    }

    /// Ends the work on a property that has been decided some other way.
    pub fn forget(&mut self, property: usize) {
        if self.is_open(property) {
            self.conclude(property, None);
        }
    }

    /// The new findings with their properties, after a turn.
    pub fn findings(&mut self) -> Limited<Vec<(usize, Finding)>> {
        let budget = self.budget;
        let is_proved = |it: &&usize| self.pool.ledger.is_proved(**it);
        let (proved, open): (Vec<usize>, _) = self.wanted.iter().partition(is_proved);
        self.wanted = open;
        if !proved.is_empty() {
            budget.enter(Phase::Simplification);
            self.pool.prune(&proved, |id| self.wording.has(id), self.work)?;
            let proofs = self.wording.proofs(&proved, &mut self.pool, self.work / 2, budget)?;
            self.findings.extend(proved.into_iter().zip(proofs.into_iter().map(Finding::Proof)));
        }
        Ok(std::mem::take(&mut self.findings))
    }

    /// A step that keeps a property from being proved.
    pub fn obstacle(&self, property: usize) -> Option<Obstacle> {
        let needed = self.pool.lemmas().filter(|it| self.pool.ledger.is_needed(it.0));
        let lemmas = needed.map(|it| statement(&Statement::Cube(it.1.clone()), self.vocabulary));
        let failure = self.failures[property].as_ref().or(self.latest.as_ref());
        obstacle(property, &Vec::from_iter(lemmas), failure, self.vocabulary)
    }

    pub fn give_up(&mut self, id: ClaimId, failure: Option<Failure>) {
        for &property in &self.wanted {
            if self.failures[property].is_none()
                && self.pool.ledger.closure(&[property]).contains(&id)
            {
                self.failures[property].clone_from(&failure);
            }
        }
        match &self.pool.prover.statements[id] {
            Statement::Cube(cube) => {
                self.banned.push(cube.clone());
                self.pool.drop(&[id]);
            }
            &Statement::Property(number) => self.conclude(number, None),
        }
    }

    pub fn conclude(&mut self, property: usize, finding: Option<Finding>) {
        if self.wanted.contains(&property) {
            self.wanted.retain(|&other| other != property);
            self.findings.extend(finding.map(|finding| (property, finding)));
        }
        self.pool.drop(&[property]);
    }
}

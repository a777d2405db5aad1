//! The properties and the lemmas of a search: how they join, and how they leave.

use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::{ClaimId, Duty, Ledger};
use crate::engine::lemmas::plain::cubes::{Cube, Statement, Vocabulary};
use crate::engine::lemmas::plain::queries::{Prover, Verdict};

/// A lemma that nothing rests on is kept for later if it has at most so many literals.
const KEPT_LITERALS: usize = 3;
/// Pruning asks the solver only in proofs of at most so many lemmas. It hardly finds more than
/// propagation does.
const THOROUGH: usize = 24;

/// The first claims are the protocol's properties, in their order.
pub(crate) struct Pool<'v> {
    pub vocabulary: &'v Vocabulary<'v>,
    budget: &'v Budget<'v>,
    pub prover: Prover<'v>,
    pub ledger: Ledger,
    /// The lemmas that have not been dropped.
    alive: Vec<ClaimId>,
    /// For each variable, the number of literals about it in those.
    pub popularity: Vec<u32>,
    /// The lemmas dropped since the solvers were made.
    garbage: usize,
}

impl<'v> Pool<'v> {
    pub fn new(vocabulary: &'v Vocabulary<'v>, budget: &'v Budget<'v>) -> Self {
        let protocol = vocabulary.protocol;
        let mut pool = Pool {
            vocabulary,
            budget,
            prover: Prover::new(vocabulary, budget),
            ledger: Ledger::default(),
            alive: Vec::new(),
            popularity: vec![0; protocol.signature.variables.len()],
            garbage: 0,
        };
        (0..protocol.properties.len()).for_each(|it| pool.add(Statement::Property(it)));
        pool
    }

    pub fn lemmas(&self) -> impl Iterator<Item = (ClaimId, &Cube)> {
        self.alive.iter().filter_map(|&id| match &self.prover.statements[id] {
            Statement::Cube(cube) => Some((id, cube)),
            Statement::Property(_) => None,
        })
    }

    /// Whether it has the lemma, under some naming of the processes.
    pub fn has(&self, cube: &Cube) -> bool {
        let is_alike =
            |it: &&Cube| it.processes == cube.processes && it.literals.len() == cube.literals.len();
        let namings = self.vocabulary.injections(cube.processes, cube.processes);
        self.lemmas().map(|it| it.1).filter(is_alike).any(|known| {
            namings
                .iter()
                .any(|to| cube.literals.iter().all(|it| known.literals.contains(&it.renamed(to))))
        })
    }

    /// The properties that could be assumed as they are written, and are not yet.
    pub fn spare_facts(&self) -> impl Iterator<Item = usize> {
        let Prover { usable, is_dropped, .. } = &self.prover;
        let properties = self.vocabulary.is_own_lemma.iter().enumerate();
        properties.filter(|&(it, &is_own)| is_own && !usable[it] && !is_dropped[it]).map(|it| it.0)
    }

    pub fn add(&mut self, statement: Statement) {
        let vocabulary = self.vocabulary;
        let rules = 0..vocabulary.protocol.rules.len();
        self.ledger.add(match &statement {
            Statement::Cube(cube) => {
                let variables = vocabulary.variables_of(cube);
                variables.iter().for_each(|variable| self.popularity[variable] += 1);
                self.alive.push(self.prover.statements.len());
                Duty::of_lemma(rules.filter(|&it| vocabulary.written[it].intersects(&variables)))
            }
            &Statement::Property(it) if vocabulary.is_own_lemma[it] => Duty::of_lemma(rules),
            Statement::Property(_) => vec![Duty::Follows],
        });
        self.prover.add(statement);
    }

    /// Reopens what rests on the claims. Long lemmas that nothing needs then go with them.
    pub fn drop(&mut self, dropped: &[ClaimId]) {
        let mut dropped = dropped.to_vec();
        while !dropped.is_empty() {
            self.ledger.drop(&dropped);
            self.garbage += dropped.len();
            for id in dropped {
                (self.prover.usable[id], self.prover.is_dropped[id]) = (false, true);
                if let Statement::Cube(cube) = &self.prover.statements[id] {
                    let variables = self.vocabulary.variables_of(cube);
                    variables.iter().for_each(|variable| self.popularity[variable] -= 1);
                }
            }
            self.alive.retain(|&id| !self.prover.is_dropped[id]);
            let idle = self.lemmas().filter(|it| !self.ledger.is_needed(it.0));
            dropped =
                idle.filter(|it| it.1.literals.len() > KEPT_LITERALS).map(|it| it.0).collect();
        }
        if self.garbage > 50 + self.alive.len() {
            self.garbage = 0;
            self.prover.reset();
        }
    }

    /// Drops a lemma if the others can do its part: by propagation alone, if `is_hasty`.
    pub fn do_without(&mut self, id: ClaimId, is_hasty: bool) -> Limited<bool> {
        if !matches!(self.prover.statements[id], Statement::Cube(_)) {
            return Ok(false);
        }
        self.budget.spend(self.alive.len())?;
        (self.prover.usable[id], self.prover.is_hasty) = (false, is_hasty);
        let users = self.ledger.users(id);
        let uses = self.show_again(&users);
        (self.prover.usable[id], self.prover.is_hasty) = (true, false);
        let Some(uses) = uses? else { return Ok(false) };
        for ((user, duty), used) in users.into_iter().zip(uses) {
            self.ledger.settle(user, duty, used);
        }
        self.budget.spend(10 * self.alive.len())?;
        self.drop(&[id]);
        Ok(true)
    }

    /// Shows a proof's duties again without some of its lemmas, if the others suffice. Only
    /// the record of what rests on what changes.
    pub fn spare(&mut self, root: ClaimId, kept: &[ClaimId], spared: &[ClaimId]) -> Limited<bool> {
        self.budget.spend(self.prover.usable.len() * spared.len())?;
        let mut users: Vec<_> = spared.iter().flat_map(|&id| self.ledger.users(id)).collect();
        users.retain(|user| user.0 == root || kept.contains(&user.0));
        let mut usable = vec![false; self.prover.usable.len()];
        kept.iter().for_each(|&id| usable[id] = true);
        let usable = std::mem::replace(&mut self.prover.usable, usable);
        self.prover.is_hasty = kept.len() > THOROUGH;
        let uses = self.show_again(&users);
        (self.prover.usable, self.prover.is_hasty) = (usable, false);
        let Some(uses) = uses? else { return Ok(false) };
        for ((user, duty), used) in users.into_iter().zip(uses) {
            self.ledger.settle(user, duty, used);
        }
        Ok(true)
    }

    /// What each duty now rests on, if all hold.
    fn show_again(&mut self, all: &[(ClaimId, Duty)]) -> Limited<Option<Vec<Vec<ClaimId>>>> {
        let mut uses = Vec::new();
        for &(user, duty) in all {
            let (statement, mut used) = (self.prover.statements[user].clone(), Vec::new());
            match self.prover.decide(&statement, duty, &mut 0, &mut used)? {
                Verdict::Holds => uses.push(used),
                _ => return Ok(None),
            }
        }
        Ok(Some(uses))
    }

    /// Drops from the proofs of some properties the lemmas that the others imply or can replace,
    /// the youngest first, for about so much work. The properties may be assumed from here on.
    pub fn prune(
        &mut self,
        roots: &[ClaimId],
        is_fixed: impl Fn(ClaimId) -> bool,
        work: u64,
    ) -> Limited<()> {
        let (budget, mut proved) = (self.budget, self.ledger.closure(roots));
        let properties = self.vocabulary.is_own_lemma.len();
        let is_own = |id: ClaimId| id >= properties || self.vocabulary.is_own_lemma[id];
        let mut usable = std::mem::take(&mut self.prover.usable);
        proved.iter().for_each(|&id| usable[id] = is_own(id));
        let mut candidates: Vec<ClaimId> =
            proved.iter().copied().filter(|&id| !is_fixed(id)).collect();
        candidates.sort_unstable();
        let ended = budget.attempt(work.max(100_000), || {
            while let Some(id) = candidates.pop() {
                self.prover.usable = vec![false; usable.len()];
                proved.iter().for_each(|&id| self.prover.usable[id] = usable[id]);
                if proved.contains(&id) && self.do_without(id, proved.len() > THOROUGH)? {
                    proved = self.ledger.closure(roots);
                }
            }
            Ok(())
        });
        usable.iter_mut().zip(&self.prover.is_dropped).for_each(|(it, is_gone)| *it &= !is_gone);
        self.prover.usable = usable;
        if ended?.is_none() {
            self.prover.reset();
        }
        Ok(())
    }
}

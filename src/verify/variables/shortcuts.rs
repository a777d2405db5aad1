//! Proofs that need no search for lemmas in the whole model.

use indexmap::IndexSet;

use super::{LEMMA_WORK, Turns, facts};
use crate::budget::Limited;
use crate::check::formulas::{Checked, prove_together};
use crate::engine::lemmas;
use crate::engine::lemmas::plain::{Portfolio, Vocabularies};
use crate::formula::Expr;
use crate::invariant::{Invariant, Proof, Stage, Verdict};

/// The work of checking the listed properties as they stand. The more there are, the likelier it is
/// that they are meant as a proof, so each pair of them adds a share.
pub(super) const WORK_AS_WRITTEN: u64 = 10_000_000;
const MAX_SHARES: u64 = 400;
/// The shares of the first try. A false property can use up any number, so the searches come before
/// each further try, which gets four times as many.
const FIRST_SHARES: u64 = 6;
/// The work of looking for a proof among formulas that were not meant as one.
const SALVAGING_WORK: u64 = 30_000_000;

impl Turns<'_, '_> {
    /// Tries the formulas for each open property as its proof.
    pub(super) fn prove_from(&mut self, formulas: impl Fn(usize) -> Vec<Expr>) -> Limited<()> {
        let (protocol, mut proofs) = (&self.variables.protocol, Vec::new());
        for &property in &self.open {
            let proof = facts::proof(protocol, property, &formulas(property), self.budget)?;
            proofs.extend(proof.map(|texts| (property, texts)));
        }
        proofs.iter().for_each(|proof| self.lemmas.forget(proof.0));
        self.accept_formulas(proofs)
    }

    /// The properties under `[always]` that are not known to be unsafe.
    pub(super) fn listed(&self) -> Vec<usize> {
        let own = self.variables.protocol.own_properties();
        (0..own.len()).filter(|it| own[*it].is_always && !self.refuted.contains(it)).collect()
    }

    /// What the user has listed may be a proof as it stands, though lemmas cannot follow it. Keeps the
    /// smallest step that breaks one of those properties, if they are not inductive together.
    pub(super) fn prove_as_written(&mut self, equations: &[Expr]) -> Limited<()> {
        let (protocol, budget) = (&self.variables.protocol, self.budget);
        if self.open.is_empty() || self.judge.options.stage == Some(Stage::Bugs) {
            return Ok(());
        }
        let listed = self.listed();
        let own = listed.iter().chain(&self.open).map(|&it| &protocol.properties[it]);
        let formulas = own.filter_map(facts::formula).chain(equations.iter().cloned());
        let texts = IndexSet::<_>::from_iter(formulas.map(|it| facts::text(&it, protocol)));
        let texts = Vec::from_iter(texts.iter().map(String::as_str));
        let most = (1 + listed.len().pow(2) as u64).min(MAX_SHARES);
        let shares = self.shares_as_written.take().unwrap_or(FIRST_SHARES).min(most);
        let work = WORK_AS_WRITTEN * shares;
        let together =
            prove_together(protocol, &self.open, &texts, (self.judge.threads, work), budget)?;
        self.shares_as_written = (together.is_cut_short && shares < most).then_some(4 * shares);
        let mut short = Vec::new();
        for proof in together.proofs {
            let property = proof.property();
            self.lemmas.forget(property);
            match facts::pruned(protocol, property, proof.texts(), budget)? {
                Some(texts) => short.push((property, texts)),
                None => self.accept_checked(&proof),
            }
        }
        self.broken = together.flaw.and_then(|flaw| flaw.obstacle);
        self.accept_formulas(short)
    }

    /// A part of the initial condition may hold for ever, and say what no lemma can.
    pub(super) fn prove_from_initial(&mut self) -> Limited<()> {
        let protocol = &self.variables.protocol;
        let own = self.open.iter().filter_map(|&it| facts::formula(&protocol.properties[it]));
        let formulas = protocol.initial.conjuncts().into_iter().chain(own);
        let texts = IndexSet::<_>::from_iter(formulas.map(|it| facts::text(&it, protocol)));
        self.prove_from_some(&Vec::from_iter(texts))
    }

    /// Proves what it quickly can from those of the formulas that are inductive together.
    pub(super) fn prove_from_some(&mut self, texts: &[String]) -> Limited<()> {
        if !self.open.is_empty() && self.judge.options.stage != Some(Stage::Bugs) {
            let texts = Vec::from_iter(texts.iter().map(String::as_str));
            let (protocol, limits) =
                (&self.variables.protocol, (self.judge.threads, SALVAGING_WORK));
            let together = prove_together(protocol, &self.open, &texts, limits, self.budget)?;
            together.proofs.iter().for_each(|proof| self.accept_checked(proof));
        }
        Ok(())
    }

    /// These very texts have passed the checker, so it is not asked again.
    pub(super) fn accept_checked(&mut self, proof: &Checked) {
        self.accept_texts(proof.property(), proof.texts().to_vec());
    }

    /// Only for texts that the checker has just confirmed as a proof of the property.
    pub(super) fn accept_texts(&mut self, property: usize, texts: Vec<String>) {
        let formulas = texts.into_iter().map(Invariant::Formula).collect();
        let verdict = Verdict::Safe(Proof::new(&self.judge.model.body, Stage::Lemmas, formulas));
        let outcome = self.judge.outcome(property, verdict, None, self.start, self.budget);
        self.settle(property, outcome);
    }

    /// Gives a first turn to each part of the model that some properties alone depend on. Samples
    /// of the whole would spend most of their work on the other parts.
    pub(super) fn prove_slices(&mut self) -> Limited<()> {
        let (protocol, mut proofs) = (&self.variables.protocol, Vec::new());
        for slice in protocol.slices(&self.open, protocol.signature.variables.len() * 2 / 3) {
            let vocabularies = Vocabularies::new(&slice.protocol, self.budget)?;
            let mut lemmas = Portfolio::new(&vocabularies, self.budget);
            (0..slice.properties.len()).for_each(|property| lemmas.want(property));
            for (property, finding) in lemmas.run(LEMMA_WORK)? {
                if let lemmas::Finding::Proof(texts) = finding {
                    proofs.push((slice.properties[property], texts));
                }
            }
        }
        self.accept_formulas(proofs)
    }
}

//! Finds whole states that show a user what has stopped a proof.

use std::ops::Range;

use super::cubes::{Counterexample, Cube, Literal, Statement, Vocabulary};
use super::wording::{Speaker, statement};
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::Duty;
use crate::engine::states::{some_state, some_step};
use crate::formula::{Expr, Universe, print};
use crate::invariant::Obstacle;

/// Each way to find one has its own account, since they are asked for when a limit has struck.
const WORK: u64 = 2_000_000;
/// The most processes in a step that no counterexample has led to.
const LARGEST: usize = 6;

#[derive(Clone)]
pub(super) struct Failure {
    pub statement: Statement,
    pub duty: Duty,
    pub counterexample: Counterexample,
}

/// A step from a state that satisfies the lemmas to one that breaks a lemma or the property. It is
/// that of the failure if possible. Where the lemmas are too many to be satisfied in time, they are left out.
pub(super) fn obstacle(
    property: usize,
    lemmas: &[Expr],
    failure: Option<&Failure>,
    vocabulary: &Vocabulary,
) -> Option<Obstacle> {
    let (finder, own) = (Finder(vocabulary), statement(&Statement::Property(property), vocabulary));
    let of_step = failure.filter(|it| it.duty.rule().is_some());
    let given = |lemmas: &[Expr]| {
        let claims = [std::slice::from_ref(&own), lemmas].concat();
        of_step.and_then(|it| finder.of_failure(it, lemmas)).or_else(|| finder.anywhere(&claims))
    };
    let without_lemmas = || if lemmas.is_empty() { None } else { given(&[]) };
    given(lemmas).or_else(without_lemmas).or_else(|| finder.of_failure(failure?, &[]))
}

struct Finder<'v>(&'v Vocabulary<'v>);

impl Finder<'_> {
    /// A pointer that must be at some process may need one more than the counterexample names.
    fn of_failure(&self, failure: &Failure, lemmas: &[Expr]) -> Option<Obstacle> {
        let Counterexample { lifted, whole } = &failure.counterexample;
        let all: Vec<Literal> = whole.plain_literals().chain(lifted.literals.clone()).collect();
        let (whole, claim) =
            (Cube::new(whole.processes, all), statement(&failure.statement, self.0));
        let extras = 0..=usize::from(self.0.fixed().is_none());
        [&whole, lifted].into_iter().find_map(|cube| {
            let (fits, budget) =
                (Speaker::new(self.0, cube.processes).somewhere(cube), Budget::of(WORK));
            extras.clone().find_map(|extra| {
                let (size, claims) = (cube.processes + extra, std::slice::from_ref(&claim));
                let Some(rule) = failure.duty.rule() else {
                    return self.state(size, fits.clone(), &claim, &budget).ok()?;
                };
                let given = Expr::all([fits.clone()].into_iter().chain(lemmas.to_vec()));
                self.step(size, given, rule..rule + 1, claims, &budget).ok()?
            })
        })
    }

    fn anywhere(&self, claims: &[Expr]) -> Option<Obstacle> {
        let (budget, rules) = (Budget::of(WORK), 0..self.0.protocol.rules.len());
        let mut sizes = self.0.fixed().map_or(1..=LARGEST, |fixed| fixed..=fixed);
        sizes.find_map(|size| {
            self.step(size, Expr::Bool(true), rules.clone(), claims, &budget).ok()?
        })
    }

    fn state(
        &self,
        size: usize,
        given: Expr,
        claim: &Expr,
        budget: &Budget,
    ) -> Limited<Option<Obstacle>> {
        let (protocol, breaks) = (self.0.protocol, Expr::all([given, claim.clone().negated()]));
        let state =
            some_state(protocol, &Universe::least(&protocol.signature, size), &breaks, budget)?;
        Ok(state.map(|state| Obstacle {
            state,
            step: None,
            broken: print(claim, &protocol.signature, &[]),
        }))
    }

    /// The claims hold before it, and one of them does not after it.
    fn step(
        &self,
        size: usize,
        given: Expr,
        rules: Range<usize>,
        claims: &[Expr],
        budget: &Budget,
    ) -> Limited<Option<Obstacle>> {
        let (protocol, universe) =
            (self.0.protocol, Universe::least(&self.0.protocol.signature, size));
        let before = Expr::all([given].into_iter().chain(claims.to_vec()));
        for claim in claims {
            let ends = [&before, &claim.clone().negated()];
            if let Some((state, step, target)) =
                some_step(protocol, &universe, rules.clone(), ends, budget)?
            {
                let broken = print(claim, &protocol.signature, &[]);
                return Ok(Some(Obstacle { state, step: Some((step, target)), broken }));
            }
        }
        Ok(None)
    }
}

//! The logic for protocols with several sorts, numbers and counts.
//!
//! All happens in one finite instance, as a circuit ([`ground`]):
//!
//! 1. Random walks through it collect reachable states ([`sample`]).
//! 2. The solver looks for a step that breaks a lemma ([`prover`]).
//! 3. The cheapest part of that step's source that no sample satisfies is a new lemma ([`learn`]).
//!    If a sample satisfies all of it, the step is taken from there, and refutes the old one.
//! 4. Once no step breaks a lemma, they are a *candidate*. Only the checker can say whether they hold
//!    for all sizes. If they do not, the instance grows, and the [`search`] goes on.

mod claims;
mod derived;
mod ground;
mod learn;
mod portfolio;
mod probe;
mod prover;
mod sample;
mod search;
mod setting;
#[cfg(test)]
mod tests;
mod unroll;

pub(crate) use portfolio::Portfolio;
pub(crate) use setting::Setting;

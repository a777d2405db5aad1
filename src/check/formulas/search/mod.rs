//! The search for certificates and for flaws. Nothing here is trusted: a certificate comes only from
//! the core, and a flaw only from the evaluator.
//!
//! [`schedule`] shares out the work to each [`worker`]. [`duty`] poses one question to a [`prover`]. That lets the
//! [`solver`] [`justify`] the question's formulas, and then looks in a [`round`] for laws that those
//! reasons break: of [`equality`], [`numbers`], [`counts`] and [`instances`]. If there is none, the
//! [`model`], with what [`definitions`] add to it, becomes a [`state`].

mod counts;
mod definitions;
mod duty;
mod equality;
mod inequality;
mod instances;
mod justify;
mod lattice;
mod model;
mod numbers;
mod prover;
mod round;
mod schedule;
mod simplex;
mod solver;
mod state;
mod traits;
mod worker;

pub(super) use schedule::Search;
pub(super) use worker::Setback;

//! From a counterexample to a lemma: lift it to the literals that make it one, add others that are
//! true of it, and find the cheapest few that no sample satisfies.

mod atoms;
mod counters;
mod cover;
mod cube;
mod lift;
mod offers;
mod pool;
mod quantified;
mod rows;
mod scan;
mod templates;
mod terms;
mod universals;
mod view;
mod widen;
mod wording;

pub(super) use cover::cheapest;
pub(super) use cube::{Cube, Vocabulary};
pub(super) use lift::{Counterexample, Lifted};
pub(super) use offers::Taste;
pub(super) use pool::Pool;
pub(super) use scan::Scanner;
pub(super) use wording::Forbidden;

//! Makes lemmas of counterexamples, and keeps track of what rests on each.

mod generalize;
mod pool;
mod widen;

pub(super) use generalize::Generalizer;
pub(super) use pool::Pool;
pub(super) use widen::{sources, widenings};

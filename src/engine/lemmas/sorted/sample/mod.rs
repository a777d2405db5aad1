//! Reachable states, which no lemma may exclude. They come from random walks, 256 at a time: each
//! bit of a row is a word with one *lane* for each walk.

mod chase;
mod initial;
mod lanes;
mod moves;
mod store;
mod tier;
mod walk;

pub(super) use chase::Chaser;
pub(super) use lanes::{Lanes, Reader};
pub(super) use store::SampleId;
pub(super) use walk::Samples;

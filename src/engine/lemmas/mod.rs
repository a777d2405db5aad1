//! Proves properties with lemmas that are inductive together.
//!
//! Where a step from a state that the lemmas allow breaks one of them, the cheapest part of that state
//! that no sample satisfies becomes a lemma too. A lemma that a later sample refutes is dropped, and
//! what rested on it is shown again.
//!
//! [`search`] is that loop, and the [`ledger`] says what is open and what rests on what. A *logic*
//! supplies the samples, the solver and the lemmas:
//!
//! - [`sorted`] takes any model, and works in a finite instance that grows.
//! - [`plain`] takes only plain models, and is far quicker on them. Its queries name a few processes,
//!   and hold for any number.

mod ledger;
pub(crate) mod plain;
mod search;
pub(crate) mod sorted;

pub(crate) use search::Finding;

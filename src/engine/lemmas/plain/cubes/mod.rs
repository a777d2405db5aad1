//! What lemmas are made of, and what is claimed of them.

mod cube;
mod statement;
mod universal;
mod vocabulary;
mod wide;

pub(super) use cube::{Atom, Cube, Literal, Operand, Placement, Process, Term, extensions, span};
pub(super) use statement::{Counterexample, Statement};
pub(super) use universal::{Span, Universal};
pub(super) use vocabulary::{MAX_PROCESSES, Ring, Source, Vocabulary, is_quantifier, peel};

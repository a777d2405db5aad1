//! What a cube can ask of processes that it does not name.

use smallvec::{SmallVec, smallvec};

use super::cube::{Literal, Operand, Process};

/// Every process of a span satisfies a literal, which is about process 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Universal {
    pub span: Span,
    pub each: Literal,
}

/// All processes, or those on one side of a named one, the edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Span {
    Everywhere,
    Before,
    After,
}

impl Universal {
    /// The literals that together make a process an exception, unless it is the edge.
    pub fn exception(&self, edge: Operand, process: Process) -> Option<SmallVec<[Literal; 2]>> {
        let (own, fails) = (Operand::Process(process), !self.each.renamed(&[process]));
        match self.span {
            Span::Everywhere => Some(smallvec![fails]),
            _ if own == edge => None,
            Span::Before => Some(smallvec![fails, Literal::less(own, edge)]),
            Span::After => Some(smallvec![fails, Literal::less(edge, own)]),
        }
    }
}

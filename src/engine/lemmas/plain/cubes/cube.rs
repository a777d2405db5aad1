//! Literals about a few distinct processes, and conjunctions of them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// One of the distinct processes that a cube or a query is about, from 0 on.
pub(crate) type Process = u8;

/// Fills the places of a term that its variable does not have.
const ABSENT: Process = Process::MAX;

/// A cell. The variable is one of the [`Vocabulary`](super::vocabulary::Vocabulary)'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term {
    pub variable: u32,
    at: [Process; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operand {
    Term(Term),
    Process(Process),
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Atom {
    /// The cell has the listed value at this position. Of two values, only the second is named.
    Is(Term, u16),
    /// Two pointers or two data. The smaller operand comes first.
    Equal(Operand, Operand),
    /// Of two processes, the smaller number comes first.
    Less(Operand, Operand),
    /// The vocabulary's universal of this number holds. The operand is the process on one side of
    /// which it holds, or `None`.
    All(u16, Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub atom: Atom,
    pub is_positive: bool,
}

/// Some distinct processes satisfy all of the literals. A lemma says that this never happens.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Cube {
    pub processes: usize,
    /// Sorted.
    pub literals: Vec<Literal>,
}

pub(crate) type Placement = SmallVec<[Process; 8]>;

impl Term {
    pub fn new(variable: usize, indices: &[Process]) -> Term {
        let at = [0, 1].map(|place| indices.get(place).copied().unwrap_or(ABSENT));
        Term { variable: variable as u32, at }
    }

    pub fn indices(&self) -> &[Process] {
        &self.at[..self.at.iter().take_while(|&&index| index != ABSENT).count()]
    }

    pub fn renamed(self, to: &[Process]) -> Term {
        Term { at: self.at.map(|old| to.get(usize::from(old)).copied().unwrap_or(old)), ..self }
    }
}

impl Operand {
    pub fn renamed(self, to: &[Process]) -> Operand {
        match self {
            Operand::Term(term) => Operand::Term(term.renamed(to)),
            Operand::Process(old) => Operand::Process(to[usize::from(old)]),
            Operand::None => self,
        }
    }
}

impl Literal {
    pub fn of(atom: Atom) -> Literal {
        Literal { atom, is_positive: true }
    }

    pub fn equal(left: Operand, right: Operand) -> Literal {
        Literal::of(Atom::Equal(left.min(right), left.max(right)))
    }

    pub fn less(left: Operand, right: Operand) -> Literal {
        match (left, right) {
            (Operand::Process(p), Operand::Process(q)) if p > q => {
                !Literal::of(Atom::Less(right, left))
            }
            _ => Literal::of(Atom::Less(left, right)),
        }
    }

    pub fn with_sign(self, is_positive: bool) -> Literal {
        if is_positive { self } else { !self }
    }

    /// The literal with each process `p` replaced by `to[p]`.
    #[inline]
    pub fn renamed(self, to: &[Process]) -> Literal {
        let positive = match self.atom {
            Atom::Is(term, position) => Literal::of(Atom::Is(term.renamed(to), position)),
            Atom::Equal(left, right) => Literal::equal(left.renamed(to), right.renamed(to)),
            Atom::Less(left, right) => Literal::less(left.renamed(to), right.renamed(to)),
            Atom::All(number, edge) => Literal::of(Atom::All(number, edge.renamed(to))),
        };
        positive.with_sign(self.is_positive)
    }

    pub fn operands(&self) -> [Operand; 2] {
        match self.atom {
            Atom::Is(term, _) => [Operand::Term(term), Operand::None],
            Atom::Equal(left, right) | Atom::Less(left, right) => [left, right],
            Atom::All(_, edge) => [edge, Operand::None],
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        self.operands().into_iter().filter_map(|operand| match operand {
            Operand::Term(term) => Some(term),
            _ => None,
        })
    }

    /// The processes that it mentions, as bits.
    pub fn processes(&self) -> u64 {
        let of = |operand: Operand| match operand {
            Operand::Term(term) => term.indices().iter().fold(0, |all, index| all | 1 << index),
            Operand::Process(process) => 1 << process,
            Operand::None => 0,
        };
        self.operands().into_iter().map(of).fold(0, |all, some| all | some)
    }

    /// Whether the other literal follows from this one alone.
    pub fn implies(&self, other: &Literal) -> bool {
        let excludes = match (self.atom, other.atom) {
            (Atom::Is(a, x), Atom::Is(b, y)) => a == b && x != y,
            (Atom::Equal(a, Operand::Process(p)), Atom::Equal(b, Operand::Process(q))) => {
                a == b && p != q
            }
            _ => false,
        };
        self == other || excludes && self.is_positive && !other.is_positive
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { is_positive: !self.is_positive, ..self }
    }
}

impl Cube {
    pub fn new(processes: usize, literals: impl IntoIterator<Item = Literal>) -> Cube {
        let mut literals: Vec<Literal> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        Cube { processes, literals }
    }

    /// The literals that are not universal, without those that deny a value of a cell that has one.
    pub fn plain_literals(&self) -> impl Iterator<Item = Literal> {
        let positives = self.literals.iter().filter(|it| it.is_positive);
        let cell = |literal: &Literal| match literal.atom {
            Atom::Is(term, _) | Atom::Equal(Operand::Term(term), Operand::Process(_)) => Some(term),
            _ => None,
        };
        let known: FxHashSet<Term> = positives.filter_map(cell).collect();
        self.literals.iter().copied().filter(move |literal| {
            !matches!(literal.atom, Atom::All(..))
                && (literal.is_positive || cell(literal).is_none_or(|term| !known.contains(&term)))
        })
    }
}

/// All ways to give `count` names distinct processes out of `among`.
pub(crate) fn injections(count: usize, among: usize) -> Vec<Placement> {
    extensions(count, |taken| (0..among as Process).filter(|p| !taken.contains(p)).collect())
}

/// All ways to give `count` names one of `known` processes or a new one, up to the names of the new.
pub(crate) fn placements(count: usize, known: usize) -> Vec<Placement> {
    extensions(count, |taken| (0..=span(taken, known) as Process).collect())
}

/// The number of processes once these have joined `known` others.
pub(crate) fn span(placement: &[Process], known: usize) -> usize {
    placement.iter().map(|&process| usize::from(process) + 1).fold(known, usize::max)
}

/// All lists of `count` processes, each of which is among the `options` after those before it.
pub(crate) fn extensions(
    count: usize,
    options: impl Fn(&[Process]) -> Placement,
) -> Vec<Placement> {
    (0..count).fold(vec![Placement::new()], |shorter, _| {
        let mut longer = Vec::new();
        for taken in shorter {
            longer.extend(
                options(&taken).iter().map(|&next| taken.iter().copied().chain([next]).collect()),
            );
        }
        longer
    })
}

//! What the lemmas of one protocol can speak of.

use std::sync::OnceLock;

use super::cube::{self, Atom, Cube, Literal, Placement, Process, Term};
use super::universal::Universal;
use crate::automata::BitSet;
use crate::formula::{Binder, Expr, Type};
use crate::model::variables::Protocol;

/// The most processes in one query, unless the protocol fixes their number.
pub(crate) const MAX_PROCESSES: usize = 7;

/// The most processes that a protocol may fix.
const MAX_FIXED: usize = 32;

/// The places in the ring count as pointers that no rule assigns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ring {
    First,
    Last,
    Next,
    Prev,
}

/// What the variable of a [`Term`] stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Variable(usize),
    /// The value that `any` picks for a cell of this variable.
    Choice(usize),
    Ring(Ring),
}

#[derive(Clone)]
pub(crate) struct Vocabulary<'p> {
    pub protocol: &'p Protocol,
    /// For each rule, the variables that it assigns.
    pub written: Vec<BitSet>,
    pub universals: Vec<Universal>,
    /// Whether lemmas are drawn from the universals and the order too, and not only if need be.
    pub is_wide: bool,
    /// For each property, whether it says more than cubes can, and so is taken as a lemma itself.
    pub is_own_lemma: Vec<bool>,
    pub is_symmetric: bool,
    pub has_ends: bool,
    pub has_neighbours: bool,
    deadlock: OnceLock<Expr>,
    /// By the number of names, and then by the number of processes.
    injections: Vec<OnceLock<Vec<Placement>>>,
    placements: Vec<OnceLock<Vec<Placement>>>,
}

impl<'p> Vocabulary<'p> {
    pub fn without_universals(protocol: &'p Protocol) -> Self {
        let (mut has_ends, mut has_neighbours) = (false, false);
        protocol.formulas().for_each(|formula| {
            formula.walk(&mut |expr| {
                has_neighbours |= matches!(expr, Expr::Next(_) | Expr::Prev(_));
                has_ends |= has_neighbours || matches!(expr, Expr::First | Expr::Last);
            })
        });
        let targets = protocol.rules.iter().map(|rule| rule.updates.iter().map(|it| it.variable));
        let table = || vec![OnceLock::new(); (MAX_PROCESSES + 1) * (MAX_PROCESSES + 1)];
        Vocabulary {
            protocol,
            written: targets.map(BitSet::from_iter).collect(),
            universals: Vec::new(),
            is_wide: false,
            is_symmetric: !protocol.orders_processes(),
            is_own_lemma: protocol
                .properties
                .iter()
                .map(|it| is_own_lemma(&it.unsafe_states, protocol))
                .collect(),
            has_ends,
            has_neighbours,
            deadlock: OnceLock::new(),
            injections: table(),
            placements: table(),
        }
    }

    pub fn universal(&self, number: u16) -> &Universal {
        &self.universals[usize::from(number)]
    }

    /// Whether a literal speaks of `first`, `last`, `next` or `prev`.
    pub fn is_of_ring(&self, literal: &Literal) -> bool {
        literal.terms().any(|term| matches!(self.source(term), Source::Ring(_)))
    }

    pub fn is_supported(&self) -> bool {
        self.fixed().is_none_or(|processes| processes <= MAX_FIXED)
    }

    /// With a fixed number of processes, a cube names each of them and holds for that naming only.
    pub fn fixed(&self) -> Option<usize> {
        self.protocol.signature.processes
    }

    pub fn term(&self, source: Source, indices: &[Process]) -> Term {
        let count = self.protocol.signature.variables.len();
        let variable = match source {
            Source::Variable(id) => id,
            Source::Choice(id) => count + id,
            Source::Ring(place) => 2 * count + place as usize,
        };
        Term::new(variable, indices)
    }

    #[inline]
    pub fn source(&self, term: Term) -> Source {
        let (id, count) = (term.variable as usize, self.protocol.signature.variables.len());
        match id.checked_sub(2 * count) {
            Some(place) => Source::Ring([Ring::First, Ring::Last, Ring::Next, Ring::Prev][place]),
            None if id < count => Source::Variable(id),
            None => Source::Choice(id - count),
        }
    }

    #[inline]
    pub fn type_of(&self, term: Term) -> &'p Type {
        match self.source(term) {
            Source::Variable(id) | Source::Choice(id) => {
                &self.protocol.signature.variables[id].values
            }
            Source::Ring(_) => &Type::PROCESS,
        }
    }

    /// The variables that a literal reads.
    pub fn variables(&self, literal: &Literal) -> impl Iterator<Item = usize> + use<> {
        let plain = match literal.atom {
            Atom::All(number, _) => &self.universal(number).each,
            _ => literal,
        };
        plain.terms().map(|term| term.variable as usize)
    }

    /// Whether a rule writes the variables of a literal only at the rule's own processes.
    pub fn is_local(&self, rule: usize, literal: &Literal) -> bool {
        let mut updates = self.protocol.rules[rule].updates.iter();
        updates.all(|update| {
            self.variables(literal).all(|id| id != update.variable)
                || update.binder.names.is_empty() && matches!(update.indices[..], [Expr::Bound(_)])
        })
    }

    /// The protocol's variables that a cube reads.
    pub fn variables_of(&self, cube: &Cube) -> BitSet {
        let all = cube.literals.iter().flat_map(|literal| self.variables(literal));
        all.filter(|&id| id < self.protocol.signature.variables.len()).collect()
    }

    /// The instances of a cube of `count` processes. `among` is at most [`MAX_PROCESSES`] or fixed.
    pub fn injections(&self, count: usize, among: usize) -> &[Placement] {
        match self.fixed() {
            Some(all) => self.injections[0].get_or_init(|| vec![(0..all as Process).collect()]),
            None if count > among => &[],
            None => self.injections[count * (MAX_PROCESSES + 1) + among]
                .get_or_init(|| cube::injections(count, among)),
        }
    }

    /// The ways to place `count` names beside `known` processes, unless that takes too many.
    pub fn placements(&self, count: usize, known: usize) -> Option<&[Placement]> {
        Some(match self.fixed() {
            Some(all) if count <= MAX_PROCESSES && all.checked_pow(count as u32)? < 1 << 16 => self
                .placements[count]
                .get_or_init(|| cube::extensions(count, |_| (0..all as Process).collect())),
            None if count + known <= MAX_PROCESSES => self.placements
                [count * (MAX_PROCESSES + 1) + known]
                .get_or_init(|| cube::placements(count, known)),
            _ => return None,
        })
    }

    /// The closed formula that says that no step is possible.
    pub fn deadlock(&self) -> &Expr {
        self.deadlock.get_or_init(|| {
            let blocked = self.protocol.rules.iter().map(|rule| {
                let enabled = Expr::And(vec![rule.guard.clone(), rule.fits.clone()]);
                Expr::Forall(rule.binder.clone(), Box::new(Expr::Not(Box::new(enabled))))
            });
            Expr::And(blocked.collect())
        })
    }
}

/// The outer existential binders of some unsafe states, the body, and the truth that it must have.
pub(crate) fn peel(mut body: &Expr) -> (Vec<&Binder>, &Expr, bool) {
    let (mut binders, mut truth) = (Vec::new(), true);
    loop {
        match (body, truth) {
            (Expr::Not(inner), _) => (body, truth) = (inner, !truth),
            (Expr::Exists(binder, inner), true) | (Expr::Forall(binder, inner), false) => {
                binders.push(binder);
                body = inner;
            }
            _ => return (binders, body, truth),
        }
    }
}

pub(crate) fn is_quantifier(expr: &Expr) -> bool {
    matches!(expr, Expr::Forall(..) | Expr::Exists(..) | Expr::Count(..))
}

/// A proof cannot speak of `deadlock`. Two integers that are compared would take a cube for each value.
fn is_own_lemma(unsafe_states: &Expr, protocol: &Protocol) -> bool {
    let is_counter = |side: &Expr| {
        side.has(|part| match part {
            Expr::Read(id, _) => {
                matches!(protocol.signature.variables[*id].values, Type::Integers(_))
            }
            _ => false,
        })
    };
    let relates =
        |part: &Expr| matches!(part, Expr::Compare(_, a, b) if is_counter(a) && is_counter(b));
    (!is_existential(unsafe_states, true) || unsafe_states.has(relates))
        && !unsafe_states.has(|part| *part == Expr::Deadlock)
}

/// Whether a few processes can always show that the formula has this truth.
fn is_existential(formula: &Expr, truth: bool) -> bool {
    match (formula, truth) {
        (Expr::Not(inner), _) => is_existential(inner, !truth),
        (Expr::And(parts) | Expr::Or(parts), _) => parts.iter().all(|it| is_existential(it, truth)),
        (Expr::Implies(a, b), _) => is_existential(a, !truth) && is_existential(b, truth),
        (Expr::Exists(_, body), true) | (Expr::Forall(_, body), false) => {
            is_existential(body, truth)
        }
        _ => !formula.has(is_quantifier),
    }
}

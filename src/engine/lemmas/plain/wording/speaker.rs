//! Says literals and cubes in the language of the model.

use super::pattern::Condition;
use crate::engine::lemmas::plain::cubes::{
    Atom, Cube, Literal, MAX_PROCESSES, Operand, Process, Ring, Source, Span, Term, Vocabulary,
};
use crate::formula::{Binder, Comparison, Expr, Link, NONE, Type, Value};

const NAMES: [&str; MAX_PROCESSES] = ["p", "q", "r", "s", "t", "u", "v"];

#[derive(Clone, Copy)]
pub(crate) struct Speaker<'a> {
    vocabulary: &'a Vocabulary<'a>,
    /// The number of names that are bound, and the level of process 0.
    depth: usize,
    first: usize,
}

impl<'a> Speaker<'a> {
    pub fn new(vocabulary: &'a Vocabulary<'a>, processes: usize) -> Self {
        let depth = if vocabulary.fixed().is_some() { 0 } else { processes };
        Speaker { vocabulary, depth, first: 0 }
    }

    /// The body, for all distinct processes, or for all that increase.
    pub fn everywhere(&self, link: Link, body: Expr) -> Expr {
        let mut binder = self.binder();
        binder.chains.iter_mut().for_each(|chain| chain.link = link);
        if self.depth == 0 { body } else { Expr::Forall(binder, Box::new(body)) }
    }

    /// That some processes satisfy the cube.
    pub fn somewhere(&self, cube: &Cube) -> Expr {
        let literals = cube.literals.iter().map(|&literal| self.literal(literal));
        Expr::Exists(self.binder(), Box::new(Expr::And(literals.collect())))
    }

    /// That the condition is true, or that it is false.
    pub fn condition(&self, condition: &Condition, truth: bool) -> Expr {
        let (term, positions) = match condition {
            Condition::Other(literal) => return self.literal(literal.with_sign(truth)),
            Condition::Among(term, positions) => (*term, positions),
        };
        let count = self.vocabulary.type_of(term).listed().map_or(0, <[Value]>::len);
        let others = positions.complement(count);
        let (inside, outside) = if truth { (positions, &others) } else { (&others, positions) };
        let is_positive =
            inside.len() == 1 || outside.len() > 1 && inside.len() <= outside.len() + 1;
        let listed: Vec<usize> = if is_positive { inside } else { outside }.iter().collect();
        match listed[..] {
            [only] => self.literal(Literal::of(Atom::Is(term, only as u16)).with_sign(is_positive)),
            _ => {
                let values = listed.iter().map(|&position| self.value(term, position)).collect();
                signed(Expr::In(Box::new(self.term(term)), values), is_positive)
            }
        }
    }

    fn binder(&self) -> Binder {
        Binder::distinct(NAMES[..self.depth].iter().map(|name| name.to_string()).collect(), 0)
    }

    fn literal(&self, Literal { atom, is_positive }: Literal) -> Expr {
        let compare = |how: Comparison, left, right| {
            Expr::compare(if is_positive { how } else { how.negated() }, left, right)
        };
        match atom {
            Atom::Is(term, position) if *self.vocabulary.type_of(term) == Type::Bool => {
                signed(self.term(term), is_positive == (position == 1))
            }
            Atom::Is(term, position) => {
                compare(Comparison::Equal, self.term(term), self.value(term, position.into()))
            }
            Atom::Equal(a, b) if self.rank(b) < self.rank(a) => {
                compare(Comparison::Equal, self.operand(b), self.operand(a))
            }
            Atom::Equal(a, b) => compare(Comparison::Equal, self.operand(a), self.operand(b)),
            // Two named processes are distinct.
            Atom::Less(a @ Operand::Process(_), b @ Operand::Process(_)) if !is_positive => {
                Expr::compare(Comparison::Less, self.operand(b), self.operand(a))
            }
            Atom::Less(a, b) => compare(Comparison::Less, self.operand(a), self.operand(b)),
            Atom::All(number, edge) => {
                let inner = Speaker { depth: self.depth + 1, first: self.depth, ..*self };
                let universal = self.vocabulary.universal(number);
                let mut binder = Binder::distinct(vec!["z".into()], self.depth);
                for chain in binder.chains.iter_mut().filter(|_| edge != Operand::None) {
                    chain.members.push(self.operand(edge));
                    let is_before = universal.span == Span::Before;
                    chain.link = if is_before { Link::Increasing } else { Link::Decreasing };
                }
                let quantifier = if is_positive { Expr::Forall } else { Expr::Exists };
                quantifier(binder, Box::new(inner.literal(universal.each.with_sign(is_positive))))
            }
        }
    }

    /// Of the two sides of an equation, the one of lower rank stands on the left.
    fn rank(&self, operand: Operand) -> usize {
        match operand {
            Operand::Term(term) if matches!(self.vocabulary.source(term), Source::Ring(_)) => 4,
            Operand::Term(term) => 2 - term.indices().len(),
            Operand::Process(_) => 3,
            Operand::None => 5,
        }
    }

    fn value(&self, term: Term, position: usize) -> Expr {
        let values = self.vocabulary.type_of(term);
        Expr::constant(values.listed().map_or(0, |listed| listed[position]), values)
    }

    fn operand(&self, operand: Operand) -> Expr {
        match operand {
            Operand::Term(term) => self.term(term),
            Operand::Process(process) => self.process(process),
            Operand::None => Expr::Name(NONE),
        }
    }

    fn term(&self, term: Term) -> Expr {
        let mut indices: Vec<Expr> = term.indices().iter().map(|&it| self.process(it)).collect();
        let mut only = || Box::new(indices.pop().unwrap_or(Expr::First));
        match self.vocabulary.source(term) {
            Source::Ring(Ring::First) => Expr::First,
            Source::Ring(Ring::Last) => Expr::Last,
            Source::Ring(Ring::Next) => Expr::Next(only()),
            Source::Ring(Ring::Prev) => Expr::Prev(only()),
            Source::Variable(id) | Source::Choice(id) => Expr::Read(id, indices),
        }
    }

    fn process(&self, process: Process) -> Expr {
        match self.vocabulary.fixed() {
            Some(_) => Expr::Process(Value::from(process) + 1),
            None => Expr::Bound(self.first + usize::from(process)),
        }
    }
}

fn signed(formula: Expr, is_positive: bool) -> Expr {
    if is_positive { formula } else { Expr::Not(Box::new(formula)) }
}

//! Turns the protocol's formulas into circuits, before a step or after it.
//!
//! Every result is implied by the formula, in any state of any size that has the named processes,
//! when each flag is read as what it says.

use smallvec::{SmallVec, smallvec};

use super::circuit::{Action, Circuit, FALSE, Node, Nodes, TRUE, Witness};
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::plain::cubes::{
    Atom, Literal, Operand, Placement, Process, Ring, Source, Term,
};
use crate::formula::{Binder, Comparison, Expr, Value};

/// What a term evaluates to in one case.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    /// A listed value or an integer, between these two.
    Between(Value, Value),
    /// The value of a cell of a listed type.
    Listed(Term),
    /// A pointer or a datum.
    Operand(Operand),
    /// It depends on a process that is not named.
    Unknown,
}

/// In every state, some case applies and has the right outcome.
pub(crate) type Cases = SmallVec<[(Node, Outcome); 2]>;

pub(crate) struct Grounder<'g, 'v> {
    pub circuit: &'g mut Circuit<'v>,
    pub budget: &'g Budget<'g>,
    pub bound: Placement,
    /// Cells are read after this step.
    pub after: Option<&'g Action>,
    /// What `any` stands for.
    pub(crate) choice: Option<Term>,
}

impl<'g, 'v> Grounder<'g, 'v> {
    pub fn new(circuit: &'g mut Circuit<'v>, bound: &[Process], budget: &'g Budget<'g>) -> Self {
        Grounder { circuit, budget, bound: Placement::from_slice(bound), after: None, choice: None }
    }

    /// That the formula is true, or that it is false.
    pub fn holds(&mut self, expr: &Expr, truth: bool) -> Limited<Node> {
        self.budget.spend(3)?;
        match expr {
            Expr::Bool(value) => Ok(TRUE.with_sign(*value == truth)),
            Expr::Not(part) => self.holds(part, !truth),
            Expr::And(parts) => self.join(truth, parts, |it, part| it.holds(part, truth)),
            Expr::Or(parts) => self.join(!truth, parts, |it, part| it.holds(part, truth)),
            Expr::Implies(left, right) => {
                self.join(!truth, [(left, !truth), (right, truth)], |it, (e, t)| it.holds(e, t))
            }
            Expr::Iff(left, right) => self.compare(Comparison::Equal, left, right, truth),
            Expr::Compare(how, left, right) => self.compare(*how, left, right, truth),
            Expr::In(one, set) => self.member(one, set, truth),
            Expr::Forall(..) => self.quantify(expr, 0, !truth),
            Expr::Exists(..) => self.quantify(expr, 0, truth),
            Expr::Deadlock => {
                let outer = std::mem::take(&mut self.bound);
                let node = self.holds(self.circuit.vocabulary.deadlock(), truth);
                self.bound = outer;
                node
            }
            _ => {
                let cases = self.cases(expr)?;
                self.test(&cases, |value| (value == 1) == truth)
            }
        }
    }

    pub fn literal(&mut self, literal: Literal) -> Limited<Node> {
        let (vocabulary, truth) = (self.circuit.vocabulary, literal.is_positive);
        let is_written = |step: &&Action| {
            vocabulary.variables(&literal).any(|id| vocabulary.written[step.rule].contains(id))
        };
        if self.after.filter(is_written).is_none() {
            return Ok(match literal.atom {
                Atom::Less(left, right) if self.after.is_none() => {
                    self.circuit.order(left, right, truth)
                }
                _ => self.circuit.literal(literal),
            });
        }
        let (how, left, right) = match literal.atom {
            Atom::Is(term, position) => {
                let values = vocabulary.type_of(term).listed().unwrap_or_default();
                let value = values[usize::from(position)];
                let how = if truth { Comparison::Equal } else { Comparison::Unequal };
                let cases = self.cell(term)?;
                return self.relate(how, &cases, &[(TRUE, Outcome::Between(value, value))]);
            }
            Atom::All(number, edge) => {
                let universal = vocabulary.universal(number);
                let exceptions = self.circuit.named().filter_map(|p| universal.exception(edge, p));
                let named = self.join(true, exceptions, |it, parts| {
                    it.join(false, parts, |it, part| it.literal(!part))
                })?;
                // If the step leaves the other processes alone, none was an exception before it.
                let is_local =
                    self.after.is_some_and(|step| vocabulary.is_local(step.rule, &literal));
                let others = if is_local {
                    !self.circuit.beyond(Witness::Exception(number, edge))
                } else {
                    TRUE
                };
                return Ok(self.circuit.and(named, others));
            }
            Atom::Equal(left, right) => (Comparison::Equal, left, right),
            Atom::Less(left, right) => (Comparison::Less, left, right),
        };
        let [left, right] = [left, right].map(|side| match side {
            Operand::Term(term) => self.cell(term),
            _ => Ok(smallvec![(TRUE, Outcome::Operand(side))]),
        });
        self.relate(if truth { how } else { how.negated() }, &left?, &right?)
    }

    /// That the binder's conditions are all true, or not.
    pub fn allows(&mut self, binder: &Binder, truth: bool) -> Limited<Node> {
        self.join(truth, binder.conditions(), |it, (how, a, b)| it.compare(how, a, b, truth))
    }

    /// That some choice of the names after the first `placed` is a witness, or that none is. A
    /// witness makes the body false for `forall`, and true otherwise.
    pub fn quantify(&mut self, quantifier: &Expr, placed: usize, some: bool) -> Limited<Node> {
        let (Expr::Forall(binder, body) | Expr::Exists(binder, body) | Expr::Count(binder, body)) =
            quantifier
        else {
            return Ok(TRUE);
        };
        if placed == binder.names.len() {
            let truth = some != matches!(quantifier, Expr::Forall(..));
            return self.join(some, [true, false], |it, is_binder| match is_binder {
                true => it.allows(binder, some),
                false => it.holds(body, truth),
            });
        }
        let named = self.join(!some, self.circuit.named(), |it, process| {
            it.bound.push(process);
            let node = it.quantify(quantifier, placed + 1, some);
            it.bound.pop();
            node
        })?;
        let beyond = if some { self.instance(quantifier, placed) } else { FALSE };
        Ok(self.circuit.join(false, &[named, beyond]))
    }

    pub fn instance(&mut self, quantifier: &Expr, placed: usize) -> Node {
        let (quantifier, bound, after) =
            (quantifier.clone(), self.bound.clone(), self.after.cloned());
        self.circuit.beyond(Witness::Instance { quantifier, placed, bound, after })
    }

    /// The conjunction or the disjunction, which ends at the first part that settles it.
    pub fn join<T>(
        &mut self,
        is_and: bool,
        items: impl IntoIterator<Item = T>,
        mut part: impl FnMut(&mut Self, T) -> Limited<Node>,
    ) -> Limited<Node> {
        let mut parts = Nodes::new();
        for item in items {
            match part(self, item)? {
                node if node == FALSE.with_sign(is_and) => return Ok(node),
                node => parts.push(node),
            }
        }
        self.budget.spend(parts.len() * parts.len() / 16)?;
        Ok(self.circuit.join(is_and, &parts))
    }

    pub fn cases(&mut self, expr: &Expr) -> Limited<Cases> {
        self.budget.spend(2)?;
        let only = |outcome| Ok(smallvec![(TRUE, outcome)]);
        let process = |process| only(Outcome::Operand(Operand::Process(process)));
        match expr {
            Expr::Bool(value) => only(Outcome::Between((*value).into(), (*value).into())),
            Expr::Name(value) | Expr::Integer(value) => only(Outcome::Between(*value, *value)),
            Expr::Process(number) => process(*number as Process - 1),
            Expr::Bound(level) => process(self.bound[*level]),
            Expr::Any => only(self.choice.map_or(Outcome::Unknown, |term| self.outcome(term))),
            Expr::Read(variable, indices) => {
                self.at(indices, &mut Placement::new(), &|it, at| it.cell(Term::new(*variable, at)))
            }
            Expr::First => only(Outcome::Operand(self.circuit.ring(Ring::First, &[]))),
            Expr::Last => only(Outcome::Operand(self.circuit.ring(Ring::Last, &[]))),
            Expr::Next(of) | Expr::Prev(of) => {
                let place = if matches!(expr, Expr::Next(_)) { Ring::Next } else { Ring::Prev };
                self.at(std::slice::from_ref(of), &mut Placement::new(), &|it, at| {
                    only(Outcome::Operand(it.circuit.ring(place, at)))
                })
            }
            Expr::Add(left, right) => self.sum(left, right, true),
            Expr::Subtract(left, right) => self.sum(left, right, false),
            Expr::Count(binder, _) => self.count(expr, binder.names.len()),
            Expr::If(condition, then, otherwise) => {
                let mut all = Cases::new();
                for (truth, branch) in [(true, then), (false, otherwise)] {
                    let applies = self.holds(condition, truth)?;
                    if applies != FALSE {
                        let cases = self.cases(branch)?;
                        self.include(&mut all, applies, cases);
                    }
                }
                Ok(all)
            }
            _ => Ok(smallvec![
                (self.holds(expr, true)?, Outcome::Between(1, 1)),
                (self.holds(expr, false)?, Outcome::Between(0, 0)),
            ]),
        }
    }

    pub fn outcome(&self, term: Term) -> Outcome {
        match self.circuit.vocabulary.type_of(term).listed() {
            Some(_) => Outcome::Listed(term),
            None => Outcome::Operand(Operand::Term(term)),
        }
    }

    fn cell(&mut self, term: Term) -> Limited<Cases> {
        match (self.after, self.circuit.vocabulary.source(term)) {
            (Some(step), Source::Variable(_)) => {
                Grounder::new(self.circuit, &step.arguments, self.budget).written(step.rule, term)
            }
            _ => Ok(smallvec![(TRUE, self.outcome(term))]),
        }
    }

    /// Adds cases that apply under a condition. Equal outcomes share a case.
    pub fn include(&mut self, all: &mut Cases, condition: Node, cases: Cases) {
        for (applies, outcome) in cases {
            let applies = self.circuit.and(condition, applies);
            match all.iter_mut().find(|old| old.1 == outcome) {
                _ if applies == FALSE => {}
                Some(old) => old.0 = self.circuit.join(false, &[old.0, applies]),
                None => all.push((applies, outcome)),
            }
        }
    }

    /// The cases of `read` at each named process that the indices may be.
    fn at(
        &mut self,
        indices: &[Expr],
        known: &mut Placement,
        read: &dyn Fn(&mut Self, &[Process]) -> Limited<Cases>,
    ) -> Limited<Cases> {
        let [index, rest @ ..] = indices else { return read(self, known) };
        let mut all = Cases::new();
        for (applies, outcome) in self.cases(index)? {
            let cases = self.pointed_at(outcome, |it, process| {
                known.push(process);
                let cases = it.at(rest, known, read);
                known.pop();
                cases
            })?;
            if applies == TRUE && all.is_empty() {
                all = cases;
            } else {
                self.include(&mut all, applies, cases);
            }
        }
        Ok(all)
    }

    /// The cases of `read` at each named process that a pointer of the type `process` may be.
    pub fn pointed_at(
        &mut self,
        pointer: Outcome,
        mut read: impl FnMut(&mut Self, Process) -> Limited<Cases>,
    ) -> Limited<Cases> {
        let unknown = smallvec![(TRUE, Outcome::Unknown)];
        match pointer {
            Outcome::Operand(Operand::Process(process)) => read(self, process),
            Outcome::Operand(Operand::Term(term)) => {
                let mut all = Cases::new();
                for process in self.circuit.named() {
                    let here = self.circuit.equal(Operand::Term(term), Operand::Process(process));
                    let cases = read(self, process)?;
                    self.include(&mut all, here, cases);
                }
                let beyond = self.circuit.beyond(Witness::Pointer(term));
                self.include(&mut all, beyond, unknown);
                Ok(all)
            }
            _ => Ok(unknown),
        }
    }
}

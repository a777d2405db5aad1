//! What is wrong with the reasons in focus as a model: equality first, then numbers, then counts and
//! quantifiers.

use super::counts::{Diagram, Sizes};
use super::equality::Classes;
use super::inequality::{Inequality, Solution};
use super::instances::Evaluation;
use super::model::Model;
use super::numbers::Numbers;
use super::prover::{Depth, Prover};
use super::simplex::solve;
use crate::check::formulas::trusted::{Arguments, Bit, Formula, Law, Made, Node};
use crate::formula::Value;

/// The failures of one `forall` that a round looks at, and how many of them it takes.
const MAX_FAILURES: usize = 100;
const MAX_TAKEN: usize = 24;
/// Sizes for the counts can move other numbers, and so change what is counted.
const MAX_RECOUNTS: usize = 3;

/// Laws that are tried only once a model has turned out to be no state.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Zeal {
    /// The numbers between those that have terms are elements too.
    pub fills_gaps: bool,
    /// No element has copies.
    pub counts_exactly: bool,
}

pub(super) enum Round {
    Learned,
    Model(Box<Model>),
}

/// An instance that the model breaks.
struct Failure {
    all: Bit,
    arguments: Arguments,
    depth: Depth,
    has_new_terms: bool,
}

impl Prover<'_> {
    pub fn round(&mut self) -> Made<Round> {
        let mut laws = Vec::new();
        let mut classes = self.classes(&mut laws)?;
        let values = self.values(&classes, &Numbers::default(), &[]);
        if laws.is_empty() {
            self.congruences(&mut classes, &values, &mut laws)?;
        }
        if !laws.is_empty() {
            return self.learn_all(&laws, 0);
        }
        let numbers = self.numbers(&classes)?;
        let solved = match solve(&numbers.rows, numbers.unknowns.len(), self.budget)? {
            Solution::Values(solved) => solved,
            Solution::None(multiples) => return self.learn_all(&[numbers.law(&multiples)], 0),
            Solution::Fractions(all) => return self.split(&classes, &numbers, &all[0]),
        };
        let mut found = if solved.is_empty() {
            Some(self.model(values)?)
        } else {
            self.model_of(&mut classes, &numbers, &solved)?
        };
        let (mut sized, mut weighings) = (None::<(Diagram, Vec<Value>)>, Vec::new());
        for recounts in 0.. {
            let Some(model) = &mut found else { return Ok(Round::Learned) };
            let diagram = self.diagram(model)?;
            if let Some((last, solved)) = sized.take()
                && (last == diagram || recounts == MAX_RECOUNTS)
            {
                last.spread(&solved[numbers.unknowns.len()..], model, &self.core.terms);
                break;
            } else if diagram.is_empty() {
                break;
            }
            match self.sizes(&diagram, &numbers, model)? {
                Sizes::Found(solved) => {
                    found = self.model_of(&mut classes, &numbers, &solved)?;
                    sized = Some((diagram, solved));
                }
                Sizes::Impossible(laws) => {
                    weighings = laws;
                    break;
                }
                Sizes::Fractions(Some(fraction)) => {
                    return self.split(&classes, &numbers, &fraction);
                }
                Sizes::Fractions(None) => {
                    self.attempt.zeal.counts_exactly = true;
                    return Ok(Round::Learned);
                }
            }
        }
        found.map_or(Ok(Round::Learned), |model| self.instantiate(model, &weighings))
    }

    /// The model with these numbers, unless they make terms equal that cannot be.
    fn model_of(
        &mut self,
        classes: &mut Classes,
        numbers: &Numbers,
        solved: &[Value],
    ) -> Made<Option<Model>> {
        let (values, mut laws) = (self.values(classes, numbers, solved), Vec::new());
        self.congruences(classes, &values, &mut laws)?;
        if laws.is_empty() {
            self.model(values).map(Some)
        } else {
            self.learn_all(&laws, 0).map(|_| None)
        }
    }

    /// A law with new comparisons needs a reason, so that those get values.
    fn learn_all(&mut self, laws: &[Law], depth: Depth) -> Made<Round> {
        for law in laws {
            let row = self.learn(law)?;
            if matches!(law, Law::Order(..) | Law::Weigh(..)) {
                self.attempt.clauses.push((row, depth));
            }
        }
        Ok(Round::Learned)
    }

    /// Leaves it to the solver on which side of a fraction a sum lies. Equations are rounded too.
    fn split(&mut self, classes: &Classes, numbers: &Numbers, split: &Inequality) -> Made<Round> {
        let terms = &mut self.core.terms;
        let parts = Vec::from_iter(split.parts.iter().map(|it| (numbers.unknowns[it.0], it.1)));
        let mut bits = vec![terms.at_most_zero(&parts, split.constant)?];
        for &(one, other, _) in &classes.equations {
            if [one, other].iter().any(|&side| matches!(terms.node(side), Node::Sum(_))) {
                bits.extend([terms.at_most(one, other)?, terms.at_most(other, one)?]);
            }
        }
        for bit in bits {
            self.encode(bit).and_then(|()| self.encode(!bit))?;
            self.attempt.splits.extend((!self.attempt.splits.contains(&bit)).then_some(bit));
        }
        Ok(Round::Learned)
    }

    /// Instances without new terms come first, since there are only so many. Of the others the
    /// shallowest are taken, so each gets its turn even if witnesses breed witnesses.
    fn instantiate(&mut self, mut model: Model, weighings: &[Law]) -> Made<Round> {
        self.define(&mut model)?;
        let mut failures = Vec::new();
        for at in 0..self.focus.universals.len() {
            failures.extend(self.failures(self.focus.universals[at], &model)?);
        }
        failures.sort_by_key(|it| (it.has_new_terms, if it.has_new_terms { it.depth } else { 0 }));
        let (old, new) = failures.split_at(failures.partition_point(|it| !it.has_new_terms));
        let mut has_learned = self.take_all(old)?;
        if !has_learned && !weighings.is_empty() {
            let counts = weighings.iter().flat_map(Self::counts_in);
            let depth = counts.filter_map(|count| self.focus.depth(count)).max().unwrap_or(0);
            self.learn_all(weighings, depth + 1)?;
            self.attempt.weighings.extend(weighings.iter().cloned());
            if !self.attempt.rounds.is_multiple_of(8) {
                return Ok(Round::Learned);
            }
        }
        for layer in new.chunk_by(|one, other| one.depth == other.depth) {
            has_learned = has_learned || self.take_all(layer)?;
        }
        Ok(if has_learned || !weighings.is_empty() {
            Round::Learned
        } else {
            Round::Model(Box::new(model))
        })
    }

    fn take_all(&mut self, failures: &[Failure]) -> Made<bool> {
        let mut has_taken = false;
        for own in failures.chunk_by(|one, other| one.all == other.all) {
            let mut taken = 0;
            for Failure { all, arguments, depth, has_new_terms } in own {
                if taken < MAX_TAKEN {
                    taken += usize::from(self.take(
                        *all,
                        arguments.clone(),
                        depth + Depth::from(*has_new_terms),
                    )?);
                }
            }
            has_taken |= taken > 0;
            self.litter += taken;
        }
        Ok(has_taken)
    }

    fn failures(&mut self, (all, least): (Bit, Depth), model: &Model) -> Made<Vec<Failure>> {
        let mut evaluation = Evaluation::new(&self.core.terms, model, &mut self.plans, self.budget);
        let tuples = evaluation.failures(all, MAX_FAILURES)?;
        let Formula::Forall(types, _) = self.core.terms.formula(all).clone() else {
            return Ok(Vec::new());
        };
        let mut failures = Vec::new();
        for (tuple, has_new_terms) in tuples {
            let (arguments, depth) = self.names(&types, &tuple, model)?;
            failures.push(Failure { all, arguments, depth: depth.max(least), has_new_terms });
        }
        failures.sort_by_key(|failure| failure.depth);
        Ok(failures)
    }
}

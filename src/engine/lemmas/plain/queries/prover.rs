//! Decides one duty for all numbers of processes, or finds a state that breaks it.
//!
//! A query names the processes of the claim and of the rule, and instantiates the lemmas on those.
//! If it can be satisfied only through a flag, then some further process is that flag's witness, so
//! the query is asked again with that process named too.

use super::frame::{Answer, Frame};
use super::goal::{Goal, Query, goal, lift};
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::{ClaimId, Duty};
use crate::engine::lemmas::plain::cubes::{
    Counterexample, Cube, MAX_PROCESSES, Placement, Ring, Source, Statement, Term, Vocabulary,
    peel, span,
};
use crate::engine::lemmas::plain::grounding::{Action, FALSE, Node, Nodes, Witness};
use crate::formula::Type;

/// The most processes that are named beyond those of the claim and the rule.
const MAX_WITNESSES: usize = 3;

/// Universals about order call for ever more witnesses, and the solver tries each order of them.
const MAX_ORDERED: usize = 5;

pub(crate) enum Verdict {
    Holds,
    Fails(Counterexample),
    /// It takes more processes than a query can name.
    TooWide,
}

pub(crate) struct Prover<'v> {
    vocabulary: &'v Vocabulary<'v>,
    budget: &'v Budget<'v>,
    /// Each with the number of claims that it has seen.
    frames: Vec<Option<(Frame<'v>, usize)>>,
    /// The pointers that are always at some process.
    anchors: Vec<Term>,
    /// A query with so many processes names no further witness.
    most_processes: usize,
    pub statements: Vec<Statement>,
    /// For each claim, whether a query may assume it.
    pub usable: Vec<bool>,
    /// The claims that no query will assume again.
    pub is_dropped: Vec<bool>,
    /// Whether a query that propagation does not settle counts as failed.
    pub is_hasty: bool,
}

impl<'v> Prover<'v> {
    pub fn new(vocabulary: &'v Vocabulary<'v>, budget: &'v Budget<'v>) -> Self {
        let variables = vocabulary.protocol.signature.variables.iter().enumerate();
        let pointers = variables.filter(|(_, it)| it.arity() == 0 && it.values == Type::PROCESS);
        let ends = [Ring::First, Ring::Last].into_iter().filter(|_| vocabulary.has_ends);
        let sources = ends.map(Source::Ring).chain(pointers.map(|it| Source::Variable(it.0)));
        Prover {
            vocabulary,
            budget,
            frames: Vec::new(),
            most_processes: if vocabulary.is_wide && !vocabulary.is_symmetric {
                MAX_ORDERED
            } else {
                MAX_PROCESSES
            },
            anchors: sources.map(|source| vocabulary.term(source, &[])).collect(),
            statements: Vec::new(),
            usable: Vec::new(),
            is_dropped: Vec::new(),
            is_hasty: false,
        }
    }

    pub fn add(&mut self, statement: Statement) {
        self.usable.push(matches!(statement, Statement::Cube(_)));
        self.is_dropped.push(false);
        self.statements.push(statement);
    }

    /// Forgets the solvers: they hold many dropped lemmas, or a limit has struck inside one.
    pub fn reset(&mut self) {
        self.frames.clear();
    }

    /// Adds the claims that it uses to `used`. The first `done` placements are known to hold, and
    /// `done` is left at the one that fails.
    pub fn decide(
        &mut self,
        statement: &Statement,
        duty: Duty,
        done: &mut usize,
        used: &mut Vec<ClaimId>,
    ) -> Limited<Verdict> {
        let (vocabulary, protocol) = (self.vocabulary, self.vocabulary.protocol);
        let (names, known) = match statement {
            Statement::Cube(cube) => (0, cube.processes),
            Statement::Property(number) => {
                let (binders, ..) = peel(&protocol.properties[*number].unsafe_states);
                (binders.iter().map(|it| it.names.len()).sum(), vocabulary.fixed().unwrap_or(0))
            }
        };
        let rule = duty.rule();
        let arity = rule.map_or(0, |rule| protocol.rules[rule].binder.names.len());
        let Some(placements) = vocabulary.placements(names + arity, known) else {
            return Ok(Verdict::TooWide);
        };
        while let Some(placement) = placements.get(*done) {
            let (names, arguments) = placement.split_at(names);
            let query = Query {
                statement,
                names,
                step: rule.map(|rule| Action { rule, arguments: Placement::from_slice(arguments) }),
                is_initial: duty == Duty::Initially,
                processes: span(placement, known).max(1),
                anchor: self.anchors.first().copied().filter(|_| span(placement, known) == 0),
            };
            if let Some(counterexample) = self.refute(&query, &mut Vec::new(), used)? {
                return Ok(Verdict::Fails(counterexample));
            }
            *done += 1;
        }
        Ok(Verdict::Holds)
    }

    fn refute(
        &mut self,
        query: &Query,
        witnesses: &mut Vec<Witness>,
        used: &mut Vec<ClaimId>,
    ) -> Limited<Option<Counterexample>> {
        let processes = query.processes + witnesses.len();
        self.frames.resize_with(self.frames.len().max(processes + 1), || None);
        let (frame, seen) = self.frames[processes]
            .get_or_insert_with(|| (Frame::new(self.vocabulary, processes, self.budget), 0));
        let Some(Goal { facts: goal, causes }) = goal(frame, query, witnesses, self.budget)? else {
            return Ok(None);
        };
        let nothing = vec![false; if query.is_initial { self.usable.len() } else { 0 }];
        let usable = if query.is_initial { &nothing } else { &self.usable };
        let properties = self.vocabulary.protocol.properties.len().min(*seen);
        for id in (0..properties).chain(*seen..self.statements.len()) {
            let is_cube = matches!(self.statements[id], Statement::Cube(_));
            if !self.is_dropped[id] && (is_cube || self.usable[id]) {
                frame.assume(id, &self.statements[id])?;
            }
        }
        *seen = self.statements.len();
        if frame.propagate(&goal, usable, used)? {
            return Ok(None);
        }
        if self.is_hasty {
            let nothing = Cube::new(processes, []);
            return Ok(Some(Counterexample { lifted: nothing.clone(), whole: nothing }));
        }
        let mut flags = frame.flags_in(&goal);
        flags.extend(frame.flags.iter().filter(|it| usable[it.0]).map(|it| it.1));
        let weak = match frame.solve(&goal, usable)? {
            Answer::Model(weak) => weak,
            Answer::Refuted(claims, _) => {
                used.extend(claims);
                return Ok(None);
            }
        };
        let leaves = frame.circuit.leaves(&goal, |_, parts| Nodes::from_slice(parts));
        let terms =
            leaves.iter().filter_map(|&it| frame.circuit.literal_of(it)).flat_map(|it| it.terms());
        let neighbours: Vec<Term> =
            terms.filter(|&it| matches!(self.vocabulary.source(it), Source::Ring(_))).collect();
        let anchors = self.anchors.iter().chain(&neighbours);
        flags.extend(anchors.map(|&it| frame.circuit.beyond(Witness::Pointer(it))));
        flags.sort_unstable();
        flags.dedup();
        flags.retain(|&flag| flag != FALSE);
        if flags.iter().all(|&flag| weak.binary_search(&!flag).is_ok()) {
            return Ok(Some(lift(frame, &goal[..causes], &weak)));
        }
        let mut blame = |flags: &[Node]| {
            let facts = Vec::from_iter(goal.iter().copied().chain(flags.iter().map(|&it| !it)));
            frame.solve(&facts, usable)
        };
        let (mut claims, blamed) = match blame(&flags)? {
            Answer::Model(model) => return Ok(Some(lift(frame, &goal[..causes], &model))),
            _ if witnesses.len() == MAX_WITNESSES || processes >= self.most_processes => {
                return Ok(Some(lift(frame, &goal[..causes], &weak)));
            }
            Answer::Refuted(claims, blamed) => (claims, blamed),
        };
        // Each flag that is blamed in vain would be a case of its own, and take up a process.
        flags.retain(|flag| blamed.contains(flag));
        for flag in flags.clone() {
            let others = Vec::from_iter(flags.iter().copied().filter(|&other| other != flag));
            if !others.is_empty()
                && others.len() < flags.len()
                && let Answer::Refuted(fewer, blamed) = blame(&others)?
            {
                claims = fewer;
                flags = others.into_iter().filter(|flag| blamed.contains(flag)).collect();
            }
        }
        used.extend(claims);
        let cases =
            Vec::from_iter(flags.iter().filter_map(|&it| frame.circuit.witness(it).cloned()));
        for witness in cases {
            witnesses.push(witness);
            let found = self.refute(query, witnesses, used)?;
            witnesses.pop();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

//! What is to be shown, what has been, and what each step of that rests on.

use std::ops::{Index, IndexMut};

use super::learn::{Cube, Forbidden};
use crate::formula::Expr;
use crate::model::variables::Protocol;

pub(super) type ClaimId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Duty {
    /// It follows from the lemmas.
    Follows,
    Initially,
    /// The rule keeps it, given the lemmas.
    Step(usize),
}

pub(super) enum Kind {
    /// A part of the property with that index, which is to follow from the lemmas.
    Property(usize),
    /// A formula that is known to be inductive.
    Fact(Expr),
    /// With the blocks of samples that it has been tested on.
    Lemma(Cube, usize),
}

pub(super) struct Claim {
    pub kind: Kind,
    pub forbidden: Forbidden,
    pub price: u32,
    pub is_dropped: bool,
    pub counterexamples: usize,
    /// How many of those have led to dear lemmas.
    pub dear_lemmas: usize,
    /// How often the solver has looked for a run that refutes it.
    pub chases: usize,
    /// Each with the lemmas that it rests on, once it is met.
    pub duties: Vec<(Duty, Option<Vec<ClaimId>>)>,
}

#[derive(Default)]
pub(super) struct Claims(Vec<Claim>);

impl Index<ClaimId> for Claims {
    type Output = Claim;

    fn index(&self, id: ClaimId) -> &Claim {
        &self.0[id]
    }
}

impl IndexMut<ClaimId> for Claims {
    fn index_mut(&mut self, id: ClaimId) -> &mut Claim {
        &mut self.0[id]
    }
}

impl Claims {
    pub fn add(
        &mut self,
        kind: Kind,
        forbidden: Forbidden,
        price: u32,
        protocol: &Protocol,
    ) -> ClaimId {
        let rules =
            (0..protocol.rules.len()).filter(|&it| protocol.rules[it].affects(&forbidden.formula));
        let duties = match kind {
            Kind::Property(_) => vec![Duty::Follows],
            Kind::Fact(_) => Vec::new(),
            Kind::Lemma(..) => [Duty::Initially].into_iter().chain(rules.map(Duty::Step)).collect(),
        };
        let duties = duties.into_iter().map(|duty| (duty, None)).collect();
        self.0.push(Claim {
            kind,
            forbidden,
            price,
            is_dropped: false,
            counterexamples: 0,
            dear_lemmas: 0,
            chases: 0,
            duties,
        });
        self.0.len() - 1
    }

    pub fn live(&self) -> impl Iterator<Item = ClaimId> {
        (0..self.0.len()).filter(|&id| !self[id].is_dropped)
    }

    /// The facts and the lemmas, the cheapest first.
    pub fn lemmas(&self) -> Vec<ClaimId> {
        let mut lemmas =
            Vec::from_iter(self.live().filter(|&id| !matches!(self[id].kind, Kind::Property(_))));
        lemmas.sort_by_key(|&id| self[id].price);
        lemmas
    }

    /// The parts of the properties that pass the test.
    pub fn parts(&self, test: impl Fn(usize) -> bool) -> Vec<ClaimId> {
        self.live()
            .filter(|&id| matches!(self[id].kind, Kind::Property(own) if test(own)))
            .collect()
    }

    /// These claims, and all that they rest on, nearest first.
    pub fn closure(&self, roots: &[ClaimId]) -> Vec<ClaimId> {
        let (mut closure, mut is_in, mut done) = (roots.to_vec(), vec![false; self.0.len()], 0);
        roots.iter().for_each(|&root| is_in[root] = true);
        while let Some(&id) = closure.get(done) {
            let used = self[id].duties.iter().flat_map(|it| it.1.iter().flatten());
            closure.extend(used.filter(|&&it| !std::mem::replace(&mut is_in[it], true)));
            done += 1;
        }
        closure
    }

    pub fn open_duty(&self, id: ClaimId) -> Option<Duty> {
        self[id].duties.iter().find(|it| it.1.is_none()).map(|it| it.0)
    }

    pub fn is_proved(&self, roots: &[ClaimId]) -> bool {
        self.closure(roots).into_iter().all(|id| self.open_duty(id).is_none())
    }

    pub fn settle(&mut self, id: ClaimId, duty: Duty, used: Vec<ClaimId>) {
        if let Some(own) = self[id].duties.iter_mut().find(|it| it.0 == duty) {
            own.1 = Some(used);
        }
    }

    /// The duties among these claims that rest on a lemma, apart from its own.
    pub fn users(&self, among: &[ClaimId], lemma: ClaimId) -> Vec<(ClaimId, Duty)> {
        let duties = among
            .iter()
            .filter(|&&id| id != lemma)
            .flat_map(|&id| self[id].duties.iter().map(move |it| (id, it)));
        duties
            .filter(|(_, it)| it.1.as_ref().is_some_and(|used| used.contains(&lemma)))
            .map(|(id, it)| (id, it.0))
            .collect()
    }

    /// What rested on it has to be shown again.
    pub fn drop(&mut self, id: ClaimId) {
        self[id].is_dropped = true;
        for (_, used) in self.0.iter_mut().flat_map(|claim| &mut claim.duties) {
            used.take_if(|used| used.contains(&id));
        }
    }

    /// Everything has to be shown again, in a larger instance.
    pub fn reopen(&mut self) {
        self.0.iter_mut().flat_map(|claim| &mut claim.duties).for_each(|duty| duty.1 = None);
    }
}

//! What each claim of a search says.

use std::ops::{Index, IndexMut};

use super::learn::{Cube, Forbidden};
use crate::engine::lemmas::ledger::{ClaimId, Duty, Ledger};
use crate::formula::Expr;
use crate::model::variables::Protocol;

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
}

#[derive(Default)]
pub(super) struct Claims {
    list: Vec<Claim>,
    pub ledger: Ledger,
}

impl Index<ClaimId> for Claims {
    type Output = Claim;

    fn index(&self, id: ClaimId) -> &Claim {
        &self.list[id]
    }
}

impl IndexMut<ClaimId> for Claims {
    fn index_mut(&mut self, id: ClaimId) -> &mut Claim {
        &mut self.list[id]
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
        let id = self.ledger.add(match kind {
            Kind::Property(_) => vec![Duty::Follows],
            Kind::Fact(_) => Vec::new(),
            Kind::Lemma(..) => Duty::of_lemma(rules),
        });
        if matches!(kind, Kind::Property(_)) {
            self.ledger.want(id);
        }
        let (is_dropped, counterexamples, dear_lemmas, chases) = Default::default();
        self.list.push(Claim {
            kind,
            forbidden,
            price,
            is_dropped,
            counterexamples,
            dear_lemmas,
            chases,
        });
        id
    }

    pub fn live(&self) -> impl Iterator<Item = ClaimId> {
        (0..self.list.len()).filter(|&id| !self[id].is_dropped)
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

    /// Those, and all that they rest on.
    pub fn needed(&self, test: impl Fn(usize) -> bool) -> Vec<ClaimId> {
        self.ledger.closure(&self.parts(test))
    }

    /// What rested on it has to be shown again.
    pub fn drop(&mut self, id: ClaimId) {
        self[id].is_dropped = true;
        self.ledger.drop(&[id]);
    }
}

//! Which claims are still to be shown, and which rest on which.

use std::collections::VecDeque;

/// A property, a part of one, or a lemma. They are numbered as they are added.
pub(super) type ClaimId = usize;

/// What has to be shown of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Duty {
    /// It follows from the lemmas.
    Follows,
    /// It holds in every initial state.
    Initially,
    /// This rule keeps it, given the lemmas.
    Step(usize),
}

impl Duty {
    pub fn rule(self) -> Option<usize> {
        if let Duty::Step(rule) = self { Some(rule) } else { None }
    }

    /// Those of a lemma that only these rules can break.
    pub fn of_lemma(rules: impl Iterator<Item = usize>) -> Vec<Duty> {
        [Duty::Initially].into_iter().chain(rules.map(Duty::Step)).collect()
    }
}

#[derive(Clone, Default)]
pub(super) struct Ledger {
    list: Vec<Claim>,
    /// The claims whose proof is asked for.
    roots: Vec<ClaimId>,
    /// The needed claims that may have an open duty, those nearest to a root first.
    queue: VecDeque<ClaimId>,
}

#[derive(Clone, Default)]
struct Claim {
    duties: Vec<Duty>,
    /// The last one is the next.
    open: Vec<Duty>,
    /// The claims that the proofs of its duties use.
    uses: Vec<(Duty, ClaimId)>,
    /// Whether a root rests on it.
    is_needed: bool,
}

impl Ledger {
    pub fn add(&mut self, mut duties: Vec<Duty>) -> ClaimId {
        duties.reverse();
        self.list.push(Claim { open: duties.clone(), duties, ..Claim::default() });
        self.list.len() - 1
    }

    pub fn want(&mut self, root: ClaimId) {
        self.roots.push(root);
        self.need(root);
    }

    pub fn is_root(&self, id: ClaimId) -> bool {
        self.roots.contains(&id)
    }

    /// Takes the claim's duties as met.
    pub fn grant(&mut self, id: ClaimId) {
        self.list[id].open.clear();
    }

    pub fn is_needed(&self, id: ClaimId) -> bool {
        self.list[id].is_needed
    }

    pub fn open_duty(&self, id: ClaimId) -> Option<Duty> {
        self.list[id].open.last().copied()
    }

    /// An open duty of a needed claim. It stays open until it is settled.
    pub fn next(&mut self) -> Option<(ClaimId, Duty)> {
        loop {
            let &id = self.queue.front()?;
            match self.open_duty(id) {
                Some(duty) => return Some((id, duty)),
                None => self.queue.pop_front(),
            };
        }
    }

    pub fn settle(&mut self, id: ClaimId, duty: Duty, mut used: Vec<ClaimId>) {
        used.sort_unstable();
        used.dedup();
        let claim = &mut self.list[id];
        claim.open.retain(|&other| other != duty);
        claim.uses.retain(|it| it.0 != duty);
        claim.uses.extend(used.iter().filter(|&&other| other != id).map(|&other| (duty, other)));
        used.iter().for_each(|&other| self.need(other));
    }

    /// The duties of other claims whose proofs use this one.
    pub fn users(&self, id: ClaimId) -> Vec<(ClaimId, Duty)> {
        let claims = (0..).zip(&self.list).filter(|it| it.1.is_needed);
        claims
            .flat_map(|(user, it)| {
                it.uses.iter().filter(move |it| it.1 == id).map(move |it| (user, it.0))
            })
            .collect()
    }

    /// Reopens all that rests on some claims, and forgets those.
    pub fn drop(&mut self, dropped: &[ClaimId]) {
        for claim in &mut self.list {
            for &(duty, _) in claim.uses.iter().filter(|it| dropped.contains(&it.1)) {
                claim.open.extend((!claim.open.contains(&duty)).then_some(duty));
            }
            claim.uses.retain(|it| !claim.open.contains(&it.0));
        }
        dropped.iter().for_each(|&id| self.list[id] = Claim::default());
        self.roots.retain(|root| !dropped.contains(root));
        self.recount();
    }

    /// Everything has to be shown again.
    pub fn reopen(&mut self) {
        for claim in &mut self.list {
            claim.open.clone_from(&claim.duties);
            claim.uses.clear();
        }
        self.recount();
    }

    fn recount(&mut self) {
        self.list.iter_mut().for_each(|claim| claim.is_needed = false);
        self.queue = self.closure(&self.roots).into();
        self.queue.iter().for_each(|&id| self.list[id].is_needed = true);
    }

    /// The claims and all that they rest on, the nearest first.
    pub fn closure(&self, roots: &[ClaimId]) -> Vec<ClaimId> {
        let mut is_seen = vec![false; self.list.len()];
        let mut is_new = |id: &ClaimId| !std::mem::replace(&mut is_seen[*id], true);
        let mut found: Vec<ClaimId> = roots.iter().copied().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&id) = found.get(done) {
            found.extend(self.list[id].uses.iter().map(|it| it.1).filter(&mut is_new));
            done += 1;
        }
        found
    }

    pub fn is_proved(&self, id: ClaimId) -> bool {
        self.closure(&[id]).iter().all(|&id| self.list[id].open.is_empty())
    }

    /// The number of needed claims, and of their open duties.
    pub fn count(&self) -> (usize, usize) {
        let needed = self.list.iter().filter(|claim| claim.is_needed);
        needed.fold((0, 0), |(claims, open), claim| (claims + 1, open + claim.open.len()))
    }

    fn need(&mut self, id: ClaimId) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            let claim = &mut self.list[id];
            if !std::mem::replace(&mut claim.is_needed, true) {
                self.queue.push_back(id);
                pending.extend(claim.uses.iter().map(|it| it.1));
            }
        }
    }
}

//! What a counterexample leads to: a lemma, or doubts about the claim that it breaks.

use super::Search;
use crate::budget::Limited;
use crate::engine::lemmas::ledger::{ClaimId, Duty};
use crate::engine::lemmas::sorted::claims::Kind;
use crate::engine::lemmas::sorted::learn::{
    Counterexample, Cube, Forbidden, Lifted, Pool, Scanner, Taste, cheapest,
};

/// Up to this price, a lemma of the wide pool comes before a dearer one of the narrow.
const CHEAP: u32 = 60;
/// A lemma of this price is more often a sign that the one before it is false, ...
const SUSPECT: u32 = 75;
/// ... and one of this price is mostly false itself.
const DEAR: u32 = 95;
/// So many counterexamples to one lemma are a sign too.
const DOUBTFUL: usize = 3;
/// The dear lemmas that a claim may lead to before it is set aside, at first.
const FIRST_PATIENCE: usize = 4;

/// The lemmas that are set aside. Some may be true, so from time to time all get another chance.
#[derive(Default)]
pub(super) struct Suspects {
    lemmas: Vec<Forbidden>,
    pardons: usize,
}

impl Suspects {
    fn patience(&self) -> usize {
        FIRST_PATIENCE + 2 * self.pardons
    }
}

impl Search<'_> {
    /// Says whether the claim, or what rests on it, has been given up for false or for hopeless.
    pub(super) fn doubt(&mut self, id: ClaimId, found: &Counterexample) -> Limited<bool> {
        if std::mem::take(&mut self.has_just_grown) && self.taste.is_wide && self.growths > 1 {
            return self.tolerate(&found.state).map(|()| true);
        }
        // A dear lemma that the next size breaks spells out one size's case of a longer argument.
        if self.inherited.contains(&id)
            && self.claims[id].price >= DEAR
            && let Some(&(user, _)) = self.claims.ledger.users(id).first()
        {
            self.inherited.retain(|&other| other != id);
            self.set_aside(user);
            return Ok(true);
        }
        if self.claims[id].dear_lemmas > self.suspects.patience() {
            self.set_aside(id);
            return Ok(true);
        }
        self.claims[id].counterexamples += 1;
        Ok(self.claims[id].counterexamples >= DOUBTFUL && self.chase(id)?)
    }

    /// A lemma that calls for dear ones is most likely false, though no sample says so. Those go too.
    fn set_aside(&mut self, id: ClaimId) {
        let is_lemma = matches!(self.claims[id].kind, Kind::Lemma(..));
        if is_lemma {
            self.suspects.lemmas.push(self.claims[id].forbidden.clone());
            self.claims.drop(id);
        }
        let is_pardon = !is_lemma || self.suspects.lemmas.len() > 2 * self.suspects.patience();
        if is_pardon {
            self.suspects = Suspects { lemmas: Vec::new(), pardons: self.suspects.pardons + 1 };
            self.claims[id].dear_lemmas = 0;
        }
        let kept = if is_pardon { Vec::new() } else { self.needed() };
        for other in self.claims.lemmas() {
            let is_idle = !kept.contains(&other) && !self.claims.ledger.is_proved(other);
            if self.claims[other].price >= SUSPECT && is_idle {
                self.claims.drop(other);
            }
        }
    }

    /// Says whether the counterexample has led to a new lemma, or to a sample that refutes the claim.
    pub(super) fn add_lemma(
        &mut self,
        id: ClaimId,
        duty: Duty,
        found: &Counterexample,
    ) -> Limited<bool> {
        let (setting, signature) = (self.setting, &self.setting.protocol.signature);
        let mut best: Option<(Cube, u32)> = None;
        let stages = [(false, CHEAP), (true, CHEAP), (false, u32::MAX), (true, u32::MAX)];
        for (is_wide, most) in stages.into_iter().skip(usize::from(self.taste.is_wide)) {
            let mut lifted = Lifted::new(setting, found, &self.claims[id].forbidden, self.budget)?;
            let pool = Pool::new(
                setting,
                &mut lifted,
                &mut self.vocabulary,
                Taste { is_wide, ..self.taste },
            )?;
            let mut scanner =
                Scanner { samples: &mut self.samples, vocabulary: &mut self.vocabulary };
            if let Some(sample) = scanner.find(&pool.lifted)?
                && self.step_from(id, duty, sample.id)?
            {
                return Ok(true);
            }
            let (claims, banned) = (&self.claims, [&self.banned, &self.suspects.lemmas]);
            let is_banned = |cube: &_, scanner: &Scanner| {
                let new = Forbidden::of(cube, scanner.vocabulary, signature);
                banned.iter().any(|it| it.contains(&new))
                    || claims.lemmas().iter().any(|&it| claims[it].forbidden == new)
            };
            let mut scanner =
                Scanner { samples: &mut self.samples, vocabulary: &mut self.vocabulary };
            best = best
                .into_iter()
                .chain(cheapest(&mut scanner, &pool, most, &is_banned)?)
                .min_by_key(|it| it.1);
            if best.as_ref().is_some_and(|it| it.1 < DEAR) {
                break;
            }
        }
        let Some((cube, price)) = best else { return Ok(false) };
        let (forbidden, tested) =
            (Forbidden::of(&cube, &self.vocabulary, signature), self.samples.store.all.0.len());
        self.claims.add(Kind::Lemma(cube, tested), forbidden, price, &setting.protocol);
        self.claims[id].dear_lemmas += usize::from(price >= DEAR);
        if price >= SUSPECT && !self.chase(id)? && !self.samples.is_full() {
            self.attack(id)?;
            self.purge()?;
        }
        Ok(true)
    }
}

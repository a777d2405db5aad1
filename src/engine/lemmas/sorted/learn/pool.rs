//! The literals from which a lemma is chosen, with their prices. All are true of the counterexample.

use super::cube::{Cube, Literal, Vocabulary};
use super::lift::Lifted;
use super::offers::{Offers, Taste};
use super::quantified::Quantified;
use super::universals::Universals;
use crate::budget::Limited;
use crate::engine::lemmas::sorted::setting::Setting;

/// The most literals, which the search for the cheapest keeps as bits.
pub(super) const MAX_LITERALS: usize = 256;
/// The price of each name that a lemma uses.
pub(super) const NAME: u32 = 4;

pub(crate) struct Pool {
    /// What was lifted, as far as a lemma can say it.
    pub lifted: Cube,
    /// The cheapest first.
    pub(super) literals: Vec<(Literal, u32)>,
    pub(super) universals: Universals,
}

impl Pool {
    pub fn new<'a>(
        setting: &'a Setting,
        lifted: &mut Lifted<'a>,
        vocabulary: &mut Vocabulary,
        taste: Taste,
    ) -> Limited<Pool> {
        let quantified =
            Quantified::of(&lifted.literals, &setting.protocol.signature, &vocabulary.templates);
        let mut offers = Offers::new(setting, lifted);
        let exact = Vec::from_iter(offers.all.iter().map(|(atom, it)| (atom.clone(), it.0)));
        let terms = offers.extend(&quantified, &vocabulary.templates, taste.is_wide)?;
        let universals = Universals::new(&mut offers, &quantified, &terms, vocabulary, taste)?;
        let (types, room) = (offers.lifted.types.clone(), MAX_LITERALS.saturating_sub(exact.len()));
        let kept = offers.all.into_iter().enumerate();
        let kept = kept.filter(|(at, it)| *at < room || exact.iter().any(|own| own.0 == it.0));
        let literals = kept
            .take(MAX_LITERALS)
            .map(|(_, (atom, (truth, price)))| (vocabulary.literal(atom, truth, &types), price))
            .collect();
        let exact = exact.into_iter().map(|(atom, truth)| vocabulary.literal(atom, truth, &types));
        Ok(Pool {
            lifted: Cube { literals: exact.collect(), types, universal: None },
            literals,
            universals,
        })
    }
}

//! What the reports say of models with variables. It is all in the model's own names, as [`Block`]s
//! that the text and the page each lay out.

mod families;
mod inspect;
mod languages;
mod names;
mod runs;
mod states;
#[cfg(test)]
mod tests;

pub(super) use inspect::{condition_lines, exact, explanation, exploration};
pub(super) use names::type_text;
pub(super) use runs::trace;

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::blocks::Block;
use super::story;
use crate::invariant::{Invariant, Proof, Stage, Unknown, Verdict};
use crate::model::Variables;
use crate::model::lower::WordForm;
use states::Sheet;

pub(super) const NO_LEMMA: &str = "No state at all is unsafe, so no lemma is needed.";
const IN_RANGE: &str = "No step puts a number outside its type.";
const LISTED: &str = "No other state can be reached, and none of these is unsafe.";
const NO_PAIR: &str =
    "No unsafe state has as many processes as an initial one, so no invariant is needed.";

/// Tells the verdicts of one model in turn, and remembers the lemmas that it has shown.
#[derive(Default)]
pub(super) struct Teller {
    lemmas: IndexSet<String>,
    /// Each proof from the word form, with its property.
    proofs: Vec<(String, Vec<Block>)>,
    /// The lemmas that are proved beside each undecided property.
    partial: Vec<(String, Vec<String>)>,
}

/// An invariant of the word form, as it is shown.
#[derive(Default)]
pub(super) struct Said {
    /// Formulas that every reachable state satisfies.
    pub formulas: Vec<String>,
    /// All else.
    pub blocks: Vec<Block>,
    /// Whether some of its sets lack some initial state.
    pub is_conditional: bool,
}

impl Said {
    pub fn of(invariant: &Invariant, form: &WordForm) -> Said {
        match invariant {
            Invariant::Clauses(family) => families::say(family, None, form),
            Invariant::Hits(family, interpreter) => families::say(family, Some(interpreter), form),
            Invariant::Language(language) => languages::say(language, usize::MAX, form),
            Invariant::Formula(text) => Said { formulas: vec![text.clone()], ..Said::default() },
        }
    }

    pub fn into_blocks(self) -> Vec<Block> {
        let formulas = Vec::from_iter(self.formulas.into_iter().map(|text| (String::new(), text)));
        let first = (!formulas.is_empty()).then_some(Block::List(formulas));
        first.into_iter().chain(self.blocks).collect()
    }
}

impl Teller {
    pub fn evidence(
        &mut self,
        property: &str,
        verdict: &Verdict,
        variables: &Variables,
    ) -> Vec<Block> {
        let is_range =
            variables.protocol.properties.iter().any(|it| it.is_derived && it.name == property);
        match verdict {
            Verdict::Safe(proof) if is_range && proof.is_made_of_formulas() => {
                let lemmas =
                    if proof.invariants.is_empty() { Vec::new() } else { self.by_lemmas(proof) };
                [Block::Prose(IN_RANGE.to_string())].into_iter().chain(lemmas).collect()
            }
            Verdict::Safe(proof) if proof.stage == Stage::Listing => {
                vec![Block::Prose(LISTED.to_string())]
            }
            Verdict::Safe(proof) if proof.is_made_of_formulas() => self.by_lemmas(proof),
            Verdict::Safe(proof) => {
                let blocks = invariants(proof, variables);
                let is_same = |old: &&(String, Vec<Block>)| old.1 == blocks;
                match self.proofs.iter().find(is_same).filter(|_| !proof.invariants.is_empty()) {
                    Some((first, _)) => {
                        vec![Block::Prose(format!("The same proof as for {first}."))]
                    }
                    None => {
                        self.proofs.push((property.to_string(), blocks.clone()));
                        blocks
                    }
                }
            }
            Verdict::Unsafe(own) => trace(own, property),
            Verdict::Unknown(known) => {
                [self.proved(property, &known.proved), unknown(known, variables)].concat()
            }
        }
    }

    fn proved(&mut self, property: &str, lemmas: &[String]) -> Vec<Block> {
        if lemmas.is_empty() {
            return Vec::new();
        } else if let Some((first, _)) = self.partial.iter().find(|old| old.1 == lemmas) {
            return vec![Block::Prose(format!("The same lemmas are proved as for {first}."))];
        }
        self.partial.push((property.to_string(), lemmas.to_vec()));
        vec![
            Block::Prose("These lemmas are proved, and hold in every reachable state:".to_string()),
            Block::List(lemmas.iter().map(|text| ("-".to_string(), text.clone())).collect()),
        ]
    }

    /// The numbers of a proof's lemmas, in order. One that is new gets the next.
    pub fn number(&mut self, proof: &Proof) -> Vec<usize> {
        let numbers = proof.formulas().map(|text| self.lemmas.insert_full(text.to_string()).0 + 1);
        BTreeSet::from_iter(numbers).into_iter().collect()
    }

    /// Those that have a number, in its order.
    pub fn lemmas(&self) -> impl Iterator<Item = &str> {
        self.lemmas.iter().map(String::as_str)
    }

    fn by_lemmas(&mut self, proof: &Proof) -> Vec<Block> {
        let shown = self.lemmas.len();
        let (old, new): (Vec<_>, Vec<_>) =
            self.number(proof).into_iter().partition(|&n| n <= shown);
        let new = Vec::from_iter(new.iter().map(|n| (format!("{n}."), self.lemmas[n - 1].clone())));
        let prose = match (old.is_empty(), new.is_empty()) {
            (true, true) => Some(NO_LEMMA.to_string()),
            (true, false) => None,
            (false, true) => Some(format!("{} above.", story::numbered("Lemma", &old))),
            (false, false) => Some(format!("{} above, and:", story::numbered("Lemma", &old))),
        };
        let list = (!new.is_empty()).then_some(Block::List(new));
        prose.map(Block::Prose).into_iter().chain(list).collect()
    }
}

fn invariants(proof: &Proof, variables: &Variables) -> Vec<Block> {
    let (mut all, mut formulas) = (Said::default(), IndexSet::new());
    for (invariant, form) in proof.invariants.iter().zip(variables.word_form().iter().cycle()) {
        let said = Said::of(invariant, form);
        formulas.extend(said.formulas);
        all.blocks.extend(said.blocks);
    }
    all.formulas = formulas.into_iter().collect();
    all.blocks.extend(proof.invariants.is_empty().then(|| Block::Prose(NO_PAIR.to_string())));
    all.into_blocks()
}

fn unknown(unknown: &Unknown, variables: &Variables) -> Vec<Block> {
    let (protocol, mut blocks) = (&variables.protocol, Vec::new());
    blocks.extend(unknown.obstacle.iter().flat_map(|own| runs::obstacle(own, protocol)));
    if let Some((pair, _)) = &unknown.witness
        && let Ok(form) = variables.word_form()
    {
        let ends = [("initial", &pair.initial), ("unsafe", &pair.unsafe_word)].into_iter();
        let ends = ends.filter_map(|(label, word)| Some((label.into(), form.layout.decode(word)?)));
        blocks.extend(Sheet::of_states(ends.collect(), protocol).blocks(None));
    }
    blocks.push(Block::Prose(story::advice(unknown, Some(protocol)).join("\n")));
    blocks
}

//! Proves several properties from one list of formulas, in one pass.

use indexmap::IndexSet;

use super::flaw::Flaw;
use super::search::{Search, Setback};
use super::trusted::{Duty, Premise, Problem, Proof};
use crate::budget::{Budget, Limited};
use crate::formula::{Expr, parse};
use crate::model::variables::Protocol;

/// Formulas that have passed the checker as a proof of a property. Nothing else can make one.
pub(crate) struct Checked {
    property: usize,
    texts: Vec<String>,
}

impl Checked {
    /// The property's index.
    pub fn property(&self) -> usize {
        self.property
    }

    pub fn texts(&self) -> &[String] {
        &self.texts
    }
}

#[derive(Default)]
pub(crate) struct Together {
    /// Each has the formulas that its refutations have used, beginning with the nearest.
    pub proofs: Vec<Checked>,
    /// Why the formulas are not inductive together, if that is known.
    pub flaw: Option<Flaw>,
    /// Whether more work may prove more.
    pub is_cut_short: bool,
}

/// Leaves out formulas until the rest is inductive, and proves from that the properties that it can.
/// Gives what it has if that takes more than `work`.
pub(crate) fn prove_together(
    protocol: &Protocol,
    properties: &[usize],
    texts: &[&str],
    (threads, work): (usize, u64),
    budget: &Budget,
) -> Limited<Together> {
    budget.spend(texts.iter().map(|text| 4 * text.len()).sum())?;
    let read =
        texts.iter().filter_map(|&text| Some((text, parse(text, &protocol.signature).ok()?)));
    let (texts, mut formulas): (Vec<_>, Vec<_>) = read.unzip();
    formulas.push(Expr::Bool(true));
    formulas.extend(
        properties.iter().map(|&it| protocol.properties[it].unsafe_states.clone().negated()),
    );
    let problem = Problem::new(protocol, formulas);
    let (mut search, mut together) = (Search::new(&problem, threads), Together::default());
    let mut all = [Proof { lemmas: (0..texts.len()).collect(), property: texts.len() }];
    let goals = (texts.len() + 1..).zip(properties);
    let ended = budget.attempt(work, || {
        while let Some(Setback { duty, case }) = search.run(&all, budget)?.remove(0) {
            if duty.premise == Premise::Lemmas {
                return Ok(());
            } else if search.shrinks {
                together.flaw = case.map(|case| case.flaw(protocol, duty, texts[duty.goal]));
            }
            all[0].lemmas.retain(|&lemma| lemma != duty.goal);
            search.shrinks = false;
        }
        search.shrinks = false;
        let proof = |(property, _)| Proof { lemmas: all[0].lemmas.clone(), property };
        search.run(&Vec::from_iter(goals.clone().map(proof)), budget).map(drop)
    })?;
    together.is_cut_short = ended.is_none();
    for (goal, &property) in goals {
        let Some(needed) = needed(&problem, &search, goal, &all[0].lemmas) else { continue };
        budget.spend(needed.len() * (1 + protocol.rules.len()))?;
        let mut proof = Proof { lemmas: needed.iter().copied().collect(), property: goal };
        proof.lemmas.sort_unstable();
        if problem.is_proved(&proof, &search.certificates) {
            let texts = needed.iter().map(|&lemma| texts[lemma].to_string()).collect();
            together.proofs.push(Checked { property, texts });
        }
    }
    Ok(together)
}

/// Those of the lemmas that a goal rests on, and that those rest on.
fn needed(
    problem: &Problem,
    search: &Search,
    goal: usize,
    lemmas: &[usize],
) -> Option<IndexSet<usize>> {
    let support = |duty| search.certificates.support(duty, lemmas);
    let mut needed =
        IndexSet::from_iter(support(Duty { premise: Premise::Lemmas, goal })?.iter().copied());
    let mut next = 0;
    while let Some(&lemma) = needed.get_index(next) {
        for duty in problem.duties_of(lemma) {
            needed.extend(support(duty)?);
        }
        next += 1;
    }
    Some(needed)
}

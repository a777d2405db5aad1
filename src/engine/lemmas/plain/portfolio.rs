//! Two searches for lemmas. The narrow one speaks only of what makes a duty fail, and does
//! nearly all the work. The wide one may also say what holds of all processes, or of all on one
//! side of another. It gets what the narrow one leaves open, and looks for smaller proofs.

use rustc_hash::FxHashSet;

use super::cubes::Vocabulary;
use super::sampling::Samples;
use super::search::Lemmas;
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::Finding;
use crate::invariant::Obstacle;
use crate::model::variables::Protocol;

/// The wide search gets one part in so many of the narrow one's work, while that one goes on.
const WIDE_SHARE: u64 = 2;
/// It has samples of up to so many processes from the start.
const WIDE_SIZE: usize = 4;
/// Proofs are looked for again if they took at most this much work, ...
const CHEAP: u64 = 100_000;
/// ... and have more formulas than this.
const SMALL: usize = 3;

/// The narrow vocabulary of a protocol, and the wide one.
pub(crate) struct Vocabularies<'p>([Vocabulary<'p>; 2]);

impl<'p> Vocabularies<'p> {
    pub fn new(protocol: &'p Protocol, budget: &Budget) -> Limited<Self> {
        let narrow = Vocabulary::narrow(protocol, budget)?;
        let wide = narrow.widened();
        Ok(Vocabularies([narrow, wide]))
    }
}

pub(crate) struct Portfolio<'v> {
    searches: [Lemmas<'v>; 2],
    samples: Samples<'v>,
    budget: &'v Budget<'v>,
    has_run: bool,
}

impl<'v> Portfolio<'v> {
    pub fn new(vocabularies: &'v Vocabularies<'v>, budget: &'v Budget<'v>) -> Self {
        let searches = vocabularies.0.each_ref().map(|it| Lemmas::new(it, budget));
        Portfolio {
            searches,
            samples: Samples::new(&vocabularies.0[1], budget),
            budget,
            has_run: false,
        }
    }

    /// Asks for a finding on a property, unless it has been asked for before.
    pub fn want(&mut self, property: usize) {
        self.searches.iter_mut().for_each(|search| search.want(property));
    }

    /// Takes a property for a lemma that is known to be inductive.
    pub fn assume(&mut self, property: usize) {
        self.searches.iter_mut().for_each(|search| search.assume(property));
    }

    /// Ends the work on a property that has been decided some other way.
    pub fn forget(&mut self, property: usize) {
        self.searches.iter_mut().for_each(|search| search.forget(property));
    }

    /// Whether a finding on the property may still come.
    pub fn is_open(&self, property: usize) -> bool {
        self.searches.iter().any(|search| search.is_open(property))
    }

    /// A step that keeps a property from being proved.
    pub fn obstacle(&self, property: usize) -> Option<Obstacle> {
        self.searches.iter().find_map(|search| search.obstacle(property))
    }

    /// Like `run`, where a finding is all that matters and a quick one will do.
    pub fn glance(&mut self, work: u64) -> Limited<Vec<(usize, Finding)>> {
        self.searches[0].run(&mut self.samples, work)
    }

    /// Goes on for about this much work, and gives the new findings with their properties.
    pub fn run(&mut self, work: u64) -> Limited<Vec<(usize, Finding)>> {
        let ([narrow, wide], samples) = (&mut self.searches, &mut self.samples);
        let start = self.budget.spent();
        let mut findings = narrow.run(samples, work)?;
        let spent = self.budget.spent() - start;
        let is_first = !std::mem::replace(&mut self.has_run, true);
        let may_shrink = |size: usize| is_first && spent <= CHEAP && size > SMALL;
        if let Some(size) = size(&findings).filter(|&it| narrow.is_idle() && may_shrink(it.0))
            && findings.len() == wide.open()
        {
            let others = wide.run(samples, spent)?;
            if others.len() == findings.len() && self::size(&others).is_some_and(|it| it < size) {
                findings = others;
            }
        }
        findings.iter().for_each(|finding| wide.forget(finding.0));
        // What is found is checked and told before more work is done.
        if findings.is_empty() {
            let work = if narrow.is_idle() { work } else { work / WIDE_SHARE };
            // With more to choose from, more false lemmas pass the samples that the narrow one needs.
            if !wide.is_idle() {
                samples.include(WIDE_SIZE, 0)?;
                self.budget.attempt(work, || samples.grow(work / 2))?;
            }
            findings = wide.run(samples, work / 2)?;
            findings.iter().for_each(|finding| narrow.forget(finding.0));
        }
        Ok(findings)
    }
}

/// The number of different formulas and their length, if all findings are proofs.
fn size(findings: &[(usize, Finding)]) -> Option<(usize, usize)> {
    let mut formulas = FxHashSet::default();
    for (_, finding) in findings {
        let Finding::Proof(texts) = finding else { return None };
        formulas.extend(texts);
    }
    Some((formulas.len(), formulas.iter().map(|text| text.len()).sum()))
}

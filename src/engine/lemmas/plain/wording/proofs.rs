//! Writes the lemmas of a proof as few formulas, each an implication. Lemmas that have one premise
//! share a formula, if the same properties need them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use super::pattern::{Condition, Pattern, merged};
use super::phrase::{
    descents, implication, is_negative, is_order, is_universal, lone_formula, statement,
};
use crate::automata::BitSet;
use crate::budget::{Budget, Limited};
use crate::engine::lemmas::ledger::ClaimId;
use crate::engine::lemmas::plain::cubes::{Statement, Vocabulary};
use crate::engine::lemmas::plain::learning::Pool;
use crate::formula::{Expr, print};
use crate::invariant::MAX_FORMULA;

/// The patterns that have some premise, each with the condition that it has beside.
type Sharers = Vec<(usize, Condition)>;

/// The formulas so far. They stay as they are, so that later proofs can refer to them.
#[derive(Default)]
pub(crate) struct Wording {
    /// Each text, with the claims that it says.
    formulas: Vec<(String, Vec<ClaimId>)>,
    numbers: FxHashMap<ClaimId, usize>,
}

impl Wording {
    pub fn has(&self, id: ClaimId) -> bool {
        self.numbers.contains_key(&id)
    }

    /// For each root, the formulas that it rests on. `work` is for dropping those that it can spare.
    pub fn proofs(
        &mut self,
        roots: &[ClaimId],
        pool: &mut Pool,
        work: u64,
        budget: &Budget,
    ) -> Limited<Vec<Vec<String>>> {
        let is_shared = roots.len() > 1 || !self.formulas.is_empty();
        let vocabulary = pool.vocabulary;
        let mut users: BTreeMap<ClaimId, BitSet> = BTreeMap::new();
        for (index, &root) in roots.iter().enumerate() {
            for id in pool.ledger.closure(&[root]).into_iter().filter(|&id| !self.has(id)) {
                users.entry(id).or_default().insert(index);
            }
        }
        let (mut new, mut shares) = (Vec::new(), BTreeMap::<BitSet, Vec<Pattern>>::new());
        for (id, users) in users {
            match &pool.prover.statements[id] {
                Statement::Cube(cube) => {
                    shares.entry(users).or_default().push(Pattern::of(id, cube, vocabulary))
                }
                own @ &Statement::Property(number) if vocabulary.is_own_lemma[number] => {
                    new.push((text(&statement(own, vocabulary), vocabulary), vec![id]));
                }
                Statement::Property(_) => {}
            }
        }
        for patterns in shares.into_values() {
            new.extend(grouped(&merged(patterns, vocabulary, budget)?, vocabulary, budget)?);
        }
        new.sort_by_key(|formula| formula.1.iter().min().copied());
        for formula in new {
            self.numbers.extend(formula.1.iter().map(|&id| (id, self.formulas.len())));
            self.formulas.push(formula);
        }
        let mut proofs = Vec::new();
        for &root in roots {
            let mut numbers = self.needed(root, pool);
            if is_shared {
                let (claims, share) = (pool.ledger.clone(), work.max(100_000) / roots.len() as u64);
                let ended = budget.attempt(share, || self.trim(root, &mut numbers, pool));
                pool.ledger = claims;
                if ended?.is_none() {
                    pool.prover.reset();
                }
            }
            proofs.push(numbers.iter().map(|number| self.formulas[number].0.clone()).collect());
        }
        Ok(proofs)
    }

    /// A lemma that one property needs has often been used for another that does not.
    fn trim(&self, root: ClaimId, numbers: &mut BitSet, pool: &mut Pool) -> Limited<()> {
        for number in Vec::from_iter(numbers.iter()).into_iter().rev() {
            let spared = &self.formulas[number].1;
            let others = numbers.iter().filter(|&other| other != number);
            let kept = Vec::from_iter(others.flat_map(|other| &self.formulas[other].1).copied());
            if numbers.contains(number)
                && !spared.contains(&root)
                && pool.spare(root, &kept, spared)?
            {
                *numbers = self.needed(root, pool);
            }
        }
        Ok(())
    }

    /// A formula of an earlier proof may say more than the root needs, and that rests on more.
    fn needed(&self, root: ClaimId, pool: &Pool) -> BitSet {
        let (mut claims, mut numbers) = (vec![root], BitSet::new());
        loop {
            let closure = pool.ledger.closure(&claims);
            let all: BitSet =
                closure.iter().filter_map(|id| self.numbers.get(id).copied()).collect();
            if all == numbers {
                return numbers;
            }
            claims.extend(all.difference(&numbers).iter().flat_map(|it| &self.formulas[it].1));
            numbers = all;
        }
    }
}

/// Takes the premise that most patterns have, again and again.
fn grouped(
    patterns: &[Pattern],
    vocabulary: &Vocabulary,
    budget: &Budget,
) -> Limited<Vec<(String, Vec<ClaimId>)>> {
    let mut premises: BTreeMap<(usize, Vec<Condition>), Sharers> = BTreeMap::new();
    for (index, pattern) in patterns.iter().enumerate() {
        for (premise, last) in pattern.splits(vocabulary) {
            budget.spend(30)?;
            // There is always one process, so a lemma about none can join those about one.
            let sharers = premises.entry((pattern.processes.max(1), premise)).or_default();
            if !is_order(&last)
                && !pattern.conditions.iter().any(is_universal)
                && sharers.last().is_none_or(|it| it.0 != index)
            {
                sharers.push((index, last));
            }
        }
    }
    let mut premises: Vec<_> = premises.into_iter().filter(|it| it.1.len() > 1).collect();
    premises.sort_by_key(|((_, premise), _)| {
        (premise.iter().filter(|it| is_negative(it, vocabulary)).count(), descents(premise))
    });
    let mut largest: BinaryHeap<_> =
        (0..premises.len()).map(|at| (premises[at].1.len(), Reverse(at))).collect();
    let (mut formulas, mut is_said) = (Vec::new(), vec![false; patterns.len()]);
    while let Some((size, Reverse(at))) = largest.pop() {
        let ((_, premise), sharers) = &mut premises[at];
        sharers.retain(|it| !is_said[it.0]);
        sharers.sort_unstable_by(|a, b| a.1.cmp(&b.1));
        if sharers.len() == size {
            let say = |some: &[(usize, Condition)]| {
                let processes = some.iter().map(|it| patterns[it.0].processes).max().unwrap_or(0);
                text(
                    &implication(processes, premise, some.iter().map(|it| &it.1), vocabulary),
                    vocabulary,
                )
            };
            let texts = (2..=size).map(|count| (count, say(&sharers[..count])));
            let Some((count, text)) =
                texts.take_while(|it| it.1.chars().count() <= MAX_FORMULA).last()
            else {
                continue;
            };
            budget.spend(50 * count * count)?;
            let taken: Vec<usize> = sharers.drain(..count).map(|it| it.0).collect();
            taken.iter().for_each(|&index| is_said[index] = true);
            formulas
                .push((text, taken.iter().flat_map(|&it| patterns[it].members.clone()).collect()));
        }
        largest.extend((sharers.len() > 1).then_some((sharers.len(), Reverse(at))));
    }
    let rest = patterns.iter().zip(is_said).filter(|it| !it.1).map(|it| it.0);
    formulas.extend(
        rest.map(|it| (text(&lone_formula(it, vocabulary), vocabulary), it.members.clone())),
    );
    Ok(formulas)
}

fn text(formula: &Expr, vocabulary: &Vocabulary) -> String {
    print(formula, &vocabulary.protocol.signature, &[])
}

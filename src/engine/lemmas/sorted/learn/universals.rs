//! The literals "all values satisfy this clause" and "enough do" that are true of a counterexample.
//!
//! They are offered only where the lifted literals have a quantifier or a count. Elsewhere those
//! literals are a lemma with no witness as they stand.

use indexmap::IndexMap;
use smallvec::SmallVec;

use super::atoms::normalized;
use super::cube::{Literal, NAMES, Name, Universal, Vocabulary};
use super::offers::{Offers, Taste};
use super::quantified::Quantified;
use super::terms::{Terms, tuples};
use crate::budget::Limited;
use crate::formula::{Comparison, Expr, Type, Value};

/// The most literals to make clauses of, for each type, ...
const MAX_DISJUNCTS: usize = 48;
/// ... and the most universals.
const MAX_UNIVERSALS: usize = 2048;
/// The price of each literal in a clause.
const DISJUNCT: u32 = 5;
/// What a universal costs on top if the model asks for no witness of its type, ...
const UNCALLED: u32 = 14;
/// ... if the model asks the other way round, so that the checker would go in circles, ...
const CIRCULAR: u32 = 20;
/// ... and if it leaves out the constant relation that the model's own range over, such as a quorum.
const UNGUARDED: u32 = 14;
/// The same for one with no literal from under a lifted quantifier.
const FOREIGN: u32 = 30;

/// Indices of disjuncts.
type Clause = SmallVec<[usize; 3]>;

#[derive(Default)]
pub(super) struct Universals {
    /// Each with its price and its clause, the cheapest first.
    pub all: Vec<(Universal, u32, Clause)>,
    /// The literals of their clauses.
    pub disjuncts: Vec<Literal>,
}

/// What is known of a literal about the bound name.
struct Disjunct {
    /// The values of the counterexample that satisfy it.
    mask: u64,
    price: u32,
    /// Whether it stands under a lifted quantifier, and is a constant relation there.
    is_own: bool,
    is_guard: bool,
}

impl Universals {
    pub fn new(
        offers: &mut Offers,
        quantified: &Quantified,
        terms: &Terms,
        vocabulary: &mut Vocabulary,
        Taste { is_wide, universal: base }: Taste,
    ) -> Limited<Self> {
        let mut found = Universals::default();
        for (values, thresholds) in &quantified.ranges {
            let domain = offers.lifted.evaluator.state.universe.domain(values);
            let Some(domain) = domain.filter(|it| it.len() < 64) else { continue };
            let Some(name) = offers.unused_name(values) else { break };
            let (first, domain) = (found.disjuncts.len(), Vec::from_iter(domain.iter()));
            let mut own = Vec::new();
            for ((atom, truth), is_own) in
                disjuncts(offers, quantified, terms, (values, name.into()), is_wide)
            {
                own.push(Disjunct::new(offers, (&atom, truth), is_own, name, &domain)?);
                found.disjuncts.push(vocabulary.literal(atom, truth, &offers.lifted.types));
            }
            let templates = &vocabulary.templates;
            for threshold in [None].into_iter().chain(thresholds.iter().copied().map(Some)) {
                let is_enough = |number: usize| match threshold.map(|at| &templates.thresholds[at])
                {
                    None => Ok(number == domain.len()),
                    Some(it) => offers.lifted.holds(&it.of(Expr::Integer(number as Value), NAMES)),
                };
                let enough = (0..=domain.len()).map(is_enough).collect::<Limited<Vec<_>>>()?;
                offers.lifted.evaluator.budget.spend(own.len().pow(3) / 12)?;
                let is_called_for = templates.witnessed.contains(values)
                    && (threshold.is_some() || thresholds.is_empty());
                let base = base + UNCALLED * u32::from(!is_called_for);
                // Where more than half satisfy a clause, the majority is on offer.
                let is_half = threshold.is_some_and(|at| templates.thresholds[at].is_half);
                let is_fit = |clause: &Clause| {
                    let mask = clause.iter().fold(0, |all, &at| all | own[at].mask);
                    !is_half || 2 * mask.count_ones() as usize == domain.len()
                };
                let clauses = least_clauses(&own, &|mask| enough[mask.count_ones() as usize]);
                for clause in clauses.into_iter().filter(is_fit) {
                    if let Some(price) = price(&own, &clause) {
                        let is_circular = clause
                            .iter()
                            .flat_map(|&at| &found.disjuncts[first + at].names)
                            .any(|&it| {
                                let other = &offers.lifted.types[usize::from(it)];
                                it != name
                                    && templates
                                        .alternations
                                        .iter()
                                        .any(|it| [&it[0], &it[1]] == [values, other])
                            });
                        found.add(
                            name,
                            threshold,
                            base + price + CIRCULAR * u32::from(is_circular),
                            clause.iter().map(|at| first + at).collect(),
                        );
                    }
                }
            }
        }
        found.all.sort_by_key(|it| it.1);
        found.all.truncate(MAX_UNIVERSALS);
        Ok(found)
    }

    /// Leaves out a clause that has an atom both ways.
    fn add(&mut self, name: Name, threshold: Option<usize>, price: u32, clause: Clause) {
        let literals = || clause.iter().map(|&at| &self.disjuncts[at]);
        let are_opposed = |one: &Literal, other: &Literal| {
            (one.atom, &one.names) == (other.atom, &other.names) && one.truth != other.truth
        };
        if !literals().any(|one| literals().any(|other| are_opposed(one, other))) {
            let universal = Universal { name, threshold, clause: literals().cloned().collect() };
            self.all.push((universal, price, clause));
        }
    }
}

impl Disjunct {
    fn new(
        offers: &Offers,
        (atom, truth): (&Expr, bool),
        is_own: bool,
        name: Name,
        domain: &[Value],
    ) -> Limited<Self> {
        let (mut bound, mut mask) = (offers.lifted.values.clone(), 0u64);
        for (position, &value) in domain.iter().enumerate() {
            bound[usize::from(name)] = value;
            mask |= u64::from(offers.lifted.evaluator.holds(atom, &bound)? == truth) << position;
        }
        let surcharge = match atom {
            Expr::Compare(Comparison::Equal, left, _) if matches!(**left, Expr::Bound(_)) => 6,
            Expr::Compare(..) => 1,
            _ => 0,
        };
        let (constants, fixed) = (&offers.setting.constants, &offers.setting.fixed);
        let is_relation = |id: usize| constants[id] && fixed[id].is_none();
        Ok(Disjunct {
            mask,
            price: DISJUNCT + offers.price(atom, truth).saturating_sub(10) + surcharge,
            is_own,
            is_guard: is_own
                && matches!(atom, Expr::Read(id, at) if is_relation(*id) && at.len() > 1),
        })
    }
}

/// A clause with nothing from under a lifted quantifier is on offer only if it is one literal.
fn price(all: &[Disjunct], clause: &Clause) -> Option<u32> {
    let own = || clause.iter().map(|&at| &all[at]);
    let is_unguarded = all.iter().any(|it| it.is_guard) && !own().any(|it| it.is_guard);
    let price = UNGUARDED * u32::from(is_unguarded) + own().map(|it| it.price).sum::<u32>();
    own().any(|it| it.is_own).then_some(price).or((clause.len() == 1).then_some(price + FOREIGN))
}

/// The atoms under the quantifiers and the lifted literals, said of `name`. Each comes with
/// whether it is one of the former.
fn disjuncts(
    offers: &Offers,
    quantified: &Quantified,
    terms: &Terms,
    (values, name): (&Type, usize),
    is_wide: bool,
) -> IndexMap<(Expr, bool), bool> {
    let mut all = IndexMap::new();
    // The atom with `name` in the place of each of its names of that type, one at a time.
    let said_of = |atom: &Expr| {
        let (read, atom) = (atom.levels(0..NAMES), atom.clone());
        let own = (0..name)
            .filter(move |&own| read >> own & 1 == 1 && offers.lifted.types[own] == *values);
        own.map(move |own| {
            let mut atom = atom.clone();
            atom.rewrite(&mut |part| {
                if *part == Expr::Bound(own) {
                    *part = Expr::Bound(name)
                }
            });
            atom
        })
    };
    // "It is not this one, or ..." only says that of this one.
    let is_idle = |literal: &(Expr, bool)| match literal {
        (Expr::Compare(Comparison::Equal, left, right), false) => {
            [&**left, &**right].contains(&&Expr::Bound(name))
        }
        _ => false,
    };
    let mut add = |atom: Expr, truth: Option<bool>, is_own: bool| {
        let truths = [true, false].into_iter().filter(|&it| truth != Some(!it));
        for literal in
            truths.filter_map(|truth| normalized(atom.clone(), truth)).filter(|it| !is_idle(it))
        {
            *all.entry(literal).or_default() |= is_own;
        }
    };
    for (atom, truth) in
        offers.lifted.literals.iter().filter(|it| {
            offers.all.contains_key(&it.0) && !it.0.has(|part| part.binder().is_some())
        })
    {
        said_of(atom).for_each(|atom| add(atom, Some(*truth), false));
    }
    let mut instances = Vec::new();
    for inner in &quantified.atoms {
        for at in (0..inner.types.len()).filter(|&at| inner.types[at] == *values) {
            let others = [&inner.types[..at], &inner.types[at + 1..]].concat();
            for mut tuple in tuples(&others, terms).filter(|it| terms.surcharge(it) < 2) {
                tuple.insert(at, Expr::Bound(name));
                instances.push((others.len(), inner.of(&tuple), inner.truth));
            }
        }
    }
    instances.sort_by_key(|it| it.0);
    instances.into_iter().for_each(|(_, atom, truth)| add(atom, truth, true));
    // What a quantifier over another type says of one value may be wanted of all.
    for inner in
        quantified.atoms.iter().filter(|it| it.truth.is_some() && !it.types.contains(values))
    {
        for tuple in tuples(&inner.types, terms).filter(|it| terms.surcharge(it) == 0) {
            said_of(&inner.of(&tuple)).for_each(|atom| add(atom, inner.truth, false));
        }
    }
    // That a relation is total, or that some value of a quorum has an entry in it.
    let is_cell = |atom: &Expr| matches!(atom, Expr::Read(id, _) if !offers.setting.constants[*id]);
    for (atom, _) in offers.all.iter().filter(|it| is_wide && !it.1.0 && is_cell(it.0)) {
        said_of(atom).for_each(|atom| add(atom, Some(false), false));
    }
    all.truncate(MAX_DISJUNCTS);
    all
}

/// The sets of up to three disjuncts that are enough together, and have none to spare.
fn least_clauses(all: &[Disjunct], is_enough: &dyn Fn(u64) -> bool) -> Vec<Clause> {
    let (single, open): (Vec<usize>, Vec<usize>) =
        (0..all.len()).filter(|&at| all[at].mask != 0).partition(|&at| is_enough(all[at].mask));
    let mut clauses = Vec::from_iter(single.into_iter().map(|at| SmallVec::from_slice(&[at])));
    let together = |a: usize, b: usize| all[a].mask | all[b].mask;
    for (second, &b) in open.iter().enumerate() {
        for &a in &open[..second] {
            if is_enough(together(a, b)) {
                clauses.push(SmallVec::from_slice(&[a, b]));
                continue;
            }
            let completes = |&&c: &&usize| {
                is_enough(together(a, b) | all[c].mask)
                    && !is_enough(together(a, c))
                    && !is_enough(together(b, c))
            };
            clauses.extend(
                open[second + 1..]
                    .iter()
                    .filter(completes)
                    .map(|&c| SmallVec::from_slice(&[a, b, c])),
            );
        }
    }
    clauses
}

//! The atoms about a counterexample's names that are worth a place in a lemma, and their prices.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::atoms::{is_formula, normalized};
use super::cube::{NAMES, Name};
use super::lift::{Lifted, MAX_NAMES};
use super::quantified::Quantified;
use super::templates::Templates;
use super::terms::{Terms, tuples};
use crate::budget::Limited;
use crate::engine::lemmas::sorted::setting::Setting;
use crate::formula::{Comparison, Expr, NONE, Type};

/// The most names in an atom, whose table has an entry for each choice of their values.
const MAX_READ: usize = 8;
/// What a literal costs on top if it was not lifted, but follows the lifted ones closely, ...
const NEAR: u32 = 2;
/// ... and if it does not.
const FAR: u32 = 5;
/// The price of what a counter counts. It has to beat the bounds on it, of which each size needs more.
const EQUATION: u32 = 4;

/// What one search likes in a lemma. Searches that differ in this go very different ways.
#[derive(Clone, Copy)]
pub(crate) struct Taste {
    /// Whether every cell of the counterexample's names is on offer.
    pub is_wide: bool,
    /// The price of a universal, beside that of its clause.
    pub universal: u32,
}

pub(super) struct Offers<'a, 'l> {
    pub setting: &'a Setting,
    pub lifted: &'l mut Lifted<'a>,
    /// Each atom with its truth value and its price.
    pub all: IndexMap<Expr, (bool, u32), FxBuildHasher>,
}

impl<'a, 'l> Offers<'a, 'l> {
    /// Only the lifted literals.
    pub fn new(setting: &'a Setting, lifted: &'l mut Lifted<'a>) -> Self {
        let own = lifted.literals.clone();
        let mut offers = Offers { setting, lifted, all: IndexMap::default() };
        own.into_iter().for_each(|(atom, truth)| offers.insert(atom, truth, 0));
        offers
    }

    /// Adds the other literals, and puts the cheapest first. Gives the terms that they speak of.
    pub fn extend(
        &mut self,
        quantified: &Quantified,
        templates: &Templates,
        is_wide: bool,
    ) -> Limited<Terms> {
        let mut terms = Terms::of(&self.lifted.literals, self.lifted)?;
        terms.add_constants(self.setting, self.lifted, is_wide)?;
        self.name_the_others(quantified, &mut terms)?;
        self.compare(&terms)?;
        self.relate(&terms, is_wide)?;
        self.instantiate(quantified, &terms)?;
        for (atom, types) in &templates.counted {
            for tuple in tuples(types, &terms) {
                self.offer(atom.instantiated(&tuple, NAMES), NEAR, None)?;
            }
        }
        for (atom, types) in &templates.equations {
            for atom in tuples(types, &terms).map(|tuple| atom.instantiated(&tuple, NAMES)) {
                if !self.lifted.holds(&atom)? {
                    self.all.insert(atom, (false, EQUATION));
                }
            }
        }
        self.lifted.evaluator.budget.spend(150 * self.all.len())?;
        self.all.sort_by(|_, one, _, other| one.1.cmp(&other.1));
        Ok(terms)
    }

    fn insert(&mut self, atom: Expr, truth: bool, surcharge: u32) {
        if !atom.has(|part| matches!(part, Expr::After(..)))
            && atom.levels(0..NAMES).count_ones() as usize <= MAX_READ
        {
            let price = self.price(&atom, truth) + surcharge;
            let known = self.all.entry(atom).or_insert((truth, price));
            known.1 = known.1.min(price);
        }
    }

    /// Offers an atom as the counterexample has it, unless only the other truth value is `wanted`.
    fn offer(&mut self, atom: Expr, surcharge: u32, wanted: Option<bool>) -> Limited<()> {
        let truth = self.lifted.holds(&atom)?;
        if let Some((atom, truth)) = normalized(atom, truth).filter(|_| wanted != Some(!truth)) {
            self.insert(atom, truth, surcharge);
        }
        Ok(())
    }

    /// A literal that more states satisfy is cheaper, since its lemma says more.
    pub fn price(&self, atom: &Expr, truth: bool) -> u32 {
        let Setting { protocol, constants, fixed, .. } = self.setting;
        let is_name = |side: &Expr| matches!(side, Expr::Bound(_));
        let base = match atom {
            Expr::Read(id, _) if fixed[*id].is_some() => 7 + u32::from(!truth),
            Expr::Read(id, _) => {
                if constants[*id] {
                    8
                } else {
                    10
                }
            }
            Expr::Compare(Comparison::Equal, left, right) if is_name(right) && !truth => {
                if is_name(left) { 5 } else { 7 }
            }
            // The name then stands for the term, and has been paid for.
            Expr::Compare(Comparison::Equal, left, right) if is_name(right) => {
                2 + u32::from(is_name(left))
            }
            Expr::Compare(Comparison::Equal, ..) => 7 + 2 * u32::from(truth),
            Expr::Compare(..) => 7 + u32::from(!truth),
            _ => 8,
        };
        let mut extra = 0;
        for operand in atom.children() {
            operand.walk(&mut |part| {
                extra += match part {
                    Expr::Read(..) | Expr::Compare(..) if is_formula(part, &protocol.signature) => {
                        5
                    }
                    Expr::Read(..) | Expr::First | Expr::Last | Expr::Count(..) => 1,
                    Expr::Add(..) | Expr::Subtract(..)
                        if atom.has(|it| matches!(it, Expr::Count(..))) =>
                    {
                        1
                    }
                    Expr::Add(..) | Expr::Subtract(..) | Expr::If(..) => 7,
                    Expr::Next(_) | Expr::Prev(_) => 5,
                    _ => 0,
                }
            });
        }
        base + extra + atom.binder().map_or(0, |binder| 3 * binder.names.len() as u32 + 2)
    }

    /// A name for each value that a quantifier ranges over and that no name has.
    fn name_the_others(&mut self, quantified: &Quantified, terms: &mut Terms) -> Limited<()> {
        for values in quantified.ranges.iter().map(|it| &it.0) {
            let domain = self.lifted.evaluator.state.universe.domain(values);
            for value in domain.into_iter().flat_map(|it| it.iter()).take(6) {
                if !terms
                    .all
                    .iter()
                    .any(|it| it.values.as_ref() == Some(values) && it.value == value)
                    && self.lifted.types.len() < MAX_NAMES
                {
                    let name = self.lifted.names(std::slice::from_ref(values), &[value])?.remove(0);
                    terms.add(name, NEAR, self.lifted)?;
                }
            }
        }
        Ok(())
    }

    /// Equality and order among the terms, and the listed values that a term does not have.
    fn compare(&mut self, terms: &Terms) -> Limited<()> {
        let signature = &self.setting.protocol.signature;
        for (at, one) in terms.all.iter().enumerate() {
            for other in terms.all[..at].iter().filter(|other| one.is_like(other, signature)) {
                let surcharge = NEAR + one.surcharge.max(other.surcharge);
                let compared = |how, left: &Expr, right: &Expr| {
                    Expr::compare(how, left.clone(), right.clone())
                };
                self.offer(compared(Comparison::Equal, &other.expr, &one.expr), surcharge, None)?;
                if one.is_ordered(self.setting) && other.is_ordered(self.setting) {
                    self.offer(
                        compared(Comparison::AtMost, &one.expr, &other.expr),
                        surcharge - 1,
                        None,
                    )?;
                    self.offer(
                        compared(Comparison::AtMost, &other.expr, &one.expr),
                        surcharge - 1,
                        None,
                    )?;
                }
            }
            let none = match &one.values {
                Some(Type::Names(all)) if all.len() <= 16 => {
                    all.iter().map(|&it| Expr::Name(it)).collect()
                }
                Some(Type::Process { optional: true, .. }) => {
                    vec![Expr::Name(NONE)]
                }
                Some(Type::Optional(_)) => vec![Expr::Absent],
                _ => Vec::new(),
            };
            for value in none {
                self.offer(
                    Expr::compare(Comparison::Equal, one.expr.clone(), value),
                    1 + one.surcharge,
                    None,
                )?;
            }
        }
        Ok(())
    }

    /// The constant relations among the terms, or with `is_wide` all relations.
    fn relate(&mut self, terms: &Terms, is_wide: bool) -> Limited<()> {
        let Setting { protocol, constants, fixed, .. } = self.setting;
        for (id, variable) in protocol.signature.variables.iter().enumerate() {
            if variable.values != Type::Bool
                || !(constants[id] || is_wide)
                || self.setting.is_derived(id)
            {
                continue;
            }
            for tuple in tuples(&variable.indices, terms) {
                let repeats = (1..tuple.len()).any(|at| tuple[..at].contains(&tuple[at]));
                let surcharge = terms.surcharge(&tuple)
                    + if constants[id] { NEAR - u32::from(fixed[id].is_some()) } else { FAR };
                // On a ring, each way to say the same starts with another of the three.
                let is_turned = fixed[id].is_some()
                    && tuple.len() == 3
                    && terms.position(&tuple[0])
                        > terms.position(&tuple[1]).min(terms.position(&tuple[2]));
                if fixed[id].is_none() || !(repeats || is_turned) {
                    self.offer(Expr::Read(id, tuple), surcharge, None)?;
                }
            }
        }
        Ok(())
    }

    /// The atoms under a quantifier, said of the terms.
    fn instantiate(&mut self, quantified: &Quantified, terms: &Terms) -> Limited<()> {
        for inner in &quantified.atoms {
            for tuple in tuples(&inner.types, terms) {
                let surcharge = NEAR + terms.surcharge(&tuple);
                self.offer(inner.of(&tuple), surcharge, inner.truth)?;
            }
        }
        Ok(())
    }

    /// A name that no literal reads yet, for a universal to bind.
    pub fn unused_name(&mut self, values: &Type) -> Option<Name> {
        let types = &mut self.lifted.types;
        (types.len() < NAMES).then(|| {
            types.push(values.clone());
            types.len() as Name - 1
        })
    }
}

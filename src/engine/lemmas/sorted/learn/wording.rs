//! Cubes as formulas, and those as a person would write them.

use super::atoms::{fold, normalized, said};
use super::cube::{Cube, NAMES, Vocabulary};
use crate::formula::{Binder, Chain, Comparison, Expr, Link, Signature, Type};

/// The names of processes.
const LETTERS: [&str; 4] = ["p", "q", "r", "s"];

/// "There are no values of these types that satisfy the formula."
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Forbidden {
    pub types: Vec<Type>,
    pub formula: Expr,
}

impl Forbidden {
    /// Parts that together forbid the states in which a closed formula has the value `truth`.
    pub fn all_of(formula: &Expr, truth: bool) -> Vec<Forbidden> {
        match (formula, truth) {
            (Expr::Not(inner), _) => Forbidden::all_of(inner, !truth),
            (Expr::Or(parts), true) | (Expr::And(parts), false) => {
                parts.iter().flat_map(|it| Forbidden::all_of(it, truth)).collect()
            }
            (Expr::Exists(binder, body), true) | (Expr::Forall(binder, body), false) => {
                let within = |Forbidden { types, formula }| {
                    let conditions = binder
                        .comparisons()
                        .into_iter()
                        .map(|it| it.shifted(first_after(binder), types.len()));
                    Forbidden {
                        formula: Expr::all(conditions.chain([formula])),
                        types: [&binder.types[..], &types].concat(),
                    }
                };
                Forbidden::all_of(body, truth).into_iter().map(within).collect()
            }
            _ => vec![Forbidden {
                types: Vec::new(),
                formula: if truth { formula.clone() } else { formula.clone().negated() },
            }],
        }
    }

    /// A name that a literal sets equal to a term gives way to that term.
    pub fn of(cube: &Cube, vocabulary: &Vocabulary, signature: &Signature) -> Forbidden {
        let mut literals =
            Vec::from_iter(cube.literals.iter().map(|it| (vocabulary.atom(it), it.truth)));
        if let Some(universal) = &cube.universal {
            let name = stem(&cube.types[usize::from(universal.name)], signature);
            literals.push((vocabulary.formula(universal, &cube.types, name), true));
        }
        while let Some((name, term)) = literals.iter().find_map(|literal| {
            let (Expr::Compare(Comparison::Equal, term, name), true) = literal else { return None };
            let Expr::Bound(name) = **name else { return None };
            let fits = term.type_in(signature, &cube.types) == Some(&cube.types[name]);
            (fits && !term.has(|it| *it == Expr::Bound(name) || it.binder().is_some()))
                .then(|| (name, (**term).clone()))
        }) {
            let substituted = |(mut atom, truth): (Expr, bool)| {
                atom.rewrite(&mut |part| {
                    if *part == Expr::Bound(name) { *part = term.clone() } else { fold(part) }
                });
                normalized(atom, truth)
            };
            literals = literals.into_iter().filter_map(substituted).collect();
        }
        let formula = Expr::all(
            literals
                .into_iter()
                .map(|(atom, truth)| if truth { atom } else { Expr::Not(Box::new(atom)) }),
        );
        let mut used = Vec::new();
        formula.walk(&mut |part| match *part {
            Expr::Bound(level) if level < NAMES && !used.contains(&level) => used.push(level),
            _ => {}
        });
        let types = used.iter().map(|&name| cube.types[name].clone()).collect();
        Forbidden { types, formula: renamed(&formula, &used, NAMES) }
    }

    /// The closed formula of the states that it forbids.
    pub fn states(&self) -> Expr {
        Binder::free(self.types.iter().map(|it| (String::new(), it.clone())), 0)
            .exists(self.formula.clone())
    }

    /// The lemma: what is true as a premise, and what is false as a conclusion.
    pub fn lemma(&self, signature: &Signature) -> Expr {
        let mut literals = self.formula.parts(true);
        let (order, chains) = self.chains(&mut literals);
        let is_positive = |&(atom, truth): &(&Expr, bool)| match atom {
            _ if atom.has(|it| it.binder().is_some()) => {
                truth && (atom.as_majority().is_some() || matches!(atom, Expr::Compare(..)))
            }
            Expr::Compare(Comparison::AtMost, left, right) => {
                [left, right].iter().all(|it| matches!(***it, Expr::Bound(_) | Expr::Integer(_)))
            }
            Expr::Compare(_, _, right)
                if matches!(**right, Expr::Name(_) | Expr::Absent) && !truth =>
            {
                literals.len() > 1
            }
            _ => truth,
        };
        let (mut premise, mut conclusion): (Vec<_>, Vec<_>) =
            literals.iter().copied().partition(is_positive);
        if conclusion.is_empty() {
            let last = premise.iter().rposition(|it| !it.1).or(premise.len().checked_sub(1));
            conclusion.extend(last.map(|at| premise.remove(at)));
        }
        let said = |(atom, truth): (&Expr, bool)| {
            let mut atom = atom.clone();
            if let Expr::Compare(how @ Comparison::AtMost, left, right) = &mut atom
                && **right == Expr::Integer(0)
                && left
                    .type_in(signature, &self.types)
                    .is_some_and(|it| matches!(it, Type::Number(_)) && signature.is_nat(it))
            {
                *how = Comparison::Equal;
            }
            said(&renamed(&atom, &order, order.len()), truth)
        };
        let conclusion =
            Expr::some(conclusion.into_iter().map(|(atom, truth)| said((atom, !truth))));
        let mut body = match Expr::all(premise.into_iter().map(said)) {
            Expr::Bool(true) => conclusion,
            premise => Expr::Implies(Box::new(premise), Box::new(conclusion)),
        };
        let types = Vec::from_iter(order.iter().map(|&name| self.types[name].clone()));
        let names = names(&types, signature);
        if let Some(letter) = LETTERS.iter().find(|it| !names.iter().any(|name| name == *it)) {
            body.rewrite(&mut |part| {
                if let Expr::Forall(binder, _) | Expr::Exists(binder, _) | Expr::Count(binder, _) =
                    part
                    && binder.types == [Type::PROCESS]
                {
                    binder.names = vec![letter.to_string()];
                }
            });
        }
        Binder { names, types, chains }.forall(body)
    }

    /// The names in their new order, in chains that take the place of some literals.
    fn chains(&self, literals: &mut Vec<(&Expr, bool)>) -> (Vec<usize>, Vec<Chain>) {
        let (mut order, mut chains) = (Vec::new(), Vec::new());
        let mut left = Vec::from_iter(0..self.types.len());
        left.sort_by_key(|&name| self.types.iter().position(|it| *it == self.types[name]));
        let linked = |literals: &[(&Expr, bool)], link, a, b| {
            let how = if link == Link::Distinct { Comparison::Equal } else { Comparison::AtMost };
            let is = |a, b| {
                literals.iter().position(|it| {
                    !it.1 && *it.0 == Expr::compare(how, Expr::Bound(a), Expr::Bound(b))
                })
            };
            is(b, a)
                .or(is(a, b).filter(|_| link == Link::Distinct))
                .filter(|_| self.types[a] == self.types[b])
        };
        while !left.is_empty() {
            let is_above = |&b: &usize| {
                left.iter().any(|&a| linked(literals, Link::Increasing, a, b).is_some())
            };
            let mut members =
                vec![left.remove(left.iter().position(|it| !is_above(it)).unwrap_or(0))];
            let rises =
                left.iter().any(|&b| linked(literals, Link::Increasing, members[0], b).is_some());
            let link = if rises { Link::Increasing } else { Link::Distinct };
            while let Some((at, mut spent)) = left.iter().enumerate().find_map(|(at, &b)| {
                let earlier = &members[if rises { members.len() - 1 } else { 0 }..];
                Some((
                    at,
                    earlier
                        .iter()
                        .map(|&a| linked(literals, link, a, b))
                        .collect::<Option<Vec<_>>>()?,
                ))
            }) {
                members.push(left.remove(at));
                spent.sort_unstable();
                spent.into_iter().rev().for_each(|at| _ = literals.remove(at));
            }
            chains.push(Chain {
                link,
                members: (order.len()..order.len() + members.len()).map(Expr::Bound).collect(),
            });
            order.extend(members);
        }
        (order, chains)
    }
}

fn first_after(binder: &Binder) -> usize {
    let members = binder.chains.iter().flat_map(|chain| &chain.members);
    members
        .filter_map(|it| if let Expr::Bound(level) = it { Some(level + 1) } else { None })
        .max()
        .unwrap_or(0)
}

/// With the levels in `order` as the first ones, of the `depth` that are bound.
fn renamed(expr: &Expr, order: &[usize], depth: usize) -> Expr {
    let new = |old| order.iter().position(|&it| it == old).map_or(Expr::Any, Expr::Bound);
    expr.instantiated(&Vec::from_iter((0..depth).map(new)), order.len())
}

/// The first letter of a type's name, or the first two if only those tell it from the other types.
fn stem(values: &Type, signature: &Signature) -> String {
    let named = || signature.types.iter().filter(|it| it.1 != Type::PROCESS);
    let start = |name: &str, letters: usize| {
        String::from_iter(name.chars().filter(char::is_ascii_alphabetic).take(letters))
            .to_lowercase()
    };
    let own = named().find(|it| it.1 == *values).filter(|it| !start(&it.0, 1).is_empty());
    let Some((own, _)) = own else { return if *values == Type::Bool { "x" } else { "p" }.into() };
    let is_telling = |&letters: &usize| {
        named().all(|it| it.1 == *values || start(&it.0, letters) != start(own, letters))
    };
    start(own, [1, 2].into_iter().find(is_telling).unwrap_or(1))
}

/// Letters for processes, and for the others their stems, numbered where several share one.
fn names(types: &[Type], signature: &Signature) -> Vec<String> {
    let stems = Vec::from_iter(types.iter().map(|it| stem(it, signature)));
    let name = |(at, stem): (usize, &String)| {
        let nth = stems[..at].iter().filter(|it| *it == stem).count();
        match stems.iter().filter(|it| *it == stem).count() {
            alike if alike <= LETTERS.len() && types[at] == Type::PROCESS => {
                LETTERS[nth].to_string()
            }
            1 => stem.clone(),
            _ => format!("{stem}{}", nth + 1),
        }
    };
    stems.iter().enumerate().map(name).collect()
}

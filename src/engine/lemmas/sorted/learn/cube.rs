//! What a lemma forbids: some names, and literals about them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::templates::Templates;
use crate::engine::lemmas::sorted::ground::Bit;
use crate::engine::lemmas::sorted::setting::Setting;
use crate::formula::{Binder, Expr, Type};

/// Expressions about a counterexample are written as if so many names were bound. So a name can be
/// added without renumbering the binders inside them.
pub(super) const NAMES: usize = 64;

/// An index into the types of a cube.
pub(super) type Name = u8;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub(super) atom: usize,
    pub(super) truth: bool,
    /// What the atom's levels stand for. They are all different.
    pub(super) names: SmallVec<[Name; 8]>,
}

impl Literal {
    pub(super) fn mask(&self) -> u64 {
        self.names.iter().fold(0, |mask, name| mask | 1 << name)
    }
}

/// "All values satisfy this clause", or "enough do". Its negation in a lemma asks for a witness.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Universal {
    /// The name that it binds.
    pub(super) name: Name,
    /// What is enough, as an index into [`Templates::thresholds`].
    pub(super) threshold: Option<usize>,
    pub(super) clause: SmallVec<[Literal; 3]>,
}

impl Universal {
    /// The names that it reads and does not bind.
    pub(super) fn mask(&self) -> u64 {
        self.clause.iter().fold(0, |mask, it| mask | it.mask()) & !(1 << self.name)
    }
}

/// Some of its names may be unused.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cube {
    pub(super) types: Vec<Type>,
    pub(super) literals: Vec<Literal>,
    pub(super) universal: Option<Universal>,
}

impl Cube {
    /// The number of its literals, a universal included.
    pub fn len(&self) -> usize {
        self.literals.len() + usize::from(self.universal.is_some())
    }

    pub(super) fn mask(&self) -> u64 {
        self.literals
            .iter()
            .fold(self.universal.as_ref().map_or(0, Universal::mask), |mask, it| mask | it.mask())
    }
}

/// The atoms that a search has met. Each is a formula whose first levels have these types.
pub(crate) struct Vocabulary {
    pub(super) atoms: IndexSet<(Expr, Vec<Type>), FxBuildHasher>,
    /// For each atom, its bit in the samples' circuit for each choice of values that was asked for.
    pub(super) tables: Vec<Vec<Option<Bit>>>,
    pub(super) templates: Templates,
}

impl Vocabulary {
    pub fn new(setting: &Setting) -> Vocabulary {
        Vocabulary {
            atoms: IndexSet::default(),
            tables: Vec::new(),
            templates: Templates::of(setting),
        }
    }

    /// The samples have a new circuit.
    pub fn forget_bits(&mut self) {
        self.tables.clear();
    }

    /// `atom` is written under [`NAMES`] names, of which those that it reads have these types.
    pub(super) fn literal(&mut self, mut atom: Expr, truth: bool, types: &[Type]) -> Literal {
        let mut names = SmallVec::<[Name; 8]>::new();
        atom.walk(&mut |part| match *part {
            Expr::Bound(level) if level < NAMES && !names.contains(&(level as Name)) => {
                names.push(level as Name)
            }
            _ => {}
        });
        atom.rewrite(&mut |part| {
            if let Expr::Bound(level) = part {
                let own = names.iter().position(|&name| usize::from(name) == *level);
                *level = own.unwrap_or_else(|| *level - NAMES + names.len());
            }
        });
        let types = names.iter().map(|&name| types[usize::from(name)].clone()).collect();
        Literal { atom: self.atoms.insert_full((atom, types)).0, truth, names }
    }

    /// The literal's atom under [`NAMES`] names.
    pub(super) fn atom(&self, literal: &Literal) -> Expr {
        let names = Vec::from_iter(literal.names.iter().map(|&name| Expr::Bound(name.into())));
        self.atoms[literal.atom].0.instantiated(&names, NAMES)
    }

    /// The formula of a universal, under [`NAMES`] names.
    pub(super) fn formula(&self, universal: &Universal, types: &[Type], bound: String) -> Expr {
        let name = usize::from(universal.name);
        let parts = universal.clause.iter().map(|literal| {
            let mut atom = self.atom(literal).shifted(NAMES, 1);
            atom.rewrite(&mut |part| {
                if *part == Expr::Bound(name) {
                    *part = Expr::Bound(NAMES);
                }
            });
            if literal.truth { atom } else { atom.opposite() }
        });
        let (binder, body) =
            (Binder::free([(bound, types[name].clone())], NAMES), Expr::some(parts));
        match universal.threshold {
            None => binder.forall(body),
            Some(at) => self.templates.thresholds[at].of_those(binder, body, NAMES),
        }
    }
}

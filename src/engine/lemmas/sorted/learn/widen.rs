//! Makes the cheapest cube say more, where the samples allow it.

use indexmap::IndexSet;

use super::cube::{Cube, Literal, NAMES, Universal};
use super::scan::Scanner;
use crate::budget::Limited;
use crate::formula::{Comparison, Expr, Type};

/// No lemma gets more names by this, ...
const MAX_NAMES: u32 = 9;
/// ... and no clause more literals.
const MAX_CLAUSE: usize = 3;

/// Puts a name in the place of a term that is an index. What holds of `log[p, length[q]]` mostly holds
/// of `log[p, i]`, and else there would be a lemma for each term that the steps put there.
pub(super) fn abstracted(
    mut cube: Cube,
    scanner: &mut Scanner,
    is_banned: &dyn Fn(&Cube, &Scanner) -> bool,
) -> Limited<Cube> {
    for (term, values) in indices(&cube, scanner) {
        if cube.types.len() >= NAMES || cube.mask().count_ones() >= MAX_NAMES {
            break;
        }
        let mut wider = cube.clone();
        wider.types.push(values);
        let clause = wider.universal.iter_mut().flat_map(|it| &mut it.clause);
        for literal in wider.literals.iter_mut().chain(clause) {
            let mut atom = scanner.vocabulary.atom(literal);
            atom.rewrite(&mut |part| {
                if *part == term {
                    *part = Expr::Bound(cube.types.len());
                }
            });
            *literal = scanner.vocabulary.literal(atom, literal.truth, &wider.types);
        }
        if scanner.find(&wider)?.is_none() && !is_banned(&wider, scanner) {
            cube = wider;
        }
    }
    Ok(cube)
}

/// The terms that are indices in a cube and read only its free names, each with the index's type.
fn indices(cube: &Cube, scanner: &Scanner) -> IndexSet<(Expr, Type)> {
    let (signature, mut all) = (scanner.samples.grounder.instance.signature, IndexSet::new());
    let is_bound = |it: &Expr| match *it {
        Expr::Bound(level) => level >= NAMES || cube.mask() >> level & 1 == 0,
        _ => false,
    };
    let is_term = |it: &Expr| it.has(|part| matches!(part, Expr::Read(_, own) if !own.is_empty()));
    for literal in cube.literals.iter().chain(cube.universal.iter().flat_map(|it| &it.clause)) {
        scanner.vocabulary.atom(literal).walk(&mut |part| {
            let Expr::Read(id, indices) = part else { return };
            let own = indices.iter().zip(&signature.variables[*id].indices);
            let own = own.filter(|it| is_term(it.0) && !it.0.has(is_bound));
            all.extend(own.map(|it| (it.0.clone(), it.1.clone())));
        });
    }
    all
}

/// Adds literals to the clause of the universal. A small counterexample satisfies a short one by chance.
pub(super) fn widened(
    mut cube: Cube,
    disjuncts: &[Literal],
    scanner: &mut Scanner,
    is_banned: &dyn Fn(&Cube, &Scanner) -> bool,
) -> Limited<Cube> {
    for disjunct in disjuncts {
        let Some(Universal { name, threshold, clause }) = cube.universal.clone() else { break };
        let is_name = |index: &Expr| matches!(index, Expr::Bound(_));
        let variable = |literal: &Literal| match &scanner.vocabulary.atoms[literal.atom].0 {
            Expr::Read(id, indices) if indices.iter().all(is_name) => Some(*id),
            _ => None,
        };
        let is_new = |id| clause.iter().all(|it| variable(it) != Some(id));
        if clause.len() < MAX_CLAUSE
            && variable(disjunct).is_some_and(is_new)
            && disjunct.mask() & !cube.mask() == 1 << name
        {
            let clause = clause.into_iter().chain([disjunct.clone()]).collect();
            let wider =
                Cube { universal: Some(Universal { name, threshold, clause }), ..cube.clone() };
            if scanner.find(&wider)?.is_none() && !is_banned(&wider, scanner) {
                cube = wider;
            }
        }
    }
    Ok(cube)
}

/// Gives two uses of one name a name each. The cheapest cube has few names, and so it often speaks of
/// a special case, such as a message to oneself. Each such case would need a lemma of its own.
pub(super) fn split(
    mut cube: Cube,
    scanner: &mut Scanner,
    is_banned: &dyn Fn(&Cube, &Scanner) -> bool,
) -> Limited<Cube> {
    for at in 0..cube.literals.len() {
        for nth in 0.. {
            let (mut atom, mut name, mut seen) =
                (scanner.vocabulary.atom(&cube.literals[at]), None, 0);
            if cube.types.len() >= NAMES
                || cube.mask().count_ones() >= MAX_NAMES
                || atom.binder().is_some()
                || matches!(atom, Expr::Compare(Comparison::Equal, ..)) && !cube.literals[at].truth
            {
                break;
            }
            atom.rewrite(&mut |part| match part {
                Expr::Bound(level) if *level < NAMES => {
                    if seen == nth {
                        name = Some(std::mem::replace(level, cube.types.len()));
                    }
                    seen += 1;
                }
                _ => {}
            });
            let Some(name) = name else { break };
            let mut wider = cube.clone();
            wider.types.push(cube.types[name].clone());
            wider.literals[at] =
                scanner.vocabulary.literal(atom, cube.literals[at].truth, &wider.types);
            if wider.mask() >> name & 1 == 1
                && scanner.find(&wider)?.is_none()
                && !is_banned(&wider, scanner)
            {
                cube = wider;
            }
        }
    }
    Ok(cube)
}

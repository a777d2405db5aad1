//! Cubes that say more of a counterexample than what makes its duty fail.

use crate::engine::lemmas::plain::cubes::{
    Atom, Counterexample, Cube, Literal, MAX_PROCESSES, Operand, Process, Span, Universal,
    Vocabulary,
};

/// The lifted cube with the universals that hold, and all that is known of the state.
pub(crate) fn widenings(found: &Counterexample, vocabulary: &Vocabulary) -> [Cube; 2] {
    let Counterexample { lifted, whole } = found;
    let known = [&lifted.literals[..], &universals(whole, vocabulary, |_| true)].concat();
    let all = whole.plain_literals().chain(known.iter().copied());
    [Cube::new(lifted.processes, known.iter().copied()), Cube::new(whole.processes, all)]
}

/// What a search draws a lemma from, in the order of preference. The narrow one has the lifted cube.
///
/// With order, a lemma about a neighbour or an end leads to one about the next process, and so on
/// for ever. So those literals give way to the order of the named processes, and to universals that
/// extend a lifted literal to a whole span. Other universals would make lemmas that hold only in
/// small states.
pub(crate) fn sources(found: &Counterexample, vocabulary: &Vocabulary) -> Vec<Cube> {
    let Counterexample { lifted, whole } = found;
    if !vocabulary.is_wide {
        return vec![lifted.clone()];
    } else if vocabulary.is_symmetric || vocabulary.fixed().is_some() {
        let [_, all] = widenings(found, vocabulary);
        return vec![all];
    }
    let extends = |universal: &Universal| {
        lifted.literals.iter().any(|literal| match literal.atom {
            Atom::All(number, _) => vocabulary.universal(number).each == universal.each,
            _ => literal.renamed(&[0; MAX_PROCESSES]) == universal.each,
        })
    };
    let places =
        whole.plain_literals().filter(|it| matches!(it.atom, Atom::Equal(..) | Atom::Less(..)));
    let plain = places.chain(lifted.literals.clone()).filter(|it| !vocabulary.is_of_ring(it));
    let plain = Cube::new(whole.processes, plain);
    let all = plain.literals.iter().copied().chain(universals(whole, vocabulary, extends));
    let all = Cube::new(whole.processes, all);
    vec![plain, all, lifted.clone()]
}

/// The wanted universals to which no named process is an exception.
fn universals(
    whole: &Cube,
    vocabulary: &Vocabulary,
    is_wanted: impl Fn(&Universal) -> bool,
) -> Vec<Literal> {
    let (named, mut found) = (0..whole.processes as Process, Vec::new());
    for (number, universal) in (0..).zip(&vocabulary.universals).filter(|it| is_wanted(it.1)) {
        let edges: Vec<Operand> = match universal.span {
            Span::Everywhere => vec![Operand::None],
            _ => named.clone().map(Operand::Process).collect(),
        };
        let is_false = |part: &Literal| whole.literals.binary_search(&!*part).is_ok();
        let holds = |&edge: &Operand| {
            let mut exceptions = named.clone().filter_map(|p| universal.exception(edge, p));
            exceptions.all(|parts| parts.iter().any(is_false))
        };
        found.extend(edges.into_iter().filter(holds).map(|it| Literal::of(Atom::All(number, it))));
    }
    found
}

//! The wide vocabulary, which has every universal that is worth a try.

use super::cube::{Atom, Literal, Operand, Term};
use super::universal::{Span, Universal};
use super::vocabulary::Vocabulary;
use crate::formula::Type;

/// The most literals about one process from which a wide vocabulary makes universals.
const MAX_LITERALS: usize = 48;

impl Vocabulary<'_> {
    /// The universals that it has keep their numbers, so that both can share samples.
    pub fn widened(&self) -> Self {
        let new = all_universals(self).into_iter().filter(|it| !self.universals.contains(it));
        let mut wide = self.clone();
        wide.universals.extend(new);
        wide.is_wide = true;
        wide
    }
}

/// For each value of each cell of a process, that all have it and that none has, in each span. The
/// value may be that of a global pointer or datum, and the process itself counts as a cell.
fn all_universals(vocabulary: &Vocabulary) -> Vec<Universal> {
    let mut literals = Vec::new();
    let variables = vocabulary.protocol.signature.variables.iter().enumerate();
    for (id, variable) in variables.filter(|it| it.1.arity() == 1) {
        let count = variable.values.listed().map_or(0, <[_]>::len).min(MAX_LITERALS);
        for position in usize::from(count <= 2)..count {
            let is = Literal::of(Atom::Is(Term::new(id, &[0]), position as u16));
            literals.extend([is, !is]);
        }
    }
    let term = |id, arity| Operand::Term(Term::new(id, &[0][..arity]));
    let all = || vocabulary.protocol.signature.variables.iter().enumerate();
    for (global, own) in all().filter(|it| it.1.arity() == 0 && it.1.values.listed().is_none()) {
        let is_pointer = |values: &Type| matches!(values, Type::Process { .. });
        let is_alike =
            |values: &Type| *values == own.values || is_pointer(values) && is_pointer(&own.values);
        let cells = all().filter(|it| it.1.arity() == 1 && is_alike(&it.1.values));
        let itself = own.values.may_point_outside().then_some(Operand::Process(0));
        let others = cells.map(|it| term(it.0, 1)).chain(itself);
        literals.extend(others.map(|other| !Literal::equal(term(global, 0), other)));
    }
    let spans = match vocabulary.is_symmetric {
        _ if literals.len() > MAX_LITERALS || vocabulary.fixed().is_some() => &[][..],
        true => &[Span::Everywhere],
        false => &[Span::Everywhere, Span::Before, Span::After],
    };
    let of_span = |&span| literals.iter().map(move |&each| Universal { span, each });
    spans.iter().flat_map(of_span).collect()
}

//! Says that some conditions never hold together, as an implication that reads well.

use super::pattern::{Condition, Pattern, values};
use super::speaker::Speaker;
use crate::engine::lemmas::plain::cubes::{Atom, Literal, Operand, Process, Statement, Vocabulary};
use crate::formula::{Expr, Link, Type};

/// The formula that says that it never happens.
pub(crate) fn statement(statement: &Statement, vocabulary: &Vocabulary) -> Expr {
    match statement {
        Statement::Cube(cube) => lone_formula(&Pattern::of(0, cube, vocabulary), vocabulary),
        Statement::Property(number) => {
            vocabulary.protocol.properties[*number].unsafe_states.clone().opposite()
        }
    }
}

/// Its conclusion is a condition whose negation reads as a plain fact, if it has one.
pub(crate) fn lone_formula(pattern: &Pattern, vocabulary: &Vocabulary) -> Expr {
    let awkwardness = |(premise, last): &(Vec<Condition>, Condition)| {
        let is_plain = is_universal(last) || is_negative(last, vocabulary);
        (is_order(last), !is_universal(last), !is_plain, descents(premise), premise.clone())
    };
    match pattern.splits(vocabulary).into_iter().min_by_key(awkwardness) {
        Some((premise, last)) => implication(pattern.processes, &premise, [&last], vocabulary),
        None => Speaker::new(vocabulary, pattern.processes)
            .everywhere(Link::Distinct, Expr::Bool(false)),
    }
}

/// That the premise excludes each of the denied conditions.
pub(crate) fn implication<'c>(
    processes: usize,
    premise: &[Condition],
    denied: impl IntoIterator<Item = &'c Condition>,
    vocabulary: &Vocabulary,
) -> Expr {
    let (speaker, denied) = (Speaker::new(vocabulary, processes), Vec::from_iter(denied));
    let link = chain(processes, premise);
    let premise = premise.iter().filter(|it| link == Link::Distinct || !is_order(it));
    let (universals, premise): (Vec<_>, Vec<_>) = premise.partition(|it| is_universal(it));
    let say = |all: &[&Condition], truth| {
        Vec::from_iter(all.iter().map(|condition| speaker.condition(condition, truth)))
    };
    let negatives =
        |all: &[&Condition]| all.iter().filter(|it| is_negative(it, vocabulary)).count();
    let (premise, conclusion) = match premise[..] {
        _ if !universals.is_empty() => {
            let exceptions = [say(&universals, false), say(&denied, false)].concat();
            (Expr::all(say(&premise, true)), some(exceptions))
        }
        // `a or b -> c` reads better than `not c -> not a and not b`.
        [only] if negatives(&[only]) == 1 && negatives(&denied) == 0 => {
            (Expr::some(say(&denied, true)), speaker.condition(only, false))
        }
        _ => (Expr::all(say(&premise, true)), Expr::all(say(&denied, false))),
    };
    let body = match premise {
        Expr::Bool(true) => conclusion,
        premise => Expr::Implies(Box::new(premise), Box::new(conclusion)),
    };
    speaker.everywhere(link, body)
}

/// The disjunction, with one `exists` for all parts that have the same binder.
fn some(parts: Vec<Expr>) -> Expr {
    let mut joined: Vec<Expr> = Vec::new();
    for part in parts {
        let body_of = |old: &Expr| match (old, &part) {
            (Expr::Exists(binder, body), Expr::Exists(same, more)) if binder == same => {
                Some(binder.exists(Expr::some([(**body).clone(), (**more).clone()])))
            }
            _ => None,
        };
        match joined.iter().enumerate().find_map(|(at, old)| Some((at, body_of(old)?))) {
            Some((at, both)) => joined[at] = both,
            None => joined.push(part),
        }
    }
    Expr::some(joined)
}

/// The link of the binder that says all that the premise does of the processes' order, if one can.
fn chain(processes: usize, premise: &[Condition]) -> Link {
    let orders = Vec::from_iter(premise.iter().filter_map(order));
    let mut steps = (1..processes as Process).map(|next| (next - 1, next));
    if orders.is_empty() {
        Link::Distinct
    } else if orders.iter().all(|(p, q)| p < q) && steps.clone().all(|it| orders.contains(&it)) {
        Link::Increasing
    } else if orders.iter().all(|(p, q)| p > q) && steps.all(|(p, q)| orders.contains(&(q, p))) {
        Link::Decreasing
    } else {
        Link::Distinct
    }
}

/// The smaller process and the greater one, if that is what the condition says.
fn order(condition: &Condition) -> Option<(Process, Process)> {
    match *condition {
        Condition::Other(Literal {
            atom: Atom::Less(Operand::Process(p), Operand::Process(q)),
            is_positive,
        }) => Some(if is_positive { (p, q) } else { (q, p) }),
        _ => None,
    }
}

/// How often a later name comes before an earlier one.
pub(crate) fn descents(premise: &[Condition]) -> usize {
    premise.iter().filter_map(order).filter(|(p, q)| p > q).count()
}

pub(crate) fn is_order(condition: &Condition) -> bool {
    order(condition).is_some()
}

pub(crate) fn is_universal(condition: &Condition) -> bool {
    matches!(condition, Condition::Other(Literal { atom: Atom::All(..), .. }))
}

/// Whether it is said with a `not` or a `!=`.
pub(crate) fn is_negative(condition: &Condition, vocabulary: &Vocabulary) -> bool {
    match condition {
        Condition::Among(term, set) if *vocabulary.type_of(*term) == Type::Bool => set.contains(0),
        Condition::Among(term, set) => 2 * set.len() > values(*term, vocabulary),
        Condition::Other(literal) => !literal.is_positive && !is_order(condition),
    }
}

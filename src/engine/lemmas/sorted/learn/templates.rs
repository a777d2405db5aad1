//! What a model says with counts. Its lemmas may say the same.

use super::atoms::said;
use super::counters;
use crate::engine::lemmas::sorted::setting::Setting;
use crate::formula::{Binder, Comparison, Expr, Type, Value};

/// A closed comparison about the number of some values, which a greater number only helps.
#[derive(PartialEq)]
pub(super) struct Threshold {
    pub over: Type,
    /// With `any` in the place of the number.
    formula: Expr,
    /// If so, it says that the other values are no majority, which exactly half of all are enough for.
    pub is_half: bool,
}

impl Threshold {
    /// Said of the values that satisfy the body, where so many names are bound.
    pub fn of_those(&self, binder: Binder, body: Expr, depth: usize) -> Expr {
        match self.is_half {
            true => Expr::majority(binder, said(&body, false)).negated(),
            false => self.of(Expr::Count(binder, Box::new(body)), depth),
        }
    }

    /// The one for half of all, if this is a majority.
    fn half(&self) -> Option<Threshold> {
        let Expr::Compare(Comparison::Greater, twice, all) = self.formula.clone() else {
            return None;
        };
        let is_majority = *twice == Expr::Scale(2, Box::new(Expr::Any))
            && matches!(&*all, Expr::Count(_, body) if **body == Expr::Bool(true));
        let formula = Expr::Compare(Comparison::AtLeast, twice, all);
        is_majority.then(|| Threshold { over: self.over.clone(), formula, is_half: true })
    }

    /// Said of `number`, where so many names are bound.
    pub fn of(&self, number: Expr, depth: usize) -> Expr {
        let mut formula = self.formula.instantiated(&[], depth);
        formula.rewrite(&mut |part| {
            if *part == Expr::Any {
                *part = number.clone();
            }
        });
        formula
    }
}

pub(super) struct Templates {
    pub thresholds: Vec<Threshold>,
    /// The comparisons that have a count, each with the types of the levels that it reads.
    pub counted: Vec<(Expr, Vec<Type>)>,
    /// What the counters with indices may count, in the same form.
    pub equations: Vec<(Expr, Vec<Type>)>,
    /// The types that the model counts, or of which an assumption or a property says that some value
    /// exists. A lemma is likely to need a witness of such a type, and of no other.
    pub witnessed: Vec<Type>,
    /// The types of "for all of this one there is some of that one" in those.
    pub alternations: Vec<[Type; 2]>,
}

impl Templates {
    pub fn of(setting: &Setting) -> Templates {
        let (protocol, (thresholds, counted, witnessed, alternations)) =
            (&setting.protocol, Default::default());
        let equations = counters::equations(protocol).into_iter().collect();
        let mut templates = Templates { thresholds, counted, equations, witnessed, alternations };
        protocol.assumptions.iter().for_each(|it| templates.note_witnesses(&it.formula, true, &[]));
        protocol.axioms().iter().for_each(|it| templates.note_witnesses(it, true, &[]));
        protocol
            .properties
            .iter()
            .for_each(|it| templates.note_witnesses(&it.unsafe_states, false, &[]));
        setting.protocol.walk(&mut |part, bound| {
            let is_primed = || part.has(|it| matches!(it, Expr::After(..)));
            if matches!(part, Expr::Compare(..))
                && part.has(|it| matches!(it, Expr::Count(..)))
                && !is_primed()
            {
                templates.add(part, bound, &setting.constants);
            }
        });
        templates
            .thresholds
            .extend(Vec::from_iter(templates.thresholds.iter().filter_map(Threshold::half)));
        templates.counted.extend(setting.guesses.iter().map(|it| (it.clone(), Vec::new())));
        templates.witnessed.extend(templates.thresholds.iter().map(|it| it.over.clone()));
        templates
    }

    /// `outer` has the types of the universal names around it.
    fn note_witnesses(&mut self, formula: &Expr, truth: bool, outer: &[Type]) {
        match (formula, truth) {
            (Expr::Not(inner), _) => self.note_witnesses(inner, !truth, outer),
            (Expr::Implies(left, right), _) => {
                self.note_witnesses(left, !truth, outer);
                self.note_witnesses(right, truth, outer);
            }
            (Expr::Exists(binder, body), true) | (Expr::Forall(binder, body), false) => {
                for values in &binder.types {
                    self.witnessed.push(values.clone());
                    self.alternations.extend(outer.iter().map(|it| [it.clone(), values.clone()]));
                }
                self.note_witnesses(body, truth, outer);
            }
            (Expr::Forall(binder, body) | Expr::Exists(binder, body), _) => {
                self.note_witnesses(body, truth, &[outer, &binder.types].concat());
            }
            _ => {
                formula.children().into_iter().for_each(|it| self.note_witnesses(it, truth, outer))
            }
        }
    }

    fn add(&mut self, comparison: &Expr, bound: &[Type], constants: &[bool]) {
        let levels = comparison.levels(0..bound.len().min(64));
        let read =
            Vec::from_iter((0..bound.len().min(64)).filter(|level| levels >> level & 1 == 1));
        let renamed =
            (0..bound.len()).map(|level| Expr::Bound(read.partition_point(|&it| it < level)));
        let atom = comparison.instantiated(&Vec::from_iter(renamed), read.len());
        let counted = (atom, read.iter().map(|&level| bound[level].clone()).collect());
        if !self.counted.contains(&counted) {
            self.counted.push(counted);
        }
        let threshold = threshold(comparison, bound.len(), constants);
        self.thresholds.extend(threshold.filter(|new| !self.thresholds.contains(new)));
    }
}

fn threshold(comparison: &Expr, depth: usize, constants: &[bool]) -> Option<Threshold> {
    let Expr::Compare(how, mut left, mut right) = comparison.clone() else { return None };
    let mut holes = Vec::new();
    punch(&mut left, 1, constants, &mut holes);
    punch(&mut right, -1, constants, &mut holes);
    let how = match (how, &holes[..]) {
        (Comparison::Equal | Comparison::Unequal, _) | (_, []) => return None,
        (Comparison::Greater | Comparison::AtLeast, [(1.., _)])
        | (Comparison::Less | Comparison::AtMost, [(..0, _)]) => how,
        (_, [_]) => how.negated(),
        // Some against others: most often that is a majority in other words.
        (_, [(_, over), ..]) => {
            let all = Expr::Count(
                Binder::free([("p".into(), over.clone())], 0),
                Box::new(Expr::Bool(true)),
            );
            let formula =
                Expr::compare(Comparison::Greater, Expr::Scale(2, Box::new(Expr::Any)), all);
            return Some(Threshold { over: over.clone(), formula, is_half: false });
        }
    };
    let mut formula = Expr::Compare(how, left, right);
    formula.rewrite(&mut |part| {
        if let Expr::Count(binder, _) = part {
            binder.names.fill("p".into());
        }
    });
    let formula = (formula.levels(0..depth.min(64)) == 0)
        .then(|| formula.instantiated(&vec![Expr::Any; depth], 0))?;
    Some(Threshold { over: holes.pop()?.1, formula, is_half: false })
}

/// Takes out the counts that a step can change, and lists each with its factor and its type.
fn punch(term: &mut Expr, factor: Value, constants: &[bool], holes: &mut Vec<(Value, Type)>) {
    match term {
        Expr::Add(left, right) => {
            [left, right].into_iter().for_each(|it| punch(it, factor, constants, holes))
        }
        Expr::Subtract(left, right) => {
            punch(left, factor, constants, holes);
            punch(right, -factor, constants, holes);
        }
        Expr::Scale(by, inner) => punch(inner, factor * by.signum(), constants, holes),
        Expr::Count(binder, body)
            if binder.types.len() == 1
                && body.has(|it| matches!(it, Expr::Read(id, _) if !constants[*id])) =>
        {
            holes.push((factor, binder.types[0].clone()));
            *term = Expr::Any;
        }
        _ => {}
    }
}

//! Building trees, and changing them.

use super::{ABSENT, Binder, Comparison, Expr, Level, Signature, Type, Value, VariableId};

impl Expr {
    /// The conjunction, flat and without `true`.
    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::flat(true, parts)
    }

    /// The disjunction, flat and without `false`.
    pub fn some(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::flat(false, parts)
    }

    fn flat(is_and: bool, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_and) {
                (Expr::And(inner), true) | (Expr::Or(inner), false) => flat.extend(inner),
                (Expr::Bool(truth), _) if truth == is_and => {}
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            0 | 1 => flat.pop().unwrap_or(Expr::Bool(is_and)),
            _ if is_and => Expr::And(flat),
            _ => Expr::Or(flat),
        }
    }

    /// A listed value, a number or `none`.
    pub fn constant(value: Value, values: &Type) -> Expr {
        match values {
            Type::Bool => Expr::Bool(value == 1),
            Type::Integers(_) | Type::Number(_) => Expr::Integer(value),
            Type::Optional(_) if value == ABSENT => Expr::Absent,
            Type::Optional(inner) => Expr::constant(value, inner),
            _ => Expr::Name(value),
        }
    }

    /// What `majority(B. F)` stands for.
    pub fn majority(binder: Binder, body: Expr) -> Expr {
        let twice = Expr::Scale(2, Box::new(Expr::Count(binder.clone(), Box::new(body))));
        Expr::compare(Comparison::Greater, twice, Expr::Count(binder, Box::new(Expr::Bool(true))))
    }

    /// The binder and the body, if this is a [`majority`](Expr::majority).
    pub fn as_majority(&self) -> Option<(&Binder, &Expr)> {
        let Expr::Compare(Comparison::Greater, left, right) = self else { return None };
        let (Expr::Scale(2, half), Expr::Count(whole, all)) = (&**left, &**right) else {
            return None;
        };
        let Expr::Count(binder, body) = &**half else { return None };
        let is_same = binder.types == whole.types && binder.chains == whole.chains;
        (is_same && **all == Expr::Bool(true)).then_some((binder, body))
    }

    /// The relation and its formula, if this is `forall X. r[X] <-> F` and F does not read r.
    pub fn as_definition(&self) -> Option<(VariableId, Expr)> {
        let (names, body) = match self {
            Expr::Forall(binder, body) if binder.conditions().next().is_none() => {
                (binder.names.len(), &**body)
            }
            other => (0, other),
        };
        let Expr::Iff(head, body) = body else { return None };
        let Expr::Read(id, indices) = &**head else { return None };
        let place =
            |level| indices.iter().position(|it| *it == Expr::Bound(level)).map(Expr::Bound);
        let places = (0..names).map(place).collect::<Option<Vec<_>>>()?;
        let is_recursive = body.has(|part| matches!(part, Expr::Read(other, _) if other == id));
        (indices.len() == names && !is_recursive).then(|| (*id, body.instantiated(&places, names)))
    }

    /// Whether this is a pointer whose value can come from a variable that may point outside.
    pub fn may_point_outside(&self, signature: &Signature) -> bool {
        match self {
            Expr::Read(id, _) | Expr::After(id, _) => {
                signature.variables[*id].values.may_point_outside()
            }
            Expr::If(_, one, other) => {
                one.may_point_outside(signature) || other.may_point_outside(signature)
            }
            _ => false,
        }
    }

    /// The type of a name, a cell or a process, where `bound` has the types of the levels. A literal
    /// and the result of arithmetic have none.
    pub fn type_in<'t>(&self, signature: &'t Signature, bound: &'t [Type]) -> Option<&'t Type> {
        match self {
            Expr::Bound(level) => bound.get(*level),
            Expr::Read(id, _) | Expr::After(id, _) => Some(&signature.variables[*id].values),
            Expr::First | Expr::Last | Expr::Next(_) | Expr::Prev(_) | Expr::Process(_) => {
                Some(&Type::PROCESS)
            }
            Expr::If(_, one, other) => {
                one.type_in(signature, bound).or_else(|| other.type_in(signature, bound))
            }
            _ => None,
        }
    }

    /// Whether it binds only processes, and has no product and no optional value.
    pub fn is_plain(&self) -> bool {
        !self.has(|part| match part.binder() {
            Some(binder) => binder.types.iter().any(|values| *values != Type::PROCESS),
            None => matches!(part, Expr::Scale(..) | Expr::Absent | Expr::After(..)),
        })
    }

    /// Formulas that together say the same, with each `forall` moved onto the parts of its body.
    pub fn conjuncts(&self) -> Vec<Expr> {
        match self {
            Expr::Bool(true) => Vec::new(),
            Expr::And(parts) => parts.iter().flat_map(Expr::conjuncts).collect(),
            Expr::Forall(binder, body) => {
                body.conjuncts().into_iter().map(|it| binder.forall(it)).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// Formulas, each with a truth value, that together say that this one has the value `truth`.
    pub fn parts(&self, truth: bool) -> Vec<(&Expr, bool)> {
        match (self, truth) {
            (Expr::Not(inner), _) => inner.parts(!truth),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                parts.iter().flat_map(|it| it.parts(truth)).collect()
            }
            (Expr::Implies(left, right), false) => [left.parts(true), right.parts(false)].concat(),
            _ => vec![(self, truth)],
        }
    }

    /// A bit for each of up to 64 levels that it reads, from the first of them on.
    pub fn levels(&self, among: std::ops::Range<Level>) -> u64 {
        let mut levels = 0;
        self.walk(&mut |part| match part {
            Expr::Bound(level) if among.contains(level) => levels |= 1 << (level - among.start),
            _ => {}
        });
        levels
    }

    /// Calls `change` on what an `if` may come to, and on anything else itself.
    pub fn each_branch(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        match self {
            Expr::If(_, one, other) => {
                [one, other].into_iter().for_each(|it| it.each_branch(change))
            }
            _ => change(self),
        }
    }

    pub fn negated(self) -> Expr {
        match self {
            Expr::Bool(truth) => Expr::Bool(!truth),
            Expr::Not(inner) => *inner,
            other => Expr::Not(Box::new(other)),
        }
    }

    /// The negation, pushed inwards as far as that reads better.
    pub fn opposite(self) -> Expr {
        match self {
            Expr::Compare(how, left, right) => Expr::Compare(how.negated(), left, right),
            Expr::Exists(binder, body) => Expr::Forall(binder, Box::new(body.opposite())),
            Expr::Forall(binder, body) => Expr::Exists(binder, Box::new(body.opposite())),
            other => other.negated(),
        }
    }

    /// Whether the expression, or anything in it, passes `test`.
    pub fn has(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= test(part));
        found
    }

    /// Calls `change` on every node, and on its operands before that.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        self.each_child(&mut |child| child.rewrite(change));
        change(self);
    }

    /// Calls `change` on the operands, with the members of a binder.
    pub fn each_child(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        match self {
            Expr::Read(_, parts) | Expr::After(_, parts) | Expr::And(parts) | Expr::Or(parts) => {
                parts.iter_mut().for_each(change);
            }
            Expr::Next(one) | Expr::Prev(one) | Expr::Not(one) | Expr::Scale(_, one) => change(one),
            Expr::Implies(left, right)
            | Expr::Iff(left, right)
            | Expr::Compare(_, left, right)
            | Expr::Add(left, right)
            | Expr::Subtract(left, right) => {
                change(left);
                change(right);
            }
            Expr::In(one, set) => {
                change(one);
                set.iter_mut().for_each(change);
            }
            Expr::If(condition, then, otherwise) => {
                [condition, then, otherwise].into_iter().for_each(|part| change(part));
            }
            Expr::Forall(binder, body) | Expr::Exists(binder, body) | Expr::Count(binder, body) => {
                let members = binder.chains.iter_mut().flat_map(|chain| &mut chain.members);
                members.for_each(&mut *change);
                change(body);
            }
            _ => {}
        }
    }

    /// The same, for a place where `by` more names are bound before the level `from`.
    pub fn shifted(mut self, from: Level, by: usize) -> Expr {
        self.rewrite(&mut |part| match part {
            Expr::Bound(level) if *level >= from => *level += by,
            _ => {}
        });
        self
    }

    /// The same with `terms` for the first levels, for a place where `depth` names are bound. The
    /// terms are written for that place.
    pub fn instantiated(&self, terms: &[Expr], depth: usize) -> Expr {
        let mut expr = self.clone();
        expr.instantiate(terms, depth, 0);
        expr
    }

    fn instantiate(&mut self, terms: &[Expr], depth: usize, inner: usize) {
        match self {
            Expr::Bound(level) if *level < terms.len() => {
                *self = terms[*level].clone().shifted(depth, inner)
            }
            Expr::Bound(level) => *level = *level - terms.len() + depth,
            _ => {
                let inner = inner + self.binder().map_or(0, |binder| binder.names.len());
                self.each_child(&mut |child| child.instantiate(terms, depth, inner));
            }
        }
    }
}

impl Binder {
    /// `body` for all choices, with no quantifier if the binder is empty.
    pub fn forall(&self, body: Expr) -> Expr {
        if self.chains.is_empty() { body } else { Expr::Forall(self.clone(), Box::new(body)) }
    }

    /// `body` for some choice, with no quantifier if the binder is empty.
    pub fn exists(&self, body: Expr) -> Expr {
        if self.chains.is_empty() { body } else { Expr::Exists(self.clone(), Box::new(body)) }
    }
}

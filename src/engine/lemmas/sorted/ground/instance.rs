//! The states with at most so many values of each sort, as rows of bits.
//!
//! A row starts with a bit for each value of a sized sort, which says that it is *present*. The
//! present values are the first ones, so one instance covers all smaller sizes too. Then come the
//! cells: one bit for a `bool`, and else one for each value. Cells at absent indices mean nothing.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::budget::{Limited, Stop};
use crate::formula::{
    ABSENT, NONE, PROCESSES, Signature, SortId, SortKind, State, Type, Universe, Value, VariableId,
};

/// The most bits in a row.
const MAX_BITS: usize = 200_000;
/// Values outside that a pointer can have.
const OUTSIDE: usize = 2;

/// A constant relation that the assumptions allow in one way only, up to a renaming of its sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fixed {
    /// Among different values, a total order.
    Order,
    /// Among different values, "the second lies between the others" on a ring.
    Ring,
}

impl Fixed {
    /// The value of the cell at these positions, if they are different.
    pub fn value(self, at: &[usize]) -> Option<bool> {
        match (self, at) {
            (Fixed::Order, &[a, b]) if a != b => Some(a < b),
            (Fixed::Ring, &[a, b, c]) if a != b && b != c && c != a => {
                Some(usize::from(a < b) + usize::from(b < c) + usize::from(c < a) == 2)
            }
            _ => None,
        }
    }
}

/// The values of a type, each with the place of the bit that says that it is present, if one does.
pub(crate) type Values = Vec<(Value, Option<usize>)>;

pub(crate) struct Cells {
    pub start: usize,
    pub count: usize,
    /// The bits of one cell.
    pub width: usize,
    pub indices: Vec<Values>,
    pub values: Values,
    pub is_bool: bool,
}

impl Cells {
    pub fn bits(&self, cell: usize) -> Range<usize> {
        let start = self.start + cell * self.width;
        start..start + self.width
    }

    /// Where each index of a cell stands among its values.
    pub fn positions(&self, mut cell: usize) -> Vec<usize> {
        let mut positions = vec![0; self.indices.len()];
        for (position, index) in positions.iter_mut().zip(&self.indices).rev() {
            (*position, cell) = (cell % index.len(), cell / index.len());
        }
        positions
    }

    /// The places of the bits that say that a cell exists.
    pub fn presence(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.positions(cell).into_iter().zip(&self.indices).filter_map(|(at, index)| index[at].1)
    }

    fn cell(&self, indices: &[Value]) -> Option<usize> {
        self.indices.iter().zip(indices).try_fold(0, |cell, (index, &value)| {
            Some(cell * index.len() + index.iter().position(|it| it.0 == value)?)
        })
    }
}

pub(crate) struct Instance<'p> {
    pub signature: &'p Signature,
    pub sizes: Vec<usize>,
    pub variables: Vec<Cells>,
    pub bits: usize,
    /// The values of each sort.
    sorts: Vec<Values>,
}

impl<'p> Instance<'p> {
    /// A sort of numbers with no end gets a window: the first few, and those around the `literals`.
    pub fn new(signature: &'p Signature, sizes: &[usize], literals: &[Value]) -> Limited<Self> {
        let (mut sorts, mut bits) = (Vec::new(), 0);
        for (id, (sort, &size)) in signature.sorts.iter().zip(sizes).enumerate() {
            if size > MAX_BITS {
                return Err(Stop::Work);
            }
            let last = size as Value;
            let values = match sort.kind {
                SortKind::Process | SortKind::Any => Vec::from_iter(1..=last),
                SortKind::Nat if sort.is_sized => Vec::from_iter(0..last),
                SortKind::Nat | SortKind::Int => {
                    let least = if sort.kind == SortKind::Nat { 0 } else { Value::MIN };
                    let near = literals.iter().flat_map(|literal| literal - 1..=literal + 1);
                    let all = (-last / 3..=last).chain(near).filter(|&value| value >= least);
                    Vec::from_iter(BTreeSet::from_iter(all))
                }
            };
            let certain = if sort.is_sized { signature.least_size(id) } else { usize::MAX };
            let presence = |(position, value): (usize, Value)| {
                bits += usize::from(position >= certain);
                (value, (position >= certain).then(|| bits - 1))
            };
            sorts.push(values.into_iter().enumerate().map(presence).collect());
        }
        let mut instance =
            Instance { signature, sizes: sizes.to_vec(), variables: Vec::new(), bits, sorts };
        for variable in &signature.variables {
            let indices = Vec::from_iter(variable.indices.iter().map(|it| instance.values(it)));
            let (values, is_bool) =
                (instance.values(&variable.values), variable.values == Type::Bool);
            let count = indices.iter().fold(1usize, |count, it| count.saturating_mul(it.len()));
            let (start, width) = (instance.bits, if is_bool { 1 } else { values.len() });
            instance.bits = start.saturating_add(count.saturating_mul(width));
            if instance.bits > MAX_BITS {
                return Err(Stop::Work);
            }
            instance.variables.push(Cells { start, count, width, indices, values, is_bool });
        }
        Ok(instance)
    }

    pub fn of_sort(&self, sort: SortId) -> &Values {
        &self.sorts[sort]
    }

    pub fn values(&self, values: &Type) -> Values {
        let certain = |value: Value| (value, None);
        match values {
            Type::Process { optional, .. } => {
                let none = optional.then_some(certain(NONE));
                let outside = (self.sizes[PROCESSES] as Value + 1..).map(certain);
                let outside = outside.take(if values.may_point_outside() { OUTSIDE } else { 0 });
                none.into_iter().chain(self.sorts[PROCESSES].clone()).chain(outside).collect()
            }
            Type::Data(sort) | Type::Number(sort) => self.sorts[*sort].clone(),
            Type::Optional(inner) => [vec![certain(ABSENT)], self.values(inner)].concat(),
            _ => values.listed().unwrap_or_default().iter().copied().map(certain).collect(),
        }
    }

    /// The state of a row.
    pub fn decode(&self, bit: &mut dyn FnMut(usize) -> bool) -> State {
        let mut size = |sort: &Values| sort.iter().filter(|it| it.1.is_none_or(&mut *bit)).count();
        let sizes = Vec::from_iter(self.sorts.iter().map(&mut size));
        let universe = Universe::new(self.signature, sizes[PROCESSES], |sort| sizes[sort]);
        let mut values = Vec::new();
        for (id, cells) in self.variables.iter().enumerate() {
            let mut own = Vec::new();
            for cell in 0..cells.count {
                if cells.presence(cell).all(&mut *bit) {
                    let position = cells.bits(cell).position(&mut *bit);
                    own.push(match cells.is_bool {
                        true => Value::from(position.is_some()),
                        false => self.renumbered(
                            id,
                            cells.values[position.unwrap_or(0)].0,
                            self.sizes[PROCESSES],
                            sizes[PROCESSES],
                        ),
                    });
                }
            }
            values.push(own);
        }
        State { universe, values }
    }

    /// The places of the true bits in the row of a state, if the instance has that state.
    pub fn encode(&self, state: &State) -> Option<Vec<usize>> {
        let mut places = Vec::new();
        for (values, size) in self.sorts.iter().zip(&state.universe.sizes) {
            places.extend(values.get(..size.unwrap_or(0))?.iter().filter_map(|it| it.1));
        }
        for (id, own) in state.values.iter().enumerate() {
            for (offset, &value) in own.iter().enumerate() {
                let indices = state.universe.indices(&self.signature.variables[id], offset);
                let value = self.renumbered(id, value, state.processes(), self.sizes[PROCESSES]);
                places.extend(self.place(id, &indices, value)?);
            }
        }
        Some(places)
    }

    /// A variable's value once there are `new` processes. Those outside are numbered on from the last.
    fn renumbered(&self, id: VariableId, value: Value, old: usize, new: usize) -> Value {
        let is_outside =
            self.signature.variables[id].values.may_point_outside() && value > old as Value;
        if is_outside { value - old as Value + new as Value } else { value }
    }

    /// The bit that is true where a cell has this value, if one is.
    fn place(&self, id: VariableId, indices: &[Value], value: Value) -> Option<Option<usize>> {
        let cells = &self.variables[id];
        let start = cells.bits(cells.cell(indices)?).start;
        Some(match cells.is_bool {
            true => (value != 0).then_some(start),
            false => Some(start + cells.values.iter().position(|it| it.0 == value)?),
        })
    }

    /// For each bit of a row, where a larger instance has it.
    pub fn embedding(&self, larger: &Instance) -> Vec<Option<usize>> {
        let mut places = vec![None; self.bits];
        for (own, other) in
            self.sorts.iter().flatten().zip(
                self.sorts.iter().zip(&larger.sorts).flat_map(|it| it.1.iter().take(it.0.len())),
            )
        {
            own.1.into_iter().for_each(|place| places[place] = other.1);
        }
        for (id, cells) in self.variables.iter().enumerate() {
            for cell in 0..cells.count {
                let indices = cells.positions(cell).into_iter().zip(&cells.indices);
                let indices = Vec::from_iter(indices.map(|(at, index)| index[at].0));
                for (place, &(value, _)) in
                    cells.bits(cell).zip(&cells.values[usize::from(cells.is_bool)..])
                {
                    let value =
                        self.renumbered(id, value, self.sizes[PROCESSES], larger.sizes[PROCESSES]);
                    places[place] = larger.place(id, &indices, value).flatten();
                }
            }
        }
        places
    }
}

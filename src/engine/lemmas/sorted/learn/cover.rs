//! The cheapest cube of a pool that no sample satisfies.
//!
//! A sample with values for the names is a *row*: the literals that are false of it. A lemma has a
//! literal of every row. The search tries ever higher prices, and whenever a cube hits all rows so
//! far, looks for a sample that gives a new one.

use super::cube::Cube;
use super::pool::{NAME, Pool};
use super::rows::{Row, Set, Tests, members};
use super::scan::Scanner;
use super::widen::{abstracted, split, widened};
use crate::budget::Limited;

/// The steps by which the price goes up.
const RAISE: u32 = 3;
/// After so many nodes, the search settles for a cube that is merely minimal.
const MAX_NODES: usize = 60_000;

/// Some literals, and perhaps a universal.
#[derive(Clone, Copy, Default)]
struct Choice {
    literals: Set,
    universal: Option<usize>,
}

struct Cover<'c, 's, 'a> {
    scanner: &'c mut Scanner<'s, 'a>,
    pool: &'c Pool,
    is_banned: &'c dyn Fn(&Cube, &Scanner) -> bool,
    tests: Tests<'c>,
    rows: Vec<Row>,
    limit: u32,
    /// The least price above the limit that was turned down.
    next_limit: u32,
    nodes: usize,
}

/// The cube and its price, unless each that costs up to about `most` is satisfied by some sample.
pub(crate) fn cheapest(
    scanner: &mut Scanner,
    pool: &Pool,
    most: u32,
    is_banned: &dyn Fn(&Cube, &Scanner) -> bool,
) -> Limited<Option<(Cube, u32)>> {
    let tests = Tests::new(pool, scanner)?;
    let mut cover = Cover {
        scanner,
        pool,
        is_banned,
        tests,
        rows: Vec::new(),
        limit: 0,
        next_limit: 0,
        nodes: 0,
    };
    let mut found = None;
    while found.is_none() && cover.next_limit < most && cover.nodes < MAX_NODES {
        (cover.limit, cover.next_limit) = (cover.next_limit + RAISE, u32::MAX);
        found = cover.search(Set::default(), (0, 0), Set::default(), None, Vec::new(), 0)?;
    }
    if found.is_none() && cover.nodes >= MAX_NODES && most == u32::MAX {
        found = cover.greedy()?;
    }
    let Some(choice) = found else { return Ok(None) };
    let choice = cover.minimal(choice)?;
    let (price, cube) = (cover.price(choice), cover.cube(choice));
    let cube = abstracted(cube, scanner, is_banned)?;
    let cube = widened(cube, &pool.universals.disjuncts, scanner, is_banned)?;
    Ok(Some((split(cube, scanner, is_banned)?, price)))
}

impl Cover<'_, '_, '_> {
    fn cube(&self, choice: Choice) -> Cube {
        let literals = members(&choice.literals.0).map(|at| self.pool.literals[at].0.clone());
        let universal = choice.universal.map(|at| self.pool.universals.all[at].0.clone());
        Cube { types: self.pool.lifted.types.clone(), literals: literals.collect(), universal }
    }

    fn price(&self, choice: Choice) -> u32 {
        let literals = members(&choice.literals.0).map(|at| self.pool.literals[at].1);
        let own: u32 =
            literals.chain(choice.universal.map(|at| self.pool.universals.all[at].1)).sum();
        own + NAME * self.cube(choice).mask().count_ones()
    }

    fn is_hit(row: &Row, choice: &Choice) -> bool {
        row.literals.meets(&choice.literals)
            || choice.universal.is_some_and(|at| row.universals[at / 64] >> (at % 64) & 1 == 1)
    }

    fn affords(&mut self, price: u32) -> bool {
        if price > self.limit {
            self.next_limit = self.next_limit.min(price);
        }
        price <= self.limit
    }

    /// Extends `chosen`, which has this price and these names, by literals that are not `barred`.
    /// Some rows may be left to one of `universals`. `open` has the others that are not hit yet,
    /// among the first `seen`.
    fn search(
        &mut self,
        chosen: Set,
        (price, names): (u32, u64),
        mut barred: Set,
        universals: Option<&[u64]>,
        mut open: Vec<usize>,
        mut seen: usize,
    ) -> Limited<Option<Choice>> {
        self.nodes += 1;
        let cost = |own: u32, mask: u64| own + NAME * (mask & !names).count_ones();
        let cheapest = |all: &[u64], this: &Self| {
            members(all)
                .take(32)
                .min_by_key(|&at| cost(this.pool.universals.all[at].1, this.tests.masks[1][at]))
        };
        let reserved = universals
            .and_then(|all| members(all).next())
            .map_or(0, |at| self.pool.universals.all[at].1);
        let (spare, literals) = (self.limit.saturating_sub(price + reserved), &self.pool.literals);
        let affordable = (0..literals.partition_point(|it| it.1 <= spare))
            .filter(|&at| cost(literals[at].1, self.tests.masks[0][at]) <= spare)
            .fold(Set::default(), Set::toggled)
            .without(&barred);
        let row = loop {
            open.extend(
                (seen..self.rows.len()).filter(|&at| !self.rows[at].literals.meets(&chosen)),
            );
            seen = self.rows.len();
            self.scanner.samples.grounder.budget.spend(10 + 2 * open.len())?;
            if let Some(at) = (0..open.len())
                .min_by_key(|&at| self.rows[open[at]].literals.among(&affordable).len())
            {
                break open.swap_remove(at);
            }
            let choice = Choice {
                literals: chosen,
                universal: universals.and_then(|all| cheapest(all, self)),
            };
            if !self.affords(
                price
                    + choice.universal.map_or(0, |at| {
                        cost(self.pool.universals.all[at].1, self.tests.masks[1][at])
                    }),
            ) {
                return Ok(None);
            }
            if self.stands(choice)? {
                return Ok((!(self.is_banned)(&self.cube(choice), self.scanner)).then_some(choice));
            }
        };
        let options = self.rows[row].literals.among(&affordable);
        if options != self.rows[row].literals.without(&barred) {
            self.next_limit = self.next_limit.min(self.limit + 1);
        }
        let mut options = Vec::from_iter(
            members(&options.0)
                .map(|at| (cost(self.pool.literals[at].1, self.tests.masks[0][at]), at)),
        );
        options.sort_unstable();
        for (own, at) in options {
            if self.nodes < MAX_NODES {
                let (chosen, paid) =
                    (chosen.toggled(at), (price + own, names | self.tests.masks[0][at]));
                let open = open
                    .iter()
                    .copied()
                    .filter(|&it| !self.rows[it].literals.meets(&chosen))
                    .collect();
                if let Some(found) = self.search(chosen, paid, barred, universals, open, seen)? {
                    return Ok(Some(found));
                }
            }
            barred = barred.toggled(at);
        }
        let mut left = self.rows[row].universals.clone();
        left.iter_mut().zip(universals.unwrap_or_default()).for_each(|(own, other)| *own &= other);
        match members(&left).next() {
            Some(at)
                if self.nodes < MAX_NODES
                    && self.affords(price + self.pool.universals.all[at].1) =>
            {
                self.search(chosen, (price, names), barred, Some(&left), open, seen)
            }
            _ => Ok(None),
        }
    }

    /// Adds whatever hits the most rows for its price, until no sample is left.
    fn greedy(&mut self) -> Limited<Option<Choice>> {
        let mut choice = Choice::default();
        loop {
            let open = Vec::from_iter(self.rows.iter().filter(|row| !Self::is_hit(row, &choice)));
            if open.is_empty() {
                if self.stands(choice)? {
                    return Ok(
                        (!(self.is_banned)(&self.cube(choice), self.scanner)).then_some(choice)
                    );
                }
                continue;
            }
            let literals = members(&open[0].literals.0)
                .map(|at| Choice { literals: choice.literals.toggled(at), ..choice });
            let universals =
                members(&open[0].universals).filter(|_| choice.universal.is_none()).take(200);
            let (before, options) = (
                self.price(choice),
                literals.chain(universals.map(|at| Choice { universal: Some(at), ..choice })),
            );
            self.scanner.samples.grounder.budget.spend(200 * (10 + open.len()))?;
            let gain = |new: &Choice| {
                1000 * open.iter().filter(|row| Self::is_hit(row, new)).count() as u32
                    / (1 + self.price(*new) - before)
            };
            let Some(better) = options.max_by_key(gain) else { return Ok(None) };
            choice = better;
        }
    }

    fn minimal(&mut self, mut choice: Choice) -> Limited<Choice> {
        let literals = Vec::from_iter(members(&choice.literals.0));
        let universal = choice.universal.map(|_| None);
        for dropped in universal.into_iter().chain(literals.into_iter().rev().map(Some)) {
            let fewer = match dropped {
                None => Choice { universal: None, ..choice },
                Some(at) => Choice { literals: choice.literals.toggled(at), ..choice },
            };
            if self.rows.iter().all(|row| Self::is_hit(row, &fewer))
                && self.stands(fewer)?
                && !(self.is_banned)(&self.cube(fewer), self.scanner)
            {
                choice = fewer;
            }
        }
        Ok(choice)
    }

    /// Whether no sample satisfies the cube. One that does gives a row.
    fn stands(&mut self, choice: Choice) -> Limited<bool> {
        let cube = self.cube(choice);
        let Some(found) = self.scanner.find(&cube)? else { return Ok(true) };
        let row =
            self.scanner.inspect(&found, |view, lane| self.tests.row(view, lane, cube.mask()))?;
        self.rows.extend(row);
        self.nodes += 20;
        Ok(false)
    }
}

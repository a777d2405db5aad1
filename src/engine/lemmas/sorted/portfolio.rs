//! Several searches that differ in their taste, each on a thread of its own.
//!
//! They work in rounds of a fixed amount of work, and their findings are taken in a fixed order. So
//! the result does not depend on how many run at a time.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope};

use super::learn::Taste;
use super::search::Search;
use super::setting::Setting;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::lemmas::Finding;
use crate::formula::{Expr, Universe};
use crate::invariant::Obstacle;

const TASTES: [Taste; 2] =
    [Taste { is_wide: false, universal: 8 }, Taste { is_wide: true, universal: 12 }];
/// For each search, the work after which it joins. On few cores each one slows the others, so most
/// wait until a run is a long one. By then other samples are a better bet than more of the same.
const STARTS: [u64; 8] = [0, 0, LONG, LONG, 3 * LONG, 3 * LONG, 3 * LONG, 3 * LONG];
const LONG: u64 = 4_000_000_000;
/// The circuits of deep formulas are worked out recursively.
const STACK: usize = 64 << 20;

/// What a search is to do in a round.
struct Order {
    open: Vec<usize>,
    /// Whether the checker has turned down its candidate, and the universe of the flaw if it found one.
    rejection: Option<Option<Universe>>,
    work: u64,
    /// The work that it may use at most.
    limit: u64,
}

#[derive(Default)]
struct Status {
    findings: Vec<(usize, Finding)>,
    open: Vec<usize>,
    obstacle: Option<Obstacle>,
    settled: Vec<String>,
    lemmas: Vec<String>,
    spent: u64,
    stop: Option<Stop>,
}

struct Worker {
    orders: Sender<Order>,
    reports: Receiver<Status>,
    rejection: Option<Option<Universe>>,
    status: Status,
    start: u64,
}

pub(crate) struct Portfolio {
    workers: Vec<Worker>,
    threads: usize,
    /// The work of the rounds so far, each as much as its busiest search has had.
    work: u64,
    /// Whether some search has had a candidate turned down.
    pub has_grown: bool,
}

impl Portfolio {
    /// `facts` are known to be inductive. The searches end when the portfolio is dropped.
    pub fn new<'s, 'e>(
        scope: &'s Scope<'s, 'e>,
        setting: &'e Setting,
        properties: &[usize],
        facts: &'e [Expr],
        threads: usize,
        budget: &Budget<'e>,
    ) -> Self {
        let mut workers = Vec::new();
        for ((seed, taste), start) in (0..).zip(TASTES.into_iter().cycle()).zip(STARTS) {
            let ((orders, inbox), (outbox, reports)) = (channel(), channel());
            let (budget, own) = (
                if seed == 0 { budget.fork() } else { budget.fork().silent() },
                properties.to_vec(),
            );
            let work = move || {
                serve(
                    || Search::new(setting, &own, facts, (taste, seed), &budget),
                    &inbox,
                    &outbox,
                    &budget,
                )
            };
            if Builder::new().stack_size(STACK).spawn_scoped(scope, work).is_ok() {
                let status = Status { open: properties.to_vec(), ..Status::default() };
                workers.push(Worker { orders, reports, rejection: None, status, start });
            }
        }
        Portfolio { workers, threads, work: 0, has_grown: false }
    }

    /// Whether a finding on the property may still come.
    pub fn is_open(&self, property: usize) -> bool {
        self.workers.iter().any(|it| it.start <= self.work && it.status.open.contains(&property))
    }

    /// One round on the properties that are still `open`. Gives each search's findings.
    pub fn run(
        &mut self,
        open: &[usize],
        work: u64,
        budget: &Budget,
    ) -> Limited<Vec<Vec<(usize, Finding)>>> {
        let (mut spent, mut stop) = (0, None);
        let is_busy = |it: &&mut Worker| {
            it.start <= self.work && it.status.open.iter().any(|own| open.contains(own))
        };
        for group in
            Vec::from_iter(self.workers.iter_mut().filter(is_busy)).chunks_mut(self.threads.max(1))
        {
            for worker in &mut *group {
                // A search that is gone answers nothing, which the next loop sees.
                let _ = worker.orders.send(Order {
                    open: open.to_vec(),
                    rejection: worker.rejection.take(),
                    work,
                    limit: budget.left(),
                });
            }
            for worker in group {
                worker.status = worker.reports.recv().unwrap_or_default();
                spent = spent.max(worker.status.spent);
                stop = stop.or(worker.status.stop.filter(|&it| it != Stop::Work));
            }
        }
        let findings = Vec::from_iter(
            self.workers.iter_mut().map(|it| std::mem::take(&mut it.status.findings)),
        );
        self.work += spent;
        let ended = budget.spend(spent as usize).and(stop.map_or(Ok(()), Err));
        if findings.iter().all(Vec::is_empty) { ended.map(|()| findings) } else { Ok(findings) }
    }

    /// The checker has turned down a candidate of that search.
    pub fn reject(&mut self, search: usize, flaw: Option<Universe>) {
        self.has_grown = true;
        let rejection = &mut self.workers[search].rejection;
        *rejection = Some(rejection.take().flatten().or(flaw));
    }

    /// A step that breaks one of the lemmas so far.
    pub fn obstacle(&self) -> Option<Obstacle> {
        self.workers.iter().find_map(|worker| worker.status.obstacle.clone())
    }

    /// The lemmas of a search that its samples do not refute.
    pub fn lemmas(&self, search: usize) -> &[String] {
        &self.workers[search].status.lemmas
    }

    /// Lemmas that are inductive together in a finite instance.
    pub fn settled(&self) -> &[String] {
        self.workers.first().map_or(&[], |worker| &worker.status.settled)
    }
}

/// A search that a limit has stopped is lost, and has nothing open from then on.
fn serve<'a>(
    new: impl Fn() -> Limited<Search<'a>>,
    orders: &Receiver<Order>,
    reports: &Sender<Status>,
    budget: &Budget,
) {
    let mut search: Option<Search> = None;
    for order in orders {
        let start = budget.spent();
        let round = budget.attempt(order.limit, || {
            let search = match &mut search {
                Some(search) => search,
                none => none.insert(new()?),
            };
            search.open.retain(|property| order.open.contains(property));
            order.rejection.iter().try_for_each(|flaw| search.grow(flaw.as_ref()))?;
            search.run(order.work)
        });
        let mut status = Status { spent: budget.spent() - start, ..Status::default() };
        if let Some(search) = &search {
            (status.obstacle, status.settled) = (search.obstacle(), search.settled());
            status.lemmas = search.lemmas();
        }
        match round.and_then(|it| it.ok_or(Stop::Work)) {
            Ok(findings) => {
                (status.findings, status.open) =
                    (findings, search.iter().flat_map(|it| it.open.clone()).collect())
            }
            Err(stop) => status.stop = Some(stop),
        }
        if reports.send(status).is_err() {
            break;
        }
    }
}

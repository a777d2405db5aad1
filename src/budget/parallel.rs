//! Independent jobs on several threads, with results in the order of the jobs.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::{Budget, Limited};

/// Applies `job` to every item on up to `threads` threads, the caller's among them.
pub(crate) fn map<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    job: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let results = Mutex::new(Vec::with_capacity(items.len()));
    let work = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(item) = items.get(index) else { break };
            let result = job(item);
            if let Ok(mut results) = results.lock() {
                results.push((index, result));
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If the system has no thread to give, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let mut results = results.into_inner().unwrap_or_default();
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Like [`map`], and charges the work of all jobs to `budget`. Each job may use all that is left,
/// so whether the work suffices does not depend on the number of threads.
pub(crate) fn try_map<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    budget: &Budget,
    job: impl Fn(&T, &Budget) -> Limited<R> + Sync,
) -> Limited<Vec<R>> {
    if threads <= 1 {
        return items.iter().map(|item| job(item, budget)).collect();
    }
    let results = map(items, threads, |item| {
        let fork = budget.fork();
        (job(item, &fork), fork.spent())
    });
    let charged = |(result, spent): (Limited<R>, u64)| budget.spend(spent as usize).and(result);
    results.into_iter().map(charged).collect()
}

//! The memory limit, measured as the resident size of the process.

use std::fs;
use std::sync::OnceLock;

const MEGABYTE: usize = 1 << 20;
const DEFAULT_BYTES: usize = 4096 * MEGABYTE;

/// The limit as one search sees it.
pub(crate) struct MemoryLimit {
    megabytes: Option<u64>,
    /// The resident size when this search first looked. The allocator keeps pages that an earlier
    /// search freed, so a search is stopped only once the process has also grown beyond this.
    at_start: OnceLock<usize>,
}

impl MemoryLimit {
    pub fn new(megabytes: Option<u64>) -> Self {
        MemoryLimit { megabytes, at_start: OnceLock::new() }
    }

    pub fn is_passed(&self) -> bool {
        let now = resident();
        now > self.bytes() && now > *self.at_start.get_or_init(|| now) + MEGABYTE
    }

    pub fn refuses(&self, bytes: usize) -> bool {
        bytes > MEGABYTE && resident().saturating_add(bytes) > self.bytes()
    }

    fn bytes(&self) -> usize {
        static DEFAULT: OnceLock<usize> = OnceLock::new();
        match self.megabytes {
            Some(given) => {
                usize::try_from(given).map_or(usize::MAX, |n| n.saturating_mul(MEGABYTE))
            }
            None => *DEFAULT.get_or_init(default_bytes),
        }
    }
}

fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// Half of what Linux lets the process have, if that is less than the usual default: a table that
/// grows holds its old and its new copy at once.
fn default_bytes() -> usize {
    let number = |path: &str, key: &str| -> Option<usize> {
        let text = fs::read_to_string(path).ok()?;
        text.split_once(key)?.1.split_whitespace().next()?.parse().ok()
    };
    [
        number("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes.saturating_mul(1024)),
        number("/proc/self/limits", "Max address space").map(|bytes| bytes / 2),
        number("/sys/fs/cgroup/memory.max", ""),
        number("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
    ]
    .into_iter()
    .flatten()
    .fold(DEFAULT_BYTES, |least, bytes| least.min(bytes / 2))
}

//! The time of each engine on each model, taken from the phases that a search reports.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use powerword::{Method, Model, Observer, Options, Phase, Progress, Stage};

const RUNS: u32 = 5;

/// Each phase with the moment at which it was reported, and `None` for the end of a task.
#[derive(Default)]
struct Log(Mutex<Vec<(Option<Phase>, Instant)>>);

impl Observer for Log {
    fn progress(&self, _: &Model, _: &str, progress: &Progress) {
        self.0.lock().expect("one thread").push((Some(progress.phase), Instant::now()));
    }

    fn finished(&self, _: &Model, _: &str) {
        self.0.lock().expect("one thread").push((None, Instant::now()));
    }
}

impl Log {
    fn time_in(&self, phase: Phase) -> Duration {
        let log = self.0.lock().expect("one thread");
        let spans = log.windows(2).filter(|span| span[0].0 == Some(phase));
        spans.map(|span| span[1].1 - span[0].1).sum::<Duration>() / RUNS
    }
}

fn mean<T>(job: impl Fn() -> Result<T, powerword::Error>) -> Duration {
    let start = Instant::now();
    for _ in 0..RUNS {
        job().expect("no error");
    }
    start.elapsed() / RUNS
}

pub fn run() {
    let phases = [
        Phase::Query,
        Phase::Generalization,
        Phase::PairSearch,
        Phase::Simplification,
        Phase::Checking,
    ];
    let headings =
        ["parsing", "SAT", "generalize", "pairs", "simplify", "check", "exact", "learning"];
    println!(
        "Microseconds on one thread: the phases of --bound 3, then exact --bound 1, then --learn"
    );
    println!("{:<28}{}", "model", headings.map(|heading| format!("{heading:>11}")).concat());
    let mut totals = [Duration::ZERO; 8];
    let print = |name: &str, times: &[Duration]| {
        println!(
            "{name:<28}{}",
            times.iter().map(|time| format!("{:>11}", time.as_micros())).collect::<String>()
        );
    };
    for path in crate::support::models() {
        let (model, log) = (Model::load(&path).expect("a model"), Arc::new(Log::default()));
        let options = |stage: Stage| {
            let mut options = Options::default();
            (options.stage, options.jobs) = (Some(stage), NonZeroUsize::new(1));
            options
        };
        let mut observed = options(Stage::Clauses(3));
        observed.observer = Some(log.clone());
        mean(|| powerword::verify(&model, &observed));
        let mut times = vec![mean(|| Model::load(&path))];
        times.extend(phases.map(|phase| log.time_in(phase)));
        times.push(mean(|| {
            powerword::exact(&model, Method::Powerwords, &options(Stage::Clauses(1)))
        }));
        times.push(mean(|| powerword::verify(&model, &options(Stage::Learning))));
        print(&crate::support::stem(&path), &times);
        totals.iter_mut().zip(times).for_each(|(total, time)| *total += time);
    }
    print("total", &totals);
}

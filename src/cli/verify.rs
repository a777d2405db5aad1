//! The main job: decide the properties of some models.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, Once, PoisonError};
use std::thread;

use clap::CommandFactory;
use powerword::{Model, News, Options, Report, Stage, Transcript, Verdict};

use super::arguments::{Arguments, Verify};
use super::console::{Console, Status};
use super::files::{load_all, warn, worker};
use super::outputs::Output;

pub fn run(arguments: &Verify, console: &mut Console) {
    let [json, page] = match no_command_among(&arguments.models).and_then(|()| outputs(arguments)) {
        Ok(outputs) => outputs,
        Err(problem) => return console.refuse(problem),
    };
    let prints_json = arguments.json || json.as_ref().is_some_and(Output::is_dash);
    let prints_page = page.as_ref().is_some_and(Output::is_dash);
    let json = json.filter(|output| !output.is_dash());
    console.has_files = json.is_some() || page.is_some();
    let jobs = arguments.limits.jobs.or_else(|| thread::available_parallelism().ok());
    let threads = jobs.map_or(1, NonZeroUsize::get);
    let loaded = load_all(&arguments.models, &arguments.assume.names, threads, console);
    let (files, models): (Vec<_>, Vec<_>) = loaded.into_iter().unzip();
    let mut options = console.options(&arguments.limits);
    options.stage = (arguments.formulas.stage())
        .or(arguments.learn.then_some(Stage::Learning))
        .or(arguments.lemmas.then_some(Stage::Lemmas))
        .or(arguments.bugs.then_some(Stage::Bugs));
    options.properties.clone_from(&arguments.property);
    options.cross_check = arguments.cross_check;
    let mut style = console.style();
    style.timings = arguments.timings;

    let mut reports: Vec<Report> = Vec::new();
    let (mut transcript, mut has_printed) = (None, false);
    let mut names = files.iter();
    verify_and_warn((&files, &models), &options, threads, console, |news, console| match news {
        News::Partial(report) if !prints_json && !prints_page => {
            let gap = if transcript.is_none() && has_printed { "\n" } else { "" };
            let text = transcript.get_or_insert_with(|| Transcript::new(style)).more(report);
            console.print_part(&format!("{gap}{text}"));
            has_printed = true;
        }
        News::Complete(Err(error)) => {
            transcript = None;
            names.next();
            console.fail(error.kind(), error);
        }
        News::Complete(Ok(report)) => {
            transcript = None;
            let rest = (prints_json && !prints_page).then(|| report.to_json(style));
            console.print(&rest.unwrap_or_default());
            let file = names.next().map_or("", String::as_str);
            for warning in report.warnings() {
                console.complain("warning", format!("{file}: {warning}"));
            }
            for outcome in report.outcomes() {
                console.note(match outcome.verdict {
                    Verdict::Safe(_) => Status::Done,
                    Verdict::Unsafe(_) => Status::Unsafe,
                    _ => Status::Unknown,
                });
            }
            reports.push(report);
        }
        _ => {}
    });

    if reports.is_empty() {
        return;
    }
    if let Some(output) = json {
        let lines: String = reports.iter().map(|report| report.to_json(style)).collect();
        output.save(&lines, console);
    }
    if let Some(output) = page {
        output.save(&powerword::html(&reports), console);
    }
}

/// The search for warnings runs beside that for proofs, and they are told before any news.
fn verify_and_warn<'m>(
    (files, models): (&[String], &'m [Model]),
    options: &Options,
    threads: usize,
    console: &mut Console,
    mut tell: impl FnMut(News<'_, 'm>, &mut Console) + Send,
) {
    let (console, once) = (Mutex::new(console), Once::new());
    let lock = || console.lock().unwrap_or_else(PoisonError::into_inner);
    let warn_all = || {
        once.call_once(|| files.iter().zip(models).for_each(|it| warn(it.0, it.1, &lock())));
    };
    thread::scope(|scope| {
        if threads == 1 || worker().spawn_scoped(scope, warn_all).is_err() {
            warn_all();
        }
        powerword::verify_live(models, options, |news| {
            warn_all();
            tell(news, &mut lock());
        });
    });
}

/// After an option, the parser takes a command's name for a file's.
fn no_command_among(models: &[PathBuf]) -> Result<(), String> {
    for name in models.iter().filter(|path| !path.is_file()).filter_map(|path| path.to_str()) {
        if name == "help" || Arguments::command().find_subcommand(name).is_some() {
            return Err(format!("`{name}` is a command, and must come first: synth {name} ..."));
        }
    }
    Ok(())
}

/// Where the JSON and the page go.
fn outputs(arguments: &Verify) -> Result<[Option<Output<'_>>; 2], String> {
    let [json, page] = [&arguments.output, &arguments.report]
        .map(|path| path.as_ref().map(|path| Output::new(path, &arguments.models)).transpose());
    let (json, page) = (json?, page?);
    if let (Some(json), Some(page)) = (&json, &page) {
        json.keep_apart(page)?;
    }
    if arguments.json && page.as_ref().is_some_and(Output::is_dash) {
        return Err("--json and `--report -` cannot share standard output".to_string());
    }
    Ok([json, page])
}

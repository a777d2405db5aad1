//! The main job: decide the properties of some models.

use std::fs;
use std::path::PathBuf;

use powerword::{Report, Stage, Verdict};

use super::arguments::Verify;
use super::console::{Console, Status, folder_of};
use super::files::load_all;

pub fn run(arguments: &Verify, console: &mut Console) {
    let files: Vec<&PathBuf> = arguments.output.iter().chain(&arguments.report).collect();
    if let Some(problem) = files.iter().find_map(|file| unwritable(file, arguments)) {
        return console.refuse(problem);
    }
    console.has_files = !files.is_empty();
    let models = load_all(&arguments.models, arguments.limits.jobs, console);
    let mut options = console.options(&arguments.limits);
    options.stage = (arguments.formulas.stage())
        .or(arguments.learn.then_some(Stage::Learning))
        .or(arguments.bugs.then_some(Stage::Bugs));
    options.properties.clone_from(&arguments.property);
    options.cross_check = arguments.cross_check;
    let mut style = console.style();
    style.timings = arguments.timings;

    let mut reports: Vec<Report> = Vec::new();
    powerword::verify_each(&models, &options, |result| match result {
        Err(error) => console.fail(&error),
        Ok(report) => {
            console.print(&match arguments.json {
                true => report.to_json(style),
                false if reports.is_empty() => report.to_text(style),
                false => format!("\n{}", report.to_text(style)),
            });
            for outcome in report.outcomes() {
                console.note(match outcome.verdict {
                    Verdict::Safe(_) => Status::Done,
                    Verdict::Unsafe(_) => Status::Unsafe,
                    _ => Status::Unknown,
                });
            }
            reports.push(report);
        }
    });

    for path in files.into_iter().filter(|_| !reports.is_empty()) {
        if console.is_interrupted() && path.is_file() {
            let message =
                format!("{}: left as it was, because the run was interrupted", path.display());
            console.complain("warning", message);
        } else if Some(path) == arguments.output.as_ref() {
            console.save(
                path,
                &reports.iter().map(|report| report.to_json(style)).collect::<String>(),
            );
        } else {
            console.save(path, &powerword::html(&reports));
        }
    }
}

/// What is wrong with an output file, as far as that can be told before a long run.
fn unwritable(path: &PathBuf, arguments: &Verify) -> Option<String> {
    let real = fs::canonicalize(path).ok();
    let is_same = |model: &PathBuf| real.is_some() && fs::canonicalize(model).ok() == real;
    let cause = if path.is_dir() {
        "it is a folder"
    } else if !folder_of(path).is_dir() {
        "its folder does not exist"
    } else if path.is_file() && arguments.models.iter().any(is_same) {
        "it is one of the models"
    } else if arguments.output == arguments.report {
        "both --output and --report name it"
    } else {
        return None;
    };
    Some(format!("{}: cannot write the file: {cause}", path.display()))
}

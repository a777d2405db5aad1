//! Opens the files that the user names.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fs, panic, thread};

use powerword::Model;
use serde::de::IgnoredAny;

use super::console::Console;
use super::examples;

/// More than the library accepts, so that it is the one to name the limit.
const MAX_BYTES: u64 = 33 << 20;
/// As much as the main thread has. The deepest expressions need it in a build without optimization.
const STACK_BYTES: usize = 8 << 20;

/// All of the file, or of standard input for `-`. Ctrl-C could not end a wait for more later.
pub fn contents(path: &Path) -> Result<Vec<u8>, String> {
    let source: Box<dyn Read> = match path == Path::new("-") {
        true => Box::new(io::stdin()),
        false => Box::new(fs::File::open(path).map_err(|error| unreadable(path, &error))?),
    };
    let mut bytes = Vec::with_capacity(4096);
    source.take(MAX_BYTES).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

/// The bytes of a saved report. If there are none, the console is told why.
pub fn report(path: &Path, console: &mut Console) -> Option<Vec<u8>> {
    let is_model = |bytes: &[u8]| !is_report(bytes) && Model::read(bytes, &name(path)).is_ok();
    let bytes = contents(path).and_then(|bytes| match is_model(&bytes) {
        true => Err(format!(
            "{}: this is a model, not a report\nhint: `synth --output REPORT.json MODEL` saves one",
            name(path)
        )),
        false => Ok(bytes),
    });
    bytes.map_err(|message| console.refuse(message)).ok()
}

/// Whether a file starts with a JSON report.
pub fn is_report(bytes: &[u8]) -> bool {
    type Keys = HashMap<String, IgnoredAny>;
    let first = serde_json::Deserializer::from_slice(bytes).into_iter::<Keys>().next();
    matches!(first, Some(Ok(keys)) if keys.contains_key("format") && keys.contains_key("model"))
}

pub fn name(path: &Path) -> String {
    match path == Path::new("-") {
        true => "<stdin>".to_string(),
        false => path.to_string_lossy().replace(char::is_control, " "),
    }
}

fn unreadable(path: &Path, error: &io::Error) -> String {
    let hint = examples::hint(path).filter(|_| error.kind() == io::ErrorKind::NotFound);
    let hint = hint.map(|hint| format!("\nhint: {hint}")).unwrap_or_default();
    format!("{}: cannot read the file: {error}{hint}", name(path))
}

/// Reads a model, and tells the console its warnings or its error.
pub fn load(path: &Path, console: &mut Console) -> Option<Model> {
    load_assuming(path, &[], console)
}

/// Like `load`, with these properties taken as assumptions.
pub fn load_assuming(path: &Path, assumed: &[String], console: &mut Console) -> Option<Model> {
    let model = read(path, assumed).map_err(|message| console.refuse(message)).ok()?;
    warn(&name(path), &model, console);
    Some(model)
}

/// Reads the models on several threads, and tells the console their errors. Each has its file's name.
pub fn load_all(
    paths: &[PathBuf],
    assumed: &[String],
    threads: usize,
    console: &mut Console,
) -> Vec<(String, Model)> {
    // A model keeps its warnings, so in a batch their search is made on these threads.
    let read = |path: &PathBuf| {
        read(path, assumed).inspect(|model| _ = (paths.len() > 1).then(|| model.warnings()))
    };
    let read_all = |share: &[PathBuf]| share.iter().map(read).collect::<Vec<_>>();
    let results = thread::scope(|scope| {
        let mut shares = paths.chunks(paths.len().div_ceil(threads).max(1));
        let own = shares.next().unwrap_or_default();
        let start = |share| (share, worker().spawn_scoped(scope, move || read_all(share)));
        let others: Vec<_> = shares.map(start).collect();
        let mut results = read_all(own);
        for (share, worker) in others {
            results.extend(match worker {
                Ok(worker) => worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
                Err(_) => read_all(share),
            });
        }
        results
    });
    let named = |(path, result): (&PathBuf, Result<_, String>)| {
        Some((name(path), result.map_err(|message| console.refuse(message)).ok()?))
    };
    paths.iter().zip(results).filter_map(named).collect()
}

fn read(path: &Path, assumed: &[String]) -> Result<Model, String> {
    let (bytes, name) = (contents(path)?, name(path));
    let model = Model::read(&bytes[..], &name).map_err(|error| match is_report(&bytes) {
        true => format!(
            "{name}: this is a report, not a model\n\
             hint: are the arguments swapped? The order is `synth check MODEL REPORT.json`"
        ),
        false => error.to_string(),
    })?;
    model.assuming(assumed.iter().map(String::as_str)).map_err(|it| it.to_string())
}

pub fn warn(file: &str, model: &Model, console: &Console) {
    for warning in model.warnings() {
        console.complain("warning", format!("{file}: {warning}"));
    }
}

/// A thread that can work on any model.
pub fn worker() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

//! Opens the files that the user names.

use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fs, panic, thread};

use powerword::Model;

use super::console::Console;
use super::examples;

/// The file, or standard input for `-`, once its first bytes are there. Ctrl-C could not end the
/// wait for them later.
pub fn open(path: &Path) -> Result<impl Read + use<>, String> {
    let source: Box<dyn Read> = match path == Path::new("-") {
        true => Box::new(io::stdin()),
        false => Box::new(fs::File::open(path).map_err(|error| unreadable(path, &error))?),
    };
    let mut source = BufReader::new(source);
    source.fill_buf().map_err(|error| unreadable(path, &error))?;
    Ok(source)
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
    announce(path, read(path), console)
}

/// Like `load` for each path, on several threads.
pub fn load_all(
    paths: &[PathBuf],
    jobs: Option<NonZeroUsize>,
    console: &mut Console,
) -> Vec<Model> {
    if let [path] = paths {
        return Vec::from_iter(load(path, console));
    }
    let threads =
        jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let read_all = |share: &[PathBuf]| share.iter().map(|path| read(path)).collect::<Vec<_>>();
    let results = thread::scope(|scope| {
        let mut shares = paths.chunks(paths.len().div_ceil(threads).max(1));
        let own = shares.next().unwrap_or_default();
        let start =
            |share| (share, thread::Builder::new().spawn_scoped(scope, move || read_all(share)));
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
    paths.iter().zip(results).filter_map(|(path, result)| announce(path, result, console)).collect()
}

fn read(path: &Path) -> Result<Model, String> {
    Model::read(open(path)?, &name(path)).map_err(|error| error.to_string())
}

fn announce(path: &Path, result: Result<Model, String>, console: &mut Console) -> Option<Model> {
    let model = result.map_err(|message| console.refuse(message)).ok()?;
    for warning in model.warnings() {
        console.complain("warning", format!("{}: {warning}", name(path)));
    }
    Some(model)
}

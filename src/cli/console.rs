//! Standard output, standard error, output files and the exit code.

use std::fmt::Display;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstream::{AutoStream, ColorChoice};
use powerword::{Error, ErrorKind, Options, Style};
use signal_hook::consts::SIGINT;

use super::arguments::Limits;
use super::progress::Bars;

/// In the order in which one overrides another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    Unknown,
    Unsafe,
    BadInput,
    Inconsistent,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Done => 0,
            Status::Unsafe => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::Inconsistent => 4,
        }
    }
}

pub struct Console {
    pub status: Status,
    bars: Option<Arc<Bars>>,
    interrupt: Arc<AtomicBool>,
    /// Whether files are to be written, so that the work goes on when nobody reads the output.
    pub has_files: bool,
}

impl Console {
    pub fn new() -> Console {
        Console {
            status: Status::Done,
            bars: io::stderr().is_terminal().then(|| Arc::new(Bars::new())),
            interrupt: Arc::default(),
            has_files: false,
        }
    }

    /// Options that report to this console. From here on, Ctrl-C stops the searches and not the
    /// process, so this comes after any reading from a terminal.
    pub fn options(&self, limits: &Limits) -> Options {
        // Without the handler, the signal ends the process as usual.
        let _ = signal_hook::flag::register(SIGINT, self.interrupt.clone());
        let mut options = Options::default();
        options.timeout = limits.timeout;
        options.max_memory = limits.max_memory;
        options.jobs = limits.jobs;
        options.interrupt = Some(self.interrupt.clone());
        options.observer = self.bars.clone().map(|bars| bars as _);
        options
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Relaxed)
    }

    pub fn style(&self) -> Style {
        let mut style = Style::default();
        style.colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        style
    }

    pub fn note(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub fn print(&mut self, text: &str) {
        let result = self.between_bars(|| {
            let mut out = io::stdout().lock();
            out.write_all(text.as_bytes()).and_then(|()| out.flush())
        });
        match result {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.refuse(format!("cannot write to standard output: {error}"));
            }
            Err(_) if !self.has_files => self.interrupt.store(true, Relaxed),
            _ => {}
        }
    }

    pub fn complain(&self, label: &str, message: impl Display) {
        // There is nowhere left to report that this failed.
        let _ = self
            .between_bars(|| io::stderr().write_all(format!("{label}: {message}\n").as_bytes()));
    }

    pub fn refuse(&mut self, message: impl Display) {
        self.complain("error", message);
        self.note(Status::BadInput);
    }

    pub fn fail(&mut self, error: &Error) {
        let (label, status) = match error.kind() {
            ErrorKind::Refused => ("refused", Status::Unsafe),
            ErrorKind::Limit => ("unknown", Status::Unknown),
            ErrorKind::Inconsistency => ("error", Status::Inconsistent),
            _ => ("error", Status::BadInput),
        };
        self.complain(label, error);
        self.note(status);
    }

    pub fn save(&mut self, path: &Path, text: &str) {
        if let Err(error) = replace(path, text) {
            self.refuse(format!("{}: cannot write the file: {error}", path.display()));
        }
    }

    fn between_bars<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bars {
            Some(bars) => bars.suspend(print),
            None => print(),
        }
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the file and renames, so that the file is either the old one or the whole new one.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe has to stay what it is.
        return fs::write(path, text);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
    // Created as any other file is, where a temporary one would be private.
    let create = |name: &Path| fs::File::create_new(name);
    let mut file = tempfile::Builder::new().make_in(folder_of(&path), create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}

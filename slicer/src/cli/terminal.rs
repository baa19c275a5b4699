//! What goes to the user: the result, and on standard error the progress, warnings and failures.

use crate::options::Output;
use clap::ColorChoice;
use ddst_slicer::report::printable;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Work that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_secs(1);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
/// A log gets a line now and then, where a terminal has one that changes.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// When progress was last shown, and whether it is still on the terminal's current line.
static PROGRESS: Mutex<Option<(Instant, bool)>> = Mutex::new(None);
static HAS_PROGRESS_ENDED: AtomicBool = AtomicBool::new(false);

/// Why a command ends without its answer. The kind decides the exit code.
pub enum Failure {
    /// The call was valid, but there can be no answer. The exit code is 1.
    NoAnswer(String),
    /// A usage error: the arguments are wrong, or do not go together. The exit code is 2.
    Usage(String),
    /// Whoever read the output has stopped, which is their right.
    ClosedPipe,
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure::NoAnswer(error.to_string())
    }
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Failure::NoAnswer(message) => (message, 1),
            Failure::Usage(message) => (message, 2),
            Failure::ClosedPipe => return ExitCode::SUCCESS,
        };
        say("error", &message);
        ExitCode::from(code)
    }
}

pub fn say(severity: &str, message: &str) {
    clear_progress();
    let _ = writeln!(io::stderr(), "{severity}: {}", printable(message));
}

pub fn warn_of(warnings: &[String]) {
    warnings.iter().for_each(|warning| say("warning", warning));
}

pub fn progress_display() -> impl Fn(&'static str, f64) + Send + Sync {
    let (started, is_terminal) = (Instant::now(), io::stderr().is_terminal());
    move |task, done| {
        let Some(mut shown) = PROGRESS.try_lock().ok().filter(|_| !HAS_PROGRESS_ENDED.load(Ordering::Relaxed)) else {
            return;
        };
        let (first_after, interval) =
            if is_terminal { (QUIET_START, REDRAW_INTERVAL) } else { (LOG_INTERVAL, LOG_INTERVAL) };
        if shown.map_or(started.elapsed() >= first_after, |(last, _)| last.elapsed() >= interval) {
            let (before, after) = if is_terminal { ("\r\x1b[K", "") } else { ("", "\n") };
            let _ = write!(io::stderr(), "{before}{task}: {:.0}%{after}", 100.0 * done.min(1.0));
            *shown = Some((Instant::now(), is_terminal));
        }
    }
}

/// For a server, whose later work is shown by its page.
pub fn end_progress() {
    HAS_PROGRESS_ENDED.store(true, Ordering::Relaxed);
}

fn clear_progress() {
    if let Ok(Some((_, is_visible @ true))) = PROGRESS.lock().as_deref_mut() {
        let _ = write!(io::stderr(), "\r\x1b[K");
        *is_visible = false;
    }
}

/// Sends a result where `output` says. `render` is told whether to use colour.
pub fn write(output: &Output, render: impl FnOnce(&mut dyn Write, bool) -> io::Result<()>) -> Result<(), Failure> {
    clear_progress();
    let wants_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    let colour = match output.color {
        ColorChoice::Auto => output.file.is_none() && io::stdout().is_terminal() && !wants_plain,
        choice => choice == ColorChoice::Always,
    };
    let written = (|| {
        let mut out: BufWriter<Box<dyn Write>> = BufWriter::new(match &output.file {
            Some(path) => Box::new(File::create(path)?),
            None => Box::new(io::stdout().lock()),
        });
        render(&mut out, colour)?;
        out.flush()
    })();
    written.map_err(|error| match &output.file {
        _ if error.kind() == io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        Some(path) => Failure::NoAnswer(format!("cannot write {}: {error}", path.display())),
        None => Failure::NoAnswer(format!("cannot write the result: {error}")),
    })
}

pub fn write_json(output: &Output, value: &impl serde::Serialize) -> Result<(), Failure> {
    write(output, |out, _| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        serde_json::to_writer_pretty(&mut out, value)?;
        writeln!(out).and_then(|()| out.flush())
    })
}

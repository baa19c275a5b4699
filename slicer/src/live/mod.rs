//! Slices a command's JVMs while they run. Traces and questions come in through two sockets in a private folder.

mod asking;
mod copies;

pub use crate::query::Grouping;
pub use asking::{Request, ask};
pub use copies::Copies;

use crate::query::{Question, Reply, follow};
use crate::{Query, run};
use ddst_answer::{Level, Slice};
use ddst_jdk::models::Models;
use std::io::{self, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use tempfile::TempDir;

/// The process id and a random part follow.
const FOLDER_PREFIX: &str = "ddst-live-";
const TRACE_SOCKET: &str = "traces";
const QUESTION_SOCKET: &str = "questions";
const STACK_BYTES: usize = 8 << 20;

/// Why a live slicer cannot start, cannot be reached, or has no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] crate::Error),
    /// By the slicer that was asked.
    #[error("{0}")]
    Declined(String),
    #[error("cannot make a socket in {}: {cause}; set TMPDIR to a writable folder with a short name", std::env::temp_dir().display())]
    NoSocket { cause: io::Error },
    #[error("the command started no JVM that could be recorded")]
    NoJvm,
    #[error("no JVM of the command is being sliced at the moment")]
    NoneRunning,
    #[error("no `ddst-slice run --live` of yours is running{}, or it has another TMPDIR", process.map_or(String::new(), |id| format!(" as process {id}")))]
    NoSession { process: Option<u32> },
    #[error("several live slicers are running; name one of {}", processes.join(", "))]
    SeveralSessions { processes: Vec<String> },
    #[error("the live slicer gave no answer; it has ended, or is another version of ddst")]
    NoReply,
}

/// The settings of a live slicer, which are fixed when its command starts.
pub struct Settings {
    pub level: Level,
    pub query: Query,
    pub grouping: Grouping,
    pub model_files: Vec<PathBuf>,
    /// As for [`Run::set_own`](crate::Run::set_own).
    pub own: Vec<String>,
}

/// A live slicer at work. It replays each JVM that connects, and answers questions meanwhile.
pub struct Session {
    folder: TempDir,
    shared: Arc<Shared>,
    acceptor: JoinHandle<()>,
}

struct Shared {
    settings: Settings,
    models: Models,
    copies: Option<Copies>,
    jvms: Mutex<Vec<Jvm>>,
    is_closing: AtomicBool,
}

struct Jvm {
    questions: Sender<Question>,
    /// Ends with the JVM, and gives its slices.
    follower: JoinHandle<Option<Reply>>,
}

/// What a live slicer has found once its command has ended.
pub struct Outcome {
    /// The slices of the JVM with the largest trace, preferring those in which the criterion ran.
    pub slices: Result<Vec<Slice>, crate::Error>,
    pub is_still_running: bool,
    pub jvms: usize,
}

impl Session {
    pub fn start(settings: Settings) -> Result<Session, Error> {
        Session::start_copying(settings, None)
    }

    /// As [`Session::start`]. Each JVM's trace is also written to `copies`, if that is given.
    pub fn start_copying(settings: Settings, copies: Option<Copies>) -> Result<Session, Error> {
        let mut models = Models::default();
        settings.model_files.iter().try_for_each(|file| run::read_models(&mut models, file).map(drop))?;
        let shared =
            Arc::new(Shared { settings, models, copies, jvms: Mutex::default(), is_closing: AtomicBool::new(false) });
        Session::listen(shared).map_err(|cause| Error::NoSocket { cause })
    }

    fn listen(shared: Arc<Shared>) -> io::Result<Session> {
        let (prefix, private) = (format!("{FOLDER_PREFIX}{}-", std::process::id()), PermissionsExt::from_mode(0o700));
        let folder = tempfile::Builder::new().prefix(&prefix).permissions(private).tempdir()?;
        let [traces, questions] =
            [TRACE_SOCKET, QUESTION_SOCKET].map(|name| UnixListener::bind(folder.path().join(name)));
        let (traces, questions, [accepting, answering]) = (traces?, questions?, [shared.clone(), shared.clone()]);
        thread::Builder::new().spawn(move || asking::serve(&questions, &answering))?;
        let acceptor = thread::Builder::new().spawn(move || accepting.accept_jvms(&traces))?;
        Ok(Session { folder, shared, acceptor })
    }

    /// For the agent's `live` option.
    pub fn socket(&self) -> PathBuf {
        self.folder.path().join(TRACE_SOCKET)
    }

    /// Once the command has ended: waits until replay has caught up.
    pub fn finish(self) -> Result<Outcome, Error> {
        self.shared.is_closing.store(true, SeqCst);
        // That wakes the acceptor, which then takes whoever is still waiting.
        if UnixStream::connect(self.socket()).is_ok() {
            let _ = self.acceptor.join();
        }
        // Now, since a signal may end the slicer while it catches up.
        drop(self.folder);
        let (Settings { query, grouping, .. }, jvms) =
            (&self.shared.settings, std::mem::take(&mut *self.shared.jvms()));
        // A JVM that outlives the command answers the question. Any other ends with the same answer.
        let last_word = |jvm: Jvm| jvm.ask(query, *grouping).recv().ok().or_else(|| jvm.follower.join().ok()?);
        let replies: Vec<Reply> = jvms.into_iter().filter_map(last_word).collect();
        let jvms = replies.len();
        let Reply { slices, is_running, .. } = most_telling(replies).ok_or(Error::NoJvm)?;
        Ok(Outcome { slices, is_still_running: is_running, jvms })
    }
}

/// The reply from the largest trace, preferring the JVMs in which the criterion ran.
fn most_telling(replies: Vec<Reply>) -> Option<Reply> {
    replies.into_iter().max_by_key(|reply| (reply.slices.is_ok(), reply.trace_bytes))
}

impl Shared {
    fn jvms(&self) -> MutexGuard<'_, Vec<Jvm>> {
        self.jvms.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn accept_jvms(self: Arc<Self>, listener: &UnixListener) {
        while let Ok((stream, _)) = listener.accept() {
            let ((questions, asked), shared) = (mpsc::channel(), self.clone());
            let follower = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
                let Settings { level, query, grouping, own, .. } = &shared.settings;
                let stream = copies::Copying::new(stream, shared.copies.clone());
                follow(Box::new(BufReader::new(stream)), (*level, &shared.models, own), (query, *grouping), asked).ok()
            });
            self.jvms().extend(follower.map(|follower| Jvm { questions, follower }));
            if self.is_closing.load(SeqCst) && listener.set_nonblocking(true).is_err() {
                return;
            }
        }
    }
}

impl Jvm {
    /// No reply comes from one that has ended.
    fn ask(&self, query: &Query, grouping: Grouping) -> Receiver<Reply> {
        let ((reply_to, reply), asked_at) = (mpsc::channel(), std::time::UNIX_EPOCH.elapsed().unwrap_or_default());
        let _ = self.questions.send(Question { query: query.clone(), grouping, asked_at, reply_to });
        reply
    }
}

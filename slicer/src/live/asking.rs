//! Both ends of `ddst-slice ask`: one request and one answer on a connection.

use super::{Error, FOLDER_PREFIX, Grouping, QUESTION_SOCKET, Shared, most_telling};
use crate::{Position, Query};
use ddst_answer::Slice;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{BufReader, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::Arc;

/// The two ends must be the same release, so the encoding is no format of its own.
const VERSION: &str = env!("CARGO_PKG_VERSION");
const MAX_MESSAGE_BYTES: usize = 1 << 30;

/// A question as `ask` sends it to a live slicer. One that names nothing asks for what `run --live` was given.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// Files and lines.
    pub at: Vec<(String, u32)>,
    pub test: Option<String>,
    pub variable: Option<String>,
    pub each: bool,
}

type Slices = (Vec<Slice>, Grouping);

/// `process` is that of the live slicer, if there may be several.
pub fn ask(process: Option<u32>, mut request: Request) -> Result<Slices, Error> {
    let mut sessions = sessions(process);
    if sessions.len() > 1 {
        return Err(Error::SeveralSessions { processes: sessions.iter().map(|(id, _)| id.to_string()).collect() });
    }
    let (_, stream) = sessions.pop().ok_or(Error::NoSession { process })?;
    // The other end has a working directory of its own.
    for (file, _) in &mut request.at {
        let on_disk = std::path::absolute(&file).ok().filter(|path| path.is_file());
        on_disk.into_iter().for_each(|path| *file = path.display().to_string());
    }
    let answer: Option<Result<Slices, String>> = send(&stream, &(VERSION, request)).and_then(|()| receive(&stream));
    answer.ok_or(Error::NoReply)?.map_err(Error::Declined)
}

/// Connects to the user's live slicers, and gives each with its process id. A slicer that was killed leaves its folder
/// behind, but does not listen.
fn sessions(wanted: Option<u32>) -> Vec<(u32, UnixStream)> {
    let connect = |entry: std::fs::DirEntry| {
        let process = entry.file_name().to_str()?.strip_prefix(FOLDER_PREFIX)?.split('-').next()?.parse().ok()?;
        let is_of_this_user = entry.metadata().is_ok_and(|folder| folder.uid() == rustix::process::geteuid().as_raw());
        let socket = (is_of_this_user && wanted.is_none_or(|wanted| wanted == process))
            .then(|| entry.path().join(QUESTION_SOCKET))?;
        Some((process, UnixStream::connect(socket).ok()?))
    };
    std::fs::read_dir(std::env::temp_dir()).into_iter().flatten().flatten().filter_map(connect).collect()
}

pub(super) fn serve(listener: &UnixListener, shared: &Arc<Shared>) {
    for stream in listener.incoming().map_while(Result::ok) {
        let shared = shared.clone();
        // If no thread is to be had, the asker sees the connection close.
        let _ = std::thread::Builder::new().spawn(move || {
            let (_, request) = receive::<(String, Request)>(&stream).filter(|(version, _)| version == VERSION)?;
            send(&stream, &shared.answer(request).map_err(|error| error.to_string()))
        });
    }
}

impl Shared {
    fn answer(&self, request: Request) -> Result<Slices, Error> {
        let declared = &self.settings.query;
        let (query, grouping) = if request == Request::default() {
            (declared.clone(), self.settings.grouping)
        } else {
            let Request { at, test, variable, each } = request;
            let at = at.into_iter().map(|(file, line)| Position { file, line }).collect();
            (
                Query { at, test, variable, deps: declared.deps, ..Query::default() },
                if each { Grouping::Each } else { Grouping::Union },
            )
        };
        let replies: Vec<_> = self.jvms().iter().map(|jvm| jvm.ask(&query, grouping)).collect();
        let reply = most_telling(replies.iter().filter_map(|reply| reply.recv().ok()).collect());
        Ok((reply.ok_or(Error::NoneRunning)?.slices?, grouping))
    }
}

fn encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<MAX_MESSAGE_BYTES>()
}

fn send(stream: &UnixStream, message: &impl Serialize) -> Option<()> {
    let mut out = BufWriter::new(stream);
    bincode::serde::encode_into_std_write(message, &mut out, encoding()).ok().and_then(|_| out.flush().ok())
}

fn receive<T: DeserializeOwned>(stream: &UnixStream) -> Option<T> {
    bincode::serde::decode_from_std_read(&mut BufReader::new(stream), encoding()).ok()
}

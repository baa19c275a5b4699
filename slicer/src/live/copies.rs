//! Keeps a copy of each trace that streams in, for the questions that need a stored one.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tempfile::TempDir;

/// A private folder of traces. It is removed when the last handle to it is dropped, or by [`Copies::remove`].
#[derive(Clone)]
pub struct Copies(Arc<Mutex<Folder>>);

struct Folder {
    folder: TempDir,
    traces: Vec<PathBuf>,
    is_closed: bool,
}

impl Copies {
    pub fn new() -> io::Result<Copies> {
        let folder =
            tempfile::Builder::new().prefix("ddst-").permissions(PermissionsExt::from_mode(0o700)).tempdir()?;
        Ok(Copies(Arc::new(Mutex::new(Folder { folder, traces: Vec::new(), is_closed: false }))))
    }

    fn lock(&self) -> MutexGuard<'_, Folder> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The traces, which from now on do not grow.
    pub fn close(&self) -> Vec<PathBuf> {
        let mut folder = self.lock();
        folder.is_closed = true;
        folder.traces.clone()
    }

    /// A JVM that has outlived the command still holds a handle.
    pub fn remove(self) {
        let _ = std::fs::remove_dir_all(self.lock().folder.path());
    }
}

impl Folder {
    fn begin_trace(&mut self) -> io::Result<File> {
        let path = self.folder.path().join(format!("trace.{}.bin", self.traces.len() + 1));
        let file = File::options().write(true).create_new(true).mode(0o600).open(&path)?;
        self.traces.push(path);
        Ok(file)
    }
}

/// Copies what is read from a stream. After a failure the copy stays as it is, and then reads as a trace that was cut.
pub(super) struct Copying<R> {
    stream: R,
    copies: Option<Copies>,
    file: Option<File>,
}

impl<R> Copying<R> {
    pub fn new(stream: R, copies: Option<Copies>) -> Self {
        Copying { stream, copies, file: None }
    }

    fn copy(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(mut folder) = self.copies.as_ref().map(Copies::lock).filter(|folder| !folder.is_closed) else {
            return Ok(());
        };
        let file = self.file.take().map_or_else(|| folder.begin_trace(), Ok)?;
        self.file.insert(file).write_all(bytes)
    }
}

impl<R: Read> Read for Copying<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        if count > 0 && self.copy(&buffer[..count]).is_err() {
            self.copies = None;
        }
        Ok(count)
    }
}

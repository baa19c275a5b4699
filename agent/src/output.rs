//! Where the trace goes: to a file that no other JVM writes to, or to a slicer that takes it live.

use std::fs::{self, File, OpenOptions, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

const MAX_FILES_PER_PROCESS_ID: u32 = 1000;
/// The permissions of a new trace, before the umask.
const ORDINARY: u32 = 0o666;
const PRIVATE: u32 = 0o600;

/// Where the trace is written to.
pub struct Destination {
    pub outlet: Outlet,
    /// What messages call it.
    pub name: String,
    pub is_live: bool,
}

/// What the writer thread writes to.
pub enum Outlet {
    /// An empty file, a device or a pipe.
    File(File),
    /// It stays as it is until the new trace has events, so that a JVM that fails to start loses nothing.
    EarlierTrace(EarlierTrace),
    Stream(Box<dyn Write + Send>),
}

/// A file that holds the trace of an earlier run, and that this JVM has locked.
pub struct EarlierTrace {
    file: File,
    path: PathBuf,
    process_id: u32,
    mode: u32,
}

impl EarlierTrace {
    /// Puts an empty, locked file in its place. A slicer that has the old one open can go on reading it.
    pub fn replace(self) -> io::Result<File> {
        let fresh = self.path.with_extension(format!("{}.new", self.process_id));
        let renamed = OpenOptions::new().write(true).create_new(true).mode(self.mode).open(&fresh).and_then(|file| {
            let _ = file.try_lock();
            fs::rename(&fresh, &self.path).inspect_err(|_| drop(fs::remove_file(&fresh))).map(|()| file)
        });
        // The folder may be read-only.
        renamed.or_else(|_| restricted(self.file, self.mode).and_then(|file| file.set_len(0).map(|()| file)))
    }
}

/// A file that was there before keeps its permissions, unless the trace is to be private.
fn restricted(file: File, mode: u32) -> io::Result<File> {
    let now = file.metadata()?;
    if mode == PRIVATE && now.is_file() && now.mode() & 0o777 != PRIVATE {
        // Some file systems have no permissions.
        let outcome = file.set_permissions(Permissions::from_mode(PRIVATE));
        outcome.unwrap_or_else(|error| {
            warn(&format!("the trace holds values, and others may be able to read it: {error}"))
        });
    }
    Ok(file)
}

/// A second handle on the trace's file. It keeps the file locked even once writing has stopped, so that no other JVM
/// replaces the file during the run.
pub struct FileLock(File);

impl FileLock {
    /// `None` for a device, a pipe, or a file that never had a name.
    pub fn of(file: &File) -> Option<FileLock> {
        file.metadata().ok().filter(|file| file.is_file() && file.nlink() > 0)?;
        file.try_clone().ok().map(FileLock)
    }

    /// Whether the file has been deleted. Writes to it would still succeed, and would fill the disk unseen.
    pub fn is_deleted(&self) -> bool {
        self.0.metadata().is_ok_and(|file| file.nlink() == 0)
    }
}

impl Destination {
    /// Only its owner may read a file that `is_private`.
    pub fn file(wanted: &Path, process_id: u32, is_private: bool) -> io::Result<Destination> {
        let mode = if is_private { PRIVATE } else { ORDINARY };
        let (file, path) = open_locked(wanted, process_id, mode)?;
        if path != wanted {
            warn(&format!(
                "another JVM is recording to {}, so this one records to {}",
                wanted.display(),
                path.display()
            ));
        }
        let outlet = match file.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            true => Outlet::EarlierTrace(EarlierTrace {
                file,
                path: path.canonicalize().unwrap_or(path.clone()),
                process_id,
                mode,
            }),
            false => Outlet::File(restricted(file, mode)?),
        };
        Ok(Destination { outlet, name: path.display().to_string(), is_live: false })
    }

    /// The slicer may have died before this JVM was started, which is no reason for the program not to run.
    pub fn slicer(socket: &Path) -> Destination {
        let name = "the slicer".to_owned();
        match UnixStream::connect(socket) {
            Ok(stream) => Destination { outlet: Outlet::Stream(Box::new(stream)), name, is_live: true },
            Err(error) => {
                warn(&format!("no slicer listens at {}, and the program runs unrecorded: {error}", socket.display()));
                Destination { outlet: Outlet::Stream(Box::new(io::sink())), name, is_live: false }
            }
        }
    }
}

/// One line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn warn(message: &str) {
    let _ = io::stderr().write_all(format!("ddst: {message}\n").as_bytes());
}

/// Opens and locks the file at `wanted`. If a running JVM is writing there, the process id goes before the extension.
fn open_locked(wanted: &Path, process_id: u32, mode: u32) -> io::Result<(File, PathBuf)> {
    let extension = wanted.extension().map(|extension| format!(".{}", extension.display())).unwrap_or_default();
    // JVMs in containers of their own can share a folder, and all have the same id.
    let suffixes = std::iter::once(process_id.to_string())
        .chain((2..=MAX_FILES_PER_PROCESS_ID).map(|n| format!("{process_id}-{n}")));
    for path in
        std::iter::once(wanted.to_owned()).chain(suffixes.map(|suffix| wanted.with_extension(suffix + &extension)))
    {
        if let Some(file) = try_open_locked(&path, mode)? {
            return Ok((file, path));
        }
    }
    Err(io::Error::other("another JVM is writing to it"))
}

fn try_open_locked(path: &Path, mode: u32) -> io::Result<Option<File>> {
    loop {
        let file = OpenOptions::new().write(true).create(true).truncate(false).mode(mode).open(path)?;
        let kind = file.metadata()?.file_type();
        // Any number of JVMs may write to /dev/null.
        if !kind.is_file() && !kind.is_fifo() {
            return Ok(Some(file));
        }
        // Any other error means that the file system has no locks, and the trace is then written without one.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Ok(None);
        }
        // Another JVM may have replaced the file between our opening and locking it.
        if file.metadata()?.ino() == fs::metadata(path)?.ino() {
            return Ok(Some(file));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_writer_gets_its_own_file_until_the_first_is_done() {
        let folder = tempfile::tempdir().unwrap();
        let wanted = folder.path().join("trace.bin");
        fs::write(&wanted, "an old trace").unwrap();
        let Outlet::EarlierTrace(earlier) = Destination::file(&wanted, 1, false).unwrap().outlet else { panic!() };
        assert_eq!(fs::read(&wanted).unwrap(), b"an old trace");
        assert_ne!(open_locked(&wanted, 2, ORDINARY).unwrap().1, wanted);
        let first = earlier.replace().unwrap();
        assert_eq!(fs::read(&wanted).unwrap(), b"");
        let second = open_locked(&wanted, 2, ORDINARY).unwrap();
        assert_eq!(second.1, folder.path().join("trace.2.bin"));
        assert_eq!(open_locked(&wanted, 2, ORDINARY).unwrap().1, folder.path().join("trace.2-2.bin"));
        drop(first);
        assert_eq!(open_locked(&wanted, 3, ORDINARY).unwrap().1, wanted);
    }
}

//! Reads any part of a file, from any thread.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;

/// A file's bytes. They are read when they are needed, so another program may have changed them since the file was opened.
///
/// The file is not mapped into memory: if it were then cut short, as `cp` does to its target, a read would kill the process.
#[derive(Debug)]
pub enum FileBytes {
    OnDisk {
        file: File,
        length: usize,
    },
    /// For what can be read only once, such as a pipe.
    InMemory(Vec<u8>),
}

impl FileBytes {
    pub fn of(mut file: File) -> io::Result<FileBytes> {
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.len() > 0 {
            return Ok(FileBytes::OnDisk { file, length: metadata.len().try_into().map_err(io::Error::other)? });
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(FileBytes::InMemory(bytes))
    }

    /// How many bytes the file had when it was opened.
    pub fn size(&self) -> usize {
        match self {
            FileBytes::OnDisk { length, .. } => *length,
            FileBytes::InMemory(bytes) => bytes.len(),
        }
    }

    /// The error is [`io::ErrorKind::UnexpectedEof`] if the file does not reach so far, or no longer does.
    pub fn read(&self, range: Range<usize>) -> io::Result<Cow<'_, [u8]>> {
        if range.start > range.end || range.end > self.size() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        match self {
            FileBytes::OnDisk { file, .. } => {
                let mut bytes = vec![0; range.len()];
                file.read_exact_at(&mut bytes, range.start as u64).map(|()| bytes.into())
            }
            FileBytes::InMemory(bytes) => Ok(bytes[range].into()),
        }
    }
}

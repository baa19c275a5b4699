//! The file that a graph is kept in between queries: its chunks, their table of contents, and a trailer.
//!
//! It is a cache and has no format to keep to: its key covers the very build that wrote it. It gets its
//! name only once it is whole, and is never written again, so any number of slicers can share it.

use super::chunk::Outline;
use super::phrase::Phrases;
use super::store::starts_of_templates;
use ddst_replay::Summary;
use ddst_trace::FileBytes;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A smaller graph is rebuilt in a moment, and is not worth a file in the user's folder.
const MIN_RECORDS: u64 = 1 << 20;
/// The start of the table, its checksum, and the key.
const TRAILER_BYTES: usize = 8 + 4 + 8;

/// A chunk's entry in the table of contents: where it lies in the file, and what it holds.
#[derive(Serialize, Deserialize)]
pub struct StoredChunk {
    pub bytes: Range<usize>,
    pub checksum: u32,
    pub outline: Outline,
}

impl StoredChunk {
    pub(super) fn read<'a>(&self, file: &'a FileBytes) -> io::Result<Cow<'a, [u8]>> {
        match file.read(self.bytes.clone()) {
            Ok(bytes) if crc32fast::hash(&bytes) == self.checksum => Ok(bytes),
            Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(error),
            _ => Err(io::Error::other("its file was changed while it was being read")),
        }
    }
}

/// The table of contents of a graph's file. It holds all but the chunks' bytes.
#[derive(Serialize, Deserialize)]
pub struct Contents {
    pub summary: Summary,
    pub phrases: Phrases,
    pub chunks: Vec<StoredChunk>,
}

/// A cache names the file in which a graph may be kept between queries.
pub struct Cache {
    pub path: PathBuf,
    /// A hash of all that the graph was made from. A file with another key is not used.
    pub key: u64,
    /// The permissions of the trace, since the graph reveals as much of the run as the trace does.
    pub permissions: fs::Permissions,
}

impl Cache {
    /// `None` if there is no file, or it has another key, or it is damaged.
    pub(super) fn load(&self) -> Option<(FileBytes, Contents)> {
        let (bytes, contents) = self.load_table()?;
        contents.chunks.par_iter().all(|chunk| chunk.read(&bytes).is_ok()).then_some((bytes, contents))
    }

    /// The summary of the stored graph's run, and how many occurrences each template has started. No chunk is read.
    pub fn totals(&self) -> Option<(Summary, Vec<u64>)> {
        let (_, Contents { summary, chunks, .. }) = self.load_table()?;
        let starts = starts_of_templates(&summary.templates, chunks.iter().map(|chunk| &chunk.outline));
        Some((summary, starts))
    }

    fn load_table(&self) -> Option<(FileBytes, Contents)> {
        self.path.metadata().ok().filter(fs::Metadata::is_file)?;
        let bytes = FileBytes::of(File::open(&self.path).ok()?).ok()?;
        let table_end = bytes.size().checked_sub(TRAILER_BYTES)?;
        let trailer = bytes.read(table_end..bytes.size()).ok()?;
        let (rest, key) = trailer.split_last_chunk()?;
        let (rest, checksum) = rest.split_last_chunk()?;
        let start = rest.first_chunk().filter(|_| *key == self.key.to_le_bytes())?;
        let table = bytes.read(u64::from_le_bytes(*start) as usize..table_end).ok()?;
        (crc32fast::hash(&table).to_le_bytes() == *checksum).then_some(())?;
        let table = zstd::decode_all(&*table).ok()?;
        let contents = bincode::serde::decode_from_slice(&table, bincode::config::standard()).ok()?.0;
        Some((bytes, contents))
    }

    /// A file with no name yet, which leaves nothing behind if the slicer is killed.
    pub(super) fn begin(&self) -> io::Result<File> {
        // What is there is of no use, and may be large.
        let _ = fs::remove_file(&self.path);
        tempfile::tempfile_in(self.folder())
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    /// Completes a file from [`Cache::begin`], and gives it its name unless another slicer was quicker.
    pub(super) fn keep(&self, mut file: &File, contents: &Contents) -> io::Result<()> {
        let Some(last) = contents.chunks.last().filter(|last| last.outline.records.end >= MIN_RECORDS) else {
            return Ok(());
        };
        let table = bincode::serde::encode_to_vec(contents, bincode::config::standard()).map_err(io::Error::other)?;
        let table = super::numbers::compressor()?.compress(&table)?;
        let (start, checksum) = (last.bytes.end as u64, crc32fast::hash(&table));
        file.write_all(&[&table[..], &start.to_le_bytes(), &checksum.to_le_bytes(), &self.key.to_le_bytes()].concat())?;
        file.set_permissions(self.permissions.clone())?;
        give_name(file, &self.path)
    }
}

#[cfg(target_os = "linux")]
fn give_name(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let unnamed = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, unnamed, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn give_name(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

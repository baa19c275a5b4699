//! Reads the entries of a jar, but only so many bytes as a real jar of its size could hold.

use ddst_trace::inflation_limit;
use rustc_hash::FxHashSet;
use std::fs::File;
use std::io::{self, BufReader, Read};
use zip::ZipArchive;

/// Far above any real class file or source.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// This is an open jar, which limits how far its entries may inflate.
pub struct Jar {
    archive: ZipArchive<BufReader<File>>,
    /// What the entries not yet read may come to. The sizes that a jar states can be forged, so bytes are counted.
    bytes_left: u64,
    counted: FxHashSet<String>,
}

impl Jar {
    pub fn open(file: File) -> io::Result<Jar> {
        let bytes_left = inflation_limit(file.metadata()?.len());
        Ok(Jar { archive: ZipArchive::new(BufReader::new(file))?, bytes_left, counted: FxHashSet::default() })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.archive.file_names()
    }

    pub fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let entry = self.archive.by_name(name)?;
        if self.counted.contains(name) {
            return read_bounded(name, entry);
        }
        let mut entry = entry.take(self.bytes_left);
        let bytes = read_bounded(name, &mut entry);
        self.bytes_left = entry.limit();
        if self.bytes_left == 0 {
            return Err(io::Error::other("it inflates to far more than any real jar of its size"));
        }
        bytes.inspect(|_| _ = self.counted.insert(name.to_owned()))
    }
}

/// All of `content`, in a jar or out of one, unless that is more than any class or source has.
pub fn read_bounded(name: &str, content: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if content.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("{name} is larger than {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

//! A read-only view of a whole file.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read};

/// A file's bytes, mapped into memory or else read into it.
#[derive(Debug)]
pub enum Mapping {
    Mapped(memmap2::Mmap),
    /// For what cannot be mapped, such as a pipe.
    Owned(Vec<u8>),
}

impl Mapping {
    /// Maps a file that is only ever appended to or replaced, never rewritten in place.
    pub fn of(mut file: &File) -> io::Result<Mapping> {
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.len() > 0 {
            // SAFETY: the mapped bytes must not change. ddst only appends to the files that it maps, and
            // it replaces an old one by renaming over it, which leaves this mapping's pages alone.
            return unsafe { memmap2::Mmap::map(file) }.map(Mapping::Mapped);
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(Mapping::Owned(bytes))
    }
}

impl std::ops::Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Mapping::Mapped(map) => map,
            Mapping::Owned(bytes) => bytes,
        }
    }
}

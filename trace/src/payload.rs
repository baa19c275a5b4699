//! A chunk's payload, still compressed.

use crate::Error;
use crate::frame::metadata_encoding;
use std::cell::RefCell;

/// A chunk's compressed payload, whose checksum has been verified.
#[derive(Debug)]
pub struct Payload<B = Vec<u8>> {
    pub(crate) stored: B,
    /// Its size once decompressed, which [`crate::frame::Inflation`] has checked against the limits.
    pub(crate) plain_length: usize,
    /// Its byte offset in the trace, for error messages.
    pub(crate) position: usize,
}

impl<B: AsRef<[u8]>> Payload<B> {
    /// Its size once decompressed.
    pub fn plain_length(&self) -> usize {
        self.plain_length
    }

    /// Decompresses it onto the end of `out`.
    pub fn append_to(&self, out: &mut Vec<u8>) -> Result<(), Error> {
        thread_local!(static DECOMPRESSOR: RefCell<zstd::bulk::Decompressor<'static>> = RefCell::default());
        let start = out.len();
        out.resize(start + self.plain_length, 0);
        match DECOMPRESSOR.with_borrow_mut(|zstd| zstd.decompress_to_buffer(self.stored.as_ref(), &mut out[start..])) {
            Ok(length) if length == self.plain_length => Ok(()),
            _ => Err(Error::Malformed(self.position)),
        }
    }

    pub(crate) fn decode<T: bincode::Decode<()>>(&self) -> Result<T, Error> {
        let mut plain = Vec::new();
        self.append_to(&mut plain)?;
        let decoded = bincode::decode_from_slice(&plain, metadata_encoding());
        decoded.map(|(record, _)| record).map_err(|_| Error::Malformed(self.position))
    }
}

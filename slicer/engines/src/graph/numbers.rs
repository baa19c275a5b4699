//! A sequence of mostly small numbers, as bytes that zstd packs well and that are read without a branch.
//!
//! Each number has one *tag* byte, which is the number itself or else the count of its bytes in a second stream.

use std::hint::select_unpredictable;
use std::io;

const COMPRESSION_LEVEL: i32 = 1;
/// The largest number that is its own tag.
const SMALL: u8 = u8::MAX - 8;

/// Holds the two streams of bytes, uncompressed, while numbers are packed or unpacked.
#[derive(Debug, Default)]
pub struct Numbers {
    tags: Vec<u8>,
    wide: Vec<u8>,
}

impl Numbers {
    /// Appends `numbers` to `out`, compressed.
    pub fn pack(
        &mut self,
        numbers: &[u64],
        zstd: &mut zstd::bulk::Compressor<'_>,
        out: &mut Vec<u8>,
    ) -> io::Result<()> {
        // Each number is written, and later read, as a whole word.
        self.wide.resize(self.wide.len().max(8 * numbers.len() + 8), 0);
        let (wide, mut end) = (&mut self.wide[..], 0);
        self.tags.clear();
        self.tags.extend(numbers.iter().map(|&number| {
            let (is_small, length) = (number <= SMALL.into(), 8 - number.leading_zeros() as u8 / 8);
            wide[end..end + 8].copy_from_slice(&number.to_le_bytes());
            end += select_unpredictable(is_small, 0, usize::from(length));
            select_unpredictable(is_small, number as u8, SMALL + length)
        }));
        for stream in [&self.tags, &wide[..end + 8]] {
            let packed = zstd.compress(stream)?;
            out.extend([stream.len(), packed.len()].into_iter().flat_map(|length| (length as u32).to_le_bytes()));
            out.extend(packed);
        }
        Ok(())
    }

    /// Takes what [`Numbers::pack`] wrote from the start of `bytes`.
    pub fn unpack(&mut self, zstd: &mut zstd::bulk::Decompressor<'_>, bytes: &mut &[u8]) -> io::Result<()> {
        for stream in [&mut self.tags, &mut self.wide] {
            let mut take = |length| bytes.split_off(..length).ok_or(io::ErrorKind::UnexpectedEof);
            let mut length = || take(4).map(|word| u32::from_le_bytes([word[0], word[1], word[2], word[3]]) as usize);
            let (plain, packed) = (length()?, length()?);
            stream.clear();
            stream.reserve(plain);
            zstd.decompress_to_buffer(take(packed)?, stream)?;
        }
        Ok(())
    }

    /// The numbers that were unpacked.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = u64> {
        let (wide, mut at) = (&self.wide[..], 0);
        self.tags.iter().map(move |&tag| {
            let word = wide.get(at..at + 8).and_then(|word| word.try_into().ok()).map_or(0, u64::from_le_bytes);
            let TagMeaning { mask, small, length } = MEANINGS[usize::from(tag)];
            at += usize::from(length);
            word & mask | u64::from(small)
        })
    }
}

pub fn compressor() -> io::Result<zstd::bulk::Compressor<'static>> {
    zstd::bulk::Compressor::new(COMPRESSION_LEVEL)
}

/// How to read the number that has a given tag.
#[derive(Clone, Copy)]
struct TagMeaning {
    /// The bits to take from the second stream.
    mask: u64,
    /// The number itself if it is small, and otherwise 0.
    small: u8,
    /// How many bytes it has in the second stream.
    length: u8,
}

const MEANINGS: [TagMeaning; 256] = {
    let (mut meanings, mut tag) = ([TagMeaning { mask: 0, small: 0, length: 0 }; 256], 0);
    while tag < 256 {
        meanings[tag] = match (tag as u8).saturating_sub(SMALL) {
            0 => TagMeaning { mask: 0, small: tag as u8, length: 0 },
            length => TagMeaning { mask: u64::MAX >> (64 - 8 * length), small: 0, length },
        };
        tag += 1;
    }
    meanings
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_come_back() {
        let given: Vec<u64> = (0..64).flat_map(|bit| [1 << bit, (1 << bit) - 1]).chain([247, 248, u64::MAX]).collect();
        let (mut numbers, mut packed) = (Numbers::default(), Vec::new());
        numbers.pack(&given, &mut compressor().unwrap(), &mut packed).unwrap();
        numbers.unpack(&mut Default::default(), &mut &packed[..]).unwrap();
        assert_eq!(numbers.iter().collect::<Vec<_>>(), given);
    }
}

//! Records as replay makes them, on their way to the core that packs them.

use ddst_replay::{Head, MAX_PER_TEMPLATE, NodeId, TemplateId};

/// About 256 KB, so that a batch is still in the processor's cache when it is read.
const WORDS_PER_BATCH: usize = 1 << 15;

/// A header is all of a record but its occurrence and its inputs, packed into one word.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Header(u64);

impl Header {
    pub fn template(self) -> TemplateId {
        TemplateId::from_raw_unchecked((self.0 >> 32) as u32)
    }

    pub fn nodes(self) -> u8 {
        (self.0 >> 16) as u8
    }

    pub fn starts_occurrence(self) -> bool {
        self.0 >> 8 & 1 != 0
    }

    fn inputs(self) -> usize {
        usize::from(self.0 as u8)
    }
}

/// A batch is a buffer of records. Each is written as its [`Header`], its occurrence and its inputs.
pub struct Batch {
    words: Box<[u64]>,
    used: usize,
}

impl Default for Batch {
    fn default() -> Batch {
        Batch { words: vec![0; WORDS_PER_BATCH + 2 + MAX_PER_TEMPLATE].into(), used: 0 }
    }
}

impl Batch {
    /// Says whether the batch is now full.
    #[inline(always)]
    pub fn push(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>) -> bool {
        let (start, count) = (self.used, inputs.len());
        self.used = start + 2 + count;
        let record = &mut self.words[start..start + 2 + count];
        record[0] = u64::from(head.template.raw()) << 32
            | u64::from(head.node_count) << 16
            | u64::from(head.starts_occurrence) << 8
            | count as u64;
        record[1] = head.occurrence.0;
        record[2..].iter_mut().zip(inputs).for_each(|(word, input)| *word = input.0);
        start >= WORDS_PER_BATCH - 2 - MAX_PER_TEMPLATE
    }

    /// Empties the batch. Each record comes with its *references*: its occurrence, and then its inputs.
    #[inline(always)]
    pub fn drain(&mut self) -> impl Iterator<Item = (Header, &[u64])> {
        let mut rest = &self.words[..std::mem::take(&mut self.used)];
        std::iter::from_fn(move || {
            let (&word, after) = rest.split_first()?;
            let references;
            (references, rest) = after.split_at(1 + Header(word).inputs());
            Some((Header(word), references))
        })
    }
}

//! Traces and class files that no agent or compiler would write. It follows the two formats and shares no code with ddst.

use std::io::Read;

const PREAMBLE: &[u8] = b"\x89DDST\r\n\x1a\x01\0\0\0";
const FRAME_BYTES: usize = 17;

/// A chunk of a trace, which gets a checksum that holds whatever is put in it.
#[derive(Debug, Clone)]
pub struct RawChunk {
    pub kind: u8,
    pub thread: u32,
    pub plain_length: u32,
    pub stored: Vec<u8>,
}

impl RawChunk {
    pub const CLASS: u8 = 2;
    pub const EVENTS: u8 = 6;
    pub const VALUES: u8 = 134;

    pub fn new(kind: u8, thread: u32, plain: &[u8]) -> RawChunk {
        RawChunk { kind, thread, plain_length: plain.len() as u32, stored: zstd::bulk::compress(plain, 1).unwrap() }
    }

    /// As much of its payload as can be decompressed.
    pub fn plain(&self) -> Vec<u8> {
        let mut plain = Vec::new();
        let _ = zstd::Decoder::new(&self.stored[..]).unwrap().take(self.plain_length.into()).read_to_end(&mut plain);
        plain
    }

    /// In a file.
    pub fn length(&self) -> usize {
        FRAME_BYTES + self.stored.len()
    }
}

/// The chunks that lie whole in `trace`.
pub fn chunks_of(trace: &[u8]) -> Vec<RawChunk> {
    let mut rest = trace.get(PREAMBLE.len()..).unwrap_or_default();
    let next = || {
        let frame = rest.split_off(..FRAME_BYTES)?;
        let word = |at: usize| u32::from_le_bytes(frame[at..at + 4].try_into().unwrap());
        let stored = rest.split_off(..word(9) as usize)?.to_vec();
        Some(RawChunk { kind: frame[0], thread: word(1), plain_length: word(5), stored })
    };
    std::iter::from_fn(next).collect()
}

pub fn trace_of(chunks: &[RawChunk]) -> Vec<u8> {
    let mut trace = PREAMBLE.to_vec();
    for (position, chunk) in (0u64..).zip(chunks) {
        let words = [chunk.thread, chunk.plain_length, chunk.stored.len() as u32].map(u32::to_le_bytes);
        let frame = [&[chunk.kind], words.as_flattened()].concat();
        let checksum = crc32fast::hash(&[&position.to_le_bytes(), &frame[..], &chunk.stored].concat());
        trace.extend([&frame[..], &checksum.to_le_bytes(), &chunk.stored].concat());
    }
    trace
}

/// A class `Forged` whose one method is `main`, with this code.
#[derive(Default)]
pub struct RawClass {
    pub max_stack: u16,
    pub max_locals: u16,
    pub code: Vec<u8>,
    /// The start, end and target of each.
    pub handlers: Vec<[u16; 3]>,
    /// So many frames, one at each offset, that are all like the first.
    pub frames: u16,
    /// So many empty attributes, which share one name of 64 KB.
    pub attributes: u16,
}

impl RawClass {
    pub fn bytes(&self) -> Vec<u8> {
        let words = |words: &[u16]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
        let sized = |content: &[u8]| [&(content.len() as u32).to_be_bytes(), content].concat();
        let long_name = "n".repeat(0xFFFF);
        let names =
            ["Forged", "java/lang/Object", "main", "([Ljava/lang/String;)V", "Code", "StackMapTable", &long_name];

        let mut class = words(&[0xCAFE, 0xBABE, 0, 50, 10]); // version 50, and nine constants
        for name in names {
            class.extend([&[1], &words(&[name.len() as u16])[..], name.as_bytes()].concat());
        }
        class.extend([7, 0, 1, 7, 0, 2]); // the class and its superclass
        class.extend(words(&[0x21, 8, 9, 0, 0, 1])); // no interfaces or fields, and one method
        class.extend(words(&[9, 3, 4, 1, 5])); // public and static, with one attribute

        let mut code = [words(&[self.max_stack, self.max_locals]), sized(&self.code)].concat();
        code.extend(words(&[self.handlers.len() as u16]));
        code.extend(self.handlers.iter().flat_map(|&[start, end, target]| words(&[start, end, target, 0])));
        code.extend([words(&[1, 6]), sized(&[words(&[self.frames]), vec![0; self.frames.into()]].concat())].concat());
        class.extend(sized(&code));

        class.extend(words(&[self.attributes]));
        class.extend(words(&[7, 0, 0]).repeat(self.attributes.into()));
        class
    }
}

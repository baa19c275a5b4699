//! A run of records, plain and packed.
//!
//! Plain, a record is a header word, its occurrence and its inputs. Packed, each of those numbers is
//! predicted from the template's previous record: it has moved as far as the records have, or by its own
//! last stride. Only the misses are written, and zstd takes the rest.

use crate::replay::{Head, NodeId, OccurrenceId, TemplateId, Templates};
use std::io;

const COMPRESSION_LEVEL: i32 = 1;

#[derive(Debug, Default)]
pub struct Chunk {
    words: Vec<u64>,
    /// Where each record starts in `words`, and its first node as an offset from the chunk's.
    index: Vec<(u32, u32)>,
    first_node: NodeId,
    /// While packing: for each template, its number in this chunk plus 1, or 0.
    numbers: Vec<u32>,
}

#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    pub head: Head,
    inputs: &'a [u64],
}

impl Record<'_> {
    #[inline]
    pub fn input(&self, position: impl Into<usize>) -> NodeId {
        NodeId(self.inputs[position.into()])
    }
}

/// What is known of a packed chunk without unpacking it.
#[derive(Debug, Default)]
pub struct Outline {
    pub first_node: NodeId,
    pub last_occurrence: OccurrenceId,
    pub records: u64,
    /// Each of its templates, with how many of its records start an occurrence.
    pub starts: Vec<(TemplateId, u32)>,
    plain_lengths: [usize; 2],
    first_part_length: usize,
}

#[inline]
fn header(template: TemplateId, inputs: usize, nodes: u8, starts_occurrence: bool) -> u64 {
    u64::from(template.raw()) << 32 | (inputs as u64) << 16 | u64::from(nodes) << 8 | u64::from(starts_occurrence)
}

#[derive(Clone, Copy, Default)]
struct Prediction {
    last: u64,
    stride: u64,
    /// All ones if it keeps its distance from the record, and zero if it keeps its stride.
    follows: u64,
}

impl Prediction {
    #[inline]
    fn next(&self, moved: u64) -> u64 {
        self.last.wrapping_add(moved & self.follows | self.stride & !self.follows)
    }

    #[inline]
    fn correct(&mut self, actual: u64, moved: u64) {
        let stride = actual.wrapping_sub(self.last);
        // A jump to somewhere else is seldom repeated.
        let is_short = stride.wrapping_add(1 << 12) < 1 << 13;
        *self = Prediction {
            last: actual,
            stride: if is_short { stride } else { 0 },
            follows: if stride == moved { u64::MAX } else { 0 },
        };
    }
}

/// The predictions of the templates in one chunk, which are numbered as they first appear.
#[derive(Default)]
struct Predictor {
    /// For each: its header, where its predictions start, and its last record's first node and newest occurrence.
    templates: Vec<(u64, usize, [u64; 2])>,
    predictions: Vec<Prediction>,
}

impl Predictor {
    fn add(&mut self, header: u64) {
        self.templates.push((header & !1, self.predictions.len(), [0; 2]));
        self.predictions.resize(self.predictions.len() + 1 + input_count(header), Prediction::default());
    }

    /// The predictions for an occurrence and the inputs, and how far nodes and occurrences have moved on.
    #[inline]
    fn of(&mut self, local: usize, now: [u64; 2]) -> (&mut [Prediction], [u64; 2]) {
        let (header, first, before) = &mut self.templates[local];
        let before = std::mem::replace(before, now);
        (
            &mut self.predictions[*first..][..1 + input_count(*header)],
            [now[0] - before[0], now[1].wrapping_sub(before[1])],
        )
    }
}

#[inline]
fn input_count(header: u64) -> usize {
    usize::from((header >> 16) as u8)
}

#[inline]
fn write_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline]
fn read_number(bytes: &[u8], at: &mut usize) -> u64 {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = bytes[*at];
        *at += 1;
        number |= u64::from(byte & 0x7F) << shift;
        shift += 7;
        if byte < 0x80 {
            return number;
        }
    }
}

impl Chunk {
    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn push(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>) {
        if self.words.is_empty() {
            self.first_node = head.first_node;
        }
        self.words
            .extend([header(head.template, inputs.len(), head.node_count, head.starts_occurrence), head.occurrence.0]);
        self.words.extend(inputs.map(|input| input.0));
    }

    /// Packs the records and empties the chunk.
    pub fn pack(&mut self) -> io::Result<(Vec<u8>, Outline)> {
        let mut outline = Outline { first_node: self.first_node, ..Outline::default() };
        let (mut shapes, mut misses) =
            (Vec::with_capacity(self.words.len() / 2), Vec::with_capacity(self.words.len() / 2));
        let mut predictor = Predictor::default();
        let (mut node, mut newest, mut rest) = (self.first_node.0, 0, &self.words[..]);
        while let Some((&header, after)) = rest.split_first() {
            let (values, after) = after.split_at(1 + input_count(header));
            let template = TemplateId::from_raw((header >> 32) as u32);
            if template.index() >= self.numbers.len() {
                self.numbers.resize(template.index() + 1, 0);
            }
            if self.numbers[template.index()] == 0 {
                predictor.add(header);
                outline.starts.push((template, 0));
                self.numbers[template.index()] = outline.starts.len() as u32;
            }
            let local = self.numbers[template.index()] as usize - 1;
            write_number(&mut shapes, (local as u64) << 1 | header & 1);
            outline.starts[local].1 += header as u32 & 1;
            newest += header & 1;

            let (predictions, [nodes_moved, occurrences_moved]) = predictor.of(local, [node, newest]);
            let (mut missed, mut moved) = (0u64, occurrences_moved);
            for (position, (prediction, &actual)) in predictions.iter_mut().zip(values).enumerate() {
                if prediction.next(moved) == actual {
                    prediction.last = actual;
                } else {
                    missed |= 1 << position;
                    write_number(
                        &mut misses,
                        miss(actual, prediction.last, if position == 0 { prediction.last } else { node }),
                    );
                    prediction.correct(actual, moved);
                }
                moved = nodes_moved;
            }
            write_number(&mut shapes, missed);
            outline.last_occurrence = outline.last_occurrence.max(OccurrenceId(values[0]));
            (node, rest, outline.records) = (node + (header >> 8 & 0xFF), after, outline.records + 1);
        }
        self.words.clear();
        outline.starts.iter().for_each(|(template, _)| self.numbers[template.index()] = 0);
        outline.plain_lengths = [shapes.len(), misses.len()];
        let mut packed = zstd::bulk::compress(&shapes, COMPRESSION_LEVEL)?;
        outline.first_part_length = packed.len();
        packed.extend(zstd::bulk::compress(&misses, COMPRESSION_LEVEL)?);
        Ok((packed, outline))
    }

    /// Replaces the chunk's records with those that [`Chunk::pack`] packed.
    pub fn unpack(&mut self, packed: &[u8], outline: &Outline, templates: &Templates) -> io::Result<()> {
        let (shapes, misses) = packed.split_at(outline.first_part_length);
        let shapes = zstd::bulk::decompress(shapes, outline.plain_lengths[0])?;
        let misses = zstd::bulk::decompress(misses, outline.plain_lengths[1])?;
        let mut predictor = Predictor::default();
        for &(id, _) in &outline.starts {
            predictor.add(header(id, templates[id].inputs.into(), templates[id].nodes.len() as u8, false));
        }
        self.words.clear();
        self.index.clear();
        self.first_node = outline.first_node;
        let (mut node, mut newest, mut shape_at, mut miss_at) = (self.first_node.0, 0, 0, 0);
        for _ in 0..outline.records {
            let shape = read_number(&shapes, &mut shape_at);
            let (local, header) = (shape as usize >> 1, predictor.templates[shape as usize >> 1].0 | shape & 1);
            newest += shape & 1;
            self.index.push((self.words.len() as u32, (node - self.first_node.0) as u32));
            self.words.push(header);

            let (predictions, [nodes_moved, occurrences_moved]) = predictor.of(local, [node, newest]);
            let (mut missed, mut moved) = (read_number(&shapes, &mut shape_at), occurrences_moved);
            for (position, prediction) in predictions.iter_mut().enumerate() {
                if missed & 1 == 0 {
                    prediction.last = prediction.next(moved);
                } else {
                    let near = if position == 0 { prediction.last } else { node };
                    prediction.correct(undo_miss(read_number(&misses, &mut miss_at), prediction.last, near), moved);
                }
                (missed, moved) = (missed >> 1, nodes_moved);
                self.words.push(prediction.last);
            }
            node += header >> 8 & 0xFF;
        }
        Ok(())
    }

    /// The records of a chunk that was unpacked.
    #[inline]
    pub fn records(&self) -> impl DoubleEndedIterator<Item = Record<'_>> + ExactSizeIterator {
        self.index.iter().map(|&(at, node)| {
            let (words, header) = (&self.words[at as usize..], self.words[at as usize]);
            let head = Head {
                template: TemplateId::from_raw_unchecked((header >> 32) as u32),
                node_count: (header >> 8) as u8,
                first_node: self.first_node.plus(node),
                occurrence: OccurrenceId(words[1]),
                starts_occurrence: header & 1 != 0,
            };
            Record { head, inputs: &words[2..2 + input_count(header)] }
        })
    }
}

/// A missed number, as its distance from its last value or from `near`, whichever is less. The low bit says which.
#[inline]
fn miss(actual: u64, last: u64, near: u64) -> u64 {
    let distance = |from: u64| {
        let signed = actual.wrapping_sub(from) as i64;
        (signed << 1 ^ signed >> 63) as u64
    };
    (distance(near) << 1).min(distance(last) << 1 | 1)
}

#[inline]
fn undo_miss(miss: u64, last: u64, near: u64) -> u64 {
    let distance = miss >> 1;
    (if miss & 1 == 0 { near } else { last }).wrapping_add(distance >> 1 ^ (distance & 1).wrapping_neg())
}

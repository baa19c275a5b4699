//! Writes the graph while replay runs, packing on the other cores, and reads it back through a mapping.

use super::chunk::{Chunk, Outline, Record};
use crate::replay::{Head, NodeId, OccurrenceId, Replay, Sink, Summary, TemplateId, Templates};
use ddst_trace::Mapping;
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

/// A plain chunk takes about 2 MB, so that it stays in the processor's cache between its maker and its packer.
const WORDS_PER_CHUNK: usize = 1 << 18;

struct Stored {
    number: usize,
    bytes: Range<usize>,
    outline: Outline,
}

struct Shelf {
    file: File,
    length: usize,
    chunks: Vec<Stored>,
    failure: Option<io::Error>,
}

impl Shelf {
    fn store(shelf: &Mutex<Shelf>, number: usize, chunk: &mut Chunk) {
        let packed = chunk.pack();
        let Ok(mut shelf) = shelf.lock() else { return };
        match packed.and_then(|(bytes, outline)| shelf.file.write_all(&bytes).map(|()| (bytes.len(), outline))) {
            Ok((length, outline)) => {
                let bytes = shelf.length..shelf.length + length;
                shelf.length = bytes.end;
                shelf.chunks.push(Stored { number, bytes, outline });
            }
            Err(error) => shelf.failure = Some(error),
        }
    }
}

/// The sink that builds a [`Graph`].
pub struct GraphWriter<'a, 'scope> {
    scope: &'a rayon::Scope<'scope>,
    shelf: &'scope Mutex<Shelf>,
    chunk: Chunk,
    chunks_made: usize,
    /// Emptied chunks come back here. Their number bounds the memory, and the work that can wait.
    spares: (Sender<Chunk>, Receiver<Chunk>),
}

impl GraphWriter<'_, '_> {
    #[cold]
    fn hand_on(&mut self) {
        let (shelf, number, spares) = (self.shelf, self.chunks_made, self.spares.0.clone());
        self.chunks_made += 1;
        match self.spares.1.try_recv() {
            Ok(spare) => {
                let mut full = std::mem::replace(&mut self.chunk, spare);
                self.scope.spawn(move |_| {
                    Shelf::store(shelf, number, &mut full);
                    let _ = spares.send(full);
                });
            }
            // The other cores are all behind, or there are none.
            Err(_) => Shelf::store(shelf, number, &mut self.chunk),
        }
    }
}

impl Sink for GraphWriter<'_, '_> {
    #[inline]
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, _: &Templates) {
        self.chunk.push(head, inputs);
        if self.chunk.word_count() >= WORDS_PER_CHUNK {
            self.hand_on();
        }
    }
}

pub struct Graph {
    pub summary: Summary,
    bytes: Mapping,
    chunks: Vec<Stored>,
    /// The number of each chunk's first record.
    first_records: Vec<u64>,
}

impl Graph {
    /// Replays the run into an unnamed file, which goes away with the graph.
    pub fn build(replay: &Replay<'_>) -> io::Result<Graph> {
        let shelf = Mutex::new(Shelf { file: tempfile::tempfile()?, length: 0, chunks: Vec::new(), failure: None });
        let summary = rayon::scope(|scope| {
            let spares = channel();
            (0..2 * (rayon::current_num_threads() - 1)).for_each(|_| drop(spares.0.send(Chunk::default())));
            let (mut writer, summary) =
                replay.run(GraphWriter { scope, shelf: &shelf, chunk: Chunk::default(), chunks_made: 0, spares });
            if writer.chunk.word_count() > 0 {
                Shelf::store(&shelf, writer.chunks_made, &mut writer.chunk);
            }
            summary
        });
        let Shelf { file, mut chunks, failure, .. } =
            shelf.into_inner().map_err(|_| io::Error::other("a packer failed"))?;
        failure.map_or(Ok(()), Err)?;
        chunks.sort_by_key(|chunk| chunk.number);
        let first_records =
            chunks.iter().scan(0, |next, chunk| Some(std::mem::replace(next, *next + chunk.outline.records))).collect();
        Ok(Graph { summary, bytes: Mapping::of(&file)?, chunks, first_records })
    }

    pub fn templates(&self) -> &Templates {
        &self.summary.templates
    }

    pub fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    pub fn nodes_of(&self, chunk: usize) -> Range<u64> {
        // The last chunk's end is not kept, and no record has more nodes than this.
        let outline = &self.chunks[chunk].outline;
        outline.first_node.0
            ..self
                .chunks
                .get(chunk + 1)
                .map_or(outline.first_node.0 + 64 * outline.records, |next| next.outline.first_node.0)
    }

    /// The newest occurrence that has a record in the chunk.
    pub fn last_occurrence_of(&self, chunk: usize) -> OccurrenceId {
        self.chunks[chunk].outline.last_occurrence
    }

    /// The chunk's templates, each with how many occurrences it starts there.
    pub fn starts_in(&self, chunk: usize) -> &[(TemplateId, u32)] {
        &self.chunks[chunk].outline.starts
    }

    /// Unpacks the chunks that `next` chooses, a few at a time and in parallel, and shows each to `visit` in turn.
    ///
    /// Both get `state`, so what has been seen can decide what to see next. `next` gives nothing when it is done.
    pub fn scan<T>(
        &self,
        state: &mut T,
        mut next: impl FnMut(&mut T, usize) -> Vec<usize>,
        mut visit: impl FnMut(&mut T, usize, &Chunk) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let mut buffers: Vec<Chunk> = (0..2 * rayon::current_num_threads()).map(|_| Chunk::default()).collect();
        loop {
            let batch = next(state, buffers.len());
            buffers.par_iter_mut().zip(&batch).try_for_each(|(buffer, &number)| {
                let stored = &self.chunks[number];
                buffer.unpack(&self.bytes[stored.bytes.clone()], &stored.outline, self.templates())
            })?;
            if batch.is_empty()
                || batch.iter().zip(&buffers).any(|(&number, chunk)| visit(state, number, chunk).is_break())
            {
                return Ok(());
            }
        }
    }

    /// Shows each record of `chunks` to `visit`, with its number, until that breaks off.
    pub fn each_record(
        &self,
        mut chunks: impl Iterator<Item = usize>,
        mut visit: impl FnMut(u64, Record<'_>) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let batch = |_: &mut (), size| chunks.by_ref().take(size).collect();
        self.scan(&mut (), batch, |_, number, chunk| {
            (self.first_records[number]..).zip(chunk.records()).try_for_each(|(at, record)| visit(at, record))
        })
    }
}

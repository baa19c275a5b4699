//! A finished graph, read from its file, with the other cores unpacking ahead.

use super::chunk::{Chunk, Outline, Record};
use super::file::{Cache, Contents, StoredChunk};
use super::phrase::Phrases;
use super::writer;
use ddst_replay::{Replay, Summary, TemplateId, Templates};
use ddst_trace::FileBytes;
use rayon::prelude::*;
use std::fs::File;
use std::io;

/// How many chunks are unpacked while as many are visited.
const CHUNKS_AHEAD: usize = 2;

/// The dynamic dependence graph of one run, as compressed chunks in a file.
pub struct Graph {
    pub summary: Summary,
    pub(super) phrases: Phrases,
    bytes: FileBytes,
    chunks: Vec<StoredChunk>,
}

impl Graph {
    /// The graph in `cache` if that is this run's. Otherwise the run is replayed.
    pub fn of(replay: &Replay<'_>, cache: Option<&Cache>) -> io::Result<Graph> {
        let build = |file: File, cache: Option<&Cache>| {
            let contents = writer::write(replay, &file)?;
            // The cache is optional, and the graph is whole without it.
            let _ = cache.filter(|_| !replay.trace.has_changed()).map(|cache| cache.keep(&file, &contents));
            io::Result::Ok((FileBytes::of(file)?, contents))
        };
        // The trace's folder may be read-only, or too small.
        let beside = cache.and_then(|cache| cache.load().or_else(|| build(cache.begin().ok()?, Some(cache)).ok()));
        let (bytes, Contents { summary, phrases, chunks }) =
            beside.map_or_else(|| build(tempfile::tempfile()?, None), Ok)?;
        Ok(Graph { summary, phrases, bytes, chunks })
    }

    pub fn templates(&self) -> &Templates {
        &self.summary.templates
    }

    /// How many occurrences each template has started.
    pub fn starts(&self) -> Vec<u64> {
        starts_of_templates(self.templates(), self.outlines())
    }

    pub fn outlines(&self) -> impl DoubleEndedIterator<Item = &Outline> + ExactSizeIterator {
        self.chunks.iter().map(|chunk| &chunk.outline)
    }

    /// Shows each chunk that `is_wanted` to `visit`, in the order of `chunks`.
    ///
    /// Both get `state`, so what has been seen can decide what to see next.
    pub(super) fn scan<T>(
        &self,
        chunks: impl Iterator<Item = usize>,
        state: &mut T,
        is_wanted: impl Fn(&T, &Outline) -> bool,
        mut visit: impl FnMut(&mut T, &Outline, &Chunk),
    ) -> io::Result<()> {
        let unpack = |buffer: &mut Chunk, stored: &StoredChunk| {
            buffer.unpack(&stored.read(&self.bytes)?, &stored.outline, &self.phrases)
        };
        let chunks: Vec<&StoredChunk> = chunks.map(|chunk| &self.chunks[chunk]).collect();
        let [mut ready, mut next]: [[Chunk; CHUNKS_AHEAD]; 2] = Default::default();
        // On one core, or on one of the pool's own, no other is there to help.
        let has_help = rayon::current_num_threads() > 1 && rayon::current_thread_index().is_none();
        let mut rest = &chunks[..];
        while let Some(found) = rest.iter().position(|stored| is_wanted(state, &stored.outline)) {
            let mut batch;
            (batch, rest) = rest[found..].split_at(1);
            unpack(&mut ready[0], batch[0])?;
            // The chunks after a wanted one are usually wanted too by the time they are reached.
            let mut goes_on = true;
            while std::mem::take(&mut goes_on) {
                let ahead;
                (ahead, rest) = rest.split_at(if has_help { rest.len().min(CHUNKS_AHEAD) } else { 0 });
                let mut unpacked = Ok(());
                rayon::in_place_scope(|scope| {
                    if !ahead.is_empty() {
                        scope.spawn(|_| {
                            unpacked = next.par_iter_mut().zip(ahead).try_for_each(|(to, from)| unpack(to, from));
                        });
                    }
                    for (stored, chunk) in batch.iter().zip(&ready) {
                        if is_wanted(state, &stored.outline) {
                            visit(state, &stored.outline, chunk);
                        }
                    }
                });
                unpacked?;
                goes_on = ahead.iter().any(|stored| is_wanted(state, &stored.outline));
                std::mem::swap(&mut ready, &mut next);
                batch = ahead;
            }
        }
        Ok(())
    }

    /// Shows `visit` the records whose template `is_of_interest`, and some others, in the chunks that are wanted.
    pub fn some_records<T>(
        &self,
        chunks: impl Iterator<Item = usize>,
        is_of_interest: impl Fn(TemplateId) -> bool,
        state: &mut T,
        is_wanted: impl Fn(&T, &Outline) -> bool,
        mut visit: impl FnMut(&mut T, &Outline, Record<'_>),
    ) -> io::Result<()> {
        let phrases = self.phrases.holding(is_of_interest);
        self.scan(chunks, state, is_wanted, |state, outline, chunk| {
            chunk.each_record(&self.phrases, &phrases, |record| visit(state, outline, record))
        })
    }

    pub fn each_record(&self, mut visit: impl FnMut(Record<'_>)) -> io::Result<()> {
        self.some_records(0..self.chunks.len(), |_| true, &mut (), |_, _| true, |_, _, record| visit(record))
    }
}

pub(super) fn starts_of_templates<'g>(templates: &Templates, outlines: impl Iterator<Item = &'g Outline>) -> Vec<u64> {
    let mut starts = vec![0; templates.len()];
    for &(template, count) in outlines.flat_map(|outline| &outline.starts) {
        starts[template.index()] += u64::from(count);
    }
    starts
}

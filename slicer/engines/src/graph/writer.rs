//! The sink that writes a graph. Another core, if there is one, finds the phrases and packs them.

use super::batch::Batch;
use super::chunk::ChunkWriter;
use super::file::{Contents, StoredChunk};
use super::phraser::Phraser;
use ddst_replay::{Head, NodeId, Replay, Sink, Templates};
use std::fs::File;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};

/// Spare batches even out the pace of the two cores, and bound the work that can wait.
const SPARE_BATCHES: usize = 16;

/// Cuts batches into phrases, and writes each full chunk to the file.
struct Packer<'a> {
    file: &'a File,
    phraser: Phraser,
    chunk: ChunkWriter,
    chunks: Vec<StoredChunk>,
}

impl Packer<'_> {
    fn take(&mut self, batch: &mut Batch) -> io::Result<()> {
        self.phraser.take(batch, &mut self.chunk);
        if self.chunk.is_full() { self.store() } else { Ok(()) }
    }

    fn store(&mut self) -> io::Result<()> {
        let (bytes, outline) = self.chunk.pack(&self.phraser.phrases)?;
        let start = self.chunks.last().map_or(0, |last| last.bytes.end);
        self.chunks.push(StoredChunk { bytes: start..start + bytes.len(), checksum: crc32fast::hash(&bytes), outline });
        self.file.write_all(&bytes)
    }
}

/// Where full batches go: to a packer on this thread, or to one on another core.
enum Outlet<'a, 'f> {
    /// The result holds the first failure, after which batches are dropped.
    Here(&'a mut Packer<'f>, &'a mut io::Result<()>),
    Elsewhere {
        full: Sender<Batch>,
        empty: Receiver<Batch>,
    },
}

struct GraphWriter<'a, 'f> {
    batch: Batch,
    outlet: Outlet<'a, 'f>,
}

impl GraphWriter<'_, '_> {
    #[cold]
    fn hand_on(&mut self) {
        match &mut self.outlet {
            Outlet::Here(packer, outcome @ Ok(())) => **outcome = packer.take(&mut self.batch),
            Outlet::Here(..) => self.batch.drain().for_each(drop),
            Outlet::Elsewhere { full, empty } => {
                // If the packer has failed, both ends are gone, and it has left word why.
                let _ = full.send(std::mem::replace(&mut self.batch, empty.recv().unwrap_or_default()));
            }
        }
    }
}

impl Sink for GraphWriter<'_, '_> {
    #[inline(always)]
    fn record(&mut self, head: Head, inputs: impl ExactSizeIterator<Item = NodeId>, _: &Templates) {
        if self.batch.push(head, inputs) {
            self.hand_on();
        }
    }
}

/// Replays the run, and writes its chunks to `file`.
pub fn write(replay: &Replay<'_>, file: &File) -> io::Result<Contents> {
    let mut packer = Packer { file, phraser: Phraser::default(), chunk: ChunkWriter::new()?, chunks: Vec::new() };
    let mut outcome = Ok(());
    let summary = std::thread::scope(|scope| {
        let (packer, outcome) = (&mut packer, &mut outcome);
        let outlet = if rayon::current_num_threads() == 1 {
            Outlet::Here(packer, outcome)
        } else {
            let ((full, to_pack), (packed, empty)) = (channel(), channel());
            (0..SPARE_BATCHES).for_each(|_| drop(packed.send(Batch::default())));
            scope.spawn(move || {
                let pack = |mut batch| packer.take(&mut batch).map(|()| drop(packed.send(batch)));
                *outcome = to_pack.into_iter().try_for_each(pack);
            });
            Outlet::Elsewhere { full, empty }
        };
        let (mut writer, summary) = replay.run(GraphWriter { batch: Batch::default(), outlet });
        writer.hand_on();
        summary
    });
    outcome?;
    packer.phraser.finish(&mut packer.chunk);
    packer.store()?;
    Ok(Contents { summary, phrases: packer.phraser.phrases, chunks: packer.chunks })
}

//! Saves a replay between two segments, and goes on from there, in this process or in another.
//!
//! Compiled code is not saved. A checkpoint names each piece of code by a key, and holds the numbers that were given
//! to types, fields and templates. A new replay compiles the code again under those numbers, so it emits the very
//! records that the first would have.

use crate::code::Code;
use crate::code::layout::SavedLayout;
use crate::code::segment::{CallSite, Exit, Segment, SegmentKey};
use crate::code::templates::TemplateStore;
use crate::events::{Cursor, Events, Supply};
use crate::fault::{Expected, Fault};
use crate::library::LibraryCallOf;
use crate::machine::Machine;
use crate::records::output::Counters;
use crate::records::sink::Sink;
use crate::replayer::{CodeStorage, Replay, Replayer, Turns};
use crate::state::State;
use crate::state::thread::{Activity, ActivityOf, FrameOf, Thread, ThreadOf};
use ddst_answer::Level;
use serde::{Deserialize, Serialize};

type SavedActivity = ActivityOf<SegmentKey, SegmentKey>;
/// A call site goes by the segment that ends in it, a routine by its number, and a model is chosen anew.
type SavedThread = ThreadOf<Option<Cursor>, FrameOf<u32, SavedActivity>, LibraryCallOf<SegmentKey, ()>>;

/// A moment of a replay, as plain data.
///
/// Like a stored graph it is a cache: it is only good for the build and the library models that made it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    /// The trace's fingerprint, and the level at which it was replayed.
    origin: (u64, Level),
    layout: SavedLayout,
    templates: TemplateStore,
    counters: Counters,
    state: State,
    threads: Vec<SavedThread>,
    turns: Turns,
}

/// Why a replay cannot go on from a checkpoint.
#[derive(Debug, thiserror::Error)]
pub enum ResumeError {
    #[error("the checkpoint is of another trace, or of another level")]
    OtherRun,
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl<'a, S: Sink> Replayer<'a, S> {
    /// Where the replay stands. The sink is no part of that.
    pub fn checkpoint(&self) -> Checkpoint {
        let Machine { code, state, output, .. } = &self.machine;
        Checkpoint {
            origin: origin_of(self.replay),
            layout: code.layout.save(),
            templates: code.templates.clone(),
            counters: output.counters,
            state: state.clone(),
            threads: self.threads.iter().map(save_thread).collect(),
            turns: self.turns.clone(),
        }
    }

    /// A replay that goes on from `checkpoint`. `sink` gets the records that follow it.
    pub fn resume(
        replay: Replay<'a>,
        storage: &'a CodeStorage<'a>,
        checkpoint: Checkpoint,
        sink: S,
    ) -> Result<Self, ResumeError> {
        if checkpoint.origin != origin_of(replay) {
            return Err(ResumeError::OtherRun);
        }
        let Replayer { mut machine, .. } = Replayer::new(replay, storage, sink);
        machine.code.layout.restore(&checkpoint.layout, &machine.code.arenas.cold);
        (machine.code.templates, machine.output.counters) = (checkpoint.templates, checkpoint.counters);
        machine.state = checkpoint.state;
        let (mut threads, mut bytes_read) = (Vec::new(), 0);
        for (saved, recorded) in checkpoint.threads.iter().zip(replay.trace.threads()) {
            let events = match &saved.events {
                Some(cursor) => Events::resume(replay.trace, &recorded.chunks, cursor)?,
                None => Events::new(Supply::Nothing),
            };
            bytes_read += if saved.events.is_some() { events.position() } else { recorded.plain_length };
            threads.push(restore_thread(saved, events, &mut machine.code)?);
        }
        Ok(Replayer { replay, machine, threads, turns: checkpoint.turns, leases: None, bytes_read })
    }
}

fn origin_of(replay: Replay<'_>) -> (u64, Level) {
    (replay.trace.fingerprint(), replay.representation.level)
}

fn save_thread(thread: &Thread<'_>) -> SavedThread {
    let save_activity = |activity| match activity {
        Activity::Running(segment) => SavedActivity::Running(segment.key),
        Activity::Calling(site, progress) => SavedActivity::Calling(site.segment, progress),
        Activity::Returning { insn, register } => SavedActivity::Returning { insn, register },
        Activity::Throwing(insn) => SavedActivity::Throwing(insn),
    };
    let frames = thread.frames.iter().map(|frame| frame.with(frame.routine.number, save_activity(frame.activity)));
    let calls = thread.library_calls.iter().map(|call| Box::new(call.with(call.site.segment, ())));
    thread.with(thread.events.cursor(), frames.collect(), calls.collect())
}

fn restore_thread<'a>(saved: &SavedThread, events: Events<'a>, code: &mut Code<'a>) -> Result<Thread<'a>, Fault> {
    let (mut frames, mut calls) = (Vec::new(), Vec::new());
    for frame in &saved.frames {
        let activity = match frame.activity {
            SavedActivity::Running(key) => Activity::Running(segment(code, key)?),
            SavedActivity::Calling(key, progress) => Activity::Calling(call_site(code, key)?, progress),
            SavedActivity::Returning { insn, register } => Activity::Returning { insn, register },
            SavedActivity::Throwing(insn) => Activity::Throwing(insn),
        };
        frames.push(frame.with(code.routine(frame.routine)?, activity));
    }
    for call in &saved.library_calls {
        let site = call_site(code, call.site)?;
        calls.push(Box::new(call.with(site, code.model(site, call.receiver_type))));
    }
    Ok(saved.with(events, frames, calls))
}

fn segment<'a>(code: &mut Code<'a>, key: SegmentKey) -> Result<&'a Segment<'a>, Fault> {
    let routine = code.routine(key.method)?;
    code.compiled(routine, key)
}

fn call_site<'a>(code: &mut Code<'a>, key: SegmentKey) -> Result<&'a CallSite<'a>, Fault> {
    match segment(code, key)?.exit {
        Exit::Call(site) => Ok(site),
        _ => Err(Expected::VerifiableCode.into()),
    }
}

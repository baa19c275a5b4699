//! Compiles anew the code that names a class which has only now arrived.
//!
//! A class arrives before any event of an instruction that needs it, so the old code has run only where it was right.
//! Late aspects are the exception: they can change what an instruction means.

use crate::code::routine::Routine;
use crate::code::segment::{Exit, Start};
use crate::fault::{Expected, Fault};
use crate::machine::Machine;
use crate::records::sink::Sink;
use crate::state::thread::{Activity, Thread};
use ddst_program::ClassId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::discriminant;

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn renew(&mut self, affected: &FxHashSet<ClassId>, threads: &mut [Thread<'a>]) -> Result<(), Fault> {
        self.code.layout.revise_natures();
        let stale: FxHashMap<u32, &Routine<'a>> =
            self.code.routines.extract_if(|_, routine| affected.contains(&routine.class)).collect();
        if stale.is_empty() {
            return Ok(());
        }
        for (&number, old) in &stale {
            let mut new = self.code.prepare(number).ok_or(Expected::KnownMethod)?;
            new.control_regions.keep_ends_of(&old.control_regions);
            self.code.routines.insert(number, self.code.arenas.routines.alloc(new));
        }
        self.code.segments.retain(|&key, segment| {
            let number = &key.method;
            if let Exit::Call(site) = segment.exit {
                site.last_callee.set(None);
                site.last_model.set(None);
            }
            let Some(old) = stale.get(number).map(|old| old.translation) else { return true };
            let new = self.code.routines[number].translation;
            let has_changed = |&(insn, _): &(_, bool)| old.meanings[insn] != new.meanings[insn];
            if discriminant(&old.role) != discriminant(&new.role) || segment.insns.iter().any(has_changed) {
                self.state.summary.doubt(format!(
                    "{} ran before all of its aspects had loaded, and may have been misread",
                    new.member
                ));
            }
            self.code.templates.retire(key);
            false
        });
        let frames = threads.iter_mut().flat_map(|thread| &mut thread.frames);
        for frame in frames.filter(|frame| stale.contains_key(&frame.routine.number)) {
            frame.routine = self.code.routine(frame.routine.number)?;
            frame.activity = match frame.activity {
                Activity::Running(segment) => Activity::Running(self.code.segment(frame.routine, segment.key.start)?),
                Activity::Calling(site, progress) => match self.code.segment(frame.routine, Start::At(site.insn))?.exit
                {
                    Exit::Call(site) => Activity::Calling(site, progress),
                    _ => return Err(Expected::VerifiableCode.into()),
                },
                other => other,
            };
        }
        Ok(())
    }
}

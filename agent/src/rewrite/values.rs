//! The probes that a method has only when values are on.

use super::Error;
use super::method::Emitter;
use super::pool::Probe;
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_bytecode::opcode::*;
use ddst_bytecode::probes::{Note, Plan};
use ddst_bytecode::{Access, Insn, Kind, Op};

/// The descriptor of a probe that takes a value of this kind, and the log.
fn taking(kind: Kind) -> &'static str {
    match kind {
        Kind::Int => "(I@)V",
        Kind::Long => "(J@)V",
        Kind::Float => "(F@)V",
        Kind::Double => "(D@)V",
        Kind::Reference => "(O@)V",
    }
}

fn load_of(kind: Kind) -> u8 {
    match kind {
        Kind::Int => ILOAD,
        Kind::Long => LLOAD,
        Kind::Float => FLOAD,
        Kind::Double => DLOAD,
        Kind::Reference => ALOAD,
    }
}

fn probe_for(note: Note) -> Probe {
    match note {
        Note::Whole(kind) => ("note", taking(kind)),
        Note::UnlessDirect(kind) => ("result", taking(kind)),
        Note::Details => ("noteDetails", taking(Kind::Reference)),
    }
}

impl Emitter<'_> {
    fn note_of(&self, insn: Insn) -> Option<Note> {
        let note = |plan: &Plan| plan.note_after(self.context.class, insn, &self.body.code.ops[insn]);
        self.context.has_notes.then_some(self.plan).and_then(note)
    }

    fn note_top(&mut self, note: Note, probe: Probe) {
        let is_wide = matches!(note, Note::Whole(kind) | Note::UnlessDirect(kind) if kind.words() == 2);
        self.code.op(if is_wide { DUP2 } else { DUP }).local(ALOAD, self.locals.log).call(probe);
    }

    /// Before the probe for the call's return, which forgets how the call went.
    pub fn note_result(&mut self, insn: Insn) {
        if let Some(note @ Note::UnlessDirect(_)) = self.note_of(insn) {
            self.note_top(note, probe_for(note));
        }
    }

    /// After the instruction and all its other probes.
    pub fn note_value(&mut self, insn: Insn) -> Result<(), Error> {
        let Some(note) = self.note_of(insn).filter(|note| !matches!(note, Note::UnlessDirect(_))) else {
            return Ok(());
        };
        let (class, rewriter) = (self.context.class, self.context.rewriter);
        let declared = match self.body.code.ops[insn] {
            Op::Get(access) => class_name(class.pool.member(access.field)?.descriptor),
            _ => None,
        };
        match (note, declared.filter(|name| rewriter.scope.contains(name))) {
            (Note::Whole(_), Some(name)) => {
                self.code.op(DUP).local(ALOAD, self.locals.log).int(rewriter.symbols.owner(self.context.loader, name));
                self.code.call(("noteInstance", "(O@I)V"));
            }
            (Note::Whole(Kind::Reference), _) if self.plan.steps[insn].callee.is_some() => {
                self.note_top(note, ("noteResult", taking(Kind::Reference)))
            }
            _ => self.note_top(note, probe_for(note)),
        }
        Ok(())
    }

    /// Records and notes what an untraced caller has passed. Each note comes straight after the record of its parameter.
    pub fn note_parameters(&mut self) -> Result<(), Error> {
        let member = self.context.member;
        let parameters = Signature::parse(&member.descriptor)?;
        for (slot, kind) in parameters.locals(member.is_static()).skip(member.is_constructor().into()) {
            self.plan.callback_record(slot).map_or(Ok(()), |record| self.record(record))?;
            if let Some(note) = self.plan.note_on_callback(slot, kind) {
                self.code.local(load_of(kind), slot).local(ALOAD, self.locals.log).call(probe_for(note));
            }
        }
        Ok(())
    }

    /// The probe of a volatile write is there without values too.
    pub fn release_before(&mut self, insn: Insn) {
        let (op, frame) = (&self.body.code.ops[insn], self.locals.frame);
        let is_return = matches!(op, Op::Return(_));
        if !self.context.has_notes {
            return;
        }
        if self.plan.is_release(self.context.class, insn, op)
            || is_return && self.context.member.access.has(Access::SYNCHRONIZED)
        {
            self.at_position(insn).call(("acquire", "(@I)V"));
        } else if is_return {
            self.at_position(insn).local(ILOAD, frame).call(("releaseIfCallback", "(@II)V"));
        }
    }
}

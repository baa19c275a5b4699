//! Conditional jumps that probes have stretched beyond their reach of 32 KB.
//!
//! Such a jump goes by way of a *trampoline*, a `goto_w` to its target. Code has at most 64 KB, so the start or the end
//! of the method is always within reach, and the trampolines stand there. Each has the stack map frame of its target.

use super::assembler::Label;
use super::method::Emitter;
use ddst_bytecode::opcode::*;
use ddst_bytecode::{Insn, Op};

/// A jump that is no further than this into the new code goes back to the start. The margin is for the trampolines.
const REACH: usize = 32_000;

/// A conditional jump that did not reach its target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FarJump {
    pub insn: Insn,
    /// Where it stood in the new code.
    pub offset: usize,
}

impl Emitter<'_> {
    /// Emits the trampolines that stand after the entry probes, and a jump over them.
    pub fn trampolines_at_start(&mut self, far_jumps: &[FarJump]) {
        // The verifier lets no object that is still to be constructed pass along a backward jump.
        let may_go_back =
            |insn: Insn| self.body.operands.height(insn + 1) == Some(0) && !self.plan.construction.is_early(insn);
        let near = Vec::from_iter(far_jumps.iter().filter(|jump| jump.offset <= REACH && may_go_back(jump.insn)));
        if near.is_empty() {
            return;
        }
        let onward = self.code.new_label();
        self.code.jump(GOTO, onward);
        for jump in near {
            let label = self.code.new_label();
            self.code.detours.insert(jump.insn, label);
            self.trampoline(jump.insn, label);
        }
        self.bind_before_first_instruction(onward);
    }

    /// Sends the other jumps to trampolines at the end, and gives those for [`Emitter::trampoline`] to emit.
    pub fn detours_to_end(&mut self, far_jumps: &[FarJump]) -> Vec<(Insn, Label)> {
        let late = far_jumps.iter().filter(|jump| jump.offset > REACH);
        let detours = Vec::from_iter(late.map(|jump| (jump.insn, self.code.new_label())));
        self.code.detours.extend(detours.iter().copied());
        detours
    }

    pub fn trampoline(&mut self, jump: Insn, label: Label) {
        let Op::If(_, target) = self.body.code.ops[jump] else { return };
        let frame = self.frames.at(target);
        self.code.bind(label);
        self.frames.add(label, frame);
        self.code.jump(GOTO, target.into());
    }
}

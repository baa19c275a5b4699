//! Objects that come back from untraced code after replay has freed their shadows.
//!
//! That happens only if untraced code has kept an object although its model says that it does not. The object's new
//! state depends on the place where it came back, so a backward slice that lacks that place has missed nothing.

use crate::code::layout::Nature;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::thread::Frame;
use ddst_bytecode::Insn;
use ddst_program::statement::Sort;

impl<'a, S: Sink> Machine<'a, S> {
    /// Any objects that were lost since [`Machine::note_unplaced_losses`] have just come into `frame`, at `insn`.
    #[cold]
    pub(super) fn note_lost_objects(&mut self, frame: &Frame<'a>, insn: Insn) {
        let spot = frame.spot(insn, Sort::Code);
        let Some(line) = spot.line else { return };
        let node = self.output.node(&mut self.code.templates, spot, NodeId::NONE, NodeId::NONE, &[]);
        for object in std::mem::take(&mut self.state.heap.lost) {
            self.state.heap[object].floor = node;
            if self.code.layout.types[self.state.heap[object].kind].nature == Nature::Opaque {
                self.state.library.set_state_of(&mut self.state.heap, object, node);
            }
        }
        let problem = format!(
            "an object that untraced code gave back at {} could not be told apart from a new one, so the lines that \
             changed it earlier may be missing",
            self.code.representation.location(line)
        );
        let summary = &mut self.state.summary;
        if !summary.local_problems.iter().any(|known| known.0 == spot.statement) {
            summary.local_problems.push((spot.statement, problem.clone()));
        }
        summary.doubt(problem);
    }

    /// Objects that were lost anywhere else may have been used already, so the doubt is about every slice.
    #[inline]
    pub(super) fn note_unplaced_losses(&mut self) {
        let heap = &mut self.state.heap;
        if heap.lost_identity || !heap.lost.is_empty() {
            (heap.lost_identity, heap.lost) = (false, Vec::new());
            let problem = "some objects could not be told apart, so dependences through them may be missing";
            self.state.summary.doubt(problem.to_owned());
        }
    }
}

//! What a run changes as it is replayed. It refers to code only by number, so it can be cloned and written to disk.
//!
//! The one exception is the stack of a running [`thread`], whose frames point straight at their code for speed.
//! A [`Checkpoint`](crate::Checkpoint) turns those pointers into keys.

pub mod heap;
pub mod thread;
pub mod value;

use crate::code::layout::Field;
use crate::library::Library;
use crate::machine::test_reports::Reports;
use crate::potential::Guesses;
use crate::records::ids::NodeId;
use crate::records::ids::OccurrenceId;
use crate::state::heap::{Handle, Heap};
use crate::state::value::Value;
use crate::summary::{Failure, Summary};
use ddst_program::{ClassId, MethodId};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// All that the threads of a run share.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct State {
    pub heap: Heap,
    /// The static fields, by the numbers that the layout gives them.
    pub statics: Vec<Value>,
    pub library: Library,
    /// The classes whose initialisers have returned.
    pub initialised: FxHashSet<ClassId>,
    /// For each class whose initialiser has failed, by name: the operation that threw.
    pub failed_initialisers: BTreeMap<String, NodeId>,
    /// For each lambda, the lines and occurrences of the statements that made it and in which some thread is paused.
    pub waiting_lambdas: FxHashMap<MethodId, Vec<(u32, OccurrenceId)>>,
    pub guesses: Guesses,
    pub reports: Reports,
    /// Where each exception came from that a test framework has caught.
    pub caught: FxHashMap<Handle, Failure>,
    /// The join point that each invocation of a proxy stands for.
    pub join_points: FxHashMap<Handle, crate::machine::proxies::JoinPoint>,
    pub summary: Summary,
}

impl State {
    #[inline(always)]
    pub fn load_element(&self, array: Handle, index: u32) -> Value {
        let element = self.heap.load(array, index);
        match self.heap[array].is_wrapped {
            true => Value { node: element.node.max(self.library.state_of(&self.heap, array)), ..element },
            false => element,
        }
    }

    #[inline(always)]
    pub fn load_field(&self, object: Handle, field: Field) -> Value {
        match field {
            Field::Static(index) => self.statics.get(index as usize).copied().unwrap_or_default(),
            Field::Slot(slot) => self.heap.load(object, slot),
            Field::Loose { name, .. } => self.heap.load_loose(object, name),
        }
    }
}

//! State that a call uses without being given it: the JVM's defaults, the files, static fields and raw memory.

use crate::code::layout::{Field, Nature};
use crate::library::call::{LibraryCall, Nodes};
use crate::library::groups::GroupId;
use crate::machine::Machine;
use crate::records::ids::NodeId;
use crate::records::sink::Sink;
use crate::state::heap::Handle;
use ddst_jdk::models::{Builtin, ClassKind, JvmState, Mode};
use smallvec::SmallVec;

impl<'a, S: Sink> Machine<'a, S> {
    pub(super) fn group_of_jvm_state(&mut self, state: JvmState) -> GroupId {
        let library = &mut self.state.library;
        library.jvm_states[state as usize].unwrap_or_else(|| {
            let group = library.new_group(None);
            // Those who read it see only its shape.
            library.groups[group].is_mixed = true;
            *library.jvm_states[state as usize].insert(group)
        })
    }

    /// Adds what the call reads of these states to `inputs`. One that it changes is linked with its operands.
    pub(super) fn read_jvm_state(
        &mut self,
        call: &mut LibraryCall<'a>,
        linked: Option<GroupId>,
        inputs: &mut Nodes,
    ) -> Option<GroupId> {
        inputs.extend(call.model.reads().iter().map(|&state| self.state.library.jvm_state(state)));
        inputs.extend(
            self.statics_used_by(call).into_iter().map(|field| self.state.load_field(Handle::NONE, field).node),
        );
        // A build tool sets hundreds of properties, under names that replay cannot see. So a call with no model depends
        // only on those that the program names itself, and that are the JDK's.
        if call.model.changes == Some(JvmState::Properties) && call.site.names_property_of_jdk {
            let settings = self.group_of_jvm_state(JvmState::Settings);
            self.read_group(call, settings, false, inputs);
            call.written.push(settings);
        }
        let group = match (call.model.changes, call.site.untraced_owner) {
            (Some(state), _) => self.group_of_jvm_state(state),
            _ if self.uses_raw_memory(call)
                && call.model.mode(1) == Mode::Fields
                && call.site.callee.name != "copyMemory" =>
            {
                inputs.push(self.state.library.jvm_state(JvmState::Memory));
                return linked;
            }
            _ if self.uses_raw_memory(call) => self.group_of_jvm_state(JvmState::Memory),
            (_, Some(class)) if call.model.touches_fields && !call.site.has_receiver => {
                let library = &mut self.state.library;
                library.class_states.get(class).copied().unwrap_or_else(|| {
                    let group = library.new_group(None);
                    library.class_states.insert(class.into(), group);
                    group
                })
            }
            _ => return linked,
        };
        let group = self.merge(call.spot, group, linked.unwrap_or(group));
        inputs.push(self.state.library.groups[group].shape);
        call.read.push((group, true));
        Some(group)
    }

    /// Whether a call of `Unsafe` has an address where it could have had an object.
    fn uses_raw_memory(&self, call: &LibraryCall<'a>) -> bool {
        let is_no_object = |operand: usize| {
            call.operands.get(operand).is_some_and(|base| self.nature(base.object()) == Nature::Immutable)
        };
        call.model.builtin == Some(Builtin::RawMemory)
            && (is_no_object(1) || call.site.callee.name == "copyMemory" && is_no_object(3))
    }

    /// `Unsafe` has been asked where a static field lies.
    pub(super) fn note_exposed_static(&mut self, call: &LibraryCall<'a>) {
        let field = call.operands.get(1).and_then(|field| self.reflected(field.object()));
        if let Some(field @ Field::Static(_)) =
            field.filter(|field| !self.state.library.exposed_statics.contains(field))
        {
            self.state.library.exposed_statics.push(field);
        }
    }

    /// The static field that the call's receiver is a handle on, or those that `Unsafe` may reach from a class.
    fn statics_used_by(&self, call: &LibraryCall<'a>) -> SmallVec<[Field; 1]> {
        let library = &self.state.library;
        match &call.operands[..] {
            [_, base, ..] if self.uses_raw_memory(call) && self.type_of(base.object()).name == "java/lang/Class" => {
                SmallVec::from_slice(&library.exposed_statics)
            }
            [receiver, ..] if call.site.has_receiver => {
                library.entry(&self.state.heap, receiver.object()).static_field.into_iter().collect()
            }
            _ => SmallVec::new(),
        }
    }

    pub(super) fn statics_written_by(&self, call: &LibraryCall<'a>) -> SmallVec<[Field; 1]> {
        let only_reads = call.operands.len() <= 1 || call.model.mode(1) == Mode::Fields;
        if only_reads { SmallVec::new() } else { self.statics_used_by(call) }
    }

    /// The default time zone, if making text of `root` or of the objects beneath it can read that.
    pub(super) fn zone_read_for(&self, call: &LibraryCall<'a>, root: Handle, beneath: &[Handle]) -> NodeId {
        let zone = self.state.library.jvm_state(JvmState::Zone);
        // A format can take a `Long` for a time.
        let is_format = || call.model.reads().contains(&JvmState::Locale);
        let has_long =
            || self.state.heap.objects_in(root).any(|argument| self.type_of(argument).name == "java/lang/Long");
        let has_date = || beneath.iter().chain([&root]).any(|&object| self.type_of(object).is(ClassKind::Zoned));
        if zone != NodeId::NONE && (has_date() || is_format() && has_long()) { zone } else { NodeId::NONE }
    }
}

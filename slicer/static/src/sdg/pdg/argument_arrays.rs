//! The arcs of an [`ArgumentArray`](crate::sdg::procedure::ArgumentArray): in its advice, and at each shadow.

use super::{Builder, vertex_of};
use crate::sdg::procedure::{Around, NOTHING, OperationKind, Procedure, Value};
use crate::sdg::vertex::{ArcKind, CallSite, Port};
use ddst_aspectj::Support;
use ddst_bytecode::descriptor::Signature;
use std::collections::BTreeSet;
use std::ops::Range;

/// A join point object is packed from `this`, the target and then the arguments.
const FIRST_ARGUMENT: usize = 2;

impl Builder<'_> {
    /// Whether the operation is a `getArgs` whose elements are followed one by one, and not through the array.
    pub(super) fn is_argument_array(&self, value: Value) -> bool {
        self.procedure.argument_arrays.iter().any(|array| array.array == value && array.length.is_none())
    }

    /// Joins the loads and the stores of each array to the ports for their positions.
    pub(super) fn add_argument_arrays(&mut self) {
        for array in &self.procedure.argument_arrays {
            let whole = self.procedure.operations[array.array].operands.last().filter(|_| array.length.is_none());
            for (&(load, index), &whole) in array.loads.iter().zip(whole.into_iter().cycle()) {
                let argument = index.map_or(vertex_of(whole), |index| self.formal_in(Port::JoinPointArgument(index)));
                self.arc(argument, vertex_of(load), ArcKind::Data);
            }
            for &(store, index) in array.stores.iter().filter(|_| !array.proceeds.is_empty()) {
                let given = self.formal_out(index.map_or(Port::ProceedArray, Port::ProceedArgument));
                self.arc(vertex_of(store), given, ArcKind::Data);
            }
        }
    }

    /// Gives an advice the arguments that it reads from its join point object, each by itself.
    pub(super) fn pass_join_point_arguments(&mut self, site: &mut CallSite, operands: &[Value]) {
        let (linked, operations) = (self.linked, &self.procedure.operations);
        for advice in site.targets.clone().into_iter().map(|target| &linked.procedures[target]) {
            for array in advice.argument_arrays.iter().filter(|array| array.length.is_none()) {
                let parameter = advice.operations[array.array].operands.last();
                let position = advice.parameters.iter().position(|own| Some(own) == parameter);
                let Some(&join_point) = position.and_then(|position| operands.get(position)) else { continue };
                for index in array.loads.iter().filter_map(|load| load.1) {
                    // An object that was made for an outer advice is not taken apart here.
                    let packed = Some(&operations[join_point]).filter(|made| matches!(made.kind, OperationKind::Pack));
                    let argument = packed.map(|pack| pack.operands.get(FIRST_ARGUMENT + usize::from(index)));
                    let argument = argument.map_or(join_point, |argument| argument.copied().unwrap_or(NOTHING));
                    self.pass(vertex_of(argument), site, Port::JoinPointArgument(index));
                }
            }
        }
    }

    /// Hands the elements that an around advice stores on to the parameters of what lies beneath it. Gives the
    /// parameters that every `proceed` replaces.
    pub(super) fn pass_elements_beneath(
        &mut self,
        advice: &Procedure<'_>,
        around: &Around,
        outer: &mut CallSite,
        inner: &mut CallSite,
    ) -> BTreeSet<usize> {
        let (given, state) = self.operation().operands.split_at(around.first_state);
        let arguments = self.arguments_beneath(around);
        // A `this` or a target that the advice binds comes first in the array, which `getArgs` does not provide for.
        let leading = &state[..arguments.as_ref().map_or(0, |arguments| arguments.start.min(state.len()))];
        let binds_object = leading.iter().any(|object| *object != NOTHING && given.contains(object));
        let proceeding = || advice.argument_arrays.iter().filter(|array| !array.proceeds.is_empty());
        for array in proceeding() {
            let arguments = arguments.clone().filter(|_| array.length.is_some() || !binds_object);
            for index in array.stores.iter().filter_map(|store| store.1) {
                let positions = arguments.clone().map_or(0..state.len(), |arguments| {
                    let objects = array.length.map_or(Some(0), |it| usize::from(it).checked_sub(arguments.len()));
                    match objects.map(|objects| usize::from(index).checked_sub(objects)) {
                        Some(Some(argument)) => arguments.start + argument..arguments.start + argument + 1,
                        Some(None) => 0..arguments.start,
                        None => 0..state.len(),
                    }
                });
                for position in positions {
                    self.hand_on((outer, Port::ProceedArgument(index)), (inner, Port::Parameter(position as u16)));
                }
            }
        }
        let is_full = |length: u16| arguments.as_ref().is_some_and(|arguments| usize::from(length) >= arguments.len());
        let replacing = proceeding().filter(|array| array.length.is_some_and(is_full));
        let replaces_all = replacing.map(|array| array.proceeds.len()).sum::<usize>() == advice.proceeds().count();
        arguments.filter(|_| replaces_all && !advice.lets_proceed_escape).into_iter().flatten().collect()
    }

    /// The positions of the join point's arguments among the parameters of what lies beneath an around advice. They
    /// come after `this` and the target, and before the join point object.
    fn arguments_beneath(&self, around: &Around) -> Option<Range<usize>> {
        let translation = self.world.representation.translation(self.procedure.origin.method()?);
        let member = &translation.applications[self.operation().call()?.application?].member;
        // The arguments of an advice's execution and of a field's access are not those of a method's signature.
        let count = Signature::parse(&member.descriptor).ok().filter(|_| !member.name.contains('$'))?.parameters.len();
        let beneath = Signature::parse(&self.world.program.member(around.beneath_method).descriptor).ok()?.parameters;
        let end = beneath.len() - usize::from(beneath.last().is_some_and(|it| Support::is_join_point(it.descriptor)));
        Some(end.checked_sub(count)?..end)
    }
}

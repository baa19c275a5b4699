//! Advice that a proxy runs (rule 16).
//!
//! A proxy's machinery is replayed as carriers, so arguments, results and exceptions pass through it, and so does the node of the
//! call that entered it: the user's call, or an advice's `proceed`. This module adds what carriers cannot say, at three places:
//!
//! - An invocation's first `proceed` makes the node of the join point.
//! - Where the machinery enters an advice, the parameters that its pointcut binds get their values.
//! - Where it enters the operation, `this` becomes the reference that the caller used.
//!
//! The JDK's proxies and reflection lie between the parts of the machinery. They are passed straight through.

use crate::code::layout::Field;
use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::CallSite;
use crate::machine::Machine;
use crate::machine::calls::Arguments;
use crate::records::ids::NodeId;
use crate::records::output::Spot;
use crate::records::sink::{ProxyStep, Sink};
use crate::state::heap::Handle;
use crate::state::thread::{Activity, Frame, Thread};
use crate::state::value::Value;
use ddst_aspectj::declarations::AdviceKind;
use ddst_aspectj::proxies::{self, Bindings, Bound};
use ddst_aspectj::{MethodShadow, Verdict};
use ddst_bytecode::{Insn, Kind};
use ddst_program::MethodId;
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::{ProxyPart, Role};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::rc::Rc;

/// No method has more parameters.
const MAX_ARGUMENTS: u32 = 255;

/// One call of a proxy that has advice for it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct JoinPoint {
    pub node: NodeId,
    /// The method that the call is meant for, if that is traced and known.
    pub method: Option<MethodId>,
}

/// What has been worked out once about advice at the methods that proxies stand before.
#[derive(Default)]
pub struct ProxyFacts {
    bindings: FxHashMap<(MethodId, Option<MethodId>), Rc<Bindings>>,
    /// The around advice that has a residue there.
    tested: FxHashMap<MethodId, Rc<[MethodId]>>,
}

/// The invocation that some frames of the machinery are running.
#[derive(Clone, Copy, Default)]
struct Invocation {
    join_point: Option<JoinPoint>,
    proxy: Value,
    target: Value,
    arguments: Handle,
    /// As they were when this `proceed` began. An advice further in may have put others in their place.
    first_arguments: Handle,
}

fn part_of(frame: &Frame<'_>) -> Option<ProxyPart> {
    frame.routine.translation.proxy_part
}

impl<'a> Thread<'a> {
    /// The frames of the machinery that lie straight beneath the top one, innermost first.
    fn machinery(&self) -> impl Iterator<Item = &Frame<'a>> {
        self.frames.iter().rev().skip(1).take_while(|frame| part_of(frame).is_some())
    }

    fn register(&self, frame: &Frame<'a>, register: Register) -> Value {
        self.registers[frame.base + register.index()]
    }

    /// The call that a frame waits in, with its operands.
    fn call_of(&self, frame: &Frame<'a>) -> Option<(&'a CallSite<'a>, Arguments)> {
        let Activity::Calling(site, _) = frame.activity else { return None };
        let operand = |&(register, kind): &(Register, Kind)| match self.register(frame, register) {
            value if kind == Kind::Reference => value,
            value => Value::of(value.node, Handle::NONE),
        };
        Some((site, site.operands.iter().map(operand).collect()))
    }
}

impl CallSite<'_> {
    /// Whether it runs a method, given an object and an array of arguments. Guice does that with a `BiFunction`.
    pub(crate) fn is_reflective(&self) -> bool {
        matches!(
            (self.callee.owner, self.callee.name),
            ("java/lang/reflect/Method", "invoke") | ("java/util/function/BiFunction", "apply")
        )
    }
}

impl<'a, S: Sink> Machine<'a, S> {
    /// If only a proxy of the JDK, or the machinery's reflection, lies between the top frame's call and `routine`: gives each argument
    /// its node, and says so.
    pub(super) fn relay(&mut self, thread: &Thread<'a>, routine: &Routine<'a>, arguments: &mut [Value]) -> Option<()> {
        let caller = thread.frames.last()?;
        let is_handler = routine.translation.proxy_part == Some(ProxyPart::Handler);
        let (site, operands) = (is_handler || part_of(caller).is_some()).then(|| thread.call_of(caller))??;
        let elements = |this: &Self, array: Value, count: u32| -> Arguments {
            (0..count).map(|index| this.state.load_element(array.object(), index)).collect()
        };
        if is_handler {
            let given: Arguments = match (self.lambda(operands.first()?.object()), &operands[..]) {
                (Some(lambda), [_, rest @ ..]) => lambda.captured.iter().chain(rest).copied().collect(),
                (None, &[_, receiver, array]) if site.is_reflective() => {
                    let count = self.state.heap.extent(array.object()).min(MAX_ARGUMENTS);
                    std::iter::once(receiver).chain(elements(self, array, count)).collect()
                }
                _ => operands,
            };
            let ([_, proxy, _, array, ..], [receiver, given @ ..]) = (arguments, &given[..]) else { return None };
            (proxy.object() == receiver.object() && proxy.object() != Handle::NONE).then_some(())?;
            proxy.node = receiver.node;
            for (index, &argument) in (0..).zip(given).filter(|_| array.object() != Handle::NONE) {
                self.state.heap.store(array.object(), index, argument);
            }
            return Some(());
        }
        let &[_, receiver, array] = site.is_reflective().then_some(&operands[..])? else { return None };
        if routine.translation.proxy_part == Some(ProxyPart::Generated) && routine.member.is_static() {
            // It takes the number of a method, and then the two as they are.
            let [_, this, given] = arguments else { return None };
            (this.node, given.node) = (receiver.node, array.node);
            return Some(());
        }
        let (this, rest) = arguments.split_first_mut().filter(|_| !routine.member.is_static())?;
        (this.object() == receiver.object() && !routine.member.is_constructor()).then_some(())?;
        this.node = receiver.node;
        let given = elements(self, array, rest.len() as u32);
        rest.iter_mut().zip(given).for_each(|(argument, element)| argument.node = element.node);
        Some(())
    }

    /// The top frame has just been entered, and it or its caller is part of a proxy.
    #[cold]
    pub(super) fn enter_near_proxy(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        match (routine.translation.proxy_part, routine.translation.role) {
            (Some(ProxyPart::Proceed), _) => self.proceed(thread, base, routine),
            (Some(_), _) => {}
            (None, _) if routine.member.is_class_initialiser() => {}
            (None, Role::Advice(advice)) => self.enter_advice(thread, base, routine, advice),
            (None, _) => {
                let Some(caller) = thread.machinery().next() else { return };
                let is_generated = part_of(caller) == Some(ProxyPart::Generated);
                let by = &*caller.routine.member.name;
                let is_operation = match is_generated {
                    true => matches!(by, "invoke" | "GUICE$TRAMPOLINE") || by.contains(&*routine.member.name),
                    false => thread.call_of(caller).is_some_and(|(site, _)| site.is_reflective()),
                };
                let class = &self.code.representation.program.class(routine.class).name;
                if is_operation && !routine.member.is_static() && !routine.member.is_constructor() {
                    self.enter_operation(thread, base, routine);
                } else if !is_generated && proxies::is_helper(class, &routine.member.name) {
                    let checked = routine.parameters.iter().filter(|_| proxies::only_checks(class));
                    for register in checked.map(|parameter| parameter.0).chain([Register::EXIT]) {
                        thread.registers[base + register.index()].node = NodeId::NONE;
                    }
                }
            }
        }
    }

    fn field_of(&mut self, frame: &Routine<'a>, object: Handle, name: &str) -> Option<Value> {
        let field: Field = self.code.layout.field_named(frame.class, name)?;
        Some(self.state.load_field(object, field))
    }

    /// `proceed` is the method that `object` is running.
    fn invocation(&mut self, proceed: &Routine<'a>, object: Handle) -> Invocation {
        let proxy = self.field_of(proceed, object, proxies::PROXY_FIELD).unwrap_or_default();
        let target = self.field_of(proceed, object, proxies::TARGET_FIELD).unwrap_or(proxy);
        let arguments = self.field_of(proceed, object, proxies::ARGUMENTS_FIELD).unwrap_or_default().object();
        let join_point = self.state.join_points.get(&object).copied();
        Invocation { join_point, proxy, target, arguments, first_arguments: arguments }
    }

    /// That of the machinery which has entered the top frame. A call for which the proxy has no advice has no join point.
    fn invocation_beneath(&mut self, thread: &Thread<'a>) -> Invocation {
        let is_telling = |frame: &&Frame<'a>| matches!(part_of(frame), Some(ProxyPart::Proceed | ProxyPart::Handler));
        match thread.machinery().find(is_telling) {
            Some(frame) if part_of(frame) == Some(ProxyPart::Proceed) => Invocation {
                first_arguments: thread.register(frame, Register::JOIN_POINT).object(),
                ..self.invocation(frame.routine, thread.register(frame, Register::local(0)).object())
            },
            Some(handler) => {
                Invocation { proxy: thread.register(handler, Register::local(1)), ..Invocation::default() }
            }
            None => Invocation::default(),
        }
    }

    /// For a node that stands for something at a join point.
    fn spot_at(join_point: JoinPoint, sort: Sort, instead: &Routine<'a>) -> Spot {
        let is_meaningful = join_point.method.is_some() || matches!(sort, Sort::Intercepted(_));
        let (method, sort) =
            (join_point.method.unwrap_or(instead.method), if is_meaningful { sort } else { Sort::Hidden });
        let statement = Statement { method, insn: Insn::new(0), sort };
        Spot { statement, ..Spot::nowhere(statement) }
    }

    fn proceed(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        let object = thread.registers[base + Register::local(0).index()].object();
        let invocation = self.invocation(routine, object);
        // A carrier has no other use for this register.
        thread.registers[base + Register::JOIN_POINT.index()] = Value::of(NodeId::NONE, invocation.arguments);
        if let Some(JoinPoint { node, .. }) = invocation.join_point {
            let given = self.state.heap.written(invocation.arguments, 0..MAX_ARGUMENTS);
            let arguments: SmallVec<[NodeId; 6]> = given.map(|argument| argument.node).collect();
            return self.output.sink.proxied(ProxyStep::Proceeding { join_point: node, arguments: &arguments });
        }
        let call = thread.registers[base + Register::EXIT.index()].node;
        let mut join_point =
            JoinPoint { node: NodeId::NONE, method: self.method_meant(thread, invocation.target.object()) };
        // The target's class decides which method runs, as a receiver's does.
        let deciding = self.output.join(
            &mut self.code.templates,
            Self::spot_at(join_point, Sort::Hidden, routine),
            &[call, invocation.target.node],
        );
        let spot = Self::spot_at(join_point, Sort::Proxied, routine);
        join_point.node = self.output.node(&mut self.code.templates, spot, deciding, NodeId::NONE, &[]);
        thread.registers[base + Register::EXIT.index()].node = join_point.node;
        self.state.join_points.extend((object != Handle::NONE).then_some((object, join_point)));
        self.output.sink.proxied(ProxyStep::Reached { join_point: join_point.node, method: join_point.method });
    }

    /// The method of `target` that the call of its proxy has named.
    fn method_meant(&self, thread: &Thread<'a>, target: Handle) -> Option<MethodId> {
        let program = self.code.representation.program;
        // The target of one proxy may be another, which is then called by reflection.
        let is_relay =
            |frame| part_of(frame).is_some() && thread.call_of(frame).is_some_and(|(site, _)| site.is_reflective());
        let callers = thread.frames.windows(2).rev().filter(|pair| part_of(&pair[1]) == Some(ProxyPart::Handler));
        let caller = callers.map(|pair| &pair[0]).find(|caller| !is_relay(caller))?;
        let (site, operands) = thread.call_of(caller)?;
        let (name, descriptor) = match self.lambda(operands.first()?.object()) {
            _ if part_of(caller) == Some(ProxyPart::Generated) => {
                (&*caller.routine.member.name, &*caller.routine.member.descriptor)
            }
            Some(lambda) => lambda.site.target(program).map(|target| (target.name, target.descriptor))?,
            None if site.is_reflective() => return None,
            None => (site.callee.name, site.callee.descriptor),
        };
        let kind = &self.code.layout.types[self.state.heap[target].kind];
        // Guice's subclass may be hidden from the agent, but is named after the class that it extends.
        let by_name = || program.find_class(caller.routine.class, kind.name.split_once("$$")?.0);
        let mut classes = program.lineage(kind.class.or_else(by_name)?);
        program.dispatch(classes.find(|&class| !proxies::is_generated(&program.class(class).name))?, name, descriptor)
    }

    fn bindings(&mut self, advice: MethodId, method: Option<MethodId>, arguments: Handle) -> Rc<Bindings> {
        let (representation, arity) =
            (self.code.representation, self.state.heap.written(arguments, 0..MAX_ARGUMENTS).count());
        let read = || {
            let declared = representation.aspects.advice(advice);
            Rc::new(
                declared
                    .map(|it| Bindings::of(representation.program, representation.aspects, it, method, arity))
                    .unwrap_or_default(),
            )
        };
        match method {
            Some(_) => self.code.proxy_facts.bindings.entry((advice, method)).or_insert_with(read).clone(),
            None => read(),
        }
    }

    fn tested_arguments(&self, bindings: &Bindings, arguments: Handle) -> SmallVec<[NodeId; 4]> {
        bindings.tested.iter().map(|&index| self.state.load_element(arguments, index).node).collect()
    }

    fn enter_advice(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>, advice: MethodId) {
        let invocation = self.invocation_beneath(thread);
        let Some(join_point) = invocation.join_point else { return };
        let (representation, bindings) =
            (self.code.representation, self.bindings(advice, join_point.method, invocation.arguments));
        let mut deciding = self.tested_arguments(&bindings, invocation.first_arguments);
        if representation.advice_kind(advice) == Some(AdviceKind::AfterThrowing) {
            let mut caught = thread.machinery().map(|frame| thread.register(frame, Register::CAUGHT).node);
            deciding.extend(caught.find(|&cause| cause != NodeId::NONE));
        }
        let spot = Self::spot_at(join_point, Sort::Intercepted(advice), routine);
        let deciding = self.output.join(&mut self.code.templates, spot, &deciding);
        let call = &mut thread.registers[base + Register::EXIT.index()].node;
        *call = self.output.interception(&mut self.code.templates, spot.statement, *call, deciding);

        let receivers = usize::from(!routine.member.is_static());
        if receivers == 1 && !representation.program.is_lambda_body(advice) {
            // It comes from the look-up of the aspect.
            thread.registers[base + Register::local(0).index()].node = NodeId::NONE;
        }
        for (position, &(register, _)) in routine.parameters.iter().skip(receivers).enumerate() {
            let bound = bindings.parameters.iter().filter(|bound| bound.0 == position).map(|bound| bound.1);
            let values: SmallVec<[_; 2]> = bound
                .flat_map(|bound| self.values_bound(bound, &bindings, invocation, (advice, position), routine))
                .collect();
            let parameter = &mut thread.registers[base + register.index()];
            if !values.is_empty() {
                parameter.node = self.output.join(&mut self.code.templates, spot, &values);
            }
        }
        match representation.aspects.advice(advice) {
            Some(declared) if declared.declared.lacks_names => {
                self.bind_to_all(thread, base, routine, invocation, spot)
            }
            Some(_) => {}
            // Guice gives each interceptor an invocation of its own.
            None => {
                let given = routine.parameters.last().map(|last| thread.registers[base + last.0.index()].object());
                let is_around = representation.advice_kind(advice) == Some(AdviceKind::Around);
                self.state
                    .join_points
                    .extend(given.filter(|&it| is_around && it != Handle::NONE).map(|it| (it, join_point)));
            }
        }
        self.output.sink.proxied(ProxyStep::Advising { join_point: join_point.node, advice });
    }

    fn values_bound(
        &mut self,
        bound: Bound,
        bindings: &Bindings,
        invocation: Invocation,
        (advice, position): (MethodId, usize),
        routine: &Routine<'a>,
    ) -> [NodeId; 2] {
        match (bound, invocation.join_point) {
            (Bound::Argument(index), _) => {
                let later = if bindings.is_shared { invocation.arguments } else { invocation.first_arguments };
                [invocation.first_arguments, later].map(|array| self.state.load_element(array, index).node)
            }
            (Bound::This | Bound::Target, _) | (_, None) => [invocation.proxy.node, invocation.target.node],
            (Bound::AnnotationOfMethod | Bound::AnnotationOfClass, Some(join_point)) => {
                let spot = Self::spot_at(join_point, Sort::BoundAnnotation(advice, position as u8), routine);
                [self.output.node(&mut self.code.templates, spot, NodeId::NONE, NodeId::NONE, &[]), NodeId::NONE]
            }
        }
    }

    /// Spring has guessed the names of the advice's parameters. So each that came from nowhere may be any value of the join point.
    fn bind_to_all(
        &mut self,
        thread: &mut Thread<'a>,
        base: usize,
        routine: &Routine<'a>,
        invocation: Invocation,
        spot: Spot,
    ) {
        let arguments = [invocation.first_arguments, invocation.arguments]
            .map(|array| self.state.heap.written(array, 0..MAX_ARGUMENTS));
        let values = arguments.into_iter().flatten().chain([invocation.proxy, invocation.target]);
        let any = Vec::from_iter(values.map(|value| value.node));
        let any = self.output.join(&mut self.code.templates, spot, &any);
        let takes_join_point = routine.member.descriptor.starts_with("(Lorg/aspectj/lang/");
        for &(register, _) in routine.parameters.iter().skip(1 + usize::from(takes_join_point)) {
            let node = &mut thread.registers[base + register.index()].node;
            *node = if *node == NodeId::NONE { any } else { *node };
        }
    }

    fn enter_operation(&mut self, thread: &mut Thread<'a>, base: usize, routine: &Routine<'a>) {
        let invocation = self.invocation_beneath(thread);
        let spot = Spot::nowhere(Statement { method: routine.method, insn: Insn::new(0), sort: Sort::Hidden });
        let this = &mut thread.registers[base + Register::local(0).index()].node;
        let target = *this;
        *this = self.output.join(&mut self.code.templates, spot, &[target, invocation.proxy.node]);
        let mut call = thread.registers[base + Register::EXIT.index()].node;
        if let Some(join_point) = invocation.join_point {
            for &advice in &*self.tested_advice(join_point.method) {
                if thread.frames.iter().all(|frame| frame.routine.original != advice) {
                    let bindings = self.bindings(advice, join_point.method, invocation.arguments);
                    let tested = self.tested_arguments(&bindings, invocation.arguments);
                    let spot = Self::spot_at(join_point, Sort::PassedOver(advice), routine);
                    let tested = self.output.join(&mut self.code.templates, spot, &tested);
                    call = self.output.interception(&mut self.code.templates, spot.statement, call, tested);
                }
            }
        }
        // An introduction runs on another object than the join point's target.
        if invocation.join_point.is_none() || target != invocation.target.node {
            call = self.output.join(&mut self.code.templates, spot, &[call, target]);
        }
        thread.registers[base + Register::EXIT.index()].node = call;
        let join_point = invocation.join_point.map_or(NodeId::NONE, |join_point| join_point.node);
        self.output.sink.proxied(ProxyStep::Operating { join_point });
    }

    /// The around advice that a proxy runs at `method` only if a test of the arguments holds.
    fn tested_advice(&mut self, method: Option<MethodId>) -> Rc<[MethodId]> {
        let Some(method) = method else { return Rc::default() };
        let (program, aspects) = (self.code.representation.program, self.code.representation.aspects);
        let find = || {
            let arounds = aspects.all_advice(program).filter(|advice| advice.kind() == AdviceKind::Around);
            let tested = arounds.filter(|&advice| {
                aspects.was_loaded(advice.aspect)
                    && matches!(
                        Verdict::of(program, aspects, advice, MethodShadow::Execution(method)),
                        Verdict::Tested(_)
                    )
                    && !Bindings::of(program, aspects, advice, Some(method), 0).tested.is_empty()
            });
            tested.map(|advice| advice.method).collect()
        };
        self.code.proxy_facts.tested.entry(method).or_insert_with(find).clone()
    }
}

//! Finds the shadow that each advice call belongs to.
//!
//! Position gives the candidates: the operation next to the call, the handler that it opens, and the
//! body that it starts or ends. Where more than one fits, the advice's pointcut decides.

use super::anchors::Anchor;
use super::idioms::Guard;
use super::{Recovery, Unrecognised, between};
use crate::catalog::PointcutScope;
use crate::declarations::{self, AdviceKind, ShadowKind};
use crate::matcher::{Matcher, ShadowFacts};
use crate::names;
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Access, Dispatch, Insn, MemberRef, Op};
use ddst_program::translation::{Role, WrittenMember};
use ddst_program::{ClassId, MethodId};

/// A shadow is a place in a method at which a join point arises.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Shadow {
    pub kind: ShadowKind,
    /// For a handler, the owner is the class of exception that it catches.
    pub member: WrittenMember,
    /// The operation, the around advice that replaced it, or the handler. `None` for the method's own shadow.
    pub at: Option<Insn>,
    /// The line of a call, get, set or handler. A shadow that is a whole body has none.
    pub line: Option<u32>,
}

impl Shadow {
    /// Whether its join points give a value.
    pub fn has_result(&self) -> bool {
        match self.kind {
            ShadowKind::FieldSet => false,
            kind => kind == ShadowKind::ConstructorCall || !self.member.descriptor.ends_with(")V"),
        }
    }
}

/// This is one call of an advice in woven code, with the shadow that it belongs to.
#[derive(Debug, Clone)]
pub struct AdviceCall {
    pub guard: Guard,
    pub shadow: Shadow,
    pub advice: Option<MethodId>,
    pub kind: Option<AdviceKind>,
    /// The aspect that is instantiated, which may only inherit the advice.
    pub aspect: String,
    /// Whether it lies in a generated handler. A plain `after` has one call there and one outside.
    pub is_on_throw: bool,
    /// For an around advice, the method that holds what lies beneath it.
    pub beneath: Option<MethodId>,
    /// Whether it came with the body of another constructor, which has the same site.
    pub is_copied: bool,
    /// Other shadows that fit its position and its pointcut as well, and have no call of this advice of their own.
    pub rivals: Vec<Shadow>,
}

impl AdviceCall {
    /// The warning that `rival` may be the true shadow of this call of `advice`, in the method `within`.
    pub fn doubt_about(&self, rival: &Shadow, advice: &str, within: &str) -> String {
        let (kind, rival) = (self.shadow.kind, rival.kind);
        format!("in {within}, {advice} is taken to apply at a {kind} shadow, but a {rival} shadow fits as well")
    }
}

/// What the position of an advice call says of its shadow.
struct Neighbourhood {
    /// The shadows of the operations and handlers next to the call.
    near: Vec<Shadow>,
    /// Whether the call may also belong to the whole body, as at its start or its end.
    is_at_edge: bool,
}

impl Recovery<'_> {
    pub(super) fn find_shadows(&self) -> Result<Vec<AdviceCall>, Unrecognised> {
        let mut calls: Vec<AdviceCall> = Vec::new();
        for guard in &self.guards {
            let Some(Anchor::Advise { advice, kind }) = self.anchors[guard.action] else { continue };
            let look_up = self.look_up_of(guard.action).ok_or("an advice is called without a look-up of its aspect")?;
            let aspect = class_name(result_of(look_up.descriptor)).unwrap_or(look_up.owner).to_owned();
            let is_on_throw = self.handlers.iter().any(|handler| handler.contains(&guard.action));
            let beneath = self
                .is_around(guard.action)
                .then(|| self.body_beneath(guard.action).ok_or("an around advice has no body"));
            let mut candidates = self.candidates(guard, kind, is_on_throw);
            candidates.retain(|shadow| self.can_take(shadow, kind, advice));
            // The weaver sees more of a signature than a descriptor holds. The position and the kind then decide.
            let asks_only_kind =
                candidates.iter().all(|shadow| self.verdict(advice, &aspect, shadow, false) == Some(false));
            let verdict = |shadow: &Shadow| self.verdict(advice, &aspect, shadow, asks_only_kind);
            candidates.retain(|shadow| verdict(shadow) != Some(false));
            // An advice applies once at a shadow, so of two calls in a row the second is at the other candidate.
            let is_outside = matches!(self.literal.role, Role::Beneath { line: None })
                && advice.is_some_and(|advice| self.roles.is_called_around(self.method, advice));
            let is_taken = |shadow: &Shadow| {
                is_outside && shadow.at.is_none()
                    || calls.iter().any(|call| {
                        (call.advice, &call.aspect, call.is_on_throw, &call.shadow)
                            == (advice, &aspect, is_on_throw, shadow)
                    })
            };
            let is_repeated = kind == Some(AdviceKind::Before) && self.is_called_again(guard);
            let rank = |shadow: &Shadow| {
                let is_operation = shadow.at.is_some() && shadow.kind != ShadowKind::Handler;
                (advice.is_some() && is_taken(shadow), is_repeated && is_operation, verdict(shadow) != Some(true))
            };
            let shadow = (candidates.iter().min_by_key(|shadow| rank(shadow)).cloned())
                .ok_or("an advice call is next to no shadow that its pointcut picks out")?;
            let is_sure = verdict(&shadow) == Some(true);
            candidates.retain(|rival| *rival != shadow && (!is_sure || verdict(rival) == Some(true)));
            candidates.retain(|rival| !is_outside || rival.at.is_some());
            calls.push(AdviceCall {
                guard: guard.clone(),
                is_copied: self.is_copied(&shadow),
                shadow,
                advice,
                kind,
                aspect,
                is_on_throw,
                beneath: beneath.transpose()?,
                rivals: candidates,
            });
        }
        let taken: Vec<_> = calls.iter().map(|call| (call.advice, call.shadow.clone())).collect();
        for call in &mut calls {
            call.rivals.retain(|rival| !taken.contains(&(call.advice, rival.clone())));
        }
        Ok(calls)
    }

    fn is_copied(&self, shadow: &Shadow) -> bool {
        self.copied.iter().any(|&callee| match shadow.line {
            Some(line) => self.roles.lines(callee).contains(&line),
            None => {
                let is_callee = shadow.member.descriptor == *self.roles.program.member(callee).descriptor;
                is_callee && shadow.kind == ShadowKind::ConstructorExecution
            }
        })
    }

    pub(super) fn pointcut_scope(&self, advice: MethodId, concrete: &str) -> PointcutScope {
        let class: ClassId = self.roles.program.owner(advice);
        PointcutScope { class, concrete: self.roles.program.find_class(class, concrete).unwrap_or(class) }
    }

    fn verdict(&self, advice: Option<MethodId>, aspect: &str, shadow: &Shadow, asks_only_kind: bool) -> Option<bool> {
        let advice = self.roles.aspects.advice(advice?)?;
        let matcher = Matcher { asks_only_kind, ..self.matcher(shadow) };
        matcher.applies(&advice.declared.pointcut, self.pointcut_scope(advice.method, aspect))
    }

    pub(super) fn matcher<'m>(&'m self, shadow: &'m Shadow) -> Matcher<'m> {
        use ShadowKind::*;
        let (program, home) = (self.roles.program, self.literal.home);
        let is_early = self.roles.program.member(self.method).is_constructor()
            && shadow.at.is_some_and(|at| at < self.body_start());
        // The body of an inter-type member is static, and takes its `this` as a parameter.
        let has_this = match shadow.kind {
            PreInitialization => Some(false),
            _ if crate::is_introduction(program.member(home)) || is_early => None,
            _ => Some(!program.member(home).is_static()),
        };
        let has_target = match shadow.kind {
            ConstructorCall | PreInitialization | StaticInitialization => Some(false),
            MethodCall | FieldGet | FieldSet => self.has_receiver(shadow),
            MethodExecution | ConstructorExecution | Initialization | AdviceExecution => has_this,
            Handler | Lock | Unlock => None,
        };
        let (member, within) = (shadow.member.as_member_ref(), &*program.class(program.owner(home)).name);
        let shadow = ShadowFacts { kind: shadow.kind, member, within, has_this, has_target };
        Matcher { aspects: self.roles.aspects, program, shadow, asks_only_kind: false }
    }

    /// Whether a call, get or set is made on an object. `None` if it has moved away, or goes through an accessor.
    fn has_receiver(&self, shadow: &Shadow) -> Option<bool> {
        let at = shadow.at.filter(|&at| self.used(at).is_some_and(|used| used.name == shadow.member.name))?;
        match self.op(at) {
            Op::Invoke(invoke) => Some(invoke.has_receiver()),
            Op::Get(access) | Op::Put(access) => Some(!access.is_static),
            _ => None,
        }
    }

    /// Whether the weaver can apply this kind of advice at the shadow, whatever its pointcut.
    fn can_take(&self, shadow: &Shadow, kind: Option<AdviceKind>, advice: Option<MethodId>) -> bool {
        match (kind, shadow.kind) {
            (Some(AdviceKind::Around), ShadowKind::Initialization | ShadowKind::PreInitialization) => false,
            (Some(AdviceKind::AfterReturning), kind) => {
                use ShadowKind::*;
                let returned =
                    advice.and_then(|advice| self.roles.aspects.advice(advice)?.declared.returned.as_deref());
                let returns =
                    matches!(kind, MethodCall | ConstructorCall | MethodExecution | FieldGet | AdviceExecution);
                // Only a parameter of type `Object` takes the `null` that stands for the result of a `void` method.
                returned.is_none_or(|wanted| returns && (shadow.has_result() || wanted == "Ljava/lang/Object;"))
            }
            _ => true,
        }
    }

    /// Whether the same advice is called again before the next instruction that the programmer wrote.
    fn is_called_again(&self, guard: &Guard) -> bool {
        let mut run = between(guard.action + 1, self.body.code.end())
            .take_while(|&insn| self.is_glue[insn] && !self.is_around(insn));
        run.any(|insn| {
            self.anchors[insn] == self.anchors[guard.action] && self.look_up_of(insn) == self.look_up_of(guard.action)
        })
    }

    /// The shadows that the position of an advice call allows, the likeliest first.
    fn candidates(&self, guard: &Guard, kind: Option<AdviceKind>, is_on_throw: bool) -> Vec<Shadow> {
        if let Role::Beneath { line: Some(_) } = self.literal.role {
            return self.enclosing_shadows();
        }
        let (ahead, behind) =
            (between(guard.last() + 1, self.body.code.end()), between(Insn::new(0), guard.start).rev());
        let Neighbourhood { mut near, is_at_edge } = match kind {
            Some(AdviceKind::Around) => {
                let shadow = self.shadow_at(guard.action);
                return shadow.map_or_else(|| self.body_shadows(), |shadow| vec![shadow]);
            }
            _ if is_on_throw => self.covered(guard),
            Some(AdviceKind::Before) if self.reads_parameter_copy(between(guard.start, guard.action)) => {
                Neighbourhood { near: Vec::new(), is_at_edge: true }
            }
            Some(AdviceKind::Before) => self.before(ahead, behind),
            Some(_) => self.after(ahead, behind),
            None => {
                let (before, after) = (self.before(ahead.clone(), behind.clone()), self.after(ahead, behind));
                Neighbourhood {
                    near: [before.near, after.near].concat(),
                    is_at_edge: before.is_at_edge || after.is_at_edge,
                }
            }
        };
        // Preinitialisation, and the execution of a constructor that was copied in, start and end in mid-method.
        if is_at_edge || guard.action < self.body_start() || !self.copied.is_empty() || near.is_empty() {
            near.extend(self.shadows_around(guard, kind));
        }
        near
    }

    /// The shadows of the whole method that an advice call can belong to, in the order in which they call advice.
    fn shadows_around(&self, guard: &Guard, kind: Option<AdviceKind>) -> Vec<Shadow> {
        let mut shadows = self.body_shadows();
        if !self.roles.program.member(self.method).is_constructor() {
            return shadows;
        }
        let is_early = guard.action < self.body_start();
        shadows.retain(|shadow| (shadow.kind == ShadowKind::PreInitialization) == is_early);
        if is_early {
            return shadows;
        }
        // Initialisation encloses the empty initialisation of each interface, and then the constructors' executions.
        let program = self.roles.program;
        let whole = |kind, owner: &str, descriptor: &str| Shadow {
            kind,
            member: WrittenMember::new(owner, "<init>", descriptor),
            at: None,
            line: None,
        };
        let copied = self.copied.iter().filter(|&&callee| !self.roles.forwards(callee)).map(|&callee| {
            whole(ShadowKind::ConstructorExecution, &self.class.name, &program.member(callee).descriptor)
        });
        let faces = self.own_interfaces().into_iter().map(|face| whole(ShadowKind::Initialization, face, "()V"));
        let inner: Vec<Shadow> = faces.chain(copied).collect();
        let position = match kind {
            Some(AdviceKind::Before) => {
                shadows.reverse();
                shadows.len().min(1)
            }
            _ => 0,
        };
        shadows.splice(position..position, inner);
        shadows
    }

    /// The interfaces that the class has and its superclass has not, as far as they are known.
    fn own_interfaces(&self) -> Vec<&str> {
        let (program, class) = (self.roles.program, self.roles.program.owner(self.method));
        let declared =
            |types: Vec<ClassId>| types.into_iter().flat_map(|supertype| &program.class(supertype).interfaces);
        let mut seen: Vec<_> =
            declared(program.superclass(class).map_or(Vec::new(), |parent| program.supertypes(parent))).collect();
        let inherited = seen.len();
        for face in declared(program.supertypes(class)) {
            seen.extend((!seen.contains(&face)).then_some(face));
        }
        seen[inherited..].iter().map(|face| &***face).filter(|face| !names::is_marker_interface(face)).collect()
    }

    fn before(&self, ahead: impl Iterator<Item = Insn>, mut behind: impl Iterator<Item = Insn>) -> Neighbourhood {
        // The `new; dup` of a constructor call moves to after its before advice.
        let mut landmarks =
            ahead.filter(|&insn| self.is_landmark(insn) && !matches!(self.op(insn), Op::New(_) | Op::Shuffle(_)));
        let next = landmarks.next();
        let start = self.body_start();
        let is_catch = |insn: Insn| {
            self.body.code.handlers.iter().any(|handler| handler.target == insn) && !self.is_generated_handler(insn)
        };
        let previous = behind.find(|&insn| insn < start || is_catch(insn) || self.is_landmark(insn));
        let handler = previous.filter(|&insn| is_catch(insn) && self.is_glue[insn]);
        let handler = handler.and_then(|insn| self.handler_shadow(insn, next));
        let is_at_edge = previous.is_none_or(|insn| insn < start);
        Neighbourhood {
            near: handler.into_iter().chain(next.and_then(|insn| self.shadow_at(insn))).collect(),
            is_at_edge,
        }
    }

    fn after(&self, mut ahead: impl Iterator<Item = Insn>, mut behind: impl Iterator<Item = Insn>) -> Neighbourhood {
        let previous = behind.find(|&insn| self.is_landmark(insn));
        Neighbourhood {
            near: previous.and_then(|insn| self.shadow_at(insn)).into_iter().collect(),
            is_at_edge: !ahead.any(|insn| self.is_landmark(insn)),
        }
    }

    /// The shadow that the generated handler around `guard` covers.
    fn covered(&self, guard: &Guard) -> Neighbourhood {
        let start =
            self.handlers.iter().find(|handler| handler.contains(&guard.action)).map(|handler| *handler.start());
        let ranges = self
            .body
            .code
            .handlers
            .iter()
            .filter(|handler| Some(handler.target) == start)
            .map(|handler| &handler.range);
        let inside = ranges.flat_map(|range| between(range.start, range.end));
        let counts = |&insn: &Insn| {
            self.is_landmark(insn) && !matches!(self.op(insn), Op::New(_) | Op::Shuffle(_) | Op::Return(_))
        };
        let mut landmarks = inside.filter(counts);
        let only = landmarks.next().filter(|_| landmarks.next().is_none());
        let mut body = between(self.body_start(), self.body.code.end()).filter(counts);
        let is_at_edge = only.is_none() || body.all(|insn| Some(insn) == only);
        Neighbourhood { near: only.and_then(|insn| self.shadow_at(insn)).into_iter().collect(), is_at_edge }
    }

    /// The call, get or set shadow that `insn` is, or that the around advice at `insn` has replaced.
    pub(super) fn shadow_at(&self, insn: Insn) -> Option<Shadow> {
        let shadow = match self.is_around(insn) {
            true => self.moved_by(insn).and_then(|moved| self.operation_shadow(moved.method, moved.insn, moved.line)),
            false if !self.can_be_shadow(insn) => None,
            false => {
                let line = self.literal.meanings[insn].line.or_else(|| self.literal.lines().next());
                self.operation_shadow(self.method, insn, line?)
            }
        };
        Some(Shadow { at: Some(insn), ..shadow? }).filter(|_| insn + 1 != self.body_start())
    }

    /// No join point is a use of a compiler's own field, a `super` call, the entry into an inter-type body, or a
    /// code-style `proceed`.
    fn can_be_shadow(&self, insn: Insn) -> bool {
        let (program, Some(used)) = (self.roles.program, self.used(insn)) else {
            return matches!(self.op(insn), Op::MonitorEnter | Op::MonitorExit | Op::NewArray { .. });
        };
        match self.op(insn) {
            _ if matches!(names::purpose(used.name), Some(names::Purpose::Introduced | names::Purpose::Proceed)) => {
                false
            }
            Op::Invoke(invoke) if invoke.dispatch == Dispatch::Special => {
                used.name == "<init>" || used.owner == &*self.class.name
            }
            Op::Invoke(invoke) => invoke.dispatch != Dispatch::Dynamic,
            _ => (program.resolve_field(program.owner(self.method), used).traced())
                .is_none_or(|(class, field)| !program.class(class).fields[field].access.has(Access::SYNTHETIC)),
        }
    }

    fn operation_shadow(&self, method: MethodId, insn: Insn, line: u32) -> Option<Shadow> {
        let (kind, member) = self.roles.as_written(method, &self.roles.program.body(method)?.code.ops[insn])?;
        Some(Shadow { kind, member, at: Some(insn), line: Some(line) })
    }

    /// The weaver's part of a handler has the line before it. The `catch` line goes with the programmer's first instruction.
    fn handler_shadow(&self, start: Insn, first_written: Option<Insn>) -> Option<Shadow> {
        let caught = self.body.code.handlers.iter().find(|handler| handler.target == start)?.catch_type?;
        let member = WrittenMember::new(self.class.pool.class_name(caught).ok()?, "<catch>", "()V");
        Some(Shadow {
            kind: ShadowKind::Handler,
            member,
            at: Some(start),
            line: self.literal.meanings[first_written?].line,
        })
    }

    /// The shadows that the whole of this method can stand for.
    pub(super) fn enclosing_shadows(&self) -> Vec<Shadow> {
        let Some(moved) =
            self.roles.moved_operation(self.method).filter(|_| !matches!(self.literal.role, Role::Advice(_)))
        else {
            return self.body_shadows();
        };
        let shadow = self.operation_shadow(moved.method, moved.insn, moved.line);
        shadow.into_iter().map(|shadow| Shadow { at: None, ..shadow }).collect()
    }

    /// The shadows that are the whole of a method that the programmer wrote.
    fn body_shadows(&self) -> Vec<Shadow> {
        use ShadowKind::*;
        let (program, home) = (self.roles.program, self.literal.home);
        let (class, method) = (program.class(program.owner(home)), program.member(home));
        let stands_for = declarations::effective_signature(class, method).filter(|signature| signature.is_body);
        let kinds: &[ShadowKind] = match &stands_for {
            // An inter-type constructor executes in its aspect, and an inter-type field's initialiser is no join point.
            _ if method.is_constructor() && self.roles.forwards(home) => &[Initialization, PreInitialization],
            _ if names::initialises_introduced_field(&method.name) => &[],
            Some(signature) => std::slice::from_ref(&signature.kind),
            None if method.is_constructor() => &[ConstructorExecution, Initialization, PreInitialization],
            None if method.is_class_initialiser() => &[StaticInitialization],
            None if self.roles.aspects.advice(home).is_some() => &[AdviceExecution],
            None => &[MethodExecution],
        };
        let member = match &stands_for {
            Some(signature) => WrittenMember::new(&signature.owner, &signature.name, &signature.descriptor),
            None if method.is_constructor() => {
                let own = MemberRef { owner: &class.name, name: &method.name, descriptor: &method.descriptor };
                self.roles.written_constructor(program.owner(home), own)
            }
            None => WrittenMember::new(&class.name, &method.name, &method.descriptor),
        };
        kinds.iter().map(|&kind| Shadow { kind, member: member.clone(), at: None, line: None }).collect()
    }
}

//! Marks every instruction that the weaver added, working outwards from the anchors.

use super::anchors::Anchor;
use super::{Reading, Unrecognised, between};
use crate::aspectj::declarations::AdviceKind;
use crate::aspectj::names;
use crate::translation::Role;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Insn, Kind, Op, Slot};

impl Reading<'_> {
    pub(super) fn find_glue(&mut self) -> Result<(), Unrecognised> {
        for insn in self.insns() {
            match self.anchors[insn] {
                Some(Anchor::Proceed) => self.mark_proceed_state(insn),
                Some(Anchor::Convert) => self.is_glue[insn] = true,
                Some(_) => self.mark_with_operands(insn),
                None => self.is_glue[insn] |= self.loads_closure(insn) || self.body.operands.height(insn).is_none(),
            }
        }
        self.spread();
        self.find_guards()?;
        self.find_handlers();
        self.spread();
        self.mark_whole_moves();
        self.mark_merged_returns();
        self.mark_connectives();
        Ok(())
    }

    /// Marks an instruction, and all that computes its operands.
    pub(super) fn mark_with_operands(&mut self, root: Insn) {
        let mut pending = vec![root];
        let mut seen = Vec::new();
        while let Some(insn) = pending.pop() {
            if seen.contains(&insn) || self.anchors[insn] == Some(Anchor::Proceed) {
                continue;
            }
            seen.push(insn);
            self.is_glue[insn] = true;
            match *self.op(insn) {
                Op::Load(_, slot) => self.mark_temporary(slot),
                // What the programmer computed is often parked in a temporary.
                Op::Store(..) => continue,
                _ => {}
            }
            pending.extend(self.producers(insn));
        }
    }

    pub(super) fn mark_temporary(&mut self, slot: Slot) {
        self.is_temporary[usize::from(slot)] |= slot >= self.parameter_words;
    }

    /// An inlined `proceed` parks its arguments and reloads the shadow's state; the other forms take a closure.
    fn mark_proceed_state(&mut self, proceed: Insn) {
        let name = self.used(proceed).map_or("", |used| used.name);
        let producers: Vec<Insn> = self.producers(proceed).collect();
        if names::around_body(name).is_some() {
            producers.into_iter().for_each(|producer| self.mark_with_operands(producer));
        } else if names::purpose(name).is_some() {
            producers.last().into_iter().for_each(|&closure| self.mark_with_operands(closure));
        }
    }

    /// The hidden closure parameter is loaded under the line of some other statement.
    fn loads_closure(&self, insn: Insn) -> bool {
        let Op::Load(Kind::Reference, slot) = *self.op(insn) else { return false };
        let member = self.roles.program.member(self.method);
        Signature::parse(&member.descriptor).is_ok_and(|signature| {
            signature
                .slots((!member.is_static()).into())
                .any(|(at, p)| at == slot && p.descriptor == names::CLOSURE_DESCRIPTOR)
        })
    }

    fn is_named(&self, store: Insn, slot: Slot) -> bool {
        self.literal.variables.iter().any(|v| v.slot == slot && v.range.start <= store + 1 && store < v.range.end)
    }

    /// Follows temporaries: the weaver takes a fresh slot for each, so every use of one is its own.
    fn spread(&mut self) {
        loop {
            let before = (self.is_glue.clone(), self.is_temporary.clone());
            for insn in self.insns() {
                let (first, all_glue) =
                    (self.producers(insn).next(), self.producers(insn).all(|made| self.is_glue[made]));
                match *self.op(insn) {
                    Op::Load(_, slot) => self.is_glue[insn] |= self.is_temporary[usize::from(slot)],
                    Op::Store(_, slot) if self.is_temporary[usize::from(slot)] => self.is_glue[insn] = true,
                    Op::Store(_, slot) => {
                        // No compiler stores twice in a row, except to park a shadow's operands.
                        let neighbours =
                            [insn.index().checked_sub(1).map(Insn::new), Some(insn + 1)].into_iter().flatten();
                        let is_parked = neighbours.into_iter().any(|other| {
                            matches!(self.op(other), Op::Store(..))
                                && self.is_glue[other]
                                && !self.body.flow.starts_block(insn.max(other))
                        });
                        let holds_glue = all_glue && first.is_some_and(|made| self.is_machinery(made));
                        if (is_parked && self.body.operands.height(insn) > Some(0) && self.is_in_parking_run(insn)
                            || holds_glue)
                            && !self.is_named(insn, slot)
                        {
                            self.mark_temporary(slot);
                        }
                    }
                    Op::ArrayStore(_) if first.is_some_and(|array| self.is_state_array(array)) => {
                        self.mark_with_operands(insn);
                        first.into_iter().for_each(|array| self.mark_filling_of(array));
                    }
                    Op::CheckCast(_) if first.is_some_and(|made| self.is_around(made)) => {
                        self.is_glue[insn] |= self.line_starts[insn].is_none() && self.returns_object(first)
                    }
                    _ => {}
                }
            }
            if (&before.0, &before.1) == (&self.is_glue, &self.is_temporary) {
                return;
            }
        }
    }

    /// Whether the stores next to `store` lead straight on to generated code, as parked operands do.
    fn is_in_parking_run(&self, store: Insn) -> bool {
        let after = between(store, self.body.code.end()).find(|&insn| !matches!(self.op(insn), Op::Store(..)));
        after.is_some_and(|next| {
            self.is_glue[next] || matches!(self.op(next), Op::Load(..)) && self.line_starts[next].is_none()
        })
    }

    /// Whether `producer` makes something that only generated code uses.
    fn is_machinery(&self, producer: Insn) -> bool {
        self.anchors[producer] == Some(Anchor::Support) || self.loads_closure(producer)
    }

    pub(super) fn is_around(&self, insn: Insn) -> bool {
        matches!(self.anchors[insn], Some(Anchor::Advise { kind: Some(AdviceKind::Around), .. }))
    }

    fn returns_object(&self, call: Option<Insn>) -> bool {
        call.and_then(|call| self.used(call)).is_some_and(|used| used.descriptor.ends_with(")Ljava/lang/Object;"))
    }

    /// An array store is no shadow, so a temporary that is stored into holds an array that the weaver made.
    fn is_state_array(&self, producer: Insn) -> bool {
        self.is_glue[producer]
            && matches!(self.op(producer), Op::Load(..) | Op::NewArray { .. })
            && !matches!(*self.op(producer), Op::Load(_, slot) if slot < self.parameter_words)
    }

    fn mark_filling_of(&mut self, array: Insn) {
        if let Op::Load(_, slot) = *self.op(array) {
            self.mark_sources_of(slot);
        }
    }

    /// Marks what is stored in a temporary, where that is known to be the weaver's too.
    pub(super) fn mark_sources_of(&mut self, slot: Slot) {
        for store in
            self.insns().filter(|&insn| matches!(*self.op(insn), Op::Store(_, at) if at == slot)).collect::<Vec<_>>()
        {
            self.producers(store).for_each(|made| self.mark_with_operands(made));
        }
    }

    /// A generated handler stores its exception, runs only generated code, and throws it on or keeps it as a failure.
    fn find_handlers(&mut self) {
        for handler in &self.body.code.handlers {
            let (start, Op::Store(_, slot)) = (handler.target, self.op(handler.target)) else { continue };
            let mut is_anchored = false;
            for insn in between(start + 1, self.body.code.end()) {
                let names_type = |name| match self.op(insn) {
                    Op::New(class) | Op::InstanceOf(class) => self.class.pool.class_name(*class) == Ok(name),
                    _ => self.used(insn).is_some_and(|used| used.owner == name && used.name == "<init>"),
                };
                let is_soft = names_type(names::SOFT_EXCEPTION)
                    && self.line_starts[insn].is_none()
                    && !self.is_named(start, *slot);
                is_anchored |= is_soft || self.anchors[insn].is_some_and(|anchor| anchor != Anchor::Convert);
                let passes_on =
                    names_type("java/lang/RuntimeException") || names_type("java/lang/ExceptionInInitializerError");
                let is_plumbing = match self.op(insn) {
                    Op::Load(_, loaded) => loaded == slot,
                    Op::If(..) | Op::Shuffle(_) | Op::Throw | Op::Nop => true,
                    _ => is_soft || passes_on,
                };
                if !(is_plumbing || self.is_glue[insn]) || self.is_around(insn) {
                    break;
                }
                let keeps_failure = self.used(insn).is_some_and(|used| used.name == "ajc$initFailureCause");
                let jumps_past = |at: Insn| self.op(at).targets().any(|target| target > insn);
                if keeps_failure || *self.op(insn) == Op::Throw && !between(start, insn).any(jumps_past) {
                    if is_anchored
                        && (handler.catch_type.is_some() || !between(start, insn).any(|at| self.is_advice_call(at)))
                    {
                        between(start, insn + 1).for_each(|at| self.is_glue[at] = true);
                        self.handlers.push(start..=insn);
                    }
                    break;
                }
            }
        }
    }

    pub(super) fn is_advice_call(&self, insn: Insn) -> bool {
        matches!(self.anchors[insn], Some(Anchor::Advise { .. }))
    }

    /// Where all of the programmer's code, or all but one operation, has gone to another method.
    fn mark_whole_moves(&mut self) {
        if let Role::Beneath { line: Some(_) } = self.literal.role {
            let operation = self.roles.moved_operation(self.method).filter(|moved| moved.method == self.method);
            for insn in self.insns() {
                let allocates = matches!(self.op(insn), Op::New(_)) && !self.is_glue[insn] && operation.is_some();
                self.is_glue[insn] = operation.is_none_or(|moved| moved.insn != insn) && !allocates;
            }
        } else if self.insns().any(|insn| self.is_around(insn) && self.moved_by(insn).is_none()) {
            between(self.body_start(), self.body.code.end()).for_each(|insn| self.is_glue[insn] = true);
        }
    }

    /// Where the execution shadow starts: at once, or in a constructor after its `super(…)` or `this(…)`.
    pub(super) fn body_start(&self) -> Insn {
        let is_on_this =
            |insn| self.producers(insn).next().is_some_and(|receiver| matches!(self.op(receiver), Op::Load(..)));
        let is_super_call =
            |&insn: &Insn| self.used(insn).is_some_and(|used| used.name == "<init>") && is_on_this(insn);
        let is_constructor = self.roles.program.member(self.method).is_constructor();
        self.insns().find(is_super_call).filter(|_| is_constructor).map_or(Insn::new(0), |call| call + 1)
    }

    fn follows_glue(&self, insn: Insn) -> bool {
        insn > 0 && self.is_glue[insn - 1] && self.line_starts[insn].is_none()
    }

    /// Under after advice each `return` stores its value and jumps to one shared return, which has a stray line.
    fn mark_merged_returns(&mut self) {
        for insn in self.insns() {
            match *self.op(insn) {
                Op::Load(_, slot) if self.follows_glue(insn) && slot >= self.parameter_words => {
                    let next = insn + 1 + usize::from(matches!(self.op(insn + 1), Op::Shuffle(_)));
                    let is_passed_on = matches!(self.op(next), Op::Return(_) | Op::Store(..));
                    let stores =
                        self.insns().filter(|&at| matches!(*self.op(at), Op::Store(_, stored) if stored == slot));
                    let stores: Vec<Insn> = stores.collect();
                    let replaces_return = |&store: &Insn| {
                        let lands_in_glue =
                            |target: Insn| self.is_glue[target] || matches!(self.op(target), Op::Shuffle(_));
                        !self.is_named(store, slot)
                            && match self.op(store + 1) {
                                Op::Goto(target) => lands_in_glue(*target),
                                _ => store + 1 < self.body.code.end() && lands_in_glue(store + 1),
                            }
                    };
                    let is_loaded_once =
                        self.insns().filter(|&at| matches!(*self.op(at), Op::Load(_, s) if s == slot)).count() == 1;
                    if is_passed_on && is_loaded_once && stores.iter().all(replaces_return) {
                        stores.into_iter().chain([insn]).for_each(|at| self.is_glue[at] = true);
                        if matches!(self.op(next), Op::Store(..)) && !self.body.flow.starts_block(next) {
                            between(insn, next + 1).for_each(|at| self.is_glue[at] = true);
                        }
                    }
                }
                Op::Return(None) => self.is_glue[insn] |= self.follows_glue(insn),
                Op::Return(Some(_)) => {
                    self.is_glue[insn] |=
                        self.producers(insn).all(|made| self.is_glue[made] && matches!(self.op(made), Op::Load(..)));
                }
                // `returning` takes a copy of the result.
                Op::Shuffle(_) => {
                    self.is_glue[insn] |=
                        insn + 1 < self.body.code.end() && self.is_glue[insn + 1] && self.line_starts[insn].is_none()
                }
                _ => {}
            }
        }
    }

    /// Jumps and padding between generated pieces. They make no node, but must not count as a line that ran.
    fn mark_connectives(&mut self) {
        for insn in self.insns() {
            let precedes_handler = self.handlers.iter().any(|handler| *handler.start() == insn + 1);
            self.is_glue[insn] |= match self.op(insn) {
                Op::Nop => true,
                Op::Goto(_) => self.follows_glue(insn) || precedes_handler && self.line_starts[insn].is_none(),
                Op::Shuffle(_) | Op::Return(None) => self.follows_glue(insn),
                _ => false,
            } || self.literal.meanings[insn].line.is_none()
                && !matches!(self.literal.role, Role::Beneath { line: Some(_) });
        }
    }

    /// Advice on a whole body copies the parameters first, under whatever line is in force.
    pub(super) fn mark_parameter_copies(&mut self) {
        let mut insn = self.body_start();
        while let (Op::Load(_, from), Op::Store(..)) = (self.op(insn), self.op(insn + 1)) {
            let Op::Store(_, to) = *self.op(insn + 1) else { break };
            if *from >= self.parameter_words
                || self.is_named(insn + 1, to)
                || self.line_starts[insn].is_some() && !self.is_glue[insn + 1]
            {
                break;
            }
            (self.is_glue[insn], self.is_glue[insn + 1]) = (true, true);
            insn += 2;
        }
    }
}

//! Turns what recovery has found into the meaning of each instruction.

use super::anchors::Anchor;
use super::idioms::Guard;
use super::{AdviceCall, Recovery, between};
use crate::catalog::PointcutScope;
use crate::declarations::{AdviceKind, ShadowKind};
use crate::names;
use ddst_answer::LineKind;
use ddst_bytecode::{Insn, Literal, Op};
use ddst_program::translation::{
    Act, Application, ApplicationId, Author, Control, Declaration, DeclaredAt, Meaning, Softening, Translation,
};
use ddst_program::{Line, dotted};
use index_vec::IndexVec;

impl Recovery<'_> {
    pub(super) fn translate(&self, calls: &[AdviceCall]) -> Translation {
        let mut translation = self.literal.clone();
        let writer = if self.is_in_accessor() { Author::Accessor } else { Author::Programmer };
        for insn in self.insns() {
            translation.meanings[insn] = self.meaning(insn, writer);
        }
        for guard in self.guards.iter().filter(|guard| matches!(self.anchors[guard.action], Some(Anchor::EnterFlow(_))))
        {
            place_guard(&mut translation, guard, None, Control::Flow);
        }
        for call in calls {
            self.place_advice_call(&mut translation, call, calls);
        }
        for handler in &self.handlers {
            self.place_handler(&mut translation, *handler.start(), *handler.end());
        }
        self.detach_cached_annotations(&mut translation);
        // A local's scope starts at the programmer's next instruction, and advice may have come in before that.
        for variable in &mut translation.variables {
            let glue = between(Insn::new(0), variable.range.start).rev().take_while(|&insn| self.is_glue[insn]);
            variable.range.start = glue.last().unwrap_or(variable.range.start);
        }
        translation
    }

    /// An annotation is looked up and cached at the first join point that binds it. Later join points must not depend
    /// on that one, so the look-up is control dependent on nothing.
    fn detach_cached_annotations(&self, translation: &mut Translation) {
        let uses = self.insns().filter(|&insn| self.used(insn).is_some_and(|used| names::caches_annotation(used.name)));
        let uses: Vec<Insn> = uses.collect();
        for pair in uses.windows(2).filter(|pair| matches!(self.op(pair[1]), Op::Put(_))) {
            between(pair[0], pair[1]).for_each(|insn| translation.meanings[insn].control = Control::Nothing);
        }
    }

    /// Whether this is, or was moved from, a method that a compiler made to reach a member. Its lines are made up.
    fn is_in_accessor(&self) -> bool {
        self.roles.is_made_up(self.literal.home)
    }

    fn meaning(&self, insn: Insn, writer: Author) -> Meaning {
        let author = match self.anchors[insn] {
            Some(Anchor::Initialise) => Author::Accessor,
            // A slice through an annotation that the weaver has fetched needs a node that says which one it was.
            _ if self.is_glue[insn] && self.used(insn).is_some_and(|used| used.name == "getAnnotation") => {
                Author::Accessor
            }
            _ if self.is_glue[insn] => Author::Carrier,
            _ => writer,
        };
        let act = match self.anchors[insn] {
            Some(Anchor::Proceed) => Act::Proceed { arguments: self.argument_array(insn) },
            Some(Anchor::EnterFlow(flow)) => Act::EnterFlow(flow),
            Some(Anchor::LeaveFlow(flow)) => Act::LeaveFlow(flow),
            Some(Anchor::TestFlow(flow)) => Act::TestFlow(flow),
            _ => Act::Plain,
        };
        Meaning { act, ..Meaning::by(author, self.line_of(insn)) }
    }

    /// The temporary whose elements an inlined `proceed(Object[])` passes on.
    fn argument_array(&self, proceed: Insn) -> Option<ddst_bytecode::Slot> {
        let run = between(Insn::new(0), proceed).rev().take_while(|&insn| self.is_glue[insn]);
        run.filter(|&insn| matches!(self.op(insn), Op::ArrayLoad(_))).find_map(|element| {
            match self.op(self.producers(element).next()?) {
                Op::Load(_, slot) => Some(*slot),
                _ => None,
            }
        })
    }

    fn place_advice_call(&self, translation: &mut Translation, call: &AdviceCall, all: &[AdviceCall]) {
        let id = translation.applications.push(self.application(call));
        let at = call.shadow.at.filter(|_| !self.is_in_accessor());
        let join_point = if at.is_some() { Control::JoinPoint } else { Control::Entry };
        place_guard(translation, &call.guard, Some(id), join_point);
        let meanings = &mut translation.meanings;
        meanings[call.guard.start].follows_throw = call.kind == Some(AdviceKind::AfterThrowing);
        meanings[call.guard.action].act = Act::Advise(id);
        if let Some(bypass) = call.guard.bypass {
            meanings[bypass].act = Act::Bypass(id);
        }
        self.place_bound_constants(meanings, call, id);
        let Some(at) = at else { return };
        if call.beneath.is_some() {
            [call.guard.action, call.guard.last()].into_iter().for_each(|insn| meanings[insn].line = call.shadow.line);
        }
        let starts = all.iter().filter(|other| other.shadow.at == Some(at)).map(|other| other.guard.start);
        let is_handler = call.shadow.kind == ShadowKind::Handler;
        let first = starts.chain((!is_handler).then_some(at)).min().unwrap_or(at);
        meanings[first].opens_join_point = call.shadow.line;
        if !self.is_around(at) {
            meanings[at].control = Control::JoinPoint;
        }
    }

    /// For `@annotation(Priced(tier))` the weaver copies the element's value into the code. That instruction makes a
    /// node, so that a slice through the value can list the annotation.
    fn place_bound_constants(&self, meanings: &mut IndexVec<Insn, Meaning>, call: &AdviceCall, id: ApplicationId) {
        let tests = call.guard.branches.iter().flat_map(|&branch| self.producers(branch));
        let takers = tests.filter(|&test| self.used(test).is_some_and(|used| !names::is_runtime(used.owner)));
        for operand in takers.chain([call.guard.action]).flat_map(|taker| self.producers(taker)) {
            let is_value = match *self.op(operand) {
                Op::Push(Literal::Pooled(_, constant)) => self.class.pool.class_name(constant).is_err(),
                Op::Push(literal) => literal != Literal::Null,
                Op::Get(_) => self.used(operand).is_some_and(|field| names::purpose(field.name).is_none()),
                _ => false,
            };
            if is_value && self.is_glue[operand] {
                (meanings[operand].author, meanings[operand].act) = (Author::Accessor, Act::BindConstant(id));
            }
        }
    }

    fn application(&self, call: &AdviceCall) -> Application {
        let (program, aspects) = (self.roles.program, self.roles.aspects);
        let constructs = call.shadow.kind == ShadowKind::ConstructorCall;
        let placed = Application {
            at: call.shadow.at,
            beneath: call.beneath,
            member: call.shadow.member.clone(),
            constructs,
            ..Application::default()
        };
        let Some(advice) = call.advice.and_then(|method| aspects.advice(method)) else {
            let aspect = dotted(&call.aspect);
            let doubt = format!(
                "the aspect {aspect} is not in the trace, so the lines of its advice and pointcuts are missing"
            );
            return Application { doubt: Some(doubt), ..placed };
        };
        let expansion =
            aspects.expand(program, &advice.declared.pointcut, self.pointcut_scope(advice.method, &call.aspect));
        let mut tests = expansion.named.clone();
        let header = Declaration { kind: LineKind::Pointcut, ..advice.declaration(program, aspects) };
        tests.extend(
            expansion.own_tests.iter().map(|&line| Declaration { place: DeclaredAt::Line(line), ..header.clone() }),
        );
        if tests.is_empty() {
            tests.push(header);
        }
        let doubt = expansion.unresolved.first().map(|(owner, name)| {
            let owner = owner.as_ref().map(|owner| dotted(owner) + ".").unwrap_or_default();
            format!("the class that declares the pointcut {owner}{name} is not in the trace, so its line is missing")
        });
        // Which of a constructor's own shadows an advice is at makes no difference to a slice.
        let rival = call.rivals.iter().find(|rival| rival.at != call.shadow.at);
        let doubt = doubt.or_else(|| Some(call.doubt_about(rival?, &advice.member(program), &self.literal.member)));
        Application { advice: Some(advice.method), pointcuts: expansion.named, tests, doubt, ..placed }
    }

    fn place_handler(&self, translation: &mut Translation, start: Insn, last: Insn) {
        translation.generated_handlers.push(start);
        for insn in between(start, last + 1).filter(|&insn| *self.op(insn) == Op::Throw) {
            let is_wrapped = self.producers(insn).any(|made| matches!(self.op(made), Op::New(_)));
            translation.meanings[insn].act =
                if is_wrapped { Act::Soften(translation.softenings.len() as u32) } else { Act::Rethrow };
            if is_wrapped {
                translation.softenings.push(self.softening(start));
            }
        }
    }

    /// The `declare soft`s that can have made the handler at `start`.
    fn softening(&self, start: Insn) -> Softening {
        let (program, aspects) = (self.roles.program, self.roles.aspects);
        let handlers = || self.body.code.handlers.iter().filter(|handler| handler.target == start);
        let caught =
            handlers().find_map(|handler| self.class.pool.class_name(handler.catch_type?).ok()).unwrap_or_default();
        let covered = handlers().flat_map(|handler| between(handler.range.start, handler.range.end));
        let shadows: Vec<_> = covered
            .filter(|&insn| !self.is_glue[insn] || self.is_around(insn))
            .filter_map(|insn| self.shadow_at(insn))
            .collect();
        let shadows = [shadows, self.enclosing_shadows()].concat();

        let mut declarations = Vec::new();
        for (aspect, declared) in aspects.all() {
            for soften in &declared.softens {
                let scope = PointcutScope { class: aspect, concrete: aspect };
                let picks_out =
                    |shadow: &super::Shadow| self.matcher(shadow).applies(&soften.pointcut, scope) != Some(false);
                let is_type = soften.exception.matches(&format!("L{caught};"), &|name| Some(vec![name.to_owned()]))
                    != Some(false);
                if let Some(number) = soften.line.filter(|_| is_type && shadows.iter().any(picks_out)) {
                    let place = DeclaredAt::Line(Line { file: program.classes[aspect].file, number });
                    declarations.push(Declaration::new(
                        place,
                        LineKind::Declaration,
                        dotted(&program.class(aspect).name),
                    ));
                    declarations.extend(aspects.expand(program, &soften.pointcut, scope).named);
                }
            }
        }
        let doubt = declarations.is_empty().then(|| {
            let wrapper = dotted(names::SOFT_EXCEPTION);
            format!(
                "the aspect that softens {} to {wrapper} is not in the trace, so its `declare soft` is missing",
                dotted(caught)
            )
        });
        Softening { declarations, doubt }
    }
}

/// Puts a residue and its action under one `ph_decision`.
fn place_guard(translation: &mut Translation, guard: &Guard, application: Option<ApplicationId>, under: Control) {
    let meanings = &mut translation.meanings;
    meanings[guard.start].opens_advice = Some(under);
    between(guard.start, guard.last() + 1).for_each(|insn| meanings[insn].control = Control::Decision);
    guard.branches.iter().for_each(|&branch| meanings[branch].act = Act::Residue(application));
}

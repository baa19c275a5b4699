//! The methods that around advice adds to a class: moved bodies, and inlined copies of the advice.
//!
//! Their names say neither where they came from nor what they copy, so both are found from who calls them.

use crate::catalog::AdviceInfo;
use crate::declarations::{self, AdviceKind, ShadowKind};
use crate::names;
use crate::roles::{ANY_ARRAY, Roles};
use ddst_bytecode::descriptor::{Signature, class_name, result_of};
use ddst_bytecode::{Access, Insn, Member, MemberRef, Op};
use ddst_program::{ClassId, MethodId};
use rustc_hash::FxHashMap;

/// More around advice than this at one shadow means that the class is malformed.
const MAX_NESTING: usize = 200;
/// How the parameters of a moved body end if some advice uses `thisJoinPoint`.
const JOIN_POINT_PARAMETER: &str = "Lorg/aspectj/lang/JoinPoint;)";

/// This is the one call, get or set that an around advice has moved to a method of its own.
#[derive(Debug, Clone, Copy)]
pub struct MovedOperation {
    pub method: MethodId,
    pub insn: Insn,
    pub line: u32,
}

/// This indexes one class's moved bodies and inlined copies of advice, by the number that ends their names.
#[derive(Debug, Default)]
pub struct Moves {
    methods: FxHashMap<u32, MethodId>,
    /// For each body, the method that holds its shadow.
    callers: FxHashMap<u32, MethodId>,
}

impl Moves {
    pub(crate) fn of(roles: Roles<'_>, class: ClassId) -> Moves {
        let mut moves = Moves::default();
        for method in roles.program.methods_of(class) {
            moves.methods.extend(moved(roles.program.member(method)).map(|body| (body.number, method)));
            moves.callers.extend(roles.operands(method).filter_map(number_beneath).map(|number| (number, method)));
        }
        moves
    }
}

/// A programmer may use such a name too. ajc then marks that method as synthetic as well, but keeps its line.
pub fn moved(method: &Member) -> Option<names::AroundBody<'_>> {
    let is_generated = method.access.has(Access::SYNTHETIC) || names::purpose(&method.name).is_some();
    names::around_body(&method.name).filter(|_| is_generated && declarations::declaration_line(method).is_none())
}

/// The number of the body that lies beneath the around advice that `used` starts: its copy, or its closure.
pub fn number_beneath(used: MemberRef<'_>) -> Option<u32> {
    let copy = names::around_body(used.name).filter(|body| body.is_advice).map(|body| body.number);
    copy.or(names::closure_number(used.owner))?.checked_sub(1)
}

impl<'a> Roles<'a> {
    pub fn numbered(self, class: ClassId, number: u32) -> Option<MethodId> {
        self.aspects.moves(self.program, class)?.methods.get(&number).copied()
    }

    /// The method that holds the shadow from which an `_aroundBody` was moved.
    fn caller_of_body(self, body: MethodId) -> Option<MethodId> {
        let number = moved(self.program.member(body))?.number;
        self.aspects.moves(self.program, self.program.owner(body))?.callers.get(&number).copied()
    }

    /// The method that the programmer wrote a moved body in.
    pub fn home(self, body: MethodId) -> Option<MethodId> {
        let callers = std::iter::successors(Some(body), |&method| self.caller_of_body(method));
        callers.take(MAX_NESTING).last().filter(|&home| home != body)
    }

    /// Whether one of the methods from which `body` was moved calls the method `callee`.
    pub fn is_called_around(self, body: MethodId, callee: MethodId) -> bool {
        let callee = self.program.member(callee);
        let callers = std::iter::successors(self.caller_of_body(body), |&method| self.caller_of_body(method));
        let mut used = callers.take(MAX_NESTING).flat_map(|caller| self.operands(caller));
        used.any(|used| (used.name, used.descriptor) == (&*callee.name, &*callee.descriptor))
    }

    /// The operation at the bottom of `body`, if its shadow is a call, get or set and not a whole method.
    pub fn moved_operation(self, body: MethodId) -> Option<MovedOperation> {
        let member = moved(self.program.member(body))?.member;
        let layers: Vec<MethodId> =
            std::iter::successors(Some(body), |&outer| self.inner_body(outer)).take(MAX_NESTING).collect();
        let method = *layers.last()?;
        let code = &self.program.body(method)?.code;
        // What lies beneath a constructor's call gives the new object. The weaver makes closures and arrays there too.
        let result = result_of(&self.program.member(method).descriptor);
        let is_the_member = |op: &Op| match self.as_written(method, op) {
            Some((ShadowKind::ConstructorCall, made)) if made.owner == ANY_ARRAY => {
                member == "init$" && result.starts_with('[')
            }
            Some((ShadowKind::ConstructorCall, made)) => member == "init$" && class_name(result) == Some(&made.owner),
            written => written.is_some_and(|(_, it)| it.name == member && !names::keeps_books(&it.owner)),
        };
        let insn = if result.starts_with('[') && member == "init$" {
            code.ops.rposition(is_the_member)?
        } else {
            code.ops.position(is_the_member)?
        };
        let starts = code.line_starts();
        let line = starts[..insn + 1].iter().rev().chain(&starts[insn..]).find_map(|line| *line)?;

        // A method can be nothing but a call of its namesake. Its moved body then loads the operands
        // under a line, or has left no such line behind; a moved call does neither.
        let loads_under_line = |layer: &MethodId| {
            let Some(code) = self.program.body(*layer).map(|body| &body.code) else { return false };
            code.line_starts()
                .iter()
                .zip(&code.ops)
                .any(|(start, op)| *start == Some(line) && matches!(op, Op::Load(..) | Op::Push(_)))
        };
        let is_statement = !self.could_be_whole(body, member)
            || self.takes_operands(method, insn)
                && !layers.iter().any(loads_under_line)
                && self.is_called_on_line(body, line);
        let introduced = self.home(body).filter(|_| line <= 1).and_then(|home| self.introduction_line(home));
        is_statement.then_some(MovedOperation { method, insn, line: introduced.unwrap_or(line) })
    }

    /// Whether a moved body has a parameter for each operand of `insn`, after the `this` of its shadow.
    fn takes_operands(self, body: MethodId, insn: Insn) -> bool {
        let descriptor = self.program.member(body).descriptor.replace(JOIN_POINT_PARAMETER, ")");
        let parameters = Signature::parse(&descriptor).map_or(0, |signature| signature.parameters.len());
        let operands = self.program.body(body).map_or(0, |code| code.operands.of_insn(insn).len());
        self.home(body).map(|home| self.program.member(home)).is_some_and(|home| {
            parameters == operands + usize::from(!home.is_static())
                || crate::is_introduction(home) && parameters == operands + 1
        })
    }

    /// The next body of the same shadow. Such bodies are numbered in a row, innermost first, and take the same state.
    fn inner_body(self, outer: MethodId) -> Option<MethodId> {
        let shape = |method| {
            let member = self.program.member(method);
            Some((names::around_body(&member.name)?.member, member.descriptor.replace(JOIN_POINT_PARAMETER, ")")))
        };
        let number = names::around_body(&self.program.member(outer).name)?.number.checked_sub(2)?;
        self.operands(outer).find(|&used| number_beneath(used) == Some(number))?;
        self.numbered(self.program.owner(outer), number).filter(|&inner| shape(inner) == shape(outer))
    }

    fn is_called_on_line(self, body: MethodId, line: u32) -> bool {
        let callers = std::iter::successors(self.caller_of_body(body), |&method| self.caller_of_body(method));
        let has_line = |caller| {
            self.program
                .body(caller)
                .is_some_and(|caller_body| caller_body.code.line_starts().raw.contains(&Some(line)))
        };
        callers.take(MAX_NESTING).any(has_line)
    }

    /// Whether `body` has the name and the parameters that the execution of its home method would give it.
    fn could_be_whole(self, body: MethodId, name: &str) -> bool {
        let Some(home) = self.home(body) else { return false };
        let (member, class) = (self.program.member(home), self.program.class(self.program.owner(home)));
        let this = if member.is_static() { String::new() } else { format!("L{};", class.name) };
        let descriptor = self.program.member(body).descriptor.replace(JOIN_POINT_PARAMETER, ")");
        member.name.replace("<init>", "init$").ends_with(name)
            && descriptor == format!("({this}{}", &member.descriptor[1..])
    }

    /// The around advice that a `$advice` method copies. Nothing names it, so it is found by its aspect and its lines.
    pub fn copied_advice(self, copy: MethodId) -> Option<AdviceInfo<'a>> {
        let (descriptor, copied_lines) = (&self.program.member(copy).descriptor, self.lines(copy));
        let parameters = Signature::parse(descriptor).ok()?.parameters;
        let classes = parameters.iter().rev().filter_map(|parameter| class_name(parameter.descriptor));
        let aspects = classes.filter_map(|name| self.program.find_class(self.program.owner(copy), name));
        let advice = aspects
            .flat_map(|aspect| self.program.lineage(aspect))
            .flat_map(|aspect| self.aspects.advice_in(self.program, aspect));
        let fitting = advice.filter(|advice| {
            advice.kind() == AdviceKind::Around
                && descriptor.ends_with(&self.program.member(advice.method).descriptor[1..])
        });
        let size = |method| self.program.body(method).map_or(0, |body| body.code.ops.len());
        fitting.min_by_key(|advice| {
            (
                self.lines(advice.method).symmetric_difference(&copied_lines).count(),
                size(advice.method).abs_diff(size(copy)),
            )
        })
    }
}

//! What a whole method is to the source: the programmer's, a moved or copied piece of one, or generated.

use super::catalog::{AdviceInfo, Aspects, Stated};
use super::declarations::{self, AdviceKind, IntroductionKind, ShadowKind};
use super::names::{self, Purpose};
use crate::answer::LineKind;
use crate::program::{ClassId, Line, MethodId, Program, dotted};
use crate::translation::{Author, Declaration, FieldUse, Place, Role, Translation};
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_bytecode::{Access, Insn, MemberRef, Op};

/// More around advice than this at one shadow means that the class is malformed.
const MAX_NESTING: usize = 200;
/// How the parameters of a moved body end if some advice uses `thisJoinPoint`.
const JOIN_POINT_PARAMETER: &str = "Lorg/aspectj/lang/JoinPoint;)";

/// The one call, get or set that an around advice has moved to a method of its own.
#[derive(Debug, Clone, Copy)]
pub struct MovedOperation {
    pub method: MethodId,
    pub insn: Insn,
    pub line: u32,
}

#[derive(Clone, Copy)]
pub struct Roles<'a> {
    pub program: &'a Program,
    pub aspects: &'a Aspects,
}

impl<'a> Roles<'a> {
    /// The member that an instruction of `method` names.
    pub fn operand(self, method: MethodId, op: &Op) -> Option<MemberRef<'a>> {
        let pool = &self.program.class(self.program.owner(method)).pool;
        match op {
            Op::Invoke(invoke) => pool.member(invoke.method).ok(),
            Op::Get(access) | Op::Put(access) => pool.member(access.field).ok(),
            _ => None,
        }
    }

    fn operands(self, method: MethodId) -> impl Iterator<Item = MemberRef<'a>> {
        self.program
            .body(method)
            .into_iter()
            .flat_map(|body| &body.code.ops)
            .filter_map(move |op| self.operand(method, op))
    }

    /// The member and the shadow kind that a call, get or set has in the source.
    pub fn as_written(self, method: MethodId, op: &Op) -> Option<(ShadowKind, [String; 3])> {
        let used = self.operand(method, op)?;
        let callee = self.program.resolve_method(self.program.owner(method), used).traced();
        let stands_for = callee.and_then(|callee| {
            declarations::effective_signature(
                self.program.class(self.program.owner(callee)),
                self.program.member(callee),
            )
        });
        if let Some(signature) = stands_for.filter(|signature| !signature.is_body) {
            return Some((signature.kind, [signature.owner, signature.name, signature.descriptor]));
        }
        let field = names::accessed_field(used.name);
        let (kind, descriptor) = match (op, field) {
            (Op::Get(_), _) => (ShadowKind::FieldGet, used.descriptor),
            (Op::Put(_), _) => (ShadowKind::FieldSet, used.descriptor),
            (_, Some(_)) => match Signature::parse(used.descriptor).ok()? {
                Signature { result: "V", parameters } => (ShadowKind::FieldSet, parameters.last()?.descriptor),
                Signature { result, .. } => (ShadowKind::FieldGet, result),
            },
            _ if used.name == "<init>" => (ShadowKind::ConstructorCall, used.descriptor),
            _ => (ShadowKind::MethodCall, used.descriptor),
        };
        let unwrapped = names::purpose(used.name).and_then(|_| used.name.rsplit('$').next());
        Some((kind, [used.owner, field.or(unwrapped).unwrap_or(used.name), descriptor].map(str::to_owned)))
    }

    pub fn numbered_body(self, class: ClassId, number: u32) -> Option<MethodId> {
        let has_number = |name| names::around_body(name).is_some_and(|body| body.number == number && !body.is_advice);
        self.program.methods_of(class).find(|&method| has_number(&self.program.member(method).name))
    }

    /// The number of the body that lies beneath the around advice that `used` starts: its copy, or its closure.
    pub fn body_beneath(used: MemberRef<'_>) -> Option<u32> {
        let copy = names::around_body(used.name).filter(|body| body.is_advice).map(|body| body.number);
        copy.or(names::closure_number(used.owner))?.checked_sub(1)
    }

    /// The method that holds the shadow from which an `_aroundBody` was moved.
    fn caller_of_body(self, body: MethodId) -> Option<MethodId> {
        let number = names::around_body(&self.program.member(body).name)?.number;
        let mut siblings = self.program.methods_of(self.program.owner(body));
        siblings.find(|&sibling| self.operands(sibling).any(|used| Roles::body_beneath(used) == Some(number)))
    }

    fn home(self, body: MethodId) -> Option<MethodId> {
        let callers = std::iter::successors(Some(body), |&method| self.caller_of_body(method));
        callers.take(MAX_NESTING).last().filter(|&home| home != body)
    }

    /// The operation at the bottom of `body`, if its shadow is a call, get or set and not a whole method.
    pub fn moved_operation(self, body: MethodId) -> Option<MovedOperation> {
        let member = names::around_body(&self.program.member(body).name)?.member;
        let layers: Vec<MethodId> =
            std::iter::successors(Some(body), |&outer| self.inner_body(outer)).take(MAX_NESTING).collect();
        let method = *layers.last()?;
        let code = &self.program.body(method)?.code;
        let is_the_member = |op: &Op| {
            self.as_written(method, op).is_some_and(|(_, [_, name, _])| name.replace("<init>", "init$") == member)
        };
        let insn = code.ops.position(is_the_member)?;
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
            || !layers.iter().any(loads_under_line) && self.is_called_on_line(body, line);
        is_statement.then_some(MovedOperation { method, insn, line })
    }

    /// The next body of the same shadow. Such bodies are numbered in a row, innermost first, and take the same state.
    fn inner_body(self, outer: MethodId) -> Option<MethodId> {
        let shape = |method| {
            let member = self.program.member(method);
            Some((names::around_body(&member.name)?.member, member.descriptor.replace(JOIN_POINT_PARAMETER, ")")))
        };
        let number = names::around_body(&self.program.member(outer).name)?.number.checked_sub(2)?;
        self.operands(outer).find(|&used| Roles::body_beneath(used) == Some(number))?;
        self.numbered_body(self.program.owner(outer), number).filter(|&inner| shape(inner) == shape(outer))
    }

    fn is_called_on_line(self, body: MethodId, line: u32) -> bool {
        let callers = std::iter::successors(self.caller_of_body(body), |&method| self.caller_of_body(method));
        let has_line =
            |caller| self.program.body(caller).is_some_and(|own| own.code.line_starts().raw.contains(&Some(line)));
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
        let lines = |method| {
            let starts = self.program.body(method).map(|body| body.code.line_starts()).unwrap_or_default();
            starts.into_iter().flatten().collect::<std::collections::BTreeSet<u32>>()
        };
        let (descriptor, copied_lines) = (&self.program.member(copy).descriptor, lines(copy));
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
            (lines(advice.method).symmetric_difference(&copied_lines).count(), size(advice.method).abs_diff(size(copy)))
        })
    }

    /// Sets everything about `translation` that concerns the method as a whole. False if it is not recognised.
    pub fn describe(self, method: MethodId, translation: &mut Translation) -> bool {
        let (program, member) = (self.program, self.program.member(method));
        let owner = program.owner(method);
        let role = match (names::around_body(&member.name), names::purpose(&member.name)) {
            _ if self.is_carrier_class(owner) => Role::Generated(Author::Carrier),
            (Some(body), _) if member.access.has(Access::SYNTHETIC) => {
                return self.describe_moved(method, body.is_advice, translation);
            }
            _ if self.aspects.advice(method).is_some() => Role::Advice(method),
            (_, Some(Purpose::Advice)) => return false,
            (_, Some(Purpose::Proceed)) => Role::Generated(Author::Carrier),
            (_, Some(Purpose::Test)) => return self.describe_test(method, translation),
            (_, Some(Purpose::Introduced)) => return self.describe_introduced(method, translation),
            (_, Some(Purpose::Access)) => Role::Generated(Author::Accessor),
            (_, Some(Purpose::Bookkeeping)) => Role::LookUp,
            _ if self.is_look_up(method) => Role::LookUp,
            _ if self.is_forwarder(method) => Role::Generated(Author::Accessor),
            _ => Role::Plain,
        };
        translation.role = role;
        match self.aspects.advice(method) {
            Some(advice) => {
                let stated = Stated { class: advice.aspect, concrete: advice.aspect };
                translation.member = advice.member(program);
                translation.is_in_advice = true;
                translation.declarations = self.aspects.expand(program, &advice.declared.pointcut, stated).named;
                translation.declarations.insert(0, advice.declaration(program));
            }
            None if role == Role::Plain => {
                translation.declarations.extend(entry_declaration(program, method, translation))
            }
            None => {}
        }
        true
    }

    /// Gives locals and fields the names that they have in the source.
    pub fn name_variables(self, method: MethodId, translation: &mut Translation) {
        let member = self.program.member(method);
        translation.this = match translation.role {
            Role::Advice(advice) if advice != method => {
                let own =
                    Signature::parse(&self.program.member(advice).descriptor).map_or(0, |own| own.parameter_words());
                Signature::parse(&member.descriptor).ok().and_then(|copy| copy.parameter_words().checked_sub(own + 1))
            }
            Role::Beneath { .. } => (!self.program.member(translation.home).is_static()).then_some(0),
            _ => translation.this,
        };
        for variable in translation
            .variables
            .iter_mut()
            .filter(|variable| matches!(&*variable.name, "ajc$this" | "ajc$this_" | "ajc$aspectInstance"))
        {
            let is_this = &*variable.name == "ajc$this_" || translation.this == Some(variable.slot);
            variable.name = if is_this { "this".into() } else { variable.name.clone() };
        }
        translation.variables.retain(|variable| !variable.name.starts_with("ajc$"));
        for (insn, op) in self.program.body(method).into_iter().flat_map(|body| body.code.ops.iter_enumerated()) {
            if self.operand(method, op).is_some_and(|used| names::accessed_field(used.name).is_some()) {
                let used =
                    self.as_written(method, op).map(|(_, [_, name, descriptor])| FieldUse { insn, name, descriptor });
                translation.field_uses.extend(used);
            }
        }
    }

    fn is_carrier_class(self, class: ClassId) -> bool {
        let class = self.program.class(class);
        names::is_runtime(&class.name) || class.super_name.as_deref() == Some(names::CLOSURE)
    }

    fn is_look_up(self, method: MethodId) -> bool {
        let member = self.program.member(method);
        let reads_instance = |used: MemberRef<'_>| names::purpose(used.name) == Some(Purpose::Bookkeeping);
        matches!(&*member.name, "aspectOf" | "hasAspect" | "getWithinTypeName")
            && member.is_static() == (&*member.name != "getWithinTypeName")
            && (declarations::is_weaver_synthetic(member) || self.operands(method).any(reads_instance))
    }

    /// A method that only passes a call on: to an inter-type body, to a mixin, or as javac's bridges and accessors do.
    fn is_forwarder(self, method: MethodId) -> bool {
        let member = self.program.member(method);
        let forwards = |used: MemberRef<'_>| {
            ["ajc$interMethod$", "ajc$postInterConstructor$", "ajc$instance$"]
                .iter()
                .any(|prefix| used.name.starts_with(prefix))
        };
        let is_advised = |used: MemberRef<'_>| names::is_aspect_look_up(used.name);
        let is_compilers = member.access.has(Access::SYNTHETIC)
            && (member.access.has(Access::BRIDGE) || member.name.starts_with("access$"));
        let is_woven = declarations::is_woven(self.program.class(self.program.owner(method)));
        let has_made_up_lines = || {
            self.program
                .body(method)
                .is_some_and(|body| body.code.line_starts().iter().flatten().all(|&line| line == 1))
        };
        (is_compilers || is_woven && self.operands(method).any(forwards) && has_made_up_lines())
            && !self.operands(method).any(is_advised)
    }

    fn describe_moved(self, method: MethodId, is_advice: bool, translation: &mut Translation) -> bool {
        let home = if is_advice { self.copied_advice(method).map(|advice| advice.method) } else { self.home(method) };
        let Some(home) = home.filter(|&home| names::around_body(&self.program.member(home).name).is_none()) else {
            return false;
        };
        let mut original = Translation::literal(self.program, home);
        if !self.describe(home, &mut original) {
            return false;
        }
        let line = self.moved_operation(method).filter(|_| !is_advice).map(|moved| moved.line);
        translation.role = if is_advice { original.role } else { Role::Beneath { line } };
        (translation.member, translation.file, translation.home) = (original.member, original.file, home);
        (translation.is_in_advice, translation.declarations) = (original.is_in_advice, original.declarations);
        true
    }

    fn describe_test(self, method: MethodId, translation: &mut Translation) -> bool {
        let place =
            self.aspects.test_place(self.program, self.program.owner(method), &self.program.member(method).name);
        let Some((line, member)) = place else { return false };
        (translation.role, translation.member) = (Role::Test, member);
        translation.meanings.iter_mut().for_each(|meaning| meaning.line = Some(line));
        true
    }

    fn describe_introduced(self, method: MethodId, translation: &mut Translation) -> bool {
        let member = self.program.member(method);
        let (word, rest) = member.name["ajc$".len()..].split_once('$').unwrap_or_default();
        let introductions =
            self.aspects.declared_in(self.program.owner(method)).into_iter().flat_map(|d| &d.introductions);
        let mut candidates = introductions.filter(|introduction| {
            let target = introduction.target.replace('/', "_");
            match introduction.kind {
                IntroductionKind::Constructor => word.ends_with("Constructor") && rest.ends_with(&target),
                IntroductionKind::Method => {
                    word == "interMethod" && rest.ends_with(&format!("{target}${}", introduction.name))
                }
                IntroductionKind::Field => {
                    word == "interFieldInit" && rest.ends_with(&format!("{target}${}", introduction.name))
                }
            }
        });
        let parameters = |descriptor: &'a str| descriptor[1..].split(')').next().unwrap_or_default();
        let own_line = declarations::declaration_line(member);
        let same_overload = candidates.clone().filter(|other| {
            other.kind == IntroductionKind::Field
                || parameters(&member.descriptor).ends_with(parameters(&other.descriptor))
        });
        let Some(found) = same_overload.max_by_key(|other| other.descriptor.len()).or(candidates.next()) else {
            return false;
        };
        let name = if found.kind == IntroductionKind::Constructor { "<init>" } else { &found.name };
        translation.member = format!("{}.{name}", dotted(&found.target));
        let line = own_line.or(found.line);
        if word == "preInterConstructor" || translation.lines().all(|number| number <= 1) {
            translation.meanings.iter_mut().for_each(|meaning| meaning.line = line);
        }
        let place =
            line.filter(|_| found.kind != IntroductionKind::Field).map(|number| Place::Line(translation.line(number)));
        translation.declarations.extend(place.map(|place| Declaration {
            place,
            kind: LineKind::Entry,
            member: translation.member.clone(),
        }));
        true
    }
}

/// A method's declaration line: ajc records it, and otherwise the source may give it.
pub fn entry_declaration(program: &Program, method: MethodId, translation: &Translation) -> Option<Declaration> {
    let member = program.member(method);
    let place = match declarations::declaration_line(member) {
        _ if member.is_class_initialiser()
            || member.access.has(Access::SYNTHETIC)
            || member.name.starts_with("ajc$") =>
        {
            return None;
        }
        Some(number) => Place::Line(Line { file: translation.file, number }),
        None => Place::Method(method),
    };
    Some(Declaration { place, kind: LineKind::Entry, member: translation.member.clone() })
}

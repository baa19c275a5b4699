//! What a whole method is to the source: the programmer's, a moved or copied piece of one, or generated.

use crate::catalog::{Aspects, PointcutScope};
use crate::configured::is_configured;
use crate::declarations::{self, Introduction, IntroductionKind, ShadowKind};
use crate::moves::moved;
use crate::names::{self, Purpose};
use ddst_answer::LineKind;
use ddst_bytecode::descriptor::{Signature, class_name};
use ddst_bytecode::{Access, Insn, MemberRef, Op};
use ddst_program::translation::{Author, Declaration, DeclaredAt, FieldUse, Role, Translation, WrittenMember};
use ddst_program::{ClassId, Line, MethodId, Program, dotted};
use std::collections::BTreeSet;

/// Stands for the type of an array that is made, which the instruction does not always name.
pub const ANY_ARRAY: &str = "[]";
const LOCKING: &str = "(Ljava/lang/Object;)V";

/// This answers what a method is to the source: written by the programmer, moved or copied from such a method, or
/// generated.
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

    pub fn operands(self, method: MethodId) -> impl Iterator<Item = MemberRef<'a>> {
        self.program
            .body(method)
            .into_iter()
            .flat_map(|body| &body.code.ops)
            .filter_map(move |op| self.operand(method, op))
    }

    /// The member and the shadow kind that a call, get or set has in the source.
    pub fn as_written(self, method: MethodId, op: &Op) -> Option<(ShadowKind, WrittenMember)> {
        let Some(used) = self.operand(method, op) else { return self.unnamed_operation(method, op) };
        let resolve = |_| self.program.resolve_method(self.program.owner(method), used).traced();
        let callee = names::purpose(used.name).and_then(resolve);
        let stands_for = callee.and_then(|callee| {
            declarations::effective_signature(
                self.program.class(self.program.owner(callee)),
                self.program.member(callee),
            )
        });
        if let Some(signature) = stands_for.filter(|signature| !signature.is_body) {
            return Some((
                signature.kind,
                WrittenMember::new(&signature.owner, &signature.name, &signature.descriptor),
            ));
        }
        let field = names::accessed_field(used.name);
        let (kind, descriptor) = match (op, field) {
            (Op::Get(_), _) => (ShadowKind::FieldGet, used.descriptor),
            (Op::Put(_), _) => (ShadowKind::FieldSet, used.descriptor),
            (_, Some(_)) => match Signature::parse(used.descriptor).ok()? {
                Signature { result: "V", parameters } => (ShadowKind::FieldSet, parameters.last()?.descriptor),
                Signature { result, .. } => (ShadowKind::FieldGet, result),
            },
            _ if used.name == "<init>" => {
                return Some((ShadowKind::ConstructorCall, self.written_constructor(self.program.owner(method), used)));
            }
            _ => (ShadowKind::MethodCall, used.descriptor),
        };
        let unwrapped = names::purpose(used.name).and_then(|_| used.name.rsplit('$').next());
        Some((kind, WrittenMember::new(used.owner, field.or(unwrapped).unwrap_or(used.name), descriptor)))
    }

    /// The shadows that `-Xjoinpoints` adds: taking and giving up a lock, and making an array.
    fn unnamed_operation(self, method: MethodId, op: &Op) -> Option<(ShadowKind, WrittenMember)> {
        let of_lock = |name| WrittenMember::new(&self.program.class(self.program.owner(method)).name, name, LOCKING);
        Some(match *op {
            Op::MonitorEnter => (ShadowKind::Lock, of_lock("<lock>")),
            Op::MonitorExit => (ShadowKind::Unlock, of_lock("<unlock>")),
            Op::NewArray { dimensions } => {
                let descriptor = format!("({})V", "I".repeat(dimensions.into()));
                (ShadowKind::ConstructorCall, WrittenMember::new(ANY_ARRAY, "<init>", &descriptor))
            }
            _ => return None,
        })
    }

    /// An inter-type constructor that is not public takes its aspect as a last parameter, to be unlike any other.
    pub fn written_constructor(self, from: ClassId, used: MemberRef<'_>) -> WrittenMember {
        let without_aspect = || {
            let last = Signature::parse(used.descriptor).ok()?.parameters.last()?.descriptor;
            let aspect = self.aspects.declared_in(self.program.find_class(from, class_name(last)?)?)?;
            let mut constructors = aspect.introductions.iter().filter(|it| it.kind == IntroductionKind::Constructor);
            let rest = used.descriptor.strip_suffix(&format!("{last})V"))?;
            constructors
                .any(|it| it.target == used.owner && it.descriptor != used.descriptor)
                .then(|| format!("{rest})V"))
        };
        WrittenMember::new(used.owner, used.name, without_aspect().as_deref().unwrap_or(used.descriptor))
    }

    /// Sets everything about `translation` that concerns the method as a whole. False if it is not recognised.
    pub fn describe(self, method: MethodId, translation: &mut Translation) -> bool {
        let (program, member) = (self.program, self.program.member(method));
        let owner = program.owner(method);
        let role = match (moved(member), names::purpose(&member.name)) {
            // The programmer calls these, and what they read depends on which exception was caught.
            _ if &*program.class(owner).name == names::SOFT_EXCEPTION && member.name.starts_with("get") => {
                Role::Generated(Author::Accessor)
            }
            _ if self.is_carrier_class(owner) => Role::Generated(Author::Carrier),
            (Some(body), _) => return self.describe_moved(method, body.is_advice, translation),
            _ if self.aspects.advice(method).is_some() => Role::Advice(method),
            (_, Some(Purpose::Advice | Purpose::Unknown)) => return false,
            (_, Some(Purpose::Proceed)) => Role::Generated(Author::Carrier),
            (_, Some(Purpose::Test)) => return self.describe_test(method, translation),
            (_, Some(Purpose::Introduced)) => return self.describe_introduced(method, translation),
            (_, Some(Purpose::Access)) => Role::Generated(Author::Accessor),
            (_, Some(Purpose::Bookkeeping)) => Role::LookUp,
            _ if self.is_look_up(method) => Role::LookUp,
            _ if self.is_made_up(method) || is_configured(program.class(owner)) => Role::Generated(Author::Accessor),
            _ => Role::Plain,
        };
        translation.role = role;
        if is_configured(program.class(owner)) {
            translation.meanings.iter_mut().for_each(|meaning| meaning.line = None);
        }
        match self.aspects.advice(method) {
            Some(advice) => {
                let scope = PointcutScope { class: advice.aspect, concrete: advice.aspect };
                translation.member = advice.member(program);
                translation.is_in_advice = true;
                translation.declarations = self.aspects.expand(program, &advice.declared.pointcut, scope).named;
                translation.declarations.insert(0, advice.declaration(program, self.aspects));
            }
            None if role == Role::Plain => {
                let entered = std::iter::once(method).chain(self.copied_constructors(method));
                let entries: Vec<_> =
                    entered.filter_map(|method| entry_declaration(program, method, translation)).collect();
                translation.declarations.extend(entries);
            }
            None => {}
        }
        true
    }

    /// Initialisation advice has a `this(…)` call replaced with the callee's body, which brings its lines along.
    pub fn copied_constructors(self, method: MethodId) -> Vec<MethodId> {
        let (program, class) = (self.program, self.program.owner(method));
        let Some(body) = program.body(method).filter(|_| program.member(method).is_constructor()) else {
            return Vec::new();
        };
        // The copy keeps its `this` in a local of its own.
        let calls_super_on_copy = |(call, op): (Insn, &Op)| {
            let receiver = body.operands.sole_producer(call, 0).map(|receiver| &body.code.ops[receiver]);
            matches!(receiver, Some(Op::Load(_, 1..)))
                && self.operand(method, op).is_some_and(|used| used.name == "<init>")
        };
        if !declarations::is_woven(program.class(class)) || !body.code.ops.iter_enumerated().any(calls_super_on_copy) {
            return Vec::new();
        }
        let lines = self.lines(method);
        let others =
            program.methods_of(class).filter(|&other| other != method && program.member(other).is_constructor());
        others.filter(|&other| self.lines(other).is_subset(&lines)).collect()
    }

    /// The lines that a method's own table names.
    pub fn lines(self, method: MethodId) -> BTreeSet<u32> {
        self.program.body(method).into_iter().flat_map(|body| body.code.line_starts()).flatten().collect()
    }

    /// Gives locals and fields the names that they have in the source.
    pub fn name_variables(self, method: MethodId, translation: &mut Translation) {
        let member = self.program.member(method);
        translation.this = match translation.role {
            Role::Advice(advice) if advice != method => {
                let advice_words = Signature::parse(&self.program.member(advice).descriptor)
                    .map_or(0, |signature| signature.parameter_words());
                Signature::parse(&member.descriptor)
                    .ok()
                    .and_then(|copy| copy.parameter_words().checked_sub(advice_words + 1))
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
                let used = self.as_written(method, op).map(|(_, WrittenMember { name, descriptor, .. })| FieldUse {
                    insn,
                    name,
                    descriptor,
                });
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

    fn describe_moved(self, method: MethodId, is_advice: bool, translation: &mut Translation) -> bool {
        let home = if is_advice { self.copied_advice(method).map(|advice| advice.method) } else { self.home(method) };
        let Some(home) = home.filter(|&home| moved(self.program.member(home)).is_none()) else {
            return false;
        };
        let mut original = Translation::literal(self.program, home);
        if !self.describe(home, &mut original) {
            return false;
        }
        if let Some(line) = self.line_of_unnumbered(home, translation) {
            translation.meanings.iter_mut().for_each(|meaning| meaning.line = Some(line));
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

    /// The inter-type declaration whose body or initialiser `method` is.
    fn introduction(self, method: MethodId) -> Option<&'a Introduction> {
        let member = self.program.member(method);
        names::purpose(&member.name).filter(|&purpose| purpose == Purpose::Introduced)?;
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
        let parameters = |descriptor: &'a str| descriptor.trim_start_matches('(').split(')').next().unwrap_or_default();
        // A type variable is erased to `Object` in a declaration, and to its bound in the method.
        let fits = |other: &&Introduction| {
            let (Ok(own), Ok(declared)) = (Signature::parse(&member.descriptor), Signature::parse(&other.descriptor))
            else {
                return true;
            };
            let receivers =
                usize::from(word != "preInterConstructor" && own.parameters.len() > declared.parameters.len());
            own.parameters.len() == declared.parameters.len() + receivers
                && own.parameters[receivers..].iter().zip(&declared.parameters).all(|(own, declared)| {
                    own.descriptor == declared.descriptor
                        || own.descriptor.len() > 1 && declared.descriptor.ends_with("Ljava/lang/Object;")
                })
        };
        let is_exact =
            |other: &'a Introduction| parameters(&member.descriptor).ends_with(parameters(&other.descriptor));
        candidates
            .clone()
            .filter(fits)
            .max_by_key(|other| (is_exact(other), other.descriptor.len()))
            .or(candidates.next())
    }

    /// The line of the inter-type declaration whose body or initialiser `method` is.
    pub fn introduction_line(self, method: MethodId) -> Option<u32> {
        let introduction = self.introduction(method)?;
        declarations::declaration_line(self.program.member(method)).or(introduction.line)
    }

    /// The line for code of the inter-type declaration `home` that ajc has left on line 1.
    fn line_of_unnumbered(self, home: MethodId, code: &Translation) -> Option<u32> {
        let is_early = names::computes_constructor_arguments(&self.program.member(home).name);
        self.introduction_line(home).filter(|_| is_early || code.lines().all(|number| number <= 1))
    }

    fn describe_introduced(self, method: MethodId, translation: &mut Translation) -> bool {
        let Some(found) = self.introduction(method) else { return false };
        let name = if found.kind == IntroductionKind::Constructor { "<init>" } else { &found.name };
        translation.member = format!("{}.{name}", dotted(&found.target));
        if let Some(line) = self.line_of_unnumbered(method, translation) {
            translation.meanings.iter_mut().for_each(|meaning| meaning.line = Some(line));
        }
        let line = self.introduction_line(method);
        let place = line
            .filter(|_| found.kind != IntroductionKind::Field)
            .map(|number| DeclaredAt::Line(translation.line(number)));
        translation
            .declarations
            .extend(place.map(|place| Declaration::new(place, LineKind::Entry, translation.member.clone())));
        true
    }
}

/// A method's declaration line: ajc records it, and otherwise the source may give it.
pub fn entry_declaration(program: &Program, method: MethodId, translation: &Translation) -> Option<Declaration> {
    let member = program.member(method);
    let place = match declarations::declaration_line(member) {
        _ if member.is_class_initialiser() || names::purpose(&member.name).is_some() => return None,
        None if member.access.has(Access::SYNTHETIC) => return None,
        Some(number) => DeclaredAt::Line(Line { file: translation.file, number }),
        None => DeclaredAt::Method(method),
    };
    Some(Declaration::new(place, LineKind::Entry, translation.member.clone()))
}

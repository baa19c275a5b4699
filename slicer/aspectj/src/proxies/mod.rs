//! The second recogniser: advice that Spring or Guice runs through a proxy (rule 16).
//!
//! Nothing is woven, and a proxy's chain of advice is chosen at run time. So this module only says what each method is: a part
//! of the proxies' machinery, which becomes a carrier, or an interceptor, which becomes around advice. Replay watches where the
//! machinery is left, and settles there which advice ran.
//!
//! ```text
//! Main.main                            the call
//!   Prices$$SpringCGLIB$$0.of          Generated
//!     DynamicAdvisedInterceptor        Handler
//!       ReflectiveMethodInvocation     Proceed       the join point is reached
//!         AspectJAroundAdvice          Other
//!           Discount.around            the advice    depends on the join point
//!             ...proceed               Proceed
//!               Prices.of              the operation depends on the advice's `proceed`
//! ```

mod bindings;
mod interceptors;

pub use bindings::{Bindings, Bound};
pub use interceptors::{Interceptor, KnownInterceptor, Request};

use ddst_answer::LineKind;
use ddst_bytecode::opcode::IFNONNULL;
use ddst_bytecode::{BlockId, Body, Condition, Insn, MemberRef, Op};
use ddst_program::translation::{Act, Author, Declaration, Meaning, ProxyPart, Role, Translation};
use ddst_program::{MethodId, Program};
use rustc_hash::FxHashSet;

const GENERATED_MARKS: [&str; 5] = [
    "$$SpringCGLIB$$",
    "$$EnhancerBySpringCGLIB$$",
    "$$FastClassBySpringCGLIB$$",
    "$$EnhancerByGuice$$",
    "$$FastClassByGuice$$",
];
const MACHINERY: [&str; 6] = [
    "org/springframework/aop/",
    "org/springframework/cglib/",
    "org/springframework/objenesis/",
    "com/google/inject/internal/InterceptorStackCallback",
    "com/google/inject/internal/aop/",
    "com/google/inject/internal/cglib/",
];
/// These interceptors do work of their own, as that of `@Async` does. They count as code, but are not listed.
const WORKING_INTERCEPTORS: &str = "org/springframework/aop/interceptor/";
const PLUMBING: &str = "org/springframework/aop/interceptor/Expose";
const INVOCATIONS: [&str; 2] = [
    "org/springframework/aop/framework/ReflectiveMethodInvocation",
    "com/google/inject/internal/InterceptorStackCallback$InterceptedMethodInvocation",
];
/// A run that has not loaded one of these has made no proxy.
const SIGNS_OF_PROXIES: [&str; 2] =
    ["org/springframework/aop/framework/AdvisedSupport", "com/google/inject/internal/InterceptorStackCallback"];
const HANDLER_PARAMETERS: &str = "(Ljava/lang/Object;Ljava/lang/reflect/Method;[Ljava/lang/Object;";
/// What the machinery calls to find an aspect, a method or an annotation.
const HELPERS: [&str; 4] = ["org/springframework/", "org/aspectj/", "org/apache/commons/logging/", "com/google/"];
/// The classes on which generated code unboxes.
const BOXES: [&str; 3] = ["java/lang/Number", "java/lang/Boolean", "java/lang/Character"];
/// How far ahead of the complaint about a null result its test can be.
const MAX_TEST_DISTANCE: usize = 16;

/// The fields of an invocation. Guice's have no target, since its proxy is the object itself.
pub const PROXY_FIELD: &str = "proxy";
pub const TARGET_FIELD: &str = "target";
pub const ARGUMENTS_FIELD: &str = "arguments";

/// Whether a class was generated for a proxy.
pub fn is_generated(class: &str) -> bool {
    GENERATED_MARKS.iter().any(|mark| class.contains(mark))
}

/// Whether a class, or a source file, is part of a proxy or of what makes one.
pub fn is_machinery(name: &str) -> bool {
    is_generated(name) || MACHINERY.iter().any(|package| name.starts_with(package))
}

/// Whether the machinery calls this method only for its own needs. Its work then does not depend on the call in progress.
pub fn is_helper(class: &str, method: &str) -> bool {
    HELPERS.iter().any(|package| class.starts_with(package)) && !method.starts_with("invoke")
}

/// Whether such a helper only checks what it is given, and neither keeps it nor gives it back.
pub fn only_checks(class: &str) -> bool {
    matches!(class.strip_prefix("org/springframework/util/"), Some("Assert" | "ClassUtils" | "TypeUtils"))
}

/// Whether the program has the classes without which no advice runs through a proxy.
pub fn are_in(program: &Program) -> bool {
    SIGNS_OF_PROXIES.iter().any(|class| program.find_class_in(&[], class).is_some())
}

/// Whether the run has had a container of Spring's, be it without any proxy.
pub fn has_container(program: &Program) -> bool {
    program.find_class_in(&[], "org/springframework/beans/factory/support/AbstractBeanFactory").is_some()
}

/// What the entry of a method of Spring's tells of its first parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum News {
    /// It is a bean, and Spring looks for advice that applies to it.
    Bean,
    /// A proxy is being made for it.
    Target,
    /// A proxy factory has been given an aspect.
    Aspect,
}

impl News {
    pub fn of(class: &str, method: &str) -> Option<News> {
        Some(match (class.strip_prefix(MACHINERY[0])?.rsplit('/').next()?, method) {
            ("AbstractAutoProxyCreator" | "AbstractAdvisingBeanPostProcessor", "postProcessAfterInitialization") => {
                News::Bean
            }
            ("SingletonTargetSource" | "HotSwappableTargetSource", "<init>") => News::Target,
            ("AspectJProxyFactory", "addAspect") => News::Aspect,
            _ => return None,
        })
    }
}

/// Spring has this class if it looks for `@Aspect` beans.
pub const ASPECT_FINDER: &str = "org/springframework/aop/aspectj/annotation/BeanFactoryAspectJAdvisorsBuilder";

/// Changes the source-level translation of a method that has to do with proxies.
pub fn translate(program: &Program, method: MethodId, translation: &mut Translation) {
    let (class, member) = (&*program.class(program.owner(method)).name, program.member(method));
    let works = class.starts_with(WORKING_INTERCEPTORS) && !class.starts_with(PLUMBING);
    if let Some(body) = program.body(method).filter(|_| is_machinery(class) && !works) {
        translation.proxy_part = Some(match &*member.name {
            _ if is_generated(class) => ProxyPart::Generated,
            "proceed" if INVOCATIONS.contains(&class) => ProxyPart::Proceed,
            "invoke" | "intercept" if member.descriptor.starts_with(HANDLER_PARAMETERS) => ProxyPart::Handler,
            _ => ProxyPart::Other,
        });
        return make_carrier(program, method, body, translation);
    }
    if translation.role == Role::Plain && Interceptor::at(program, method).is_some() {
        (translation.role, translation.is_in_advice) = (Role::Advice(method), true);
        let as_advice = |header: &mut Declaration| header.kind = LineKind::Advice;
        translation.declarations.iter_mut().for_each(as_advice);
    }
    if works {
        translation.meanings.iter_mut().for_each(|meaning| meaning.line = None);
        translation.declarations.clear();
    }
    if translation.role == Role::Advice(method) {
        mark_proceeds(program, method, translation);
    }
}

fn make_carrier(program: &Program, method: MethodId, body: &Body, translation: &mut Translation) {
    (translation.role, translation.has_written_entry) = (Role::Generated(Author::Carrier), false);
    (translation.declarations, translation.doubt) = (Vec::new(), None);
    translation.meanings.raw.fill(Meaning::by(Author::Carrier, None));
    translation.generated_handlers = body.code.handlers.iter().map(|handler| handler.target).collect();

    // What only a handler leads to passes an exception on, wrapped or unwrapped.
    let (mut is_reached, mut pending) = (FxHashSet::default(), vec![BlockId::new(0)]);
    while let Some(block) = pending.pop() {
        pending.extend(is_reached.insert(block).then(|| &body.flow.blocks[block].successors).into_iter().flatten());
    }
    let pool = &program.class(program.owner(method)).pool;
    for (insn, op) in body.code.ops.iter_enumerated() {
        match *op {
            Op::Throw if !is_reached.contains(&body.flow.block_of(insn)) => {
                translation.meanings[insn].act = Act::Rethrow
            }
            // A generated class calls the operation itself, which may be untraced and then needs its model.
            Op::Invoke(call) if call.has_receiver() && translation.proxy_part == Some(ProxyPart::Generated) => {
                let is_operation = |callee: MemberRef<'_>| {
                    !is_machinery(callee.owner) && callee.name != "<init>" && !BOXES.contains(&callee.owner)
                };
                if pool.member(call.method).is_ok_and(is_operation) {
                    translation.meanings[insn] = Meaning::by(Author::Accessor, None);
                }
            }
            // That an advice has returned null for a primitive is the one thing that a proxy itself decides on.
            Op::New(made) if pool.class_name(made).is_ok_and(|made| made.ends_with("/AopInvocationException")) => {
                let earlier = (insn.index().saturating_sub(MAX_TEST_DISTANCE)..insn.index()).map(Insn::new);
                let is_test = |&test: &Insn| matches!(body.code.ops[test], Op::If(Condition(IFNONNULL), _));
                earlier.filter(is_test).for_each(|test| translation.meanings[test].author = Author::Programmer);
            }
            _ => {}
        }
    }
}

fn mark_proceeds(program: &Program, method: MethodId, translation: &mut Translation) {
    let pool = &program.class(program.owner(method)).pool;
    for (insn, op) in program.body(method).into_iter().flat_map(|body| body.code.ops.iter_enumerated()) {
        let callee = if let Op::Invoke(call) = op { pool.member(call.method).ok() } else { None };
        if callee.is_some_and(|callee| callee.name == "proceed" && callee.owner.starts_with("org/aopalliance/")) {
            translation.meanings[insn].act = Act::Proceed { arguments: None };
        }
    }
}

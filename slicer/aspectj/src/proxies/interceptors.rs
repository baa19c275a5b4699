//! Advice that implements an interface, where an `@Aspect` has an annotation. Some stands behind an annotation of Spring's.

use crate::declarations::AdviceKind;
use ddst_bytecode::descriptor::{class_name, result_of};
use ddst_bytecode::{Access, Annotation, Class, Op};
use ddst_program::{ClassId, MethodId, Program};

const INTERCEPTOR: &str = "org/aopalliance/intercept/MethodInterceptor";
/// Each interface, with the name and the parameters of its method.
const INTERFACES: [(&str, &str, &str, AdviceKind); 3] = [
    (INTERCEPTOR, "invoke", "Lorg/aopalliance/intercept/MethodInvocation;)", AdviceKind::Around),
    (
        "org/springframework/aop/MethodBeforeAdvice",
        "before",
        "Ljava/lang/reflect/Method;[Ljava/lang/Object;Ljava/lang/Object;)",
        AdviceKind::Before,
    ),
    (
        "org/springframework/aop/AfterReturningAdvice",
        "afterReturning",
        "Ljava/lang/Object;Ljava/lang/reflect/Method;[Ljava/lang/Object;Ljava/lang/Object;)",
        AdviceKind::AfterReturning,
    ),
];
/// An annotation can stand for another, as a composed `@Transactional` does.
const MAX_COMPOSITION: usize = 3;

/// An interceptor that the user asks for with an annotation.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct KnownInterceptor {
    pub class: &'static str,
    pub annotations: &'static [&'static str],
    /// What turns it on.
    pub switch: &'static str,
}

const KNOWN: [KnownInterceptor; 5] = [
    KnownInterceptor {
        class: "org/springframework/transaction/interceptor/TransactionInterceptor",
        annotations: &[
            "org/springframework/transaction/annotation/Transactional",
            "jakarta/transaction/Transactional",
            "javax/transaction/Transactional",
        ],
        switch: "@EnableTransactionManagement",
    },
    KnownInterceptor {
        class: "org/springframework/cache/interceptor/CacheInterceptor",
        annotations: &[
            "org/springframework/cache/annotation/Cacheable",
            "org/springframework/cache/annotation/CachePut",
            "org/springframework/cache/annotation/CacheEvict",
            "org/springframework/cache/annotation/Caching",
        ],
        switch: "@EnableCaching",
    },
    KnownInterceptor {
        class: "org/springframework/aop/interceptor/AsyncExecutionInterceptor",
        annotations: &["org/springframework/scheduling/annotation/Async"],
        switch: "@EnableAsync",
    },
    KnownInterceptor {
        class: "org/springframework/retry/annotation/AnnotationAwareRetryOperationsInterceptor",
        annotations: &["org/springframework/retry/annotation/Retryable"],
        switch: "@EnableRetry",
    },
    KnownInterceptor {
        class: "org/springframework/resilience/retry/AbstractRetryInterceptor",
        annotations: &["org/springframework/resilience/annotation/Retryable"],
        switch: "@EnableResilientMethods",
    },
];

/// An annotation that asks for a [`KnownInterceptor`] at some method.
#[derive(Debug, Clone, Copy)]
pub struct Request<'p> {
    /// As it is written there.
    pub annotation: &'p str,
    /// The class that bears it, or that declares the method which does.
    pub class: ClassId,
    pub method: Option<MethodId>,
}

impl KnownInterceptor {
    pub fn all() -> &'static [KnownInterceptor] {
        &KNOWN
    }

    /// The annotation that asks for it at `method`: on that, on a method that it overrides, or else on a class.
    pub fn request_at<'p>(&self, program: &'p Program, method: MethodId) -> Option<Request<'p>> {
        let (member, classes) = (program.member(method), program.supertypes(program.owner(method)));
        let request = |class: ClassId, method: Option<MethodId>| {
            let file = program.class(class);
            let attributes = method.map_or(&file.attributes, |method| &program.member(method).attributes);
            let mut written = types_of(Annotation::all(attributes, &file.pool).ok()?);
            let annotation =
                written.find(|annotation| self.is_meant_by(program, class, annotation, MAX_COMPOSITION))?;
            Some(Request { annotation, class, method })
        };
        let on_method = |declared: MethodId| request(program.owner(declared), Some(declared));
        let is_covered = member.access.has(Access::PUBLIC) && !member.is_static() && !member.name.starts_with('<');
        let on_class = || classes.iter().filter(|_| is_covered).find_map(|&class| request(class, None));
        program.declarations_of(method, program.owner(method)).into_iter().find_map(on_method).or_else(on_class)
    }

    fn is_meant_by(&self, program: &Program, from: ClassId, annotation: &str, depth: usize) -> bool {
        let is_composed = || {
            let declared = program.find_class(from, annotation).filter(|_| depth > 0).map(|class| program.class(class));
            let own = declared.and_then(|class| Annotation::all(&class.attributes, &class.pool).ok());
            types_of(own.unwrap_or_default()).any(|inner| self.is_meant_by(program, from, inner, depth - 1))
        };
        self.annotations.contains(&annotation) || is_composed()
    }
}

fn types_of<'p>(annotations: Vec<Annotation<'p>>) -> impl Iterator<Item = &'p str> {
    annotations.into_iter().filter_map(|annotation| class_name(annotation.descriptor))
}

/// A method that is advice by the interface that it, or its lambda, implements.
#[derive(Debug, Clone, Copy)]
pub struct Interceptor {
    pub kind: AdviceKind,
    pub known: Option<&'static KnownInterceptor>,
}

impl Interceptor {
    pub fn at(program: &Program, method: MethodId) -> Option<Interceptor> {
        let (owner, member) = (program.owner(method), program.member(method));
        let &(interface, name, parameters, kind) = INTERFACES.iter().find(|it| member.descriptor.contains(it.2))?;
        let is_implemented = || {
            let mut names = program.supertypes(owner).into_iter().flat_map(|class| &program.class(class).interfaces);
            &*member.name == name
                && member.descriptor[1..].starts_with(parameters)
                && names.any(|it| &**it == interface)
        };
        let is_advice = !member.access.has(Access::BRIDGE)
            && program.body(method).is_some()
            && (is_implemented() || is_lambda_of(program, method, interface));
        let known = KNOWN.iter().find(|known| known.class == &*program.class(owner).name);
        is_advice.then_some(Interceptor { kind, known })
    }
}

/// Whether its class makes a lambda or a method reference of that interface from it.
fn is_lambda_of(program: &Program, method: MethodId, interface: &str) -> bool {
    let (owner, member) = (program.owner(method), program.member(method));
    let class: &Class = program.class(owner);
    let makes_it = |op: &Op| {
        let Op::Invoke(call) = op else { return None };
        let (made, target) =
            (class.pool.member(call.method).ok()?, class.pool.member(class.lambda_target(call.method)?).ok()?);
        let is_it =
            (target.owner, target.name, target.descriptor) == (&*class.name, &*member.name, &*member.descriptor);
        (is_it && class_name(result_of(made.descriptor)) == Some(interface)).then_some(())
    };
    program
        .methods_of(owner)
        .filter_map(|maker| program.body(maker))
        .flat_map(|body| &body.code.ops)
        .any(|op| makes_it(op).is_some())
}

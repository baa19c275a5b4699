//! What JUnit, TestNG and the libraries around them look like in class files.

use crate::{MethodId, Program};
use ddst_bytecode::descriptor::class_name;
use ddst_bytecode::{Access, Annotation, MemberRef};

const PACKAGES: &[&str] = &[
    "junit/",
    "org/junit/",
    "org/testng/",
    "org/opentest4j/",
    "org/apiguardian/",
    "org/hamcrest/",
    "org/assertj/",
    "com/google/common/truth/",
    "org/mockito/",
    "net/bytebuddy/",
    "org/objenesis/",
    "org/apache/maven/surefire/",
    "org/apache/maven/plugin/surefire/",
    "org/gradle/",
    "worker/org/gradle/",
    "com/intellij/rt/",
    "com/intellij/junit",
    "org/eclipse/jdt/internal/junit",
];

/// `name` is a class in internal form, or the path of its source file.
pub fn is_framework(name: &str) -> bool {
    PACKAGES.iter().any(|package| name.starts_with(package))
}

/// `declaring` is the class that declares the method, where that is known.
pub fn is_assertion(method: MemberRef<'_>, declaring: &str) -> bool {
    let is_fluent = ["org/assertj/", "com/google/common/truth/"].iter().any(|package| declaring.starts_with(package));
    is_fluent
        || is_framework(declaring)
            && ["assert", "expectThrows", "verify"].iter().any(|verb| method.name.starts_with(verb))
}

/// Whether this is the class that a method calls once Mockito has put its own code at the method's start.
pub fn is_mock_dispatcher(class: &str) -> bool {
    class.starts_with("org/mockito/") && class.ends_with("/MockMethodDispatcher")
}

/// Whether a test that ends with this exception was skipped and has not failed.
pub fn means_skipped(exception: &str) -> bool {
    let simple_name = exception.rsplit('/').next().unwrap_or(exception);
    is_framework(exception)
        && matches!(simple_name, "AssumptionViolatedException" | "TestAbortedException" | "SkipException")
}

/// This describes a method that a test framework calls.
#[derive(Debug, Clone, Default)]
pub struct TestMethod<'a> {
    /// It only sets up or tears down, so it is worth listing only if it fails.
    pub is_fixture: bool,
    /// The exceptions that it is declared to end with.
    pub expects: Vec<&'a str>,
}

pub fn test_method(program: &Program, method: MethodId) -> Option<TestMethod<'_>> {
    let (owner, member) = (program.owner(method), program.member(method));
    let class = program.class(owner);
    if is_framework(&class.name) || member.name.starts_with('<') || member.access.has(Access::SYNTHETIC) {
        return None;
    }
    let is_public = member.access.has(Access::PUBLIC) && !member.is_static();
    // TestNG also takes `@Test` on the class, for all its public methods.
    let inherited = Annotation::all(&class.attributes, &class.pool)
        .unwrap_or_default()
        .into_iter()
        .filter(|_| is_public && member.descriptor.ends_with(")V"));
    let marked = Annotation::all(&member.attributes, &class.pool)
        .unwrap_or_default()
        .into_iter()
        .chain(inherited)
        .find_map(|annotation| {
            let name = class_name(annotation.descriptor).filter(|name| is_framework(name))?.rsplit('/').next()?;
            let is_fixture = name.starts_with("Before") || name.starts_with("After");
            let expects = annotation
                .values("expected")
                .chain(annotation.values("expectedExceptions"))
                .filter_map(class_name)
                .collect();
            (is_fixture || matches!(name, "Test" | "ParameterizedTest" | "RepeatedTest" | "TestTemplate" | "Theory"))
                .then_some(TestMethod { is_fixture, expects })
        });
    let extends_test_case =
        || program.lineage(owner).any(|class| &*program.class(class).name == "junit/framework/TestCase");
    marked.or_else(|| (is_public && member.name.starts_with("test") && extends_test_case()).then(TestMethod::default))
}

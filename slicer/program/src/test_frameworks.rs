//! What JUnit, TestNG and the libraries around them look like in class files.

use crate::{ClassId, MethodId, Program};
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
    "org/awaitility/",
    "org/skyscreamer/jsonassert/",
    "org/springframework/test/json/",
    "org/springframework/test/util/",
    "org/springframework/test/web/",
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

/// How many annotations may lie between a method and the `@Test` that they stand for.
const MAX_COMPOSITION: u8 = 3;

/// `name` is a class in internal form, or the path of its source file.
pub fn is_framework(name: &str) -> bool {
    PACKAGES.iter().any(|package| name.starts_with(package))
}

/// `declaring` is the class that declares the method, where that is known.
pub fn is_assertion(method: MemberRef<'_>, declaring: &str) -> bool {
    let is_fluent = ["org/assertj/", "com/google/common/truth/"].iter().any(|package| declaring.starts_with(package));
    is_fluent
        || is_framework(declaring)
            && ["assert", "expectThrows", "verify", "andExpect"].iter().any(|verb| method.name.starts_with(verb))
}

/// Whether an exception of this class says that a check has failed.
pub fn is_assertion_error(class: &str) -> bool {
    ["AssertionError", "AssertionFailedError", "ComparisonFailure"].iter().any(|end| class.ends_with(end))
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
    /// It only makes dynamic tests. It counts as a fixture.
    pub is_factory: bool,
    /// Whether the framework reports its failure apart from that of any test, as TestNG does for a fixture.
    pub fails_alone: bool,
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
        .find_map(|annotation| marked_by(program, owner, &annotation, MAX_COMPOSITION));
    let extends_test_case =
        || program.lineage(owner).any(|class| &*program.class(class).name == "junit/framework/TestCase");
    let is_fixture = matches!((&*member.name, &*member.descriptor), ("setUp" | "tearDown", "()V"));
    let is_of_junit_3 = || (is_fixture || is_public && member.name.starts_with("test")) && extends_test_case();
    marked.or_else(|| is_of_junit_3().then(|| TestMethod { is_fixture, ..TestMethod::default() }))
}

/// What an annotation in the class `user` makes of a method. The program's own annotations may bear the framework's.
fn marked_by<'a>(
    program: &'a Program,
    user: ClassId,
    annotation: &Annotation<'a>,
    depth: u8,
) -> Option<TestMethod<'a>> {
    let full_name = class_name(annotation.descriptor)?;
    if !is_framework(full_name) {
        let (own, depth) = (program.find_class(user, full_name)?, depth.checked_sub(1)?);
        let borne = Annotation::all(&program.class(own).attributes, &program.class(own).pool).unwrap_or_default();
        return borne.iter().find_map(|annotation| marked_by(program, own, annotation, depth));
    }
    let name = full_name.rsplit('/').next()?;
    let is_factory = name == "TestFactory";
    let is_fixture = is_factory || name.starts_with("Before") || name.starts_with("After");
    let expects = annotation.values("expected").chain(annotation.values("expectedExceptions"));
    let fails_alone = is_fixture && full_name.starts_with("org/testng/");
    (is_fixture || matches!(name, "Test" | "ParameterizedTest" | "RepeatedTest" | "TestTemplate" | "Theory"))
        .then(|| TestMethod { is_fixture, is_factory, fails_alone, expects: expects.filter_map(class_name).collect() })
}

/// Whether the class declares or inherits a test or a fixture.
pub fn has_tests(program: &Program, class: ClassId) -> bool {
    let mut methods = program.lineage(class).flat_map(|class| program.methods_of(class));
    methods.any(|method| test_method(program, method).is_some())
}

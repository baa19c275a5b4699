//! The methods by which JUnit and TestNG report on a test, and those that handle its failures on the way.
//!
//! How a test method ends is not the test's outcome: a rule may expect its exception, and a timeout, a tear-down or an
//! extension may fail a test whose method returned. The outcome is what the framework tells its listeners.

/// What a method of a test framework does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    /// A test, or a group of tests, is about to be set up.
    Starts,
    /// The test that has started has no method of its own. It runs code that a test factory has supplied.
    RunsDynamicTest,
    /// It has failed. The exception is the last argument, or else this field of that.
    Fails {
        field: Option<&'static str>,
    },
    Skips,
    Finishes,
    /// It catches a failed assertion, so that the test can go on.
    Collects,
    /// It throws one exception for all those that were collected.
    SumsUp,
    /// It catches what has ended a test, after the last of the user's rules and handlers.
    Absorbs,
}

/// The duties of one method, in order.
#[derive(Debug, Clone, Copy)]
pub struct Duties {
    pub all: &'static [Duty],
    /// They count only in a call from this class.
    pub caller: Option<&'static str>,
}

const NODE_TASK: &str = "org/junit/platform/engine/support/hierarchical/NodeTestTask";
const COLLECTOR: &str = "org/junit/platform/engine/support/hierarchical/ThrowableCollector";

/// `class` is a class of a test framework, in internal form.
pub fn duties(class: &str, method: &str) -> Option<Duties> {
    use Duty::*;
    let (mut caller, simple_name) = (None, class.rsplit(['/', '$']).next()?);
    let all: &[Duty] = match (class, method) {
        // JUnit 5 and later
        (NODE_TASK, "execute") => &[Starts],
        ("org/junit/jupiter/engine/descriptor/DynamicTestTestDescriptor", "execute") => &[RunsDynamicTest],
        ("org/junit/platform/engine/TestExecutionResult", "failed" | "aborted") => {
            caller = Some(COLLECTOR);
            if method == "failed" { &[Fails { field: None }] } else { &[Skips] }
        }
        (_, "executionFinished" | "executionSkipped") => {
            caller = Some(NODE_TASK);
            &[Finishes]
        }
        (COLLECTOR, "execute") => &[Absorbs],
        ("org/junit/jupiter/api/AssertAll", "assertAll") => &[Collects, SumsUp],
        ("org/junit/jupiter/api/AssertAll", _) => &[Collects],

        // JUnit 4
        ("org/junit/runner/notification/RunNotifier", _) => match method {
            "fireTestStarted" => &[Starts],
            "fireTestFailure" => &[Fails { field: Some("fThrownException") }],
            "fireTestAssumptionFailed" => &[Skips],
            "fireTestFinished" => &[Finishes],
            _ => return None,
        },
        ("org/junit/runners/ParentRunner", "runLeaf") => &[Absorbs],

        // JUnit 3
        ("junit/framework/TestResult", _) => match method {
            "startTest" => &[Starts],
            "addError" | "addFailure" => &[Fails { field: None }],
            "endTest" => &[Finishes],
            "runProtected" => &[Absorbs],
            _ => return None,
        },

        // TestNG has no one place that reports, but it always has this listener.
        _ if class.starts_with("org/testng/") => match (simple_name, method) {
            ("ExitCodeListener", "onTestStart") => &[Starts],
            ("ExitCodeListener", "onTestFailure") => &[Fails { field: Some("m_throwable") }, Finishes],
            ("ExitCodeListener", "onTestSkipped") => &[Skips, Finishes],
            ("ExitCodeListener", "onTestSuccess" | "onTestFailedButWithinSuccessPercentage") => &[Finishes],
            ("Invoker" | "TestInvoker", "invokeMethod") => &[Absorbs],
            ("SoftAssert", "doAssert") => &[Collects],
            ("SoftAssert", "assertAll") => &[SumsUp],
            _ => return None,
        },

        ("org/assertj/core/api/ErrorCollector", "intercept") => &[Collects],
        (_, "assertAll") if class.starts_with("org/assertj/") => &[SumsUp],
        _ => return None,
    };
    Some(Duties { all, caller })
}

/// Whether a framework fails a test with this exception when its time is up.
pub fn is_timeout(exception: &str) -> bool {
    ["TimedOutException", "TimeoutException"].iter().any(|end| exception.ends_with(end))
}

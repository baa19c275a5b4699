//! What well-known libraries keep from one test to the next.
//!
//! The first test that uses Spring or Mockito fills their caches, and every later test reads those. That is no state
//! that the tests share: a later test would have filled them alike, had it been the first.

use crate::test_frameworks::is_framework;

/// What the code of a class keeps between tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keeps {
    /// It runs the tests, and keeps track of them.
    Schedule,
    /// Caches, pools and counters, and what the program sets through a call of [`is_setter`].
    Books,
    /// A store during a call of [`is_update`], and otherwise books.
    Database,
    /// State on behalf of the code that calls it.
    Store,
    /// State of its own. All code that is not known is taken for this.
    Anything,
}

const RUNNERS: &[&str] = &["junit/", "org/junit/", "org/testng/", "org/apache/maven/", "org/gradle/", "worker/org/"];
const DATABASES: &[&str] = &["org/h2/", "org/hsqldb/", "org/apache/derby/"];
const STORES: &[&str] = &[
    "org/springframework/data/keyvalue/",
    "org/springframework/security/core/context/",
    "org/springframework/session/",
    // The stubs of one mock, and the calls that it has had.
    "org/mockito/internal/stubbing/InvocationContainerImpl",
    "org/mockito/internal/verification/DefaultRegisteredInvocations",
];
const BOOKKEEPERS: &[&str] = &[
    "ch/qos/logback/",
    "com/fasterxml/",
    "com/github/benmanes/caffeine/",
    "com/google/gson/",
    "com/google/inject/",
    "com/jayway/jsonpath/",
    "com/zaxxer/hikari/",
    "io/micrometer/observation/",
    "jakarta/",
    "net/minidev/",
    "org/antlr/",
    "org/apache/catalina/",
    "org/apache/commons/logging/",
    "org/apache/coyote/",
    "org/apache/logging/",
    "org/apache/tomcat/",
    "org/aspectj/",
    "org/hibernate/",
    "org/jboss/logging/",
    "org/slf4j/",
    "org/springframework/",
    "tools/jackson/",
];
/// Parts of the names of the classes that those libraries generate in the program's packages.
const GENERATED: &[&str] = &["CGLIB$$", "$$EnhancerByGuice$$", "$HibernateProxy", "$MockitoMock$", "_Accessor_"];
/// Applications of their own, which lie in a library's package.
const SAMPLES: &str = "org/springframework/samples/";

/// `class` is in internal form.
pub fn keeps(class: &str) -> Keeps {
    let is_in = |packages: &[&str]| packages.iter().any(|package| class.starts_with(package));
    match () {
        _ if GENERATED.iter().any(|part| class.contains(part)) => Keeps::Books,
        _ if is_framework(class) && is_in(RUNNERS) && !class.contains("/Assert") => Keeps::Schedule,
        _ if is_in(DATABASES) => Keeps::Database,
        _ if is_in(STORES) => Keeps::Store,
        _ if is_framework(class) || is_in(BOOKKEEPERS) && !class.starts_with(SAMPLES) => Keeps::Books,
        _ => Keeps::Anything,
    }
}

/// Whether this method of a database is one of JDBC's that can change the data.
pub fn is_update(class: &str, method: &str) -> bool {
    let is_of_statement = class.ends_with("Statement");
    is_of_statement
        && matches!(method, "execute" | "executeUpdate" | "executeLargeUpdate" | "executeBatch" | "executeLargeBatch")
}

/// Whether this method takes the value that was found in a cache which Spring keeps for the program, as for
/// `@Cacheable`. Tests share such a cache only if one finds the entry that another has stored.
pub fn is_cache_hit(class: &str, method: &str) -> bool {
    class.starts_with("org/springframework/cache/") && method == "fromStoreValue"
}

/// Whether a program that calls a library's method of this name means to change the library's state.
pub fn is_setter(method: &str) -> bool {
    let verbs = ["set", "put", "add", "register", "configure", "enable", "disable", "remove", "clear", "reset"];
    verbs.iter().filter_map(|verb| method.strip_prefix(verb)).any(|rest| !rest.starts_with(char::is_lowercase))
}

//! Which of the JDK's classes order threads, or run the program's code on other threads.

use ddst_bytecode::MemberRef;
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::probes::has_identity;

/// Whether a call cannot tell a thread of another's work. Its callbacks still take stamps.
///
/// A class that takes no lock itself may still use an object that does: `new ArrayList<>(queue)` reads the queue, and
/// `list.toString()` its elements. So this holds only for calls that are given no object with state.
pub fn never_synchronises(method: MemberRef<'_>) -> bool {
    let takes_only_values = || {
        let signature = Signature::parse(method.descriptor);
        signature
            .is_ok_and(|signature| !signature.parameters.iter().any(|parameter| has_identity(parameter.descriptor)))
    };
    match (method.owner, method.name) {
        ("java/lang/String" | "java/lang/StringBuilder" | "java/lang/Enum", _) => takes_only_values(),
        ("java/util/Objects", name) => {
            matches!(name, "requireNonNull" | "isNull" | "nonNull") && !method.descriptor.contains("Supplier")
        }
        // These look at no element.
        ("java/util/ArrayList" | "java/util/ArrayDeque", name) => {
            matches!(name, "add" | "get" | "set" | "size" | "isEmpty" | "push" | "pop" | "poll" | "peek")
        }
        ("java/util/HashMap" | "java/util/HashSet", name) => matches!(name, "size" | "isEmpty"),
        ("java/util/BitSet", _) => true,
        _ => false,
    }
}

/// Whether the class is in `java.util.concurrent`, where a call may wait for what another thread hands in.
pub fn is_concurrent(class: &str) -> bool {
    class.starts_with("java/util/concurrent/")
}

/// Whether objects of this class stand for a result that may come later.
pub fn is_future(class: &str) -> bool {
    is_concurrent(class) && class.contains("Future")
}

/// Whether a call of this class may run its callbacks on another thread.
pub fn may_start_threads(class: &str) -> bool {
    is_concurrent(class) || class.starts_with("java/lang/Thread")
}

/// Whether the class is part of the stream library, which uses other threads only for a parallel stream.
pub fn is_stream(class: &str) -> bool {
    class.starts_with("java/util/stream/")
}

/// Whether a call that takes a task keeps what the task throws, as a future does, so that no thread dies of it.
pub fn catches_failures_of_tasks(owner: &str, name: &str) -> bool {
    is_concurrent(owner) && !matches!(name, "execute" | "newThread")
}

//! Which of the JDK's classes order threads, or run the program's code on other threads.

/// Whether no method of this class can tell a thread of another's work. Its callbacks still take stamps.
pub fn never_synchronises(owner: &str) -> bool {
    let in_lang =
        |name| matches!(name, "String" | "StringBuilder" | "Integer" | "Long" | "Character" | "Double" | "Enum");
    let in_util = |name| matches!(name, "ArrayList" | "HashMap" | "HashSet" | "ArrayDeque" | "BitSet" | "Objects");
    owner.strip_prefix("java/lang/").is_some_and(in_lang) || owner.strip_prefix("java/util/").is_some_and(in_util)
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

//! The hierarchy of the JDK's exceptions, as far as it is needed. Their classes are in no trace.

pub const THROWABLE: &str = "java/lang/Throwable";

/// The JDK's common exceptions that are not runtime exceptions.
const CHECKED: [&str; 4] =
    ["java/lang/Exception", "java/io/IOException", "java/lang/InterruptedException", "java/sql/SQLException"];
/// Its common runtime exceptions.
const UNCHECKED: [&str; 10] = [
    "java/lang/RuntimeException",
    "java/lang/ArithmeticException",
    "java/lang/ClassCastException",
    "java/lang/IllegalArgumentException",
    "java/lang/IllegalStateException",
    "java/lang/IndexOutOfBoundsException",
    "java/lang/NullPointerException",
    "java/lang/NumberFormatException",
    "java/lang/UnsupportedOperationException",
    "java/util/NoSuchElementException",
];

/// The classes that are above many of the exceptions that the JVM itself throws.
const GENERAL: [&str; 5] = [
    THROWABLE,
    "java/lang/Exception",
    "java/lang/RuntimeException",
    "java/lang/Error",
    "java/lang/VirtualMachineError",
];
/// A word from the name of each exception that the JVM itself throws.
const THROWN_BY_JVM: [&str; 7] =
    ["NullPointer", "Arithmetic", "ClassCast", "IndexOutOfBounds", "ArrayStore", "NegativeArraySize", "Error"];

/// Whether the untraced class `thrown` is a subclass of another one, `caught`. `None` where that is not known.
pub fn is_subclass(thrown: &str, caught: &str) -> Option<bool> {
    match caught {
        "java/lang/Exception" if thrown.starts_with("java") => Some(thrown.ends_with("Exception")),
        "java/lang/RuntimeException" if UNCHECKED.contains(&thrown) => Some(true),
        "java/lang/IllegalArgumentException" if thrown == "java/lang/NumberFormatException" => Some(true),
        _ => (UNCHECKED.contains(&thrown) || CHECKED.contains(&thrown)).then_some(false),
    }
}

/// Whether a handler for this class catches nearly whatever goes wrong.
pub fn is_general(caught: &str) -> bool {
    GENERAL.contains(&caught)
}

/// Whether a handler for `caught` catches `thrown`, which is one of the runtime exceptions that the JVM itself throws.
pub fn is_above_jvms(caught: &str, thrown: &str) -> bool {
    let is_above_index = caught == "java/lang/IndexOutOfBoundsException" && thrown.contains("IndexOutOfBounds");
    caught == thrown || is_above_index || is_general(caught) && !caught.ends_with("Error")
}

/// Whether a handler for `caught` may catch what the JVM throws at an instruction.
///
/// `kinds` holds a word from the name of each exception that the instruction can throw, or is empty for any of them.
pub fn may_catch_from_jvm(caught: &str, kinds: &[&str]) -> bool {
    let kinds = if kinds.is_empty() { &THROWN_BY_JVM[..] } else { kinds };
    GENERAL.contains(&caught) || kinds.iter().any(|kind| caught.contains(kind))
}

//! Which methods of the program the JDK may call, on the objects that it is given. Static slices need this; in a
//! dynamic slice the trace says which it did call.

use crate::is_among;

const EXCEPTIONS: &str = "java/lang/Throwable java*Exception java*Error";
/// The methods that the JDK knows of, in the subtypes of its commonest types. Of any other type it may know them all.
const KNOWN_METHODS: &[(&str, &str)] = &[
    (
        "java/io/Serializable java/lang/Cloneable java/lang/Enum java/lang/Record java/util/RandomAccess java/util/EventListener",
        "",
    ),
    ("java/lang/Comparable java/util/Comparator", "compareTo compare"),
    ("java/lang/Runnable java/util/concurrent/Callable java/util/function/*", "run call apply* accept test get getAs*"),
    ("java/lang/Thread", "run start interrupt"),
    ("java/lang/Iterable", "iterator spliterator forEach"),
    ("java/util/Iterator", "hasNext next remove forEachRemaining"),
    ("java/lang/AutoCloseable java/io/Closeable", "close"),
    ("java/lang/CharSequence", "length charAt subSequence isEmpty chars codePoints getChars"),
    ("java/lang/Appendable", "append"),
    ("java/lang/Number", "*Value"),
    (EXCEPTIONS, "getMessage getLocalizedMessage getCause fillInStackTrace printStackTrace"),
];
const TEXT_METHODS: &str = "toString formatTo";
const COMPARING_METHODS: &str = "equals hashCode compareTo";
const SERIAL_METHODS: &str = "writeObject writeReplace readObject readResolve";
/// Those that turn what they read into text, and compare nothing.
const TEXT_CLASSES: &str = "java/lang/String* java/lang/Appendable java/io/*Writer java/io/PrintStream java/util/StringJoiner java/lang/invoke/StringConcatFactory";

/// Whether the JDK may call the public method `name` of an object that has these untraced supertypes.
pub fn may_call(supertypes: &[&str], name: &str) -> bool {
    let is_known_in = |supertype: &&str| {
        KNOWN_METHODS
            .iter()
            .find(|(types, _)| is_among(types, supertype))
            .is_none_or(|(_, names)| is_among(names, name))
    };
    is_text_method(name) || matches!(name, "equals" | "hashCode") || supertypes.iter().any(is_known_in)
}

/// Whether a call turns its operands into text, and compares none of them.
pub fn makes_text(owner: &str, name: &str) -> bool {
    is_among(TEXT_CLASSES, owner) || name.ends_with("oString")
}

/// Whether the JDK calls this method to turn an object into text.
pub fn is_text_method(name: &str) -> bool {
    is_among(TEXT_METHODS, name)
}

/// Whether the JDK calls this method to compare or hash an object.
pub fn is_comparing_method(name: &str) -> bool {
    is_among(COMPARING_METHODS, name)
}

/// Whether only serialisation calls this method.
pub fn is_serial_method(name: &str) -> bool {
    is_among(SERIAL_METHODS, name)
}

pub fn is_exception(class: &str) -> bool {
    is_among(EXCEPTIONS, class)
}

pub fn is_collection(class: &str) -> bool {
    is_among("java/util/*List java/util/*Set java/util/*Map*", class)
}

/// Whether this method of a future gives its callback the exception that an earlier stage threw.
pub fn passes_failures(name: &str) -> bool {
    is_among("exceptionally* handle* whenComplete*", name)
}

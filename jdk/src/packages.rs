//! Which classes belong to the JDK.

/// The JDK's packages, as class patterns. The agent never traces these, since its probes run on them.
pub const PACKAGES: &[&str] =
    &["java/*", "javax/*", "jdk/*", "sun/*", "com/sun/*", "org/ietf/jgss/*", "org/w3c/dom/*", "org/xml/sax/*"];

/// Whether the class is in one of those packages, or is an array class, whose methods are those of `Object`.
pub fn is_jdk(class: &str) -> bool {
    class.starts_with('[') || PACKAGES.iter().any(|pattern| class.starts_with(pattern.trim_end_matches('*')))
}

/// Whether a class that extends this one directly keeps all its state in its own fields.
pub fn is_stateless_base(class: &str) -> bool {
    matches!(class, "java/lang/Object" | "java/lang/Enum" | "java/lang/Record" | "java/lang/Number")
}

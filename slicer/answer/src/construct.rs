//! Lets the slicer's other crates write a struct literal for a `#[non_exhaustive]` answer.
//!
//! Rust allows such a literal only in the crate that defines the struct. So each answer has a twin with the same
//! fields, which [`construct!`](crate::construct) fills and converts. A field that is left out is still a compile error.
//! None of this is re-exported to the library's users.

/// A `#[non_exhaustive]` struct implements this so that other crates can make it from all of its fields.
pub trait Constructible {
    /// An ordinary struct with the same fields.
    type Fields;

    fn from_fields(fields: Self::Fields) -> Self;
}

/// This is the twin of the answer `T`. Rust takes an alias at the start of a struct literal, but not a trait's type.
pub type Fields<T> = <T as Constructible>::Fields;

/// Makes an answer from a struct literal.
///
/// ```
/// use ddst_answer::{ThreadInfo, construct};
///
/// let thread = construct!(ThreadInfo { name: "main".to_owned(), instructions: 677 });
/// assert_eq!(thread.instructions, 677);
/// ```
#[macro_export]
macro_rules! construct {
    ($answer:ident { $($fields:tt)* }) => {
        <$answer as $crate::Constructible>::from_fields($crate::Fields::<$answer> { $($fields)* })
    };
}

/// Implements [`Constructible`]. Put `#[apply(constructible)]` on the struct, above its other attributes.
macro_rules! constructible {
    ($(#[$attribute:meta])* pub struct $name:ident { $($(#[$of_field:meta])* pub $field:ident: $type:ty,)* }) => {
        $(#[$attribute])*
        pub struct $name { $($(#[$of_field])* pub $field: $type,)* }

        const _: () = {
            pub struct Twin { $(pub $field: $type,)* }

            #[doc(hidden)]
            impl $crate::Constructible for $name {
                type Fields = Twin;

                fn from_fields(twin: Twin) -> $name {
                    $name { $($field: twin.$field,)* }
                }
            }
        };
    };
}

pub(crate) use constructible;
pub(crate) use macro_rules_attribute::apply;

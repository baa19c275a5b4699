//! Names all that the library has released: everything in `ddst_slicer` that is not `#[doc(hidden)]`.
//!
//! Most of it is never run. If it stops compiling, so may a user's program: mend the library, and not this test. When
//! the library gains a public item, field or variant, add it here.

#![allow(dead_code)]

mod fields;
mod methods;
mod traits;
mod values;
mod variants;

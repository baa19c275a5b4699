//! Explains single dependences, where a slice only lists lines.
//!
//! | Module | Its job |
//! |---|---|
//! | [`why`] | The shortest chain of dependences from a line to the criterion |
//! | [`surroundings`] | The direct dependences of one occurrence, for the explorer |
//! | [`picture`] | A slice's part of the dynamic graph, for DOT |
//! | [`how`] | What a dependence is in source terms: a write, an argument, a branch |
//! | [`timeline`] | Branch outcomes and loop turns, which tell the kinds of arc apart |

mod how;
mod picture;
mod surroundings;
mod timeline;
mod why;

pub use timeline::Timeline;

//! Explains single dependences, where a slice only lists lines.
//!
//! | Module | Its job |
//! |---|---|
//! | [`why`] | The shortest chain of dependences from a line to the criterion |
//! | [`surroundings`] | The direct dependences of one occurrence, for the explorer |
//! | [`picture`] | A slice's part of the dynamic graph, for DOT |
//! | [`how`] | What a dependence is in source terms: a write, an argument, a branch |
//! | [`passage`] | What a dependence passes through between two lines |
//! | [`landing`] | Which occurrence of a line a slice leads to |
//! | [`timeline`] | Branch outcomes and loop turns, which tell the kinds of arc apart |
//! | [`calls`] | Which calls were in progress at a node, and which threw |
//! | [`track`] | How those two keep their events |

mod calls;
mod how;
mod landing;
mod passage;
mod picture;
mod surroundings;
mod timeline;
mod track;
mod why;

pub use timeline::Timeline;

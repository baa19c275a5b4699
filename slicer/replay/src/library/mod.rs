//! Untraced code (rule 9): what a call into it reads, writes, keeps and gives back.
//!
//! Each object with untraced state belongs to a [`groups::Group`], which has one node for its shape and
//! one for each element handed to it. A model says how a call treats each operand. A call with no
//! model reads and writes all that it is given, and links it into one group.

mod builtin;
mod call;
mod callback;
mod collection;
mod elements;
mod groups;
mod lambda;
mod outcome;
mod sharing;

pub use call::LibraryCall;
pub use callback::Task;
pub use collection::Reached;
pub use groups::Library;
pub use lambda::LambdaSite;

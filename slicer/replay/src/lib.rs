//! Walks the recorded path with a shadow stack and heap, and emits the dependences to a [`Sink`].
//!
//! Start from [`Replay::run`], or from a [`Replayer`] to stop on the way. Replay is deterministic, so a second one
//! numbers everything the same way.
//!
//! | Module | Its job |
//! |---|---|
//! | `events` | Reads a thread's events |
//! | `code` | Compiles each stretch of bytecode once, into a *segment*. `code::compile` has a worked example. |
//! | `state` | The shadow heap and the threads' stacks |
//! | `machine` | Runs segments, and deals with calls, returns and exceptions |
//! | `library` | Stands in for untraced code, by its models |
//! | `potential` | Adds the dependences on what did not happen, if asked to |
//! | `records` | What is emitted |
//! | `inspect` | Looks at variables on the way |
//! | `follow` | Tells a sink which instructions run |
//! | `replayer`, `checkpoint` | Give the threads of a stored trace their turns; save and resume that |
//! | [`live`] | The same for a run that is still going on |

mod checkpoint;
mod code;
mod deaths;
mod events;
mod fault;
mod follow;
mod inspect;
mod leases;
mod library;
pub mod live;
mod machine;
mod potential;
mod records;
mod replayer;
mod state;
mod summary;

pub use checkpoint::{Checkpoint, ResumeError};
pub use code::register::Register;
pub use code::segment::SegmentId;
pub use ddst_answer::Dependence;
pub use ddst_program::statement::{Sort, Statement};
pub use fault::{Expected, Fault};
pub use follow::{Entry, Recorded, ShadowField, ShadowPlace, Shadows, Step};
pub use inspect::{Inspection, Subject};
pub use machine::test_runs::TestRun;
pub use records::ids::*;
pub use records::node_map::NodeMap;
pub use records::sink::*;
pub use records::template::*;
pub use replayer::{CodeStorage, Replay, Replayer};
pub use summary::{Asserted, Failure, Moment, Summary};

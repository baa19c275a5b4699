//! Works out the program's values, by running its instructions again as replay passes them.
//!
//! Replay knows the path, and the trace has *notes* of what came from the heap and from untraced code. The interpreter computes
//! the rest. So a local is right whatever other threads and untraced code did. The heap is rebuilt only to be shown, and a place in
//! it counts as unknown unless nothing can have changed it unseen.
//!
//! | Module | Its job |
//! |---|---|
//! | `value`, `arithmetic` | Values, and the JVM's operations on them |
//! | `notes` | Reads a thread's notes |
//! | `code` | Prepares each method once |
//! | `interpreter` | Keeps the threads' frames, and shows a `Watcher` what they do. Start reading here. |
//! | `heap`, `contents` | Fields and elements; what collections and builders hold |
//! | `order`, `late_writes` | Which writes of other threads may be racing |
//! | `scene`, `printing`, `expression` | One moment in source terms; values as text; the user's expressions |
//! | [`questions`] | The watchers: one for each thing that can be asked |

mod arithmetic;
mod code;
mod contents;
mod expression;
mod heap;
mod interpreter;
mod late_writes;
mod notes;
mod order;
mod printing;
pub mod questions;
mod scene;
mod value;

pub use expression::{BadExpression, Expression, Unanswerable};

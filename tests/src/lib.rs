//! What the end-to-end tests share: compile a [`Program`], record it, and slice the [`Recording`].
//!
//! The tests drive the built binaries as a user would, so `scripts/test` builds and fetches first.
//! Everything here panics on failure, with the command and what it printed.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `DDST_BUILD` | The folder with the agent and the slicer; by default `target/release` |
//! | `DDST_TEST_JDKS` | More JDK homes, joined by `:` |
//! | `DDST_CASE` | Check only the marked cases of these names, joined by `,` |
//! | `DDST_SNAPSHOTS` | If it is `add`, new fields are written to the [`snapshots`] |

mod aspectj;
mod cases;
mod covering;
mod explorer;
pub mod forgery;
mod jdk;
pub mod live;
mod marks;
pub mod mutants;
pub mod paths;
mod process;
mod program;
mod quick_start;
mod recording;
pub mod snapshots;

pub use aspectj::{AspectJ, Weave};
pub use cases::check_group;
pub use covering::uncovered;
pub use explorer::Explorer;
pub use jdk::Jdk;
pub use process::{Outcome, drawn, installed, limited, note, run, signal, wait_until};
pub use program::Program;
pub use recording::{Recording, Slice, commands, slicer};

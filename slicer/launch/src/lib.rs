//! Runs a command with the agent in its JVMs, and finds the traces that they wrote.
//!
//! Start from [`record`] or [`stream`]. Both find the agent (`agent`, `unpack`), spell the flag that loads it (`flag`),
//! pass that to `java`, Maven or Gradle (`launcher`), and wait for the command (`process`, `signals`). `destination`
//! names the traces, and `builds` lists those that belong together.

mod agent;
mod builds;
mod destination;
mod error;
mod flag;
mod launcher;
mod process;
mod recording;
mod signals;
mod unpack;

pub use agent::agent_path;
pub use builds::{build_of, command_of, traces_of_build};
pub use error::Error;
pub use recording::{Recording, record, stream};

//! Potential dependences: on the branches whose other arms could have written what was read, or could have thrown.
//!
//! A replay finds them only if it is asked to. It then adds hidden nodes, which it calls *omissions*:
//!
//! ```text
//! 29  int total = 0;            node 1
//! 30  if (isMember)             node 2 holds what was tested, and node 3 is the branch
//! 31      total = 10;           skipped: node 4 is an omission, with a value arc to 1 and a potential arc to 2
//! 32  print(total);             reads node 4
//! ```
//!
//! The omission takes the place of the last write, as if line 31 had written the old value again. So a slice that does
//! not follow potential arcs is the same as it is without omissions.
//!
//! | Module | Its job |
//! |---|---|
//! | `arms` | Finds the code that a branch or an exception has skipped, and what that may do |
//! | `writes` | Puts omissions in the locations that it names |
//! | `guesses` | Keeps the branches that name no one location, until something is read |
//! | `unthrown` | Takes an exception that was not thrown to the handler that would have caught it |

mod arms;
mod guesses;
mod unthrown;
mod writes;

pub use arms::Arms;
pub use guesses::{Guess, GuessedRead, Guesses};

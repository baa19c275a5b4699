//! What code that did not run could have written or thrown. Potential dependences rest on this.
//!
//! ```text
//! 30  if (isMember)                 false in this run
//! 31      cart.discount(10);        void discount(int by) { total -= by; }
//! ```
//!
//! The *arm* that was not taken is line 31. [`Analyser::arm`] says that it may write the field `total` of the object in
//! the local `cart`. Replay knows which object that is, and so a later read of another cart's total is not affected.
//!
//! The static graph has a GMOD of its own, as dense sets for the whole program. Here each method is summarised only
//! once some arm leads to it, and in terms of its parameters.
//!
//! | Module | Its job |
//! |---|---|
//! | `effects` | The terms: places, writes and exceptions |
//! | `region` | The blocks of an arm, and which locals are live in them |
//! | `scan` | The effects of some blocks, given those of their callees |
//! | `objects` | Which object an operand may be |
//! | `dispatch` | Which methods a call may enter |
//! | `analyser` | Solves the callees' summaries, and keeps them |

mod analyser;
mod dispatch;
mod effects;
mod objects;
mod region;
mod scan;

pub use analyser::Analyser;
pub use effects::{Effects, FieldKey, Place, Root, Throw, Write};
pub use region::{Region, is_live};

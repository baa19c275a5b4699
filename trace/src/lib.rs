//! The trace file: an append-only stream of bounded, checksummed, compressed chunks.
//!
//! `docs/trace-format.md` is the specification. This crate knows nothing of bytecode or of the JVM.
//!
//! ```
//! use ddst_trace::{Chunk, Header, ThreadId, Trace, Writer, token};
//!
//! let mut writer = Writer::new(Vec::new())?;
//! writer.write(&Chunk::Header(Header::default()))?;
//! writer.write(&Chunk::Events(ThreadId(1), vec![token::TAKEN, token::NOT_TAKEN]))?;
//! writer.write(&Chunk::End)?;
//!
//! let trace = Trace::from_bytes(writer.into_inner())?;
//! assert_eq!(trace.damage(), None);
//! let mut events = Vec::new();
//! trace.append_events(trace.threads()[0].chunks[0], &mut events)?;
//! assert_eq!(events, [token::TAKEN, token::NOT_TAKEN]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cap;
mod event;
mod file_bytes;
mod frame;
mod payload;
mod reader;
mod records;
mod stream;
pub mod token;
mod value;
pub mod value_token;
mod writer;

pub use cap::{BadSize, SizeCap};
pub use event::{Event, Thrown};
pub use file_bytes::FileBytes;
pub use frame::inflation_limit;
pub use payload::Payload;
pub use reader::{ChunkRef, Damage, Error, ThreadEvents, Trace};
pub use records::{
    Chunk, ClassRecord, Deaths, Epoch, Header, LoaderId, Renewals, Round, ThreadId, ThreadRecord, TypeRecord,
    UntracedRecord,
};
pub use stream::{Arrival, Stream};
pub use value::{CollectionSort, RawText, ValueToken};
pub use writer::Writer;

/// The version that this release writes. It covers the chunks, the tokens and where probes go.
pub const FORMAT_VERSION: u32 = 2;

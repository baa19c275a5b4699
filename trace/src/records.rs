//! What a chunk can hold. The order and types of these fields are part of the format.

use bincode::{Decode, Encode};
use std::time::Duration;

/// Counts the threads that ran traced code, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct ThreadId(pub u32);

/// Counts class loaders from 1; 0 is the bootstrap loader.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Encode, Decode)]
pub struct LoaderId(pub u32);

#[derive(Debug, Clone, Default, PartialEq, Eq, Encode, Decode)]
pub struct Header {
    pub java_version: String,
    /// The main class or jar, and its arguments.
    pub command: String,
    /// The class path, with absolute entries.
    pub class_path: Vec<String>,
    /// Seconds since 1970.
    pub started_at: u64,
    /// The class patterns in force, defaults included, in internal form.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
}

/// A class as the agent received it, before any probe went in.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct ClassRecord {
    /// Its loader, then that loader's parents.
    pub loaders: Vec<LoaderId>,
    /// The number by which events name its first method; the others follow in class file order.
    pub first_method: u32,
    /// Whether these bytes replace the code of a class that was already loaded.
    pub is_redefinition: bool,
    /// The URL of the folder or jar that it came from, or nothing.
    pub origin: String,
    pub bytes: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct ThreadRecord {
    pub id: ThreadId,
    pub name: String,
}

/// The class of objects that events introduce.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct TypeRecord {
    /// Counts from 1.
    pub number: u32,
    /// In internal form; an array's descriptor.
    pub name: String,
    pub loader: LoaderId,
    /// For a `java.lang.reflect.Field`: the number of its declaring type, and its name.
    pub reflects: Option<(u32, String)>,
}

/// Code that should have been traced, was not, and may have run.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct UntracedRecord {
    pub name: String,
    pub cause: String,
}

/// Objects that the JVM has collected, so that a replay need not keep them.
///
/// No event names them under a later stamp, nor among those that the reporting thread has after this chunk.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct Deaths {
    pub stamp: u64,
    /// From each number to the next, starting from 0.
    steps: Vec<u32>,
}

impl Deaths {
    /// Sorted numbers take the least room.
    pub fn new(stamp: u64, numbers: &[u32]) -> Deaths {
        let steps = numbers.iter().scan(0, |last, &number| Some(number.wrapping_sub(std::mem::replace(last, number))));
        Deaths { stamp, steps: steps.collect() }
    }

    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        self.steps.iter().scan(0u32, |number, &step| {
            *number = number.wrapping_add(step);
            Some(*number)
        })
    }
}

/// The agent has passed over every thread's buffer, so that a live reader knows how far it may replay.
///
/// Just before that pass it took this stamp, so whatever a thread learnt of another later, it learnt under a higher one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Encode, Decode)]
pub struct Round {
    pub stamp: u64,
    /// Since 1970. Every event before this time is in an earlier chunk.
    pub began_at: Duration,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Chunk {
    Header(Header),
    Class(ClassRecord),
    Thread(ThreadRecord),
    Type(TypeRecord),
    Untraced(UntracedRecord),
    /// Whole [tokens](crate::token), continuing that thread's earlier ones.
    Events(ThreadId, Vec<u8>),
    /// With the thread that reports them.
    Deaths(ThreadId, Deaths),
    /// Only in a live stream.
    Round(Round),
    /// Only in a live stream. The thread has no further events.
    ThreadEnded(ThreadId),
    /// The JVM shut down under this stamp. The threads that still ran were then read one after another, so what
    /// they did under higher stamps may depend on events that are missing.
    LastStamp(u64),
    /// The agent gave up recording, for this reason, while the program ran on.
    Stopped(String),
    /// The JVM shut down and every event before that is in the file.
    End,
}

//! What a chunk can hold. The order and types of these fields are part of the format,
//! which `docs/trace-format.md` specifies.

use bincode::{Decode, Encode};
use std::time::Duration;

/// The number of a thread in a trace. Threads count from 1, in the order of their first events.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Encode, Decode)]
pub struct ThreadId(pub u32);

/// The number of a class loader in a trace. They count from 1, and 0 is the bootstrap loader.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Encode, Decode)]
pub struct LoaderId(pub u32);

/// The first record of a trace: what was run, and which classes were to be traced.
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

/// A thread's number, and its name at the time of its first event.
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
    objects: ObjectList,
}

impl Deaths {
    /// `numbers` may be in any order, but take the fewest bytes when sorted.
    pub fn new(stamp: u64, numbers: &[u32]) -> Deaths {
        Deaths { stamp, objects: ObjectList::of(numbers.iter().copied()) }
    }

    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        self.objects.numbers()
    }
}

/// The start of an epoch, in which a block of object numbers is leased.
///
/// A lease lasts for its epoch and the next. Once an epoch has begun, no event names a number whose lease has run out:
/// not under a later stamp, nor among the events that the reporting thread has after this chunk.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Encode, Decode)]
pub struct Epoch {
    /// Counts from 1.
    pub number: u32,
    pub stamp: u64,
    pub first_object: u32,
    /// How many numbers the block has.
    pub objects: u32,
}

/// Leased numbers that start a new lease in this epoch. It comes before any event that needs it.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct Renewals {
    /// `u32::MAX` for objects whose [`Deaths`] will be reported.
    pub epoch: u32,
    objects: ObjectList,
}

impl Renewals {
    pub fn new(epoch: u32, numbers: impl Iterator<Item = u32>) -> Renewals {
        Renewals { epoch, objects: ObjectList::of(numbers) }
    }

    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        self.objects.numbers()
    }
}

/// Each object's number minus the one before it. The first is the number itself.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
struct ObjectList(Vec<u32>);

impl ObjectList {
    fn of(numbers: impl Iterator<Item = u32>) -> ObjectList {
        ObjectList(numbers.scan(0, |last, number| Some(number.wrapping_sub(std::mem::replace(last, number)))).collect())
    }

    fn numbers(&self) -> impl Iterator<Item = u32> {
        self.0.iter().scan(0u32, |number, &delta| {
            *number = number.wrapping_add(delta);
            Some(*number)
        })
    }
}

/// In a live stream, the mark that the agent has collected the events from every thread's buffer once more.
///
/// It tells the reader how far it may replay. The agent took `stamp` just before it collected them, so a thread
/// that synchronises with another after that does so under a higher stamp.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Encode, Decode)]
pub struct Round {
    pub stamp: u64,
    /// The time since 1970. Every event before this time is in an earlier chunk.
    pub began_at: Duration,
}

/// The content of one chunk of a trace, decoded.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Chunk {
    Header(Header),
    Class(ClassRecord),
    Thread(ThreadRecord),
    Type(TypeRecord),
    Untraced(UntracedRecord),
    /// Whole [tokens](crate::token), continuing that thread's earlier ones.
    Events(ThreadId, Vec<u8>),
    /// Objects that have been collected, and the thread that reports them.
    Deaths(ThreadId, Deaths),
    /// With the thread that began it.
    Epoch(ThreadId, Epoch),
    Renewals(Renewals),
    /// Whole [tokens of values](crate::value_token), continuing that thread's earlier ones.
    Values(ThreadId, Vec<u8>),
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

//! What calls into the JDK do that carries no value. No slice shows it, and yet an extracted program needs it to run.

use ddst_bytecode::{MemberRef, matches_pattern};

/// An ambient state lies outside the program's variables and objects, and calls into the JDK use or change it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Ambient {
    /// The order among threads, and who holds which lock.
    Order,
    /// Which members reflection may touch.
    Access,
    /// Which members reflection finds.
    Members,
    /// That what was written has left its buffer.
    Flushing,
    /// The JVM's own settings, which any code may read.
    Settings,
    /// That there is more than one thread.
    Threads,
    /// What differs from run to run, whatever is kept.
    Chance,
}

/// A call either depends on an ambient state, or changes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AmbientAccess {
    Reads(Ambient),
    Writes(Ambient),
}

/// The calls that may wait for another thread, or end the wait of one.
const WAITING: &[&str] = &[
    "java/lang/Thread.*",
    "java/lang/Thread$*",
    "java/util/Timer.*",
    "*.wait",
    "*.notify",
    "*.notifyAll",
    "java/util/concurrent/locks/*",
    "java/util/concurrent/*Executor*",
    "java/util/concurrent/*Future*",
    "java/util/concurrent/*Completion*",
    "java/util/concurrent/ForkJoin*",
    "java/util/concurrent/Recursive*",
    "java/util/concurrent/*Blocking*",
    "java/util/concurrent/*Queue.*",
    "java/util/concurrent/CountDownLatch.*",
    "java/util/concurrent/CyclicBarrier.*",
    "java/util/concurrent/Exchanger.*",
    "java/util/concurrent/Phaser.*",
    "java/util/concurrent/Semaphore.*",
    "java/util/concurrent/TimeUnit.sleep",
];

/// A method that calls one of these is taken to change what other threads wait for.
const SIGNALLING: &[&str] =
    &["*.notify", "*.notifyAll", "java/util/concurrent/locks/*.signal*", "java/util/concurrent/locks/*.unpark"];

/// Patterns for `class.method`, with or without its descriptor.
const CALLS: &[(AmbientAccess, &[&str])] = &[
    (AmbientAccess::Reads(Ambient::Order), WAITING),
    (AmbientAccess::Writes(Ambient::Order), WAITING),
    // A thread can wait by polling one of these.
    (AmbientAccess::Writes(Ambient::Order), &["java/util/concurrent/atomic/*", "java/util/concurrent/Concurrent*"]),
    (AmbientAccess::Reads(Ambient::Access), &["java/lang/reflect/*", "java/lang/invoke/*.unreflect*"]),
    (AmbientAccess::Writes(Ambient::Access), &["java/lang/reflect/*etAccessible"]),
    (
        AmbientAccess::Reads(Ambient::Members),
        &[
            "java/lang/Class.get*Field*",
            "java/lang/Class.get*Method*",
            "java/lang/Class.get*Classes",
            "java/lang/invoke/*.find*",
            "java/util/concurrent/atomic/*.newUpdater",
            "java/io/Object*put*",
            "java/beans/*",
        ],
    ),
    (
        AmbientAccess::Reads(Ambient::Chance),
        &[
            "java/lang/System.currentTimeMillis",
            "java/lang/System.nanoTime",
            "java/lang/System.identityHashCode",
            "java/lang/Math.random",
            "java/time/*.now",
            "java/util/Date.<init>()V",
            "java/util/*Random.<init>()V",
            "java/util/concurrent/ThreadLocalRandom.*",
            "java/security/SecureRandom.*",
            "java/util/UUID.randomUUID",
        ],
    ),
    (AmbientAccess::Reads(Ambient::Flushing), &["java/io/Print*.<init>"]),
    (AmbientAccess::Writes(Ambient::Flushing), &["java/io/Print*.flush", "java/io/Print*.close"]),
    (
        AmbientAccess::Writes(Ambient::Settings),
        &["java/lang/System.setIn", "java/lang/System.setOut", "java/lang/System.setErr", "java/*.setDefault*"],
    ),
];

/// What a call of this method does to ambient states.
pub fn accesses_of(callee: MemberRef<'_>) -> impl Iterator<Item = AmbientAccess> {
    CALLS.iter().filter(move |(_, patterns)| fits_any(callee, patterns)).map(|(access, _)| *access)
}

/// Whether a call of this method wakes threads that wait.
pub fn is_signal(callee: MemberRef<'_>) -> bool {
    fits_any(callee, SIGNALLING)
}

fn fits_any(callee: MemberRef<'_>, patterns: &[&str]) -> bool {
    let call = format!("{}.{}{}", callee.owner, callee.name, callee.descriptor);
    let bare = &call[..call.len() - callee.descriptor.len()];
    patterns.iter().any(|pattern| matches_pattern(pattern, if pattern.contains('(') { &call } else { bare }))
}

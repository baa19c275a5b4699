//! What calls into the JDK do that carries no value, so that no slice shows it, and yet a run cannot do without.

use ddst_aspectj::Representation;
use ddst_bytecode::{Access, Op, matches_pattern};
use ddst_program::translation::Author;
use ddst_program::{ClassId, MethodId, Program, Resolved};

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bearing {
    ReliesOn(Ambient),
    Shapes(Ambient),
}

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
const CALLS: &[(Bearing, &[&str])] = &[
    (Bearing::ReliesOn(Ambient::Order), WAITING),
    (Bearing::Shapes(Ambient::Order), WAITING),
    // A thread can wait by polling one of these.
    (Bearing::Shapes(Ambient::Order), &["java/util/concurrent/atomic/*", "java/util/concurrent/Concurrent*"]),
    (Bearing::ReliesOn(Ambient::Access), &["java/lang/reflect/*", "java/lang/invoke/*.unreflect*"]),
    (Bearing::Shapes(Ambient::Access), &["java/lang/reflect/*etAccessible"]),
    (
        Bearing::ReliesOn(Ambient::Members),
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
        Bearing::ReliesOn(Ambient::Chance),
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
    (Bearing::ReliesOn(Ambient::Flushing), &["java/io/Print*.<init>"]),
    (Bearing::Shapes(Ambient::Flushing), &["java/io/Print*.flush", "java/io/Print*.close"]),
    (
        Bearing::Shapes(Ambient::Settings),
        &["java/lang/System.setIn", "java/lang/System.setOut", "java/lang/System.setErr", "java/*.setDefault*"],
    ),
];

/// What the programmer's instructions in `method` bear on, each with its line.
pub fn bearings(representation: &Representation<'_>, method: MethodId) -> Vec<(Option<u32>, Bearing)> {
    let (program, meanings) = (representation.program, &representation.translation(method).meanings);
    let (class, ops) = (program.owner(method), || program.body(method).into_iter().flat_map(|body| &body.code.ops));
    let signals = ops().any(|op| calls_any(program, class, op, SIGNALLING));
    let mut found = Vec::new();
    for (op, meaning) in ops().zip(meanings).filter(|(_, meaning)| meaning.author != Author::Carrier) {
        let of_call = CALLS.iter().filter(|(_, calls)| calls_any(program, class, op, calls));
        found.extend(of_call.map(|(bearing, _)| (meaning.line, *bearing)));
        if let Op::Get(access) | Op::Put(access) = op {
            let field = program.class(class).pool.member(access.field).ok();
            let field = field.and_then(|field| program.resolve_field(class, field).traced());
            let can_be_polled =
                field.is_some_and(|(owner, at)| program.class(owner).fields[at].access.has(Access::VOLATILE));
            if can_be_polled || signals && matches!(op, Op::Put(_)) {
                found.push((meaning.line, Bearing::Shapes(Ambient::Order)));
            }
        }
    }
    found
}

fn calls_any(program: &Program, class: ClassId, op: &Op, patterns: &[&str]) -> bool {
    let Op::Invoke(invoke) = op else { return false };
    let Ok(callee) = program.class(class).pool.member(invoke.method) else { return false };
    let Resolved::Untraced(owner) = program.resolve_method(class, callee) else { return false };
    let call = format!("{owner}.{}{}", callee.name, callee.descriptor);
    let bare = &call[..call.len() - callee.descriptor.len()];
    patterns.iter().any(|pattern| matches_pattern(pattern, if pattern.contains('(') { &call } else { bare }))
}

/// Whether `method`, run on behalf of the initialiser of `initialised`, touches what other code can touch before.
pub fn reaches_outside(representation: &Representation<'_>, method: MethodId, initialised: ClassId) -> bool {
    let (program, translation) = (representation.program, representation.translation(method));
    let class = program.owner(method);
    let is_foreign = |op: &Op| match op {
        Op::Get(access) | Op::Put(access) if access.is_static => {
            let field = program.class(class).pool.member(access.field).ok();
            field.and_then(|field| program.resolve_field(class, field).traced()).is_some_and(|it| it.0 != initialised)
        }
        _ => false,
    };
    let ops = program.body(method).into_iter().flat_map(|body| &body.code.ops);
    translation.is_in_advice
        || ops.zip(&translation.meanings).any(|(op, meaning)| meaning.author != Author::Carrier && is_foreign(op))
        || bearings(representation, method).iter().any(|(_, bearing)| *bearing == Bearing::ReliesOn(Ambient::Order))
}

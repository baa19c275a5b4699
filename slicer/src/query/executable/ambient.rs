//! What calls into the JDK do that carries no value, so that no slice shows it, and yet a run cannot do without.

use crate::program::{ClassId, MethodId, Program, Resolved};
use crate::representation::Representation;
use crate::translation::Author;
use ddst_bytecode::{Access, Op, matches_pattern};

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

/// Patterns for `class.method`.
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
    let ops = program.body(method).into_iter().flat_map(|body| &body.code.ops);
    let written = ops.zip(meanings).filter(|(_, meaning)| meaning.author != Author::Carrier);
    let of_each = written.map(|(op, meaning)| (meaning.line, of_op(program, program.owner(method), op)));
    of_each.flat_map(|(line, all)| all.into_iter().flatten().map(move |bearing| (line, bearing))).collect()
}

fn of_op(program: &Program, class: ClassId, op: &Op) -> Option<Vec<Bearing>> {
    let pool = &program.class(class).pool;
    match op {
        Op::Invoke(invoke) => {
            let callee = pool.member(invoke.method).ok()?;
            let Resolved::Untraced(owner) = program.resolve_method(class, callee) else { return None };
            let call = format!("{owner}.{}", callee.name);
            let fitting = CALLS.iter().filter(|(_, calls)| calls.iter().any(|it| matches_pattern(it, &call)));
            Some(fitting.map(|(bearing, _)| *bearing).collect())
        }
        Op::Get(access) => {
            let (owner, field) = program.resolve_field(class, pool.member(access.field).ok()?).traced()?;
            let can_be_polled = program.class(owner).fields[field].access.has(Access::VOLATILE);
            can_be_polled.then(|| vec![Bearing::Shapes(Ambient::Order)])
        }
        _ => None,
    }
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

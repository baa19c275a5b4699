//! The shadow stack of one thread.

use crate::code::register::Register;
use crate::code::routine::Routine;
use crate::code::segment::{CallSite, Segment};
use crate::events::Events;
use crate::fault::{Expected, Fault};
use crate::library::{LibraryCall, Task};
use crate::machine::test_reports::ReportId;
use crate::records::ids::{NodeId, OccurrenceId};
use crate::records::output::Spot;
use crate::state::heap::Handle;
use crate::state::value::Value;
use crate::summary::{Asserted, Failure, Moment};
use ddst_bytecode::{BlockId, Insn};
use ddst_program::MethodId;
use ddst_program::control_dependence::RegionEnd;
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::Act;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A thread that is being replayed.
pub type Thread<'a> = ThreadOf<Events<'a>, Frame<'a>, LibraryCall<'a>>;
/// One activation of a method on such a thread.
pub type Frame<'a> = FrameOf<&'a Routine<'a>, Activity<'a>>;
/// What such a frame is doing.
pub type Activity<'a> = ActivityOf<&'a Segment<'a>, &'a CallSite<'a>>;

/// A thread's stack. The parameters are the parts that refer to the trace or to code, which a checkpoint holds as keys.
#[derive(Clone, Serialize, Deserialize)]
pub struct ThreadOf<Reader, Frame, Call> {
    pub events: Reader,
    /// Outermost first.
    pub frames: Vec<Frame>,
    /// The registers of all frames, one row after another.
    pub registers: Vec<Value>,
    /// The open control regions of all frames, innermost last.
    pub regions: Vec<ControlRegion>,
    /// The untraced calls in progress, innermost last.
    /// They are boxed since each is large, and is taken out and put back at every callback.
    pub library_calls: Vec<Box<Call>>,
    /// For each `cflow`, the join points that the thread is in.
    pub flows: FxHashMap<u32, Vec<NodeId>>,
    /// The lambdas that it has made in statements that may still be running, oldest first.
    pub made_lambdas: Vec<MadeLambda>,
    /// The exception that has just left a frame.
    pub in_flight: Option<InFlight>,
    /// Exceptions that wait while the JVM runs traced code on their way, as when it loads the class that a handler names.
    /// Each comes with the number of frames beneath that code.
    pub interrupted: Vec<(usize, InFlight)>,
    /// The exception that a handler took last.
    pub last_caught: Option<InFlight>,
    /// The test in progress: its frame's depth, and its position in the summary.
    pub test: Option<(usize, usize)>,
    /// The reports on tests that it has started and not finished, innermost last.
    pub reports: Vec<ReportId>,
    /// The failed assertions that a framework has caught, and not yet summed up.
    pub collected: Vec<Failure>,
    pub instructions: u64,
    /// How often untraced code has entered it from the bottom.
    pub roots: u64,
    pub stamp: u64,
    /// The cause of the exception that it is taken to have died of.
    pub died_of: Option<NodeId>,
    /// In a live run: whether it has recorded nothing for a whole round, and so is taken to be waiting.
    pub is_resting: bool,
    /// Whether its untraced call has begun, and other threads run before the call's next event.
    pub is_waiting: bool,
}

/// A lambda that a statement has made. Its calls during that statement are part of the same occurrence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct MadeLambda {
    pub body: MethodId,
    pub line: (u32, OccurrenceId),
    pub statement: RunningStatement,
}

/// A statement runs while the frame at `depth` is at an instruction after `made_at`, up to and including `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunningStatement {
    pub depth: usize,
    pub method: MethodId,
    pub made_at: Insn,
    pub end: Insn,
}

/// An open control region: the stretch of a run that depends on one branch, or on one throw.
///
/// [`ddst_program::control_dependence`] has an example.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ControlRegion {
    pub cause: NodeId,
    pub end: RegionEnd,
    /// The handler that it began with, if it is a throw's.
    pub handler: Option<BlockId>,
}

/// An exception on its way from the operation that threw it to a handler.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct InFlight {
    /// The operation that threw it.
    pub cause: NodeId,
    pub exception: Handle,
    pub thrown_at: Option<Moment>,
    pub asserted: Option<Asserted>,
}

impl InFlight {
    /// One that is no failed assertion.
    pub fn new(cause: NodeId, exception: Handle, thrown_at: Option<Moment>) -> InFlight {
        InFlight { cause, exception, thrown_at, asserted: None }
    }
}

/// A [`Frame`], with its code in either form.
#[derive(Clone, Serialize, Deserialize)]
pub struct FrameOf<Routine, Activity> {
    pub routine: Routine,
    /// Where its registers and its regions start.
    pub base: usize,
    pub first_region: usize,
    pub activity: Activity,
    pub caller: Caller,
    /// Whether it began with a `CALLBACK` or `UPCALL`, and so ends with a `LEAVE`.
    pub is_announced: bool,
    /// Whether its call in progress names a traced class, and has not yet entered anything directly.
    pub awaits_entry: bool,
    pub line: Option<(u32, OccurrenceId)>,
    /// The line on which the statement in progress began.
    pub statement_line: Option<(u32, OccurrenceId)>,
    /// The depth of the nearest frame beneath it that could catch an exception, once that has been looked for.
    pub guard: Option<Option<u32>>,
}

/// An [`Activity`], with its code in either form.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum ActivityOf<Segment, CallSite> {
    /// This segment is the next to run.
    Running(Segment),
    /// It has passed control on, and waits for the trace to say what happened.
    Calling(CallSite, Progress),
    /// The instruction is about to return the value in the register.
    Returning { insn: Insn, register: Register },
    /// The instruction has thrown, and the trace is yet to say where the exception goes.
    Throwing(Insn),
}

/// What is known so far of a call in progress.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Progress {
    /// The trace has not yet said where it went.
    Begun,
    /// A traced method is the callee, and has run or is running.
    Traced,
    /// The call is on top of the thread's `library_calls`.
    Untraced,
}

/// Who takes a frame's result.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Caller {
    /// The call in the frame below. If `takes_receiver`, the call is to a constructor reference.
    Direct { takes_receiver: bool },
    /// The untraced call in the frame below, if there is one, and whatever the callback was handed to.
    Library(Task),
    /// Nobody: the JVM called it.
    Jvm,
}

impl<Reader, Frame, Call> ThreadOf<Reader, Frame, Call> {
    /// A copy that has these parts in another form.
    pub fn with<R, F, C>(&self, events: R, frames: Vec<F>, library_calls: Vec<Box<C>>) -> ThreadOf<R, F, C> {
        let &ThreadOf { in_flight, last_caught, test, instructions, roots, stamp, died_of, is_resting, .. } = self;
        let (registers, regions, flows) = (self.registers.clone(), self.regions.clone(), self.flows.clone());
        ThreadOf {
            events,
            frames,
            registers,
            regions,
            library_calls,
            flows,
            made_lambdas: self.made_lambdas.clone(),
            in_flight,
            interrupted: self.interrupted.clone(),
            last_caught,
            test,
            reports: self.reports.clone(),
            collected: self.collected.clone(),
            instructions,
            roots,
            stamp,
            died_of,
            is_resting,
            is_waiting: self.is_waiting,
        }
    }
}

impl<Routine, Activity> FrameOf<Routine, Activity> {
    /// A copy that has its code in another form.
    pub fn with<R, A>(&self, routine: R, activity: A) -> FrameOf<R, A> {
        let &FrameOf { base, first_region, caller, is_announced, awaits_entry, line, statement_line, .. } = self;
        FrameOf {
            routine,
            base,
            first_region,
            activity,
            caller,
            is_announced,
            awaits_entry,
            line,
            statement_line,
            guard: None,
        }
    }
}

impl<'a> Thread<'a> {
    pub fn new(events: Events<'a>) -> Self {
        let (frames, registers, regions, library_calls, flows) = Default::default();
        Thread {
            events,
            frames,
            registers,
            regions,
            library_calls,
            flows,
            made_lambdas: Vec::new(),
            in_flight: None,
            interrupted: Vec::new(),
            last_caught: None,
            test: None,
            reports: Vec::new(),
            collected: Vec::new(),
            instructions: 0,
            roots: 0,
            stamp: 0,
            died_of: None,
            is_resting: false,
            is_waiting: false,
        }
    }

    /// Frees its buffers once it is done.
    pub fn close(&mut self) {
        self.events.close();
        (self.frames, self.registers, self.made_lambdas) = Default::default();
    }

    #[inline]
    pub fn top(&mut self) -> Result<&mut Frame<'a>, Fault> {
        self.frames.last_mut().ok_or(Expected::Frame.into())
    }

    /// The objects that its frames may refer to. An `int` that looks like a handle only keeps an object longer.
    pub fn roots(&self) -> impl Iterator<Item = Handle> + '_ {
        let used = self.frames.last().map_or(0, |top| top.base + top.routine.frame_size);
        self.registers[..used]
            .iter()
            .map(|value| value.object())
            .chain(self.exceptions_in_flight().map(|thrown| thrown.exception))
    }

    pub fn exceptions_in_flight(&self) -> impl Iterator<Item = &InFlight> {
        self.in_flight.iter().chain(self.interrupted.iter().map(|(_, thrown)| thrown))
    }

    /// Takes the exception that was in flight when the JVM entered the frame that has just been left.
    pub fn take_interrupted(&mut self) -> Option<InFlight> {
        self.interrupted.pop_if(|(depth, _)| *depth == self.frames.len()).map(|(_, thrown)| thrown)
    }
}

impl Frame<'_> {
    pub fn moment(&self) -> Option<Moment> {
        self.line.map(|(number, occurrence)| Moment { line: self.routine.translation.line(number), occurrence })
    }

    /// The moment to name if an exception comes from here. A test framework's line would tell the user nothing.
    pub fn moment_to_blame(&self) -> Option<Moment> {
        self.moment().filter(|_| !self.routine.is_test_framework)
    }

    /// Whether it is a proxy's, and throws what it has caught in another wrapping.
    pub fn unwraps_exception(&self) -> bool {
        let is_rethrow = |insn: Insn| self.routine.translation.meanings[insn].act == Act::Rethrow;
        self.routine.is_of_proxy && matches!(self.activity, Activity::Throwing(insn) if is_rethrow(insn))
    }

    /// For a node that `insn` makes now.
    pub fn spot(&self, insn: Insn, sort: Sort) -> Spot {
        let line = self
            .routine
            .translation
            .meanings
            .get(insn)
            .and_then(|meaning| meaning.line)
            .filter(|_| sort != Sort::Hidden);
        let occurrence =
            self.line.filter(|current| Some(current.0) == line).map_or(OccurrenceId::NONE, |current| current.1);
        let line = line.map(|number| self.routine.translation.line(number));
        Spot { statement: Statement { method: self.routine.method, insn, sort }, line, occurrence }
    }
}

//! The shadow stack of one thread.

use crate::events::Events;
use crate::fault::Expected;
use crate::heap::{Handle, Value};
use crate::library::{LibraryCall, Task};
use crate::output::Spot;
use crate::routine::Routine;
use crate::segment::{CallSite, Register, Segment};
use crate::{Fault, Moment, NodeId, OccurrenceId, Sort, Statement};
use ddst_bytecode::{BlockId, Insn};
use ddst_program::control_dependence::RegionEnd;
use rustc_hash::FxHashMap;

pub struct Thread<'a> {
    pub events: Events<'a>,
    pub frames: Vec<Frame<'a>>,
    pub registers: Vec<Value>,
    /// The open reaches of all frames, innermost last.
    pub reaches: Vec<Reach>,
    /// The untraced calls in progress, innermost last.
    #[expect(clippy::vec_box, reason = "each is large, and is taken out and put back at every callback")]
    pub library_calls: Vec<Box<LibraryCall<'a>>>,
    /// For each `cflow`, the join points that the thread is in.
    pub flows: FxHashMap<u32, Vec<NodeId>>,
    /// The exception that has just left a frame.
    pub in_flight: Option<InFlight>,
    /// The exception that a handler took last.
    pub last_caught: Option<InFlight>,
    /// The test in progress: its frame's depth, and its position in the summary.
    pub test: Option<(usize, usize)>,
    pub instructions: u64,
    /// How often untraced code has entered it from the bottom.
    pub roots: u64,
    pub stamp: u64,
    /// The cause of the exception that it is taken to have died of.
    pub died_of: Option<NodeId>,
    /// In a live run: whether it has recorded nothing for a whole round, and so is taken to be waiting.
    pub is_resting: bool,
}

/// The stretch of a run that depends on one branch, or on one throw.
#[derive(Debug, Clone, Copy)]
pub struct Reach {
    pub cause: NodeId,
    pub end: RegionEnd,
    /// The handler that it began with, if it is a throw's.
    pub handler: Option<BlockId>,
}

#[derive(Debug, Clone, Copy)]
pub struct InFlight {
    pub cause: NodeId,
    pub exception: Handle,
    pub thrown_at: Option<Moment>,
}

pub struct Frame<'a> {
    pub routine: &'a Routine<'a>,
    /// Where its registers and its reaches start.
    pub base: usize,
    pub first_reach: usize,
    pub activity: Activity<'a>,
    pub caller: Caller,
    /// Whether it began with a `CALLBACK` or `UPCALL`, and so ends with a `LEAVE`.
    pub is_announced: bool,
    pub line: Option<(u32, OccurrenceId)>,
    /// The line on which the statement in progress began.
    pub statement_line: Option<(u32, OccurrenceId)>,
}

#[derive(Clone, Copy)]
pub enum Activity<'a> {
    Running(&'a Segment<'a>),
    /// It has passed control on, and waits for the trace to say what happened.
    Calling(&'a CallSite<'a>, Progress),
    /// The instruction is about to return the value in the register.
    Returning {
        insn: Insn,
        register: Register,
    },
    /// The instruction has thrown, and the trace is yet to say where the exception goes.
    Throwing(Insn),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Begun,
    /// A traced method is the callee, and has run or is running.
    Traced,
    /// The call is on top of the thread's `library_calls`.
    Untraced,
}

/// Who takes a frame's result.
#[derive(Debug, Clone, Copy)]
pub enum Caller {
    /// The call in the frame below. If `takes_receiver`, the call is to a constructor reference.
    Direct { takes_receiver: bool },
    /// The untraced call in the frame below, if there is one, and whatever the callback was handed to.
    Library(Task),
    /// Nobody: the JVM called it.
    Jvm,
}

impl<'a> Thread<'a> {
    pub fn new(events: Events<'a>) -> Self {
        let (frames, registers, reaches, library_calls, flows) = Default::default();
        Thread {
            events,
            frames,
            registers,
            reaches,
            library_calls,
            flows,
            in_flight: None,
            last_caught: None,
            test: None,
            instructions: 0,
            roots: 0,
            stamp: 0,
            died_of: None,
            is_resting: false,
        }
    }

    /// Frees its buffers once it is done.
    pub fn close(&mut self) {
        self.events.close();
        (self.frames, self.registers) = Default::default();
    }

    pub fn top(&mut self) -> Result<&mut Frame<'a>, Fault> {
        self.frames.last_mut().ok_or(Expected::Frame.into())
    }

    /// The objects that its frames may refer to. An `int` that looks like a handle only keeps an object longer.
    pub fn roots(&self) -> impl Iterator<Item = Handle> + '_ {
        let used = self.frames.last().map_or(0, |top| top.base + top.routine.frame_size);
        self.registers[..used].iter().map(|value| value.object()).chain(self.in_flight.map(|thrown| thrown.exception))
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

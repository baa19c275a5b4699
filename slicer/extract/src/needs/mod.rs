//! What each line needs of the rest of the program, if it is to do again all that it did in the run.
//!
//! A dynamic slice holds occurrences, and single operands of them. A program holds statements, which run whole and every
//! time that they are reached. So the dynamic graph is projected on the lines (Agrawal and Horgan, 1990), each in its
//! calling context: one needs another if any of its nodes depends on any of the other's. To that come the things that a
//! slice may ignore and a run may not.

mod ambient;
mod contexts;
mod graph;
mod projection;
mod tracker;

use ambient::Ambient;
use ddst_answer::Location;
use ddst_aspectj::Representation;
use ddst_program::translation::DeclaredAt;
use ddst_program::{ClassId, FileId, Line, MethodId, dotted};
use ddst_replay::{NodeId, Replay};
use graph::Vertex;
use index_vec::IndexVec;
use projection::Projection;
use tracker::Tracker;

index_vec::define_index_type! {
    /// Numbers the vertices of the graph of needs.
    pub struct NeedId = u32;
    DEFAULT = NeedId::from_raw_unchecked(0);
}
index_vec::define_index_type! {
    /// Numbers the calling contexts. The root is 0.
    pub struct ContextId = u32;
}

/// A need is something that the extract may have to keep, or to warn of, for the criterion to compute the same.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Need {
    /// The code of a line that ran, in one calling context.
    Line(Location, ContextId),
    /// The code of a line that did not run, but may under another schedule.
    Unreached(Location),
    /// The advice around this line.
    Advice(Location),
    /// The method or class around this line, though none of its code.
    Declaration(Location),
    /// The join points that made an aspect's instances.
    Instances(Aspect),
    /// All its advice and inter-type declarations, though none of their code.
    Weaving(Aspect),
    /// Every member of each class, since reflection lists them.
    AllMembers,
    /// The schedule of the run's threads, which cannot be kept and gives a warning.
    Schedule,
    /// The time or random numbers, which cannot be kept either.
    Chance,
    /// Needs nothing itself, and only leads to further needs.
    Link,
}

/// Names an aspect by its source file and its class.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Aspect {
    pub file: String,
    /// In internal form.
    pub class: String,
}

/// An interruption is a line that was left by an exception, or never left at all.
#[derive(Debug, Clone)]
pub struct Interruption {
    pub at: Location,
    pub context: ContextId,
    /// The line of the handler, if that is in the same method.
    pub handler: Option<u32>,
}

/// The graph of needs, in source terms: what each need is, and which others come with it.
pub struct Needs {
    pub all: IndexVec<NeedId, Need>,
    /// For each need, the needs that must be met if it is.
    pub further: IndexVec<NeedId, Vec<NeedId>>,
    /// For each context but the first, the call that leads to it: an earlier context, and a line.
    pub contexts: IndexVec<ContextId, Option<(ContextId, Location)>>,
    pub of_criterion: Vec<NeedId>,
    pub interruptions: Vec<Interruption>,
    /// The class whose `main` started the run.
    pub main_class: Option<String>,
}

impl Needs {
    /// Replays the run to find what the criterion needs. The criterion is given as its lines and its nodes.
    ///
    /// Code from a file that `is_divisible` denies runs whole, so it counts as part of the line that called it.
    pub fn of(replay: &Replay<'_>, lines: Vec<Line>, nodes: &[NodeId], is_divisible: impl Fn(&str) -> bool) -> Needs {
        let (representation, program) = (replay.representation, replay.representation.program);
        let divisible: IndexVec<FileId, bool> = program.files.iter().map(|file| is_divisible(file)).collect();
        let tracker = Tracker::new(Projection::new(representation, &divisible), lines, nodes);
        let (graph, main) = replay.run(tracker).0.finish();

        let mut further: IndexVec<NeedId, Vec<NeedId>> = graph.iter().map(|_| Vec::new()).collect();
        graph.arcs.iter().for_each(|&(from, to)| further[from].push(to));
        let interruptions = graph.interruptions.iter().filter_map(|&(vertex, handler)| match graph[vertex] {
            Vertex::Line(line, context) => Some(Interruption { at: representation.location(line), context, handler }),
            _ => None,
        });
        let calls = graph.contexts.calls().map(|call| Some((call.from, representation.location(call.on))));
        Needs {
            contexts: [None].into_iter().chain(calls).collect(),
            all: graph.iter().map(|vertex| need(representation, vertex)).collect(),
            further,
            of_criterion: graph.find(Vertex::Criterion).into_iter().collect(),
            interruptions: interruptions.collect(),
            main_class: main.map(|main| dotted(&program.class(program.owner(main)).name)),
        }
    }
}

fn need(representation: &Representation<'_>, vertex: Vertex) -> Need {
    let program = representation.program;
    let aspect = |class: ClassId| Aspect {
        file: program.files[program.classes[class].file].clone(),
        class: program.class(class).name.to_string(),
    };
    match vertex {
        Vertex::Line(line, context) => Need::Line(representation.location(line), context),
        Vertex::Advice(method) => Need::Advice(
            match representation
                .aspects
                .advice(method)
                .map(|advice| advice.declaration(program, representation.aspects).place)
            {
                Some(DeclaredAt::Line(line)) => representation.location(line),
                _ => first_line(representation, method),
            },
        ),
        Vertex::Declaration(method) => Need::Declaration(first_line(representation, method)),
        Vertex::Instances(class) => Need::Instances(aspect(class)),
        Vertex::Weaving(class) => Need::Weaving(aspect(class)),
        Vertex::Unreached(line) => Need::Unreached(representation.location(line)),
        Vertex::Ambient(Ambient::Threads) => Need::Schedule,
        Vertex::Ambient(Ambient::Chance) => Need::Chance,
        Vertex::Ambient(Ambient::Members) => Need::AllMembers,
        Vertex::Criterion | Vertex::Entry(..) | Vertex::Alone(..) | Vertex::Note { .. } | Vertex::Ambient(_) => {
            Need::Link
        }
    }
}

fn first_line(representation: &Representation<'_>, method: MethodId) -> Location {
    let number = representation.span(method).map_or(0, |(first, _)| first);
    representation.location(representation.translation(method).line(number))
}

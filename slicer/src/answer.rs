//! What queries answer: plain data, in source terms.

pub use ddst_answer::{
    AdviceAtLine, AdviceChange, AdviceEffects, AdviceName, AdviceOutcome, AdviceReport, AdviceSite, AppliedAdvice,
    ArcKind, AspectInfo, Assumption, Cause, Chain, Comparison, Deeds, DependenceGraph, Difference, Direction, Effects,
    Ending, FailureGroup, GraphProcedure, GraphSize, GraphVertex, History, How, Info, LeftState, Level, Library,
    LibraryCall, LineKind, LineValues, Location, MarkedGraph, Measures, Miss, NamedValue, Nested, ObjectEffects,
    Origin, Provenance, Quoting, ReadAnnotation, Reason, Repeats, Sequences, Shadow, ShadowEffects, Skipped, SkippedBy,
    SkippedDeed, Slice, SliceGraph, SliceLine, StackFrame, State, States, StaticComparison, StaticSurvey, Step, Survey,
    Suspect, Suspects, SwallowedException, TestCounts, TestInfo, TestOutcome, ThreadInfo, TraceInfo, UndeclaredMethod,
    Untraced, VariableKind, VariableSlice, Variables, Vertex, Weave, Write, WriteKind,
};

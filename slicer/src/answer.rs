//! What queries answer: plain data, in source terms.

pub use ddst_answer::{
    AdviceChange, AdviceEffects, AdviceName, AdviceReport, AdviceSite, AppliedAdvice, ArcKind, AspectInfo, Assumption,
    Cause, Chain, Comparison, Deeds, DependenceGraph, Difference, Direction, Effects, Ending, FailureGroup,
    GraphProcedure, GraphSize, GraphVertex, History, How, Info, LeftState, Level, Library, LibraryCall, LineKind,
    LineValues, Location, MarkedGraph, Measures, NamedValue, Nested, ObjectEffects, Origin, Provenance, Quoting,
    ReadAnnotation, Repeats, Sequences, Shadow, ShadowEffects, Skipped, SkippedBy, SkippedDeed, Slice, SliceGraph,
    SliceLine, StackFrame, State, States, StaticComparison, StaticSurvey, Step, Survey, Suspect, Suspects, TestCounts,
    TestInfo, TestOutcome, ThreadInfo, TraceInfo, UndeclaredMethod, Untraced, VariableKind, VariableSlice, Variables,
    Vertex, Weave, Write, WriteKind,
};

//! What queries answer: plain data, in source terms.

pub use ddst_answer::{
    AdviceEffects, AdviceName, AdviceReport, AdviceSite, AppliedAdvice, ArcKind, AspectInfo, Assumption, Cause, Chain,
    Comparison, Deeds, DependenceGraph, Difference, Direction, Effects, Ending, FailureGroup, GraphProcedure,
    GraphSize, GraphVertex, How, Info, LeftState, Level, Library, LibraryCall, LineKind, Location, MarkedGraph,
    Measures, Nested, ObjectEffects, Origin, Provenance, ReadAnnotation, Repeats, Sequences, Shadow, ShadowEffects,
    Skipped, SkippedBy, SkippedDeed, Slice, SliceGraph, SliceLine, StaticComparison, StaticSurvey, Step, Survey,
    Suspect, Suspects, TestCounts, TestInfo, TestOutcome, ThreadInfo, TraceInfo, UndeclaredMethod, Untraced,
    VariableKind, VariableSlice, Variables, Vertex, Weave,
};

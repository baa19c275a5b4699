//! What queries answer: plain data, in source terms.

pub use ddst_answer::{
    AdviceEffects, AdviceName, AdviceReport, AdviceSite, AppliedAdvice, ArcKind, AspectInfo, Assumption, Cause, Chain,
    Comparison, Deeds, DependenceGraph, Difference, Direction, Effects, Ending, GraphProcedure, GraphSize, GraphVertex,
    How, Info, LeftState, Level, LineKind, Location, MarkedGraph, Measures, Nested, ObjectEffects, Origin,
    ReadAnnotation, Repeats, Sequences, Shadow, ShadowEffects, Slice, SliceGraph, SliceLine, StaticComparison,
    StaticSurvey, Step, Survey, TestInfo, TestOutcome, ThreadInfo, UndeclaredMethod, Untraced, VariableKind,
    VariableSlice, Variables, Vertex, Weave,
};

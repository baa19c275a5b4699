//! The traits that each type implements.

use ddst_slicer::answer::{
    AdviceAtLine, AdviceChange, AdviceEffects, AdviceName, AdviceOutcome, AdviceReport, AdviceSite, AppliedAdvice,
    ArcKind, AspectInfo, Assumption, Cause, Chain, Comparison, Deeds, DependenceGraph, Difference, Direction, Effects,
    Ending, FailureGroup, GraphProcedure, GraphSize, GraphVertex, History, How, Info, LeftState, Level, Library,
    LibraryCall, LineKind, LineValues, Location, MarkedGraph, Measures, Miss, NamedValue, Nested, ObjectEffects,
    Origin, Provenance, Quoting, Reason, Repeats, Sequences, Shadow, ShadowEffects, Skipped, SkippedBy, SkippedDeed,
    Slice, SliceGraph, SliceLine, StackFrame, State, States, StaticComparison, StaticSurvey, Step, Survey, Suspect,
    Suspects, SwallowedException, TestCounts, TestInfo, TestOutcome, ThreadInfo, TraceInfo, UndeclaredMethod, Untraced,
    VariableKind, VariableSlice, Variables, Vertex, Weave, Write, WriteKind,
};
use ddst_slicer::{
    Analysis, BadExpression, BothLevels, Deps, Error, Expression, Marking, Occurrence, Position, Query, Run,
    StaticAnalysis, Streaming, Weaving, WovenProgram,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

/// Compiles only if the type meets the bounds.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            check::<$type>()
        };
    };
}

/// The traits that the compiler gives to plain data by itself. A private field can take them away unnoticed.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

implements!(AdviceAtLine: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(AdviceChange: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(AdviceEffects: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(AdviceName: AutoTraits + Debug + Clone + PartialEq + Eq + PartialOrd + Ord);
implements!(AdviceOutcome: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(AdviceReport: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(AdviceSite: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Analysis<'_>: Send + Sync + Unpin);
implements!(AppliedAdvice: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(ArcKind: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + PartialOrd + Ord + Hash);
implements!(AspectInfo: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Assumption: AutoTraits + Debug + Clone + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned);
implements!(BadExpression: AutoTraits + Debug + Clone + PartialEq + Eq + std::error::Error);
implements!(BothLevels<'_>: Send + Sync + Unpin);
implements!(Cause: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + PartialOrd + Ord);
implements!(Chain: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Comparison: AutoTraits + Debug + Clone + PartialEq);
implements!(Deeds: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq);
implements!(DependenceGraph: AutoTraits + Debug + Clone + PartialEq);
implements!(Deps: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq);
implements!(Difference: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Direction: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(Effects: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Ending: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Error: Send + Sync + Unpin + Debug + std::error::Error + Display + From<io::Error>);
implements!(Expression: AutoTraits + Debug + Clone + PartialEq + Display + FromStr<Err = BadExpression>);
implements!(FailureGroup: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(GraphProcedure: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(GraphSize: AutoTraits + Debug + Clone + Copy + Default + PartialEq);
implements!(GraphVertex: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(History: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(How: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Info: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(LeftState: AutoTraits + Debug + Clone + PartialEq + Eq + Hash + Serialize + DeserializeOwned);
implements!(Level: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq + Hash + Serialize + DeserializeOwned);
implements!(Library: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(LibraryCall: AutoTraits + Debug + Clone + PartialEq + Eq + PartialOrd + Ord + Serialize + DeserializeOwned);
implements!(LineKind: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + PartialOrd + Ord + Hash);
implements!(LineKind: Serialize + DeserializeOwned);
implements!(LineValues: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(Location: AutoTraits + Debug + Clone + PartialEq + Eq + PartialOrd + Ord + Hash);
implements!(Location: Serialize + DeserializeOwned + Display);
implements!(MarkedGraph: AutoTraits + Debug + Clone + PartialEq);
implements!(Marking<'_>: Send + Unpin);
implements!(Measures: AutoTraits + Debug + Clone + Copy + Default + PartialEq);
implements!(Miss: AutoTraits + Debug + Clone + PartialEq + Eq + PartialOrd + Ord);
implements!(NamedValue: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(Nested: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(ObjectEffects: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Occurrence: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq + FromStr<Err = &'static str>);
implements!(Origin: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(Position: AutoTraits + Debug + Clone + PartialEq + Eq + FromStr<Err = String>);
implements!(Provenance: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned);
implements!(Query: AutoTraits + Debug + Clone + Default);
implements!(Quoting: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(Reason: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + PartialOrd + Ord);
implements!(Repeats: AutoTraits + Debug + Clone + Copy + PartialEq + Eq);
implements!(Run: Send + Sync + Unpin);
implements!(Sequences: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Shadow: AutoTraits + Debug + Clone + PartialEq + Eq + PartialOrd + Ord);
implements!(ShadowEffects: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Skipped: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(SkippedBy: AutoTraits + Debug + Clone + Copy + PartialEq + Eq);
implements!(SkippedDeed: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Slice: AutoTraits + Debug + Clone + PartialEq + Serialize + DeserializeOwned);
implements!(SliceGraph: AutoTraits + Debug + Clone + Default + PartialEq + Eq);
implements!(SliceLine: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(StackFrame: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(State: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(States: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(StaticAnalysis<'_>: AutoTraits);
implements!(StaticComparison: AutoTraits + Debug + Clone + PartialEq);
implements!(StaticSurvey: AutoTraits + Debug + Clone + PartialEq);
implements!(Step: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Streaming<'_>: Send + Sync + Unpin);
implements!(Survey: AutoTraits + Debug + Clone + PartialEq);
implements!(Suspect: AutoTraits + Debug + Clone + PartialEq + Serialize + DeserializeOwned);
implements!(Suspects: AutoTraits + Debug + Clone + PartialEq + Serialize + DeserializeOwned);
implements!(SwallowedException: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(TestCounts: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(TestInfo: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(TestOutcome: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(ThreadInfo: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(TraceInfo: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(UndeclaredMethod: AutoTraits + Debug + Clone + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(Untraced: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(VariableKind: AutoTraits + Debug + Clone + Copy + PartialEq + Eq + Serialize + DeserializeOwned);
implements!(VariableSlice: AutoTraits + Debug + Clone + PartialEq);
implements!(Variables: AutoTraits + Debug + Clone + PartialEq);
implements!(Vertex: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Weave: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(Weaving: AutoTraits + Debug + Clone + Copy + Default + PartialEq + Eq);
implements!(WovenProgram: AutoTraits);
implements!(Write: AutoTraits + Debug + Clone + PartialEq + Eq);
implements!(WriteKind: AutoTraits + Debug + Clone + Copy + PartialEq + Eq);

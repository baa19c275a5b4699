//! What queries answer: plain data, in source terms, that the reports render.

mod chain;
mod exploring;
mod statics;

pub use chain::*;
pub(crate) use exploring::*;
pub use statics::*;

use serde::{Deserialize, Serialize};

/// A source line. `file` is the package's path plus the source file's name; line 0 stands for code without a line table.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Level {
    /// The program as it was written: weaver code is not there.
    #[default]
    Source,
    /// The bytecode as it ran, with each class's own file name and line table.
    Woven,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Direction {
    #[default]
    Backward,
    Forward,
}

/// What a line is to a slice. Where a line is several of these, the greatest is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LineKind {
    /// A method's declaration.
    Entry,
    Statement,
    /// A `declare soft`.
    Declaration,
    Pointcut,
    /// An advice's declaration. The lines of its body are statements.
    Advice,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SliceLine {
    pub location: Location,
    pub kind: LineKind,
    /// `demo.Main.total`, or `demo.Discount.around` for an advice.
    pub member: String,
    /// Whether the line lies in the body of an advice.
    pub is_in_advice: bool,
    /// How many occurrences of the line are in the slice; 0 where they are not counted.
    pub occurrences: u64,
}

/// A criterion as it was understood.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    pub location: Location,
    pub variable: Option<String>,
    /// Which occurrence, from 1; `None` for all of them.
    pub occurrence: Option<u64>,
    /// How often the line ran.
    pub occurrences: u64,
    /// Why the slicer chose it, if the user named none: "the last output".
    pub reason: Option<String>,
}

/// An untraced call in the slice that has no model, so that the worst was assumed of it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumption {
    pub location: Location,
    /// `java.util.Scanner.nextInt`
    pub callee: String,
}

/// A method in the slice whose class file does not give its declaration line. Its source may.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UndeclaredMethod {
    /// The lowest line that holds code of the method.
    pub first_line: Location,
    /// The highest such line.
    pub last_line: u32,
    /// As the class file has it: `total`, `<init>`.
    pub name: String,
    pub member: String,
    pub kind: LineKind,
    pub occurrences: u64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slice {
    pub level: Level,
    pub direction: Direction,
    pub origins: Vec<Origin>,
    /// If the slice holds only what lies between this line and the criterion. The file is named as in the query.
    pub from: Option<Location>,
    /// False where the trace was cut short, or code that should have been traced was not.
    pub complete: bool,
    pub warnings: Vec<String>,
    /// Sorted by location, one entry a line.
    pub lines: Vec<SliceLine>,
    pub undeclared: Vec<UndeclaredMethod>,
    pub assumptions: Vec<Assumption>,
    /// How many distinct lines the whole run executed.
    pub executed_lines: u64,
    /// For a static slice, how many lines of code the graph holds. All its counts of occurrences are 0.
    pub reachable_lines: Option<u64>,
    /// The distinct static nodes in the slice.
    pub nodes: u64,
    /// The share of those nodes that the programmer wrote, from 0 to 1.
    pub relevance: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum VariableKind {
    Local,
    Static,
    Field,
    /// An object in an array or in an untraced container.
    Element,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct VariableSlice {
    /// The shortest way to it: `total`, `cart.items`, `demo.Main.count`, `rows[2]`, or `list{2}` for a container's second object.
    pub name: String,
    pub kind: VariableKind,
    /// A position in [`Variables::slices`].
    pub slice: usize,
}

/// The slice of everything that the program holds at one moment.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Variables {
    /// The moment is the end of this occurrence.
    pub origin: Origin,
    pub variables: Vec<VariableSlice>,
    /// Many variables have the same.
    pub slices: Vec<Slice>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// The arc kinds of the dynamic graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ArcKind {
    ControlTrue,
    ControlFalse,
    DataLoopIndependent,
    DataLoopCarried,
    Weaving,
}

/// One occurrence of a line or of a placeholder.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vertex {
    pub location: Location,
    pub kind: LineKind,
    pub member: String,
    /// Counts the vertices of this line in the slice, from 1, in the order of the run.
    pub occurrence: u64,
    /// `ph_root`, `ph_proceed` or `ph_decision`, if the vertex is one.
    pub placeholder: Option<&'static str>,
    pub is_origin: bool,
}

/// The part of the dynamic graph that a slice covers.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceGraph {
    pub vertices: Vec<Vertex>,
    /// `(cause, effect, kind)`, as positions in `vertices`.
    pub arcs: Vec<(usize, usize, ArcKind)>,
    /// Whether vertices far from the criterion were left out, to keep the graph drawable.
    pub is_truncated: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadInfo {
    pub name: String,
    pub instructions: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AspectInfo {
    pub name: String,
    pub advice: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The JVM shut down.
    Exit,
    /// An exception ended the main method.
    Uncaught { exception: String, location: Option<Location> },
    /// The trace stops before the run did.
    CutShort { cause: String },
}

/// A class or method that should have been traced and was not.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Untraced {
    pub name: String,
    pub cause: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TestOutcome {
    Passed,
    Failed,
    /// An assumption did not hold.
    Skipped,
    /// It threw, and whether that is the exception it expects depends on untraced classes.
    Unknown,
    /// The run or the trace ended during it.
    Unfinished,
}

/// One run of a test method. A set-up or tear-down method is listed if it failed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TestInfo {
    /// `demo.CartTest#total`
    pub name: String,
    pub outcome: TestOutcome,
    pub exception: Option<String>,
    /// The innermost line outside the test framework that the exception passed.
    pub location: Option<Location>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    pub format_version: u32,
    pub java_version: String,
    /// The main class and its arguments.
    pub command: String,
    pub trace_bytes: u64,
    /// The bytecode instructions that traced code executed.
    pub instructions: u64,
    pub executed_lines: u64,
    pub classes: usize,
    pub threads: Vec<ThreadInfo>,
    pub aspects: Vec<AspectInfo>,
    pub tests: Vec<TestInfo>,
    /// Class patterns, such as `java.*`.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub untraced: Vec<Untraced>,
    pub ending: Ending,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// Why a line is in only one of the two slices of a [`Comparison`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// Only generated instructions carry its number.
    GlueLine,
    /// It is code of the AspectJ runtime library.
    RuntimeLibrary,
    /// Inlined advice has the aspect's line numbers under its host's file name.
    WrongFile,
    CflowCounter,
    AspectLookUp,
    /// It is reached only through closures, join point objects or other generated code.
    GeneratedCode,
    /// It declares a pointcut, an advice or a softening, and no instruction carries its number.
    Declaration,
    /// The woven code has it under another line, or loses the way to it.
    HiddenByWeaving,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    pub location: Location,
    /// The slice that holds it.
    pub level: Level,
    pub cause: Cause,
}

/// AJANA's measures of a slice, or their means over several.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    pub lines: f64,
    pub nodes: f64,
    pub relevance: f64,
    /// For finding the criterion and sweeping; the graph is built once, beforehand.
    pub seconds: f64,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    pub source: Slice,
    pub woven: Slice,
    /// Source level first.
    pub seconds: [f64; 2],
    pub differences: Vec<Difference>,
}

/// The slices from every executed line, at both levels.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    pub criteria: u64,
    pub source: Measures,
    pub woven: Measures,
    pub complete: bool,
    pub warnings: Vec<String>,
}

/// A place in the code where a join point arises.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Shadow {
    pub location: Location,
    /// As ajc spells it: `method-call`, `field-get`.
    pub kind: String,
    /// `int demo.Cart.price()`
    pub signature: String,
    /// The member that holds it.
    pub within: String,
}

/// An advice as it is declared.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct AdviceName {
    /// Where the class file does not give the declaration's line, that of its first statement.
    pub location: Option<Location>,
    /// `before`, `after`, `after returning`, `after throwing` or `around`; `advice` if its aspect is not to be had.
    pub kind: String,
    pub member: String,
    pub pointcut: String,
}

/// One node of an advice nesting tree. Siblings are in the order in which they run.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nested {
    /// The join point's own call, access or body.
    Operation,
    Advice(Box<AppliedAdvice>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AppliedAdvice {
    pub advice: AdviceName,
    /// The aspect that is instantiated, which may inherit the advice.
    pub aspect: String,
    /// What its `ph_decision` tests at run time. Empty if it has none.
    pub residues: Vec<String>,
    /// For around advice: the children of its `ph_proceed`.
    pub beneath: Vec<Nested>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Weave {
    /// Each shadow that has advice, with the children of its `ph_root`.
    pub shadows: Vec<(Shadow, Vec<Nested>)>,
    pub warnings: Vec<String>,
}

/// How often an advice did each thing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deeds {
    pub changed_argument: u64,
    pub changed_result: u64,
    pub skipped: u64,
    pub repeated: u64,
    pub threw: u64,
    /// It returned although what lay beneath it had thrown.
    pub swallowed: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceSite {
    pub shadow: Shadow,
    pub runs: u64,
    pub residue_failures: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceEffects {
    pub advice: AdviceName,
    pub sites: Vec<AdviceSite>,
    pub deeds: Deeds,
    /// What it wrote that base code later read: `demo.Cart.total`, `an array element`, `a library object`.
    pub changed_fields: Vec<String>,
    /// The base lines that depend on something that it changed.
    pub affected_lines: Vec<Location>,
    /// The other advice that does.
    pub affected_advice: Vec<AdviceName>,
}

impl AdviceEffects {
    pub fn runs(&self) -> u64 {
        self.sites.iter().map(|site| site.runs).sum()
    }

    pub fn residue_failures(&self) -> u64 {
        self.sites.iter().map(|site| site.residue_failures).sum()
    }

    /// Whether it ran, and nothing of the base code depends on it.
    pub fn only_observed(&self) -> bool {
        self.runs() > 0
            && self.deeds == Deeds::default()
            && self.changed_fields.is_empty()
            && self.affected_lines.is_empty()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdviceReport {
    pub advice: Vec<AdviceEffects>,
    pub complete: bool,
    pub warnings: Vec<String>,
}

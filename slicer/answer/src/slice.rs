//! A slice: its criterion, its lines, and what it had to assume.

use crate::construct::{apply, constructible};
use crate::{Deps, Direction, Level, LineValues, Location, Suspects};
use serde::{Deserialize, Serialize};

/// This says what a line is to a slice. Where a line is several of these, the greatest is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LineKind {
    /// A method's declaration.
    Entry,
    Statement,
    /// A `declare soft`, or an annotation that a value was read from.
    Declaration,
    Pointcut,
    /// An advice's declaration. The lines of its body are statements.
    Advice,
}

/// This says whose code a line is, by where its class was loaded from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Provenance {
    /// The user's product code.
    #[default]
    Own,
    /// The user's tests, and the code that is built with them.
    Test,
    Library,
}

/// This is one source line of a [`Slice`].
#[apply(constructible)]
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
    /// The pointcut that the line states, if the line is in an `aop.xml`.
    #[serde(default)]
    pub expression: Option<String>,
    /// The members in the slice that a tool such as Lombok has made from this line: `getTotal()`. Only the source tells.
    #[serde(default)]
    pub generated: Vec<String>,
    #[serde(default)]
    pub origin: Provenance,
    /// What the slice took from the occurrences nearest the criterion, in the order of the run. Empty unless values were
    /// asked for.
    #[serde(default)]
    pub values: Vec<LineValues>,
}

/// An origin is a slicing criterion, as the slicer understood it.
#[apply(constructible)]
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

/// An assumption is an untraced call in the slice that has no model, so that the worst was assumed of it.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumption {
    pub location: Location,
    /// `java.util.Scanner.nextInt`
    pub callee: String,
}

/// This is a line at which an earlier test left state that the slice of a test reads.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftState {
    /// The earlier test: `demo.CartTest#total`.
    pub test: String,
    /// The line that wrote the state, or that had a library write it.
    pub location: Location,
}

/// This is a method in the slice whose class file does not give its declaration line. Its source may.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UndeclaredMethod {
    /// The lowest line that holds code of the method.
    pub first_line: Location,
    /// The highest such line.
    pub last_line: u32,
    /// As the class file has it: `total`, `<init>`.
    pub name: String,
    /// Whether the weaver moved code into this method, so that no source declares it.
    #[serde(default)]
    pub is_moved_body: bool,
    pub member: String,
    pub kind: LineKind,
    pub occurrences: u64,
    #[serde(default)]
    pub origin: Provenance,
}

/// This is an annotation that the slice reads a value from. Only the source gives its line.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ReadAnnotation {
    pub file: String,
    /// The class that it stands on or in: `demo.Main$Part`.
    pub class: String,
    /// The field, method or constructor that it stands on, as a class file names it: `total`, `<init>`.
    pub member: Option<String>,
    /// The types of that method's parameters.
    pub parameters: Option<Vec<String>>,
    /// Whether it stands on one of those parameters.
    pub is_on_parameter: bool,
    /// Its type: `demo.Rebate`. `None` stands for the `default` of the element `member` of the annotation type `class`.
    pub annotation: Option<String>,
    /// Those of the elements that it gives a value that the slice reads.
    pub elements: Vec<String>,
    #[serde(default)]
    pub origin: Provenance,
}

/// This is the part of a slice that lies in one library.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Library {
    /// "Jackson"
    pub name: String,
    /// Its files that have lines in the slice, sorted.
    pub files: Vec<String>,
    /// The user's lines in the slice that call it, sorted. Each is where something goes in, and its result comes out.
    pub calls: Vec<LibraryCall>,
}

/// This is a line of the user's that calls a library.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LibraryCall {
    pub location: Location,
    /// `com.fasterxml.jackson.databind.ObjectMapper.readValue`
    pub callee: String,
}

/// A slice holds the source lines that affect a criterion or, going forward, those that the criterion affects.
#[apply(constructible)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slice {
    pub level: Level,
    pub direction: Direction,
    /// The dependences that it follows.
    #[serde(default)]
    pub deps: Deps,
    pub origins: Vec<Origin>,
    /// If the slice holds only what lies between this line and the criterion. The file is named as in the query.
    pub from: Option<Location>,
    /// False where the trace was cut short, or code that should have been traced was not.
    pub complete: bool,
    pub warnings: Vec<String>,
    /// Sorted by location, one entry a line.
    pub lines: Vec<SliceLine>,
    pub undeclared: Vec<UndeclaredMethod>,
    #[serde(default)]
    pub annotations: Vec<ReadAnnotation>,
    pub assumptions: Vec<Assumption>,
    /// For the slice of a test, in the order in which the earlier tests ran.
    #[serde(default)]
    pub left_state: Vec<LeftState>,
    /// How many distinct lines the whole run executed.
    pub executed_lines: u64,
    /// For a static slice, how many lines of code the graph holds. All its counts of occurrences are 0.
    pub reachable_lines: Option<u64>,
    /// The distinct static nodes in the slice.
    pub nodes: u64,
    /// The share of those nodes that the programmer wrote, from 0 to 1.
    pub relevance: f64,
    /// The command adds these to the slice of a failure, for the reports that show them.
    #[serde(default)]
    pub suspects: Option<Suspects>,
    /// The libraries that it passes through, the one with the most files first.
    #[serde(default)]
    pub libraries: Vec<Library>,
}

impl Slice {
    /// A complete backward slice with no lines, for tests to fill in.
    #[doc(hidden)]
    pub fn blank() -> Slice {
        Slice {
            from: None,
            level: Level::Source,
            direction: Direction::Backward,
            deps: Deps::All,
            origins: Vec::new(),
            complete: true,
            warnings: Vec::new(),
            lines: Vec::new(),
            undeclared: Vec::new(),
            annotations: Vec::new(),
            assumptions: Vec::new(),
            left_state: Vec::new(),
            executed_lines: 0,
            reachable_lines: None,
            nodes: 0,
            relevance: 1.0,
            suspects: None,
            libraries: Vec::new(),
        }
    }
}

//! Why there can be no answer. Each message names the cause and, where there is one, what to try.

use ddst_answer::Location;
use std::path::PathBuf;

/// Why there can be no answer. Its text is fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: String },
    #[error("cannot keep the dependence graph in {}: {cause}; set TMPDIR to a folder with more room", std::env::temp_dir().display())]
    Storage { cause: std::io::Error },
    #[error("no traced code ran: the program failed to start, or the agent's include and exclude left out all of it")]
    NothingRan,
    #[error(
        "no code from {given} ran{}",
        hint(" in this trace; did you mean ", similar, "?", " in this trace, or it was not traced")
    )]
    UnknownFile { given: String, similar: Vec<String> },
    #[error("{given} is ambiguous; give more of its path: {}", candidates.join(", "))]
    AmbiguousFile { given: String, candidates: Vec<String> },
    #[error("{location} {}{}", if *has_code { "never ran" } else { "holds no code that ran" }, nearest_that("did", nearest))]
    LineNeverRan { location: Location, has_code: bool, nearest: Vec<String> },
    #[error("{location} has no call of a method of yours, and is in no method but a constructor or an initialiser")]
    NoCallOrMethod { location: Location },
    #[error("{file} was compiled without line numbers; compile it with -g")]
    NoLineNumbers { file: String },
    #[error("{location} ran {}, so it has no occurrence {wanted}", times(*occurrences))]
    NoSuchOccurrence { location: Location, wanted: u64, occurrences: u64 },
    #[error(
        "at {location} the code that can see the variable ran {}, so it has no occurrence {wanted}",
        times(*occurrences)
    )]
    NoOccurrenceInScope { location: Location, wanted: u64, occurrences: u64 },
    #[error(
        "there is no variable `{name}` at {location}{}{}",
        hint("; in scope are ", in_scope, "", ""),
        if *lacks_names { "; its class has no names for locals, so compile it with -g, or leave out --var" } else { "" }
    )]
    UnknownVariable { location: Location, name: String, in_scope: Vec<String>, lacks_names: bool },
    #[error(
        "no test called {given} ran{}",
        hint("; the tests are ", tests, "", ", nor any other JUnit or TestNG test")
    )]
    UnknownTest { given: String, tests: Vec<String> },
    #[error("{given} is ambiguous; name one of {}", candidates.join(", "))]
    AmbiguousTest { given: String, candidates: Vec<String> },
    #[error("{test} neither failed nor called an assertion; name one of its lines with --at")]
    NoAssertions { test: String },
    #[error("{location} has no counterpart in the woven code, so the two levels cannot be compared there")]
    NotInWovenCode { location: Location },
    #[error("there are no class files in {given}")]
    NoClasses { given: String },
    #[error(
        "{given} is no class of the program that has a main method{}",
        hint("; those are ", mains, "", "; leave out --main")
    )]
    NoMain { given: String, mains: Vec<String> },
    #[error("no class of the program comes from {given}{}", hint("; did you mean ", similar, "?", ""))]
    NotInProgram { given: String, similar: Vec<String> },
    #[error("{location} holds no code{}", nearest_that(if nearest.len() == 1 { "does" } else { "do" }, nearest))]
    NoCode { location: Location, nearest: Vec<String> },
    #[error("{location} can never run{}", if *has_main { " from that main method; leave out --main to slice from it anyway" } else { ", since nothing in the program leads to it" })]
    Unreachable { location: Location, has_main: bool },
    #[error("the program has no aspect {given}{}", hint("; its aspects are ", aspects, "", ", nor any other"))]
    UnknownAspect { given: String, aspects: Vec<String> },
    #[error("a static slice needs a line to start from, and knows no tests or occurrences")]
    NoStaticCriterion,
    #[error("without a stored graph there are only whole backward slices of what had an effect; use --engine graph")]
    NeedsGraph,
    #[error(
        "a live run keeps only what each line's last occurrence computed; for another occurrence, an object, or a \
         variable that this one did not use, give --at with --var or --occurrence to `run --live` itself"
    )]
    NotDeclared,
    #[error("no chain of dependences leads from {from} to the criterion: that line is not in its slice")]
    NoChain { from: Location },
    #[error("dependences can be followed from one occurrence of one line; choose one")]
    NotOneOccurrence,
    #[doc(hidden)]
    #[error("that occurrence of the line computed no such value; choose the line again")]
    UnknownValue,
    #[error("potential dependences are followed only backwards, in one stored run, by the graph engine")]
    NoPotential,
    #[error("the trace has no values; record it with `ddst-slice run`, or give the agent the option values=on")]
    NoValues,
    #[error("`{text}` cannot be used at {location}: {cause}")]
    BadExpression { location: Location, text: String, cause: String },
    #[error(
        "{location} ran {}, and `{condition}` held {}{}",
        times(*runs),
        if *matches == 0 { "as none of them started".to_owned() } else { format!("only {}", times(*matches)) },
        if *undecided == 0 { String::new() } else { format!("; {} it rested on a value that is not known", times(*undecided)) }
    )]
    NoMatch { location: Location, condition: String, matches: u64, runs: u64, undecided: u64 },
    #[error("--when picks occurrences of a line; name that line with --at")]
    WhenWithoutLine,
    #[error("values are shown at one line; name it with one --at")]
    NotOneLine,
    #[error("a history is of one variable at one occurrence; give --var, and not --occurrence all")]
    NotOneVariable,
    #[error("{refusal}; the cause may be that {}", gaps.join(", and that "))]
    InPartOfRun { refusal: Box<Error>, gaps: Vec<String> },
}

impl Error {
    /// A refusal may be due to what the trace lacks.
    pub(crate) fn given(self, gaps: Vec<String>) -> Error {
        if gaps.is_empty() { self } else { Error::InPartOfRun { refusal: Box::new(self), gaps } }
    }
}

fn hint(before: &str, items: &[String], after: &str, otherwise: &str) -> String {
    if items.is_empty() { otherwise.to_owned() } else { format!("{before}{}{after}", items.join(", ")) }
}

fn nearest_that(verb: &str, lines: &[String]) -> String {
    let (noun, are) = if lines.len() == 1 { ("line", "is") } else { ("lines", "are") };
    hint(&format!("; the nearest {noun} that {verb} {are} "), lines, "", "")
}

fn times(count: u64) -> String {
    if count == 1 { "once".to_owned() } else { format!("{count} times") }
}

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Error {
        Error::Storage { cause }
    }
}

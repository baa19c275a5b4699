//! Every variant of every enum, with the types of its fields.
//!
//! The last arm of each `match` guards `#[non_exhaustive]`: without that attribute the arm is unreachable, which is an
//! error here. So each `match` must name all the variants.

#![deny(unreachable_patterns)]
#![allow(clippy::single_match)]

use ddst_slicer::answer::{
    AppliedAdvice, ArcKind, Cause, Direction, Ending, How, Level, LineKind, Location, Nested, Provenance, Quoting,
    Reason, Skipped, SkippedBy, SkippedDeed, TestOutcome, VariableKind, WriteKind,
};
use ddst_slicer::{BadExpression, Deps, Error, Occurrence, Weaving};
use std::io;
use std::num::NonZeroU64;
use std::path::PathBuf;

fn arc_kind(value: ArcKind) {
    match value {
        ArcKind::ControlTrue => {}
        ArcKind::ControlFalse => {}
        ArcKind::DataLoopIndependent => {}
        ArcKind::DataLoopCarried => {}
        ArcKind::Weaving => {}
        ArcKind::Potential => {}
        _ => {}
    }
}

fn cause(value: Cause) {
    match value {
        Cause::GlueLine => {}
        Cause::RuntimeLibrary => {}
        Cause::WrongFile => {}
        Cause::CflowCounter => {}
        Cause::AspectLookUp => {}
        Cause::GeneratedCode => {}
        Cause::Declaration => {}
        Cause::HiddenByWeaving => {}
        Cause::ProxyCode => {}
        Cause::ThroughProxy => {}
        _ => {}
    }
}

fn reason(value: Reason) {
    match value {
        Reason::SelfInvocation => {}
        Reason::NotProxied => {}
        Reason::NotProceeded => {}
        Reason::Residue => {}
        Reason::NotRegistered => {}
        Reason::NotWoven => {}
        Reason::Unknown => {}
        Reason::NoMatch => {}
        _ => {}
    }
}

fn deps(value: Deps) {
    match value {
        Deps::All => {}
        Deps::Data => {}
        Deps::Thin => {}
        Deps::Potential => {}
        _ => {}
    }
}

fn direction(value: Direction) {
    match value {
        Direction::Backward => {}
        Direction::Forward => {}
        _ => {}
    }
}

fn ending(value: Ending) {
    match value {
        Ending::Exit => {}
        Ending::Uncaught { exception, location } => {
            let _: String = exception;
            let _: Option<Location> = location;
        }
        Ending::CutShort { cause } => {
            let _: String = cause;
        }
        _ => {}
    }
}

fn error(value: Error) {
    match value {
        Error::Unreadable { path, cause } => {
            let _: PathBuf = path;
            let _: String = cause;
        }
        Error::Storage { cause } => {
            let _: io::Error = cause;
        }
        Error::NothingRan => {}
        Error::NoPotential => {}
        Error::NoValues | Error::WhenWithoutLine | Error::NotOneLine | Error::NotOneVariable => {}
        Error::BadExpression { location, text, cause } => {
            let _: (Location, String, String) = (location, text, cause);
        }
        Error::NoMatch { location, condition, matches, runs, undecided } => {
            let _: (Location, String, u64, u64, u64) = (location, condition, matches, runs, undecided);
        }
        Error::UnknownFile { given, similar } => {
            let _: String = given;
            let _: Vec<String> = similar;
        }
        Error::AmbiguousFile { given, candidates } => {
            let _: String = given;
            let _: Vec<String> = candidates;
        }
        Error::LineNeverRan { location, has_code, nearest } => {
            let _: Location = location;
            let _: bool = has_code;
            let _: Vec<String> = nearest;
        }
        Error::NoLineNumbers { file } => {
            let _: String = file;
        }
        Error::NoSuchOccurrence { location, wanted, occurrences }
        | Error::NoOccurrenceInScope { location, wanted, occurrences } => {
            let _: Location = location;
            let _: u64 = wanted;
            let _: u64 = occurrences;
        }
        Error::UnknownVariable { location, name, in_scope, lacks_names } => {
            let _: Location = location;
            let _: String = name;
            let _: Vec<String> = in_scope;
            let _: bool = lacks_names;
        }
        Error::UnknownTest { given, tests } => {
            let _: String = given;
            let _: Vec<String> = tests;
        }
        Error::AmbiguousTest { given, candidates } => {
            let _: String = given;
            let _: Vec<String> = candidates;
        }
        Error::NoAssertions { test } => {
            let _: String = test;
        }
        Error::NotInWovenCode { location } | Error::NoCallOrMethod { location } => {
            let _: Location = location;
        }
        Error::NoClasses { given } => {
            let _: String = given;
        }
        Error::NoMain { given, mains } => {
            let _: String = given;
            let _: Vec<String> = mains;
        }
        Error::NotInProgram { given, similar } => {
            let _: String = given;
            let _: Vec<String> = similar;
        }
        Error::NoCode { location, nearest } => {
            let _: Location = location;
            let _: Vec<String> = nearest;
        }
        Error::Unreachable { location, has_main } => {
            let _: Location = location;
            let _: bool = has_main;
        }
        Error::UnknownAspect { given, aspects } => {
            let _: String = given;
            let _: Vec<String> = aspects;
        }
        Error::NoStaticCriterion => {}
        Error::NeedsGraph => {}
        Error::NotDeclared => {}
        Error::NoChain { from } => {
            let _: Location = from;
        }
        Error::NotOneOccurrence => {}
        Error::InPartOfRun { refusal, gaps } => {
            let _: Box<Error> = refusal;
            let _: Vec<String> = gaps;
        }
        _ => {}
    }
}

fn how(value: How) {
    match value {
        How::Wrote(inner) => {
            let _: Option<String> = inner;
        }
        How::WroteElement => {}
        How::Passed(inner) => {
            let _: Option<String> = inner;
        }
        How::Captured(inner) => {
            let _: Option<String> = inner;
        }
        How::Returned => {}
        How::AdviceReturned { advice, has_changed } => {
            let _: Option<Location> = advice;
            let _: bool = has_changed;
        }
        How::HandedTo(inner) => {
            let _: String = inner;
        }
        How::Computed => {}
        How::Located => {}
        How::Decided => {}
        How::Called => {}
        How::Threw => {}
        How::Advised(inner) => {
            let _: Option<Location> = inner;
        }
        How::Proceeded => {}
        How::Streamed => {}
        How::MadeLambda => {}
        How::Supplied(inner) => {
            let _: String = inner;
        }
        How::Chose => {}
        How::Skipped(inner) => {
            let _: Skipped = inner;
        }
        How::Declared => {}
        _ => {}
    }
}

fn level(value: Level) {
    match value {
        Level::Source => {}
        Level::Woven => {}
        _ => {}
    }
}

fn line_kind(value: LineKind) {
    match value {
        LineKind::Entry => {}
        LineKind::Statement => {}
        LineKind::Declaration => {}
        LineKind::Pointcut => {}
        LineKind::Advice => {}
        _ => {}
    }
}

fn nested(value: Nested) {
    match value {
        Nested::Operation => {}
        Nested::Advice(inner) => {
            let _: Box<AppliedAdvice> = inner;
        }
        _ => {}
    }
}

fn occurrence(value: Occurrence) {
    match value {
        Occurrence::Last => {}
        Occurrence::Number(inner) => {
            let _: NonZeroU64 = inner;
        }
        Occurrence::All => {}
        _ => {}
    }
}

fn test_outcome(value: TestOutcome) {
    match value {
        TestOutcome::Passed => {}
        TestOutcome::Failed => {}
        TestOutcome::Skipped => {}
        TestOutcome::Unknown => {}
        TestOutcome::Unfinished => {}
        _ => {}
    }
}

fn variable_kind(value: VariableKind) {
    match value {
        VariableKind::Local => {}
        VariableKind::Static => {}
        VariableKind::Field => {}
        VariableKind::Element => {}
        _ => {}
    }
}

fn weaving(value: Weaving) {
    match value {
        Weaving::Effect => {}
        Weaving::All => {}
        _ => {}
    }
}

fn provenance(value: Provenance) {
    match value {
        Provenance::Own => {}
        Provenance::Test => {}
        Provenance::Library => {}
        _ => {}
    }
}

fn skipped_by(value: SkippedBy) {
    match value {
        SkippedBy::Branch(inner) => {
            let _: Option<bool> = inner;
        }
        SkippedBy::Exception => {}
        SkippedBy::Bounds => {}
        _ => {}
    }
}

fn skipped_deed(value: SkippedDeed) {
    match value {
        SkippedDeed::Set(inner) => {
            let _: Option<String> = inner;
        }
        SkippedDeed::Changed => {}
        SkippedDeed::Threw => {}
        SkippedDeed::Called(inner) => {
            let _: String = inner;
        }
        _ => {}
    }
}

fn quoting(value: Quoting) {
    match value {
        Quoting::None => {}
        Quoting::Character => {}
        Quoting::String => {}
        _ => {}
    }
}

fn write_kind(value: WriteKind) {
    match value {
        WriteKind::Assigned => {}
        WriteKind::Passed => {}
        WriteKind::Found => {}
        _ => {}
    }
}

fn bad_expression(value: BadExpression) {
    match value {
        BadExpression::Expected { wanted, rest } => {
            let _: (&'static str, String) = (wanted, rest);
        }
        BadExpression::Call(inner) => {
            let _: String = inner;
        }
        BadExpression::TooLong => {}
        _ => {}
    }
}

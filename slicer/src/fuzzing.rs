//! What must hold of each reader for any bytes at all. A fuzz target and a seeded test call the same function.
//!
//! Each panics if its property does not hold, and says whether the input was accepted.

use crate::{Analysis, Error, Query, Run, WovenProgram};
use ddst_answer::{Direction, Level, LineKind, Location, Slice, UndeclaredMethod, construct};
use ddst_aspectj::{self as aspectj, Aspects, declarations};
use ddst_bytecode::Class;
use ddst_program::Program;
use ddst_source::Sources;
use ddst_trace::{Arrival, Chunk, Stream};
use std::fs;
use std::path::Path;

/// A trace is refused or replayed, and no slice is complete unless the stream reader also finds the trace's end.
pub fn trace(bytes: &[u8]) -> bool {
    let has_end = Stream::open(bytes).is_ok_and(|(mut stream, _)| {
        std::iter::from_fn(|| stream.read().ok()).any(|arrival| matches!(arrival, Arrival::Other(Chunk::End)))
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let Ok(run) = Run::open(file.path()) else { return false };
    let analysis = run.analyse(Level::Source).unwrap();
    ask_another_question(&run, &analysis, file.path(), bytes.len());
    if run.has_values() {
        let _ = (analysis.state(&Query::default(), 3), run.advice());
    }
    let Ok(slice) = analysis.slice(&Query { values: true, ..Query::default() }) else { return false };
    assert!(slice.complete || !slice.warnings.is_empty(), "an incomplete slice says why");
    // The stream reader decodes every chunk, where replay does without a report of deaths or renewals that it cannot read.
    let reports_deaths = run.trace.threads().iter().any(|thread| !thread.deaths.is_empty());
    assert!(has_end || reports_deaths || run.trace.renewals().len() > 0 || !slice.complete);
    true
}

/// Only one for each input, to keep the target quick. An answer and a refusal are equally good.
fn ask_another_question(run: &Run, analysis: &Analysis<'_>, trace: &Path, choice: usize) {
    let (query, classes) = (&Query::default(), || WovenProgram::open(trace.as_os_str()).unwrap());
    let questions: [&dyn Fn() -> Result<(), Error>; 8] = [
        &|| analysis.slice_with_graph(query).map(drop),
        &|| analysis.slice_each(&Query { direction: Direction::Forward, ..Query::default() }).map(drop),
        &|| run.analyse_both_levels()?.compare(query, |_| ()).map(drop),
        &|| run.streaming(Level::Source).variables(query).map(drop),
        &|| run.marking(Level::Source, query.deps).slice(query).map(drop),
        &|| {
            let _ = (run.info(), run.advice());
            Ok(())
        },
        &|| classes().analyse(Level::Source, None)?.survey(query).map(drop),
        &|| classes().effects(None).map(drop),
    ];
    let _ = questions[choice % questions.len()]();
}

/// A class's AspectJ attributes and annotations are refused, or give declarations that can be shown and used.
pub fn aspects(bytes: &[u8]) -> bool {
    let Ok(class) = Class::parse(bytes) else { return false };
    let declared = declarations::read(&class);
    if let Ok(declared) = &declared {
        let named = declared.pointcuts.iter().filter_map(|named| named.body.as_ref());
        let softened = declared.softens.iter().map(|soften| &soften.pointcut);
        let mut pointcuts = declared.advice.iter().map(|advice| &advice.pointcut).chain(named).chain(softened);
        assert!(pointcuts.all(|pointcut| !pointcut.to_string().is_empty()));
        assert!(declared.advice.iter().all(|advice| advice.method < class.methods.len()));
    }
    let program = Program::default();
    program.add(class, Vec::new(), false);
    let aspects = Aspects::of(&program);
    aspectj::weave(&program, &aspects);
    assert_eq!(aspects.unreadable.read().is_empty(), declared.is_ok(), "what cannot be read is reported");
    declared.is_ok()
}

/// A source's outline gives only lines that it has, and `extract` can cut the source up or keeps it whole.
pub fn source(bytes: &[u8]) -> bool {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Main.java"), bytes).unwrap();
    let sources = Sources::new(&[folder.path().to_owned()]).unwrap();
    let Some((name, file)) =
        sources.java_files().pop_first().and_then(|name| Some((name.clone(), sources.file(&name)?)))
    else {
        return false;
    };
    let method = |line, method: &str| {
        construct!(UndeclaredMethod {
            first_line: Location { file: name.clone(), line },
            last_line: line,
            name: method.into(),
            is_moved_body: false,
            member: format!("Main.{method}"),
            kind: LineKind::Entry,
            occurrences: 1,
            origin: Default::default(),
        })
    };
    let lines = (1..).take_while(|&line| file.line(line).is_some());
    let undeclared = lines.flat_map(|line| [method(line, "main"), method(line, "<init>")]).collect();
    // At the woven level no misfit ends the search early.
    let mut slice = Slice::blank();
    (slice.level, slice.undeclared) = (Level::Woven, undeclared);
    sources.complete(&mut slice);
    assert!(slice.lines.iter().all(|declaration| file.line(declaration.location.line).is_some()));
    ddst_extract::fuzzing::cut_up(&name, file)
}

#[cfg(test)]
mod tests {
    use ddst_tests::mutants::{check_all, of_bytes, of_trace};

    #[test]
    fn the_trace_reader_stands_up_to_mutants() {
        check_all("trace", 25, of_trace, super::trace);
    }

    #[test]
    fn the_aspectj_attribute_parser_stands_up_to_mutants() {
        check_all("aspects", 200, of_bytes, super::aspects);
    }

    #[test]
    fn the_source_parsers_stand_up_to_mutants() {
        check_all("source", 60, of_bytes, super::source);
    }
}

//! What a trace holds, as text.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::page::{ADVICE, CAUTION, PLAIN, Page, STRONG};
use crate::report::words::{counted, grouped, outcome_name};
use ddst_answer::{Ending, Info, TestInfo, TestOutcome, TraceInfo, unlisted_variant};

pub fn info(out: &mut dyn Write, info: &Info, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    let caution_if = |is_due| if is_due { CAUTION } else { PLAIN };
    let facts = [
        ("Command", PLAIN, info.command.clone()),
        ("Java", PLAIN, info.java_version.clone()),
        ("Ending", caution_if(info.ending != Ending::Exit), ending(&info.ending)),
        ("Trace", PLAIN, format!("{}, format {}", size(info.trace_bytes), info.format_version)),
        ("Complete", caution_if(!info.complete), if info.complete { "yes" } else { "no" }.into()),
        ("Instructions", PLAIN, grouped(info.instructions)),
        ("Executed lines", PLAIN, grouped(info.executed_lines)),
        ("Classes", PLAIN, grouped(info.classes as u64)),
        ("Included", PLAIN, info.include.join(", ")),
        ("Excluded", PLAIN, info.exclude.join(", ")),
    ];
    for (name, style, value) in facts.iter().filter(|(_, _, value)| !value.is_empty()) {
        page.line(&[(STRONG, &format!("{name:16}")), (*style, value)])?;
    }
    let jvm = |trace: &TraceInfo| match (trace.tests.failed, trace.tests.passed) {
        (0, 0) => (trace.path.display().to_string(), "no tests".to_owned()),
        (failed, passed) => (trace.path.display().to_string(), format!("{failed} failed, {passed} passed")),
    };
    page.list("JVMs", PLAIN, &Vec::from_iter(info.traces.iter().map(jvm)))?;
    // The busiest come first, since a long list is cut.
    let mut threads: Vec<_> = info.threads.iter().collect();
    threads.sort_by_key(|thread| Reverse(thread.instructions));
    let threads: Vec<_> = threads
        .iter()
        .map(|thread| (thread.name.clone(), counted(thread.instructions as usize, "instruction")))
        .collect();
    page.list("Threads", PLAIN, &threads)?;
    let aspects: Vec<_> =
        info.aspects.iter().map(|aspect| (aspect.name.clone(), format!("{} advice", aspect.advice))).collect();
    page.list("Aspects", ADVICE, &aspects)?;
    let mut tests: Vec<_> = info.tests.iter().collect();
    tests.sort_by_key(|test| test.outcome == TestOutcome::Passed);
    let failed = tests.iter().filter(|test| test.outcome == TestOutcome::Failed).count();
    let title = format!("Tests ({} ran, {} failed)", grouped(tests.len() as u64), grouped(failed as u64));
    page.list(&title, PLAIN, &tests.into_iter().map(|test| (test.name.clone(), outcome(test))).collect::<Vec<_>>())?;
    let untraced: Vec<_> = info.untraced.iter().map(|code| (code.name.clone(), code.cause.clone())).collect();
    page.list("Not traced", PLAIN, &untraced)
}

fn outcome(test: &TestInfo) -> String {
    let exception = test.exception.as_ref().map(|exception| format!(": {exception}")).unwrap_or_default();
    let place = test.location.as_ref().map(|location| format!(" at {location}")).unwrap_or_default();
    format!("{}{exception}{place}", outcome_name(test.outcome))
}

#[deny(clippy::wildcard_enum_match_arm)]
fn ending(ending: &Ending) -> String {
    match ending {
        Ending::Exit => "the JVM shut down".into(),
        Ending::Uncaught { exception, location: Some(location) } => format!("uncaught {exception} at {location}"),
        Ending::Uncaught { exception, .. } => format!("uncaught {exception}"),
        Ending::CutShort { cause } => format!("cut short: {cause}"),
        _ => unlisted_variant(),
    }
}

fn size(bytes: u64) -> String {
    match [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|(shift, _)| bytes >> shift > 0) {
        Some((shift, unit)) => format!("{:.1} {unit}", bytes as f64 / (1u64 << shift) as f64),
        None => counted(bytes as usize, "byte"),
    }
}

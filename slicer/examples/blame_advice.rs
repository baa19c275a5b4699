//! Names the advice that had a part in a value, and shows how each reached it.
//!
//!     cargo run --example blame_advice -- tests/traces/demo-format-1.bin Main.java:17 total

use ddst_slicer::answer::{Level, LineKind};
use ddst_slicer::{Position, Query, Run};
use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [trace, at, variable] = &arguments[..] else {
        eprintln!("usage: blame_advice TRACE FILE:LINE VARIABLE");
        return ExitCode::from(2);
    };
    if let Err(error) = blame(trace, at, variable, &mut io::stdout()) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn blame(trace: &str, at: &str, variable: &str, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let run = Run::open(trace.as_ref())?;
    // This replays the run. Every question after it is put to the same graph.
    let analysis = run.analyse(Level::Source)?;
    let query = Query::at(at.parse()?).variable(variable);

    let slice = analysis.slice(&query)?;
    for warning in &slice.warnings {
        eprintln!("warning: {warning}");
    }
    writeln!(out, "{variable} depends on {} of the {} lines that ran", slice.lines.len(), slice.executed_lines)?;

    for advice in slice.lines.iter().filter(|line| line.kind == LineKind::Advice) {
        writeln!(out, "{} at {} reached it through", advice.member, advice.location)?;
        let from = Position { file: advice.location.file.clone(), line: advice.location.line };
        for step in analysis.why(&query, &from)?.steps {
            writeln!(out, "  {} in {}", step.location, step.member)?;
        }
    }
    Ok(())
}

#[test]
fn it_prints_what_the_manual_shows() {
    let trace = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/traces/demo-format-1.bin");
    let mut printed = Vec::new();
    blame(trace, "Main.java:17", "total", &mut printed).unwrap();
    let printed = String::from_utf8(printed).unwrap();
    assert!(printed.contains("demo.Discount.around") && !printed.contains("Audit"), "{printed}");
    assert!(include_str!("../../docs/library.md").contains(&format!("```text\n{printed}```")), "{printed}");
}

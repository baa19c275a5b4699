//! One build is one run: finds the traces that a name stands for, and the one among them that a query is about.

use crate::options::Inputs;
use crate::steps::open_run;
use crate::terminal::{self, Failure};
use ddst_slicer::answer::TestCounts;
use ddst_slicer::{Query, launch};
use std::path::{Path, PathBuf};

/// The traces that a name on the command line stands for.
pub struct Build {
    /// As the user gave it.
    pub name: PathBuf,
    pub traces: Vec<PathBuf>,
}

/// The trace of a build that a query is about.
pub struct Chosen {
    pub trace: PathBuf,
    /// The tests of the whole build, if it has several traces and none of its tests has failed.
    pub tests: Option<TestCounts>,
}

impl Build {
    /// A test is looked for in the whole build, even if `name` is the trace of only one of its JVMs.
    pub fn named(name: &Path, query: &Query) -> Build {
        let whole = query.test.as_ref().and_then(|_| launch::build_of(name));
        let name = whole.as_deref().unwrap_or(name);
        let traces = launch::traces_of_build(name).unwrap_or_else(|| vec![name.to_owned()]);
        if name.exists() && traces[0] != name {
            let (name, listed) = (name.display(), listed(&traces));
            let note = format!("the file {name} is of an older run; this is about the last one, in {listed}");
            terminal::say("note", &format!("{note}; rename the older file to ask about that"));
        }
        Build { name: name.to_owned(), traces }
    }

    /// Several names are taken for the JVMs of one build.
    pub fn of_names(names: &[PathBuf], query: &Query) -> Build {
        let mut traces = Vec::new();
        for trace in names.iter().flat_map(|name| Build::named(name, query).traces) {
            traces.extend((!traces.contains(&trace)).then_some(trace));
        }
        if let [only] = &traces[..]
            && let Some(whole) = launch::build_of(only).filter(|whole| whole != &names[0])
        {
            terminal::say("note", &format!("this is one JVM of a build; for all of them, name {}", whole.display()));
        }
        Build { name: names[0].clone(), traces }
    }

    pub fn choose(&self, query: &Query, inputs: Option<&Inputs>) -> Result<Chosen, Failure> {
        if let [only] = &self.traces[..] {
            return Ok(Chosen { trace: only.clone(), tests: None });
        }
        let choice = ddst_slicer::choose(&self.traces, query, |trace| open_run(trace, inputs))?;
        let (count, chosen) = (self.traces.len(), choice.trace.display());
        if choice.tests.failed > 0 || choice.tests.passed == 0 || query.test.is_some() || !query.at.is_empty() {
            terminal::say(
                "note",
                &format!("{count} JVMs were recorded ({}); this is about {chosen}", listed(&self.traces)),
            );
        }
        Ok(Chosen { tests: Some(choice.tests).filter(|tests| tests.failed == 0), trace: choice.trace })
    }
}

/// For a command that looks at one JVM.
pub fn trace_for(name: &Path, query: &Query, inputs: Option<&Inputs>) -> Result<PathBuf, Failure> {
    Ok(Build::named(name, query).choose(query, inputs)?.trace)
}

fn listed(traces: &[PathBuf]) -> String {
    const MAX_LISTED: usize = 4;
    let names = Vec::from_iter(traces.iter().take(MAX_LISTED).map(|trace| trace.display().to_string())).join(", ");
    if traces.len() > MAX_LISTED { format!("{names} and {} more", traces.len() - MAX_LISTED) } else { names }
}

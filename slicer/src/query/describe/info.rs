//! What a trace holds, from a stored graph or else from a replay that keeps none.

use crate::Run;
use crate::query::criterion::{Resolver, executed_lines};
use ddst_answer::{AspectInfo, Ending, Info, Level, TestInfo, TestOutcome, ThreadInfo, Untraced, construct};
use ddst_program::dotted;
use ddst_replay::{Head, NodeId, Sink, Templates};

/// Counts the occurrences that each template starts.
#[derive(Default)]
struct Coverage(Vec<u64>);

impl Sink for Coverage {
    #[inline]
    fn record(&mut self, head: Head, _: impl ExactSizeIterator<Item = NodeId>, templates: &Templates) {
        if head.template.index() >= self.0.len() {
            self.0.resize(templates.len(), 0);
        }
        self.0[head.template.index()] += u64::from(head.starts_occurrence);
    }
}

/// How the nodes that a summary names must be numbered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    /// As in a replay that finds no potential dependences.
    Plain,
    Any,
}

impl Run {
    pub fn info(&self) -> Info {
        self.outline(Numbering::Any, |resolver| self.info_from(resolver))
    }

    /// Whether it has loaded a class with test methods. That takes no replay.
    #[doc(hidden)]
    pub fn has_tests(&self) -> bool {
        self.program.has_tests()
    }

    /// No more than the run's summary and how often each line ran. It replays the run unless a stored graph has those.
    pub(super) fn outline<T>(&self, numbering: Numbering, look: impl FnOnce(Resolver<'_>) -> T) -> T {
        let representation = self.represent(Level::Source);
        let stored = |finds_potential| self.cache(Level::Source, finds_potential)?.totals();
        let known = stored(false).or_else(|| (numbering == Numbering::Any).then(|| stored(true)).flatten());
        let (summary, starts) = known.unwrap_or_else(|| {
            let (coverage, summary) = self.replay(&representation, |replay| replay.run(Coverage::default()));
            (summary, coverage.0)
        });
        look(Resolver::of(&representation, &summary, &executed_lines(&summary.templates, starts)))
    }

    pub(super) fn info_from(&self, Resolver { representation, summary, executed, .. }: Resolver<'_>) -> Info {
        let (header, gaps) = (self.trace.header(), self.gaps(summary));
        let threads = self.trace.threads().iter().zip(&summary.instructions);
        let aspect = |class| {
            construct!(AspectInfo {
                name: dotted(&self.program.class(class).name),
                advice: self
                    .program
                    .lineage(class)
                    .flat_map(|declaring| self.aspects.advice_in(&self.program, declaring))
                    .count(),
            })
        };
        let mut aspects: Vec<AspectInfo> = self.aspects.all_and_idle().into_iter().map(aspect).collect();
        aspects.sort_by(|a, b| a.name.cmp(&b.name));
        let tests =
            summary.tests.iter().filter(|test| !test.is_fixture || test.outcome == TestOutcome::Failed).map(|test| {
                construct!(TestInfo {
                    name: test.name.clone(),
                    outcome: test.outcome,
                    exception: test.exception(),
                    location: test
                        .failure
                        .as_ref()
                        .and_then(|failure| failure.thrown_at)
                        .map(|moment| representation.location(moment.line)),
                })
            });
        let ending = match (self.trace.damage(), &summary.uncaught) {
            (Some(damage), _) => Ending::CutShort { cause: damage.to_string() },
            (None, Some(failure)) if &*self.program.member(failure.escaped_from).name == "main" => Ending::Uncaught {
                exception: failure.exception.clone(),
                location: failure.thrown_at.map(|moment| representation.location(moment.line)),
            },
            (None, _) => Ending::Exit,
        };
        construct!(Info {
            format_version: self.trace.version(),
            java_version: header.java_version.clone(),
            command: header.command.clone(),
            trace_bytes: self.trace.size() as u64,
            instructions: summary.instructions.iter().sum(),
            executed_lines: executed.len() as u64,
            classes: self.loaded_classes,
            threads: threads
                .map(|(thread, &instructions)| construct!(ThreadInfo { name: thread.name.clone(), instructions }))
                .collect(),
            aspects,
            tests: tests.collect(),
            include: header.include.iter().map(|pattern| dotted(pattern)).collect(),
            exclude: header.exclude.iter().map(|pattern| dotted(pattern)).collect(),
            untraced: self
                .trace
                .untraced()
                .iter()
                .map(|code| construct!(Untraced { name: code.name.clone(), cause: code.cause.clone() }))
                .collect(),
            ending,
            complete: gaps.is_empty(),
            warnings: gaps.into_iter().chain(self.unreadable_aspects()).collect(),
            traces: Vec::new(),
        })
    }
}

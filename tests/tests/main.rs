//! The end-to-end tests, as one binary: it links once, and no core waits for the last test of a file.

mod advice_reports;
mod applications;
mod aspectj;
mod coexistence;
mod command;
mod compiler;
mod effects;
mod examples;
mod extract;
mod installation;
mod java;
mod lifecycle;
mod limits;
mod live;
mod long_runs;
mod marking;
mod modern;
mod refusals;
mod released_traces;
mod rewriter;
mod soundness;
mod static_slices;
mod streaming;
mod test_suites;
mod transparency;
mod why;

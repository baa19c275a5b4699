//! Every method, as a function pointer of its released signature.
//!
//! A method that takes a closure has no such pointer, so a function with the same parameters calls it instead.

#![allow(clippy::type_complexity)]

use ddst_slicer::answer::{
    AdviceAtLine, AdviceEffects, AdviceReport, Chain, Comparison, DependenceGraph, Effects, GraphSize, History, Info,
    Level, MarkedGraph, Slice, SliceGraph, States, StaticComparison, StaticSurvey, Survey, Suspects, TestCounts,
    Variables, Weave,
};
use ddst_slicer::{
    Analysis, BothLevels, Deps, Error, Expression, Marking, Position, Query, Run, StaticAnalysis, Streaming,
    WovenProgram,
};
use std::ffi::OsStr;
use std::path::Path;

fn advice_effects() {
    let _: fn(&AdviceEffects) -> bool = AdviceEffects::only_observed;
    let _: fn(&AdviceEffects) -> u64 = AdviceEffects::residue_failures;
    let _: fn(&AdviceEffects) -> u64 = AdviceEffects::runs;
}

fn analysis<'a>(_: Analysis<'a>) {
    let _: fn(&Analysis<'a>) -> Vec<String> = Analysis::gaps;
    let _: fn(&Analysis<'a>, &Query) -> Result<Slice, Error> = Analysis::slice;
    let _: fn(&Analysis<'a>, &Query) -> Result<Vec<Slice>, Error> = Analysis::slice_each;
    let _: fn(&Analysis<'a>, &Query) -> Result<(Slice, SliceGraph), Error> = Analysis::slice_with_graph;
    let _: fn(&Analysis<'a>, &Query, &Position) -> Result<Chain, Error> = Analysis::why;
    let _: fn(&Analysis<'a>, &Query) -> Result<Suspects, Error> = Analysis::suspects;
    let _: fn(&Analysis<'a>) -> TestCounts = Analysis::test_counts;
    let _: fn(&Analysis<'a>, &Query, usize) -> Result<States, Error> = Analysis::state;
    let _: fn(&Analysis<'a>, &Query) -> Result<History, Error> = Analysis::history;
    let _: fn(&Analysis<'a>, &mut Suspects, &Query) -> Result<(), Error> = Analysis::add_values_to_suspects;
}

fn both_levels<'a>(_: BothLevels<'a>) {
    let _: fn(&BothLevels<'a>) -> Vec<String> = BothLevels::gaps;
    let _: fn(&BothLevels<'a>, &Query) -> Result<Survey, Error> = BothLevels::survey;
}

fn both_levels_compare(
    this: &BothLevels<'_>,
    query: &Query,
    complete: impl Fn(&mut Slice),
) -> Result<Comparison, Error> {
    this.compare(query, complete)
}

fn deps() {
    // Users cannot name the type of the second parameter, so only the rest is guarded.
    let _: fn(Deps, _) -> bool = Deps::follows;
}

fn expression() {
    let _: fn(&Expression) -> Option<&str> = Expression::as_name;
}

fn marking<'a>(_: Marking<'a>) {
    let _: fn(&mut Marking<'a>, &Query) -> Result<Slice, Error> = Marking::slice;
    let _: fn(&mut Marking<'a>, &Query) -> Result<Vec<Slice>, Error> = Marking::slice_each;
    let _: fn(&mut Marking<'a>, &Query) -> Result<(Slice, MarkedGraph), Error> = Marking::slice_with_graph;
}

fn query() {
    let _: fn(Position) -> Query = Query::at;
    let _: fn(&Query) -> bool = Query::needs_graph;
    let _: fn(Query, &str) -> Query = Query::variable;
}

fn run() {
    let _: fn(&mut Run, &Path) -> Result<(), Error> = Run::add_models;
    let _: fn(&Run) -> AdviceReport = Run::advice;
    let _: fn(&Run, &Position, Option<&str>) -> Result<AdviceAtLine, Error> = Run::advice_at;
    let _: fn(&Run, &str) -> Result<AdviceReport, Error> = Run::advice_in_test;
    let _: fn(&Run) -> Weave = Run::weave;
    let _: fn(&Run, Level) -> Result<Analysis<'_>, Error> = Run::analyse;
    let _: fn(&Run, Level) -> Result<Analysis<'_>, Error> = Run::analyse_with_potential;
    let _: fn(&mut Run, &[String]) = Run::set_own;
    let _: fn(&Run) -> Result<BothLevels<'_>, Error> = Run::analyse_both_levels;
    let _: fn(&Run) -> Info = Run::info;
    let _: fn(&Run) -> bool = Run::has_values;
    let _: fn(&mut Run) = Run::keep_graphs;
    let _: fn(&Run, Level, Deps) -> Marking<'_> = Run::marking;
    let _: fn(&Path) -> Result<Run, Error> = Run::open;
    let _: fn(&Run, Level) -> Streaming<'_> = Run::streaming;
}

fn run_on_progress(this: &mut Run, progress: impl Fn(&'static str, f64) + Send + Sync + 'static) {
    this.on_progress(progress)
}

fn static_analysis<'a>(_: StaticAnalysis<'a>) {
    let _: fn(&StaticAnalysis<'a>, Option<&str>, bool) -> Result<DependenceGraph, Error> = StaticAnalysis::export;
    let _: fn(&StaticAnalysis<'a>) -> GraphSize = StaticAnalysis::size;
    let _: fn(&StaticAnalysis<'a>, &Query) -> Result<Slice, Error> = StaticAnalysis::slice;
    let _: fn(&StaticAnalysis<'a>, &Query) -> Result<Vec<Slice>, Error> = StaticAnalysis::slice_each;
    let _: fn(&StaticAnalysis<'a>, &Query) -> Result<(Slice, DependenceGraph), Error> =
        StaticAnalysis::slice_with_graph;
    let _: fn(&StaticAnalysis<'a>, &Query) -> Result<StaticSurvey, Error> = StaticAnalysis::survey;
}

fn static_analysis_compare(
    this: &StaticAnalysis<'_>,
    woven: &StaticAnalysis<'_>,
    query: &Query,
    complete: impl Fn(&mut Slice),
) -> Result<StaticComparison, Error> {
    this.compare(woven, query, complete)
}

fn streaming<'a>(_: Streaming<'a>) {
    let _: fn(&Streaming<'a>, &Query) -> Result<Slice, Error> = Streaming::slice;
    let _: fn(&Streaming<'a>, &Query) -> Result<Vec<Slice>, Error> = Streaming::slice_each;
    let _: fn(&Streaming<'a>, &Query) -> Result<Variables, Error> = Streaming::variables;
}

fn woven_program() {
    let _: fn(&mut WovenProgram, &Path) -> Result<(), Error> = WovenProgram::add_models;
    let _: for<'a> fn(&'a WovenProgram, Level, Option<&str>) -> Result<StaticAnalysis<'a>, Error> =
        WovenProgram::analyse;
    let _: fn(&WovenProgram, Option<&str>) -> Result<Effects, Error> = WovenProgram::effects;
    let _: fn(&OsStr) -> Result<WovenProgram, Error> = WovenProgram::open;
    let _: fn(&mut WovenProgram, &[String]) = WovenProgram::set_own;
    let _: fn(&WovenProgram) -> Weave = WovenProgram::weave;
}

//! Every field of every struct, with its type.
//!
//! A pattern that ends in `..` also guards `#[non_exhaustive]`: without that attribute, clippy refuses a `..` that
//! stands for no field. So each pattern must name all the fields. A pattern with no `..` is of a struct that users can
//! build themselves, so that struct can never gain a field.

#![deny(clippy::rest_pat_in_fully_bound_structs)]

use ddst_slicer::answer::{
    AdviceAtLine, AdviceChange, AdviceEffects, AdviceName, AdviceOutcome, AdviceReport, AdviceSite, AppliedAdvice,
    ArcKind, AspectInfo, Assumption, Cause, Chain, Comparison, Deeds, DependenceGraph, Difference, Direction, Effects,
    Ending, FailureGroup, GraphProcedure, GraphSize, GraphVertex, History, How, Info, LeftState, Level, Library,
    LibraryCall, LineKind, LineValues, Location, MarkedGraph, Measures, Miss, NamedValue, Nested, ObjectEffects,
    Origin, Provenance, Quoting, ReadAnnotation, Reason, Repeats, Sequences, Shadow, ShadowEffects, Skipped, SkippedBy,
    SkippedDeed, Slice, SliceGraph, SliceLine, StackFrame, State, States, StaticComparison, StaticSurvey, Step, Survey,
    Suspect, Suspects, SwallowedException, TestCounts, TestInfo, TestOutcome, ThreadInfo, TraceInfo, UndeclaredMethod,
    Untraced, VariableKind, VariableSlice, Variables, Vertex, Weave, Write, WriteKind,
};
use ddst_slicer::{Deps, Expression, Occurrence, Position, Query, Weaving};
use std::collections::BTreeSet;
use std::path::PathBuf;

fn advice_effects(value: AdviceEffects) {
    let AdviceEffects {
        advice, sites, deeds, changed_fields, affected_lines, affected_advice, changes, swallowed, ..
    } = value;
    let _: AdviceName = advice;
    let _: Vec<AdviceSite> = sites;
    let _: Deeds = deeds;
    let _: Vec<String> = changed_fields;
    let _: Vec<Location> = affected_lines;
    let _: Vec<AdviceName> = affected_advice;
    let _: Vec<AdviceChange> = changes;
    let _: Vec<SwallowedException> = swallowed;
}

fn swallowed_exception(value: SwallowedException) {
    let SwallowedException { class, thrown_at, count, .. } = value;
    let _: String = class;
    let _: Option<Location> = thrown_at;
    let _: u64 = count;
}

fn advice_at_line(value: AdviceAtLine) {
    let AdviceAtLine { location, subjects, advice, complete, warnings, .. } = value;
    let _: Location = location;
    let _: Vec<String> = subjects;
    let _: Vec<AdviceOutcome> = advice;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn advice_outcome(value: AdviceOutcome) {
    let AdviceOutcome { advice, ran, misses, .. } = value;
    let _: AdviceName = advice;
    let _: u64 = ran;
    let _: Vec<Miss> = misses;
}

fn miss(value: Miss) {
    let Miss { reason, explanation, remedy, count, .. } = value;
    let _: Reason = reason;
    let _: String = explanation;
    let _: Option<String> = remedy;
    let _: u64 = count;
}

fn advice_name(value: AdviceName) {
    let AdviceName { location, kind, member, pointcut, .. } = value;
    let _: Option<Location> = location;
    let _: String = kind;
    let _: String = member;
    let _: String = pointcut;
}

fn advice_report(value: AdviceReport) {
    let AdviceReport { advice, complete, warnings, .. } = value;
    let _: Vec<AdviceEffects> = advice;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn advice_site(value: AdviceSite) {
    let AdviceSite { shadow, runs, residue_failures, .. } = value;
    let _: Shadow = shadow;
    let _: u64 = runs;
    let _: u64 = residue_failures;
}

fn applied_advice(value: AppliedAdvice) {
    let AppliedAdvice { advice, aspect, residues, beneath, .. } = value;
    let _: AdviceName = advice;
    let _: String = aspect;
    let _: Vec<String> = residues;
    let _: Vec<Nested> = beneath;
}

fn aspect_info(value: AspectInfo) {
    let AspectInfo { name, advice, .. } = value;
    let _: String = name;
    let _: usize = advice;
}

fn assumption(value: Assumption) {
    let Assumption { location, callee, .. } = value;
    let _: Location = location;
    let _: String = callee;
}

fn left_state(value: LeftState) {
    let LeftState { test, location, .. } = value;
    let _: String = test;
    let _: Location = location;
}

fn chain(value: Chain) {
    let Chain { origins, steps, length, complete, warnings, .. } = value;
    let _: Vec<Origin> = origins;
    let _: Vec<Step> = steps;
    let _: u64 = length;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn comparison(value: Comparison) {
    let Comparison { source, woven, seconds, differences, .. } = value;
    let _: Slice = source;
    let _: Slice = woven;
    let _: [f64; 2] = seconds;
    let _: Vec<Difference> = differences;
}

fn deeds(value: Deeds) {
    let Deeds { changed_argument, changed_result, skipped, repeated, threw, swallowed, .. } = value;
    let _: u64 = changed_argument;
    let _: u64 = changed_result;
    let _: u64 = skipped;
    let _: u64 = repeated;
    let _: u64 = threw;
    let _: u64 = swallowed;
}

fn dependence_graph(value: DependenceGraph) {
    let DependenceGraph { level, size, locations, procedures, vertices, arcs, complete, warnings, .. } = value;
    let _: Level = level;
    let _: GraphSize = size;
    let _: Vec<String> = locations;
    let _: Vec<GraphProcedure> = procedures;
    let _: Vec<GraphVertex> = vertices;
    let _: Vec<(usize, usize, &'static str)> = arcs;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn difference(value: Difference) {
    let Difference { location, level, cause, .. } = value;
    let _: Location = location;
    let _: Level = level;
    let _: Cause = cause;
}

fn effects(value: Effects) {
    let Effects { shadows, complete, warnings, .. } = value;
    let _: Vec<ShadowEffects> = shadows;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn graph_procedure(value: GraphProcedure) {
    let GraphProcedure { name, kind, location, gref, gmod, .. } = value;
    let _: String = name;
    let _: &'static str = kind;
    let _: Option<Location> = location;
    let _: Vec<u32> = gref;
    let _: Vec<u32> = gmod;
}

fn graph_size(value: GraphSize) {
    let GraphSize {
        procedures, lines, vertices, flow_edges, control_edges, data_edges, summary_edges, seconds, ..
    } = value;
    let _: u64 = procedures;
    let _: u64 = lines;
    let _: u64 = vertices;
    let _: u64 = flow_edges;
    let _: u64 = control_edges;
    let _: u64 = data_edges;
    let _: u64 = summary_edges;
    let _: f64 = seconds;
}

fn graph_vertex(value: GraphVertex) {
    let GraphVertex { procedure, kind, label, location, .. } = value;
    let _: Option<usize> = procedure;
    let _: &'static str = kind;
    let _: String = label;
    let _: Option<Location> = location;
}

fn info(value: Info) {
    let Info {
        format_version,
        java_version,
        command,
        trace_bytes,
        instructions,
        executed_lines,
        classes,
        threads,
        aspects,
        tests,
        include,
        exclude,
        untraced,
        ending,
        complete,
        warnings,
        traces,
        ..
    } = value;
    let _: u32 = format_version;
    let _: String = java_version;
    let _: String = command;
    let _: u64 = trace_bytes;
    let _: u64 = instructions;
    let _: u64 = executed_lines;
    let _: usize = classes;
    let _: Vec<ThreadInfo> = threads;
    let _: Vec<AspectInfo> = aspects;
    let _: Vec<TestInfo> = tests;
    let _: Vec<String> = include;
    let _: Vec<String> = exclude;
    let _: Vec<Untraced> = untraced;
    let _: Ending = ending;
    let _: bool = complete;
    let _: Vec<String> = warnings;
    let _: Vec<TraceInfo> = traces;
}

fn location(value: Location) {
    let Location { file, line } = value;
    let _: String = file;
    let _: u32 = line;
}

fn marked_graph(value: MarkedGraph) {
    let MarkedGraph { graph, marked, in_slice, .. } = value;
    let _: DependenceGraph = graph;
    let _: BTreeSet<usize> = marked;
    let _: BTreeSet<usize> = in_slice;
}

fn measures(value: Measures) {
    let Measures { lines, nodes, relevance, seconds, .. } = value;
    let _: f64 = lines;
    let _: f64 = nodes;
    let _: f64 = relevance;
    let _: f64 = seconds;
}

fn object_effects(value: ObjectEffects) {
    let ObjectEffects { object, calls, fields, .. } = value;
    let _: String = object;
    let _: Sequences = calls;
    let _: Sequences = fields;
}

fn origin(value: Origin) {
    let Origin { location, variable, occurrence, occurrences, reason, .. } = value;
    let _: Location = location;
    let _: Option<String> = variable;
    let _: Option<u64> = occurrence;
    let _: u64 = occurrences;
    let _: Option<String> = reason;
}

fn position(value: Position) {
    let Position { file, line } = value;
    let _: String = file;
    let _: u32 = line;
}

fn query(value: Query) {
    let Query { at, test, variable, occurrence, from, direction, weaving, deps, when, values, .. } = value;
    let _: Vec<Position> = at;
    let _: Option<String> = test;
    let _: Option<String> = variable;
    let _: Occurrence = occurrence;
    let _: Option<Position> = from;
    let _: Direction = direction;
    let _: Weaving = weaving;
    let _: Deps = deps;
    let _: Option<Expression> = when;
    let _: bool = values;
}

fn repeats(value: Repeats) {
    let Repeats { times, last_occurrence, .. } = value;
    let _: u64 = times;
    let _: u64 = last_occurrence;
}

fn sequences(value: Sequences) {
    let Sequences { expression, edges, final_states, .. } = value;
    let _: String = expression;
    let _: Vec<(usize, String, usize)> = edges;
    let _: Vec<usize> = final_states;
}

fn shadow(value: Shadow) {
    let Shadow { location, kind, signature, within, .. } = value;
    let _: Location = location;
    let _: String = kind;
    let _: String = signature;
    let _: String = within;
}

fn shadow_effects(value: ShadowEffects) {
    let ShadowEffects { shadow, objects, complete, .. } = value;
    let _: Shadow = shadow;
    let _: Vec<ObjectEffects> = objects;
    let _: bool = complete;
}

fn slice(value: Slice) {
    let Slice {
        level,
        direction,
        deps,
        origins,
        from,
        complete,
        warnings,
        lines,
        undeclared,
        annotations,
        assumptions,
        left_state,
        executed_lines,
        reachable_lines,
        nodes,
        relevance,
        suspects,
        libraries,
        ..
    } = value;
    let _: Level = level;
    let _: Direction = direction;
    let _: Vec<Origin> = origins;
    let _: Option<Location> = from;
    let _: bool = complete;
    let _: Vec<String> = warnings;
    let _: Vec<SliceLine> = lines;
    let _: Vec<UndeclaredMethod> = undeclared;
    let _: Vec<ReadAnnotation> = annotations;
    let _: Vec<Assumption> = assumptions;
    let _: Vec<LeftState> = left_state;
    let _: u64 = executed_lines;
    let _: Option<u64> = reachable_lines;
    let _: u64 = nodes;
    let _: f64 = relevance;
    let _: Option<Suspects> = suspects;
    let _: Deps = deps;
    let _: Vec<Library> = libraries;
}

fn read_annotation(value: ReadAnnotation) {
    let ReadAnnotation { file, class, member, parameters, is_on_parameter, annotation, elements, origin, .. } = value;
    let _: String = file;
    let _: String = class;
    let _: Option<String> = member;
    let _: Option<Vec<String>> = parameters;
    let _: bool = is_on_parameter;
    let _: Option<String> = annotation;
    let _: Vec<String> = elements;
    let _: Provenance = origin;
}

fn slice_graph(value: SliceGraph) {
    let SliceGraph { vertices, arcs, is_truncated, .. } = value;
    let _: Vec<Vertex> = vertices;
    let _: Vec<(usize, usize, ArcKind)> = arcs;
    let _: bool = is_truncated;
}

fn slice_line(value: SliceLine) {
    let SliceLine { location, kind, member, is_in_advice, occurrences, expression, generated, origin, values, .. } =
        value;
    let _: Option<String> = expression;
    let _: Location = location;
    let _: LineKind = kind;
    let _: String = member;
    let _: bool = is_in_advice;
    let _: u64 = occurrences;
    let _: Vec<String> = generated;
    let _: Provenance = origin;
    let _: Vec<LineValues> = values;
}

fn static_comparison(value: StaticComparison) {
    let StaticComparison { slices, sizes, .. } = value;
    let _: Comparison = slices;
    let _: [GraphSize; 2] = sizes;
}

fn static_survey(value: StaticSurvey) {
    let StaticSurvey { level, size, means, share, complete, warnings, .. } = value;
    let _: Level = level;
    let _: GraphSize = size;
    let _: Measures = means;
    let _: f64 = share;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn step(value: Step) {
    let Step {
        location,
        member,
        is_in_advice,
        occurrence,
        occurrences,
        thread,
        how,
        repeats,
        origin,
        library,
        values,
        ..
    } = value;
    let _: Location = location;
    let _: String = member;
    let _: bool = is_in_advice;
    let _: u64 = occurrence;
    let _: u64 = occurrences;
    let _: String = thread;
    let _: Option<How> = how;
    let _: Option<Repeats> = repeats;
    let _: Provenance = origin;
    let _: Option<String> = library;
    let _: Option<LineValues> = values;
}

fn survey(value: Survey) {
    let Survey { criteria, source, woven, complete, warnings, .. } = value;
    let _: u64 = criteria;
    let _: Measures = source;
    let _: Measures = woven;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn test_info(value: TestInfo) {
    let TestInfo { name, outcome, exception, location, .. } = value;
    let _: String = name;
    let _: TestOutcome = outcome;
    let _: Option<String> = exception;
    let _: Option<Location> = location;
}

fn thread_info(value: ThreadInfo) {
    let ThreadInfo { name, instructions, .. } = value;
    let _: String = name;
    let _: u64 = instructions;
}

fn undeclared_method(value: UndeclaredMethod) {
    let UndeclaredMethod { first_line, last_line, name, member, kind, occurrences, is_moved_body, origin, .. } = value;
    let _: bool = is_moved_body;
    let _: Location = first_line;
    let _: u32 = last_line;
    let _: String = name;
    let _: String = member;
    let _: LineKind = kind;
    let _: u64 = occurrences;
    let _: Provenance = origin;
}

fn untraced(value: Untraced) {
    let Untraced { name, cause, .. } = value;
    let _: String = name;
    let _: String = cause;
}

fn variable_slice(value: VariableSlice) {
    let VariableSlice { name, kind, slice, .. } = value;
    let _: String = name;
    let _: VariableKind = kind;
    let _: usize = slice;
}

fn variables(value: Variables) {
    let Variables { origin, variables, slices, complete, warnings, .. } = value;
    let _: Origin = origin;
    let _: Vec<VariableSlice> = variables;
    let _: Vec<Slice> = slices;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn vertex(value: Vertex) {
    let Vertex { location, kind, member, occurrence, placeholder, is_origin, values, .. } = value;
    let _: Location = location;
    let _: LineKind = kind;
    let _: String = member;
    let _: u64 = occurrence;
    let _: Option<&'static str> = placeholder;
    let _: bool = is_origin;
    let _: Option<LineValues> = values;
}

fn weave(value: Weave) {
    let Weave { shadows, warnings, unapplied, .. } = value;
    let _: Vec<AdviceName> = unapplied;
    let _: Vec<(Shadow, Vec<Nested>)> = shadows;
    let _: Vec<String> = warnings;
}

fn failure_group(value: FailureGroup) {
    let FailureGroup { failures, suspect, .. } = value;
    let _: Vec<String> = failures;
    let _: Option<Location> = suspect;
}

fn library(value: Library) {
    let Library { name, files, calls, .. } = value;
    let _: String = name;
    let _: Vec<String> = files;
    let _: Vec<LibraryCall> = calls;
}

fn library_call(value: LibraryCall) {
    let LibraryCall { location, callee, .. } = value;
    let _: Location = location;
    let _: String = callee;
}

fn skipped(value: Skipped) {
    let Skipped { location, deed, by, .. } = value;
    let _: Option<Location> = location;
    let _: SkippedDeed = deed;
    let _: SkippedBy = by;
}

fn suspect(value: Suspect) {
    let Suspect {
        location,
        kind,
        member,
        origin,
        score,
        reasons,
        group,
        ran_in,
        in_slices_of,
        values,
        values_from,
        ..
    } = value;
    let _: Location = location;
    let _: LineKind = kind;
    let _: String = member;
    let _: Provenance = origin;
    let _: f64 = score;
    let _: Vec<String> = reasons;
    let _: usize = group;
    let _: TestCounts = ran_in;
    let _: TestCounts = in_slices_of;
    let _: Vec<LineValues> = values;
    let _: Option<String> = values_from;
}

fn suspects(value: Suspects) {
    let Suspects { suspects, groups, tests, complete, warnings, .. } = value;
    let _: Vec<Suspect> = suspects;
    let _: Vec<FailureGroup> = groups;
    let _: TestCounts = tests;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn test_counts(value: TestCounts) {
    let TestCounts { failed, passed, .. } = value;
    let _: u64 = failed;
    let _: u64 = passed;
}

fn trace_info(value: TraceInfo) {
    let TraceInfo { path, command, tests, .. } = value;
    let _: PathBuf = path;
    let _: String = command;
    let _: TestCounts = tests;
}

fn named_value(value: NamedValue) {
    let NamedValue { name, type_name, text, quoting, length, parts, .. } = value;
    let _: String = name;
    let _: String = type_name;
    let _: Option<String> = text;
    let _: Quoting = quoting;
    let _: Option<u64> = length;
    let _: Option<Vec<NamedValue>> = parts;
}

fn line_values(value: LineValues) {
    let LineValues { occurrence, read, written, .. } = value;
    let _: u64 = occurrence;
    let _: Vec<NamedValue> = read;
    let _: Vec<NamedValue> = written;
}

fn states(value: States) {
    let States { origin, states, complete, warnings, .. } = value;
    let _: Origin = origin;
    let _: Vec<State> = states;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn state(value: State) {
    let State { occurrence, thread, frames, .. } = value;
    let _: u64 = occurrence;
    let _: String = thread;
    let _: Vec<StackFrame> = frames;
}

fn stack_frame(value: StackFrame) {
    let StackFrame { member, location, origin, variables, statics, .. } = value;
    let _: String = member;
    let _: Location = location;
    let _: Provenance = origin;
    let _: Vec<NamedValue> = variables;
    let _: Vec<NamedValue> = statics;
}

fn history(value: History) {
    let History { origin, writes, left_out, complete, warnings, .. } = value;
    let _: Origin = origin;
    let _: Vec<Write> = writes;
    let _: u64 = left_out;
    let _: bool = complete;
    let _: Vec<String> = warnings;
}

fn write(value: Write) {
    let Write { location, member, occurrence, thread, value, kind, advice, is_later, .. } = value;
    let _: Location = location;
    let _: String = member;
    let _: u64 = occurrence;
    let _: String = thread;
    let _: NamedValue = value;
    let _: WriteKind = kind;
    let _: Option<String> = advice;
    let _: bool = is_later;
}

fn advice_change(value: AdviceChange) {
    let AdviceChange { location, before, after, .. } = value;
    let _: Option<Location> = location;
    let _: NamedValue = before;
    let _: NamedValue = after;
}

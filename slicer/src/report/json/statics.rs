//! The JSON of the static analyses.

use super::{SCHEMA, comparison, each, means, shadow, with};
use crate::report::words::level_name;
use ddst_answer::{DependenceGraph, Effects, GraphSize, Location, Sequences, StaticComparison, StaticSurvey};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

fn size(size: &GraphSize) -> Value {
    json!({
        "procedures": size.procedures,
        "lines": size.lines,
        "vertices": size.vertices,
        "flow_edges": size.flow_edges,
        "control_edges": size.control_edges,
        "data_edges": size.data_edges,
        "summary_edges": size.summary_edges,
        "seconds": size.seconds,
    })
}

fn surveyed(survey: &StaticSurvey) -> Value {
    with(
        means(survey.means),
        json!({"criteria": survey.size.lines, "share": survey.share, "graph": size(&survey.size)}),
    )
}

pub fn static_survey(survey: &StaticSurvey) -> Value {
    let head = json!({"schema": SCHEMA, "level": level_name(survey.level), "complete": survey.complete, "warnings": survey.warnings});
    with(head, surveyed(survey))
}

pub fn static_surveys([source, woven]: &[StaticSurvey; 2]) -> Value {
    let more = woven.warnings.iter().filter(|warning| !source.warnings.contains(warning));
    json!({
        "schema": SCHEMA,
        "criteria": source.size.lines,
        "complete": source.complete && woven.complete,
        "warnings": source.warnings.iter().chain(more).collect::<Vec<_>>(),
        "source": surveyed(source),
        "woven": surveyed(woven),
    })
}

pub fn static_comparison(both: &StaticComparison) -> Value {
    let mut value = comparison(&both.slices);
    ["source", "woven"]
        .into_iter()
        .zip(&both.sizes)
        .for_each(|(level, graph_size)| value[level]["graph"] = size(graph_size));
    value
}

struct Names<'a> {
    all: &'a [String],
    positions: &'a [u32],
}

impl Serialize for Names<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.positions.iter().map(|&position| &self.all[position as usize]))
    }
}

/// A graph can have millions of vertices and arcs, so these are written without a [`Value`] for each.
pub fn graph(graph: &DependenceGraph) -> impl Serialize {
    #[derive(Serialize)]
    struct Vertex<'a> {
        id: usize,
        kind: &'static str,
        label: &'a str,
        procedure: Option<usize>,
        file: Option<&'a str>,
        line: Option<u32>,
    }
    #[derive(Serialize)]
    struct Arc {
        from: usize,
        to: usize,
        kind: &'static str,
    }
    #[derive(Serialize)]
    struct Procedure<'a> {
        id: usize,
        kind: &'static str,
        name: &'a str,
        file: Option<&'a str>,
        line: Option<u32>,
        gref: Names<'a>,
        gmod: Names<'a>,
    }
    #[derive(Serialize)]
    struct Graph<'a> {
        #[serde(flatten)]
        head: Value,
        procedures: Vec<Procedure<'a>>,
        vertices: Vec<Vertex<'a>>,
        arcs: Vec<Arc>,
    }
    fn split(location: &Option<Location>) -> (Option<&str>, Option<u32>) {
        location.as_ref().map(|location| (location.file.as_str(), location.line)).unzip()
    }
    let procedures = graph.procedures.iter().enumerate().map(|(id, procedure)| {
        let (file, line) = split(&procedure.location);
        Procedure {
            id,
            kind: procedure.kind,
            name: &procedure.name,
            file,
            line,
            gref: Names { all: &graph.locations, positions: &procedure.gref },
            gmod: Names { all: &graph.locations, positions: &procedure.gmod },
        }
    });
    let vertices = graph.vertices.iter().enumerate().map(|(id, vertex)| {
        let (file, line) = split(&vertex.location);
        Vertex { id, kind: vertex.kind, label: &vertex.label, procedure: vertex.procedure, file, line }
    });
    Graph {
        head: json!({
            "schema": SCHEMA,
            "level": level_name(graph.level),
            "complete": graph.complete,
            "warnings": graph.warnings,
            "graph": size(&graph.size),
        }),
        procedures: procedures.collect(),
        vertices: vertices.collect(),
        arcs: graph.arcs.iter().map(|&(from, to, kind)| Arc { from, to, kind }).collect(),
    }
}

pub fn effects(effects: &Effects) -> Value {
    let effect_graph = |sequences: &Sequences| {
        let edges = each(&sequences.edges, |(from, event, to)| json!({"from": from, "event": event, "to": to}));
        json!({"edges": edges, "final": sequences.final_states})
    };
    let shadows = each(&effects.shadows, |at| {
        let objects = each(&at.objects, |object| {
            json!({
                "object": object.object,
                "calls": object.calls.expression,
                "fields": object.fields.expression,
                "call_graph": effect_graph(&object.calls),
                "field_graph": effect_graph(&object.fields),
            })
        });
        with(shadow(&at.shadow), json!({"complete": at.complete, "objects": objects}))
    });
    json!({"schema": SCHEMA, "complete": effects.complete, "warnings": effects.warnings, "shadows": shadows})
}

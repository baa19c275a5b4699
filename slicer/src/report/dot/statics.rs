//! For Graphviz: the system dependence graph, and effect graphs.

use super::{ADVICE_FILL, MAX_CODE_WIDTH, PLACEHOLDER_FILL, POINTCUT_FILL, escaped};
use crate::report::words::shortened;
use ddst_answer::{DependenceGraph, Effects, GraphVertex, MarkedGraph};
use ddst_source::Sources;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// Each kind of arc with its colour, line and head.
const ARCS: [(&str, &str, &str, &str); 11] = [
    ("control", "#444444", "solid", "normal"),
    ("data", "#1565c0", "dashed", "normal"),
    ("address", "#1565c0", "dotted", "normal"),
    ("call", "#2e7d32", "bold", "normal"),
    ("parameter_in", "#2e7d32", "dashed", "vee"),
    ("parameter_out", "#2e7d32", "dotted", "vee"),
    ("summary", "#7b1fa2", "bold", "empty"),
    ("weaving", "#e07000", "bold", "diamond"),
    ("pointing", "#c62828", "bold", "odiamond"),
    ("membership", "#999999", "solid", "dot"),
    ("inheritance", "#999999", "bold", "empty"),
];

const SLICE_FILL: &str = "#a5d6a7";
const UNMARKED_COLOUR: &str = "#aaaaaa";

pub fn graph(out: &mut dyn Write, graph: &DependenceGraph, sources: &Sources) -> io::Result<()> {
    draw(out, graph, None, sources)
}

/// Marked arcs are thick and the others faint. The vertices of the slice are shaded.
pub fn marked_graph(out: &mut dyn Write, marks: &MarkedGraph, sources: &Sources) -> io::Result<()> {
    draw(out, &marks.graph, Some(marks), sources)
}

/// One cluster for each procedure.
fn draw(
    out: &mut dyn Write,
    graph: &DependenceGraph,
    marks: Option<&MarkedGraph>,
    sources: &Sources,
) -> io::Result<()> {
    writeln!(out, "digraph dependences {{")?;
    writeln!(out, r#"  graph [fontname="Helvetica", fontsize=11, newrank=true, rankdir=LR, nodesep=0.15];"#)?;
    writeln!(out, r#"  node [fontname="Helvetica", fontsize=10, style=filled, height=0.25];"#)?;
    let mut clusters: BTreeMap<Option<usize>, Vec<_>> = BTreeMap::new();
    graph
        .vertices
        .iter()
        .enumerate()
        .for_each(|(index, vertex)| clusters.entry(vertex.procedure).or_default().push((index, vertex)));
    for (procedure, vertices) in clusters {
        if let Some((position, procedure)) = procedure.map(|position| (position, &graph.procedures[position])) {
            writeln!(out, "  subgraph cluster_{position} {{")?;
            writeln!(
                out,
                r#"    graph [label="{} {}", labeljust=l, style=rounded, color=gray];"#,
                procedure.kind,
                escaped(&procedure.name)
            )?;
        }
        let is_advice = procedure.is_some_and(|position| graph.procedures[position].kind == "advice");
        for (index, vertex) in vertices {
            let is_in_slice = marks.is_some_and(|marks| marks.in_slice.contains(&index));
            writeln!(out, "    v{index} [{}];", attributes(vertex, is_advice, is_in_slice, sources))?;
        }
        procedure.map_or(Ok(()), |_| writeln!(out, "  }}"))?;
    }
    let mut shown = Vec::new();
    for (class, colour, style, head) in ARCS {
        for (arc, (cause, effect, _)) in graph.arcs.iter().enumerate().filter(|(_, arc)| arc.2 == class) {
            let look = match marks.map(|marks| marks.marked.contains(&arc)) {
                None => format!(r#"class="{class}", color="{colour}""#),
                Some(true) => format!(r#"class="{class} marked", color="{colour}", penwidth=2.5"#),
                Some(false) => format!(r#"class="{class}", color="{UNMARKED_COLOUR}", penwidth=0.6"#),
            };
            writeln!(out, "  v{cause} -> v{effect} [{look}, style={style}, arrowhead={head}];")?;
            shown.extend(
                (shown.last().is_none_or(|last: &(&str, _, _)| last.0 != class)).then_some((class, colour, style)),
            );
        }
    }
    // The legend comes last because clusters would inherit it.
    let cell = |(class, colour, style): (&str, &str, &str)| {
        format!(r#"<td><font color="{colour}">{} ({style})</font></td>"#, class.replace('_', " "))
    };
    let key = marks.map_or(String::new(), |_| {
        format!(r#"<td><b>thick: marked</b></td><td border="1" bgcolor="{SLICE_FILL}">in the slice</td>"#)
    });
    if !shown.is_empty() {
        writeln!(
            out,
            r#"  label=<<table border="0" cellspacing="6"><tr>{}{key}</tr></table>>;"#,
            shown.into_iter().map(cell).collect::<String>()
        )?;
    }
    writeln!(out, "}}")
}

fn attributes(vertex: &GraphVertex, is_in_advice: bool, is_in_slice: bool, sources: &Sources) -> String {
    let source = vertex.location.as_ref().and_then(|location| sources.file(&location.file));
    let code = source
        .as_ref()
        .zip(vertex.location.as_ref())
        .and_then(|(source, location)| source.line(location.line))
        .map(str::trim);
    let place = vertex
        .location
        .as_ref()
        .map(|location| format!("{}:{}", location.file.rsplit('/').next().unwrap_or_default(), location.line));
    let kind = vertex.kind.replace("al_", "al ").replace("join_", "join ");
    let text = match vertex.kind {
        "statement" => shortened(code.unwrap_or_default(), MAX_CODE_WIDTH).into_owned(),
        "entry" => kind,
        _ => format!("{kind} {}", vertex.label),
    };
    let label: Vec<String> =
        place.into_iter().chain([text]).filter(|part| !part.is_empty()).map(|part| escaped(part.trim())).collect();
    let (shape, fill) = match vertex.kind {
        "entry" if is_in_advice => ("component", ADVICE_FILL),
        "entry" => ("tab", "white"),
        "statement" | "catch" => ("box", "white"),
        "join_point" => ("hexagon", POINTCUT_FILL),
        "ph_root" | "ph_decision" => ("ellipse", PLACEHOLDER_FILL),
        "choice" => ("diamond", PLACEHOLDER_FILL),
        "aspect" => ("folder", ADVICE_FILL),
        "class" | "interface" => ("folder", "white"),
        "location" => ("cylinder", "white"),
        _ => ("plaintext", PLACEHOLDER_FILL),
    };
    let (fill, class) = if is_in_slice { (SLICE_FILL, " sliced") } else { (fill, "") };
    format!(r#"label="{}", class="{}{class}", shape={shape}, fillcolor="{fill}""#, label.join("\\n"), vertex.kind)
}

/// One cluster for each object's calls, and one for its fields, where it has any.
pub fn effects(out: &mut dyn Write, effects: &Effects) -> io::Result<()> {
    writeln!(out, "digraph effects {{")?;
    writeln!(
        out,
        r#"  graph [fontname="Helvetica", fontsize=11, rankdir=LR, labeljust=l, style=rounded, color=gray];"#
    )?;
    writeln!(out, r#"  node [label="", shape=circle, width=0.2];"#)?;
    writeln!(out, r#"  edge [fontname="Helvetica", fontsize=10];"#)?;
    let objects = effects.shadows.iter().flat_map(|at| at.objects.iter().map(move |object| (&at.shadow, object)));
    let graphs = objects.flat_map(|(shadow, object)| {
        [(shadow, object, "calls", &object.calls), (shadow, object, "fields", &object.fields)]
    });
    for (index, (shadow, object, kind, graph)) in graphs.filter(|(.., graph)| !graph.edges.is_empty()).enumerate() {
        writeln!(out, "  subgraph cluster_{index} {{")?;
        writeln!(
            out,
            r#"    label="{}";"#,
            escaped(&format!("{}  {}: {kind} of {}", shadow.location, shadow.kind, object.object))
        )?;
        writeln!(out, "    s{index}_0 [style=filled];")?;
        graph.final_states.iter().try_for_each(|state| writeln!(out, "    s{index}_{state} [shape=doublecircle];"))?;
        for (from, event, to) in &graph.edges {
            writeln!(out, r#"    s{index}_{from} -> s{index}_{to} [label="{}"];"#, escaped(event))?;
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

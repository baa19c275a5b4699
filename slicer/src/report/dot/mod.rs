//! For Graphviz: a slice's part of the dynamic graph, with arcs from cause to effect, and advice nesting trees.

mod statics;

pub use statics::{effects, graph, marked_graph};

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::value_words::line_value_words;
use super::words::{advice_place, arc_kind_name, kind_name, printable, shortened};
use ddst_answer::{ArcKind, LineKind, Nested, Shadow, SliceGraph, Vertex, Weave, unlisted_variant};
use ddst_source::{SourceFile, Sources};

const MAX_CODE_WIDTH: usize = 60;
/// Graphviz refuses very long strings, and a class file's names can be 64 KB.
const MAX_NAME_WIDTH: usize = 200;

const ADVICE_FILL: &str = "#ffe8b3";
const POINTCUT_FILL: &str = "#d3f0f5";
const PLACEHOLDER_FILL: &str = "#e8e8e8";
const CRITERION_COLOUR: &str = "#c62828";

/// Each kind differs in its line or its head as well as in colour, so that a grey print can be read.
struct ArcLook {
    class: &'static str,
    colour: &'static str,
    style: &'static str,
    head: &'static str,
    /// How the legend draws it.
    sample: &'static str,
}

#[deny(clippy::wildcard_enum_match_arm)]
fn look(kind: ArcKind) -> ArcLook {
    let (colour, style, head, sample) = match kind {
        ArcKind::ControlTrue => ("#444444", "solid", "normal", "───▶"),
        ArcKind::ControlFalse => ("#444444", "solid", "empty", "───▷"),
        ArcKind::DataLoopIndependent => ("#1565c0", "dashed", "normal", "– – ▶"),
        ArcKind::DataLoopCarried => ("#7b1fa2", "dotted", "normalnormal", "···▶▶"),
        ArcKind::Weaving => ("#e07000", "bold", "diamond", "━━━◆"),
        ArcKind::Potential => ("#2e7d32", "dashed", "odot", "– – ○"),
        _ => unlisted_variant(),
    };
    ArcLook { class: arc_kind_name(kind), colour, style, head, sample }
}

pub fn slice(out: &mut dyn Write, graph: &SliceGraph, sources: &Sources) -> io::Result<()> {
    writeln!(out, "digraph slice {{")?;
    // The default ranking can fail on arcs that cross between clusters.
    writeln!(out, r#"  graph [fontname="Helvetica", fontsize=11, newrank=true, ranksep=0.4];"#)?;
    writeln!(out, r#"  node [fontname="Helvetica", fontsize=10, style=filled];"#)?;
    let mut files: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for (index, vertex) in graph.vertices.iter().enumerate() {
        files.entry(&vertex.location.file).or_default().push((index, vertex));
    }
    for (cluster, (file, vertices)) in files.into_iter().enumerate() {
        writeln!(out, "  subgraph cluster_{cluster} {{")?;
        writeln!(out, r#"    graph [label="{}", labeljust=l, style=rounded, color=gray];"#, escaped(file))?;
        let source = sources.file(file);
        for (index, vertex) in vertices {
            writeln!(out, "    v{index} [{}];", attributes(vertex, source.as_deref()))?;
        }
        writeln!(out, "  }}")?;
    }
    for &(cause, effect, kind) in &graph.arcs {
        let ArcLook { class, colour, style, head, .. } = look(kind);
        writeln!(
            out,
            r#"  v{cause} -> v{effect} [class="{class}", color="{colour}", style={style}, arrowhead={head}];"#
        )?;
    }
    legend(out, graph.is_truncated)?;
    writeln!(out, "}}")
}

#[deny(clippy::wildcard_enum_match_arm)]
fn attributes(vertex: &Vertex, source: Option<&SourceFile>) -> String {
    let Vertex { location, occurrence, .. } = vertex;
    let file = location.file.rsplit('/').next().unwrap_or_default();
    let code = source.and_then(|source| source.line(location.line)).map(str::trim).filter(|code| !code.is_empty());
    let text = vertex.placeholder.or(code).unwrap_or(&vertex.member);
    let text = escaped(&shortened(text, MAX_CODE_WIDTH));
    let values =
        vertex.values.as_ref().map(|values| format!("\\n{}", escaped(&line_value_words(values)))).unwrap_or_default();
    let label = format!("{}:{} ({occurrence})\\n{text}{values}", escaped(file), location.line);
    let (shape, fill) = match vertex.kind {
        _ if vertex.placeholder.is_some() => ("ellipse", PLACEHOLDER_FILL),
        LineKind::Advice => ("component", ADVICE_FILL),
        LineKind::Pointcut | LineKind::Declaration => ("hexagon", POINTCUT_FILL),
        LineKind::Entry => ("tab", "white"),
        LineKind::Statement => ("box", "white"),
        _ => unlisted_variant(),
    };
    let mut class = if vertex.placeholder.is_some() { "placeholder" } else { kind_name(vertex.kind) }.to_string();
    let mut outline = String::new();
    if vertex.is_origin {
        class += " criterion";
        outline = format!(r#", color="{CRITERION_COLOUR}", penwidth=2.5"#);
    }
    format!(r#"label="{label}", class="{class}", shape={shape}, fillcolor="{fill}"{outline}"#)
}

/// The legend is the graph's label, so that every vertex and arc in the file is one of the slice.
/// It comes last because clusters would inherit it.
fn legend(out: &mut dyn Write, is_truncated: bool) -> io::Result<()> {
    use ArcKind::*;
    writeln!(out, r#"  label=<<table border="0" cellspacing="6" cellpadding="3"><tr>"#)?;
    for kind in [ControlTrue, ControlFalse, DataLoopIndependent, DataLoopCarried, Weaving] {
        let ArcLook { class, colour, sample, .. } = look(kind);
        writeln!(out, r#"    <td><font color="{colour}">{sample} {}</font></td>"#, class.replacen('-', ", ", 1))?;
    }
    writeln!(out, r#"  </tr><tr><td border="1">statement</td>"#)?;
    for (name, fill) in [("advice", ADVICE_FILL), ("pointcut", POINTCUT_FILL), ("placeholder", PLACEHOLDER_FILL)] {
        writeln!(out, r#"    <td border="1" bgcolor="{fill}">{name}</td>"#)?;
    }
    writeln!(out, r#"    <td border="2" color="{CRITERION_COLOUR}">criterion</td>"#)?;
    if is_truncated {
        writeln!(out, r#"  </tr><tr><td colspan="5"><b>Vertices far from the criterion are left out.</b></td>"#)?;
    }
    writeln!(out, "  </tr></table>>;")
}

/// One cluster for each shadow. The numbers on the arcs give the order in which siblings run.
pub fn weave(out: &mut dyn Write, weave: &Weave) -> io::Result<()> {
    writeln!(out, "digraph weave {{")?;
    writeln!(
        out,
        r#"  graph [fontname="Helvetica", fontsize=11, rankdir=LR, labeljust=l, style=rounded, color=gray];"#
    )?;
    writeln!(out, r#"  node [fontname="Helvetica", fontsize=10, style=filled];"#)?;
    writeln!(out, r#"  edge [fontname="Helvetica", fontsize=9];"#)?;
    for (index, (shadow, root)) in weave.shadows.iter().enumerate() {
        writeln!(out, "  subgraph cluster_{index} {{")?;
        writeln!(
            out,
            r#"    label="{}";"#,
            escaped(&format!("{}  {}({})", shadow.location, shadow.kind, shadow.signature))
        )?;
        tree_node(out, &format!("s{index}"), "ph_root", "ellipse", PLACEHOLDER_FILL)?;
        tree_level(out, shadow, &format!("s{index}"), root)?;
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

fn tree_node(out: &mut dyn Write, id: &str, label: &str, shape: &str, fill: &str) -> io::Result<()> {
    writeln!(out, r#"    {id} [label="{label}", shape={shape}, fillcolor="{fill}"];"#)
}

fn tree_level(out: &mut dyn Write, shadow: &Shadow, parent: &str, nodes: &[Nested]) -> io::Result<()> {
    let arc = |out: &mut dyn Write, from: &str, to: &str, label: &str| {
        writeln!(out, r#"    {from} -> {to} [label="{label}"];"#)
    };
    for (position, node) in (1..).zip(nodes) {
        let id = format!("{parent}_{position}");
        let (decision, proceed) = (format!("{id}d"), format!("{id}p"));
        let Nested::Advice(applied) = node else {
            tree_node(out, &id, &escaped(&shadow.kind), "box", "white")?;
            arc(out, parent, &id, &position.to_string())?;
            continue;
        };
        let label = format!("{}\\n{}", escaped(&applied.advice.kind), escaped(&advice_place(&applied.advice)));
        tree_node(out, &id, &label, "component", ADVICE_FILL)?;
        let is_tested = !applied.residues.is_empty();
        arc(out, parent, if is_tested { &decision } else { &id }, &position.to_string())?;
        if is_tested {
            tree_node(
                out,
                &decision,
                &format!("ph_decision\\n{}", escaped(&applied.residues.join(", "))),
                "hexagon",
                POINTCUT_FILL,
            )?;
            arc(out, &decision, &id, "true")?;
        }
        if !applied.beneath.is_empty() {
            tree_node(out, &proceed, "ph_proceed", "ellipse", PLACEHOLDER_FILL)?;
            arc(out, &id, &proceed, "proceed")?;
            if is_tested {
                arc(out, &decision, &proceed, "false")?;
            }
            tree_level(out, shadow, &proceed, &applied.beneath)?;
        }
    }
    Ok(())
}

/// Text for the inside of a quoted label, where Graphviz reads both backslash escapes and HTML entities.
fn escaped(text: &str) -> String {
    let text = shortened(text, MAX_NAME_WIDTH).replace('\t', " ");
    printable(&text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

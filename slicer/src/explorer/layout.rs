//! Lays out the page's Graph in layers. The page measures its boxes, since only it knows their fonts.
//!
//! The request has `boxes=200x60,180x60`, `arcs=0-1` between their positions, and the `room=1280x700` to fill.

use super::parameters::Parameters;
use super::server::{Response, Status};
use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};
use serde::Serialize;

/// Well above what the page draws, and low enough to be laid out at once.
const MAX_ITEMS: usize = 300;
/// In pixels.
const BOX_GAP: f64 = 14.0;
const LAYER_GAP: f64 = 56.0;
const MARGIN: f64 = 12.0;
/// Arcs read best from left to right. They run downwards only if that makes the picture this much larger.
const GAIN_TO_TURN: f64 = 1.15;

type Pair = (u16, u16);
type Point = [f64; 2];

/// Where everything goes, in pixels from the top left corner.
#[derive(Serialize)]
pub struct Layout {
    schema: u32,
    width: f64,
    height: f64,
    /// The top left corner of each.
    boxes: Vec<Point>,
    /// The points that each passes, from the edge of one box to the edge of the other.
    arcs: Vec<Vec<Point>>,
}

pub fn answer(parameters: &Parameters) -> Result<Layout, Response> {
    let wrong = |name: &str| Response::refusal(Status::BadRequest, &format!("{name}: not what the page sends"));
    let list = |name, between| pairs(parameters.get(name).unwrap_or_default(), between).ok_or_else(|| wrong(name));
    let (boxes, arcs) = (list("boxes", 'x')?, list("arcs", '-')?);
    let [room] = list("room", 'x')?[..] else { return Err(wrong("room")) };
    if boxes.is_empty() || boxes.iter().any(|&(width, height)| width == 0 || height == 0) {
        return Err(wrong("boxes"));
    }
    if arcs.iter().any(|&(from, to)| from == to || usize::from(from.max(to)) >= boxes.len()) {
        return Err(wrong("arcs"));
    }
    let scale = |layout: &Layout| (f64::from(room.0) / layout.width).min(f64::from(room.1) / layout.height).min(1.0);
    let [across, down] = [RankDir::LR, RankDir::TB].map(|direction| lay_out(&boxes, &arcs, direction));
    Ok(if scale(&down) > GAIN_TO_TURN * scale(&across) { down } else { across })
}

fn pairs(list: &str, between: char) -> Option<Vec<Pair>> {
    let pair = |text: &str| text.split_once(between).and_then(|(a, b)| Some((a.parse().ok()?, b.parse().ok()?)));
    let all: Vec<Pair> = list.split_terminator(',').map(pair).collect::<Option<_>>()?;
    (all.len() <= MAX_ITEMS).then_some(all)
}

fn lay_out(boxes: &[Pair], arcs: &[Pair], rankdir: RankDir) -> Layout {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    for (position, &(width, height)) in boxes.iter().enumerate() {
        let label = NodeLabel { width: width.into(), height: height.into(), ..NodeLabel::default() };
        graph.set_node(position.to_string(), Some(label));
    }
    let named = |(position, (from, to)): (usize, &Pair)| [from.to_string(), to.to_string(), position.to_string()];
    let arcs = Vec::from_iter(arcs.iter().enumerate().map(named));
    for [from, to, name] in &arcs {
        graph.set_edge(from, to, Some(EdgeLabel::default()), Some(name));
    }
    let (nodesep, edgesep, ranksep, marginx, marginy) = (BOX_GAP, BOX_GAP, LAYER_GAP, MARGIN, MARGIN);
    let options = LayoutOptions { rankdir, nodesep, edgesep, ranksep, marginx, marginy, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(options));

    let corner = |it: &NodeLabel| [it.x.unwrap_or(0.0) - it.width / 2.0, it.y.unwrap_or(0.0) - it.height / 2.0];
    let corners = Vec::from_iter((0..boxes.len()).filter_map(|at| graph.node(&at.to_string())).map(corner));
    let points = |[from, to, name]: &[String; 3]| {
        Vec::from_iter(graph.edge(from, to, Some(name)).iter().flat_map(|it| &it.points).map(|it| [it.x, it.y]))
    };
    let arcs = Vec::from_iter(arcs.iter().map(points));
    let far_corners = corners.iter().zip(boxes).map(|([x, y], size)| [x + f64::from(size.0), y + f64::from(size.1)]);
    let reach = Vec::from_iter(far_corners.chain(arcs.iter().flatten().copied()));
    let [width, height] = [0, 1].map(|axis| reach.iter().map(|point| point[axis]).fold(0.0, f64::max) + MARGIN);
    Layout { schema: 1, width, height, boxes: corners, arcs }
}

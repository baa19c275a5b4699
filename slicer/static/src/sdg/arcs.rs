//! Arcs, indexed by both of their ends.

use super::vertex::{Arc, ArcKind, VertexId};

struct Adjacency {
    /// The neighbours of vertex `v` lie from `starts[v]` up to `starts[v + 1]`.
    starts: Vec<u32>,
    neighbours: Vec<(VertexId, ArcKind)>,
}

impl Adjacency {
    fn of(vertices: usize, arcs: impl Iterator<Item = Arc> + Clone) -> Adjacency {
        let mut starts = vec![0u32; vertices + 2];
        arcs.clone().for_each(|(vertex, ..)| starts[vertex.index() + 2] += 1);
        (1..starts.len()).for_each(|next| starts[next] += starts[next - 1]);
        let mut neighbours = vec![(VertexId::new(0), ArcKind::Data); starts[vertices + 1] as usize];
        for (vertex, other, kind) in arcs {
            neighbours[starts[vertex.index() + 1] as usize] = (other, kind);
            starts[vertex.index() + 1] += 1;
        }
        Adjacency { starts, neighbours }
    }

    fn at(&self, vertex: VertexId) -> &[(VertexId, ArcKind)] {
        &self.neighbours[self.starts[vertex.index()] as usize..self.starts[vertex.index() + 1] as usize]
    }
}

/// This is a set of arcs that can be followed in both directions.
pub struct Arcs {
    causes: Adjacency,
    effects: Adjacency,
}

impl Arcs {
    pub fn new(vertices: usize, arcs: &[Arc]) -> Arcs {
        let reversed = arcs.iter().map(|&(cause, effect, kind)| (effect, cause, kind));
        let (causes, effects) =
            rayon::join(|| Adjacency::of(vertices, reversed), || Adjacency::of(vertices, arcs.iter().copied()));
        Arcs { causes, effects }
    }

    pub fn causes(&self, vertex: VertexId) -> &[(VertexId, ArcKind)] {
        self.causes.at(vertex)
    }

    pub fn effects(&self, vertex: VertexId) -> &[(VertexId, ArcKind)] {
        self.effects.at(vertex)
    }

    pub fn iter(&self) -> impl Iterator<Item = Arc> {
        let vertices = (0..self.effects.starts.len() - 2).map(VertexId::new);
        vertices.flat_map(|cause| self.effects(cause).iter().map(move |&(effect, kind)| (cause, effect, kind)))
    }
}

//! Graphs of a chosen shape, with integer ids.

use fastrand::Rng;

use super::reference::{Graph, Id};

pub fn numbered(edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Graph {
    let id = |node: usize| Id(node.to_string());
    Graph::new(edges.into_iter().map(|(a, b, weight)| (id(a), id(b), weight)).collect())
}

/// 200 nodes, whose edges take several times the memory that they do.
pub fn dense() -> Graph {
    let random = &mut Rng::with_seed(12);
    numbered((0..4000).map(|_| (random.usize(..200), random.usize(..200), random.u8(1..10).into())))
}

/// Numbered row by row. Neighbours are joined both ways, with one weight from 1 to 100.
pub fn grid(side: usize) -> Graph {
    let random = &mut Rng::with_seed(13);
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    let down = (side..side * side).map(|node| (node - side, node));
    numbered(across.chain(down).map(|(a, b)| (a, b, random.u8(1..=100).into()))).undirected()
}

pub fn edge_list(graph: &Graph) -> String {
    graph.edges.iter().map(|(a, b, weight)| format!("{a}\t{b}\t{weight}\n")).collect()
}

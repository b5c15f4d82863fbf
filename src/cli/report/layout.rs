//! Places nodes so that links are short, communities stay together, and no two nodes overlap.

use itertools::Itertools;

pub type Point = [f64; 2];

const ROUNDS: u32 = 400;
const LINKS_A_NODE: usize = 3;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// Hubs are linked to nearly all other hubs. So each node keeps only its links to those with which
/// it shares the most neighbours (Satuluri and others, 2011).
pub fn strongest(links: &[[usize; 2]], nodes: usize) -> Vec<[usize; 2]> {
    let mut is_linked = vec![vec![false; nodes]; nodes];
    for &[a, b] in links {
        (is_linked[a][b], is_linked[b][a]) = (true, true);
    }
    let likeness = |a: usize, b: usize| {
        let pairs = || is_linked[a].iter().zip(&is_linked[b]);
        1000 * pairs().filter(|(a, b)| **a && **b).count()
            / pairs().filter(|(a, b)| **a || **b).count()
    };
    let kept = (0..nodes).flat_map(|a| {
        let others = (0..nodes).filter(|&b| is_linked[a][b]);
        let best = others.sorted_by_cached_key(|&b| std::cmp::Reverse(likeness(a, b)));
        best.take(LINKS_A_NODE).map(move |b| [a.min(b), a.max(b)])
    });
    kept.sorted().dedup().collect()
}

fn between(a: Point, b: Point) -> (Point, f64) {
    let way = [b[0] - a[0], b[1] - a[1]];
    (way, way[0].hypot(way[1]).max(1e-6))
}

fn shift(point: &mut Point, way: Point, factor: f64) {
    *point = [point[0] + factor * way[0], point[1] + factor * way[1]];
}

fn spiral(turn: usize, spacing: f64) -> Point {
    let (angle, radius) = (GOLDEN_ANGLE * turn as f64, spacing * (turn as f64 + 0.5).sqrt());
    [radius * angle.cos(), radius * angle.sin()]
}

/// By springs and charges (Fruchterman and Reingold, 1991). `groups` number the communities from 0.
pub fn place(groups: &[usize], links: &[[usize; 2]], radii: &[f64], size: Point) -> Vec<Point> {
    let mut points = (0..groups.len()).map(|node| spiral(node, 0.2)).collect_vec();
    points.iter_mut().zip(groups).for_each(|(point, &group)| shift(point, spiral(group, 5.0), 1.0));
    let members = (0..groups.len()).into_group_map_by(|&node| groups[node]);
    for round in 0..ROUNDS {
        // The pull to the middle keeps separate pieces in view, and fills a wide frame.
        let mut forces =
            points.iter().map(|point| [-0.5 * point[0], -1.1 * point[1]]).collect_vec();
        let mut pull = |a: usize, b: usize, strength: &dyn Fn(f64) -> f64| {
            let (way, length) = between(points[a], points[b]);
            shift(&mut forces[a], way, strength(length));
            shift(&mut forces[b], way, -strength(length));
        };
        for [a, b] in (0..groups.len()).array_combinations() {
            let bond =
                if groups[a] == groups[b] { 0.8 / members[&groups[a]].len() as f64 } else { 0.0 };
            pull(a, b, &|length| bond - 1.0 / (length * length));
        }
        for &[a, b] in links {
            pull(a, b, &|_| if groups[a] == groups[b] { 0.7 } else { 0.15 });
        }
        let most = 1.0 - f64::from(round) / f64::from(ROUNDS);
        for (point, force) in points.iter_mut().zip(forces) {
            shift(point, force, (most / between([0.0; 2], force).1).min(0.1));
        }
    }
    fit(&mut points, size);
    separate(&mut points, radii, size);
    points
}

fn fit(points: &mut [Point], size: Point) {
    const MARGIN: f64 = 45.0;
    for axis in 0..2 {
        let (low, high) =
            points.iter().map(|point| point[axis]).minmax().into_option().unwrap_or_default();
        let scale = ((size[axis] - 2.0 * MARGIN) / (high - low)).min(120.0);
        points.iter_mut().for_each(|point| {
            point[axis] = size[axis] / 2.0 + scale * (point[axis] - (low + high) / 2.0)
        });
    }
}

fn separate(points: &mut [Point], radii: &[f64], size: Point) {
    for _ in 0..60 {
        for [a, b] in (0..points.len()).array_combinations() {
            let (way, length) = between(points[a], points[b]);
            let overlap = (radii[a] + radii[b] + 3.0 - length).max(0.0) / length / 2.0;
            shift(&mut points[a], way, -overlap);
            shift(&mut points[b], way, overlap);
        }
        for (point, radius) in points.iter_mut().zip(radii) {
            *point = [0, 1].map(|axis| point[axis].clamp(*radius, size[axis] - radius));
        }
    }
}

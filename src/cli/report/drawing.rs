//! The highest-ranked nodes as SVG, sized by rank and coloured by community.

use itertools::Itertools;
use quick_xml::escape::escape;

use super::findings::Findings;
use super::layout::{self, Point};

const SIZE: Point = [1040.0, 680.0];
const COLOURS: [&str; 10] = [
    "#3b6fb6", "#e8862c", "#3f9f5f", "#d1495b", "#8d62b8", "#2aa7b0", "#c9a714", "#d673b1",
    "#8a5a3c", "#7fb83d",
];
const OTHERS: &str = "#a9afb8";
const MOST_LABELS: usize = 40;

/// The communities of the top nodes, those with the most of them first.
fn communities(findings: &Findings) -> Vec<&str> {
    let labels = || findings.top.iter().map(|node| node.community.as_str());
    let sizes = labels().counts();
    labels().unique().sorted_by_key(|label| std::cmp::Reverse(sizes[label])).collect()
}

/// The colour of the community with this label.
pub fn colour(findings: &Findings, label: &str) -> &'static str {
    communities(findings)
        .into_iter()
        .zip(COLOURS)
        .find(|&(other, _)| other == label)
        .map_or(OTHERS, |(_, colour)| colour)
}

/// Long ids, such as URLs, differ most at their ends.
pub fn shortened(id: &str, most: usize) -> String {
    let letters = id.chars().collect_vec();
    if letters.len() <= most {
        return id.to_owned();
    }
    letters[..most / 2].iter().chain(&['…']).chain(&letters[letters.len() - most / 2..]).collect()
}

/// Also returns how many links it shows.
pub fn of(findings: &Findings) -> (String, usize) {
    let (top, order) = (&findings.top, communities(findings));
    let groups = top
        .iter()
        .filter_map(|node| order.iter().position(|&label| label == node.community))
        .collect_vec();
    let links = layout::strongest(&findings.links, top.len());
    let mean = top.iter().map(|node| node.rank).sum::<f64>() / top.len() as f64;
    // Areas are in proportion to the ranks, and together cover a twentieth of the frame.
    let usual = (SIZE[0] * SIZE[1] / 60.0 / top.len() as f64).sqrt().min(14.0);
    let radii =
        top.iter().map(|node| (usual * (node.rank / mean).sqrt()).clamp(2.5, 40.0)).collect_vec();
    let points = layout::place(&groups, &links, &radii, SIZE);

    let lines = links.iter().map(|ends| {
        let [[x1, y1], [x2, y2]] = ends.map(|end| points[end]);
        format!(r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}"/>"#)
    });
    let circles = top.iter().enumerate().rev().map(|(at, node)| {
        let ([x, y], radius, fill) = (points[at], radii[at], COLOURS.get(groups[at]).unwrap_or(&OTHERS));
        let title = format!("{}\nnumber {}, with the rank {:.3e}", escape(shortened(&node.id, 400)), at + 1, node.rank);
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}"><title>{title}</title></circle>"#)
    });
    let (lines, circles, labels) =
        (lines.format("\n"), circles.format("\n"), labels(findings, &points, &radii));
    let svg = format!(
        r#"<svg class="drawing" viewBox="0 0 {} {}" role="img" aria-label="The highest-ranked nodes">{lines}{circles}{labels}</svg>"#,
        SIZE[0], SIZE[1]
    );
    (svg, links.len())
}

/// Labels the highest nodes, but only where a label would not cover an earlier one.
fn labels(findings: &Findings, points: &[Point], radii: &[f64]) -> String {
    let mut taken: Vec<(Point, f64)> = Vec::new();
    let labels =
        findings.top.iter().zip(points).zip(radii).filter_map(|((node, &[x, y]), radius)| {
            let text = shortened(&node.id, 24);
            let half =
                text.chars().map(|letter| if letter < '\u{2e80}' { 3.7 } else { 6.5 }).sum::<f64>()
                    + 2.0;
            let (x, y) = (x.clamp(half, SIZE[0] - half), (y - radius - 3.0).max(12.0));
            let is_free = taken
                .iter()
                .all(|([u, v], other)| (x - u).abs() > half + other || (y - v).abs() > 15.0);
            taken.extend(is_free.then_some(([x, y], half)));
            is_free.then(|| format!(r#"<text x="{x:.1}" y="{y:.1}">{}</text>"#, escape(text)))
        });
    labels.take(MOST_LABELS).join("\n")
}

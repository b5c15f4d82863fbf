//! The degree distribution as SVG, on log scales.

use itertools::Itertools;

const LEFT: f64 = 78.0;
const RIGHT: f64 = 480.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 270.0;

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    number.to_string().as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

pub fn degrees(histogram: &[(u64, u64)]) -> String {
    let points = histogram.iter().filter(|(degree, _)| *degree > 0).collect_vec();
    let decades = |most: Option<u64>| (most.unwrap_or(1).max(2) - 1).ilog10() + 1;
    let across = decades(points.iter().map(|(degree, _)| *degree).max());
    let up = decades(points.iter().map(|(_, nodes)| *nodes).max());
    let x = |degree: u64| LEFT + (RIGHT - LEFT) * (degree as f64).log10() / f64::from(across);
    let y = |nodes: u64| BOTTOM - (BOTTOM - TOP) * (nodes as f64).log10() / f64::from(up);
    let columns = (0..=across).map(|power| 10_u64.pow(power)).map(|degree| {
        let (x, text) = (x(degree), grouped(degree));
        format!(r#"<line x1="{x:.1}" x2="{x:.1}" y1="{TOP}" y2="{BOTTOM}"/><text x="{x:.1}" y="290">{text}</text>"#)
    });
    let rows = (0..=up).map(|power| 10_u64.pow(power)).map(|nodes| {
        let (y, text) = (y(nodes), grouped(nodes));
        format!(r#"<line x1="{LEFT}" x2="{RIGHT}" y1="{y:.1}" y2="{y:.1}"/><text class="left" x="70" y="{y:.1}">{text}</text>"#)
    });
    let dots = points.iter().map(|&&(degree, nodes)| {
        format!(r#"<circle cx="{:.0}" cy="{:.0}" r="2.5"/>"#, x(degree), y(nodes))
    });
    format!(
        r#"<svg class="chart" viewBox="0 0 510 315" role="img" aria-label="Nodes by degree">{}<text x="280" y="310">degree</text><text transform="translate(11 140) rotate(-90)">nodes</text></svg>"#,
        columns.chain(rows).chain(dots.unique()).format("\n")
    )
}

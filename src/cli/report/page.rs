//! The report's HTML. Every id is escaped, and the page also forbids scripts and requests.

use itertools::Itertools;
use quick_xml::escape::escape;

use super::charts::{self, grouped};
use super::drawing;
use super::findings::{Findings, Groups};

const NODES_LISTED: usize = 15;
const ONE_WAY: &str = "<p>No edge runs both ways. If the file lists each two-way link once, the ranks need <code>--undirected</code>.</p>";

fn id(text: &str) -> String {
    format!("<bdi>{}</bdi>", escape(drawing::shortened(text, 60)))
}

fn table(header: [&str; 3], rows: impl Iterator<Item = [String; 3]>) -> String {
    let rows =
        rows.map(|cells| format!("<tr><td>{}</td></tr>", cells.join("</td><td>"))).join("\n");
    format!("<table><tr><th>{}</th></tr>\n{rows}</table>", header.join("</th><th>"))
}

fn bar(share: f64, colour: &str) -> String {
    format!(r#"<div class="bar" style="width:{:.1}%;background:{colour}"></div>"#, 100.0 * share)
}

fn sizes(groups: &Groups, colour: impl Fn(&str) -> &'static str) -> String {
    let share = |size: u64| size as f64 / groups.largest[0].1 as f64;
    let rows = groups
        .largest
        .iter()
        .map(|(label, size)| [id(label), grouped(*size), bar(share(*size), colour(label))]);
    table(["First member", "Nodes", ""], rows)
}

pub fn of(title: &str, findings: &Findings) -> String {
    let figures = findings.summary.iter().map(|(measure, value)| {
        let value =
            if measure == "reciprocity" { format!("{value:.3}") } else { grouped(*value as u64) };
        format!("<div><dt>{}</dt><dd>{value}</dd></div>", measure.replace('-', " "))
    });
    let colour = |label: &str| drawing::colour(findings, label);
    let top = findings.top.iter().take(NODES_LISTED).map(|node| {
        [
            id(&node.id),
            format!("{:.6}", node.rank),
            bar(node.rank / findings.top[0].rank, colour(&node.community)),
        ]
    });
    let is_one_way = findings.summary.contains(&("reciprocity".to_owned(), 0.0));
    let (drawing, links_shown) = drawing::of(findings);
    format!(
        include_str!("page.html"),
        title = escape(title),
        style = include_str!("page.css"),
        figures = figures.format("\n"),
        hint = if is_one_way && !findings.links.is_empty() { ONE_WAY } else { "" },
        drawn = findings.top.len(),
        links_shown = grouped(links_shown as u64),
        links = grouped(findings.links.len() as u64),
        drawing = drawing,
        degrees = charts::degrees(&findings.degrees),
        top = table(["Node", "PageRank", ""], top),
        component_count = grouped(findings.components.count as u64),
        components = sizes(&findings.components, |_| "#66707d"),
        community_count = grouped(findings.communities.count as u64),
        modularity = findings.modularity,
        communities = sizes(&findings.communities, colour),
    )
}

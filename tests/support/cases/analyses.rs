//! Options for the jobs that cut a graph down, order it, trace routes in it or compare its nodes.

use super::Options;
use crate::support::reference::{Graph, Id, rows_where};

/// `given` is the graph as the file has it, and `graph` is that after `--undirected`.
pub fn of_graph(
    job: &str,
    [given, graph]: [Graph; 2],
    [first, second, third]: [Id; 3],
    options: &mut Options,
    undirected: bool,
) -> String {
    let perhaps = |options: &mut Options, name: &str, id: &Id| {
        Vec::from_iter(options.flag(format!("{name}={id}")).then(|| id.clone()))
    };
    match job {
        "summary" => graph.summary(options.flag("--full")),
        "subgraph" => {
            let (centres, mut picks) = (perhaps(options, "--around", &first), Vec::new());
            if !centres.is_empty() {
                let ways = [graph.undirected(), graph.clone(), graph.reversed()];
                let way = first.0.len() % 3;
                options.words.push(format!("--direction={}", ["both", "out", "in"][way]));
                picks.push(ways[way].around(&centres, options.number("--hops", 1, 2)));
            }
            picks.extend(options.flag("--largest-component").then(|| graph.largest_component()));
            picks.extend(options.flag("--min-core=3").then(|| graph.core(3)));
            if options.flag("--sum") { given.summed() } else { given }.subgraph(&picks)
        }
        "toposort" => {
            options.flag("--condense");
            graph.toposort()
        }
        "cycles" => {
            let (most, total) = (options.either("--max-length", 5, 3), options.flag("--total"));
            let through = [first, second].map(|id| perhaps(options, "--through", &id)).concat();
            graph.cycles(most, undirected, &through, total)
        }
        "paths" => {
            options.words.extend([format!("--source={first}"), format!("--target={third}")]);
            let top = options.either("--top", 12, 1);
            let graph = options.weighted(graph);
            graph.paths(&[vec![first], perhaps(options, "--source", &second)].concat(), &third, top)
        }
        "arrival" => {
            options.words.push(format!("--source={first}"));
            let (paths, after) =
                (options.flag("--paths"), options.flag("--after=0.5").then_some(0.5));
            let sources = [vec![first], perhaps(options, "--source", &second)].concat();
            let only = perhaps(options, "--target", &third);
            options.reached(graph.arrival(&sources, after, paths || !only.is_empty(), &only))
        }
        "spanning-forest" => {
            graph.spanning_forest(options.flag("--maximum"), options.flag("--total"))
        }
        "bridges" => graph.bridges(options.flag("--nodes-only")),
        "similar" => {
            let measures = ["jaccard", "cosine", "overlap", "adamic-adar", "common", "cosine"];
            let turn = options.variant % measures.len();
            options.words.push(format!("--measure={}", measures[turn]));
            options.words.extend((turn == 5).then(|| "--weighted".to_owned()));
            let graph = if turn == 5 { graph } else { graph.unweighted() };
            let graph = if options.flag("--by=target") { graph.reversed() } else { graph };
            let top = options.number("--top", 10, 2);
            let rows =
                graph.similar(measures[turn], top, options.number("--max-degree", usize::MAX, 4));
            let least = if options.flag("--min-score=0.5") { 0.5 } else { 0.0 };
            let rows = rows_where(&rows, |fields| fields[2].parse::<f64>().unwrap() >= least);
            options.only_for([&first, &second], 1, rows)
        }
        "suggest" => {
            let graph = options.weighted(graph);
            let rows = graph
                .suggest(options.number("--top", 10, 2), options.number("--neighbours", 50, 3));
            options.only_for([&first, &second], 1, rows)
        }
        "walks" => {
            options.words.push("--length=5".to_owned());
            let graph = options.weighted(graph);
            let count = options.number("--count", 10, 2) as u64;
            graph.walks(count, 5, options.number("--seed", 0, 7) as u64)
        }
        "eigenvector" if options.flag("--iterations=3") => {
            options.weighted(graph).eigenvector(3, 0.0)
        }
        "eigenvector" => {
            options.words.push("--tolerance=0.1".to_owned());
            options.weighted(graph).eigenvector(1000, 0.1)
        }
        _ => panic!("{job} needs a reference implementation and a case"),
    }
}

//! Seeded random inputs and options for every job, with the reference's answer.

mod analyses;

use fastrand::Rng;
use itertools::Itertools;

use super::assert_close;
use super::graphs::edge_list;
use super::reference::{self, Graph, Id, quoted};

/// Ids that try the order, the quoting and the name table.
const ODD_IDS: [&str; 18] = [
    "0",
    "007",
    "-1",
    "1e3",
    "B",
    "a",
    "a b",
    "Bacon, Kevin",
    "Zoë",
    "#tag",
    "%1",
    "\"q\"",
    "it's $x",
    "12345678",
    "123456789",
    "98765432109876543210987654321",
    "a-name-of-more-than-eight-bytes",
    "a-name-of-more-than-eight-bytez",
];
/// Sums of these tie, or nearly tie, or swallow one another.
const WEIGHTS: [f64; 10] = [0.0, 1.0, 1.0, 2.0, 3.0, 0.1, 0.2, 0.3, 0.30000000000000004, 1e17];

#[derive(Clone)]
pub struct Case {
    /// The job and its options.
    pub arguments: Vec<String>,
    pub input: String,
    expected: String,
    /// The reference computes in floats, so the last digits may differ.
    is_approximate: bool,
}

impl Case {
    /// A job on a graph of the test's own. `line` has no spaces within an argument.
    pub fn on(graph: &Graph, line: &str, expected: String) -> Self {
        Self {
            arguments: line.split(' ').map(str::to_owned).collect(),
            input: edge_list(graph),
            expected,
            is_approximate: is_approximate(line.split(' ').next().unwrap()),
        }
    }

    /// The job and its options.
    pub fn line(&self) -> String {
        self.arguments.join(" ")
    }

    #[track_caller]
    pub fn check(&self, found: &str) {
        if self.is_approximate {
            assert_close(found, &self.expected, 1e-9);
        } else {
            assert_eq!(found, self.expected, "{:?} on\n{}", self.arguments, self.input);
        }
    }

    pub fn with(&self, options: &str) -> Vec<String> {
        self.arguments
            .iter()
            .cloned()
            .chain(options.split_whitespace().map(str::to_owned))
            .collect()
    }
}

fn is_approximate(job: &str) -> bool {
    let jobs = "pagerank actor-rank clustering hits betweenness closeness eigenvector";
    jobs.split(' ').any(|other| other == job)
}

fn random_graph(random: &mut Rng, most_nodes: usize) -> Graph {
    let count = random.usize(most_nodes / 2..=most_nodes);
    let mut ids = ODD_IDS
        .map(str::to_owned)
        .into_iter()
        .chain((1..60).map(|number| number.to_string()))
        .map(Id)
        .collect_vec();
    random.shuffle(&mut ids);
    let (edges, hub_share) = (count * random.usize(2..10) / 2, random.f64() / 2.0);
    let edges = (0..edges).map(|_| {
        let a = if random.f64() < hub_share { 0 } else { random.usize(..count) };
        let b = if random.bool() { random.usize(..count) } else { (a + random.usize(..3)) % count };
        let (a, b) = if random.bool() { (a, b) } else { (b, a) };
        (ids[a].clone(), ids[b].clone(), WEIGHTS[random.usize(..WEIGHTS.len())])
    });
    Graph::new(edges.collect())
}

/// A random graph that the job accepts, and that its reference can manage.
fn suited(job: &str, variant: usize, random: &mut Rng) -> Graph {
    let most_nodes = match job {
        "paths" => 12,
        "diameter" | "cycles" => 24,
        _ => 44,
    };
    let mut edges = random_graph(random, most_nodes).edges;
    // The sums of these are exact.
    let weights: &[f64] = match job {
        "betweenness" | "closeness" | "eigenvector" | "similar" | "suggest" => {
            &[0.25, 1.0, 1.0, 2.0, 3.0]
        }
        "paths" | "walks" => &[0.0, 0.25, 1.0, 1.0, 2.0, 3.0],
        "arrival" | "spanning-forest" | "subgraph" => &[-2.0, 0.0, 0.25, 1.0, 1.0, 2.0, 3.0, 10.0],
        _ => &[],
    };
    edges.iter_mut().for_each(|edge| edge.2 = random.choice(weights).copied().unwrap_or(edge.2));
    if job == "toposort" && variant.is_multiple_of(2) {
        let rank = |id: &Id| xxhash_rust::xxh3::xxh3_64(id.0.as_bytes());
        edges.retain(|(a, b, _)| rank(a) < rank(b));
    }
    Graph::new(edges)
}

fn field(id: &Id) -> String {
    if id.0.contains([',', '"', '#', '%']) { quoted(id) } else { id.0.clone() }
}

/// `variant` counts through the job's options, and `seed` picks the input.
pub fn case(job: &str, variant: usize, seed: u64) -> Case {
    let random = &mut Rng::with_seed(seed);
    let given = suited(job, variant, random);
    let mut case = Case {
        arguments: vec![job.to_owned()],
        input: given
            .edges
            .iter()
            .map(|(a, b, weight)| format!("{}\t{}\t{weight}\n", field(a), field(b)))
            .collect(),
        expected: String::new(),
        is_approximate: is_approximate(job),
    };
    let mut options = Options { words: &mut case.arguments, variant };
    case.expected = match job {
        "dedup" | "top-terms" => {
            let pieces = [
                "a", "B", "é", "É", "12", "2", "straße", " ", " ", "\t", "\u{1}", "\u{b}", "#",
                "_", "\"",
            ];
            let line = |random: &mut Rng| {
                (0..random.usize(..6)).map(|_| pieces[random.usize(..pieces.len())]).join("")
            };
            case.input = (0..400).map(|_| line(random) + "\n").collect();
            if job == "dedup" {
                reference::dedup(&case.input)
            } else {
                reference::top_terms(&case.input, options.number("--top", 10, 300))
            }
        }
        "top-purchases" => {
            let bought = given
                .edges
                .iter()
                .map(|(a, b, price)| (a.clone(), b.clone(), price - 1.0))
                .zip([2015, 2016, 2016].into_iter().cycle());
            case.input = bought
                .clone()
                .map(|((a, b, price), year)| {
                    format!("{}\t{}\t{price}\t{year}-03-04\n", field(&a), field(&b))
                })
                .collect();
            let one_year = options.flag("--year=2016");
            Graph::new(
                bought
                    .filter(|&(_, year)| !one_year || year == 2016)
                    .map(|(edge, _)| edge)
                    .collect(),
            )
            .top_purchases(options.number("--top", 5, 2))
        }
        "costars" | "actor-rank" | "actor-triplets" | "count-items" => {
            let runs = given.edges.iter().sorted_by_key(|(key, ..)| key).chunk_by(|(key, ..)| key);
            let lists = runs
                .into_iter()
                .map(|(key, run)| (key, run.map(|(_, item, _)| field(item)).collect_vec()))
                .collect_vec();
            let mut rows = lists
                .iter()
                .flat_map(|(key, items)| {
                    items.chunks(4).map(|items| format!("{}\t{}\n", field(key), items.join(",")))
                })
                .collect_vec();
            random.shuffle(&mut rows);
            case.input = rows.concat();
            of_keyed_lists(job, &given, &mut options)
        }
        _ => {
            options.words.push("--format=edges".to_owned());
            let some_nodes = [0; 3].map(|_| random.choice(&given.nodes).unwrap().clone());
            let undirected = random.u8(..3) == 0 && job != "toposort";
            let given = if random.u8(..4) == 0 && job != "arrival" {
                options.words.push("--min-weight=0.3".to_owned());
                given.at_least(0.3)
            } else {
                given
            };
            let is_reversed = random.u8(..4) == 0;
            options.words.extend(is_reversed.then(|| "--reverse".to_owned()));
            let given = if is_reversed { given.reversed() } else { given };
            of_graph(job, given, some_nodes, &mut options, undirected)
        }
    };
    case.is_approximate |= case.line().starts_with("degrees") && case.line().contains("--weighted");
    case
}

/// Takes each option or leaves it, by the next bit of the variant.
struct Options<'a> {
    words: &'a mut Vec<String>,
    variant: usize,
}

impl Options<'_> {
    fn flag(&mut self, word: impl Into<String>) -> bool {
        let is_taken = self.variant % 2 == 1;
        self.variant /= 2;
        self.words.extend(is_taken.then(|| word.into()));
        is_taken
    }

    fn labels(&mut self, rows: String) -> String {
        let (has_sizes, least) = (self.flag("--sizes"), self.number("--min-size", 1, 3));
        let sizes = rows.lines().counts_by(|row| row.split_once('\t').unwrap().1);
        let rows = reference::rows_where(&rows, |fields| sizes[fields[1]] >= least);
        if has_sizes { reference::sizes(&rows) } else { rows }
    }

    /// Perhaps only the rows of two nodes, which stand in one of their first `columns` fields.
    fn only_for(&mut self, nodes: [&Id; 2], columns: usize, rows: String) -> String {
        if !self.flag(format!("--for={}", nodes[0])) {
            return rows;
        }
        self.words.push(format!("--for={}", nodes[1]));
        let is_asked = |field: &&str| nodes.iter().any(|node| node.0 == *field);
        reference::rows_where(&rows, |fields| fields[..columns].iter().any(is_asked))
    }

    fn reached(&mut self, rows: String) -> String {
        let is_taken = self.flag("--reached");
        reference::rows_where(&rows, |fields| !is_taken || fields[1] != "inf")
    }

    fn weighted(&mut self, graph: Graph) -> Graph {
        if self.flag("--weighted") { graph } else { graph.unweighted() }
    }

    /// For an option that is given in any case.
    fn either(&mut self, name: &str, first: usize, second: usize) -> usize {
        let value = self.number(name, first, second);
        self.words.extend((value == first).then(|| format!("{name}={first}")));
        value
    }

    fn number(&mut self, name: &str, default: usize, other: usize) -> usize {
        if self.flag(format!("{name}={other}")) { other } else { default }
    }
}

fn of_keyed_lists(job: &str, lists: &Graph, options: &mut Options) -> String {
    match job {
        "costars" => lists.costars().adjacency(usize::MAX),
        "actor-rank" => {
            let damping = if options.flag("--alpha=0.5") { 0.5 } else { 0.85 };
            lists.costars().pagerank(damping, options.number("--iterations", 20, 3), 0.0, &[])
        }
        "actor-triplets" if options.flag("--pairwise") => lists.costars().triangles("--list"),
        "actor-triplets" => lists.triplets(),
        _ => {
            let only = lists.nodes.iter().step_by(2).cloned().collect_vec();
            let is_picky = options.flag(format!("--only={}", only.iter().map(field).join(",")));
            lists.count_items(if is_picky { &only } else { &[] })
        }
    }
}

fn of_graph(
    job: &str,
    given: Graph,
    [first, second, third]: [Id; 3],
    options: &mut Options,
    undirected: bool,
) -> String {
    options.words.extend(undirected.then(|| "--undirected".to_owned()));
    let graph = if undirected { given.undirected() } else { given.clone() };
    match job {
        "adjacency" => graph.adjacency(options.number("--chunk", usize::MAX, 2)),
        "reverse" => graph.reversed().adjacency(usize::MAX),
        "degrees" if options.flag("--weighted") => given.weighted_degrees(undirected),
        "degrees" => given.degrees(undirected, options.flag("--histogram")),
        "max-weight" if options.flag("--by=target") => graph.reversed().max_weight(),
        "max-weight" => graph.max_weight(),
        "components" => options.labels(graph.components()),
        "strong-components" => options.labels(graph.strong_components()),
        "communities" => {
            let rounds = options.number("--iterations", 10, 2);
            options.labels(graph.communities(rounds))
        }
        "k-core" => graph.k_core(),
        "hits" if options.flag("--iterations=3") => graph.hits(3, 0.0),
        "hits" => {
            options.words.push("--tolerance=0.03".to_owned());
            graph.hits(1000, 0.03)
        }
        "betweenness" | "closeness" => {
            let count = options.number("--samples", usize::MAX, 5);
            let seed = options.number("--seed", 0, 7) as u64;
            let graph = options.weighted(graph);
            let sources = graph.sample(count, seed);
            if job == "closeness" {
                graph.closeness(&sources)
            } else {
                graph.betweenness(&sources, undirected)
            }
        }
        "diameter" => graph.diameter(),
        "bfs" | "sssp" => {
            options.words.push(format!("--source={first}"));
            let (paths, most_hops) =
                (options.flag("--paths"), options.flag("--max-hops=3").then_some(3));
            let sources = if options.flag(format!("--source={second}")) {
                vec![first, second]
            } else {
                vec![first]
            };
            let mut only =
                Vec::from_iter(options.flag(format!("--target={third}")).then_some(third));
            for other in
                graph.nodes.iter().step_by(17).filter(|_| options.variant > 0).collect_vec()
            {
                options.words.push(format!("--target={other}"));
                only.push(other.clone());
            }
            let graph = if job == "bfs" { graph.unweighted() } else { graph };
            graph.shortest_paths(&sources, most_hops, paths || !only.is_empty(), &only)
        }
        "pagerank" => {
            let graph = options.weighted(graph);
            let favoured = [first, second]
                .into_iter()
                .filter(|node| options.flag(format!("--personalize={node}")))
                .collect_vec();
            let (rounds, tolerance) =
                if options.flag("--iterations=4") { (4, 0.0) } else { (usize::MAX, 1e-6) };
            options.words.push("--damping=0.5".to_owned());
            graph.pagerank(0.5, rounds, tolerance, &favoured)
        }
        "two-hop" => {
            let rows = graph.two_hop(options.flag("--count"), options.flag("--exclude-direct"));
            options.only_for([&first, &second], 1, rows)
        }
        "recommend" => {
            let explain = options.flag("--explain");
            let rows = graph.recommend(options.number("--top", 10, 2), explain);
            options.only_for([&first, &second], 1, rows)
        }
        "common-friends" => options.only_for([&first, &second], 2, graph.common_friends()),
        "triangles" => {
            options.flag("--method=wedges");
            graph.triangles(
                ["--total", "--list"]
                    .into_iter()
                    .find(|&option| options.flag(option))
                    .unwrap_or(""),
            )
        }
        "clustering" => {
            options.flag("--method=two-hop");
            graph.clustering(options.flag("--directed"), options.flag("--average"))
        }
        _ => analyses::of_graph(job, [given, graph], [first, second, third], options, undirected),
    }
}

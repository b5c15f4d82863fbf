//! The library, through its public interface alone.

use std::sync::{Arc, Mutex};
use std::{fs, io};

use itertools::Itertools;
use mrgraph::algorithms::*;
use mrgraph::{
    Algorithm, Cancellation, ErrorKind, Graph, GraphBuilder, Kind, Notice, Observer, Progress,
    ReadOptions, Resources, Table,
};

use crate::support::graphs::{dense, edge_list, grid};
use crate::support::{assert_close, folder_with, reference, shell};

fn built(graph: &reference::Graph, resources: &Resources) -> Graph {
    Graph::from_weighted_edges(graph.edges.iter().map(|(a, b, weight)| (a, b, *weight)), resources)
        .unwrap()
}

fn text(table: &Table) -> String {
    let columns = table.columns().iter().map(|column| match (column.kind(), column.name()) {
        (Kind::Id, name) => table.ids(name).unwrap().map(str::to_owned).collect_vec(),
        (Kind::Count, name) => table.counts(name).unwrap().iter().map(u64::to_string).collect(),
        (Kind::Real | Kind::Time, name) => {
            table.reals(name).unwrap().iter().map(f64::to_string).collect()
        }
        (_, name) => table.lists(name).unwrap().map(|list| list.join(",")).collect(),
    });
    let columns = columns.collect_vec();
    (0..table.len())
        .map(|row| columns.iter().map(|column| &column[row]).join("\t") + "\n")
        .collect()
}

#[test]
fn one_graph_answers_every_question_as_the_references_do() {
    let plain = crate::support::graphs::numbered(
        (0..240).map(|at| (at * at % 41, at * 7 % 37, (1 + at % 5) as f64)),
    );
    let source = [plain.nodes.first().unwrap().clone()];
    for resources in [Resources::new(), Resources::new().memory(40_000).threads(1)] {
        let graph = built(&plain, &resources);
        macro_rules! ask {
            ($algorithm:expr) => {
                text(&graph.run(&$algorithm, &resources).unwrap())
            };
        }
        assert_eq!(ask!(Adjacency::new()), plain.adjacency(usize::MAX));
        assert_eq!(ask!(Reverse::new()), plain.reversed().adjacency(usize::MAX));
        assert_eq!(ask!(Degrees::new()), plain.degrees(false, false));
        assert_eq!(ask!(Degrees::new().histogram(true)), plain.degrees(false, true));
        assert_eq!(ask!(Degrees::new().weighted(true)), plain.weighted_degrees(false));
        assert_eq!(ask!(MaxWeight::new()), plain.max_weight());
        assert_eq!(ask!(Components::new()), plain.components());
        assert_eq!(
            ask!(StrongComponents::new().sizes(true)),
            reference::sizes(&plain.strong_components())
        );
        assert_eq!(ask!(KCore::new()), plain.k_core());
        assert_eq!(ask!(Communities::new()), plain.communities(10));
        assert_eq!(ask!(Diameter::new()), plain.diameter());
        assert_eq!(
            ask!(Sssp::new().source(&source[0].0).paths(true)),
            plain.shortest_paths(&source, None, true, &[])
        );
        assert_eq!(
            ask!(Bfs::new().source(&source[0].0)),
            plain.unweighted().shortest_paths(&source, None, false, &[])
        );
        assert_eq!(ask!(TwoHop::new().count(true)), plain.two_hop(true, false));
        assert_eq!(ask!(Recommend::new().explain(true)), plain.recommend(10, true));
        assert_eq!(ask!(CommonFriends::new()), plain.common_friends());
        assert_eq!(ask!(Triangles::new().list(true)), plain.triangles("--list"));
        assert_eq!(ask!(Triangles::new().total(true)), plain.triangles("--total"));
        assert_eq!(ask!(Subgraph::new().min_core(3)), plain.subgraph(&[plain.core(3)]));
        assert_eq!(ask!(Toposort::new().condense(true)), plain.toposort());
        assert_eq!(ask!(Cycles::new().max_length(3)), plain.cycles(3, false, &[], false));
        assert_eq!(ask!(SpanningForest::new()), plain.spanning_forest(false, false));
        assert_eq!(ask!(Bridges::new()), plain.bridges(false));
        assert_eq!(ask!(Walks::new().count(2).length(4)), plain.unweighted().walks(2, 4, 0));
        assert_eq!(
            ask!(Arrival::new().source(&source[0].0)),
            plain.arrival(&source, None, false, &[])
        );
        assert_close(&ask!(Summary::new().full(true)), &plain.summary(true), 1e-9);
        assert_close(&ask!(Similar::new()), &plain.similar("jaccard", 10, usize::MAX), 1e-9);
        assert_close(&ask!(Suggest::new()), &plain.unweighted().suggest(10, 50), 1e-9);
        assert_close(
            &ask!(Eigenvector::new().iterations(4).weighted(true)),
            &plain.eigenvector(4, 0.0),
            1e-9,
        );
        // Ten digits would not pass for these.
        assert_close(
            &ask!(PageRank::new().iterations(5).weighted(true)),
            &plain.pagerank(0.85, 5, 0.0, &[]),
            1e-12,
        );
        assert_close(&ask!(Clustering::new()), &plain.clustering(false, false), 1e-12);
        assert_close(&ask!(Hits::new().iterations(3)), &plain.hits(3, 0.0), 1e-9);
        assert_close(
            &ask!(Closeness::new()),
            &plain.unweighted().closeness(&plain.nodes.iter().collect_vec()),
            1e-9,
        );
        assert_close(
            &ask!(Betweenness::new()),
            &plain.unweighted().betweenness(&plain.nodes.iter().collect_vec(), false),
            1e-9,
        );

        let lists = |graph: Graph| text(&graph.run(&Adjacency::new(), &resources).unwrap());
        assert_eq!(lists(graph.undirected()), plain.undirected().adjacency(usize::MAX));
        assert_eq!(lists(graph.reversed()), plain.reversed().adjacency(usize::MAX));
        assert_eq!(lists(graph.min_weight(4.0)), plain.clone().at_least(4.0).adjacency(usize::MAX));
    }
}

#[test]
fn the_library_and_the_command_share_their_files() {
    let (plain, resources) = (dense(), Resources::new().memory(60_000));
    let folder = folder_with(&[("edges", edge_list(&plain).as_bytes())]);
    let path = |name| folder.path().join(name);
    let read = Graph::read([path("edges")], &ReadOptions::new(), &resources).unwrap();
    assert_eq!((read.node_count(), read.edge_count(), read.has_weights()), (200, 4000, true));
    read.save(path("read"), &resources).unwrap();
    built(&plain, &resources).save(path("built"), &resources).unwrap();
    read.undirected().min_weight(5.0).save(path("heavy"), &resources).unwrap();
    shell(&folder, "mrgraph prepare edges -o graph && cmp graph read && cmp graph built").text();
    shell(&folder, "mrgraph prepare edges --undirected --min-weight=5 -o other && cmp other heavy")
        .text();

    let (graph, expected) = (Graph::open(path("graph")).unwrap(), plain.k_core());
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                assert_eq!(text(&graph.run(&KCore::new(), &resources).unwrap()), expected)
            });
        }
    });
}

#[test]
fn a_result_has_figures_and_may_come_in_batches() {
    let resources = Resources::new().memory(1 << 20);
    let mut builder = GraphBuilder::new(&resources);
    [(1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4), (3, 4)]
        .into_iter()
        .for_each(|(a, b)| builder.add_edge(a, b).unwrap());
    builder.add_node("alone").unwrap();
    let triangles = builder.finish().unwrap();
    let groups =
        triangles.run(&Communities::new().method(CommunityMethod::Louvain), &resources).unwrap();
    assert_eq!(text(&groups), "1\t1\n2\t1\n3\t1\n4\t4\n5\t4\n6\t4\nalone\talone\n");
    // Each triangle has 3 of the 7 edges, and half of the degrees.
    assert!((groups.figure("modularity").unwrap() - 2.0 * (3.0 / 7.0 - 0.25)).abs() < 1e-12);
    assert_eq!(
        triangles.run(&PageRank::new().iterations(3), &resources).unwrap().figure("rounds"),
        Some(3.0)
    );
    assert_eq!(text(&triangles.top(2, &Degrees::new(), &resources).unwrap()), "3\t2\t1\n4\t1\t2\n");

    let mut batches = Vec::new();
    let take = |batch: Table| {
        batches.push(text(&batch));
        Ok(())
    };
    built(&dense(), &resources).run_in_batches(&TwoHop::new(), &resources, take).unwrap();
    assert!(batches.len() > 1);
    assert_eq!(batches.concat(), dense().two_hop(false, false));
}

#[test]
fn errors_have_kinds() {
    fn kind(graph: &Graph, algorithm: &impl Algorithm, resources: &Resources) -> ErrorKind {
        graph.run(algorithm, resources).unwrap_err().kind()
    }
    let (resources, folder) = (Resources::new(), folder_with(&[("bad", b"a b\nc d\ne\n")]));
    let graph = built(&dense(), &resources);
    assert_eq!(kind(&graph, &PageRank::new().damping(1.5), &resources), ErrorKind::Parameter);
    assert_eq!(kind(&graph, &Bfs::new(), &resources), ErrorKind::Parameter);
    assert_eq!(kind(&graph, &Bfs::new().source("x"), &resources), ErrorKind::UnknownNode);
    let ErrorKind::Memory { needed } =
        kind(&graph, &PageRank::new(), &Resources::new().memory(4096))
    else {
        panic!()
    };
    assert_eq!(graph.run(&PageRank::new(), &Resources::new().memory(needed)).unwrap().len(), 200);

    let read = |name| {
        Graph::read([folder.path().join(name)], &ReadOptions::new(), &resources).unwrap_err()
    };
    assert!(
        read("bad").kind() == ErrorKind::Input && read("bad").to_string().contains("bad, line 3"),
        "{}",
        read("bad")
    );
    assert_eq!(read("none").kind(), ErrorKind::Io(io::ErrorKind::NotFound));
    assert_eq!(
        Graph::from_edges([("a", "b\tc")], &resources).unwrap_err().kind(),
        ErrorKind::Input
    );
    assert_eq!(
        Graph::from_weighted_edges([(1, 2, f64::NAN)], &resources).unwrap_err().kind(),
        ErrorKind::Input
    );
    let no_scratch = Resources::new().memory(40_000).scratch(folder.path().join("none"));
    let error =
        Graph::from_edges(dense().edges.iter().map(|(a, b, _)| (a, b)), &no_scratch).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::NotFound));

    let path = folder.path().join("graph");
    graph.save(&path, &resources).unwrap();
    let opened = Graph::open(&path).unwrap();
    fs::File::options().write(true).open(&path).unwrap().set_len(100).unwrap();
    assert_eq!(kind(&opened, &PageRank::new(), &resources), ErrorKind::Damaged);
    assert_eq!(Graph::open(&path).unwrap_err().kind(), ErrorKind::Damaged);
}

/// Keeps what it hears, and cancels the work at its first report.
#[derive(Default)]
struct Impatient(Mutex<Vec<String>>, Cancellation);

impl Observer for Impatient {
    fn progress(&self, progress: &Progress) {
        self.0.lock().unwrap().push(format!("{} of {:?}", progress.unit, progress.total));
        self.1.cancel();
    }

    fn notice(&self, notice: &Notice) {
        self.0.lock().unwrap().push(notice.to_string());
    }
}

#[test]
fn work_reports_its_progress_and_can_be_cancelled() {
    fn heard(graph: &Graph, algorithm: &impl Algorithm) -> String {
        let observer = Arc::new(Impatient::default());
        let resources = Resources::new().cancellation(&observer.1).observer(observer.clone());
        assert_eq!(graph.run(algorithm, &resources).unwrap_err().kind(), ErrorKind::Cancelled);
        observer.0.lock().unwrap().join("\n")
    }
    let graph = built(&grid(30), &Resources::new());
    assert!(heard(&graph, &PageRank::new().iterations(1 << 40)).contains("of Some(1099511627776)"));
    assert!(heard(&graph, &Betweenness::new()).contains("of Some(900)"));
    assert!(!heard(&graph, &Closeness::new()).is_empty());

    let (observer, folder) =
        (Arc::new(Impatient::default()), folder_with(&[("table", b"to,from\na,b\n")]));
    Graph::read(
        [folder.path().join("table")],
        &ReadOptions::new(),
        &Resources::new().observer(observer.clone()),
    )
    .unwrap();
    assert!(observer.0.lock().unwrap().join("\n").contains("header"));
}

//! The jobs, with Hadoop's local job runner.

use super::*;

/// Every other job, under `auto` and `disk` in turn.
fn every_job(half: usize) {
    for (job, turn) in jobs().iter().skip(half).step_by(2).zip(0..) {
        let case = case(job, 1, 3);
        let outcome = if turn % 2 == 0 {
            let outcome = on_hadoop(&case, "", case.input.len() / 3);
            let expected = plan_that_runs(&case.line(), "memory", Mappers::Several);
            assert_eq!(outcome.plan(), expected, "{}", outcome.stderr);
            outcome
        } else {
            under("disk", &case, "16K")
        };
        assert!(outcome.steps() <= 4, "{}", outcome.stderr);
    }
}

#[test]
fn one_half_of_the_jobs() {
    every_job(0);
}

#[test]
fn the_other_half_of_the_jobs() {
    every_job(1);
}

#[test]
fn one_task_holds_the_graph_in_at_most_three_jobs() {
    for (job, plan, budget) in
        [("pagerank", "disk", "14K"), ("sssp", "disk", "14K"), ("bfs", "memory", "1M")]
    {
        let outcome = under(plan, &case(job, 1, 3), budget);
        assert!(outcome.steps() <= 3, "{}", outcome.stderr);
    }
}

fn in_supersteps(job: &str, reference: impl Fn(&Graph) -> String) {
    let graph = shallow();
    let outcome = under("rounds", &Case::on(&graph, job, reference(&graph)), "4K");
    assert!(outcome.supersteps() >= 2, "{}", outcome.stderr);
}

#[test]
fn ranks_in_rounds() {
    in_supersteps("pagerank --weighted --iterations=2", |graph| graph.pagerank(0.85, 2, 0.0, &[]));
}

#[test]
fn paths_in_rounds() {
    let source = [Id("0".to_owned())];
    in_supersteps("sssp --source=0 --paths", |graph| {
        graph.shortest_paths(&source, None, true, &[])
    });
}

#[test]
fn communities_in_rounds() {
    in_supersteps("communities --iterations=1", |graph| graph.communities(1));
}

#[test]
fn components_in_rounds() {
    in_supersteps("components", Graph::components);
}

#[test]
fn programs_that_run_both_ways_in_rounds() {
    let edges = support::graphs::edge_list(&shallow());
    for job in ["hits --iterations=1", "k-core"] {
        let job = format!("mrgraph {job} edges");
        assert_same(
            &[("edges", edges.as_bytes())],
            &format!("{job} $H --plan rounds --memory 4K"),
            &job,
        );
    }
}

#[test]
fn neighbourhoods_in_rounds() {
    for (job, variant) in [("clustering", 6), ("common-friends", 0), ("recommend", 1)] {
        under("rounds", &case(job, variant, 3), "4K");
    }
}

#[test]
fn a_file_s_form_reaches_the_mappers_of_its_middle() {
    let table = format!(
        "\u{feff}Our graph\r\n\r\nto;weight;from\r\n{}",
        edges(300).replace(',', ";").replace('\n', "\r\n")
    );
    let utf16: Vec<u8> = "\u{feff}Zoë\t1\t9\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let matrix = format!(
        "%%MatrixMarket matrix coordinate real symmetric\n200 200 99\n{}",
        (101..200).map(|row| format!("{row} 1 0.5\n")).collect::<String>()
    );
    let files: [(&str, &[u8]); 4] = [
        ("table", table.as_bytes()),
        ("a, [b] $c", &utf16),
        ("matrix", matrix.as_bytes()),
        ("nodes", b"alone\n"),
    ];
    let split = "-D fs.local.block.size=500";
    assert_same(
        &files,
        &format!("mrgraph max-weight $H {split} file://$PWD/table file://$PWD/'a, [b] $c'"),
        "mrgraph max-weight table a,*",
    );
    assert_same(
        &files,
        &format!(
            "gzip -c table >t.gz; mrgraph reverse $H {split} file://$PWD/t.gz matrix --nodes nodes"
        ),
        "mrgraph reverse table matrix --nodes nodes",
    );
}

#[test]
fn an_empty_folder_is_an_empty_graph() {
    assert_same(
        &[],
        "mkdir none; mrgraph triangles --total $H file://$PWD/none",
        "mrgraph triangles --total none",
    );
}

#[test]
fn the_output_is_a_new_folder_and_nothing_else_is_left() {
    let bad = edges(200) + "lonely\n";
    let script = "mkdir tmp; export TMPDIR=$PWD/tmp MRGRAPH_HADOOP_SCRATCH=$PWD/tmp
            mrgraph reverse $H edges --skip-bad -o \"Zoë's \\$out, 1\"
            test $(ls Zo*/part-* | wc -l) = 3; test -z \"$(ls -A tmp)\"; sort -m Zo*/part-*";
    let outcome =
        assert_same(&[("edges", bad.as_bytes())], script, "mrgraph reverse edges --skip-bad");
    assert!(
        outcome.stderr.contains("skipped edges, line 201") && outcome.stderr.contains("skipped: 1"),
        "{}",
        outcome.stderr
    );

    let folder = folder_with(&[("out/mine", b"")]);
    shell(&folder, &format!("mrgraph reverse {HADOOP} -o out")).assert_fails(1, &["out exists"]);
    shell(&folder, &format!("mrgraph reverse {HADOOP} -o 'o[1]'")).assert_fails(2, &["o[1]"]);
    shell(&folder, &format!("mrgraph reverse {HADOOP} nowhere")).assert_fails(1, &["nowhere"]);
    shell(&folder, &format!("echo a b | mrgraph bfs {HADOOP} --source Zoë"))
        .assert_fails(1, &["--source 'Zoë' is not a node"]);
}

#[test]
fn a_killed_run_goes_on_from_its_last_job() {
    let job = "mrgraph pagerank edges --iterations 1 --plan rounds --memory 4K";
    let script = format!(
            "TMPDIR=$PWD {job} $H --work-dir work 2>log & until grep -q '^step 2' log; do kill -0 $!; sleep 0.1; done
            sleep 1; kill -9 $!; {job} $H --work-dir work"
        );
    let outcome = assert_same(&[("edges", edges(300).as_bytes())], &script, job);
    assert!(outcome.stderr.matches("kept from an earlier run").count() >= 2, "{}", outcome.stderr);
}

#[test]
fn a_pair_submitted_by_hand() {
    let script = r#"hadoop jar "$HADOOP_STREAMING_JAR" -D fs.local.block.size=700 -D mapreduce.job.reduces=3 \
            -files "$MRGRAPH_BIN/reverse-map,$MRGRAPH_BIN/reverse-reduce" -mapper reverse-map -reducer reverse-reduce \
            -input edges -output out >&2; sort -m out/part-*"#;
    assert_same(&[("edges", edges(300).as_bytes())], script, "mrgraph reverse edges");
}

#[test]
fn a_kept_step_that_has_lost_a_part_is_done_again() {
    let job = "mrgraph reverse edges";
    let script = format!(
        "{job} $H --work-dir work -q >/dev/null; rm work/*/*-step-1/part-00001; {job} $H --work-dir work"
    );
    let outcome = assert_same(&[("edges", edges(300).as_bytes())], &script, job);
    assert!(outcome.stderr.contains("are damaged"), "{}", outcome.stderr);
}

#[test]
fn the_driver_adds_up_what_the_mappers_dropped() {
    let (job, edges) = ("mrgraph reverse edges --min-weight 3", edges(700));
    let script = format!("{job} $H -D fs.local.block.size=2000; ! {job}0 $H --strict");
    let outcome = assert_same(&[("edges", edges.as_bytes())], &script, job);
    for words in ["dropped 300 of 700 edges", "dropped every edge"] {
        assert!(outcome.stderr.contains(words), "{}", outcome.stderr);
    }
}

#[test]
fn a_program_of_one_s_own_is_its_own_mapper_and_reducer() {
    const EDGES: &str = "a b 5\nb c 3\na c 2\nd a 9\n";
    for plan in ["auto", "rounds"] {
        let line = format!("--source a --plan {plan} {HADOOP}");
        let outcome = Outcome::of(support::example("widest").args(line.split(' ')), EDGES);
        assert_eq!(outcome.text(), "a\tinf\nb\t5\nc\t3\nd\t0\n");
    }
}

#[test]
fn a_prepared_graph_is_refused_with_the_remedy() {
    let line = format!("echo a b | mrgraph prepare -o graph && mrgraph pagerank graph {HADOOP}");
    shell(&folder_with(&[]), &line).assert_fails(1, &["prepared graph", "original"]);
}

#[test]
fn similar_nodes_in_rounds() {
    let graph = shallow();
    let expected = graph.unweighted().similar("jaccard", 10, usize::MAX);
    under("rounds", &Case::on(&graph, "similar", expected), "4K");
}

#[test]
fn a_table_of_ids_and_a_document_reach_the_tasks() {
    let document = b"*Vertices 4\n1 a\n2 b\n3 c\n4 alone\n*Arcs\n1 2\n2 3\n";
    let files: [(&str, &[u8]); 2] = [("in", document), ("ids.csv", b"id,town\nb,York\n")];
    let job = "mrgraph bfs in --ids ids.csv --names ids.csv";
    let rows = r"printf 'a\tinf\t\nalone\tinf\t\nb\t0\tYork\nc\t1\t\n'";
    assert_same(&files, &format!("{job} $H"), rows);
}

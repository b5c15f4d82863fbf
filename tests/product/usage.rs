//! Help, usage errors and the ways to start a job.

use crate::support::{Outcome, ROOT, command, entries, jobs, run, shell};

#[test]
fn every_binary_has_a_version_and_a_help_with_input_output_and_example() {
    for source in entries(format!("{ROOT}/bin")) {
        let name = source.file_stem().unwrap().to_str().unwrap();
        let ask = |flag| Outcome::of(command(name).arg(flag), "").text();
        assert_eq!(ask("--version"), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        let help = ask("--help");
        assert!(
            name == "mrgraph"
                || ["Input:", "Output:", "Example:"].iter().all(|part| help.contains(part)),
            "{help}"
        );
    }
}

#[test]
fn the_front_door_lists_every_job_and_each_script_has_its_help() {
    let help = run("--help", "").text();
    for job in jobs() {
        assert!(help.contains(&format!("\n  {job} ")), "{job}");
        assert_eq!(
            shell(ROOT, &format!("scripts/{job}.sh --help")).text(),
            run(&format!("{job} --help"), "").text()
        );
    }
}

#[test]
fn wrong_usage_has_status_2_and_says_what_would_be_right() {
    for (line, word) in [
        ("pagernak", "pagerank"),
        ("pagerank --iteratons 3", "--iterations"),
        ("pagerank --damping 1", "--damping"),
        ("pagerank --tolerance 1e-30", "too small"),
        ("pagerank --memory 1K", "4K"),
        ("pagerank --columns 1", "SOURCE,TARGET"),
        ("pagerank --encoding klingon", "windows-1252"),
        ("pagerank -D nothing", "KEY=VALUE"),
        ("sssp", "--source"),
        ("triangles --total --list", "--list"),
    ] {
        run(line, "a b\n").assert_fails(2, &[word]);
    }
}

#[test]
fn a_script_works_from_any_folder() {
    for script in ["cd scripts && bash reverse.sh", "cd docs && ../scripts/reverse.sh"] {
        assert_eq!(shell(ROOT, &format!("echo a b | ({script})")).text(), "a\t\nb\ta\n");
    }
}

#[test]
fn a_dry_run_is_quoted_for_a_shell() {
    let folder = crate::support::folder_with(&[("it's $x.tsv", b"a b\t$(c) 'd'\n")]);
    let script = r#"next=out; eval "$(mrgraph bfs "it's \$x.tsv" --source "\$(c) 'd'" --undirected --dry-run | head -n 2)"; cat out"#;
    assert_eq!(shell(&folder, script).text(), "$(c) 'd'\t0\na b\t1\n");
}

#[test]
fn a_reducer_says_when_sort_is_missing() {
    Outcome::of(&mut command("max-weight-reduce"), "b\t1\na\t2\n")
        .assert_fails(1, &["line 2", "LC_ALL=C sort"]);
}

#[test]
fn the_spark_engine_says_what_is_missing() {
    let script = "mkdir bin; for tool in bash mktemp rm; do ln -s \"$(type -P $tool)\" bin; done
        unset SPARK_HOME ${!PYSPARK_@}; PATH=$PWD/bin:$MRGRAPH_BIN mrgraph reverse --engine spark";
    shell(&tempfile::tempdir().unwrap(), script).assert_fails(1, &["SPARK_HOME", "pip install"]);
    run("reverse --master local", "").assert_fails(2, &["--engine spark"]);
    run("reverse --engine spark --conf memory", "").assert_fails(2, &["KEY=VALUE"]);
}

#[test]
fn the_hadoop_engine_says_what_is_missing() {
    let script = "mkdir bin; for tool in bash mktemp rm; do ln -s \"$(type -P $tool)\" bin; done
        unset HADOOP_HOME; PATH=$PWD/bin:$MRGRAPH_BIN mrgraph reverse --engine hadoop";
    shell(&tempfile::tempdir().unwrap(), script).assert_fails(1, &["'hadoop'", "HADOOP_HOME"]);
}

#[test]
fn a_mistyped_option_gets_a_tip_only_if_one_is_near() {
    for (line, tip) in [
        ("pagerank --tpo 3", Some("--top")),
        ("pagerank --iter 3", Some("--iterations")),
        ("pagerank --personalise a", Some("--personalize")),
        ("reverse --top 2", None),
    ] {
        let outcome = run(line, "a b\n");
        let offered = outcome.stderr.split_once("similar argument exists: '");
        let offered = offered.and_then(|(_, rest)| rest.split('\'').next());
        assert_eq!((outcome.status, offered), (Some(2), tip), "{}", outcome.stderr);
    }
}

#[test]
fn a_path_on_a_cluster_asks_for_its_engine() {
    run("pagerank hdfs:///links", "").assert_fails(1, &["hdfs:///links", "--engine hadoop"]);
}

#[test]
fn a_job_s_name_elsewhere_leads_to_ours() {
    for (line, tip) in [
        ("louvain", "'mrgraph communities --method louvain'"),
        ("shortest-path", "'mrgraph sssp'"),
        ("Connected_Components", "'mrgraph components'"),
    ] {
        run(line, "").assert_fails(2, &[tip]);
    }
}

#[test]
fn an_id_that_is_nearly_a_node_gets_a_tip_under_every_plan() {
    let edges: String = (0..900).map(|node| format!("user{node} Alice\nalicia {node}\n")).collect();
    for options in ["", "--plan=rounds --memory=4K"] {
        run(&format!("bfs --source alcie {options}"), &edges)
            .assert_fails(1, &["--source 'alcie' is not a node", "did you mean 'Alice'?"]);
        let far = run(&format!("pagerank --personalize bob {options}"), &edges);
        assert!(far.stderr.ends_with("is not a node of the graph\n"), "{}", far.stderr);
    }
}

#[test]
fn a_first_step_that_is_piped_by_hand_says_if_more_must_follow() {
    for (job, options, says) in
        [("pagerank", "", true), ("degrees", "", false), ("degrees", "--top 1", true)]
    {
        let pipe =
            format!("echo a b | {job}-map {options} | LC_ALL=C sort | {job}-reduce {options}");
        let outcome = shell(ROOT, &pipe);
        assert_ne!(outcome.text(), "");
        assert_eq!(
            outcome.stderr.contains(&format!("'mrgraph {job}' runs them all")),
            says,
            "{pipe}"
        );
    }
}

#[test]
fn a_run_inside_another_job_s_hadoop_task_reads_as_anywhere_else() {
    let task = "mapreduce_map_input_file=/x mapreduce_map_input_start=100 mapreduce_job_id=job_1 mapreduce_job_reduces=7";
    for options in ["", "--plan rounds"] {
        let line = format!(r"printf 'src,dst\na,b\n' | {task} mrgraph degrees {options}");
        assert_eq!(shell(ROOT, &line).text(), "a\t1\t0\nb\t0\t1\n");
    }
}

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
        ("components --top 2", None),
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

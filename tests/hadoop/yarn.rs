//! HDFS and YARN on one machine.

use super::*;

#[test]
fn pagerank_from_hdfs_to_hdfs() {
    let script =
        "hadoop fs -put edges 'my edges.csv'; mrgraph pagerank $H 'my edges.csv' -o 'ranks/Zoë, $1'
            hadoop fs -ls /tmp | grep mrgraph && exit 1; hadoop fs -cat 'ranks/*/part-*'";
    let outcome = assert_same(
        &[("edges", format!("to,from,weight\n{}", edges(2000)).as_bytes())],
        script,
        "mrgraph pagerank edges",
    );
    assert_eq!(outcome.plan(), Some("memory"));
}

#[test]
fn sssp_with_paths_from_awkward_sources() {
    let table = format!("\"Bacon, Kevin\",1,2\nZoë,5,0.5\n{}", edges(2000));
    let job = "mrgraph sssp edges --paths --source 'Bacon, Kevin' --source Zoë";
    let on_hadoop = format!("{job} $H --memory 32K");
    let outcome = assert_same(&[("edges", table.as_bytes())], &on_hadoop, job);
    assert!(outcome.plan() == Some("disk") && outcome.steps() <= 3, "{}", outcome.stderr);
}

#[test]
fn several_reducers_agree_on_a_graph_that_does_not_fit() {
    assert_eq!(under("rounds", &case("two-hop", 1, 3), "4K").steps(), 3);
}

#[test]
fn a_bad_record_reaches_the_user() {
    let folder = folder_with(&[("edges", (edges(2000) + "Zoë,b,heavy\n").as_bytes())]);
    let script = format!(
        "hadoop fs -put edges /tmp/bad.csv && mrgraph sssp {HADOOP} --source 1 /tmp/bad.csv"
    );
    shell(&folder, &script)
        .assert_fails(1, &["/tmp/bad.csv, line ", "the weight 'heavy' is not a number"]);
}

#[test]
fn a_quiet_logger_hides_no_counter() {
    let script = format!("{QUIET_LOGGER} mrgraph reverse $H edges");
    assert_same(&[("edges", edges(200).as_bytes())], &script, "mrgraph reverse edges");
}

#[test]
fn a_container_above_the_maximum_names_the_option() {
    shell(&folder_with(&[]), &format!("echo a b | mrgraph reverse {HADOOP} --memory 9G"))
        .assert_fails(1, &["at most 8192 MB", "give --memory 4928M or less"]);
}

/// Shell code that ships a mapper which first runs the given code.
fn mapper_that_first(code: &str) -> String {
    format!(
        r#"mkdir other; cp $MRGRAPH_BIN/reverse-reduce other
        printf '#!/bin/sh\nhere=%s; %s\nexec %s "$@"\n' $PWD '{code}' $MRGRAPH_BIN/reverse-map >other/reverse-map"#
    )
}

/// The mapper also lives long enough for YARN to check its virtual memory.
#[test]
fn an_attempt_that_meets_an_io_error_is_tried_again() {
    let mapper = mapper_that_first(
        "if mkdir $here/once; then export TMPDIR=/no/such/disk; else sleep 5; fi",
    );
    // A zip archive must be copied to a scratch file.
    let script = format!(
        "{mapper}; zip -q edges.zip edges; hadoop fs -put edges.zip /tmp
        mrgraph reverse $H --memory 4K --cluster-binaries other /tmp/edges.zip; test -d once"
    );
    assert_same(&[("edges", edges(200).as_bytes())], &script, "mrgraph reverse edges");
}

#[test]
fn a_job_is_killed_when_its_client_dies() {
    let mapper = mapper_that_first("kill -9 $(cat $here/client); sleep 600");
    let script = format!(
        "{mapper}; {WATCH} {QUIET_LOGGER} echo '[[ $1 != jar ]] || echo $$ >$here/client' >before
        echo a b | mrgraph reverse {HADOOP} --cluster-binaries other && exit 1
        hadoop job -list all | grep ' *job_' | sort | tail -n 1; hadoop fs -ls /tmp | grep -c mrgraph || :"
    );
    let text = shell(&folder_with(&[]), &script).text();
    assert!(text.contains("KILLED") && text.ends_with("\n0\n"), "{text}");
}

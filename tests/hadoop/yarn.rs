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

//! Sites that are set up in other ways than the test's own Hadoop.

use super::*;

#[test]
fn what_a_jvm_prints_is_no_data() {
    let script = "export JAVA_TOOL_OPTIONS=-Xlog:gc; hadoop fs -cat /dev/null | grep -q Using
        run() { mrgraph reverse $H --skip-bad file://$PWD/edges --nodes file://$PWD/nodes --work-dir work; }
        run >first; run 2>log | cmp - first; grep -q 'kept from' log; cat first";
    let files: [(&str, &[u8]); 2] = [("edges", b"a b\nb c\nlonely\n"), ("nodes", b"d\n")];
    let outcome = assert_same(&files, script, "mrgraph reverse --skip-bad edges --nodes nodes");
    assert!(
        outcome.stderr.contains("line 3") && !outcome.stderr.contains("Using"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_quiet_logger_hides_no_counter() {
    let script = format!("{QUIET_LOGGER} mrgraph pagerank $H edges");
    assert_same(&[("edges", edges(200).as_bytes())], &script, "mrgraph pagerank edges");
}

#[test]
fn the_user_s_settings_reach_every_call() {
    let settings = "-D fs.viewfs.mounttable.site.link./data=file://$PWD";
    let script = format!(
        "mrgraph reverse $H {settings} viewfs://site/data/edges -o viewfs://site/data/out; sort -m out/part-*"
    );
    assert_same(&[("edges", edges(200).as_bytes())], &script, "mrgraph reverse edges");
}

#[test]
fn the_cluster_may_get_other_binaries() {
    let wrap = r#"mkdir other; for role in map reduce; do
        printf '#!/bin/sh\ntouch %s/ran-%s; exec %s "$@"\n' $PWD $role $MRGRAPH_BIN/reverse-$role >other/reverse-$role; done"#;
    let script = format!(
        "{wrap}; echo a b | mrgraph reverse $H --cluster-binaries other; test -e ran-map -a -e ran-reduce"
    );
    assert_same(&[], &script, "echo a b | mrgraph reverse");

    // The first is marked as a program for 64-bit Arm, and the second lacks its loader.
    let mut foreign = std::fs::read(support::binaries().join("reverse-map")).unwrap();
    foreign[18] = if foreign[18] == 0xb7 { 0x3e } else { 0xb7 };
    for binary in [&foreign[..], b"#!/no/such/loader\n"] {
        let folder =
            folder_with(&[("other/reverse-map", binary), ("other/reverse-reduce", binary)]);
        shell(&folder, &format!("echo a b | mrgraph reverse {HADOOP} --cluster-binaries other"))
            .assert_fails(1, &["could not start", "--cluster-binaries"]);
    }
}

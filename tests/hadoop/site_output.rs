//! Results: where they go, and how many reducers make them.

use super::*;

#[test]
fn a_result_is_renamed_into_place_and_marked_last() {
    let script = format!(
        "{WATCH} umask 027; mrgraph reverse $H edges -o new/out/
        test $(stat -c %a new/out) = 755; test \"$(ls -A new)\" = out; ! grep -e ' -cp ' calls || exit 1
        grep -A 1 -e ' -mv ' calls | grep -q 'touchz .*/new/out/_SUCCESS'; sort -m new/out/part-*"
    );
    assert_same(&[("edges", edges(200).as_bytes())], &script, "mrgraph reverse edges");
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_job() {
    let folder = folder_with(&[("file", b"")]);
    for (output, cause) in [("nowhere://host/out", "No FileSystem"), ("file/out", "file")] {
        let script = format!(
            "{WATCH} echo a b | JAVA_TOOL_OPTIONS=-Xss2m mrgraph reverse {HADOOP} -o {output}"
        );
        let outcome = shell(&folder, &script);
        outcome.assert_fails(1, &["cannot write", cause]);
        assert!(!outcome.stderr.contains("Picked up"), "{}", outcome.stderr);
        assert_eq!(shell(&folder, "grep -c ^jar calls || :").text(), "0\n");
    }
}

#[test]
fn a_result_that_cannot_be_delivered_is_kept() {
    for (mishap, target) in [("mkdir $here/out", "-o out"), (":", ">/dev/full")] {
        let script = format!(
            "{WATCH} echo '[[ $1 != jar ]] || {mishap}' >before
            MRGRAPH_HADOOP_SCRATCH=$PWD mrgraph reverse $H edges {target} 2>log && exit 1
            sort -m $(sed -n 's/.*result is kept in //p' log)/part-*"
        );
        assert_same(&[("edges", edges(200).as_bytes())], &script, "mrgraph reverse edges");
    }
}

#[test]
fn rows_in_another_order_are_made_by_many_reducers_and_end_in_one_part() {
    let purchases = format!("user,product,price,time\n{}", edges(400).replace('\n', ",0\n"));
    let script = format!(
        "{WATCH} mrgraph top-purchases $H purchases -o out; grep -m 1 ^jar calls | grep -q 'reduces=3 .*-files'
        test \"$(echo out/part-*)\" = out/part-00000; mrgraph top-purchases $H purchases | cmp - out/part-00000; cat out/part-*"
    );
    assert_same(&[("purchases", purchases.as_bytes())], &script, "mrgraph top-purchases purchases");
}

#[test]
fn a_large_result_has_several_reducers_and_takes_no_room_on_the_client() {
    // The hub's row is longer than any record.
    let edges: String = (0..80_000)
        .map(|at| format!("node-{at:0120} hub\n"))
        .chain(["lonely\n".to_owned()])
        .collect();
    let script = format!(
        r#"{WATCH} mkdir tmp; echo '[[ $* != *-rm* ]] || du -sk $here/tmp >>$here/room' >before
        TMPDIR=$PWD/tmp mrgraph reverse --engine hadoop --memory 8M --skip-bad --format edges file://$PWD/edges >result
        test $(sort -n room | tail -n 1 | cut -f 1) -lt 500; grep -m 1 ^jar calls | grep -q reduces=3; cksum <result"#
    );
    let outcome = assert_same(
        &[("edges", edges.as_bytes())],
        &script,
        "mrgraph reverse --skip-bad --format edges edges | cksum",
    );
    assert_eq!(outcome.steps(), 2, "{}", outcome.stderr);
}

#[test]
fn every_mapper_gets_the_degrees_of_the_triangle_jobs() {
    let script = format!(
        r#"{WATCH} echo '[[ $* != *=orient* ]] || {{ $real "$@" 2>&1 | tee $here/log; exit; }}' >before
        shuffled() {{ mrgraph triangles edges --engine hadoop --plan rounds --reducers $1 >result; grep 'Map output bytes' log | tail -n 1 | cut -d = -f 2; }}
        one=$(shuffled 1); test $(shuffled 3) -lt $((one * 5 / 4)); cat result"#
    );
    let edges: String =
        (0..150_000_u64).map(|at| format!("{} {}\n", at % 499, at * at % 997)).collect();
    assert_same(&[("edges", edges.as_bytes())], &script, "mrgraph triangles edges");
}

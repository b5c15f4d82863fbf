//! `--work-dir`: going on after a kill, and never from stale steps.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::support::{command, entries, folder_with, shell};

const JOB: &str = "mrgraph pagerank edges --iterations 12 --plan rounds --memory 16K";
const KEPT: &str = "kept from an earlier run";

fn folder() -> tempfile::TempDir {
    let edges: String = (1..2000).map(|node| format!("{node}\t{}\n", node * node % 1999)).collect();
    folder_with(&[("edges", edges.as_bytes()), ("work/step-1", b"the user's own")])
}

#[test]
fn a_killed_run_goes_on_from_its_last_step() {
    let random = &mut fastrand::Rng::with_seed(11);
    let expected = shell(&folder(), JOB).text();
    for steps in 0..14 {
        let folder = folder();
        let mut bash = command("bash");
        bash.args(["-c", &format!("TMPDIR=$PWD exec {JOB} --work-dir work")])
            .current_dir(&folder)
            .process_group(0);
        let mut job = bash.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut progress = BufReader::new(job.stderr.take().unwrap()).lines();
        assert_eq!(progress.by_ref().take(steps).count(), steps);
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
        // Killing only the script leaves its tasks running beside the next run.
        (if steps % 2 == 0 { kill_process_group } else { kill_process })(
            Pid::from_child(&job),
            Signal::KILL,
        )
        .unwrap();
        job.wait().unwrap();

        let again = shell(&folder, &format!("{JOB} --work-dir work"));
        assert_eq!(again.text(), expected);
        assert!(again.stderr.matches(KEPT).count() >= steps, "{}", again.stderr);
        assert_eq!(std::fs::read(folder.path().join("work/step-1")).unwrap(), b"the user's own");
    }
}

#[test]
fn other_input_or_options_start_afresh() {
    let folder = folder();
    let first = shell(&folder, &format!("{JOB} --work-dir work"));
    let same = shell(&folder, &format!("{JOB} --work-dir work"));
    assert_eq!((same.text(), same.stderr.matches(KEPT).count()), (first.text(), first.steps()));

    // The last keeps the file's size and time.
    let edit = "sed 's/^7\t49$/7\t48/' edges >new; touch -r edges new; mv new edges";
    for (prelude, options) in [
        ("", "--damping 0.5"),
        ("echo x >nodes", "--nodes nodes"),
        ("echo y >nodes", "--nodes nodes"),
        (edit, ""),
    ] {
        let other = shell(&folder, &format!("{prelude}\n{JOB} {options} --work-dir work"));
        assert!(!other.stderr.contains(KEPT) && other.text() != first.text());
        assert_eq!(other.text(), shell(&folder, &format!("{JOB} {options}")).text());
    }
    for (input, expected) in
        [("a b", "a\t\nb\ta\n"), ("a c", "a\t\nc\ta\n"), ("a b", "a\t\nb\ta\n")]
    {
        assert_eq!(
            shell(&folder, &format!("echo {input} | mrgraph reverse --work-dir work")).text(),
            expected
        );
    }
}

#[test]
fn a_step_that_was_cut_short_is_done_again() {
    let (folder, job) = (folder(), "mrgraph reverse edges --work-dir work");
    let first = shell(&folder, job).text();
    let again =
        shell(&folder, &format!("for step in work/*/step-1; do echo 1 >$step; done; {job}"));
    assert!(again.text() == first && !again.stderr.contains(KEPT), "{}", again.stderr);
}

#[test]
fn any_damage_to_the_kept_steps_is_noticed_and_redone() {
    let folder = folder();
    // Only long parcels go to the depot, and those of a sparse graph are short.
    shell(&folder, "seq 9000 | awk '{ print $1 % 1999, $1 * $1 % 1997 }' OFS='\t' >>edges").text();
    let expected = shell(&folder, JOB).text();
    // This `sort` fails in step 10, when `step-9` has tickets for the graph and the ranks.
    let stop = format!(
        r#"mkdir bin; printf '#!/bin/sh\n[ "$(cat work/*/journal | wc -l)" -lt 10 ] 2>/dev/null || exit 3\nPATH=${{PATH#*:}} exec sort "$@"\n' >bin/sort
        chmod +x bin/sort; ! PATH=$PWD/bin:$PATH {JOB} --work-dir work && test -s work/*/depot/l-edges* && cp -a work stopped"#
    );
    shell(&folder, &stop).text();
    let edit = |script: &str, file: &str| format!("sed '{script}' {file} >new; cat new >{file}");
    for (damage, kept_steps) in [
        (":".to_owned(), 9),
        ("truncate -s -1 depot/l-edges*".to_owned(), 0),
        ("for file in depot/h-states*; do printf changed 1<>$file; done".to_owned(), 0),
        ("rm -r depot".to_owned(), 0),
        (edit("$s/.$/!/", "step-9"), 0),
        ("rm step-9".to_owned(), 0),
        (edit("s/nodes=[0-9]*/nodes=1500/", "journal"), 0),
        (edit("$d", "journal"), 0),
        (": >journal".to_owned(), 0),
    ] {
        let script = format!("rm -r work; cp -a stopped work; (cd work/mrgraph-*; {damage})");
        let again = shell(&folder, &format!("{script}; {JOB} --work-dir work"));
        assert_eq!(again.text(), expected, "{damage}");
        assert_eq!(again.stderr.matches(KEPT).count(), kept_steps, "{damage}: {}", again.stderr);
        assert_eq!(again.stderr.contains("are damaged"), kept_steps == 0, "{damage}");
    }
}

#[test]
fn another_build_starts_afresh() {
    let folder = folder();
    let job = "mrgraph reverse edges --work-dir work";
    let rebuilt = "mkdir bin; cp \"$MRGRAPH_BIN\"/{mrgraph,reverse-map,reverse-reduce} bin; echo >>bin/mrgraph";
    let outcome = shell(&folder, &format!("{job} && {rebuilt} && bin/{job}"));
    assert!(
        outcome.status == Some(0) && outcome.steps() == 2 && !outcome.stderr.contains(KEPT),
        "{}",
        outcome.stderr
    );
}

#[test]
fn two_runs_at_once_both_finish() {
    let folder = folder();
    let both = format!(
        "{JOB} --work-dir work -o one & {JOB} --work-dir work -o two && wait $! && cat one two"
    );
    assert_eq!(shell(&folder, &both).text(), shell(&folder, JOB).text().repeat(2));
    assert_eq!(entries(folder.path().join("work")).len(), 2);
}

#[test]
fn sort_spills_there() {
    let folder = folder_with(&[(
        "bin/sort",
        b"#!/bin/sh\necho \"$@\" >arguments; PATH=${PATH#*:} exec sort \"$@\"\n",
    )]);
    let script = "chmod +x bin/sort; echo a b | PATH=$PWD/bin:$PATH mrgraph reverse --work-dir work -o out; cat arguments";
    assert!(shell(&folder, script).text().contains("-T work/"));
}

#[test]
fn an_unusable_tmpdir_does_not_stop_the_run() {
    let folder = folder_with(&[("file", b"")]);
    for tmpdir in ["missing", "file", "/proc"] {
        let job =
            format!("echo a b | TMPDIR={tmpdir} mrgraph reverse --plan=disk --output-format=csv");
        assert_eq!(
            shell(&folder, &format!("{job} --work-dir work")).text(),
            "node,list\na,\nb,a\n"
        );
        shell(&folder, &job).assert_fails(1, &["scratch folder", tmpdir]);
    }
    assert_eq!(shell(&folder, "ls -A work | grep -vc ^mrgraph-reverse- || :").text(), "0\n");
}

#[test]
fn the_graph_stays_out_of_sort_and_leaves_no_file() {
    let folder = folder_with(&[(
        "bin/sort",
        b"#!/bin/sh\ntee step | PATH=${PATH#*:} sort \"$@\"; wc -c <step >>sizes; exit 0\n",
    )]);
    // The first step also sends samples of the ids, and the last has the rows.
    let script = "chmod +x bin/sort; seq 50000 | awk '{ print $1, $1 * 7919 % 50021 }' >edges
        PATH=$PWD/bin:$PATH mrgraph pagerank edges --plan rounds --iterations 5 --work-dir work -o out
        find work -name depot; grep -vx ' *0' sizes | sed '1d;$d' | sort -n | tail -1";
    let most_bytes: usize = shell(&folder, script).text().trim().parse().unwrap();
    assert!(most_bytes < 50_000, "{most_bytes}");
}

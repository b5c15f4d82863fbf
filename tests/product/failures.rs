//! Each way to fail, by causing it: one message, no process left, no partial result.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::Arc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group, test_kill_process_group};
use signal_hook::flag::register_conditional_default;
use tempfile::TempDir;

use crate::support::{Outcome, ROOT, binaries, command, entries, folder_with, shell};

/// A folder with an input, an older result, a scratch folder, and our binaries but for one.
struct Bench(TempDir);

impl Bench {
    fn new(program: &str, stand_in: &str) -> Self {
        let edges: String = (0..50_000).map(|node| format!("{node}\t{}\n", node / 2)).collect();
        let script = format!("#!/bin/bash\n{stand_in}\n");
        let folder = folder_with(&[
            ("edges", edges.as_bytes()),
            ("out/result", b"older\n"),
            (&format!("bin/{program}"), script.as_bytes()),
        ]);
        let bin = folder.path().join("bin");
        fs::set_permissions(bin.join(program), fs::Permissions::from_mode(0o755)).unwrap();
        for name in
            ["mrgraph", "reverse-map", "reverse-reduce"].into_iter().filter(|&name| name != program)
        {
            symlink(binaries().join(name), bin.join(name)).unwrap();
        }
        fs::create_dir(folder.path().join("tmp")).unwrap();
        Self(folder)
    }

    fn start(&self, prelude: &str) -> Child {
        let script = format!(
            "{prelude}\nexport PATH=$PWD/bin:$PATH MRGRAPH_BIN=$PWD/bin TMPDIR=$PWD/tmp\nexec '{ROOT}/scripts/reverse.sh' edges -q -o out/result"
        );
        let mut bash = command("bash");
        bash.args(["-c", &script]).current_dir(&self.0).process_group(0);
        bash.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    #[track_caller]
    fn assert_ends_cleanly(&self, job: Child, status: i32, words: &[&str]) {
        let group = Pid::from_child(&job);
        let output = job.wait_with_output().unwrap();
        let outcome = Outcome {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        };
        outcome.assert_fails(status, words);
        assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
        assert!(test_kill_process_group(group).is_err(), "a process is left");
        assert_eq!(fs::read(self.0.path().join("out/result")).unwrap(), b"older\n");
        assert_eq!(
            (entries(self.0.path().join("out")).len(), entries(self.0.path().join("tmp")).len()),
            (1, 0)
        );
    }
}

pub fn await_file(path: &Path) {
    let is_there = (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        path.exists()
    });
    assert!(is_there, "{} never came", path.display());
}

#[test]
fn a_mapper_sort_or_reducer_that_dies() {
    for program in ["reverse-map", "sort", "reverse-reduce"] {
        for (death, word) in
            [("kill -9 $$", "KILL"), ("exit 1", "status 1"), ("exit 3", "status 3")]
        {
            let bench = Bench::new(program, &format!("printf 'a\\tb\\n'; {death}"));
            bench.assert_ends_cleanly(bench.start(""), 1, &[program, word]);
        }
    }
}

#[test]
fn a_disk_that_takes_no_more() {
    let bench = Bench::new("unused", "");
    bench.assert_ends_cleanly(bench.start("ulimit -f 64"), 1, &["scratch folder", "too large"]);
    if Path::new("/dev/full").exists() {
        shell(&bench.0, "mrgraph reverse edges -q >/dev/full").assert_fails(1, &["No space left"]);
        shell(&bench.0, "mrgraph reverse edges -q -o /dev/full")
            .assert_fails(1, &["No space left"]);
    }
}

#[test]
fn ctrl_c_and_kill() {
    // A suite started in the background ignores Ctrl-C, and so would the job. A handler is not inherited.
    register_conditional_default(Signal::INT.as_raw(), Arc::new(true.into())).unwrap();
    for (signal, to_group, status, word) in
        [(Signal::INT, true, 130, "interrupted"), (Signal::TERM, false, 143, "terminated")]
    {
        let bench = Bench::new("sort", ": >started; exec sleep 600");
        let job = bench.start("");
        await_file(&bench.0.path().join("started"));
        (if to_group { kill_process_group } else { kill_process })(Pid::from_child(&job), signal)
            .unwrap();
        bench.assert_ends_cleanly(job, status, &[word]);
    }
}

#[test]
fn a_bad_last_record() {
    let bench = Bench::new("unused", "");
    bench.assert_ends_cleanly(bench.start("echo lonely >>edges"), 1, &["edges, line 50001"]);
    // In a bare pipe, blocks have left before it.
    shell(&bench.0, "reverse-map edges --memory=4K | LC_ALL=C sort | reverse-reduce")
        .assert_fails(1, &["edges, line 50001"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let bench = Bench::new("unused", "");
    for pipe in [
        "mrgraph reverse -q edges",
        "reverse-map edges | LC_ALL=C sort >sorted; reverse-reduce <sorted",
    ] {
        let outcome = shell(&bench.0, &format!("{pipe} | head -n 1"));
        assert_eq!((outcome.text().as_str(), outcome.stderr.as_str()), ("0\t0,1\n", ""));
    }
}

#[test]
fn the_output_may_be_the_input_or_a_link() {
    let folder = folder_with(&[("edges", b"a b\n")]);
    let script = "chmod 600 edges; ln -s edges link; mrgraph reverse edges -o link && test -L link && cat edges && ls -l edges | cut -c 1-10";
    assert_eq!(shell(&folder, script).text(), "a\t\nb\ta\n-rw-------\n");
    shell(&folder, "mrgraph reverse edges -o nowhere/result")
        .assert_fails(1, &["cannot write nowhere/result"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_without_its_script_heeds_only_the_signals_that_are_not_ignored() {
    let folder = folder_with(&[("edges", b"from,to\na,b\n")]);
    let script = "trap '' HUP; exec mrgraph pagerank edges --iterations=1000000000000 -o ranks";
    let mut job = command("bash")
        .args(["-c", script])
        .current_dir(&folder)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The note about the header shows that the job is under way.
    std::io::Read::read_exact(job.stderr.as_mut().unwrap(), &mut [0]).unwrap();
    kill_process(Pid::from_child(&job), Signal::HUP).unwrap();
    std::thread::sleep(Duration::from_millis(100));
    kill_process(Pid::from_child(&job), Signal::TERM).unwrap();
    assert_eq!(job.wait().unwrap().code(), Some(143));
    assert_eq!(entries(&folder).len(), 1);
}

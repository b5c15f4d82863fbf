//! The jobs with each `sort` that is installed, and with one that takes no options.

use std::path::Path;

use crate::support::cases::case;
use crate::support::{Outcome, command, folder_with, shell};

/// Runs jobs with the folder's `bin` first on PATH.
fn check(folder: &Path, is_bounded: bool) {
    for (job, plan) in
        [("pagerank", "memory"), ("sssp", "rounds"), ("triangles", "rounds"), ("dedup", "auto")]
    {
        let case = case(job, 1, 3);
        let script = r#"PATH=$PWD/bin:$PATH; mrgraph "$@""#;
        let arguments = case.with(&format!("--plan={plan}"));
        let outcome = Outcome::of(
            command("bash").args(["-c", script, "-"]).args(arguments).current_dir(folder),
            &case.input,
        );
        case.check(&outcome.text());
        assert_eq!(
            outcome.stderr.contains("may hold a whole step"),
            plan == "rounds" && !is_bounded,
            "{}",
            outcome.stderr
        );
    }
    let with_sort = |input: &str, job: &str| {
        shell(folder, &format!("{input} | PATH=$PWD/bin:$PATH mrgraph {job}"))
    };
    assert_eq!(with_sort(r"printf 'b\0x\nb\nb\0x\n'", "dedup").text(), "b\nb\0x\n");
    // This result is cut into pieces on its way through `sort`.
    let letters = "語".repeat(50);
    let degrees = with_sort(&format!("seq 9000 | sed 's/.*/{letters}& hub/'"), "degrees").text();
    assert_eq!(degrees.matches(&letters).count(), 9000);
}

#[test]
fn a_sort_without_options_will_do() {
    let folder = folder_with(&[(
        "bin/sort",
        b"#!/bin/sh\n[ $# = 0 ] || exit 2\nPATH=${PATH#*:} exec sort\n",
    )]);
    shell(&folder, "chmod +x bin/sort").text();
    check(folder.path(), false);
}

/// Puts all the tools of such a program in the place of the usual ones, if it is installed.
fn check_toolbox(program: &str, list: &str, is_bounded: bool) {
    let folder = folder_with(&[]);
    let script = format!(
        r#"box=$(type -P {program}) && mkdir bin && for tool in $({program} {list} | tr -d '['); do ln -sf "$box" "bin/$tool"; done && bin/sort </dev/null"#
    );
    if shell(&folder, &script).status == Some(0) {
        check(folder.path(), is_bounded);
    } else {
        assert!(std::env::var_os("MRGRAPH_TEST_ALL_SORTS").is_none(), "{program} is missing");
    }
}

#[test]
fn busybox_will_do() {
    check_toolbox("busybox", "--list", false);
}

#[test]
fn uutils_will_do() {
    check_toolbox("coreutils", r"--help | tail -n +6 | tr -s ', ' '\n' | grep -x '[a-z]*'", true);
}

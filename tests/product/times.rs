//! The times that `arrival` reads and prints.

use crate::support::plans::PLANS;
use crate::support::{ROOT, folder_with, run, shell};

const PAYMENTS: &str = "samples/payments.csv --columns payer,payee,day";
const ARRIVALS: &str =
    "ann\t2024-02-20\nbob\t2024-03-01\ncy\t2024-03-02\ndee\tinf\neve\t2024-03-06\n";

#[test]
fn a_time_is_printed_in_its_kind() {
    for (written, printed) in [
        ("1.50", "1.5"),
        ("1709251200", "1709251200"),
        ("2024-02-29", "2024-02-29"),
        ("1969-12-31", "1969-12-31"),
        ("2024-02-29T23:59:58", "2024-02-29T23:59:58"),
        ("2024-03-01T00:30:00+01:00", "2024-02-29T23:30:00Z"),
    ] {
        let rows = run("arrival --source=a", format!("a\tb\t{written}\n")).text();
        assert_eq!(rows, format!("a\t{printed}\nb\t{printed}\n"));
    }
}

#[test]
fn what_is_no_time_is_refused() {
    for time in ["2023-02-29", "03/04/2024", "soon", "1709251200000000001"] {
        run("arrival --source=a --no-header", format!("a\tb\t{time}\n"))
            .assert_fails(1, &["line 1", time]);
    }
    run("arrival --source=a", "a b 2024-01-01\nb c 7\n").assert_fails(1, &["line 2", "not a date"]);
    run("arrival --source=a --after=soon", "a b 1\n").assert_fails(2, &["--after"]);
    assert_ne!(run("arrival --source=a --after=2024-01-01", "a b 1\n").status, Some(0));
    assert_ne!(run("arrival --source=a", "a b\n").status, Some(0));
}

#[test]
fn a_prepared_graph_keeps_its_dates() {
    let folder = folder_with(&[]);
    let graph = folder.path().join("graph").display().to_string();
    shell(ROOT, &format!("mrgraph prepare {PAYMENTS} --times -o {graph}")).text();
    // The fixture must never be made again: it stands for the files that users have.
    for input in [PAYMENTS, &graph, "tests/fixtures/version-2.mrg"] {
        for plan in PLANS {
            let line = format!("mrgraph arrival {input} --source ann --plan {plan}");
            assert_eq!(shell(ROOT, &line).text(), ARRIVALS, "{line}");
        }
    }
    shell(&folder, "mrgraph sssp graph --source ann").assert_fails(1, &["dates"]);
    assert_eq!(
        shell(&folder, "mrgraph bfs graph --source ann --target dee").text(),
        "dee\t3\tann,bob,cy,dee\n"
    );
}

//! The chances of node2vec's steps.

use itertools::Itertools;

use crate::support::run;

/// After s and m, a walk may go back, to a neighbour of s, or further off.
#[test]
fn steps_are_as_likely_as_their_biased_weights() {
    let edges = "s m 1000\ns near 1\nm s 1\nm near 2\nm far 3\nnear s 1\nfar s 1\n";
    for (options, weights) in [
        ("--p=0.5 --q=4", [2.0, 1.0, 0.25]),
        ("--weighted --p=4 --q=0.5", [0.25, 2.0, 6.0]),
        // Nearly every plain step is refused here.
        ("--weighted --p=1000 --q=1000", [0.001, 2.0, 0.003]),
    ] {
        let line = format!("walks --count=20000 --length=3 {options}");
        let rows = run(&line, edges).text();
        assert!(
            rows.lines().is_sorted() && rows == run(&format!("{line} --plan=disk"), edges).text()
        );
        let ends = rows.lines().filter_map(|row| row.strip_prefix("s,m,")).counts();
        let (walks, all) = (ends.values().sum::<usize>() as f64, weights.iter().sum::<f64>());
        for (end, weight) in ["s", "near", "far"].into_iter().zip(weights) {
            let (found, expected) = (*ends.get(end).unwrap_or(&0) as f64, walks * weight / all);
            assert!((found - expected).abs() < 4.0 * expected.sqrt(), "{options}: {ends:?}");
        }
    }
}

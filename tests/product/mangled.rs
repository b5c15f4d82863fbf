//! Mangled input gets an error or an answer from every reader and reducer, never a panic.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::codecs::packed;
use crate::forms::saved_edge_lists;
use crate::parquet::fixtures;
use crate::simulator::Cluster;
use crate::support::cases::case;
use crate::support::{Outcome, ROOT, command, folder_with, jobs, run, shell};
use crate::tables::TABLES;

fn mangled(text: &[u8], random: &mut Rng) -> Vec<u8> {
    const PIECES: [&[u8]; 16] = [
        b"\t",
        b"\n",
        b"\r",
        b"\"",
        b",",
        b" ",
        b"\0",
        b"\xff",
        b"\x1f",
        b"-",
        b"0",
        b"#",
        b": ",
        b"inf",
        b"18446744073709551615",
        b"1e308",
    ];
    let mut text = text.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=text.len());
        let end = text.len().min(at + [0, 1, 1, 9][random.usize(..4)]);
        match random.u8(..8) {
            0 => text.truncate(at),
            1 | 2 => _ = text.drain(at..end),
            _ => _ = text.splice(at..end, PIECES[random.usize(..PIECES.len())].iter().copied()),
        }
    }
    text
}

#[track_caller]
fn assert_orderly(outcome: &Outcome, input: &[u8]) {
    let is_orderly = outcome.status == Some(0)
        || (outcome.status == Some(1) && outcome.stderr.contains("mrgraph: "));
    assert!(is_orderly, "{:?} {} on \"{}\"", outcome.status, outcome.stderr, input.escape_ascii());
}

#[test]
fn every_step_survives_mangled_records() {
    let random = &mut Rng::with_seed(4);
    let mut reached = BTreeSet::new();
    let runs = [
        (0, "--plan=memory"),
        (1, "--plan=disk"),
        (0, "--plan=rounds --memory=4K"),
        (1, "--plan=rounds --memory=4K"),
        (6, "--plan=rounds --memory=4K"),
    ];
    let of_every_job = jobs().into_iter().cartesian_product(runs);
    let others = [
        ("pagerank".to_owned(), (8, "--plan=rounds --top=3")),
        ("triangles".to_owned(), (4, "--plan=rounds")),
    ];
    for (job, (variant, options)) in of_every_job.chain(others) {
        let case = case(&job, variant, 5);
        let mut cluster = Cluster::new(6);
        cluster.run(&case.with(options), &case.input);
        let by_size = cluster.calls.iter().sorted_by_key(|call| Reverse(call.input.len()));
        for call in by_size.unique_by(|&call| (&call.program, call.stage())) {
            reached.insert(call.stage().to_owned());
            for _ in 0..5 {
                let input = mangled(&call.input, random);
                assert_orderly(
                    &Outcome::of(command(&call.program).args(&call.options), &input),
                    &input,
                );
            }
        }
    }
    assert_eq!(reached, stages_in_scripts());
}

fn stages_in_scripts() -> BTreeSet<String> {
    let lines = r"grep -hv '^ *#' scripts/*.sh scripts/chains/*.sh";
    let stages = r"grep -oE 'step( --[a-z-]+)? [a-z]+' | sed 's/.* //'";
    shell(ROOT, &format!("{lines} | {stages}")).text().lines().map(str::to_owned).collect()
}

#[test]
fn every_reader_survives_mangled_files() {
    let random = &mut Rng::with_seed(5);
    let others = [
        ("reverse-map --format=adjacency", "1\t2,\"4,5\"\n1: 2, 4\nA -> [B C D]\n1 2 4\n"),
        ("count-items-map --delimiter=/", "Heat/Pacino, Al/\"De Niro\"\nUp/\n"),
        ("max-weight-map --format=matrix", ",a,b\na,0,1.5\nb,2,0\n"),
        (
            "max-weight-map",
            "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 3 1\n",
        ),
        ("max-weight-map", "c roads\np sp 3 2\na 1 2 7\na 2 3 9\n"),
        (
            "top-purchases-map --year=2016",
            "user;product;price;time\nann;tea;2,5;4 Mar 2016\nbo;jam;3;1451606400\n",
        ),
    ];
    let edge_lists = saved_edge_lists()
        .into_iter()
        .map(|(_, options, bytes)| (format!("max-weight-map {options}"), bytes));
    for (line, bytes) in edge_lists
        .chain(others.into_iter().flat_map(|(line, text)| vec![(line.to_owned(), text.into()); 5]))
    {
        let words = line.split_whitespace().collect_vec();
        for _ in 0..15 {
            let input = mangled(&bytes, random);
            // Nodes that a mangled header declares exist, however many they are.
            if !input.windows(12).any(|digits| digits.iter().all(u8::is_ascii_digit)) {
                assert_orderly(&Outcome::of(command(words[0]).args(&words[1..]), &input), &input);
            }
        }
    }
}

#[test]
fn every_reader_of_tables_and_codecs_survives_mangled_files() {
    let random = &mut Rng::with_seed(7);
    let metis = ("--format=metis", "3 2 011\n9 2 5\n9 1 5 3 7\n9 2 7\n");
    let texts =
        TABLES.into_iter().chain([metis]).map(|(options, text)| (options, "input", text.into()));
    let packed = packed("x\ty\t2.5\ny\tz\t1\n").into_iter().map(|(name, bytes)| ("", name, bytes));
    let parquet =
        ["snappy", "zstd", "gzip"].into_iter().flat_map(fixtures).map(|bytes| ("", "input", bytes));
    for (options, name, bytes) in texts.chain(packed).chain(parquet) {
        for round in 0..20 {
            let mut input = mangled(&bytes, random);
            // A change of length would seldom get past the offsets in a binary file.
            if round % 2 == 1 {
                input.clone_from(&bytes);
                input[random.usize(..bytes.len())] = random.u8(..);
            }
            let folder = folder_with(&[(name, &input)]);
            let job = if round % 5 == 0 { "inspect" } else { "max-weight" };
            let line = format!("{job} {options} {}", folder.path().join(name).display());
            assert_orderly(&run(&line, ""), &input);
        }
    }
}

#[test]
fn the_fast_path_reads_a_mangled_line_as_the_careful_one_does() {
    let random = &mut Rng::with_seed(6);
    for separator in ["\t", " ", ",", ";"] {
        let plain = format!("ann{separator}bo{separator}15\n");
        let lines = (0..400)
            .map(|_| [mangled(plain.trim_end().as_bytes(), random), b"\n".to_vec()].concat())
            .concat();
        let rows = |head: &str| {
            let outcome = run(
                "max-weight --skip-bad --undirected",
                [head.repeat(9000).as_bytes(), &lines].concat(),
            );
            (
                outcome.text(),
                outcome
                    .stderr
                    .lines()
                    .find(|line| line.contains("records skipped"))
                    .unwrap()
                    .to_owned(),
            )
        };
        // A head of another width has the same form, but no mangled line matches its pattern.
        assert_eq!(
            rows(&plain),
            rows(&plain.replace('\n', &format!("{0}x{0}x{0}x{0}x{0}x\n", separator))),
            "{separator:?}"
        );
    }
}

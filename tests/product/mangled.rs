//! Mangled input never makes a reader or a reducer panic. A mangled file gets an error, or the
//! answer for what it now says.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;

use crate::codecs::packed;
use crate::forms::saved_edge_lists;
use crate::parquet::{fixture, fixtures};
use crate::simulator::Cluster;
use crate::support::cases::case;
use crate::support::plans::has_rounds;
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
    const CYCLIC: &str = "--plan=rounds --undirected";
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
        ("toposort".to_owned(), (0, CYCLIC)),
    ];
    for (job, (variant, options)) in of_every_job.chain(others) {
        let case = case(&job, variant, 5);
        if options.contains("rounds") && !has_rounds(&case.line()) {
            continue;
        }
        let mut cluster = Cluster::new(6);
        let outcome = cluster.try_run(&case.with(options), &case.input);
        assert_eq!(outcome.is_err(), options == CYCLIC, "{job}");
        let by_size = cluster.calls.iter().sorted_by_key(|call| Reverse(call.input.len()));
        for call in by_size.unique_by(|&call| (&call.program, call.stage())) {
            // The stages of a job's part have its name before theirs.
            reached.extend(call.stage().rsplit('/').next().map(str::to_owned));
            for _ in 0..3 {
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
    let stages = r"grep -oE 'step( --[a-z-]+)? [a-z][a-z-]*' | sed 's/.* //'";
    shell(ROOT, &format!("{lines} | {stages}")).text().lines().map(str::to_owned).collect()
}

/// Runs the job on the file. Returns its rows, or `None` if it fails in an orderly way.
#[track_caller]
fn answer(line: &str, name: &str, input: &[u8]) -> Option<String> {
    let folder = folder_with(&[(name, input)]);
    let outcome = run(&format!("{line} {}", folder.path().join(name).display()), "");
    assert_orderly(&outcome, input);
    assert!(outcome.status == Some(0) || outcome.stdout.is_empty(), "a partial result");
    (outcome.status == Some(0)).then(|| outcome.text())
}

/// Nodes that a mangled header declares exist, however many they are.
fn may_declare_many(input: &[u8]) -> bool {
    input.windows(12).any(|digits| digits.iter().all(u8::is_ascii_digit))
}

/// Damage may change the dialect itself, so no one reading is right here. But no id is made up.
#[test]
fn a_mangled_file_of_any_dialect_gives_only_ids_that_it_holds() {
    let random = &mut Rng::with_seed(5);
    let others = [
        ("reverse --format=adjacency", "1\t2,\"4,5\"\n1: 2, 4\nA -> [B C D]\n1 2 4\n"),
        ("count-items --delimiter=/", "Heat/Pacino, Al/\"De Niro\"\nUp/\n"),
        ("max-weight --format=matrix", ",a,b\na,0,1.5\nb,2,0\n"),
        ("max-weight --format=metis", "3 2 011\n9 2 5\n9 1 5 3 7\n9 2 7\n"),
        ("max-weight", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 3 1\n"),
        ("max-weight", "c roads\np sp 3 2\na 1 2 7\na 2 3 9\n"),
        (
            "top-purchases --year=2016",
            "user;product;price;time\nann;tea;2,5;4 Mar 2016\nbo;jam;3;1451606400\n",
        ),
    ];
    let others = others.map(|(line, text)| (line.to_owned(), text.into(), 60));
    let edge_lists = saved_edge_lists().into_iter().map(|(_, options, bytes)| (options, bytes));
    let tables = TABLES.map(|(options, text)| (options, text.into()));
    let tables = edge_lists.chain(tables);
    let tables = tables.map(|(options, bytes)| (format!("max-weight {options}"), bytes, 15));
    let mut checked = 0;
    for (line, bytes, rounds) in tables.chain(others) {
        // In other files, the ids are not spelt as they are in the result.
        let is_literal = str::from_utf8(&bytes).is_ok_and(|text| !text.contains('\\'));
        for round in 0..rounds {
            let input = mangled(&bytes, random);
            if may_declare_many(&input) {
                continue;
            } else if round % 5 == 0 {
                let options = line.split(' ').skip(1).filter(|word| !word.starts_with("--year"));
                assert_orderly(&run(&format!("inspect {}", options.format(" ")), &input), &input);
            }
            let text = String::from_utf8_lossy(&input).replace('"', "");
            for row in answer(&line, "input", &input).iter().flat_map(|rows| rows.lines()) {
                let id = row.split('\t').next().unwrap().replace('"', "");
                assert!(!is_literal || text.contains(&id), "{line}: {row:?} from {text:?}");
                checked += usize::from(is_literal);
            }
        }
    }
    assert!(checked > 300, "only {checked} rows were checked");
}

/// The source and the weight of a line, by a plain reading of its format.
type Reader = fn(&str) -> Option<(String, f64)>;

fn delimited(line: &str, delimiter: char) -> Option<(String, f64)> {
    let mut cells = line.split(delimiter).map(|cell| cell.trim_matches([' ', '\t']));
    let [source, target, weight] = cells.next_array()?;
    let is_edge = !source.is_empty() && !target.is_empty();
    Some((source.to_owned(), weight.parse().ok().filter(|_| is_edge)?))
}

fn numbered<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<(String, f64)> {
    let [source, target, weight] = words.next_array()?;
    let node = |word: &str| word.parse().ok().filter(|node: &u8| (1..=20).contains(node));
    Some((node(target).and(node(source))?.to_string(), weight.parse().ok()?))
}

fn json(line: &str) -> Option<(String, f64)> {
    let edge: serde_json::Value = serde_json::from_str(line).ok()?;
    edge.get("dst")?;
    Some((edge["src"].as_str()?.to_owned(), edge["more"]["weight"].as_f64()?))
}

fn heaviest(edges: impl IntoIterator<Item = (String, f64)>) -> BTreeMap<String, f64> {
    edges.into_iter().sorted_by(|a, b| a.1.total_cmp(&b.1)).collect()
}

#[test]
fn a_mangled_line_is_refused_or_read_as_a_plain_reader_reads_it() {
    let random = &mut Rng::with_seed(8);
    let formats: [(&str, &str, &str, Reader); 6] = [
        ("--delimiter=tab --no-quotes", "", "S\t12\tW", |line| delimited(line, '\t')),
        ("--no-quotes", "src,dst,weight\n", "S,12,W", |line| delimited(line, ',')),
        ("--no-quotes", "src|dst|weight\n", "S|12|W", |line| delimited(line, '|')),
        ("", "%%MatrixMarket matrix coordinate real general\n20 20 20\n", "S 12 W", |line| {
            numbered(line.split_whitespace())
        }),
        ("", "p sp 20 20\n", "a S 12 W", |line| {
            numbered(line.trim_start().strip_prefix('a')?.split_whitespace())
        }),
        ("", "", r#"{"src":"S","dst":"12","more":{"weight":W}}"#, json),
    ];
    for (options, header, template, read) in formats {
        let line = |node: u32| {
            template.replace('S', &node.to_string()).replace('W', &format!("{}.25", node * 7))
                + "\n"
        };
        let mut answers = 0;
        for _ in 0..80 {
            let last = mangled(line(20).as_bytes(), random);
            let body = [(1..20).map(line).collect::<String>().into_bytes(), last.clone()].concat();
            let input = [header.as_bytes(), &body].concat();
            let Some(rows) = answer(&format!("max-weight {options}"), "input", &input) else {
                continue;
            };
            let body = String::from_utf8_lossy(&body);
            let is_data = |line: &&str| {
                !line.trim_matches([' ', '\t', ',', '|']).is_empty()
                    && !line.trim_start().starts_with('#')
            };
            let edges = body.split(['\n', '\r']).filter(is_data).map(read);
            let found = rows.lines().map(|row| row.split_once('\t').unwrap());
            let found = found.map(|(id, weight)| (id.to_owned(), weight.parse().unwrap()));
            let expected = edges.collect::<Option<Vec<_>>>().map(heaviest);
            assert_eq!(Some(found.collect()), expected, "{}", last.escape_ascii());
            answers += 1;
        }
        assert!(answers > 0, "every mangled {template:?} was refused");
    }
}

/// A change of length would seldom get past the offsets in a binary file, so half keep theirs.
fn mangled_binary(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    changed[random.usize(..bytes.len())] = random.u8(..);
    if random.bool() { changed } else { mangled(bytes, random) }
}

#[test]
fn a_mangled_file_with_checksums_is_refused_or_gives_the_original_result() {
    let random = &mut Rng::with_seed(7);
    let packed = packed("Zoë\tbo\t1.5\nbo\tcy\t1200.25\ncy\t7\t3\n");
    let parquet = vec![("input", fixture("pyarrow-checksums")); 8];
    for (name, bytes) in packed.into_iter().chain(parquet) {
        for _ in 0..30 {
            let input = mangled_binary(&bytes, random);
            if let Some(rows) = answer("max-weight", name, &input).filter(|_| !input.is_empty()) {
                assert_eq!(rows, "Zoë\t1.5\nbo\t1200.25\ncy\t3\n", "{}", input.escape_ascii());
            }
        }
    }
}

/// Without checksums, damage may change a value. But it cannot add or drop a row.
#[test]
fn mangled_parquet_is_refused_or_keeps_its_four_rows() {
    let random = &mut Rng::with_seed(9);
    for bytes in ["snappy", "zstd", "gzip"].into_iter().flat_map(fixtures) {
        for _ in 0..30 {
            let input = mangled_binary(&bytes, random);
            assert_orderly(&run("inspect", &input), &input);
            if let Some(rows) = answer("degrees", "input", &input).filter(|_| !input.is_empty()) {
                let degrees = rows.lines().map(|row| row.split('\t').nth(1).unwrap());
                let edges: u32 = degrees.map(|degree| degree.parse::<u32>().unwrap()).sum();
                assert_eq!(edges, 4, "{}", input.escape_ascii());
            }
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

//! The options that a warning or a refusal offers, pasted from its text, give the right answer.

use crate::support::{Outcome, folder_with, run, shell};

fn job(line: &str, text: &str) -> Outcome {
    shell(&folder_with(&[("input", text.as_bytes())]), &format!("mrgraph {line} input"))
}

/// Each option that a message names, with its value, as it would be typed.
fn offers(message: &str) -> Vec<String> {
    let words: Vec<_> =
        message.split_whitespace().map(|word| word.trim_end_matches([',', ';'])).collect();
    let offer = |at: usize| match words[at] {
        "--columns" | "--format" | "--delimiter" | "--null" | "--prefix" | "--encoding" => {
            words[at..].iter().take(2).copied().collect::<Vec<_>>().join(" ")
        }
        flag => flag.to_owned(),
    };
    (0..words.len())
        .filter(|&at| words[at].len() > 2 && words[at].starts_with("--"))
        .map(offer)
        .collect()
}

/// Runs the job with each of the first offers, which must give these rows and end the doubt.
#[track_caller]
fn follow(message: &str, line: &str, text: &str, results: &[&str]) {
    let offers = offers(message);
    assert!(offers.len() >= results.len(), "{message}");
    for (offer, rows) in offers.iter().zip(results) {
        let outcome = job(&format!("{line} --strict {offer}"), text);
        assert_eq!(outcome.status, Some(0), "{offer}, after {message}: {}", outcome.stderr);
        assert_eq!(outcome.rows(), *rows, "{offer}, after {message}");
    }
}

#[track_caller]
fn assert_warns(line: &str, text: &str, as_it_stands: &str, results: &[&str]) {
    let outcome = job(line, text);
    let warning = outcome.warning().unwrap_or_else(|| panic!("no warning: {}", outcome.stderr));
    assert_eq!(outcome.rows(), as_it_stands);
    job(&format!("{line} --strict"), text).assert_fails(1, &[&offers(warning)[0]]);
    assert_eq!(job(&format!("{line} --quiet"), text).stderr, "");
    assert_eq!(job(&format!("{line} --strict --format edges"), text).rows(), as_it_stands);
    follow(warning, line, text, results);
}

#[test]
fn comments_that_look_like_rows() {
    assert_warns("adjacency", "x,#go\n#go,y\n", "\"#go\"> x>#go", &["\"#go\">y x>#go y>"]);
    assert_warns("adjacency", "#go\t#up\n%5\t#go\n", "", &["\"#go\">#up \"#up\"> \"%5\">#go"]);
}

#[test]
fn missing_values() {
    assert_warns("adjacency", "x\t\\N\n\\N\ty\nx\tz\n", "\\N>y x>\\N,z y> z>", &["x>z y> z>"]);
    assert_warns("adjacency", "x,NULL\ny,z\n", "NULL> x>NULL y>z z>", &["x> y>z z>"]);
    assert_eq!(run("adjacency --null=NA --null=?", "x,y\nz,NA\n?,w\n").rows(), "w> x>y y> z>");
}

#[test]
fn evidence_far_from_the_start() {
    let start = "x\ty\n".repeat(60_000);
    assert_warns("adjacency", &format!("{start}y\tNULL\n"), "NULL> x>y y>NULL", &["x>y y>"]);
    assert_warns("adjacency", &format!("{start}#go\tx\n"), "x>y y>", &["\"#go\">x x>y y>"]);
}

#[test]
fn ids_written_as_floats() {
    assert_warns("degrees --histogram --undirected", "1,2.0\n2,3.0\n", "1>4", &["1>2 2>1"]);
    assert_eq!(run("adjacency --numeric-ids", "007,1e1\n10.00,+7\n").rows(), "10>7 7>10");
    run("adjacency --numeric-ids", "1,2\n2,2.5\n").assert_fails(1, &["line 2", "2.5"]);
}

#[test]
fn undirected_edges_in_a_job_where_direction_counts() {
    for text in ["Source,Target,Type\n1,2,Undirected\n", "% sym unweighted\n1 2\n"] {
        assert_warns("adjacency", text, "1>2 2>", &["1>2 2>1"]);
        assert_eq!(run("components", text).warning(), None);
    }
}

#[test]
fn triples() {
    let text = "x\tlikes\ty\ny\tlikes\tz\nz\tlikes\tx\n";
    assert_warns("adjacency", text, "likes> x>likes y>likes z>likes", &["x>y y>z z>x"]);
}

#[test]
fn a_table_without_a_header_whose_ends_come_later() {
    let table = |row: fn(usize, usize) -> String| -> String {
        (0..20).map(|stop| row(stop, (stop + 1) % 20)).collect()
    };
    let routes = table(|from, to| format!("line,7,s{from},{from},s{to},{to}\n"));
    assert_warns("degrees --histogram --undirected", &routes, "1>2", &["2>20"]);

    for clean in [
        table(|from, to| format!("{from},{to},s{from},s{to}\n")),
        table(|from, to| format!("u{from},v{to},{from},{to}\n")),
        table(|from, to| format!("u{from},v{to},2024-05-{:02},2024-05-{:02}\n", from + 1, to + 1)),
        table(|from, to| format!("u{from},v{to},kind{},kind{}\n", from % 3, to % 3)),
        table(|from, to| format!("u{from},v{to},s{from},s{from}\n")),
    ] {
        assert_eq!(job("degrees", &clean).warning(), None, "{clean}");
    }
}

#[test]
fn ragged_rows_of_numbers() {
    let results = ["1>3 2>1,3,4 3> 4>2"];
    assert_warns("adjacency", "2 1 3 4\n1 3\n4 2\n", "1>3 2>1 3> 4>2", &results);
    let metis = "4 4\n2 3 4\n1 3\n1 2\n1\n";
    let message = job("adjacency", metis).stderr;
    let offer = offers(&message).into_iter().find(|offer| offer.contains("metis")).expect(&message);
    assert_eq!(
        job(&format!("adjacency --strict {offer}"), metis).rows(),
        "1>2,3,4 2>1,3 3>1,2 4>1"
    );
}

#[test]
fn a_title_that_could_be_edges() {
    let results = ["1>2 2> from>to to> x>y y>"];
    assert_warns("adjacency", "x,y\nfrom,to\n1,2\n", "1>2 2>", &results);
}

#[test]
fn two_sides_that_share_numbers() {
    assert_warns("adjacency", "% bip unweighted\n1 1\n2 1\n", "1>1 2>1", &["a1>b1 a2>b1 b1>"]);
}

#[test]
fn warnings_whose_option_the_user_completes() {
    for (line, text, settled) in [
        ("pagerank --weighted", "x y\n", "pagerank"),
        ("reverse --header", "who,whom,why,how\nx,y,p,q\n", "reverse --header --columns=1,2"),
        ("reverse --header", "memo,caller,callee\np,x,y\n", "reverse --header --columns=2,3"),
    ] {
        let outcome = run(line, text);
        assert!(outcome.warning().is_some_and(|text| text.contains("--columns")), "{outcome:?}");
        run(&format!("{line} --strict"), text).assert_fails(1, &["--columns"]);
        run(&format!("{settled} --strict"), text).text();
    }
}

#[test]
fn each_offer_in_a_refusal_works() {
    let late_weight = "x\ty\n".repeat(50_000) + "y\tz\t5\n";
    let refusals: &[(&str, &str, &[&str])] = &[
        ("adjacency", "from_city,to_city,from_land,to_land\np,q,x,y\n", &["p>q q>", "x>y y>"]),
        ("sssp --source=x", "source,target,km,toll\nx,y,5,7\n", &["x>0 y>5", "x>0 y>7", "x>0 y>1"]),
        ("max-weight", "x;y;1.200\nx;z;950\n", &["x>1200", "x>950"]),
        ("adjacency", "x\0 \0y\0\n\0y\0 \0z\0\n\0", &["x>y y>z z>"]),
        ("max-weight", "km,caller,callee\n5,x,y\n", &["x>5"]),
        ("sssp --source=x", &late_weight, &["x>0 y>1 z>2"]),
        ("adjacency", "x -> y\ny -> z\n", &["x>y y>z z>"]),
        ("adjacency", "x -- y\ny -- z\n", &["x>y y>z z>"]),
        ("adjacency", "1: 2, 3\n2: 3\n", &["1>2,3 2>3 3>"]),
        ("adjacency", "1\t2,3\n2\t3\n", &["1>2,3 2>3 3>"]),
        ("adjacency", "x\ty\t\"one\nz w\"\n", &["w\"> x>y y> z>\"w\"\"\""]),
        ("adjacency", "1 2\t3\n", &["1>2 2>"]),
        ("max-weight", "x\ty\t1,5\n", &["x>1.5"]),
        ("max-weight", "0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n", &["1>1 2>1 3>1 4>1"]),
    ];
    for (line, text, results) in refusals {
        let outcome = job(line, text);
        outcome.assert_fails(1, &[]);
        follow(outcome.stderr.lines().last().unwrap(), line, text, results);
    }
}

#[test]
fn a_header_without_a_pair_is_settled_either_way() {
    for (text, offer, rows) in [
        ("who,whom\n1,2\n2,3\n", "--header", "1>2 2>3 3>"),
        ("Trade in 2016\n1 2\n2 3\n", "--header", "1>2 2>3 3>"),
        ("who,whom\n1,2\n2,3\n", "--no-header", "1>2 2>3 3> who>whom whom>"),
    ] {
        job("adjacency", text).assert_fails(1, &[offer]);
        follow(offer, "adjacency", text, &[rows]);
    }
}

#[test]
fn a_header_without_a_pair_may_number_two_kinds_of_thing() {
    let text = "userId,movieId\n1,2\n2,1\n";
    let message = job("adjacency", text).stderr;
    let prefix = &message[message.find("--prefix").expect(&message)..];
    follow(prefix, "adjacency --header", text, &["a1>b2 a2>b1 b1> b2>"]);
    assert!(!job("adjacency", "who,whom,age\nx,y,1\ny,z,2\n").stderr.contains("--prefix"));
}

#[test]
fn the_filter_for_an_unknown_dimacs_file_works() {
    let folder = folder_with(&[("input", b"c a path\np tw 3 2\n1 2\n2 3\n")]);
    let message = shell(&folder, "mrgraph adjacency input").stderr;
    let filter = &message[message.find("grep").expect(&message)..].trim_end();
    assert_eq!(shell(&folder, &format!("{filter} input | mrgraph adjacency")).rows(), "1>2 2>3 3>");
}

/// Short ids, long ids and quoted ids each have a reader of their own.
#[test]
fn the_options_that_change_ids_hold_for_every_kind_of_line() {
    let lines = "1,2\nNA,3\n007,12345678\n1234567890,NA\n\"4\",05\n2,1234567890\n".repeat(200);
    let job = "adjacency --no-header --null=NA --numeric-ids";
    assert_eq!(
        run(job, &lines).rows(),
        "1>2 12345678> 1234567890> 2>1234567890 3> 4>5 5> 7>12345678"
    );
    assert_eq!(
        run(&format!("{job} --prefix=u,é"), &lines).rows(),
        "u1>é2 u1234567890> u2>é1234567890 u4>é5 u7>é12345678 é12345678> é1234567890> é2> é3> é5>"
    );
    assert_eq!(
        run("adjacency --prefix=u,film", "1,2\n1234567,12345\n".repeat(9)).rows(),
        "film12345> film2> u1>film2 u1234567>film12345"
    );
}

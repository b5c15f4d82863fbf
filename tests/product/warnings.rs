//! Files that could be read in two ways: refused, noted, or settled by an option.

use crate::support::{folder_with, run, shell};

#[test]
fn what_only_looks_like_a_header_or_a_list() {
    for (text, expected) in [
        ("user1 user2\nuser2 user3\n", "user1\tuser2\nuser2\tuser3\nuser3\t\n"),
        ("node1 node2\n", "node1\tnode2\nnode2\t\n"),
        ("node2,node1\na,b\n", "a\t\nb\ta\n"),
        ("id,Source Name,target_name\n1,a,b\n", "a\tb\nb\t\n"),
        ("x y\n1 2\n2 1\n", "1\t2\n2\t1\nx\ty\ny\t\n"),
        ("from to\n7 8 x\n8 7 y\n", "7\t8\n8\t7\n"),
        ("source,target,weight\ntarget,source,5\n", "source\t\ntarget\tsource\n"),
        ("A,B\n1,2\n2,1\n", "1\t2\n2\t1\n"),
        ("(0, 1)\t(1, 1)\n", "(0, 1)\t\"(1, 1)\"\n(1, 1)\t\n"),
        ("1 2 red,blue\n", "1\t2\n2\t\n"),
        ("1 2 {'weight': 3, 'kind': 'x'}\n", "1\t2\n2\t\n"),
    ] {
        assert_eq!(run("adjacency", text).text(), expected);
    }
    let folder = folder_with(&[("nodes", b"a\nb\tBo\n")]);
    shell(&folder, "mrgraph degrees --nodes nodes")
        .assert_fails(1, &["nodes, line 2", "one id a line"]);
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    for (line, text, words) in [
        ("reverse", &b"1 2\t3\n"[..], ["line 1", "--delimiter"]),
        ("reverse", b"1\t2,3\n2\t3\n", ["line 1", "--format adjacency"]),
        ("reverse", b"1 2,3\n2 3,4,5\n", ["line 1", "--format adjacency"]),
        ("reverse", b"1: 2, 3\n", ["line 1", "--format adjacency"]),
        ("reverse", b"1,2 3,4\n", ["line 1", "--delimiter"]),
        ("reverse", b"a/b\n", ["line 1", "--delimiter"]),
        ("reverse", b"a,b,x;y\n", ["line 1", "--delimiter"]),
        ("reverse", b"who,whom\n1,2\n2,3\n", ["line 1", "--header"]),
        ("reverse", format!("P,Q\n{}", "1,2\n".repeat(20)).as_bytes(), ["line 1", "--header"]),
        ("reverse", "起点,终点\n1,2\n2,3\n".as_bytes(), ["line 1", "--header"]),
        ("reverse", b"Trade in 2016\n1 2\n2 3\n", ["line 1", "--header"]),
        ("reverse", b"from\tto\n1\t10\t20\n2\t20\t30\n", ["line 1", "--columns"]),
        ("reverse", b"\"from\" \"to\"\n\"7\" \"a\" \"b\"\n", ["line 1", "--columns"]),
        ("reverse", b"source target\nNew York Oslo\nOslo Bergen\n", ["line 2", "quote"]),
        ("reverse", b"Source,Target\na,b\ntarget,source\n", ["line 3", "header"]),
        ("reverse", b"source,target\na,b\n\"source\",\"target\"\n", ["line 3", "header"]),
        ("costars", b"Movie\tActors\nUp\ta,b\nMovie\tActors\n", ["line 3", "header"]),
        ("reverse", b"a\tb\t\"one\ntwo more\nthe end\"\n", ["line 1", "one line"]),
        (
            "reverse",
            ("a\tb\n".repeat(50_000) + "a\tb\t\"one\nthe end\"\n").as_bytes(),
            ["line 50002", "one line"],
        ),
        ("reverse", b"1\t2, 3\n2\t3\n", ["line 1", "--format adjacency"]),
        ("reverse", b"A:B,C,D\nC:A,B\n", ["line 1", "--format adjacency"]),
        ("reverse", b"0 1 0 1\n1 0 1 0\n0 1 0 0\n1 0 0 0\n", ["line 1", "--format matrix"]),
        ("reverse", b"a -- b\nb -- c\n", ["line 1", "--columns 1,3"]),
        ("reverse", b"(1, 2)\n(2, 3)\n", ["line 1", "brackets"]),
        ("reverse --format=matrix --skip-bad", b"0,1\noops\n1,0\n", ["not square", "3 rows"]),
        ("count-items", b"user:1,art,law\nuser:2,law\n", ["line 1", "--delimiter"]),
        (
            "reverse",
            b"%%MatrixMarket\xc2\xa0matrix coordinate real general\n",
            ["line 1", "Matrix Market"],
        ),
        ("count-items", b"a: ['b', 'c']\n", ["line 1", "single quotes"]),
        ("count-items", b"1: 2 3\n2: 3\n", ["line 1", "commas"]),
        ("count-items", b"1:2 3\n2:3\n", ["line 1", "commas"]),
        ("count-items", b"1->2,3\n2->3\n", ["line 1", "space"]),
        ("top-purchases", b"u,p,1,299,1451606400\n", ["line 1", "before a date"]),
        ("max-weight", b"a;b;1.200\na;c;950\n", ["line 1", "--decimal-point"]),
        (
            "max-weight",
            ("a;b;1.299\n".repeat(50_000) + "a;c;3,5\n").as_bytes(),
            ["line 50001", "--decimal-comma"],
        ),
        ("reverse", b"source,from,to\n1,2,3\n", ["line 1", "--columns"]),
        ("reverse", b"source,target\nBacon, Kevin,Kidman\n", ["line 2", "quote"]),
        ("reverse", b"source,target\na,b\nsource,target\n", ["line 3", "header"]),
        ("reverse", b"a,b\nZo\xeb,b\n", ["line 2", "--encoding"]),
        ("reverse --encoding=shift_jis", b"a,b\n\x81,b\n", ["line 2", "--encoding"]),
        ("reverse", b"a\0 \0b\0\n\0c\0 \0d\0\n\0", ["binary", "--encoding"]),
        ("reverse", b"a,\"b\nc\",d\n", ["line 1", "the target"]),
        ("max-weight", b"a\tb\t1,5\n", ["line 1", "--decimal-comma"]),
        ("max-weight", b"a b 1,5\n", ["line 1", "--delimiter"]),
        ("reverse --columns=1,5", b"a b\n", ["line 1", "column 5"]),
        ("reverse --format=adjacency", b"1\t2 3 4\n2\t3\n", ["line 1", "--delimiter"]),
        ("costars", b"Toy Story,Hanks,Allen\nStar Wars,Hamill\n", ["line 1", "--delimiter"]),
        ("costars", b"Movie,Actors\nUp,\"a, b\"\n", ["line 2", "--delimiter"]),
        ("count-items", b"a: b\nc:\xc2\xa0d\n", ["line 2", "no-break space"]),
        ("count-items", b"a:\xc2\xa0b,\xc2\xa0c\nd: b, c\n", ["line 1", "no-break space"]),
        ("count-items", b"a -> [b]\nc\xc2\xa0->\xc2\xa0[d]\n", ["line 2", "no-break space"]),
        ("count-items", b"1 2 4\n2\xc2\xa03\n", ["line 2", "no-break space"]),
        ("count-items", b"a: b, c\nd: b\ne:b,c\n", ["line 3", "--delimiter"]),
        ("count-items", b"a: b, c\ne:b\n", ["line 2", "add the space"]),
        ("top-purchases", b"u,p,12,50,2016-01-01\n", ["line 1", "before a date"]),
        ("max-weight", b"a;b;1,5\nb;c;1.234\n", ["line 2", "--decimal-comma"]),
        ("sssp --source=a", b"source,target,km\na,b,5\n", ["'km'", "--columns"]),
        ("costars", b"Heat (1995)/Pacino, Al/De Niro, Robert\n", ["line 1", "--delimiter"]),
        ("top-purchases --year=2016", b"a\tb\t1\t3/4/16\n", ["line 1", "two digits"]),
    ] {
        run(line, text).assert_fails(1, &words);
    }
}

#[test]
fn options_or_other_lines_settle_it() {
    for (line, text, expected) in [
        ("max-weight --decimal-point", "a;b;1.200\na;c;950\n", "a\t950\n"),
        ("max-weight --decimal-comma", "a;b;1.200\na;c;950\n", "a\t1200\n"),
        ("adjacency --columns=2,3", "#,Source,Target\n1,10,20\n", "10\t20\n20\t\n"),
        ("count-items", "a: {4F-2B}\nb [x]\nc->d -> [e]\n", "[x]\t1\ne\t1\n{4F-2B}\t1\n"),
        ("adjacency --columns=1,3", "a -- b\n", "a\tb\nb\t\n"),
        ("adjacency --header", "0,1\n0,1\n", "0\t1\n1\t\n"),
        ("adjacency --header", "a,b\nb,a\n", "a\t\nb\ta\n"),
    ] {
        assert_eq!(run(line, text).text(), expected, "{line}");
    }
}

#[test]
fn what_is_read_by_the_rules_but_may_surprise_gets_a_note() {
    for (text, note) in [
        ("1 2 3 4\n2 3\n", "--format adjacency"),
        ("3\t1,2\n1\t2,3\n", "--format adjacency"),
        ("source,target\nann,#go\n#go,bob\n", "line 3: '#go,bob' is skipped as a comment"),
    ] {
        let outcome = shell(&folder_with(&[("edges", text.as_bytes())]), "mrgraph reverse edges");
        assert!(outcome.status == Some(0) && outcome.stderr.contains(note), "{}", outcome.stderr);
    }
}

#[test]
fn a_weight_after_a_start_without_any_is_not_dropped() {
    let text = "a\tb\n".repeat(50_000) + "b\tc\t5\n";
    run("sssp --source=a", &text).assert_fails(1, &["line 50001", "--columns"]);
    assert_eq!(run("sssp --source=a --columns=1,2", &text).text(), "a\t0\nb\t1\nc\t2\n");
}

#[test]
fn a_threshold_says_how_much_it_dropped_and_warns_if_that_is_everything() {
    let edges = "a\tb\t0.95\nb\tc\t0.4\n";
    let some = run("components --min-weight 0.5 --strict --undirected", edges);
    assert_eq!(some.text(), "a\ta\nb\ta\nc\tc\n");
    assert!(
        some.stderr.contains("mrgraph: --min-weight 0.5 dropped 1 of 2 edges"),
        "{}",
        some.stderr
    );
    let all = run("components --min-weight 90", edges);
    assert!(all.stderr.contains("warning: --min-weight 90 dropped every edge"), "{}", all.stderr);
    run("components --min-weight 90 --strict", edges).assert_fails(1, &["--min-weight"]);
}

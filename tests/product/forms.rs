//! The same data, saved in the ways that people and their programs save it.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::support::{folder_with, run, shell};

const EDGES: &str = "Zoë\tbo\t1.5\nbo\tcy\t1200.25\ncy\t7\t3\n";
const HEAVIEST: &str = "Zoë\t1.5\nbo\t1200.25\ncy\t3\n";

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
}

/// Ways to save any text: a name, the options that it calls for, and the bytes.
fn saved_texts(text: &str) -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let (first, rest) = text.split_at(text.len() / 2);
    vec![
        ("as it is", "", text.into()),
        ("CRLF", "", text.replace('\n', "\r\n").into()),
        ("CR", "", text.replace('\n', "\r").into()),
        ("no final newline", "", text.trim_end().into()),
        (
            "blank lines and comments",
            "",
            format!("# note\n\n{}% end", text.replace('\n', "\n  \n")).into(),
        ),
        (
            "byte-order marks",
            "",
            format!("\u{feff}{}", text.replacen('\n', "\n\u{feff}", 1)).into(),
        ),
        ("UTF-16LE", "", utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", "", utf16(text, u16::to_be_bytes)),
        ("Latin-1", "--encoding=cp1252", text.chars().map(|letter| letter as u8).collect()),
        ("gzip", "", gzip(text)),
        ("gzip of two members", "", [gzip(first), gzip(rest)].concat()),
    ]
}

pub fn saved_edge_lists() -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let csv = EDGES.replace('\t', ",");
    let tables = [
        ("spaces", "", EDGES.replace('\t', "   ")),
        ("a line with spaces", "", EDGES.replacen('\t', " ", 2)),
        ("commas", "", csv.clone()),
        ("padding", "", EDGES.replace('\t', " , ")),
        (
            "all quoted",
            "",
            "\"Zoë\",\"bo\",\"1.5\"\n\"bo\",\"cy\",\"1200.25\"\n\"cy\",\"7\",\"3\"\n".to_owned(),
        ),
        ("decimal commas", "", EDGES.replace('\t', ";").replace('.', ",")),
        ("thousands", "--decimal-comma", EDGES.replace('.', ",").replace("1200", "1.200")),
        ("decimal points", "", EDGES.replace('\t', ";")),
        (
            "R's row names",
            "--columns=2,3,4",
            "from to weight\n1 Zoë bo 1.5\n2 bo cy 1200.25\n3 cy 7 3\n".to_owned(),
        ),
        (
            "a matrix with a title and empty cells",
            "--format=matrix",
            "Flows,,,,\n,Zoë,bo,cy,7\nZoë,,1.5,,\nbo,,,1200.25,\ncy,,,,3\n7,,,,\n".to_owned(),
        ),
        ("exponents", "", EDGES.replace("1.5", "15E-1")),
        ("more columns", "", EDGES.replace('\n', "\tx y\t9\n")),
        ("trailing separators", "", csv.replace('\n', ",\n") + ",,,\n,,,\n"),
        ("a header", "", format!("SRC dst Weight\n{}", EDGES.replace('\t', " "))),
        (
            "another order",
            "",
            "Weight,Type,To,From\n1.5,x,bo,Zoë\n1200.25,x,cy,bo\n3,x,7,cy\n".to_owned(),
        ),
        ("a title", "", format!("Our graph, 2016,,\n,,\nSource,Target,Weight\n{csv}")),
        ("Excel's hint", "", format!("sep=|\n{}", EDGES.replace('\t', "|"))),
        ("unusual names", "--header", format!("who,whom,much\n{csv}")),
        (
            "columns by name",
            "--columns=who,whom,much",
            "much,who,whom\n1.5,Zoë,bo\n1200.25,bo,cy\n3,cy,7\n".to_owned(),
        ),
        ("columns by number", "--columns=2,3,1", "1.5 Zoë bo\n1200.25 bo cy\n3 cy 7\n".to_owned()),
        (
            "a labelled matrix",
            "--format=matrix",
            ",Zoë,bo,cy,7\nZoë,0,1.5,0,0\nbo,0,0,1200.25,0\ncy,0,0,0,3\n7,0,0,0,0\n".to_owned(),
        ),
    ];
    saved_texts(EDGES)
        .into_iter()
        .chain(tables.map(|(name, options, text)| (name, options, text.into())))
        .collect()
}

#[test]
fn edge_lists() {
    for (name, options, bytes) in saved_edge_lists() {
        for memory in ["4K", "64M"] {
            assert_eq!(
                run(&format!("max-weight --memory={memory} {options}"), &bytes).text(),
                HEAVIEST,
                "{name}"
            );
        }
    }
}

#[test]
fn keyed_lists() {
    let others = [
        "Zoë\tart,law\nbo\tlaw\ncy\t\n",
        "Zoë -> [art law]\nbo -> [law]\ncy -> []\n",
        "Zoë art law\nbo law\ncy\n",
        "Student,Course\nZoë,art,law\nbo,law,\ncy,,\n",
        "Zoë;art;law\nbo;law;\ncy;;\n",
        "Zoë,art,law\nbo: the younger,law\n",
        "Student: Courses\nZoë: art, law\nbo: law\n",
        "Student,Course 1,Course 2\nZoë,art,law\nbo,law,\n",
        "Zoë\t[art, law]\nbo\t[law]\ncy\t[]\n",
        "1 art,law\n2 law\n",
        "Zoë:art,law\nbo:law\ncy:\n",
        "Zoë: art, law\nbo: law\nCy the Younger\n",
        "Zoë: art, law\nbo law\n",
        "Zoë\t[art,law]\nbo\t[law]\n",
        "Student\tCourses\nZoë\t[art, law]\nbo\t[law]\n",
        "Zoë [art, law]\nbo [law]\n",
        "Zoë: {art, law}\nbo: {law}\n",
        "\"Zoë\"\t\"art\"\t\"law\"\nbo\tlaw\nbo\tlaw\n",
    ];
    let others = others.map(|text| (text, "", text.into()));
    for (name, options, bytes) in
        saved_texts("Zoë: art, law\nbo: law\ncy:\n").into_iter().chain(others)
    {
        assert_eq!(
            run(&format!("count-items {options}"), bytes).text(),
            "art\t1\nlaw\t2\n",
            "{name}"
        );
    }
}

#[test]
fn purchases() {
    let others = [
        "Zoë \"green tea\" 2.5 4 Mar 2016\nZoë jam 9 4 Mar 2015\n",
        "Date;Price;Product;Customer ID\n04.03.2016;2,5;green tea;Zoë\n04.03.2015;9;jam;Zoë\n",
        "Shop export\n\nuser,item,amount,timestamp\nZoë,green tea,2.50,\"Mar 4, 2016\"\nZoë,jam,9,1420070400\n",
    ];
    let others = others.map(|text| (text, "", text.into()));
    for (name, options, bytes) in
        saved_texts("Zoë\tgreen tea\t2.5\t2016-03-04 10:11\nZoë\tjam\t9\t2015-03-04\n")
            .into_iter()
            .chain(others)
    {
        assert_eq!(
            run(&format!("top-purchases --year=2016 {options}"), bytes).text(),
            "Zoë\tgreen tea\t2.5\n",
            "{name}"
        );
    }
}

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
        ("(0, 1)\t(1, 1)\n", "(0, 1)\t\"(1, 1)\"\n(1, 1)\t\n"),
        ("1 2 red,blue\n", "1\t2\n2\t\n"),
        ("1 2 {'weight': 3, 'kind': 'x'}\n", "1\t2\n2\t\n"),
    ] {
        assert_eq!(run("adjacency", text).text(), expected);
    }
    let folder = folder_with(&[("nodes", b"Id,Label\na,Ann\n")]);
    shell(&folder, "mrgraph degrees --nodes nodes")
        .assert_fails(1, &["nodes, line 1", "one id a line"]);
}

#[test]
fn folders_and_awkward_names() {
    let folder = folder_with(&[
        ("parts/part-0", "target,source,weight\nbo,Zoë,1.5".as_bytes()),
        ("parts/part-1.gz", &gzip("\u{feff}from;to;weight\r\nbo;cy;1200,25\r\n")),
        ("parts/_SUCCESS", b"not edges"),
        ("parts/.part-0.crc", b"\0\0\0"),
        ("-a [b], c.txt", b"cy 7 3"),
    ]);
    assert_eq!(shell(&folder, "mrgraph max-weight parts -- '-a [b], c.txt'").text(), HEAVIEST);
}

#[test]
fn a_damaged_gzip_is_an_error() {
    let packed = gzip(&EDGES.repeat(50_000));
    for length in [5, packed.len() / 2, packed.len() - 1] {
        run("max-weight --skip-bad", &packed[..length])
            .assert_fails(1, &["standard input", "truncated"]);
    }
    for memory in ["4K", "64M"] {
        run(&format!("max-weight --memory={memory}"), &packed[..packed.len() - 4])
            .assert_fails(1, &["line 150001:", "truncated"]);
    }
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    for (line, text, words) in [
        ("reverse", &b"1 2\t3\n"[..], ["line 1", "--delimiter"]),
        ("reverse", b"1\t2,3\n2\t3\n", ["line 1", "--format adjacency"]),
        ("reverse", b"1 2,3\n2 3,4,5\n", ["line 1", "--format adjacency"]),
        ("reverse", b"1: 2, 3\n", ["line 1", "--format adjacency"]),
        ("reverse", b"1,2 3,4\n", ["line 1", "--delimiter"]),
        ("reverse", b"a|b\n", ["line 1", "--delimiter"]),
        ("reverse", b"a,b,x;y\n", ["line 1", "--delimiter"]),
        ("reverse", b"who,whom\n1,2\n2,3\n", ["line 1", "--header"]),
        ("reverse", b"u,v\n1,2\n2,3\n", ["line 1", "--header"]),
        ("reverse", format!("A,B\n{}", "1,2\n".repeat(20)).as_bytes(), ["line 1", "--header"]),
        ("reverse", "起点,终点\n1,2\n2,3\n".as_bytes(), ["line 1", "--header"]),
        ("reverse", b"Trade in 2016\n1 2\n2 3\n", ["line 1", "--header"]),
        ("reverse", b"from\tto\n1\t10\t20\n2\t20\t30\n", ["line 1", "--columns"]),
        ("reverse", b"\"from\" \"to\"\n\"7\" \"a\" \"b\"\n", ["line 1", "--columns"]),
        ("reverse", b"#,Source,Target\n1,10,20\n", ["line 1", "--columns"]),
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
        ("reverse", b"a,\"b\nc\",d\n", ["line 1", "not closed"]),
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
        ("source,target\nann,#go\n#go,bob\n", "line 3 is a comment"),
    ] {
        let outcome = shell(&folder_with(&[("edges", text.as_bytes())]), "mrgraph reverse edges");
        assert!(outcome.status == Some(0) && outcome.stderr.contains(note), "{}", outcome.stderr);
    }
}

#[test]
fn declared_forms_are_known_behind_blank_lines_and_comments() {
    for text in [
        "\n%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n".to_owned(),
        "c a comment\n".repeat(20_000) + "p edge 2 1\ne 1 2\n",
    ] {
        assert_eq!(run("adjacency", text).text(), "1\t2\n2\t1\n");
    }
}

#[test]
fn a_long_list_loses_its_brackets_like_a_short_one() {
    let mut items: Vec<String> = (0..100_000).map(|item| format!("x[{item}]")).collect();
    let list = items.join(", ");
    items.sort();
    let expected: String = items.iter().map(|item| format!("{item}\t1\n")).collect();
    for (opening, closing) in
        [(": [", "]"), (": {", "}"), (" [", "]"), (" -> [", "]"), ("\t[", "]")]
    {
        let counts = run("count-items", format!("hub{opening}{list}{closing}\n")).text();
        assert!(counts == expected, "{opening}");
    }
}

#[test]
fn lines_are_counted_across_chunks_and_threads() {
    for (end, memory) in [("\n", "4K"), ("\r\n", "4K"), ("\r\n", "64M"), ("\r", "64M")] {
        let text = format!(
            "source,target,weight{end}{}a,b,heavy{end}",
            format!("ab,c,1{end}").repeat(100_000)
        );
        run(&format!("max-weight --memory={memory}"), text)
            .assert_fails(1, &["line 100002:", "'heavy'"]);
    }
}

#[test]
fn a_weight_after_a_start_without_any_is_not_dropped() {
    let text = "a\tb\n".repeat(50_000) + "b\tc\t5\n";
    run("sssp --source=a", &text).assert_fails(1, &["line 50001", "--columns"]);
    assert_eq!(run("sssp --source=a --columns=1,2", &text).text(), "a\t0\nb\t1\nc\t2\n");
}

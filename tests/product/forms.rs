//! The same data, saved in the ways that people and their programs save it.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::support::{folder_with, run, shell};

const EDGES: &str = "Zoë\tbo\t1.5\nbo\tcy\t1200.25\ncy\t7\t3\n";
const HEAVIEST: &str = "Zoë\t1.5\nbo\t1200.25\ncy\t3\n";

pub fn gzip(text: &str) -> Vec<u8> {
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

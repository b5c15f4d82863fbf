//! Recognises kinds of file that are not lines of records, and refuses with advice those that
//! mrgraph does not read.

use anyhow::{Result, bail};

use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::files::head::Head;
use crate::input::formats::declared::{is_dimacs, problem_line};
use crate::input::formats::json::{Object, is_nested};
use crate::input::values::split::{Field, Separator, is_dimacs_comment, trim};
use crate::input::values::weight::is_number;

/// Refuses archives and binary formats, which even a job on plain lines cannot use.
pub fn refuse_containers(head: &Head) -> Result<()> {
    let (kind, remedy) = match head.bytes() {
        bytes if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) => {
            ("a tar archive", "unpack it with tar -xf, and name the files that hold edges")
        }
        [0x89, b'M', b'R', b'G', ..] => bail!(
            "this is a prepared graph, which only the jobs that read edges take, uncompressed and on one machine; give the original files instead, or drop --engine"
        ),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Office document", "save the sheet as CSV"),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => (
            "NumPy's npy",
            "convert it with numpy.savetxt('edges.txt', numpy.load(FILE), fmt='%s')",
        ),
        [b'F', b'E', b'A', b'1', 0, ..] => (
            "Feather of version 1",
            "convert it with pandas.read_feather(FILE).to_parquet('edges.parquet')",
        ),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => ("a compressed Arrow file", "unpack it"),
        [0x1f, 0x8b, ..]
        | [b'P', b'K', 3, 4, ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [0xfd, b'7', b'z', ..]
        | [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => ("compressed twice", "unpack it once"),
        _ => return Ok(()),
    };
    bail!("this is {kind}, which mrgraph does not read; {remedy}")
}

/// Refuses a file with a NUL among many control bytes. A stray NUL is only one bad record.
pub fn refuse_binary(head: &Head) -> Result<()> {
    let start = &head.bytes()[..head.bytes().len().min(4096)];
    let odd = start.iter().filter(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31)).count();
    if start.contains(&0) && odd > 3 && odd > start.len() / 16 {
        bail!(
            "this is binary data, not text; if it is UTF-16 without a mark, give --encoding utf-16le"
        );
    }
    Ok(())
}

/// Whether the first row is a JSON object, and not a whole document written on one line.
pub fn is_json_lines(head: &Head) -> bool {
    let mut rows = head.all_rows().map(|row| trim(row.text));
    let is_object = |row: &[u8]| opens_object(row) && row.ends_with(b"}");
    let has_id = |object: Object| object.0.iter().any(|(key, id)| key == "id" && !is_nested(id));
    let could_be_end = |value| !is_nested(value) || Object::within(value).is_some_and(has_id);
    match (rows.next().filter(|row| is_object(row)), rows.next()) {
        (Some(only), None) => Object::parse(only).map_or(head.is_whole(), |object| {
            object.0.iter().filter(|(_, value)| could_be_end(value)).count() >= 2
                && !object.0.iter().any(|(_, value)| value.get().replace(' ', "").starts_with("[{"))
        }),
        (first, _) => first.is_some(),
    }
}

/// Whether the text opens like `{"key":`.
fn opens_object(text: &[u8]) -> bool {
    let key = text.strip_prefix(b"{").and_then(|rest| rest.trim_ascii_start().strip_prefix(b"\""));
    key.and_then(|key| key.splitn(2, |&byte| byte == b'"').nth(1))
        .is_some_and(|rest| rest.trim_ascii_start().starts_with(b":"))
}

/// The kind of a file whose records are not lines.
pub fn document(head: &Head) -> Option<&'static str> {
    let rows = head.all_rows().map(|row| trim(row.text)).filter(|row| !row.starts_with(b"//"));
    let start: Vec<u8> =
        rows.take(8).flat_map(|row| row.iter().take(1024).chain(b"\n")).copied().collect();
    let text = String::from_utf8_lossy(&start).to_lowercase();
    let spaced = text.replace('[', " [ ").replace('{', " { ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let words = words.strip_prefix(&["strict"]).unwrap_or(&words);
    let is_xml = ["<?xml", "<graphml", "<gexf", "<!--", "<!doctype g"]
        .iter()
        .any(|tag| text.starts_with(tag));
    let in_list = start.strip_prefix(b"[").map_or(&[][..], <[u8]>::trim_ascii_start);
    let is_list_of_lists = matches!(in_list, [b'[', b'0'..=b'9' | b'"' | b'\n', ..])
        && !start.contains(&b'\t')
        && start.contains(&b',');
    Some(match words {
        _ if is_xml && memchr::memmem::find(head.bytes(), b"<gexf").is_some() => "GEXF",
        _ if is_xml => "GraphML",
        ["*vertices" | "*network", ..] => "Pajek",
        ["graph" | "creator", ..]
            if words.windows(2).any(|pair| pair == ["graph", "["])
                && words.iter().take_while(|&&word| word != "[").all(|&word| word != "{") =>
        {
            "GML"
        }
        ["graph" | "digraph", ..]
            if text.lines().take(2).any(|line| {
                line.contains('{') && !line.contains("{'") && !line.ends_with(" {}")
            }) =>
        {
            "DOT"
        }
        _ if opens_object(&start) || opens_object(in_list) || is_list_of_lists => "JSON",
        _ => return None,
    })
}

pub fn refuse_documents(head: &Head) -> Result<()> {
    match document(head) {
        Some("JSON") => bail!(
            "this is a JSON document, and mrgraph reads only JSON Lines, with one edge on each; convert it with jq -c '.[]', or with jq -c '(.links // .edges)[]' if it lists nodes and links"
        ),
        Some("DOT") => bail!(
            "this is a Graphviz DOT file, which mrgraph does not read; convert it with networkx.to_pandas_edgelist(networkx.nx_pydot.read_dot(FILE)).to_csv('edges.csv', index=False)"
        ),
        Some(kind) => {
            bail!("this is {kind}, which only a job that reads edges takes, and without --format")
        }
        None => refuse_unknown_dimacs(head),
    }
}

/// A DIMACS `p` line differs from the rows below it, unlike an edge from a node named `p`.
fn refuse_unknown_dimacs(head: &Head) -> Result<()> {
    let Some(problem) = problem_line(head).filter(|_| !is_dimacs(head)) else { return Ok(()) };
    let words = Separator::Blanks.sample(problem.text);
    let next = head.all_rows().find(|row| row.line > problem.line && !is_dimacs_comment(row.text));
    let (Some(next), [p, kind, rest @ ..]) = (next, &words[..]) else { return Ok(()) };
    let next = Separator::Blanks.sample(next.text);
    let are_numbers =
        |words: &[Field]| !words.is_empty() && words.iter().all(|word| is_number(&word.text));
    let has_other_rows =
        rest.len() > 1 && are_numbers(rest) && (next.len() != words.len() || *kind.text == *b"cnf");
    // Most kinds open each line with a letter, as in `v 1 -73 41`.
    let has_lettered_rows = rest.len() > 1
        && are_numbers(&rest[rest.len() - 1..])
        && matches!(&next[..], [letter, numbers @ ..] if matches!(*letter.text, [b'a'..=b'z']) && are_numbers(numbers));
    if *p.text == *b"p"
        && kind.text.iter().all(u8::is_ascii_alphabetic)
        && (problem.line > 1 || kind.text.len() > 1)
        && (has_other_rows || has_lettered_rows)
    {
        let remedy = match &*kind.text {
            b"aux" => "it has no edges, so give the .gr file that goes with it",
            _ => "if the rest are edges, drop the other lines with grep -v '^[cp]'",
        };
        let cause = format!(
            "{} is a kind of DIMACS file that mrgraph does not read; {remedy}",
            shown(problem.text)
        );
        bail!(at_line(problem.line, cause));
    }
    Ok(())
}

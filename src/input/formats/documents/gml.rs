//! GML, which is nested lists of keys and values. A node's label is its `label`, or igraph's `name`.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, bail};
use foldhash::HashMap;

use super::records::{Edge, Records};
use crate::graph::id;
use crate::input::bad::at_line;
use crate::input::files::decode::Bytes;

const KEYS: [&str; 7] = ["id", "label", "name", "source", "target", "weight", "value"];

#[derive(PartialEq)]
enum Token {
    Open,
    Close,
    Text(String),
    End,
}

struct Tokens {
    text: BufReader<Bytes>,
    line: u64,
}

impl Tokens {
    /// Takes bytes while they pass the test. It keeps only enough to show that there were too many.
    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
        let mut taken = Vec::new();
        loop {
            let bytes = self.text.fill_buf()?;
            let run = &bytes[..bytes.iter().take_while(|&&byte| test(byte)).count()];
            let (length, is_over) = (run.len(), run.len() < bytes.len() || run.is_empty());
            self.line += memchr::memchr_iter(b'\n', run).count() as u64;
            taken.extend(if taken.len() <= 16 * id::LONGEST { run } else { &[] });
            self.text.consume(length);
            if is_over {
                return Ok(taken);
            }
        }
    }

    fn byte(&mut self) -> Result<Option<u8>> {
        Ok(self.text.by_ref().bytes().next().transpose()?)
    }

    fn next(&mut self) -> Result<Token> {
        let bytes = loop {
            self.take_while(|byte| byte.is_ascii_whitespace())?;
            let line = self.line;
            match self.byte()? {
                None => return Ok(Token::End),
                Some(b'[') => return Ok(Token::Open),
                Some(b']') => return Ok(Token::Close),
                Some(b'#') => drop(self.take_while(|byte| !b"\r\n".contains(&byte))?),
                Some(b'"') => match (self.take_while(|byte| byte != b'"')?, self.byte()?) {
                    (_, None) => bail!(at_line(line, "this quote is not closed")),
                    (text, _) => break text,
                },
                Some(first) => {
                    let ends = |byte: u8| byte.is_ascii_whitespace() || b"[]\"".contains(&byte);
                    break [vec![first], self.take_while(|byte| !ends(byte))?].concat();
                }
            }
        };
        let cause = "this is not UTF-8; name the file's code page with --encoding";
        String::from_utf8(bytes).map(Token::Text).map_err(|_| at_line(self.line, cause))
    }

    /// The next key of a list and the start of its value, or nothing at the list's `end`.
    fn pair(&mut self, end: &Token) -> Result<Option<(String, Token)>> {
        let cause = match self.next()? {
            token if token == *end => return Ok(None),
            Token::Text(key) => match self.next()? {
                value @ (Token::Open | Token::Text(_)) => return Ok(Some((key, value))),
                _ => "a key has no value",
            },
            Token::End => "the file ends inside a list",
            _ => "a key should come before this bracket",
        };
        bail!(at_line(self.line, cause))
    }

    /// Reads the rest of a list, and returns the values of its own that a node or an edge may need.
    fn values(&mut self) -> Result<HashMap<String, String>> {
        let (mut values, mut depth) = (HashMap::default(), 1_u64);
        while depth > 0 {
            match self.pair(&Token::Close)? {
                Some((key, Token::Text(value))) if depth == 1 && KEYS.contains(&key.as_str()) => {
                    // Writers spell quotes and letters beyond ASCII as XML does.
                    let plain = quick_xml::escape::unescape(&value).map(String::from);
                    values.insert(key, plain.unwrap_or(value));
                }
                Some((_, token)) => depth += u64::from(token == Token::Open),
                None => depth -= 1,
            }
        }
        Ok(values)
    }
}

pub fn read(text: BufReader<Bytes>, records: &mut Records) -> Result<()> {
    let (mut tokens, mut has_graph) = (Tokens { text, line: 1 }, false);
    while let Some((key, value)) = tokens.pair(&Token::End)? {
        match (key.as_str(), value) {
            ("graph", Token::Open) if std::mem::replace(&mut has_graph, true) => {
                bail!(at_line(
                    tokens.line,
                    "the file holds several graphs; save each to its own file"
                ))
            }
            ("graph", Token::Open) => read_graph(&mut tokens, records)?,
            (_, Token::Open) => drop(tokens.values()?),
            _ => {}
        }
    }
    Ok(())
}

fn read_graph(tokens: &mut Tokens, records: &mut Records) -> Result<()> {
    let (mut is_mutual, mut has_edges) = (true, false);
    while let Some((key, value)) = tokens.pair(&Token::Close)? {
        let line = tokens.line;
        if let Token::Text(value) = value {
            if key == "directed" && value != "0" && has_edges {
                bail!(at_line(line, "'directed' must come before the edges"));
            }
            is_mutual &= key != "directed" || value == "0";
            continue;
        }
        let mut values = tokens.values()?;
        let label = values.remove("label").or(values.remove("name"));
        let weight = values.remove("weight").or(values.remove("value"));
        let mut need = |name: &str| {
            values.remove(name).ok_or_else(|| at_line(line, format!("this {key} has no {name}")))
        };
        if key == "node" {
            records.labelled_node(line, &need("id")?, label.as_deref())?;
        } else if key == "edge" {
            has_edges = true;
            records.edge(&Edge {
                line,
                ends: [need("source")?, need("target")?],
                weight,
                is_mutual,
            })?;
        }
    }
    Ok(())
}

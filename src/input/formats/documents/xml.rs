//! The tags of an XML document, with their lines. A document type is skipped, so no entity is ever
//! fetched, and only XML's own five are expanded.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Result, bail};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::base::error::shown;
use crate::graph::id;
use crate::input::bad::at_line;
use crate::input::files::decode::Bytes;
use crate::input::files::unpack::{room, too_large};

const DEEPEST: usize = 256;

pub struct Tag {
    pub line: u64,
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Tag {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn need(&self, name: &str) -> Result<String> {
        let missing = || at_line(self.line, format!("this {} has no {name}", self.name));
        self.get(name).map(str::to_owned).ok_or_else(missing)
    }

    pub fn ends(&self) -> Result<[String; 2]> {
        Ok([self.need("source")?, self.need("target")?])
    }

    fn of(start: &BytesStart, line: u64) -> quick_xml::Result<Self> {
        let attributes = start.attributes().map(|attribute| {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::default())?;
            Ok((attribute.key.into_inner().to_owned(), value.into_owned()))
        });
        let name = start.local_name().into_inner().to_owned();
        Ok(Self { line, name, attributes: attributes.collect::<quick_xml::Result<_>>()? })
    }
}

pub enum Place<'a> {
    Start,
    /// With the text since the last tag.
    End(&'a str),
}

/// Visits the start and the end of each element, with the elements that it lies in.
pub fn walk(
    text: BufReader<Bytes>,
    budget: usize,
    mut visit: impl FnMut(&[Tag], &Tag, Place) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::from_reader(Counted { text, line: 1, in_event: 0, budget });
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut open, mut content) = (Vec::new(), Vec::<Tag>::new(), String::new());
    loop {
        buffer.clear();
        reader.get_mut().in_event = 0;
        let line = reader.get_ref().line;
        let broken =
            |error: quick_xml::Error| at_line(line, format!("{:#}", anyhow::Error::from(error)));
        let mut keep = |more: &str| {
            // What is longer is no id or weight, and stays too long to be taken for one.
            content.push_str(if content.len() <= id::LONGEST { more } else { "" })
        };
        match reader.read_event_into(&mut buffer).map_err(broken)? {
            Event::Start(_) if open.len() == DEEPEST => {
                bail!(at_line(line, "the elements are nested too deeply"))
            }
            Event::Start(start) => {
                let tag = Tag::of(&start, line).map_err(broken)?;
                visit(&open, &tag, Place::Start)?;
                open.push(tag);
                content.clear();
            }
            Event::End(_) => {
                open.pop().map_or(Ok(()), |tag| visit(&open, &tag, Place::End(&content)))?;
                content.clear();
            }
            Event::Text(text) => keep(&text.into_inner()),
            Event::CData(text) => keep(&text.into_inner()),
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(broken)? {
                Some(letter) => keep(letter.encode_utf8(&mut [0; 4])),
                None => keep(resolve_predefined_entity(&entity).ok_or_else(|| {
                    let name = shown(entity.as_bytes());
                    at_line(line, format!("the entity {name} is not one of XML's own"))
                })?),
            },
            Event::Eof => {
                let Some(tag) = open.last() else { return Ok(()) };
                bail!(at_line(
                    line,
                    format!("the file ends inside the {} of line {}", tag.name, tag.line)
                ));
            }
            _ => {}
        }
    }
}

/// Counts the lines, and limits what the parser may hold at once.
struct Counted {
    text: BufReader<Bytes>,
    line: u64,
    in_event: usize,
    budget: usize,
}

impl Read for Counted {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Counted {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.in_event > room(self.budget) {
            return Err(io::Error::other(too_large("one tag or text takes", None, self.budget)));
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.text.buffer()[..length]).count() as u64;
        self.in_event += length;
        self.text.consume(length);
    }
}

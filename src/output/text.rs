//! Typed rows as tab-separated text. Only here are numbers rounded.

use std::sync::{Arc, Mutex, OnceLock};

use anyhow::{Result, anyhow};

use crate::base::number::{Rounded, Score};
use crate::base::time::Time;
use crate::base::{Buffer, Put};
use crate::graph::id::{ListKey, Listed};
use crate::graph::{Names, Node};
use crate::table::{Batch, Schema, Sink, Value};

/// A number or a word. Nodes and lists need their names, so only [`TextSink`] writes those.
impl Put for Value<'_> {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        match *self {
            Self::Word(word) => word.put(to),
            Self::Count(count) => count.put(to),
            Self::Real(real) => real.put(to),
            Self::Score(score) => Score::new(score).put(to),
            Self::Ratio(part, whole) => Rounded::ratio(part, whole).put(to),
            Self::Time(time) => Time(time).put(to),
            Self::Node(_) | Self::List(_) | Self::Times(_) => {}
        }
    }
}

/// Several numbers, with tabs between.
impl Put for [Value<'_>] {
    fn put(&self, to: &mut Vec<u8>) {
        for (at, value) in self.iter().enumerate() {
            to.extend_from_slice(&b"\t"[..at.min(1)]);
            value.put(to);
        }
    }
}

/// How many ids of a list are written at a time.
const AT_ONCE: usize = 32;

pub type Write<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);

pub struct TextSink<'a> {
    write: Mutex<Write<'a>>,
    quotes_keys: bool,
    /// Whether any id needs quotes in a list.
    quotes_members: OnceLock<bool>,
}

impl<'a> TextSink<'a> {
    pub fn new(schema: &Schema, write: Write<'a>) -> Self {
        let quotes_keys = schema.quotes_ids();
        Self { write: Mutex::new(write), quotes_keys, quotes_members: OnceLock::new() }
    }
}

impl Sink for TextSink<'_> {
    fn batch<'a>(&'a self, names: &'a Arc<Names>, most_held: usize) -> Box<dyn Batch + 'a> {
        Box::new(Lines { sink: self, names, text: Buffer::new(most_held), short: [0; _] })
    }
}

struct Lines<'a, 'w> {
    sink: &'a TextSink<'w>,
    names: &'a Names,
    text: Buffer,
    /// Room for short ids, each with its comma.
    short: [u8; 9 * AT_ONCE],
}

impl Lines<'_, '_> {
    /// Writes a few ids at a time, since a hub's list may not fit in memory.
    fn list(&mut self, nodes: &[Node]) -> Result<()> {
        let names = self.names;
        let any_needs_quotes = || names.any_needs_quotes(Listed::needs_quotes);
        let needs_quotes = *self.sink.quotes_members.get_or_init(any_needs_quotes);
        let prefetch = |from: usize| {
            nodes.iter().skip(from).take(AT_ONCE).for_each(|&node| names.prefetch(node))
        };
        prefetch(0);
        for (turn, nodes) in nodes.chunks(AT_ONCE).enumerate() {
            prefetch((turn + 1) * AT_ONCE);
            if needs_quotes || !names.are_short() {
                self.text.put(Members { names, needs_quotes, nodes, are_first: turn == 0 })?;
                continue;
            }
            let mut end = 0;
            for &node in nodes {
                let (label, length) = names.short_name(node);
                self.short[end] = b',';
                self.short[end + 1..end + 9].copy_from_slice(&label);
                end += 1 + length;
            }
            self.text.put(&self.short[usize::from(turn == 0)..end])?;
        }
        Ok(())
    }
}

impl Batch for Lines<'_, '_> {
    /// Lists come only at the end of a row, and one of times only after one of ids.
    fn row(&mut self, values: &[Value]) -> Result<()> {
        self.text.put(Cells { names: self.names, quotes_key: self.sink.quotes_keys, values })?;
        match values {
            [.., Value::List(nodes)] => self.list(nodes)?,
            [.., Value::List(nodes), Value::Times(times)] => {
                self.list(nodes)?;
                self.text.put("\t")?;
                for (at, &time) in times.iter().enumerate() {
                    self.text.put(&","[..at.min(1)])?;
                    self.text.put(Time(time))?;
                }
            }
            _ => return Ok(()),
        }
        self.text.put("\n")
    }

    fn hand_over(&mut self) -> Result<()> {
        let mut write = self.sink.write.lock().map_err(|_| anyhow!("another thread failed"))?;
        self.text.drain(&mut **write)
    }
}

/// A whole row, or all of it that comes before its list.
struct Cells<'a> {
    names: &'a Names,
    quotes_key: bool,
    values: &'a [Value<'a>],
}

impl Put for Cells<'_> {
    #[inline(always)]
    fn put(&self, to: &mut Vec<u8>) {
        for (at, value) in self.values.iter().enumerate() {
            match *value {
                Value::Node(node) if self.quotes_key => ListKey(self.names.name(node)).put(to),
                Value::Node(node) => self.names.field(node).put(to),
                Value::List(_) => return,
                _ => value.put(to),
            }
            to.push(if at + 1 == self.values.len() { b'\n' } else { b'\t' });
        }
    }
}

struct Members<'a> {
    names: &'a Names,
    needs_quotes: bool,
    nodes: &'a [Node],
    are_first: bool,
}

impl Put for Members<'_> {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        let Self { names, needs_quotes, .. } = *self;
        for (at, &node) in self.nodes.iter().enumerate() {
            if at > 0 || !self.are_first {
                to.push(b',');
            }
            if needs_quotes { Listed(names.name(node)).put(to) } else { names.field(node).put(to) }
        }
    }
}

//! Cuts a text into chunks of whole lines, in bounded memory whatever the text holds.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Result, anyhow};

use super::decode::Bytes;
use crate::graph::id;

pub const LONGEST_LINE: usize = 4 << 20;
/// Lists and lines of words may have any length, and are cut into pieces of at most this size. No
/// chunk is longer than this, so the cuts do not depend on the chunk size.
pub const LONGEST_PIECE: usize = 256 << 10;

/// Says how to cut an overlong line, given its start.
pub type Cutter = Box<dyn Fn(&[u8]) -> Result<Cut, String> + Send>;

/// Where to cut a line, and the bytes that close its first part and open its second.
pub struct Cut {
    pub at: usize,
    pub closing: Option<u8>,
    pub opening: Vec<u8>,
}

#[derive(Default)]
pub struct Chunk {
    buffer: Vec<u8>,
    length: usize,
    /// Whether the last line continues in the next chunk.
    pub is_cut: bool,
}

impl Chunk {
    /// Returns the lines, with every line ending changed to LF.
    pub fn text(&mut self) -> &[u8] {
        if let Some(first) = memchr::memchr(b'\r', &self.buffer[..self.length]) {
            let (mut kept, mut previous) = (first, 0);
            for at in first..self.length {
                let byte = self.buffer[at];
                self.buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from((previous, byte) != (b'\r', b'\n'));
                previous = byte;
            }
            self.length = kept;
        }
        &self.buffer[..self.length]
    }

    fn append(&mut self, bytes: &[u8]) {
        self.room(self.length + bytes.len()).copy_from_slice(bytes);
        self.length += bytes.len();
    }

    fn room(&mut self, up_to: usize) -> &mut [u8] {
        if self.buffer.len() < up_to {
            self.buffer.resize(up_to, 0);
        }
        &mut self.buffer[self.length..up_to]
    }
}

pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', text)
        .map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

pub struct Chunks {
    source: BufReader<Bytes>,
    /// The start of a line that the last chunk could not finish.
    rest: Vec<u8>,
    ended: bool,
    /// A read error, held until the lines before it are returned so that its line number is right.
    failure: Option<io::Error>,
    cutter: Option<Cutter>,
}

impl Chunks {
    pub fn new(text: Bytes, cutter: Option<Cutter>) -> Self {
        Self {
            source: BufReader::with_capacity(16 << 10, text),
            rest: Vec::new(),
            ended: false,
            failure: None,
            cutter,
        }
    }

    /// Fills the chunk with about `size` bytes, and returns how many. Zero means the end.
    pub fn fill(&mut self, chunk: &mut Chunk, size: usize) -> Result<usize> {
        (chunk.length, chunk.is_cut) = (0, false);
        chunk.append(&self.rest);
        self.rest.clear();
        let longest = if self.cutter.is_some() { LONGEST_PIECE } else { LONGEST_LINE + 1 };
        let mut wanted = size.max(chunk.length + 1).min(longest).max(chunk.length);
        loop {
            while chunk.length < wanted && !self.ended {
                match self.source.read(chunk.room(wanted)) {
                    Ok(read) => (chunk.length, self.ended) = (chunk.length + read, read == 0),
                    Err(error) => (self.failure, self.ended) = (Some(error), true),
                }
            }
            let text = &chunk.buffer[..chunk.length];
            if let Some(last) = memchr::memrchr2(b'\n', b'\r', text) {
                self.rest.extend_from_slice(&text[last + 1..]);
                if &text[last..] == b"\r"
                    && !self.ended
                    && self.source.fill_buf()?.starts_with(b"\n")
                {
                    self.source.consume(1);
                }
                chunk.length = last + 1;
            } else if let Some(error) = self.failure.take() {
                return Err(error.into());
            } else if self.ended && !text.is_empty() {
                chunk.append(b"\n");
            } else if text.len() >= longest {
                self.cut(chunk)?;
            } else if !self.ended {
                wanted = (2 * wanted).min(longest);
                continue;
            }
            return Ok(chunk.length);
        }
    }

    fn cut(&mut self, chunk: &mut Chunk) -> Result<()> {
        let too_long = || anyhow!("the line is longer than {} MiB", LONGEST_LINE >> 20);
        let text = &chunk.buffer[..chunk.length];
        let Cut { at, closing, opening } =
            self.cutter.as_ref().ok_or_else(too_long)?(text).map_err(|cause| anyhow!(cause))?;
        self.rest = [&opening, &text[at..]].concat();
        (chunk.length, chunk.is_cut) = (at, true);
        chunk.append(closing.as_slice());
        chunk.append(b"\n");
        Ok(())
    }
}

pub fn cut_between_words(text: &[u8]) -> Result<Cut, String> {
    let (mut offset, mut cut) = (0, 0);
    for piece in text.utf8_chunks() {
        if let Some((at, gap)) =
            piece.valid().rmatch_indices(|letter: char| !letter.is_alphanumeric()).next()
        {
            cut = offset + at + gap.len();
        }
        offset += piece.valid().len() + piece.invalid().len();
    }
    if cut == 0 {
        return Err(format!("a term is longer than {} KiB", id::LONGEST >> 10));
    }
    Ok(Cut { at: cut, closing: None, opening: Vec::new() })
}

//! Buffered lines out of a task.

use std::io::{self, IoSlice, Write};

use anyhow::{Context, Result};
use itertools::Itertools;

use crate::base::fields::replace;
use crate::base::number::Padded;
use crate::base::{Put, scratch};

/// The kind of the control records that carry a finished result through `sort` in pieces. It sorts
/// after errors, so that a reducer prints nothing if its mapper failed part-way.
pub const ANSWER: &str = "result-";
/// Replaces each newline inside a piece of the result.
const ANSWER_LINE_END: u8 = 0x1e;

const BUFFER: usize = 128 << 10;

/// Writes a piece of the result as the rows that it holds.
pub struct AnswerPiece<'a>(pub &'a [u8]);

impl Put for AnswerPiece<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        to.extend(self.0.iter().map(|&byte| if byte == ANSWER_LINE_END { b'\n' } else { byte }));
    }
}

pub struct Output {
    file: Box<dyn Write + Send + Sync>,
    buffer: Vec<u8>,
    /// The number of the next piece, once the output is a finished result.
    answer_piece: Option<u64>,
    last_written: Option<u8>,
    pub bytes_written: u64,
    failure: fn() -> String,
}

impl Output {
    pub fn new(file: impl Write + Send + Sync + 'static) -> Self {
        Self {
            file: Box::new(file),
            buffer: Vec::new(),
            answer_piece: None,
            last_written: None,
            bytes_written: 0,
            failure: || "cannot write the output".to_owned(),
        }
    }

    pub fn to_scratch(file: impl Write + Send + Sync + 'static) -> Self {
        Self { failure: scratch::failed, ..Self::new(file) }
    }

    /// Part of a line.
    #[inline]
    pub fn put(&mut self, value: impl Put) -> Result<()> {
        value.put(&mut self.buffer);
        self.flush_if_full()
    }

    /// Any amount of text. The system is quickest to take whole blocks, at multiples of their size.
    pub fn put_text(&mut self, text: &[u8]) -> Result<()> {
        if self.answer_piece.is_some() {
            return text.chunks(BUFFER).try_for_each(|piece| self.put(piece));
        }
        let into_block = (self.bytes_written % BUFFER as u64) as usize + self.buffer.len();
        let Some((head, rest)) = text.split_at_checked(BUFFER - into_block % BUFFER) else {
            return self.put(text);
        };
        let (blocks, tail) = rest.split_at(rest.len() / BUFFER * BUFFER);
        self.buffer.extend_from_slice(head);
        self.flush()?;
        self.file.write_all(blocks).with_context(self.failure)?;
        self.last_written = blocks.last().copied().or(self.last_written);
        self.bytes_written += blocks.len() as u64;
        self.put(tail)
    }

    /// A whole line, or the end of one.
    #[inline]
    pub fn row(&mut self, fields: impl Put) -> Result<()> {
        fields.put(&mut self.buffer);
        self.buffer.push(b'\n');
        self.flush_if_full()
    }

    /// `head⇥item⇥item…` in lines of about `line_size`, each with the head. Without items, `head⇥`.
    pub fn chunked_row<T: Put>(
        &mut self,
        head: impl Put,
        items: impl IntoIterator<Item = T>,
        line_size: usize,
    ) -> Result<()> {
        head.put(&mut self.buffer);
        let mut start = self.buffer.len();
        for item in items {
            if self.buffer.len() - start >= line_size {
                self.row("")?;
                head.put(&mut self.buffer);
                start = self.buffer.len();
            }
            self.buffer.push(b'\t');
            item.put(&mut self.buffer);
        }
        self.row(if self.buffer.len() == start { "\t" } else { "" })
    }

    /// Marks all further output as the finished result. It is written in numbered pieces of many
    /// rows, which keep their order and cost `sort` very little.
    pub fn begin_answer(&mut self) -> Result<()> {
        self.flush()?;
        self.answer_piece = Some(0);
        self.write_piece()
    }

    pub fn has_written(&self) -> bool {
        self.last_written.is_some()
    }

    /// Discards buffered output and ends the current line, so that an error record can follow.
    pub fn abandon(&mut self) {
        self.buffer.clear();
        self.answer_piece = None;
        if self.last_written.is_some_and(|byte| byte != b'\n') {
            self.buffer.push(b'\n');
        }
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<()> {
        if self.buffer.len() >= BUFFER { self.flush_whole_letters() } else { Ok(()) }
    }

    /// The last letter may be incomplete, and a piece of a result must not end inside one.
    fn flush_whole_letters(&mut self) -> Result<()> {
        let last_letter = self.buffer.iter().rev().take(4).position(|&byte| byte >= 0xc0);
        let kept = last_letter.filter(|_| self.answer_piece.is_some()).map_or(0, |at| at + 1);
        let rest = self.buffer.split_off(self.buffer.len() - kept);
        self.flush()?;
        self.buffer.extend(rest);
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() { Ok(()) } else { self.write_piece() }
    }

    fn write_piece(&mut self) -> Result<()> {
        if let Some(number) = &mut self.answer_piece {
            replace(&mut self.buffer, b'\n', ANSWER_LINE_END);
            for piece in pieces(&self.buffer) {
                let head = [b"\t", ANSWER.as_bytes(), &Padded(*number).to_bytes(), b"\t"].concat();
                write_together(&mut self.file, [&head, piece, b"\n"]).with_context(self.failure)?;
                *number += 1;
            }
            self.last_written = Some(b'\n');
        } else {
            self.file.write_all(&self.buffer).with_context(self.failure)?;
            self.last_written = self.buffer.last().copied();
            self.bytes_written += self.buffer.len() as u64;
        }
        self.buffer.clear();
        Ok(())
    }
}

/// Writes the parts in one call if possible, since every call wakes the pipe's reader.
fn write_together(file: &mut impl Write, parts: [&[u8]; 3]) -> io::Result<()> {
    let mut written = match file.write_vectored(&parts.map(IoSlice::new)) {
        Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
        outcome => outcome?,
    };
    parts.iter().try_for_each(|part| {
        let done = written.min(part.len());
        written -= done;
        file.write_all(&part[done..])
    })
}

/// Cuts the text between letters, since some `sort`s insist on UTF-8. An empty text is one piece.
fn pieces(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let starts_letter = |&at: &usize| text[at] & 0xc0 != 0x80;
        let cut = (2 * BUFFER..text.len()).take(4).find_or_last(starts_letter);
        rest = cut.map(|cut| &text[cut..]);
        Some(&text[..cut.unwrap_or(text.len())])
    })
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Seek};

    use super::*;

    #[test]
    fn texts_of_any_size_come_out_in_order() {
        let (random, mut file) = (&mut fastrand::Rng::with_seed(7), tempfile::tempfile().unwrap());
        let (mut out, mut expected) = (Output::new(file.try_clone().unwrap()), Vec::new());
        for turn in 0..60 {
            let size = [BUFFER, 0, random.usize(..3 * BUFFER), random.usize(..99)][turn % 4];
            let text: Vec<_> = (0..size).map(|_| random.u8(..)).collect();
            if turn % 7 == 6 { out.put(&text[..]) } else { out.put_text(&text) }.unwrap();
            expected.extend(text);
        }
        out.flush().unwrap();
        let mut found = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut found)).unwrap();
        assert!(found == expected && out.bytes_written == expected.len() as u64);
    }
}

//! A file's own bytes, from a Hadoop mapper that gets all of it.
//!
//! The driver has Hadoop cut its input at line feeds alone, and Streaming puts one after each
//! piece. So any file arrives unchanged, except for a line feed at its end that it may not have
//! had. That does no harm to text, but would to Parquet, UTF-16 or compressed data.

use std::io::{self, BufRead, BufReader, Read};

pub struct WholeFile<R> {
    lines: BufReader<R>,
    /// The size of the stored file. Hadoop may have unpacked it.
    stored_size: Option<u64>,
    start: Vec<u8>,
    passed: u64,
    /// A line feed that was read, and waits until it is known whether more follows.
    is_holding: bool,
}

impl<R: Read> WholeFile<R> {
    pub fn new(lines: R, stored_size: Option<u64>) -> Self {
        Self {
            lines: BufReader::new(lines),
            stored_size,
            start: Vec::new(),
            passed: 0,
            is_holding: false,
        }
    }

    fn is_complete(&self) -> bool {
        match self.start[..] {
            [b'P', b'A', b'R', b'1', ..] => true,
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => self.passed.is_multiple_of(2),
            _ => self.stored_size == Some(self.passed),
        }
    }

    fn next_bytes(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if !self.is_holding {
            let read = self.lines.read(into)?;
            self.is_holding = into[..read].ends_with(b"\n");
            if read > 1 || !self.is_holding {
                return Ok(read - usize::from(self.is_holding));
            }
        }
        let is_added = self.lines.fill_buf()?.is_empty() && self.is_complete();
        self.is_holding = false;
        (&b"\n"[usize::from(is_added)..]).read(into)
    }
}

impl<R: Read> Read for WholeFile<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = if into.is_empty() { 0 } else { self.next_bytes(into)? };
        self.start.extend(into[..read].iter().take(4 - self.start.len()));
        self.passed += read as u64;
        Ok(read)
    }
}

#[test]
fn only_an_added_line_feed_is_dropped() {
    let files: [&[u8]; 5] =
        [b"\n\n", b"\xfd7z\n\0", b"\xff\xfea\0\n\0", b"\xfe\xff\0a\0\n", b"PAR1\nPAR1"];
    for (file, size) in files.into_iter().zip([Some(2), Some(5), None, None, None]) {
        let sent = [file.strip_suffix(b"\n").unwrap_or(file), b"\n"].concat();
        let mut whole = Vec::new();
        WholeFile::new(&sent[..], size).read_to_end(&mut whole).unwrap();
        assert_eq!(whole, file);
    }
}

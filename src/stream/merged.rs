//! Reads two streams of sorted lines as one, as `sort -m` does.

use std::io::{self, BufRead, BufReader, Read};

pub struct Merged {
    sides: [Side; 2],
    /// The side whose line is being handed out.
    current: usize,
    /// How much of that line has been handed out.
    taken: usize,
}

struct Side {
    source: BufReader<Box<dyn Read>>,
    /// The next line. It is empty at the end.
    line: Vec<u8>,
}

impl Side {
    fn advance(&mut self) -> io::Result<()> {
        self.line.clear();
        loop {
            let held = self.source.fill_buf()?;
            // The `memchr` crate is several times as fast as the search in `read_until`.
            let end = memchr::memchr(b'\n', held);
            let length = end.map_or(held.len(), |end| end + 1);
            self.line.extend_from_slice(&held[..length]);
            self.source.consume(length);
            if end.is_some() || length == 0 {
                return Ok(());
            }
        }
    }
}

impl Merged {
    pub fn new(sources: [Box<dyn Read>; 2]) -> io::Result<Self> {
        let mut sides = sources.map(|source| Side {
            source: BufReader::with_capacity(128 << 10, source),
            line: Vec::new(),
        });
        sides.iter_mut().try_for_each(Side::advance)?;
        Ok(Self { current: lower(&sides), sides, taken: 0 })
    }
}

fn lower([first, second]: &[Side; 2]) -> usize {
    usize::from(first.line.is_empty() || (!second.line.is_empty() && second.line < first.line))
}

impl Read for Merged {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.sides[self.current].line.len() {
            self.sides[self.current].advance()?;
            (self.current, self.taken) = (lower(&self.sides), 0);
        }
        let count = (&self.sides[self.current].line[self.taken..]).read(to)?;
        self.taken += count;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_come_whole_and_in_order() {
        let long = format!("c{}\n", "x".repeat(300_000));
        for (first, second, expected) in [
            ("", "", String::new()),
            ("a\n", "", "a\n".to_owned()),
            ("", "a\nb\n", "a\nb\n".to_owned()),
            ("b\nd\nd\n", &format!("a\n{long}d\ne\n"), format!("a\nb\n{long}d\nd\nd\ne\n")),
        ] {
            let source = |text: &str| Box::new(io::Cursor::new(text.to_owned())) as Box<dyn Read>;
            let merged = Merged::new([source(first), source(second)]).unwrap();
            assert_eq!(io::read_to_string(merged).unwrap(), expected);
        }
    }
}

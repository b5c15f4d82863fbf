//! Reads input as lines or words instead of records.

use anyhow::Result;

use super::bad::{BadLines, Remarks};
use super::files::chunks::{self, Chunk, LONGEST_PIECE};
use super::source::{self, Source};
use super::{Cause, Layout, Reading};
use crate::graph::id;
use crate::stream::exit::shown;
use crate::stream::{Counter, Task};

/// Visits each good line. In [`Layout::Words`] a very long one comes in pieces of whole words.
pub fn each_line(
    reading: &Reading,
    task: &mut Task,
    mut visit: impl FnMut(&[u8], &mut Task) -> Result<()>,
) -> Result<()> {
    let (mut chunk, mut bad, mut remarks) =
        (Chunk::default(), BadLines::default(), Remarks::new(reading.list().text.strict));
    for input in source::inputs(reading, task)? {
        let Source { mut chunks, mut place, mut meter, .. } =
            Source::open(&input, &mut remarks, task)?;
        loop {
            let bytes = chunks
                .fill(&mut chunk, LONGEST_PIECE / 2)
                .map_err(|error| place.unreadable(&error))?;
            if bytes == 0 {
                break;
            }
            for line in chunks::lines(chunk.text()) {
                place.lines_read += 1;
                if let Some(Err(cause)) =
                    (reading.layout == Layout::Words).then(|| check_words(line))
                {
                    bad.add(0, cause);
                    remarks.take(&mut bad, &place, task)?;
                } else {
                    visit(line, task)?;
                }
            }
            place.lines_read -= u64::from(chunk.is_cut);
            meter.advance(bytes);
        }
        task.counters.add(Counter::Lines, place.lines_read);
    }
    remarks.report(task)
}

/// The runs of letters and digits.
pub fn words(line: &[u8]) -> impl Iterator<Item = &str> {
    let pieces = line
        .utf8_chunks()
        .flat_map(|piece| piece.valid().split(|letter: char| !letter.is_alphanumeric()));
    pieces.filter(|word| !word.is_empty())
}

fn check_words(line: &[u8]) -> Result<(), Cause> {
    if let Err(error) = str::from_utf8(line) {
        let rest = shown(&line[error.valid_up_to()..]);
        return Err(format!("{rest} is not UTF-8; name the file's code page with --encoding"));
    }
    if line.len() <= id::LONGEST {
        return Ok(());
    }
    words(line).try_for_each(|word| id::check(word.as_bytes(), "term"))
}

//! Reads input as lines or words instead of records.

use anyhow::Result;

use super::bad::{BadLines, Remarks};
use super::files::chunks::{self, Chunk, LONGEST_PIECE};
use super::source::{Inputs, Opening, Source};
use super::tally::Tally;
use super::{Cause, Layout, Reading};
use crate::base::Resources;
use crate::base::error::shown;
use crate::graph::id;

/// Visits each good line. In [`Layout::Words`] a very long one comes in pieces of whole words.
pub fn each_line(
    (inputs, reading): (&Inputs, &Reading),
    resources: &Resources,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Tally> {
    let (mut chunk, mut bad, mut lines) = (Chunk::default(), BadLines::default(), 0);
    let mut remarks = Remarks::new(&reading.options, resources);
    for input in inputs.files(reading)? {
        // Only a job that reads edges is ever given a prepared graph.
        let Opening::Text(source) = Source::open(&input, inputs, &mut remarks, resources)? else {
            continue;
        };
        let Source { mut chunks, mut place, mut meter, .. } = *source;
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
                    remarks.take(&mut bad, &place)?;
                } else {
                    visit(line)?;
                }
            }
            place.lines_read -= u64::from(chunk.is_cut);
            meter.advance(bytes)?;
        }
        lines += place.lines_read;
    }
    Ok(Tally { lines, skipped: remarks.report(), ..Tally::default() })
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

//! Decodes a file's bytes to UTF-8, handling byte-order marks and code pages.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::Result;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

pub type Bytes = Box<dyn Read + Send>;

/// Returns the text, and the encoding that it was converted from.
pub fn decode(
    mut bytes: Bytes,
    encoding: Option<&'static Encoding>,
) -> Result<(Bytes, Option<&'static Encoding>)> {
    let mut start = first_bytes(&mut bytes, 4)?;
    anyhow::ensure!(
        !matches!(start[..], [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff]),
        "this is UTF-32, which cannot be read; save it as UTF-8"
    );
    // A byte-order mark overrides `--encoding`.
    let (encoding, mark) = Encoding::for_bom(&start).unwrap_or((encoding.unwrap_or(UTF_8), 0));
    let mut text: Bytes = Box::new(Cursor::new(start.split_off(mark)).chain(bytes));
    let converted = (encoding != UTF_8).then_some(encoding);
    if converted.is_some() {
        text = Box::new(Converter {
            source: BufReader::with_capacity(32 << 10, text),
            decoder: Some(encoding.new_decoder_without_bom_handling()),
            converted: Cursor::default(),
        });
    }
    Ok((text, converted))
}

pub fn first_bytes(bytes: &mut dyn Read, count: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes.take(count).read_to_end(&mut start)?;
    Ok(start)
}

/// Converts to UTF-8. Replacing bad bytes with the usual U+FFFD would make a wrong id look valid,
/// so this writes a byte that is invalid in UTF-8, and the line is refused.
struct Converter {
    source: BufReader<Bytes>,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    converted: Cursor<Vec<u8>>,
}

impl Read for Converter {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.converted.fill_buf()?.is_empty() {
            let Some(decoder) = &mut self.decoder else { break };
            let raw = self.source.fill_buf()?;
            let is_last = raw.is_empty();
            let text = self.converted.get_mut();
            text.resize(4 * raw.len() + 16, 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(raw, text, is_last);
            text.truncate(written);
            if matches!(result, DecoderResult::Malformed(..)) {
                text.push(0xff);
            }
            self.converted.set_position(0);
            self.source.consume(read);
            if is_last {
                self.decoder = None;
            }
        }
        self.converted.read(into)
    }
}

//! What a driver can tell of a file on the cluster from its name and its first bytes.

use std::io::{self, BufRead, BufReader, Read};

use crate::input::open::Opened;
use crate::input::{Reading, Stored};

/// More than sniffing ever reads of a text.
const LONGEST_START: u64 = 32 << 20;
/// Hadoop unpacks a file with one of these endings. Of those, it can split only the first.
pub const CODEC_ENDINGS: [&str; 7] = [".bz2", ".gz", ".deflate", ".zst", ".lzo", ".lz4", ".snappy"];
/// About how much larger a compressed file is as text.
const COMPRESSION: u64 = 4;

pub fn is_compressed(path: &str) -> bool {
    CODEC_ENDINGS.iter().chain(&[".parquet"]).any(|ending| path.ends_with(ending))
}

pub fn size_as_text(path: &str, size: u64) -> u64 {
    size * if is_compressed(path) { COMPRESSION } else { 1 }
}

pub enum Start {
    Empty,
    /// Text that may be cut between any two lines.
    Text(Box<Opened>),
    Parquet,
    Gzip,
    /// Only a mapper that gets all of it can read it, or say why it is refused.
    Other,
}

impl Start {
    pub fn of(
        bytes: impl Read + Send + 'static,
        path: &str,
        (reading, budget): (&Reading, usize),
    ) -> io::Result<Self> {
        let mut bytes = BufReader::new(bytes.take(LONGEST_START));
        match bytes.fill_buf()? {
            [] => return Ok(Self::Empty),
            [b'P', b'A', b'R', b'1', 0 | 0x15 | 0x19, ..] => return Ok(Self::Parquet),
            [0x1f, 0x8b, ..] => return Ok(Self::Gzip),
            // It is read from its end.
            [b'P', b'K', 3, 4, ..] => return Ok(Self::Other),
            _ => {}
        }
        // Hadoop may have unpacked the file, so its own name must not choose a codec.
        let folder = path.trim_end_matches(|letter| letter != '/');
        let opened = Opened::new(Stored::stream(bytes), folder, reading, budget).ok();
        let can_be_cut = |opened: &Opened| {
            opened.is_as_stored && opened.compression().is_none() && opened.dialect.can_be_split()
        };
        Ok(opened.filter(can_be_cut).map_or(Self::Other, |opened| Self::Text(Box::new(opened))))
    }
}

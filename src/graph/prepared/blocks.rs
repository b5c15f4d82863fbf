//! The body of a prepared graph, in blocks that each have a checksum.
//!
//! The file is read, not mapped. Mapped pages would count against the memory budget, and a file
//! that shrinks under a mapping ends the process. A block is checked whenever it is read, so the
//! bytes that are used are the bytes that were checked.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::format::{BLOCK_BYTES, HEADER_BYTES, Header};
use crate::base::{Buffer, Error, ErrorKind, scope};

/// What holds the bytes of a prepared graph.
pub enum Medium {
    File(File),
    Memory(Vec<u8>),
}

impl Medium {
    fn len(&self) -> io::Result<usize> {
        match self {
            Self::File(file) => Ok(file.metadata()?.len() as usize),
            Self::Memory(bytes) => Ok(bytes.len()),
        }
    }

    fn read(&self, start: usize, into: &mut [u8]) -> io::Result<()> {
        match self {
            Self::File(file) => file.read_exact_at(into, start as u64),
            Self::Memory(bytes) => {
                io::Read::read_exact(&mut &bytes[start.min(bytes.len())..], into)
            }
        }
    }
}

/// The seed ties a block to its place.
fn checksum(block: &[u8], number: usize) -> [u8; 8] {
    xxh3_64_with_seed(block, number as u64).to_le_bytes()
}

pub struct Blocks {
    pub header: Header,
    /// What messages call the file.
    pub name: String,
    medium: Medium,
}

impl Blocks {
    pub fn open(medium: Medium, name: String) -> Result<Self> {
        let length = medium.len().with_context(|| format!("cannot read {name}"))?;
        let mut file = Self { header: Header::default(), name, medium };
        let mut start = vec![0; length.min(HEADER_BYTES)];
        file.read_unchecked(0, &mut start)?;
        file.header = Header::parse(&start).map_err(|fault| file.fault(&fault))?;
        match file.header.file_bytes() {
            whole if length == whole => Ok(file),
            whole if length < whole => {
                Err(file.fault(&format!("is cut short: it has {length} of its {whole} bytes")))
            }
            whole => {
                Err(file
                    .fault(&format!("is damaged: it has {length} bytes, and should have {whole}")))
            }
        }
    }

    fn fault(&self, fault: &str) -> anyhow::Error {
        Error::about(ErrorKind::Damaged, "", format!("{} {fault}", self.name)).into()
    }

    /// The error for a fault at this byte of the body.
    pub fn damaged(&self, at: usize) -> anyhow::Error {
        self.fault(&format!("is damaged, near byte {}; prepare the graph again", HEADER_BYTES + at))
    }

    fn read_unchecked(&self, start: usize, into: &mut [u8]) -> Result<()> {
        match self.medium.read(start, into) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Err(self.fault("was cut short while it was read"))
            }
            outcome => outcome.with_context(|| format!("cannot read {}", self.name)),
        }
    }

    /// Fills `into` from this byte of the body on.
    pub fn read(&self, mut start: usize, mut into: &mut [u8]) -> Result<()> {
        /// Few enough to be checked while they are still in the cache.
        const MOST_BLOCKS: usize = 64;
        /// A short read takes all its blocks in one call, and copies what it wants of them.
        const MOST_COPIED: usize = 4 * BLOCK_BYTES;
        while !into.is_empty() {
            let (block, skipped) = (start / BLOCK_BYTES, start % BLOCK_BYTES);
            let whole_blocks =
                if skipped == 0 { (into.len() / BLOCK_BYTES).min(MOST_BLOCKS) } else { 0 };
            let length = if whole_blocks > 0 {
                self.read_blocks(block, &mut into[..whole_blocks * BLOCK_BYTES])?;
                whole_blocks * BLOCK_BYTES
            } else {
                let covering = (skipped + into.len()).next_multiple_of(BLOCK_BYTES);
                let taken = if covering <= MOST_COPIED { covering } else { BLOCK_BYTES };
                let left = self.header.body_bytes().saturating_sub(start - skipped);
                let mut bytes = vec![0; left.min(taken)];
                self.read_blocks(block, &mut bytes)?;
                let length = into.len().min(taken - skipped);
                into[..length].copy_from_slice(
                    bytes.get(skipped..skipped + length).ok_or_else(|| self.damaged(start))?,
                );
                length
            };
            (start, into) = (start + length, &mut into[length..]);
        }
        Ok(())
    }

    fn read_blocks(&self, first: usize, into: &mut [u8]) -> Result<()> {
        let mut sums = vec![[0; 8]; into.len().div_ceil(BLOCK_BYTES)];
        self.read_unchecked(HEADER_BYTES + first * BLOCK_BYTES, into)?;
        self.read_unchecked(
            HEADER_BYTES + self.header.body_bytes() + 8 * first,
            sums.as_flattened_mut(),
        )?;
        let mut blocks = (first..).zip(into.chunks(BLOCK_BYTES)).zip(sums);
        match blocks.find(|&((number, block), sum)| checksum(block, number) != sum) {
            Some(((number, _), _)) => Err(self.damaged(number * BLOCK_BYTES)),
            None => Ok(()),
        }
    }

    /// Visits the checked bytes of a part of the body, in pieces.
    pub fn each_piece(
        &self,
        span: Range<usize>,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        crate::base::scratch::pieces(span, 64 * BLOCK_BYTES).try_for_each(|piece| {
            scope::go_on()?;
            bytes.resize(piece.len(), 0);
            self.read(piece.start, &mut bytes).and_then(|()| visit(&bytes))
        })
    }
}

pub trait Target: Write + Seek + Send {}
impl<T: Write + Seek + Send> Target for T {}

/// Writes a body from start to end, and then its checksums and its header.
pub struct BlockWriter<'a> {
    target: &'a mut dyn Target,
    unwritten: Vec<u8>,
    blocks: usize,
    sums: Buffer,
}

impl<'a> BlockWriter<'a> {
    const WRITE_SIZE: usize = 64 * BLOCK_BYTES;

    pub fn new(target: &'a mut dyn Target) -> Result<Self> {
        target.write_all(&[0; HEADER_BYTES])?;
        Ok(Self { target, unwritten: Vec::new(), blocks: 0, sums: Buffer::new(4 << 20) })
    }

    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let taken = bytes.len().min(Self::WRITE_SIZE - self.unwritten.len());
            self.unwritten.extend_from_slice(bytes.split_off(..taken).unwrap_or_default());
            if self.unwritten.len() == Self::WRITE_SIZE {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        scope::go_on()?;
        for block in self.unwritten.chunks(BLOCK_BYTES) {
            self.sums.put(&checksum(block, self.blocks)[..])?;
            self.blocks += 1;
        }
        self.target.write_all(&self.unwritten)?;
        self.unwritten.clear();
        Ok(())
    }

    pub fn finish(mut self, header: Header) -> Result<()> {
        self.flush()?;
        self.sums.drain(|sums| Ok(self.target.write_all(sums)?))?;
        self.target.seek(SeekFrom::Start(0))?;
        Ok(self.target.write_all(&header.to_bytes())?)
    }
}

//! Unpacks the `.snappy` and `.lz4` files that Hadoop writes.
//!
//! Such a file is a row of blocks. A block is its unpacked size, and then one or more packed pieces,
//! each behind its own size. There is no mark at the start and no checksum.

use std::io::{self, BufRead, Cursor, Read};

/// No piece grows more than this many times when it is unpacked.
const MOST_GROWTH: usize = 255;
/// A block of no bytes ends the file. At most an empty piece, of this size, may follow it.
const EMPTY_PIECE: u64 = 5;

#[derive(Clone, Copy)]
pub enum BlockCodec {
    Snappy,
    Lz4,
}

impl BlockCodec {
    fn unpack(self, piece: &[u8], into: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Snappy => {
                snap::raw::Decoder::new().decompress(piece, into).map_err(io::Error::other)
            }
            Self::Lz4 => lz4_flex::block::decompress_into(piece, into)
                .map_err(|error| io::Error::other(error.to_string())),
        }
    }
}

pub struct HadoopBlocks<R> {
    codec: BlockCodec,
    stored: R,
    /// The most memory that a piece may take.
    room: usize,
    left_in_block: usize,
    unpacked: Cursor<Vec<u8>>,
}

impl<R: BufRead> HadoopBlocks<R> {
    pub fn new(codec: BlockCodec, stored: R, room: usize) -> Self {
        Self { codec, stored, room, left_in_block: 0, unpacked: Cursor::default() }
    }

    fn read_size(&mut self) -> io::Result<usize> {
        let mut size = [0; 4];
        self.stored.read_exact(&mut size)?;
        Ok(u32::from_be_bytes(size) as usize)
    }

    /// Returns false at the end of the file.
    fn start_block(&mut self) -> io::Result<bool> {
        if self.stored.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.left_in_block = self.read_size()?;
        if self.left_in_block == 0 && io::copy(&mut self.stored, &mut io::sink())? > EMPTY_PIECE {
            return Err(io::Error::other("it goes on after its end"));
        }
        Ok(self.left_in_block > 0)
    }

    fn unpack_piece(&mut self) -> io::Result<()> {
        let size = self.read_size()?;
        if size > self.room {
            return Err(io::Error::other(format!("a piece claims to have {size} bytes")));
        }
        let mut piece = vec![0; size];
        self.stored.read_exact(&mut piece)?;
        let unpacked = self.unpacked.get_mut();
        unpacked.resize(self.left_in_block.min(self.room).min(size.saturating_mul(MOST_GROWTH)), 0);
        let length = self.codec.unpack(&piece, unpacked)?;
        unpacked.truncate(length);
        self.unpacked.set_position(0);
        self.left_in_block -= length;
        Ok(())
    }
}

impl<R: BufRead> Read for HadoopBlocks<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.unpacked.fill_buf()?.is_empty()
            && (self.left_in_block > 0 || self.start_block()?)
        {
            self.unpack_piece()?;
        }
        self.unpacked.read(into)
    }
}

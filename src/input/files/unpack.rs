//! Undoes a file's compression, which is known by its first bytes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};

use anyhow::{Context, Result, bail, ensure};
use flate2::CrcReader;
use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};
use zip::{CompressionMethod, ZipArchive};

use super::decode::{Bytes, first_bytes};
use super::hadoop_blocks::{BlockCodec, HadoopBlocks};
use crate::base::{error, scratch};
use crate::graph::prepared::MAGIC;

/// A file's bytes before they are unpacked.
pub struct Stored {
    bytes: Bytes,
    /// A second handle, if they are all of a regular file.
    file: Option<File>,
}

impl Stored {
    pub fn file(mut file: File) -> io::Result<Self> {
        let is_whole = file.metadata()?.is_file() && file.stream_position()? == 0;
        Ok(Self { file: is_whole.then(|| file.try_clone()).transpose()?, bytes: Box::new(file) })
    }

    pub fn stream(bytes: impl Read + Send + 'static) -> Self {
        Self { bytes: Box::new(bytes), file: None }
    }

    /// Whether the bytes start as a prepared graph does. They can still all be read afterwards.
    pub fn is_prepared(&mut self) -> Result<bool> {
        let start = first_bytes(&mut self.bytes, MAGIC.len() as _)?;
        let (is_prepared, rest) =
            (start == MAGIC, std::mem::replace(&mut self.bytes, Box::new(io::empty())));
        self.bytes = Box::new(Cursor::new(start).chain(rest));
        Ok(is_prepared)
    }

    /// What comes through a pipe is copied to a scratch file.
    pub fn into_file(self) -> Result<File> {
        self.file.map_or_else(|| copied(self.bytes), Ok)
    }
}

pub enum Unpacked {
    Stream(Bytes),
    /// It is read from its end, so one that comes through a pipe is first copied to a file.
    Parquet(File),
    /// So is this.
    Arrow(File),
}

/// The most that a decoder's window, or the columns of a row group, may take.
pub fn room(budget: usize) -> usize {
    (budget / 2).max(16 << 20)
}

/// The window of `zstd --long`, which is also enough for `xz -9`.
const LONG_WINDOW: usize = 128 << 20;

/// A decoder does not say how many bytes are `needed`, so the advice is then a generous guess.
pub fn too_large(what: &str, needed: Option<usize>, budget: usize) -> String {
    let (limit, verb) = (room(budget), if needed.is_some() { "give" } else { "try" });
    let enough = needed.unwrap_or((4 * limit).max(LONG_WINDOW)).div_ceil(1 << 19);
    format!(
        "{what} more than {} MiB, the limit at this --memory; {verb} --memory {enough}M",
        limit >> 20
    )
}

/// Also returns the name of the compression.
pub fn unpack(
    stored: Stored,
    name: &str,
    budget: usize,
) -> Result<(Unpacked, Option<&'static str>)> {
    let Stored { bytes: mut file, file: whole } = stored;
    let start = first_bytes(&mut file, 10)?;
    let seekable = |rest: Bytes| match whole {
        Some(mut file) => Ok(file.rewind().map(|()| file)?),
        None => copied(start.as_slice().chain(rest)),
    };
    let stored =
        |rest: Bytes| BufReader::with_capacity(64 << 10, Cursor::new(start.clone()).chain(rest));
    let blocks = |codec, rest| Box::new(HadoopBlocks::new(codec, stored(rest), room(budget)));
    let (codec, bytes): (_, Bytes) = match start[..] {
        [b'P', b'A', b'R', b'1', 0 | 0x15 | 0x19, ..] => {
            return Ok((Unpacked::Parquet(seekable(file)?), None));
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => {
            return Ok((Unpacked::Arrow(seekable(file)?), None));
        }
        [b'P', b'A', b'R', b'E', ..] if name.ends_with(".parquet") || start.contains(&0) => {
            bail!("this Parquet file is encrypted; save it again without encryption")
        }
        [0x1f, 0x8b, ..] => {
            ("gzip", Box::new(Members::of(stored(file), GzDecoder::new, GzDecoder::into_inner)))
        }
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => {
            ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(stored(file))))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let mut decoder = zstd::Decoder::with_buffer(stored(file))?;
            decoder.window_log_max(room(budget).ilog2().min(31))?;
            ("zstd", Box::new(decoder))
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            let kibibytes = (room(budget) >> 10).try_into().unwrap_or(u32::MAX);
            ("xz", Box::new(lzma_rust2::XzReader::new_mem_limit(stored(file), true, kibibytes)))
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => ("zip", unzip(seekable(file)?)?),
        [4, 0x22, 0x4d, 0x18, ..] => {
            bail!("this is LZ4, which mrgraph does not read; unpack it with lz4 -d")
        }
        // Hadoop's own framing has no mark.
        [0..=8, ..] if name.ends_with(".snappy") => ("snappy", blocks(BlockCodec::Snappy, file)),
        [0..=8, ..] if name.ends_with(".lz4") => ("lz4", blocks(BlockCodec::Lz4, file)),
        [0xff, 6, 0, 0, b's', b'N', ..] | [0x82, b'S', b'N', b'A', ..] => {
            bail!("this is a Snappy stream, which mrgraph does not read; unpack it first")
        }
        // Text can look like this one, so only the name tells.
        [_, ..] if name.ends_with(".deflate") => (
            "deflate",
            Box::new(Members::of(stored(file), ZlibDecoder::new, ZlibDecoder::into_inner)),
        ),
        _ => return Ok((Unpacked::Stream(Box::new(Cursor::new(start.clone()).chain(file))), None)),
    };
    let mut bytes = Named { codec, bytes, budget };
    let start = first_bytes(&mut bytes, 5)?;
    let (is_parquet, bytes) = (start == b"PAR1\x15", Cursor::new(start).chain(bytes));
    Ok((
        if is_parquet {
            Unpacked::Parquet(copied(bytes)?)
        } else {
            Unpacked::Stream(Box::new(bytes))
        },
        Some(codec),
    ))
}

fn copied(mut bytes: impl Read) -> Result<File> {
    let mut file = scratch::file()?;
    io::copy(&mut bytes, &mut file).context("cannot copy it to a scratch file")?;
    Ok(file.rewind().map(|()| file)?)
}

/// Puts a decoder's errors in the user's words.
struct Named {
    codec: &'static str,
    bytes: Bytes,
    budget: usize,
}

impl Read for Named {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let codec = self.codec;
        self.bytes.read(into).map_err(|error| {
            if error::is_machine_fault(&error) {
                return error;
            }
            io::Error::other(match error.kind() {
                io::ErrorKind::UnexpectedEof => format!("the {codec} data is truncated"),
                kind if kind == io::ErrorKind::OutOfMemory
                    || error.to_string().contains("too much memory") =>
                {
                    too_large(&format!("the {codec} data has a window of"), None, self.budget)
                }
                _ => format!("the {codec} data is damaged ({error})"),
            })
        })
    }
}

/// One compressed stream after another, with any padding of zeros between and after them.
struct Members<R, D> {
    decoder: Option<D>,
    open: fn(R) -> D,
    close: fn(D) -> R,
}

impl<R, D> Members<R, D> {
    fn of(stored: R, open: fn(R) -> D, close: fn(D) -> R) -> Self {
        Self { decoder: Some(open(stored)), open, close }
    }
}

impl<R: BufRead, D: Read> Read for Members<R, D> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let read = decoder.read(into)?;
            if read > 0 || into.is_empty() {
                return Ok(read);
            }
            let Some(mut stored) = self.decoder.take().map(self.close) else { break };
            while let zeros @ 1.. = stored.fill_buf()?.iter().take_while(|&&byte| byte == 0).count()
            {
                stored.consume(zeros);
            }
            self.decoder = (!stored.fill_buf()?.is_empty()).then(|| (self.open)(stored));
        }
        Ok(0)
    }
}

/// The one file of a zip archive. What macOS adds beside it does not count.
fn unzip(file: File) -> Result<Bytes> {
    const UNPACK: &str = "unpack it with unzip, and name the files that hold edges";
    let mut archive = ZipArchive::new(file).context("the zip archive is truncated or damaged")?;
    let names: Vec<_> = archive.file_names_raw().map(<[u8]>::to_vec).collect();
    ensure!(
        !names.iter().any(|name| name == b"[Content_Types].xml" || name == b"mimetype"),
        "this is an xlsx spreadsheet or another office document; save the sheet as CSV"
    );
    let mut files = (0..names.len())
        .filter(|&at| !names[at].ends_with(b"/") && !names[at].starts_with(b"__MACOSX/"));
    let (Some(index), None) = (files.next(), files.next()) else {
        bail!("this zip archive does not hold exactly one file; {UNPACK}");
    };
    let member = archive.by_index_raw(index).context("the zip archive is damaged")?;
    let (start, size, method, sum) =
        (member.data_start(), member.compressed_size(), member.compression(), member.crc32());
    let is_plain = !member.encrypted()
        && [CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method);
    drop(member);
    let Some(start) = start.filter(|_| is_plain) else {
        bail!("this zip archive is encrypted, or packed in an unusual way; {UNPACK}");
    };
    let mut file = archive.into_inner();
    file.seek(io::SeekFrom::Start(start))?;
    let stored = BufReader::new(file.take(size));
    let bytes: Bytes = if method == CompressionMethod::STORE {
        Box::new(stored)
    } else {
        Box::new(DeflateDecoder::new(stored))
    };
    Ok(Box::new(Checked(CrcReader::new(bytes), sum)))
}

struct Checked(CrcReader<Bytes>, u32);

impl Read for Checked {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self.0.read(into)? {
            0 if !into.is_empty() && self.0.crc().sum() != self.1 => {
                Err(io::Error::other("its checksum is wrong"))
            }
            read => Ok(read),
        }
    }
}

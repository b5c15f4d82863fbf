//! Decodes a whole column of a row group, if all its values are small whole numbers.
//!
//! This is only a fast path. It gives up on a null, on a rare encoding and on any damage, and the
//! general [`column`](super::column) then reads the values, or says what is wrong.

use std::io::Read;
use std::sync::Arc;

use bytes::{Bytes, BytesMut};
use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::Page;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use super::damage::decoding;
use super::shared_file::SharedFile;
use super::{runs, snappy};
use crate::base::cpu;
use crate::input::formats::packed::LIMIT;

/// One thread's buffers.
#[derive(Default)]
pub struct Decoder {
    stored: Bytes,
    unpacked: Vec<u8>,
    dictionary: Vec<u32>,
}

impl Decoder {
    /// Fills `values`, which has a place for each row.
    pub fn decode(
        &mut self,
        file: &SharedFile,
        chunk: &ColumnChunkMetaData,
        mut values: &mut [u32],
    ) -> Option<()> {
        let narrow = match chunk.column_type() {
            Type::INT32 => narrow::<4>,
            Type::INT64 => narrow::<8>,
            _ => return None,
        };
        // Only for 64-bit numbers is our own way quicker than the `parquet` crate's.
        let has_own_snappy =
            (chunk.compression(), chunk.column_type()) == (Compression::SNAPPY, Type::INT64);
        let present = chunk.column_descr().max_def_level() as u32;
        let mut pages = decoding(|| self.open(file, chunk, has_own_snappy, values.len())).ok()?;
        let mut entries = None;
        while let Some(page) = decoding(|| pages.next().transpose()).ok()? {
            let room = has_own_snappy.then_some(&mut self.unpacked);
            let unpacked = |bytes| match room {
                Some(room) => {
                    snappy::unpack(bytes, chunk.uncompressed_size().try_into().ok()?, room)
                }
                None => Some(bytes),
            };
            let (levels, bytes) = parts(&page, present, unpacked)?;
            let count = page.num_values() as usize;
            if page.is_dictionary_page() {
                let is_plain =
                    matches!(page.encoding(), Encoding::PLAIN | Encoding::PLAIN_DICTIONARY);
                if !is_plain || count > bytes.len() / 4 || entries.replace(count).is_some() {
                    return None;
                }
                self.dictionary.resize(count.max(self.dictionary.len()), 0);
                narrow(bytes, &mut self.dictionary[..count])?;
                continue;
            }
            let values = values.split_off_mut(..count)?;
            if present > 0 && !runs::are_all(present, levels, values) {
                return None;
            }
            match page.encoding() {
                Encoding::PLAIN => narrow(bytes, values)?,
                Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                    let (dictionary, (&width, bytes)) =
                        (&self.dictionary[..entries?], bytes.split_first()?);
                    runs::decode(bytes, width.into(), values, move |at| {
                        dictionary.get(at as usize).copied()
                    })?;
                }
                _ => return None,
            }
        }
        values.is_empty().then_some(())
    }

    /// Reads the column with one call, into memory that is used again and again.
    fn open(
        &mut self,
        file: &SharedFile,
        chunk: &ColumnChunkMetaData,
        stays_compressed: bool,
        rows: usize,
    ) -> parquet::errors::Result<SerializedPageReader<Bytes>> {
        let ((start, length), mut stored) =
            (chunk.byte_range(), BytesMut::from(std::mem::take(&mut self.stored)));
        stored.resize(stored.len().max(length as usize), 0);
        file.starting_at(start).read_exact(&mut stored[..length as usize])?;
        self.stored = stored.freeze();
        let compression =
            if stays_compressed { Compression::UNCOMPRESSED } else { chunk.compression() };
        let in_memory = ColumnChunkMetaData::builder(chunk.column_descr_ptr())
            .set_compression(compression)
            .set_total_compressed_size(chunk.compressed_size());
        SerializedPageReader::new(Arc::new(self.stored.clone()), &in_memory.build()?, rows, None)
    }
}

/// A page's levels, which tell its nulls, and its values.
fn parts<'a>(
    page: &'a Page,
    present: u32,
    unpacked: impl FnOnce(&'a [u8]) -> Option<&'a [u8]>,
) -> Option<(&'a [u8], &'a [u8])> {
    match page {
        Page::DataPageV2 {
            buf,
            def_levels_byte_len,
            rep_levels_byte_len: 0,
            num_nulls: 0,
            is_compressed,
            ..
        } => {
            let (levels, values) = buf.split_at_checked(*def_levels_byte_len as usize)?;
            Some((levels, if *is_compressed { unpacked(values)? } else { values }))
        }
        Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } if present > 0 => {
            let (length, rest) = unpacked(buf)?.split_first_chunk()?;
            rest.split_at_checked(u32::from_le_bytes(*length) as usize)
        }
        Page::DataPage { buf, .. } if present == 0 => Some((&[], unpacked(buf)?)),
        Page::DictionaryPage { buf, .. } => Some((&[], unpacked(buf)?)),
        _ => None,
    }
}

/// Reads plain numbers of so many bytes. A negative one counts as too large.
fn narrow<const WIDTH: usize>(bytes: &[u8], values: &mut [u32]) -> Option<()> {
    let numbers = bytes.as_chunks::<WIDTH>().0.get(..values.len())?;
    cpu::fastest(
        #[inline(always)]
        || {
            let (mut highest, mut high_bits) = (0, 0);
            for (value, number) in values.iter_mut().zip(numbers) {
                let mut word = [0; size_of::<u64>()];
                word[..WIDTH].copy_from_slice(number);
                let number = u64::from_le_bytes(word);
                *value = number as u32;
                (highest, high_bits) = (highest.max(*value), high_bits | number);
            }
            (i64::from(highest) < LIMIT && high_bits >> u32::BITS == 0).then_some(())
        },
    )
}

//! Unpacks the pages of a Parquet column that are compressed with gzip, zstd or Brotli.
//!
//! The `parquet` crate could do so, but would also link their encoders, 1.5 MB, into every mapper.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

pub fn open(
    file: Arc<File>,
    chunk: &ColumnChunkMetaData,
    rows: usize,
) -> Result<Box<dyn PageReader>> {
    let codec = chunk.compression();
    if !matches!(codec, Compression::GZIP(_) | Compression::ZSTD(_) | Compression::BROTLI(_)) {
        return Ok(Box::new(SerializedPageReader::new(file, chunk, rows, None)?));
    }
    let as_stored =
        chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build()?;
    let stored = SerializedPageReader::new(file, &as_stored, rows, None)?;
    Ok(Box::new(Pages { stored, codec, largest: chunk.uncompressed_size() as u64 }))
}

struct Pages {
    stored: SerializedPageReader<File>,
    codec: Compression,
    /// No page is larger than its whole column, unless the file is damaged.
    largest: u64,
}

impl Pages {
    /// The first `plain` bytes are not compressed.
    fn unpack(&self, stored: &[u8], plain: usize) -> Result<Vec<u8>> {
        let damaged = || ParquetError::General("a page has the wrong size".to_owned());
        let (levels, packed) = stored.split_at_checked(plain).ok_or_else(damaged)?;
        let decoder: Box<dyn Read> = match self.codec {
            _ if packed.is_empty() => Box::new(packed),
            Compression::GZIP(_) => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Compression::BROTLI(_) => {
                Box::new(brotli_decompressor::Decompressor::new(packed, 4096))
            }
            _ => Box::new(zstd::Decoder::with_buffer(packed)?),
        };
        let mut page = levels.to_vec();
        let length = decoder.take(self.largest.saturating_add(1)).read_to_end(&mut page)?;
        if length as u64 > self.largest { Err(damaged()) } else { Ok(page) }
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let mut page = self.stored.get_next_page()?;
        match &mut page {
            Some(Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. }) => {
                *buf = self.unpack(buf, 0)?.into();
            }
            Some(Page::DataPageV2 {
                buf,
                is_compressed: true,
                def_levels_byte_len,
                rep_levels_byte_len,
                ..
            }) => {
                let levels = *def_levels_byte_len as usize + *rep_levels_byte_len as usize;
                *buf = self.unpack(buf, levels)?.into();
            }
            Some(Page::DataPageV2 { .. }) | None => {}
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.stored.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.stored.skip_next_page()
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

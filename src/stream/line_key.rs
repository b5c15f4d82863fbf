//! A whole line as the key of a record.
//!
//! Hadoop would cut a line at its tabs, so the bytes up to 0x0B are escaped, in a way that keeps
//! their order.

use anyhow::{Result, bail};

use crate::base::Put;
use crate::base::error::shown;

/// An escaped byte is written as this, then the byte plus `@`. Alone, this is the empty line.
const ESCAPE: u8 = 0x0b;

pub struct Escaped<'a>(pub &'a [u8]);

impl Put for Escaped<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        if self.0.is_empty() {
            to.push(ESCAPE);
        }
        for run in self.0.split_inclusive(|&byte| byte <= ESCAPE) {
            match run {
                [plain @ .., last @ ..=ESCAPE] => {
                    to.extend(plain.iter().chain(&[ESCAPE, last + b'@']))
                }
                plain => to.extend_from_slice(plain),
            }
        }
    }
}

pub fn unescape(key: &[u8]) -> Result<Vec<u8>> {
    let mut runs = key.split(|&byte| byte == ESCAPE);
    let mut line = runs.next().unwrap_or_default().to_vec();
    for run in runs {
        match run {
            [escaped @ b'@'..=b'K', plain @ ..] => {
                line.extend([escaped - b'@'].iter().chain(plain))
            }
            [] if key == [ESCAPE] => {}
            _ => bail!("key {} was not written by this job's mapper", shown(key)),
        }
    }
    Ok(line)
}

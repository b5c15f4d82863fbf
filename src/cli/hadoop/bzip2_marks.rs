//! Checks that a bzip2 file has all its blocks, much faster than unpacking it would.
//!
//! Hadoop finds blocks by their marks and checks each one, but passes over a block whose mark is
//! damaged. Each mark is followed by its block's checksum, and the mark that ends a stream by a
//! checksum of those checksums, which shows whether one is missing.

use std::io::{self, BufRead, ErrorKind};

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
const MARK_MASK: u64 = (1 << 48) - 1;

pub fn check(mut stored: impl BufRead) -> io::Result<()> {
    // A mark may start at any bit. One byte of the window rules out most places at once.
    let mut may_be_marked = [false; 256];
    for shift in 0..8 {
        for mark in [BLOCK_MARK, END_MARK] {
            may_be_marked[usize::from((mark << shift >> 8) as u8)] = true;
        }
    }
    let (mut window, mut combined, mut has_ended) = (0u128, 0u32, false);
    loop {
        let bytes = stored.fill_buf()?;
        if bytes.is_empty() {
            return if has_ended { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) };
        }
        for &byte in bytes {
            window = window << 8 | u128::from(byte);
            // Zeros may pad the end.
            has_ended &= byte == 0;
            if !may_be_marked[usize::from((window >> 40) as u8)] {
                continue;
            }
            for bits in (0..8).map(|shift| window >> shift) {
                match ((bits >> 32) as u64 & MARK_MASK, bits as u32) {
                    (BLOCK_MARK, sum) => combined = combined.rotate_left(1) ^ sum,
                    (END_MARK, sum) if sum == combined => (combined, has_ended) = (0, true),
                    (END_MARK, _) => return Err(io::Error::other("a block is missing or changed")),
                    _ => {}
                }
            }
        }
        let length = bytes.len();
        stored.consume(length);
    }
}

#[test]
fn every_cut_and_every_damaged_mark_is_found() {
    use std::io::Read;
    let pack = |lines: u32| {
        let text: String = (0..lines).map(|at| format!("{at}\t{}\n", at * 7919 % 30_011)).collect();
        let mut packed = Vec::new();
        let mut encoder = bzip2::read::BzEncoder::new(text.as_bytes(), bzip2::Compression::fast());
        encoder.read_to_end(&mut packed).unwrap();
        packed
    };
    // Streams of many lengths end at every bit of a byte, and the last has several blocks.
    let streams: Vec<u8> = (0..40).chain([30_000]).flat_map(pack).chain([0; 9]).collect();
    check(&streams[..]).unwrap();

    let one = pack(20);
    let two = one.repeat(2);
    for length in 0..two.len() {
        assert_eq!(check(&two[..length]).is_ok(), length == one.len(), "cut to {length}");
    }
    let marks_and_sums = (4..14).chain(one.len() - 10..one.len() - 1);
    for at in marks_and_sums.flat_map(|at| [at, one.len() + at]) {
        let mut damaged = two.clone();
        damaged[at] ^= 0x10;
        assert!(check(&damaged[..]).is_err(), "byte {at}");
    }
}

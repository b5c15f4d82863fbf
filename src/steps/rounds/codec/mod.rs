//! How states and messages are spelt inside a parcel.
//!
//! As in postcard, a value is its parts without names. But numbers have the quicker spelling of
//! [`packing`](super::packing).

mod reader;
mod writer;

use postcard::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

#[inline]
pub fn put(value: impl Serialize, to: &mut Vec<u8>) -> Result<()> {
    value.serialize(&mut writer::Writer(to))
}

/// It reads whole words, so eight bytes must follow the last value.
#[inline]
pub fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T> {
    let mut reader = reader::Reader(bytes);
    let value = T::deserialize(&mut reader)?;
    *bytes = reader.0;
    Ok(value)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fmt::Debug;

    use serde::Deserialize;

    use super::*;

    fn spelling<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) -> Vec<u8> {
        let mut bytes = Vec::new();
        put(&value, &mut bytes).unwrap();
        let padded = [&bytes[..], &[0xff; 8]].concat();
        let mut rest = &padded[..];
        assert_eq!((take::<T>(&mut rest).unwrap(), rest.len()), (value, 8));
        bytes
    }

    #[test]
    fn a_number_takes_a_byte_for_each_seven_bits() {
        assert_eq!(spelling((5_u32, 128_u64, -1_i16)), [0b1011, 0b10, 0b10, 0b11]);
        for bits in 1..=64 {
            for number in [1 << (bits - 1), u64::MAX >> (64 - bits)] {
                assert_eq!(spelling(number).len(), usize::div_ceil(bits, 7).min(9));
                spelling((number as i64, (number as i64).wrapping_neg(), number as i32));
                spelling((u128::from(number) << 60, -i128::from(number) << 60));
            }
        }
    }

    #[test]
    fn every_kind_of_value_reads_back() {
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        enum Choice {
            Plain,
            One(i8),
            Two(u8, char),
            Named { flag: bool },
        }
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        struct Nothing;
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        struct Wrapped(f32);
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        struct Pair(u16, f64);

        use Choice::*;
        spelling([Plain, One(-7), Two(200, 'é'), Named { flag: true }]);
        spelling(((), Nothing, Wrapped(-0.1), Pair(u16::MAX, f64::INFINITY), [None, Some(3)]));
        spelling((vec!["a".to_owned(), String::new()], BTreeMap::from([(1, 2), (3, 4)])));
        spelling((i128::MIN, u128::MAX, c"bytes".to_owned(), std::net::Ipv4Addr::LOCALHOST));
    }

    #[test]
    fn a_value_that_is_cut_short_or_too_large_is_an_error() {
        assert!(take::<u64>(&mut &[1; 7][..]).is_err());
        assert!(take::<u64>(&mut &[0; 8][..]).is_err());
        assert!(take::<u16>(&mut &[0x80; 16][..]).is_err());
        assert!(take::<String>(&mut &[0xff; 16][..]).is_err());
    }
}

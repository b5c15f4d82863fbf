//! Reads values in the [format](super).

use postcard::Error::{self, DeserializeBadUtf8, DeserializeUnexpectedEnd, WontImplement};
use postcard::Result;
use serde::de::value::U64Deserializer;
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use crate::steps::rounds::packing::next_number;

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline(always)]
    fn array<const LENGTH: usize>(&mut self) -> Result<[u8; LENGTH]> {
        let array;
        (array, self.0) = self.0.split_first_chunk().ok_or(DeserializeUnexpectedEnd)?;
        Ok(*array)
    }

    #[inline(always)]
    fn number(&mut self) -> Result<u64> {
        next_number(&mut self.0).ok_or(DeserializeUnexpectedEnd)
    }

    #[inline(always)]
    fn narrow<T: TryFrom<u64>>(&mut self) -> Result<T> {
        self.number()?.try_into().map_err(|_| Error::DeserializeBadVarint)
    }

    #[inline(always)]
    fn signed<T: TryFrom<i64>>(&mut self) -> Result<T> {
        let number = self.number()?;
        let signed = (number >> 1 ^ (number & 1).wrapping_neg()) as i64;
        signed.try_into().map_err(|_| Error::DeserializeBadVarint)
    }

    #[inline]
    fn wide(&mut self) -> Result<u128> {
        Ok(u128::from(self.number()?) << 64 | u128::from(self.number()?))
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.narrow()?;
        self.0.split_off(..length).ok_or(DeserializeUnexpectedEnd)
    }

    fn text(&mut self) -> Result<&'a str> {
        str::from_utf8(self.bytes()?).map_err(|_| DeserializeBadUtf8)
    }
}

macro_rules! methods {
    ($reader:ident, $visitor:ident; $($method:ident($($name:tt: $type:ty),*) => $read:expr,)+) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'a>>(self, $($name: $type,)* $visitor: V) -> Result<V::Value> {
            let $reader = self;
            $read
        }
    )+};
}

type Name = &'static str;
type Names = &'static [Name];

impl<'a> Deserializer<'a> for &mut Reader<'a> {
    type Error = Error;

    methods! { from, to;
        deserialize_bool() => to.visit_bool(from.array()? != [0]),
        deserialize_u8() => to.visit_u8(u8::from_le_bytes(from.array()?)),
        deserialize_i8() => to.visit_i8(i8::from_le_bytes(from.array()?)),
        deserialize_f32() => to.visit_f32(f32::from_le_bytes(from.array()?)),
        deserialize_f64() => to.visit_f64(f64::from_le_bytes(from.array()?)),
        deserialize_u16() => to.visit_u16(from.narrow()?),
        deserialize_u32() => to.visit_u32(from.narrow()?),
        deserialize_u64() => to.visit_u64(from.number()?),
        deserialize_u128() => to.visit_u128(from.wide()?),
        deserialize_i16() => to.visit_i16(from.signed()?),
        deserialize_i32() => to.visit_i32(from.signed()?),
        deserialize_i64() => to.visit_i64(from.signed()?),
        deserialize_i128() => {
            let number = from.wide()?;
            to.visit_i128((number >> 1 ^ (number & 1).wrapping_neg()) as i128)
        },
        deserialize_char() => {
            to.visit_char(char::from_u32(from.narrow()?).ok_or(Error::DeserializeBadChar)?)
        },
        deserialize_str() => to.visit_borrowed_str(from.text()?),
        deserialize_string() => from.deserialize_str(to),
        deserialize_bytes() => to.visit_borrowed_bytes(from.bytes()?),
        deserialize_byte_buf() => from.deserialize_bytes(to),
        deserialize_option() => {
            if from.array()? == [0] { to.visit_none() } else { to.visit_some(from) }
        },
        deserialize_seq() => to.visit_seq(Parts { left: from.narrow()?, from }),
        deserialize_map() => to.visit_map(Parts { left: from.narrow()?, from }),
        deserialize_tuple(left: usize) => to.visit_seq(Parts { left, from }),
        deserialize_tuple_struct(_: Name, left: usize) => to.visit_seq(Parts { left, from }),
        deserialize_struct(_: Name, all: Names) => to.visit_seq(Parts { left: all.len(), from }),
        deserialize_newtype_struct(_: Name) => to.visit_newtype_struct(from),
        deserialize_enum(_: Name, _: Names) => to.visit_enum(from),
    }

    // The format does not say what kind of value comes next.
    methods! { _from, _to;
        deserialize_any() => Err(WontImplement),
        deserialize_ignored_any() => Err(WontImplement),
        deserialize_identifier() => Err(WontImplement),
    }

    methods! { _from, to;
        deserialize_unit() => to.visit_unit(),
        deserialize_unit_struct(_: Name) => to.visit_unit(),
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// The parts of a value that are still to be read.
struct Parts<'a, 'b> {
    left: usize,
    from: &'b mut Reader<'a>,
}

impl<'a> SeqAccess<'a> for Parts<'a, '_> {
    type Error = Error;

    #[inline(always)]
    fn next_element_seed<T: DeserializeSeed<'a>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        seed.deserialize(&mut *self.from).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left)
    }
}

impl<'a> MapAccess<'a> for Parts<'a, '_> {
    type Error = Error;

    fn next_key_seed<T: DeserializeSeed<'a>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<T: DeserializeSeed<'a>>(&mut self, seed: T) -> Result<T::Value> {
        seed.deserialize(&mut *self.from)
    }
}

impl<'a> EnumAccess<'a> for &mut Reader<'a> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<T: DeserializeSeed<'a>>(self, seed: T) -> Result<(T::Value, Self)> {
        Ok((seed.deserialize(U64Deserializer::new(self.number()?))?, self))
    }
}

impl<'a> VariantAccess<'a> for &mut Reader<'a> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'a>>(self, seed: T) -> Result<T::Value> {
        seed.deserialize(self)
    }

    methods! { from, to;
        tuple_variant(left: usize) => to.visit_seq(Parts { left, from }),
        struct_variant(all: Names) => to.visit_seq(Parts { left: all.len(), from }),
    }
}

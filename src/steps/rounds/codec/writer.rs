//! Writes values in the [format](super).

use postcard::{Error, Result};
use serde::ser::{self, Serialize, Serializer};

use crate::steps::rounds::packing::put_number;

pub struct Writer<'a>(pub &'a mut Vec<u8>);

impl Writer<'_> {
    #[inline(always)]
    fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    fn number(&mut self, number: u64) -> Result<()> {
        put_number(number, self.0);
        Ok(())
    }

    /// Starts a value of several parts with its length, or with the number of its variant.
    #[inline]
    fn head(&mut self, number: Option<usize>) -> Result<&mut Self> {
        self.number(number.ok_or(Error::SerializeSeqLengthUnknown)? as u64).map(|()| self)
    }
}

macro_rules! scalars {
    ($writer:ident, $value:ident; $($method:ident($type:ty) => $write:expr,)+) => {$(
        #[inline(always)]
        fn $method(self, $value: $type) -> Result<()> {
            let $writer = self;
            $write
        }
    )+};
}

type Name = &'static str;

impl Serializer for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    scalars! { to, value;
        serialize_bool(bool) => to.bytes(&[value.into()]),
        serialize_u8(u8) => to.bytes(&[value]),
        serialize_i8(i8) => to.bytes(&value.to_le_bytes()),
        serialize_f32(f32) => to.bytes(&value.to_le_bytes()),
        serialize_f64(f64) => to.bytes(&value.to_le_bytes()),
        serialize_u16(u16) => to.number(value.into()),
        serialize_u32(u32) => to.number(value.into()),
        serialize_u64(u64) => to.number(value),
        serialize_char(char) => to.number(value.into()),
        serialize_i16(i16) => to.serialize_i64(value.into()),
        serialize_i32(i32) => to.serialize_i64(value.into()),
        serialize_i64(i64) => to.number((value << 1 ^ value >> 63) as u64),
        serialize_u128(u128) => ((value >> 64) as u64, value as u64).serialize(to),
        serialize_i128(i128) => to.serialize_u128((value << 1 ^ value >> 127) as u128),
        serialize_str(&str) => to.serialize_bytes(value.as_bytes()),
        serialize_bytes(&[u8]) => to.head(Some(value.len()))?.bytes(value),
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    #[inline]
    fn serialize_none(self) -> Result<()> {
        self.serialize_bool(false)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        (true, value).serialize(self)
    }

    fn serialize_unit(self) -> Result<()> {
        Ok(())
    }

    fn serialize_unit_struct(self, _: Name) -> Result<()> {
        Ok(())
    }

    fn serialize_unit_variant(self, _: Name, variant: u32, _: Name) -> Result<()> {
        self.serialize_u32(variant)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Result<()> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        variant: u32,
        _: Name,
        value: &T,
    ) -> Result<()> {
        self.serialize_u32(variant)?;
        value.serialize(self)
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<Self> {
        self.head(length)
    }

    fn serialize_map(self, length: Option<usize>) -> Result<Self> {
        self.head(length)
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Self> {
        Ok(self)
    }

    #[inline]
    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<Self> {
        Ok(self)
    }

    #[inline]
    fn serialize_struct(self, _: Name, _: usize) -> Result<Self> {
        Ok(self)
    }

    fn serialize_tuple_variant(self, _: Name, variant: u32, _: Name, _: usize) -> Result<Self> {
        self.head(Some(variant as usize))
    }

    fn serialize_struct_variant(self, _: Name, variant: u32, _: Name, _: usize) -> Result<Self> {
        self.head(Some(variant as usize))
    }
}

/// The parts of a value simply follow each other.
macro_rules! parts {
    ($($kind:ident: $($method:ident($($name:ty)?))+,)+) => {$(
        impl ser::$kind for &mut Writer<'_> {
            type Ok = ();
            type Error = Error;

            $(
                #[inline(always)]
                fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? part: &T) -> Result<()> {
                    part.serialize(&mut **self)
                }
            )+

            #[inline]
            fn end(self) -> Result<()> {
                Ok(())
            }
        }
    )+};
}

parts! {
    SerializeSeq: serialize_element(),
    SerializeTuple: serialize_element(),
    SerializeTupleStruct: serialize_field(),
    SerializeTupleVariant: serialize_field(),
    SerializeMap: serialize_key() serialize_value(),
    SerializeStruct: serialize_field(Name),
    SerializeStructVariant: serialize_field(Name),
}

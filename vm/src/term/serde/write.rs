//! Rust values to terms.

use serde::ser::{self, Serialize};

use crate::{Error, Result, Term};

pub struct Writer;

/// A compound term under construction.
pub struct Parts {
    shape: Shape,
    parts: Vec<Term>,
}

enum Shape {
    List,
    Tuple,
    Constructor(&'static str),
}

impl Parts {
    fn of(shape: Shape) -> Result<Parts> {
        Ok(Parts { shape, parts: Vec::new() })
    }

    fn push<T: Serialize + ?Sized>(&mut self, part: &T) -> Result<()> {
        self.parts.push(part.serialize(Writer)?);
        Ok(())
    }

    fn finish(self) -> Result<Term> {
        Ok(match self.shape {
            Shape::List => self.parts.into(),
            Shape::Tuple => Term::Tuple(self.parts.into_iter().collect()),
            Shape::Constructor(name) => Term::constructor(name, self.parts),
        })
    }
}

macro_rules! atoms {
    ($($method:ident $kind:ty),*) => {$(
        fn $method(self, value: $kind) -> Result<Term> {
            Ok(value.into())
        }
    )*};
}

type Name = &'static str;

impl ser::Serializer for Writer {
    type Ok = Term;
    type Error = Error;
    type SerializeSeq = Parts;
    type SerializeTuple = Parts;
    type SerializeTupleStruct = Parts;
    type SerializeTupleVariant = Parts;
    type SerializeMap = Parts;
    type SerializeStruct = Parts;
    type SerializeStructVariant = Parts;

    atoms! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128,
        serialize_bool bool, serialize_f64 f64, serialize_char char, serialize_str &str
    }

    fn serialize_f32(self, value: f32) -> Result<Term> {
        Ok(Term::Float(value.into()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Term> {
        Ok(bytes.to_vec().into())
    }

    fn serialize_none(self) -> Result<Term> {
        Ok(None::<Term>.into())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Term> {
        Ok(Some(value.serialize(self)?).into())
    }

    fn serialize_unit(self) -> Result<Term> {
        Ok(Term::unit())
    }

    fn serialize_unit_struct(self, name: Name) -> Result<Term> {
        Ok(Term::constructor(name, []))
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<Term> {
        self.serialize_unit_struct(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Name, value: &T) -> Result<Term> {
        Ok(Term::constructor(name, [value.serialize(self)?]))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Result<Term> {
        self.serialize_newtype_struct(variant, value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts> {
        Parts::of(Shape::List)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts> {
        Parts::of(Shape::List)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts> {
        Parts::of(Shape::Tuple)
    }

    fn serialize_tuple_struct(self, name: Name, _: usize) -> Result<Parts> {
        Parts::of(Shape::Constructor(name))
    }

    fn serialize_tuple_variant(self, _: Name, _: u32, variant: Name, _: usize) -> Result<Parts> {
        Parts::of(Shape::Constructor(variant))
    }

    fn serialize_struct(self, name: Name, _: usize) -> Result<Parts> {
        Parts::of(Shape::Constructor(name))
    }

    fn serialize_struct_variant(self, _: Name, _: u32, variant: Name, _: usize) -> Result<Parts> {
        Parts::of(Shape::Constructor(variant))
    }
}

macro_rules! compounds {
    ($($compound:ident $method:ident($($label:ty)?)),*) => {$(
        impl ser::$compound for Parts {
            type Ok = Term;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $label,)? part: &T) -> Result<()> {
                self.push(part)
            }

            fn end(self) -> Result<Term> {
                self.finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq serialize_element(),
    SerializeTuple serialize_element(),
    SerializeTupleStruct serialize_field(),
    SerializeTupleVariant serialize_field(),
    SerializeStruct serialize_field(Name),
    SerializeStructVariant serialize_field(Name)
}

impl ser::SerializeMap for Parts {
    type Ok = Term;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.parts.pop().ok_or_else(|| Error::usage("a map has a value without a key"))?;
        self.parts.push((key, value.serialize(Writer)?).into());
        Ok(())
    }

    fn end(self) -> Result<Term> {
        self.finish()
    }
}

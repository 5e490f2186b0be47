//! Terms to Rust values.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use crate::term::convert::mismatch;
use crate::{Error, Result, Term};

const MAX_DEPTH: usize = 256;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    term: &'a Term,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(term: &'a Term) -> Self {
        Reader { term, depth: 0 }
    }

    /// Makes the readers of this term's parts.
    fn deeper(self) -> Result<impl Fn(&'a Term) -> Reader<'a> + Copy> {
        match self.depth + 1 {
            MAX_DEPTH => Err(Error::usage(format!("the term is nested more than {MAX_DEPTH} deep"))),
            depth => Ok(move |term| Reader { term, depth }),
        }
    }

    fn sequence<V: Visitor<'a>>(self, parts: &'a [Term], visitor: V) -> Result<V::Value> {
        SeqDeserializer::new(parts.iter().map(self.deeper()?)).deserialize_any(visitor)
    }

    fn named(self, name: &str) -> Result<Self> {
        if self.term.as_constructor().is_some_and(|found| found.0 == name) {
            Ok(self)
        } else {
            mismatch(name, self.term)
        }
    }

    fn fields(self, count: usize) -> Result<&'a [Term]> {
        match self.term.as_constructor() {
            Some((_, fields)) if fields.len() == count => Ok(fields),
            _ => mismatch(&format!("{count} field{}", if count == 1 { "" } else { "s" }), self.term),
        }
    }

    fn only_field(self) -> Result<Self> {
        Ok(self.deeper()?(&self.fields(1)?[0]))
    }
}

type Name = &'static str;

impl<'a> Deserializer<'a> for Reader<'a> {
    type Error = Error;

    /// Without a type to go by, a constructor is its name, or a map from its name to its fields.
    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.term {
            Term::Int(value) => visitor.visit_i64(*value),
            Term::BigInt(value) if let Ok(value) = value.try_into() => visitor.visit_u64(value),
            Term::BigInt(value) if let Ok(value) = value.try_into() => visitor.visit_u128(value),
            Term::BigInt(_) => visitor.visit_i128(self.term.to()?),
            Term::Float(value) => visitor.visit_f64(*value),
            Term::Char(value) => visitor.visit_char(*value),
            Term::Surrogate(_) => visitor.visit_char(self.term.to()?),
            Term::String(text) => visitor.visit_borrowed_str(text),
            text if text.is_text_with_surrogates() => visitor.visit_string(text.to()?),
            Term::Tuple(parts) if parts.is_empty() => visitor.visit_unit(),
            Term::List(parts) | Term::Tuple(parts) => self.sequence(parts, visitor),
            Term::Constructor(name, fields) => match (&**name, fields.len()) {
                ("True" | "False", 0) => visitor.visit_bool(self.term.to()?),
                ("Nothing", 0) | ("Just", 1) => self.deserialize_option(visitor),
                (name, 0) => visitor.visit_borrowed_str(name),
                (name, _) => {
                    let fields = SeqDeserializer::<_, Error>::new(fields.iter().map(self.deeper()?));
                    MapDeserializer::new([(name, fields)].into_iter()).deserialize_any(visitor)
                }
            },
            _ => mismatch("data", self.term),
        }
    }

    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.term.as_str() {
            Some(text) => visitor.visit_borrowed_str(text),
            None => visitor.visit_string(self.term.to()?),
        }
    }

    fn deserialize_string<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.term {
            Term::String(text) => SeqDeserializer::new(text.chars()).deserialize_any(visitor),
            Term::List(items) => self.sequence(items, visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        let Term::List(items) = self.term else { return mismatch("a list of pairs", self.term) };
        let deeper = self.deeper()?;
        let pairs = items.iter().map(|item| match item {
            Term::Tuple(parts) if let [key, value] = &**parts => Ok((deeper(key), deeper(value))),
            _ => mismatch("a pair", item),
        });
        MapDeserializer::new(pairs.collect::<Result<Vec<_>>>()?.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        match self.term.as_constructor() {
            Some(("Nothing", [])) => visitor.visit_none(),
            Some(("Just", _)) => visitor.visit_some(self.only_field()?),
            _ => mismatch("Nothing or Just", self.term),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(self, name: Name, visitor: V) -> Result<V::Value> {
        self.named(name)?.fields(0).and_then(|_| visitor.visit_unit())
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(self, name: Name, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self.named(name)?.only_field()?)
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(
        self,
        name: Name,
        count: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.sequence(self.named(name)?.fields(count)?, visitor)
    }

    fn deserialize_struct<V: Visitor<'a>>(
        self,
        name: Name,
        labels: &'static [Name],
        visitor: V,
    ) -> Result<V::Value> {
        de::VariantAccess::struct_variant(self.named(name)?, labels, visitor)
    }

    fn deserialize_enum<V: Visitor<'a>>(self, _: Name, _: &'static [Name], visitor: V) -> Result<V::Value> {
        visitor.visit_enum(self)
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'a>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char bytes byte_buf unit tuple identifier
    }
}

impl<'a> IntoDeserializer<'a, Error> for Reader<'a> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'a> de::EnumAccess<'a> for Reader<'a> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Self)> {
        let Some((name, _)) = self.term.as_constructor() else { return mismatch("a constructor", self.term) };
        Ok((seed.deserialize(IntoDeserializer::<Error>::into_deserializer(name))?, self))
    }
}

impl<'a> de::VariantAccess<'a> for Reader<'a> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        self.fields(0).map(drop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self.only_field()?)
    }

    fn tuple_variant<V: Visitor<'a>>(self, count: usize, visitor: V) -> Result<V::Value> {
        self.sequence(self.fields(count)?, visitor)
    }

    /// `labels` includes aliases, so it only bounds the number of fields.
    fn struct_variant<V: Visitor<'a>>(self, labels: &'static [Name], visitor: V) -> Result<V::Value> {
        let count = self.term.as_constructor().map_or(0, |(_, fields)| fields.len());
        self.sequence(self.fields(count.min(labels.len()))?, visitor)
    }
}

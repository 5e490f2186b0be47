//! Conversions between terms and Rust's own types.

use num_bigint::BigInt;

use super::Term;
use crate::{Error, Result};

/// A Rust type that a [`Term`] converts to; see [`Term::to`].
pub trait FromTerm: Sized {
    /// Converts `term`.
    ///
    /// # Errors
    /// If it does not have the shape of this type.
    fn from_term(term: &Term) -> Result<Self>;
}

pub(super) fn mismatch<T>(expected: &str, found: &Term) -> Result<T> {
    Err(mismatch_error(expected, found))
}

fn mismatch_error(expected: &str, found: &Term) -> Error {
    Error::usage(format!("expected {expected}, found {:.80}", found.to_string()))
}

impl FromTerm for Term {
    fn from_term(term: &Term) -> Result<Self> {
        Ok(term.clone())
    }
}

impl From<BigInt> for Term {
    fn from(value: BigInt) -> Term {
        i64::try_from(&value).map_or(Term::BigInt(value), Term::Int)
    }
}

impl FromTerm for BigInt {
    fn from_term(term: &Term) -> Result<Self> {
        match term {
            Term::Int(value) => Ok((*value).into()),
            Term::BigInt(value) => Ok(value.clone()),
            _ => mismatch("an integer", term),
        }
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Term {
            fn from(value: $integer) -> Term {
                i64::try_from(value).map_or_else(|_| Term::BigInt(value.into()), Term::Int)
            }
        }

        impl FromTerm for $integer {
            fn from_term(term: &Term) -> Result<Self> {
                let value = match term {
                    Term::Int(value) => Self::try_from(*value).ok(),
                    Term::BigInt(value) => Self::try_from(value).ok(),
                    _ => None,
                };
                value.map_or_else(|| mismatch(concat!("an integer that fits ", stringify!($integer)), term), Ok)
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term::Float(value)
    }
}

impl FromTerm for f64 {
    fn from_term(term: &Term) -> Result<Self> {
        if let Term::Float(value) = term { Ok(*value) } else { mismatch("a float", term) }
    }
}

impl From<char> for Term {
    fn from(value: char) -> Term {
        Term::Char(value)
    }
}

impl FromTerm for char {
    fn from_term(term: &Term) -> Result<Self> {
        match term.code_point() {
            Some(code) => Ok(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)),
            None => mismatch("a character", term),
        }
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::constructor(if value { "True" } else { "False" }, [])
    }
}

impl FromTerm for bool {
    fn from_term(term: &Term) -> Result<Self> {
        match term.as_constructor() {
            Some(("True", [])) => Ok(true),
            Some(("False", [])) => Ok(false),
            _ => mismatch("True or False", term),
        }
    }
}

impl From<&str> for Term {
    fn from(text: &str) -> Term {
        Term::String(text.into())
    }
}

impl From<String> for Term {
    fn from(text: String) -> Term {
        Term::String(text)
    }
}

impl FromTerm for String {
    fn from_term(term: &Term) -> Result<Self> {
        match term.as_str() {
            Some(text) => Ok(text.into()),
            None if term.is_text_with_surrogates() => Ok(term.to::<Vec<char>>()?.into_iter().collect()),
            None => mismatch("a string", term),
        }
    }
}

impl<T: Into<Term>> From<Vec<T>> for Term {
    fn from(items: Vec<T>) -> Term {
        Term::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn from_term(term: &Term) -> Result<Self> {
        match term {
            Term::List(items) => items.iter().map(T::from_term).collect(),
            Term::String(text) => text.chars().map(|c| T::from_term(&Term::Char(c))).collect(),
            _ => mismatch("a list", term),
        }
    }
}

impl<T: Into<Term>> From<Option<T>> for Term {
    fn from(option: Option<T>) -> Term {
        Term::constructor(if option.is_some() { "Just" } else { "Nothing" }, option.map(Into::into))
    }
}

impl<T: FromTerm> FromTerm for Option<T> {
    fn from_term(term: &Term) -> Result<Self> {
        match term.as_constructor() {
            Some(("Nothing", [])) => Ok(None),
            Some(("Just", [value])) => value.to().map(Some),
            _ => mismatch("Nothing or Just", term),
        }
    }
}

macro_rules! tuples {
    ($($description:literal ($($value:ident: $kind:ident),*))*) => {$(
        impl<$($kind: Into<Term>),*> From<($($kind,)*)> for Term {
            fn from(($($value,)*): ($($kind,)*)) -> Term {
                Term::Tuple([$($value.into()),*].into_iter().collect())
            }
        }

        impl<$($kind: FromTerm),*> FromTerm for ($($kind,)*) {
            fn from_term(term: &Term) -> Result<Self> {
                match term {
                    Term::Tuple(parts) if let [$($value),*] = &**parts => Ok(($($value.to()?,)*)),
                    _ => mismatch($description, term),
                }
            }
        }
    )*};
}

tuples! {
    "()" ()
    "a pair" (a: A, b: B)
    "a triple" (a: A, b: B, c: C)
    "a tuple of four" (a: A, b: B, c: C, d: D)
    "a tuple of five" (a: A, b: B, c: C, d: D, e: E)
    "a tuple of six" (a: A, b: B, c: C, d: D, e: E, f: F)
}

//! Conversions between terms and any Rust type that serde knows.

mod read;
mod write;

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::Term;
use crate::{Error, Result};

impl Term {
    /// Converts a Rust value. Needs the feature `serde`.
    ///
    /// A struct or an enum variant becomes the constructor of its name, with its fields in their order;
    /// an `Option` becomes a `Maybe`, a sequence a list, and a map a list of pairs.
    ///
    /// ```
    /// use serde::{Deserialize, Serialize};
    /// use vm::Term;
    ///
    /// #[derive(Serialize, Deserialize, Debug, PartialEq)]
    /// enum Shape {
    ///     Dot,
    ///     Box { width: u32, label: Option<String> },
    /// }
    ///
    /// let shapes = vec![Shape::Dot, Shape::Box { width: 2, label: None }];
    /// let term = Term::serialize(&shapes)?;
    /// assert_eq!(term.to_string(), "[Dot,Box 2 Nothing]");
    /// assert_eq!(term.deserialize::<Vec<Shape>>()?, shapes);
    /// # Ok::<(), vm::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the value's own `Serialize` fails.
    pub fn serialize<T: Serialize + ?Sized>(value: &T) -> Result<Term> {
        value.serialize(write::Writer)
    }

    /// Converts to a Rust value, as the inverse of [`Term::serialize`]. Needs the feature `serde`.
    ///
    /// # Errors
    /// If the term does not have the shape of a `T`, or is nested more than 256 deep: serde recurses.
    pub fn deserialize<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        T::deserialize(read::Reader::new(self))
    }
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Error::usage(message.to_string())
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Error::usage(message.to_string())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use serde::de::DeserializeOwned;

    use super::*;

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    enum Peano {
        Z,
        S(Box<Peano>),
    }

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Name(String);

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Marker;

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Person {
        name: Name,
        age: u8,
    }

    #[track_caller]
    fn check<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(value: T, expected: &str) {
        let term = Term::serialize(&value).unwrap();
        assert_eq!(term.to_string(), expected);
        assert_eq!(term.deserialize(), Ok(value));
    }

    #[test]
    fn every_shape_comes_back() {
        check((true, 'x', -1.5, ()), "(True,'x',-1.5,())");
        check((u128::MAX, i128::MIN, u64::MAX), &format!("({},{},{})", u128::MAX, i128::MIN, u64::MAX));
        check(vec![Some(Marker), None], "[Just Marker,Nothing]");
        check(Person { name: Name("Ada".into()), age: 36 }, "Person (Name \"Ada\") 36");
        check(Peano::S(Box::new(Peano::Z)), "S Z");
        check(BTreeMap::from([(1, Ok(2)), (3, Err(4))]), "[(1,Ok 2),(3,Err 4)]");
    }

    #[test]
    fn strings_and_lists_of_characters_are_one_type() {
        assert_eq!(Term::from("ab").deserialize(), Ok(vec!['a', 'b']));
        assert_eq!(Term::from(Vec::<char>::new()).deserialize(), Ok(String::new()));
    }

    #[test]
    fn a_wrong_shape_is_an_error() {
        let message = |term: Term| term.deserialize::<Person>().unwrap_err().to_string();
        let name = || Term::constructor("Name", ["Ada".into()]);
        assert_eq!(message(Term::constructor("Robot", [])), "expected Person, found Robot");
        assert_eq!(
            message(Term::constructor("Person", [name()])),
            "invalid length 1, expected struct Person with 2 elements"
        );
        assert_eq!(
            message(Term::constructor("Person", [name(), 300.into()])),
            "invalid value: integer `300`, expected u8"
        );
        assert_eq!(
            message(Term::constructor("Person", [name(), Term::Variable(0)])),
            "expected data, found _a"
        );
    }

    #[test]
    fn a_deep_term_is_refused() {
        let deep = (0..100_000).fold(Term::constructor("Z", []), |n, _| Term::constructor("S", [n]));
        assert!(deep.deserialize::<Peano>().unwrap_err().to_string().contains("nested"));
    }
}

//! Values as the host sees them: what it passes to Curry and what it gets back.

mod convert;
#[cfg(feature = "serde")]
mod serde;
mod show;

pub(crate) use show::{Notation, show, show_float};

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use num_bigint::BigInt;

/// A Curry value outside the machine.
///
/// It prints as a derived `show` would. Cloning is cheap, and no operation on it recurses, however
/// deep it is.
///
/// ```
/// use vm::Term;
///
/// let term = Term::from((Some(-1), vec!["a", "b"]));
/// assert_eq!(term.to_string(), r#"(Just (-1),["a","b"])"#);
/// let (number, words): (Option<i64>, Vec<String>) = term.to()?;
/// assert_eq!((number, words.len()), (Some(-1), 2));
/// # Ok::<(), vm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Term {
    /// An integer that fits in 64 bits.
    Int(i64),
    /// Any other integer.
    BigInt(BigInt),
    /// A floating-point number.
    Float(f64),
    /// A character, unless it is a [`Term::Surrogate`].
    Char(char),
    /// A list of characters. The empty one arrives as a [`Term::List`] where its type is not known,
    /// and so does one with a [`Term::Surrogate`] in it.
    String(String),
    /// Any other list whose end is known. One with an open end is made of the constructor `:`.
    List(Terms),
    /// A tuple, or `()`.
    Tuple(Terms),
    /// Any other constructor, with its fields.
    Constructor(ConstructorName, Terms),
    /// An unbound variable. Within one call or answer, equal numbers mean the same variable.
    Variable(u32),
    /// A function, which cannot leave the machine.
    Function,
    /// Any one of these values. Only a term that is shown with its choices has any.
    Choice(Terms),
    /// A character from U+D800 to U+DFFF, which a `char` cannot hold. It converts to U+FFFD.
    Surrogate(u16),
}

pub use convert::FromTerm;

impl Term {
    /// The constructor `name`, which may be qualified by its module, applied to `fields`.
    pub fn constructor(name: &str, fields: impl IntoIterator<Item = Term>) -> Term {
        Term::Constructor(ConstructorName::new(name.into(), None), fields.into_iter().collect())
    }

    /// `()`.
    pub fn unit() -> Term {
        Term::Tuple(Terms::default())
    }

    /// Converts to a Rust value.
    ///
    /// # Errors
    /// If the term does not have the shape of a `T`.
    pub fn to<T: FromTerm>(&self) -> crate::Result<T> {
        T::from_term(self)
    }

    /// The text of a string, the empty list included.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Term::String(text) => Some(text),
            Term::List(items) if items.is_empty() => Some(""),
            _ => None,
        }
    }

    /// The name and the fields of a constructor.
    pub fn as_constructor(&self) -> Option<(&str, &[Term])> {
        match self {
            Term::Constructor(name, fields) => Some((name, fields)),
            _ => None,
        }
    }

    /// The code point of any character.
    fn code_point(&self) -> Option<u32> {
        match *self {
            Term::Char(c) => Some(c.into()),
            Term::Surrogate(code) => Some(code.into()),
            _ => None,
        }
    }

    /// Whether this is a list of characters that would be a [`Term::String`] but for its surrogates.
    fn is_text_with_surrogates(&self) -> bool {
        let Term::List(items) = self else { return false };
        items.iter().all(|item| item.code_point().is_some())
            && items.iter().any(|item| matches!(item, Term::Surrogate(_)))
    }

    fn parts_mut(&mut self) -> Option<&mut Terms> {
        match self {
            Term::List(parts) | Term::Tuple(parts) | Term::Constructor(_, parts) | Term::Choice(parts) => {
                Some(parts)
            }
            _ => None,
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(self, Notation::Curry, f)
    }
}

/// The name of a constructor; it dereferences to a `str`. In an answer it has no module.
#[derive(Clone, Debug)]
pub struct ConstructorName {
    text: Arc<str>,
    /// The precedence with which it prints between its fields.
    pub(crate) infix: Option<u8>,
}

impl ConstructorName {
    pub(crate) fn new(text: Arc<str>, infix: Option<u8>) -> Self {
        ConstructorName { text, infix }
    }
}

impl Deref for ConstructorName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl PartialEq for ConstructorName {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

/// The parts of a [`Term`]; it dereferences to a slice, and any iterator collects into it.
#[derive(Clone, Default)]
pub struct Terms(Option<Arc<[Term]>>);

impl Deref for Terms {
    type Target = [Term];

    fn deref(&self) -> &[Term] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl FromIterator<Term> for Terms {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        #[inline(never)]
        fn gather(terms: &mut dyn Iterator<Item = Term>) -> Terms {
            Terms((terms.size_hint().1 != Some(0)).then(|| terms.collect()))
        }
        gather(&mut terms.into_iter())
    }
}

impl fmt::Debug for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = f.debug_list();
        for term in self.iter() {
            list.entry(&format_args!("{term}"));
        }
        list.finish()
    }
}

impl PartialEq for Terms {
    fn eq(&self, other: &Self) -> bool {
        let mut pending = vec![(self, other)];
        while let Some((left, right)) = pending.pop() {
            if left.len() != right.len() {
                return false;
            }
            for pair in left.iter().zip(right.iter()) {
                match pair {
                    (Term::List(a), Term::List(b))
                    | (Term::Tuple(a), Term::Tuple(b))
                    | (Term::Choice(a), Term::Choice(b)) => pending.push((a, b)),
                    (Term::Constructor(m, a), Term::Constructor(n, b)) if m == n => pending.push((a, b)),
                    (a, b) if a == b => {}
                    _ => return false,
                }
            }
        }
        true
    }
}

impl Drop for Terms {
    fn drop(&mut self) {
        let mut pending = Vec::new();
        let mut next = self.0.take();
        while let Some(mut terms) = next {
            let owned = Arc::get_mut(&mut terms).unwrap_or_default();
            pending.extend(owned.iter_mut().filter_map(|term| term.parts_mut()?.0.take()));
            next = pending.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deep_term_is_compared_printed_and_dropped_on_a_small_stack() {
        let peano = || (0..300_000).fold(Term::constructor("Z", []), |n, _| Term::constructor("S", [n]));
        assert_eq!(peano(), peano());
        assert_eq!(peano().to_string().len(), 300_000 * 4 - 1);
    }
}

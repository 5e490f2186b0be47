//! The half of `readsAnyUnqualifiedTerm` that Curry cannot do: making a term of any type from names.

use super::{Fault, Service, System, argument};
use crate::Term;

pub(super) fn service(name: &str) -> Option<Service> {
    (name == "System.IO.Unsafe.assemble").then_some(assemble)
}

/// Builds a term from its pieces, each of which comes after its parts.
fn assemble(_: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let malformed = || Fault::Io("the pieces do not make a term".into());
    let mut built = Vec::new();
    for piece in argument::<Vec<Term>>(args, 0)? {
        let (kind, fields) = piece.as_constructor().ok_or_else(malformed)?;
        let count = if kind.ends_with("Atom") { 0 } else { argument(fields, 0)? };
        let parts = built.split_off(built.len().checked_sub(count).ok_or_else(malformed)?);
        built.push(match kind {
            "ListOf" => Term::from(parts),
            "TupleOf" => Term::Tuple(parts.into_iter().collect()),
            "ConstructorOf" => Term::constructor(&argument::<String>(fields, 1)?, parts),
            _ => argument(fields, 0)?,
        });
    }
    built.pop().ok_or_else(malformed)
}

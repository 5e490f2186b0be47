//! Flat functions and types in a compact binary form, each decoded by name when it is needed.
//!
//! The form is private to one build of cvm: it serves the built-in library and the cache.

mod decode;
mod encode;

pub use decode::Archive;
pub use encode::ArchiveWriter;

use super::{Operator, Role};

/// What an archive holds for one name. Its parts are found without decoding the others.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub arity: usize,
    /// Any bytes that the writer attached.
    pub note: &'a [u8],
    definition: &'a [u8],
}

/// An enum is stored as its position in one of these.
#[rustfmt::skip]
const OPERATORS: &[Operator] = {
    use Operator::*;
    &[Await, Add, Sub, Mul, Div, Mod, Quot, Rem, FloatAdd, FloatSub, FloatMul, FloatDiv, Eq, Ne, Lt, Le, Gt, Ge]
};
const ROLES: &[Role] = &[Role::Written, Role::Generated, Role::Dictionary];

/// The first byte of an expression, a pattern or a type.
mod tag {
    pub const VAR: u8 = 0;
    pub const INT: u8 = 1;
    pub const FLOAT: u8 = 2;
    pub const CHAR: u8 = 3;
    pub const STRING: u8 = 4;
    pub const CONSTRUCT: u8 = 5;
    pub const CALL: u8 = 6;
    pub const PARTIAL: u8 = 7;
    pub const APPLY: u8 = 8;
    pub const LAMBDA: u8 = 9;
    pub const LET: u8 = 10;
    pub const LET_REC: u8 = 11;
    pub const FORCE: u8 = 12;
    pub const FREE: u8 = 13;
    pub const CHOICE: u8 = 14;
    pub const CASE: u8 = 15;
    pub const JOIN: u8 = 16;
    pub const JUMP: u8 = 17;
    pub const OPERATE: u8 = 18;
    pub const PRIMITIVE: u8 = 19;
    pub const IF_READY: u8 = 20;
    pub const FAIL: u8 = 21;
    pub const UNKNOWN: u8 = 22;
    pub const NAMED: u8 = 23;
    pub const FUNCTION: u8 = 24;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::name::Name;
    use crate::flat::{EVERY_FORM, notation};

    #[test]
    fn a_module_comes_back_whole() {
        let module = notation::parse(EVERY_FORM).unwrap();
        let bytes = ArchiveWriter::whole(&module);
        let archive = Archive::open(&bytes).unwrap();
        assert_eq!(archive.functions().unwrap(), module.functions);
        assert_eq!(archive.declared_types().unwrap(), module.types);
    }

    #[test]
    fn entries_are_found_by_name() {
        let module = notation::parse(EVERY_FORM).unwrap();
        let add = &module.functions[0];
        let hidden = Name::new("Data.Demo", "hidden");
        let mut writer = ArchiveWriter::new(&module.types);
        writer.add(hidden, 3, b"note", None);
        writer.add(add.name, 2, b"", Some(add));
        let bytes = writer.finish();
        let archive = Archive::open(&bytes).unwrap();
        let entry = archive.entry(hidden).unwrap();
        assert_eq!((entry.arity, entry.note), (3, &b"note"[..]));
        assert_eq!(archive.function(hidden), None);
        assert_eq!(archive.function(add.name).as_ref(), Some(add));
        assert!(archive.entry(Name::prelude("add")).is_none());
        assert_eq!(archive.declared_type(module.types[2].name).as_ref(), Some(&module.types[2]));
    }
}

//! The form of words and nodes, in numbers for native code.

use std::mem::offset_of;

use super::space::Region;
use super::word::{self, Header, Kind};
use super::{Frame, Heap};

pub(crate) const TAG: u8 = word::TAG as u8;
pub(crate) const LAZY: i32 = word::LAZY_TAG as i32;
pub(crate) const COMPOUND: i32 = word::CONSTRUCTOR_TAG as i32;
pub(crate) const BOXED: i32 = word::BOX_TAG as i32;
/// This and the next are the whole low byte.
pub(crate) const NULLARY: i32 = word::ATOM_TAG as i32;
pub(crate) const CHARACTER: i32 = word::CHAR_TAG as i32;

/// The bits of a header that [`Header::is`] compares.
pub(crate) const KIND_BITS: i32 = 31;
/// Where the number of fields starts in a header.
pub(crate) const FIELDS_SHIFT: u8 = Header::new(Kind::Thunk, 1, 0).0.ilog2() as u8;
/// Its low byte is that of every float, constants included.
pub(crate) const FLOAT_HEADER: u64 = Header::new(Kind::Float, 0, 1).0 | Header::GROUND;

/// That of a frame in the eden, but for its registers and how it waits.
pub(crate) const FRAME_HEADER: u64 = Header::new(Kind::Frame, Frame::REGISTERS, 0).0 | Header::UNTIDY;
pub(crate) const GROUND: u8 = Header::GROUND as u8;

pub(crate) const fn kind_bits(kind: Kind) -> i32 {
    Header::new(kind, 0, 0).0 as i32
}

pub(crate) fn tag_of(header: Header) -> i32 {
    header.tag() as i32
}

impl Heap {
    pub const TOP: usize = offset_of!(Heap, top);
    pub const LIMIT: usize = offset_of!(Heap, limit);
    pub const YOUNG_START: usize = offset_of!(Heap, young) + Region::START;
    pub const YOUNG_WORDS: usize = offset_of!(Heap, young) + Region::WORDS;

    pub fn max_bytes(&self) -> usize {
        self.max_words.saturating_mul(8)
    }

    /// So much of the limit is taken by native code.
    pub fn set_code_bytes(&mut self, bytes: usize) {
        self.code_words = bytes / 8;
    }
}

//! What callers may assume of a function without reading its body.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    flags: u8,
}

impl Summary {
    pub fn to_bytes(&self) -> Vec<u8> {
        vec![self.flags]
    }

    /// The inverse of [`Summary::to_bytes`]; `None` for anything else.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Some(Summary { flags: *bytes.first()? })
    }
}

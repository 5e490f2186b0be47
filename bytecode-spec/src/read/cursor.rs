//! The numbers and lists that records are made of.

use byteorder::{ByteOrder, LittleEndian};

use crate::error::{Error, Result};

/// The unread rest of a record.
pub struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Cursor(bytes)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.0.split_off_first().copied().ok_or_else(ends_early)
    }

    pub fn flag(&mut self) -> Result<bool> {
        match self.byte()? {
            byte @ (0 | 1) => Ok(byte == 1),
            byte => Err(Error::invalid(format!("a flag is {byte}, neither 0 nor 1"))),
        }
    }

    pub fn fixed64(&mut self) -> Result<u64> {
        self.0.split_off(..8).map(LittleEndian::read_u64).ok_or_else(ends_early)
    }

    #[inline]
    pub fn varint<T: TryFrom<u64>>(&mut self) -> Result<T> {
        narrow(self.wide_varint()?)
    }

    #[inline(never)]
    fn wide_varint(&mut self) -> Result<u64> {
        let first = self.byte()?;
        if first < 0x80 {
            return Ok(first.into());
        }
        let mut value = u128::from(first & 0x7f);
        for shift in (7..64).step_by(7) {
            let byte = self.byte()?;
            value |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return u64::try_from(value).map_err(|_| out_of_range());
            }
        }
        Err(out_of_range())
    }

    pub fn signed(&mut self) -> Result<i64> {
        let zigzag: u64 = self.varint()?;
        Ok((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    pub fn optional<T: TryFrom<u64>>(&mut self) -> Result<Option<T>> {
        self.varint::<u64>()?.checked_sub(1).map(narrow).transpose()
    }

    #[inline(never)]
    pub fn counted_bytes(&mut self) -> Result<&'a [u8]> {
        let length: usize = self.varint()?;
        self.0.split_off(..length).ok_or_else(ends_early)
    }

    /// Passes over so many `counted_bytes`.
    pub fn skip_counted(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            match *self.0 {
                [length @ ..0x80, ref rest @ ..] if let Some(rest) = rest.get(length.into()..) => {
                    self.0 = rest
                }
                _ => _ = self.counted_bytes()?,
            }
        }
        Ok(())
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count: usize = self.varint()?;
        // The count is only a claim until the items have been read.
        let mut items = Vec::with_capacity(count.min(256));
        for _ in 0..count {
            items.push(read(self)?);
        }
        Ok(items)
    }
}

#[inline]
pub fn narrow<T: TryFrom<u64>>(value: u64) -> Result<T> {
    T::try_from(value).map_err(|_| out_of_range())
}

pub fn text(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| Error::invalid("a text is not UTF-8"))
}

#[cold]
pub fn out_of_range() -> Error {
    Error::invalid("a number is out of range")
}

#[cold]
fn ends_early() -> Error {
    Error::invalid("a record ends too early")
}

//! The pieces that the compiler's private binary forms are made of: numbers, texts and tables.

/// Appends to a byte string.
#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    pub fn byte(&mut self, byte: u8) {
        self.0.push(byte);
    }

    /// Seven bits a byte, the lowest first.
    pub fn number(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.byte(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.byte(rest as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend_from_slice(bytes);
    }

    /// Rows that a [`Table`] finds in constant time.
    pub fn table<R: AsRef<[u8]>>(&mut self, rows: &[R]) {
        let mut end = 0;
        self.count(4 * rows.len());
        for row in rows {
            end += row.as_ref().len();
            self.0.extend((end as u32).to_le_bytes());
        }
        self.count(end);
        rows.iter().for_each(|row| self.0.extend_from_slice(row.as_ref()));
    }
}

/// Reads what a [`Writer`] wrote; `None` means that the bytes are something else.
#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn number<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().ok();
            }
        }
        None
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length: usize = self.number()?;
        self.0.split_off(..length)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    pub fn table(&mut self) -> Option<Table<'a>> {
        Some(Table { ends: self.bytes()?.as_chunks().0, rows: self.bytes()? })
    }
}

/// Byte strings by position, used in place.
#[derive(Clone, Copy, Default)]
pub struct Table<'a> {
    ends: &'a [[u8; 4]],
    rows: &'a [u8],
}

impl<'a> Table<'a> {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn row(&self, index: usize) -> Option<&'a [u8]> {
        let end = |index: usize| self.ends.get(index).map(|&end| u32::from_le_bytes(end) as usize);
        self.rows.get(index.checked_sub(1).map_or(Some(0), end)?..end(index)?)
    }

    pub fn rows(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.count()).filter_map(move |index| self.row(index))
    }

    /// The row with the key `wanted`, in a table that is sorted by `key`.
    pub fn find<K: Ord>(&self, wanted: K, key: impl Fn(&'a [u8]) -> Option<K>) -> Option<&'a [u8]> {
        let mut low = 0;
        let mut high = self.count();
        while low < high {
            let middle = low.midpoint(high);
            let row = self.row(middle)?;
            match key(row)?.cmp(&wanted) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => return Some(row),
            }
        }
        None
    }
}

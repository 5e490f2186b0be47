//! The outer layer of a file: a header, and tables of records in checksummed blocks. It knows nothing
//! of what a record means.
//!
//! ```text
//! header  magic, version, header length, file length, interface hash, table count,
//!         (index offset, record count) for each table, module name, checksum
//! index   the offset of each block of a table, and of the end of the last
//! block   checksum, (length, bytes) for each record
//! ```
//!
//! A block's checksum starts from the offset of its index entry, so it vouches for that entry too.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use byteorder::{ByteOrder, LittleEndian};

use crate::error::{Error, ErrorKind, Result, require};
use crate::read::Cursor;
use crate::write::push_varint;

/// The newest version of the format that this release reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 1;

/// The first bytes of every `.cbc` file.
pub const MAGIC: [u8; 4] = *b"\0cbc";

const VERSION_AT: usize = 4;
const HEADER_LENGTH_AT: usize = 8;
const FILE_LENGTH_AT: usize = 12;
const INTERFACE_HASH_AT: usize = 16;
const TABLE_COUNT_AT: usize = 24;
const DIRECTORY_AT: usize = 28;
const WORD: usize = 4;

macro_rules! tables {
    ($($table:ident $noun:literal,)*) => {
        /// The tables of a file, in the order of its directory.
        #[derive(Clone, Copy, PartialEq)]
        pub enum Table {
            $($table,)*
        }

        pub const TABLE_COUNT: usize = [$($noun),*].len();

        impl Table {
            const ALL: [Table; TABLE_COUNT] = [$(Table::$table),*];

            /// What messages call one of its records.
            fn noun(self) -> &'static str {
                [$($noun),*][self as usize]
            }
        }
    };
}

tables! {
    Goal "goal",
    Imports "import",
    Sources "source file",
    ExportIndex "export bucket",
    TypeIndex "type bucket",
    Names "name",
    Types "type",
    Constructors "constructor",
    Constants "constant",
    Functions "function",
    Code "code record",
    Interface "interface",
}

impl Table {
    fn records_per_block(self) -> usize {
        if self == Table::Code { 1 } else { 16 }
    }
}

/// A checked header.
#[derive(Debug)]
pub struct Header {
    pub name: String,
    pub interface_hash: u64,
    tables: [Extent; TABLE_COUNT],
    /// One bit for each block whose checksum was found right, so that small look-ups stay cheap
    /// beside large records. Code is read once and has no bits.
    checked: Box<[AtomicU32]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    index: usize,
    records: u32,
    first_bit: usize,
}

impl Header {
    pub fn read(file: &[u8]) -> Result<Self> {
        let header = checked_header(file)?;
        let table_count = word(header, TABLE_COUNT_AT).unwrap_or(0);
        let name = table_count.checked_mul(2 * WORD).and_then(|size| header.get(DIRECTORY_AT..)?.get(size..));
        let Some(name) = name.filter(|_| table_count >= TABLE_COUNT) else {
            return Err(Error::invalid("the header has no room for its tables"));
        };
        let name = str::from_utf8(name).map_err(|_| Error::invalid("the module's name is not UTF-8"))?;

        let mut tables = [Extent::default(); TABLE_COUNT];
        let mut bits = 0;
        for (table, entry) in Table::ALL.into_iter().zip(header[DIRECTORY_AT..].chunks_exact(2 * WORD)) {
            let index = LittleEndian::read_u32(entry) as usize;
            let records = LittleEndian::read_u32(&entry[WORD..]);
            let blocks = (records as usize).div_ceil(table.records_per_block());
            let fits = records as usize <= file.len() && blocks <= file.len().saturating_sub(index) / WORD;
            require!(fits, "the table of {}s does not fit in the file", table.noun());
            tables[table as usize] = Extent { index, records, first_bit: bits };
            if table != Table::Code {
                bits += blocks;
            }
        }
        Ok(Header {
            name: name.to_owned(),
            interface_hash: LittleEndian::read_u64(&header[INTERFACE_HASH_AT..]),
            tables,
            checked: (0..bits.div_ceil(32)).map(|_| AtomicU32::new(0)).collect(),
        })
    }

    pub fn count(&self, table: Table) -> u32 {
        self.tables[table as usize].records
    }

    pub fn check_index(&self, table: Table, number: u32) -> Result<()> {
        require!(number < self.count(table), "there is no {} {number}", table.noun());
        Ok(())
    }

    /// The bytes of one record, from a block whose checksum is right.
    pub fn record<'a>(&self, file: &'a [u8], table: Table, number: u32) -> Result<&'a [u8]> {
        self.check_index(table, number)?;
        let mut block = Cursor::new(self.block(file, table, number as usize / table.records_per_block())?);
        block.skip_counted(number as usize % table.records_per_block())?;
        block.counted_bytes()
    }

    fn block<'a>(&self, file: &'a [u8], table: Table, number: usize) -> Result<&'a [u8]> {
        let extent = &self.tables[table as usize];
        let entry = extent.index + number * WORD;
        let wrong = || damaged(format!("block {number} of its {}s fails its checksum", table.noun()));
        let (stored, records) = file[block_range(file, entry).ok_or_else(wrong)?].split_at(WORD);

        let bit = extent.first_bit + number;
        let memo = (table != Table::Code).then(|| &self.checked[bit / 32]);
        if memo.is_none_or(|memo| memo.load(Relaxed) & 1 << (bit % 32) == 0) {
            if LittleEndian::read_u32(stored) != checksum(entry, records) {
                return Err(wrong());
            }
            if let Some(memo) = memo {
                memo.fetch_or(1 << (bit % 32), Relaxed);
            }
        }
        Ok(records)
    }
}

/// The header without its checksum.
fn checked_header(file: &[u8]) -> Result<&[u8]> {
    if !file.starts_with(&MAGIC) {
        let cause = if file.is_empty() { "the file is empty" } else { "this is not a cvm bytecode file" };
        return Err(Error::new(ErrorKind::NotBytecode, cause));
    }
    let cut_short = || damaged("it ends within its header");
    let version = word(file, VERSION_AT).ok_or_else(cut_short)?;
    if version > FORMAT_VERSION as usize {
        let cause = format!(
            "the file has bytecode format {version}, newer than the format {FORMAT_VERSION} of this release; \
             upgrade cvm or compile the program again"
        );
        return Err(Error::new(ErrorKind::NewerFormat, cause));
    }
    let header = word(file, HEADER_LENGTH_AT).and_then(|length| file.get(..length)).ok_or_else(cut_short)?;
    let (header, stored) = header.split_last_chunk::<WORD>().ok_or_else(cut_short)?;
    if header.len() < DIRECTORY_AT || LittleEndian::read_u32(stored) != checksum(0, header) {
        return Err(damaged("its header fails its checksum"));
    }
    require!(version != 0, "there is no bytecode format 0");
    let length = LittleEndian::read_u32(&header[FILE_LENGTH_AT..]) as usize;
    if length != file.len() {
        let fault = if file.len() < length { "truncated" } else { "too long" };
        return Err(damaged(format!("it is {fault}, with {} bytes in place of {length}", file.len())));
    }
    Ok(header)
}

fn damaged(cause: impl AsRef<str>) -> Error {
    Error::new(ErrorKind::Damaged, format!("the file is damaged: {}", cause.as_ref()))
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(LittleEndian::read_u32(bytes.get(at..)?.get(..WORD)?) as usize)
}

/// Where the block with the index entry at `entry` lies, if in the file and with room for a checksum.
fn block_range(file: &[u8], entry: usize) -> Option<Range<usize>> {
    let range = word(file, entry)?..word(file, entry + WORD)?;
    (range.len() >= WORD && range.end <= file.len()).then_some(range)
}

fn checksum(seed: usize, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(seed as u32);
    hasher.update(bytes);
    hasher.finalize()
}

/// Which of `buckets` buckets of a name index holds a name.
pub fn bucket_of(module: &str, name: &str, buckets: u32) -> u32 {
    let bytes = module.bytes().chain([b'.']).chain(name.bytes());
    let fnv = bytes.fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    fnv % buckets
}

/// The records of a table that is being written.
#[derive(Default)]
pub struct Records {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Records {
    pub fn push(&mut self, record: &[u8]) {
        self.starts.push(self.bytes.len());
        push_varint(&mut self.bytes, record.len() as u64);
        self.bytes.extend_from_slice(record);
    }

    pub fn len(&self) -> usize {
        self.starts.len()
    }
}

pub fn write(name: &str, interface_hash: u64, tables: &[Records; TABLE_COUNT]) -> Result<Vec<u8>> {
    // An offset that is cut here makes the file too long, which is refused below.
    let put =
        |file: &mut [u8], at: usize, value: usize| LittleEndian::write_u32(&mut file[at..], value as u32);

    let mut file = MAGIC.to_vec();
    file.resize(DIRECTORY_AT + TABLE_COUNT * 2 * WORD, 0);
    file.extend_from_slice(name.as_bytes());
    file.extend_from_slice(&[0; WORD]);
    let header_length = file.len();
    put(&mut file, VERSION_AT, FORMAT_VERSION as usize);
    put(&mut file, HEADER_LENGTH_AT, header_length);
    LittleEndian::write_u64(&mut file[INTERFACE_HASH_AT..], interface_hash);
    put(&mut file, TABLE_COUNT_AT, TABLE_COUNT);

    for (table, records) in Table::ALL.into_iter().zip(tables).filter(|(_, records)| records.len() > 0) {
        let index = file.len();
        put(&mut file, DIRECTORY_AT + table as usize * 2 * WORD, index);
        put(&mut file, DIRECTORY_AT + table as usize * 2 * WORD + WORD, records.len());
        let starts = records.starts.iter().copied().step_by(table.records_per_block());
        let bounds: Vec<usize> = starts.chain([records.bytes.len()]).collect();
        file.resize(index + bounds.len() * WORD, 0);
        for (number, &start) in bounds.iter().enumerate() {
            let offset = file.len();
            put(&mut file, index + number * WORD, offset);
            if let Some(&end) = bounds.get(number + 1) {
                file.extend_from_slice(&[0; WORD]);
                file.extend_from_slice(&records.bytes[start..end]);
            }
        }
    }
    require!(u32::try_from(file.len()).is_ok(), "the module is larger than 4 GiB");
    repair_checksums(&mut file);
    Ok(file)
}

/// Sets the length and every checksum of a file to match its contents, as far as they can be found.
///
/// A fuzzer needs this to get its changes past the checksums and to the verifier.
pub fn repair_checksums(file: &mut [u8]) {
    let header_length = word(file, HEADER_LENGTH_AT);
    let Some(end) = header_length.filter(|end| (DIRECTORY_AT + WORD..=file.len()).contains(end)) else {
        return;
    };
    let length = file.len() as u32;
    LittleEndian::write_u32(&mut file[FILE_LENGTH_AT..], length);
    let sum = checksum(0, &file[..end - WORD]);
    LittleEndian::write_u32(&mut file[end - WORD..], sum);

    let Ok(header) = Header::read(file) else { return };
    for (table, extent) in Table::ALL.into_iter().zip(header.tables) {
        for number in 0..(extent.records as usize).div_ceil(table.records_per_block()) {
            let entry = extent.index + number * WORD;
            if let Some(range) = block_range(file, entry) {
                let (stored, records) = file[range].split_at_mut(WORD);
                LittleEndian::write_u32(stored, checksum(entry, records));
            }
        }
    }
}

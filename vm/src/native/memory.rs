//! The pages of one machine's native code, and of the data that the code refers to.
//!
//! ```text
//! | rows | words | code |
//! ```
//!
//! Rows and words are never executable. A page of code is writable or executable, never both. All is
//! reserved at once, so that code reaches it by short offsets, and takes memory only when it is used.

use std::ffi::c_void;

use rustix::mm::{MapFlags, MprotectFlags, ProtFlags, mmap_anonymous, mprotect, munmap};

use super::layout::row;

pub(super) const MOST_CODE: usize = 16 << 20;
const WORDS_START: usize = row::COUNT * row::BYTES;
const CODE_START: usize = WORDS_START + (4 << 20);
const PAGE: usize = 4096;

pub(super) struct Memory {
    start: *mut u8,
    rows: usize,
    words: usize,
    code_bytes: usize,
    /// A word was asked for when there was no room.
    has_overflowed: bool,
}

// SAFETY: it is plain memory with one owner.
unsafe impl Send for Memory {}

impl Memory {
    pub fn reserve() -> Option<Memory> {
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: a new mapping disturbs nothing.
        let start = unsafe {
            mmap_anonymous(std::ptr::null_mut(), CODE_START + MOST_CODE, access, MapFlags::PRIVATE)
        };
        Some(Memory { start: start.ok()?.cast(), rows: 0, words: 0, code_bytes: 0, has_overflowed: false })
    }

    /// What is in use.
    pub fn bytes(&self) -> usize {
        self.rows * row::BYTES + self.words * 8 + self.code_bytes
    }

    pub fn rows(&self) -> u64 {
        self.start as u64
    }

    /// Code may count in the rows of so many functions.
    pub fn note_functions(&mut self, count: usize) {
        self.rows = count.min(row::COUNT);
    }

    /// The address of a copy of `words`.
    pub fn keep(&mut self, words: &[u64]) -> u64 {
        if WORDS_START + (self.words + words.len()) * 8 > CODE_START {
            self.has_overflowed = true;
            return self.start as u64 + WORDS_START as u64;
        }
        let address = self.start as u64 + (WORDS_START + self.words * 8) as u64;
        self.words += words.len();
        (0..).zip(words).for_each(|(index, &word)| *self.word(address, 8 * index) = word);
        address
    }

    /// Whether code that refers to what was kept would be wrong.
    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// A field of a row or of kept words.
    pub fn word(&mut self, address: u64, field: i32) -> &mut u64 {
        let offset = (address.wrapping_add_signed(field.into()) - self.start as u64) as usize;
        assert!(offset < CODE_START && offset.is_multiple_of(8));
        // SAFETY: just checked; native code does not run while Rust does.
        unsafe { &mut *self.start.add(offset).cast() }
    }

    pub fn code_start(&self) -> u64 {
        self.start as u64 + CODE_START as u64
    }

    /// Where the next code will lie.
    pub fn code_end(&self) -> u64 {
        self.code_start() + self.code_bytes as u64
    }

    /// Adds `code`. If the system refuses, no code may run any more.
    pub fn append(&mut self, code: &[u8]) -> Option<()> {
        let end = self.code_bytes + code.len();
        assert!(end <= MOST_CODE);
        let first_page = self.code_bytes / PAGE * PAGE;
        // SAFETY: the range lies within the mapping, and no native code is on the stack while Rust runs.
        unsafe {
            let (pages, size) = (self.start.add(CODE_START + first_page).cast::<c_void>(), end - first_page);
            mprotect(pages, size, MprotectFlags::READ | MprotectFlags::WRITE).ok()?;
            self.start.add(CODE_START + self.code_bytes).copy_from_nonoverlapping(code.as_ptr(), code.len());
            mprotect(pages, size, MprotectFlags::READ | MprotectFlags::EXEC).ok()?;
        }
        self.code_bytes = end.next_multiple_of(32);
        Some(())
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: `reserve` mapped this range. If the system refuses, it merely stays.
        _ = unsafe { munmap(self.start.cast(), CODE_START + MOST_CODE) };
    }
}

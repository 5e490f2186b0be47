//! The memory that nodes are bump-allocated in.

use std::alloc::{self, Layout};

use memmap2::MmapMut;

/// The interpreter may read so many words beyond the last node.
const PADDING: usize = 4;
/// The words of a huge page.
const HUGE_PAGE: usize = 1 << 18;

/// A run of uninitialised words.
pub(crate) struct Block {
    start: *mut u64,
    words: usize,
    /// Absent if the words are from the allocator.
    mapping: Option<MmapMut>,
}

/// Huge pages spare most page faults, and the misses of a collection in the processor's table of pages.
#[cfg(all(target_os = "linux", not(miri)))]
fn huge_pages(words: usize) -> Option<MmapMut> {
    let mapping = MmapMut::map_anon(words.checked_next_multiple_of(HUGE_PAGE)?.checked_mul(8)?).ok()?;
    _ = mapping.advise(memmap2::Advice::HugePage);
    Some(mapping)
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn huge_pages(_words: usize) -> Option<MmapMut> {
    None
}

// SAFETY: a block is plain memory with one owner.
unsafe impl Send for Block {}

impl Block {
    pub fn new(words: usize) -> Block {
        let layout = Block::layout(words);
        // SAFETY: the layout is not empty.
        let start = unsafe { alloc::alloc(layout) }.cast::<u64>();
        if start.is_null() {
            alloc::handle_alloc_error(layout);
        }
        Block { start, words, mapping: None }
    }

    /// As `new`, in huge pages if the system has them.
    fn huge(words: usize) -> Block {
        match huge_pages(words + PADDING) {
            Some(mut mapping) => Block { start: mapping.as_mut_ptr().cast(), words, mapping: Some(mapping) },
            None => Block::new(words),
        }
    }

    fn layout(words: usize) -> Layout {
        Layout::array::<u64>(words + PADDING).expect("callers check sizes against the heap limit")
    }

    pub fn start(&self) -> *mut u64 {
        self.start
    }

    pub fn end(&self) -> *mut u64 {
        self.start.wrapping_add(self.words)
    }

    pub fn words(&self) -> usize {
        self.words
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if self.mapping.is_none() {
            // SAFETY: `new` allocated it with this layout.
            unsafe { alloc::dealloc(self.start.cast(), Block::layout(self.words)) }
        }
    }
}

/// A range of addresses, tested with one comparison.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Region {
    start: u64,
    bytes: u64,
    words: u64,
}

impl Region {
    #[cfg(native_code)]
    pub const START: usize = std::mem::offset_of!(Region, start);
    #[cfg(native_code)]
    pub const WORDS: usize = std::mem::offset_of!(Region, words);

    pub fn new(start: *mut u64, end: *mut u64) -> Region {
        let bytes = end as u64 - start as u64;
        Region { start: start as u64, bytes, words: bytes / 8 }
    }

    #[inline(always)]
    pub fn contains(self, address: u64) -> bool {
        address.wrapping_sub(self.start) < self.bytes
    }

    /// Whether `word` is a lazy node in this region: the rotation makes any tag a huge offset.
    #[inline(always)]
    pub fn holds_lazy(self, word: super::Word) -> bool {
        word.bits().wrapping_sub(self.start).rotate_right(3) < self.words
    }
}

/// A growing sequence of blocks, filled in order.
pub(super) struct Arena {
    /// Each block with the end of its used part, which for the last is `top` instead.
    blocks: Vec<(Block, *mut u64)>,
    top: *mut u64,
    end: *mut u64,
    /// The size of all blocks.
    words: usize,
    /// Empty blocks of the largest regular size, whose pages are already mapped.
    spare: Vec<Block>,
}

/// A place in an [`Arena`], from which its nodes can be visited in order.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    block: usize,
    offset: usize,
}

const SMALLEST_BLOCK: usize = 1 << 9;
const LARGEST_BLOCK: usize = HUGE_PAGE - PADDING;
/// Up to this size, clearing a huge page may cost more than it saves.
const LARGE_ARENA: usize = 2 * HUGE_PAGE;

impl Arena {
    pub fn new() -> Arena {
        let null = std::ptr::null_mut();
        Arena { blocks: Vec::new(), top: null, end: null, words: 0, spare: Vec::new() }
    }

    #[inline(always)]
    pub fn allocate(&mut self, words: usize) -> *mut u64 {
        if self.top.wrapping_add(words) > self.end {
            self.grow(words);
        }
        let start = self.top;
        self.top = start.wrapping_add(words);
        start
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        if let Some((_, used)) = self.blocks.last_mut() {
            *used = self.top;
        }
        let spare = if needed <= LARGEST_BLOCK { self.spare.pop() } else { None };
        let size = self.words.clamp(SMALLEST_BLOCK, LARGEST_BLOCK).max(needed);
        let block = spare
            .unwrap_or_else(|| if self.words < LARGE_ARENA { Block::new(size) } else { Block::huge(size) });
        self.top = block.start();
        self.end = block.end();
        self.words += block.words();
        self.blocks.push((block, self.top));
    }

    /// The words in use, counting what was left over at the ends of blocks.
    pub fn used(&self) -> usize {
        self.words - (self.end as usize - self.top as usize) / 8
    }

    /// The words taken from the system.
    pub fn reserved(&self) -> usize {
        self.words + self.spare.len() * LARGEST_BLOCK
    }

    /// The nodes from `cursor` to the end of their block, if there are any; `cursor` moves past them.
    pub fn next_run(&self, cursor: &mut Cursor) -> Option<(*mut u64, *mut u64)> {
        loop {
            let (block, used) = self.blocks.get(cursor.block)?;
            let is_last = cursor.block + 1 == self.blocks.len();
            let (from, to) =
                (block.start().wrapping_add(cursor.offset), if is_last { self.top } else { *used });
            if from < to {
                cursor.offset = (to as usize - block.start() as usize) / 8;
                return Some((from, to));
            }
            if is_last {
                return None;
            }
            *cursor = Cursor { block: cursor.block + 1, offset: 0 };
        }
    }

    /// Starts again empty. The result owns the blocks that were in use.
    pub fn take(&mut self) -> Arena {
        let mut full = std::mem::replace(self, Arena::new());
        self.spare = std::mem::take(&mut full.spare);
        full
    }

    /// Keeps blocks of `emptied` for reuse until `wanted` words are reserved.
    pub fn recycle(&mut self, emptied: Arena, wanted: usize) {
        self.spare.extend(
            emptied.blocks.into_iter().map(|(block, _)| block).filter(|b| b.words() == LARGEST_BLOCK),
        );
        self.spare.truncate(wanted.saturating_sub(self.words).div_ceil(LARGEST_BLOCK));
    }
}

/// The young generation: an eden for new nodes, and two halves for those that have survived once.
///
/// ```text
/// | survivors | eden | reserve | survivors |
/// ```
///
/// So the eden and either half form one region. The reserve takes what Rust code allocates after
/// the eden is full, since it cannot stop to collect.
pub(super) struct Nursery {
    block: Block,
    pub eden_words: usize,
}

impl Nursery {
    pub fn new(eden_words: usize) -> Nursery {
        Nursery { block: Block::new(eden_words + 3 * (eden_words / 4)), eden_words }
    }

    fn at(&self, quarters: usize) -> *mut u64 {
        self.block.start().wrapping_add(quarters * (self.eden_words / 4))
    }

    pub fn words(&self) -> usize {
        self.block.words()
    }

    pub fn whole(&self) -> Region {
        Region::new(self.block.start(), self.block.end())
    }

    /// The start of the eden, its end, and the end of the reserve.
    pub fn eden(&self) -> (*mut u64, *mut u64, *mut u64) {
        (self.at(1), self.at(5), self.at(6))
    }

    pub fn survivors(&self, upper: bool) -> (*mut u64, *mut u64) {
        if upper { (self.at(6), self.at(7)) } else { (self.at(0), self.at(1)) }
    }

    pub fn eden_with_survivors(&self, upper: bool) -> Region {
        if upper { Region::new(self.at(1), self.at(7)) } else { Region::new(self.at(0), self.at(6)) }
    }
}

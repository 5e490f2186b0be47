//! Which registers each instruction still needs, so that a suspended frame keeps nothing else.

use bytecode_spec::{Body, Reg};

/// A bound on the words of bit sets that the analysis of one function may touch.
const MAX_WORK: usize = 1 << 26;

pub(super) struct Liveness {
    width: usize,
    sets: Vec<u64>,
}

impl Liveness {
    /// Sets of `registers` bits, or `None` if the function is unreasonably large.
    pub fn of(body: &Body, registers: usize) -> Option<Liveness> {
        let width = registers.div_ceil(64).max(1);
        let size = width * body.code.len();
        let mut work = 0;
        let mut liveness = Liveness { width, sets: vec![0; Some(size).filter(|&size| size < MAX_WORK / 4)?] };
        let (mut live, mut edge) = (vec![0; width], vec![0; width]);
        loop {
            let (mut changed, mut loops) = (false, false);
            for (index, instruction) in body.code.iter().enumerate().rev() {
                live.fill(0);
                if instruction.falls_through() {
                    live.copy_from_slice(liveness.before(index + 1));
                    instruction.writes(|register| remove(&mut live, register));
                }
                instruction.targets(|label, fields| {
                    loops |= label.0 as usize <= index;
                    work += width;
                    edge.copy_from_slice(liveness.before(label.0 as usize));
                    fields.iter().flatten().for_each(|field| remove(&mut edge, field.0));
                    live.iter_mut().zip(&edge).for_each(|(live, edge)| *live |= edge);
                });
                instruction.reads(|register| insert(&mut live, register));
                changed |= live != liveness.before(index);
                liveness.sets[index * width..][..width].copy_from_slice(&live);
            }
            work += size;
            if !(changed && loops) {
                return Some(liveness);
            }
            if work > MAX_WORK {
                return None;
            }
        }
    }

    pub fn before(&self, instruction: usize) -> &[u64] {
        &self.sets[instruction * self.width..][..self.width]
    }
}

/// The indices of the bits that are set.
#[inline(always)]
pub(crate) fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

pub(super) fn insert(set: &mut [u64], register: Reg) {
    set[usize::from(register.0) / 64] |= 1 << (register.0 % 64);
}

pub(super) fn contains(set: &[u64], register: Reg) -> bool {
    set[usize::from(register.0) / 64] >> (register.0 % 64) & 1 == 1
}

fn remove(set: &mut [u64], register: Reg) {
    set[usize::from(register.0) / 64] &= !(1 << (register.0 % 64));
}

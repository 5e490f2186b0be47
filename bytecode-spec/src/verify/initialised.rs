//! Checks that no register is read before it is written.
//!
//! That is to say, only arguments are live at the start. Liveness is found for 64 registers at a time,
//! backwards from their reads, so memory is linear in the code and time in the lengths of the live ranges.

use std::collections::BinaryHeap;

use super::sorted;
use crate::error::{Error, Place, Result, require};
use crate::module::Body;
use crate::operand::{FunctionId, Label, Reg};

/// How many edges the search may follow. Only code made to stall a loader comes near it.
const EFFORT: usize = 1 << 27;

/// The operands of `body` must be in range.
pub fn check(id: FunctionId, arity: u16, body: &Body) -> Result<()> {
    let Some(register) = Graph::of(arity, body).live_at_start()? else { return Ok(()) };
    let error = Error::invalid(format!("r{} may be read before it is written", register.0));
    Err(error.at(Place::Instruction(id, first_read(body, register))))
}

/// The basic blocks of a function. An arm that writes fields is a block of its own.
struct Graph {
    blocks: u32,
    /// Pairs of a block and one of its predecessors.
    edges: Vec<(u32, u32)>,
    /// The writes, and the reads that no write in the same block precedes. Arguments are left out.
    accesses: Vec<Access>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Access {
    register: Reg,
    block: u32,
    writes: bool,
}

#[derive(Clone, Copy, Default)]
struct Masks {
    written: u64,
    live: u64,
    queued: bool,
}

impl Graph {
    fn of(arity: u16, body: &Body) -> Graph {
        const NONE: u32 = u32::MAX;
        // For the first instruction of a block, the block's number once it is known.
        let mut starts = vec![NONE; body.code.len()];
        for instruction in &body.code {
            instruction.targets(|label, _| starts[label.0 as usize] = 0);
        }

        let mut graph = Graph { blocks: 0, edges: Vec::new(), accesses: Vec::new() };
        let mut jumps = Vec::new();
        let mut written_in = vec![NONE; body.registers.into()];
        let mut record = |accesses: &mut Vec<Access>, register: Reg, block, writes| {
            let written = &mut written_in[usize::from(register.0)];
            if register.0 >= arity && *written != block {
                accesses.push(Access { register, block, writes });
                if writes {
                    *written = block;
                }
            }
        };
        let mut block = 0;
        let mut ended = true;
        let mut falls_in = false;
        for (instruction, start) in body.code.iter().zip(&mut starts) {
            if ended || *start != NONE {
                *start = graph.new_block();
                if falls_in {
                    graph.edges.push((*start, block));
                }
                block = *start;
            }
            falls_in = instruction.falls_through();
            ended = !falls_in;
            instruction.reads(|register| record(&mut graph.accesses, register, block, false));
            instruction.writes(|register| record(&mut graph.accesses, register, block, true));
            instruction.targets(|label, fields| {
                ended = true;
                let mut from = block;
                if !fields.is_empty() {
                    from = graph.new_block();
                    graph.edges.push((from, block));
                    fields
                        .iter()
                        .flatten()
                        .for_each(|field| record(&mut graph.accesses, field.0, from, true));
                }
                jumps.push((label, from));
            });
        }
        graph.edges.extend(jumps.into_iter().map(|(label, from)| (starts[label.0 as usize], from)));
        graph
    }

    fn new_block(&mut self) -> u32 {
        self.blocks += 1;
        self.blocks - 1
    }

    fn live_at_start(mut self) -> Result<Option<Reg>> {
        if self.accesses.iter().all(|access| access.writes) {
            return Ok(None);
        }
        self.edges = sorted(self.edges);
        self.accesses = sorted(self.accesses);
        let mut masks = vec![Masks::default(); self.blocks as usize];
        // Taking the last block first visits each block once, unless there are loops.
        let mut queue = BinaryHeap::new();
        let mut touched = Vec::new();
        let mut effort = 0;
        for group in self.accesses.chunk_by(|left, right| left.register.0 / 64 == right.register.0 / 64) {
            for access in group {
                let block = &mut masks[access.block as usize];
                *(if access.writes { &mut block.written } else { &mut block.live }) |=
                    1 << (access.register.0 % 64);
                touched.push(access.block);
                if !access.writes && !std::mem::replace(&mut block.queued, true) {
                    queue.push(access.block);
                }
            }
            while let Some(number) = queue.pop() {
                masks[number as usize].queued = false;
                let live = masks[number as usize].live;
                let first = self.edges.partition_point(|edge| edge.0 < number);
                for &(_, from) in self.edges[first..].iter().take_while(|edge| edge.0 == number) {
                    effort += 1;
                    let block = &mut masks[from as usize];
                    let added = live & !block.written & !block.live;
                    if added != 0 && block.live == 0 {
                        touched.push(from);
                    }
                    block.live |= added;
                    if added != 0 && !std::mem::replace(&mut block.queued, true) {
                        queue.push(from);
                    }
                }
                require!(effort < EFFORT, "it keeps too many registers live across too many jumps");
            }
            if masks[0].live != 0 {
                return Ok(Some(Reg(group[0].register.0 / 64 * 64 + masks[0].live.trailing_zeros() as u16)));
            }
            touched.drain(..).for_each(|block| masks[block as usize] = Masks::default());
        }
        Ok(None)
    }
}

/// An instruction that reads `register` on a path from the start that does not write it.
fn first_read(body: &Body, register: Reg) -> Label {
    let mut seen = vec![false; body.code.len()];
    let mut pending = vec![Label(0)];
    while let Some(at) = pending.pop() {
        if std::mem::replace(&mut seen[at.0 as usize], true) {
            continue;
        }
        let instruction = &body.code[at.0 as usize];
        let mut reads = false;
        let mut writes = false;
        instruction.reads(|read| reads |= read == register);
        instruction.writes(|written| writes |= written == register);
        if reads {
            return at;
        }
        instruction.targets(|label, fields| {
            if !fields.iter().flatten().any(|field| field.0 == register) {
                pending.push(label);
            }
        });
        if instruction.falls_through() && !writes {
            pending.push(Label(at.0 + 1));
        }
    }
    Label(0)
}

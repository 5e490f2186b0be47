//! Gives each variable one register for its whole life.
//!
//! A variable gets the register that spares a move, if that is free, and otherwise the lowest free one:
//! a frame costs as much as its highest live register.

use std::cmp::Reverse;

use bytecode_spec::Reg;
use smallvec::{SmallVec, smallvec};

use super::liveness::{Liveness, PerVariable, VarSet};
use crate::flat::uniform::{Block, Function, Var, Way, variables};

pub struct Registers {
    assigned: PerVariable<Option<u16>>,
    /// One more than the highest. This one is left for breaking a cycle of moves.
    pub count: u16,
}

impl Registers {
    pub fn of(&self, var: Var) -> Reg {
        Reg(self.assigned[var.index()].expect("a variable is defined before it is used"))
    }
}

/// `None` if there are not enough registers.
pub fn allocate(function: &Function, liveness: &Liveness) -> Option<Registers> {
    let arity = u16::try_from(function.arity).ok().filter(|&arity| arity < u16::MAX)?;
    let mut assigned: PerVariable<_> = smallvec![None; function.variables];
    assigned.iter_mut().zip(0..arity).for_each(|(slot, register)| *slot = Some(register));
    let mut allocator = Allocator {
        blocks: &function.blocks,
        liveness,
        wishes: wishes(function),
        last_use: smallvec![0; function.variables],
        live: VarSet::new(function.variables),
        taken: smallvec![],
        registers: Registers { assigned, count: arity },
    };
    (0..function.blocks.len()).try_for_each(|position| allocator.block(position))?;
    Some(allocator.registers)
}

/// Where a variable is going.
#[derive(Clone, Copy)]
enum Wish {
    None,
    Argument(usize),
    Parameter(Var),
}

fn wishes(function: &Function) -> PerVariable<Wish> {
    let mut wishes: PerVariable<_> = smallvec![Wish::None; function.variables];
    for exit in function.blocks.iter().map(|block| &block.exit) {
        for (index, var) in
            exit.operands.iter().enumerate().filter_map(|(index, atom)| Some((index, atom.var()?)))
        {
            let wish = &mut wishes[var.index()];
            match (&exit.way, *wish) {
                (Way::Jump, _) => *wish = Wish::Parameter(function.blocks[exit.targets[0]].params[index]),
                (Way::TailCall(_), Wish::None) => *wish = Wish::Argument(index),
                _ => {}
            }
        }
    }
    wishes
}

/// Parameters, each with the register of its argument if that is known.
type Offers = SmallVec<[(Var, Option<u16>); 8]>;

struct Allocator<'a> {
    blocks: &'a [Block],
    liveness: &'a Liveness,
    wishes: PerVariable<Wish>,
    /// For each variable of the current block, the last step that needs it; past the end for the exit.
    last_use: PerVariable<usize>,
    live: VarSet,
    /// A bit for each register in use.
    taken: SmallVec<[u64; 2]>,
    registers: Registers,
}

impl Allocator<'_> {
    fn block(&mut self, position: usize) -> Option<()> {
        let block = &self.blocks[position];
        let liveness = self.liveness;
        let is_kept = |index: &usize| liveness.keeps(&block.steps[*index]);
        for index in (0..block.steps.len()).filter(is_kept) {
            variables(&block.steps[index].operands).for_each(|var| self.last_use[var.index()] = index);
        }
        liveness.at_exit(self.blocks, block, &mut self.live);
        self.live.drain(|var| self.last_use[var.index()] = usize::MAX);

        let used = block.params.iter().filter(|&&param| liveness.is_used(param));
        let mut params: Offers = used.map(|&param| (param, None)).collect();
        params.sort_by_key(|(param, _)| Reverse(self.last_use[param.index()]));
        self.enter(position, params)?;
        for index in (0..block.steps.len()).filter(is_kept) {
            let step = &block.steps[index];
            for var in variables(&step.operands) {
                if self.last_use[var.index()] == index {
                    self.mark(self.registers.of(var).0, false);
                }
            }
            if let Some(result) = step.result {
                let register =
                    self.assign(result, self.wished(result).unwrap_or_else(|| self.lowest_free()))?;
                self.mark(register, liveness.is_used(result));
            }
        }

        // The first jump to a block decides where its parameters are.
        if let Way::Jump = block.exit.way {
            let passed = liveness.passed(self.blocks, block);
            let offers =
                passed.map(|(param, given)| (param, given.var().map(|var| self.registers.of(var).0)));
            let offers: Offers =
                offers.filter(|offer| self.registers.assigned[offer.0.index()].is_none()).collect();
            if !offers.is_empty() {
                self.enter(block.exit.targets[0], offers)?;
            }
        }
        Some(())
    }

    /// Takes the registers that are in use at the start of a block. A parameter that has none yet gets the
    /// one that is offered for it, or the one that it wishes for, before any gets a third.
    fn enter(&mut self, position: usize, mut params: Offers) -> Option<()> {
        self.taken.clear();
        for &var in &self.liveness.inherited[position] {
            self.mark(self.registers.of(var).0, true);
        }
        params.retain(|&mut (param, offer)| {
            let offer = offer.filter(|&register| self.is_free(register.into()));
            let Some(register) = self.registers.assigned[param.index()].or(offer) else { return true };
            self.registers.assigned[param.index()] = Some(register);
            self.mark(register, true);
            false
        });
        for last_round in [false, true] {
            for &(param, _) in &params {
                let choice = if last_round { Some(self.lowest_free()) } else { self.wished(param) };
                if let (None, Some(register)) = (self.registers.assigned[param.index()], choice) {
                    let register = self.assign(param, register)?;
                    self.mark(register, true);
                }
            }
        }
        Some(())
    }

    fn wished(&self, mut var: Var) -> Option<usize> {
        // A parameter that has no register yet may itself be passed on.
        for _ in 0..4 {
            let register = match self.wishes[var.index()] {
                Wish::None => return None,
                Wish::Argument(index) => Some(index),
                Wish::Parameter(param) => {
                    var = param;
                    self.registers.assigned[param.index()].map(usize::from)
                }
            };
            if register.is_some() {
                return register.filter(|&register| self.is_free(register));
            }
        }
        None
    }

    fn assign(&mut self, var: Var, register: usize) -> Option<u16> {
        let register = u16::try_from(register).ok().filter(|&register| register < u16::MAX - 1)?;
        self.registers.assigned[var.index()] = Some(register);
        self.registers.count = self.registers.count.max(register + 1);
        Some(register)
    }

    fn is_free(&self, register: usize) -> bool {
        self.taken.get(register / 64).is_none_or(|word| word & (1 << (register % 64)) == 0)
    }

    fn lowest_free(&self) -> usize {
        let full = self.taken.iter().take_while(|&&word| word == u64::MAX).count();
        64 * full + self.taken.get(full).map_or(0, |word| word.trailing_ones() as usize)
    }

    fn mark(&mut self, register: u16, taken: bool) {
        let word = usize::from(register / 64);
        let bit = register % 64;
        if word >= self.taken.len() {
            self.taken.resize(word + 1, 0);
        }
        self.taken[word] = (self.taken[word] & !(1 << bit)) | (u64::from(taken) << bit);
    }
}

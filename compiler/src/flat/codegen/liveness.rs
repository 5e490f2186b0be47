//! Which variables are still needed at each point of a function.

use smallvec::{SmallVec, smallvec};

use crate::flat::uniform::{Atom, Block, Function, Step, Var, Vars, Way, variables};

/// A table that a small function has on the stack.
pub type PerVariable<T> = SmallVec<[T; 32]>;

pub struct Liveness {
    /// For each block, the variables of earlier blocks that it or a later one needs.
    pub inherited: Vec<Vars>,
    /// Whether anything needs a variable. A node that nothing needs is not built.
    used: PerVariable<bool>,
}

pub fn analyse(function: &Function) -> Liveness {
    let blocks = &function.blocks;
    let mut liveness = Liveness {
        inherited: blocks.iter().map(|_| Vars::new()).collect(),
        used: smallvec![false; function.variables],
    };
    let has_loop =
        (0..).zip(blocks).any(|(position, block)| block.exit.targets.iter().any(|&to| to <= position));
    let mut live = VarSet::new(function.variables);
    loop {
        let mut changed = false;
        for (position, block) in blocks.iter().enumerate().rev() {
            liveness.at_exit(blocks, block, &mut live);
            let mut define = |var: Var, live: &mut VarSet| {
                let used = live.remove(var);
                changed |= used && !std::mem::replace(&mut liveness.used[var.index()], true);
                used
            };
            for step in block.steps.iter().rev() {
                if step.result.is_some_and(|result| define(result, &mut live)) || !step.op.only_builds() {
                    variables(&step.operands).for_each(|var| live.insert(var));
                }
            }
            block.params.iter().for_each(|&param| _ = define(param, &mut live));
            let inherited = &mut liveness.inherited[position];
            let before = inherited.len();
            inherited.clear();
            live.drain(|var| inherited.push(var));
            changed |= inherited.len() != before;
        }
        if !(changed && has_loop) {
            return liveness;
        }
    }
}

impl Liveness {
    pub fn is_used(&self, var: Var) -> bool {
        self.used[var.index()]
    }

    pub fn keeps(&self, step: &Step) -> bool {
        !step.op.only_builds() || step.result.is_some_and(|result| self.is_used(result))
    }

    /// Adds to `live` what the exit of `block` and all that follows it need.
    pub fn at_exit(&self, blocks: &[Block], block: &Block, live: &mut VarSet) {
        let exit = &block.exit;
        exit.targets.iter().flat_map(|&target| &self.inherited[target]).for_each(|&var| live.insert(var));
        match exit.way {
            Way::Jump => {
                self.passed(blocks, block).flat_map(|pair| pair.1.var()).for_each(|var| live.insert(var))
            }
            _ => variables(&exit.operands).for_each(|var| live.insert(var)),
        }
    }

    /// The used parameters that the jump at the end of `block` sets, each with its argument.
    pub fn passed(&self, blocks: &[Block], block: &Block) -> impl Iterator<Item = (Var, Atom)> {
        let params = blocks[block.exit.targets[0]].params.iter().copied();
        params.zip(block.exit.operands.iter().copied()).filter(|pair| self.is_used(pair.0))
    }
}

/// A set whose operations take constant time, however many variables there are.
pub struct VarSet {
    present: PerVariable<bool>,
    /// All that were ever inserted.
    inserted: PerVariable<Var>,
}

impl VarSet {
    pub fn new(variables: usize) -> Self {
        VarSet { present: smallvec![false; variables], inserted: smallvec![] }
    }

    pub fn insert(&mut self, var: Var) {
        if !std::mem::replace(&mut self.present[var.index()], true) {
            self.inserted.push(var);
        }
    }

    /// Whether it was there.
    pub fn remove(&mut self, var: Var) -> bool {
        std::mem::replace(&mut self.present[var.index()], false)
    }

    /// Empties it into `visit`.
    pub fn drain(&mut self, visit: impl FnMut(Var)) {
        let present = &mut self.present[..];
        self.inserted.iter().copied().filter(|var| std::mem::take(&mut present[var.index()])).for_each(visit);
        self.inserted.clear();
    }
}

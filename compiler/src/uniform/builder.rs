//! A function under construction.
//!
//! Until it is finished, it numbers its variables together with the functions around it and may use theirs.

use rustc_hash::FxHashMap;

use super::{Atom, Block, Exit, Step, Var, variables};

/// A block that can be named before it is started.
#[derive(Clone, Copy)]
pub struct Label(usize);

#[derive(Default)]
pub struct Builder {
    /// The finished blocks. Their targets are still labels.
    pub blocks: Vec<Block>,
    /// For each label, the position of its block once that is started, and whether any way leads there.
    labels: Vec<(usize, bool)>,
    /// The open block.
    params: Vec<Var>,
    pub steps: Vec<Step>,
    unreachable: bool,
}

impl Builder {
    pub fn new(params: Vec<Var>) -> Self {
        Builder { params, ..Builder::default() }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push((0, false));
        Label(self.labels.len() - 1)
    }

    /// Opens the block `label`. Unless an earlier block leads there, it will be thrown away.
    pub fn start(&mut self, label: Label, params: Vec<Var>) {
        let (position, reached) = &mut self.labels[label.0];
        *position = self.blocks.len();
        (self.params, self.unreachable) = (params, !*reached);
    }

    pub fn end(&mut self, mut exit: Exit, targets: &[Label]) {
        let (params, steps) = (std::mem::take(&mut self.params), std::mem::take(&mut self.steps));
        if !self.unreachable {
            exit.targets = targets.iter().map(|label| label.0).collect();
            targets.iter().for_each(|label| self.labels[label.0].1 = true);
            self.blocks.push(Block { params, steps, exit });
        }
    }

    /// The variables below `first_own` that it uses, in ascending order.
    pub fn captures(&self, first_own: Var) -> Vec<Var> {
        let lists = self
            .blocks
            .iter()
            .flat_map(|block| block.steps.iter().map(|step| &step.operands).chain([&block.exit.operands]));
        let mut captures: Vec<Var> =
            lists.flat_map(|list| variables(list)).filter(|&var| var < first_own).collect();
        captures.sort_unstable();
        captures.dedup();
        captures
    }

    /// The blocks, with `captures` as the first parameters, and the number of their variables.
    pub fn finish(mut self, captures: &[Var]) -> (Vec<Block>, usize) {
        self.blocks[0].params.splice(..0, captures.iter().copied());
        let mut numbers = FxHashMap::default();
        let mut renumber = |var: &mut Var| {
            let next = Var(numbers.len() as u32);
            *var = *numbers.entry(*var).or_insert(next);
        };
        for block in &mut self.blocks {
            block.params.iter_mut().for_each(&mut renumber);
            block.steps.iter_mut().flat_map(|step| &mut step.result).for_each(&mut renumber);
            let operands = block.steps.iter_mut().flat_map(|step| &mut step.operands);
            for operand in operands.chain(&mut block.exit.operands) {
                if let Atom::Var(var) = operand {
                    renumber(var);
                }
            }
            block.exit.targets.iter_mut().for_each(|target| *target = self.labels[*target].0);
        }
        (self.blocks, numbers.len())
    }
}

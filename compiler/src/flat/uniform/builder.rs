//! A function under construction.
//!
//! Until it is finished, it numbers its variables together with the functions around it and may use theirs.

use smallvec::SmallVec;

use super::{Atom, Block, Exit, Step, Var, Vars, variables};

/// A block that can be named before it is started.
#[derive(Clone, Copy)]
pub struct Label(usize);

#[derive(Default)]
pub struct Builder {
    /// The finished blocks. Their targets are still labels.
    pub blocks: Vec<Block>,
    /// For each label, the position of its block once that is started, and whether any way leads there.
    labels: SmallVec<[(usize, bool); 4]>,
    /// The open block.
    params: Vars,
    pub steps: Vec<Step>,
    unreachable: bool,
}

impl Builder {
    pub fn new(params: Vars) -> Self {
        Builder { params, ..Builder::default() }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push((0, false));
        Label(self.labels.len() - 1)
    }

    /// Opens the block `label`. Unless an earlier block leads there, it will be thrown away.
    pub fn start(&mut self, label: Label, params: Vars) {
        let (position, reached) = &mut self.labels[label.0];
        *position = self.blocks.len();
        self.params = params;
        self.unreachable = !*reached;
    }

    pub fn end(&mut self, mut exit: Exit, targets: &[Label]) {
        let params = std::mem::take(&mut self.params);
        let steps = std::mem::take(&mut self.steps);
        if !self.unreachable {
            exit.targets = targets.iter().map(|label| label.0).collect();
            targets.iter().for_each(|label| self.labels[label.0].1 = true);
            self.blocks.push(Block { params, steps, exit });
        }
    }

    /// The variables below `first_own` that it uses, in ascending order.
    pub fn captures(&self, first_own: Var) -> Vars {
        let lists = self
            .blocks
            .iter()
            .flat_map(|block| block.steps.iter().map(|step| &step.operands).chain([&block.exit.operands]));
        let mut captures: Vars =
            lists.flat_map(|list| variables(list)).filter(|&var| var < first_own).collect();
        captures.sort_unstable();
        captures.dedup();
        captures
    }

    /// The blocks, with `captures` as the first parameters, and the number of their variables.
    pub fn finish(mut self, captures: &[Var], numbers: &mut Numbers) -> (Vec<Block>, usize) {
        self.blocks[0].params.insert_from_slice(0, captures);
        let mut renumber = |var: &mut Var| *var = numbers.of(*var);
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
        (self.blocks, numbers.reset())
    }
}

/// Numbers variables in the order in which they are met. One table serves all functions in turn.
#[derive(Default)]
pub struct Numbers {
    new: Vec<Option<Var>>,
    met: Vec<Var>,
}

impl Numbers {
    fn of(&mut self, var: Var) -> Var {
        if var.index() >= self.new.len() {
            self.new.resize(var.index() + 1, None);
        }
        *self.new[var.index()].get_or_insert_with(|| {
            self.met.push(var);
            Var(self.met.len() as u32 - 1)
        })
    }

    /// Forgets all, and says how many there were.
    fn reset(&mut self) -> usize {
        let count = self.met.len();
        self.met.drain(..).for_each(|var| self.new[var.index()] = None);
        count
    }
}

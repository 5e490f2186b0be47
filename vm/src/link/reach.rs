//! What code can lead to. It reads the bytecode, since most functions are not translated yet.
//!
//! Code that cannot be read leads nowhere: calling it is an error.

use std::collections::BinaryHeap;

use bytecode_spec::{Body, Constant, ConstantId, FunctionId, Instruction, Operand, Source};
use rustc_hash::FxHashSet;

use super::{CONSTANT, CONSTANT_UNLESS_CHOOSING, Definition, Linker, Scope};
use crate::Result;
use crate::heap::{Frame, FunId, Suspension};
use crate::interpreter::Pc;
use crate::primitives;

/// A function or a constant in the tables of a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Function(usize, FunctionId),
    Constant(usize, ConstantId),
    /// The top-level constant that this function computes.
    Held(usize, FunctionId),
}

pub(crate) struct Reach<'a> {
    linker: &'a mut Linker,
    seen: FxHashSet<Item>,
    pending: Vec<Item>,
    seen_functions: Vec<bool>,
    seen_frames: FxHashSet<(u64, u64)>,
    /// The first op of each function that has been translated, in ascending order, and its number.
    entries: Vec<(Pc, usize)>,
    /// Whether any code so far can choose, make a variable, or see the order of evaluation.
    may_choose: bool,
}

impl<'a> Reach<'a> {
    pub fn new(linker: &'a mut Linker) -> Self {
        Reach {
            seen_functions: vec![false; linker.functions.len()],
            linker,
            seen: FxHashSet::default(),
            pending: Vec::new(),
            seen_frames: FxHashSet::default(),
            entries: Vec::new(),
            may_choose: false,
        }
    }

    #[inline]
    pub fn add_function(&mut self, function: FunId) {
        let index = function.0 as usize;
        if !std::mem::replace(&mut self.seen_functions[index], true)
            && let Definition::Stored(module, id) = self.linker.functions[index].definition
        {
            self.add(Item::Function(module, id));
        }
    }

    /// Adds what the function of `frame` has yet to do.
    pub fn add_frame(&mut self, frame: Frame) {
        if !self.seen_frames.insert((frame.map() as u64, frame.suspension())) {
            return;
        }
        let Some((index, position)) = self.position(frame.pc()) else {
            let stub = self.linker.functions.iter().position(|function| function.stub.entry() == frame.pc());
            return stub.into_iter().for_each(|index| self.add_function(FunId(index as u32)));
        };
        let function = &self.linker.functions[index];
        let Definition::Stored(module, id) = function.definition else { return };
        let current = function.starts.partition_point(|&start| start <= position) - 1;
        let Ok(body) = self.body(module, id) else { return };
        let is_done = match body.code[current] {
            Instruction::Apply { .. } | Instruction::TailApply { .. } => {
                frame.suspension() == Suspension::AFTER_CALL
            }
            _ => frame.suspension() != Suspension::RESTART,
        };
        if !is_done {
            self.add_instruction(module, &body.code[current]);
        }
        later_instructions(&body, current).for_each(|later| self.add_instruction(module, later));
    }

    pub fn add_constant(&mut self, number: usize) {
        let (module, id) = self.linker.held[number];
        self.add(Item::Held(module, id));
    }

    /// Adds the code that computes a top-level constant.
    pub fn add_definition(&mut self, number: usize) {
        let (module, id) = self.linker.held[number];
        self.add(Item::Function(module, id));
    }

    /// The number of a further top-level constant that the code uses.
    pub fn next_constant(&mut self) -> Option<usize> {
        while let Some(item) = self.pending.pop() {
            if let Item::Held(module, id) = item
                && let Some(&number) = self.linker.modules[module].held.get(&id)
            {
                return Some(number);
            }
            self.may_choose |= self.expand(item).is_err();
        }
        None
    }

    #[inline(never)]
    fn add(&mut self, item: Item) {
        self.pending.extend(self.seen.insert(item).then_some(item));
    }

    #[inline(never)]
    fn body(&self, module: usize, id: FunctionId) -> Result<Body> {
        Ok(self.linker.file(module).read(|image| image.body(id))?.into_body())
    }

    /// The function that has the op at `pc`, and the position of that op.
    fn position(&mut self, pc: Pc) -> Option<(usize, usize)> {
        let functions = &self.linker.functions;
        if self.entries.is_empty() {
            let entries = functions.iter().map(|function| function.code.entry()).zip(0..);
            self.entries = entries.collect::<BinaryHeap<_>>().into_sorted_vec();
        }
        let (_, index) = *self.entries[..self.entries.partition_point(|&(entry, _)| entry <= pc)].last()?;
        Some((index, functions[index].code.position(pc)?))
    }

    fn expand(&mut self, item: Item) -> Result<()> {
        match item {
            Item::Held(module, id) => self.add(Item::Function(module, id)),
            Item::Function(module, id) => {
                let file = self.linker.file(module).clone();
                let head = file.read(|image| image.function(id))?;
                if head.imported {
                    let (module, id) = self.linker.definition_of(&file, &head.name, head.arity.into())?;
                    self.add(Item::Function(module, id));
                } else {
                    let body = self.body(module, id)?;
                    body.code.iter().for_each(|instruction| self.add_instruction(module, instruction));
                }
            }
            Item::Constant(module, id) => {
                let parts = match self.linker.file(module).read(|image| image.constant(id))? {
                    Constant::Constructor(_, parts) => parts,
                    Constant::Function(function, parts) => {
                        self.add(Item::Function(module, function));
                        parts
                    }
                    _ => Vec::new(),
                };
                parts.into_iter().for_each(|part| self.add(Item::Constant(module, part)));
            }
        }
        Ok(())
    }

    fn add_instruction(&mut self, module: usize, instruction: &Instruction) {
        if let Some(id) = self.linker.constant_request(module, instruction) {
            return self.add(Item::Held(module, id));
        }
        self.may_choose |= match instruction {
            Instruction::Choose { .. } | Instruction::Free { .. } => true,
            Instruction::Primitive { name, .. } => !primitives::is_determinate(&name.0),
            _ => false,
        };
        for operand in instruction.operands() {
            let sources = match operand {
                Operand::Source(source) => std::slice::from_ref(source),
                Operand::Sources(sources) => sources,
                Operand::Function(&id) => {
                    self.add(Item::Function(module, id));
                    continue;
                }
                _ => continue,
            };
            for source in sources {
                if let Source::Constant(id) = *source {
                    self.add(Item::Constant(module, id));
                }
            }
        }
    }
}

/// Those that can run after the one at `start`.
fn later_instructions(body: &Body, start: usize) -> impl Iterator<Item = &Instruction> {
    let mut is_later = vec![false; body.code.len()];
    let mut pending = vec![start];
    while let Some(index) = pending.pop() {
        let mut reach =
            |next: usize| pending.extend((!std::mem::replace(&mut is_later[next], true)).then_some(next));
        if body.code[index].falls_through() {
            reach(index + 1);
        }
        body.code[index].targets(|label, _| reach(label.0 as usize));
    }
    body.code.iter().zip(is_later).filter_map(|(instruction, is_later)| is_later.then_some(instruction))
}

impl Linker {
    /// If `instruction` asks for a top-level constant that the machine is to hold, or calls a function that
    /// does no more, the number of that constant and its function.
    pub fn held_constant(
        &mut self,
        scope: Scope,
        instruction: &Instruction,
    ) -> Result<Option<(usize, FunId)>> {
        let Scope::Module(module) = scope else { return Ok(None) };
        if let Instruction::Call { function, arguments, .. } = instruction
            && arguments.is_empty()
            && let Some(code) = self.file(module).image.code_if(*function, &|index, _| index < 2)
            && let [request @ Instruction::Primitive { to, .. }, Instruction::Return { value }] = &code[..]
            && *value == Source::Reg(to.0)
            && self.file(module).image.body(*function).is_ok()
        {
            return self.held_constant(scope, request);
        }
        let Some(id) = self.constant_request(module, instruction) else { return Ok(None) };
        let is_doubtful = matches!(instruction, Instruction::Primitive { name, .. } if name.0 != CONSTANT);
        if is_doubtful && self.may_choose(module, id) {
            return Ok(None);
        }
        let number = *self.modules[module].held.entry(id).or_insert_with(|| {
            self.held.push((module, id));
            self.held.len() - 1
        });
        Ok(Some((number, self.function(scope, id)?)))
    }

    /// The function of the top-level constant that `instruction` asks for.
    fn constant_request(&self, module: usize, instruction: &Instruction) -> Option<FunctionId> {
        let Instruction::Primitive { name, arguments, .. } = instruction else { return None };
        let (CONSTANT | CONSTANT_UNLESS_CHOOSING, &[Source::Constant(value)]) = (&*name.0, &arguments[..])
        else {
            return None;
        };
        let image = &self.file(module).image;
        let Constant::Function(id, _) = image.constant(value).ok()? else { return None };
        (image.function(id).ok()?.arity == 1).then_some(id)
    }

    /// What has been found not to choose is not read again, so a chain of constants takes linear time.
    fn may_choose(&mut self, module: usize, id: FunctionId) -> bool {
        let determinate = std::mem::take(&mut self.determinate.0);
        let mut reach = Reach::new(self);
        let mut found = FxHashSet::default();
        reach.add(Item::Function(module, id));
        while !reach.may_choose
            && let Some(item) = reach.pending.pop()
        {
            if !determinate.contains(&item) {
                found.insert(item);
                reach.may_choose |= reach.expand(item).is_err();
            }
        }
        let may_choose = reach.may_choose;
        self.determinate.0 = determinate;
        if !may_choose {
            self.determinate.0.extend(found);
        }
        may_choose
    }
}

/// The code that is known to reach no choice.
#[derive(Default)]
pub(super) struct Determinate(FxHashSet<Item>);

//! Lays a function's blocks out as instructions.

use bytecode_spec::{Arm, Body, Dest, Instruction, Label, Line, Pattern, PrimitiveName, Reg, Source};
use smallvec::{SmallVec, smallvec};

use super::liveness::Liveness;
use super::qualified;
use super::registers::Registers;
use super::tables::Tables;
use crate::flat::uniform::{self, Atom, Atoms, Block, Function, Op, Step, Way};
use crate::flat::{Operator, Origin};

pub fn emit(function: &Function, liveness: &Liveness, registers: &Registers, tables: &mut Tables) -> Body {
    let blocks = &function.blocks[..];
    let mut emitter = Emitter {
        blocks,
        liveness,
        registers,
        tables,
        shortcuts: (0..blocks.len()).collect(),
        body: Body { registers: registers.count, ..Body::default() },
        origin: None,
    };
    emitter.find_shortcuts();
    let order = emitter.layout();
    emitter.body.code.reserve(order.iter().map(|&position| blocks[position].steps.len() + 1).sum());
    let mut starts: PerBlock<_> = smallvec![Label(0); blocks.len()];
    for (index, &position) in order.iter().enumerate() {
        starts[position] = emitter.here();
        let block = &blocks[position];
        block.steps.iter().filter(|step| liveness.keeps(step)).for_each(|step| emitter.step(step));
        emitter.exit(block, order.get(index + 1).copied());
    }
    let mut body = emitter.body;
    for instruction in &mut body.code {
        labels(instruction, |label| *label = starts[label.0 as usize]);
    }
    body
}

type PerBlock<T> = SmallVec<[T; 16]>;
type Moves<T> = SmallVec<[(Reg, T); 4]>;

/// Until the end, a label holds the position of a block.
struct Emitter<'a, 'm> {
    blocks: &'a [Block],
    liveness: &'a Liveness,
    registers: &'a Registers,
    tables: &'a mut Tables<'m>,
    /// For each block, itself, or where it leads if it needs no instruction but a jump.
    shortcuts: PerBlock<usize>,
    body: Body,
    origin: Option<Origin>,
}

impl Emitter<'_, '_> {
    fn find_shortcuts(&mut self) {
        for (position, block) in self.blocks.iter().enumerate().skip(1).rev() {
            if let (Way::Jump, &[target]) = (&block.exit.way, &block.exit.targets[..])
                && self.is_bare(block)
                && self.moves(block).is_empty()
                // A backward jump stays, so that no cycle of shortcuts arises.
                && target > position
            {
                self.shortcuts[position] = self.shortcuts[target];
            }
        }
    }

    /// The blocks that need code of their own.
    fn layout(&self) -> PerBlock<usize> {
        let mut needed: PerBlock<_> = smallvec![false; self.blocks.len()];
        needed[0] = true;
        for (position, block) in self.blocks.iter().enumerate() {
            if needed[position] && self.leaves_through(block).is_none() {
                block.exit.targets.iter().for_each(|&target| needed[self.shortcuts[target]] = true);
            }
        }
        (0..self.blocks.len()).filter(|&position| needed[position]).collect()
    }

    /// The block that `block` jumps to, if that does nothing but leave the function. A copy of its one
    /// instruction replaces the jump and its moves.
    fn leaves_through(&self, block: &Block) -> Option<&Block> {
        let (Way::Jump, &[target]) = (&block.exit.way, &block.exit.targets[..]) else { return None };
        let target = &self.blocks[target];
        (matches!(target.exit.way, Way::Return | Way::TailCall(_) | Way::Fail) && self.is_bare(target))
            .then_some(target)
    }

    fn is_bare(&self, block: &Block) -> bool {
        !block.steps.iter().any(|step| self.liveness.keeps(step))
    }

    fn step(&mut self, step: &Step) {
        let operands = &step.operands[..];
        let to = Dest(step.result.map_or(Reg(0), |result| self.registers.of(result)));
        let instruction = match &step.op {
            Op::Move => Instruction::Move { to, from: self.source(operands[0]) },
            Op::Construct(con) => {
                let constructor = self.tables.types.constructor(con);
                Instruction::Construct { to, constructor, fields: self.sources(operands) }
            }
            Op::Delay(id) => Instruction::Delay {
                to,
                function: self.tables.function(*id),
                arguments: self.sources(operands),
            },
            Op::Partial(id) => Instruction::Partial {
                to,
                function: self.tables.function(*id),
                arguments: self.sources(operands),
            },
            Op::Select(con, field) => {
                let constructor = self.tables.types.constructor(con);
                Instruction::Select { to, from: self.source(operands[0]), constructor, field: *field }
            }
            Op::Free => Instruction::Free { to },
            Op::Hole => Instruction::Hole { to },
            Op::Fill => {
                Instruction::Fill { hole: self.register(operands[0]), value: self.source(operands[1]) }
            }
            Op::Eval => Instruction::Eval { node: self.register(operands[0]) },
            Op::Await => Instruction::Await { node: self.register(operands[0]) },
            Op::Call(id) => Instruction::Call {
                to,
                function: self.tables.function(*id),
                arguments: self.sources(operands),
            },
            Op::Apply => Instruction::Apply {
                to,
                function: self.register(operands[0]),
                arguments: self.sources(&operands[1..]),
            },
            Op::Primitive(name) => Instruction::Primitive {
                to,
                name: PrimitiveName(name.to_string()),
                arguments: self.sources(operands),
            },
            Op::Perform(name) => Instruction::Perform {
                to,
                name: PrimitiveName(name.to_string()),
                arguments: self.sources(operands),
            },
            Op::Arithmetic(operator) => {
                arithmetic(*operator, to, self.source(operands[0]), self.source(operands[1]))
            }
        };
        if !step.op.only_builds() {
            self.locate(step.origin);
        }
        self.body.code.push(instruction);
    }

    /// `next` is the block whose code follows.
    fn exit(&mut self, block: &Block, next: Option<usize>) {
        let mut exit = &block.exit;
        let mut operands = Atoms::from_slice(&block.exit.operands);
        if self.leaves_through(block).is_some() {
            let target = &self.blocks[exit.targets[0]];
            let argument = |atom: &Atom| target.params.iter().position(|&param| *atom == Atom::Var(param));
            let passed =
                target.exit.operands.iter().map(|atom| argument(atom).map_or(*atom, |at| operands[at]));
            exit = &target.exit;
            operands = passed.collect();
        }
        let mut targets: SmallVec<[Label; 4]> =
            exit.targets.iter().map(|&target| Label(self.shortcuts[target] as u32)).collect();
        if !matches!(exit.way, Way::Return | Way::Jump | Way::Ready) || self.origin.is_none() {
            self.locate(exit.origin);
        }
        let instruction = match &exit.way {
            Way::Return => Some(Instruction::Return { value: self.source(operands[0]) }),
            Way::TailCall(id) => Some(Instruction::TailCall {
                function: self.tables.function(*id),
                arguments: self.sources(&operands),
            }),
            Way::TailApply => {
                let function = self.register(operands[0]);
                Some(Instruction::TailApply { function, arguments: self.sources(&operands[1..]) })
            }
            Way::Fail => Some(Instruction::Fail {}),
            Way::Match { flexible, patterns } => {
                let arm = |(index, pattern)| self.arm(pattern, exit.targets[index], targets[index]);
                let arms = patterns.iter().enumerate().map(arm).collect();
                let node = self.register(operands[0]);
                Some(match flexible {
                    true => Instruction::FlexCase { node, arms },
                    false => Instruction::Case { node, arms, default: targets.get(patterns.len()).copied() },
                })
            }
            &Way::Compare(mut operator) => {
                if Some(targets[1].0 as usize) == next
                    && let Some(opposite) =
                        opposite(operator, operands.iter().any(|&atom| self.tables.is_discrete(atom)))
                {
                    operator = opposite;
                    targets.reverse();
                }
                Some(comparison(operator, self.source(operands[0]), self.source(operands[1]), targets[1]))
            }
            Way::Ready => {
                Some(Instruction::IfReady { node: self.register(operands[0]), otherwise: targets[1] })
            }
            Way::Choose => Some(Instruction::Choose { right: targets[1] }),
            Way::Jump => {
                self.move_all(self.moves(block));
                None
            }
        };
        let goes_on = instruction.as_ref().is_none_or(Instruction::falls_through);
        self.body.code.extend(instruction);
        if goes_on && Some(targets[0].0 as usize) != next {
            self.body.code.push(Instruction::Jump { target: targets[0] });
        }
    }

    fn arm(&mut self, pattern: &uniform::Pattern, block: usize, target: Label) -> Arm {
        let pattern = match pattern {
            uniform::Pattern::Literal(id) => Pattern::Literal(self.tables.constant(*id)),
            uniform::Pattern::Constructor(con) => {
                let field = |&var| self.liveness.is_used(var).then(|| Dest(self.registers.of(var)));
                let fields = self.blocks[block].params.iter().map(field).collect();
                Pattern::Constructor(self.tables.types.constructor(con), fields)
            }
        };
        Arm { pattern, target }
    }

    /// What the jump at the end of `block` must copy.
    fn moves(&self, block: &Block) -> Moves<Atom> {
        let moves =
            self.liveness.passed(self.blocks, block).map(|(param, given)| (self.registers.of(param), given));
        moves.filter(|&(to, given)| given.var().is_none_or(|var| self.registers.of(var) != to)).collect()
    }

    /// Makes the moves as if all at once.
    fn move_all(&mut self, moves: Moves<Atom>) {
        let mut moves: Moves<Source> =
            moves.into_iter().map(|(to, given)| (to, self.source(given))).collect();
        while !moves.is_empty() {
            let is_read = |register| moves.iter().any(|&(_, from)| from == Source::Reg(register));
            let (to, from) = match moves.iter().rposition(|&(to, _)| !is_read(to)) {
                Some(index) => moves.remove(index),
                None => {
                    let spare = Reg(self.registers.count);
                    self.body.registers = spare.0 + 1;
                    (spare, std::mem::replace(&mut moves[0].1, Source::Reg(spare)))
                }
            };
            self.body.code.push(Instruction::Move { to: Dest(to), from });
        }
    }

    /// Says where the next instruction comes from. Line 0 is no place in the source.
    fn locate(&mut self, origin: Origin) {
        if origin.line != 0 && self.origin.replace(origin) != Some(origin) {
            let from = if self.body.lines.is_empty() { Label(0) } else { self.here() };
            self.body.lines.push(Line { from, function: qualified(origin.function), line: origin.line });
        }
    }

    fn here(&self) -> Label {
        Label(self.body.code.len() as u32)
    }

    fn register(&self, atom: Atom) -> Reg {
        self.registers.of(atom.var().expect("uniform code has a variable where a register is wanted"))
    }

    fn source(&mut self, atom: Atom) -> Source {
        match atom {
            Atom::Var(var) => Source::Reg(self.registers.of(var)),
            Atom::Constant(id) => Source::Constant(self.tables.constant(id)),
        }
    }

    fn sources(&mut self, atoms: &[Atom]) -> Vec<Source> {
        atoms.iter().map(|&atom| self.source(atom)).collect()
    }
}

fn arithmetic(operator: Operator, to: Dest, left: Source, right: Source) -> Instruction {
    match operator {
        Operator::Add => Instruction::Add { to, left, right },
        Operator::Sub => Instruction::Sub { to, left, right },
        Operator::Mul => Instruction::Mul { to, left, right },
        Operator::Div => Instruction::Div { to, left, right },
        Operator::Mod => Instruction::Mod { to, left, right },
        Operator::Quot => Instruction::Quot { to, left, right },
        Operator::Rem => Instruction::Rem { to, left, right },
        Operator::FloatAdd => Instruction::FloatAdd { to, left, right },
        Operator::FloatSub => Instruction::FloatSub { to, left, right },
        Operator::FloatMul => Instruction::FloatMul { to, left, right },
        Operator::FloatDiv => Instruction::FloatDiv { to, left, right },
        _ => unreachable!("{operator:?} is not arithmetic"),
    }
}

fn comparison(operator: Operator, left: Source, right: Source, otherwise: Label) -> Instruction {
    match operator {
        Operator::Eq => Instruction::IfEq { left, right, otherwise },
        Operator::Ne => Instruction::IfNe { left, right, otherwise },
        Operator::Lt => Instruction::IfLt { left, right, otherwise },
        Operator::Le => Instruction::IfLe { left, right, otherwise },
        Operator::Gt => Instruction::IfGt { left, right, otherwise },
        Operator::Ge => Instruction::IfGe { left, right, otherwise },
        _ => unreachable!("{operator:?} is not a comparison"),
    }
}

/// The comparison that holds exactly when `operator` does not. Floats have none for an order, given NaN.
fn opposite(operator: Operator, discrete: bool) -> Option<Operator> {
    use Operator::*;
    let pairs = &[(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Le, Gt), (Gt, Le)][..if discrete { 6 } else { 2 }];
    pairs.iter().find(|pair| pair.0 == operator).map(|pair| pair.1)
}

fn labels(instruction: &mut Instruction, mut visit: impl FnMut(&mut Label)) {
    use Instruction::*;
    match instruction {
        Jump { target: label } | Choose { right: label } | IfReady { otherwise: label, .. } => visit(label),
        IfEq { otherwise, .. } | IfNe { otherwise, .. } | IfLt { otherwise, .. } => visit(otherwise),
        IfLe { otherwise, .. } | IfGt { otherwise, .. } | IfGe { otherwise, .. } => visit(otherwise),
        Case { arms, default, .. } => {
            arms.iter_mut().map(|arm| &mut arm.target).chain(default).for_each(visit)
        }
        FlexCase { arms, .. } => arms.iter_mut().for_each(|arm| visit(&mut arm.target)),
        _ => {}
    }
}

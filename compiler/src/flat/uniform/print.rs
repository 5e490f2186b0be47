//! The text of `--emit uniform`. It is for reading only; nothing parses it.

use std::fmt::{self, Display, Formatter};

use super::{Atom, Block, Constant, ConstantId, Exit, FunctionId, Module, Op, Pattern, Step, Var, Way};
use crate::flat::deeper;

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "module {}", self.head.name)?;
        for (index, function) in self.functions.iter().enumerate() {
            for (position, block) in function.blocks.iter().enumerate() {
                match position {
                    0 => write!(f, "\n{}", self.function(FunctionId(index)))?,
                    _ => write!(f, "  b{position}")?,
                }
                self.block(f, block)?;
            }
        }
        Ok(())
    }
}

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

impl Module {
    fn block(&self, f: &mut Formatter<'_>, block: &Block) -> fmt::Result {
        writeln!(f, "({}) =", commas(block.params.iter()))?;
        for step in &block.steps {
            f.write_str("    ")?;
            self.step(f, step)?;
            writeln!(f)?;
        }
        f.write_str("    ")?;
        self.exit(f, &block.exit)?;
        writeln!(f)
    }

    fn step(&self, f: &mut Formatter<'_>, step: &Step) -> fmt::Result {
        if let Some(result) = step.result {
            write!(f, "{} {result} = ", if step.op.only_builds() { "let" } else { "force" })?;
        }
        let operands = self.atoms(&step.operands);
        match &step.op {
            Op::Move => write!(f, "{operands}"),
            Op::Construct(con) => write!(f, "{}({operands})", con.name().base),
            Op::Delay(function) | Op::Call(function) => write!(f, "{}({operands})", self.function(*function)),
            Op::Partial(function) => write!(f, "partial {}({operands})", self.function(*function)),
            Op::Select(con, field) => write!(f, "field {field} of {} in {operands}", con.name().base),
            Op::Free => write!(f, "free"),
            Op::Hole => write!(f, "hole"),
            Op::Fill => write!(f, "fill({operands})"),
            Op::Eval => write!(f, "eval({operands})"),
            Op::Await => write!(f, "await({operands})"),
            Op::Apply => write!(f, "apply({operands})"),
            Op::Primitive(name) => write!(f, "primitive \"{name}\"({operands})"),
            Op::Perform(name) => write!(f, "perform \"{name}\"({operands})"),
            Op::Arithmetic(operator) => write!(f, "{}({operands})", format!("{operator:?}").to_lowercase()),
        }
    }

    fn exit(&self, f: &mut Formatter<'_>, exit: &Exit) -> fmt::Result {
        let operands = self.atoms(&exit.operands);
        let target = |index: usize| format!("b{}", exit.targets[index]);
        match &exit.way {
            Way::Return => write!(f, "{operands}"),
            Way::TailCall(function) => write!(f, "{}({operands})", self.function(*function)),
            Way::TailApply => write!(f, "apply({operands})"),
            Way::Fail => write!(f, "fail"),
            Way::Jump => write!(f, "{}({operands})", target(0)),
            Way::Choose => write!(f, "{} ? {}", target(0), target(1)),
            Way::Ready => write!(f, "ifready {operands} then {} else {}", target(0), target(1)),
            Way::Compare(operator) => {
                let name = format!("{operator:?}").to_lowercase();
                write!(f, "if {name}({operands}) then {} else {}", target(0), target(1))
            }
            Way::Match { flexible, patterns } => {
                let arms = (0..exit.targets.len()).map(|index| match patterns.get(index) {
                    Some(Pattern::Constructor(con)) => format!("{} -> {}", con.name().base, target(index)),
                    Some(Pattern::Literal(id)) => format!("{} -> {}", self.constant(*id), target(index)),
                    None => format!("_ -> {}", target(index)),
                });
                let keyword = if *flexible { "fcase" } else { "case" };
                write!(f, "{keyword} {operands} of {{ {} }}", arms.collect::<Vec<_>>().join("; "))
            }
        }
    }

    fn function(&self, id: FunctionId) -> String {
        let function = &self.functions[id.0];
        match function.name.module {
            module if module == self.head.name => function.base_name(),
            module => format!("{module}.{}", function.base_name()),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> impl Display {
        commas(atoms.iter().map(move |atom| {
            fmt::from_fn(move |f| match atom {
                Atom::Var(var) => var.fmt(f),
                Atom::Constant(id) => self.constant(*id).fmt(f),
            })
        }))
    }

    /// Constants share their parts, so only the first parts of a large one are shown.
    fn constant(&self, id: ConstantId) -> impl Display {
        fmt::from_fn(move |f| self.constant_within(f, id, &mut 200))
    }

    fn constant_within(&self, f: &mut Formatter<'_>, id: ConstantId, budget: &mut usize) -> fmt::Result {
        let parts = match &self.constants[id.0 as usize] {
            Constant::Literal(literal) => return literal.fmt(f),
            Constant::Construct(con, fields) if fields.is_empty() => return con.name().base.fmt(f),
            _ if *budget == 0 => return f.write_str("..."),
            Constant::Construct(con, fields) => write!(f, "{}(", con.name().base).map(|()| fields)?,
            Constant::Partial(id, given) => write!(f, "partial {}(", self.function(*id)).map(|()| given)?,
        };
        *budget -= 1;
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            deeper(|| self.constant_within(f, *part, budget))?;
        }
        f.write_str(")")
    }
}

fn commas(items: impl Iterator<Item: Display> + Clone) -> impl Display {
    fmt::from_fn(move |f| {
        items
            .clone()
            .enumerate()
            .try_for_each(|(index, item)| write!(f, "{}{item}", if index == 0 { "" } else { ", " }))
    })
}

//! Making the forecasts of each `choose`, by running the start of its sides on symbols.
//!
//! The run looks into the functions that a side calls and the thunks that it makes, so it finds the guard of
//! a rule and both equations of an `&`. What the side builds leaves no trace but in the tests.

mod equations;
mod operations;
mod path;
mod table;

use std::rc::Rc;

use bytecode_spec::{Arm, Body, Dest, FunctionId, Instruction, Label, Pattern, Reg, Source};
use rustc_hash::FxHashMap;

use self::operations::{Operation, as_operation, evaluated_operands, fields_of};
use self::path::{Frame, Path, Symbol};
use self::table::Table;
use super::Translator;
use crate::heap::{Heap, Word};
use crate::interpreter::arithmetic::EQUAL;
use crate::interpreter::foresight::{Next, Operand, Test, UNKNOWN};
use crate::interpreter::op::Immediate;
use crate::link::{FALSE, Linker, NEW_VARIABLE, Scope, TRUE, UNIT};

/// How many instructions and pairs of terms are read for one side, on all its paths together.
const MOST_WORK: u32 = 128;

impl Translator<'_> {
    /// Gives each `choose` its forecasts, and says how many registers they need.
    pub(super) fn forecast(&mut self) -> usize {
        let code = &self.body.code;
        // A profile counts the costs of a side where they arise.
        if self.linker.profile.is_on() || !code.iter().any(|it| matches!(it, Instruction::Choose { .. })) {
            return 0;
        }
        let Some(table) = Table::new(self.body.registers) else { return 0 };
        let mut forecaster = Forecaster {
            linker: self.linker,
            heap: self.heap,
            scope: self.scope,
            callees: FxHashMap::default(),
            choices: FxHashMap::default(),
            table,
            budget: 0,
        };
        let body = Rc::new(self.body.clone());
        let mut positions = Vec::new();
        // Later choices come first, since the right side of a chain of rules is the next of them.
        for (index, instruction) in code.iter().enumerate().rev() {
            let Instruction::Choose { right: Label(right) } = *instruction else { continue };
            let sides = [index + 1, right as usize].map(|start| forecaster.side(&body, start));
            let both = forecaster.table.add(Test::Choice { steps: 1, left: sides[0], right: sides[1] });
            forecaster.choices.insert(index, both.unwrap_or(UNKNOWN));
            let is_chained = right as usize > index
                && matches!(code[right as usize], Instruction::Choose { right } if right.0 as usize > index)
                && self.starts[right as usize + 1] == self.starts[right as usize] + 1;
            let position = self.starts[index + 1] - 1;
            self.code.ops[position]
                .set_forecasts(sides.map(|side| forecaster.table.forecast(side)), is_chained);
            positions.push(position);
        }
        let tests = self.code.keep(forecaster.table.tests);
        positions.into_iter().for_each(|position| self.code.ops[position].immediate = Immediate { tests });
        forecaster.table.width.into()
    }
}

struct Forecaster<'a> {
    linker: &'a mut Linker,
    heap: &'a mut Heap,
    scope: Scope,
    callees: FxHashMap<FunctionId, Option<Rc<Body>>>,
    /// The forecast for both sides of each `choose` that has been seen.
    choices: FxHashMap<usize, Next>,
    table: Table,
    budget: u32,
}

/// Each method gives the first test for the rest of a path, or `None` where it gives up.
impl Forecaster<'_> {
    fn side(&mut self, body: &Rc<Body>, at: usize) -> Next {
        self.budget = MOST_WORK;
        let frame = Frame { function: None, body: body.clone(), at, written: vec![], result: None };
        self.run(Path { frames: vec![frame], ..Path::default() })
    }

    fn run(&mut self, path: Path) -> Next {
        self.instruction(path).unwrap_or(UNKNOWN)
    }

    fn instruction(&mut self, mut path: Path) -> Option<Next> {
        use Instruction::*;
        self.spend()?;
        let Frame { body, at, .. } = path.top();
        let (body, at) = (body.clone(), *at);
        let instruction = &body.code[at];
        let needed = evaluated_operands(instruction);
        let mut operands = Vec::new();
        for &source in &needed {
            match (self.read(&mut path, source)?, source) {
                (Symbol::Thunk(function, arguments), Source::Reg(register)) => {
                    // As in the machine, the instruction starts again. What is evaluated before the thunk must
                    // be tested before it.
                    path.steps += self.thunk_steps(function)?;
                    let next = self.enter(path, function, arguments.to_vec(), Some(register))?;
                    let is_binding = matches!(instruction, Primitive { .. });
                    return operands.iter().try_rfold(next, |next, it| self.evaluated(it, is_binding, next));
                }
                (symbol, _) => operands.push(symbol),
            }
        }
        let path = match *instruction {
            Fail {} => return self.failure(&path),
            Jump { target } if target.0 as usize > at => path.at(target),
            Move { to, from } => {
                let symbol = self.read(&mut path, from)?;
                path.giving(to, symbol)
            }
            Free { to } => path.giving_variable(to),
            Delay { to, function, .. }
                if self.linker.thunk_function(self.scope, function).ok()? == NEW_VARIABLE =>
            {
                path.giving_variable(to)
            }
            Partial { to, .. } | Select { to, .. } => path.giving(to, Symbol::Opaque),
            Construct { to, constructor, ref fields } => {
                let constructor = self.linker.constructor(self.scope, constructor).ok()?;
                let symbol = match self.read_all(&mut path, fields)? {
                    fields if fields.is_empty() => Symbol::constant(Word::nullary(constructor)),
                    fields => Symbol::Node(constructor, fields.into()),
                };
                path.giving(to, symbol)
            }
            Delay { to, function, ref arguments } => {
                let arguments = self.read_all(&mut path, arguments)?;
                path.giving(to, Symbol::Thunk(function, arguments.into()))
            }
            Call { to, function, ref arguments } => {
                let arguments = self.read_all(&mut path, arguments)?;
                return self.enter(path.advanced().stepped(), function, arguments, Some(to.0));
            }
            TailCall { function, ref arguments } => {
                let arguments = self.read_all(&mut path, arguments)?;
                return self.enter(path.stepped(), function, arguments, None);
            }
            Return { .. } => {
                let result = loop {
                    if let Some(result) = path.frames.pop()?.result {
                        break result;
                    }
                };
                path.write(result, operands[0].clone());
                let next = self.instruction(path)?;
                return self.evaluated(&operands[0], true, next);
            }
            Eval { .. } | Await { .. } => {
                let next = self.instruction(path.advanced())?;
                return self.evaluated(&operands[0], matches!(instruction, Eval { .. }), next);
            }
            IfReady { node, otherwise } => match self.read(&mut path, Source::Reg(node))? {
                subject @ Symbol::Known(_) => {
                    let next = self.instruction(path.advanced())?;
                    return self.evaluated(&subject, false, next);
                }
                _ => path.at(otherwise),
            },
            Case { ref arms, default, .. } => return self.case(path, &operands[0], arms, default),
            FlexCase { ref arms, .. } => return self.case(path, &operands[0], arms, None),
            Choose { right } => return self.choose(path, right),
            Primitive { to, ref name, ref arguments } if needed.is_empty() => {
                let arguments = self.read_all(&mut path, arguments)?;
                return self.primitive(path, &name.0, &arguments, to);
            }
            Primitive { to, ref name, .. } => return self.primitive(path, &name.0, &operands, to),
            _ => return self.operator(path, instruction, &operands),
        };
        self.instruction(path)
    }

    fn read(&mut self, path: &mut Path, source: Source) -> Option<Symbol> {
        let register = match source {
            Source::Constant(id) => {
                return self.linker.constant(self.heap, self.scope, id).ok().map(Symbol::constant);
            }
            Source::Reg(register) => register,
        };
        let frame = path.top();
        match frame.written.iter().rfind(|(written, _)| *written == register).cloned() {
            Some((_, symbol)) => Some(path.resolved(&symbol)),
            None => frame.function.is_none().then_some(Symbol::register(register.0)),
        }
    }

    fn read_all(&mut self, path: &mut Path, sources: &[Source]) -> Option<Vec<Symbol>> {
        sources.iter().map(|&source| self.read(path, source)).collect()
    }

    /// Follows a call, but not the second round of a loop.
    fn enter(
        &mut self,
        mut path: Path,
        id: FunctionId,
        arguments: Vec<Symbol>,
        result: Option<Reg>,
    ) -> Option<Next> {
        if path.frames.iter().any(|frame| frame.function == Some(id)) {
            return None;
        }
        let stored = || self.linker.stored_body(self.scope, id).map(Rc::new);
        let body = self.callees.entry(id).or_insert_with(stored).clone()?;
        let written = (0..).map(Reg).zip(arguments).collect();
        path.frames.push(Frame { function: Some(id), body, at: 0, written, result });
        self.instruction(path)
    }

    /// Only the choices of the function itself are followed, since a thunk's may be shared.
    fn choose(&mut self, path: Path, right: Label) -> Option<Next> {
        let [frame] = &path.frames[..] else { return None };
        if frame.written.is_empty() {
            return self.choices.get(&frame.at).copied();
        }
        let side = Path { steps: 0, unchecked: Vec::new(), ..path.clone() };
        let left = self.instruction(side.clone().advanced())?;
        let right = self.run(side.at(right));
        let choice = self.table.add(Test::Choice { steps: path.steps + 1, left, right })?;
        self.after_checks(&path, choice)
    }

    fn case(&mut self, path: Path, subject: &Symbol, arms: &[Arm], default: Option<Label>) -> Option<Next> {
        let heads = arms.iter().map(|arm| self.head_of(&arm.pattern)).collect::<Option<Vec<Word>>>()?;
        let (head, parts) = match *subject {
            Symbol::Known(Operand::Constant(atom)) if atom.is_evaluated() && !atom.is_pointer() => {
                (atom, &[][..])
            }
            Symbol::Node(constructor, ref parts) => (Word::nullary(constructor), &parts[..]),
            Symbol::Known(Operand::Register(subject)) => {
                return self.open_case(path, subject, arms, &heads, default);
            }
            _ => return None,
        };
        let Some(position) = heads.iter().position(|&other| other == head) else {
            return match default {
                Some(default) => self.instruction(path.at(default)),
                None => self.failure(&path),
            };
        };
        let mut path = path.at(arms[position].target);
        for (field, register) in fields_of(&arms[position]) {
            path.write(register, parts.get(field as usize)?.clone());
        }
        self.instruction(path)
    }

    /// A case on something that only the running program knows.
    fn open_case(
        &mut self,
        path: Path,
        subject: u16,
        arms: &[Arm],
        heads: &[Word],
        default: Option<Label>,
    ) -> Option<Next> {
        let siblings =
            heads.first().and_then(|head| head.as_nullary()).map(|it| self.linker.types.siblings(it));
        let otherwise = match default {
            Some(default) => self.run(path.clone().at(default)),
            None if siblings.is_some_and(|siblings| siblings.len() == arms.len()) => UNKNOWN,
            None => self.failure(&path)?,
        };
        let mut tested = Vec::new();
        for (arm, &head) in arms.iter().zip(heads) {
            let mut path = path.clone().at(arm.target);
            let arity = if let Pattern::Constructor(_, fields) = &arm.pattern { fields.len() } else { 0 };
            let first_slot = self.table.slots(&mut path.slots, arity)?;
            for (field, register) in fields_of(arm) {
                path.write(register, Symbol::register(first_slot + field as u16));
            }
            let next = self.run(path);
            if next != otherwise {
                tested.push(self.table.arm(head, arity, first_slot, next));
            }
        }
        self.table.add(Test::Match { subject, may_be_unbound: false, otherwise, arms: tested.into() })
    }

    fn head_of(&mut self, pattern: &Pattern) -> Option<Word> {
        match *pattern {
            Pattern::Constructor(id, _) => self.linker.constructor(self.scope, id).ok().map(Word::nullary),
            Pattern::Literal(id) => {
                self.linker.constant(self.heap, self.scope, id).ok().filter(|atom| !atom.is_pointer())
            }
        }
    }

    fn primitive(&mut self, path: Path, name: &str, operands: &[Symbol], to: Dest) -> Option<Next> {
        match (name.strip_prefix("Prelude.")?, operands) {
            // An offered thread runs only if this one waits.
            ("spawn", _) => self.instruction(path.stepped().giving(to, Symbol::constant(UNIT))),
            // Evaluating ahead changes nothing but the steps.
            ("ahead", [Symbol::Thunk(function, _)]) if self.thunk_steps(*function)? == 0 => {
                self.instruction(path.giving(to, Symbol::constant(UNIT)))
            }
            ("ahead", [subject]) => {
                let next = self.instruction(path.giving(to, Symbol::constant(UNIT)))?;
                self.evaluated(subject, true, next)
            }
            ("isUnknown", [subject]) => {
                let next = self.instruction(path.giving(to, Symbol::constant(FALSE)))?;
                self.evaluated(subject, false, next)
            }
            ("equateAtoms", _) => {
                let ways = [TRUE, FALSE].map(|result| path.clone().giving(to, Symbol::constant(result)));
                self.compare(EQUAL, operands, ways)
            }
            ("constrEq", [left, right]) => self.unify(
                path.stepped().giving(to, Symbol::constant(TRUE)),
                vec![[left.clone(), right.clone()]],
            ),
            _ => None,
        }
    }

    fn operator(&mut self, mut path: Path, instruction: &Instruction, operands: &[Symbol]) -> Option<Next> {
        let (operator, to) = match as_operation(instruction)?.0 {
            Operation::Compute(operator, to) => (operator, to),
            Operation::Compare(holds_for, otherwise) => {
                return self.compare(holds_for, operands, [path.clone().advanced(), path.at(otherwise)]);
            }
        };
        let [Symbol::Known(left), Symbol::Known(right)] = *operands else { return None };
        let slot = self.table.slots(&mut path.slots, 1)?;
        let next = self.instruction(path.giving(to, Symbol::register(slot)))?;
        self.table.add(Test::Compute { operator, left, right, slot, next })
    }

    fn compare(&mut self, holds_for: u8, operands: &[Symbol], ways: [Path; 2]) -> Option<Next> {
        let [Symbol::Known(left), Symbol::Known(right)] = *operands else { return None };
        // A guard mostly fails where it does not hold, so that way gets the budget first.
        let [yes, no] = ways;
        let no = self.run(no);
        let yes = self.run(yes);
        self.table.add(Test::Compare { holds_for, left, right, yes, no })
    }

    /// `next`, once `symbol` is seen to need no evaluation.
    fn evaluated(&mut self, symbol: &Symbol, may_be_unbound: bool, next: Next) -> Option<Next> {
        match *symbol {
            Symbol::Known(Operand::Constant(word)) => word.is_evaluated().then_some(next),
            Symbol::Known(Operand::Register(subject)) if self.table.needs_value(next, subject, 6) => {
                Some(next)
            }
            Symbol::Known(Operand::Register(subject)) => {
                self.table.add(Test::Evaluate { subject, may_be_unbound, next })
            }
            Symbol::Node(..) => Some(next),
            Symbol::Fresh(_) => may_be_unbound.then_some(next),
            Symbol::Thunk(..) | Symbol::Opaque => None,
        }
    }

    fn failure(&mut self, path: &Path) -> Option<Next> {
        let fail = self.table.add(Test::Fail { steps: path.steps })?;
        self.after_checks(path, fail)
    }

    /// `next`, once the terms that `path` has bound variables to are seen to hold no thunk.
    fn after_checks(&mut self, path: &Path, next: Next) -> Option<Next> {
        path.unchecked.iter().try_fold(next, |next, &subject| self.table.add(Test::Plain { subject, next }))
    }

    fn spend(&mut self) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        Some(())
    }

    fn thunk_steps(&mut self, id: FunctionId) -> Option<u16> {
        let function = self.linker.thunk_function(self.scope, id).ok()?;
        Some(u16::from(self.linker.callee(function).thunk_steps() != 0))
    }
}

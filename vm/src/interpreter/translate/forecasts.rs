//! Making the forecasts of each `choose`, by running the start of its sides on symbols.
//!
//! The run looks into the functions that a side calls and the thunks that it makes, so it finds the guard of
//! a rule and both equations of an `&`. What the side builds leaves no trace but in the tests.

use std::rc::Rc;

use bytecode_spec::{Arm, Body, Dest, FunctionId, Instruction, Label, Pattern, Reg, Source};
use rustc_hash::FxHashMap;

use super::Translator;
use crate::heap::{ConId, Heap, Word};
use crate::interpreter::arithmetic::{AT_LEAST, AT_MOST, DIFFERENT, EQUAL, GREATER, LESS};
use crate::interpreter::foresight::{self, FAILS, Next, Operand, SLOTS, Term, Test, UNKNOWN};
use crate::link::{FALSE, Linker, Scope, TRUE, UNIT};
use crate::primitives::integers::{ADD, DIV, MOD, MUL, QUOT, REM, SUB};

/// How many instructions are read for one side, on all its paths together.
const MOST_INSTRUCTIONS: u32 = 96;
/// How many nodes of a term for `=:=` are remembered.
const MOST_TERM_NODES: u32 = 48;

impl Translator<'_> {
    /// Gives each `choose` its forecasts.
    pub(super) fn forecast(&mut self) {
        let code = &self.body.code;
        // A profile counts the costs of a side where they arise.
        if self.linker.profile.is_on() || !code.iter().any(|it| matches!(it, Instruction::Choose { .. })) {
            return;
        }
        let mut forecaster = Forecaster {
            linker: self.linker,
            heap: self.heap,
            scope: self.scope,
            callees: FxHashMap::default(),
            choices: FxHashMap::default(),
            tests: Vec::new(),
            budget: 0,
        };
        let body = Rc::new(self.body.clone());
        let mut positions = Vec::new();
        // Later choices come first, since the right side of a chain of rules is the next of them.
        for (index, instruction) in code.iter().enumerate().rev() {
            let Instruction::Choose { right: Label(right) } = *instruction else { continue };
            let sides = [index + 1, right as usize].map(|start| forecaster.side(&body, start));
            let both = forecaster.choice(sides).unwrap_or(UNKNOWN);
            forecaster.choices.insert(index, both);
            let goes_on = right as usize > index
                && matches!(code[right as usize], Instruction::Choose { right } if right.0 as usize > index)
                && self.starts[right as usize + 1] == self.starts[right as usize] + 1;
            let position = self.starts[index + 1] - 1;
            self.code.ops[position].regs[..3].copy_from_slice(&[sides[0], sides[1], goes_on.into()]);
            positions.push(position);
        }
        let tests = self.code.keep(forecaster.tests);
        positions.into_iter().for_each(|position| self.code.ops[position].immediate = tests);
    }
}

/// What a register would hold.
#[derive(Clone)]
enum Symbol {
    Known(Operand),
    Fresh,
    Node(ConId, Rc<[Symbol]>),
    Thunk(FunctionId, Rc<[Symbol]>),
    Opaque,
}

#[derive(Clone)]
struct Frame {
    function: Option<FunctionId>,
    body: Rc<Body>,
    at: usize,
    /// The registers that the run has written, newest last.
    written: Vec<(Reg, Symbol)>,
    /// The caller's register for the result; none after a tail call.
    result: Option<Reg>,
}

/// The state on one way through a side.
#[derive(Clone)]
struct Path {
    /// The function of the `choose` comes first.
    frames: Vec<Frame>,
    slots: u8,
    /// Those that the machine would have taken since the last choice.
    steps: u16,
}

impl Path {
    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a run ends when its first frame returns")
    }

    fn write(&mut self, register: Reg, symbol: Symbol) {
        self.top().written.push((register, symbol));
    }

    fn giving(mut self, to: Dest, symbol: Symbol) -> Path {
        self.write(to.0, symbol);
        self.advanced()
    }

    fn advanced(mut self) -> Path {
        self.top().at += 1;
        self
    }

    fn stepped(self) -> Path {
        Path { steps: self.steps + 1, ..self }
    }

    fn at(mut self, label: Label) -> Path {
        self.top().at = label.0 as usize;
        self
    }

    fn slot(&mut self) -> Option<u8> {
        self.slots += 1;
        (usize::from(self.slots) <= SLOTS).then_some(self.slots - 1)
    }
}

struct Forecaster<'a> {
    linker: &'a mut Linker,
    heap: &'a mut Heap,
    scope: Scope,
    callees: FxHashMap<FunctionId, Option<Rc<Body>>>,
    /// The forecast for both sides of each `choose` that has been seen.
    choices: FxHashMap<usize, Next>,
    tests: Vec<Test>,
    budget: u32,
}

/// Each method gives the first test for the rest of a path, or `None` where it gives up.
impl Forecaster<'_> {
    fn side(&mut self, body: &Rc<Body>, at: usize) -> Next {
        self.budget = MOST_INSTRUCTIONS;
        let frame = Frame { function: None, body: body.clone(), at, written: vec![], result: None };
        self.run(Path { frames: vec![frame], slots: 0, steps: 0 })
    }

    fn run(&mut self, path: Path) -> Next {
        self.instruction(path).unwrap_or(UNKNOWN)
    }

    fn instruction(&mut self, mut path: Path) -> Option<Next> {
        use Instruction::*;
        self.budget = self.budget.checked_sub(1)?;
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
            Fail {} => return self.after_steps(&path, FAILS),
            Jump { target } if target.0 as usize > at => path.at(target),
            Move { to, from } => {
                let symbol = self.read(&mut path, from)?;
                path.giving(to, symbol)
            }
            Free { to } => path.giving(to, Symbol::Fresh),
            Partial { to, .. } | Select { to, .. } => path.giving(to, Symbol::Opaque),
            Construct { to, constructor, ref fields } => {
                let constructor = self.linker.constructor(self.scope, constructor).ok()?;
                let symbol = match self.read_all(&mut path, fields)? {
                    fields if fields.is_empty() => constant(Word::nullary(constructor)),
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
                return self.linker.constant(self.heap, self.scope, id).ok().map(constant);
            }
            Source::Reg(register) => register,
        };
        let frame = path.top();
        match frame.written.iter().rfind(|(written, _)| *written == register) {
            Some((_, symbol)) => Some(symbol.clone()),
            None => frame.function.is_none().then_some(Symbol::Known(Operand::Register(register.0))),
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
        let side = Path { steps: 0, ..path.clone() };
        let left = self.instruction(side.clone().advanced())?;
        let right = self.run(side.at(right));
        let choice = self.choice([left, right])?;
        self.after_steps(&path, choice)
    }

    fn choice(&mut self, [left, right]: [Next; 2]) -> Option<Next> {
        (left != UNKNOWN && right != UNKNOWN).then_some(())?;
        self.add(Test::Choice { left, right })
    }

    fn case(&mut self, path: Path, subject: &Symbol, arms: &[Arm], default: Option<Label>) -> Option<Next> {
        let heads = arms.iter().map(|arm| self.head_of(&arm.pattern)).collect::<Option<Vec<Word>>>()?;
        let (head, parts) = match *subject {
            Symbol::Known(Operand::Constant(atom)) if atom.is_evaluated() && !atom.is_pointer() => {
                (atom, &[][..])
            }
            Symbol::Node(constructor, ref parts) => (Word::nullary(constructor), &parts[..]),
            Symbol::Known(subject) => return self.open_case(path, subject, arms, &heads, default),
            _ => return None,
        };
        let Some(position) = heads.iter().position(|&other| other == head) else {
            return match default {
                Some(default) => self.instruction(path.at(default)),
                None => self.after_steps(&path, FAILS),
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
        subject: Operand,
        arms: &[Arm],
        heads: &[Word],
        default: Option<Label>,
    ) -> Option<Next> {
        let siblings =
            heads.first().and_then(|head| head.as_nullary()).map(|it| self.linker.types.siblings(it));
        let otherwise = match default {
            Some(default) => self.run(path.clone().at(default)),
            None if siblings.is_some_and(|siblings| siblings.len() == arms.len()) => UNKNOWN,
            None => self.after_steps(&path, FAILS)?,
        };
        let mut tested = Vec::new();
        for (arm, &head) in arms.iter().zip(heads) {
            let mut path = path.clone().at(arm.target);
            let mut fields = Vec::new();
            for (field, register) in fields_of(arm) {
                let slot = path.slot()?;
                path.write(register, Symbol::Known(Operand::Slot(slot)));
                fields.push((field, slot));
            }
            let next = self.run(path);
            if next < FAILS {
                tested.push(foresight::Arm { head, fields: fields.into(), next });
            } else if next != otherwise {
                tested.push(foresight::Arm { head, fields: [].into(), next });
            }
        }
        (otherwise != UNKNOWN || !tested.is_empty()).then_some(())?;
        self.add(Test::Match { subject, arms: tested.into(), otherwise })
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
            ("spawn", _) => self.instruction(path.stepped().giving(to, constant(UNIT))),
            // Evaluating ahead changes nothing but the steps.
            ("ahead", [Symbol::Thunk(function, _)]) if self.thunk_steps(*function)? == 0 => {
                self.instruction(path.giving(to, constant(UNIT)))
            }
            ("ahead", [subject]) => {
                let next = self.instruction(path.giving(to, constant(UNIT)))?;
                self.evaluated(subject, true, next)
            }
            ("isUnknown", [subject]) => {
                let next = self.instruction(path.giving(to, constant(FALSE)))?;
                self.evaluated(subject, false, next)
            }
            ("equateAtoms", _) => {
                let ways = [TRUE, FALSE].map(|result| path.clone().giving(to, constant(result)));
                self.compare(EQUAL, operands, ways)
            }
            ("constrEq", [Symbol::Known(subject), other] | [other, Symbol::Known(subject)]) => {
                let term = term(other, &mut { MOST_TERM_NODES });
                let path = path.stepped();
                let clash_steps = path.steps;
                let next = self.run(path.giving(to, constant(TRUE)));
                self.add(Test::Unify { subject: *subject, term, clash_steps, next })
            }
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
        let slot = path.slot()?;
        let next = self.instruction(path.giving(to, Symbol::Known(Operand::Slot(slot))))?;
        (next != UNKNOWN).then_some(())?;
        self.add(Test::Compute { operator, left, right, slot, next })
    }

    fn compare(&mut self, holds_for: u8, operands: &[Symbol], ways: [Path; 2]) -> Option<Next> {
        let [Symbol::Known(left), Symbol::Known(right)] = *operands else { return None };
        // A guard mostly fails where it does not hold, so that way gets the budget first.
        let [yes, no] = ways;
        let no = self.run(no);
        let yes = self.run(yes);
        (yes != UNKNOWN || no != UNKNOWN).then_some(())?;
        self.add(Test::Compare { holds_for, left, right, yes, no })
    }

    /// `next`, once `symbol` is seen to need no evaluation.
    fn evaluated(&mut self, symbol: &Symbol, may_be_unbound: bool, next: Next) -> Option<Next> {
        match *symbol {
            Symbol::Known(Operand::Constant(word)) if word.is_evaluated() => Some(next),
            Symbol::Known(subject) if self.needs_value(next, subject, 6) => Some(next),
            Symbol::Known(subject) => self.add(Test::Evaluate { subject, may_be_unbound, next }),
            Symbol::Node(..) => Some(next),
            Symbol::Fresh => may_be_unbound.then_some(next),
            Symbol::Thunk(..) | Symbol::Opaque => None,
        }
    }

    /// Whether the next `depth` tests from `at` give up anyway unless `operand` is a value.
    fn needs_value(&self, at: Next, operand: Operand, depth: u32) -> bool {
        let then = |next| depth > 0 && self.needs_value(next, operand, depth - 1);
        match self.tests.get(usize::from(at)) {
            None => at == UNKNOWN,
            Some(&Test::Evaluate { subject, may_be_unbound, next }) => {
                (subject == operand && !may_be_unbound) || then(next)
            }
            Some(&Test::Match { subject, .. }) => subject == operand,
            Some(&Test::Compute { left, right, next, .. }) => [left, right].contains(&operand) || then(next),
            Some(&Test::Compare { left, right, yes, no, .. }) => {
                [left, right].contains(&operand) || (then(yes) && then(no))
            }
            Some(Test::Unify { .. } | Test::Choice { .. } | Test::Count { .. }) => false,
        }
    }

    fn after_steps(&mut self, path: &Path, next: Next) -> Option<Next> {
        if path.steps == 0 { Some(next) } else { self.add(Test::Count { steps: path.steps, next }) }
    }

    fn thunk_steps(&mut self, id: FunctionId) -> Option<u16> {
        let function = self.linker.thunk_function(self.scope, id).ok()?;
        Some(u16::from(self.linker.callee(function).thunk_steps() != 0))
    }

    fn add(&mut self, test: Test) -> Option<Next> {
        let position = Next::try_from(self.tests.len()).ok().filter(|&position| position < FAILS)?;
        self.tests.push(test);
        Some(position)
    }
}

fn constant(word: Word) -> Symbol {
    Symbol::Known(Operand::Constant(word))
}

fn term(symbol: &Symbol, budget: &mut u32) -> Term {
    match symbol {
        Symbol::Known(operand) => Term::Known(*operand),
        Symbol::Fresh => Term::Fresh,
        Symbol::Node(constructor, parts) if *budget > 0 => {
            *budget -= 1;
            Term::Node(*constructor, parts.iter().map(|part| term(part, budget)).collect())
        }
        _ => Term::Opaque,
    }
}

/// The position and the register of each field that an arm names.
fn fields_of(arm: &Arm) -> impl Iterator<Item = (u32, Reg)> {
    let fields = if let Pattern::Constructor(_, fields) = &arm.pattern { &fields[..] } else { &[] };
    (0..).zip(fields).filter_map(|(position, field)| Some((position, field.as_ref()?.0)))
}

/// What an instruction evaluates, in order.
fn evaluated_operands(instruction: &Instruction) -> Vec<Source> {
    use Instruction::*;
    match *instruction {
        Eval { node } | Await { node } | Case { node, .. } | FlexCase { node, .. } => vec![Source::Reg(node)],
        Return { value } => vec![value],
        Primitive { ref name, ref arguments, .. }
            if matches!(&name.0[..], "Prelude.constrEq" | "Prelude.equateAtoms" | "Prelude.isUnknown") =>
        {
            arguments.clone()
        }
        _ => as_operation(instruction).map_or(vec![], |(_, operands)| operands.into()),
    }
}

enum Operation {
    Compute(u8, Dest),
    Compare(u8, Label),
}

fn as_operation(instruction: &Instruction) -> Option<(Operation, [Source; 2])> {
    use Instruction::*;
    use Operation::{Compare, Compute};
    Some(match *instruction {
        Add { to, left, right } => (Compute(ADD, to), [left, right]),
        Sub { to, left, right } => (Compute(SUB, to), [left, right]),
        Mul { to, left, right } => (Compute(MUL, to), [left, right]),
        Div { to, left, right } => (Compute(DIV, to), [left, right]),
        Mod { to, left, right } => (Compute(MOD, to), [left, right]),
        Quot { to, left, right } => (Compute(QUOT, to), [left, right]),
        Rem { to, left, right } => (Compute(REM, to), [left, right]),
        IfEq { left, right, otherwise } => (Compare(EQUAL, otherwise), [left, right]),
        IfNe { left, right, otherwise } => (Compare(DIFFERENT, otherwise), [left, right]),
        IfLt { left, right, otherwise } => (Compare(LESS, otherwise), [left, right]),
        IfLe { left, right, otherwise } => (Compare(AT_MOST, otherwise), [left, right]),
        IfGt { left, right, otherwise } => (Compare(GREATER, otherwise), [left, right]),
        IfGe { left, right, otherwise } => (Compare(AT_LEAST, otherwise), [left, right]),
        _ => return None,
    })
}

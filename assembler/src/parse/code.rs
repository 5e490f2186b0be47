//! The code of one function: labels, registers and instructions.

use std::collections::HashMap;

use bytecode_spec::*;

use super::cursor::Cursor;
use super::scope::{Scope, declared_name};
use crate::error::{Fault, Result, fault};
use crate::lex::Kind;
use crate::word::{is_number, is_register, numbered};

/// The registers of a function. Names are numbered in the order of their first mention.
#[derive(Default)]
pub struct Registers<'a> {
    pub arity: u16,
    /// One more than the highest that is mentioned.
    count: u16,
    names: HashMap<&'a str, Reg>,
    /// Whether those above the arguments have names. Mixing names and numbers would let two mean one.
    named: Option<bool>,
}

impl<'a> Registers<'a> {
    pub fn parameter(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let start = cursor.offset();
        let name = cursor
            .take("a parameter", |token| token.bare().filter(|&text| text == "_" || is_register(text)))?;
        let register = self.fresh(start)?;
        self.arity = self.count;
        match numbered(name, 'r') {
            Some(digits) if digits.parse() != Ok(register.0) => {
                fault(start, format!("this parameter is in r{}", register.0))
            }
            None if name != "_" && self.names.insert(name, register).is_some() => {
                fault(start, format!("two parameters are called `{name}`"))
            }
            _ => Ok(()),
        }
    }

    fn register(&mut self, cursor: &mut Cursor<'a>) -> Result<Reg> {
        let start = cursor.offset();
        let name = cursor.take("a register", |token| token.bare().filter(|text| is_register(text)))?;
        let digits = numbered(name, 'r');
        let register = match digits.map(str::parse) {
            Some(Ok(number)) if number < u16::MAX => Reg(number),
            Some(_) => return too_many(start),
            None if let Some(&register) = self.names.get(name) => register,
            None => {
                let register = self.fresh(start)?;
                self.names.insert(name, register);
                register
            }
        };
        if register.0 >= self.arity && *self.named.get_or_insert(digits.is_none()) != digits.is_none() {
            return fault(start, "the registers of a function are either all named or all numbered");
        }
        self.count = self.count.max(register.0 + 1);
        Ok(register)
    }

    fn fresh(&mut self, offset: usize) -> Result<Reg> {
        let Some(count) = self.count.checked_add(1) else { return too_many(offset) };
        Ok(Reg(std::mem::replace(&mut self.count, count)))
    }

    /// A message of the verifier, with the name of the register that it starts with.
    pub fn translate(&self, message: &str) -> String {
        let (first, rest) = message.split_once(' ').unwrap_or_default();
        let named = self.names.iter().find(|(_, register)| first == format!("r{}", register.0));
        named.map_or_else(|| message.to_owned(), |(name, _)| format!("`{name}` {rest}"))
    }
}

fn too_many<T>(offset: usize) -> Result<T> {
    fault(offset, format!("a function has at most {} registers", u16::MAX))
}

/// The body that `statements` describe, and where each instruction is written.
pub fn body<'a>(
    scope: &mut Scope<'a>,
    name: &QualifiedName,
    registers: &mut Registers<'a>,
    statements: &[Cursor<'a>],
) -> Result<(Body, Vec<usize>)> {
    let mut statements = statements.to_vec();
    let labels = strip_labels(&mut statements)?;
    let mut body = Body::default();
    let mut offsets = Vec::new();
    let mut declared = None;
    for mut cursor in statements.into_iter().filter(|cursor| !cursor.at_end()) {
        if cursor.eat("registers") {
            declared = Some(cursor.number("a number of registers")?);
        } else if cursor.eat("line") {
            let line = cursor.number("a line number")?;
            let function = match cursor.eat("in") {
                true => declared_name(&mut cursor, &scope.module)?,
                false => body.lines.last().map_or(name, |last| &last.function).clone(),
            };
            body.lines.push(Line { from: Label(body.code.len() as u32), function, line });
        } else {
            offsets.push(cursor.offset());
            body.code
                .push(Operands { scope, registers, labels: &labels, cursor: &mut cursor }.instruction()?);
        }
        cursor.end()?;
    }
    Ok((Body { registers: declared.unwrap_or(registers.count), ..body }, offsets))
}

fn strip_labels<'a>(statements: &mut [Cursor<'a>]) -> Result<HashMap<&'a str, Label>> {
    let mut labels = HashMap::new();
    let mut next = Label(0);
    for cursor in statements {
        while let Some(name) = cursor.peek().bare().and_then(|text| text.strip_suffix(':')) {
            if labels.insert(name, next).is_some() {
                return fault(cursor.offset(), format!("the label `{name}` is defined twice"));
            }
            cursor.skip();
        }
        if !cursor.at_end() && !matches!(cursor.peek().bare(), Some("line" | "registers")) {
            next.0 += 1;
        }
    }
    Ok(labels)
}

struct Operands<'r, 'a> {
    scope: &'r mut Scope<'a>,
    registers: &'r mut Registers<'a>,
    labels: &'r HashMap<&'a str, Label>,
    cursor: &'r mut Cursor<'a>,
}

impl<'a> Operands<'_, 'a> {
    fn instruction(&mut self) -> Result<Instruction> {
        let start = self.cursor.offset();
        let word = self.cursor.word("an instruction")?;
        let unknown = || Fault { offset: start, message: format!("there is no instruction `{word}`") };
        let row =
            Instruction::TABLE.iter().find(|row| Some(row.mnemonic) == word.bare()).ok_or_else(unknown)?;
        Instruction::read(row.opcode, self)?.ok_or_else(unknown)
    }

    /// The cursor at the next operand; the comma before it is optional.
    fn next(&mut self) -> &mut Cursor<'a> {
        self.cursor.eat_kind(Kind::Comma);
        self.cursor
    }

    fn pattern(&mut self) -> Result<Pattern> {
        let token = self.cursor.peek();
        if !matches!(token.kind, Kind::Word(_))
            || token.bare().is_some_and(|text| is_number(text) || text.starts_with('$'))
        {
            return self.scope.constant(self.cursor).map(Pattern::Literal);
        }
        let constructor = self.scope.constructor(self.cursor)?;
        let fields = self.cursor.list(|cursor| {
            (!cursor.eat("_")).then(|| self.registers.register(cursor).map(Dest)).transpose()
        })?;
        Ok(Pattern::Constructor(constructor, fields))
    }

    fn target(&mut self) -> Result<Label> {
        self.cursor.keyword("->")?;
        self.label()
    }
}

fn source<'a>(scope: &mut Scope, registers: &mut Registers<'a>, cursor: &mut Cursor<'a>) -> Result<Source> {
    match cursor.peek().bare() {
        Some(text) if is_register(text) && text != "fn" => registers.register(cursor).map(Source::Reg),
        _ => scope.constant(cursor).map(Source::Constant),
    }
}

impl OperandReader for Operands<'_, '_> {
    type Error = Fault;

    fn dest(&mut self) -> Result<Dest> {
        self.register().map(Dest)
    }

    fn register(&mut self) -> Result<Reg> {
        self.next();
        self.registers.register(self.cursor)
    }

    fn source(&mut self) -> Result<Source> {
        self.next();
        source(self.scope, self.registers, self.cursor)
    }

    fn sources(&mut self) -> Result<Vec<Source>> {
        self.cursor.list(|cursor| source(self.scope, self.registers, cursor))
    }

    fn function(&mut self) -> Result<FunctionId> {
        self.next();
        self.scope.function(self.cursor)
    }

    fn constructor(&mut self) -> Result<ConstructorId> {
        self.next();
        self.scope.constructor(self.cursor)
    }

    fn number(&mut self) -> Result<u32> {
        self.next().number("a number")
    }

    fn name(&mut self) -> Result<PrimitiveName> {
        Ok(PrimitiveName(self.next().word("the name of a primitive")?.to_string()))
    }

    fn label(&mut self) -> Result<Label> {
        let start = self.next().offset();
        let name = self.cursor.take("a label", |token| token.bare())?;
        self.labels
            .get(name)
            .copied()
            .map_or_else(|| fault(start, format!("this function has no label `{name}`")), Ok)
    }

    fn fallback(&mut self) -> Result<Option<Label>> {
        self.cursor.eat("|").then(|| self.cursor.keyword("_").and_then(|()| self.target())).transpose()
    }

    fn arms(&mut self) -> Result<Vec<Arm>> {
        let mut arms = Vec::new();
        loop {
            let mut ahead = *self.cursor;
            if !ahead.eat("|") || ahead.peek().bare() == Some("_") {
                return Ok(arms);
            }
            *self.cursor = ahead;
            arms.push(Arm { pattern: self.pattern()?, target: self.target()? });
        }
    }
}

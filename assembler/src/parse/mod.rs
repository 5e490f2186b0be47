//! Builds a module from its declarations, and traces the verifier's complaints back to the text.

mod code;
mod cursor;
mod scope;

use bytecode_spec::*;

use self::code::Registers;
use self::cursor::Cursor;
use self::scope::{Scope, declared_name};
use crate::error::{Fault, Result};
use crate::lex::Token;

/// The words that start a declaration, and so end the code of a function.
const DECLARATIONS: [&str; 12] = [
    "module",
    "import",
    "source",
    "goal",
    "interface",
    "type",
    "newtype",
    "const",
    "export",
    "action",
    "extern",
    "function",
];

pub fn assemble(tokens: &[Token]) -> Result<Vec<u8>> {
    let statements = cursor::statements(tokens)?;
    let scope = Scope::declare(&statements)?;
    let module = Module { name: scope.module.clone(), ..Module::default() };
    let mut parser = Parser { scope, module, type_offsets: Vec::new(), functions: Vec::new() };
    let is_code = |cursor: &Cursor| !cursor.peek().bare().is_some_and(|word| DECLARATIONS.contains(&word));
    for group in statements.chunk_by(|_, next| is_code(next)) {
        parser.declaration(group[0], &group[1..])?;
    }
    parser.module.constants = std::mem::take(&mut parser.scope.pool).into_constants();
    let verified = parser.module.to_bytes().and_then(|bytes| Module::from_bytes(&bytes).map(|_| bytes));
    verified.map_err(|error| parser.locate(&error))
}

struct Parser<'a> {
    scope: Scope<'a>,
    module: Module,
    type_offsets: Vec<usize>,
    functions: Vec<FunctionText<'a>>,
}

/// How a function was written.
struct FunctionText<'a> {
    offset: usize,
    instruction_offsets: Vec<usize>,
    registers: Registers<'a>,
}

impl<'a> Parser<'a> {
    fn declaration(&mut self, mut cursor: Cursor<'a>, mut code: &[Cursor<'a>]) -> Result<()> {
        let cursor = &mut cursor;
        if cursor.eat("module") {
            cursor.skip();
            self.module.interface_hash = cursor.hash()?.unwrap_or(0);
        } else if cursor.eat("import") {
            let module = cursor.word("a module")?.to_string();
            self.module.imports.push(Import { module, interface_hash: cursor.hash()? });
        } else if cursor.eat("source") {
            let module = cursor.word("a module")?.to_string();
            self.module.sources.push(SourceFile { module, file: cursor.string()?.to_owned() });
        } else if cursor.eat("interface") {
            self.module.interface.get_or_insert_default().push_str(cursor.string()?);
        } else if self.module.goal.is_none() && cursor.eat("goal") {
            self.goal(cursor)?;
        } else if cursor.eat("type") {
            self.data_type(cursor, false)?;
        } else if cursor.eat("newtype") {
            self.data_type(cursor, true)?;
        } else if cursor.eat("const") {
            self.scope.define_constant(cursor)?;
        } else {
            self.function(cursor, &mut code)?;
        }
        cursor.end()?;
        code.first().map_or(Ok(()), |stray| stray.expected("a declaration"))
    }

    fn goal(&mut self, cursor: &mut Cursor) -> Result<()> {
        let function = self.scope.function(cursor)?;
        let variables = cursor.list(|cursor| Ok(cursor.word("a variable")?.to_string()))?;
        let mut flags = GoalFlags::empty();
        flags.set(GoalFlags::DISTINCT, cursor.eat("distinct"));
        flags.set(GoalFlags::TERM_NOTATION, cursor.eat("terms"));
        self.module.goal = Some(Goal { function, variables, flags });
        Ok(())
    }

    fn data_type(&mut self, cursor: &mut Cursor, transparent: bool) -> Result<()> {
        self.type_offsets.push(cursor.offset());
        let name = declared_name(cursor, &self.module.name)?;
        let mut constructors = Vec::new();
        while cursor.eat("=") || cursor.eat("|") {
            constructors.push(Constructor {
                name: cursor.word("a constructor")?.to_string(),
                fields: cursor.list(|cursor| self.scope.printing_type(cursor))?,
                infix: cursor.eat("infix").then(|| cursor.number("a precedence")).transpose()?,
            });
        }
        self.module.types.push(DataType { name, constructors, transparent });
        Ok(())
    }

    /// Takes `code` unless the function is imported.
    fn function(&mut self, cursor: &mut Cursor<'a>, code: &mut &[Cursor<'a>]) -> Result<()> {
        let mut flags = FunctionFlags::empty();
        flags.set(FunctionFlags::EXPORTED, cursor.eat("export"));
        flags.set(FunctionFlags::ACTION, cursor.eat("action"));
        let imported = cursor.eat("extern");
        if !imported && !cursor.eat("function") {
            return cursor.expected(match cursor.peek().bare() {
                Some("goal") => "only one goal",
                _ if flags.is_empty() => "a declaration",
                _ => "`function` or `extern`",
            });
        }
        let mut text = FunctionText {
            offset: cursor.offset(),
            instruction_offsets: Vec::new(),
            registers: Registers::default(),
        };
        let name = declared_name(cursor, &self.module.name)?;
        cursor.list(|cursor| text.registers.parameter(cursor))?;
        let mut signature = Vec::new();
        while cursor.eat(if signature.is_empty() { "::" } else { "->" }) {
            signature.push(self.scope.printing_type(cursor)?);
        }
        cursor.end()?;

        let mut function = Function { name, arity: text.registers.arity, flags, signature, body: None };
        if !imported {
            let (body, offsets) =
                code::body(&mut self.scope, &function.name, &mut text.registers, std::mem::take(code))?;
            function.body = Some(body);
            text.instruction_offsets = offsets;
        }
        self.module.functions.push(function);
        self.functions.push(text);
        Ok(())
    }

    fn locate(&self, error: &Error) -> Fault {
        let mut message = error.cause().to_owned();
        let offset = match error.place() {
            Place::Type(id) => self.type_offsets.get(id.0 as usize),
            Place::Constant(id) => self.scope.constant_offsets.get(id.0 as usize),
            Place::Function(id) => self.functions.get(id.0 as usize).map(|function| &function.offset),
            Place::Instruction(id, at) => self.functions.get(id.0 as usize).and_then(|function| {
                message = function.registers.translate(error.cause());
                function.instruction_offsets.get(at.0 as usize)
            }),
            _ => None,
        };
        Fault { offset: offset.copied().unwrap_or(0), message }
    }
}

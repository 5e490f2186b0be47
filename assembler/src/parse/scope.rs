//! What names mean in a text, and the types and constants that are written with them.

use std::collections::HashMap;

use bytecode_spec::*;

use super::cursor::Cursor;
use crate::error::{Result, fault};
use crate::lex::Kind;
use crate::namespace::Namespace;
use crate::word::{is_number, numbered};

pub struct Scope<'a> {
    pub module: String,
    types: Namespace,
    constructors: Namespace,
    constructor_ids: Vec<ConstructorId>,
    functions: Namespace,
    named_constants: HashMap<&'a str, ConstantId>,
    pub pool: ConstantPool,
    /// Where each constant is first written.
    pub constant_offsets: Vec<usize>,
}

/// The name that a declaration in `module` gives.
pub fn declared_name(cursor: &mut Cursor, module: &str) -> Result<QualifiedName> {
    let word = cursor.word("a name")?;
    Ok(QualifiedName::new(word.module.as_deref().unwrap_or(module), &word.name))
}

impl<'a> Scope<'a> {
    /// Collects the declared names, so that they may be used before their declarations.
    pub fn declare(statements: &[Cursor]) -> Result<Self> {
        let mut module = String::from("Main");
        let mut types = vec![];
        let mut constructors = vec![];
        let mut constructor_ids = vec![];
        let mut functions = vec![];
        for (position, mut cursor) in statements.iter().copied().enumerate() {
            let start = cursor.offset();
            while cursor.eat("export") || cursor.eat("action") {}
            if cursor.eat("module") {
                if position > 0 {
                    return fault(start, "`module` must be the first statement");
                }
                module = cursor.word("the module's name")?.to_string();
            } else if cursor.eat("function") || cursor.eat("extern") {
                functions.push(declared_name(&mut cursor, &module)?);
            } else if cursor.eat("type") || cursor.eat("newtype") {
                let name = declared_name(&mut cursor, &module)?;
                let mut ids =
                    (0..).map(|index| ConstructorId { data_type: TypeId(types.len() as u32), index });
                while !cursor.at_end() {
                    if cursor.eat("=") || cursor.eat("|") {
                        constructors.push(QualifiedName::new(
                            &name.module,
                            cursor.word("a constructor")?.to_string(),
                        ));
                        constructor_ids.extend(ids.next());
                    } else {
                        cursor.skip();
                    }
                }
                types.push(name);
            }
        }
        Ok(Scope {
            types: Namespace::new("type", &module, types),
            constructors: Namespace::new("constructor", &module, constructors),
            functions: Namespace::new("function", &module, functions),
            module,
            constructor_ids,
            named_constants: HashMap::new(),
            pool: ConstantPool::default(),
            constant_offsets: Vec::new(),
        })
    }

    pub fn function(&self, cursor: &mut Cursor) -> Result<FunctionId> {
        find(&self.functions, cursor, "a function").map(|number| FunctionId(number as u32))
    }

    pub fn constructor(&self, cursor: &mut Cursor) -> Result<ConstructorId> {
        find(&self.constructors, cursor, "a constructor").map(|number| self.constructor_ids[number])
    }

    pub fn printing_type(&self, cursor: &mut Cursor) -> Result<Type> {
        let arguments = |cursor: &mut Cursor| cursor.list(|cursor| self.printing_type(cursor));
        if cursor.eat("_") {
            Ok(Type::Unknown)
        } else if cursor.eat("Char") {
            Ok(Type::Char)
        } else if let Some(position) = cursor.peek().bare().and_then(|text| numbered(text, 'a')?.parse().ok())
        {
            cursor.skip();
            Ok(Type::Parameter(position, arguments(cursor)?))
        } else {
            Ok(Type::Data(TypeId(find(&self.types, cursor, "a type")? as u32), arguments(cursor)?))
        }
    }

    /// The rest of `const $name = value`, which always adds an entry.
    pub fn define_constant(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let start = cursor.offset();
        let name = cursor
            .take("a name that starts with `$`", |token| token.bare().filter(|text| text.starts_with('$')))?;
        cursor.keyword("=")?;
        let value = self.value(cursor)?;
        self.constant_offsets.push(start);
        match self.named_constants.insert(name, self.pool.push(value)) {
            Some(_) => fault(start, format!("the constant `{name}` is defined twice")),
            None => Ok(()),
        }
    }

    /// A constant by its name or its value.
    pub fn constant(&mut self, cursor: &mut Cursor) -> Result<ConstantId> {
        let start = cursor.offset();
        if let Some(name) = cursor.peek().bare().filter(|text| text.starts_with('$')) {
            cursor.skip();
            let id = self.named_constants.get(name).copied();
            return id
                .map_or_else(|| fault(start, format!("the constant `{name}` is not defined above")), Ok);
        }
        let value = self.value(cursor)?;
        let id = self.pool.intern(value);
        if id.0 as usize == self.constant_offsets.len() {
            self.constant_offsets.push(start);
        }
        Ok(id)
    }

    fn value(&mut self, cursor: &mut Cursor) -> Result<Constant> {
        if cursor.eat("fn") {
            return Ok(Constant::Function(
                self.function(cursor)?,
                cursor.list(|cursor| self.constant(cursor))?,
            ));
        }
        if matches!(&cursor.peek().kind, Kind::Word(word) if !word.bare().is_some_and(is_number)) {
            return Ok(Constant::Constructor(
                self.constructor(cursor)?,
                cursor.list(|cursor| self.constant(cursor))?,
            ));
        }
        cursor.take("a value", |token| match &token.kind {
            Kind::String(text) => Some(Constant::String(text.clone())),
            Kind::Char(code) => Some(Constant::Char(*code)),
            _ => number(token.bare()?),
        })
    }
}

fn find(namespace: &Namespace, cursor: &mut Cursor, what: &str) -> Result<usize> {
    let start = cursor.offset();
    namespace.find(cursor.word(what)?).or_else(|message| fault(start, message))
}

fn number(text: &str) -> Option<Constant> {
    if let Some(bits) = text.strip_prefix("0f") {
        u64::from_str_radix(bits, 16).ok().map(|bits| Constant::Float(f64::from_bits(bits)))
    } else if text.contains(['.', 'e', 'E']) {
        text.parse().ok().map(Constant::Float)
    } else {
        text.parse().ok().map(Constant::Int)
    }
}

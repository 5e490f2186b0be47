//! Parses the declarations of a flat module.

use std::sync::Arc;

use bytecode_spec::GoalFlags;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Mark, Token, Written, tokens};
use super::names::{Constructors, PRELUDE_TYPES};
use super::{Places, Unplaced, refuse};
use crate::base::name::{Name, Symbol};
use crate::flat::{
    Constructor, DataType, Function, Goal, Literal, Module, Origin, Role, Type, Var, builtin, deeper,
};

/// Types are copied and dropped by plain recursion.
const DEEPEST_TYPE: u32 = 2000;

pub type Parsed<T> = Result<T, Unplaced>;

pub fn module(text: &str, file: &str) -> Parsed<(Module, Places)> {
    let main = Symbol::new("Main");
    let mut parser = Parser {
        tokens: tokens(text)?,
        position: 0,
        home: main,
        constructors: Constructors::new(main, &[]),
        function: Name { module: main, base: main },
        mark: None,
        locals: FxHashMap::default(),
        local_count: 0,
        type_depth: 0,
        places: Places::default(),
    };
    let module = parser.module(file)?;
    Ok((module, parser.places))
}

pub struct Parser {
    tokens: Vec<Token>,
    position: usize,
    home: Symbol,
    pub constructors: Constructors,
    /// The function being read, and the latest mark in it.
    function: Name,
    mark: Option<Mark>,
    /// A number for each spelling of a variable or label. The check tells their binders apart.
    locals: FxHashMap<Symbol, u32>,
    local_count: u32,
    type_depth: u32,
    pub places: Places,
}

impl Parser {
    fn module(&mut self, file: &str) -> Parsed<Module> {
        let mut file = file.to_owned();
        if self.eat("module") {
            let start = self.offset();
            self.home = self.module_name()?;
            if self.home.as_str().contains(['/', '\\']) {
                return refuse(start, "a module's name is also a file's, so it may hold no slash");
            }
            if let Kind::Literal(Literal::String(named)) = self.peek() {
                file = named.clone();
                self.advance();
            }
        }
        let types = self.data_types()?;
        self.constructors = Constructors::new(self.home, &types);
        let mut module =
            Module { name: self.home, file, imports: vec![], types, functions: vec![], goal: None };
        loop {
            match self.peek() {
                Kind::End => return Ok(module),
                Kind::Fixed("data" | "newtype") => drop(self.data_type()?),
                Kind::Fixed("import") => {
                    self.advance();
                    self.places.imports.push(self.offset());
                    module.imports.push(self.module_name()?);
                }
                Kind::Fixed("goal") if module.goal.is_some() => {
                    return refuse(self.offset(), "a module has only one goal");
                }
                Kind::Fixed("goal") => module.goal = Some(self.goal()?),
                _ => module.functions.push(self.function()?),
            }
        }
    }

    /// Reads ahead for all data declarations, so that a constructor may be used before its own.
    fn data_types(&mut self) -> Parsed<Vec<Arc<DataType>>> {
        let resume = self.position;
        let mut types = vec![];
        let mut names = FxHashSet::default();
        while *self.peek() != Kind::End {
            if !matches!(self.peek(), Kind::Fixed("data" | "newtype")) {
                self.advance();
                continue;
            }
            let start = self.offset();
            let data_type = self.data_type()?;
            if !names.insert(data_type.name) {
                return refuse(start, format!("the type `{}` is declared twice", data_type.name));
            }
            if builtin::named(data_type.name).is_some_and(|known| !shape(&known).eq(shape(&data_type))) {
                return refuse(
                    start,
                    format!("the type `{}` is built in, with other constructors", data_type.name),
                );
            }
            types.push(Arc::new(data_type));
        }
        self.position = resume;
        Ok(types)
    }

    fn data_type(&mut self) -> Parsed<DataType> {
        let start = self.offset();
        let transparent = !self.eat("data") && self.eat("newtype");
        let name = self.name("the name of a type")?;
        let mut constructors = vec![];
        let mut names = FxHashSet::default();
        while self.eat(if constructors.is_empty() { "=" } else { "|" }) {
            let start = self.offset();
            let constructor = self.constructor()?;
            if !names.insert(constructor.name) {
                return refuse(start, format!("the constructor `{}` is declared twice", constructor.name));
            }
            constructors.push(constructor);
        }
        if transparent && !matches!(&constructors[..], [only] if only.fields.len() == 1) {
            return refuse(start, "a newtype has one constructor with one field");
        }
        Ok(DataType { name, constructors, transparent })
    }

    fn constructor(&mut self) -> Parsed<Constructor> {
        let name = self.written("a constructor")?.base;
        let fields = self.type_arguments()?;
        let mut infix = None;
        if self.eat("infix") {
            infix = match self.peek() {
                Kind::Literal(Literal::Int(value)) if fields.len() == 2 => u8::try_from(value).ok(),
                _ => None,
            };
            if infix.is_none_or(|precedence| precedence > 9) {
                return refuse(self.offset(), "`infix` takes a precedence up to 9, and follows two fields");
            }
            self.advance();
        }
        Ok(Constructor { name, fields, infix })
    }

    fn type_expr(&mut self) -> Parsed<Type> {
        if self.type_depth == DEEPEST_TYPE {
            return refuse(self.offset(), format!("a type may nest at most {DEEPEST_TYPE} levels"));
        }
        self.type_depth += 1;
        let parsed = self.function_type();
        self.type_depth -= 1;
        parsed
    }

    fn function_type(&mut self) -> Parsed<Type> {
        let argument = deeper(|| self.simple_type())?;
        if !self.eat("->") {
            return Ok(argument);
        }
        Ok(Type::Function(Box::new(argument), Box::new(deeper(|| self.type_expr())?)))
    }

    fn simple_type(&mut self) -> Parsed<Type> {
        if self.eat("_") {
            return Ok(Type::Unknown);
        }
        if self.eat("[") {
            return Ok(Type::Named(Name::prelude("[]"), self.list("]", Self::type_expr)?));
        }
        if self.eat("(") {
            let mut parts = self.list(")", Self::type_expr)?;
            let name = format!("({})", ",".repeat(parts.len().saturating_sub(1)));
            return Ok(if parts.len() == 1 {
                parts.remove(0)
            } else {
                Type::Named(Name::prelude(&name), parts)
            });
        }
        let start = self.offset();
        let written = self.written("a type")?;
        let text = written.base.as_str();
        if written.small {
            let position = match text.as_bytes() {
                [letter @ b'a'..=b'z'] => Some(u32::from(letter - b'a')),
                _ => text.strip_prefix('a').and_then(|digits| digits.parse().ok()),
            };
            let Some(position) = position else {
                return refuse(start, "type variables are `a` to `z`, then `a26`, `a27` and so on");
            };
            return Ok(Type::Var(position, self.type_arguments()?));
        }
        let implied = written.module.is_none() && PRELUDE_TYPES.contains(&text);
        let name = if implied { Name::prelude(text) } else { self.qualify(written) };
        Ok(Type::Named(name, self.type_arguments()?))
    }

    fn type_arguments(&mut self) -> Parsed<Vec<Type>> {
        if self.eat("(") { self.list(")", Self::type_expr) } else { Ok(vec![]) }
    }

    fn goal(&mut self) -> Parsed<Goal> {
        self.advance();
        self.places.goal = self.offset();
        let function = self.name("the name of a function")?;
        self.expect("(")?;
        let variables = self.list(")", |parser| Ok(parser.written("the name of a variable")?.base))?;
        let flag = |parser: &mut Self| match (parser.offset(), parser.written("a flag")?.base.as_str()) {
            (_, "distinct") => Ok(GoalFlags::DISTINCT),
            (_, "terms") => Ok(GoalFlags::TERM_NOTATION),
            (start, _) => refuse(start, "the flags of a goal are `distinct` and `terms`"),
        };
        let flags = if self.eat("[") { self.list("]", flag)? } else { vec![] };
        Ok(Goal { function, variables, flags: flags.into_iter().collect() })
    }

    fn function(&mut self) -> Parsed<Function> {
        self.mark = None;
        self.locals.clear();
        let public = !self.eat("private");
        let role = match () {
            () if self.eat("generated") => Role::Generated,
            () if self.eat("dictionary") => Role::Dictionary,
            () => Role::Written,
        };
        self.places.functions.push(self.offset());
        let line = self.origin().line;
        self.function = self.name("a declaration")?;
        self.expect("(")?;
        let params = self.list(")", Self::binder)?;
        let signature = if self.eat("::") { Some(self.type_expr()?) } else { None };
        self.expect("=")?;
        Ok(Function { name: self.function, params, body: self.expr()?, public, role, signature, line })
    }

    /// The origin of the next token: the latest mark, or else its own line.
    pub fn origin(&self) -> Origin {
        let token = &self.tokens[self.position];
        let Mark { function, line } =
            token.mark.or(self.mark).unwrap_or(Mark { function: None, line: token.line });
        Origin { function: function.map_or(self.function, |written| self.qualify(written)), line }
    }

    pub fn binder(&mut self) -> Parsed<Var> {
        if self.eat("_") {
            self.local_count += 1;
            return Ok(Var(self.local_count));
        }
        self.local("a variable").map(Var)
    }

    pub fn local(&mut self, what: &str) -> Parsed<u32> {
        let &Kind::Name(Written { base, small: true, .. }) = self.peek() else { return self.expected(what) };
        self.advance();
        Ok(self.number_of(base))
    }

    pub fn number_of(&mut self, local: Symbol) -> u32 {
        self.local_count += 1;
        *self.locals.entry(local).or_insert(self.local_count)
    }

    fn module_name(&mut self) -> Parsed<Symbol> {
        let Written { module, base, .. } = self.written("the name of a module")?;
        Ok(module.map_or(base, |module| Symbol::new(&format!("{module}.{base}"))))
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        self.written(what).map(|written| self.qualify(written))
    }

    pub fn qualify(&self, written: Written) -> Name {
        Name { module: written.module.unwrap_or(self.home), base: written.base }
    }

    pub fn written(&mut self, what: &str) -> Parsed<Written> {
        let &Kind::Name(written) = self.peek() else { return self.expected(what) };
        self.advance();
        Ok(written)
    }

    /// Items between commas, or in braces between semicolons, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let separator = if close == "}" { ";" } else { "," };
        let mut items = vec![];
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(separator) && !self.at(close) {
                return self.expected(&format!("`{separator}` or `{close}`"));
            }
        }
        Ok(items)
    }

    pub fn peek(&self) -> &Kind {
        &self.tokens[self.position].kind
    }

    pub fn offset(&self) -> usize {
        self.tokens[self.position].offset
    }

    pub fn advance(&mut self) {
        self.mark = self.tokens[self.position].mark.or(self.mark);
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    pub fn at(&self, fixed: &str) -> bool {
        matches!(self.peek(), Kind::Fixed(found) if *found == fixed)
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let found = self.at(fixed);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, fixed: &str) -> Parsed<()> {
        if self.eat(fixed) { Ok(()) } else { self.expected(&format!("`{fixed}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.peek() {
            Kind::Fixed(word) if word.starts_with(char::is_alphabetic) => format!("the keyword `{word}`"),
            Kind::Fixed(symbol) => format!("`{symbol}`"),
            Kind::Name(written) => format!("`{}`", written.base),
            Kind::Literal(_) => "a literal".into(),
            Kind::End => "the end of the text".into(),
        };
        refuse(self.offset(), format!("expected {what}, but found {found}"))
    }
}

fn shape(data_type: &DataType) -> impl Iterator<Item = (Symbol, usize, bool)> {
    data_type.constructors.iter().map(|each| (each.name, each.fields.len(), data_type.transparent))
}

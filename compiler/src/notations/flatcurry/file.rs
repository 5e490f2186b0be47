//! The declarations of one `.fcy` file. The bodies of its functions stay terms until they are needed.

use std::sync::Arc;

use bumpalo::Bump;

use super::term::{self, Read, Term};
use super::types;
use crate::base::diagnostic::Diagnostic;
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::curry::syntax::Malformed;
use crate::flat::DataType;

pub struct File<'a> {
    pub source: Source,
    pub module: Symbol,
    pub imports: Vec<(Symbol, Term<'a>)>,
    pub types: Vec<Arc<DataType>>,
    pub functions: Vec<Declaration<'a>>,
}

pub struct Declaration<'a> {
    pub name: Name,
    pub arity: usize,
    pub public: bool,
    pub type_term: Term<'a>,
    /// `Rule` or `External`.
    pub rule: Term<'a>,
}

impl<'a> File<'a> {
    pub fn read(source: Source, arena: &'a Bump) -> Result<Self, Diagnostic> {
        let text = arena.alloc_str(source.text());
        let mut file =
            File { source, module: Symbol::new(""), imports: vec![], types: vec![], functions: vec![] };
        match term::parse(text, arena).and_then(|program| file.declare(program)) {
            Ok(()) => Ok(file),
            Err(flaw) if text.contains("Prog") => Err(file.error(flaw)),
            Err(flaw) => {
                Err(file.error(flaw).hint("this is not FlatCurry; Curry source goes in a .curry file"))
            }
        }
    }

    pub fn error(&self, flaw: Malformed) -> Diagnostic {
        self.source.error(Span::new(flaw.range.start, flaw.range.end), flaw.cause)
    }

    fn declare(&mut self, program: Term<'a>) -> Read<()> {
        let ("Prog", [module, imports, types, functions, operators]) = program.applied() else {
            return program.expected("`Prog` with a name, imports, types, functions and operators");
        };
        self.module = module.symbol()?;
        self.imports = imports.list()?.iter().map(|term| Ok((term.symbol()?, *term))).collect::<Read<_>>()?;
        self.types = types::declarations(types.list()?, operators.list()?)?;
        self.functions = functions.list()?.iter().map(declaration).collect::<Read<_>>()?;
        Ok(())
    }
}

fn declaration<'a>(function: &Term<'a>) -> Read<Declaration<'a>> {
    let ("Func", [name, arity, visibility, type_term, rule]) = function.applied() else {
        return function.expected("`Func` with a name, an arity, a visibility, a type and a rule");
    };
    let public = match visibility.applied() {
        (word @ ("Public" | "Private"), []) => word == "Public",
        _ => return visibility.expected("`Public` or `Private`"),
    };
    let Ok(parameters) = u16::try_from(arity.number()?) else {
        return arity.expected("an arity below 65536");
    };
    Ok(Declaration {
        name: name.name()?,
        arity: parameters.into(),
        public,
        type_term: *type_term,
        rule: *rule,
    })
}

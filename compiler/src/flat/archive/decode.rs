//! Reads an archive in place. Opening one takes constant time.

use std::cell::RefCell;
use std::collections::hash_map;
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::{Entry, OPERATORS, ROLES, tag};
use crate::base::bytes::{Reader, Table};
use crate::base::name::{Name, Symbol};
use crate::flat::{
    Branch, Case, Con, Constructor, DataType, Expr, Function, Join, Label, Literal, Origin, Pattern,
    Primitive, Type, Var, deeper,
};

pub struct Archive<'a> {
    declared: usize,
    symbols: Table<'a>,
    types: Table<'a>,
    entries: Table<'a>,
    decoded_symbols: RefCell<FxHashMap<usize, Symbol>>,
    decoded_types: RefCell<FxHashMap<usize, Arc<DataType>>>,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let mut input = Reader(bytes);
        Some(Archive {
            declared: input.number()?,
            symbols: input.table()?,
            types: input.table()?,
            entries: input.table()?,
            decoded_symbols: RefCell::default(),
            decoded_types: RefCell::default(),
        })
    }

    pub fn entry(&self, name: Name) -> Option<Entry<'a>> {
        let row = self.entries.find(key(name), |row| self.key_of(&mut Reader(row)))?;
        self.split(row).map(|(_, entry)| entry)
    }

    /// The definition of `name`, if one is stored.
    pub fn function(&self, name: Name) -> Option<Function> {
        self.decoder(self.entry(name)?.definition).function(name)
    }

    /// All definitions, in the order in which they were added.
    pub fn functions(&self) -> Option<Vec<Function>> {
        let decode = |row| {
            let (position, entry) = self.split(row)?;
            Some((position, self.decoder(entry.definition).function(self.decoder(row).name()?)?))
        };
        let mut functions = self.entries.rows().map(decode).collect::<Option<Vec<_>>>()?;
        functions.sort_unstable_by_key(|(position, _)| *position);
        Some(functions.into_iter().map(|(_, function)| function).collect())
    }

    pub fn declared_type(&self, name: Name) -> Option<Arc<DataType>> {
        let is_it = |row| self.key_of(&mut Reader(row)) == Some(key(name));
        self.data_type(self.types.rows().take(self.declared).position(is_it)?)
    }

    pub fn declared_types(&self) -> Option<Vec<Arc<DataType>>> {
        (0..self.declared).map(|number| self.data_type(number)).collect()
    }

    fn symbol(&self, number: usize) -> Option<Symbol> {
        Some(match self.decoded_symbols.borrow_mut().entry(number) {
            hash_map::Entry::Occupied(known) => *known.get(),
            hash_map::Entry::Vacant(place) => {
                *place.insert(Symbol::new(str::from_utf8(self.symbols.row(number)?).ok()?))
            }
        })
    }

    fn data_type(&self, number: usize) -> Option<Arc<DataType>> {
        if let Some(data_type) = self.decoded_types.borrow().get(&number) {
            return Some(data_type.clone());
        }
        let data_type = Arc::new(self.decoder(self.types.row(number)?).data_type()?);
        self.decoded_types.borrow_mut().insert(number, data_type.clone());
        Some(data_type)
    }

    /// A row's position in the order of writing, and its contents.
    fn split(&self, row: &'a [u8]) -> Option<(usize, Entry<'a>)> {
        let mut input = Reader(row);
        self.key_of(&mut input)?;
        Some((input.number()?, Entry { arity: input.number()?, note: input.bytes()?, definition: input.0 }))
    }

    fn key_of(&self, input: &mut Reader) -> Option<(&'a [u8], &'a [u8])> {
        Some((self.symbols.row(input.number()?)?, self.symbols.row(input.number()?)?))
    }

    fn decoder(&self, bytes: &'a [u8]) -> Decoder<'_, 'a> {
        Decoder { archive: self, input: Reader(bytes) }
    }
}

fn key(name: Name) -> (&'static [u8], &'static [u8]) {
    (name.base.as_str().as_bytes(), name.module.as_str().as_bytes())
}

struct Decoder<'r, 'a> {
    archive: &'r Archive<'a>,
    input: Reader<'a>,
}

impl Decoder<'_, '_> {
    fn function(&mut self, name: Name) -> Option<Function> {
        Some(Function {
            name,
            params: self.vars()?,
            body: self.expr()?,
            public: self.flag()?,
            role: self.one_of(ROLES)?,
            signature: self.list(Self::type_expr)?.pop(),
            line: self.input.number()?,
        })
    }

    fn data_type(&mut self) -> Option<DataType> {
        let constructor = |decoder: &mut Self| {
            let name = decoder.symbol()?;
            let fields = decoder.list(Self::type_expr)?;
            Some(Constructor { name, fields, infix: decoder.input.bytes()?.first().copied() })
        };
        Some(DataType {
            name: self.name()?,
            constructors: self.list(constructor)?,
            transparent: self.flag()?,
        })
    }

    fn type_expr(&mut self) -> Option<Type> {
        deeper(|| {
            Some(match self.input.byte()? {
                tag::UNKNOWN => Type::Unknown,
                tag::VAR => Type::Var(self.input.number()?, self.list(Self::type_expr)?),
                tag::NAMED => Type::Named(self.name()?, self.list(Self::type_expr)?),
                tag::FUNCTION => Type::Function(Box::new(self.type_expr()?), Box::new(self.type_expr()?)),
                _ => return None,
            })
        })
    }

    fn expr(&mut self) -> Option<Expr> {
        match self.input.byte()? {
            tag::VAR => self.var().map(Expr::Var),
            tag => deeper(|| self.form(tag)),
        }
    }

    fn form(&mut self, tag: u8) -> Option<Expr> {
        Some(match tag {
            tag::CONSTRUCT => Expr::Construct(self.con()?, self.exprs()?),
            tag::CALL => Expr::Call(self.name()?, self.exprs()?, self.origin()?),
            tag::PARTIAL => Expr::Partial(self.name()?, self.exprs()?),
            tag::APPLY => Expr::Apply(self.boxed()?, self.exprs()?),
            tag::LAMBDA => Expr::Lambda(self.vars()?, self.boxed()?),
            tag::LET => Expr::Let(self.var()?, self.boxed()?, self.boxed()?),
            tag::LET_REC => {
                Expr::LetRec(self.list(|decoder| Some((decoder.var()?, decoder.expr()?)))?, self.boxed()?)
            }
            tag::FORCE => Expr::Force(self.var()?, self.boxed()?, self.boxed()?),
            tag::FREE => Expr::Free(self.vars()?, self.boxed()?),
            tag::CHOICE => Expr::Choice(self.boxed()?, self.boxed()?, self.origin()?),
            tag::CASE => Expr::Case(Box::new(Case {
                scrutinee: self.expr()?,
                flexible: self.flag()?,
                branches: self.list(Self::branch)?,
                default: self.exprs()?.pop(),
                origin: self.origin()?,
            })),
            tag::JOIN => Expr::Join(Box::new(Join {
                label: Label(self.input.number()?),
                params: self.vars()?,
                body: self.expr()?,
                scope: self.expr()?,
            })),
            tag::JUMP => Expr::Jump(Label(self.input.number()?), self.exprs()?),
            tag::OPERATE => Expr::Operate(self.one_of(OPERATORS)?, self.exprs()?, self.origin()?),
            tag::PRIMITIVE => Expr::Primitive(Box::new(Primitive {
                name: self.symbol()?,
                arguments: self.exprs()?,
                action: self.flag()?,
                origin: self.origin()?,
            })),
            tag::IF_READY => Expr::IfReady(self.vars()?, self.boxed()?, self.boxed()?),
            tag::FAIL => Expr::Fail(self.origin()?),
            _ => Expr::Literal(self.literal(tag)?),
        })
    }

    fn branch(&mut self) -> Option<Branch> {
        let pattern = match self.input.byte()? {
            tag::CONSTRUCT => Pattern::Constructor(self.con()?, self.vars()?),
            tag => Pattern::Literal(self.literal(tag)?),
        };
        Some(Branch { pattern, body: self.expr()? })
    }

    fn literal(&mut self, tag: u8) -> Option<Literal> {
        Some(match tag {
            tag::INT => Literal::Int(BigInt::from_signed_bytes_le(self.input.bytes()?)),
            tag::FLOAT => Literal::Float(f64::from_bits(self.input.number()?)),
            tag::CHAR => Literal::Char(self.input.number()?),
            tag::STRING => Literal::String(self.input.text()?.to_owned()),
            _ => return None,
        })
    }

    fn con(&mut self) -> Option<Con> {
        Some(Con { data_type: self.archive.data_type(self.input.number()?)?, index: self.input.number()? })
    }

    fn origin(&mut self) -> Option<Origin> {
        Some(Origin { function: self.name()?, line: self.input.number()? })
    }

    fn name(&mut self) -> Option<Name> {
        Some(Name { base: self.symbol()?, module: self.symbol()? })
    }

    fn symbol(&mut self) -> Option<Symbol> {
        self.archive.symbol(self.input.number()?)
    }

    fn boxed(&mut self) -> Option<Box<Expr>> {
        self.expr().map(Box::new)
    }

    fn exprs(&mut self) -> Option<Vec<Expr>> {
        self.list(Self::expr)
    }

    fn var(&mut self) -> Option<Var> {
        self.input.number().map(Var)
    }

    fn vars(&mut self) -> Option<Vec<Var>> {
        self.list(Self::var)
    }

    fn flag(&mut self) -> Option<bool> {
        self.input.byte().map(|byte| byte != 0)
    }

    fn one_of<T: Copy>(&mut self, all: &[T]) -> Option<T> {
        all.get(self.input.number::<usize>()?).copied()
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count: usize = self.input.number()?;
        let mut items = Vec::with_capacity(count.min(self.input.0.len()));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Some(items)
    }
}

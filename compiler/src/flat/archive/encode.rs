//! Writes an archive: a table of symbols, one of types, and one of entries sorted by name.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{OPERATORS, ROLES, tag};
use crate::base::bytes::Writer;
use crate::base::name::{Name, Symbol};
use crate::flat::{Con, DataType, Expr, Function, Literal, Module, Origin, Pattern, Type, Var, deeper};

#[derive(Default)]
pub struct ArchiveWriter {
    /// The row being written.
    out: Writer,
    symbols: Vec<&'static str>,
    symbol_numbers: FxHashMap<Symbol, usize>,
    /// The declared types come first, then those that functions use.
    types: Vec<Arc<DataType>>,
    declared: usize,
    type_numbers: FxHashMap<Name, usize>,
    entries: Vec<(Name, Vec<u8>)>,
}

impl ArchiveWriter {
    pub fn new(declared: &[Arc<DataType>]) -> Self {
        let type_numbers = declared.iter().map(|data_type| data_type.name).zip(0..).collect();
        ArchiveWriter { types: declared.to_vec(), declared: declared.len(), type_numbers, ..Self::default() }
    }

    /// The archive of all types and functions of `module`.
    pub fn whole(module: &Module) -> Vec<u8> {
        let mut writer = ArchiveWriter::new(&module.types);
        for function in &module.functions {
            writer.add(function.name, function.params.len(), &[], Some(function));
        }
        writer.finish()
    }

    pub fn add(&mut self, name: Name, arity: usize, note: &[u8], definition: Option<&Function>) {
        self.name(name);
        self.out.count(self.entries.len());
        self.out.count(arity);
        self.out.bytes(note);
        if let Some(function) = definition {
            self.vars(&function.params);
            self.expr(&function.body);
            self.out.byte(function.public.into());
            self.position(ROLES, function.role);
            self.list(function.signature.as_slice(), Self::type_expr);
            self.out.number(function.line);
        }
        self.entries.push((name, self.out.0.clone()));
        self.out.0.clear();
    }

    pub fn finish(mut self) -> Vec<u8> {
        let types: Vec<_> = std::mem::take(&mut self.types).iter().map(|row| self.data_type(row)).collect();
        self.entries.sort_unstable_by_key(|(name, _)| (name.base, name.module));
        self.out.count(self.declared);
        self.out.table(&self.symbols);
        self.out.table(&types);
        self.out.table(&self.entries.iter().map(|(_, row)| row).collect::<Vec<_>>());
        self.out.0
    }

    fn data_type(&mut self, data_type: &DataType) -> Vec<u8> {
        self.name(data_type.name);
        self.list(&data_type.constructors, |writer, constructor| {
            writer.symbol(constructor.name);
            writer.list(&constructor.fields, Self::type_expr);
            writer.out.bytes(constructor.infix.as_slice());
        });
        self.out.byte(data_type.transparent.into());
        std::mem::take(&mut self.out.0)
    }

    fn type_expr(&mut self, written: &Type) {
        deeper(|| match written {
            Type::Unknown => _ = self.tag(tag::UNKNOWN),
            Type::Var(position, arguments) => {
                self.tag(tag::VAR).out.number(*position);
                self.list(arguments, Self::type_expr);
            }
            Type::Named(name, arguments) => self.tag(tag::NAMED).name(*name).list(arguments, Self::type_expr),
            Type::Function(argument, result) => {
                self.tag(tag::FUNCTION).type_expr(argument);
                self.type_expr(result);
            }
        });
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        deeper(|| _ = self.form(expr));
        self
    }

    fn form(&mut self, expr: &Expr) -> &mut Self {
        match expr {
            Expr::Var(var) => self.tag(tag::VAR).number(var.0),
            Expr::Literal(literal) => self.literal(literal),
            Expr::Construct(con, fields) => self.tag(tag::CONSTRUCT).con(con).exprs(fields),
            Expr::Call(name, arguments, origin) => {
                self.tag(tag::CALL).name(*name).exprs(arguments).origin(origin)
            }
            Expr::Partial(name, arguments) => self.tag(tag::PARTIAL).name(*name).exprs(arguments),
            Expr::Apply(function, arguments) => self.tag(tag::APPLY).expr(function).exprs(arguments),
            Expr::Lambda(params, body) => self.tag(tag::LAMBDA).vars(params).expr(body),
            Expr::Let(var, value, body) => self.tag(tag::LET).number(var.0).expr(value).expr(body),
            Expr::LetRec(bindings, body) => {
                self.tag(tag::LET_REC)
                    .list(bindings, |writer, (var, value)| _ = writer.number(var.0).expr(value));
                self.expr(body)
            }
            Expr::Force(var, value, body) => self.tag(tag::FORCE).number(var.0).expr(value).expr(body),
            Expr::Free(vars, body) => self.tag(tag::FREE).vars(vars).expr(body),
            Expr::Choice(left, right, origin) => self.tag(tag::CHOICE).expr(left).expr(right).origin(origin),
            Expr::Case(case) => {
                self.tag(tag::CASE).expr(&case.scrutinee).tag(case.flexible.into());
                self.list(&case.branches, |writer, branch| {
                    match &branch.pattern {
                        Pattern::Constructor(con, fields) => writer.tag(tag::CONSTRUCT).con(con).vars(fields),
                        Pattern::Literal(literal) => writer.literal(literal),
                    }
                    .expr(&branch.body);
                });
                self.exprs(case.default.as_slice()).origin(&case.origin)
            }
            Expr::Join(join) => {
                self.tag(tag::JOIN).number(join.label.0).vars(&join.params).expr(&join.body).expr(&join.scope)
            }
            Expr::Jump(label, arguments) => self.tag(tag::JUMP).number(label.0).exprs(arguments),
            Expr::Operate(operator, operands, origin) => {
                self.tag(tag::OPERATE).position(OPERATORS, *operator).exprs(operands).origin(origin)
            }
            Expr::Primitive(primitive) => {
                self.tag(tag::PRIMITIVE).symbol(primitive.name).exprs(&primitive.arguments);
                self.tag(primitive.action.into()).origin(&primitive.origin)
            }
            Expr::IfReady(vars, ready, otherwise) => {
                self.tag(tag::IF_READY).vars(vars).expr(ready).expr(otherwise)
            }
            Expr::Fail(origin) => self.tag(tag::FAIL).origin(origin),
        }
    }

    fn literal(&mut self, literal: &Literal) -> &mut Self {
        match literal {
            Literal::Int(value) => self.tag(tag::INT).out.bytes(&value.to_signed_bytes_le()),
            Literal::Float(value) => self.tag(tag::FLOAT).out.number(value.to_bits()),
            Literal::Char(code) => self.tag(tag::CHAR).out.number(*code),
            Literal::String(text) => self.tag(tag::STRING).out.bytes(text.as_bytes()),
        }
        self
    }

    fn con(&mut self, con: &Con) -> &mut Self {
        let number = *self.type_numbers.entry(con.data_type.name).or_insert_with(|| {
            self.types.push(con.data_type.clone());
            self.types.len() - 1
        });
        self.out.count(number);
        self.number(con.index)
    }

    fn origin(&mut self, origin: &Origin) -> &mut Self {
        self.name(origin.function).number(origin.line)
    }

    fn name(&mut self, name: Name) -> &mut Self {
        self.symbol(name.base).symbol(name.module)
    }

    fn symbol(&mut self, symbol: Symbol) -> &mut Self {
        let number = *self.symbol_numbers.entry(symbol).or_insert_with(|| {
            self.symbols.push(symbol.as_str());
            self.symbols.len() - 1
        });
        self.out.count(number);
        self
    }

    fn exprs(&mut self, exprs: &[Expr]) -> &mut Self {
        self.list(exprs, |writer, expr| _ = writer.expr(expr));
        self
    }

    fn vars(&mut self, vars: &[Var]) -> &mut Self {
        self.list(vars, |writer, var| writer.out.number(var.0));
        self
    }

    fn list<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T)) {
        self.out.count(items.len());
        items.iter().for_each(|each| item(self, each));
    }

    fn position<T: PartialEq>(&mut self, all: &[T], one: T) -> &mut Self {
        self.out.count(all.iter().position(|each| *each == one).expect("the table lists every variant"));
        self
    }

    fn number(&mut self, number: u32) -> &mut Self {
        self.out.number(number);
        self
    }

    fn tag(&mut self, byte: u8) -> &mut Self {
        self.out.byte(byte);
        self
    }
}

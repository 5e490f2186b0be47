//! Entities to the lines of an interface.
//!
//! A list is its length and then its items. A type is written in prefix form: `> A B` is a function,
//! `@ F A` an application, a number a variable, `^N` the line's Nth finished `>` or `@` again, and any
//! other word a name, of the Prelude unless it is qualified.

use std::fmt::{Display, Write};

use rustc_hash::FxHashMap;

use super::entity::{Class, Data, Entity, Instance, Method, Sort, Value};
use super::{Interface, MAGIC, Namespace, VERSION};
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::curry::env::types::{Constraint, Node, Store, Type};
use crate::curry::syntax::tree::Associativity;
use crate::flat::deeper;

#[derive(Clone)]
pub struct Writer<'s> {
    types: &'s Store,
    module: Symbol,
    lines: Vec<String>,
    has_orphans: bool,
    line: String,
    finished: FxHashMap<Type, usize>,
}

impl<'s> Writer<'s> {
    pub fn new(module: Symbol, types: &'s Store) -> Self {
        let finished = FxHashMap::default();
        Writer { types, module, lines: Vec::new(), has_orphans: false, line: String::new(), finished }
    }

    pub fn finish(mut self, imports: &[Symbol]) -> Interface {
        self.lines.sort_unstable();
        self.lines.dedup();
        let facts = self.lines.concat();
        // FNV-1a, which unlike the hashers of libraries will never change.
        let hash = facts.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        self.line = format!("{MAGIC}{VERSION} {} {hash:016x} {}", self.module, u8::from(self.has_orphans));
        imports.iter().for_each(|import| self.word(import));
        let start = self.line.len() + 1;
        let has_orphans = self.has_orphans;
        let bytes = (self.line + "\n" + &facts).into_bytes().into();
        let imports = imports.to_vec();
        Interface(
            super::Contents { bytes, facts: start, name: self.module, hash, has_orphans, imports }.into(),
        )
    }

    pub fn export(&mut self, namespace: Namespace, name: Name) {
        self.lines.push(format!("{}{} {}\n", namespace.export_key(), name.base, name.module));
    }

    pub fn implied_constructor(&mut self, name: Name) {
        self.lines.push(format!("c {} {}\n", name.base, name.module));
    }

    pub fn value(&mut self, value: &Value) {
        let side = match value.fixity.associativity {
            Associativity::Left => 'l',
            Associativity::Right => 'r',
            Associativity::Neither => 'n',
        };
        self.line = format!("v {} {side}{}", value.name.base, value.fixity.precedence);
        match &value.sort {
            Sort::Function { arity, plural } => {
                self.word(format_args!("function {arity}"));
                self.list(plural, |writer, position| writer.word(position));
            }
            Sort::Constructor(data, index) => {
                self.word(format_args!("constructor {} {index}", data.name.base))
            }
            Sort::Label(data) => self.word(format_args!("label {}", data.name.base)),
            Sort::Method(class, index) => self.word(format_args!("method {} {index}", class.name.base)),
        }
        self.word(value.scheme.variables);
        self.list(&value.scheme.context, Self::constraint);
        self.type_of(value.scheme.body);
        self.end_line();
    }

    pub fn entity(&mut self, name: Symbol, entity: &Entity) {
        self.line = format!("t {name}");
        match entity {
            Entity::Data(data) => self.data(data),
            Entity::Class(class) => self.class(class),
            Entity::Synonym(synonym) => {
                self.word(format_args!("type {}", synonym.parameters));
                self.type_of(synonym.kind);
                self.type_of(synonym.body);
            }
        }
        self.end_line();
    }

    fn data(&mut self, data: &Data) {
        self.word(if data.is_newtype() { "newtype" } else { "data" });
        self.word(data.parameters);
        self.type_of(data.kind);
        self.list(&data.constructors, |writer, constructor| {
            writer.word(constructor.name);
            writer.word(constructor.precedence);
            writer.types_of(&constructor.fields);
            writer.list(&constructor.labels, |writer, label| writer.word(label));
        });
    }

    fn class(&mut self, class: &Class) {
        self.word("class");
        self.types_of(&class.kinds);
        self.list(&class.superclasses, Self::constraint);
        self.list(&class.dependencies, |writer, dependency| {
            writer.list(&dependency.from, |writer, position| writer.word(position));
            writer.list(&dependency.to, |writer, position| writer.word(position));
        });
        self.list(&class.methods, |writer, method| {
            writer.word(method.name);
            writer.list(method.default.as_slice(), |writer, arity| writer.word(arity));
        });
    }

    pub fn instance(&mut self, instance: &Instance, methods: &[Method]) {
        let class = instance.head.class;
        let head = instance.key(self.types);
        self.has_orphans |= class.module != self.module && head.is_none_or(|head| head.module != self.module);
        self.line = instance_key(class, head);
        self.word(instance.name.base);
        self.word(instance.variables);
        self.list(&instance.context, Self::constraint);
        self.types_of(&instance.head.arguments);
        let arities: Vec<_> = methods.iter().zip(&instance.arities).collect();
        self.list(&arities, |writer, (method, arity)| writer.word(format_args!("{} {arity}", method.name)));
        self.end_line();
    }

    fn end_line(&mut self) {
        self.lines.push(std::mem::take(&mut self.line) + "\n");
        self.finished.clear();
    }

    fn word(&mut self, word: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.line, " {word}");
    }

    fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.word(items.len());
        items.iter().for_each(|each| item(self, each));
    }

    fn constraint(&mut self, constraint: &Constraint) {
        self.word(spelled(constraint.class));
        self.types_of(&constraint.arguments);
    }

    fn types_of(&mut self, types: &[Type]) {
        self.list(types, |writer, &of| writer.type_of(of));
    }

    fn type_of(&mut self, of: Type) {
        let of = self.types.find(of);
        match self.types.node(of) {
            Node::Named(name) => self.word(spelled(name)),
            Node::Bound(position) => self.word(position),
            Node::Apply(..) if let Some(&index) = self.finished.get(&of) => {
                self.word(format_args!("^{index}"))
            }
            Node::Apply(function, argument) => {
                let arrow = self.types.as_function(of);
                let (first, second) = arrow.unwrap_or((function, argument));
                self.word(if arrow.is_some() { '>' } else { '@' });
                deeper(|| [first, second].map(|part| self.type_of(part)));
                self.finished.insert(of, self.finished.len());
            }
            _ => self.word('?'),
        }
    }
}

pub(super) fn spelled(name: Name) -> String {
    if name.module == KNOWN.prelude { name.base.to_string() } else { name.to_string() }
}

pub(super) fn instance_key(class: Name, head: Option<Name>) -> String {
    format!("i {} {}", spelled(class), head.map_or("_".to_owned(), spelled))
}

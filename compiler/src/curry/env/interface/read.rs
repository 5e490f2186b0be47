//! The lines of an interface to entities. A line that makes no sense gives `None`, as if it were absent.

use std::rc::Rc;

use super::entity::{Class, Constructor, Data, Dependency, Entity, Instance, Method, Sort, Synonym, Value};
use super::environment::Environment;
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::curry::env::types::{Constraint, Node, Scheme, Type};
use crate::curry::syntax::tree::{Associativity, Fixity};
use crate::flat::deeper;

/// No count in an interface is larger; a damaged one must not exhaust the memory.
const MAX_NUMBER: u32 = 1 << 20;

pub struct Reader<'e> {
    env: &'e mut Environment,
    words: std::str::SplitAsciiWhitespace<'e>,
    finished: Vec<Type>,
}

impl<'e> Reader<'e> {
    pub fn new(env: &'e mut Environment, fact: &'e str) -> Self {
        Reader { env, words: fact.split_ascii_whitespace(), finished: Vec::new() }
    }

    pub fn value(mut self, name: Name) -> Option<Value> {
        let (side, precedence) = self.words.next()?.split_at_checked(1)?;
        let associativity = match side {
            "l" => Associativity::Left,
            "r" => Associativity::Right,
            _ => Associativity::Neither,
        };
        let fixity = Fixity { associativity, precedence: precedence.parse().ok()? };
        let sort = self.sort(name)?;
        let scheme = Scheme {
            variables: self.number()?,
            context: self.list(Self::constraint)?,
            body: self.type_of()?,
        };
        Some(Value { name, scheme, fixity, sort })
    }

    fn sort(&mut self, name: Name) -> Option<Sort> {
        let sort = self.words.next()?;
        if sort == "function" {
            return Some(Sort::Function { arity: self.number()?, plural: self.list(Self::number)? });
        }
        let parent = Name { base: self.symbol()?, ..name };
        match (sort, self.env.entity(parent)?) {
            ("label", Entity::Data(data)) => Some(Sort::Label(data)),
            ("constructor", Entity::Data(data)) => {
                self.number_below(data.constructors.len()).map(|index| Sort::Constructor(data, index))
            }
            ("method", Entity::Class(class)) => {
                self.number_below(class.methods.len()).map(|index| Sort::Method(class, index))
            }
            _ => None,
        }
    }

    pub fn entity(mut self, name: Name) -> Option<Entity> {
        Some(match self.words.next()? {
            "type" => {
                let synonym =
                    Synonym { parameters: self.number()?, kind: self.type_of()?, body: self.type_of()? };
                Entity::Synonym(Rc::new(synonym))
            }
            "class" => Entity::Class(Rc::new(self.class(name)?)),
            sort @ ("data" | "newtype") => Entity::Data(Rc::new(self.data(name, sort == "newtype")?)),
            _ => return None,
        })
    }

    fn data(&mut self, name: Name, newtype: bool) -> Option<Data> {
        let parameters = self.number()?;
        let kind = self.type_of()?;
        let constructors = self.list(|reader| {
            let name = reader.symbol()?;
            let precedence = reader.number_below(10)? as u8;
            let fields = reader.list(Self::type_of)?;
            let labels = reader.list(Self::symbol)?;
            (labels.is_empty() || labels.len() == fields.len()).then_some(Constructor {
                name,
                precedence,
                fields,
                labels,
            })
        })?;
        let wraps_one_field = matches!(&constructors[..], [only] if only.fields.len() == 1);
        (!newtype || wraps_one_field)
            .then(|| Data::new(name, kind, parameters, newtype, constructors, &self.env.types))
    }

    fn class(&mut self, name: Name) -> Option<Class> {
        let kinds = self.list(Self::type_of)?;
        let superclasses = self.list(Self::constraint)?;
        let positions = |reader: &mut Self| reader.list(|reader| reader.number_below(kinds.len()));
        let dependencies =
            self.list(|reader| Some(Dependency { from: positions(reader)?, to: positions(reader)? }))?;
        let methods = self.list(|reader| {
            Some(Method { name: reader.symbol()?, default: reader.list(Self::number)?.pop() })
        })?;
        Some(Class::new(name, kinds, superclasses, dependencies, methods))
    }

    pub fn instance(mut self, module: Symbol, class: Name) -> Option<Instance> {
        let (instance, methods) = self.instance_with_methods(module, class)?;
        let class = self.env.class(class)?;
        let fits = class.methods.iter().map(|method| method.name).eq(methods);
        (fits && instance.head.arguments.len() == class.kinds.len()).then_some(instance)
    }

    pub fn instance_with_methods(&mut self, module: Symbol, class: Name) -> Option<(Instance, Vec<Symbol>)> {
        let name = Name { module, base: self.symbol()? };
        let variables = self.number()?;
        let context = self.list(Self::constraint)?;
        let head = Constraint { class, arguments: self.list(Self::type_of)? };
        let (methods, arities) =
            self.list(|reader| Some((reader.symbol()?, reader.number()?)))?.into_iter().unzip();
        Some((Instance { name, variables, context, head, arities }, methods))
    }

    fn symbol(&mut self) -> Option<Symbol> {
        self.words.next().map(Symbol::new)
    }

    fn number(&mut self) -> Option<u32> {
        self.number_below(MAX_NUMBER as usize)
    }

    fn number_below(&mut self, limit: usize) -> Option<u32> {
        self.words.next()?.parse().ok().filter(|&number: &u32| (number as usize) < limit)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn constraint(&mut self) -> Option<Constraint> {
        Some(Constraint { class: name(self.words.next()?), arguments: self.list(Self::type_of)? })
    }

    fn type_of(&mut self) -> Option<Type> {
        let word = self.words.next()?;
        // A module that is named after its file may start with any character, but makes a name qualified.
        match if word.contains('.') { b'.' } else { word.as_bytes()[0] } {
            sign @ (b'>' | b'@') => {
                let (first, second) = deeper(|| Some((self.type_of()?, self.type_of()?)))?;
                let types = &mut self.env.types;
                let whole =
                    if sign == b'>' { types.function(&[first], second) } else { types.apply(first, second) };
                self.finished.push(whole);
                Some(whole)
            }
            b'^' => self.finished.get(word[1..].parse::<usize>().ok()?).copied(),
            b'0'..=b'9' => Some(self.env.types.add(Node::Bound(word.parse().ok()?))),
            b'?' => self.env.admits_unknown_types.then_some(Type::UNKNOWN),
            _ => Some(self.env.types.named(name(word))),
        }
    }
}

/// The name of a type or class, which unlike that of its module has no dots.
pub(super) fn name(word: &str) -> Name {
    match word.rsplit_once('.') {
        Some((module, base)) => Name::new(module, base),
        None => Name { module: KNOWN.prelude, base: Symbol::new(word) },
    }
}

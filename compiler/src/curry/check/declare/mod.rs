//! Checks a module's declarations of types, classes and instances, and enters them in the environment.
//!
//! The kinds of all declarations of a module are inferred together, and what stays open becomes `*`.

mod classes;
mod data;
mod deriving;
mod instances;
mod signature;

pub use deriving::Derivable;
pub use signature::{Signature, determined};

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::name::Name;
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::resolve::{FunctionSyntax, TopLevel};
use crate::curry::env::interface::{Data, Instance};
use crate::curry::env::types::{Node, Type};

/// What later passes need to know of the declarations.
#[derive(Default)]
pub struct Declared<'a> {
    /// The module's types and classes.
    pub entities: Vec<(Name, Span)>,
    pub instances: Vec<DeclaredInstance>,
    pub methods: Vec<MethodBody<'a>>,
    /// The types that an ambiguous number may get.
    pub defaults: Vec<Type>,
    /// How many instances have been named after each class and type.
    instance_names: FxHashMap<String, u32>,
}

pub struct DeclaredInstance {
    pub instance: Rc<Instance>,
    pub span: Span,
    /// For each method of the class, whether the instance has rules for it, written or derived.
    pub defines: Vec<bool>,
    pub derived: Option<(Derivable, Rc<Data>)>,
}

/// The rules of a method in an instance, or of its default.
pub struct MethodBody<'a> {
    pub function: Name,
    /// The method of the class.
    pub method: Name,
    pub signature: Signature,
    pub definition: FunctionSyntax<'a>,
}

pub fn declare<'a>(cx: &mut Context, top: &mut TopLevel<'a>) -> Declared<'a> {
    let mut declared = Declared::default();
    let data_kinds: Vec<_> = top.data.iter().map(|data| data::announce(cx, data)).collect();
    let class_kinds: Vec<_> = top.classes.iter().map(|(class, _)| classes::announce(cx, class)).collect();
    let mut kinds = data::define_synonyms(cx, &top.synonyms);
    let data: Vec<_> =
        top.data.iter().zip(&data_kinds).map(|(data, kinds)| data::define(cx, top, data, kinds)).collect();
    classes::define_all(cx, top, &class_kinds, &mut declared.methods);

    kinds.extend(data_kinds.into_iter().chain(class_kinds).flatten());
    for variable in cx.env.types.variables(&kinds) {
        cx.env.types.set(variable, Node::Link(Type::STAR));
    }

    for (instance, members) in std::mem::take(&mut top.instances) {
        instances::define(cx, instance, members, &mut declared);
    }
    deriving::derive_all(cx, top.data.iter().copied().zip(data), &mut declared);
    declared.defaults = match top.defaults {
        Some(types) => types.iter().map(|&written| signature::default_type(cx, written)).collect(),
        None => vec![Type::INT, Type::FLOAT],
    };
    let names = top.data.iter().map(|data| data.name).chain(top.synonyms.iter().map(|synonym| synonym.name));
    let names = names.chain(top.classes.iter().map(|(class, _)| class.name));
    declared.entities = names.map(|name| (cx.own(name.symbol), name.span)).collect();
    declared
}

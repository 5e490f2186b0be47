//! Class declarations.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::signature::{Signature, TypeScope};
use super::{MethodBody, data};
use crate::base::graph;
use crate::base::name::{Name, Symbol};
use crate::curry::check::context::Context;
use crate::curry::check::lint;
use crate::curry::check::notes::Subject;
use crate::curry::check::plural_arguments;
use crate::curry::check::resolve::{FunctionSyntax, Members, TopLevel};
use crate::curry::env::interface::{Class, Dependency, Entity, Method, Namespace, Sort, Value};
use crate::curry::env::types::{Constraint, Type};
use crate::curry::syntax::Extensions;
use crate::curry::syntax::tree::{self as syntax, Ident};

/// Makes a class known before its methods are, and gives the kinds of its parameters.
pub fn announce(cx: &mut Context, written: &syntax::Class) -> Vec<Type> {
    if written.parameters.len() != 1 && !cx.has(Extensions::MULTI_PARAMETER_CLASSES) {
        cx.needs_extension(written.name.span, "a class has exactly one parameter", "MultiParamTypeClasses");
    } else if !written.dependencies.is_empty() && !cx.has(Extensions::FUNCTIONAL_DEPENDENCIES) {
        cx.needs_extension(
            written.name.span,
            "this class has functional dependencies",
            "FunctionalDependencies",
        );
    }
    let kinds = data::open_kinds(cx, written.parameters.len());
    let class = Class::new(cx.own(written.name.symbol), kinds.clone(), Vec::new(), Vec::new(), Vec::new());
    cx.env.define_entity(class.name, Entity::Class(Rc::new(class)));
    kinds
}

pub fn define_all<'a>(
    cx: &mut Context,
    top: &mut TopLevel<'a>,
    kinds: &[Vec<Type>],
    bodies: &mut Vec<MethodBody<'a>>,
) {
    let heads = top.classes.iter().zip(kinds);
    let mut scopes: Vec<_> =
        heads.map(|((class, _), kinds)| TypeScope::of_parameters(cx, class.parameters, kinds)).collect();
    let contexts =
        top.classes.iter().zip(&mut scopes).map(|((class, _), scope)| scope.context(cx, class.context));
    let mut contexts: Vec<Vec<Constraint>> = contexts.collect();
    break_cycles(cx, top, &mut contexts);

    // A method's signature may lean on the dependencies of any class, so all classes come first.
    let heads = top.classes.iter().zip(kinds).zip(contexts);
    let classes: Vec<_> = heads
        .map(|(((class, members), kinds), context)| define(cx, class, members, kinds, context))
        .collect();
    for (index, (class, scope)) in classes.into_iter().zip(scopes).enumerate() {
        lint::check_context(cx, top.classes[index].0.context, &class.superclasses);
        let defaults = std::mem::take(&mut top.classes[index].1.functions);
        let mut signatures = define_methods(cx, top, &top.classes[index].1, &class, &scope.extensible());
        for definition in defaults {
            let method = definition.name.symbol;
            match signatures.remove(&method) {
                Some(signature) => bodies.push(MethodBody {
                    function: class.default_function(method),
                    method: cx.own(method),
                    signature,
                    definition,
                }),
                None => not_a_method(cx, &definition, &class),
            }
        }
    }
}

pub fn not_a_method(cx: &mut Context, definition: &FunctionSyntax, class: &Class) {
    let Ident { symbol, span } = definition.name;
    let methods: Vec<String> =
        class.methods.iter().take(20).map(|method| format!("`{}`", method.name)).collect();
    let hint = (!methods.is_empty()).then(|| format!("the class has {}", methods.join(", ")));
    cx.error_with(span, format!("`{symbol}` is not a method of the class `{}`", class.name.base), hint);
}

fn break_cycles(cx: &mut Context, top: &TopLevel, contexts: &mut [Vec<Constraint>]) {
    let positions: FxHashMap<Name, usize> = top
        .classes
        .iter()
        .enumerate()
        .map(|(index, (class, _))| (cx.own(class.name.symbol), index))
        .collect();
    let own = |context: &Vec<Constraint>| {
        context.iter().filter_map(|parent| positions.get(&parent.class).copied()).collect()
    };
    let edges: Vec<Vec<usize>> = contexts.iter().map(own).collect();
    for group in graph::components(&edges).into_iter().filter(|group| graph::is_cyclic(group, &edges)) {
        let name = top.classes[group[0]].0.name;
        cx.error(name.span, format!("the class `{}` is among its own superclasses", name.symbol));
        group.into_iter().for_each(|index| contexts[index].clear());
    }
}

fn define(
    cx: &mut Context,
    written: &syntax::Class,
    members: &Members,
    kinds: &[Type],
    context: Vec<Constraint>,
) -> Rc<Class> {
    members.refuse_externals(cx);
    let mut positions = |names: &[Ident]| {
        let position = |name: &Ident| {
            let found = written.parameters.iter().position(|parameter| parameter.symbol == name.symbol);
            if found.is_none() {
                cx.error(name.span, format!("`{}` is not a parameter of the class", name.symbol));
            }
            found.map(|position| position as u32)
        };
        names.iter().filter_map(position).collect()
    };
    let dependencies =
        written.dependencies.iter().map(|(from, to)| Dependency { from: positions(from), to: positions(to) });
    let dependencies = dependencies.collect();
    let arities: FxHashMap<Symbol, usize> =
        members.functions.iter().map(|rules| (rules.name.symbol, rules.arity())).collect();
    let method = |(name, signature): &(Ident, &syntax::Signature)| Method {
        name: name.symbol,
        default: arities.get(&name.symbol).map(|arity| (signature.context.len() + arity) as u32),
    };
    let methods = members.signatures.iter().map(method).collect();
    let class =
        Rc::new(Class::new(cx.own(written.name.symbol), kinds.to_vec(), context, dependencies, methods));
    cx.env.define_entity(class.name, Entity::Class(class.clone()));
    class
}

fn define_methods(
    cx: &mut Context,
    top: &TopLevel,
    members: &Members,
    class: &Rc<Class>,
    scope: &TypeScope,
) -> FxHashMap<Symbol, Signature> {
    let own = Constraint { class: class.name, arguments: scope.parameters() };
    let mut signatures = FxHashMap::default();
    for (index, &(name, written)) in (0..).zip(&members.signatures) {
        if !plural_arguments::marks(cx, written).is_empty() {
            cx.error(name.span, "a method cannot have a plural argument");
        }
        cx.note_signature(Subject::Global(Namespace::Values, cx.own(name.symbol)), name.span, written);
        let signature = scope.clone().signature(cx, written, Some(own.clone()));
        let mut further = signature.scheme.context.iter().skip(1);
        if !cx.has(Extensions::MULTI_PARAMETER_CLASSES)
            && further.any(|constraint| cx.env.types.equal(&constraint.arguments, &own.arguments))
        {
            let hint = "put the constraint before the name of the class".to_owned();
            cx.error_with(
                name.span,
                "the context of a method cannot constrain the variable of its class",
                [hint],
            );
        }
        let fixity = top.fixity(name.symbol);
        let sort = Sort::Method(class.clone(), index);
        cx.env.define_value(Value {
            name: cx.own(name.symbol),
            scheme: signature.scheme.clone(),
            fixity,
            sort,
        });
        signatures.insert(name.symbol, signature);
    }
    signatures
}

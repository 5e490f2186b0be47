//! Data types and synonyms.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::signature::TypeScope;
use crate::base::graph;
use crate::base::name::Symbol;
use crate::curry::check::context::Context;
use crate::curry::check::resolve::{MAX_ARITY, TopLevel};
use crate::curry::env::interface::{Constructor, Data, Entity, Sort, Synonym, Value};
use crate::curry::env::types::{Scheme, Type};
use crate::curry::syntax::tree as syntax;

/// The most constructors of one type.
const MAX_CONSTRUCTORS: usize = 50_000;

pub fn open_kinds(cx: &mut Context, count: usize) -> Vec<Type> {
    (0..count).map(|_| cx.env.types.open(0)).collect()
}

/// Makes a type known before its constructors are, and gives the kinds of its parameters.
pub fn announce(cx: &mut Context, written: &syntax::Data) -> Vec<Type> {
    let kinds = open_kinds(cx, written.parameters.len());
    let kind = cx.env.types.function(&kinds, Type::STAR);
    let data =
        Data::new(cx.own(written.name.symbol), kind, kinds.len() as u32, false, Vec::new(), &cx.env.types);
    cx.env.define_entity(data.name, Entity::Data(Rc::new(data)));
    kinds
}

pub fn define(cx: &mut Context, top: &TopLevel, written: &syntax::Data, kinds: &[Type]) -> Rc<Data> {
    if written.constructors.len() > MAX_CONSTRUCTORS {
        cx.error(written.name.span, format!("a type has at most {MAX_CONSTRUCTORS} constructors"));
    }
    let mut scope = TypeScope::of_parameters(cx, written.parameters, kinds);
    let convert = |constructor: &syntax::Constructor| {
        if constructor.fields.len() > MAX_ARITY {
            cx.error(constructor.name.span, format!("a constructor has at most {MAX_ARITY} fields"));
        }
        Constructor {
            name: constructor.name.symbol,
            precedence: top.fixity(constructor.name.symbol).precedence,
            fields: constructor.fields.iter().map(|&field| scope.convert(cx, field, Type::STAR)).collect(),
            labels: constructor.labels.iter().map(|label| label.symbol).collect(),
        }
    };
    let constructors = written.constructors.iter().map(convert).collect();
    let kind = cx.env.types.function(kinds, Type::STAR);
    let data = Data::new(
        cx.own(written.name.symbol),
        kind,
        kinds.len() as u32,
        written.newtype,
        constructors,
        &cx.env.types,
    );
    let data = cx.env.define_data(data, |name| top.fixity(name));
    define_labels(cx, top, written, &data);
    data
}

fn define_labels(cx: &mut Context, top: &TopLevel, written: &syntax::Data, data: &Rc<Data>) {
    let record = data.applied(&mut cx.env.types);
    let mut seen = FxHashMap::default();
    for (constructor, written) in data.constructors.iter().zip(written.constructors) {
        for (label, &field) in written.labels.iter().zip(&constructor.fields) {
            let (first, span) = *seen.entry(label.symbol).or_insert((field, label.span));
            if span == label.span {
                let body = cx.env.types.function(&[record], field);
                let scheme = Scheme { variables: data.parameters, context: Vec::new(), body };
                let name = cx.own(label.symbol);
                let fixity = top.fixity(label.symbol);
                cx.env.define_value(Value { name, scheme, fixity, sort: Sort::Label(data.clone()) });
            } else if !cx.env.types.equal(&[first], &[field]) {
                cx.duplicate(
                    label.span,
                    span,
                    format!("the field `{}` has two different types", label.symbol),
                );
            }
        }
    }
}

/// Defines each synonym after those that it mentions, and gives their kinds.
pub fn define_synonyms(cx: &mut Context, synonyms: &[&syntax::Synonym]) -> Vec<Type> {
    let positions: FxHashMap<Symbol, usize> =
        synonyms.iter().enumerate().map(|(index, synonym)| (synonym.name.symbol, index)).collect();
    let edges: Vec<Vec<usize>> = synonyms.iter().map(|synonym| mentioned(cx, synonym, &positions)).collect();
    let mut all_kinds = Vec::new();
    for group in graph::components(&edges) {
        let cyclic = graph::is_cyclic(&group, &edges);
        if cyclic {
            let name = synonyms[group[0]].name;
            let hint = "a recursive type needs `data` or `newtype`".to_owned();
            cx.error_with(
                name.span,
                format!("the synonym `{}` is defined in terms of itself", name.symbol),
                [hint],
            );
        }
        for written in group.into_iter().map(|index| synonyms[index]) {
            let kinds = open_kinds(cx, written.parameters.len());
            let result = cx.env.types.open(0);
            let mut scope = TypeScope::of_parameters(cx, written.parameters, &kinds);
            let body = if cyclic { Type::UNKNOWN } else { scope.convert(cx, written.body, result) };
            let synonym =
                Synonym { kind: cx.env.types.function(&kinds, result), parameters: kinds.len() as u32, body };
            all_kinds.push(synonym.kind);
            cx.env.define_entity(cx.own(written.name.symbol), Entity::Synonym(Rc::new(synonym)));
        }
    }
    all_kinds
}

fn mentioned(cx: &Context, synonym: &syntax::Synonym, positions: &FxHashMap<Symbol, usize>) -> Vec<usize> {
    let mut found = Vec::new();
    let mut work = vec![synonym.body];
    while let Some(syntax::Type { head, arguments, .. }) = work.pop() {
        let is_own = match head.qualifier {
            Some(qualifier) => qualifier == cx.scope.module,
            None => synonym.parameters.iter().all(|parameter| parameter.symbol != head.base),
        };
        found.extend(positions.get(&head.base).filter(|_| is_own));
        work.extend(arguments);
    }
    found
}

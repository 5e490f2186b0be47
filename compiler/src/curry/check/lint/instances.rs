//! Warnings about instance declarations.

use std::collections::BTreeMap;

use super::{check_context, unportable, written};
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::resolve::is_reachable;
use crate::curry::env::interface::{Class, Instance};
use crate::curry::env::types::{Node, Store, Type};
use crate::curry::syntax::Warnings;
use crate::curry::syntax::tree::{Ident, Signature};

/// `variables` are the names of the instance's type variables.
pub fn check_instance(
    cx: &mut Context,
    head: &Signature,
    variables: &[Symbol],
    instance: &Instance,
    class: &Class,
) {
    check_context(cx, head.context, &instance.context);
    if cx.warns(Warnings::PORTABILITY) {
        check_coverage(cx, head.body.span, variables, instance, class);
        check_termination(cx, head, variables, instance);
    }
    if cx.warns(Warnings::ORPHAN_INSTANCES) {
        check_is_no_orphan(cx, head.body.span, instance);
    }
}

pub fn check_method_is_visible(cx: &mut Context, method: Ident, class: &Class) {
    let Ident { symbol, span } = method;
    if cx.warns(Warnings::PORTABILITY) && !is_reachable(cx, Name { base: symbol, ..class.name }) {
        let fault = format!("this instance defines the hidden method `{symbol}`");
        let hint = format!("`{}` must export it, and this module import it", class.name.module);
        unportable(cx, span, &fault, hint);
    }
}

/// cvm lets the context of an instance determine variables too. Others look only at its head.
fn check_coverage(cx: &mut Context, span: Span, variables: &[Symbol], instance: &Instance, class: &Class) {
    for dependency in &class.dependencies {
        let (from, to) = dependency.sides(&instance.head.arguments);
        let [from, to] = [from, to].map(|side| Census::of(&cx.env.types, &side));
        if let Some(&position) = to.variables.keys().find(|position| !from.variables.contains_key(position)) {
            let fault = format!("this instance does not cover a dependency of `{}`", class.name.base);
            let name = variables[position as usize];
            let hint = format!("`{name}` occurs in a determined type, but not in those that determine it");
            return unportable(cx, span, &fault, hint);
        }
    }
}

/// The search for an instance surely ends if each constraint of the context is smaller than the head,
/// whatever the variables stand for. These are Paterson's conditions.
fn check_termination(cx: &mut Context, head: &Signature, variables: &[Symbol], instance: &Instance) {
    let whole = Census::of(&cx.env.types, &instance.head.arguments);
    for (constraint, source) in instance.context.iter().zip(head.context) {
        let part = Census::of(&cx.env.types, &constraint.arguments);
        let in_head = |position| whole.variables.get(position).copied().unwrap_or(0);
        let multiplied = part.variables.iter().find(|&(position, &count)| count > in_head(position));
        let cause = match multiplied {
            Some((&position, _)) => format!("mentions `{}` more often than", variables[position as usize]),
            None if part.size >= whole.size => "is no smaller than".to_owned(),
            None => continue,
        };
        let hint = format!("`{}` {cause} `{}`", written(cx, source.span), written(cx, head.body.span));
        unportable(cx, source.span, "the search for this instance need not terminate", hint);
    }
}

fn check_is_no_orphan(cx: &mut Context, span: Span, instance: &Instance) {
    let class = instance.head.class;
    let types = Census::of(&cx.env.types, &instance.head.arguments).names;
    if types.iter().chain([&class]).all(|name| name.module != cx.scope.module) {
        let message = format!(
            "the instance `{}` is an orphan: this module declares neither its class nor a type in it",
            written(cx, span)
        );
        cx.warn(Warnings::ORPHAN_INSTANCES, span, message, None);
    }
}

/// What some types consist of, once their synonyms are written out.
#[derive(Default)]
struct Census {
    /// The number of all occurrences of type constructors and variables.
    size: u64,
    /// How often each variable occurs, by its position.
    variables: BTreeMap<u32, u64>,
    names: Vec<Name>,
}

impl Census {
    fn of(store: &Store, types: &[Type]) -> Self {
        fn add<K: Ord>(counts: &mut BTreeMap<K, u64>, key: K, count: u64) {
            let total = counts.entry(key).or_default();
            *total = total.saturating_add(count);
        }
        let mut census = Census::default();
        let mut pending = BTreeMap::new();
        types.iter().for_each(|&root| add(&mut pending, root, 1));
        // A type is newer than its parts, so taking the newest first visits a shared part once.
        while let Some((newest, count)) = pending.pop_last() {
            match store.node(newest) {
                Node::Apply(function, argument) => {
                    add(&mut pending, function, count);
                    add(&mut pending, argument, count);
                    continue;
                }
                Node::Bound(position) => add(&mut census.variables, position, count),
                Node::Named(name) => census.names.push(name),
                _ => {}
            }
            census.size = census.size.saturating_add(count);
        }
        census
    }
}

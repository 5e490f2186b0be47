//! Warnings about exports and imports.

use rustc_hash::FxHashMap;

use super::unportable;
use crate::curry::check::context::Context;
use crate::curry::check::resolve::Found;
use crate::curry::env::interface::{Entity, Namespace, Sort};
use crate::curry::syntax::tree::{Export, Header, Ident, Item, Members, Path};
use crate::curry::syntax::{Warnings, prefix_form};

pub fn check_exports(cx: &mut Context, header: &Header) {
    if !cx.warns(Warnings::PORTABILITY) {
        return;
    }
    for export in header.exports.iter().flatten() {
        match export {
            Export::Item(Item { path, members: Members::Unmentioned }) => check_is_no_label(cx, *path),
            Export::Item(Item { path, .. }) => check_is_no_synonym(cx, *path),
            Export::Module(_) => {}
        }
    }
}

fn check_is_no_label(cx: &mut Context, path: Path) {
    if let Found::One(name) = cx.search(Namespace::Values, path)
        && let Some(value) = cx.env.value_named(name)
        && let Sort::Label(data) = &value.sort
    {
        let hint = format!("write `{} ({})`", data.name.base, prefix_form(name.base));
        unportable(cx, path.span, &format!("the label `{path}` is exported without its type"), hint);
    }
}

fn check_is_no_synonym(cx: &mut Context, path: Path) {
    if let Found::One(name) = cx.search(Namespace::Types, path)
        && let Some(Entity::Synonym(_)) = cx.env.entity(name)
    {
        let fault = format!("the synonym `{path}` is exported with a list of constructors");
        unportable(cx, path.span, &fault, format!("write just `{path}`"));
    }
}

/// Warns of an alias that is also the qualifier of another module.
pub fn check_aliases(cx: &mut Context, header: &Header) {
    if !cx.warns(Warnings::CLASHING_ALIASES) {
        return;
    }
    let plain = header.imports.iter().filter(|import| import.alias.is_none());
    let plain = plain.map(|import| import.module.symbol).chain([cx.scope.module]);
    let mut owners: FxHashMap<_, _> = plain.map(|module| (module, module)).collect();
    for import in &header.imports {
        let Some(alias) = import.alias else { continue };
        let Ident { symbol: module, span } = import.module;
        let owner = *owners.entry(alias).or_insert(module);
        if owner != module {
            let other = if owner == cx.scope.module { "this module".into() } else { format!("`{owner}`") };
            let message = format!("the alias `{alias}` of `{module}` also names {other}");
            cx.warn(Warnings::CLASHING_ALIASES, span, message, None);
        }
    }
}

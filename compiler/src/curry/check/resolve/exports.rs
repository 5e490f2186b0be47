//! Export lists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contracts::is_made_for_contracts;
use super::imports::{chosen_members, refuse_lone_constructor};
use super::scope::Found;
use crate::base::name::Name;
use crate::curry::check::context::Context;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::tree::{Export, Ident, Item, Members};

type Exported = Vec<(Namespace, Name)>;

/// What the module exports; without a list, all that it declares.
pub fn exports(cx: &mut Context, list: Option<&[Export]>) -> FxHashSet<(Namespace, Name)> {
    let Some(list) = list else { return own(cx).into_iter().collect() };
    let mut exported = FxHashMap::default();
    for export in list {
        let (names, span) = match export {
            Export::Item(item) => (item_names(cx, item), item.path.span),
            Export::Module(module) => (module_names(cx, *module), module.span),
        };
        for (namespace, name) in names {
            let first = *exported.entry((namespace, name.base)).or_insert(name);
            if first != name {
                cx.error(span, format!("both `{first}` and `{name}` are exported as `{}`", name.base));
            }
        }
    }
    exported.into_iter().map(|((namespace, _), name)| (namespace, name)).collect()
}

fn own(cx: &Context) -> Exported {
    let names = |namespace| cx.scope.own_names(namespace).map(move |name| (namespace, name));
    let is_written = |name: &Name| !is_made_for_contracts(name.base);
    Namespace::BOTH.into_iter().flat_map(names).filter(|(_, name)| is_written(name)).collect()
}

fn module_names(cx: &mut Context, module: Ident) -> Exported {
    let scope = &cx.scope;
    let mut known = module.symbol == scope.module;
    let mut names = if known { own(cx) } else { Vec::new() };
    for import in scope.imports.iter().filter(|import| [import.alias, import.module].contains(&module.symbol))
    {
        known = true;
        let Some(interface) = cx.env.interface(import.module) else { continue };
        for namespace in Namespace::BOTH {
            let is_visible = |name: &Name| {
                scope.admits(import, namespace, None, name.base)
                    && !scope.own[namespace as usize].contains(&name.base)
            };
            names.extend(interface.exports(namespace).filter(is_visible).map(|name| (namespace, name)));
        }
    }
    if !known {
        cx.error(module.span, format!("the module `{}` is exported but not imported", module.symbol));
    }
    names
}

fn item_names(cx: &mut Context, item: &Item) -> Exported {
    let path = item.path;
    let mut names = Vec::new();
    let is_bare = matches!(item.members, Members::Unmentioned);
    let is_type = !is_bare || !matches!(cx.search(Namespace::Types, path), Found::Nothing);
    // `T` alone leaves the type abstract even if a constructor has the same name.
    let is_function = matches!(cx.search(Namespace::Values, path), Found::One(_)) && !cx.is_constructor(path);
    if (!is_type || (is_bare && is_function))
        && let Some(name) = cx.lookup(Namespace::Values, path, "name")
    {
        refuse_lone_constructor(cx, name, path.span);
        names.push((Namespace::Values, name));
    }
    if is_type && let Some(parent) = cx.lookup(Namespace::Types, path, "type") {
        let mut members = cx.env.entity(parent).map(|entity| entity.members()).unwrap_or_default();
        members.retain(|&base| is_reachable(cx, Name { base, ..parent }));
        names.push((Namespace::Types, parent));
        let members = chosen_members(cx, item, parent, members).into_iter();
        names.extend(members.map(|base| (Namespace::Values, Name { base, ..parent })));
    }
    names
}

/// Whether a value is in scope under any name.
pub fn is_reachable(cx: &Context, name: Name) -> bool {
    name.module == cx.scope.module
        || cx.scope.imports.iter().any(|import| {
            let exported =
                cx.env.interface(import.module).and_then(|found| found.export(Namespace::Values, name.base));
            exported == Some(name)
                && cx.scope.admits(import, Namespace::Values, Some(import.alias), name.base)
        })
}

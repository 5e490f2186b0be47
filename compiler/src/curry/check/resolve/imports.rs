//! Import declarations.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::scope::{Import, Names};
use crate::base::dialect::Dialect;
use crate::base::known::KNOWN;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::notes::Subject;
use crate::curry::env::interface::{Interface, Namespace, Sort, Value};
use crate::curry::syntax::tree::{self as syntax, Item, Members};
use crate::curry::syntax::{Extensions, prefix_form};

/// The module that an import of `written` loads.
pub fn imported_module(written: Symbol, dialect: Dialect) -> Symbol {
    if written == KNOWN.prelude && dialect == Dialect::Report { KNOWN.report_prelude } else { written }
}

pub fn import_all(cx: &mut Context, imports: &[syntax::Import]) {
    let names_prelude = imports.iter().any(|import| import.module.symbol == KNOWN.prelude);
    if !names_prelude && cx.scope.module != KNOWN.prelude && !cx.has(Extensions::NO_IMPLICIT_PRELUDE) {
        cx.scope.import(KNOWN.prelude);
    }
    for import in imports {
        let module = imported_module(import.module.symbol, cx.scope.settings.dialect);
        let alias = import.alias.unwrap_or(import.module.symbol);
        let Some(interface) = cx.env.interface(module).cloned() else {
            if cx.notes.is_none() {
                cx.error(import.module.span, format!("unknown module `{module}`"));
            }
            cx.scope.imports.push(missing_import(import, module, alias));
            continue;
        };
        cx.mention(import.module.span, Subject::Module(module));
        let mut listed = Names::default();
        for item in import.items.iter().flatten() {
            list_item(cx, &interface, item, import.hiding, &mut listed);
        }
        let hiding = import.hiding || import.items.is_none();
        cx.scope.imports.push(Import { module, alias, qualified: import.qualified, hiding, listed });
    }
}

/// What the import of a module that is not there could bring in.
fn missing_import(import: &syntax::Import, module: Symbol, alias: Symbol) -> Import {
    let mut names = FxHashSet::default();
    let mut is_open = import.hiding || import.items.is_none();
    for item in import.items.iter().flatten() {
        names.insert(item.path.base);
        match &item.members {
            Members::Unmentioned => {}
            Members::All => is_open = true,
            Members::Listed(members) => names.extend(members.iter().map(|member| member.symbol)),
        }
    }
    let listed = if is_open { Names::default() } else { [names.clone(), names] };
    Import { module, alias, qualified: import.qualified, hiding: is_open, listed }
}

fn list_item(cx: &mut Context, interface: &Interface, item: &Item, hiding: bool, listed: &mut Names) {
    let base = item.path.base;
    let exported_type = interface.export(Namespace::Types, base);
    let exported_value = interface.export(Namespace::Values, base);
    // `T` alone imports the type without a constructor of the same name, but hides both.
    let is_constructor = |value: Rc<Value>| matches!(value.sort, Sort::Constructor(..));
    let is_abstract = !hiding
        && exported_type.is_some()
        && exported_value.and_then(|name| cx.env.value_named(name)).is_some_and(is_constructor);
    let is_value = exported_value.is_some() && matches!(item.members, Members::Unmentioned) && !is_abstract;
    listed[Namespace::Values as usize].extend(is_value.then_some(base));
    if let Some(name) = exported_value.filter(|_| is_value) {
        cx.mention_value(item.path.span, name);
    }
    if let Some(name) = exported_value.filter(|_| is_value && !hiding) {
        refuse_lone_constructor(cx, name, item.path.span);
    }
    let Some(parent) = exported_type else {
        // Hiding what is not there is harmless, and lets one source fit several versions of a library.
        if !is_value && !hiding && !cx.gaps.names.contains(&base) {
            let exports = Namespace::BOTH.into_iter().flat_map(|namespace| interface.exports(namespace));
            let hint = super::suggest::near_spellings(base, exports.map(|name| name.base));
            cx.error_with(item.path.span, format!("`{}` does not export `{base}`", interface.name()), hint);
        }
        return;
    };
    cx.mention(item.path.span, Subject::Global(Namespace::Types, parent));
    listed[Namespace::Types as usize].insert(base);
    let mut members = cx.env.entity(parent).map(|entity| entity.members()).unwrap_or_default();
    members.retain(|&base| {
        let offered =
            interface.export(Namespace::Values, base).or_else(|| interface.implied_constructor(base));
        offered == Some(Name { base, ..parent })
    });
    listed[Namespace::Values as usize].extend(chosen_members(cx, item, parent, members));
}

/// A list of imports or exports names a constructor only after its type.
pub(super) fn refuse_lone_constructor(cx: &mut Context, name: Name, span: Span) {
    if let Some(value) = cx.env.value_named(name)
        && let Sort::Constructor(data, _) = &value.sort
    {
        let hint = format!("write `{} ({})`", data.name.base, prefix_form(name.base));
        cx.error_with(span, format!("the constructor `{}` is listed without its type", name.base), [hint]);
    }
}

/// Those of the `available` members of a type or class that an item of a list asks for.
pub(super) fn chosen_members(
    cx: &mut Context,
    item: &Item,
    parent: Name,
    available: Vec<Symbol>,
) -> Vec<Symbol> {
    match &item.members {
        Members::Unmentioned => Vec::new(),
        Members::All => available,
        Members::Listed(members) => {
            let (known, unknown): (Vec<_>, Vec<_>) =
                members.iter().partition(|member| available.contains(&member.symbol));
            for syntax::Ident { symbol, span } in unknown {
                cx.error(
                    span,
                    format!("`{}` has no visible constructor, label or method `{symbol}`", item.path),
                );
            }
            for member in members.iter().filter(|member| available.contains(&member.symbol)) {
                cx.mention_value(member.span, Name { base: member.symbol, ..parent });
            }
            known.into_iter().map(|member: syntax::Ident| member.symbol).collect()
        }
    }
}

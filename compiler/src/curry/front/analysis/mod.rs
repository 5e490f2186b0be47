//! Checks a module as far as it can be checked, whatever is wrong with it, and keeps what an editor asks for.

mod comments;
mod definitions;
mod index;
mod module;

pub use module::{
    Cause, Definition, Global, Import, Kind, MissingRules, Module, Occurrence, Target, Unknown,
};

use std::sync::Arc;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use self::index::Index;
use super::module::{interfaces_of, summarise, uses_classes};
use super::{Dialect, Header, Interface, Options, Scope};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::{Source, Span};
use crate::curry::check::context::{Context, in_source_order};
use crate::curry::check::declare::declare;
use crate::curry::check::gaps::Gaps;
use crate::curry::check::infer::Checker;
use crate::curry::check::lint;
use crate::curry::check::resolve::{self, Resolver, TopLevel};
use crate::curry::desugar::Lowering;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::{Code, Outline, Settings};

pub(crate) fn salvage_header(source: &Source, dialect: Dialect) -> Header {
    summarise(&Code::salvage(source, Settings::new(dialect)).0.salvage_header(), dialect)
}

/// `interfaces` are those of the modules that it imports, directly or not, as far as they were found; the caller
/// reports the others. `lost_by_imports` are the names that syntax errors may have taken from them.
pub(crate) fn analyse_module(
    source: &Arc<Source>,
    options: &Options,
    interfaces: &[Interface],
    lost_by_imports: &[&str],
) -> Module {
    let given = Settings { warnings: options.warnings.unwrap_or_default(), ..Settings::new(options.dialect) };
    let arena = Bump::new();
    let (code, mut diagnostics) = Code::salvage(source, given);
    let unnamed = Symbol::new(&options.name.as_str().replace(char::is_whitespace, "_"));
    let (module, outline, syntax_errors) = code.salvage_module(unnamed, &arena);
    diagnostics.extend(syntax_errors);
    let header = summarise(&module.header, options.dialect);
    let name = header.name.map_or(unnamed, |(name, _)| name);
    let cx = &mut Context::new(source, Scope::empty(name, code.settings), interfaces, options.library);
    cx.may_predate_classes = !module.declarations.iter().any(uses_classes);
    cx.env.admits_unknown_types = true;
    cx.notes = Some(Box::default());
    cx.gaps = gaps_of(&code, &outline);
    let mut lost: Vec<String> = cx.gaps.names.iter().map(Symbol::to_string).collect();
    lost.sort_unstable();
    cx.gaps.names.extend(lost_by_imports.iter().map(|name| Symbol::new(name)));

    resolve::import_all(cx, &module.header.imports);
    let mut top = TopLevel::declare(cx, &arena, module.declarations);
    let mut declared = declare(cx, &mut top);
    let exports = resolve::exports(cx, module.header.exports.as_deref());
    let program = Resolver::new(cx, &arena).module(&top.values, std::mem::take(&mut declared.methods));
    let typing = Checker::new(cx, &program.variables).module(&program, &declared);
    lint::check_module(cx, &code, &module, &program, &typing);
    Lowering::new(cx, &program.variables, &typing).announce_all(&program);

    let imports: Vec<Symbol> = header.imports.iter().map(|&(module, _)| module).collect();
    let is_public = |name| exports.contains(&(Namespace::Values, name));
    let [interface, _] = interfaces_of(cx, &declared, &exports, is_public);
    let interface = String::from_utf8_lossy(interface.finish(&imports).as_bytes()).into_owned();
    let found = std::mem::take(&mut cx.errors).into_iter().chain(std::mem::take(&mut cx.warnings));
    diagnostics.extend(found.filter(|found| !lies_in(found, &outline.broken, source)));

    let notes = cx.notes.take().unwrap_or_default();
    let mut index = Index::new(&code, &outline, &program.variables, &notes);
    let definitions = index.definitions(cx, &top);
    let mut exports: Vec<_> =
        exports.into_iter().map(|(namespace, name)| index.global(namespace, name)).collect();
    exports.sort();
    Module {
        name: name.to_string(),
        path: None,
        source: source.clone(),
        dialect: options.dialect,
        diagnostics: in_source_order(diagnostics),
        interface,
        header: header.name.map(|(_, span)| span),
        header_end: outline.header_end,
        body: outline.body,
        imports: cx.scope.imports.iter().map(Import::of).collect(),
        exports,
        occurrences: index.occurrences(),
        positions: definitions.iter().map(|definition| definition.target.clone()).zip(0..).collect(),
        definitions,
        causes: index.causes(),
        unknown: index.unknown(),
        missing: notes.missing,
        broken: outline.broken,
        lost,
    }
}

fn gaps_of(code: &Code, outline: &Outline) -> Gaps {
    let mut gaps = Gaps::default();
    for &span in &outline.lost {
        let names: FxHashSet<Symbol> = code.names_in(span).into_iter().collect();
        match code.text()[span.range()].split_whitespace().next() {
            Some("import") => gaps.has_unreadable_import = true,
            Some("instance") => gaps.in_instances.extend(names),
            _ => gaps.names.extend(names),
        }
    }
    gaps
}

fn lies_in(diagnostic: &Diagnostic, parts: &[Span], source: &Source) -> bool {
    let Some(place) = diagnostic.decoded_spans().next() else { return false };
    let last = source.text().len().saturating_sub(1);
    parts.iter().any(|part| part.range().contains(&place.start.min(last)))
}

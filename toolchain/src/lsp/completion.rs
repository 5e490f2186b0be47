//! Completion of names, with their types, and of the modules after `import`.

use std::collections::{BTreeSet, HashSet};

use compiler::Analysis;
use compiler::analysis::{Definition, Kind, Module, Target, continues_name, is_literate, is_symbol};
use compiler::source::Span;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, CompletionResponse,
    CompletionTextEdit, Documentation, TextEdit,
};

use super::workspace::Workspace;
use super::{Answer, places};

/// With more names than this, the editor is told to ask again at the next key.
const MOST_ITEMS: usize = 500;

pub fn complete(workspace: &mut Workspace, params: CompletionParams) -> Answer<Option<CompletionResponse>> {
    let Some((analysis, offset)) = workspace.cursor(&params.text_document_position) else { return Ok(None) };
    let source = &analysis.main().source;
    let mut line = places::line_before(source, offset);
    if is_literate(source) {
        line = line.strip_prefix('>').unwrap_or(line);
    }
    let (before, word) = line.split_at(line.trim_end_matches(|c| continues_name(c) || c == '.').len());
    let is_comment = before.split_whitespace().any(|part| part.starts_with("--"));
    let mut items = match before.split_whitespace().collect::<Vec<_>>()[..] {
        ["import"] | ["import", "qualified"] => modules(workspace, &analysis, word, offset),
        _ if is_comment && before.matches('"').count() % 2 == 0 => Vec::new(),
        _ => names(&analysis, word, offset),
    };
    let is_incomplete = items.len() > MOST_ITEMS;
    items.truncate(MOST_ITEMS);
    Ok(Some(CompletionResponse::List(CompletionList { is_incomplete, items })))
}

fn names(analysis: &Analysis, word: &str, offset: u32) -> Vec<CompletionItem> {
    let (qualifier, start) = split_qualifier(analysis.main(), word);
    let fits = |name: &str| {
        let starts_so = name.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        starts_so && !name.starts_with(is_symbol)
    };
    // The word that is being typed may itself have become a definition.
    let is_typed =
        |home: &Module, found: &Definition| home.name == analysis.main().name && found.span.touches(offset);
    let visible = visible(analysis, offset, qualifier, &fits).filter(|(home, found)| !is_typed(home, found));
    let items = visible.take(MOST_ITEMS + 1).enumerate().map(|(rank, (home, definition))| CompletionItem {
        label: definition.name.clone(),
        kind: Some(match definition.kind {
            Kind::Function => CompletionItemKind::FUNCTION,
            Kind::Variable => CompletionItemKind::VARIABLE,
            Kind::Constructor => CompletionItemKind::CONSTRUCTOR,
            Kind::Label => CompletionItemKind::FIELD,
            Kind::Method => CompletionItemKind::METHOD,
            Kind::Type => CompletionItemKind::STRUCT,
            Kind::Class => CompletionItemKind::INTERFACE,
        }),
        detail: definition.type_text().or(definition.declaration.lines().next()).map(str::to_owned),
        documentation: home.documentation(definition).map(Documentation::String),
        sort_text: Some(format!("{rank:04}")),
        ..CompletionItem::default()
    });
    items.collect()
}

/// A dot after anything but the name of a module is a composition.
pub fn split_qualifier<'w>(module: &Module, word: &'w str) -> (Option<&'w str>, &'w str) {
    let Some((mut qualifier, base)) = word.rsplit_once('.') else { return (None, word) };
    while qualifier != module.name && module.imports.iter().all(|import| import.alias != qualifier) {
        let Some((_, shorter)) = qualifier.split_once('.') else { return (None, base) };
        qualifier = shorter;
    }
    (Some(qualifier), base)
}

/// What can be named at `offset` with `qualifier`, or with none, the nearest first and without what is hidden.
pub fn visible<'a>(
    analysis: &'a Analysis,
    offset: u32,
    qualifier: Option<&'a str>,
    fits: &'a dyn Fn(&str) -> bool,
) -> impl Iterator<Item = (&'a Module, &'a Definition)> {
    let main = analysis.main();
    let locals = main.locals_at(offset).into_iter().filter(move |_| qualifier.is_none());
    let sees_own = qualifier.is_none_or(|qualifier| qualifier == main.name);
    let own =
        main.definitions.iter().filter(move |each| sees_own && matches!(each.target, Target::Global(_)));
    let own = locals.chain(own).filter(move |each| fits(&each.name)).map(move |each| (main, each));
    let imported = main.imports.iter().flat_map(move |import| {
        let exports = analysis.module(&import.module).into_iter().flat_map(|module| &module.exports);
        exports.filter(move |export| fits(&export.name) && import.admits(qualifier, export))
    });
    let imported =
        imported.filter_map(move |export| analysis.definition(main, &Target::Global(export.clone())));
    let mut seen = HashSet::new();
    own.chain(imported)
        .filter(move |(_, each)| seen.insert((&each.name, matches!(each.kind, Kind::Type | Kind::Class))))
}

fn modules(workspace: &Workspace, analysis: &Analysis, start: &str, offset: u32) -> Vec<CompletionItem> {
    let mut names: BTreeSet<String> = analysis.library_modules().map(str::to_owned).collect();
    names.extend(workspace.importable(analysis.main()).into_keys());
    let range =
        places::range(&analysis.main().source, Span { start: offset - start.len() as u32, end: offset });
    let item = |name: String| CompletionItem {
        kind: Some(CompletionItemKind::MODULE),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, name.clone()))),
        label: name,
        ..CompletionItem::default()
    };
    names.into_iter().filter(|name| name.starts_with(start)).map(item).collect()
}

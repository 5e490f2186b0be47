//! The top-level names of a document, and of the whole workspace.

#![allow(deprecated, reason = "the protocol crate's symbols have such a field, which must be given")]

use compiler::analysis::{Definition, Kind, Module};
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
    Uri, WorkspaceSymbolParams, WorkspaceSymbolResponse,
};

use super::workspace::Workspace;
use super::{Answer, places};

const MOST_FOUND: usize = 1000;

/// With constructors, labels and methods under their types and classes.
pub fn tree(
    workspace: &mut Workspace,
    params: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    let Some(analysis) = workspace.analysis(&params.text_document.uri) else { return Ok(None) };
    let module = analysis.main();
    let mut symbols: Vec<DocumentSymbol> = Vec::new();
    for definition in top_level(module) {
        let symbol = DocumentSymbol {
            name: definition.name.clone(),
            detail: definition.type_text().map(str::to_owned),
            kind: kind(definition),
            tags: None,
            deprecated: None,
            range: places::range(&module.source, definition.extent),
            selection_range: places::range(&module.source, definition.span),
            children: None,
        };
        match symbols.last_mut() {
            Some(parent)
                if matches!(definition.kind, Kind::Constructor | Kind::Label | Kind::Method)
                    && symbol.range.end <= parent.range.end =>
            {
                parent.children.get_or_insert_default().push(symbol)
            }
            _ => symbols.push(symbol),
        }
    }
    Ok(Some(DocumentSymbolResponse::Nested(symbols)))
}

pub fn list(
    workspace: &mut Workspace,
    params: DocumentSymbolParams,
) -> Answer<Option<DocumentSymbolResponse>> {
    let uri = params.text_document.uri;
    Ok(workspace.analysis(&uri).map(|analysis| {
        let module = analysis.main();
        DocumentSymbolResponse::Flat(
            top_level(module).map(|each| information(module, each, uri.clone())).collect(),
        )
    }))
}

/// The names that have the letters of the query in its order, the closest first.
pub fn search(
    workspace: &mut Workspace,
    params: WorkspaceSymbolParams,
) -> Answer<Option<WorkspaceSymbolResponse>> {
    let query = params.query.to_lowercase();
    let analyses = workspace.analyses(&workspace.files());
    let mut found = Vec::new();
    for (file, analysis) in &analyses {
        for definition in top_level(analysis.main()) {
            let name = definition.name.to_lowercase();
            let mut letters = name.chars();
            if query.chars().all(|wanted| letters.any(|letter| letter == wanted)) {
                found.push(((!name.contains(&query), name.len()), file, analysis.main(), definition));
            }
        }
    }
    found.sort_by_key(|&(rank, ..)| rank);
    found.truncate(MOST_FOUND);
    let symbols =
        found.into_iter().map(|(_, file, module, each)| information(module, each, workspace.uri(file)));
    Ok(Some(WorkspaceSymbolResponse::Flat(symbols.collect())))
}

fn top_level(module: &Module) -> impl Iterator<Item = &Definition> {
    module.definitions.iter().filter(|definition| definition.kind != Kind::Variable)
}

fn information(module: &Module, definition: &Definition, uri: Uri) -> SymbolInformation {
    SymbolInformation {
        name: definition.name.clone(),
        kind: kind(definition),
        tags: None,
        deprecated: None,
        location: Location::new(uri, places::range(&module.source, definition.span)),
        container_name: Some(module.name.clone()),
    }
}

fn kind(definition: &Definition) -> SymbolKind {
    match definition.kind {
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Variable => SymbolKind::VARIABLE,
        Kind::Constructor => SymbolKind::CONSTRUCTOR,
        Kind::Label => SymbolKind::FIELD,
        Kind::Method => SymbolKind::METHOD,
        Kind::Type => SymbolKind::STRUCT,
        Kind::Class => SymbolKind::INTERFACE,
    }
}

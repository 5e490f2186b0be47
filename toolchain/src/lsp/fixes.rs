//! Quick fixes: a near spelling, an import, missing rules and a signature.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use compiler::Analysis;
use compiler::analysis::{Kind, Module, Unknown, spellings_in};
use compiler::source::Span;
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, TextEdit, WorkspaceEdit};

use super::navigation::mentions;
use super::workspace::Workspace;
use super::{Answer, diagnostics, places};

struct Fix {
    title: String,
    /// The place of what it mends.
    fault: Span,
    replaced: Span,
    text: String,
}

impl Fix {
    fn inserting(title: String, fault: Span, at: u32, text: String) -> Self {
        Fix { title, fault, replaced: Span { start: at, end: at }, text }
    }
}

pub fn offer(workspace: &mut Workspace, params: CodeActionParams) -> Answer<Option<CodeActionResponse>> {
    let uri = params.text_document.uri;
    let wants_fixes = params.context.only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
    let Some(analysis) = workspace.analysis(&uri).filter(|_| wants_fixes) else { return Ok(None) };
    let module = analysis.main();
    let source = &module.source;
    let lines = params.range.start.line..=params.range.end.line;
    let is_near = |span: Span| lines.contains(&(source.line_of(span.start) - 1));

    let mut fixes = Vec::new();
    for unknown in module.unknown.iter().filter(|unknown| is_near(unknown.span)) {
        fixes.extend(imports(workspace, &analysis, unknown));
    }
    let local = spellings(module).chain(missing_rules(module)).chain(signatures(module));
    fixes.extend(local.filter(|fix| is_near(fix.fault)));
    let mut seen = BTreeSet::new();
    fixes.retain(|fix| seen.insert((fix.replaced, fix.text.clone())));

    let line_end = if workspace.text(&places::path_of(&uri)).contains("\r\n") { "\r\n" } else { "\n" };
    let action = |fix: Fix| {
        let edit = TextEdit::new(places::range(source, fix.replaced), fix.text.replace('\n', line_end));
        let mended =
            module.diagnostics.iter().filter(|each| place_of(each).is_some_and(|at| at.end == fix.fault.end));
        CodeAction {
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(mended.map(|each| diagnostics::in_place(each, source, &uri)).collect()),
            edit: Some(WorkspaceEdit::new(HashMap::from([(uri.clone(), vec![edit])]))),
            ..CodeAction::default()
        }
    };
    Ok(Some(fixes.into_iter().map(|fix| action(fix).into()).collect()))
}

fn place_of(diagnostic: &compiler::Diagnostic) -> Option<Span> {
    diagnostic.decoded_spans().next().map(|place| Span::new(place.start, place.end))
}

fn spellings(module: &Module) -> impl Iterator<Item = Fix> {
    let placed = module.diagnostics.iter().filter_map(|each| Some((place_of(each)?, &each.hints)));
    placed.flat_map(|(fault, hints)| {
        // A qualifier, parentheses and backquotes stay.
        let name = module
            .unknown
            .iter()
            .map(|unknown| unknown.span)
            .find(|name| fault.to(*name) == fault && fault.start <= name.start);
        let replaced = name.unwrap_or(fault);
        let names = hints.iter().flat_map(|hint| spellings_in(hint));
        names.map(move |name| Fix {
            title: format!("Change to `{name}`"),
            fault,
            replaced,
            text: name.to_owned(),
        })
    })
}

fn signatures(module: &Module) -> impl Iterator<Item = Fix> {
    let functions = module.definitions.iter().filter(|each| each.kind == Kind::Function);
    let unsigned = functions.filter(|each| each.signature.is_none() && !each.is_incomplete);
    unsigned.filter(|each| !module.lost.contains(&each.name)).map(|function| {
        let text = format!("{}\n{}", function.declaration, indentation(module, function.extent.start));
        let title = format!("Add the signature `{}`", function.declaration);
        Fix::inserting(title, function.span, function.extent.start, text)
    })
}

fn missing_rules(module: &Module) -> impl Iterator<Item = Fix> {
    module.missing.iter().filter_map(|missing| {
        let Span { start, mut end } = missing.last_rule;
        let rest = places::line_after(&module.source, end);
        if rest.trim_start().starts_with([';', '}'])
            || module.broken.iter().any(|part| part.range().contains(&(start as usize)))
        {
            return None;
        }
        if rest.trim_start().starts_with("--") {
            end += rest.len() as u32;
        }
        let margin = indentation(module, start);
        let text = missing.rules.iter().map(|rule| format!("\n{margin}{rule}")).collect();
        let title = match &missing.rules[..] {
            [only] => format!("Add the missing rule `{only}`"),
            several => format!("Add {} missing rules", several.len()),
        };
        Some(Fix::inserting(title, missing.at, end, text))
    })
}

/// What puts a new line's text in the column of `offset`. It keeps tabs, and the `>` of a literate file.
fn indentation(module: &Module, offset: u32) -> String {
    let before = places::line_before(&module.source, offset).char_indices();
    before.map(|(at, c)| if c == '\t' || (at, c) == (0, '>') { c } else { ' ' }).collect()
}

fn imports(workspace: &mut Workspace, analysis: &Analysis, unknown: &Unknown) -> Vec<Fix> {
    let module = analysis.main();
    let name = &module.text()[unknown.span.range()];
    let mut candidates: BTreeMap<_, _> =
        workspace.importable(module).into_iter().map(|(name, file)| (file, name)).collect();
    candidates.retain(|file, _| mentions(&workspace.text(file), name));
    let analyses = workspace.analyses(&candidates.keys().cloned().collect());
    let own = analyses.iter().filter(|(file, other)| {
        let exports_it =
            other.main().exports.iter().any(|each| each.name == name && each.is_type == unknown.is_type);
        exports_it
            && other.main().name == candidates[*file]
            && other.imported().all(|each| each.name != module.name)
    });
    let mut library = analysis.library_modules_with(name, unknown.is_type);
    library.retain(|other| other != "Prelude" && !other.starts_with("Report."));
    library.sort_by_key(String::len);

    let exporters = own.map(|(_, other)| other.main().name.clone()).chain(library);
    let fix = |exporter: String| {
        let import = match &unknown.qualifier {
            None => format!("import {exporter}"),
            Some(qualifier) if *qualifier == exporter => format!("import qualified {exporter}"),
            Some(qualifier) => format!("import qualified {exporter} as {qualifier}"),
        };
        let (at, text) = import_line(module, &import);
        Fix::inserting(format!("Add `{import}`"), unknown.span, at, text)
    };
    exporters.map(fix).collect()
}

/// Where an import goes, and its text: below the head and the other imports, or else above all but the pragmas.
fn import_line(module: &Module, import: &str) -> (u32, String) {
    let source = &module.source;
    let margin = indentation(module, module.body);
    if let Some(end) = module.header_end {
        let rest = places::line_after(source, end);
        let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("--");
        return (if is_last { end + rest.len() as u32 } else { end }, format!("\n{margin}{import}"));
    }
    let mut start = module.body - places::line_before(source, module.body).len() as u32;
    // The comment above the first declaration stays with it.
    while let Some(above) = start.checked_sub(1).map(|end| places::line_before(source, end))
        && above.trim_start_matches(['>', ' ']).starts_with("--")
    {
        start -= above.len() as u32 + 1;
    }
    (start, format!("{margin}{import}\n"))
}

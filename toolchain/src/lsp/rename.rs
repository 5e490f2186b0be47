//! Renaming. It is tried out first, and refused unless every name then means what it did.

use std::collections::HashMap;
use std::sync::Arc;

use compiler::analysis::{Global, Module, Target, continues_name, is_symbol};
use compiler::source::Span;
use compiler::{Analysis, Diagnostic, Severity};
use lsp_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};

use super::navigation::{Subject, mentions};
use super::workspace::{Buffers, Workspace};
use super::{Answer, Refusal, places};

pub fn prepare(
    workspace: &mut Workspace,
    params: TextDocumentPositionParams,
) -> Answer<Option<PrepareRenameResponse>> {
    let Some((analysis, offset)) = workspace.cursor(&params) else { return Ok(None) };
    let subject = renamable(workspace, &analysis, offset)?;
    Ok(Some(PrepareRenameResponse::Range(places::range(&analysis.main().source, subject.span))))
}

#[allow(clippy::mutable_key_type, reason = "the protocol crate keeps edits by their URIs")]
pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
    workspace.invalidate();
    let Some((analysis, offset)) = workspace.cursor(&params.text_document_position) else { return Ok(None) };
    let subject = renamable(workspace, &analysis, offset)?;
    let name = params.new_name.as_str();
    check_name(&analysis, &subject, name)?;

    let files = subject.files_with(workspace, &[&subject.name, name]);
    let before = workspace.analyses(&files);
    let mut texts = Buffers::new();
    let mut changes = HashMap::new();
    for (file, user) in &before {
        let module = user.main();
        check_is_readable(user, &subject)?;
        let spans = subject.spans_in(user);
        if spans.is_empty() {
            continue;
        }
        if !workspace.is_own(file) {
            return Err(Refusal::because(format!(
                "{} uses it, and is no part of the project",
                file.display()
            )));
        }
        texts.insert(file.clone(), Arc::new(replaced(module.text(), &spans, name)));
        let edit = |&span| TextEdit::new(places::range(&module.source, span), name.to_owned());
        changes.insert(workspace.uri(file), spans.iter().map(edit).collect());
    }
    for (file, after) in workspace.try_out(&files, texts) {
        let Some(before) = before.get(&file) else { continue };
        if let Some((line, harm)) = harm(before.main(), after.main(), &subject.spans_in(before), name) {
            let place = format!("line {line} of {}", before.main().source.file_name());
            return Err(Refusal::because(format!(
                "`{}` cannot become `{name}`: on {place}, {harm}",
                subject.name
            )));
        }
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}

fn renamable<'a>(workspace: &Workspace, analysis: &'a Analysis, offset: u32) -> Answer<Subject<'a>> {
    let subject =
        Subject::at(analysis, offset).ok_or_else(|| Refusal::because("there is no name here to rename"))?;
    let reason = match (&subject.target, &subject.home) {
        (Target::Module(_), _) => "is a module, which is named after its file",
        (_, None) => "belongs to the built-in library",
        (_, Some(file)) if !workspace.is_own(file) => "is defined outside the project",
        _ => return Ok(subject),
    };
    Err(Refusal::because(format!("`{}` {reason}", subject.name)))
}

fn check_name(analysis: &Analysis, subject: &Subject, name: &str) -> Answer<()> {
    if subject.name.starts_with(is_symbol) {
        if name.is_empty() || !name.chars().all(is_symbol) {
            return Err(Refusal::because(format!("`{name}` is no operator, as `{}` is", subject.name)));
        }
    } else if !name.starts_with(char::is_alphabetic) || !name.chars().all(continues_name) {
        return Err(Refusal::because(format!("`{name}` is no identifier, as `{}` is", subject.name)));
    }
    if let Target::Global(global) = &subject.target
        && name != subject.name
        && let Some((home, other)) = analysis.definition(analysis.main(), &renamed(global, name))
    {
        let line = home.source.line_of(other.span.start);
        return Err(Refusal::because(format!(
            "`{name}` is defined already, on line {line} of {}",
            home.source.file_name()
        )));
    }
    Ok(())
}

/// A use that a syntax error hides would keep the old name.
fn check_is_readable(user: &Analysis, subject: &Subject) -> Answer<()> {
    let module = user.main();
    let reach = match &subject.target {
        Target::Global(global) if user.module(&global.module).is_none() => return Ok(()),
        Target::Local(_) => module.definition(&subject.target).map(|local| local.extent),
        _ => None,
    };
    let mut broken = module
        .broken
        .iter()
        .filter(|part| reach.is_none_or(|reach| part.range().contains(&(reach.start as usize))));
    match broken.find(|part| mentions(&module.text()[part.range()], &subject.name)) {
        Some(part) => Err(Refusal::because(format!(
            "the declaration on line {} of {} may use `{}`, but has a syntax error",
            module.source.line_of(part.start),
            module.source.file_name(),
            subject.name
        ))),
        None => Ok(()),
    }
}

fn renamed(global: &Global, name: &str) -> Target {
    Target::Global(Arc::new(Global { name: name.to_owned(), ..global.clone() }))
}

fn replaced(text: &str, spans: &[Span], name: &str) -> String {
    let mut text = text.to_owned();
    spans.iter().rev().for_each(|span| text.replace_range(span.range(), name));
    text
}

/// The first line that goes wrong when `name` is put at the `spans`, and how.
fn harm(before: &Module, after: &Module, spans: &[Span], name: &str) -> Option<(u32, String)> {
    let is_error = |diagnostic: &&Diagnostic| diagnostic.severity == Severity::Error;
    let is_new =
        |new: &&Diagnostic| before.diagnostics.iter().filter(is_error).all(|old| old.line != new.line);
    let error = after.diagnostics.iter().filter(is_error).find(is_new);
    let error = error.map(|error| (error.line, format!("that would be an error: {}", error.message)));
    if after.broken.len() > before.broken.len() && error.is_some() {
        return error;
    }
    let captured = first_capture(before, after, spans, name);
    captured
        .map(|offset| {
            (after.source.line_of(offset), "a name would be captured, and change its meaning".into())
        })
        .or(error)
}

/// Where the first name stands that means something else `after` the renaming.
fn first_capture(before: &Module, after: &Module, spans: &[Span], name: &str) -> Option<u32> {
    let growth = spans.first().map_or(0, |old| name.len() as i32 - old.range().len() as i32);
    let moved = |offset: u32| {
        offset.saturating_add_signed(growth * spans.partition_point(|span| span.start < offset) as i32)
    };
    let expected = before.occurrences.iter().map(|each| {
        let target = match &each.target {
            Target::Global(global) if spans.binary_search(&each.span).is_ok() => renamed(global, name),
            Target::Local(start) => Target::Local(moved(*start)),
            same => same.clone(),
        };
        (moved(each.span.start), target)
    });
    let mut found = after.occurrences.iter().map(|each| (each.span.start, each.target.clone()));
    let mut differences = expected.filter_map(|expected| match found.next() {
        Some(found) if found == expected => None,
        found => Some(found.map_or(expected.0, |found| found.0.min(expected.0))),
    });
    differences.next().or_else(|| found.next().map(|further| further.0))
}

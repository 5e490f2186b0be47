//! Definitions and references.

use std::collections::BTreeSet;
use std::path::PathBuf;

use compiler::Analysis;
use compiler::analysis::{Target, continues_name, is_symbol};
use compiler::source::Span;
use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, ReferenceParams};

use super::Answer;
use super::workspace::{Workspace, file_of};

pub fn definition(
    workspace: &mut Workspace,
    params: GotoDefinitionParams,
) -> Answer<Option<GotoDefinitionResponse>> {
    workspace.invalidate();
    let place = workspace.cursor(&params.text_document_position_params).and_then(|(analysis, offset)| {
        locate_definition(workspace, &analysis, &analysis.main().occurrence_at(offset)?.target)
    });
    Ok(place.map(GotoDefinitionResponse::Scalar))
}

fn locate_definition(workspace: &Workspace, analysis: &Analysis, target: &Target) -> Option<Location> {
    if let Target::Module(name) = target {
        let module = analysis.module(name)?;
        return workspace.locate(module, module.header.unwrap_or_default());
    }
    let (home, definition) = analysis.definition(analysis.main(), target)?;
    workspace.locate(home, definition.span)
}

pub fn references(workspace: &mut Workspace, params: ReferenceParams) -> Answer<Option<Vec<Location>>> {
    workspace.invalidate();
    let Some((analysis, offset)) = workspace.cursor(&params.text_document_position) else { return Ok(None) };
    let Some(subject) = Subject::at(&analysis, offset) else { return Ok(None) };
    let files = subject.files_with(workspace, &[&subject.name]);
    let mut places = Vec::new();
    for user in workspace.analyses(&files).values() {
        places.extend(
            subject.spans_in(user).into_iter().filter_map(|span| workspace.locate(user.main(), span)),
        );
    }
    let definition = locate_definition(workspace, &analysis, &subject.target);
    if !params.context.include_declaration {
        places.retain(|place| Some(place) != definition.as_ref());
    } else if let Some(definition) = definition.filter(|definition| !places.contains(definition)) {
        places.insert(0, definition);
    }
    Ok(Some(places))
}

/// What a name stands for, in a form that holds across programs, whose modules may have the same names.
pub struct Subject<'a> {
    analysis: &'a Analysis,
    pub name: String,
    pub span: Span,
    pub target: Target,
    /// The file that defines it, unless the built-in library does.
    pub home: Option<PathBuf>,
}

impl<'a> Subject<'a> {
    pub fn at(analysis: &'a Analysis, offset: u32) -> Option<Self> {
        let occurrence = analysis.main().occurrence_at(offset)?;
        Some(Subject {
            analysis,
            name: analysis.text()[occurrence.span.range()].to_owned(),
            span: occurrence.span,
            target: occurrence.target.clone(),
            home: home_of(analysis, &occurrence.target),
        })
    }

    /// The files that could use it and have one of the `names`.
    pub fn files_with(&self, workspace: &Workspace, names: &[&str]) -> BTreeSet<PathBuf> {
        let mut files = BTreeSet::from_iter(file_of(self.analysis.main()));
        if !matches!(self.target, Target::Local(_)) {
            let others = workspace.files().into_iter().chain(self.analysis.imported().filter_map(file_of));
            files.extend(others.filter(|file| {
                let text = workspace.text(file);
                names.iter().any(|name| mentions(&text, name))
            }));
        }
        files
    }

    /// Where the main module of `user` names it.
    pub fn spans_in(&self, user: &Analysis) -> Vec<Span> {
        let occurrences = user.main().occurrences.iter().filter(|each| each.target == self.target);
        let spans: Vec<Span> = occurrences.map(|each| each.span).collect();
        if spans.is_empty() || home_of(user, &self.target) == self.home { spans } else { Vec::new() }
    }
}

fn home_of(analysis: &Analysis, target: &Target) -> Option<PathBuf> {
    file_of(match target {
        Target::Global(global) => analysis.module(&global.module)?,
        Target::Module(name) => analysis.module(name)?,
        Target::Local(_) => analysis.main(),
    })
}

/// Whether `text` may have `name` as a token.
pub fn mentions(text: &str, name: &str) -> bool {
    let is_whole =
        |(at, _): (usize, &str)| !text[at + name.len()..].starts_with(|c| c != '\'' && continues_name(c));
    if name.starts_with(is_symbol) { text.contains(name) } else { text.match_indices(name).any(is_whole) }
}

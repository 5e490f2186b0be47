//! Which files have their errors and warnings shown: the open ones, their importers, and their faulty imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use compiler::Severity;
use compiler::analysis::Module;
use compiler::source::{Source, Span};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, PublishDiagnosticsParams, Uri,
};

use super::places;
use super::workspace::{Outcome, Workspace, file_of};

/// What the editor has been told.
#[derive(Default)]
pub struct Published {
    shown: BTreeMap<PathBuf, PublishDiagnosticsParams>,
    /// What importers saw of each edited file when it was last checked.
    interfaces: BTreeMap<PathBuf, Option<(String, Vec<String>)>>,
}

impl Published {
    /// Also says whether the edit may change the diagnostics of other files.
    pub fn check_edited(
        &mut self,
        workspace: &mut Workspace,
        file: &Path,
    ) -> (PublishDiagnosticsParams, bool) {
        let outcome = workspace.outcome(file);
        let main = outcome.analysis.as_ref().map(|analysis| analysis.main());
        let interface = main.map(|main| (main.interface.clone(), main.lost.clone()));
        let concerns_others = self.interfaces.get(file) != Some(&interface);
        self.interfaces.insert(file.to_owned(), interface);
        let news = report(workspace, file, &outcome);
        self.shown.insert(file.to_owned(), news.clone());
        (news, concerns_others)
    }

    /// Gives what has changed, or nothing if the work `is_stale` before it is done.
    pub fn check_all(
        &mut self,
        workspace: &mut Workspace,
        is_stale: &dyn Fn() -> bool,
    ) -> Option<Vec<PublishDiagnosticsParams>> {
        let open: BTreeSet<PathBuf> = workspace.documents.keys().cloned().collect();
        let mut outcomes = workspace.analyse(&open, is_stale)?;
        let mut names = BTreeSet::new();
        let mut faulty = BTreeSet::new();
        for analysis in outcomes.values().filter_map(|outcome| outcome.analysis.as_ref()) {
            names.insert(analysis.main().name.clone());
            faulty.extend(analysis.imported().filter(|module| has_errors(module)).filter_map(file_of));
            // Hover and completion will need the library's modules, which are analysed at their first use.
            for import in &analysis.main().imports {
                (!is_stale()).then(|| analysis.module(&import.module))?;
            }
        }
        let candidates = &possible_importers(workspace, names, is_stale)? | &faulty;
        let mut others = workspace.analyse(&(&candidates - &open), is_stale)?;
        let imports_open = |outcome: &Outcome| {
            let mut imported = outcome.analysis.iter().flat_map(|analysis| analysis.imported());
            imported.any(|module| is_among(module, &open))
        };
        others.retain(|file, outcome| faulty.contains(file) || imports_open(outcome));
        outcomes.append(&mut others);

        let gone: Vec<PathBuf> =
            self.shown.keys().filter(|file| !outcomes.contains_key(*file)).cloned().collect();
        let mut news: Vec<_> = gone.iter().filter_map(|file| self.withdraw(file)).collect();
        news.extend(
            outcomes.into_iter().filter_map(|(file, outcome)| self.update(workspace, file, &outcome)),
        );
        Some(news)
    }

    /// Gives the diagnostics of a file if they have changed.
    pub fn update(
        &mut self,
        workspace: &Workspace,
        file: PathBuf,
        outcome: &Outcome,
    ) -> Option<PublishDiagnosticsParams> {
        let current = report(workspace, &file, outcome);
        let shown = self.shown.get(&file).map_or(&[][..], |shown| &shown.diagnostics);
        (shown != current.diagnostics).then(|| {
            self.shown.insert(file, current.clone());
            current
        })
    }

    pub fn withdraw(&mut self, file: &Path) -> Option<PublishDiagnosticsParams> {
        self.interfaces.remove(file);
        self.shown.remove(file).map(|shown| PublishDiagnosticsParams::new(shown.uri, Vec::new(), None))
    }
}

fn has_errors(module: &Module) -> bool {
    module.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

fn is_among(module: &Module, files: &BTreeSet<PathBuf>) -> bool {
    let name = module.path.as_deref().and_then(Path::file_name);
    files.iter().any(|file| file.file_name() == name && file_of(module).as_ref() == Some(file))
}

/// The files that seem to import one of the modules `names`, directly or not. It goes by their words alone.
fn possible_importers(
    workspace: &Workspace,
    names: BTreeSet<String>,
    is_stale: &dyn Fn() -> bool,
) -> Option<BTreeSet<PathBuf>> {
    let last_part = |name: &str| name.rsplit('.').next().unwrap_or_default().to_owned();
    let mut importers: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
    for file in workspace.files() {
        let text = (!is_stale()).then(|| workspace.text(&file))?;
        for rest in text.split("import").skip(1) {
            let words = rest.split(|c: char| c.is_whitespace() || "(;}".contains(c));
            if let Some(name) = words.into_iter().find(|word| !["", "qualified"].contains(word)) {
                importers.entry(last_part(name)).or_default().push(file.clone());
            }
        }
    }
    let mut found = BTreeSet::new();
    let mut pending: Vec<String> = names.iter().map(|name| last_part(name)).collect();
    while let Some(name) = pending.pop() {
        for file in importers.remove(&name).unwrap_or_default() {
            pending.extend(file.file_stem().map(|stem| stem.to_string_lossy().into_owned()));
            found.insert(file);
        }
    }
    Some(found)
}

fn report(workspace: &Workspace, file: &Path, outcome: &Outcome) -> PublishDiagnosticsParams {
    let uri = workspace.uri(file);
    let mut diagnostics: Vec<Diagnostic> = outcome.remarks.iter().map(at_the_top).collect();
    if let Some(analysis) = &outcome.analysis {
        let source = &analysis.main().source;
        for found in analysis.diagnostics() {
            if found.file == source.file() {
                diagnostics.push(in_place(&found, source, &uri));
            } else if !analysis.imported().any(|module| module.diagnostics.contains(&found)) {
                diagnostics.push(at_the_top(&found));
            }
        }
    }
    PublishDiagnosticsParams::new(uri, diagnostics, workspace.documents.get(file).map(|open| open.version))
}

pub fn in_place(found: &compiler::Diagnostic, source: &Source, uri: &Uri) -> Diagnostic {
    let mut ranges = found.decoded_spans().map(|span| places::range(source, Span::new(span.start, span.end)));
    let range = ranges.next().unwrap_or_default();
    let related = ranges.zip(found.labels()).map(|(range, label)| DiagnosticRelatedInformation {
        location: Location::new(uri.clone(), range),
        message: label.message.clone(),
    });
    let related_information = Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty());
    Diagnostic { range, related_information, ..without_place(found) }
}

/// For a fault of a file that is not shown, such as the package's manifest.
fn at_the_top(found: &compiler::Diagnostic) -> Diagnostic {
    let plain = without_place(found);
    let line = if found.line > 0 { format!(":{}", found.line) } else { String::new() };
    Diagnostic { message: format!("{}{line}: {}", found.file, plain.message), ..plain }
}

fn without_place(found: &compiler::Diagnostic) -> Diagnostic {
    let is_error = found.severity == Severity::Error;
    Diagnostic {
        severity: Some(if is_error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        source: Some("cvm".into()),
        message: found.hints.iter().fold(found.message.clone(), |text, hint| text + "\nhint: " + hint),
        ..Diagnostic::default()
    }
}

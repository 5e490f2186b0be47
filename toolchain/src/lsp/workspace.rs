//! The editor's buffers, the files around them, and their analyses.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use compiler::analysis::{Analyser, Module};
use compiler::source::Span;
use compiler::{Analysis, Compiler, Diagnostic};
use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, TextDocumentPositionParams, Uri};

use super::{Answer, Refusal, places};
use crate::project::is_curry_module;
use crate::{Error, Loader};

/// How many entries of folders one search for modules looks at. The root may be someone's home.
const MOST_ENTRIES: usize = 100_000;

/// Texts that count in place of files, by their canonical paths.
pub type Buffers = BTreeMap<PathBuf, Arc<String>>;

/// The analysis of a file unless it is unreadable, and what else is wrong with it or its package.
#[derive(Clone)]
pub struct Outcome {
    pub analysis: Option<Analysis>,
    pub remarks: Vec<Diagnostic>,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// It is dropped at any change, which may concern an import.
    outcome: Option<Outcome>,
}

pub struct Workspace {
    pub loader: Loader,
    pub roots: BTreeSet<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
    buffers: Buffers,
    analyser: Analyser,
    /// Where the sources of the built-in library are written for the editor to open.
    library_folder: PathBuf,
}

impl Workspace {
    pub fn new(loader: Loader) -> Self {
        let analyser = Analyser::new(&loader.compiler());
        let cache = compiler::cache_folder().unwrap_or_else(|| std::env::temp_dir().join("cvm"));
        let library_folder = places::canonical(&cache.join("library"));
        let (roots, documents, buffers) = Default::default();
        Workspace { loader, roots, documents, buffers, analyser, library_folder }
    }

    pub fn open(&mut self, item: TextDocumentItem) -> PathBuf {
        let file = places::path_of(&item.uri);
        self.buffers.insert(file.clone(), Arc::new(item.text));
        self.documents.insert(file.clone(), Document { uri: item.uri, version: item.version, outcome: None });
        file
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) -> Answer<PathBuf> {
        let file = places::path_of(&params.text_document.uri);
        let Some((document, text)) = self.documents.get_mut(&file).zip(self.buffers.get_mut(&file)) else {
            return Err(Refusal::because(format!("{} is not open", file.display())));
        };
        document.version = params.text_document.version;
        let text = Arc::make_mut(text);
        for change in params.content_changes {
            let [start, end] = change.range.map_or([0, text.len()], |range| {
                [range.start, range.end].map(|position| places::offset_in_buffer(text, position))
            });
            text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        self.invalidate();
        Ok(file)
    }

    pub fn close(&mut self, file: &Path) {
        self.documents.remove(file);
        self.buffers.remove(file);
        self.forget(file);
        self.invalidate();
    }

    pub fn forget(&mut self, file: &Path) {
        self.analyser.forget(file);
    }

    /// Has the files read again at the next question. Only those that differ are then checked again.
    pub fn invalidate(&mut self) {
        self.documents.values_mut().for_each(|document| document.outcome = None);
    }

    pub fn outcome(&mut self, file: &Path) -> Outcome {
        if let Some(Document { outcome: Some(outcome), .. }) = self.documents.get(file) {
            return outcome.clone();
        }
        let outcomes = self.analyse(&BTreeSet::from([file.to_owned()]), &|| false);
        outcomes.and_then(|mut outcomes| outcomes.remove(file)).expect("nothing has stopped it")
    }

    pub fn analysis(&mut self, uri: &Uri) -> Option<Analysis> {
        self.outcome(&places::path_of(uri)).analysis
    }

    /// The analysis of a document, and a position in it as an offset.
    pub fn cursor(&mut self, at: &TextDocumentPositionParams) -> Option<(Analysis, u32)> {
        let analysis = self.analysis(&at.text_document.uri)?;
        let offset = places::offset(&analysis.main().source, at.position);
        Some((analysis, offset))
    }

    /// Gives nothing if the work `is_stale` before it is done.
    pub fn analyse(
        &mut self,
        files: &BTreeSet<PathBuf>,
        is_stale: &dyn Fn() -> bool,
    ) -> Option<BTreeMap<PathBuf, Outcome>> {
        let outcomes = analyse(&self.loader, &mut self.analyser, &self.buffers, files, is_stale)?;
        for (file, document) in &mut self.documents {
            if let Some(outcome) = outcomes.get(file) {
                document.outcome = Some(outcome.clone());
            }
        }
        Some(outcomes)
    }

    /// The analyses of those of `files` that can be read.
    pub fn analyses(&mut self, files: &BTreeSet<PathBuf>) -> BTreeMap<PathBuf, Analysis> {
        readable(self.analyse(files, &|| false))
    }

    /// What [`Workspace::analyses`] would give if some files had other texts.
    pub fn try_out(&self, files: &BTreeSet<PathBuf>, texts: Buffers) -> BTreeMap<PathBuf, Analysis> {
        let buffers = self.buffers.clone().into_iter().chain(texts).collect();
        readable(analyse(&self.loader, &mut self.analyser.clone(), &buffers, files, &|| false))
    }

    /// A file as the editor has it, or else as it is saved.
    pub fn text(&self, file: &Path) -> Arc<String> {
        let saved = || Arc::new(bytecode_spec::decode_text(&read_file(file).unwrap_or_default()));
        self.buffers.get(file).cloned().unwrap_or_else(saved)
    }

    /// The open files, and the modules in the roots. An open file elsewhere brings its package or its neighbours.
    pub fn files(&self) -> BTreeSet<PathBuf> {
        let saved = modules_in(self.own_folders()).into_iter().map(|file| places::canonical(&file));
        saved.chain(self.documents.keys().cloned()).collect()
    }

    /// The modules that `importer` could import from its own folder and its package's, with their files.
    pub fn importable(&self, importer: &Module) -> BTreeMap<String, PathBuf> {
        let Some(file) = file_of(importer) else { return BTreeMap::new() };
        let (compiler, _) = compiler_for(&self.loader, &file, Buffers::new());
        let root = file.ancestors().nth(importer.name.split('.').count());
        let mut modules = BTreeMap::new();
        for folder in root.into_iter().chain(compiler.folders()).map(places::canonical) {
            let saved = modules_in(BTreeSet::from([(folder.clone(), true)]));
            for path in saved.iter().chain(self.documents.keys()).filter(|path| **path != file) {
                let Ok(relative) = path.strip_prefix(&folder) else { continue };
                let name =
                    relative.with_extension("").to_string_lossy().replace(std::path::MAIN_SEPARATOR, ".");
                modules.entry(name).or_insert_with(|| places::canonical(path));
            }
        }
        modules
    }

    /// Each with whether its subfolders count too.
    fn own_folders(&self) -> BTreeSet<(PathBuf, bool)> {
        let is_outside = |file: &&PathBuf| !self.roots.iter().any(|root| file.starts_with(root));
        let around =
            self.documents.keys().filter(is_outside).filter(|file| !self.is_installed(file)).filter_map(
                |file| {
                    let package = file.ancestors().find(|folder| folder.join("package.json").is_file());
                    Some((package.or(file.parent())?.to_owned(), package.is_some()))
                },
            );
        self.roots.iter().map(|root| (root.clone(), true)).chain(around).collect()
    }

    fn is_installed(&self, file: &Path) -> bool {
        file.starts_with(&self.library_folder) || file.iter().any(|part| part == ".cpm")
    }

    /// Whether a file belongs to the user's project, and not to a dependency.
    pub fn is_own(&self, file: &Path) -> bool {
        let lies_in =
            |folder: &Path| file.strip_prefix(folder).is_ok_and(|rest| !rest.iter().any(is_passed_over));
        !self.is_installed(file) && self.own_folders().iter().any(|(folder, _)| lies_in(folder))
    }

    pub fn uri(&self, file: &Path) -> Uri {
        self.documents.get(file).map_or_else(|| places::uri_of(file), |document| document.uri.clone())
    }

    /// Gives nothing only if a module of the built-in library cannot be written out.
    pub fn locate(&self, module: &Module, span: Span) -> Option<Location> {
        let file = file_of(module).or_else(|| self.write_out(module).ok())?;
        Some(Location::new(self.uri(&file), places::range(&module.source, span)))
    }

    fn write_out(&self, module: &Module) -> io::Result<PathBuf> {
        // A folder for each text keeps versions of cvm apart, and leaves the file's imports to the library.
        let mut hasher = DefaultHasher::new();
        module.text().hash(&mut hasher);
        let root = self.library_folder.join(format!("{:016x}", hasher.finish()));
        let file = root.join(module.name.replace('.', "/") + ".curry");
        if !fs::read(&file).is_ok_and(|bytes| bytes == module.text().as_bytes()) {
            fs::create_dir_all(file.parent().unwrap_or(&root))?;
            bytecode_spec::write_disposable_file(&file, module.text().as_bytes())?;
        }
        Ok(file)
    }
}

/// A module of the built-in library has none.
pub fn file_of(module: &Module) -> Option<PathBuf> {
    module.path.as_deref().map(places::canonical)
}

/// The Curry files in folders, each of which says whether its subfolders count too.
fn modules_in(mut folders: BTreeSet<(PathBuf, bool)>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut budget = MOST_ENTRIES;
    while let Some((folder, descends)) = folders.pop_first() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(budget) {
            budget -= 1;
            let path = entry.path();
            if is_passed_over(&entry.file_name()) {
                continue;
            }
            if descends && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.insert((path, true));
            } else if is_curry_module(&path) {
                files.push(path);
            }
        }
    }
    files
}

fn is_passed_over(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "node_modules"
}

fn readable(outcomes: Option<BTreeMap<PathBuf, Outcome>>) -> BTreeMap<PathBuf, Analysis> {
    outcomes.into_iter().flatten().filter_map(|(file, outcome)| Some((file, outcome.analysis?))).collect()
}

fn analyse(
    loader: &Loader,
    analyser: &mut Analyser,
    buffers: &Buffers,
    files: &BTreeSet<PathBuf>,
    is_stale: &dyn Fn() -> bool,
) -> Option<BTreeMap<PathBuf, Outcome>> {
    // The files of one folder have one package, and share the work on their imports.
    let mut folders: BTreeMap<Option<&Path>, Vec<PathBuf>> = BTreeMap::new();
    files.iter().for_each(|file| folders.entry(file.parent()).or_default().push(file.clone()));
    let mut outcomes = BTreeMap::new();
    for files in folders.into_values() {
        let (compiler, about_package) = compiler_for(loader, &files[0], buffers.clone());
        let analyses = analyser.analyse_all(&compiler, &files, is_stale)?;
        for (file, analysis) in files.into_iter().zip(analyses) {
            let faults = analysis.as_ref().err().map_or(&[][..], compiler::Error::diagnostics);
            let remarks = [&about_package, faults].concat();
            outcomes.insert(file, Outcome { analysis: analysis.ok(), remarks });
        }
    }
    Some(outcomes)
}

fn compiler_for(loader: &Loader, file: &Path, buffers: Buffers) -> (Compiler, Vec<Diagnostic>) {
    let (compiler, about_package) = loader.compiler_for(Some(file)).unwrap_or_else(|error| match error {
        Error::Refused(faults) => (loader.compiler(), faults),
        other => {
            (loader.compiler(), vec![Diagnostic::about_file(&file.to_string_lossy(), other.to_string())])
        }
    });
    let read = move |path: &Path| {
        let may_be_open =
            path.is_symlink() || buffers.keys().any(|open| open.file_name() == path.file_name());
        match may_be_open.then(|| buffers.get(&places::canonical(path))).flatten() {
            Some(text) => Ok(text.as_bytes().to_vec()),
            None => read_file(path),
        }
    };
    (compiler.loader(read), about_package)
}

/// Reading a pipe or a device might never end.
fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(path)?.is_file() {
        fs::read(path)
    } else {
        Err(io::Error::other("it is not a plain file"))
    }
}

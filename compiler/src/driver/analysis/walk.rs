//! Follows the imports of modules, and checks again only those whose text or imported interfaces have changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Analysis, BuiltIn, Module, isolated};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::name::temporary::with_lasting_names;
use crate::base::source::Span;
use crate::base::stack::{deeper, with_stack_for};
use crate::curry::front::{self, Interface};
use crate::driver::cache::{self, Key};
use crate::driver::input::{Input, reads_as_curry};
use crate::driver::program::default_name;
use crate::driver::{Compiler, Error, sources};

/// Analyses programs again and again, and keeps the latest result for each file.
#[derive(Clone)]
pub struct Analyser {
    checked: FxHashMap<PathBuf, (Key, Arc<Module>)>,
    library: Arc<BuiltIn>,
}

impl Analyser {
    /// For compilers with the library of this one.
    pub fn new(compiler: &Compiler) -> Self {
        Analyser { checked: FxHashMap::default(), library: Arc::new(BuiltIn::new(compiler.library)) }
    }

    pub fn analyse(&mut self, compiler: &Compiler, file: &Path) -> Result<Analysis, Error> {
        let analyses = self.analyse_all(compiler, &[file.to_owned()], &|| false);
        analyses.into_iter().flatten().next().expect("nothing has stopped it")
    }

    /// An analysis of each file, unless the work `is_stale` first. What was checked until then is kept.
    pub fn analyse_all(
        &mut self,
        compiler: &Compiler,
        files: &[PathBuf],
        is_stale: &dyn Fn() -> bool,
    ) -> Option<Vec<Result<Analysis, Error>>> {
        let read = compiler.loader.clone();
        let compiler = &Compiler { salvages: true, ..compiler.clone() }
            .loader(move |path| with_lasting_names(|| read(path)));
        isolated(|| {
            let mut walks: FxHashMap<Vec<PathBuf>, Walk> = FxHashMap::default();
            let mut analyses = Vec::new();
            for file in files {
                let main = match read_main(compiler, file) {
                    Ok(main) => main,
                    Err(error) => {
                        analyses.push(Err(error));
                        continue;
                    }
                };
                let folders = [sources::own_folders(&main), compiler.folders.clone()].concat();
                let walk =
                    walks.entry(folders.clone()).or_insert_with(|| Walk::new(compiler, folders, is_stale));
                let root = walk.visit(self, main)?;
                analyses.push(Ok(walk.analysis(root, &self.library)));
            }
            Some(analyses)
        })
    }

    /// Drops what is kept about a file.
    pub fn forget(&mut self, file: &Path) {
        self.checked.remove(file);
    }
}

fn read_main(compiler: &Compiler, file: &Path) -> Result<Input, Error> {
    let bytes = (compiler.loader)(file).map_err(|error| Error::unreadable(file, &error))?;
    // The other notations keep names in statics, so they must not be read while names are temporary.
    if !reads_as_curry(file) {
        return Err(Error::about(&file.to_string_lossy(), "only modules in Curry can be analysed"));
    }
    with_stack_for(bytes.len(), || Input::new(compiler, file, &bytes, default_name(compiler, file)))
}

/// One pass over the modules that are looked for in the same folders.
struct Walk<'a> {
    compiler: &'a Compiler,
    folders: Vec<PathBuf>,
    is_stale: &'a dyn Fn() -> bool,
    /// Each after its imports.
    visited: Vec<Visited>,
    found: FxHashMap<Symbol, Found>,
    /// The modules whose imports are being followed, each with the faults of these.
    open: Vec<(Input, Vec<Diagnostic>)>,
}

struct Visited {
    module: Arc<Module>,
    imports: Vec<Found>,
    faults: Vec<Diagnostic>,
    /// A hash of what an importer sees of it and of all that it imports.
    digest: Key,
}

#[derive(Clone, Copy)]
enum Found {
    /// Its position among those visited.
    Own(usize),
    BuiltIn(Symbol),
    Nothing,
}

impl<'a> Walk<'a> {
    fn new(compiler: &'a Compiler, folders: Vec<PathBuf>, is_stale: &'a dyn Fn() -> bool) -> Self {
        Walk {
            compiler,
            folders,
            is_stale,
            visited: Vec::new(),
            found: FxHashMap::default(),
            open: Vec::new(),
        }
    }

    /// Gives nothing if the work has become stale.
    fn visit(&mut self, analyser: &mut Analyser, input: Input) -> Option<usize> {
        self.open.push((input.clone(), Vec::new()));
        let follow = |&(name, span): &(Symbol, Span)| deeper(|| self.follow(analyser, &input, name, span));
        let imports: Vec<Found> = input.imports.iter().map(follow).collect::<Option<_>>()?;
        let (_, faults) = self.open.pop()?;

        let digests = imports.iter().flat_map(|&import| match import {
            Found::Own(position) => self.visited[position].digest.to_le_bytes(),
            Found::BuiltIn(_) => [1; _],
            Found::Nothing => [0; _],
        });
        let digests: Vec<u8> = digests.collect();
        let settings =
            format!("{} {:?} {:?}", input.name, self.compiler.dialect, self.compiler.warning_options);
        let key = cache::key([&digests, settings.as_bytes(), input.source.text().as_bytes()]);
        let path = input.path.clone().unwrap_or_default();
        let module = match analyser.checked.get(&path) {
            Some((known, module)) if *known == key => module.clone(),
            _ if with_lasting_names(self.is_stale) => return None,
            _ => Arc::new(self.check(&input, &imports)),
        };
        analyser.checked.insert(path, (key, module.clone()));
        let digest = cache::key([&digests, module.interface.as_bytes(), module.lost.join(" ").as_bytes()]);
        self.visited.push(Visited { module, imports, faults, digest });
        Some(self.visited.len() - 1)
    }

    fn follow(
        &mut self,
        analyser: &mut Analyser,
        importer: &Input,
        name: Symbol,
        span: Span,
    ) -> Option<Found> {
        if let Some(first) = self.open.iter().position(|(input, _)| input.name == name) {
            let chain: Vec<Symbol> =
                self.open[first + 1..].iter().map(|(input, _)| input.name).chain([name]).collect();
            let (input, faults) = &mut self.open[first];
            faults.push(sources::cycle_through(input, &chain));
            return Some(Found::Nothing);
        }
        if let Some(&found) = self.found.get(&name) {
            return Some(found);
        }
        let compiler = self.compiler;
        let found = match sources::find(compiler, &self.folders, importer, name, span) {
            Ok(Some(input)) => Found::Own(self.visit(analyser, input)?),
            Ok(None) if compiler.library.has(name) => Found::BuiltIn(name),
            Ok(None) => {
                return self.refuse(&[sources::missing(compiler, &self.folders, importer, name, span)]);
            }
            Err(error) => return self.refuse(error.diagnostics()),
        };
        self.found.insert(name, found);
        Some(found)
    }

    fn refuse(&mut self, faults: &[Diagnostic]) -> Option<Found> {
        self.open.last_mut()?.1.extend_from_slice(faults);
        Some(Found::Nothing)
    }

    /// All that `imports` lead to: the positions of those visited, in order, and modules of the library.
    fn reached(&self, imports: &[Found]) -> (Vec<usize>, Vec<Symbol>) {
        let mut own = FxHashSet::default();
        let mut built_in = Vec::new();
        let mut pending = imports.to_vec();
        while let Some(import) = pending.pop() {
            match import {
                Found::Own(position) if own.insert(position) => {
                    pending.extend(&self.visited[position].imports)
                }
                Found::BuiltIn(name) => built_in.push(name),
                _ => {}
            }
        }
        let mut own = Vec::from_iter(own);
        own.sort_unstable();
        (own, built_in)
    }

    fn check(&self, input: &Input, imports: &[Found]) -> Module {
        let library = self.compiler.library;
        let (own, built_in) = self.reached(imports);
        let own: Vec<&Module> = own.into_iter().map(|position| &*self.visited[position].module).collect();
        let units = library.closure(built_in, |name| name == input.name);
        let built_in = units.into_iter().filter_map(|unit| unit.interface);
        let read =
            own.iter().filter_map(|module| Interface::from_bytes(module.interface.clone().into()).ok());
        let interfaces: Vec<Interface> = built_in.chain(read).collect();
        let lost: Vec<&str> = own.iter().flat_map(|module| &module.lost).map(String::as_str).collect();
        let options = front::Options {
            name: input.name,
            dialect: self.compiler.dialect,
            warnings: Some(self.compiler.warning_options),
            marks: false,
            library: &|| library.interfaces(),
        };
        let analyse = || front::analysis::analyse_module(&input.source, &options, &interfaces, &lost);
        let mut module = with_stack_for(input.size(), analyse);
        module.path.clone_from(&input.path);
        module
    }

    fn analysis(&self, root: usize, library: &Arc<BuiltIn>) -> Analysis {
        let main = &self.visited[root];
        let imported: Vec<&Visited> =
            self.reached(&main.imports).0.into_iter().map(|at| &self.visited[at]).collect();
        Analysis {
            main: main.module.clone(),
            imported: imported.iter().map(|each| each.module.clone()).collect(),
            faults: imported.iter().chain([&main]).flat_map(|each| each.faults.clone()).collect(),
            library: library.clone(),
        }
    }
}

//! What is known about a Curry program, whatever is wrong with it. Only the front end runs.

mod choices;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub use self::choices::Step;
pub use self::walk::Analyser;
use super::library::Library;
use super::{Compiler, Error, with_stack_for};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::name::Symbol;
use crate::base::name::temporary::with_temporary_names;
use crate::base::source::Span;
pub use crate::curry::check::resolve::spellings_in;
use crate::curry::env::interface::Namespace;
pub use crate::curry::front::analysis::{
    Cause, Definition, Global, Import, Kind, MissingRules, Module, Occurrence, Target, Unknown,
};
use crate::curry::front::{self, Dialect};
pub use crate::curry::syntax::{continues_name, is_literate, is_symbol};

impl Compiler {
    /// Checks the Curry module in `file` and all that it imports, and goes on after every fault.
    ///
    /// It fails only if the file cannot be read or is not in Curry.
    pub fn analyse(&self, file: impl AsRef<Path>) -> Result<Analysis, Error> {
        Analyser::new(self).analyse(self, file.as_ref())
    }
}

/// The faults of a module, and what each name in it means. Offsets count bytes of [`Analysis::text`].
#[derive(Clone)]
pub struct Analysis {
    main: Arc<Module>,
    /// What it imports, directly or not, apart from the built-in library; each after its own imports.
    imported: Vec<Arc<Module>>,
    /// Why imports could not be followed.
    faults: Vec<Diagnostic>,
    library: Arc<BuiltIn>,
}

/// What a name in a module stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Meaning {
    /// Its signature, or the declaration of a type or class.
    pub declaration: String,
    /// The comment that goes with its definition.
    pub documentation: Option<String>,
    /// The file that defines it, unless the built-in library does.
    pub file: Option<PathBuf>,
    /// The line of its definition, counted from 1.
    pub line: u32,
    /// The column, counted as for [`Diagnostic::column`].
    pub column: u32,
}

impl Analysis {
    /// The errors of the modules that it imports, and then its own errors and warnings.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let imported = self.imported.iter().flat_map(|module| &module.diagnostics);
        let errors = imported.filter(|diagnostic| diagnostic.severity == Severity::Error);
        let mut all: Vec<Diagnostic> =
            self.faults.iter().chain(errors).chain(&self.main.diagnostics).cloned().collect();
        all.sort_by_key(|each| (each.file == self.main.source.file()).then_some((each.line, each.column)));
        all.dedup();
        all
    }

    /// The module's text, decoded, with `\n` for each line end.
    pub fn text(&self) -> &str {
        self.main.text()
    }

    /// What importers see of the module, as versioned text.
    pub fn interface(&self) -> &str {
        &self.main.interface
    }

    /// The type, definition and documentation of the name at `offset`.
    pub fn meaning_at(&self, offset: usize) -> Option<Meaning> {
        let occurrence = self.main.occurrence_at(offset.try_into().ok()?)?;
        let (module, definition) = self.definition(&self.main, &occurrence.target)?;
        let (line, column) = module.source.position(definition.span.start);
        let documentation = module.documentation(definition);
        Some(Meaning {
            declaration: definition.declaration.clone(),
            documentation,
            file: module.path.clone(),
            line,
            column,
        })
    }
}

#[doc(hidden)]
impl Analysis {
    pub fn main(&self) -> &Module {
        &self.main
    }

    pub fn imported(&self) -> impl Iterator<Item = &Module> {
        self.imported.iter().map(Arc::as_ref)
    }

    /// A module of the program or of the library.
    pub fn module(&self, name: &str) -> Option<&Module> {
        let mut own = [self.main()].into_iter().chain(self.imported());
        own.find(|module| module.name == name).or_else(|| self.library.module(name))
    }

    /// The definition of what a name in `user` stands for.
    pub fn definition<'a>(
        &'a self,
        user: &'a Module,
        target: &Target,
    ) -> Option<(&'a Module, &'a Definition)> {
        let home = match target {
            Target::Global(global) => self.module(&global.module)?,
            Target::Local(_) => user,
            Target::Module(_) => return None,
        };
        Some((home, home.definition(target)?))
    }

    /// The applications around `offset`, innermost first: each function, and the argument that the cursor is at.
    pub fn calls_at(&self, offset: u32) -> Vec<(Span, usize)> {
        isolated(|| self.main.scan_calls(offset))
    }

    pub fn library_modules(&self) -> impl Iterator<Item = &str> {
        self.library.modules.keys().map(String::as_str)
    }

    /// The modules of the built-in library that export a name.
    pub fn library_modules_with(&self, name: &str, is_type: bool) -> Vec<String> {
        let namespace = if is_type { Namespace::Types } else { Namespace::Values };
        isolated(|| {
            let interfaces = self.library.library.interfaces();
            let exporting =
                interfaces.iter().filter(|each| each.export(namespace, Symbol::new(name)).is_some());
            exporting.map(|interface| interface.name().to_string()).collect()
        })
    }
}

/// The built-in library, whose modules are analysed when they are first asked about.
struct BuiltIn {
    library: Library,
    modules: FxHashMap<String, OnceLock<Option<Module>>>,
}

impl BuiltIn {
    fn new(library: Library) -> Self {
        BuiltIn {
            library,
            modules: library.names().map(|name| (name.to_string(), OnceLock::new())).collect(),
        }
    }

    fn module(&self, name: &str) -> Option<&Module> {
        self.modules.get(name)?.get_or_init(|| isolated(|| self.analyse(Symbol::new(name)))).as_ref()
    }

    fn analyse(&self, name: Symbol) -> Option<Module> {
        let units = self.library.closure(vec![name], |_| false);
        let (own, imported) = units.split_first()?;
        let interfaces: Vec<_> = imported.iter().filter_map(|unit| unit.interface.clone()).collect();
        let options = front::Options {
            name,
            dialect: Dialect::Curry,
            warnings: None,
            marks: false,
            library: &Vec::new,
        };
        let source = Arc::new(own.source());
        Some(with_stack_for(source.text().len(), || {
            front::analysis::analyse_module(&source, &options, &interfaces, &[])
        }))
    }
}

/// Runs `work` with names that are freed afterwards. It must borrow nothing mutably that can hold a symbol.
#[allow(unsafe_code)]
fn isolated<T: Plain>(work: impl FnOnce() -> T) -> T {
    // SAFETY: the result holds no symbols. This folder's callers change nothing else but maps of `Module`s, and call
    // their users' code with lasting names. A test in `layers.rs` keeps statics out of the front end.
    unsafe { with_temporary_names(work) }
}

/// Data that holds no symbol, and no text of one.
trait Plain {}

impl Plain for Module {}
impl Plain for String {}
impl Plain for (Span, usize) {}
impl Plain for Result<Analysis, Error> {}
impl<T: Plain> Plain for Option<T> {}
impl<T: Plain> Plain for Vec<T> {}

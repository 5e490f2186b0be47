//! One source file: what it is written in, its name, and what it imports.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Compiler, Error, fcy_input, flat_input, integrated_code, plural_input};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::{Source, Span};
use crate::curry::front::{self, Dialect};
use crate::flat::{self, Flaw};

/// The size of the largest source file, in bytes.
const LARGEST: usize = 64 << 20;

/// The suffixes of modules in Curry, in the order in which an import tries them.
pub const CURRY_SUFFIXES: [&str; 2] = ["curry", "lcurry"];

/// Whether the compiler takes `file` for Curry, as it does one without a suffix.
pub fn reads_as_curry(file: &Path) -> bool {
    let suffix = file.extension().unwrap_or_default();
    suffix.is_empty() || CURRY_SUFFIXES.iter().any(|known| suffix.eq_ignore_ascii_case(known))
}

#[derive(Clone)]
pub struct Input {
    pub name: Symbol,
    /// Where the name is declared, if it is.
    pub header: Option<Span>,
    /// A module of the built-in library has none.
    pub path: Option<PathBuf>,
    pub source: Arc<Source>,
    pub imports: Vec<(Symbol, Span)>,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Curry(Dialect),
    Lowered(Arc<dyn Lowered>),
}

/// A module in a notation that becomes flat without the help of its imports.
pub trait Lowered: Send + Sync {
    fn module(&self) -> &flat::Module;

    /// The module with `goal`, or with its default goal.
    fn with_goal(&self, goal: Option<&Source>) -> Result<flat::Module, Error>;

    fn warnings(&self) -> Vec<Diagnostic> {
        vec![]
    }

    /// The size of the further files that it is made of.
    fn included_bytes(&self) -> usize {
        0
    }

    /// The suffixes of the files that it can import, besides the library's modules.
    fn import_suffixes(&self) -> &'static [&'static str] {
        &["flat", CURRY_SUFFIXES[0], CURRY_SUFFIXES[1]]
    }

    /// What its bytecode must hold for later goals.
    fn interface(&self) -> Option<String> {
        None
    }

    /// Places what [`flat::check`] found in [`Lowered::module`].
    fn explain(&self, source: &Source, flaw: Flaw) -> Diagnostic {
        Diagnostic::about_file(source.file(), flaw.message)
    }
}

impl Input {
    /// Reads as much of a file as it takes to know its imports. Unless it says otherwise, it is `name`.
    pub fn new(compiler: &Compiler, path: &Path, bytes: &[u8], name: Symbol) -> Result<Self, Error> {
        let file = path.to_string_lossy();
        if bytes.len() > LARGEST {
            return Err(Error::about(&file, format!("a source file may have at most {} MB", LARGEST >> 20)));
        }
        let source = Arc::new(Source::decode(&file, bytes));
        if bytes.starts_with(&bytecode_spec::MAGIC) {
            return Err(Error::about(
                &file,
                "this is bytecode, not source text; its name should end in .cbc",
            ));
        } else if source.text().chars().take(256).any(|c| c == '\0') {
            let fault = Diagnostic::about_file(&file, "this is not a text file: it holds NUL characters");
            return Err(fault.hint("if it is UTF-16, save it with a byte order mark, or as UTF-8").into());
        }
        let suffix = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let input = match suffix.as_str() {
            _ if reads_as_curry(path) && compiler.salvages => {
                let header = front::analysis::salvage_header(&source, compiler.dialect);
                Input::with_header(source, name, compiler.dialect, header)
            }
            _ if reads_as_curry(path) => {
                let source = integrated_code::translated(compiler, path, source, compiler.dialect)?;
                Input::curry(source, name, compiler.dialect)?
            }
            "plural" => plural_input::read(compiler, source, name)?,
            "flat" => flat_input::read(source)?,
            "fcy" => fcy_input::read(compiler, path, source)?,
            _ => {
                let fault = Diagnostic::about_file(&file, format!("cvm does not know the suffix .{suffix}"));
                return Err(fault
                    .hint("it reads .curry, .lcurry, .plural, .flat, .fcy, .casm and .cbc")
                    .into());
            }
        };
        Ok(Input { path: Some(path.to_owned()), ..input })
    }

    pub fn curry(source: Arc<Source>, name: Symbol, dialect: Dialect) -> Result<Self, Error> {
        let header = front::read_header(&source, dialect)?;
        Ok(Input::with_header(source, name, dialect, header))
    }

    fn with_header(source: Arc<Source>, name: Symbol, dialect: Dialect, header: front::Header) -> Self {
        Input {
            name: header.name.map_or(name, |declared| declared.0),
            header: header.name.map(|declared| declared.1),
            path: None,
            source,
            imports: header.imports,
            kind: Kind::Curry(dialect),
        }
    }

    /// An input that imports what its flat module lists.
    pub fn lowered(source: Arc<Source>, lowered: impl Lowered + 'static) -> Self {
        let module = lowered.module();
        let imports = module.imports.iter().map(|&import| (import, Span::new(0, 0))).collect();
        Input {
            name: module.name,
            header: None,
            path: None,
            source,
            imports,
            kind: Kind::Lowered(Arc::new(lowered)),
        }
    }

    /// How many bytes its trees are made from.
    pub fn size(&self) -> usize {
        let included = if let Kind::Lowered(lowered) = &self.kind { lowered.included_bytes() } else { 0 };
        self.source.text().len() + included
    }

    pub fn imported(&self) -> Vec<Symbol> {
        self.imports.iter().map(|import| import.0).collect()
    }

    /// The suffixes of the files that it can import.
    pub fn import_suffixes(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Curry(_) => &CURRY_SUFFIXES,
            Kind::Lowered(ref lowered) => lowered.import_suffixes(),
        }
    }
}

/// The default loader. It stops just past the limit, since a device may have no end.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::with_capacity((file.metadata()?.len() as usize).min(LARGEST) + 1);
    file.take(LARGEST as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

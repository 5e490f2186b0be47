//! The kinds of input file, and their suffixes.

use std::io::Read;
use std::path::Path;

use bytecode_spec::{MAGIC, Module};
use compiler::Diagnostic;

use crate::Result;

/// The suffixes of modules in Curry.
pub const CURRY_SUFFIXES: [&str; 2] = compiler::CURRY_SUFFIXES;

const PLURAL_SUFFIX: &str = "plural";

const OTHER_SUFFIXES: [(&str, Input); 5] = [
    (PLURAL_SUFFIX, Input::Source),
    ("flat", Input::Source),
    ("fcy", Input::Source),
    ("cbc", Input::Bytecode),
    ("casm", Input::Assembly),
];

/// The kinds of input file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Anything that the compiler reads.
    Source,
    /// The text form of bytecode.
    Assembly,
    /// A compiled program or module.
    Bytecode,
}

impl Input {
    /// Each suffix with its kind, in the order in which they are tried for a name without one.
    pub fn suffixes() -> impl Iterator<Item = (&'static str, Input)> {
        CURRY_SUFFIXES.into_iter().map(|suffix| (suffix, Input::Source)).chain(OTHER_SUFFIXES)
    }

    /// What the name of `file` says that it is.
    pub fn by_suffix(file: &Path) -> Option<Input> {
        Input::suffixes().find(|(suffix, _)| has_suffix(file, suffix)).map(|(_, input)| input)
    }

    /// What `file` is, by its first bytes and its name.
    pub fn of(file: &Path) -> Input {
        let starts_as_bytecode = || {
            let mut start = [0; MAGIC.len()];
            // Looking into a pipe would consume it.
            file.is_file()
                && std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && start == MAGIC
        };
        match Input::by_suffix(file) {
            Some(Input::Bytecode) => Input::Bytecode,
            _ if starts_as_bytecode() => Input::Bytecode,
            named => named.unwrap_or(Input::Source),
        }
    }

    /// The bytecode that a file which is not source holds or describes, with every function verified.
    pub(crate) fn verified_bytes(self, file: &Path) -> Result<Vec<u8>> {
        let fault = |message: String| Diagnostic::about_file(&file.to_string_lossy(), message);
        let bytes = std::fs::read(file).map_err(|error| fault(format!("cannot read the file: {error}")))?;
        if self == Input::Bytecode {
            Module::from_bytes(&bytes).map_err(|error| fault(error.to_string()))?;
            return Ok(bytes);
        }
        let text = bytecode_spec::decode_text(&bytes);
        assembler::assemble(&text)
            .map_err(|error| placed(fault(error.message), &text, error.line, error.column).into())
    }
}

/// Whether `file` is in the notation that has several semantics.
pub fn is_plural(file: &Path) -> bool {
    has_suffix(file, PLURAL_SUFFIX)
}

/// Whether `file` is named as a module in Curry must be for an import to find it.
pub(crate) fn is_curry_module(file: &Path) -> bool {
    file.extension().is_some_and(|suffix| CURRY_SUFFIXES.iter().any(|known| suffix == *known))
}

fn has_suffix(file: &Path, suffix: &str) -> bool {
    file.extension().is_some_and(|found| found.eq_ignore_ascii_case(suffix))
}

/// Places `fault` at one character of `text`. Lines and columns count from 1.
pub fn placed(mut fault: Diagnostic, text: &str, line: usize, column: usize) -> Diagnostic {
    fault.line = line as u32;
    fault.column = column as u32;
    fault.width = 1;
    fault.source_line = text.lines().nth(line.saturating_sub(1)).map(str::to_owned);
    fault
}

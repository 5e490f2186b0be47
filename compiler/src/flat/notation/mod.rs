//! The text of flat programs, as `docs/flat.md` describes it. Every later release reads it.
//!
//! `{}` prints a module or function without its source lines, and `{:#}` with them. Parsing the latter
//! gives the module back, as [`check`] numbers its variables.

mod lexer;
mod names;
mod parse;
mod parse_expr;
mod print;
mod print_expr;
#[cfg(test)]
mod tests;

use std::fmt;

use super::{Flaw, Module, Site, check};

/// Why a text was refused. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotationError {
    /// The position in the text, in bytes.
    pub offset: usize,
    pub line: usize,
    pub column: usize,
    pub message: String,
}

/// Reads and checks a module, taking its calls into other modules on trust.
pub fn parse(text: &str) -> Result<Module, NotationError> {
    read(text, "").map(|(module, _)| module)
}

/// As [`parse`], for the text of `file`, with what is needed to place a later [`Flaw`].
pub fn read(text: &str, file: &str) -> Result<(Module, Places), NotationError> {
    let (mut module, places) = parse::module(text, file).map_err(|error| error.placed(text))?;
    check(&mut module, None).map_err(|flaw| places.locate(text, flaw))?;
    Ok((module, places))
}

/// Where the parts of a module start in its text.
#[derive(Debug, Default)]
pub struct Places {
    pub imports: Vec<usize>,
    functions: Vec<usize>,
    /// In the order of [`Site::Expr`].
    exprs: Vec<usize>,
    goal: usize,
}

impl Places {
    pub fn locate(&self, text: &str, flaw: Flaw) -> NotationError {
        let offset = match flaw.site {
            Site::Function(index) => self.functions[index],
            Site::Expr { count, .. } => self.exprs[count],
            Site::Goal => self.goal,
        };
        Unplaced { offset, message: flaw.message }.placed(text)
    }
}

struct Unplaced {
    offset: usize,
    message: String,
}

impl Unplaced {
    fn placed(self, text: &str) -> NotationError {
        let before = &text[..self.offset];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        NotationError { offset: self.offset, line, column, message: self.message }
    }
}

fn refuse<T>(offset: usize, message: impl Into<String>) -> Result<T, Unplaced> {
    Err(Unplaced { offset, message: message.into() })
}

impl fmt::Display for NotationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for NotationError {}

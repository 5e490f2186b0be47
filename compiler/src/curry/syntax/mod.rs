//! Curry text to a syntax tree. Nothing here knows what a name means: since letter case decides
//! nothing, patterns parse as expressions, and operator chains stay flat until fixities are known.

mod lexer;
pub mod literal;
mod parser;
mod pragma;
mod token;
pub mod tree;
mod warning_options;

pub use lexer::{Malformed, block_comment_length, is_operator, prefix_form};
pub use pragma::{Extensions, Settings};
pub use warning_options::{CaseMode, WarningOptions, Warnings};

use std::borrow::Cow;

use bumpalo::Bump;

use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::name::Symbol;
use crate::base::source::{self, Source, Span};
use lexer::Lexer;
use parser::Parser;

/// The part of a file that is code, at the offsets that it has in the file, and what its pragmas say.
pub struct Code<'s> {
    source: &'s Source,
    text: Cow<'s, str>,
    pub settings: Settings,
}

impl<'s> Code<'s> {
    /// `given` holds where the pragmas are silent.
    pub fn of_module(source: &'s Source, given: Settings) -> Result<Self, Vec<Diagnostic>> {
        let mut text = Cow::Borrowed(source.text());
        if source.file().to_ascii_lowercase().ends_with(".lcurry") {
            text = Cow::Owned(source::code_of_literate(&text));
            if text.trim().is_empty() {
                let error = Diagnostic::about_file(source.file(), "this literate file has no code");
                return Err(vec![
                    error.hint("lines of code start with `> `; plain source belongs in a .curry file"),
                ]);
            }
        }
        let mut settings = Settings::read(source, &text, given)?;
        if settings.extensions.contains(Extensions::CPP) {
            let kept = source::apply_conditionals(source, &text).map_err(|error| vec![error])?;
            text = Cow::Owned(kept);
            settings = Settings::read(source, &text, given)?;
            settings.extensions.insert(Extensions::CPP);
        }
        Ok(Code { source, text, settings })
    }

    pub fn of_goal(source: &'s Source, settings: Settings) -> Self {
        Code { source, text: Cow::Borrowed(source.text()), settings }
    }

    /// The tab characters outside comments and literals.
    pub fn tabs(&self) -> Vec<Span> {
        Lexer::new(self.source, &self.text, &Bump::new(), self.settings.dialect).tabs()
    }

    /// Parses no further than the imports.
    pub fn parse_header(&self) -> Result<tree::Header, Vec<Diagnostic>> {
        Parser::new(self, self.settings.dialect, &Bump::new()).run(Parser::header)
    }

    /// Without a header, the module is called `unnamed`.
    pub fn parse_module<'a>(
        &'a self,
        unnamed: Symbol,
        arena: &'a Bump,
    ) -> Result<tree::Module<'a>, Vec<Diagnostic>> {
        let parse = |dialect| Parser::new(self, dialect, arena).run(|parser| parser.module(unnamed));
        parse(self.settings.dialect).map_err(|mut errors| {
            if let Some(advice) = source::other_kind(&self.text) {
                errors.truncate(1);
                errors[0].hints = vec![advice.into()];
            } else if errors[0].message.starts_with("expected") && parse(Dialect::Report).is_ok() {
                let keywords = "`class`, `instance`, `deriving`, `default` and `newtype`";
                errors[0].hints.push(format!("{keywords} are names only under `--lang report`"));
            }
            errors
        })
    }

    /// Parses `EXPR [where DECLARATIONS]`, in which `qualifiers` name modules.
    pub fn parse_goal<'a>(
        &'a self,
        arena: &'a Bump,
        qualifiers: impl Iterator<Item = Symbol>,
    ) -> Result<(tree::Expr<'a>, &'a [tree::Declaration<'a>]), Vec<Diagnostic>> {
        Parser::new(self, self.settings.dialect, arena).run(|parser| parser.goal(qualifiers.collect()))
    }
}

//! Curry text to a syntax tree. Nothing here knows what a name means: since letter case decides
//! nothing, patterns parse as expressions, and operator chains stay flat until fixities are known.

mod calls;
mod lexer;
pub mod literal;
mod parser;
mod pragma;
mod token;
pub mod tree;
mod warning_options;

pub use lexer::{Malformed, block_comment_length, continues_name, is_operator, is_symbol, prefix_form};
pub use parser::Outline;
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
use token::Kind;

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
        if is_literate(source) {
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

    /// As [`Code::of_module`], but faulty pragmas and conditionals are passed over.
    pub fn salvage(source: &'s Source, given: Settings) -> (Self, Vec<Diagnostic>) {
        match Code::of_module(source, given) {
            Ok(code) => (code, Vec::new()),
            Err(errors) if is_literate(source) => {
                let text = Cow::Owned(source::code_of_literate(source.text()));
                (Code { source, text, settings: given }, errors)
            }
            Err(errors) => (Code::of_goal(source, given), errors),
        }
    }

    pub fn of_goal(source: &'s Source, settings: Settings) -> Self {
        Code { source, text: Cow::Borrowed(source.text()), settings }
    }

    /// The tab characters outside comments and literals.
    pub fn tabs(&self) -> Vec<Span> {
        Lexer::new(self.source, &self.text, &Bump::new(), self.settings.dialect).tabs()
    }

    /// Two back quotes outside comments and literals, which Curry itself never has, under the pragma for them.
    pub fn integrated_code(&self) -> Option<Span> {
        if !self.settings.extensions.contains(Extensions::INTEGRATED_CODE) {
            return None;
        }
        Lexer::new(self.source, &self.text, &Bump::new(), self.settings.dialect).double_back_quote()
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
        let parsed = Parser::new(self, self.settings.dialect, arena).run(|parser| parser.module(unnamed));
        parsed.map_err(|errors| self.with_advice(errors, unnamed))
    }

    /// As much of the header as can be read.
    pub fn salvage_header(&self) -> tree::Header {
        Parser::new(self, self.settings.dialect, &Bump::new()).salvage_header()
    }

    /// As much of the module as can be read, and its syntax errors.
    pub fn salvage_module<'a>(
        &'a self,
        unnamed: Symbol,
        arena: &'a Bump,
    ) -> (tree::Module<'a>, Outline, Vec<Diagnostic>) {
        let (module, outline, errors) =
            Parser::new(self, self.settings.dialect, arena).salvage_module(unnamed);
        (module, outline, if errors.is_empty() { errors } else { self.with_advice(errors, unnamed) })
    }

    /// Adds to the first of the `errors` what the text may have been meant as.
    fn with_advice(&self, mut errors: Vec<Diagnostic>, unnamed: Symbol) -> Vec<Diagnostic> {
        let fits_report =
            || Parser::new(self, Dialect::Report, &Bump::new()).run(|parser| parser.module(unnamed)).is_ok();
        if let Some(advice) = source::other_kind(&self.text) {
            errors.truncate(1);
            errors[0].hints = vec![advice.into()];
        } else if errors[0].message.starts_with("expected") && fits_report() {
            let keywords = "`class`, `instance`, `deriving`, `default` and `newtype`";
            errors[0].hints.push(format!("{keywords} are names only under `--lang report`"));
        }
        errors
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The names and operators in a part of the text.
    pub fn names_in(&self, span: Span) -> Vec<Symbol> {
        let arena = Bump::new();
        // What an unclosed comment has swallowed counts too.
        let text = self.text[span.range()].replace("{-", "  ");
        let mut lexer = Lexer::new(self.source, &text, &arena, self.settings.dialect);
        let mut names = Vec::new();
        loop {
            match lexer.next_token().kind {
                Kind::Name(_, name) | Kind::Operator(_, name) => names.push(name),
                Kind::End => return names,
                _ => {}
            }
        }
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

pub fn is_literate(source: &Source) -> bool {
    source.file().to_ascii_lowercase().ends_with(".lcurry")
}

//! What all passes over one module or goal share.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::curry::check::gaps::Gaps;
use crate::curry::check::notes::Notes;
use crate::curry::check::resolve::{Found, Scope};
use crate::curry::env::interface::{Environment, Interface, Namespace};
use crate::curry::syntax::{Extensions, Warnings};

/// How many errors, and how many warnings, one run reports.
const MAX_REPORTS: usize = 100;

pub struct Context<'i> {
    pub source: &'i Source,
    pub scope: Scope,
    pub env: Environment,
    pub library: &'i dyn Fn() -> Vec<Interface>,
    /// What each top-level name has been found to mean.
    pub meanings: FxHashMap<(Namespace, Option<Symbol>, Symbol), Found>,
    /// Whether the module has nothing that came with type classes.
    pub may_predate_classes: bool,
    /// Whether the flat module gets the marks of [`crate::flat::instrument::marks`].
    pub marks: bool,
    /// What faults that have been reported elsewhere leave unknown.
    pub gaps: Gaps,
    /// They are taken only when a module is analysed, and not when it is compiled.
    pub notes: Option<Box<Notes>>,
    types_overflowed: bool,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl<'i> Context<'i> {
    pub fn new(
        source: &'i Source,
        scope: Scope,
        interfaces: &[Interface],
        library: &'i dyn Fn() -> Vec<Interface>,
    ) -> Self {
        let env = Environment::new(interfaces.iter().chain(&scope.private).cloned());
        Context {
            source,
            scope,
            env,
            library,
            meanings: FxHashMap::default(),
            may_predate_classes: false,
            marks: false,
            gaps: Gaps::default(),
            notes: None,
            types_overflowed: false,
            errors: vec![],
            warnings: vec![],
        }
    }

    /// The name of something that this module declares.
    pub fn own(&self, base: Symbol) -> Name {
        Name { module: self.scope.module, base }
    }

    pub fn has(&self, extension: Extensions) -> bool {
        self.scope.settings.extensions.contains(extension)
    }

    pub fn is_report(&self) -> bool {
        self.scope.settings.dialect == Dialect::Report
    }

    /// Whether further errors are dropped, so that no effort should go into them.
    pub fn has_enough_errors(&self) -> bool {
        self.errors.len() >= MAX_REPORTS
    }

    /// A few declarations can double a type each, and so exhaust any memory. Reports that once.
    pub fn has_room_for_types(&mut self, span: Span) -> bool {
        let has_room = self.env.types.size() < 2_000_000 + 20 * self.source.text().len();
        if !has_room && !std::mem::replace(&mut self.types_overflowed, true) {
            self.error(span, "the types have grown too large here: they have millions of parts");
        }
        has_room
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.error_with(span, message, []);
    }

    pub fn error_with(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hints: impl IntoIterator<Item = String>,
    ) {
        if !self.has_enough_errors() {
            self.errors.push(hints.into_iter().fold(self.source.error(span, message), Diagnostic::hint));
        }
    }

    /// Reports an error that also points to another place, with a few words on what stands there.
    pub fn error_beside(&mut self, span: Span, message: String, hint: Option<String>, other: (Span, &str)) {
        if !self.has_enough_errors() {
            let error = self.source.error(span, message).label(self.source.label(other.0, other.1));
            self.errors.push(hint.into_iter().fold(error, Diagnostic::hint));
        }
    }

    /// Reports a second declaration of something.
    pub fn duplicate(&mut self, span: Span, other: Span, message: String) {
        let first = other.min(span);
        let hint = format!("the other one is on line {}", self.source.line_of(first.start));
        self.error_beside(other.max(span), message, Some(hint), (first, "the other one"));
    }

    pub fn needs_extension(&mut self, span: Span, message: &str, extension: &str) {
        self.error_with(
            span,
            message,
            [format!("to allow it, start the file with {{-# LANGUAGE {extension} #-}}")],
        );
    }

    pub fn warns(&self, kind: Warnings) -> bool {
        self.scope.settings.warnings.enabled.intersects(kind) && self.warnings.len() < MAX_REPORTS
    }

    pub fn warn(&mut self, kind: Warnings, span: Span, message: String, hint: Option<String>) {
        if self.warns(kind) {
            self.warnings.push(hint.into_iter().fold(self.source.warning(span, message), Diagnostic::hint));
        }
    }

    /// As [`Self::error_beside`], for a warning.
    pub fn warn_beside(
        &mut self,
        kind: Warnings,
        span: Span,
        message: String,
        hint: Option<String>,
        other: (Span, &str),
    ) {
        if self.warns(kind) {
            let warning = self.source.warning(span, message).label(self.source.label(other.0, other.1));
            self.warnings.push(hint.into_iter().fold(warning, Diagnostic::hint));
        }
    }

    /// Ends the compilation if there have been errors.
    pub fn checkpoint(&mut self) -> Result<(), Vec<Diagnostic>> {
        if self.errors.is_empty() { Ok(()) } else { Err(in_source_order(std::mem::take(&mut self.errors))) }
    }
}

pub fn in_source_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.line, diagnostic.column));
    diagnostics.dedup();
    diagnostics
}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

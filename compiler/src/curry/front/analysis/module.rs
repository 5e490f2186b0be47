//! An analysed module, as plain data. It holds no interned name, since those are freed after each analysis.
//!
//! All spans count bytes of the decoded text.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::comments;
use crate::base::diagnostic::Diagnostic;
use crate::base::dialect::Dialect;
use crate::base::source::{Source, Span};
pub use crate::curry::check::notes::MissingRules;
use crate::curry::check::resolve;
use crate::curry::syntax::{Code, Settings};

pub struct Module {
    pub name: String,
    /// A module of the built-in library has none.
    pub path: Option<PathBuf>,
    pub source: Arc<Source>,
    pub dialect: Dialect,
    pub diagnostics: Vec<Diagnostic>,
    pub interface: String,
    /// Where it names itself.
    pub header: Option<Span>,
    /// The end of its head or of its last import, if it has either.
    pub header_end: Option<u32>,
    /// The start of the first token after its head.
    pub body: u32,
    pub imports: Vec<Import>,
    pub exports: Vec<Arc<Global>>,
    /// In the order of the text.
    pub occurrences: Vec<Occurrence>,
    /// In the order of the text.
    pub definitions: Vec<Definition>,
    pub(super) positions: FxHashMap<Target, usize>,
    /// For a method, they are those of this module's instances.
    pub causes: FxHashMap<Target, Vec<(Span, Cause)>>,
    pub unknown: Vec<Unknown>,
    pub missing: Vec<MissingRules>,
    /// The declarations with syntax errors.
    pub broken: Vec<Span>,
    /// The names that those might declare, sorted.
    pub lost: Vec<String>,
}

/// A top-level name, with the module that declares it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global {
    pub name: String,
    pub module: String,
    /// Whether it is among the types and classes.
    pub is_type: bool,
}

/// What a name stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Global(Arc<Global>),
    /// The variable of the same module whose definition starts here.
    Local(u32),
    Module(Arc<str>),
}

pub struct Occurrence {
    /// Without a qualifier, parentheses or backquotes.
    pub span: Span,
    pub target: Target,
    /// The type at which a polymorphic name is used here.
    pub instance: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Function,
    Variable,
    Constructor,
    Label,
    Method,
    Type,
    Class,
}

pub struct Definition {
    pub name: String,
    pub target: Target,
    pub kind: Kind,
    pub span: Span,
    /// The whole of a top-level declaration; for a local name, the text in which it can be used.
    pub extent: Span,
    /// Where its signature starts.
    pub signature: Option<u32>,
    /// For a value, `name :: type`.
    pub declaration: String,
    /// Whether a fault has left a part of its type unknown.
    pub is_incomplete: bool,
}

/// What may give a function several values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A rule, which the one at this span overlaps.
    Overlap(Span),
    FreeVariable,
    FunctionalPattern,
    /// A use of something else, if that may choose.
    Use(Target),
}

/// A name that is not in scope.
pub struct Unknown {
    /// Without its qualifier.
    pub span: Span,
    pub qualifier: Option<String>,
    pub is_type: bool,
}

pub struct Import {
    pub module: String,
    pub alias: String,
    qualified: bool,
    hiding: bool,
    /// The values, and the types.
    listed: [FxHashSet<String>; 2],
}

impl Import {
    pub(super) fn of(import: &resolve::Import) -> Self {
        Import {
            module: import.module.to_string(),
            alias: import.alias.to_string(),
            qualified: import.qualified,
            hiding: import.hiding,
            listed: import.listed.each_ref().map(|names| names.iter().map(ToString::to_string).collect()),
        }
    }

    /// Whether it lets an export be named with `qualifier`, or with none.
    pub fn admits(&self, qualifier: Option<&str>, export: &Global) -> bool {
        qualifier.map_or(!self.qualified, |qualifier| qualifier == self.alias)
            && self.listed[usize::from(export.is_type)].contains(&export.name) != self.hiding
    }
}

impl Definition {
    /// The type of a value.
    pub fn type_text(&self) -> Option<&str> {
        let is_value = !matches!(self.kind, Kind::Type | Kind::Class);
        self.declaration.split_once(" :: ").filter(|_| is_value).map(|(_, of)| of)
    }
}

impl Module {
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// The name under a cursor, or else the one that ends there.
    pub fn occurrence_at(&self, offset: u32) -> Option<&Occurrence> {
        let after = self.occurrences.partition_point(|each| each.span.start <= offset);
        self.occurrences[..after].last().filter(|each| each.span.touches(offset))
    }

    pub fn definition(&self, target: &Target) -> Option<&Definition> {
        self.positions.get(target).map(|&position| &self.definitions[position])
    }

    /// The comment that goes with one of its definitions, without the comment signs.
    pub fn documentation(&self, definition: &Definition) -> Option<String> {
        let places = definition.signature.into_iter().chain([definition.span.start]);
        places.into_iter().find_map(|place| comments::about(&self.source, place, definition.kind))
    }

    /// The comment above its head.
    pub fn introduction(&self) -> Option<String> {
        comments::about(&self.source, self.header?.start, Kind::Type)
    }

    /// The local names that can be used at `offset`, innermost first.
    pub fn locals_at(&self, offset: u32) -> Vec<&Definition> {
        // Blanks before the cursor belong to what they follow, unless a new declaration could start here.
        let before = &self.text()[..offset as usize];
        let end = if before.ends_with('\n') { offset } else { before.trim_end().len() as u32 };
        let is_visible = |local: &&Definition| {
            matches!(local.target, Target::Local(_))
                && local.extent.start <= offset
                && end <= local.extent.end
        };
        let mut locals: Vec<&Definition> = self.definitions.iter().filter(is_visible).collect();
        locals.sort_by_key(|local| std::cmp::Reverse((local.extent.start, local.span.start)));
        locals
    }

    /// See [`Code::calls_at`]. It interns names.
    pub(crate) fn scan_calls(&self, offset: u32) -> Vec<(Span, usize)> {
        Code::salvage(&self.source, Settings::new(self.dialect)).0.calls_at(offset)
    }
}

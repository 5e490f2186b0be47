//! Turns the notes of the passes into plain data.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Cause, Global, Occurrence, Target, Unknown};
use crate::base::known;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::check::notes::{self, Notes, Subject};
use crate::curry::check::resolve::tree::Variables;
use crate::curry::env::interface::Namespace;
use crate::curry::syntax::{Code, Outline};

pub struct Index<'a> {
    pub text: &'a str,
    pub outline: &'a Outline,
    pub variables: &'a Variables,
    pub notes: &'a Notes,
    /// The types at which polymorphic names are used, by the starts of their spans.
    pub instances: FxHashMap<u32, String>,
    globals: FxHashMap<(Namespace, Name), Arc<Global>>,
}

impl<'a> Index<'a> {
    pub fn new(code: &'a Code, outline: &'a Outline, variables: &'a Variables, notes: &'a Notes) -> Self {
        let (instances, globals) = Default::default();
        Index { text: code.text(), outline, variables, notes, instances, globals }
    }

    pub fn global(&mut self, namespace: Namespace, name: Name) -> Arc<Global> {
        let is_type = namespace == Namespace::Types;
        let plain =
            || Arc::new(Global { name: name.base.to_string(), module: name.module.to_string(), is_type });
        self.globals.entry((namespace, name)).or_insert_with(plain).clone()
    }

    pub fn target(&mut self, subject: Subject) -> Target {
        match subject {
            Subject::Global(namespace, name) => Target::Global(self.global(namespace, name)),
            Subject::Module(name) => Target::Module(name.as_str().into()),
            Subject::Local(variable) => {
                let name = self.variables[variable].name;
                Target::Local(self.bare(name.span, name.symbol).unwrap_or(name.span).start)
            }
        }
    }

    /// Where `name` itself stands within a span that may have a qualifier, parentheses or backquotes too.
    pub fn bare(&self, span: Span, name: Symbol) -> Option<Span> {
        let start = span.start as usize + self.text.get(span.range())?.rfind(name.as_str())?;
        Some(Span::new(start, start + name.as_str().len()))
    }

    pub fn occurrences(&mut self) -> Vec<Occurrence> {
        let mut occurrences = Vec::new();
        for &(written, subject) in self.notes.mentions.iter().rev() {
            let span = match subject {
                Subject::Global(_, name) if known::is_built_in(name.base) => None,
                Subject::Global(_, name) => self.bare(written, name.base),
                Subject::Local(variable) => self.bare(written, self.variables[variable].name.symbol),
                Subject::Module(_) => Some(written),
            };
            let Some(span) = span else { continue };
            let instance = self.instance_at(written).map(String::into_boxed_str);
            occurrences.push(Occurrence { span, target: self.target(subject), instance });
        }
        occurrences.sort_by_key(|occurrence| occurrence.span.start);
        occurrences.dedup_by_key(|occurrence| occurrence.span.start);
        occurrences.shrink_to_fit();
        occurrences
    }

    /// The expression `(+)` starts before its name does.
    fn instance_at(&mut self, written: Span) -> Option<String> {
        let is_enclosed = self.text[..written.start as usize].ends_with('(');
        let own = self.instances.remove(&written.start);
        own.or_else(|| is_enclosed.then(|| self.instances.remove(&(written.start - 1)))?)
    }

    pub fn causes(&mut self) -> FxHashMap<Target, Vec<(Span, Cause)>> {
        let mut causes: FxHashMap<Target, Vec<_>> = FxHashMap::default();
        for &(owner, span, cause) in &self.notes.causes {
            let cause = match cause {
                notes::Cause::Overlap(other) => Cause::Overlap(other),
                notes::Cause::FreeVariable => Cause::FreeVariable,
                notes::Cause::FunctionalPattern => Cause::FunctionalPattern,
                notes::Cause::Use(callee) => Cause::Use(self.target(callee)),
            };
            causes.entry(self.target(owner)).or_default().push((span, cause));
        }
        for own in causes.values_mut() {
            own.sort_by_key(|(span, _)| *span);
            own.dedup();
        }
        causes
    }

    pub fn unknown(&self) -> Vec<Unknown> {
        let plain = self.notes.unknown.iter().filter_map(|&(namespace, path)| {
            Some(Unknown {
                span: self.bare(path.span, path.base)?,
                qualifier: path.qualifier.map(|qualifier| qualifier.to_string()),
                is_type: namespace == Namespace::Types,
            })
        });
        plain.collect()
    }
}

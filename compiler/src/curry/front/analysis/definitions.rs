//! Lists what a module defines, with the types as text.

use rustc_hash::FxHashMap;

use super::index::Index;
use super::{Definition, Kind};
use crate::base::source::Span;
use crate::curry::check::context::Context;
use crate::curry::check::notes::Subject;
use crate::curry::check::resolve::TopLevel;
use crate::curry::check::resolve::tree::VariableId;
use crate::curry::env::interface::Namespace;
use crate::curry::env::types::{Constraint, Printer, Store, Type};
use crate::curry::front::query;
use crate::curry::syntax::prefix_form;
use crate::curry::syntax::tree::Ident;

/// A type that inference has found.
struct Found<'a> {
    /// The start of the top-level function or other declaration that it lies in.
    group: u32,
    place: Span,
    /// A use of a polymorphic name has none.
    variable: Option<VariableId>,
    context: &'a [Constraint],
    of: Type,
}

impl Index<'_> {
    pub fn definitions(&mut self, cx: &mut Context, top: &TopLevel) -> Vec<Definition> {
        let signatures: FxHashMap<Subject, Span> = self.notes.signatures.iter().copied().collect();
        let mut definitions = Vec::new();
        for (name, kind, extent) in self.top_level_names(top) {
            let is_type = matches!(kind, Kind::Type | Kind::Class);
            let namespace = if is_type { Namespace::Types } else { Namespace::Values };
            let own = cx.own(name.symbol);
            let subject = Subject::Global(namespace, own);
            let signature = signatures.get(&subject).copied();
            let declaration = match signature.filter(|_| kind == Kind::Function) {
                Some(signature) => self.written_signature(name, signature),
                None if is_type => query::declaration(&mut cx.env, namespace, own, |_, _| true),
                None => cx.env.value_named(own).map(|value| query::signature(&cx.env, &value)),
            };
            definitions.push(self.definition(name, subject, kind, extent, signature, declaration));
        }
        let mut types = self.show_types(&cx.env.types, top);
        for &(variable, extent) in self.notes.scopes.iter().rev() {
            let name = self.variables[variable].name;
            let subject = Subject::Local(variable);
            let signature = signatures.get(&subject).copied();
            let declaration = match signature {
                Some(signature) => self.written_signature(name, signature),
                None => types.remove(&variable).map(|of| format!("{} :: {of}", prefix_form(name.symbol))),
            };
            definitions.push(self.definition(name, subject, Kind::Variable, extent, signature, declaration));
        }
        definitions.sort_by_key(|definition| definition.span.start);
        let mut seen = rustc_hash::FxHashSet::default();
        definitions.retain(|definition| seen.insert(definition.target.clone()));
        definitions
    }

    fn definition(
        &mut self,
        name: Ident,
        subject: Subject,
        kind: Kind,
        extent: Span,
        signature: Option<Span>,
        declaration: Option<String>,
    ) -> Definition {
        // This is how the printer shows an unknown type, and one that is too large.
        let has_gap = |text: &String| {
            text.split([' ', '(', ')', '[', ']', ',']).any(|word| ["_", "..."].contains(&word))
        };
        Definition {
            name: name.symbol.to_string(),
            target: self.target(subject),
            kind,
            span: self.bare(name.span, name.symbol).unwrap_or(name.span),
            extent,
            signature: signature.map(|signature| signature.start),
            is_incomplete: declaration.as_ref().is_none_or(has_gap),
            declaration: declaration.unwrap_or_else(|| prefix_form(name.symbol)),
        }
    }

    fn top_level_names(&self, top: &TopLevel) -> Vec<(Ident, Kind, Span)> {
        let whole = |name: Ident, kind| (name, kind, self.declaration_around(name.span));
        let member = |name: Ident, kind| (name, kind, name.span);
        let mut names = Vec::new();
        for data in &top.data {
            names.push(whole(data.name, Kind::Type));
            for constructor in data.constructors {
                names.push(member(constructor.name, Kind::Constructor));
                names.extend(constructor.labels.iter().map(|&label| member(label, Kind::Label)));
            }
        }
        names.extend(top.synonyms.iter().map(|synonym| whole(synonym.name, Kind::Type)));
        for (class, members) in &top.classes {
            names.push(whole(class.name, Kind::Class));
            names.extend(members.signatures.iter().map(|&(method, _)| member(method, Kind::Method)));
        }
        names.extend(top.values.external.iter().map(|&name| whole(name, Kind::Function)));
        for function in &top.values.functions {
            let first = self.declaration_around(function.name.span);
            let extent = function.equations.iter().fold(first, |extent, each| extent.to(each.rule.span));
            names.push((function.name, Kind::Function, extent));
        }
        names
    }

    fn declaration_around(&self, span: Span) -> Span {
        let declarations = &self.outline.declarations;
        let after = declarations.partition_point(|declaration| declaration.start <= span.start);
        declarations[..after].last().map_or(span, |declaration| declaration.to(span))
    }

    /// A signature in the user's words, with their synonyms and variables, on one line.
    fn written_signature(&self, name: Ident, signature: Span) -> Option<String> {
        let lines = self.text[signature.range()].lines();
        let code = lines.map(|line| line.split_once(" --").map_or(line, |(code, _)| code));
        let text = code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        let written = text.get(name.span.range().len()..)?.split_once("::")?.1.trim_start();
        // The span of a type leaves out the parentheses around it.
        let unclosed = written.matches('(').count().saturating_sub(written.matches(')').count());
        Some(format!("{} :: {written}{}", prefix_form(name.symbol), ")".repeat(unclosed)))
    }

    /// Gives the types of variables, and keeps those of uses. Within a function, a type variable has one name.
    fn show_types(&mut self, store: &Store, top: &TopLevel) -> FxHashMap<VariableId, String> {
        let rules = top.values.functions.iter().flat_map(|function| {
            function.equations.iter().map(|each| (each.rule.span.start, function.name.span.start))
        });
        let functions: FxHashMap<u32, u32> = rules.collect();
        let found = |place: Span, variable, context, of| {
            let start = self.declaration_around(place).start;
            Found { group: functions.get(&start).copied().unwrap_or(start), place, variable, context, of }
        };
        let variables = self.notes.types.iter().map(|(variable, context, of)| {
            found(self.variables[*variable].name.span, Some(*variable), &context[..], *of)
        });
        let uses = self.notes.instances.iter().map(|&(place, of)| found(place, None, &[], of));
        let mut all: Vec<Found> = variables.chain(uses).collect();
        all.sort_by_key(|each| (each.group, each.place.start != each.group, each.place.start));

        let mut shown = FxHashMap::default();
        for group in all.chunk_by(|first, second| first.group == second.group) {
            let types: Vec<Type> = group.iter().map(|each| each.of).collect();
            let mut printer = Printer::new(store, &types);
            for each in group {
                let body = printer.show(each.of);
                match each.variable {
                    Some(variable) => shown.insert(variable, printer.context(each.context) + &body),
                    None => self.instances.insert(each.place.start, body),
                };
            }
        }
        shown
    }
}

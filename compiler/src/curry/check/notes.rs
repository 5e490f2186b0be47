//! What the passes write down for an editor. Nothing that they compute depends on it.

use super::context::Context;
use super::resolve::tree::VariableId;
use crate::base::name::{Name, Symbol};
use crate::base::source::Span;
use crate::curry::env::interface::Namespace;
use crate::curry::env::types::{Constraint, Type};
use crate::curry::syntax::tree::{Path, Signature};

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Global(Namespace, Name),
    Local(VariableId),
    Module(Symbol),
}

/// What may give a function several values.
#[derive(Clone, Copy)]
pub enum Cause {
    /// A rule, which the one at this span overlaps.
    Overlap(Span),
    FreeVariable,
    FunctionalPattern,
    /// A use of something else, if that may choose.
    Use(Subject),
}

/// Rules or alternatives that would complete a function or a case.
pub struct MissingRules {
    /// Where the warning stands.
    pub at: Span,
    pub last_rule: Span,
    pub rules: Vec<String>,
}

#[derive(Default)]
pub struct Notes {
    /// Of two at one place, the later counts.
    pub mentions: Vec<(Span, Subject)>,
    pub unknown: Vec<(Namespace, Path)>,
    /// Each local variable, with the text in which it can be used.
    pub scopes: Vec<(VariableId, Span)>,
    /// Each signature, from the name to the end of the type.
    pub signatures: Vec<(Subject, Span)>,
    /// The types of the variables that have no signature, before they are generalised.
    pub types: Vec<(VariableId, Vec<Constraint>, Type)>,
    /// The types at which polymorphic names are used.
    pub instances: Vec<(Span, Type)>,
    pub missing: Vec<MissingRules>,
    /// Each with its owner.
    pub causes: Vec<(Subject, Span, Cause)>,
    /// The function whose choices are being found. Those within an encapsulated search have no owner.
    owner: Option<Subject>,
}

impl Context<'_> {
    pub fn note(&mut self, write: impl FnOnce(&mut Notes)) {
        if let Some(notes) = &mut self.notes {
            write(notes);
        }
    }

    pub fn mention(&mut self, span: Span, subject: Subject) {
        self.note(|notes| notes.mentions.push((span, subject)));
    }

    pub fn mention_value(&mut self, span: Span, name: Name) {
        self.mention(span, Subject::Global(Namespace::Values, name));
    }

    pub fn note_signature(&mut self, subject: Subject, name: Span, signature: &Signature) {
        self.mention(name, subject);
        self.note(|notes| notes.signatures.push((subject, name.to(signature.body.span))));
    }

    pub fn note_cause(&mut self, span: Span, cause: Cause) {
        self.note(|notes| notes.causes.extend(notes.owner.map(|owner| (owner, span, cause))));
    }

    /// Gives the owner so far.
    pub fn replace_owner(&mut self, owner: Option<Subject>) -> Option<Subject> {
        std::mem::replace(&mut self.notes.as_mut()?.owner, owner)
    }
}

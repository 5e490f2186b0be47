//! The `.plural` notation: untyped rewrite rules, lowered to flat under a choice of [`Semantics`].
//!
//! The semantics differ only in how an argument is passed: as a shared value, or as a *set*, which is
//! a function from `()` that chooses anew at each call. [`passing`] decides which, [`matching`] builds
//! one decision tree for all semantics, and [`lower`] puts the two together.

mod check;
mod class;
mod lexer;
mod lower;
mod matching;
mod parser;
mod passing;
mod rules;
mod support;
#[cfg(test)]
mod tests;

use std::fmt;

use self::rules::Rules;
use crate::base::diagnostic::Diagnostic;
use crate::base::name::Symbol;
use crate::base::source::Source;
use crate::flat;

/// What it means to pass an argument that has several values, in a `.plural` program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// `CallTime` for the arguments that are declared singular, and `PluralAlpha` for the plural ones.
    #[default]
    Declared,
    /// One value is shared by all uses, as in Curry.
    CallTime,
    /// Term rewriting: what the pattern leaves unevaluated is copied for each use.
    RunTime,
    /// Each use of a variable takes its part of any value that matches the pattern.
    PluralAlpha,
    /// As `PluralAlpha`, but every combination of the parts taken must occur in a matching value.
    PluralBeta,
}

impl Semantics {
    /// Each gives all the answers of those before it, but for `Declared`, which comes last.
    pub const ALL: &[Semantics] =
        &[Self::CallTime, Self::RunTime, Self::PluralBeta, Self::PluralAlpha, Self::Declared];

    /// Its name on the command line, such as `call-time`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Declared => "declared",
            Self::CallTime => "call-time",
            Self::RunTime => "run-time",
            Self::PluralAlpha => "plural-alpha",
            Self::PluralBeta => "plural-beta",
        }
    }

    /// The one that has this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|semantics| semantics.name() == name)
    }
}

impl fmt::Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A program that has passed the checks.
#[derive(Clone)]
pub struct CheckedRules(Rules);

impl CheckedRules {
    pub fn read(source: &Source) -> Result<Self, Vec<Diagnostic>> {
        let mut rules = Rules::new();
        let declarations = parser::program(source, &mut rules).map_err(|fault| vec![*fault])?;
        check::program(source, &mut rules, &declarations)?;
        Ok(CheckedRules(rules))
    }

    pub fn has_main(&self) -> bool {
        self.0.find("main").is_some_and(|main| self.0[main].is_function() && self.0[main].arity == 0)
    }

    pub fn with_goal(&self, goal: &Source) -> Result<Self, Vec<Diagnostic>> {
        let mut rules = self.0.clone();
        parser::goal(goal, &mut rules).map_err(|fault| vec![*fault])?;
        check::goal(goal, &rules)?;
        Ok(CheckedRules(rules))
    }

    /// One for each rule on which `plural-alpha` and `plural-beta` may disagree.
    pub fn warnings(&self, source: &Source) -> Vec<Diagnostic> {
        class::warnings(source, &self.0)
    }

    /// The module `name`. Its public functions take and give plain terms under every semantics.
    pub fn lower(&self, semantics: Semantics, name: Symbol, file: String) -> flat::Module {
        lower::module(&self.0, semantics, name, file)
    }
}

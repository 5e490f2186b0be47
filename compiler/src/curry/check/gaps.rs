//! What a syntax error or a missing import leaves unknown. Its absence is no further fault, so it gets no message.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::resolve::Found;
use crate::base::name::Symbol;
use crate::curry::env::interface::Namespace;
use crate::curry::env::types::Constraint;
use crate::curry::syntax::tree::Path;

#[derive(Default)]
pub struct Gaps {
    /// The names in declarations that could not be read, here or in an imported module.
    pub names: FxHashSet<Symbol>,
    /// Those of them that stand in an instance, and so may be classes that have lost one.
    pub in_instances: FxHashSet<Symbol>,
    pub has_unreadable_import: bool,
}

impl Context<'_> {
    /// Whether a name that is not in scope might be, were it not for another fault.
    pub fn may_be_lost(&self, namespace: Namespace, path: Path) -> bool {
        let mut missing =
            self.scope.imports.iter().filter(|import| self.env.interface(import.module).is_none());
        self.gaps.has_unreadable_import
            || self.gaps.names.contains(&path.base)
            || missing.any(|import| self.scope.admits(import, namespace, path.qualifier, path.base))
    }

    /// Whether a name that would be taken for a variable is more likely a lost type or constructor.
    pub fn may_be_lost_constant(&mut self, namespace: Namespace, path: Path) -> bool {
        self.notes.is_some()
            && path.base.as_str().starts_with(char::is_uppercase)
            && matches!(self.search(namespace, path), Found::Nothing)
            && self.may_be_lost(namespace, path)
    }

    pub fn may_have_lost_instance(&self, constraint: &Constraint) -> bool {
        self.gaps.in_instances.contains(&constraint.class.base)
    }
}

//! What to try when a name is unknown.

use crate::base::everyday::{PORTS_CORE, is_everyday};
use crate::base::known::KNOWN;
use crate::base::name::Symbol;
use crate::curry::check::context::Context;
use crate::curry::check::report;
use crate::curry::env::interface::{Interface, Namespace};
use crate::curry::syntax::tree::Path;

/// Names that Haskell programmers reach for, and what Curry has instead.
const FROM_HASKELL: [(&str, &str); 6] = [
    ("Integer", "`Int` has no bounds, so there is no `Integer`"),
    ("Double", "`Float` has double precision, so there is no `Double`"),
    ("undefined", "the expression without a value is `failed`"),
    ("fromInteger", "Curry calls it `fromInt`"),
    ("toInteger", "Curry calls it `toInt`"),
    ("Semigroup", "Curry has only `Monoid`, with `mappend`"),
];

const NEAR_SPELLINGS: &str = "did you mean ";

impl Context<'_> {
    /// Reports a name that is not in scope. `locals` are further names that the user may have meant.
    pub fn unknown(&mut self, namespace: Namespace, path: Path, what: &str, locals: &[Symbol]) {
        self.note(|notes| notes.unknown.push((namespace, path)));
        if !self.has_enough_errors() && !self.may_be_lost(namespace, path) {
            let hints = self.hints_for(namespace, path, locals);
            self.error_with(path.span, format!("unknown {what} `{path}`"), hints);
        }
    }

    pub fn hints_for(&self, namespace: Namespace, path: Path, locals: &[Symbol]) -> Vec<String> {
        if let Some((_, hint)) = FROM_HASKELL.iter().find(|(name, _)| *name == path.base.as_str()) {
            return vec![(*hint).to_owned()];
        }
        let visible =
            self.scope.visible(namespace, path.qualifier, &self.env).into_iter().map(|name| name.base);
        let near = near_spellings(path.base, visible.chain(locals.iter().copied()));
        self.where_to_find(namespace, path).into_iter().chain(near).collect()
    }

    fn where_to_find(&self, namespace: Namespace, path: Path) -> Option<String> {
        let Path { qualifier, base, .. } = path;
        if let Some(qualifier) =
            qualifier.filter(|&qualifier| self.scope.qualifiers().all(|known| known != qualifier))
        {
            return Some(match self.scope.imports.iter().find(|import| import.module == qualifier) {
                Some(import) => format!("`{qualifier}` is imported as `{}`", import.alias),
                None if qualifier.as_str().contains('.') => format!("add `import qualified {qualifier}`"),
                None => format!(
                    "no module is imported as `{qualifier}`; for a composition write `{qualifier} . {base}`"
                ),
            });
        }
        for import in &self.scope.imports {
            if self
                .env
                .interface(import.module)
                .is_some_and(|interface| interface.export(namespace, base).is_some())
            {
                return Some(match self.scope.admits(import, namespace, Some(import.alias), base) {
                    true => format!("`{}.{base}` is in scope", import.alias),
                    false => format!("`{}` exports it, but the import leaves it out", import.module),
                });
            }
        }
        let library = (self.library)();
        let exports_it = |interface: &&Interface| interface.export(namespace, base).is_some();
        let mut modules: Vec<Symbol> = library.iter().filter(exports_it).map(Interface::name).collect();
        if self.is_report() {
            return modules
                .contains(&KNOWN.prelude)
                .then(|| "it is in today's Prelude, but not in the report's".into());
        }
        let is_in_report = modules.contains(&KNOWN.report_prelude);
        modules.retain(|&module| !report::is_library_module(module) && module.as_str() != PORTS_CORE);
        let is_solver = |module: Symbol| module.as_str().starts_with("CLP");
        let rank = |&module: &Symbol| (is_solver(module), is_everyday(module), module.as_str().len(), module);
        match modules.into_iter().min_by_key(rank) {
            Some(module) if is_in_report && self.may_predate_classes => {
                Some(format!("add `import {module}`, or try `--lang report`, whose Prelude has it"))
            }
            Some(module) => Some(format!("add `import {module}`")),
            None => {
                is_in_report.then(|| "the Prelude of the Curry report has it; try `--lang report`".into())
            }
        }
    }
}

/// A hint with the candidates that a slip of the fingers could have turned into `name`.
pub fn near_spellings(name: Symbol, candidates: impl Iterator<Item = Symbol>) -> Option<String> {
    let wanted = name.as_str().to_lowercase();
    let tolerance = (wanted.chars().count() / 3).min(3);
    let mut near: Vec<(usize, Symbol)> = candidates
        .filter(|&candidate| {
            candidate != name && candidate.as_str().len().abs_diff(name.as_str().len()) <= tolerance
        })
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.as_str().to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .collect();
    near.sort_unstable();
    near.dedup();
    let best = near.first()?.0;
    let names =
        near.iter().take(3).filter(|(distance, _)| *distance == best).map(|(_, name)| format!("`{name}`"));
    Some(format!("{NEAR_SPELLINGS}{}?", names.collect::<Vec<_>>().join(" or ")))
}

/// The names in a hint, if [`near_spellings`] has made it.
pub fn spellings_in(hint: &str) -> impl Iterator<Item = &str> {
    hint.strip_prefix(NEAR_SPELLINGS).unwrap_or_default().split('`').skip(1).step_by(2)
}

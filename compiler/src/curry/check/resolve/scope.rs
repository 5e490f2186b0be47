//! The top-level names that a module or a goal can see.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::dialect::Dialect;
use crate::base::known::{self, KNOWN};
use crate::base::name::{Name, Symbol};
use crate::curry::check::context::Context;
use crate::curry::check::notes::Subject;
use crate::curry::env::interface::{Environment, Interface, Namespace, Sort, Value, ValueId};
use crate::curry::syntax::Settings;
use crate::curry::syntax::tree::Path;
use crate::flat;

/// The top level of a module: its own names, which hide imported ones, and its imports.
#[derive(Clone, Debug)]
pub struct Scope {
    pub(crate) module: Symbol,
    pub(crate) settings: Settings,
    pub(super) own: Names,
    pub(crate) imports: Vec<Import>,
    /// For goals: the module's interface with its private names too.
    pub(crate) private: Option<Interface>,
    pub(crate) definitions: Vec<Definition>,
}

/// A set for each [`Namespace`].
pub type Names = [FxHashSet<Symbol>; 2];

#[derive(Clone, Debug)]
pub struct Import {
    pub module: Symbol,
    pub alias: Symbol,
    pub qualified: bool,
    /// Whether `listed` are the names that are left out, and not those that are let in.
    pub hiding: bool,
    pub listed: Names,
}

#[derive(Clone, Copy)]
pub enum Found {
    One(Name),
    Nothing,
    Ambiguous(Name, Name),
}

/// A top-level function.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub line: u32,
    /// The classes that it needs, each with its types.
    pub context: Vec<(Name, Vec<flat::Type>)>,
    pub signature: flat::Type,
}

impl Scope {
    pub(crate) fn empty(module: Symbol, settings: Settings) -> Self {
        Scope {
            module,
            settings,
            own: Names::default(),
            imports: Vec::new(),
            private: None,
            definitions: Vec::new(),
        }
    }

    /// The scope of a goal that has no module.
    pub(crate) fn prelude(dialect: Dialect) -> Self {
        let mut scope = Scope::empty(Symbol::new("Goal#"), Settings::new(dialect));
        scope.import(KNOWN.prelude);
        scope
    }

    /// Adds all that `module` exports.
    pub(crate) fn import(&mut self, module: Symbol) {
        let alias = module;
        let module = super::imported_module(module, self.settings.dialect);
        self.imports.push(Import { module, alias, qualified: false, hiding: true, listed: Names::default() });
    }

    /// The module's own functions, in the order of the source.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    pub(crate) fn imported_modules(&self) -> impl Iterator<Item = Symbol> {
        self.imports.iter().map(|import| import.module)
    }

    pub(crate) fn qualifiers(&self) -> impl Iterator<Item = Symbol> {
        self.imports.iter().map(|import| import.alias).chain([self.module])
    }

    /// What the module itself declares.
    pub(crate) fn own_names(&self, namespace: Namespace) -> impl Iterator<Item = Name> {
        self.own[namespace as usize].iter().map(|&base| Name { module: self.module, base })
    }

    /// What can be named with `qualifier`, or with none, ambiguous names included.
    pub(crate) fn visible(
        &self,
        namespace: Namespace,
        qualifier: Option<Symbol>,
        env: &Environment,
    ) -> Vec<Name> {
        let mut names: Vec<Name> = Vec::new();
        if qualifier.is_none_or(|qualifier| qualifier == self.module) {
            names.extend(self.own_names(namespace));
        }
        for import in &self.imports {
            let exports =
                env.interface(import.module).into_iter().flat_map(|interface| interface.exports(namespace));
            names.extend(exports.filter(|name| self.admits(import, namespace, qualifier, name.base)));
        }
        names
    }

    pub(crate) fn admits(
        &self,
        import: &Import,
        namespace: Namespace,
        qualifier: Option<Symbol>,
        base: Symbol,
    ) -> bool {
        let hides_nothing = import.hiding && qualifier.is_some() && self.settings.dialect == Dialect::Report;
        qualifier.map_or(!import.qualified, |qualifier| qualifier == import.alias)
            && (hides_nothing || import.listed[namespace as usize].contains(&base) != import.hiding)
    }

    /// The first import that brings in `base` without a qualifier, be it hidden by an own name or not.
    pub(crate) fn import_with(
        &self,
        namespace: Namespace,
        base: Symbol,
        env: &Environment,
    ) -> Option<Symbol> {
        let imports = self.imports.iter().filter(|import| self.admits(import, namespace, None, base));
        let exports_it =
            |module: &Symbol| env.interface(*module).is_some_and(|it| it.export(namespace, base).is_some());
        imports.map(|import| import.module).find(exports_it)
    }

    fn search(&self, namespace: Namespace, path: Path, env: &Environment) -> Found {
        let Path { qualifier, base, .. } = path;
        if known::is_built_in(base) {
            return Found::One(Name { module: KNOWN.prelude, base });
        }
        if qualifier.is_none_or(|qualifier| qualifier == self.module)
            && self.own[namespace as usize].contains(&base)
        {
            return Found::One(Name { module: self.module, base });
        }
        let imports = self.imports.iter().filter(|import| self.admits(import, namespace, qualifier, base));
        let interfaces = imports.filter_map(|import| env.interface(import.module));
        match Found::among(interfaces.clone().filter_map(|interface| interface.export(namespace, base))) {
            // A constructor that only comes with a label yields to every name that is exported outright.
            Found::Nothing if namespace == Namespace::Values => {
                Found::among(interfaces.filter_map(|interface| interface.implied_constructor(base)))
            }
            found => found,
        }
    }
}

impl Found {
    fn among(mut meanings: impl Iterator<Item = Name>) -> Found {
        let Some(first) = meanings.next() else { return Found::Nothing };
        meanings
            .find(|&other| other != first)
            .map_or(Found::One(first), |other| Found::Ambiguous(first, other))
    }
}

impl Context<'_> {
    /// The module's own names must all have been declared before the first search.
    pub fn search(&mut self, namespace: Namespace, path: Path) -> Found {
        let key = (namespace, path.qualifier, path.base);
        *self.meanings.entry(key).or_insert_with(|| self.scope.search(namespace, path, &self.env))
    }

    /// Reports a name that is unknown or ambiguous. `what` is the sort of thing that is expected.
    pub fn lookup(&mut self, namespace: Namespace, path: Path, what: &str) -> Option<Name> {
        match self.search(namespace, path) {
            Found::One(name) => {
                self.mention(path.span, Subject::Global(namespace, name));
                return Some(name);
            }
            Found::Nothing => self.unknown(namespace, path, what, &[]),
            Found::Ambiguous(first, second) => {
                let message = format!("`{path}` is ambiguous: it could be `{first}` or `{second}`");
                self.error_with(
                    path.span,
                    message,
                    ["qualify it, or import one of the two `hiding` it".to_owned()],
                );
            }
        }
        None
    }

    pub fn is_constructor(&mut self, path: Path) -> bool {
        let meanings = match self.search(Namespace::Values, path) {
            Found::One(name) => [Some(name), None],
            Found::Ambiguous(first, second) => [Some(first), Some(second)],
            Found::Nothing => return false,
        };
        let mut values = meanings.into_iter().filter_map(|name| self.env.value_named(name?));
        values.any(|value| matches!(value.sort, Sort::Constructor(..)))
    }

    /// Looks up anything but one of the module's own functions.
    pub(super) fn lookup_value(&mut self, path: Path, what: &str) -> Option<(ValueId, Rc<Value>)> {
        let name = self.lookup(Namespace::Values, path, what)?;
        let id = self.env.find_value(name);
        if id.is_none() {
            self.error(path.span, format!("`{path}` is not a {what}"));
        }
        id.map(|id| (id, self.env.value(id)))
    }
}

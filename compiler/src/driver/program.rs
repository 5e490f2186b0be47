//! A program that has been read and checked, and its goals.

use std::path::Path;
use std::sync::OnceLock;

use bytecode_spec::Image;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::Key;
use super::input::{Input, Kind};
use super::modules::{Checked, Modules};
use super::{Compiler, Error, overrides, plural_input, sources, with_stack_for};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::{Name, Symbol};
use crate::base::source::{Source, Span};
use crate::curry::front::{self, Dialect, Interface, Scope};
use crate::flat::{self, Expr};

/// A main module with fewer bytes is compiled faster than the cache could be written.
const WORTH_CACHING: usize = 4000;

/// The module of a goal that is not part of the main module.
pub(super) const GOAL_MODULE: &str = "Goal#";

/// A program that has been accepted, and can be compiled for any number of goals.
///
/// A goal is an expression such as `xs ++ ys =:= [1] where xs, ys free`. Without one, it is `main`.
pub struct Program {
    pub(super) compiler: Compiler,
    /// All but the main module.
    pub(super) modules: Modules,
    /// The sources of those that are not built in, each after its imports.
    pub(super) imported: Vec<Input>,
    pub(super) main: Main,
}

pub(super) enum Main {
    /// It is checked when it is loaded, unless the cache knows that it passes.
    Source { input: Input, checked: OnceLock<Box<Checked>> },
    /// Bytecode, or nothing at all.
    Stored { file: String, bytecode: Option<Vec<u8>>, scope: Scope, dialect: Dialect },
}

impl Program {
    pub(super) fn load(compiler: &Compiler, file: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let mut main =
            with_stack_for(bytes.len(), || Input::new(compiler, file, bytes, default_name(compiler, file)))?;
        main.imports.extend(compiler.added.iter().map(|&module| (module, Span::new(0, 0))));
        let program = Program::with_imports(compiler, main, &[])?;
        let accepted = program.key(&[b"accepted"]).filter(|_| !compiler.warnings);
        if accepted.and_then(|key| compiler.cache.get(key)).is_none() {
            with_stack_for(program.size(), || program.checked())?;
            accepted.into_iter().for_each(|key| compiler.cache.put(key, &[]));
        }
        Ok(program)
    }

    /// Compiles all that `main` imports. The library does not use the program's own `unfit` modules.
    fn with_imports(compiler: &Compiler, main: Input, unfit: &[Symbol]) -> Result<Self, Error> {
        let (inputs, built_in) = sources::gather(compiler, main.clone(), unfit)?;
        let retry = |error: Error, is_refused: &dyn Fn(&Input) -> bool| {
            let refused = inputs.iter().filter(|input| is_refused(input));
            let mut blamed = refused.flat_map(|input| overrides::unfit_for(compiler, input, &inputs));
            let name = blamed.find(|name| !unfit.contains(name)).ok_or(error)?;
            Program::with_imports(compiler, main.clone(), &[unfit, &[name]].concat())
        };
        let mut imported = match sources::in_order(inputs.clone()) {
            Ok(ordered) => ordered,
            Err(cycle) => return retry(cycle, &|_| true),
        };
        let input = imported.pop().expect("the main module comes last");
        let main = Main::Source { input, checked: OnceLock::new() };
        let mut program =
            Program { compiler: compiler.clone(), modules: Modules::new(built_in), imported, main };
        match with_stack_for(program.size(), || program.modules.compile_all(compiler, &program.imported)) {
            Ok(()) => Ok(program),
            Err(error) => {
                let is_compiled = |name: Symbol| program.modules.unit(name).is_some();
                retry(error, &|input| {
                    !is_compiled(input.name) && input.imported().into_iter().all(is_compiled)
                })
            }
        }
    }

    pub(super) fn load_prelude(compiler: &Compiler) -> Result<Self, Error> {
        Program::over(compiler, "the goal".into(), None, vec![])
    }

    pub(super) fn load_stored(compiler: &Compiler, file: &Path, bytecode: &[u8]) -> Result<Self, Error> {
        let file = file.to_string_lossy().into_owned();
        let image = Image::open(bytecode).map_err(|error| Error::about(&file, error))?;
        let bundle = image.interface().map_err(|error| Error::about(&file, error))?;
        if let Some((semantics, rules)) = bundle.and_then(plural_input::stored) {
            return compiler
                .clone()
                .semantics(semantics)
                .load_text(format!("{}.plural", image.name()), rules);
        }
        let interfaces = bundle.map_or(Ok(vec![]), Interface::unbundle);
        let interfaces =
            interfaces.map_err(|cause| Error::about(&file, format!("its interface is unusable: {cause}")))?;
        Program::over(compiler, file, Some(bytecode.to_vec()), interfaces)
    }

    /// A program of which only `interfaces` are known. The first is that of the main module.
    fn over(
        compiler: &Compiler,
        file: String,
        bytecode: Option<Vec<u8>>,
        interfaces: Vec<Interface>,
    ) -> Result<Self, Error> {
        let report = Symbol::new("Report.Prelude");
        let in_report = interfaces.first().is_some_and(|main| main.imports().contains(&report));
        let dialect = if in_report { Dialect::Report } else { compiler.dialect };
        let mut scope = Scope::prelude(dialect);
        if let Some(main) = interfaces.first() {
            scope.import(main.name());
        }

        compiler.added.iter().for_each(|&module| scope.import(module));

        let own: FxHashSet<Symbol> = interfaces.iter().map(Interface::name).collect();
        let mut wanted = vec![if dialect == Dialect::Report { report } else { Symbol::new("Prelude") }];
        wanted.extend(interfaces.iter().flat_map(Interface::imports).chain(&compiler.added));
        if let Some(name) = wanted.iter().find(|&name| !own.contains(name) && !compiler.library.has(*name)) {
            return Err(Error::about(
                &file,
                format!("it needs module `{name}`, which the built-in library lacks"),
            ));
        }
        let mut modules = Modules::new(compiler.library.closure(wanted, |name| own.contains(&name)));
        interfaces.into_iter().for_each(|interface| modules.add_stored(interface));
        let main = Main::Stored { file, bytecode, scope, dialect };
        Ok(Program { compiler: compiler.clone(), modules, imported: vec![], main })
    }

    /// The warnings about the main module; see [`Compiler::warnings`].
    pub fn warnings(&self) -> &[Diagnostic] {
        match &self.main {
            Main::Source { checked, .. } if let Some(checked) = checked.get() => &checked.warnings,
            _ => &[],
        }
    }

    /// The source files that were read, with the main one last.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.inputs().filter_map(|input| input.path.as_deref())
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.imported.iter().chain(self.main_input())
    }

    pub(super) fn main_input(&self) -> Option<&Input> {
        if let Main::Source { input, .. } = &self.main { Some(input) } else { None }
    }

    /// The main file, as messages name it.
    pub(super) fn file(&self) -> &str {
        match &self.main {
            Main::Source { input, .. } => input.source.file(),
            Main::Stored { file, .. } => file,
        }
    }

    /// The size of the largest source file.
    pub(super) fn size(&self) -> usize {
        self.inputs().map(Input::size).max().unwrap_or(0)
    }

    /// Where to cache what is made from the main module for some `purpose`, if that pays.
    pub(super) fn key(&self, purpose: &[&[u8]]) -> Option<Key> {
        let is_worth = |input: &&Input| {
            matches!(input.kind, Kind::Curry(_)) && input.source.text().len() >= WORTH_CACHING
        };
        let input = self.main_input().filter(is_worth).filter(|_| self.compiler.added.is_empty())?;
        Some(self.modules.key(&self.compiler, input, purpose))
    }

    /// The main module, if it is source.
    pub(super) fn checked(&self) -> Result<Option<&Checked>, Error> {
        let Main::Source { input, checked } = &self.main else { return Ok(None) };
        if checked.get().is_none() {
            let mut main = self.modules.check(&self.compiler, input, self.compiler.warnings)?;
            if let Some(scope) = &mut main.scope {
                self.compiler.added.iter().for_each(|&module| scope.import(module));
            }
            _ = checked.set(Box::new(main));
        }
        Ok(checked.get().map(Box::as_ref))
    }

    /// The main module with the goal as its only root.
    pub(super) fn for_goal(&self, goal: Option<&str>) -> Result<flat::Module, Error> {
        self.with_goal(goal, false)
    }

    /// The main module with its exports, and with its default goal if it has one.
    pub(super) fn for_exports(&self) -> Result<flat::Module, Error> {
        self.with_goal(None, true).or_else(|error| Ok(self.checked()?.ok_or(error)?.flat.clone()))
    }

    /// The main module with a goal, and what that reaches or, if it keeps its `exports`, they.
    pub(super) fn with_goal(&self, goal: Option<&str>, exports: bool) -> Result<flat::Module, Error> {
        if let Some(Input { kind: Kind::Lowered(lowered), .. }) = self.main_input() {
            let mut module = lowered.with_goal(goal.map(goal_source).as_ref())?;
            let checked = self.modules.check_calls(&self.compiler, &mut module);
            checked.map_err(|flaw| Error::about(self.file(), flaw.message))?;
            module.functions.iter_mut().for_each(|function| function.public &= exports);
            return Ok(module);
        }
        let Some(Checked { flat: main, .. }) = self.checked()? else {
            return self.goal_module(goal, Symbol::new(GOAL_MODULE));
        };
        let mut module = self.goal_module(goal, main.name)?;
        let reached = (!exports).then(|| reached(&module.functions, &main.functions));
        let kept = main
            .functions
            .iter()
            .filter(|function| reached.as_ref().is_none_or(|names| names.contains(&function.name)));
        let kept =
            kept.map(|function| flat::Function { public: function.public && exports, ..function.clone() });
        module.functions.splice(..0, kept);
        module.types.splice(..0, main.types.iter().cloned());
        Ok(flat::Module { file: main.file.clone(), imports: main.imports.clone(), ..module })
    }

    /// A Curry goal alone, as the module `name`.
    pub(super) fn goal_module(&self, goal: Option<&str>, name: Symbol) -> Result<flat::Module, Error> {
        let (scope, dialect, interfaces) = self.context()?;
        // `main` may also be imported, and only the goal's compilation can tell.
        let lacks_main =
            goal.is_none() && scope.definitions().iter().all(|defined| defined.name.base.as_str() != "main");
        let library = || if lacks_main { vec![] } else { self.compiler.library.interfaces() };
        let options = front::Options { name, dialect, warnings: None, marks: false, library: &library };
        match front::compile_goal(&goal_source(goal.unwrap_or("main")), scope, &options, &interfaces) {
            Ok(mut module) => {
                module.functions.iter_mut().for_each(|function| function.public = false);
                Ok(module)
            }
            Err(_) if lacks_main => Err(Diagnostic::about_file(self.file(), "there is no `main`")
                .hint("define it, or name a goal with -e")
                .into()),
            Err(faults) => Err(faults.into()),
        }
    }

    /// The main module's interface with its private names too, in which a host finds the types of externals.
    #[doc(hidden)]
    pub fn private_interface(&self) -> Option<String> {
        let scope = self.checked().ok()??.scope.as_ref()?;
        scope.private.as_ref().map(|private| Interface::bundle(std::slice::from_ref(private)))
    }

    /// What a Curry goal is checked against.
    #[doc(hidden)]
    pub fn context(&self) -> Result<(&Scope, Dialect, Vec<Interface>), Error> {
        let mut interfaces = self.modules.all_interfaces();
        match (&self.main, self.checked()?) {
            (Main::Stored { scope, dialect, .. }, _) => Ok((scope, *dialect, interfaces)),
            (Main::Source { input, .. }, Some(Checked { scope: Some(scope), interface, .. }))
                if let Kind::Curry(dialect) = input.kind =>
            {
                interfaces.extend(interface.clone());
                Ok((scope, dialect, interfaces))
            }
            _ => {
                Err(Error::about(self.file(), "this program has no types, since it is not written in Curry"))
            }
        }
    }
}

pub(super) fn goal_source(goal: &str) -> Source {
    Source::new("<goal>", goal)
}

/// A module without a header is named after its file, if that makes a name which is not taken.
pub(super) fn default_name(compiler: &Compiler, file: &Path) -> Symbol {
    let stem = file.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    let is_name =
        stem.starts_with(char::is_alphabetic) && stem.chars().all(|c| c.is_alphanumeric() || c == '_');
    Some(Symbol::new(stem))
        .filter(|&name| is_name && !compiler.library.reserves(name))
        .unwrap_or(Symbol::new("Main"))
}

/// The names that `roots` use, directly or through `functions`.
pub(super) fn reached(roots: &[flat::Function], functions: &[flat::Function]) -> FxHashSet<Name> {
    let by_name: FxHashMap<Name, _> = functions.iter().map(|function| (function.name, function)).collect();
    let mut pending = Vec::from_iter(roots);
    let mut names = FxHashSet::default();
    while let Some(function) = pending.pop() {
        function.body.walk(&mut |expr| {
            if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr
                && names.insert(*name)
            {
                pending.extend(by_name.get(name));
            }
        });
    }
    names
}

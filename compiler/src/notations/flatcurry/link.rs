//! Joins the main module and what it reaches in the other files into one flat module.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::Lowering;
use super::file::{Declaration, File};
use super::imports::where_to_put;
use super::term::{Read, Term};
use super::{EXTERNALS, Surroundings, types};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::{Name, Symbol};
use crate::flat::{self, Con, Expr, Function, Module, Origin, Role, Site, Var, builtin};

/// The modules of `base` that declare externals.
const BASE_MODULES: [&str; 8] = [
    "Prelude",
    "Control.Search.Unsafe",
    "Curry.Compiler.Distribution",
    "Data.IORef",
    "System.CPUTime",
    "System.Environment",
    "System.IO",
    "System.IO.Unsafe",
];

pub fn link(files: &[File], surroundings: &Surroundings) -> Result<Module, Diagnostic> {
    let main = &files[0];
    // A program may be a module of `base` itself, and the stand-ins still need the library's.
    let is_taken = (surroundings.is_library_module)(main.module);
    let name = if is_taken { Symbol::new(&format!("{}'", main.module)) } else { main.module };
    let mut linker = Linker::index(files, name)?;
    for declaration in &main.functions {
        linker.reach(declaration.name);
    }
    let mut functions = Vec::new();
    while let Some(&(file, declaration)) = linker.reached.get(functions.len()) {
        let function = linker.lower(declaration, surroundings.library_arity);
        functions.push(function.map_err(|flaw| linker.hint.iter().fold(file.error(flaw), Diagnostic::hint))?);
    }
    let file = Path::new(main.source.file()).file_name().unwrap_or_default().to_string_lossy().into_owned();
    let types = files.iter().flat_map(|file| file.types.clone()).collect();
    let imports = vec![Symbol::new(EXTERNALS)];
    let mut module = Module { name, file, imports, types, functions, goal: None };
    if let Err(flaw) = flat::check(&mut module, None) {
        let (Site::Function(index) | Site::Expr { function: index, .. }) = flaw.site else {
            return Err(Diagnostic::about_file(main.source.file(), flaw.message));
        };
        let (file, declaration) = linker.reached[index];
        return Err(file.error(declaration.rule.flaw(format!("in `{}`: {}", declaration.name, flaw.message))));
    }
    Ok(module)
}

/// What all the files declare, and which functions have been asked for.
pub struct Linker<'f, 'a> {
    files: &'f [File<'a>],
    /// The name of the flat module.
    home: Symbol,
    constructors: FxHashMap<Name, Con>,
    functions: FxHashMap<Name, (&'f File<'a>, &'f Declaration<'a>)>,
    reached: Vec<(&'f File<'a>, &'f Declaration<'a>)>,
    seen: FxHashSet<Name>,
    /// What to try about a name that was not found.
    hint: Option<String>,
}

impl<'f, 'a> Linker<'f, 'a> {
    fn index(files: &'f [File<'a>], home: Symbol) -> Result<Self, Diagnostic> {
        let mut constructors = FxHashMap::default();
        let syntax = [builtin::boolean(false), builtin::nil()].map(|con| con.data_type);
        let mut type_names = FxHashSet::default();
        for data_type in syntax.iter().chain(files.iter().flat_map(|file| &file.types)) {
            // Of two types with one name the first counts, so that each constructor fits its type.
            if type_names.insert(data_type.name) {
                let all = (0..data_type.constructors.len() as u32)
                    .map(|index| Con { data_type: data_type.clone(), index });
                constructors.extend(all.map(|con| (con.name(), con)));
            }
        }
        let mut functions = FxHashMap::default();
        for (file, declaration) in
            files.iter().flat_map(|file| file.functions.iter().map(move |each| (file, each)))
        {
            if functions.insert(declaration.name, (file, declaration)).is_some() {
                return Err(
                    file.error(declaration.rule.flaw(format!("`{}` is defined twice", declaration.name)))
                );
            }
        }
        Ok(Linker {
            files,
            home,
            constructors,
            functions,
            reached: vec![],
            seen: FxHashSet::default(),
            hint: None,
        })
    }

    pub fn constructor(&mut self, term: &Term) -> Read<Con> {
        let name = term.name()?;
        let tuple = || {
            builtin::tuple_size(name).and(builtin::named(name)).map(|data_type| Con { data_type, index: 0 })
        };
        self.constructors
            .get(&name)
            .cloned()
            .or_else(tuple)
            .map_or_else(|| self.unknown("constructor", term), Ok)
    }

    /// The name that a function has in the flat module, and its arity.
    pub fn function(&mut self, term: &Term) -> Read<(Name, usize)> {
        let name = term.name()?;
        let Some(arity) = self.reach(name) else { return self.unknown("function", term) };
        Ok((self.local(name), arity))
    }

    fn reach(&mut self, name: Name) -> Option<usize> {
        let found = *self.functions.get(&name)?;
        if self.seen.insert(name) {
            self.reached.push(found);
        }
        Some(found.1.arity)
    }

    fn local(&self, name: Name) -> Name {
        let is_own = name.module == self.files[0].module;
        Name { module: self.home, base: if is_own { name.base } else { Symbol::new(&name.to_string()) } }
    }

    fn unknown<T>(&mut self, kind: &str, term: &Term) -> Read<T> {
        let name = term.name()?;
        if self.files.iter().all(|file| file.module != name.module) {
            self.hint = Some(where_to_put(name.module));
        } else if name.base.as_str().contains('#') {
            self.hint = Some("all modules must come from the same version of the front end".into());
        }
        Err(term.flaw(format!("there is no {kind} `{name}`")))
    }

    fn lower(
        &mut self,
        declared: &Declaration,
        library_arity: &dyn Fn(Name) -> Option<usize>,
    ) -> Read<Function> {
        let origin = Origin { function: declared.name, line: 0 };
        let (params, body) = match declared.rule.applied() {
            ("Rule", [params, body]) if params.list()?.len() == declared.arity => {
                Lowering::new(self, origin).rule(params, body)?
            }
            ("External", [_]) => external(declared, origin, library_arity),
            _ => {
                return declared
                    .rule
                    .expected("`External`, or `Rule` with as many variables as the arity says");
            }
        };
        let is_generated = declared.name.base.as_str().contains('#');
        Ok(Function {
            name: self.local(declared.name),
            params,
            body,
            public: declared.public && !is_generated && declared.name.module == self.files[0].module,
            role: if is_generated { Role::Generated } else { Role::Written },
            signature: types::signature(&declared.type_term)?,
            line: 0,
        })
    }
}

/// An external is the library's stand-in for it, if there is one, or else the primitive of its name.
fn external(
    declared: &Declaration,
    origin: Origin,
    library_arity: &dyn Fn(Name) -> Option<usize>,
) -> (Vec<Var>, Expr) {
    let stand_in = Name { module: Symbol::new(EXTERNALS), base: declared.name.base };
    let is_of_base = BASE_MODULES.contains(&declared.name.module.as_str());
    let (mut params, body) = match library_arity(stand_in).filter(|_| is_of_base) {
        Some(arity) => {
            let params: Vec<_> = (0..arity as u32).map(Var).collect();
            let call = Expr::Call(stand_in, params.iter().copied().map(Expr::Var).collect(), origin);
            (params, call)
        }
        None => {
            let action = types::is_action(&declared.type_term, declared.arity);
            flat::external_body(origin, declared.arity as u32, action)
        }
    };
    // Callers pass as many arguments as the file declares, whatever the body takes.
    if params.len() > declared.arity {
        let later = params.split_off(declared.arity);
        return (params, Expr::Lambda(later, body.into()));
    }
    let further: Vec<_> = (params.len() as u32..declared.arity as u32).map(Var).collect();
    params.extend(&further);
    let further: Vec<_> = further.into_iter().map(Expr::Var).collect();
    (params, if further.is_empty() { body } else { Expr::Apply(body.into(), further) })
}

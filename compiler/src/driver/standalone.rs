//! Makes a flat module independent of its imports, so that its text outlives their private names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::Modules;
use crate::base::name::Name;
use crate::flat::archive::Archive;
use crate::flat::uniform::Environment;
use crate::flat::{Expr, Function, Module, Type, builtin};

/// `module`, with private copies of the functions that it reaches and the types that it prints.
pub fn complete(mut module: Module, modules: &Modules, environment: &dyn Environment) -> Module {
    let archives: FxHashMap<_, _> = modules
        .units()
        .filter_map(|unit| Some((unit.name, Archive::open(unit.parts().definitions)?)))
        .collect();
    let mut known: FxHashSet<Name> = module.functions.iter().map(|function| function.name).collect();
    let mut done = 0;
    while let Some(function) = module.functions.get(done) {
        let mut copies = vec![];
        function.body.walk(&mut |expr| {
            if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr
                && known.insert(*name)
            {
                copies.extend(archives.get(&name.module).and_then(|archive| archive.function(*name)));
            }
        });
        module.functions.extend(copies.into_iter().map(|copy| Function {
            public: false,
            signature: None,
            ..copy
        }));
        done += 1;
    }

    let mut known: FxHashSet<Name> = module.types.iter().map(|data_type| data_type.name).collect();
    let fields =
        module.types.iter().flat_map(|data_type| &data_type.constructors).flat_map(|own| &own.fields);
    let mut pending: Vec<Type> =
        module.functions.iter().flat_map(|own| &own.signature).chain(fields).cloned().collect();
    while let Some(mentioned) = pending.pop() {
        match mentioned {
            Type::Unknown => {}
            Type::Var(_, arguments) => pending.extend(arguments),
            Type::Function(argument, result) => pending.extend([*argument, *result]),
            Type::Named(name, arguments) => {
                pending.extend(arguments);
                if known.insert(name)
                    && builtin::named(name).is_none()
                    && name != Name::prelude("IO")
                    && let Some(data_type) =
                        environment.data_type(name).filter(|found| !found.constructors.is_empty())
                {
                    pending
                        .extend(data_type.constructors.iter().flat_map(|each| each.fields.iter().cloned()));
                    module.types.push(data_type);
                }
            }
        }
    }
    Module { imports: vec![], ..module }
}

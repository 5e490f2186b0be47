//! The constructors that a reader of terms may make, by their names.

use bytecode_spec::{DataType, TypeId};

use super::Linker;
use crate::dictionary::Dictionary;
use crate::heap::ConId;

#[derive(Default)]
pub(super) struct Catalogue {
    /// By module and name. They come from the first so many files.
    by_module: Dictionary<Dictionary<Named>>,
    files_indexed: usize,
}

/// A constructor that has been found by its name.
#[derive(Clone, Copy)]
pub(crate) struct Named {
    /// That of a newtype has none.
    pub id: Option<ConId>,
    pub arity: usize,
}

impl Linker {
    /// The constructor `name` that `module` declares. A file that cannot be read declares none.
    pub fn constructor_in(&mut self, module: &str, name: &str) -> Option<Named> {
        if module == "Prelude"
            && let Some(id) = self.types.built_in_named(name)
        {
            return Some(Named { id: Some(id), arity: self.types.arity(id) });
        }
        if self.catalogue.files_indexed == 0 {
            self.load_given_modules();
        }
        self.index_constructors();
        let indexed = |linker: &Linker| linker.catalogue.by_module.get(module)?.get(name).copied();
        indexed(self).or_else(|| {
            self.load(self.program.find(module).ok()??);
            self.index_constructors();
            indexed(self)
        })
    }

    fn index_constructors(&mut self) {
        for file in
            std::mem::replace(&mut self.catalogue.files_indexed, self.modules.len())..self.modules.len()
        {
            for id in 0..self.file(file).image.type_count() {
                let Ok(declared) = self.declared(file, TypeId(id as u32)) else { continue };
                let DataType { name, constructors, transparent } = &declared.declaration;
                let known = self.catalogue.by_module.get_or_insert_with(&name.module, Dictionary::default);
                for (number, constructor) in (declared.first.0..).zip(constructors) {
                    let named = Named {
                        id: (!transparent).then_some(ConId(number)),
                        arity: constructor.fields.len(),
                    };
                    known.get_or_insert_with(&constructor.name, || named);
                }
            }
        }
    }
}

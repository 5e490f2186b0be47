//! Finds stale modules. A module builds and matches another's types without calling any of its functions,
//! so what it assumes of its imports is checked before any of its code runs.

use std::sync::Arc;

use bytecode_spec::{Image, Import};

use super::{Linker, MAIN_MODULE};
use crate::program::ModuleFile;
use crate::{Error, Result};

/// The interface hash that `importer` expects of a module whose file is missing.
pub(super) struct Assumption {
    importer: Arc<ModuleFile>,
    hash: u64,
}

impl Linker {
    pub(super) fn check_assumptions(&mut self, module: usize) -> Result<()> {
        if self.modules[module].is_checked {
            return Ok(());
        }
        let mut importers = vec![self.file(module).clone()];
        if module == MAIN_MODULE {
            // A goal may have been compiled against what these know, and call none of them.
            importers.extend(self.program.given_modules().iter().cloned());
        }
        for importer in importers {
            for Import { module, interface_hash } in importer.read(Image::imports)? {
                interface_hash.map_or(Ok(()), |hash| self.check_import(&importer, module, hash))?;
            }
        }
        self.modules[module].is_checked = true;
        Ok(())
    }

    fn check_import(&mut self, importer: &Arc<ModuleFile>, module: String, hash: u64) -> Result<()> {
        let cause = match self.program.find(&module) {
            // The library differs with each release, which matters only once a function of it is called.
            Ok(Some(file)) if file.is_built_in() || [0, hash].contains(&file.image.interface_hash()) => {
                return Ok(());
            }
            Ok(Some(file)) => format!(
                "module {module} has changed since this file was compiled ({file} has another interface); \
                 compile it again"
            ),
            // Only its types may be needed. Then it is enough that its importers agree.
            Ok(None) | Err(_) => {
                let own = Assumption { importer: importer.clone(), hash };
                let first = self.assumptions.get_or_insert_with(&module, || own);
                if first.hash == hash {
                    return Ok(());
                }
                let other = &first.importer;
                format!("{other} was compiled against another version of module {module}; compile both again")
            }
        };
        Err(Error::bad_program(format!("{importer}: {cause}")))
    }
}
